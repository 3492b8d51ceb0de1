"""The pieces of the search in rounds."""

import math
import threading

import numpy as np
import pytest

import fieldplan as fp
from cpmodels.partition import recombine
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from fieldmodel.subproblems import Part, PartSize
from fieldmodel.timing import plan_cost, route_cost
from instances.generators.company import company
from routing.engine import Routing
from routing.rounds import processes, tuning
from routing.rounds.pool import RoutePool
from routing.rounds.stretches import stretches_around
from tests.support.lines import job, on_a_line


@pytest.fixture
def children(monkeypatch):
    """The processes that a run starts. They are awaited, so that they play however short the run is."""
    started, start = [], processes.Players.start

    def start_and_await(players):
        start(players)
        started.extend(players._children)
        for child in [players._idle.get(timeout=120) for _ in started]:
            players._idle.put(child)

    monkeypatch.setattr(tuning, "START_SECONDS", 0)
    monkeypatch.setattr(processes.Players, "start", start_and_await)
    return started


def on_two_threads(problem, **options):
    arrays = build_arrays(problem)
    outcome = Routing(recombine).solve(Task(problem, arrays, threads=2, **options))
    return outcome.routes, plan_cost(arrays, outcome.routes)


@pytest.mark.parametrize(("jobs", "days", "rules"), [(60, 1, "plain"), (260, 1, "plain"), (250, 3, "firm")])
def test_other_processes_play_the_rounds_and_the_plan_does_not_depend_on_that(
    jobs, days, rules, children, monkeypatch
):
    problem = company(jobs, days=days, rules=rules)
    with monkeypatch.context() as patch:
        patch.setattr(processes, "play", None)
        elsewhere = on_two_threads(problem, iterations=500)
    assert elsewhere[1][1] < math.inf
    assert len(children) == 2 and all(child.poll() is not None for child in children)
    monkeypatch.setattr(tuning, "START_SECONDS", math.inf)
    assert on_two_threads(problem, iterations=500) == elsewhere


def test_a_process_that_dies_costs_no_round(children, monkeypatch):
    def kill(_progress):
        for child in children:
            child.kill()

    problem = company(60, rules="plain")
    bereft = on_two_threads(problem, iterations=800, on_progress=kill)
    monkeypatch.setattr(tuning, "START_SECONDS", math.inf)
    assert on_two_threads(problem, iterations=800) == bereft


def test_cancelling_ends_the_other_processes(children):
    cancel = threading.Event()
    options = {"time_limit": 3600, "cancel": cancel, "on_progress": lambda _: children and cancel.set()}
    _, (missing, cost) = on_two_threads(company(60, rules="plain"), **options)
    assert not missing and cost < math.inf and all(child.poll() is not None for child in children)


@pytest.mark.parametrize("seed", range(10))
def test_whatever_fits_a_stretch_fits_its_whole_route_and_saves_as_much(seed):
    problem, draw = company(80, rules="plain", seed=seed), np.random.default_rng(seed)
    arrays = build_arrays(problem)
    plan = Routing().solve(Task(problem, arrays, iterations=0)).routes
    part = stretches_around(arrays, plan, seed, PartSize(20, 5, 0, 0), draw, Part([], []))
    own, start, fitting = part.arrays(arrays), part.cut(plan), 0
    assert part.paste(start, plan) == plan
    for row, vehicle in enumerate(part.vehicles):
        before = route_cost(own, row, start[row]) - route_cost(arrays, vehicle, plan[vehicle])
        for _ in range(100):
            jobs = draw.choice(len(part.jobs), draw.integers(1, 4), replace=False).tolist()
            if (cost := route_cost(own, row, jobs)) < math.inf:
                fitting += 1
                assert cost - route_cost(arrays, vehicle, part.whole_route(row, jobs)) == pytest.approx(
                    before
                )
    assert fitting > 20


def test_routes_seen_are_offered_to_other_workers_and_may_share_a_job():
    jobs = [job(km, 50, outsource_cost=500) for km in (10, 11, -10)]
    day = {"shifts": [[0, 160]]}
    arrays = build_arrays(on_a_line(jobs, [day | {"fixed_cost": 300}, day, day | {"fixed_cost": 1}]))
    pool = RoutePool(arrays)
    pool.add([[0, 1], [0, 2]], [0])
    plan = recombine(arrays, pool.columns({}), {}, 30, cover=True)
    assert sorted(plan) == [1, 2] and sorted(plan.values()) == [[0, 1], [2]]


def test_the_registered_engine_is_handed_the_recombining():
    calls = []
    problem = company(40, rules="plain")
    spied = Routing(lambda *given, **options: calls.append(1) or recombine(*given, **options))
    options = {"iterations": 900, "threads": 1}
    assert (
        fp.solve(problem, spied, **options).routes == fp.solve(problem, "routing", **options).routes and calls
    )
