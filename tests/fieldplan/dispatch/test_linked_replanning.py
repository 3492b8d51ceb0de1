"""Links and running loads, once some of their jobs have started."""

import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_facts import did, heard, in_order, rules, with_news
from tests.fieldplan.dispatch.test_replanning import DAY, solve
from tests.support.lines import job, on_a_line, served_by, starts

FAR = DAY | {"start": "50"}
TOGETHER = {"from": "start", "gap": [0, 0], "worker": "different"}


def linked(jobs, workers, **link):
    return on_a_line(jobs, workers, links=[{"first": "a", "second": "b", **link}])


def test_a_job_that_is_done_bounds_the_time_of_its_partner():
    problem = linked([job(10, 30) | did(10, 70), job(20)], [DAY], gap=[100, 120])
    assert 170 <= starts(solve(problem, now=70))["b"] <= 190.001


@pytest.mark.parametrize(("rule", "place", "worker"), [("same", 50, "w1"), ("different", 10, "w2")])
def test_a_job_that_is_done_bounds_the_worker_of_its_partner(rule, place, worker):
    problem = linked([job(10, 30) | did(10, 40), job(place)], [DAY, FAR], worker=rule)
    assert served_by(solve(problem, now=40))["b"] == worker


def test_the_partner_of_a_job_that_is_done_is_served_whatever_it_costs():
    problem = linked([job(10) | did(10, 10), job(90, outsource_cost=1)], [DAY])
    assert not solve(problem, now=10).unassigned


@pytest.mark.parametrize(("needs", "served"), [("both", True), ("first", False)])
def test_a_gap_that_has_passed_is_forced_only_where_both_jobs_are_needed(needs, served):
    problem = linked([job(10) | did(10, 10), job(20)], [DAY], gap=[0, 30], needs=needs)
    plan, _ = heard(problem, now=100)
    assert starts(plan).get("b") == (110 if served else None)
    assert rules(fp.check(problem, plan).forced) == ["links"] * served
    assert served or "linked to a" in plan.unassigned[0].reason


def test_a_plan_that_misses_a_gap_that_could_be_kept_is_wrong():
    problem = linked([job(10) | did(10, 10), job(20, at=(200, 300))], [DAY], gap=[0, 30])
    plan = in_order(problem, "a", "b").model_copy(update={"now": 10})
    assert rules(fp.check(problem, plan).violations) == ["links"]


def test_a_job_whose_follower_was_done_first_is_still_planned():
    problem = linked([job(10), job(20) | did(20, 20)], [DAY])
    plan, said = heard(problem, now=30)
    assert starts(plan)["a"] == 40 and "too soon for a" in said


def test_a_worker_on_the_way_to_a_visit_for_two_waits_for_the_other():
    jobs = [job(40, 20, at=(100, 300)), job(40, 20), job(50, 60, at=30, workers=["w2"])]
    problem = linked(jobs, [DAY | {"cost_per_hour": 1}, FAR | {"cost_per_hour": 2}], **TOGETHER)
    old = solve(problem)
    assert starts(old) == {"a": 100, "b": 100, "c": 30}
    plan, said = heard(with_news(problem, c=did(30, 120, "w2")), start=old, now=95)
    assert starts(plan) == {"a": 130, "b": 130, "c": 30} and not said


def test_a_job_did_not_go_as_planned_if_the_one_before_it_is_still_running():
    problem = linked([job(10, 30, at=10, workers=["w1"]), job(50, at=(40, 200), workers=["w2"])], [DAY, FAR])
    plan, _ = heard(with_news(problem, a=did(10, None)), start=solve(problem), now=60)
    assert starts(plan)["b"] == 60


@pytest.mark.parametrize(
    ("end", "terms", "forced"),
    [(40, {}, []), (40, {"off_duty": ["w1"]}, []), (200, {}, ["windows"]), (590, {}, ["windows", "shifts"])],
)
def test_a_load_on_board_is_put_down_by_that_route_come_what_may(end, terms, forced):
    problem = linked([job(10, 30) | did(10, end), job(50, at=(0, 150))], [DAY, FAR], load=1)
    plan, _ = heard(problem, now=end, **terms)
    assert plan.routes[0].jobs == ["a", "b"] and starts(plan)["b"] == end + 40
    assert rules(fp.check(problem, plan).forced) == forced
    offers = fp.suggest(problem, plan, job(50, id="c"), now=end + 5)
    assert starts(offers[0].apply())["b"] == end + 40


def test_a_worker_goes_on_working_after_a_late_delivery():
    problem = linked([job(10, 30) | did(10, 200), job(50, at=(0, 150)), job(20)], [DAY], load=1)
    assert heard(problem, now=200)[0].routes[0].jobs == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("more", "fits"),
    [({"load": 2}, True), ({"load": 3}, False), ({"pickup": 4}, True), ({"pickup": 5}, False)],
)
def test_what_was_on_board_and_what_still_is_take_up_room(more, fits):
    """The van has had 3 of its 5 on board, has 1 to the end, and any load has been on it since the start."""
    jobs = [job(10, pickup=1) | did(10, 10), job(20) | did(20, 20), job(30) | more]
    problem = linked(jobs, [DAY | {"capacity": 5}], load=2)
    assert ("c" in starts(solve(problem, now=20))) == fits


def test_a_reason_speaks_of_the_workers_on_duty_only_where_they_matter():
    links = [{"first": a, "second": b} for a, b in ("ab", "ba")] + [{"first": "c", "second": "d"} | TOGETHER]
    problem = on_a_line([job(10, 5)] * 4, [DAY, FAR], links=links)
    plan = solve(problem, start=solve(problem), now=0, off_duty=["w2"])
    reasons = {row.job: row.reason for row in plan.unassigned}
    assert reasons["a"].endswith("in which each waits for another.")
    assert "only w1" in reasons["c"] and "for those on duty" in reasons["c"]
