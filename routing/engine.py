"""The `routing` engine: build the model, search it, and repair what it cannot see."""

import dataclasses
import math

from fieldmodel import insertion
from fieldmodel.arrays.terms import missing_jobs
from fieldmodel.engine import Outcome, Sequences, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import read_params
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.rules import CORE_RULES, FIRM_RULES, LINK_RULES
from fieldmodel.timing import plan_cost
from fieldmodel.timing.pins import timed_outcome
from routing.first import first_solution
from routing.incumbent import MOST_PASSES, Incumbent
from routing.model.build import has_time_to_build
from routing.model.network import count_types, refuse_size, timing_can_fail
from routing.rounds import pool, tuning
from routing.rounds.search import Recombine, RoundSearch
from routing.settings import Perturbation, RoutingParams
from routing.temperature import leg_cost
from routing.whole import search_whole

MOST_RANKED = 1_500_000
"""Iterated local search first ranks all pairs of jobs for each tariff, and cannot be stopped meanwhile."""


class Routing:
    """OR-Tools' routing library, with a choice of first solution and metaheuristic."""

    name = "routing"
    supported_rules = CORE_RULES | FIRM_RULES | LINK_RULES

    def __init__(self, recombine: Recombine | None = None) -> None:
        self.recombine = recombine
        """Finds the best plan that a pool of routes holds. Without it, that step is left out."""

    def prepare(self, variant: Variant = Variant.PLAIN) -> None:
        insertion.prepare(variant)
        pool.prepare(variant)

    def solve(self, task: Task) -> Outcome:
        params = _with_defaults(task, read_params(RoutingParams, task.params))
        refuse_size(task.arrays)
        best = Incumbent(task)
        if params.customize is not None:
            return _solve_customized(task, params, best)
        # A plan by cheapest insertion stands in until OR-Tools has a better one, however soon time runs out.
        plan = best.repair(task.start or {}, share=_share_for_links(task, params))
        if task.iterations == 0:
            return Outcome(best.routes, iterations=0)
        in_parts = len(task.arrays.jobs) > tuning.MEDIUM_JOBS if params.parts is None else params.parts
        if params.metaheuristic == "iterated_local_search" or in_parts:
            if not task.start and (first := first_solution(task, params, best.routes)) is not None:
                first = best.repair(first, share=tuning.LINKS_SHARE)
                if params.first_solution or _cost_if_complete(task, first) < _cost_if_complete(task, plan):
                    plan = first
            iterations = RoundSearch(task, params, best, plan, self.recombine).run()
        else:
            perturbation = _perturbation(task, best.routes)
            start = best.routes if task.start or _needs_a_start(task, params) else None
            iterations = search_whole(task, params, perturbation, best, start)
        best.repair(best.routes, passes=MOST_PASSES)
        return Outcome(best.routes, iterations=iterations)


def _with_defaults(task: Task, params: RoutingParams) -> RoutingParams:
    if params.customize is not None or (params.parts is None and params.first_solution is not None):
        params = params.model_copy(update={"parts": False})
    if params.parts is False and "metaheuristic" not in params.model_fields_set:
        tariffs = count_types(task.arrays, "per_km", "per_drive_minute", "per_paid_minute", "pace")
        if tariffs * len(task.arrays.jobs) ** 2 > MOST_RANKED:
            params = params.model_copy(update={"metaheuristic": "guided_local_search"})
    return params


def _share_for_links(task: Task, params: RoutingParams) -> float:
    """Of the time, for the first plan's linked jobs. OR-Tools is far quicker at inserting plain shipments."""
    arrays = task.arrays
    if task.iterations == 0 or len(arrays.jobs) <= tuning.FEW_JOBS:
        return 1.0
    left_to_it = (
        params.metaheuristic == "iterated_local_search" and not task.start and has_time_to_build(task)
    )
    if left_to_it and arrays.links and arrays.links.rows["carries"].all() and not timing_can_fail(arrays):
        return 0.0
    return tuning.LINKS_SHARE


def _cost_if_complete(task: Task, plan: Sequences) -> float:
    """A good plan that lacks a few jobs is a better start than a poor one that has them all."""
    shortfall, cost = plan_cost(task.arrays, plan)
    missing = missing_jobs(task.arrays, shortfall)
    if missing and not plan:
        return math.inf
    return (cost + 1e-6) * (1 + 3 * missing / max(1, sum(map(len, plan.values()))))


def _needs_a_start(task: Task, params: RoutingParams) -> bool:
    """Under the firms' rules local moves are slow, and would take long to mend a first solution.

    Nor could they complete a group of linked jobs.
    """
    large = bool(task.arrays.firm) and len(task.arrays.jobs) > tuning.FEW_JOBS
    return (large or bool(task.arrays.links)) and not params.first_solution


def _perturbation(task: Task, plan: Sequences) -> Perturbation:
    leg, (first, final) = leg_cost(task.arrays, plan), tuning.TEMPERATURES
    return Perturbation(first * leg, final * leg, descend=True, whole_routes=False)


def _solve_customized(task: Task, params: RoutingParams, best: Incumbent) -> Outcome:
    """Only OR-Tools knows the user's constraints, so no plan counts that it has not found itself."""
    unconstrained = Incumbent(dataclasses.replace(task, on_progress=None)).repair(
        task.start or {}, share=tuning.LINKS_SHARE
    )
    start = task.start or (unconstrained if _needs_a_start(task, params) else None)
    iterations = search_whole(task, params, _perturbation(task, unconstrained), best, start)
    if best.score[0] == math.inf:
        raise RefusedError(
            "the routing engine found no plan within its limits that meets the constraints of `customize`"
        )
    return dataclasses.replace(timed_outcome(task, best.routes, best.pins), iterations=iterations)
