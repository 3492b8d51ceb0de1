"""Engines of a user's own, which misbehave in every way that a comparison must survive."""

import os
import signal
import time
from pathlib import Path

import fieldplan as fp


class InOrder:
    """The first worker does the jobs as listed. With a log, each run leaves a line in it."""

    name = "in-order"

    def __init__(self, log=None, seconds=0):
        self.log, self.seconds = log, seconds

    def solve(self, task):
        print("engines may print")
        if self.log:
            with Path(self.log).open("a") as file:
                file.write(f"{task.problem.name} {task.seed} {os.getpid()} {os.getppid()}\n")
        time.sleep(self.seconds)
        jobs = list(range(len(task.problem.jobs)))
        return fp.Outcome({0: jobs[: task.params.get("most")]})


class Faulty:
    def __init__(self, name):
        self.name = name

    def solve(self, task):
        if self.name == "raises":
            raise ZeroDivisionError("no luck")
        if self.name == "dies":
            os.kill(os.getpid(), signal.SIGTERM)
        if self.name == "hangs":
            time.sleep(3600)
        if self.name == "refuses":
            raise fp.RefusedError("no breaks, please")
        return fp.Outcome({0: [0, 0]})
