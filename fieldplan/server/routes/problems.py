"""Sending problems in, listing them, and the mappings that say how to read a firm's exports."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Path, Query, UploadFile
from pydantic import Json

from fieldplan.server import answers, requests
from fieldplan.server.routes.shared import REFUSALS, Id, Number, Raw, Served, json_body
from fieldplan.server.store import Draft
from fieldplan.server.uploads import Upload, read_upload

router = APIRouter(prefix="/api", tags=["Problems"], responses=REFUSALS)
_PROBLEM = json_body("A problem in fieldplan's JSON, or a VROOM request.")
Base = Annotated[int, Query(ge=1, le=2**31 - 1, description="The latest version.")]
Title = Annotated[str, Query(max_length=200, description="What to list the problem as.")]
MappingName = Annotated[str, Path(min_length=1, max_length=200)]


def _from_json(body: Raw, service: Served) -> Upload:
    return read_upload([("request.json", body)], {}, service.config)


def _from_files(
    files: list[UploadFile],
    service: Served,
    options: Annotated[Json[requests.Options] | None, Form(description="How to read them, as JSON.")] = None,
    mapping: Annotated[
        str, Form(max_length=200, description="A saved mapping, for the options not given.")
    ] = "",
) -> Upload:
    saved = answers.Mapping(**service.store.mapping(mapping)).for_reading() if mapping else {}
    contents = [(file.filename or "", file.file.read()) for file in files]
    return read_upload(contents, saved | (options.for_reading() if options else {}), service.config)


FromJson = Annotated[Upload, Depends(_from_json)]
FromFiles = Annotated[Upload, Depends(_from_files)]


def _add(upload: Upload, name: str, service: Served) -> Any:
    draft = Draft("The problem was read.", upload.plan, upload.accepted().problem, upload.warnings)
    return service.store.add_problem(name or upload.name, draft)


@router.post("/readings", response_model=answers.Reading)
def try_files(upload: FromFiles) -> Any:
    """Say how these files would be read, with any mistakes. Nothing is stored."""
    return vars(upload) | {"tables": list(map(vars, upload.tables)), "guesses": upload.guesses}


@router.post("/uploads", status_code=201, response_model=answers.Version)
def add_files(upload: FromFiles, service: Served, name: Title = "") -> Any:
    """Store the problem in these spreadsheets or other files. A plan's workbook brings its plan too."""
    return _add(upload, name, service)


@router.post("/problems", status_code=201, response_model=answers.Version, openapi_extra=_PROBLEM)
def add_problem(upload: FromJson, service: Served, name: Title = "") -> Any:
    """Store a problem."""
    return _add(upload, name, service)


@router.get("/problems", response_model=list[answers.Listed])
def list_problems(service: Served) -> Any:
    """The newest first."""
    return service.store.problems()


@router.get("/problems/{problem}", response_model=answers.Problem)
def get_problem(problem: Id, service: Served) -> Any:
    """Its versions, and its solves that are still open."""
    with service.store.transaction():
        return service.store.problem(problem) | {"solves": service.solves.open_for(problem)}


@router.put("/problems/{problem}", response_model=answers.Version, openapi_extra=_PROBLEM)
def replace_problem(problem: Id, base: Base, upload: FromJson, service: Served) -> Any:
    """Make a version with a changed problem. It keeps the plan, for a replan to bring up to date."""
    return service.editor.replace_problem(problem, base, upload.accepted())


@router.post("/problems/{problem}/uploads", response_model=answers.Version)
def replace_files(problem: Id, base: Base, upload: FromFiles, service: Served) -> Any:
    """The same from files, such as a newer export."""
    return service.editor.replace_problem(problem, base, upload.accepted())


@router.delete("/problems/{problem}", status_code=204)
def delete_problem(problem: Id, base: Base, service: Served) -> None:
    """Delete it for good, with all its versions."""
    with service.store.transaction():
        service.store.require_latest(problem, base)
        for solve in service.solves.open_for(problem):
            service.solves.stop(solve["id"])
        service.store.delete_problem(problem)


@router.get("/problems/{problem}/versions/{version}", response_model=answers.Version)
def get_version(problem: Id, version: Number, service: Served) -> Any:
    return service.store.version(problem, version)


@router.get("/mappings", response_model=list[answers.Mapping])
def list_mappings(service: Served) -> Any:
    """The newest first."""
    return service.store.mappings()


@router.put("/mappings/{name}", response_model=answers.Mapping)
def save_mapping(name: MappingName, mapping: requests.Mapping, service: Served) -> Any:
    """Keep options for reading a firm's exports."""
    service.store.put_mapping(name, mapping.model_dump())
    return mapping.model_dump() | {"name": name}


@router.delete("/mappings/{name}", status_code=204)
def delete_mapping(name: MappingName, service: Served) -> None:
    service.store.delete_mapping(name)
