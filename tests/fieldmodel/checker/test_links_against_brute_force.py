"""The checker and the brute force agree on links and pickups, each written from the rules alone."""

import math

import pytest

import fieldplan as fp
from fieldmodel.checker.facts import shift_of
from tests.support import firm_oracle, linked_plans
from tests.support.lines import job, link, on_a_line
from tests.support.tiny_firm import tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

SEEDS = range(60)


def routes_of(problem, plan):
    workers = {worker.id: worker for worker in problem.workers}
    return [
        (own.worker, shift_of(workers[own.worker], own.stops[0].end, own.stops[-1].start), own.jobs)
        for own in plan.routes
    ]


def test_the_checker_accepts_the_best_plan_at_its_cost():
    for seed in SEEDS:
        problem = tiny_linked_problem(seed)
        verdict = fp.check(problem, firm_oracle.best_plan(problem))
        assert verdict.ok and verdict.cost == pytest.approx(firm_oracle.best(problem)[1]), seed


def test_the_checker_rejects_a_plan_that_beats_the_best_by_ignoring_links_and_pickups():
    better = 0
    for seed in SEEDS:
        problem = tiny_linked_problem(seed)
        loose = problem.replace(links=(), jobs=[own.replace(pickup=0) for own in problem.jobs])
        (missing, cost), (fewest, least) = firm_oracle.best(loose), firm_oracle.best(problem)
        assert (missing, cost) <= (fewest, least + 1e-6), seed
        if (missing, cost + 0.01) < (fewest, least):
            better += 1
            assert not fp.check(problem, firm_oracle.best_plan(loose)).ok, seed
    assert better > len(SEEDS) / 2


def test_the_best_routes_cost_the_same_when_they_are_given():
    for seed in SEEDS:
        problem = tiny_linked_problem(seed)
        routes = routes_of(problem, firm_oracle.best_plan(problem))
        assert firm_oracle.routes_cost(problem, routes) == pytest.approx(firm_oracle.best(problem)[1]), seed


def test_without_links_both_brute_forces_agree():
    for seed in SEEDS[:20]:
        problem = tiny_firm_problem(seed)
        missing, cost, _ = linked_plans.optimum(problem)
        assert (missing, pytest.approx(cost)) == firm_oracle.best(problem), seed


def test_routes_that_wait_for_each_other_have_no_cost():
    links = [link("b", "c"), link("d", "a")]
    problem = on_a_line([job(10, 10)] * 4, [{}, {}], links=links)
    assert firm_oracle.routes_cost(problem, [("w1", 0, ["a", "b"]), ("w2", 0, ["c", "d"])]) == math.inf
    assert firm_oracle.routes_cost(problem, [("w1", 0, ["b", "a"]), ("w2", 0, ["c", "d"])]) == 40


def test_the_tiny_problems_use_every_key_of_a_link():
    links = [own for seed in SEEDS for own in tiny_linked_problem(seed).links]
    assert {own.worker for own in links} == {"any", "same", "different"}
    assert {own.needs for own in links} == {"both", "first", "none"}
    assert {own.from_ for own in links} == {"start", "end"}
    assert {own.gap and own.gap[1] is None for own in links} == {True, False}
    assert any(own.gap is False for own in links)
    assert any(isinstance(own.load, dict) for own in links) and any(own.load == 0 for own in links)


def test_a_stored_answer_is_used_again(tmp_path, monkeypatch):
    monkeypatch.setattr(firm_oracle, "_store", [])
    firm_oracle.keep_answers_in(tmp_path)
    problems = [tiny_linked_problem(seed) for seed in SEEDS[:6]]
    plans = [firm_oracle.best_plan(problem.replace()) for problem in problems]
    monkeypatch.setattr(linked_plans, "optimum", None)
    assert [firm_oracle.best_plan(problem.replace()).routes for problem in problems] == [
        p.routes for p in plans
    ]
