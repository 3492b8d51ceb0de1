"""Plans with links that are read back, timed afresh or started from."""

import pytest

import fieldplan as fp
from fieldplan.plans.retiming import retimed

PLACES = [{"id": name, "x": x, "y": 0} for name, x in (("home", 0), ("near", 10), ("far", 50))]
WORKERS = [{"id": name, "start": "home", "shifts": [[0, 300]], "cost_per_hour": 60} for name in "ab"]
JOBS = [
    {"id": "lift", "place": "near", "duration": 20, "workers": ["a"]},
    {"id": "lift#2", "place": "near", "duration": 20, "workers": ["b"]},
    {"id": "call", "place": "far", "duration": 10, "windows": [[150, 150]], "workers": ["b"]},
]
TOGETHER = {"first": "lift", "second": "lift#2", "from": "start", "gap": [0, 0], "worker": "different"}
PROBLEM = fp.Problem(places=PLACES, workers=WORKERS, jobs=JOBS, links=[TOGETHER])


def route(worker, *jobs):
    return fp.Route(worker=worker, stops=[fp.Stop(kind="job", job=job, start=0, end=0) for job in jobs])


def starts(routes):
    return {stop.job: stop.start for own in routes for stop in own.stops if stop.job}


def test_both_leave_late_so_that_neither_waits():
    routes = retimed(PROBLEM, [route("a", "lift"), route("b", "lift#2", "call")], [0, 1])
    assert starts(routes) == {"lift": 90, "lift#2": 90, "call": 150}


def test_a_route_is_timed_around_one_that_has_its_times():
    early = PROBLEM.replace(jobs=[JOBS[0] | {"windows": [[30, 30]]}, *JOBS[1:]])
    [given, _] = retimed(early, [route("a", "lift"), route("b", "lift#2", "call")], [0, 1])
    routes = retimed(PROBLEM, [given, route("b", "lift#2", "call")], [1])
    assert starts(routes) == {"lift": 30, "lift#2": 30, "call": 150}


def test_a_link_that_an_edit_breaks_is_the_only_fault_found():
    early = PROBLEM.replace(jobs=[JOBS[0] | {"windows": [[30, 30]]}, *JOBS[1:]])
    plan = fp.Plan(routes=retimed(early, [route("a", "lift"), route("b", "call", "lift#2")], [0, 1]))
    [fault] = fp.check(early, plan).violations
    assert (fault.rule, fault.job, fault.size) == ("links", "lift#2", 170)


@pytest.mark.parametrize("routes", [[route("a", "lift")], [route("a", "lift"), route("b", "call", "lift#2")]])
def test_a_start_that_breaks_a_link_is_mended(routes):
    early = PROBLEM.replace(jobs=[JOBS[0] | {"windows": [[30, 30]]}, *JOBS[1:]])
    plan = fp.solve(early, "search", start=fp.Plan(routes=routes), iterations=200, threads=1)
    assert starts(plan.routes) == {"lift": 30, "lift#2": 30, "call": 150}


def test_an_engine_of_ones_own_that_breaks_a_link_is_told_so():
    class Half:
        def solve(self, task):
            return fp.Outcome({0: [0]})

    with pytest.raises(fp.FieldplanError, match="routes that break a link"):
        fp.solve(PROBLEM, Half())
