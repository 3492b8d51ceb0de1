import json

import pytest

from tests.support.commands import fieldplan
from tests.support.lines import job, on_a_line

QUICK = ["--engine", "search", "--iterations", 200, "--threads", 1]
WORKERS = [{"shifts": [[480, 1020]], "breaks": [{"duration": 30, "window": [720, 750]}]}]
JOBS = [job(10, 60, at=490), job(20, 30, at=(560, 900), promised={"window": [600, 630]})]


@pytest.fixture(autouse=True)
def morning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    overran = JOBS[0] | {"actual": {"worker": "w1", "start": 490, "end": 800}}
    (tmp_path / "early.json").write_text(on_a_line(JOBS, WORKERS).to_json())
    (tmp_path / "late.json").write_text(on_a_line([overran, JOBS[1]], WORKERS).to_json())
    assert fieldplan("solve", "early.json", *QUICK, "--out", "plan.json").exit_code == 0


@pytest.mark.parametrize("out", ["new.json", "new.csv"])
def test_what_the_facts_force_is_a_warning_and_check_lists_it_apart(out):
    result = fieldplan("solve", "late.json", "--from", "plan.json", "--now", "13:20", *QUICK, "--out", out)
    assert result.exit_code == 0 and "forced by the facts: w1 owes a break" in result.stderr
    assert "a promise is not kept: b" in result.stderr
    result = fieldplan("check", "late.json", "--plan", out)
    assert result.exit_code == 0 and "What is wrong" not in result.stdout
    assert "Forced by the facts" in result.stdout and "Promise not kept" in result.stdout


def test_the_morning_plan_no_longer_passes():
    result = fieldplan("check", "late.json", "--plan", "plan.json")
    assert result.exit_code == 1 and "was at it until 13:20" in result.stdout


@pytest.mark.parametrize(("now", "echo"), [("11", "00:11"), ("1120", "18:40"), ("11:20", None)])
def test_a_bare_number_is_echoed_as_a_time(now, echo):
    said = fieldplan("solve", "early.json", "--from", "plan.json", "--now", now, *QUICK).stderr
    assert f"which is {echo}" in said if echo else "read as minutes" not in said


def test_a_job_that_is_not_done_is_planned_again(tmp_path):
    terms = ["--from", "plan.json", "--not-done", "b", *QUICK, "--out", "new.json"]
    assert "give --now" in fieldplan("solve", "early.json", *terms).stderr
    assert fieldplan("solve", "early.json", "--now", "11:00", *terms).exit_code == 0
    [change] = json.loads((tmp_path / "new.json").read_text())["changes"]
    assert (change["job"], change["new_start"]) == ("b", 670)
