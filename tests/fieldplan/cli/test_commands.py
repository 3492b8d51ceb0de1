import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import threading

import pytest

import fieldplan as fp
from fieldplan.cli import progress
from fieldplan.engines.registry import ENGINES
from tests.fieldplan.cases import AWKWARD_IDS, awkward, line, monday, monday_plan
from tests.support.commands import COMMAND, MONDAY, QUICK, fieldplan, spawn


def problem_file(problem, folder):
    path = folder / "problem.json"
    path.write_text(problem.to_json(), encoding="utf-8")
    return path


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(progress, "watch", lambda *_: pytest.fail("the search began"))


def test_solve_shows_clock_times_reasons_and_the_breakdown():
    result = fieldplan("solve", MONDAY, *QUICK)
    assert result.exit_code == 0
    assert re.search(r"\d\d:\d\d-\d\d:\d\d +J101 +Utrecht-Oost +window 08:00-10:00", result.stdout)
    assert re.search(r"J131 .*gas", result.stdout) and re.search(r"Paid hours +\d+\.\d\d", result.stdout)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "PLAN.XLSX"])
def test_check_accepts_what_solve_wrote(name, tmp_path):
    solved = fieldplan("solve", MONDAY, *QUICK, "--quiet", "--out", tmp_path / name)
    assert (solved.exit_code, solved.stdout, solved.stderr) == (0, "", "")
    checked = fieldplan("check", MONDAY, "--plan", tmp_path / name)
    assert checked.exit_code == 0 and "breaks no rule" in checked.stdout


def test_the_same_seed_and_iterations_write_the_same_file(tmp_path):
    for name in ("a.json", "b.json"):
        fieldplan("solve", MONDAY, *QUICK, "--seed", 4, "--out", tmp_path / name)
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()


def test_an_incomplete_plan_is_written_and_exits_with_1(tmp_path):
    path = problem_file(line(job={"workers": []}), tmp_path)
    assert fieldplan("solve", path, *QUICK, "--out", tmp_path / "plan.json").exit_code == 1
    assert fp.read_plan(tmp_path / "plan.json").status == "incomplete"
    assert fieldplan("check", path, "--plan", tmp_path / "plan.json").exit_code == 1


def test_check_names_the_rule_worker_job_and_size_and_can_mend_the_times(tmp_path):
    data = monday_plan().to_dict()
    stop = data["routes"][0]["stops"][1]
    stop["end"] -= 7
    (tmp_path / "plan.json").write_text(json.dumps(data))
    outputs = ["--out", tmp_path / "broken.csv", "--out", tmp_path / "broken.html"]
    result = fieldplan("check", MONDAY, "--plan", tmp_path / "plan.json", *outputs)
    assert result.exit_code == 1 and [path.name for path in tmp_path.glob("broken.*")] == ["broken.html"]
    assert re.search(rf"duration +{data['routes'][0]['worker']} +{stop['job']} +7 ", result.stdout)
    mended = tmp_path / "mended.json"
    assert (
        fieldplan("check", MONDAY, "--plan", tmp_path / "plan.json", "--retime", "--out", mended).exit_code
        == 0
    )
    assert fp.read_plan(mended).routes == monday_plan().routes


def test_convert_writes_the_same_problem(tmp_path):
    assert fieldplan("convert", MONDAY, "--out", tmp_path / "problem.json").exit_code == 0
    assert fp.read(tmp_path / "problem.json") == monday()
    assert json.loads(fieldplan("convert", MONDAY).stdout) == json.loads(monday().to_json())


def test_printed_json_is_valid_in_any_encoding(tmp_path):
    problem = awkward().replace(name="\N{DELIVERY TRUCK} a\x7fb")
    printed = fieldplan("convert", problem_file(problem, tmp_path)).stdout
    assert printed.isascii() and json.loads(printed) == json.loads(problem.to_json())


def test_check_reads_a_benchmarks_solution_file(tmp_path):
    (tmp_path / "day.sol").write_text("Route #1: 2 1\nCost 40\n")
    path = problem_file(line(job={"outsource_cost": 7}), tmp_path)
    result = fieldplan("check", path, "--plan", tmp_path / "day.sol")
    assert result.exit_code == 0 and "costs 47.00" in result.stdout


def test_a_vroom_request_gets_an_answer_with_its_own_ids(tmp_path):
    request = {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
        "jobs": [{"id": 42, "location_index": 1, "description": "boiler"}],
        "matrices": {"car": {"durations": [[0, 600], [600, 0]]}},
    }
    (tmp_path / "request.json").write_text(json.dumps(request))
    fieldplan("solve", tmp_path / "request.json", *QUICK, "--out", tmp_path / "answer.vroom.json")
    [route] = json.loads((tmp_path / "answer.vroom.json").read_text())["routes"]
    assert (route["vehicle"], route["steps"][1]["id"], route["steps"][1]["description"]) == (7, 42, "boiler")


