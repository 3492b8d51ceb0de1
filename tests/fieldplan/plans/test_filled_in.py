"""The plan's table with the day's facts filled in, read back as the start of the next plan."""

import csv
import datetime

import openpyxl
import pytest

import fieldplan as fp
from fieldmodel.plan import Planned, Worked
from tests.support.commands import QUICK, fieldplan
from tests.support.tables import heard, read_tables, refused

JOBS = "id,x,y,duration,windows,workers\na,10,0,30,08:30,\nb,20,0,30,10:00-12:00,\nc,30,0,30,13:00-15:00,\n"
WORKERS = "id,x,y,shifts,fixed_cost,Mobile\nvan-1,0,0,08:00-17:00,10,0612\nvan-2,0,0,08:00-17:00,50,0634\n"
pytestmark = pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")

COLUMNS = ["status", "done by", "actual start", "actual end", "promised"]


def solved(problem, **options):
    return fp.solve(problem, "search", iterations=100, threads=1, **options)


@pytest.fixture
def problem(tmp_path):
    (folder := tmp_path / "day").mkdir()
    return read_tables(folder, jobs=JOBS, workers=WORKERS, settings="start_date,2027-03-01\n")


@pytest.fixture
def book(tmp_path, problem):
    """van-1 does a at 08:30, b at 10:00 and c at 13:00."""
    (typed := tmp_path / "typed.csv").write_text(
        "worker,kind,job,start,end\nvan-1,start,,08:20,08:20\nvan-1,job,a,08:30,09:00\n"
        "van-1,job,b,10:00,10:30\nvan-1,job,c,13:00,13:30\nvan-1,end,,14:00,14:00\n"
    )
    fp.read_plan(typed, problem).save(path := tmp_path / "plan.xlsx")
    return path


def fill(path, job, sheet="Stops", **cells):
    workbook = openpyxl.load_workbook(path)
    header, *rows = workbook[sheet].rows
    names = [cell.value for cell in header]
    row = next(row for row in rows if job in (row[0].value, row[min(3, len(row) - 1)].value))
    for name, value in cells.items():
        row[names.index(name.replace("_", " "))].value = value
    workbook.save(path)


def filled(path, sheet="Stops"):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    return {row["job"]: [row[name] for name in COLUMNS] for row in rows if any(map(row.get, COLUMNS))}


def facts(plan):
    return {job.id: job.actual and tuple(vars(job.actual).values()) for job in plan.problem.jobs}


def visits(plan):
    return {s.job: (route.worker, s.start, s.end) for route in plan.routes for s in route.stops if s.job}


def test_the_facts_count_in_the_replan_and_stand_in_its_workbook(problem, book):
    fill(book, "a", actual_start="08:50", actual_end=datetime.time(9, 45))
    fill(book, "b", done_by="VAN-2", actual_start="10:05")
    fill(book, "c", promised="14:00-14:30")
    plan = solved(problem, start=fp.read_plan(book, problem), now="10:15")
    assert [visits(plan)[job] for job in "ab"] == [("van-1", 530, 585), ("van-2", 605, 635)]
    assert 840 <= visits(plan)["c"][1] <= 870 and fp.check(problem, plan).ok
    plan.save(book)
    assert filled(book) == {
        "a": ["done", "van-1", "08:50", "09:45", None],
        "b": ["in progress", "van-2", "10:05", None, None],
        "c": [None, None, None, None, "14:00-14:30"],
    }
    assert facts(fp.read_plan(book, problem)) == facts(plan)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
def test_a_cancellation_lasts_though_the_problem_still_lists_the_job(problem, book, suffix):
    fill(book, "c", status="Cancelled")
    plan = solved(problem, start=fp.read_plan(book, problem), now="09:10")
    assert [(change.job, change.kind) for change in plan.changes if change.job == "c"] == [("c", "cancelled")]
    plan.save(path := book.with_suffix(suffix))
    assert fp.check(problem, fp.read_plan(path, problem)).ok
    assert set(visits(solved(problem, start=fp.read_plan(path, problem), now="09:20"))) == {"a", "b"}


def test_check_tells_of_a_plan_that_is_behind_the_facts(book):
    fill(book, "a", status="done")
    assert fieldplan("check", book).exit_code == 0
    fill(book, "c", status="cancelled")
    result = fieldplan("check", book)
    assert result.exit_code == 1 and "c is cancelled or over" in result.stdout and "replan" in result.stderr
    assert (
        f"Filled in on {book}: 1 done, 1 cancelled."
        in fieldplan("solve", book, "--now", "9:30", *QUICK).stderr
    )


def test_a_cancellation_can_be_taken_back(book):
    fill(book, "c", status="cancelled")
    first = fp.read_plan(book)
    second = solved(first.problem, start=first, now="09:10")
    second.save(book)
    fill(book, "c", "Left out", status=None)
    assert "c" in visits(solved(second.problem, start=fp.read_plan(book, second.problem), now="09:20"))


