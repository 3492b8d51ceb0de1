"""The web application: the routes behind the guard, and every error as a refusal in words."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

from fieldmodel.errors import InputError, Mistake, RefusedError
from fieldmodel.wording import first_mistakes
from fieldplan.server.guard import Guard
from fieldplan.server.refusals import Json, Refusal, refusal
from fieldplan.server.routes import board, edits, files, problems, solves, vroom
from fieldplan.server.service import Service
from fieldplan.version import __version__


def build_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="fieldplan",
        version=__version__,
        summary="Plan a mobile workforce: who does which job, in what order and when.",
        docs_url=None,  # those pages load their scripts from the network
        redoc_url=None,
        redirect_slashes=False,
        default_response_class=Json,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    for module in (vroom, problems, solves, edits, files, board):
        app.include_router(module.router)
    for kind in (Refusal, InputError, RefusedError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guard, config=service.config)
    if origins := service.config.origins:
        app.add_middleware(CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"])
    if service.config.token:
        scheme: dict[str, Any] = {"token": {"type": "http", "scheme": "bearer"}}
        app.openapi()["components"]["securitySchemes"], app.openapi()["security"] = scheme, [{"token": []}]
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    path = request.scope["path"]
    if isinstance(error, RequestValidationError):
        error = InputError(first_mistakes(Mistake(own["msg"], tuple(own["loc"])) for own in error.errors()))
    match error:
        case InputError():
            return refusal(path, 422, str(error), error.mistakes)
        case RefusedError():
            return refusal(path, 422, str(error))
        case Refusal():
            return refusal(path, error.status, str(error))
        case HTTPException():
            response = refusal(path, error.status_code, error.detail)
            response.headers.update(error.headers or {})
            return response
    return refusal(path, 500, "the server has failed on this request, and its log says how")
