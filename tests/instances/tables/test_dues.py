"""Dues on weekdays and after the time of logging, and the days that they add to the plan."""

import datetime

import pytest

from tests.support.tables import as_csv, clock, heard, read_tables

MONDAY = datetime.date(2027, 3, 1)
START = f"start_date,{MONDAY}"
TUESDAY_WINDOW = "2027-03-02 09:00-12:00"


def read(folder, header, *rows, shift="08:00-16:00", price=20, settings=""):
    jobs = as_csv(
        ["id", "lat", "lon", "duration", "late_cost_per_hour", *header],
        *([f"j{n}", 52, 5, 30, price, *row] for n, row in enumerate(rows)),
    )
    more = {"settings": settings} if settings else {}
    return heard(read_tables, folder, jobs=jobs, workers=f"id,lat,lon,shift\nw,52,5,{shift}", **more)


def days(problem):
    return [int(start // 1440) for start, _ in problem.workers[0].shifts]


@pytest.mark.parametrize(
    ("shift", "due", "planned"),
    [
        ("Mon-Tue 08:00-16:00", "2027-03-01 10:00", [0, 1]),
        ("Mon-Tue 08:00-16:00", "Mon 10:00", [0, 1]),
        ("Mon-Tue 08:00-16:00", "2027-02-01 10:00", [0, 1]),
        ("08:00-16:00", "2027-03-01 10:00", [0, 1]),
        ("Mon-Fri 08:00-16:00", "2027-03-04", [0, 1, 2, 3]),
        ("Mon-Fri 08:00-16:00", "2027-04-01", [1]),
        ("2027-03-02 08:00-16:00", "2027-03-01 10:00", [1]),
    ],
)
def test_a_priced_due_counts_towards_the_days(tmp_path, shift, due, planned):
    rows = [due, ""], ["", TUESDAY_WINDOW]
    assert days(read(tmp_path, ["SLA", "window"], *rows, shift=shift, settings=START)[0]) == planned
    assert days(read(tmp_path, ["SLA", "window"], *rows, shift=shift, settings=START, price="")[0]) == [1]


@pytest.mark.parametrize("setting", ["worst_late_cost_per_hour", "late_cost_per_hour"])
def test_a_price_in_the_settings_counts_too(tmp_path, setting):
    rows, settings = (["2027-03-01 10:00", ""], ["", TUESDAY_WINDOW]), f"{START}\n{setting},50"
    problem, warned = read(
        tmp_path, ["SLA", "window"], *rows, shift="Mon-Tue 8-16", price="", settings=settings
    )
    assert (days(problem), warned) == ([0, 1], "")


def test_a_later_due_leaves_a_plan_for_one_day_as_it_is(tmp_path):
    problem, warned = read(tmp_path, ["SLA", "window"], ["2027-03-03", ""], ["", "9-12"], settings=START)
    assert (days(problem), clock(problem.jobs[1].windows), warned) == ([0], "09:00-12:00", "")


@pytest.mark.parametrize(
    ("shift", "due", "logged", "moves"),
    [
        ("Mon-Fri 8-16", "2027-03-01 10:00", "", True),
        ("Mon-Fri 8-16", "2027-02-26 10:00", "", False),
        ("Tue-Fri 8-16", "2027-03-01 10:00", "", False),
        ("8-16", "2027-03-01 10:00", "", False),
        ("Mon-Fri 8-16", "2027-03-01 10:00", "2027-03-02 07:00", False),
    ],
)
def test_a_due_moves_day_one_only_to_a_day_of_work_in_the_same_week(tmp_path, shift, due, logged, moves):
    rows = [due, "", ""], ["", TUESDAY_WINDOW, logged]
    problem, warned = read(tmp_path, ["SLA", "window", "Logged"], *rows, shift=shift)
    found = problem.start_date.day, days(problem), problem.jobs[0].due
    assert found == ((1, [0, 1], 600) if moves else (2, [0], 0))
    assert ("day one is taken to be 2027-03-01" if moves else "lies before day one") in warned


@pytest.mark.parametrize("shift", ["8-16", "Mon-Fri 8-16"])
def test_a_due_that_is_long_past_is_overdue_and_not_day_one(tmp_path, shift):
    dues = "2027-02-03 10:00", "2027-03-01 10:00", "2027-03-02 10:00", "2027-04-20 10:00"
    problem, warned = read(tmp_path, ["SLA"], *([due] for due in dues), shift=shift)
    assert (problem.start_date, [job.due for job in problem.jobs[:3]]) == (MONDAY, [0, 600, 2040])
    assert "day one is taken to be 2027-03-01" in warned


@pytest.mark.parametrize(("newest", "day"), [("2027-03-01 07:00", 1), ("2027-03-01 16:00", 3)])
def test_day_one_is_not_before_the_newest_job_was_logged(tmp_path, newest, day):
    problem, _ = read(tmp_path, ["Logged", "SLA"], ["2027-02-26 09:00", "4h"], [newest, "48h"])
    assert (problem.start_date, problem.jobs[0].due) == (datetime.date(2027, 3, day), 0)


@pytest.mark.parametrize(
    ("cell", "due"),
    [("Mon 08:30", 510), ("by Tuesday at 2pm", 2280), ("Di 9 Uhr", 1980), ("Tue", 2880), ("14:00 Tue", 2280)],
)
@pytest.mark.parametrize("header", ["due", "Deadline"])
def test_a_due_on_a_weekday(tmp_path, header, cell, due):
    for settings in ("", START):
        problem, _ = read(tmp_path, [header], [cell], shift="Mon-Fri 8-16", settings=settings)
        assert problem.jobs[0].due == due


def test_a_weekday_is_in_the_jobs_week_or_else_after_day_one(tmp_path):
    problem, warned = read(tmp_path, ["due"], ["Mon 10:00"])
    assert problem.jobs[0].due is None and "nothing says which day is planned" in warned
    problem, warned = read(tmp_path, ["due", "date"], ["Wed 10:00", "2027-03-09"], settings=START)
    assert (problem.jobs[0].due, warned) == (9 * 1440 + 600, "")
    problem, warned = read(tmp_path, ["due"], ["Mon 10:00"], settings="start_date,2027-03-03")
    assert problem.jobs[0].due == 5 * 1440 + 600 and "the Monday after day one" in warned


@pytest.mark.parametrize(
    ("columns", "due"),
    [
        ({"Logged": "2027-03-01 06:30", "SLA": "4h"}, 630),
        ({"Created on": "28/02/2027 22:00", "SLA (hours)": "12"}, 600),
        ({"Reported": "2027-03-01T06:30:00", "Response time": "1h 30m"}, 480),
        ({"Opened": "46447.25", "SLA": "4:00"}, 600),
        ({"Logged": "2027-03-01 06:30", "SLA": "14:00"}, 840),
        ({"Time logged": "06:30", "Date logged": "2027-03-01", "SLA": "90 min"}, 480),
        ({"Date raised": "2027-02-28", "SLA": "2 days"}, 2880),
        ({"Gemeldet am": "01.03.2027 06:30", "Reaktionszeit": "2,5 Std."}, 540),
    ],
    ids=str,
)
def test_an_sla_counts_from_the_time_of_logging(tmp_path, columns, due):
    problem, warned = read(tmp_path, columns, columns.values(), settings=START)
    assert (problem.jobs[0].due, problem.jobs[0].windows, warned) == (due, (), "")


@pytest.mark.parametrize(
    "columns",
    [
        {"SLA": "4h", "Logged": "2027-03-01"},
        {"SLA": "4h", "Logged": "03/04/2027 08:00"},
        {"SLA": "4h", "Logged": "yes"},
        {"SLA": "4h", "Logged": "2027-03-01 06:30", "Reported": "2027-03-01 05:00"},
        {"SLA": "24h", "Logged": "06:30"},
        {"SLA": "4", "Logged": "2027-03-01 06:30"},
        {"SLA": "2 working days", "Logged": "2027-03-01 06:30"},
        {"SLA (business hours)": "4", "Logged": "2027-03-01 06:30"},
        {"SLA (business hours)": "4h", "Logged": "2027-03-01 06:30"},
        {"SLA": "4 days", "Logged": "9999-12-31 06:30"},
    ],
    ids=str,
)
def test_an_sla_that_is_not_sure_stays_a_detail(tmp_path, columns):
    problem, warned = read(tmp_path, columns, columns.values(), settings=START)
    assert (problem.jobs[0].due, problem.jobs[0].details) == (None, columns)
    assert "not applied as due" in warned


def test_a_time_of_logging_without_a_date_is_warned_of(tmp_path):
    problem, warned = read(tmp_path, ["Logged", "SLA"], ["07:15", "4h"])
    assert problem.jobs[0].due == 675 and "on the job's first day" in warned


@pytest.mark.parametrize(
    ("price", "settings", "window", "due"),
    [("", "", "09:00-12:00", None), (20, "", "09:00-", 720), ("", "late_cost_per_hour,20", "09:00-", 720)],
)
def test_deliver_by_is_soft_where_lateness_has_a_price(tmp_path, price, settings, window, due):
    problem, warned = read(
        tmp_path, ["earliest", "Deliver by"], ["09:00", "12:00"], price=price, settings=settings
    )
    assert (clock(problem.jobs[0].windows), problem.jobs[0].due, warned) == (window, due, "")
