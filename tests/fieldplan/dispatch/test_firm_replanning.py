"""Replanning under the firms' rules: what the day so far has used up, and what it has already cost."""

import random
import warnings

import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_replanning import DAY, assert_keeps_the_past, replan, solve
from tests.support import firm_oracle
from tests.support.lines import job, on_a_line, served_by, starts
from tests.support.random_insertion import RandomInsertion
from tests.support.tiny_firm import tiny_firm_data

TWO_DAYS = {"shifts": [[0, 200], [300, 500]]}
TERMS = [{}, {}, {"move_cost": 30}, {"pin_worker": True}, {"pin_time": True}, {"recall": True}]


@pytest.mark.parametrize(
    ("cap", "words"),
    [
        ({"max_km": 30}, "2 km over max_km"),
        ({"max_driving": 30}, "2 min over max_driving"),
        ({"max_total_duration": 90}, "2 min over max_total_duration"),
    ],
)
def test_the_day_so_far_counts_against_a_cap(cap, words):
    jobs = [job(10, 60, at=10)]
    assert not replan(jobs, [job(15)], [DAY | cap], now=30).unassigned
    assert words in replan(jobs, [job(16)], [DAY | cap], now=30).unassigned[0].reason


def test_jobs_done_count_against_the_cap_on_jobs():
    plan = replan([job(10, 60, at=10)], [job(10), job(10)], [DAY | {"max_jobs": 2}], now=30)
    assert len(plan.unassigned) == 1


@pytest.mark.parametrize("now", [30, 250])
def test_an_earlier_route_uses_up_the_hours_of_a_later_one(now):
    jobs, week = [job(10, 60, at=10)], [TWO_DAYS | {"max_total_duration": 120}]
    assert not replan(jobs, [job(10, 20, at=400)], week, now=now).unassigned
    assert replan(jobs, [job(10, 21, at=400)], week, now=now).unassigned


def test_a_worker_on_the_way_home_keeps_the_hours_for_tomorrow():
    jobs = [job(30, 10, at=30), job(10, 10, at=400)]
    plan = replan(jobs, [], [TWO_DAYS | {"max_total_duration": 100}], now=60)
    assert not plan.unassigned and not plan.changes


def test_a_worker_on_the_road_drives_on_where_only_the_way_through_later_jobs_keeps_the_cap():
    travel = {"minutes": [[0, 10, 50], [50, 0, 10], [10, 50, 0]]}
    problem = on_a_line([job(1, at=10), job(2, at=20)], [DAY | {"max_driving": 30}], travel=travel)
    more = problem.replace(jobs=[*problem.jobs, {"id": "c", **job(2)}])
    old = solve(problem.replace(workers=[problem.workers[0].replace(max_driving=None)]))
    assert not solve(more, start=old, now=5).unassigned


def test_a_worker_in_overtime_has_only_what_is_left_of_it():
    jobs, late = [job(10, 100, at=10)], [{"shifts": [[0, 100]], "overtime": 50, "overtime_cost_per_hour": 60}]
    assert replan(jobs, [job(10, 30)], late, now=105).breakdown.overtime == pytest.approx(50)
    assert replan(jobs, [job(10, 31)], late, now=105).unassigned


def test_a_worker_goes_on_when_an_absence_is_over():
    jobs, away = [job(10, 10, at=10), job(10, at=300)], [DAY | {"absences": [[40, 100]]}]
    assert starts(replan(jobs, [job(20, at=(0, 110))], away, now=50))["c"] == 110
    [row] = replan(jobs, [job(20, at=(0, 109))], away, now=50).unassigned
    assert "w1 is absent from 00:40 to 01:40" in row.reason
    assert starts(replan(jobs, [job(10, at=(50, 100))], away, now=50))["c"] == 100


def test_an_open_route_ends_with_its_last_job_if_an_absence_falls_in_the_break_after_it():
    worker = DAY | {"end": None, "breaks": [{"duration": 30, "window": [20, 20]}]}
    jobs = [job(10, 10, at=10), job(10, 10, at=(50, 200))]
    old = solve(on_a_line(jobs, [worker]))
    assert starts(solve(on_a_line(jobs, [worker | {"absences": [[40, 60]]}]), start=old, now=40)) == {"a": 10}


def test_set_up_is_waived_after_the_last_job_at_the_same_place():
    plan = replan([job(10, 30, at=10, setup=5)], [job(10, 10, setup=20)], now=20)
    assert plan.routes[0].stops[-1].start == 65


