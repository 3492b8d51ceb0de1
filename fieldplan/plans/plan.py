"""The plan that users hold: the model's plan, with ways to show and save it."""

import os
from typing import TYPE_CHECKING, Any

from pydantic import Field, PrivateAttr

from fieldmodel import plan as model
from fieldmodel.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


class Plan(model.Plan):
    """Who does which job, in what order and when."""

    engine: str | None = None
    # These two vary from run to run, so they stay out of files and of comparisons.
    seconds: float | None = Field(default=None, exclude=True)
    iterations: int | None = Field(default=None, exclude=True)
    _problem: Problem | None = PrivateAttr(None)

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most; None without a bound."""
        if self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    @property
    def problem(self) -> Problem | None:
        """The problem that the plan was made or read for."""
        return self._problem

    @problem.setter
    def problem(self, problem: Problem | None) -> None:
        self._problem = problem

    def to_frame(self) -> "pd.DataFrame":
        """One row per stop, then one per job left out."""
        from fieldplan.plans.rows import plan_frame

        return plan_frame(self, self._problem)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. `Plan(**plan.to_dict())` makes the plan again."""
        data = self.model_dump(exclude_none=True)
        head = {name: data.pop(name) for name in ("version", "status", "cost")}
        if "cost" not in self.model_fields_set:
            del head["cost"]
        tail = {name: data.pop(name) for name in ("routes", "unassigned", "changes")}
        return head | {"bound": self.bound, "gap": self.gap} | data | tail

    def to_json(self) -> str:
        from fieldplan.plans.json_format import plan_json

        return plan_json(self, self._problem)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan in the format of the suffix: .json, .csv, .xlsx, .html, .geojson or .ics."""
        from fieldplan.plans.write import write_plan

        write_plan(self, path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.model_dump() == other.model_dump()

    def __repr__(self) -> str:
        from fieldplan.plans.text import summary

        return f"<Plan. {summary(self)}>"

    def __str__(self) -> str:
        from fieldplan.plans.text import plan_text

        return plan_text(self, self._problem)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        from fieldplan.report import notebook_html

        return notebook_html(self)
