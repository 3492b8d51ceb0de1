import datetime

import pandas as pd
import pytest

import fieldplan as fp
from fieldmodel.problem import Actual, Promise
from instances.tables.cells.statuses import status_of
from tests.instances.tables.test_links import problem_of
from tests.support.tables import heard, read_tables, refused


def facts(problem):
    return {job.id: job.actual and tuple(vars(job.actual).values()) for job in problem.jobs}


@pytest.mark.parametrize(
    "headers",
    [
        ("done by", "actual start", "actual end"),
        ("Completed by", "Arrived at", "Completed"),
        ("Erledigt von", "Ist-Beginn", "Ist-Ende"),
        ("Uitgevoerd door", "Werkelijke starttijd", "Werkelijke eindtijd"),
        ("Réalisé par", "Début réel", "Fin réelle"),
        ("Realizado por", "Inicio real", "Fin real"),
    ],
)
def test_who_did_a_job_and_when(tmp_path, headers):
    cells = (["van-1", "VAN-2", ""], ["08:10", "1:30", ""], ["9:05", "", ""])
    problem, warnings = heard(problem_of, tmp_path, **dict(zip(headers, cells, strict=True)))
    assert facts(problem) == {"J1": ("van-1", 490, 545), "J2": ("van-2", 810, None), "J3": None}
    assert not warnings and not any(job.details for job in problem.jobs)


@pytest.mark.parametrize(
    ("meaning", "texts"),
    [
        ("done", "Done; Closed Complete; Open - Completed; 5 - Erledigt; Terminée; afgerond; Finalizado"),
        ("cancelled", "CANCELED; Closed - Canceled; Cancelled by customer; storniert; Annulé; anulada"),
        ("in progress", "In Progress; IN_PROGRESS; On site; in Arbeit; bezig; En cours; en curso"),
        ("open", "New; Scheduled; En route; offen; À faire; pendiente"),
        ("not done", "Not completed; No access; nicht erledigt; Non réalisé"),
        ("unclear", "Completed (partly); done?; Closed Incomplete; Rejected; not cancelled"),
        (None, "Gold; Awaiting parts"),
    ],
)
def test_statuses(meaning, texts):
    assert {status_of(text) for text in texts.split("; ")} == {meaning}


def test_jobs_that_are_over_are_not_planned(tmp_path):
    problem, warnings = heard(problem_of, tmp_path, Status=["Cancelled", "Completed", "Open"])
    assert facts(problem) == {"J3": None} and problem.jobs[0].details == {"Status": "Open"}
    assert "row 2: job 'J1' is cancelled" in warnings and "row 3: job 'J2' is done or under way" in warnings


@pytest.mark.parametrize(
    "columns",
    [{"Done": ["x", "", "no"]}, {"Storniert": ["ja", "nein", ""]}, {"State": ["Resolved", "New", "New"]}],
)
def test_other_ways_to_say_so(tmp_path, columns):
    assert list(facts(heard(problem_of, tmp_path, **columns)[0])) == ["J2", "J3"]


@pytest.mark.parametrize(
    "header", ["Account status", "Payment status", "Status (billing)", "details: Status"]
)
def test_the_status_of_something_else_closes_no_job(tmp_path, header):
    assert len(heard(problem_of, tmp_path, **{header: ["Closed", "Cancelled", ""]})[0].jobs) == 3


def test_a_status_that_is_not_understood_is_planned_with_a_warning(tmp_path):
    problem, warnings = heard(problem_of, tmp_path, status=["Rejected", "Awaiting parts", "New"])
    assert len(problem.jobs) == 3 and "'Rejected' are planned" in warnings and "'Awaiting parts'" in warnings


def test_a_cancelled_row_may_hold_anything(tmp_path):
    text = "id,lat,lon,duration,date,status\na,,,?,2027-02-01,cancelled\na,52,5,30,2027-03-01,new\n"
    problem, _ = heard(read_tables, tmp_path, jobs=text)
    assert [job.id for job in problem.jobs] == ["a"] and problem.start_date == datetime.date(2027, 3, 1)


def test_a_cancellation_follows_the_links(tmp_path):
    columns = {"status": ["cancelled", "", ""], "after": ["", "", "J1"], "workers_needed": [2, 2, ""]}
    problem, warnings = heard(problem_of, tmp_path, "first,second,load\nJ1,J2,1\n", **columns)
    assert list(facts(problem)) == ["J3"] and not problem.links
    assert "'J2' is cancelled with 'J1'" in warnings and "'J3' is planned without its link" in warnings


def test_what_is_lacking_is_filled_in(tmp_path):
    problem, warnings = heard(
        problem_of,
        tmp_path,
        status=["done", "", "in progress"],
        Assigned_to=["van-1", "van-1", "van-2"],
        actual_start=["08:10", "", "09:00"],
        actual_end=["", "10:00", ""],
    )
    assert facts(problem) == {
        "J1": ("van-1", 490, 520),
        "J2": ("van-1", 570, 600),
        "J3": ("van-2", 540, None),
    }
    assert "not planned again" not in warnings


def test_a_visit_that_failed_is_planned_again(tmp_path):
    columns = {
        "status": ["No access", "", ""],
        "done_by": ["van-1", "", ""],
        "actual_start": ["08:10", "", ""],
    }
    assert facts(problem_of(tmp_path, **columns)) == dict.fromkeys(["J1", "J2", "J3"])


