"""Putting a plan before the checker, and taking the plan's figures from its verdict."""

from dataclasses import replace
from typing import Any

from fieldmodel import checker
from fieldmodel import plan as model
from fieldmodel.checker import Verdict
from fieldmodel.dates import horizon_of
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of
from fieldplan.plans.plan import Plan
from fieldplan.plans.updates import up_to_date
from fieldplan.problems import require_problem

CENT = 0.01
DIGITS = 6


def check(problem: Problem, plan: model.Plan) -> Verdict:
    """Judge a plan against every rule of the problem. The verdict has `ok`, `violations` and `cost`.

    What the jobs' `actual` times force is listed apart in `forced`, and promises in `broken_promises`.
    """
    require_problem(problem)
    require_plan(plan, "plan")
    problem, plan = up_to_date(problem, plan)
    verdict = checker.check(problem, plan)
    if removed := {job.id for _, job in history_of(problem).removed}:
        text = "{} is cancelled or over, but the plan still has it."
        faults = (
            replace(own, rule="actual", message=text.format(own.job)) if own.job in removed else own
            for own in verdict.violations
        )
        verdict = replace(verdict, violations=tuple(faults))
    return verdict


def require_plan(plan: object, argument: str) -> None:
    if not isinstance(plan, model.Plan):
        raise InputError(
            f"{argument} must be a Plan, not {type(plan).__name__}; "
            "fieldplan.read_plan() makes one from a file"
        )


def costed_plan(
    problem: Problem,
    routes: list[model.Route],
    unassigned: list[model.Unassigned],
    bound: float | None = None,
    **standing: Any,
) -> tuple[Plan, Verdict]:
    """The plan of these routes with the checker's figures, and with the bound unless they disprove it.

    `standing` holds those of `model.STANDING` that the problem does not give.
    """
    served = {job for route in routes for job in route.jobs}
    complete = all(job.outsource_cost is not None or job.id in served for job in problem.jobs)
    standing = {"start_date": problem.start_date, "horizon": horizon_of(problem)} | standing
    standing.setdefault("updates", list(history_of(problem).entered))
    status: Any = "feasible" if complete else "incomplete"
    plan = Plan(status=status, routes=routes, unassigned=unassigned, **standing)
    verdict = checker.check(problem, plan)
    plan.cost = round(verdict.cost, DIGITS)
    plan.breakdown = model.Costs(**_rounded(**vars(verdict.breakdown)))
    for route, totals in zip(plan.routes, verdict.routes, strict=True):
        figures = _rounded(
            cost=totals.cost, km=totals.km, paid_minutes=totals.paid, drive_minutes=totals.driving
        )
        route.totals = model.RouteTotals(**figures)
    if complete and bound is not None and bound <= plan.cost + CENT / 2:
        plan.bound = min(plan.cost, max(0.0, round(float(bound), DIGITS)))
        if plan.cost - plan.bound <= CENT:
            plan.status = "optimal"
    plan.problem = problem
    return plan, verdict


def recosted(problem: Problem, plan: Plan) -> Plan:
    """A plan that may have been edited, with its figures worked out afresh."""
    problem, plan = up_to_date(problem, plan, quiet=True)
    routes = [route.model_copy() for route in plan.routes]
    fresh, verdict = costed_plan(problem, routes, plan.unassigned, plan.bound, **plan.standing())
    for route, totals in zip(fresh.routes, verdict.routes, strict=True):
        route.crew = totals.crew
    fresh.changes = plan.changes
    fresh.series, fresh.revision, fresh.withdrawn = plan.series, plan.revision, plan.withdrawn
    return fresh


def _rounded(**figures: float) -> dict[str, float]:
    return {name: round(figure, DIGITS) for name, figure in figures.items()}