def test_done_without_times_is_done_as_planned_or_else_not_planned_again(problem, book):
    for job in "abc":
        fill(book, job, status="done")
    plan, warnings = heard(solved, problem, start=fp.read_plan(book, problem), now="10:20")
    assert facts(plan) == {"a": ("van-1", 510, 540), "b": ("van-1", 600, 620)}
    assert "sheet Stops, row 5: 'c' is not planned again" in warnings
    plan.save(book)
    assert filled(book) == {job: ["done", "van-1", None, None, None] for job in "ab"}
    assert facts(fp.read_plan(book)) == facts(plan)
    assert filled(book, "Left out") == {"c": ["done", None, None, None, None]}


def test_a_job_that_was_not_done_is_planned_again_once(problem, book):
    fill(book, "b", status="not done")
    plan = solved(problem, start=fp.read_plan(book, problem), now="11:00")
    assert visits(plan)["b"][1] >= 660
    assert visits(solved(problem, start=plan, now="12:45"))["b"] == visits(plan)["b"]


def test_an_export_with_statuses_takes_the_times_from_the_earlier_plan(tmp_path, book):
    lines = zip(JOBS.splitlines(), ["Status", "Completed", "Scheduled", "Scheduled"], strict=True)
    export = "".join(f"{line},{status}\n" for line, status in lines)
    problem, _ = heard(read_tables, tmp_path / "day", jobs=export, workers=WORKERS)
    assert set(visits(solved(problem))) == {"b", "c"}
    plan = solved(problem.replace(name="noon"), start=fp.read_plan(book, problem), now="11:00")
    assert visits(plan)["a"] == ("van-1", 510, 540) and visits(plan)["b"][1] >= 660
    plan.save(book)
    header = [cell.value for cell in openpyxl.load_workbook(book)["Stops"][1]]
    assert "Status" in header and "status" not in header


def test_without_an_earlier_plan_a_job_under_way_holds_its_worker(tmp_path):
    export = "id,x,y,duration,Status,Engineer,workers\na,1,0,30,Done,van-1,\n"
    export += "b,2,0,60,On site,van-1,\nc,2,0,30,New,,van-1\n"
    problem, _ = heard(read_tables, tmp_path, jobs=export, workers=WORKERS)
    assert visits(solved(problem, now="11:00")) == {"b": ("van-1", 660, 720), "c": ("van-1", 720, 750)}


def with_fact(problem, start):
    first, *rest = problem.jobs
    return problem.replace(
        jobs=[first.replace(actual={"worker": "van-1", "start": start, "end": 550}), *rest]
    )


def test_the_problem_counts_over_its_own_old_word_but_not_over_what_was_typed(problem, book):
    solved(with_fact(problem, 515.25), start=fp.read_plan(book, problem), now="09:30").save(book)
    assert facts(fp.read_plan(book))["a"] == ("van-1", 515.25, 550)
    corrected = with_fact(problem, 520)
    plan, warnings = heard(solved, corrected, start=fp.read_plan(book, corrected), now="09:40")
    assert facts(plan)["a"] == ("van-1", 520, 550) and "is not as in" not in warnings
    fill(book, "a", actual_start="08:45")
    plan, warnings = heard(solved, corrected, start=fp.read_plan(book, corrected), now="09:40")
    assert (
        facts(plan)["a"] == ("van-1", 525, 550) and "actual start of 'a' is not as in the problem" in warnings
    )


@pytest.mark.parametrize(
    "cell",
    ["8:40", "8.40", "0840", 840, 520, 0.3611111, "01/03/2027 08:40", "3/1/2027 8:40 AM", 46447.3611111],
)
def test_the_ways_to_write_a_time(problem, book, cell):
    fill(book, "a", actual_start=cell)
    if cell == 840:
        assert (
            "row 3, column actual start: the time 840 is ambiguous" in refused(fp.read_plan, book, problem)[0]
        )
    else:
        assert facts(fp.read_plan(book, problem))["a"] == ("van-1", 520, None)


@pytest.mark.parametrize(
    ("cell", "worker", "window"),
    [
        ("yes", "van-1", (780, 780)),
        ("time", None, (780, 780)),
        ("worker", "van-1", None),
        ("1-3", None, (780, 900)),
    ],
)
def test_promising_a_row(problem, book, cell, worker, window):
    fill(book, "c", promised=cell)
    assert fp.read_plan(book, problem).problem.jobs[2].promised == fp.Promise(worker=worker, window=window)


