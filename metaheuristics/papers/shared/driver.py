"""Running a published method within a task's limits.

The method's kernel runs on a thread of its own, without the GIL, while the caller's thread watches the clock,
reports progress and raises a flag when it is time to stop. So a kernel never has to pause and resume, and can
be laid out like its paper's pseudocode. It only has to ask `stopped` in every loop that may take long.
"""

import contextvars
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.compiler import inline
from fieldmodel.compiler.intrinsics import read_flag
from fieldmodel.engine import Outcome, Task
from fieldmodel.params import Params, read_params
from fieldmodel.rules import CORE_RULES
from fieldmodel.timing import sample_problem
from metaheuristics.kernels.rng import new_rng
from metaheuristics.kernels.routes import Routes, new_routes
from metaheuristics.kernels.snapshot import (
    Snapshot,
    new_snapshot,
    restore_plan,
    save_if_better,
    saved_sequences,
)

GO, HURRY, STOP = 0, 1, 2
WATCH_SECONDS = 0.005
ENDLESS = 2**62


class Run(NamedTuple):
    """What a method's kernel shares with the thread that watches it."""

    rng: Array
    best: Snapshot
    """The answer. It starts as the task's starting plan, or as no routes."""
    signal: Array
    iterations: Array
    """One number: those begun so far."""
    most_iterations: int
    own_rule: bool
    """The task sets no limit, so the paper's stopping rule applies."""
    has_start: bool
    """The routes hold the task's starting plan."""


@inline
def stopped(run: Run) -> bool:
    """The time is up, or the task was cancelled."""
    return read_flag(run.signal) == STOP


@inline
def hurried(run: Run) -> bool:
    """A third of the time is gone, so a slow construction should give way to a quick one."""
    return read_flag(run.signal) != GO


@inline
def finished(run: Run) -> bool:
    """A limit of either kind is reached."""
    return stopped(run) or run.iterations[0] >= run.most_iterations


@inline
def next_iteration(run: Run) -> bool:
    """Count one more iteration, if the limits allow it."""
    if finished(run):
        return False
    run.iterations[0] += 1
    return True


def limit_reached(run: Run) -> bool:
    """The same test as `finished`, for a method whose outer loop is plain Python."""
    return bool(run.signal[0] == STOP or run.iterations[0] >= run.most_iterations)


def goes_on(run: Run, own_rule_met: bool) -> bool:
    """A method stops at the task's limits, and by its paper's rule only where the task sets none."""
    return not limit_reached(run) and not (run.own_rule and own_rule_met)


class PublishedMethod(ABC):
    """What makes an engine of a method. A subclass gives its `name`, its `parameters` and its `search`."""

    parameters: type[Params]
    supported_rules = CORE_RULES

    def prepare(self) -> None:
        """Compile the kernels, or load them from the cache, by solving a tiny problem."""
        problem = sample_problem()
        self.solve(Task(problem, build_arrays(problem), iterations=1))

    def solve(self, task: Task) -> Outcome:
        params = read_params(self.parameters, task.params)
        return _drive(task, lambda routes, run: self.search(task.arrays, routes, run, params))

    @abstractmethod
    def search(self, arrays: Arrays, routes: Routes, run: Run, params: Any) -> None:
        """Improve the routes, which hold the task's starting plan, and save the best plan in `run.best`."""


def _drive(task: Task, method: Callable[[Routes, Run], object]) -> Outcome:
    arrays = task.arrays
    routes = new_routes(arrays)
    # With thousands of vehicles the rows are shortened, and a route too long for its row has to be rebuilt.
    start = {
        route: jobs for route, jobs in (task.start or {}).items() if len(jobs) + 2 <= routes.visits.shape[1]
    }
    run = Run(
        rng=new_rng(task.seed),
        best=new_snapshot(arrays, start),
        signal=np.zeros(1, np.uint8),
        iterations=np.zeros(1, np.int64),
        most_iterations=ENDLESS if task.iterations is None else min(int(task.iterations), ENDLESS),
        own_rule=task.time_limit is None and task.iterations is None,
        has_start=bool(start),
    )
    restore_plan(arrays, routes, run.best)
    save_if_better(arrays, routes, run.best)
    reported = None if task.start else run.best.score[0].item()
    if arrays.allowed.any() and task.remaining() > 0:
        with ThreadPoolExecutor(1) as pool:
            try:
                # The context carries the notice of compilation.
                working = pool.submit(contextvars.copy_context().run, method, routes, run)
                while not wait([working], WATCH_SECONDS).done:
                    run.signal[0] = _signal(task)
                    reported = _report(task, run, reported)
            finally:
                run.signal[0] = STOP
        working.result()
    _report(task, run, reported if run.best.starts[-1] else None)
    return Outcome(saved_sequences(run.best), iterations=int(run.iterations[0]))


def _signal(task: Task) -> int:
    left = task.remaining()
    return STOP if left <= 0 else HURRY if left < 2 * task.elapsed() else GO


def _report(task: Task, run: Run, reported: tuple[int, float] | None) -> tuple[int, float]:
    missing, cost = run.best.score[0].item()
    if (missing, cost) != reported:
        task.report(cost, missing)
    return missing, cost
