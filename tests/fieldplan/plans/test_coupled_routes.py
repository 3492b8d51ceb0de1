"""Routes on their way into and out of an engine, where one worker's have a cap on their hours together."""

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.errors import InvalidPlanError
from fieldmodel.plan import Route, Stop
from fieldplan.plans.retiming import retimed
from fieldplan.plans.sequences import starting_sequences
from tests.support.lines import job, on_a_line, starts

WEEK = {"shifts": [[0, 100], [200, 300]], "max_total_duration": 75}
JOBS = [job(10, due=10, late_cost_per_hour=60), job(10, at=60), job(10, at=250)]


def route(leaves, *jobs):
    visits = [Stop(kind="job", job=name, start=leaves, end=leaves) for name in jobs]
    return Route(worker="w1", stops=[Stop(kind="start", start=leaves, end=leaves), *visits])


def test_a_starting_plan_keeps_the_higher_priority_within_the_hours():
    problem = on_a_line([job(10, 30), job(10, 30, priority=1)], [WEEK])
    plan = fp.Plan(routes=[route(0, "a"), route(200, "b")])
    assert starting_sequences(problem, build_arrays(problem), plan) == {1: [1]}


def test_routes_without_times_share_the_hours_with_each_other_and_with_those_that_have_times():
    problem = on_a_line(JOBS, [WEEK])
    both = retimed(problem, [route(0, "a", "b"), route(200, "c")], {0, 1})
    assert starts(fp.Plan(routes=both)) == {"a": 25, "b": 60, "c": 250}
    assert retimed(problem, [route(0, "a", "b"), both[1]], {0}) == both


def test_a_job_that_does_not_fit_still_gets_its_true_length():
    problem = on_a_line([job(10, 99, at=5, setup=4, durations={"w1": 6}), job(10, 3, setup=20)])
    [timed] = retimed(problem, [route(0, "a", "b")], {0})
    assert [stop.end - stop.start for stop in timed.stops if stop.job] == [10, 3]


def test_times_of_an_engine_that_exceed_the_hours_together_are_refused():
    class Early:
        def solve(self, task):
            return fp.Outcome({0: [0, 1], 1: [2]}, times={0: 10})

    with pytest.raises(InvalidPlanError, match="times that exceed a worker's max_total_duration"):
        fp.solve(on_a_line(JOBS, [WEEK]), Early())
