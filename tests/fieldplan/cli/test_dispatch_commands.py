import json

import pytest

from tests.support.commands import fieldplan
from tests.support.lines import job, on_a_line

QUICK = ["--engine", "search", "--iterations", 200, "--threads", 1]
WORKERS = [{"shifts": [[480, 1020]]}, {"start": "50", "shifts": [[480, 1020]]}]
JOBS = [job(10, 200, at=490), job(20, 30, at=(700, 800))]


@pytest.fixture(autouse=True)
def morning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "early.json").write_text(on_a_line(JOBS, WORKERS).to_json())
    (tmp_path / "late.json").write_text(on_a_line([*JOBS, job(20, 30), job(20, at=5)], WORKERS).to_json())
    assert fieldplan("solve", "early.json", *QUICK, "--out", "plan.json", "--out", "plan.csv").exit_code == 0


@pytest.mark.parametrize("earlier", ["plan.json", "plan.csv"])
def test_replanning_lists_the_changes_and_its_plan_passes_the_check(earlier, tmp_path):
    terms = ["--now", "11:00", "--off-duty", "w1", "--pin-time", "all", "--move-cost", 5]
    result = fieldplan("solve", "early.json", "--from", earlier, *terms, *QUICK, "--out", "plan.json")
    assert result.exit_code == 0 and "Moves from w1 at 11:40 to w2 at 11:40." in result.stdout
    assert [change["kind"] for change in json.loads((tmp_path / "plan.json").read_text())["changes"]] == [
        "moved"
    ]
    assert fieldplan("check", "early.json", "--plan", "plan.json").exit_code == 0


def test_suggest_shows_workers_with_costs_and_writes_the_one_taken():
    result = fieldplan(
        "suggest", "late.json", "--plan", "plan.json", "--job", "c", "--take", 2, "--out", "new.json"
    )
    first, second = result.stdout.splitlines()[1:3]
    assert (
        result.exit_code == 0 and "w1" in first and " 0.00" in first and "w2" in second and "60.00" in second
    )
    assert "breaks no rule" in fieldplan("check", "late.json", "--plan", "new.json").stdout


def test_suggest_says_why_a_job_fits_nowhere():
    new = json.dumps({"id": "x", "place": "20", "skills": ["solar"]})
    result = fieldplan("suggest", "early.json", "--plan", "plan.json", "--job", new)
    assert result.exit_code == 1 and "Nobody has the skill solar" in result.stdout


ROW = "id=V1; x=20; y=0, duration=30 min; window=13:00-17:00; Customer=Mill, north gate"


@pytest.mark.parametrize(
    ("outputs", "inputs"),
    [
        (["--out", "new.json", "--out-problem", "more.json"], ["more.json", "--from", "new.json"]),
        (["--out", "new.xlsx"], ["new.xlsx"]),
    ],
)
def test_suggest_offers_windows_for_a_row_and_the_one_taken_is_a_promise(outputs, inputs, tmp_path):
    asked = ["--job", ROW, "--window", "2h", "--take", 2]
    result = fieldplan("suggest", "early.json", "--plan", "plan.json", *asked, *outputs)
    assert result.exit_code == 0 and "V1 is promised for 15:00-17:00.\n" in result.stderr
    assert [line.split()[1] for line in result.stdout.splitlines()[1:]] == ["13:00-15:00", "15:00-17:00"]
    again = fieldplan("solve", *inputs, "--now", "08:00", *QUICK)
    [line] = [line for line in again.stdout.splitlines() if "Mill, north gate" in line]
    assert line.strip().startswith("15:00-15:30") and "promised 15:00-17:00" in line


def test_suggest_takes_a_linked_group():
    pair = fieldplan(
        "suggest", "early.json", "--plan", "plan.json", "--job", "id=V; place=20; workers needed=2"
    )
    assert pair.exit_code == 0 and "V#2: w" in pair.stdout
    jobs = ["--job", "id=x; place=20; window=15:00-16:00", "--job", '{"id": "y", "place": "10"}']
    link = json.dumps({"first": "x", "second": "y", "load": 1, "gap": [200, None]})
    result = fieldplan("suggest", "early.json", "--plan", "plan.json", *jobs, "--link", link)
    assert result.exit_code == 1 and "x and y fit nowhere. x and y can each be done, but" in result.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--job", "place=20; place=10"], "write each header once"),
        (["--job", "place=20; duration=long"], "duration"),
        (["--job", "place=20", "--window", "2"], "from 5 minutes to a day"),
        (["--job", "place=20", "--link", "a,b"], "--link is not valid JSON"),
        (["--job", "place=20", "--out-problem", "early.json"], "early.json"),
        (["--job", "[]"], "no job to fit in"),
    ],
)
def test_suggest_refuses_what_it_cannot_read(options, words):
    result = fieldplan("suggest", "early.json", "--plan", "plan.json", *options)
    assert result.exit_code == 2 and words in result.stderr


def test_whatif_prints_a_row_per_size_and_writes_the_chart(tmp_path):
    result = fieldplan("whatif", "early.json", "--sizes", "0-1,3", *QUICK, "--out", "chart.html")
    assert [line.split()[0] for line in result.stdout.splitlines()[1:5]] == ["0", "1", "2", "3"]
    assert result.exit_code == 0 and "<svg" in (tmp_path / "chart.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "--now", "11:20"], "--from"),
        (["solve", "--from", "plan.json", "--now", "25:99"], "not a time"),
        (["solve", "--from", "plan.json", "--pin-worker", "a,z"], "'z'"),
        (["suggest", "--plan", "plan.json", "--job", "{"], "not valid JSON"),
        (["suggest", "--plan", "plan.json", "--job", "gone.json"], "gone.json"),
        (["whatif", "--sizes", "5-2"], "like 3-8"),
        (["whatif", "--sizes", "1-999999999"], "at most 200"),
        (["whatif", "--out", "chart.png"], ".svg"),
    ],
)
def test_wrong_options_are_refused(arguments, words):
    result = fieldplan(*arguments, "early.json")
    assert result.exit_code == 2 and words in result.stderr
