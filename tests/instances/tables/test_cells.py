"""Single cells, as people type them."""

import datetime

import pytest

from fieldmodel.problem import Break
from instances.tables.cells.times import moment
from instances.tables.sheets.escape import escape, unescape
from tests.support.tables import as_csv, one_row, read_tables, refused

pytestmark = pytest.mark.filterwarnings("ignore:.*no worker has")

JOB_CELLS = [
    (
        "duration",
        ["90", "90.0", "9e1", "90 min", "90mins.", "1h30", "1 h 30 m", "1.5 hours", "1,5h", "1:30"],
        90,
    ),
    ("duration", ["01:30:00", "1 hour and 30 minutes", "PT1H30M", "5400 s", "0 days 01:30:00", "９０"], 90),
    ("duration", ["", "-", "n/a"], 0),
    ("outsource_cost", ["$1,200.50", "1.200,50 €", "EUR 1 200,50", "1'200.50 CHF", "£1200.5"], 1200.5),
    ("outsource_cost", ["1,200", "$1,200", "1200,-"], 1200),
    ("difficulty", ["1.25", "1,25", "1,250", "125%", "125 %", "1.25x"], 1.25),
    ("windows", ["13:00-15:30", "1pm - 3:30pm", "1-3:30 p.m.", "13h–15h30", "13.00-15.30"], ((780, 930),)),
    (
        "windows",
        ["13:00 to 15:30", "between 13:00 and 15:30", "13:00:00..15:30:00", "780-930"],
        ((780, 930),),
    ),
    ("windows", ["from 1 PM until 3:30 PM", "[[780, 930]]", "[(780, 930)]"], ((780, 930),)),
    ("windows", ["9-12", "0900-1200", "9am-noon", "9-12pm", "09:00/12:00"], ((540, 720),)),
    (
        "windows",
        ["8-10; 14-16", "8-10, 14-16", "8-10\n14-16", "8-10 or 2-4pm", "8-10 / 14-16"],
        ((480, 600), (840, 960)),
    ),
    ("windows", ["after 14:00", "14:00-", ">=14:00"], ((840, None),)),
    ("windows", ["before 12:00", "-12:00", "<12:00", "12am-12pm"], ((0, 720),)),
    ("windows", ["18:00-24:00", "18:00-00:00", "6pm-midnight"], ((1080, 1440),)),
    ("windows", ["10:00", "10:00-10:00"], ((600, 600),)),
    ("windows", ["any", "Anytime"], ()),
    (
        "skills",
        ["gas:2; power", "GAS 2, Power", "gas (2)|power", "gas=2\npower:1", "gas level 2; power;"],
        {"gas": 2, "power": 1},
    ),
    ("skills", ["ISO 9001", "['iso 9001']"], {"iso 9001": 1}),
    ("load", ["kg:40; parts:2.5", "40 KG, 2.5 parts", "kg 40; parts=2,5"], {"kg": 40, "parts": 2.5}),
    ("workers", ["van-1", "VAN-1;"], ("van-1",)),
    ("workers", ["nobody", "[]"], ()),
    ("workers", ["", "all"], None),
]
WORKER_CELLS = [
    ("shifts", ["22:00-06:00", "10pm-6am", "22:00-30:00", "day 1 22:00-06:00"], ((1320, 1800),)),
    ("shifts", ["08:00-08:00", "day 1 08:00 - day 2 08:00"], ((480, 1920),)),
    (
        "breaks",
        ["30 @ 11:30-13:30", "0:30 between 11:30 and 1:30pm", "30 min (11:30-13:30)", "30 min 11:30-13:30"],
        (Break(duration=30, window=(690, 810)),),
    ),
    (
        "breaks",
        ["15 @ 9:00-10:00, 30 @ 12:00-13:00"],
        (Break(duration=15, window=(540, 600)), Break(duration=30, window=(720, 780))),
    ),
    ("end", ["open", "Open"], None),
    ("max_duration", ["40:00", "40 h"], 2400),
    ("cost_per_hour", ["$38/h", "38 € per hour"], 38),
]


