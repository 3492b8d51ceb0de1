"""Large neighbourhood search: CP-SAT improves a plan a few routes at a time, on as many threads as it has."""

import contextlib
import dataclasses
import math
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from cpmodels import neighbourhoods
from cpmodels.exact.fleets import TooLargeError, build_fleets
from cpmodels.exact.model import build_model
from cpmodels.proof import Proof
from cpmodels.solver import ITERATIONS_PER_SECOND, Solver
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array
from fieldmodel.borders import bordered
from fieldmodel.engine import Sequences, Task
from fieldmodel.subproblems import Part, PartSize, joined, part_around, vehicle_of, with_own_places

FIRST_FREE, FEWEST_FREE, MOST_FREE = 12, 4, 60
"""Free jobs in a part. Their number rises after a part that is solved, and falls after one that is not."""
PART_ITERATIONS = 60
LEAST_ITERATIONS = 10
"""A part counts for at least this many, which stand for building its model."""
PART_SETTINGS = "cp_model_probing_level:0 symmetry_level:0 max_presolve_iterations:1"
STAYING_SHARE = 0.6
"""Of the parts, those of several routes in which only the free jobs change vehicles."""


class Answer(NamedTuple):
    routes: Sequences | None
    solved: bool
    iterations: int


class PartSearch:
    """Offers what it finds to `proof`, whose best plan it starts from."""

    def __init__(self, task: Task, proof: Proof, solver: Solver) -> None:
        self.task, self.proof, self.solver = task, proof, solver
        self.draw = np.random.default_rng(abs(task.seed))
        self.turns = np.where(task.arrays.allowed.any(axis=1), 0.0, np.inf)
        """How often each job has been free."""
        self.free, self.failures = float(FIRST_FREE), 0

    def run(self, share: float, patience: float = math.inf) -> None:
        """Use this share of what is left of the limits, or stop after so many parts in a row gain nothing."""
        solver, deadline = self.solver, self.solver.deadline.part(share)
        allowance = solver.spent + share * (solver.allowance - solver.spent)
        running: dict[Future[Answer], Part] = {}
        with ThreadPoolExecutor(self.task.threads) as threads:
            try:
                while deadline.left() and solver.spent < allowance and self.failures < patience:
                    while len(running) < self.task.threads and (
                        chosen := self._choose(list(running.values()))
                    ):
                        running[threads.submit(self._solve, *chosen[1:], deadline)] = chosen[0]
                    if not running:
                        break
                    # In a run by iterations, the order of the answers must not depend on the clock.
                    awaited = list(running)[: None if self.task.iterations is None else 1]
                    done = wait(awaited, return_when=FIRST_COMPLETED).done.pop()
                    self._take(running.pop(done), done.result())
                for future, part in running.items():
                    self._take(part, future.result())
            finally:
                deadline.at = 0.0

    def _choose(self, running: list[Part]) -> tuple[Part, Task, Array] | None:
        """A part that shares nothing with those running, its task, and its free jobs."""
        arrays, routes = self.task.arrays, self.proof.best or {}
        taken = joined(running)
        # A job that is left out has its turn sooner, and most of all if it must be served.
        urgency = np.where(vehicle_of(arrays, routes) < 0, np.where(arrays.jobs["must"], 3.0, 1.0), 0.0)
        turns = self.turns - urgency + self.draw.random(len(urgency))
        turns[taken.jobs] = np.inf
        if turns[centre := int(np.argmin(turns))] == np.inf:
            return None
        count = round(self.free)
        size = PartSize(jobs=count, routes=2, left_out=count, idle=1)
        if stay := self.draw.random() < STAYING_SHARE:
            size = size._replace(jobs=int(2.5 * count), routes=int(self.draw.integers(3, 6)))
        part = part_around(arrays, routes, centre, size, self.draw, taken)
        own, start = part.arrays(bordered(arrays, routes, part)), part.cut(routes)
        free = neighbourhoods.free_jobs(own, start, part.jobs.index(centre), count, self.draw)
        if stay:
            own = neighbourhoods.with_others_staying(own, start, free)
        self.turns[np.array(part.jobs)[free]] += 0.5
        self.turns[centre] += 1
        own = neighbourhoods.with_must_serve_prices(own, start)
        task = dataclasses.replace(
            self.task,
            # The model has a variable for each place and night.
            arrays=with_own_places(own) if own.nights_at_places else own,
            start=start,
            iterations=PART_ITERATIONS,
            seed=int(self.draw.integers(2**31)),
            threads=1,
            on_progress=None,
        )
        return part, task, free

    def _solve(self, task: Task, free: Array, deadline: Deadline) -> Answer:
        solver = Solver(task, deadline, PART_SETTINGS)
        proof = Proof(task, solver, customized=False)
        with contextlib.suppress(TimeoutError, TooLargeError):
            fleets = build_fleets(task.arrays, False, deadline)
            fleets = neighbourhoods.within_neighbourhood(task.arrays, fleets, task.start or {}, free)
            proof.run(build_model(task.arrays, fleets, False, deadline))
        return Answer(proof.best, proof.done(), solver.iterations())

    def _take(self, part: Part, answer: Answer) -> None:
        before = self.proof.missing, self.proof.cost
        if answer.routes is not None:
            self.proof.offer(part.paste(answer.routes, self.proof.best or {}))
        self.failures = 0 if (self.proof.missing, self.proof.cost) < before else self.failures + 1
        self.free = min(MOST_FREE, max(FEWEST_FREE, self.free * (1.05 if answer.solved else 0.9)))
        self.solver.spent += max(LEAST_ITERATIONS, answer.iterations) / ITERATIONS_PER_SECOND
