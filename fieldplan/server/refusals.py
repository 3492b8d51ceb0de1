"""Why a request is refused, and how that is said over HTTP."""

import json
from collections.abc import Iterable
from typing import Any

from starlette.responses import JSONResponse

from fieldmodel.errors import FieldplanError, Mistake

VROOM_INTERNAL, VROOM_INPUT, VROOM_ROUTING, VROOM_TOO_LARGE = 1, 2, 3, 4
_VROOM_PATHS = ("/", "/health")


class Refusal(FieldplanError):
    status = 400


class NotFoundError(Refusal):
    status = 404


class ConflictError(Refusal):
    """The request is right, but not for the state that things are in, such as an edit to a stale version."""

    status = 409


class TooLargeError(Refusal):
    status = 413


class BusyError(Refusal):
    status = 503


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        # Escapes also carry half a surrogate pair, which a message may repeat from the request.
        return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


def refusal(path: str, status: int, message: str, mistakes: Iterable[Mistake] = ()) -> Json:
    """In VROOM's form on its routes, and in ours elsewhere."""
    headers = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}.get(status)
    if path in _VROOM_PATHS:
        code = VROOM_TOO_LARGE if status == 413 else VROOM_INPUT if status < 500 else VROOM_INTERNAL
        return Json({"code": code, "error": message}, 400 if status == 422 else status, headers)
    return Json({"error": message, "mistakes": list(map(str, mistakes))}, status, headers)
