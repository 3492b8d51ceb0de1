"""The firms' rules under the headers, and with the cells, that dispatchers write."""

import datetime

import pytest

from instances.read import read_described
from instances.tables import vocabulary
from instances.tables.columns import rule_column
from instances.tables.columns.fields import RULE_FIELDS, RULE_SECTIONS, RULE_TERMS, WEAK_TERMS
from tests.support.tables import as_csv, clock, heard, one_row, read_tables, refused

WORKERS = "id,lat,lon,shifts\nvan-1,52,5,08:00-17:00\nvan-2,52,5,08:00-17:00"


def column(header, *cells, **others):
    rows = ([f"r{n}", 52, 5, cell, *others.values()] for n, cell in enumerate(cells))
    return as_csv(["id", "lat", "lon", header, *others], *rows)


def jobs(folder, header, *cells, workers=WORKERS, **others):
    table = column(header, *cells, duration=30, **others)
    problem, warned = heard(read_tables, folder, jobs=table, workers=workers)
    return problem.jobs, warned


def worker(folder, columns, **tables):
    problem, warned = heard(read_tables, folder, workers=one_row({"shifts": "8-17"} | columns), **tables)
    return problem.workers[0], warned


@pytest.mark.parametrize(
    ("header", "cells", "levels"),
    [
        ("Urgency", "High; low; ; Normal; URGENT; Emergency", [1, -1, 0, 0, 2, 3]),
        ("Priority", "P1; p2; P3 - Routine; P4", [2, 1, 0, -1]),
        ("Priority", "A; B; C", [2, 1, 0]),
        ("Priority", "H; M; L", [1, 0, -1]),
        ("Job priority", "1 - Critical; 2 - High; 3 - Moderate; Low (4)", [3, 1, 0, -1]),
        ("Urgent?", "yes; no; ", [1, 0, 0]),
        ("Priority (1 = highest)", "1; 3; 2; ", [3, 1, 2, 0]),
        ("Urgency (5=high)", "1; 5", [1, 5]),
        ("Prio (1 = hoch)", "1; 2", [2, 1]),
        ("priority", "10; -1; high", [10, -1, 1]),
        ("Dringlichkeit", "hoch; mittel; niedrig", [1, 0, -1]),
        ("Priorité", "Élevée; Normale; Basse", [1, 0, -1]),
        ("Prioriteit", "spoed; laag", [2, -1]),
        ("Prioridad", "A; M; B", [1, 0, -1]),
    ],
)
def test_priorities_in_words_and_codes(tmp_path, header, cells, levels):
    found, warned = jobs(tmp_path, header, *cells.split("; "))
    assert ([job.priority for job in found], warned) == (levels, "")
    assert not any(job.details for job in found)


@pytest.mark.parametrize(
    ("header", "levels", "warning"),
    [
        ("priority", [1, 2, 3], "so 3 goes first"),
        ("Priority", [1, 2, 3], "so 3 goes first"),
        ("Urgency", [0, 0, 0], "is 1 the most urgent or the least?"),
    ],
)
def test_numbers_that_could_run_either_way_are_never_read_silently(tmp_path, header, levels, warning):
    found, warned = jobs(tmp_path, header, 1, 2, 3)
    assert [job.priority for job in found] == levels
    assert warning in warned and "priority (1 = highest)" in warned


@pytest.mark.parametrize(
    ("header", "cell", "due"),
    [
        ("SLA", "14:00", 2280),
        ("Deadline", "by 2pm", 2280),
        ("Due date", "2027-03-03", 3 * 1440),
        ("Due date", "2027-03-03 00:00:00", 3 * 1440),
        ("Due date", "46449", 3 * 1440),
        ("SLA", "46447.41667", 600),
        ("SLA due", "2027-03-01T09:30:00", 570),
        ("Respond by", "13/03/2027 10:00", 12 * 1440 + 600),
        ("Fällig bis", "02.03.2027 12:00", 2160),
        ("Échéance", "14h", 2280),
        ("due (min)", "600", 600),
    ],
)
def test_a_due_is_a_time_on_the_jobs_day_or_has_its_own(tmp_path, header, cell, due):
    table = column(header, cell, duration=30, date="2027-03-02", late_cost_per_hour=20)
    problem, warned = heard(read_tables, tmp_path, jobs=table, settings="start_date,2027-03-01")
    assert (problem.jobs[0].due, clock(problem.jobs[0].windows), warned) == (due, "d2 00:00-24:00", "")
    assert clock(problem.workers[0].shifts) == "d2 08:00-17:00"


