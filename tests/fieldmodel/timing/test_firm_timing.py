"""Routes under the firms' rules cost what brute force says, and their stops pass the checker at that cost."""

import math
import os
import random

import pytest

from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.arrays.terms import missing_jobs
from fieldmodel.plan import Unassigned
from fieldmodel.problem import Problem
from fieldplan.plans.checking import costed_plan
from fieldplan.plans.sequences import timed_routes
from tests.support.firm_oracle import left_out, routes_cost
from tests.support.tiny_firm import tiny_firm_problem

SEEDS = range(int(os.environ.get("FIELDPLAN_TEST_SEEDS", 120)))


def random_plans(arrays, seed, count=12):
    """Jobs go in one by one, mostly where their route can take them, so that many plans are feasible."""
    draw = random.Random(seed)
    for _ in range(count if len(arrays.vehicles) else 0):
        routes = {}
        for job in draw.sample(range(len(arrays.jobs)), len(arrays.jobs)):
            vehicle = draw.randrange(len(arrays.vehicles))
            longer = list(routes.get(vehicle, ()))
            longer.insert(draw.randint(0, len(longer)), job)
            if timing.route_cost(arrays, vehicle, longer) < math.inf or draw.random() < 0.1:
                routes[vehicle] = longer
        yield routes


def named(problem, arrays, routes):
    fleet = arrays.vehicles
    return [
        (
            problem.workers[fleet["worker"][own]].id,
            fleet["shift"][own],
            [problem.jobs[job].id for job in jobs],
        )
        for own, jobs in routes.items()
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_times_are_the_cheapest_for_the_routes(seed):
    problem = tiny_firm_problem(seed)
    arrays = build_arrays(problem)
    for routes in random_plans(arrays, seed):
        cost = timing.plan_cost(arrays, routes)[1]
        assert cost == pytest.approx(routes_cost(problem, named(problem, arrays, routes)), abs=1e-3), routes
        if cost < math.inf:
            timed = list(timed_routes(problem, arrays, routes, "test").values())
            served = {name for route in timed for name in route.jobs}
            rest = [Unassigned(job=job.id) for job in problem.jobs if job.id not in served]
            verdict = costed_plan(problem, timed, rest)[1]
            assert verdict.ok, (routes, str(verdict))
            assert verdict.cost == pytest.approx(cost, abs=1e-3), routes


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_to_one_route_costs_the_plan_at_most_what_it_seems_to_alone(seed):
    arrays = build_arrays(tiny_firm_problem(seed))
    for routes in random_plans(arrays, seed, 4):
        if (whole := timing.plan_cost(arrays, routes)[1]) == math.inf:
            continue
        apart = sum(timing.route_cost(arrays, vehicle, jobs) for vehicle, jobs in routes.items())
        assert apart <= whole + 1e-6
        for vehicle, jobs in routes.items():
            if (fewer := timing.plan_cost(arrays, without := routes | {vehicle: jobs[:-1]})[1]) < math.inf:
                rise = whole - fewer + arrays.jobs["price"][jobs[-1]]
                for view in (timing.alone(arrays, without), timing.debited(arrays, without, [vehicle])):
                    longer, shorter = (timing.plan_cost(view, {vehicle: own})[1] for own in (jobs, jobs[:-1]))
                    assert shorter < math.inf
                    assert rise <= longer - shorter + arrays.jobs["price"][jobs[-1]] + 1e-3


@pytest.mark.parametrize("seed", range(30))
def test_the_shortfall_ranks_plans_by_priority(seed):
    problem = tiny_firm_problem(seed)
    arrays, ranked = build_arrays(problem), set()
    for routes in random_plans(arrays, seed):
        shortfall = timing.plan_cost(arrays, routes)[0]
        counts = left_out(problem, (problem.jobs[job].id for jobs in routes.values() for job in jobs))
        assert missing_jobs(arrays, shortfall) == sum(counts)
        ranked.add((shortfall, counts))
    assert sorted(ranked) == sorted(ranked, key=lambda pair: pair[1])
    assert len(ranked) == len(dict(ranked))


@pytest.mark.parametrize("overnight", ["anywhere", "places"])
@pytest.mark.parametrize("shift_ends", [150, 200, 1800])
@pytest.mark.parametrize("absence", [(130, 220), (130, 1600), (300, 1550), (0, 120), (0, 900), (0, 5000)])
@pytest.mark.parametrize("minute", [100, 130, 150, 200, 1500, 1550, 1700])
def test_a_job_of_no_length_fits_beside_an_absence_but_not_within(overnight, shift_ends, absence, minute):
    problem = Problem(
        places=[{"id": "depot", "x": 0, "y": 0}],
        periods=[(100, 200), (1500, 1700)],
        overnight=overnight,
        workers=[
            {
                "id": "w",
                "start": "depot",
                "shifts": [(100, shift_ends)],
                "overtime": 1600,
                "absences": [absence],
            }
        ],
        jobs=[{"id": "j", "place": "depot", "windows": [(minute, minute)]}],
    )
    arrays = build_arrays(problem)
    fits = len(arrays.vehicles) > 0 and timing.route_cost(arrays, 0, [0]) < math.inf
    assert fits == (not absence[0] < minute < absence[1])
