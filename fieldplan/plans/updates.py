"""A problem and its earlier plan, each in the light of what has been entered in the other."""

from dataclasses import replace

from fieldmodel.dates import AnyPlan, on_dates_of
from fieldmodel.plan import Unassigned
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


def for_replanning(problem: Problem, plan: AnyPlan, now: float | None) -> tuple[Problem, AnyPlan]:
    """As `up_to_date`. A job whose time has come, but that is said not to be done, also leaves its route."""
    problem, plan = up_to_date(problem, plan, now)
    history = history_of(problem)
    if now is None or not history.applied:
        return problem, plan
    planned = {stop.job: stop for stop in booked(plan)}
    # In an export that tells of this plan's jobs, an open one has not begun. In an older one it may have.
    is_live = any(update.has_begun and update.job in planned for update in history.own)
    statuses = ("not done", "open") if is_live else ("not done",)
    missed = {
        n
        for n, u in history.applied.items()
        if u.status in statuses and n in planned and planned[n].start < now
    }
    # The next plan has a new time for these, which may well be kept.
    entered = [
        u.model_copy(update={"status": None}) if u.status == "not done" else u for u in history.entered
    ]
    problem._history = replace(history, entered=[update for update in entered if update.says_anything])
    routes = [
        route.model_copy(update={"stops": [stop for stop in route.stops if stop.job not in missed]})
        for route in plan.routes
    ]
    left_out = [*plan.unassigned, *(Unassigned(job=name) for name in planned if name in missed)]
    return problem, plan.model_copy(update={"routes": routes, "unassigned": left_out})
