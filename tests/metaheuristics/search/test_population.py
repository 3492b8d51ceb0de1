"""Breeding plans by route exchange."""

import math

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from fieldmodel.timing import plan_cost
from metaheuristics.search import tuning
from metaheuristics.search.population import Population
from metaheuristics.search.run import Run


@pytest.fixture(scope="module")
def problem():
    return fp.generate("company", jobs=45, seed=2)


def ended_with(problem, arrays, seed):
    run = Run(Task(problem, arrays, iterations=300, seed=seed))
    run.improve()
    return run.best.table, run.best.score


def test_children_are_feasible_and_mostly_made_of_their_parents(problem):
    arrays = build_arrays(problem)
    population = Population(arrays, np.random.default_rng(0))
    for seed in range(12):
        population.add(*ended_with(problem, arrays, seed))
    scores = [score for score, *_ in population.members]
    assert scores == sorted(scores)
    assert 1 < len(scores) <= tuning.POPULATION
    children = [population.child() for _ in range(40)]
    served = [[job for jobs in child.values() for job in jobs] for child in children]
    assert all(len(set(jobs)) == len(jobs) for jobs in served)
    assert np.mean([len(jobs) for jobs in served]) > 30
    assert all(plan_cost(arrays, child)[1] < math.inf for child in children)
    assert sum(all(child != plan for _, plan, _ in population.members) for child in children) > 20


def test_of_two_plans_that_are_alike_the_better_stays(problem):
    arrays = build_arrays(problem)
    population, (table, _) = Population(arrays, np.random.default_rng(0)), ended_with(problem, arrays, 0)
    for cost in (5.0, 3.0, 4.0):
        population.add(table, (0, cost))
    assert [score for score, *_ in population.members] == [(0, 3.0)]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_that_breeds_is_repeatable_and_can_replan(problem, monkeypatch, threads):
    children, child = [], Population.child
    monkeypatch.setattr(Population, "child", lambda self: children.append(child(self)) or children[-1])
    monkeypatch.setattr(tuning, "BRED_JOBS", (10, 400))
    monkeypatch.setattr(tuning, "LEAST_DIFFERENCE", 0)
    limits = {"iterations": 120_000 * threads, "threads": threads}
    plan = fp.solve(problem, "search", **limits)
    assert children
    assert fp.solve(problem, "search", **limits) == plan
    children.clear()
    again = fp.solve(problem, "search", start=plan, now="09:30", move_cost=5, **limits)
    assert children
    assert fp.check(problem, again).ok
    assert again.cost <= plan.cost + 0.01
