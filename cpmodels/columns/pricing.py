"""Each kind of vehicle's cheapest routes when jobs earn prizes."""

import math
import queue
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cpmodels.columns.enumeration import routes_within
from cpmodels.columns.graphs import ARC, Graph
from cpmodels.columns.joins import FOUND, JOINT, Finds, join, write_routes
from cpmodels.columns.labels import CELL, LABEL, OFFER, Prizes, Side, extend
from cpmodels.columns.memory import Memory, mark_loops
from cpmodels.columns.networks import FINEST, MOST_BUCKETS, Network, Networks
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, Scope
from cpmodels.columns.subset_rows import MOST_CUTS
from cpmodels.stopping import Budget
from fieldmodel.arrays import Array

SECONDS_PER_WORK, SECONDS_PER_CALL = 3e-9, 1e-4
"""In deterministic time."""
LONGEST_CALL, LARGE_GRAPH = 1.0, 400
"""A search is given up after so many such seconds, and more on a graph of more than so many nodes."""
LABELS, LEAST_LABELS_PER_BUCKET, ROWS = 500_000, 4, 1400
QUICK_WIDTH, THOROUGH_WIDTH = 4, 16
QUICK_BUCKETS_PER_JOB = 2
"""For each job on a typical route."""
ARCS, NEAR_ROUTES = (15, 50, 10**9), (9, 20, math.inf)
"""By level: the arcs into a job, and as many of the jobs nearest to a vehicle as so many routes hold. Where
the whole graphs are kept, only quick pricing has fewer arcs, and all levels have all jobs."""
SLACKS = (0.0, 0.7, math.inf)
"""By level, in typical prizes. A label that is so much dearer than an earlier one at its node is dropped."""
LEAST_WIDTH, LARGE_WIDTH, FIRST_WIDTH, MOST_WIDTH = 8, 12, 24, 4096
MOST_KEPT_ARCS, MOST_KEPT_JOBS = 8_000_000, 400
"""With more of either a problem is large, and a whole graph is built anew each time it is searched."""
MOST_PATHS, MOST_LISTED = 150_000, 300_000


class Level(IntEnum):
    QUICK = 0
    THOROUGH = 1
    PROVING = 2
    """Only this one gives a bound."""


class Priced(NamedTuple):
    routes: Columns
    found: Array
    """[kind]: the least cost less earnings of a route found, or else the limit."""
    least: Array
    """The same, of any route there is; minus infinity if that is not known."""


class _Space:
    """One thread's scratch space."""

    def __init__(self, networks: Networks, stop: Array) -> None:
        nodes = max((len(own.nodes) for own in networks.each), default=1)
        cells = max((len(own.nodes) * (1 + own.buckets) for own in networks.each), default=1)
        labels, found = max(LABELS, LEAST_LABELS_PER_BUCKET * cells), 2000 + 10 * len(networks.counts)
        self.forward, self.backward = (
            Side(
                np.empty(labels, LABEL),
                np.empty(ROWS * nodes, CELL),
                np.empty(FINEST * MOST_BUCKETS + 4, np.int64),
                np.empty(MOST_WIDTH, OFFER),
                np.empty(nodes),
                np.empty(nodes),
                np.zeros(1, np.int64),
                stop,
            )
            for _ in range(2)
        )
        routes, jobs = np.empty(found, FOUND), np.empty(50 * found, np.int64)
        self.finds = Finds(np.empty(nodes, JOINT), routes, jobs, np.zeros(2, np.int64))
        self.arcs = np.empty((2, 0), ARC)

    def routes(self) -> Columns:
        """Those found since the last call, with their values for costs."""
        found, jobs = self.finds.routes[: self.finds.used[0]], self.finds.jobs[: self.finds.used[1]]
        self.finds.used[:] = 0
        return Columns(
            found["kind"].copy(), found["value"].copy(), np.append(0, found["size"].cumsum()), jobs.copy()
        )


