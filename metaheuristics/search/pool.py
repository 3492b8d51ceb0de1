"""The routes that a search has seen, kept for set partitioning to recombine."""

import math
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, one_of_each_kind, record
from fieldmodel.arrays.build import build_arrays
from fieldmodel.compiler import kernel
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.timing import sample_problem
from fieldmodel.timing.costs import sequence_cost
from metaheuristics.kernels.rng import new_rng
from metaheuristics.kernels.routes import Routes
from metaheuristics.search.chain import Chain
from metaheuristics.search.iteration.proximity import measure_proximity
from metaheuristics.search.linked import for_search
from metaheuristics.search.tuning import (
    DEAREST_COLUMN,
    MOST_COLUMNS,
    POOL_JOBS_PER_SLOT,
    POOL_LOAD,
    POOL_SLOTS,
)

SEEN = record(
    key="u8",  # of its set of jobs, its vehicle's start and end, and its shift
    cost="f8",
    excess="f8",  # the least by which a plan that held it was dearer than the best plan of its time
    start="i4",  # of its jobs in `Pool.jobs`
    size="i4",
)
COLUMN = record(cost="f8", kind="i4", slot="i4")


class Pool(NamedTuple):
    slots: Array
    """A hash table of routes."""
    jobs: Array
    used: Array
    """The number of slots, then of entries of `jobs`."""
    marks: Array
    """A random number for each job and then each vehicle; those of a route add up to its key."""


def _new_pool(arrays: Arrays) -> Pool:
    marks = np.random.default_rng(0).integers(1, 2**64, len(arrays.jobs) + len(arrays.vehicles), np.uint64)
    alike = arrays.vehicles[["start", "end", "earliest"]]
    marks[len(arrays.jobs) :] = marks[len(arrays.jobs) + np.unique(alike, return_inverse=True)[1]]
    return Pool(
        np.zeros(POOL_SLOTS, SEEN),
        np.zeros(POOL_SLOTS * POOL_JOBS_PER_SLOT, np.int64),
        np.zeros(2, np.int64),
        marks,
    )


@kernel
def _collect(pool: Pool, routes: Routes, missing: int, excess: float) -> None:
    """Note each route of a plan, in the cheapest order seen for its jobs."""
    for route in range(len(routes.totals)):
        total, row = routes.totals[route], routes.visits[route]
        if total.size == 0 or total.late + total.overload > 0:
            continue
        key = pool.marks[len(routes.route_of) + route]
        for position in range(1, total.size + 1):
            key += pool.marks[row[position].job]
        index = np.int64(key >> np.uint64(32)) % POOL_SLOTS
        while pool.slots[index].size and pool.slots[index].key != key:
            index = (index + 1) % POOL_SLOTS
        seen = pool.slots[index]
        if seen.size == 0:
            if pool.used[0] > POOL_LOAD * POOL_SLOTS or pool.used[1] + total.size > len(pool.jobs):
                continue
            seen.key, seen.start, seen.size = key, pool.used[1], total.size
            seen.cost = seen.excess = math.inf
            pool.used[0] += 1
            pool.used[1] += total.size
        if missing <= 0 and excess < seen.excess:
            seen.excess = excess
        cost = total.cost - total.shared if routes.firm else total.cost
        if cost < seen.cost and total.size == seen.size:
            seen.cost = cost
            for position in range(total.size):
                pool.jobs[seen.start + position] = row[position + 1].job


@kernel
def _list_columns(
    arrays: Arrays, routes: Routes, pool: Pool, fleet: tuple[Array, Array], columns: Array
) -> int:
    """List each chosen route for every kind of vehicle that could drive it, and return the number listed."""
    chosen, by_kind = fleet
    count = 0
    for slot in chosen:
        seen = pool.slots[slot]
        jobs = pool.jobs[seen.start : seen.start + seen.size]
        if count + len(by_kind) > len(columns):
            break
        for kind in range(len(by_kind)):
            able = True
            for job in jobs:
                able &= arrays.allowed[job, kind]
            if able:
                cost = sequence_cost(arrays, by_kind[kind], jobs, routes.labels, routes.ready, False)
                if cost <= DEAREST_COLUMN * seen.cost + 1e-6:
                    columns[count].cost, columns[count].kind, columns[count].slot = cost, kind, slot
                    count += 1
    return count


class RoutePools:
    """A pool for each chain of a run."""

    def __init__(self) -> None:
        self.pools: dict[int, Pool] = {}

    def collect(self, number: int, chain: Chain) -> None:
        if number not in self.pools:
            self.pools[number] = _new_pool(chain.arrays)
        _collect(self.pools[number], chain.routes, chain.control["missing"], chain.control["excess"])

    def columns(self, chain: Chain) -> tuple[Array, Array, Array, Array]:
        """The routes of this chain's plan and of the best plans seen, each for every kind that can drive it.

        They come as vehicle kinds, costs, where each starts in a list of jobs, and that list.
        """
        self.collect(-1, chain)
        by_kind = one_of_each_kind(chain.arrays.vehicles)
        parts = []
        for _, pool in sorted(self.pools.items()):
            filled = np.flatnonzero(pool.slots["size"])
            chosen = filled[np.argsort(pool.slots["excess"][filled], kind="stable")]
            is_current = pool is self.pools[-1]
            room = len(by_kind) * len(chosen) if is_current else MOST_COLUMNS // (len(self.pools) - 1)
            columns = np.zeros(room + len(by_kind), COLUMN)
            columns = columns[: _list_columns(chain.arrays, chain.routes, pool, (chosen, by_kind), columns)]
            starts, sizes = (pool.slots[field][columns["slot"]] for field in ("start", "size"))
            jobs = pool.jobs[np.arange(sizes.sum()) + np.repeat(starts + sizes - np.cumsum(sizes), sizes)]
            parts.append((columns["kind"], columns["cost"], sizes, jobs))
        kinds, costs, sizes, jobs = map(np.concatenate, zip(*parts, strict=True))
        return kinds, costs, np.concatenate([[0], np.cumsum(sizes)]), jobs


def prepare(variant: Variant) -> None:
    """Compile the pool's kernels, or load them from the cache. This needs none of the search's."""
    arrays = for_search(build_arrays(sample_problem(variant)))
    RoutePools().columns(Chain(arrays, measure_proximity(arrays), new_rng(0)))