def test_a_job_that_an_outsider_did_is_not_planned_again(tmp_path):
    columns = {"done_by": ["van-1", "Acme Ltd", ""], "actual_start": ["08:10", "08:10", ""]}
    problem, warnings = heard(problem_of, tmp_path, **columns)
    assert (
        list(facts(problem)) == ["J1", "J3"]
        and "row 3, column done by: unknown worker 'Acme Ltd'" in warnings
    )


def test_a_slip_in_a_worker_is_a_mistake(tmp_path):
    [mistake] = refused(problem_of, tmp_path, done_by=["van-11", "", ""], actual_start=["08:10", "", ""])
    assert "row 2, column done by: unknown worker 'van-11'; did you mean 'van-1'?" in mistake


def test_each_worker_of_a_job_for_two_gets_the_fact(tmp_path):
    columns = {
        "workers_needed": [2, "", ""],
        "done_by": ["van-2 & van-1", "", ""],
        "actual_start": ["8:10", "", ""],
    }
    assert list(facts(problem_of(tmp_path, **columns)).values())[:2] == [
        ("van-2", 490, None),
        ("van-1", 490, None),
    ]


@pytest.mark.parametrize(("end", "state"), [("09:30", "is not over"), ("", "has no actual end")])
def test_one_worker_in_two_places_names_both_rows(tmp_path, end, state):
    columns = {
        "done_by": ["van-1", "", "van-1"],
        "actual_start": ["08:10", "", "09:00"],
        "actual_end": [end, "", "10:00"],
    }
    problem, warnings = heard(problem_of, tmp_path, **columns)
    path = tmp_path / "jobs.csv"
    assert f"{path}, row 4: 'van-1' starts 'J3' while 'J1' {state} ({path}, row 2)" in warnings
    assert facts(problem)["J3"] == ("van-1", 540, 600)


def test_an_end_before_the_start_is_not_refused(tmp_path):
    columns = {
        "done_by": ["van-1", "", ""],
        "actual_start": ["10:10", "", ""],
        "actual_end": ["10:00", "", ""],
    }
    problem, warnings = heard(problem_of, tmp_path, **columns)
    assert (
        facts(problem)["J1"] == ("van-1", 610, 640) and "column actual end: '10:00' lies before" in warnings
    )


def test_times_are_on_the_day_of_their_job(tmp_path):
    workers = "id,lat,lon,shifts\nvan-1,52,5,2027-03-01 22:00-06:00; 2027-03-02 22:00-06:00\n"
    problem = problem_of(
        tmp_path,
        workers=workers,
        date=["2027-03-01", "2027-03-02", "2027-03-02"],
        actual_start=["23:50", "01:00", "2027-03-01T22:15:30"],
        actual_end=["00:20", "", "22:45"],
    )
    assert [fact[1:] for fact in facts(problem).values()] == [(1430, 1460), (2940, None), (1335.5, 1365)]


def test_what_was_done_before_day_one_is_left_out(tmp_path):
    text = "id,lat,lon,duration,date,status,after\na,52,5,30,2027-03-01,done,\nb,52,5,30,2027-03-02,,a\n"
    problem, warnings = heard(read_tables, tmp_path, jobs=text, settings="start_date,2027-03-02\n")
    assert facts(problem) == {"b": None} and warnings.endswith(
        "job 'a' is done before day one, and so not planned"
    )


def test_the_latest_fact_gives_day_one_where_nothing_else_does(tmp_path):
    columns = {"done_by": ["van-1"] * 2 + [""], "actual_end": ["2027-02-26 10:00", "2027-03-01 09:00", ""]}
    problem, warnings = heard(problem_of, tmp_path, **columns)
    assert facts(problem) == {"J2": ("van-1", 510, 540), "J3": None} and "taken to be 2027-03-01" in warnings


@pytest.mark.parametrize(
    ("cell", "worker", "window"),
    [
        ("10:00-12:00", None, (600, 720)),
        ("1-3", None, (780, 900)),
        ("AM", None, (0, 720)),
        ("after 14:00", None, (840, None)),
        ("10:30", None, (630, 630)),
        ("Van-2", "van-2", None),
        ("van-2; 10:00-12:00", "van-2", (600, 720)),
        ("van-2 at 10:30", "van-2", (630, 630)),
        ("10:00 - 12:00, van-1", "van-1", (600, 720)),
        ("yes", None, (540, 660)),
    ],
)
def test_promises(tmp_path, cell, worker, window):
    problem = problem_of(tmp_path, promised=[cell, "no", ""], windows=["09:00-11:00"] * 3)
    assert [job.promised for job in problem.jobs] == [Promise(worker=worker, window=window), None, None]


def test_a_promised_window_alone_is_still_the_jobs_window(tmp_path):
    job = problem_of(tmp_path, Promised_window=["10:00-12:00", "", ""]).jobs[0]
    assert (job.windows, job.promised) == (((600, 720),), None)


def test_frames_hold_the_keys_themselves():
    actual, promise = Actual(worker="van", start=500, end=530), Promise(window=(600, None))
    for cells in ((actual, promise), (actual.to_dict(), promise.to_dict())):
        jobs = pd.DataFrame(
            [{"id": "a", "x": 1, "y": 0, "duration": 30, "actual": cells[0], "promised": cells[1]}]
        )
        [job] = fp.Problem.from_frames(jobs, pd.DataFrame({"id": ["van"], "x": [0], "y": [0]})).jobs
        assert (job.actual, job.promised) == (actual, promise)