class Pricing:
    def __init__(self, networks: Networks, memory: Memory, route_size: float, threads: int = 1) -> None:
        self.networks, self.memory = networks, memory
        self.spread: Callable[..., Iterable[object]] = map
        """Like `map`, perhaps over threads."""
        kinds, sizes = len(networks.counts), [len(network.nodes) for network in networks.each]
        self.is_large = (
            sum(size**2 for size in sizes) > MOST_KEPT_ARCS or len(networks.arrays.jobs) > MOST_KEPT_JOBS
        )
        self.widths = np.full(kinds, float(LARGE_WIDTH if self.is_large else FIRST_WIDTH))
        """[kind]: the labels that a cell takes in a proof."""
        self._quick_buckets = 4 + int(QUICK_BUCKETS_PER_JOB * route_size)
        self._route_size = route_size
        self._thorough_width = LEAST_WIDTH if self.is_large else THOROUGH_WIDTH
        self._middles = np.full(kinds, 0.5)
        self.stop = np.zeros(1, np.uint8)
        """Setting it ends the kernels that are running."""
        self._spaces = [_Space(networks, self.stop) for _ in range(max(1, min(threads, len(sizes))))]
        self._usable: Array | None = None
        self._graphs: dict[tuple[int, Level], tuple[Graph, Graph]] = {}
        self._work = np.zeros(kinds)

    def prizes(self, scope: Scope, duals: Duals) -> Prizes:
        active = duals.cuts < 0
        penalties = np.zeros(MOST_CUTS)
        penalties[: active.sum()] = -duals.cuts[active]
        words, memory = scope.cuts.take(active).words, self.memory
        return Prizes(np.append(duals.jobs, [0.0, 0.0]), *words, penalties, memory.neighbours, memory.bits)

    def loops(self, scope: Scope, duals: Duals, routes: Columns) -> Array:
        """Which of these routes the memory forbids."""
        loops = np.empty(len(routes.kinds), bool)
        mark_loops(self.prizes(scope, duals), routes.starts, routes.jobs, loops)
        return loops

    def price(
        self, scope: Scope, duals: Duals, level: Level, limits: Array, most: int, budget: Budget
    ) -> Priced:
        """At `most` so many routes of each kind, whose costs less their earnings are below the limits."""
        prizes, found, proving = self.prizes(scope, duals), limits.copy(), level == Level.PROVING
        least = limits.copy() if proving else np.full(len(limits), -np.inf)
        slack = SLACKS[level] * (1e-9 + float(np.median(np.abs(duals.jobs[duals.jobs > -np.inf]))))

        def search(network: Network, space: _Space) -> None:
            kind, span = network.kind, float(network.terms["span"][0])
            graph, mirror = self._graphs_of(network, scope, space, level)
            width = network.share_out((QUICK_WIDTH, self._thorough_width, self.widths[kind])[level])
            if level == Level.QUICK:
                network.coarsen(self._quick_buckets)
            middle = span * self._middles[kind] if network.meets_midway else span
            sides, effort = (space.forward, space.backward), _effort(network)
            space.backward.work[0] = 0
            if not (
                extend(graph, prizes, sides[0], middle, width, slack, effort)
                and extend(mirror, prizes, sides[1], span - middle + 1e-6, width, slack, effort)
            ):
                least[kind] = -np.inf
                return
            if proving:  # the side that had more to do gets less
                share = (1 + sides[1].work[0]) / (2 + sides[0].work[0] + sides[1].work[0])
                self._middles[kind] = min(0.9, max(0.1, self._middles[kind] + 0.1 * (share - 0.5)))
            lowest = join(graph, mirror, prizes, *sides, space.finds.joints, _NO_MARKS, middle, limits[kind])
            best = write_routes(graph, sides[0].labels, sides[1].labels, space.finds, kind, most)
            found[kind], least[kind] = min(found[kind], best), min(least[kind], lowest)

        self._for_each(scope, search, budget)
        routes = Columns.joined(space.routes() for space in self._spaces)
        routes = routes.take(np.argsort(routes.kinds, kind="stable"))
        earnings = duals.earnings(routes, scope.cuts)
        return Priced(routes._replace(costs=routes.costs + earnings), found, least)

    def usable_within(self, scope: Scope, duals: Duals, limits: Array, budget: Budget) -> Array:
        """`Scope.usable`, for the routes whose costs less their earnings are below the limits."""
        prizes, usable = self.prizes(scope, duals), np.zeros(scope.usable.shape, bool)

        def mark(network: Network, space: _Space) -> None:
            kind, graphs = network.kind, self._graphs_of(network, scope, space, Level.PROVING)
            sides = space.forward, space.backward
            if all(self._whole(network, *each, prizes) for each in zip(graphs, sides, strict=True)):
                join(*graphs, prizes, *sides, space.finds.joints, usable[kind], -1.0, limits[kind])
            else:
                usable[kind] = scope.usable[kind]

        self._for_each(scope, mark, budget)
        return usable

    def routes_within(self, scope: Scope, duals: Duals, limits: Array, budget: Budget) -> Columns | None:
        """All those routes, unless they are too many."""
        prizes, lists = self.prizes(scope, duals), dict[int, Columns | None]()

        def enumerate_own(network: Network, space: _Space) -> None:
            kind, graphs = network.kind, self._graphs_of(network, scope, space, Level.PROVING)
            space.forward.work[0] = space.backward.work[0] = 0
            if too_many() or not self._whole(network, graphs[1], space.backward, prizes):
                lists[kind] = None
            else:
                most = MOST_PATHS, _effort(network)
                lists[kind] = routes_within(graphs, prizes, space.backward, kind, limits[kind], most)

        def too_many() -> bool:
            return (
                sum(MOST_LISTED + 1 if own is None else len(own.kinds) for own in list(lists.values()))
                > MOST_LISTED
            )

        # Which kinds were tried before one failed depends on the threads, so a failure has a fixed price.
        self._for_each(scope, enumerate_own, Budget(budget.deadline))
        budget.spent += LONGEST_CALL / 2 if too_many() else self._work.sum() * SECONDS_PER_WORK
        return (
            None if too_many() else Columns.joined(own for _, own in sorted(lists.items()) if own is not None)
        )

    def _whole(self, network: Network, graph: Graph, side: Side, prizes: Prizes) -> bool:
        width = network.share_out(min(MOST_WIDTH, 2 * self.widths[network.kind]))
        return extend(graph, prizes, side, float(graph.terms["span"][0]), width, math.inf, _effort(network))

    def _for_each(self, scope: Scope, task: Callable[[Network, _Space], None], budget: Budget) -> None:
        if scope.usable is not self._usable:
            self._usable, self._graphs = scope.usable, {}
        waiting: queue.SimpleQueue[Network | None] = queue.SimpleQueue()
        own = [network for network in self.networks.each if scope.most[network.kind]]
        for each in [
            *sorted(own, key=lambda network: -self._work[network.kind]),
            *[None] * len(self._spaces),
        ]:
            waiting.put(each)
        self._work[:] = 0

        def work_through(space: _Space) -> None:
            space.finds.used[:] = 0
            while (network := waiting.get()) is not None and budget.deadline.left():
                task(network, space)
                self._work[network.kind] = space.forward.work[0] + space.backward.work[0]

        list((self.spread if len(self._spaces) > 1 else map)(work_through, self._spaces))
        budget.spent += self._work.sum() * SECONDS_PER_WORK + len(own) * SECONDS_PER_CALL
        budget.deadline.check()

    def _graphs_of(self, network: Network, scope: Scope, space: _Space, level: Level) -> tuple[Graph, Graph]:
        if not self.is_large and level != Level.QUICK:
            level = Level.PROVING
        if (key := (network.kind, level)) in self._graphs:
            return self._graphs[key]
        usable, most = np.require(scope.usable[network.kind], requirements=["C", "W"]), ARCS[level]
        routes = NEAR_ROUTES[level] * self.networks.counts[network.kind] if self.is_large else math.inf
        jobs = routes * self._route_size
        if not self.is_large or level == Level.QUICK:
            self._graphs[key] = (
                network.graph(True, usable, most, jobs),
                network.graph(False, usable, most, jobs),
            )
            return self._graphs[key]
        if space.arcs.shape[1] < network.room_for_arcs(most):
            space.arcs = np.empty((2, network.room_for_arcs(most)), ARC)
        forward, backward = (network.graph(not side, usable, most, jobs, space.arcs[side]) for side in (0, 1))
        return forward, backward


_NO_MARKS = np.zeros((1, 1), bool)


def _effort(network: Network) -> float:
    return LONGEST_CALL * max(1.0, len(network.nodes) / LARGE_GRAPH) ** 2 / SECONDS_PER_WORK


def inspect(listed: Columns, values: Array, limits: Array, most: int) -> Priced:
    """Pricing among listed routes, which are in the order of their kinds and have these `values`."""
    least, chosen = limits.copy(), [np.zeros(0, int)]
    edges = np.searchsorted(listed.kinds, np.arange(len(limits) + 1)).tolist()
    for kind, limit in enumerate(limits):
        below = edges[kind] + np.flatnonzero(values[edges[kind] : edges[kind + 1]] < limit)
        least[kind] = values[below].min(initial=limit)
        chosen.append(below[np.argpartition(values[below], most)[:most]] if len(below) > most else below)
    return Priced(listed.take(np.concatenate(chosen)), least, least)
