"""Lateness, overtime, absences, priorities and fair shares in the text, the tables and the day sheets."""

import csv
import re

import pandas as pd
import pytest

import fieldplan as fp
from fieldplan.outputs.overview import overview
from fieldplan.outputs.text import plan_text
from tests.fieldplan.cases import line, quick
from tests.fieldplan.outputs.firm_day import by_hand, firm_day, route, tour
from tests.fieldplan.outputs.pages import words

pytestmark = pytest.mark.filterwarnings("ignore:the problem has no start_date")
ADDED = ["priority", "due", "late_minutes", "overtime_minutes", "absent"]


def squeezed(text):
    return [" ".join(row.split()) for row in text.splitlines()]


def test_the_text_tells_of_each_rule():
    assert {
        "van: 2 jobs, 100.0 km, 4 h 20 paid, cost 150.00, 1 late, 20 min overtime",
        "08:30-09:00 j1 p30 due 08:40",
        "09:10-10:10 absent",
        "10:20-11:30 j2 p50 due 09:40, 40 min late",
        "urgent priority 2 No room.",
        "van 1 h 30 50 min 40 min",
        "away 0 min 50 min",
        "Late: 1 job, by 40 min",
        "Overtime: 20 min on 1 route",
        "Preferences 7.00",
    } <= set(squeezed(str(firm_day())))


def test_the_short_text_keeps_lateness_and_overtime():
    plan = firm_day()
    assert squeezed(plan_text(plan, plan.problem, every_stop=False))[0].endswith("1 late, 20 min overtime")


def test_seconds_of_lateness_are_not_shown_as_none():
    stops = ("start", "p0", 480, 480), ("j1", "p1", 490, 520), ("end", "p0", 530, 530)
    assert "due 08:10, under 1 min late" in str(by_hand(line(1, job={"due": 489.8}), route("w", *stops)))
    assert "Late: none" in str(by_hand(line(1, job={"due": 490}), route("w", *stops)))


def test_the_rules_columns_come_after_all_but_those_to_fill_in(tmp_path):
    firm_day().save(tmp_path / "firm.csv")
    quick(line()).save(tmp_path / "plain.csv")
    rows, plain = (
        list(csv.reader((tmp_path / name).read_text().splitlines())) for name in ("firm.csv", "plain.csv")
    )
    assert rows[0] == plain[0][:-5] + ADDED + plain[0][-5:]
    assert rows[3][-10:-5] == ["0", "09:40", "40.0", "", "09:10-10:10"]
    assert rows[4][-10:-5] == ["", "", "", "20.0", ""]
    assert rows[-1][-10:-5] == ["2", "10:00", "", "", ""]


def test_the_frame_has_them_as_numbers_and_drives_by_profile():
    frame = firm_day().to_frame()
    assert frame[["late_minutes", "overtime_minutes", "priority"]].sum().tolist() == [40, 20, 1]
    assert frame[frame.worker == "bike"].drive_minutes.tolist() == [0, 40, 40]


def test_the_workbook_adds_up_routes_and_lists_shares(tmp_path):
    firm_day().save(tmp_path / "plan.xlsx")
    book = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    assert list(book["Stops"])[-10:-5] == ADDED
    assert book["Routes"][["late_minutes", "overtime_minutes"]].to_numpy().tolist() == [[40, 20], [0, 0]]
    assert book["Left out"].priority.tolist() == [-1, 2]
    shares = book["Fair shares"].drop(columns="route").to_numpy().tolist()
    assert shares == [["van", 90, 50, 40], ["bike", 30, 50, 0], ["away", 0, 50, 0]]
    summary = dict(book["Summary"].to_numpy())
    assert [summary[part] for part in ("Lateness", "Overtime", "Preferences", "Balance")] == [40, 10, 7, 4]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_with_these_columns_reads_back(tmp_path, suffix):
    plan = firm_day()
    plan.save(tmp_path / f"plan{suffix}")
    verdict = fp.check(plan.problem, fp.read_plan(tmp_path / f"plan{suffix}", plan.problem))
    assert verdict.ok and verdict.cost == plan.cost


def test_a_detail_makes_way_only_for_a_column_that_is_there():
    plan = quick(line(1, job={"details": {"due": "soon", "Priority": "high"}}))
    assert list(plan.to_frame())[-2:] == ["due", "Priority"]
    plan.problem = plan.problem.replace(jobs=[plan.problem.jobs[0].replace(due=600)])
    cells = plan.to_frame().iloc[1, -4:].to_dict()
    assert cells == {"due (detail)": "soon", "Priority": "high", "due": "10:00", "late_minutes": 0}


def test_a_plain_problem_hears_nothing_of_the_rules(tmp_path):
    plan = quick(line())
    plan.save(tmp_path / "plan.xlsx")
    plan.save(tmp_path / "plan.html")
    book = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="openpyxl")
    page = words(tmp_path / "plan.html").partition('"use strict"')[0]
    everything = " ".join([str(plan), page, *book, *(sheet.to_csv() for sheet in book.values())])
    assert not re.search(r"(?i)late|overtime|absen|priority|fair|balance|nights|\bdue", everything)


def test_a_sheet_pauses_the_drive_for_an_absence(tmp_path):
    firm_day().save_sheets(tmp_path)
    van = words(tmp_path / "van_day-1.html")
    assert "Drive 10 min, 10 km 09:10–10:10 Absent, 1 h 00 Drive 10 min, 10 km 2 10:20–11:30" in van
    assert "30 min With 10 min set-up Due 08:40 j1" in van and "Due 09:40 40 min late" in van
    assert "20 min overtime from 12:00" in van
    bike = words(tmp_path / "bike_day-1.html")
    assert "08:00–09:00 Absent, 1 h 00 09:00 Start at p0 Drive 40 min, 10 km" in bike


def test_a_tour_shares_absence_and_overtime_among_its_days(tmp_path):
    plan = tour()
    plan.save_sheets(tmp_path)
    first, second = (words(tmp_path / f"w_day-{day}.html") for day in (1, 2))
    assert "Drive 20 min, 20 km 16:40–17:00 Absent, 20 min 17:00 Night" in first
    assert "08:00–08:30 Absent, 30 min Drive 40 min, 40 km 09:10 End" in second
    assert "30 min overtime from 16:30" in first and "1 h 10 overtime from 08:00" in second
    assert fp.check(plan.problem, plan).routes[0].overtime == 30 + 70


def test_a_sheet_shows_set_up_only_where_it_is_owed(tmp_path):
    job = {"place": "p1", "setup": 5, "windows": [[480, 600]], "finish_in_window": True}
    stops = ("j1", "p1", 490, 525), ("j2", "p1", 525, 555), ("end", "p0", 565, 565)
    by_hand(line(2, job=job), route("w", ("start", "p0", 480, 480), *stops)).save_sheets(tmp_path)
    sheet = words(tmp_path / "w_day-1.html")
    assert sheet.count("set-up") == 1 and sheet.count("Window 08:00–10:00, finish within it") == 2


def test_a_calendar_event_has_the_due_time(tmp_path):
    firm_day(start_date="2027-03-01").save(tmp_path / "plan.ics")
    assert "Due: 09:40" in (tmp_path / "plan.ics").read_text("utf-8")


def test_the_overview_counts_absences_within_shifts():
    assert "against 12 h 00 of shifts less 6 h 00 of absences." in overview(firm_day().problem)
