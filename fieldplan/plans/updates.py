"""A problem and its earlier plan, each in the light of what has been entered in the other."""

from fieldmodel.dates import AnyPlan, on_dates_of
from fieldmodel.problem import Problem
from fieldmodel.series import booked
from fieldmodel.updates.applying import with_updates
from fieldmodel.updates.history import history_of


def up_to_date(
    problem: Problem, plan: AnyPlan, now: float | None = None, quiet: bool = False
) -> tuple[Problem, AnyPlan]:
    """The problem with the plan's updates, and the plan on its dates and with the same jobs left out."""
    plan = on_dates_of(problem, plan)
    if not plan.updates and not history_of(problem).applied:
        return problem, plan
    problem = with_updates(problem, plan.updates, {stop.job: stop for stop in booked(plan)}, now, quiet)
    removed = {job.id for _, job in history_of(problem).removed}
    return problem, plan.model_copy(
        update={"unassigned": [u for u in plan.unassigned if u.job not in removed]}
    )
