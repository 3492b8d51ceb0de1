"""Many routes in a few flat arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array


class Columns(NamedTuple):
    """Route r takes a vehicle of `kinds[r]` to `jobs[starts[r]:starts[r + 1]]`, at `costs[r]`."""

    kinds: Array
    costs: Array
    starts: Array
    jobs: Array

    @classmethod
    def of(cls, routes: Iterable[tuple[int, float, Sequence[int]]]) -> "Columns":
        kinds, costs, jobs = list(zip(*routes, strict=True)) or ((), (), ())
        starts, visits = np.cumsum([0, *map(len, jobs)]), [job for own in jobs for job in own]
        return cls(np.array(kinds, np.int64), np.array(costs, float), starts, np.array(visits, np.int64))

    @classmethod
    def joined(cls, parts: Iterable["Columns"]) -> "Columns":
        own = [cls.of([]), *parts]
        kinds, costs, _, jobs = map(np.concatenate, zip(*own, strict=True))
        kinds, jobs = kinds.astype(np.int64, copy=False), jobs.astype(np.int64, copy=False)
        return cls(kinds, costs, np.concatenate([[0], *(part.sizes for part in own)]).cumsum(), jobs)

    @property
    def sizes(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> Array:
        """The route of each entry of `jobs`."""
        return np.repeat(np.arange(len(self.kinds)), self.sizes)

    def jobs_of(self, route: int) -> Array:
        return self.jobs[self.starts[route] : self.starts[route + 1]]

    def take(self, routes: Array) -> "Columns":
        """By their numbers or a mask."""
        sizes = self.sizes[routes]
        starts = np.append(0, sizes.cumsum())
        visits = np.arange(starts[-1]) + np.repeat(self.starts[:-1][routes] - starts[:-1], sizes)
        return Columns(self.kinds[routes], self.costs[routes], starts, self.jobs[visits])

    def on_vehicles(self, kinds: Array) -> dict[int, list[int]] | None:
        """Each route on a vehicle of its kind, given the vehicles' `kinds`. None if there are too few."""
        free = {kind: np.flatnonzero(kinds == kind).tolist() for kind in set(self.kinds.tolist())}
        if any(np.count_nonzero(self.kinds == kind) > len(own) for kind, own in free.items()):
            return None
        return {free[kind].pop(0): self.jobs_of(row).tolist() for row, kind in enumerate(self.kinds.tolist())}

    def sums(self, by_job: Array) -> Array:
        """For each route, which must not be empty, the sum over its visits."""
        return np.add.reduceat(by_job[self.jobs], self.starts[:-1]) if len(self.kinds) else by_job[:0]

    def legs(self, jobs: int) -> tuple[Array, Array, Array]:
        """The route, tail and head of each. The start is the job after so many, and the end the next."""
        tails = np.insert(self.jobs, self.starts[:-1], jobs)
        heads = np.insert(self.jobs, self.starts[1:], jobs + 1)
        return np.repeat(np.arange(len(self.kinds)), self.sizes + 1), tails, heads

    def repeats(self) -> Array:
        """For each route, whether it visits a job twice."""
        keys = np.sort(self.owners << 32 | self.jobs)
        return np.bincount(keys[1:][keys[1:] == keys[:-1]] >> 32, minlength=len(self.kinds)) > 0
