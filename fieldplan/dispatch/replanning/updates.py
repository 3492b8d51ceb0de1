"""What the tables say of the jobs, as the start of a replan."""

from dataclasses import replace

from fieldmodel.dates import AnyPlan
from fieldmodel.problem import Problem
from fieldmodel.series import booked
from fieldmodel.updates.history import history_of
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.plans.updates import up_to_date


def for_replanning(problem: Problem, plan: AnyPlan, terms: Terms) -> tuple[Problem, AnyPlan, Terms]:
    """As `up_to_date`. The terms gain the jobs whose time has come, but that are said not to be done."""
    problem, plan = up_to_date(problem, plan, terms.now)
    history = history_of(problem)
    if terms.now is None or not history.applied:
        return problem, plan, terms
    starts = {stop.job: stop.start for stop in booked(plan)}
    # In an export that tells of this plan's jobs, an open one has not begun. In an older one it may have.
    is_live = any(update.has_begun and update.job in starts for update in history.own)
    statuses = ("not done", "open") if is_live else ("not done",)
    said = (name for name, update in history.applied.items() if update.status in statuses)
    missed = {name for name in said if starts.get(name, terms.now) < terms.now}
    # The next plan has a new time for these, which may well be kept.
    entered = [
        u.model_copy(update={"status": None}) if u.status == "not done" else u for u in history.entered
    ]
    problem._history = replace(history, entered=[update for update in entered if update.says_anything])
    return problem, plan, replace(terms, not_done=terms.not_done | missed)
