"""Choosing a plan's format by its file's suffix."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from fieldmodel.errors import InputError, Mistake
from fieldmodel.files import write_atomically
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of
from fieldplan.imports import import_own
from fieldplan.outputs.geojson import positions
from fieldplan.outputs.paths import check_outputs


class Format(NamedTuple):
    module: str
    function: str
    """Takes the plan and its problem, and gives the file's content."""
    needs_problem: bool = False


FORMATS = {
    ".json": Format("fieldplan.outputs.json_format", "plan_json"),
    ".csv": Format("fieldplan.outputs.csv_format", "plan_csv"),
    ".xlsx": Format("fieldplan.outputs.workbook", "plan_workbook"),
    ".html": Format("fieldplan.outputs.report", "report_html", needs_problem=True),
    ".geojson": Format("fieldplan.outputs.geojson", "plan_geojson", needs_problem=True),
    ".ics": Format("fieldplan.outputs.ics", "plan_ics", needs_problem=True),
}
SUFFIXES = tuple(FORMATS)


def is_vroom(path: Path) -> bool:
    return path.name.lower().endswith(".vroom.json")


def is_report(path: Path) -> bool:
    return path.suffix.lower() == ".html"


def write_plan(plan: Plan, problem: Problem | None, path: str | os.PathLike[str], **streets: Any) -> None:
    """`streets` are the servers for the report's map. The other formats have no use for them."""
    path = Path(path)
    check_outputs([path], SUFFIXES, after_work=True)
    check_formats([path], problem)
    if problem is not None and os.path.abspath(path) == os.path.abspath(history_of(problem).workbook):
        if not import_own("instances.writing.embedding").embedded_sheets(problem):
            message = "holds the problem, which the new workbook could not; choose another name"
            raise InputError([Mistake(message, where=str(path))])
    write_atomically(path, plan_content(plan, problem, path, **streets))


def plan_content(plan: Plan, problem: Problem | None, path: Path, **streets: Any) -> str | bytes:
    """What a file of this name would hold."""
    content: str | bytes
    if is_vroom(path):
        content = import_own("instances.vroom").write_answer(problem, plan)
    else:
        module, function, _ = FORMATS[path.suffix.lower()]
        writer = getattr(import_own(module, ["instances"] * (path.suffix.lower() == ".xlsx")), function)
        content = writer(plan, problem, **(streets if is_report(path) else {}))
    return content


def check_formats(outputs: Iterable[Path], problem: Problem | None) -> None:
    """Refuse the formats that need more than is known of the problem."""
    mistakes = []
    for path in outputs:
        suffix = path.suffix.lower()
        if problem is None:
            if FORMATS[suffix].needs_problem or is_vroom(path):
                message = "this format needs the plan's problem: use read_plan(path, problem)"
                mistakes.append(Mistake(message, where=str(path)))
        elif is_vroom(path):
            import_own("instances.vroom").check_answerable(problem)
        elif suffix == ".geojson" and problem.places and not positions(problem):
            mistakes.append(Mistake("GeoJSON needs coordinates, and the places have none", where=str(path)))
    if mistakes:
        raise InputError(mistakes)
