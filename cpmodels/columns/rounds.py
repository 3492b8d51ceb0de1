"""The work at one node: generate columns, tighten the relaxation, and repeat until it pays to branch."""

import math
from collections import deque
from dataclasses import replace
from typing import Protocol

import numpy as np

from cpmodels.columns.branching import WHOLE, best_split, split_by_outsourcing
from cpmodels.columns.finishing import finish
from cpmodels.columns.generation import CLOSE_ENOUGH, Generation, Node
from cpmodels.columns.master import FirstOrder, Simplex
from cpmodels.columns.pricing import MOST_WIDTH, Level, Pricing
from cpmodels.columns.rounding import Fractional
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, Scope
from cpmodels.columns.subset_rows import with_violated
from cpmodels.reach import SLACK, job_sizes
from cpmodels.stopping import Budget
from fieldmodel.arrays import Array, Arrays, one_of_each_kind
from fieldmodel.timing import route_cost

MOST_FOR_SIMPLEX = 300
"""With more jobs, there are no cuts and no branches."""
KEPT_PER_ROW = 4
"""Routes that one round hands to the next."""
NARROWING_STEP, LISTING_STEP = 0.8, 0.6
"""Legs are dropped again, and routes listed again, once the gap has shrunk by these factors."""
LISTING_GAP, LISTING_JOBS = 0.03, 3
"""No listing is tried where the gap is above both this share of the cost, and the cost of so many jobs."""
MOST_FINISHED = 1500
"""CP-SAT takes over when so few routes are left."""
TAILING_OFF, TAILING_ROUNDS = 0.04, 2
"""The node branches after so many rounds that each closed less than this share of the gap."""
EARLY_RISE = 0.15
"""It branches on the number of jobs outsourced before it cuts, if that closes this share of the gap."""
SHORT_LOOP, FEW_LOOPS = 6, 0.25
"""Loops of up to so many jobs are forbidden first. Cuts wait until at most this share of routes loop."""


class Search(Protocol):
    """What a node needs of the tree."""

    arrays: Arrays
    pricing: Pricing
    ceiling: float
    fractionals: deque[Fractional]

    def offer(self, routes: Columns) -> None: ...


