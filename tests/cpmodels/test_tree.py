"""Branch-cut-and-price: its bound holds whenever it is stopped, and it proves what the model does."""

import math
import threading
import time

import numpy as np
import pytest

import fieldplan as fp
from cpmodels.columns import Tree, branching, generation, memory, networks, pricing, rounds
from cpmodels.stopping import Budget, Deadline
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from metaheuristics.search.run import Run
from tests.support import firm_oracle, oracle
from tests.support.blind_tree import blind_bound, blind_bounds
from tests.support.tiny import tiny_problem
from tests.support.tiny_firm import tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

CORNERS = {
    "as it is": {},
    "merging nearly every label": {
        pricing: {"FIRST_WIDTH": 2},
        generation: {"LEAST_WIDTH": 2, "MOST_WIDTH": 2},
    },
    "with no memory": {memory: {"FIRST_NEIGHBOURS": 1}},
    "in two buckets": {networks: {"MOST_BUCKETS": 2}},
    "one node for each job": {networks: {"MOST_NODES": 0, "MOST_NODES_PER_JOB": 0}},
    "branching in place of listing": {rounds: {"LISTING_GAP": 0, "LISTING_JOBS": 0}},
    "branching among listed routes": {rounds: {"MOST_FINISHED": 0, "TAILING_ROUNDS": 0}},
    "as on a large problem": {rounds: {"MOST_FOR_SIMPLEX": 0}, pricing: {"MOST_KEPT_JOBS": 0}},
}


@pytest.fixture(params=CORNERS)
def corner(request, monkeypatch):
    for module, values in CORNERS[request.param].items():
        for name, value in values.items():
            monkeypatch.setattr(module, name, value)
    return request.param


def searched(problem, iterations):
    arrays = build_arrays(problem)
    run = Run(Task(problem, arrays, iterations=iterations))
    run.improve()
    return arrays, run.outcome().routes


def grown(arrays, plan, effort=20, threads=1):
    tree = Tree(arrays, plan, Deadline(math.inf), threads)
    tree.grow(Budget(Deadline(math.inf), effort))
    return tree


def test_no_bound_is_above_brute_force(corner):
    met = 0
    for seed in range(30):
        missing, cost = oracle.best(problem := tiny_problem(seed))
        if not missing:
            bound = blind_bound(problem, cost)
            assert bound <= cost + 1e-4, seed
            met += bound > cost - 0.01
    assert met


@pytest.mark.parametrize("make", [tiny_firm_problem, tiny_linked_problem])
def test_no_bound_is_above_brute_force_with_all_rules_mixed(make):
    for seed in range(100, 125):
        missing, cost = firm_oracle.best(problem := make(seed))
        assert any(missing) or blind_bound(problem, cost) <= cost + 1e-4, seed


@pytest.fixture(scope="module")
def optima():
    """Problems with wages, breaks, crews and several windows, and their optima by the model alone."""
    problems = [company(10, workers=3, seed=seed) for seed in range(3)]
    problems += [fp.generate("technicians", jobs=12, seed=seed) for seed in range(2)]
    plans = [
        fp.solve(each, "cpsat", iterations=60_000, threads=1, params={"narrow": False}) for each in problems
    ]
    assert {plan.status for plan in plans} == {"optimal"}
    return [(problem, plan.cost) for problem, plan in zip(problems, plans, strict=True)]


def test_from_a_first_plan_it_proves_what_the_model_does(corner, optima):
    for problem, cost in optima:
        tree = grown(*searched(problem, 0))
        assert tree.bound() <= cost + 1e-4
        if corner in ("as it is", "with no memory", "in two buckets", "branching among listed routes"):
            assert tree.bound() == pytest.approx(cost, abs=0.01)
            assert plan_cost(tree.arrays, tree.plan) == (0, pytest.approx(cost, abs=0.01))


def test_the_bound_only_rises_and_holds_at_every_stop(optima):
    for problem, cost in optima:
        bounds = blind_bounds(build_arrays(problem), cost, [0.004, 0.008, 0.016, 0.032, 1])
        assert bounds == sorted(bounds)
        assert 0.99 * cost < bounds[-1] <= cost + 1e-4


