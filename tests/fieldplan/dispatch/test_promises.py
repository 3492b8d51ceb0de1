import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_facts import did, heard, in_order, with_news
from tests.fieldplan.dispatch.test_replanning import DAY, solve
from tests.support.lines import job, on_a_line, served_by, starts

NEAR = DAY | {"start": "40"}


def promised(window=None, worker=None):
    return {"promised": {"window": window, "worker": worker}}


@pytest.mark.parametrize("engine", ["auto", "search", "cpsat", "routing", "tabu"])
def test_a_promise_is_kept_though_it_costs_more(engine):
    problem = on_a_line([job(40, outsource_cost=1) | promised([200, 230], "w1")], [DAY, NEAR])
    plan = solve(problem, engine)
    assert served_by(plan) == {"a": "w1"} and 200 <= starts(plan)["a"] <= 230 and plan.cost == 80


@pytest.mark.parametrize("urgent", [{}, {"priority": 9}])
def test_a_promise_goes_before_any_number_of_other_jobs(urgent):
    jobs = [job(40, 60) | promised([40, 40]), job(1, 30, at=1) | urgent, job(1, 30, at=31) | urgent]
    assert starts(solve(on_a_line(jobs, [DAY]))) == {"a": 40}


def test_a_new_promise_moves_a_job_on_a_route_that_is_otherwise_unchanged():
    problem = on_a_line([job(40)], [DAY])
    assert starts(solve(with_news(problem, a=promised([90, 90])), start=solve(problem), now=0)) == {"a": 90}


@pytest.mark.parametrize("limit", [{}, {"iterations": None, "time_limit": 0.3}])
def test_a_promise_that_an_overrun_breaks_is_reported_and_missed_by_little(limit):
    jobs = [job(10, 30), job(50) | promised([80, 100]), job(20, 100), job(30, 100)]
    problem = on_a_line(jobs, [DAY])
    changed = with_news(problem, a=did(10, 90))
    plan, said = heard(changed, start=in_order(problem, "a", "b", "d", "c"), now=90, **limit)
    assert starts(plan)["b"] == 130 and not plan.unassigned
    assert "b was promised from 01:20 to 01:40, but starts at 02:10, 30 min late" in said
    assert [(fault.job, fault.size) for fault in fp.check(changed, plan).broken_promises] == [("b", 30)]
    assert fp.suggest(changed, plan, job(30, id="e"), now=95)


def test_the_time_is_kept_when_the_promised_worker_is_off_duty():
    problem = on_a_line([job(40) | promised([200, 230], "w1")], [DAY, NEAR])
    plan, said = heard(problem, start=solve(problem), now=10, off_duty=["w1"])
    assert served_by(plan) == {"a": "w2"} and 200 <= starts(plan)["a"] <= 230 and "but is with w2" in said


def test_of_two_promises_that_clash_one_is_kept_and_both_jobs_are_served():
    problem = on_a_line([job(10, 30) | promised([50, 50]), job(10, 30) | promised([60, 60])], [DAY])
    plan, _ = heard(problem)
    assert len(fp.check(problem, plan).broken_promises) == 1 and not plan.unassigned


def test_a_job_is_served_before_its_promise_only_as_a_last_resort():
    plan, said = heard(on_a_line([job(10) | promised([700, 800])], [DAY]))
    assert not plan.unassigned and "min early" in said


def test_a_promised_job_that_nobody_can_do_is_left_out_with_its_reason():
    plan, said = heard(on_a_line([job(10, skills=["gas"]) | promised([10, 20])], [DAY]))
    assert "gas" in plan.unassigned[0].reason and "but is left out" in said


def test_a_promise_bounds_the_start_and_the_window_still_the_end():
    jobs = [job(10, 30, at=(0, 100), finish_in_window=True) | promised([60, 65])]
    assert starts(solve(on_a_line(jobs, [DAY]))) == {"a": 60}


def test_a_suggestion_breaks_no_promise():
    problem = on_a_line([job(10, 30) | promised([10, 20])], [DAY])
    plan = solve(problem)
    assert fp.suggest(problem, plan, job(0, 10, at=0, id="b"))
    assert not fp.suggest(problem, plan, job(0, 11, at=0, id="b"))