def test_engines_lists_each_with_a_description():
    lines = [line.split(maxsplit=1) for line in fieldplan("engines").stdout.split("\n\n")[0].splitlines()]
    assert [name for name, _ in lines] == list(ENGINES)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--out", "missing/plan.json"], "folder missing does not exist"),
        (["--out", "plan.pdf"], "must end in one of .json"),
        (["--out", "."], "is a folder"),
        (["--out", "monday/jobs.csv"], "one of the inputs"),
        (["--out", "link.csv"], "one of the inputs"),
        (["--engine", "serach"], "Did you mean 'search'"),
        (["--time-limit", "nan"], "time limit must be"),
        (["--threads", "0"], "threads must be"),
        (["--param", "tenure"], "name=value"),
    ],
)
def test_bad_usage_is_refused_before_the_search(arguments, complaint, tmp_path, monkeypatch, no_search):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(MONDAY, "monday")
    os.symlink("monday/workers.csv", "link.csv")
    result = fieldplan("solve", "monday", *arguments)
    assert (result.exit_code, result.stdout) == (2, "") and complaint in result.stderr


def test_geojson_without_coordinates_is_refused_before_the_search(tmp_path, no_search):
    problem = line(1).replace(places=[{"id": "p0"}, {"id": "p1"}], travel={"minutes": [[0, 1], [1, 0]]})
    result = fieldplan("solve", problem_file(problem, tmp_path), "--out", tmp_path / "plan.geojson")
    assert result.exit_code == 2 and "needs coordinates" in result.stderr


def test_plans_can_be_written_into_the_input_folder_again_and_again(tmp_path):
    folder = shutil.copytree(MONDAY, tmp_path / "monday")
    outputs = [f"--out={folder}/plan.{suffix}" for suffix in ("json", "csv", "xlsx", "geojson")]
    assert [fieldplan("solve", folder, *QUICK, *outputs).exit_code for _ in range(2)] == [0, 0]


def test_each_mistake_in_the_input_is_a_line(tmp_path):
    data = line().to_dict()
    data["jobs"][0]["place"], data["jobs"][1]["duration"] = "nowhere", -1
    (tmp_path / "bad.json").write_text(json.dumps(data))
    result = fieldplan("solve", tmp_path / "bad.json")
    assert result.exit_code == 2 and [line[:6] for line in result.stderr.splitlines()] == ["error:"] * 2


def test_warnings_go_to_standard_error(tmp_path):
    result = fieldplan("solve", problem_file(line(), tmp_path), *QUICK, "--out", tmp_path / "plan.ics")
    assert "warning: the problem has no start_date" in result.stderr and "warning" not in result.stdout


def test_one_failed_output_costs_neither_the_others_nor_the_table(tmp_path):
    problem = line(worker={"shifts": [[1e6, None]]}, start_date="9999-12-01")
    outputs = ["--out", tmp_path / "plan.ics", "--out", tmp_path / "plan.json"]
    result = fieldplan("solve", problem_file(problem, tmp_path), *QUICK, "--quiet", *outputs)
    assert result.exit_code == 2 and "j1" in result.stdout and fp.read_plan(tmp_path / "plan.json").routes


def test_markup_in_ids_shows_as_typed(tmp_path):
    shown = fieldplan("solve", problem_file(awkward(), tmp_path), *QUICK).stdout
    assert all(name in shown for name in AWKWARD_IDS)


def test_control_characters_do_not_reach_the_terminal():
    plan = monday_plan()
    plan.routes[0].worker = "\x1b[2Jvan"
    assert "\x1b" not in str(plan) and "\\x1b[2Jvan" in str(plan)


def test_a_terminal_without_unicode_gets_escapes(tmp_path):
    path = problem_file(awkward(), tmp_path)
    result = spawn("solve", path, *QUICK, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0 and rb"Zo\xeb" in result.stdout


def test_a_closed_pipe_costs_neither_the_file_nor_the_status(tmp_path):
    command = [*COMMAND, "solve", MONDAY, *QUICK, "--out", tmp_path / "plan.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Broken" not in process.stderr.read()
    assert process.returncode == 0 and (tmp_path / "plan.json").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal and signals")
@pytest.mark.parametrize("engine", ["auto", "routing", "cpsat"])
def test_the_bar_shows_the_best_cost_and_ctrl_c_keeps_the_plan(engine, tmp_path):
    screen, terminal = os.openpty()
    command = [*COMMAND, "solve", MONDAY, "--engine", engine, "--time-limit", "3000", "--threads", "1"]
    process = subprocess.Popen(
        [*command, "--out", tmp_path / "plan.json"],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(terminal)
    watchdog = threading.Timer(600, process.kill)
    watchdog.start()
    try:
        seen = b""
        while not re.search(rb"best cost \d+\.\d\d", seen):
            seen += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # a full screen would hold the process up
            while os.read(screen, 1000):
                pass
        assert process.wait() in (0, 1)
    finally:
        watchdog.cancel()
        process.kill()
        os.close(screen)
    plan = fp.read_plan(tmp_path / "plan.json")
    assert plan.routes and fp.check(monday(), plan).ok


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_the_first_run_says_that_it_compiles_and_can_be_quit_without_touching_the_output(tmp_path):
    (tmp_path / "plan.json").write_text("old")
    command = [*COMMAND, "solve", MONDAY, "--out", tmp_path / "plan.json"]
    environment = os.environ | {"FIELDPLAN_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment, text=True) as process:
        assert any(line.startswith("Compiling") for line in iter(process.stderr.readline, ""))
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == "Interrupted.\n"
    assert (process.returncode, (tmp_path / "plan.json").read_text()) == (130, "old")
