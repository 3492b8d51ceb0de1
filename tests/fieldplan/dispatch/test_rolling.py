"""A week, from one day to the next."""

import datetime
import json

import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_facts import did, heard, with_news
from tests.fieldplan.dispatch.test_replanning import solve
from tests.support.lines import job, on_a_line, starts

MONDAY, TUESDAY, WEDNESDAY = (datetime.date(2027, 3, day) for day in (1, 2, 3))


def week(jobs, date, days, cap=300):
    worker = {"shifts": [[1440 * day, 1440 * day + 600] for day in range(days)], "max_total_duration": cap}
    return on_a_line(jobs, [worker], start_date=date)


def saved(plan, tmp_path, **without):
    (path := tmp_path / "plan.json").write_text(json.dumps(json.loads(plan.to_json()) | without))
    return path


def test_a_plan_is_shifted_to_the_date_of_the_problem_unless_it_has_none(tmp_path):
    plan = solve(week([job(10, at=1500)], MONDAY, 2))
    tuesday = week([job(10, at=(0, 500))], TUESDAY, 1)
    assert plan.start_date == MONDAY and fp.check(tuesday, plan).ok
    read = fp.read_plan(saved(plan, tmp_path), tuesday)
    assert read.start_date == TUESDAY and starts(read) == {"a": 60}
    assert starts(fp.read_plan(saved(plan, tmp_path, start_date=None), tuesday)) == {"a": 1500}
    pinned = solve(tuesday, start=plan, pin_time=True)
    assert starts(pinned) == {"a": 60} and not pinned.changes


def test_what_was_not_done_is_carried_over_and_the_hours_count():
    problem = week(
        [job(10, 100, at=10), job(10, 50, at=(110, 2000)), job(10, 50, at=(1450, 2000))], MONDAY, 2
    )
    old = solve(problem.replace(jobs=[problem.jobs[0], problem.jobs[1].replace(windows=[(110, 110)])]))
    plan, said = heard(with_news(problem, a=did(10, 110)), start=old, now="day 2 00:00")
    assert starts(plan)["b"] >= 1450 and not plan.unassigned and "carried over: b" in said
    assert len(heard(with_news(problem, a=did(10, 190)), start=old, now=1440)[0].unassigned) == 1


def test_a_day_of_which_only_the_exceptions_are_told_went_as_planned():
    problem = week([job(10, 10, at=minute) for minute in (10, 50, 90)], MONDAY, 2)
    plan, _ = heard(with_news(problem, b=did(55, 70)), start=solve(problem), now=1440)
    assert starts(plan) == {"a": 10, "b": 55, "c": 90}


@pytest.mark.parametrize(("minutes", "fits"), [(160, True), (161, False)])
@pytest.mark.parametrize("terms", [{}, {"now": 0}])
def test_the_hours_count_when_the_rows_are_dropped_and_the_date_has_moved(minutes, fits, terms, tmp_path):
    monday = solve(week([job(10, 100, at=10)], MONDAY, 3))
    tuesday = solve(week([], TUESDAY, 2), start=monday, **terms)
    wednesday = week([job(10, minutes, id="b")], WEDNESDAY, 1)
    plan = solve(wednesday, start=fp.read_plan(saved(tuesday, tmp_path), wednesday), **terms)
    assert [own.minutes for own in plan.worked] == [120] and bool(plan.routes) == fits
    careless = solve(wednesday).model_copy(update={"worked": plan.worked})
    assert fp.check(wednesday, careless).ok == fits


def test_the_hours_count_when_the_rows_are_dropped_and_the_date_stays():
    monday = solve(week([job(10, 100, at=10)], MONDAY, 2))
    assert solve(week([job(10, 161, id="b")], MONDAY, 2), start=monday, now=1440).unassigned


def test_last_weeks_hours_do_not_count():
    old = solve(week([job(10, 100, at=10)], MONDAY, 5))
    plan = solve(week([job(10, 280, id="b")], MONDAY + datetime.timedelta(7), 5), start=old, now=0)
    assert not plan.worked and not plan.unassigned


def test_a_job_left_on_the_sheet_when_the_date_moves_is_planned_again():
    old = solve(week([job(10, 100, at=10), job(10, 20, at=110)], MONDAY, 2))
    plan, said = heard(week([job(10, 20, id="b")], TUESDAY, 1), start=old, now=100)
    assert starts(plan) == {"b": 110} and "carried over: b" in said
    assert [own.minutes for own in plan.worked] == [120]


def test_a_route_keeps_its_hours_when_only_some_of_its_rows_are_dropped():
    problem = week([job(10, 50, at=minute) for minute in (10, 60, 110)], MONDAY, 2)
    left = problem.replace(jobs=[problem.jobs[1].replace(**did(60, 110))])
    plan, _ = heard(left, start=solve(problem), now=1440)
    assert plan.routes[0].totals.paid_minutes == 170


def test_a_worker_who_has_really_worked_too_long_gets_no_more():
    problem = week([job(10, 50) | did(10, 400), job(10)], MONDAY, 2)
    plan, said = heard(problem, now=1440)
    assert "110 over the limit" in said and "more than max_total_duration" in plan.unassigned[0].reason
