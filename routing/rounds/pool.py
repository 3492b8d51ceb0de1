"""The routes that OR-Tools has visited, as columns for set covering."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from fieldmodel.arrays import Array, Arrays, one_of_each_kind
from fieldmodel.arrays.build import build_arrays
from fieldmodel.compiler import kernel
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.timing import sample_problem, scratch_labels
from fieldmodel.timing.costs import sequence_cost

MOST_KINDS = 16
"""A route is offered to this many kinds of vehicle: those of its round, and others by chance."""
MOST_VISITS = 2_000_000
"""Jobs on all the columns together. Beyond this the oldest columns go."""

Columns = tuple[Array, Array, Array, Array]
"""Kinds, costs, starts and jobs. Column c takes a vehicle of its kind to `jobs[starts[c]:starts[c + 1]]`."""


@kernel
def _offer(
    arrays: Arrays, fleet: Array, routes: tuple[Array, Array, int], space: tuple[Array, Array], out: Columns
) -> int:
    """Time each route on each vehicle, less the few jobs that the vehicle may not do."""
    starts, jobs, most_dropped = routes
    labels, ready = space
    kinds, costs, ends, members = out
    count = 0
    for route in range(len(starts) - 1):
        for row in range(len(fleet)):
            kind, first = arrays.vehicles[fleet[row]].kind, ends[count]
            end = first
            for position in range(starts[route], starts[route + 1]):
                if arrays.allowed[jobs[position], kind]:
                    members[end] = jobs[position]
                    end += 1
            if end > first and starts[route + 1] - starts[route] - (end - first) <= most_dropped:
                cost = sequence_cost(arrays, fleet[row], members[first:end], labels, ready, False)
                if cost < math.inf:
                    kinds[count], costs[count], ends[count + 1] = kind, cost, end
                    count += 1
    return count


class RoutePool:
    def __init__(self, arrays: Arrays, seed: int = 0) -> None:
        self.arrays, self.fleet = arrays, one_of_each_kind(arrays.vehicles)
        self._draw = np.random.default_rng(seed)
        self._seen: set[tuple[int, ...]] = set()
        self._batches: list[Columns] = []

    def add(self, routes: Iterable[Sequence[int]], vehicles: Iterable[int], most_dropped: int = 0) -> None:
        """Take in those routes that are new. They were driven by some of these vehicles."""
        new = [route for route in dict.fromkeys(map(tuple, routes)) if route not in self._seen]
        self._seen.update(new)
        kinds = self.arrays.vehicles["kind"]
        own = np.isin(kinds[self.fleet], kinds[list(vehicles)])
        order = np.lexsort((self._draw.random(len(own)), ~own))
        self._batches.append(self._timed(new, self.fleet[order[: max(MOST_KINDS, own.sum())]], most_dropped))
        while sum(len(batch[3]) for batch in self._batches) > MOST_VISITS:
            del self._batches[0]
            self._seen.clear()

    def columns(self, plan: dict[int, list[int]]) -> Columns:
        """All of them, and the routes of this plan."""
        batches = self._batches + [self._timed([jobs], np.array([own]), 0) for own, jobs in plan.items()]
        kinds, costs, starts, jobs = zip(*batches, strict=True)
        sizes = np.concatenate([[0], *map(np.diff, starts)])
        return np.concatenate(kinds), np.concatenate(costs), np.cumsum(sizes), np.concatenate(jobs)

    def _timed(self, routes: Sequence[Sequence[int]], fleet: Array, most_dropped: int) -> Columns:
        starts = np.cumsum([0, *map(len, routes)], dtype=np.int64)
        jobs = np.fromiter(itertools.chain.from_iterable(routes), np.int64)
        most = len(routes) * len(fleet)
        kinds, costs, ends = np.empty(most, np.int64), np.empty(most), np.zeros(most + 1, np.int64)
        members = np.empty(len(jobs) * len(fleet), np.int64)
        space = scratch_labels(self.arrays, len(self.arrays.jobs)), np.empty(len(self.arrays.jobs))
        out = kinds, costs, ends, members
        count = _offer(self.arrays, fleet.astype(np.int64), (starts, jobs, most_dropped), space, out)
        return (
            kinds[:count].copy(),
            costs[:count].copy(),
            ends[: count + 1].copy(),
            members[: ends[count]].copy(),
        )


@functools.cache
def prepare(variant: Variant = Variant.PLAIN) -> None:
    """Compile the kernel, or load it from the cache."""
    RoutePool(build_arrays(sample_problem(variant))).add([[0]], [0])