def test_an_overdue_job_does_not_move_day_one(tmp_path):
    table = column("Deadline", "2027-02-10", duration=30, date="2027-03-01", late_cost_per_hour=20)
    problem, warned = heard(read_tables, tmp_path, jobs=table)
    assert (problem.start_date, problem.jobs[0].due) == (datetime.date(2027, 3, 1), 0)
    assert "lies before day one" in warned and problem.jobs[0].details == {"Deadline": "2027-02-10"}


def test_dues_tell_day_one_only_where_that_changes_nothing_else(tmp_path):
    dates = "2027-03-03 10:00", "2027-03-04 10:00"
    found, warned = jobs(tmp_path, "SLA", *dates, late_cost_per_hour=20)
    assert [job.due for job in found] == [600, 2040] and "day one is taken to be 2027-03-03" in warned
    found, warned = jobs(tmp_path, "SLA", *dates)
    assert (found[0].due, found[0].details) == (None, {"SLA": dates[0]})
    assert "nothing says which day is planned" in warned


def test_a_due_in_the_small_hours_is_in_the_night_shift(tmp_path):
    nights = "id,lat,lon,shifts\nw,52,5,22:00-06:00"
    found, warned = jobs(tmp_path, "SLA", "02:00", "23:00", workers=nights, late_cost_per_hour=20)
    assert ([job.due for job in found], warned) == ([1560, 1380], "")


@pytest.mark.parametrize("header", ["Due", "Due date", "Deadline", "Due time"])
def test_a_due_beside_an_earliest_start_still_ends_the_window(tmp_path, header):
    ([job], warned) = jobs(tmp_path, header, "12:00", earliest="09:00")
    assert (clock(job.windows), job.due, warned) == ("09:00-12:00", None, "")