class Rounds:
    def __init__(self, tree: Search, node: Node, budget: Budget) -> None:
        self.tree, self.node, self.budget, self.pricing = tree, node, budget, tree.pricing
        self.jobs, self._fleet = len(node.scope.prices), one_of_each_kind(tree.arrays.vehicles)
        self._stalls, self._narrowed_at = 0, math.inf

    def run(self) -> list[Node]:
        """Raise the node's bound until that stops paying, and return its halves if it needs any."""
        while (halves := self._round()) is None:
            pass
        return [self._child(half) for half in halves]

    def _round(self) -> tuple[Scope, ...] | None:
        """The node's halves, of which a settled node has none. None if another round is due."""
        node, before = self.node, self.node.bound
        step, solved = self._generate(roughly=before == -math.inf or self.jobs > MOST_FOR_SIMPLEX)
        if node.bound >= self.tree.ceiling - CLOSE_ENOUGH or node.least is None:
            return ()
        master = step.master
        solution, values = master.solve(step.centre, self.budget), master.values()
        self.tree.offer(master.routes.take(values > 0.5 + WHOLE))
        if (gap := self.tree.ceiling - step.proved) <= CLOSE_ENOUGH:
            return ()
        self._stalls = self._stalls + 1 if node.bound - before < TAILING_OFF * gap else 0
        node.routes = master.routes.take(master.promising(solution.duals, KEPT_PER_ROW))
        is_used = values > (1e-7 if isinstance(master, Simplex) else 0.02)
        self.tree.fractionals.append(plan := Fractional(master.routes.take(is_used), values[is_used]))
        is_tighter = self._tighten(*plan, isinstance(master, Simplex))
        if not isinstance(master, Simplex):
            goes_on = self.jobs <= MOST_FOR_SIMPLEX or self._stalls < TAILING_ROUNDS or is_tighter
            return None if goes_on else ()
        was_listed = node.scope.listed is not None
        self._narrow(gap)
        if self._finish():
            return ()
        if node.scope.listed is not None and not was_listed:
            self._stalls = 0
            return None
        loops = plan.values[plan.routes.repeats()].sum() > FEW_LOOPS * plan.values.sum()
        if is_tighter and loops and not self._stalls:
            return None
        is_easy = was_listed or (solved and self.pricing.widths.max() < MOST_WIDTH / 2)
        if split := split_by_outsourcing(master.scope, *plan):
            if (
                min(master.cost_within(half, self.budget) for half in split)
                > solution.cost + EARLY_RISE * gap
            ):
                return split
        if self._stalls < TAILING_ROUNDS and is_easy and self._cut(solution.duals, *plan):
            return None
        split = best_split(master, values, solution.cost, self.tree.ceiling, self.budget)
        return split or (None if is_tighter else ())

    def _generate(self, roughly: bool) -> tuple[Generation, bool]:
        node, ceiling = self.node, self.tree.ceiling
        if node.scope.listed is None:
            self._mend(self.pricing.loops(node.scope, node.duals, node.routes))
        kind, unit = FirstOrder if roughly else Simplex, (ceiling + 1e-3) / self.jobs
        master = kind(node.scope, node.routes, 2 * ceiling + 1, unit, node.exactly_once)
        step = Generation(self.pricing, node, master, ceiling, self.budget)
        return step, step.run(Level.QUICK if roughly else Level.THOROUGH)

    def _true_cost(self, kind: int, jobs: list[int] | Array) -> float:
        cost = route_cost(self.tree.arrays, self._fleet[kind], jobs)
        return cost - float(self.pricing.networks.idle_costs[kind])

    def _mend(self, suspect: Array) -> None:
        """These of the node's routes lose their second visits, and go if they then break a rule."""
        routes, mended = self.node.routes, []
        for route in np.flatnonzero(suspect).tolist():
            kind, jobs = routes.kinds[route], list(dict.fromkeys(routes.jobs_of(route).tolist()))
            if (cost := self._true_cost(kind, jobs)) < math.inf:
                mended.append((kind, cost, jobs))
        own = Columns.of(mended)
        self.node.routes = Columns.joined([routes.take(~suspect), own.take(self.node.scope.allows(own))])

    def _tighten(self, used: Columns, weights: Array, is_accurate: bool) -> bool:
        """Close the loopholes that these routes use, and say whether there were any."""
        node, memory = self.node, self.pricing.memory
        if node.scope.listed is not None:
            return False
        loose = {own.kind: own for own in self.pricing.networks.each if not own.keeps_limits}
        broken = {
            int(used.kinds[route])
            for route in np.flatnonzero(np.isin(used.kinds, list(loose)) & ~used.repeats()).tolist()
            if self._true_cost(used.kinds[route], used.jobs_of(route)) == math.inf
        }
        for kind in broken:
            loose[kind].keep_limits(True)
        self._mend(np.isin(node.routes.kinds, list(broken)))
        covered = np.bincount(used.jobs, weights[used.owners]).max(initial=0)
        twice = is_accurate and not node.exactly_once and bool(covered > 1 + WHOLE)
        node.exactly_once |= twice
        loops = memory.forbid_loops(used, SHORT_LOOP) or memory.forbid_loops(used, self.jobs)
        return bool(broken or twice or loops)

    def _cut(self, duals: Duals, used: Columns, weights: Array) -> bool:
        """Swap the cuts that do not bind for some that would."""
        node, binding = self.node, duals.cuts < -1e-9
        cuts = with_violated(node.scope.cuts.take(binding), used, weights, forgets=node.scope.listed is None)
        if cuts is not None:
            padded = np.pad(node.duals.cuts[binding], (0, len(cuts.members) - binding.sum()))
            node.scope, node.duals = replace(node.scope, cuts=cuts), node.duals._replace(cuts=padded)
        return cuts is not None

    def _narrow(self, gap: float) -> None:
        """Drop the legs and routes that only a dearer plan could use, and list the routes if they are few."""
        node, scope, duals, ceiling = self.node, self.node.scope, self.node.duals, self.tree.ceiling
        assert node.least is not None
        limits = scope.limits(duals, node.least, gap + 1e-4 + 1e-10 * ceiling)
        if (listed := scope.listed) is None:
            if gap > NARROWING_STEP * self._narrowed_at:
                return
            self._narrowed_at = gap
            node.scope = replace(scope, usable=self.pricing.usable_within(scope, duals, limits, self.budget))
            node.routes = node.routes.take(node.scope.allows(node.routes))
            if gap > min(ceiling * max(LISTING_GAP, LISTING_JOBS / self.jobs), LISTING_STEP * node.failed_at):
                return
            for network in self.pricing.networks.each:
                network.keep_limits(True)
            if (listed := self.pricing.routes_within(node.scope, duals, limits, self.budget)) is None:
                node.failed_at = gap
                return
            listed = listed.take(_fits(self.tree.arrays, listed))
            scope = replace(
                node.scope, cuts=replace(scope.cuts, remembers=np.ones_like(scope.cuts.remembers))
            )
        values = listed.costs - duals.earnings(listed, scope.cuts) - limits[listed.kinds]
        if node.scope.listed is None:
            node.routes = listed.take(np.argsort(values, kind="stable")[: KEPT_PER_ROW * self.jobs])
        node.scope, node.exactly_once = replace(scope, listed=listed.take(values <= 0)), True

    def _finish(self) -> bool:
        """Have CP-SAT choose among the listed routes, if they are few. Says whether that settled the node."""
        node, listed = self.node, self.node.scope.listed
        if listed is None or len(listed.kinds) > min(MOST_FINISHED, (node.unfinished - 1) / 2):
            return False
        bound, routes = finish(node.scope, listed, self.tree.ceiling, self.budget)
        node.bound, node.unfinished, best = max(node.bound, bound), len(listed.kinds), math.inf
        if routes is not None:
            self.tree.offer(routes)
            best = routes.costs.sum() + np.delete(node.scope.prices, routes.jobs).sum()
        return node.bound >= min(best, self.tree.ceiling) - CLOSE_ENOUGH

    def _child(self, half: Scope) -> Node:
        """The half was split from the node's scope as it was before the last narrowing."""
        node, own = self.node, self.node.scope
        scope = replace(half, usable=half.usable & own.usable, cuts=own.cuts, listed=own.listed)
        if own.listed is not None:
            scope = replace(scope, listed=own.listed.take(scope.allows(own.listed)))
        routes = node.routes.take(scope.allows(node.routes))
        return replace(node, scope=scope, routes=routes, failed_at=1.25 * node.failed_at)


def _fits(arrays: Arrays, routes: Columns) -> Array:
    """Which routes keep to all the capacities, of which pricing knows only one."""
    fleet, loads = one_of_each_kind(arrays.vehicles)[routes.kinds], arrays.loads.shape[1]
    sizes, vehicles = routes.sums(job_sizes(arrays)), arrays.vehicles[fleet]
    fits = (sizes[:, :loads] <= arrays.capacities[fleet] + SLACK).all(axis=1)
    crews = np.maximum.reduceat(arrays.jobs["crew"][routes.jobs], routes.starts[:-1]) if len(fleet) else 0
    fits &= sizes[:, loads] + np.maximum(crews, vehicles["min_crew"]) <= vehicles["seats"] + SLACK
    return fits & (sizes[:, -1] <= vehicles["max_jobs"]) if arrays.firm else fits
