"""A Dask cluster on the loopback."""

import contextlib
import json
import subprocess
import sys
import time

import pytest

from tests.support.commands import ROOT


@contextlib.contextmanager
def dask_cluster(folder, workers, environment=None):
    """A scheduler's address, and its workers' processes."""
    pytest.importorskip("distributed")
    processes = []
    contact = folder / "scheduler.json"

    def start(role, *options):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{role}",
            "--scheduler-file",
            contact,
            *options,
        ]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(
            subprocess.Popen([*command, *local], cwd=ROOT, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for _ in range(workers):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        while not contact.exists() or not contact.read_text().endswith("}"):
            assert processes[0].poll() is None
            time.sleep(0.1)
        yield json.loads(contact.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
