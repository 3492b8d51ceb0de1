"""`cpsat` from nothing, and on problems that are too large for one model."""

import math

import pytest

import fieldplan as fp
from cpmodels.columns.diving import dive
from cpmodels.exact import fleets
from cpmodels.solver import Solver
from cpmodels.stopping import Deadline
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from metaheuristics.search import Search
from tests.cpmodels.test_engine import run, street
from tests.support.oracle import best
from tests.support.tiny import tiny_problem

COLD = {"warm_start": False}


def dived(problem, iterations=None):
    arrays, deadline = build_arrays(problem), Deadline(math.inf)
    solver = Solver(Task(problem, arrays, iterations=iterations), deadline, "")
    plan = dive(arrays, solver)
    served = [job for jobs in plan.values() for job in jobs]
    assert len(served) == len(set(served))
    return plan_cost(arrays, plan)


def test_a_dive_keeps_every_rule_and_often_ends_at_the_optimum():
    problems = [each for each in map(tiny_problem, range(150)) if each.overnight == "anywhere"]
    scores = list(map(dived, problems))
    assert all(cost < math.inf for _, cost in scores)
    optimal = [
        score == pytest.approx(best(each), abs=0.01) for score, each in zip(scores, problems, strict=True)
    ]
    assert sum(optimal) >= 0.8 * len(problems)


def test_a_dive_comes_close_to_a_good_plan_and_gives_one_even_with_no_iterations():
    problem = company(40, rules="plain")
    assert dived(problem) <= (0, 1.1 * fp.solve(problem, "search", iterations=3000, threads=1).cost)
    assert dived(problem, 0) < plan_cost(build_arrays(problem), {})


def test_without_a_warm_start_search_never_runs_and_the_plan_is_as_good(monkeypatch):
    problem = company(30, rules="plain")
    warm = fp.solve(problem, "cpsat", iterations=0, threads=1)
    monkeypatch.setattr(Search, "solve", None)
    cold, again = (fp.solve(problem, "cpsat", iterations=4000, threads=1, params=COLD) for _ in range(2))
    assert cold.began is None and warm.began.cost == pytest.approx(warm.cost)
    assert cold.routes == again.routes and cold.bound <= warm.cost + 0.01 and cold.cost <= 1.03 * warm.cost


@pytest.mark.parametrize("seed", range(20))
def test_parts_keep_every_rule_and_the_bound_holds(seed):
    outcome, score = run(tiny_problem(seed), iterations=300, params={"parts": True})
    missing, cost = best(tiny_problem(seed))
    assert score[1] < math.inf and score[0] == missing
    assert outcome.bound is None if missing else outcome.bound <= cost + 1e-6


@pytest.mark.parametrize("threads", [1, 2])
def test_a_problem_beyond_one_model_is_improved_in_parts(monkeypatch, threads):
    monkeypatch.setattr(fleets, "MOST_JOBS", 14)
    problem = street(
        [{"x": 100 * (row // 3) + 1, "load": 1} for row in range(15)], [{"count": 5, "capacity": 3}]
    )
    mixed = {vehicle: [(3 * vehicle + step) % 15 for step in (1, 2, 3)] for vehicle in range(5)}
    options = {"start": mixed, "iterations": 600, "threads": threads}
    outcome, score = run(problem, **options)
    assert score == (0, 2010) and 0 < outcome.bound <= 2010
    assert run(problem, **options)[0].routes == outcome.routes


def test_parts_cannot_be_customized():
    with pytest.raises(fp.InputError, match="whole model"):
        run(street([{}]), params={"parts": True, "customize": lambda built: None})