def test_the_key_itself_a_price_or_another_end_makes_it_soft(tmp_path):
    for header, others in (("due", {}), ("Deadline", {"Late cost per hour": 20})):
        ([job], _) = jobs(tmp_path, header, "12:00", earliest="09:00", **others)
        assert (clock(job.windows), job.due) == ("09:00-", 720)
    ([job], _) = jobs(tmp_path, "Deadline", "12:00", earliest="09:00", latest="15:00")
    assert (clock(job.windows), job.due) == ("09:00-15:00", 720)


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Late penalty (€/h)", "30", "late_cost_per_hour", 30),
        ("Verspätungskosten pro Stunde", "12,50", "late_cost_per_hour", 12.5),
        ("Finish within window", "Y", "finish_in_window", True),
        ("Set-up time", "10", "setup", 10),
        ("Setup (s)", "600", "setup", 10),
        ("Rüstzeit", "0:15", "setup", 15),
        ("Setup s", "600", "setup", 10),
        ("setups", "van-1:0; van-2:15", "setups", {"van-1": 0, "van-2": 15}),
        ("Set-up time per worker", "van-2 1h", "setups", {"van-2": 60}),
        ("Duration per worker", "VAN-1: 45; van-2 1:30", "durations", {"van-1": 45, "van-2": 90}),
        ("Duration (van-2)", "1h", "durations", {"van-2": 60}),
        ("Duration van-1", "20", "durations", {"van-1": 20}),
        ("Preferred engineer", "Van-2", "preferred_workers", ("van-2",)),
        ("Technicien habituel", "van-1, van-2", "preferred_workers", ("van-1", "van-2")),
        ("Continuity cost", "£25", "preference_cost", 25),
    ],
)
def test_the_other_rules_of_a_job(tmp_path, header, cell, key, value):
    ([job], _) = jobs(tmp_path, header, cell)
    assert (getattr(job, key), job.duration, job.workers, job.details) == (value, 30, None, {})


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Max km", "200", "max_km", 200),
        ("Max miles per day", "100", "max_km", 160.9344),
        ("Max distance", "100 mi", "max_km", 160.9344),
        ("Max distance (m)", "80000", "max_km", 80),
        ("Max driving hours", "4.5", "max_driving", 270),
        ("Max. Lenkzeit (Std)", "9", "max_driving", 540),
        ("max_driving", "240", "max_driving", 240),
        ("Max stops", "12", "max_jobs", 12),
        ("Nb max d'interventions", "6", "max_jobs", 6),
        ("Max hours per week", "38", "max_total_duration", 2280),
        ("Max hours (weekly)", "37:30", "max_total_duration", 2250),
        ("Wochenstunden", "38,5", "max_total_duration", 2310),
        ("Horas semanales", "40", "max_total_duration", 2400),
        ("Max overtime (h)", "2", "overtime", 120),
        ("Overtime", "90", "overtime", 90),
        ("Overuren", "1", "overtime", 60),
        ("Overtime allowed", "no", "overtime", 0),
        ("Training", "09:00-11:00", "absences", ((540, 660),)),
        ("Unavailable", "1-2:30", "absences", ((780, 870),)),
        ("absences", "09:00-09:30; 13:00-14:00", "absences", ((540, 570), (780, 840))),
    ],
)
def test_the_rules_of_a_worker(tmp_path, header, cell, key, value):
    van, warned = worker(tmp_path, {header: cell})
    assert (getattr(van, key), clock(van.shifts), van.details, warned) == (value, "08:00-17:00", {}, "")


def test_small_numbers_without_a_unit_are_hours_with_a_warning(tmp_path):
    van, warned = worker(tmp_path, {"Max drive time": 6})
    assert van.max_driving == 360 and "6 is read as hours" in warned


def test_overtime_that_looks_like_a_timesheets_is_warned_of(tmp_path):
    assert "each route may run past its shift, such as 750" in worker(tmp_path, {"Überstunden": "12,5"})[1]


@pytest.mark.parametrize(
    ("header", "cell", "is_warned"),
    [
        ("overtime_cost_per_hour", "20", False),
        ("Overtime premium", "50%", False),
        ("Überstundenzuschlag (%)", "50", False),
        ("Overtime rate", "x1.5", False),
        ("Overtime rate", "150%", False),
        ("Overtime rate", "20", False),
        ("Overtime multiplier", "1.5", False),
        ("Overtime rate", "1.5", True),
        ("Hourly rate (overtime)", "$60", True),
    ],
)
def test_an_overtime_rate_comes_to_what_is_on_top_of_the_wage(tmp_path, header, cell, is_warned):
    van, warned = worker(tmp_path, {"Hourly rate": 40, "overtime": 60, header: cell})
    assert (van.cost_per_hour, van.overtime_cost_per_hour, bool(warned)) == (40, 20, is_warned)


def test_weekly_hours_over_more_than_a_week_are_warned_of(tmp_path):
    for last, is_warned in (("07", False), ("08", True)):
        shifts = f"2027-03-01 08:00-17:00; 2027-03-{last} 08:00-17:00"
        van, warned = worker(tmp_path, {"shifts": shifts, "Max hours per week": 38})
        assert (van.max_total_duration, "span more than a week" in warned) == (2280, is_warned)


