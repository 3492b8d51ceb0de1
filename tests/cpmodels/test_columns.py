import itertools
import math
import random

import pytest

from cpmodels.columns import Tree, memory
from cpmodels.exact.fleets import DEPOT, build_fleets
from cpmodels.exact.fleets import narrowed as with_usable_legs
from cpmodels.partition import recombine
from cpmodels.stopping import Budget, Deadline
from fieldmodel.arrays.build import build_arrays
from fieldmodel.problem import Problem
from fieldmodel.timing import plan_cost
from tests.cpmodels.test_engine import assert_proved, run
from tests.cpmodels.test_partition import every_route
from tests.support.tiny import tiny_data


def narrowed(arrays, plan, effort=5):
    fleets, tree = build_fleets(arrays, False, Deadline(math.inf)), Tree(arrays, plan, Deadline(math.inf))
    tree.grow(Budget(Deadline(math.inf), effort))
    return fleets, with_usable_legs(fleets, tree.usable()), tree.bound()


def scattered(seed, windows):
    draw = random.Random(seed)
    places = [{"id": f"p{row}", "x": draw.uniform(0, 50), "y": draw.uniform(0, 50)} for row in range(9)]
    jobs = [
        {
            "id": place["id"],
            "place": place["id"],
            "duration": 10,
            "load": draw.randint(1, 5),
            "outsource_cost": 60,
        }
        | ({"windows": [[opens := draw.uniform(0, 150), opens + 90]]} if windows else {})
        for place in places[1:]
    ]
    workers = [{"id": "van", "start": "p0", "count": 3, "capacity": 11, "fixed_cost": 9}]
    return Problem.model_validate({"places": places, "jobs": jobs, "workers": workers})


@pytest.mark.parametrize("neighbours", [2, 10])
def test_the_bound_holds_and_the_best_plan_keeps_its_legs(monkeypatch, neighbours):
    monkeypatch.setattr(memory, "FIRST_NEIGHBOURS", neighbours)
    dropped = 0
    for seed in range(40):
        arrays = build_arrays(Problem.model_validate(tiny_data(seed, jobs=5) | {"overnight": "anywhere"}))
        plan = recombine(arrays, every_route(arrays), {}, 60) or {}
        missing, cost = plan_cost(arrays, plan)
        if missing:
            continue
        before, after, bound = narrowed(arrays, plan)
        assert bound <= cost + 1e-6, seed
        for whole, fleet in zip(before, after, strict=True):
            legs = set(zip(fleet.legs.tails.tolist(), fleet.legs.heads.tolist(), strict=True))
            dropped += len(whole.legs.tails) - len(legs)
            for jobs in filter(None, map(plan.get, fleet.alike)):
                assert legs >= set(itertools.pairwise([DEPOT, *jobs, DEPOT])), seed
    assert dropped


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_narrowing_from_a_near_miss_keeps_the_optimum(seed, windows):
    problem = scattered(seed, windows)
    outcome, score = run(problem, params={"narrow": False})
    vehicle, jobs = next(iter(outcome.routes.items()))
    assert_proved(problem, score, start=outcome.routes | {vehicle: jobs[1:]})


def test_running_out_of_effort_changes_nothing():
    before, after, bound = narrowed(build_arrays(scattered(0, True)), {}, effort=0)
    assert bound == -math.inf
    assert len(after[0].legs.tails) == len(before[0].legs.tails)
