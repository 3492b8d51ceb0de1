"""Crashes, restarts, a full queue, and databases that are not the server's to use."""

import contextlib
import json
import os
import signal
import sqlite3
import sys
import time
from pathlib import Path

import httpx
import pytest

import fieldplan as fp
from fieldplan.server.database import Database
from fieldplan.server.solves import MOST_ATTEMPTS
from tests.support.commands import MONDAY, ROOT
from tests.support.dask import dask_cluster
from tests.support.server import serving

LONG = {"engine": "search", "time_limit": 500}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def until(condition):
    ends = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < ends
        time.sleep(0.02)


@on_linux
def test_what_was_acknowledged_survives_a_kill_and_solves_are_resumed(tmp_path):
    with serving(tmp_path) as server:
        path, other, cursed = (server.add(fp.read(MONDAY)) for _ in range(3))
        server.solved(path)
        running = server.searching(server.edit(other, "solves", **LONG))
        queued, doomed = (server.edit(own, "solves", iterations=100) for own in (other, cursed))
        server.edit(path, "moves", job="J101", worker=None)
        plan, workers = server.file(path, "plan.json").json(), server.workers()
        server.process.kill()
    until(lambda: not any(map(is_running, workers)))
    with contextlib.closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection, connection:
        connection.execute("UPDATE solves SET attempts = ? WHERE id = ?", (MOST_ATTEMPTS, doomed["id"]))
    with serving(tmp_path) as server:
        assert server.file(path, "plan.json").json() == plan
        assert server.ended(doomed)["state"] == "interrupted"
        assert "resumed" in server.searching(running)["message"]
        server.post(f"/api/solves/{running['id']}/cancel")
        assert [server.ended(own)["state"] for own in (running, queued)] == ["accepted", "proposed"]
        last = server.searching(server.edit(other, "solves", **LONG))
    assert server.process.returncode == 0
    with contextlib.closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection:
        assert connection.execute("SELECT state FROM solves WHERE id = ?", [last["id"]]).fetchone() == (
            "running",
        )


@on_linux
def test_a_full_queue_says_so_and_a_crash_fails_one_solve_only(tmp_path):
    request = json.loads((ROOT / "examples" / "vroom-request.json").read_text())
    with serving(tmp_path, "--queue", 2, "--max-time-limit", 500) as server:
        path = server.add(fp.read(MONDAY))
        running = server.searching(server.edit(path, "solves", **LONG))
        dropped, waiting = (server.edit(path, "solves", iterations=100) for _ in range(2))
        full = server.client.post(f"{path}/solves", json={"base": 1})
        assert (full.status_code, full.headers["retry-after"], len(server.get(path)["solves"])) == (
            503,
            "1",
            3,
        )
        assert server.post("/", 503, **request)["code"] == 1
        assert server.post(f"/api/solves/{dropped['id']}/cancel")["state"] == "cancelled"
        [worker] = server.workers()
        os.kill(worker, signal.SIGKILL)
        crashed = server.ended(running)
        assert crashed["state"] == "failed" and "signal 9" in crashed["message"]
        assert server.ended(waiting)["state"] == "accepted"
        assert server.client.get("/health").is_success

        # A client that hangs up frees its worker.
        jobs = [
            {"id": number, "location": [5 + number % 17 / 99, 52 + number / 999]} for number in range(150)
        ]
        endless = {"vehicles": [{"id": 1, "start": [5, 52]}], "jobs": jobs, "options": {"l": 500}}
        with pytest.raises(httpx.TimeoutException):
            server.client.post("/", json=endless, timeout=0.5)
        assert server.client.post("/", json=request, timeout=120).is_success


def test_no_solve_outlasts_the_cap(tmp_path):
    with serving(tmp_path, "--max-time-limit", 0.3) as server:
        solve = server.solved(server.add(fp.read(MONDAY)), iterations=10**12)
        assert solve["state"] == "accepted"


def test_solves_run_on_a_cluster(tmp_path):
    with dask_cluster(tmp_path, workers=2) as (address, _), serving(tmp_path, "--cluster", address) as server:
        assert server.get("/api/settings")["workers"] == 2
        solve = server.searching(server.edit(server.add(fp.read(MONDAY)), "solves", **LONG))
        assert sys.platform != "linux" or not server.workers()
        server.post(f"/api/solves/{solve['id']}/cancel")
        assert server.ended(solve)["state"] == "accepted"
        request = json.loads((ROOT / "examples" / "vroom-request.json").read_text())
        assert server.post("/", **request)["code"] == 0


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("CREATE TABLE invoices (id)", "another program's database"),
        ("PRAGMA application_id = 1718643822; PRAGMA user_version = 99", "upgrade fieldplan"),
        (None, "not a database"),
    ],
)
def test_another_file_is_refused_and_left_as_it_is(tmp_path, script, words):
    path = tmp_path / "other.sqlite"
    if script is None:
        path.write_text("id,place\n" * 100)
    else:
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.executescript(script)
    before = path.read_bytes()
    with pytest.raises(fp.InputError, match=words):
        Database(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_two_servers_do_not_share_a_database(tmp_path):
    with (
        contextlib.closing(Database(tmp_path / "plans.sqlite")),
        pytest.raises(fp.InputError, match="in use"),
    ):
        Database(tmp_path / "plans.sqlite")
    Database(tmp_path / "plans.sqlite").close()


def test_a_database_of_the_first_version_opens_whole(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection:
        connection.executescript((ROOT / "tests" / "saved" / "v1" / "server.sql").read_text("utf-8"))
    with serving(tmp_path) as server:
        [listed] = server.get("/api/problems")
        problem = server.get(path := f"/api/problems/{listed['id']}")
        assert [mapping["name"] for mapping in server.get("/api/mappings")] == ["Our exports"]
        assert len(problem["versions"]) == 3
        for version in problem["versions"][1:]:
            verdict = server.get(f"{path}/versions/{version['version']}/check")
            assert verdict["ok"] and verdict["cost"] == pytest.approx(version["cost"])
        assert server.post(f"/api/solves/{problem['solves'][0]['id']}/accept")["version"] == 4
