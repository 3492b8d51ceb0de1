import csv
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import fieldplan as fp
from fieldplan.experiments.suites import SUITES, running
from fieldplan.experiments.suites.figures import group_rows
from fieldplan.experiments.suites.suite import find_file
from tests.instances.benchmark.linked_files import (
    HOME_CARE,
    HOME_CARE_COST,
    HOME_CARE_PLAN,
    LI_LIM,
    LI_LIM_PLAN,
)
from tests.support.commands import fieldplan
from tests.support.shared import SHARED, needs_shared

SOLOMON = """R101

VEHICLE
NUMBER CAPACITY
5 200

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME

0 0 0 0 0 100 0
1 5 0 30 0 100 5
2 0 5 20 0 100 5
3 90 90 7 0 100 5
"""


@pytest.fixture
def data(tmp_path):
    (tmp_path / "solomon").mkdir()
    (tmp_path / "solomon" / "r101.txt").write_text(SOLOMON)
    return tmp_path


def test_our_figure_stands_beside_the_published_one(data):
    with ThreadPoolExecutor(1) as executor:
        rows = fp.bench(
            "qin", data, only="inspectors-11/R101-*", seeds=2, executor=executor, out=data / "q.csv"
        )
    assert rows["case"].tolist() == ["R101-w1", "R101-w3", "R101-w5"]
    assert rows[["mean", "best", "runs", "failed"]].drop_duplicates().to_numpy().tolist() == [[50, 50, 2, 0]]
    assert rows["published"].tolist() == [1225.5, 1158.2, 1181.3]
    assert rows["gap"][0] == pytest.approx(100 * (1225.5 - 50) / 1225.5)
    assert [row["mean"] for row in csv.DictReader((data / "q.csv").read_text().splitlines())] == ["50.0"] * 3

    # A case without a figure leaves both sides of the group's mean.
    rows.loc[0, ["mean", "failed"]] = [float("nan"), 2]
    group = group_rows(running.load_suite("qin"), rows).iloc[0]
    assert (group["cases"], group["failed"], group["published"]) == (2, 2, pytest.approx(1169.75))


def test_the_command_prints_cases_and_groups_and_warns_of_missing_files(data):
    result = fieldplan(
        "bench", "qin", "--data", data / "solomon", "--only", "inspectors-7/R10?-w1", "--markdown"
    )
    assert result.exit_code == 0
    assert "| inspectors-7 | R101-w1 | ejection | 50.00 | 934.70 | +94.65% |" in result.stdout
    assert "| inspectors-7 | ejection | 1 | 50.00 | 934.70 |" in result.stdout
    assert "2 of 3 cases are skipped" in result.stderr


@pytest.mark.parametrize(
    ("suite", "options", "said"),
    [
        ("quin", {}, "the suites are"),
        ("qin", {"only": "R999"}, "the groups are inspectors-7"),
        ("qin", {"every": 0}, "every must be"),
        ("qin", {"out": "table.txt"}, r"\.csv"),
        ("qin", {"params": ["tenure"]}, "params must be"),
        ("qin", {"data": "no/such/folder"}, "no such folder"),
        ("qin", {"data": None}, "give the data folder"),
        ("xie", {}, "such as kovacs/tasks/C101_5x4_noTeam.txt"),
    ],
)
def test_mistakes_are_reported_before_any_run(data, suite, options, said):
    with pytest.raises(fp.InputError, match=said):
        fp.bench(suite, **{"data": data, **options})


@needs_shared
@pytest.mark.parametrize("name", SUITES)
def test_every_case_has_its_own_label_and_finds_its_files(name):
    cases = list(running.load_suite(name).cases(SHARED / "data"))
    assert len({case.label for case in cases}) == len(cases)
    assert all(find_file(SHARED / "data", file) for case in cases for file in case.files)
    assert cases[-1].build(*(find_file(SHARED / "data", file) for file in cases[-1].files)).jobs


def test_other_home_care_files_stand_beside_their_solutions(tmp_path):
    (tmp_path / "own.json").write_text(json.dumps(HOME_CARE))
    (tmp_path / "own.sol.json").write_text(json.dumps(HOME_CARE_PLAN))
    (tmp_path / "broken.json").write_text('{"patients": []}')
    with ThreadPoolExecutor(1) as executor:
        [row] = fp.bench("home-care", tmp_path, only="own", iterations=50, executor=executor).to_dict(
            "records"
        )
    assert row["group"] == "patients-2"
    assert [row["mean"], row["published"]] == pytest.approx([HOME_CARE_COST] * 2)


def test_li_and_lims_routes_count_before_the_distance(tmp_path):
    for name, routes in (("same", LI_LIM_PLAN), ("more", "Route 1 : 1 2\nRoute 2 : 4 3")):
        (tmp_path / f"{name}.txt").write_text(LI_LIM)
        (tmp_path / f"{name}.sol").write_text(routes)
    with ThreadPoolExecutor(1) as executor:
        rows = fp.bench("li-lim", tmp_path, only="tasks-4", iterations=50, executor=executor)
    figures = rows[["routes", "published_routes", "at_best", "mean", "published"]]
    assert figures.to_numpy().tolist() == [[1, 2, 1, 14, 24], [1, 1, 1, 14, 14]]
    assert rows["gap"].isna().tolist() == [True, False]
    group = group_rows(running.load_suite("li-lim"), rows).iloc[0]
    assert (group["published_routes"], group["at_best"], group["gap"]) == (1.5, 2, 0)
