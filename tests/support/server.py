"""A real `fieldplan serve` on a free port of the loopback, and a short way to call it."""

import contextlib
import os
import subprocess
from pathlib import Path

import httpx

from tests.support.commands import COMMAND, ROOT

EXPORT = sorted((ROOT / "examples" / "export").iterdir())
QUICK = {"engine": "search", "iterations": 500}


class Server:
    def __init__(self, process, url, log):
        self.process, self.url, self.log = process, url, log
        self.client = httpx.Client(base_url=url, timeout=600, trust_env=False)

    def call(self, method, path, status=None, **more):
        """The answer's JSON. It must have this status, or else any of success."""
        response = self.client.request(method, path, **more)
        assert response.status_code == status if status else response.is_success, response.text
        return response.json() if response.content else None

    def get(self, path, status=None, **params):
        return self.call("GET", path, status, params=params)

    def post(self, path, status=None, /, **body):
        return self.call("POST", path, status, json=body)

    def upload(self, paths, path="/api/uploads", status=None, **fields):
        """`paths` may also hold pairs of a name and its content."""
        pairs = [(own.name, own.read_bytes()) if isinstance(own, Path) else own for own in paths]
        return self.call("POST", path, status, files=[("files", pair) for pair in pairs], data=fields)

    def add(self, problem):
        """The path of the stored problem."""
        return f"/api/problems/{self.call('POST', '/api/problems', content=problem.to_json())['problem']}"

    def ended(self, solve):
        while (solve := self.get(f"/api/solves/{solve['id']}", wait=60))["state"] in ("queued", "running"):
            pass
        return solve

    def searching(self, solve):
        """Waits until it has a plan."""
        while (solve := self.get(f"/api/solves/{solve['id']}", wait=0.05))["cost"] is None:
            assert solve["state"] in ("queued", "running"), solve
        return solve

    def edit(self, path, route, status=None, /, **body):
        """For the latest version."""
        return self.post(f"{path}/{route}", status, base=self.get(path)["version"], **body)

    def solved(self, path, **body):
        return self.ended(self.edit(path, "solves", **(QUICK | body)))

    def file(self, path, name):
        """Of the latest version."""
        return self.client.get(f"{path}/versions/{self.get(path)['version']}/files/{name}")

    def workers(self):
        """The ids of its child processes."""
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return [int(child) for own in lists for child in own.read_text().split()]


@contextlib.contextmanager
def serving(folder, *options, workers=1):
    """Its database lies in the folder."""
    arguments = ["serve", "--port", 0, "--database", folder / "plans.sqlite", "--workers", workers, *options]
    environment = {name: value for name, value in os.environ.items() if name != "FIELDPLAN_TOKEN"}
    with (
        (log := folder / "server.log").open("a") as errors,
        subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            env=environment,
        ) as process,
    ):
        try:
            line = process.stdout.readline()
            assert line, log.read_text()
            server = Server(process, line.split()[-1], log)
            with server.client:
                yield server
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()
