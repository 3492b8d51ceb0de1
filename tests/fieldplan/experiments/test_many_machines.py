"""Batches, executors, and a real Dask cluster on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import fieldplan as fp
from fieldplan.experiments.comparing.executors import cluster
from tests.support.commands import MONDAY, ROOT, fieldplan, spawn
from tests.support.dask import dask_cluster
from tests.support.engines import InOrder
from tests.support.lines import job, on_a_line

DEPOTS = [on_a_line([job(km)], name=f"depot-{km}") for km in (30, 10, 20)]


def test_a_batch_gives_each_problem_its_plan_in_order():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        plans = fp.solve_many(DEPOTS, "search", iterations=10, executor=executor)
    assert plans == [fp.solve(each, "search", iterations=10, threads=1) for each in DEPOTS]
    assert [plan.problem for plan in plans] == DEPOTS


def test_one_problem_without_a_plan_does_not_lose_the_others():
    impossible = on_a_line([job(10, at=5)])
    with pytest.raises(fp.FieldplanError, match="late: invalid") as raised:
        fp.solve_many({"late": impossible, "fine": DEPOTS[0]}, InOrder(), workers=1)
    assert raised.value.plans["late"] is None and raised.value.plans["fine"].cost == 60


class Flaky(Executor):
    def __init__(self, failures):
        self.failures = failures

    def submit(self, function, *arguments):
        future = Future()
        self.failures -= 1
        if self.failures >= 0:
            future.set_exception(ConnectionError("gone"))
        else:
            future.set_result(function(*arguments))
        return future


def test_a_run_that_the_executor_loses_is_sent_again_and_in_the_end_is_a_row():
    once, always = (
        fp.compare(DEPOTS[0], [InOrder()], bound=False, executor=Flaky(n)).iloc[0] for n in (1, 99)
    )
    assert once["cost"] == 60 and always["status"] == "crashed" and "gone" in always["message"]


def test_without_dask_the_option_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = fieldplan(
        "compare", ROOT / "examples/monday", "--engines", "search", "--cluster", "tcp://127.0.0.1:1"
    )
    assert result.exit_code == 2 and "needs Dask" in result.stderr


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask"), workers=2) as started:
        yield started


@pytest.mark.skipif(os.name != "posix", reason="kills a process by signal")
def test_no_result_is_lost_or_doubled_when_a_dask_worker_is_killed_midway(dask, tmp_path):
    address, workers = dask
    log, journal, counts = tmp_path / "log", tmp_path / "journal", []

    def kill_one_at_work(done, total):
        counts.append(done)
        if done == 2:
            started = len(log.read_text().splitlines())
            while len(lines := log.read_text().splitlines()) == started:
                time.sleep(0.01)
            victim = next(worker for worker in workers if worker.pid == int(lines[-1].split()[3]))
            victim.send_signal(signal.SIGKILL)

    with cluster(address) as executor:
        engines = [InOrder(str(log), seconds=0.5)]
        runs = fp.compare(
            DEPOTS, engines, seeds=3, bound=False, journal=journal, executor=executor, on_run=kill_one_at_work
        )
    assert sum(worker.poll() is None for worker in workers) == 1
    assert runs["cost"].tolist() == [60] * 3 + [20] * 3 + [40] * 3 and counts == list(range(10))
    keys = [json.loads(line)["key"] for line in journal.read_text().splitlines()]
    assert len(keys) == len(set(keys)) == 9


def test_the_batch_command_writes_a_plan_for_each_input_from_a_cluster(dask, tmp_path):
    for problem in DEPOTS:
        (tmp_path / f"{problem.name}.json").write_text(problem.to_json())
    options = [
        "--engine",
        "search",
        "--iterations",
        10,
        "--cluster",
        dask[0],
        "--out",
        tmp_path / "{name}.plan.json",
    ]
    result = fieldplan("solve-many", *sorted(tmp_path.glob("*.json")), *options)
    assert result.exit_code == 0 and "depot-30" in result.stdout
    assert [fp.read_plan(tmp_path / f"{each.name}.plan.json", each).cost for each in DEPOTS] == [60, 20, 40]


def test_the_batch_command_refuses_to_put_every_plan_in_one_file():
    result = fieldplan("solve-many", ROOT / "examples/monday", "--out", "plan.json")
    assert result.exit_code == 2 and "{name}" in result.stderr


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs a certificate")
def test_a_tls_cluster_works_with_certificates_and_says_how_to_give_them(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
    subprocess.run([*make, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    prefix = "DASK_DISTRIBUTED__COMM__"
    secure = os.environ | {f"{prefix}TLS__CA_FILE": str(certificate)}
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        secure |= {f"{prefix}TLS__{role}__CERT": str(certificate), f"{prefix}TLS__{role}__KEY": str(key)}
    with dask_cluster(tmp_path, 1, secure | {f"{prefix}REQUIRE_ENCRYPTION": "True"}) as (address, _):
        assert address.startswith("tls://127.0.0.1:")
        command = ["solve-many", MONDAY, "--engine", "search", "--iterations", 10, "--cluster", address]
        refused, served = spawn(*command, text=True), spawn(*command, text=True, env=secure)
    assert refused.returncode == 2 and f"{prefix}TLS__CA_FILE" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert served.returncode == 0 and "monday" in served.stdout


@pytest.mark.parametrize("address", ["pigeon://127.0.0.1:1", "tcp://127.0.0.1:port", "inproc://nothing"])
def test_a_cluster_address_that_makes_no_sense_is_bad_input(address):
    pytest.importorskip("distributed")
    result = fieldplan("solve-many", MONDAY, "--cluster", address)
    assert result.exit_code == 2 and f"--cluster {address}" in result.stderr


SPAWNING_SCRIPT = """
import multiprocessing, fieldplan as fp

def plan(problem):
    return fp.solve_many([problem], "search", iterations=10)[0]

if __name__ == "__main__":
    problem = fp.read({path!r})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        [found] = pool.map(plan, [problem])
    print(found.problem == problem, fp.check(problem, found).ok)
"""


def test_a_spawned_process_can_plan_and_send_its_plan_back(tmp_path):
    (tmp_path / "script.py").write_text(SPAWNING_SCRIPT.format(path=str(MONDAY)))
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "True True\n"


def test_a_spawned_process_that_imports_the_main_module_again_runs_no_command():
    script = "import runpy; runpy.run_module('fieldplan.__main__', run_name='__mp_main__'); print('quiet')"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "quiet\n"