def test_absences_leave_the_shift_whole_and_time_off_cuts_it(tmp_path):
    days = {"shifts": "2027-03-01 08:00-17:00; 2027-03-02 08:00-17:00"}
    van, _ = worker(tmp_path, days | {"Absences": "12:00-12:30; 2027-03-02 14:00-15:00"})
    assert clock(van.shifts) == "08:00-17:00 d2 08:00-17:00"
    assert clock(van.absences) == "12:00-12:30 d2 12:00-12:30 d2 14:00-15:00"
    van, _ = worker(tmp_path, days | {"Time off": "2027-03-02 14:00-15:00"})
    assert (clock(van.shifts), van.absences) == ("08:00-17:00 d2 08:00-14:00 d2 15:00-17:00", ())
    van, _ = worker(tmp_path, days | {"Absences": "2027-03-02"})
    assert (clock(van.shifts), van.absences) == ("08:00-17:00", ())


def test_hours_among_days_off_make_them_all_absences(tmp_path):
    workers = column("Unavailable", "2027-03-01", "13:00-14:00", "sick", shift="2027-03-01 08:00-17:00")
    found = read_tables(tmp_path, workers=workers).workers
    assert [clock(van.absences) for van in found] == ["00:00-24:00", "13:00-14:00", "00:00-24:00"]


@pytest.mark.parametrize("odd", ["ASAP", "2027-02-01"])
def test_a_deadline_that_cannot_end_its_window_is_soft(tmp_path, odd):
    found, _ = jobs(tmp_path, "Deadline", "2027-03-01 12:00", odd, earliest="2027-03-01 09:00")
    assert (clock(found[0].windows), found[0].due) == ("09:00-", 720)


def test_in_a_rota_an_absence_is_on_its_rows_day(tmp_path):
    rota = "id,date,shift,Meetings\nvan-1,2027-03-01,8-17,\nvan-1,2027-03-02,8-17,10:00-11:00"
    (van,) = read_tables(tmp_path, rota=rota).workers
    assert (clock(van.absences), van.details) == ("d2 10:00-11:00", {})


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Priority", "Gold"),
        ("priority", "Gold"),
        ("SLA", "4h"),
        ("SLA (hours)", "24"),
        ("Deadline", "03/04/2027"),
        ("Deadline", "30"),
        ("due", "soon"),
        ("Due date", "#N/A"),
        ("Set-up", "yes"),
        ("Preferred technician", "a subcontractor"),
        ("durations", "45"),
        ("Set-ups", "3"),
    ],
)
def test_a_column_of_jobs_that_cannot_be_the_rule_stays_a_detail(tmp_path, header, cell):
    ([job], warned) = jobs(tmp_path, header, cell)
    assert job.to_dict().keys() <= {"id", "place", "duration", "details"}
    assert job.details == ({} if cell[0] == "#" else {header: cell})
    assert f"row 2, column {header}: " in warned and "kept as a detail" in warned


@pytest.mark.parametrize(
    "columns",
    [
        {"Overtime": "yes"},
        {"Overtime rate": "1.5"},
        {"Max km": "-1"},
        {"Max km": "0"},
        {"Max km (per week)": "900"},
        {"Weekly hours": "38", "count": "3"},
        {"Vehicle type": "van"},
        {"profile": "senior"},
        {"Speed": "1.2"},
        {"Unavailable": "17:00-02:00 or so"},
    ],
    ids=str,
)
def test_a_column_of_workers_that_cannot_be_the_rule_stays_a_detail(tmp_path, columns):
    van, warned = worker(tmp_path, columns)
    header = next(iter(columns))
    assert van.to_dict().keys() <= {"id", "start", "shifts", "count", "details"}
    assert van.details == {header: columns[header]} and f"row 2, column {header}: " in warned


@pytest.mark.parametrize("cell", ["yes", "Manual handling", "2026-01-05 - 2028-01-05"])
def test_training_without_hours_is_no_absence(tmp_path, cell):
    van, warned = worker(tmp_path, {"Training": cell})
    assert (van.absences, van.details, warned) == ((), {"Training": cell}, "")


