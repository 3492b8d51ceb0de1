"""The checker and the two brute forces, each written from the rules alone, agree with one another."""

import math

import pytest

import fieldplan as fp
from fieldmodel.checker.facts import shift_of
from fieldmodel.problem.firm_rules import FIRM_RULES
from tests.support import firm_oracle, oracle
from tests.support.lines import job, on_a_line
from tests.support.tiny_firm import KEYS, tiny_firm_problem

SEEDS = range(40)


def test_the_checker_accepts_the_best_plan_at_its_cost():
    for seed in SEEDS:
        problem = tiny_firm_problem(seed)
        verdict = fp.check(problem, firm_oracle.best_plan(problem))
        assert verdict.ok and verdict.cost == pytest.approx(firm_oracle.best(problem)[1]), seed


def test_the_best_routes_cost_the_same_when_they_are_given():
    for seed in SEEDS:
        problem = tiny_firm_problem(seed)
        workers = {worker.id: worker for worker in problem.workers}
        routes = [
            (own.worker, shift_of(workers[own.worker], own.stops[0].end, own.stops[-1].start), own.jobs)
            for own in firm_oracle.best_plan(problem).routes
        ]
        assert firm_oracle.routes_cost(problem, routes) == pytest.approx(firm_oracle.best(problem)[1]), seed


def test_without_the_firms_rules_both_brute_forces_agree():
    for seed in SEEDS[:20]:
        problem = tiny_firm_problem(seed, rules=())
        missing, cost = firm_oracle.best(problem)
        assert (sum(missing), pytest.approx(cost)) == oracle.best(problem), seed


def test_the_tiny_problems_use_every_rule_of_the_firms():
    problems = [tiny_firm_problem(seed) for seed in SEEDS]
    assert {rule for rule, (_, is_used) in FIRM_RULES.items() if any(map(is_used, problems))} == set(KEYS)
    assert set(KEYS) == set(FIRM_RULES)


def test_a_cap_on_two_routes_may_put_the_worst_lateness_between_two_steps_of_the_data():
    # Each route leaves 5 minutes late to save 5 paid minutes of waiting for its second job.
    jobs = [job(0, 10, due=0), job(0, 10, at=50), job(0, 10, at=(100, 200), due=100), job(0, 10, at=150)]
    worker = {"shifts": [[0, 100], [100, 200]], "max_total_duration": 110}
    problem = on_a_line(jobs, [worker], worst_late_cost_per_hour=60)
    routes = [("w1", 0, ["a", "b"]), ("w1", 1, ["c", "d"])]
    assert firm_oracle.routes_cost(problem, routes) == pytest.approx(5)
    assert firm_oracle.routes_cost(problem, [("w1", 0, ["a"]), ("w1", 0, ["b"])]) == math.inf
