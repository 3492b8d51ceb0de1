"""Repairs where routes are coupled, and where jobs have priorities."""

import math
import random

from fieldmodel.arrays.build import build_arrays
from fieldmodel.insertion.repair import Repairer
from fieldmodel.problem import Problem
from fieldmodel.timing import is_coupled, plan_cost
from tests.support.lines import job, on_a_line
from tests.support.tiny_firm import tiny_firm_data

TWO_DAYS = {"shifts": [[0, 100], [200, 300]], "max_total_duration": 100}


def repaired(problem, routes):
    repairer = Repairer(build_arrays(problem), routes, lambda: True)
    repairer.fill()
    return repairer.routes()


def test_any_routes_become_a_feasible_plan_that_no_step_makes_worse():
    coupled = 0
    for seed in range(300):
        arrays = build_arrays(Problem.model_validate(tiny_firm_data(seed, jobs=10)))
        draw, routes = random.Random(seed), {}
        for row in range(10 if len(arrays.vehicles) else 0):
            routes.setdefault(draw.randrange(len(arrays.vehicles)), []).append(row)
        repairer = Repairer(arrays, routes, lambda: True)
        missing, cost = plan_cost(arrays, repairer.routes())
        for step in (repairer.fill, repairer.relocate, repairer.relocate):
            assert cost < math.inf, seed
            before = missing, cost + 1e-4
            step()
            missing, cost = plan_cost(arrays, repairer.routes())
            assert (missing, cost) <= before, seed
        coupled += is_coupled(arrays)
    assert coupled > 100


def test_routes_that_exceed_the_hours_together_lose_the_lower_priority():
    problem = on_a_line([job(30), job(40, priority=1)], [TWO_DAYS | {"max_jobs": 1}])
    assert repaired(problem, {0: [0], 1: [1]}) == {1: [1]}


def test_the_higher_priority_is_filled_in_first():
    problem = on_a_line([job(10), job(20, priority=2), job(30, priority=1)], [{"max_jobs": 1}])
    assert repaired(problem, {}) == {0: [1]}


def test_two_jobs_give_way_to_one_of_a_higher_priority():
    jobs = [job(10, load=1), job(20, load=1), job(30, load=2, priority=1)]
    assert repaired(on_a_line(jobs, [{"capacity": 2}]), {0: [0, 1, 2]}) == {0: [2]}