@pytest.mark.parametrize(
    ("table", "key", "typed", "expected"),
    [
        (table, key, typed, expected)
        for table, cases in (("jobs", JOB_CELLS), ("workers", WORKER_CELLS))
        for key, spellings, expected in cases
        for typed in spellings
    ],
)
def test_each_spelling_gives_the_value(tmp_path, table, key, typed, expected):
    problem = read_tables(tmp_path, **{table: one_row({key: typed})})
    assert getattr(getattr(problem, table)[0], key) == expected


@pytest.mark.parametrize(
    ("table", "key", "typed", "cause"),
    [
        ("jobs", "duration", "1,500", "ambiguous"),
        ("jobs", "duration", "45:00", "ambiguous"),
        ("jobs", "duration", "30-45", "not a duration"),
        ("jobs", "duration", "NaN", "not a duration"),
        ("jobs", "duration", "-1h", "negative"),
        ("jobs", "outsource_cost", "#REF!", "spreadsheet error"),
        ("jobs", "outsource_cost", "1e999", "finite"),
        ("jobs", "outsource_cost", "12k", "not a number"),
        ("jobs", "windows", "03/04/2027 08:00-10:00", "ambiguous"),
        ("jobs", "windows", "900-1200", "ambiguous"),
        ("jobs", "windows", "2027-02-30 08:00-10:00", "not a date"),
        ("jobs", "windows", "08:61-10:00", "not a time"),
        ("jobs", "windows", "soon", "not a time"),
        ("jobs", "windows", "15:00-09:00", "backwards"),
        ("jobs", "windows", "12:00-10:00", "backwards"),
        ("jobs", "windows", "22:00-02:00", "backwards"),
        ("jobs", "skills", "gas:high", "not a skill"),
        ("jobs", "workers", "van-9", "unknown worker"),
        ("jobs", "crew", "1.5", "whole number"),
        ("workers", "shifts", "09:00-05:00", "24-hour clock"),
        ("workers", "shifts", "08:00", "needs a start and an end"),
        ("workers", "shifts", "46447.33-46447.7", "ambiguous"),
        ("workers", "shifts", "8-12; 11-17", "overlaps"),
        ("workers", "breaks", "yes", "not a break"),
        ("workers", "cost_per_hour", "$300/day", "not a number"),
    ],
)
def test_a_bad_cell_gets_one_message_with_its_file_row_and_column(tmp_path, table, key, typed, cause):
    (message,) = refused(read_tables, tmp_path, **{table: one_row({key: typed})})
    assert f"{table}.csv, row 2, column {key}: " in message
    assert cause in message


@pytest.mark.parametrize("typed", ["-33.5", "-33,500", "33.5° S", "S 33.5", "33°30'S", "33°30′0″ S", "−33.5"])
def test_degrees_are_read_with_their_hemisphere(tmp_path, typed):
    jobs = as_csv(["id", "lat", "lon"], ["a", typed, "5"])
    assert read_tables(tmp_path, jobs=jobs).places[0].lat == -33.5


def test_the_other_numbers_or_an_option_settle_thousands(tmp_path):
    def price(*others, **options):
        rows = [[n, 1, 1, typed] for n, typed in enumerate(["1.500", *others])]
        jobs = as_csv(["id", "lat", "lon", "outsource_cost"], *rows, separator=";")
        return read_tables(tmp_path, options, jobs=jobs).jobs[0].outsource_cost

    assert (price("2,5"), price("2.5"), price(decimal=",")) == (1500, 1.5, 1500)
    assert "ambiguous" in refused(price)[0]


@pytest.mark.parametrize("text", ["=1+1", "+31 6", "-5", "@x", "'=1", "''-", "'quoted'", "plain"])
def test_text_that_looks_like_a_formula_is_guarded_and_reads_back(tmp_path, text):
    assert escape(text)[0] not in "=+-@"
    assert unescape(escape(text)) == text
    assert read_tables(tmp_path, jobs=as_csv(["id", "lat", "lon"], [escape(text), 52, 5])).jobs[0].id == text


def test_a_plans_times_are_read_against_the_start_date():
    cells = ["08:37", 517, "day 2 08:37", "2027-03-02 08:37", datetime.datetime(2027, 3, 2, 8, 37)]
    assert [moment(cell, datetime.date(2027, 3, 1)) for cell in cells] == [517, 517, 1957, 1957, 1957]
