"""The board's page and files, and what it needs to know of the server."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse
from xstatic.pkg import leaflet

from fieldplan.engines.registry import ENGINES
from fieldplan.engines.settings import usable_cores
from fieldplan.outputs import report
from fieldplan.server import answers
from fieldplan.server.guard import COOKIE, cookie_value
from fieldplan.server.refusals import NotFoundError
from fieldplan.server.routes.shared import REFUSALS, Served
from fieldplan.version import __version__
from instances.tables.columns.declared import keys_by_table

_STATIC = Path(__file__).parents[1] / "static"
_FILES = {path.name: path for path in _STATIC.iterdir()} | {
    "report.css": Path(report.__file__).with_name("templates") / "report.css",
    **{name: Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")},
}
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
"""Windows may have others in its registry."""
router = APIRouter(tags=["Server"])


@router.get("/", include_in_schema=False)
async def page() -> Response:
    return await static_file("board.html")


@router.get("/static/{name}", include_in_schema=False)
async def static_file(name: str) -> Response:
    if name not in _FILES:
        raise NotFoundError("there is no such file")
    return FileResponse(_FILES[name], media_type=_TYPES[_FILES[name].suffix])


@router.post("/api/session", status_code=204, responses=REFUSALS)
async def open_session(request: Request, response: Response, service: Served) -> None:
    """Swap the token for a cookie, which lets a browser follow the board's links."""
    if token := service.config.token:
        is_secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(COOKIE, cookie_value(token), httponly=True, samesite="strict", secure=is_secure)


@router.get("/api/settings", response_model=answers.Settings, responses=REFUSALS)
def get_settings(service: Served) -> Any:
    """This server's engines and limits."""
    config, tiles = service.config, service.config.tiles
    return {
        "version": __version__,
        "engines": list(ENGINES),
        "workers": len(service.pool.runners),
        "cores": usable_cores(),
        **{name: getattr(config, name) for name in ("most_bytes", "most_jobs", "most_seconds")},
        "tiles": tiles and {"template": tiles.template, "attribution": tiles.attribution},
        "finds_addresses": bool(config.reading.keys() & {"geocoder", "postcodes"}),
        "keys": keys_by_table(),
    }
