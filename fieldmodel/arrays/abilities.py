"""Who may do which job, worked out once for the jobs and the workers that are alike in that."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import UNLIMITED, Array
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.problem import Job, Problem, Worker


class Abilities(NamedTuple):
    table: Array
    """Nothing but time keeps a worker of this row from doing a job of this column. The rows all differ."""
    rows: Array
    """[worker]."""
    columns: Array
    """[job]."""

    def of(self, workers: Array) -> Array:
        """[job, worker]. It can be the largest array of all, so it is made without a copy."""
        return np.ascontiguousarray(self.table[self.rows[workers]].T).take(self.columns, axis=0)

    def counts(self) -> Array:
        """[worker]: the jobs that each may do."""
        sizes = np.bincount(self.columns, minlength=self.table.shape[1])
        return np.array([sizes[row].sum() for row in self.table], int)[self.rows]


def abilities(problem: Problem, jobs: Array, loads: Array, capacities: Array) -> Abilities:
    """`loads` is [job, dimension], and `capacities` [worker, dimension]."""
    seats = [UNLIMITED if worker.seats is None else worker.seats for worker in problem.workers]
    room = np.column_stack([capacities, seats]) + TOLERANCE
    sizes = np.column_stack([loads, jobs["seats"] + jobs["crew"]])
    # Sizes differ only as far as some worker's room tells them apart.
    steps = [np.searchsorted(np.unique(limits), own) for limits, own in zip(room.T, sizes.T, strict=True)]
    examples, columns = _alike(
        (frozenset(job.skills.items()), job.workers, *own)
        for job, own in zip(problem.jobs, np.transpose(steps).tolist(), strict=True)
    )
    table = _by_skill_and_name([problem.jobs[row] for row in examples], problem.workers)
    for size, limits in zip(sizes[examples].T, room.T, strict=True):
        table &= size <= limits[:, None]
    distinct, rows = _alike(own.tobytes() for own in np.packbits(table, axis=1))
    return Abilities(table[distinct], rows, columns)


def _alike(keys: Iterable[Hashable]) -> tuple[Array, Array]:
    """Where each distinct key is first seen, and for every key its number among those."""
    numbers: dict[Hashable, int] = {}
    rows = np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
    return np.unique(rows, return_index=True)[1], rows


def _by_skill_and_name(jobs: list[Job], workers: tuple[Worker, ...]) -> Array:
    table = np.ones((len(workers), len(jobs)), bool)
    needs: dict[str, list[tuple[int, float]]] = {}
    rows = {worker.id: row for row, worker in enumerate(workers)}
    for column, job in enumerate(jobs):
        for skill, level in job.skills.items():
            needs.setdefault(skill, []).append((column, level))
        if job.workers is not None:
            table[:, column] = False
            table[[rows[name] for name in job.workers], column] = True
    for skill, needed in needs.items():
        levels = np.array([worker.skills.get(skill, -np.inf) for worker in workers])
        columns, wanted = zip(*needed, strict=True)
        table[:, columns] &= levels[:, None] >= np.array(wanted)
    return table