def test_an_own_setup_holds_for_a_worker_who_is_under_way():
    plan = replan([job(10, 30, at=10)], [job(20, 10, setup=50, setups={"w1": 5})], now=20)
    assert plan.routes[0].stops[-1].start == 85


def test_own_durations_and_preferences_hold_in_a_later_shift_too():
    new = job(10, 500, at=400, durations={"w1": 10, "w2": 10}, preferred_workers=["w1"], preference_cost=50)
    plan = replan([job(10, 30, at=10, workers=["w1"])], [new], [TWO_DAYS, TWO_DAYS | {"start": "10"}], now=20)
    assert served_by(plan)["b"] == "w1" and plan.cost == 40


def test_a_preferred_worker_who_is_off_duty_still_has_a_price():
    problem = on_a_line([job(10, preferred_workers=["w1"], preference_cost=50, outsource_cost=60)], [{}, {}])
    assert solve(problem, start=solve(problem), off_duty=["w1"]).cost == 60


def test_work_done_counts_towards_a_fair_share():
    jobs, rules = [job(10, 60, at=10, workers=["w1"])], {"balance": {"by": "jobs", "cost": 100}}
    old = solve(on_a_line(jobs, [TWO_DAYS] * 2, **rules))
    for now in (30, 250):
        plan = solve(on_a_line([*jobs, job(10)], [TWO_DAYS] * 2, **rules), start=old, now=now)
        assert served_by(plan)["b"] == "w2" and plan.cost == 40


def test_lateness_up_to_the_worst_so_far_adds_nothing_to_that_price():
    jobs, rules = [job(60, 30, at=60, due=0, workers=["w1"])], {"worst_late_cost_per_hour": 600}
    workers = [DAY, DAY | {"start": "60", "fixed_cost": 50}]
    old = solve(on_a_line(jobs, workers, **rules))
    plan = solve(on_a_line([*jobs, job(60, due=70)], workers, **rules), start=old, now=70)
    assert served_by(plan)["b"] == "w1" and plan.cost == 720


def test_a_pinned_job_still_finishes_within_its_window():
    jobs = [job(10, 30, at=(10, 40), finish_in_window=True, durations={"w2": 31})]
    old = solve(on_a_line(jobs, [DAY, DAY | {"start": "9"}]))
    plan = solve(on_a_line(jobs, [DAY, DAY | {"start": "10"}]), start=old, pin_time=True)
    assert served_by(plan) == {"a": "w1"} and starts(plan) == {"a": 10}


def test_a_pin_outranks_every_priority():
    jobs, urgent = [job(40, 60, at=40, priority=-3)], [job(1, 60, at=1, priority=9)]
    assert list(starts(replan(jobs, urgent, now=0))) == ["b"]
    assert list(starts(replan(jobs, urgent, now=0, pin_worker=["a"]))) == ["a"]


def replan_at_random(seed, engine):
    """From a plan that has not heard of the last two jobs."""
    draw, data = random.Random(seed), tiny_firm_data(seed, jobs=7)
    problem = fp.Problem(**data)
    first = fp.Problem(**data | {"jobs": data["jobs"][:5]})
    old = fp.solve(first, RandomInsertion(), seed=seed)
    moments = [minute for route in old.routes for stop in route.stops for minute in (stop.start, stop.end)]
    now = max(0, draw.choice(moments or [100]) + draw.choice([-15, -1, 0, 0, 5, 40]))
    terms = TERMS[seed % len(TERMS)]
    with warnings.catch_warnings():
        warnings.simplefilter("error", fp.InputWarning)
        plan = solve(problem, engine, start=old, now=now, seed=seed, **terms)
    assert_keeps_the_past(old, plan, now)
    kept = firm_oracle.left_out(problem, starts(old)), fp.check(problem, old).cost + 1e-3
    assert firm_oracle.score(problem, plan) <= kept
    if "pin_worker" in terms:
        assert served_by(old).items() <= served_by(plan).items()
    if "pin_time" in terms:
        assert {name: starts(plan).get(name) for name in starts(old)} == pytest.approx(starts(old), abs=2e-3)
    return plan


@pytest.mark.parametrize(("engine", "seeds"), [(RandomInsertion(), 150), ("search", 60), ("cpsat", 12)])
def test_a_replan_is_valid_keeps_the_past_and_is_no_worse_than_the_earlier_plan(engine, seeds):
    assert sum(bool(replan_at_random(seed, engine).changes) for seed in range(seeds)) > seeds / 5
