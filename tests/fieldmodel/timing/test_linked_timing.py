"""Linked routes cost what brute force says, and their stops pass the checker at that cost."""

import math
import random

import pytest

from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.insertion.trimming import within_links
from fieldmodel.plan import Unassigned
from fieldmodel.timing.links import holding
from fieldplan.plans.checking import costed_plan
from fieldplan.plans.sequences import timed_routes
from tests.fieldmodel.timing.test_firm_timing import SEEDS, named, random_plans
from tests.support.firm_oracle import routes_cost
from tests.support.tiny_linked import tiny_linked_problem


def linked_plans(arrays, seed):
    """Random plans, and each again after a trim, with a job or two put back anywhere."""
    draw = random.Random(seed)
    for routes in random_plans(arrays, seed, 8):
        yield routes
        yield (kept := within_links(arrays, routes))
        kept = {vehicle: list(jobs) for vehicle, jobs in kept.items()}
        for job in set(range(len(arrays.jobs))).difference(*kept.values()):
            own = kept.setdefault(draw.randrange(len(arrays.vehicles)), [])
            own.insert(draw.randint(0, len(own)), job)
        yield kept


def checked_cost(problem, arrays, routes):
    routes = {vehicle: jobs for vehicle, jobs in routes.items() if jobs}
    timed = list(timed_routes(problem, arrays, routes, "test").values())
    served = {name for route in timed for name in route.jobs}
    rest = [Unassigned(job=job.id) for job in problem.jobs if job.id not in served]
    verdict = costed_plan(problem, timed, rest)[1]
    assert verdict.ok, (routes, str(verdict))
    return verdict.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_times_are_the_cheapest_for_the_routes(seed):
    problem = tiny_linked_problem(seed, beds=False)
    arrays = build_arrays(problem)
    for routes in linked_plans(arrays, seed):
        cost = timing.plan_cost(arrays, routes)[1]
        assert cost == pytest.approx(routes_cost(problem, named(problem, arrays, routes)), abs=1e-3), routes
        assert timing.plan_cost(arrays, routes, quick=True)[1] >= cost - 1e-3
        if cost < math.inf:
            assert checked_cost(problem, arrays, routes) == pytest.approx(cost, abs=1e-3), routes


@pytest.mark.parametrize("seed", SEEDS)
def test_routes_that_keep_their_choices_get_valid_times_no_dearer_than_the_earliest(seed, monkeypatch):
    monkeypatch.setattr(holding, "MOST_CHOICES", 0)
    problem = tiny_linked_problem(seed)
    arrays = build_arrays(problem)
    for routes in random_plans(arrays, seed, 6):
        kept = within_links(arrays, routes, quick=True)
        earliest = timing.plan_cost(arrays, kept, quick=True)[1]
        assert checked_cost(problem, arrays, kept) <= earliest + 1e-3 < math.inf, kept
