"""Reading a command's inputs."""

import contextlib
import os
import warnings
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fieldmodel.errors import InputError, strictly
from fieldplan.cli.terminal import counting, note
from fieldplan.imports import import_own

if TYPE_CHECKING:
    from fieldmodel.problem import Problem
    from fieldplan.plans.plan import Plan

HEAD_BYTES = 2000
_SERVERS = {"geocoder": "Addresses", "osrm": "Road times"}


def read_problem(
    inputs: list[Path], reading: dict[str, Any], describe: bool = False, facts: bool = True
) -> "Problem":
    """With `describe`, a few lines say how the input was read, and its warnings follow those.

    Without `facts`, those on the rows of a plan's workbook are left for the caller to read.
    """
    held: list[warnings.WarningMessage] = []
    try:
        with contextlib.ExitStack() as stack:
            if describe:
                held = stack.enter_context(warnings.catch_warnings(record=True))
            options = dict(reading)
            if titles := {name: title for name, title in _SERVERS.items() if name in reading}:
                bars = stack.enter_context(counting(*titles.values()))
                options |= {f"{name}_progress": bar for name, bar in zip(titles, bars, strict=True)}
            problem: Problem
            problem, layouts = import_own("fieldplan.reading" if facts else "instances.read").read_described(
                *inputs, **options
            )
        if describe:
            from fieldplan.outputs.overview import overview

            note(overview(problem, layouts))
        return problem
    finally:
        for warning in held:
            note(f"warning: {warning.message}")


def read_with_plan(
    inputs: list[Path],
    reading: dict[str, Any],
    plan: Path | None,
    describe: bool = False,
    retime: bool = False,
) -> tuple["Problem", "Plan | None"]:
    """A plan's workbook is both the problem and, unless another is given, the plan."""
    from fieldmodel.updates.history import history_of
    from fieldplan.outputs.overview import filled_in
    from fieldplan.plans.read import read_plan

    is_own = plan is None or [os.path.abspath(path) for path in inputs] == [os.path.abspath(plan)]
    problem = read_problem(inputs, reading, describe, facts=not is_own)
    path = plan or history_of(problem).workbook
    with strictly("strict" in reading):
        found = read_plan(path, problem, retime=retime) if path else None
    if describe and found is not None and (text := filled_in(found)):
        note(f"Filled in on {path}: {text}.")
    return problem, found


def required_plan(plan: "Plan | None") -> "Plan":
    if plan is None:
        raise InputError("give the plan with --plan, or give a plan's workbook as the only input")
    return plan


def input_files(inputs: list[Path], reading: dict[str, Any], replanning: bool = False) -> list[Path]:
    """The files that no output may replace: those given, and a given folder's, but for earlier outputs.

    When `replanning`, a plan's workbook may give way to the next.
    """
    if replanning and len(inputs) == 1 and inputs[0].suffix.lower() == ".xlsx" and _is_output(inputs[0]):
        inputs = []
    inputs = [*inputs, *(reading[name] for name in ("columns", "postcodes") if name in reading)]
    files = [path for path in inputs if not os.path.isdir(path)]
    for folder in filter(os.path.isdir, inputs):
        files += [path for path in Path(folder).iterdir() if path.is_file() and not _is_output(path)]
    return files


def _is_output(path: Path) -> bool:
    with contextlib.suppress(OSError, KeyError, zipfile.BadZipFile):
        if path.suffix.lower() == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as sheets:
                return b'name="Left out"' in sheets.read(10 * HEAD_BYTES)
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if b'"routes"' in head or b"worker,route,kind," in head:
            return True
    return path.suffix.lower() in (".html", ".geojson", ".ics")
