"""The two routes of vroom-express."""

import asyncio
from typing import Any

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from fieldmodel.errors import InputError
from fieldplan.server import answers
from fieldplan.server.config import Config
from fieldplan.server.refusals import VROOM_INPUT, VROOM_INTERNAL, VROOM_ROUTING, Json
from fieldplan.server.routes.shared import Raw, Served, json_body
from fieldplan.server.solves import require_time_limit
from fieldplan.server.uploads import require_size
from fieldplan.server.work.orders import Order
from fieldplan.server.work.pool import Ticket
from fieldplan.server.work.vroom import WHERE
from instances.files.decode import decode
from instances.files.jsonfile import parse_json

_ERRORS: dict[int | str, dict[str, Any]] = {
    status: {"model": answers.VroomError} for status in (400, 401, 403, 413, 500, 503)
}
_FAULTS = {"input": (VROOM_INPUT, 400), "roads": (VROOM_ROUTING, 500)}
router = APIRouter(tags=["VROOM"], responses=_ERRORS)


@router.post("/", openapi_extra=json_body("A VROOM request."))
async def solve_vroom(body: Raw, request: Request, service: Served) -> Response:
    """Answer as vroom-express does. Of its `options`, `l` is the time limit and `t` the threads."""
    order = await run_in_threadpool(_order, body, service.config)
    service.pool.submit(ticket := Ticket(lambda: order))
    solved = asyncio.wrap_future(ticket.result)
    gone: asyncio.Future[Any] = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([solved, gone], return_when=asyncio.FIRST_COMPLETED)
    finally:  # a client that has hung up needs no answer
        gone.cancel()
        service.pool.stop(ticket)
    if not (result := await asyncio.shield(solved)).fault:
        return Response(result.text, media_type="application/json")
    code, status = _FAULTS.get(result.fault, (VROOM_INTERNAL, 500))
    return Json({"code": code, "error": result.text}, status)


@router.get("/health", response_class=Response)
async def health(service: Served) -> Response:
    """Status 200 with no body, unless the workers cannot start."""
    if service.pool.fault:
        return Json({"code": VROOM_INTERNAL, "error": "the workers cannot start; see the server's log"}, 500)
    return Response()


def _order(body: bytes, config: Config) -> Order:
    data, mistakes = parse_json(text := decode(body, WHERE), WHERE)
    if mistakes:
        raise InputError(mistakes)
    if not isinstance(data, dict) or "vehicles" not in data or not data.keys() & {"jobs", "shipments"}:
        raise InputError("the request must be a JSON object with vehicles, and with jobs or shipments")
    sizes = {name: len(own) for name, own in data.items() if isinstance(own, list)}
    require_size(sizes.get("jobs", 0) + 2 * sizes.get("shipments", 0), config)
    options = data["options"] if isinstance(data.get("options"), dict) else {}
    if options.get("c"):
        raise InputError("options.c asks for VROOM's plan mode, which this server does not have")
    arguments = {}
    for key, name, least in (("l", "time_limit", 0), ("t", "threads", 1)):
        if (value := options.get(key)) is not None:
            if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value < 1e9:
                raise InputError(f"options.{key} must be a number of at least {least}")
            arguments[name] = int(value) if name == "threads" else value
    require_time_limit(arguments.get("time_limit"), config, "options.l")
    return Order("vroom", text, arguments, config.most_seconds, osrm=config.reading.get("osrm"))
