"""The bounds, the narrowing and set partitioning, with the firms' rules."""

import itertools
import math

import pytest

from cpmodels.bounds import coarse, lower_bound
from cpmodels.exact.fleets import DEPOT
from cpmodels.partition import recombine
from fieldmodel.arrays.build import build_arrays
from fieldmodel.problem import Problem
from fieldmodel.timing import plan_cost
from tests.cpmodels.test_columns import narrowed
from tests.cpmodels.test_engine import street
from tests.cpmodels.test_firm_model import TWO_DAYS, best_sequences, replanning
from tests.cpmodels.test_partition import every_route
from tests.support.firm_oracle import best
from tests.support.tiny_firm import tiny_firm_data, tiny_firm_problem

WAGE = {"cost_per_hour": 60, "cost_per_km": 0}
BIKE = {"profiles": {"bike": {"speed_kmh": 15}}}
UNAVOIDABLE = {
    "set-up": (street([{"x": 10, "setup": 7}], [WAGE]), 27),
    "own duration": (street([{"x": 10, "duration": 5, "durations": {"w0": 30}}], [WAGE]), 50),
    "preference": (
        street([{"x": 10, "workers": ["w0"], "preferred_workers": ["w1"], "preference_cost": 9}], [{}, {}]),
        29,
    ),
    "lateness through the night": (
        street(
            [{"duration": 50, "windows": [[60, 1500]], "due": 0, "late_cost_per_hour": 1}], periods=TWO_DAYS
        ),
        24,
    ),
    "worst lateness": (street([{"x": 10, "due": 4}], worst_late_cost_per_hour=60), 26),
    "profile": (
        street([{"x": 10, "workers": ["w0"]}], [WAGE | {"profile": "bike"}, WAGE], travel=BIKE),
        80,
    ),
    "cap on jobs": (street([{"x": 10}] * 4, [{"count": 4, "max_jobs": 2, "fixed_cost": 100}]), 240),
    "cap on distance": (street([{"x": 10, "outsource_cost": 50}], [{"max_km": 19}]), 50),
}


@pytest.mark.parametrize("rule", UNAVOIDABLE)
def test_the_bound_counts_what_no_plan_can_avoid(rule):
    problem, cost = UNAVOIDABLE[rule]
    assert lower_bound(build_arrays(problem), 60) == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize("most_pairs", [4, coarse.MOST_PAIRS])
def test_no_bound_is_above_brute_force(monkeypatch, most_pairs):
    monkeypatch.setattr(coarse, "MOST_PAIRS", most_pairs)
    for seed in range(40):
        missing, cost = best(tiny_firm_problem(seed))
        if not any(missing):
            assert lower_bound(build_arrays(tiny_firm_problem(seed)), 60) <= cost + 1e-4, seed


def test_no_bound_is_above_the_best_way_to_replan():
    for seed in range(15):
        arrays = build_arrays(*replanning(seed))
        (missing, cost), _ = best_sequences(arrays)
        assert missing or lower_bound(arrays, 60) <= cost + 1e-4, seed


def test_the_narrowing_holds_and_the_best_plan_keeps_its_legs():
    met = 0
    for seed in range(60):
        arrays = build_arrays(
            Problem.model_validate(tiny_firm_data(seed, jobs=3) | {"overnight": "anywhere"})
        )
        (missing, cost), plan = best_sequences(arrays)
        if missing:
            continue
        _, fleets, bound = narrowed(arrays, plan)
        assert bound <= cost + 1e-4, seed
        met += bound > cost - 0.01
        for fleet in fleets:
            legs = set(zip(fleet.legs.tails.tolist(), fleet.legs.heads.tolist(), strict=True))
            for jobs in filter(None, map(plan.get, fleet.alike)):
                assert legs >= set(itertools.pairwise([DEPOT, *jobs, DEPOT])), seed
    assert met >= 5


def test_the_narrowing_counts_the_lateness_and_overtime_that_an_order_causes():
    jobs = [{"duration": 30, "due": 0, "late_cost_per_hour": 60}] * 2
    arrays = build_arrays(street(jobs, [{"shifts": [[0, 50]], "overtime": 20, "overtime_cost_per_hour": 6}]))
    assert narrowed(arrays, {0: [0, 1]})[2] == pytest.approx(31, abs=0.01)


@pytest.mark.parametrize("deterministic", [False, True])
def test_a_pool_of_every_route_gives_a_feasible_plan_and_mostly_the_best(deterministic):
    found = 0
    for seed in range(40):
        arrays = build_arrays(Problem.model_validate(tiny_firm_data(seed, jobs=3)))
        missing, cost = plan_cost(
            arrays, recombine(arrays, every_route(arrays), {}, 30, None, deterministic) or {}
        )
        (fewest, least), _ = best_sequences(arrays)
        assert missing == fewest and cost < math.inf, seed
        found += cost < least + 0.02
    assert found >= 38


def recombined(problem, incumbent):
    arrays = build_arrays(problem)
    return plan_cost(arrays, recombine(arrays, every_route(arrays), incumbent, 30) or incumbent)


def test_recombining_keeps_the_hours_of_all_a_workers_routes():
    jobs = [{"duration": 40, "outsource_cost": price} for price in (5, 6)]
    assert recombined(street(jobs, [{"shifts": [[0, 50], [100, 150]], "max_total_duration": 60}]), {}) == (
        0,
        5,
    )


def test_recombining_takes_dearer_routes_for_the_sake_of_a_fair_share():
    shifts = {"shifts": [[0, 50], [100, 150]]}
    problem = street(
        [{"duration": 40}] * 2, [shifts, shifts | {"fixed_cost": 3}], balance={"by": "jobs", "cost": 10}
    )
    assert recombined(problem, {0: [0], 1: [1]}) == (0, 3)


def test_recombining_takes_dearer_routes_for_the_sake_of_the_worst_lateness():
    problem = street(
        [{"duration": 40, "due": 0}] * 2, [{"count": 2, "fixed_cost": 3}], worst_late_cost_per_hour=60
    )
    assert recombined(problem, {0: [0, 1]}) == (0, 6)
