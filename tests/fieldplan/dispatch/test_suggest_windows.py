"""Suggestions for a job on the phone: in a row's words, as windows, and on a day that has begun."""

import pytest

import fieldplan as fp
from tests.support.lines import job, on_a_line, served_by, starts
from tests.support.random_insertion import Given, RandomInsertion
from tests.support.tiny_firm import tiny_firm_problem

DAY = {"shifts": [[480, 960]]}
NEW = {"id": "new", **job(20, 30)}


def planned(jobs, workers, *routes, **keys):
    problem = on_a_line(jobs, workers, ["20"], **keys)
    return problem, fp.solve(problem, Given(*routes))


def test_a_job_may_come_with_coordinates_and_clock_times():
    worker = {"id": "van", "start": "depot", "skills": ["gas"], **DAY}
    problem = fp.Problem(places=[{"id": "depot", "lat": 52, "lon": 5}], workers=[worker])
    plan = fp.solve(problem, Given())
    row = {"lat": 52.1, "lon": 5, "duration": "1h", "window": "10:00-12:00", "Phone": "020 7946 0001"}
    for skills in ("gas", ["gas"]):
        [found] = fp.suggest(problem, plan, row | {"skills": skills})
        [added] = found.apply().problem.jobs
        assert (found.start, found.end, added.skills) == (600, 660, {"gas": 1}) and "Phone" in added.details


def test_windows_come_cheapest_first_and_the_one_taken_is_promised():
    day = planned([job(20, 30, at=750)], [DAY | {"cost_per_hour": 60}], "a")
    found = fp.suggest(*day, NEW, 9, window="2h")
    offers = [((600, 720), 30), ((720, 840), 30), ((840, 960), 90), ((480, 600), 150)]
    assert [(each.window, each.extra_cost) for each in found] == offers
    plan = found[3].apply()
    assert plan.problem.jobs[1].promised == fp.Promise(window=[480, 600]) and starts(plan)["new"] == 600
    again = fp.solve(plan.problem, start=plan, now=0, iterations=200)
    assert starts(again)["new"] == 600 and not fp.check(again.problem, again).broken_promises


@pytest.mark.parametrize(
    ("worker", "keys", "now", "windows"),
    [
        (DAY, {"windows": [[540, 700]]}, None, [(540, 660), (660, 700)]),
        (DAY, {}, "12:30", [(720, 840), (840, 960)]),
        ({"shifts": [[490, 700], [1930, 2030]]}, {}, None, [(480, 600), (600, 720), (1920, 2040)]),
        ({}, {}, None, [(opens, opens + 120) for opens in range(0, 1440, 120)]),
        (DAY, {"promised": {"window": [0, 5]}, "windows": [[600, 600]]}, None, [(600, 600)]),
    ],
)
def test_windows_follow_the_jobs_own_and_the_shifts(worker, keys, now, windows):
    found = fp.suggest(*planned([], [worker]), NEW | keys, 99, window=120, now=now)
    assert [each.window for each in found] == windows


def test_a_window_costs_what_the_job_would_with_that_window_as_its_own():
    offered = 0
    for seed in range(40):
        whole = tiny_firm_problem(seed)
        problem, new = whole.replace(jobs=whole.jobs[:-1]), whole.jobs[-1].replace(finish_in_window=False)
        plan = fp.solve(problem, RandomInsertion(), seed=seed)
        found = fp.suggest(problem, plan, new, 99, window=60)
        for each in found[:2]:
            held = problem.replace(jobs=[*problem.jobs, new.replace(windows=[each.window])])
            assert each.extra_cost == pytest.approx(fp.suggest(held, plan, new.id)[0].extra_cost, abs=1e-3)
            assert not fp.check((taken := each.apply()).problem, taken).broken_promises
            offered += 1
        assert [each.extra_cost for each in found[:1]] == pytest.approx(
            [each.extra_cost for each in fp.suggest(problem, plan, new, 1)], abs=1e-3
        ), seed
    assert offered > 20


def test_a_promised_job_is_not_pushed_out_of_its_window():
    problem, plan = planned([job(20, 30)], [DAY], "a")
    urgent = NEW | {"windows": [[500, 500]]}
    for closes, moves in ((520, []), (530, [{"a": 30}])):
        promised = problem.replace(jobs=[problem.jobs[0].replace(promised={"window": [480, closes]})])
        assert [each.shifted for each in fp.suggest(promised, plan, urgent)] == moves


def test_facts_count_and_those_off_duty_stay_so():
    problem, plan = planned([job(20, 30)], [DAY, DAY], "a")
    problem = problem.replace(jobs=[problem.jobs[0].replace(actual={"worker": "w1", "start": 520})])
    plan = fp.solve(problem, start=plan, now=530, off_duty=["w2"], iterations=50)
    [found] = fp.suggest(problem, plan, NEW, now=600)
    taken = found.apply()
    assert (found.worker, found.start, starts(taken)["a"]) == ("w1", 600, 520) and taken.off_duty == ["w2"]


def test_a_job_may_follow_one_that_is_done():
    problem, plan = planned([job(20, 30)], [DAY, DAY], "a")
    problem = problem.replace(
        jobs=[problem.jobs[0].replace(actual={"worker": "w2", "start": 520, "end": 560})]
    )
    links = [{"first": "a", "second": "new", "gap": [60, None], "worker": "same"}]
    [found] = fp.suggest(problem, plan, NEW, now=560, links=links)
    assert found.start == 620 and served_by(found.apply()) == {"a": "w2", "new": "w2"}
