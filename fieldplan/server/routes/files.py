"""A version's or a proposal's plan in every format, and as data for the board."""

import io
import tempfile
import zipfile
from pathlib import Path
from typing import Any, Literal

from fastapi import APIRouter, Response

from fieldmodel.errors import InputError, Mistake, silently
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.report.board import board_data
from fieldplan.outputs.sheets.handout import Handout
from fieldplan.outputs.write import check_formats, plan_content
from fieldplan.plans.checking import check, recosted
from fieldplan.server.config import Config
from fieldplan.server.refusals import ConflictError, Json
from fieldplan.server.routes.shared import REFUSALS, Id, Number, Served
from fieldplan.server.versions import Version
from instances.vroom import write_request
from instances.writing.problem import write_problem

FileName = Literal[
    "plan.json", "plan.csv", "plan.xlsx", "plan.html", "plan.geojson", "plan.ics", "plan.vroom.json",
    "sheets.zip", "problem.json", "problem.xlsx", "problem.vroom.json",
]  # fmt: skip
_TYPES = {
    ".json": "application/json",
    ".geojson": "application/geo+json",
    ".csv": "text/csv",
    ".html": "text/html",
    ".ics": "text/calendar",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
_FILE: dict[int | str, dict[str, Any]] = {200: {"content": {kind: {} for kind in _TYPES.values()}}}
_APART = (
    "sandbox allow-scripts allow-modals allow-popups allow-popups-to-escape-sandbox; frame-ancestors 'none'"
)
"""The report has a policy of its own. This keeps it from acting as the board."""
router = APIRouter(prefix="/api", tags=["Files"], responses=REFUSALS)


@router.get("/problems/{problem}/versions/{version}/files/{name}", response_class=Response, responses=_FILE)
def version_file(problem: Id, version: Number, name: FileName, service: Served) -> Response:
    """The plan or the problem as a file. `sheets.zip` holds each worker's day sheets and calendar."""
    return _file(service.versions.get(problem, version), Path(name), service.config)


@router.get("/solves/{solve}/files/{name}", response_class=Response, responses=_FILE)
def solve_file(solve: Id, name: FileName, service: Served) -> Response:
    """The same for the plan of a solve, accepted or not."""
    return _file(service.versions.proposed(solve), Path(name), service.config)


@router.get("/problems/{problem}/versions/{version}/board", include_in_schema=False)
def version_board(problem: Id, version: Number, service: Served) -> Response:
    return _board(service.versions.get(problem, version))


@router.get("/solves/{solve}/board", include_in_schema=False)
def solve_board(solve: Id, service: Served) -> Response:
    return _board(service.versions.proposed(solve))


def _board(version: Version) -> Response:
    problem, plan = version.current
    return Json(board_data(plan, problem) | ({"violations": []} if version.plan is None else {}))


def _file(version: Version, name: Path, config: Config) -> Response:
    with silently():
        if name.name.startswith("problem"):
            content = _problem_file(version.current[0], name)
        else:
            content = _plan_file(version, name, config)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    if name.suffix == ".html":
        headers = {"Content-Security-Policy": _APART}
    return Response(content, headers=headers, media_type=_TYPES[name.suffix])


def _problem_file(problem: Problem, name: Path) -> str | bytes:
    if name.suffix == ".json":
        return write_request(problem) if name.name.endswith(".vroom.json") else problem.to_json()
    with tempfile.TemporaryDirectory(prefix="fieldplan-") as folder:
        try:
            write_problem(problem, path := Path(folder, name))
        except InputError as error:
            raise InputError(Mistake(own.message, where=str(name)) for own in error.mistakes) from None
        return path.read_bytes()


def _plan_file(version: Version, name: Path, config: Config) -> str | bytes:
    plan, problem = version.required_plan(), version.current[0]
    if not check(problem, plan).ok:
        plan = recosted(problem, plan)
        # Only the report shows violations. In any other format a broken plan would pass for a sound one.
        if name.suffix != ".html" and not (verdict := check(problem, plan)).ok:
            raise ConflictError(f"the plan is behind the facts, so replan it first: {verdict.violations[0]}")
    if name.suffix == ".zip":
        return _sheets(plan, problem)
    check_formats([name], problem)
    tiles = (
        {"tiles": config.tiles.template, "tiles_attribution": config.tiles.attribution}
        if config.tiles
        else {}
    )
    return plan_content(plan, problem, name, osrm=config.reading.get("osrm"), **tiles)


def _sheets(plan: Plan, problem: Problem) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in Handout(plan, problem).files().items():
            archive.writestr(name, text)
    return packed.getvalue()
