import datetime
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from typer.testing import CliRunner

from fieldmodel.problem import Problem
from fieldplan.cli import build_app
from instances.read import read
from instances.writing.problem import _reads_back, _sheets, write_problem
from instances.writing.template import template_bytes
from tests.support.tables import read_tables, refused
from tests.support.tiny import tiny_problem

SHEETS = {
    "Jobs": [["id", "lat", "lon", "duration"], ["j1", 52.1, 5.1, 45], ["Café", 52.2, 5.2, 30]],
    "Workers": [["id", "lat", "lon", "shifts"], ["van-1", 52.0, 5.0, "08:00-17:00"]],
}


def workbook(folder, change=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in (SHEETS | sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book["Jobs"])
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_xlsx_xls_and_ods_give_the_same_problem_as_csv(tmp_path):
    expected = read_tables(tmp_path)
    old = xlwt.Workbook()
    with pd.ExcelWriter(tmp_path / "book.ods") as ods:
        for name, rows in SHEETS.items():
            pd.DataFrame(rows).to_excel(
                ods, sheet_name=name, header=False, index=False, startrow=2, startcol=1
            )
            sheet = old.add_sheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, cell)
    old.save(tmp_path / "book.xls")
    misnamed = workbook(tmp_path).rename(tmp_path / "book.dat")
    assert [read(path) for path in (misnamed, tmp_path / "book.xls", tmp_path / "book.ods")] == [expected] * 3


def test_time_cells_are_times_and_durations(tmp_path):
    time, moment = datetime.time, datetime.datetime
    jobs = [
        ["id", "lat", "lon", "duration", "earliest", "latest"],
        [71, 52, 5, time(1, 15), time(17), datetime.timedelta(hours=24)],
        [72, 52, 5, datetime.timedelta(minutes=45), 17 / 24, moment(2027, 3, 1, 18)],
    ]
    workers = [["id", "lat", "lon", "start", "end"], ["w", 52, 5, moment(2027, 3, 1, 16), moment(2027, 3, 2)]]
    problem = read(workbook(tmp_path, Jobs=jobs, Workers=workers))
    assert [(job.id, job.duration, job.windows) for job in problem.jobs] == [
        ("71", 75, ((1020, 1440),)),
        ("72", 45, ((1020, 1080),)),
    ]
    assert problem.workers[0].shifts == ((960, 1440),)


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    problem = read(workbook(tmp_path, lambda sheet: sheet.merge_cells("D2:D3")))
    assert [job.duration for job in problem.jobs] == [45, 45]


@pytest.mark.parametrize(
    ("cell", "cause"), [("#N/A", "spreadsheet error #N/A"), ("=20+25", "never calculated")]
)
def test_an_error_or_a_bare_formula_is_not_an_empty_cell(tmp_path, cell, cause):
    (message,) = refused(read, workbook(tmp_path, lambda sheet: sheet.cell(3, 4, cell)))
    assert "book.xlsx, sheet Jobs, row 3, column duration" in message
    assert cause in message


def test_a_cell_in_the_far_corner_is_refused_and_does_not_end_the_process(tmp_path):
    path = workbook(tmp_path, lambda sheet: sheet.cell(1_048_576, 16_384, "x"))
    assert "too large" in refused(read, path)[0]


def test_a_small_file_that_unpacks_to_gigabytes_is_refused(tmp_path):
    data = bytearray(workbook(tmp_path).read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 3_000_000_000)
    (tmp_path / "book.xlsx").write_bytes(data)
    assert "unpacks to 3,000 MB" in refused(read, tmp_path / "book.xlsx")[0]


def test_a_damaged_workbook_or_another_archive_is_refused(tmp_path):
    path = workbook(tmp_path)
    path.write_bytes(path.read_bytes()[:2000])
    assert "cannot be read as a workbook" in refused(read, path)[0]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "")
    assert "cannot be read as a workbook" in refused(read, path)[0]


@pytest.mark.filterwarnings("error")
def test_the_template_reads_without_a_warning_and_explains_each_column(tmp_path):
    (path := tmp_path / "template.xlsx").write_bytes(template_bytes())
    problem = read(path)
    assert (len(problem.jobs), len(problem.workers)) == (3, 2)
    book = openpyxl.load_workbook(path)
    for name, record in (("Jobs", problem.jobs[0]), ("Workers", problem.workers[0])):
        assert {cell.value for cell in book[name][1] if cell.comment} >= set(type(record).model_fields) - {
            "details",
            "actual",
        }


@pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")
def test_every_rule_of_the_model_can_be_given_in_a_workbook(tmp_path):
    problems = [tiny_problem(seed) for seed in range(150)]
    assert [seed for seed, problem in enumerate(problems) if not _reads_back(_sheets(problem), problem)] == []
    for problem in [*problems[:4], problems[4].replace(start_date="2027-03-01"), Problem()]:
        write_problem(problem, tmp_path / "out.xlsx")
        assert read(tmp_path / "out.xlsx") == problem


def test_a_written_id_is_never_a_formula(tmp_path):
    problem = Problem(places=[{"id": "a", "x": 0, "y": 0}], jobs=[{"id": "=1+1", "place": "a"}])
    write_problem(problem, tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Jobs"]["A2"].data_type == "s"
    assert read(tmp_path / "out.xlsx") == problem


def test_a_problem_that_would_read_back_differently_is_not_written(tmp_path):
    problem = Problem(
        places=[{"id": "a", "x": 0, "y": 0}], jobs=[{"id": "j", "place": "a", "skills": ["a; b"]}]
    )
    assert "write JSON instead" in refused(write_problem, problem, tmp_path / "out.xlsx")[0]
    assert not list(tmp_path.iterdir())


def test_the_template_command_does_not_replace_a_filled_in_workbook(tmp_path):
    path = tmp_path / "week.xlsx"
    assert CliRunner().invoke(build_app(), ["template", str(path)]).exit_code == 0
    assert len(read(path).jobs) == 3
    path.write_text("filled in")
    assert CliRunner().invoke(build_app(), ["template", "--out", str(path)]).exit_code == 2
    assert path.read_text() == "filled in"
