"""What an engine is given and what it returns."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.terms import missing_jobs
from fieldmodel.problem import Problem

Sequences = dict[int, list[int]]
"""For each vehicle used (a row of `Arrays.vehicles`), its jobs in order (rows of `Problem.jobs`)."""


@dataclass(frozen=True)
class Progress:
    """A new best plan."""

    seconds: float
    cost: float
    missing: int
    """Must-serve jobs left out."""


@dataclass
class Task:
    """One run of one engine."""

    problem: Problem
    arrays: Arrays
    time_limit: float | None = None
    """Seconds from `started`. With no limit of either kind, an engine stops by its own rule."""
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    start: Sequences | None = None
    """A starting plan, every route of it feasible."""
    params: Mapping[str, Any] = field(default_factory=dict)
    on_progress: Callable[[Progress], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        """Seconds left: infinite without a time limit, and none once cancelled."""
        if self.cancel.is_set():
            return 0.0
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def report(self, cost: float, missing: int = 0) -> None:
        """Announce a new best plan. `missing` is the `shortfall` of must-serve jobs."""
        if self.on_progress is not None:
            self.on_progress(Progress(self.elapsed(), cost, missing_jobs(self.arrays, missing)))


@dataclass
class Outcome:
    """An engine's answer. Timing, costing and checking follow outside the engine."""

    routes: Sequences
    bound: float | None = None
    """A proved lower bound on the cost of serving every must-serve job."""
    iterations: int | None = None
    times: Mapping[int, float] | None = None
    """By job, the minute at which work starts. These are kept, and all else is timed around them."""
    departures: Mapping[int, float] | None = None
    """By vehicle, the minute at which it leaves, which is kept likewise."""
    is_rough: bool = False
    """The bound is a quick one, which may lie far below the best plan."""


class Engine(Protocol):
    """A way to find job sequences.

    An engine may also have `prepare()`, which is called before the clock starts, to compile or load code,
    and `supported_rules`, which `fieldmodel.rules` describes. If `prepare` has a parameter `variant`, it is
    told which kernels the problem needs.
    """

    name: str

    def solve(self, task: Task) -> Outcome: ...
