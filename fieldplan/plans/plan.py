"""The plan that users hold: the model's plan, with ways to show and save it."""

import os
from typing import TYPE_CHECKING, Self

from pydantic import Field, PrivateAttr, computed_field

from fieldmodel import plan as model
from fieldmodel.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


class Plan(model.Plan):
    """Who does which job, in what order and when."""

    engine: str | None = None
    # These two vary from run to run, so they stay out of files and of comparisons.
    seconds: float | None = Field(None, exclude=True)
    iterations: int | None = Field(None, exclude=True)
    _problem: Problem | None = PrivateAttr(None)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most."""
        if self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    def for_problem(self, problem: Problem | None) -> Self:
        self._problem = problem
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.model_dump() == other.model_dump()

    def to_frame(self) -> "pd.DataFrame":
        """One row per stop."""
        from fieldplan.plans.rows import plan_frame

        return plan_frame(self, self._problem)

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"

    def save(self, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
        """Write the plan in the format of the suffix: .json, .csv, .xlsx, .html, .geojson or .ics."""
        from fieldplan.plans.write import write_plan

        write_plan(self, problem or self._problem, path)