@pytest.mark.parametrize("header", ["Absent", "Absences", "Unavailable", "Leave"])
@pytest.mark.parametrize("odd", ["03/04/2027", "#N/A", "2027-02-30", "2027-03-05 - 2027-03-01"])
def test_an_odd_cell_among_days_off_is_warned_of_and_the_others_hold(tmp_path, header, odd):
    workers = column(header, odd, "2027-03-01", shift="2027-03-01 08:00-17:00")
    problem, warned = heard(read_tables, tmp_path, workers=workers)
    assert [van.count for van in problem.workers] == [1, 0]
    assert problem.workers[0].details == ({} if odd[0] == "#" else {header: odd})
    assert f"row 2, column {header}: " in warned and "is not applied" in warned


def test_a_column_of_vehicles_that_names_the_profiles_is_not_the_id(tmp_path):
    workers = "Courier,lat,lon,Vehicle\nc1,52,5,Bike\nc2,52,5,van"
    problem = read_tables(tmp_path, workers=workers, profiles="profile,speed_kmh\nbike,15\nvan,30")
    assert [(van.id, van.profile) for van in problem.workers] == [("c1", "bike"), ("c2", "van")]


def test_a_setting_prices_the_jobs_that_have_no_price_of_their_own(tmp_path):
    table = "id,lat,lon,duration,SLA,Late cost per hour,Regular carer\n"
    table += "a,52,5,30,10:00,,van-1\nb,52,5,30,11:00,0,\nc,52,5,30,,,"
    settings = "Late penalty per hour,€50\npreference_cost,15"
    problem, warned = heard(read_tables, tmp_path, jobs=table, workers=WORKERS, settings=settings)
    assert [(job.late_cost_per_hour, job.preference_cost) for job in problem.jobs] == [
        (50, 15),
        (0, 0),
        (0, 0),
    ]
    assert warned == ""


def test_one_odd_cell_stays_a_detail_and_the_layout_names_the_rule(tmp_path):
    found, warned = jobs(tmp_path, "Deadline", "12:00", "ASAP", late_cost_per_hour=20)
    assert [(job.due, job.details) for job in found] == [(720, {}), (None, {"Deadline": "ASAP"})]
    assert "row 3, column Deadline: 'ASAP' is not a time" in warned
    assert ("Deadline", "due") in heard(read_described, tmp_path)[0][1][0].columns


def test_a_file_of_columns_names_a_rule_or_keeps_it_out(tmp_path):
    columns = [("jobs", "Termin", "due"), ("jobs", "Rang", "priority (1 = highest)"), ("", "SLA", "details")]
    table = column("Rang", 1, 2, Termin="12:00", SLA="13:00", earliest="09:00")
    found = heard(read_tables, tmp_path, {"columns": columns}, jobs=table)[0].jobs
    assert [(job.priority, job.due, job.details) for job in found] == [
        (n, 720, {"SLA": "13:00"}) for n in (2, 1)
    ]
    (message,) = refused(read_tables, tmp_path, {"columns": columns[:1]}, jobs=column("Termin", "soon"))
    assert "row 2, column Termin: 'soon' is not a time" in message


@pytest.mark.parametrize(
    ("rows", "by"),
    [
        ("balance,20 per hour", "minutes"),
        ("Fairness,€20/job", "jobs"),
        ("balance,jobs: 20", "jobs"),
        ("Balance by,hours\nBalance cost,20", "minutes"),
        ("Ausgleich,20 pro Auftrag", "jobs"),
    ],
)
def test_the_settings_of_the_whole_plan(tmp_path, rows, by):
    problem = heard(read_tables, tmp_path, settings=f"setting,value\nWorst lateness cost,€90/h\n{rows}")[0]
    assert (problem.worst_late_cost_per_hour, problem.balance.by, problem.balance.cost) == (90, by, 20)


@pytest.mark.parametrize("kind", RULE_SECTIONS)
def test_the_vocabulary_lists_only_rules_that_can_be_read(kind):
    terms = vocabulary.terms(RULE_SECTIONS[kind])
    assert {RULE_TERMS.get(term, term) for term in terms} <= RULE_FIELDS
    columns = (rule_column(kind, 0, name) for name in vocabulary.names("others"))
    assert [own.header for own in columns if own and own.term not in (*WEAK_TERMS, "job_status")] == []