@pytest.mark.parametrize("sort", branching.TRIED)
def test_no_sort_of_split_loses_the_optimum(monkeypatch, sort):
    problem = fp.generate("technicians", jobs=14, seed=3)
    problem = problem.replace(jobs=[job.replace(outsource_cost=55) for job in problem.jobs])
    cost = fp.solve(problem, "cpsat", iterations=60_000, threads=1, params={"narrow": False}).cost
    monkeypatch.setattr(branching, "TRIED", dict.fromkeys(branching.TRIED, 0) | {sort: 2})
    for name in ("LISTING_GAP", "LISTING_JOBS", "TAILING_ROUNDS"):
        monkeypatch.setattr(rounds, name, 0)
    assert 0.9 * cost < blind_bound(problem, cost) <= cost + 1e-4


@pytest.mark.parametrize("lists", [False, True])
def test_splitting_by_the_number_outsourced_keeps_the_optimum_of_scarce_workers(monkeypatch, lists):
    splits, split = [], rounds.split_by_outsourcing
    monkeypatch.setattr(rounds, "split_by_outsourcing", lambda *own: splits.append(split(*own)) or splits[-1])
    monkeypatch.setattr(rounds, "EARLY_RISE", -1)
    for name in () if lists else ("LISTING_GAP", "LISTING_JOBS"):
        monkeypatch.setattr(rounds, name, 0)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        places = [{"id": f"p{n}", "x": x, "y": y} for n, (x, y) in enumerate(rng.uniform(0, 30, (12, 2)))]
        jobs = [
            {
                "id": f"j{n}",
                "place": f"p{n}",
                "load": int(rng.integers(3, 8)),
                "windows": [[opens, opens + 30]],
            }
            | ({"outsource_cost": 200 + n} if n > 2 else {})
            for n, opens in enumerate(rng.integers(30, 90, 11).tolist(), 1)
        ]
        worker = {
            "id": "w",
            "start": "p0",
            "count": 3,
            "capacity": 15,
            "shifts": [[0, 200]],
            "cost_per_km": 1,
        }
        problem = fp.Problem(places=places, jobs=jobs, workers=[worker])
        plan = fp.solve(problem, "cpsat", iterations=60_000, threads=1, params={"narrow": False})
        assert plan.status == "optimal"
        assert 0.99 * plan.cost < blind_bound(problem, plan.cost) <= plan.cost + 1e-4, seed
    assert any(splits)


def test_a_split_is_found_while_the_program_costs_more_than_the_plan(monkeypatch):
    asked, best_split = [], branching.best_split

    def with_a_low_ceiling(master, values, cost, ceiling, budget):
        asked.append([best_split(master, values, cost, own, budget) for own in (0.9 * cost, ceiling)])
        return asked[-1][1]

    monkeypatch.setattr(rounds, "best_split", with_a_low_ceiling)
    for name in ("LISTING_GAP", "LISTING_JOBS", "TAILING_ROUNDS"):
        monkeypatch.setattr(rounds, name, 0)
    for seed in range(3):
        grown(*searched(fp.generate("technicians", jobs=25, seed=seed), 0), effort=1)
    assert any(usual for _, usual in asked)
    assert all(bool(low) == bool(usual) for low, usual in asked)


def test_work_that_is_counted_gives_the_same_on_any_number_of_threads():
    arrays, plan = searched(company(45), 2000)
    one, two = (grown(arrays, plan, 0.4, threads) for threads in (1, 2))
    assert (one.bound(), one.plan) == (two.bound(), two.plan)
    assert one.bound() > 0.9 * plan_cost(arrays, plan)[1]


def test_a_cancelled_tree_keeps_the_bound_that_it_had():
    arrays, plan = searched(company(70), 2000)
    tree, cancel = grown(arrays, plan, 0.7), threading.Event()
    before = tree.bound()
    threading.Timer(0.1, cancel.set).start()
    began = time.monotonic()
    tree.grow(Budget(Deadline(600, cancel)))
    assert time.monotonic() - began < 60
    assert 0 < before <= tree.bound() <= plan_cost(arrays, tree.plan)[1]


def test_a_rounded_plan_is_feasible_and_serves_most_jobs():
    arrays, plan = searched(company(45), 2000)
    rounded = grown(arrays, plan, 0.4).fractionals[-1].rounded(arrays, np.random.default_rng(0))
    jobs = [job for own in rounded.values() for job in own]
    assert len(set(jobs)) == len(jobs) > 30
    assert plan_cost(arrays, rounded)[1] < math.inf
