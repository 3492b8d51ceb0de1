"""Handing a plan over: its files, its table and the exit status."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldmodel.errors import InputError, Mistake
from fieldplan.cli.options import Group
from fieldplan.cli.terminal import note, show
from fieldplan.outputs.paths import check_folder, check_outputs
from fieldplan.wording import counted

if TYPE_CHECKING:
    from fieldmodel.problem import Problem
    from fieldplan.plans.plan import Plan

MOST_JOBS_LISTED = 300
"""A larger plan that went to a file shows one line per route, not one per stop."""


@dataclass
class Delivery:
    """Where a command's plan goes. It is checked in two steps, so that a mistake shows before the work."""

    files: list[Path]
    sheets: Path | None
    streets: dict[str, Any]
    """The servers for the report's map, as keyword arguments of `Plan.save`."""

    @property
    def is_wanted(self) -> bool:
        return bool(self.files) or self.sheets is not None

    @property
    def has_report(self) -> bool:
        from fieldplan.outputs.write import is_report

        return any(map(is_report, self.files))

    def check_paths(self, inputs: Iterable[Path]) -> None:
        from fieldplan.outputs.write import SUFFIXES

        check_outputs(self.files, SUFFIXES, inputs)
        if self.sheets is not None:
            check_folder(self.sheets)
        if self.streets["tiles"] is not None:
            from fieldplan.outputs.report.tiles import read_tiles

            read_tiles(self.streets["tiles"])
            if not self.has_report:
                note("warning: --tiles is for the report's map, and no --out ends in .html")
        elif self.streets["tiles_attribution"] is not None:
            raise InputError("--tiles-attribution needs --tiles")

    def prepare(self, problem: "Problem", reading: dict[str, Any]) -> None:
        """Check what depends on the problem. The servers that gave its road times also give the shapes."""
        from fieldplan.outputs.write import check_formats

        check_formats(self.files, problem)
        self.streets["osrm"] = reading.get("osrm")
        if self.sheets is not None:
            from fieldplan.outputs.sheets.folder import check_sheets

            check_sheets(self.sheets, problem, self.files)

    def save(self, plan: "Plan", quiet: bool = False) -> list[Mistake]:
        """Write all that can be written, and return what went wrong with the rest."""
        mistakes = save_plan(plan, self.files, quiet, **self.streets)
        if self.sheets is None:
            return mistakes
        try:
            written = plan.save_sheets(self.sheets)
        except InputError as error:
            return mistakes + error.mistakes
        except OSError as error:
            return [*mistakes, _unwritable(error, self.sheets)]
        if not quiet:
            pages = sum(path.suffix == ".html" for path in written)
            calendars = counted(len(written) - pages, "calendar")
            note(f"Wrote {counted(pages, 'day sheet')} and {calendars} to {self.sheets}")
        return mistakes


def _delivery(
    out: Annotated[
        list[Path] | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="A .json, .csv, .xlsx, .html, .geojson, .ics or .vroom.json file. May be repeated.",
        ),
    ] = None,
    sheets: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each worker's day sheets and calendar here.")
    ] = None,
    tiles: Annotated[
        str | None, typer.Option(metavar="URL", help="Street tiles for the report's map: .../{z}/{x}/{y}.png")
    ] = None,
    tiles_attribution: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The tiles' credit, if they are not OpenStreetMap's.")
    ] = None,
) -> Delivery:
    return Delivery(out or [], sheets, {"tiles": tiles, "tiles_attribution": tiles_attribution})


Delivering = Annotated[Delivery, Group(_delivery)]


def save_plan(plan: "Plan", outputs: list[Path], quiet: bool = False, **streets: Any) -> list[Mistake]:
    """Write every file that can be written, and return what went wrong with the others."""
    from fieldplan.outputs.write import write_plan

    mistakes = []
    for path in outputs:
        try:
            write_plan(plan, plan.problem, path, **streets)
        except InputError as error:
            mistakes += error.mistakes
        except OSError as error:
            mistakes.append(_unwritable(error, path))
        else:
            if not quiet:
                note(f"Wrote {path}")
    return mistakes


def _unwritable(error: OSError, path: Path) -> Mistake:
    return Mistake(f"cannot be written: {error.strerror or error}", where=str(path))


def deliver(plan: "Plan", delivery: Delivery, quiet: bool = False) -> None:
    from fieldplan.outputs.text import plan_text

    mistakes = delivery.save(plan, quiet)
    filed = delivery.is_wanted and not mistakes
    if not (quiet and filed):
        jobs = sum(len(route.jobs) for route in plan.routes)
        show(plan_text(plan, plan.problem, every_stop=jobs <= MOST_JOBS_LISTED or not filed))
    if mistakes:
        raise InputError(mistakes)
    if plan.status == "incomplete":
        raise typer.Exit(1)
