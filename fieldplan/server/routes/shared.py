"""The parameters and the refusals that routes have in common."""

from typing import Annotated, Any

from fastapi import Depends, Path, Request

from fieldplan.server import answers
from fieldplan.server.service import Service

_REFUSALS = {
    400: "The request cannot be parsed.",
    401: "The token is missing or wrong.",
    403: "The request comes from another site's page.",
    404: "There is no such thing.",
    409: "The request is for a stale version, or for a state that things are not in.",
    413: "The request is too large.",
    422: "The input has mistakes.",
    503: "The queue is full.",
}
REFUSALS: dict[int | str, dict[str, Any]] = {
    status: {"model": answers.Error, "description": text} for status, text in _REFUSALS.items()
}


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
Id = Annotated[str, Path(pattern="^[0-9a-f]{16}$")]
Number = Annotated[int, Path(ge=1, le=2**31 - 1)]


def json_body(description: str) -> dict[str, Any]:
    """For a route that parses its own body, since the library's messages are better than the framework's."""
    content = {"application/json": {"schema": {"type": "object"}}}
    return {"requestBody": {"required": True, "description": description, "content": content}}


async def _body(request: Request) -> bytes:
    return await request.body()


Raw = Annotated[bytes, Depends(_body)]
