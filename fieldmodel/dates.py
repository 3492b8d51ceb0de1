"""A plan's minutes count from its own day one, which need not be the problem's."""

from typing import Any, TypeVar

from pydantic import BaseModel

from fieldmodel.plan import Plan
from fieldmodel.problem import Problem

DAY = 1440
AnyPlan = TypeVar("AnyPlan", bound=Plan)


def on_dates_of(problem: Problem, plan: AnyPlan) -> AnyPlan:
    """The plan with its times counted from the problem's day one. It is as it was if either has no date."""
    if plan.start_date is None or problem.start_date in (None, plan.start_date):
        return plan
    minutes = DAY * (plan.start_date.toordinal() - problem.start_date.toordinal())

    def moved(part: BaseModel, *keys: str, **more: Any) -> Any:
        times = {key: round(old + minutes, 9) for key in keys if (old := getattr(part, key)) is not None}
        return part.model_copy(update=times | more)

    shifted: AnyPlan = moved(
        plan,
        "now",
        "horizon",
        start_date=problem.start_date,
        routes=[moved(own, stops=[moved(stop, "start", "end") for stop in own.stops]) for own in plan.routes],
        changes=[moved(change, "old_start", "new_start") for change in plan.changes],
        withdrawn=[moved(each, "start", "end") for each in plan.withdrawn],
        planned=[moved(each, "start", "end") for each in plan.planned],
        updates=[each.shifted(minutes) for each in plan.updates],
        worked=[moved(each, "until") for each in plan.worked],
    )
    return shifted


def horizon_of(problem: Problem) -> float | None:
    """When the last shift with a cap on total hours ends; None unless the problem has such, and a date."""
    capped = (worker for worker in problem.workers if worker.max_total_duration is not None)
    last = problem.periods[-1][1] if problem.periods else None
    ends = (last if worker.shifts[-1][1] is None else worker.shifts[-1][1] for worker in capped)
    return max((end for end in ends if end is not None), default=None) if problem.start_date else None
