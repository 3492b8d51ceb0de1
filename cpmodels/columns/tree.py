"""The tree of branch-cut-and-price: a bound that rises for as long as it has time, and plans on the way."""

import contextlib
import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cpmodels.columns.generation import CLOSE_ENOUGH, Node
from cpmodels.columns.memory import Memory
from cpmodels.columns.networks import Networks
from cpmodels.columns.pricing import Pricing
from cpmodels.columns.rounding import Fractional
from cpmodels.columns.rounds import Rounds
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, whole_scope
from cpmodels.stopping import Budget, Deadline
from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import plan_cost, route_cost

KEPT_FRACTIONALS = 3
QUICK_NODES, NEAR_GAP = 3, 0.035
"""A tree that has done so many nodes in its first turn, and left no wider gap, is worth another."""
MOST_BYTES = 2**30
"""The tree stops growing when its open nodes hold so much."""


class Tree:
    """Its own figures leave out `Networks.settled`."""

    def __init__(
        self,
        arrays: Arrays,
        plan: Sequences,
        deadline: Deadline,
        threads: int = 1,
        seen: Columns | None = None,
    ) -> None:
        """The plan serves every must-serve job. `seen` are other routes. Raises TimeoutError."""
        self.arrays, self.networks, self.threads = arrays, Networks(arrays, deadline), threads
        route_size = float(np.mean([len(jobs) for jobs in plan.values() if jobs] or [1]))
        self.pricing = Pricing(self.networks, Memory(arrays), route_size, threads)
        for network in self.networks.each:
            network.keep_limits(network.limits_may_bind(route_size) or not network.has_limits)
        self.plan, self.ceiling = plan, plan_cost(arrays, plan)[1] - self.networks.settled
        self.on_plan: Callable[[Sequences], object] = lambda plan: None
        self.root, self.nodes = self._first_node(seen or Columns.of([])), 0
        self.fractionals: deque[Fractional] = deque(maxlen=KEPT_FRACTIONALS)
        """The plans of the last linear programs."""
        self._floor = math.inf
        """The lowest bound among the nodes that are done with."""
        self._numbers = itertools.count()
        self._open = [(self.root.bound, next(self._numbers), self.root)]

    def bound(self) -> float:
        """Minus infinity until pricing has proved one."""
        return (
            min(self.ceiling, self._floor, *(node.bound for *_, node in self._open)) + self.networks.settled
        )

    def usable(self) -> Array:
        """[kind, tail, head]: every plan that is no dearer than ours keeps to these legs."""
        return self.root.scope.usable

    def is_over(self) -> bool:
        """Whether more time could not raise the bound."""
        return all(node.bound >= min(self._floor, self.ceiling - CLOSE_ENOUGH) for *_, node in self._open)

    def is_promising(self) -> bool:
        """Whether a proof is likely to be near, since nodes are quick or their routes are all listed."""
        cost = self.ceiling + self.networks.settled
        is_quick = self.nodes >= QUICK_NODES and self.bound() > (1 - NEAR_GAP) * cost
        return is_quick or all(node.scope.listed is not None for *_, node in self._open)

    def offer(self, routes: Columns) -> None:
        """Take these routes for the plan, if they make a better one."""
        plan = routes.on_vehicles(self.arrays.vehicles["kind"])
        if plan is None or len(np.unique(routes.jobs)) < len(routes.jobs):
            return
        missing, cost = plan_cost(self.arrays, plan)
        if not missing and cost - self.networks.settled < self.ceiling - 1e-7:
            self.plan, self.ceiling = plan, cost - self.networks.settled
            self.on_plan(plan)

    def grow(self, budget: Budget, most: float = math.inf) -> None:
        """Work on at `most` so many nodes, the one with the lowest bound first."""
        self.pricing.stop[0] = 0
        with (
            ThreadPoolExecutor(self.threads) as threads,
            budget.deadline.enforced(lambda: self.pricing.stop.fill(1)),
            contextlib.suppress(TimeoutError),
        ):
            self.pricing.spread, last = threads.map, self.nodes + most
            while not self.is_over() and self.nodes < last and self._bytes() < MOST_BYTES:
                node = self._open[0][2]
                children = Rounds(self, node, budget).run()
                heapq.heappop(self._open)
                self.nodes += 1
                for child in children:
                    heapq.heappush(self._open, (child.bound, next(self._numbers), child))
                if not children:
                    self._floor = min(self._floor, node.bound)

    def _bytes(self) -> int:
        scopes = [node.scope for *_, node in self._open if node is not self.root]
        return sum(scope.usable.nbytes + sum(part.nbytes for part in scope.listed or ()) for scope in scopes)

    def _first_node(self, seen: Columns) -> Node:
        arrays, scope = self.arrays, whole_scope(self.arrays, self.networks.counts)
        prizes, routes = scope.prices.clip(max=self.ceiling), []
        for vehicle, jobs in self.plan.items():
            kind = arrays.vehicles["kind"][vehicle]
            if jobs and (cost := route_cost(arrays, vehicle, jobs)) < math.inf:
                routes.append((kind, cost - self.networks.idle_costs[kind], jobs))
                prizes[jobs] = _shares(arrays, vehicle, jobs, cost)
        duals = Duals(np.minimum(prizes, scope.prices), np.zeros(len(scope.most)), np.zeros(0))
        seen = seen._replace(costs=seen.costs - self.networks.idle_costs[seen.kinds])
        return Node(scope, Columns.joined([Columns.of(routes), seen]), duals, -math.inf)


def _shares(arrays: Arrays, vehicle: int, jobs: list[int], cost: float) -> Array:
    """A route's cost, shared among its jobs: each has what it adds, and a part of the rest."""
    without = [route_cost(arrays, vehicle, jobs[:row] + jobs[row + 1 :]) for row in range(len(jobs))]
    added = (cost - np.array(without)).clip(min=0)
    return added + (cost - added.sum()) / len(jobs)
