"""The plan that users hold: the model's plan, with ways to show and save it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from fieldmodel import plan as model
from fieldmodel.engine import Progress
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

    from instances.roads.servers import Osrm


class Plan(model.Plan):
    """Who does which job, in what order and when."""

    _problem: Problem | None = PrivateAttr(None)
    _began: Progress | None = PrivateAttr(None)
    _bound_note: str | None = PrivateAttr(None)

    @property
    def problem(self) -> Problem | None:
        """The problem that the plan was made or read for."""
        return self._problem

    @problem.setter
    def problem(self, problem: Problem | None) -> None:
        self._problem = problem

    @property
    def began(self) -> Progress | None:
        """The cost of the plan that the engine started from; None if it started from nothing."""
        return getattr(self, "_began", None)  # a pickle from an earlier release has none

    @began.setter
    def began(self, began: Progress | None) -> None:
        self._began = began

    @property
    def bound_note(self) -> str | None:
        """Where the gap is wide and the bound is known to be weak, a sentence that says why."""
        return getattr(self, "_bound_note", None)

    @bound_note.setter
    def bound_note(self, note: str | None) -> None:
        self._bound_note = note

    def to_frame(self) -> "pd.DataFrame":
        """One row per stop, then one per job left out."""
        from fieldplan.outputs.rows import plan_frame

        return plan_frame(self, self._problem)

    def to_json(self) -> str:
        from fieldplan.outputs.json_format import plan_json

        return plan_json(self, self._problem)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        tiles: str | None = None,
        tiles_attribution: str | None = None,
        osrm: "Osrm | None" = None,
    ) -> None:
        """Write the plan in the format of the suffix: .json, .csv, .xlsx, .html, .geojson or .ics.

        The keyword arguments are for the map in the .html report. Without them, no server is contacted.

        Args:
            tiles: The address of street tiles, with {z}, {x} and {y} in it. The page loads them when opened.
            tiles_attribution: The credit shown on the tiles. The default names OpenStreetMap's contributors.
            osrm: An OSRM server, which is asked now for the roads that the routes follow. Or servers
                by travel profile, as `road_times` takes them.
        """
        from fieldplan.outputs.write import write_plan

        write_plan(self, self._problem, path, tiles=tiles, tiles_attribution=tiles_attribution, osrm=osrm)

    def save_sheets(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write each worker's own day sheets and calendar into the folder, and return the files' paths.

        Sheets that an earlier plan left there for the same days are brought up to date.
        """
        from fieldplan.outputs.sheets.folder import write_sheets

        if self._problem is None:
            raise InputError("day sheets need the plan's problem: use read_plan(path, problem)")
        return write_sheets(self, self._problem, Path(folder))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.model_dump() == other.model_dump()

    def __repr__(self) -> str:
        from fieldplan.outputs.text import summary

        return f"<Plan. {summary(self)}>"

    def __str__(self) -> str:
        from fieldplan.outputs.text import plan_text

        return plan_text(self, self._problem)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        from fieldplan.outputs.report import notebook_html

        return notebook_html(self, self._problem)