def test_one_row_of_a_job_for_two_is_enough(tmp_path):
    problem = read_tables(tmp_path, jobs="id,x,y,duration,workers needed\nV,5,0,30,2\n", workers=WORKERS)
    rows = [
        "worker,job,start,end,done by,actual start,actual end",
        "van-1,V,09:00,09:30,{}",
        "van-2,V#2,09:00,09:30,{}",
    ]
    for first, second, expected in (
        (",09:10,", "", [("van-1", 550, None), ("van-2", 550, None)]),
        (",09:10,", ",09:10,09:50", [("van-1", 550, 590), ("van-2", 550, 590)]),
        ("van-2,09:10,09:50", "", [("van-2", 550, 590), ("van-1", 550, 590)]),
        (",09:10,09:50", ",09:20,", [("van-1", 550, 590), ("van-2", 560, None)]),
    ):
        (path := tmp_path / "typed.txt").write_text("\n".join(rows).format(first, second))
        assert list(facts(fp.read_plan(path, problem)).values()) == expected


def test_mistakes_name_their_row_and_column(problem, book):
    fill(book, "a", done_by="van-11")
    fill(book, "b", actual_end="late")
    fill(book, "c", promised="12:00-11:00")
    fill(book, "Off duty", "Summary", value="van-7")
    places = [
        mistake.split(": ")[0].partition(", sheet ")[2] for mistake in refused(fp.read_plan, book, problem)
    ]
    assert places[:3] == [
        f"Stops, row {row}, column {name}"
        for row, name in ((3, "done by"), (4, "actual end"), (5, "promised"))
    ]
    assert places[3].startswith("Summary, row ")


def test_facts_that_clash_name_both_rows(problem, book):
    fill(book, "a", actual_start="08:30", actual_end="10:10")
    fill(book, "b", actual_start="10:00", actual_end="10:30")
    _, warnings = heard(solved, problem, start=fp.read_plan(book, problem), now="11:00")
    assert f"Stops, row 4: 'van-1' starts 'b' while 'a' is not over ({book}, sheet Stops, row 3)" in warnings
    assert "contradict" not in warnings


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_a_table_keeps_how_the_day_stands(problem, book, suffix):
    plan = fp.read_plan(book, problem)
    plan.now, plan.horizon, plan.off_duty, plan.pinned = 500.5, 1020, ["van-2"], ["c"]
    plan.worked = [Worked(worker="van-1", minutes=90.25, until=1020)]
    plan.planned = [Planned(job="a", worker="van-2", start=480.5, end=510), Planned(job="b")]
    plan.save(path := book.with_suffix(suffix))
    assert fp.read_plan(path, problem).standing() == plan.standing()
    earlier = fp.read_plan(path, problem.replace(start_date="2027-02-28"))
    assert visits(earlier)["a"] == ("van-1", 1950, 1980) and earlier.now == 1940.5


def test_the_workbook_alone_is_enough_and_may_be_overwritten(book):
    fill(book, "a", actual_start="08:35", actual_end="09:20")
    fill(book, "Off duty", "Summary", value="van-1")
    workbook = openpyxl.load_workbook(book)
    workbook["Jobs"].append(["d", "c", 15])
    workbook.save(book)
    assert fp.read(book).jobs[0].actual == fp.Actual(worker="van-1", start=515, end=560)
    assert fieldplan("solve", book, "--now", "09:25", "--out", book, *QUICK).exit_code == 0
    assert [visits(fp.read_plan(book))[job][0] for job in "abcd"] == ["van-1", "van-2", "van-2", "van-2"]
    assert fieldplan("check", book).exit_code == 0
    result = fieldplan("suggest", book, "--now", "09:30", "--job", '{"id": "e", "place": "b"}', "--out", book)
    assert result.exit_code == 0 and visits(fp.read_plan(book))["e"][0] == "van-2"


def test_edits_to_the_problem_in_the_workbook_are_not_passed_over_in_silence(problem, book):
    fill(book, "a", status="done")
    assert heard(fp.read_plan, book, problem)[1] == ""
    fill(book, "b", "Jobs", duration=90)
    assert "give this workbook alone" in heard(fp.read_plan, book, problem)[1]
    assert heard(fp.read_plan, book)[1] == ""


def test_the_workbook_holds_no_private_details(book):
    assert [worker.details for worker in fp.read(book).workers] == [{}, {}]


def test_a_problem_that_a_workbook_cannot_hold_stays_out(problem, tmp_path):
    odd = problem.replace(workers=[worker.replace(skills=["a; b"]) for worker in problem.workers])
    solved(odd).save(path := tmp_path / "odd.xlsx")
    assert "is a plan, not a problem" in refused(fp.read, path)[0]
    assert fp.check(odd, fp.read_plan(path, odd)).ok


def test_a_detail_with_the_heading_of_a_fact_is_none(problem, tmp_path):
    details = {"Status": "cancelled", "Done by": "Friday"}
    odd = problem.replace(jobs=[job.replace(details=details) for job in problem.jobs])
    solved(odd).save(path := tmp_path / "odd.csv")
    assert "Done by (detail)" in next(csv.reader(path.read_text().splitlines()))
    plan, warnings = heard(fp.read_plan, path, odd)
    assert plan.problem == odd and not warnings
