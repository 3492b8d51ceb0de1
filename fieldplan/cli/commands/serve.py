"""`fieldplan serve`"""

import importlib.util
from pathlib import Path
from typing import Annotated, Any

import typer

from fieldmodel.errors import InputError
from fieldplan.cli.options import parse_servers
from fieldplan.cli.terminal import note, show
from fieldplan.imports import PACKAGES, import_own

_NEEDED = ("fastapi", "uvicorn", "python_multipart", "xstatic", "xstatic.pkg.leaflet")


def _option(metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, **more)


def serve(
    host: Annotated[str, _option("ADDRESS", "Any but a loopback address needs a token.")] = "127.0.0.1",
    port: Annotated[int, _option("N", "With 0, any that is free.")] = 3000,
    database: Annotated[
        Path | None, _option("FILE", "The SQLite file. Defaults to one in your data folder.")
    ] = None,
    token: Annotated[
        str | None, _option("TEXT", "What every request must show.", envvar="FIELDPLAN_TOKEN")
    ] = None,
    allow_origin: Annotated[
        list[str] | None, _option("URL", "Another site whose pages may call. May be repeated.")
    ] = None,
    workers: Annotated[int | None, _option("N", "Solves at a time. Defaults to the machine's cores.")] = None,
    queue: Annotated[int, _option("N", "The most solves that may wait.")] = 64,
    cluster: Annotated[str | None, _option("ADDRESS", "Solve on the workers of this Dask scheduler.")] = None,
    max_megabytes: Annotated[float, _option("N", "The largest request.")] = 50,
    max_jobs: Annotated[int, _option("N", "The largest problem.")] = 10_000,
    max_time_limit: Annotated[float, _option("S", "The longest solve.")] = 600,
    tiles: Annotated[str | None, _option("URL", "Street tiles for the map, with {z}, {x} and {y}.")] = None,
    tiles_attribution: Annotated[str | None, _option("TEXT", "The credit shown on those tiles.")] = None,
    osrm: Annotated[
        list[str] | None, _option("[PROFILE=]URL", "Fetch road times from this OSRM server.")
    ] = None,
    geocoder: Annotated[
        str | None, _option("URL", "Look addresses up on this Nominatim or Photon server.")
    ] = None,
    postcodes: Annotated[
        Path | None, _option("FILE", "Look postcodes up in this table from GeoNames.")
    ] = None,
    country: Annotated[str | None, _option("CODE", "The country of addresses that name none.")] = None,
) -> None:
    """Run the dispatcher's board, and an HTTP service that also takes VROOM's requests."""
    if not all(map(importlib.util.find_spec, _NEEDED)):
        raise InputError(
            'the server is an extra. In fieldplan\'s folder, install it with: pip install ".[serve]"'
        )

    from fieldplan.engines.settings import usable_cores
    from fieldplan.outputs.report.tiles import read_tiles
    from fieldplan.server.config import Config, default_database

    places = {"geocoder": geocoder, "postcodes": postcodes, "country": country}
    import_own("instances.tables.places.addresses").lookups(**places)  # it checks them
    reading = places | {"osrm": parse_servers(osrm) if osrm else None}
    config = Config(
        database=database or default_database(),
        host=host,
        port=port,
        token=token,
        origins=tuple(origin.lower().rstrip("/") for origin in allow_origin or ()),
        workers=usable_cores() if workers is None else workers,
        queue=queue,
        cluster=cluster,
        most_bytes=int(min(max_megabytes, 1e6) * 1e6) if max_megabytes > 0 else 0,
        most_jobs=max_jobs,
        most_seconds=max_time_limit,
        tiles=None if tiles is None else read_tiles(tiles, tiles_attribution),
        reading={name: value for name, value in reading.items() if value is not None},
    )

    def announce(url: str) -> None:
        show(f"The board is at {url}")
        note(f"Plans are kept in {config.database}. Press Ctrl-C to stop.")

    import_own("fieldplan.server.listening", PACKAGES).listen(config, announce)
