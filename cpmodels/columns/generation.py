"""Column generation at one node of the tree: add routes to the linear program until none would improve it.

Prices are sought between the program's duals and the best prizes so far (Wentges 1997), since the duals
alone swing wildly.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpmodels.columns.master import Master, Solution
from cpmodels.columns.pricing import LEAST_WIDTH, MOST_WIDTH, Level, Priced, Pricing, inspect
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, Scope
from cpmodels.stopping import Budget
from fieldmodel.arrays import Array

NEW_PER_JOB, LEAST_NEW = 0.6, 3
"""Routes that a round adds, over all kinds and for each."""
GUESSING_SHARES, GUESSING_SHARES_LARGE = (0.4, 0.55), (0.15, 0.26)
"""Of the limits. By then quick pricing is over, and then thorough pricing, which leaves time for a bound."""
TOLERANCES = (0.15, 0.05, 0.02)
"""Each level ends once the prizes are within this share of the gap from the best that they can be."""
LISTED_SMOOTHING = 0.5
CLOSE_ENOUGH = 0.005


@dataclass
class Node:
    scope: Scope
    routes: Columns
    duals: Duals
    bound: float
    """On the plans of the scope that are no dearer than the ceiling."""
    exactly_once: bool = False
    least: Array | None = None
    """What pricing proved at these duals."""
    failed_at: float = math.inf
    """The gap at which its routes were last too many to list."""
    unfinished: float = math.inf
    """The number of listed routes among which CP-SAT last failed to choose."""


class Generation:
    def __init__(self, pricing: Pricing, node: Node, master: Master, ceiling: float, budget: Budget) -> None:
        self.pricing, self.node, self.master, self.ceiling, self.budget = (
            pricing,
            node,
            master,
            ceiling,
            budget,
        )
        scope = node.scope
        self.centre = node.duals
        """The best prizes so far, as far as pricing has seen."""
        self.proved, self.cost = -math.inf, math.inf
        """The best bound, and the linear program's optimum."""
        self._estimate, self._at_centre = -math.inf, np.zeros(0)
        self._most = LEAST_NEW + int(
            NEW_PER_JOB * len(scope.prices) / max(1, int((scope.most[:-1] > 0).sum()))
        )

    def run(self, first: Level) -> bool:
        """Raise the node's bound, and say whether the program was solved, or the bound met the ceiling."""
        node, began = self.node, self.budget.spent
        shares = GUESSING_SHARES_LARGE if self.pricing.is_large else GUESSING_SHARES
        stages, node.least = [self.budget.part(share) for share in shares], None
        try:
            for level in list(Level)[first:-1] if node.scope.listed is None else ():
                self._converge(level, stages[level], began)
            return self._converge(Level.PROVING, None, began)
        finally:
            node.routes = self.master.routes

    def _converge(self, level: Level, stage: Budget | None, began: float) -> bool:
        master, point, self._estimate = self.master, self.centre, -math.inf
        solution: Solution | None = None
        misses, smoothing = 0, master.smoothing if self.node.scope.listed is None else LISTED_SMOOTHING
        while stage is None or (stage.deadline.left() and self.budget.spent - began < stage.allowance):
            self.budget.check()
            had = self.budget.deadline.left()
            priced, left = self._price(point, level), self.budget.deadline.left()
            estimate = self._recentre(point, priced)
            widened = level == Level.PROVING and self._note_proof(point, priced, estimate)
            if self.node.bound >= self.ceiling - CLOSE_ENOUGH:
                return True
            if stage is None and left < had - left:  # another round would not end in time
                raise TimeoutError
            if solution is not None:
                master.prune(solution.duals)
            if master.take(priced.routes, solution) or solution is None:
                solution, misses = master.solve(self.centre, self.budget), 0
            else:
                misses += 1
            self.cost, tolerance = (
                solution.cost,
                master.tolerance(TOLERANCES[level], self.ceiling - solution.cost),
            )
            tolerance = max(tolerance, CLOSE_ENOUGH / 5)
            if self._estimate < min(self.cost - tolerance, self.ceiling) and not (
                misses and point is solution.duals
            ):
                weight = 1 - (1 + misses) ** 2 * (1 - smoothing)
                point = solution.duals.toward(self.centre, weight) if weight > 0 else solution.duals
            elif widened and self.proved < self.cost - 2 * tolerance:  # only the proof is missing
                point, self._estimate = self.centre, -math.inf
            else:
                return self.proved >= self.cost - 3 * tolerance
        return False

    def _price(self, duals: Duals, level: Level) -> Priced:
        scope, master = self.node.scope, self.master
        known = np.full(len(scope.most) - 1, np.inf)
        np.minimum.at(known, master.routes.kinds, master.values_at(duals))
        each, own = duals.kinds[-1], duals.kinds[:-1]
        # The lower the limits, the quicker the search.
        limits = np.minimum(np.maximum(known, own + each), each + own.clip(min=0))
        if scope.listed is None:
            priced = self.pricing.price(scope, duals, level, limits, self._most, self.budget)
        else:
            values = scope.listed.costs - duals.earnings(scope.listed, scope.cuts)
            priced = inspect(scope.listed, values, limits, 3 * self._most)
            self.budget.spent += 1e-8 * len(scope.listed.jobs) + 1e-3
        return priced._replace(found=np.minimum(priced.found, known))

    def _recentre(self, point: Duals, priced: Priced) -> float:
        """Return the bound that the point would give if pricing had overlooked nothing."""
        scope, new = self.node.scope, priced.routes
        if self._estimate > -math.inf:  # routes that were overlooked there made the centre look too good
            np.minimum.at(self._at_centre, new.kinds, new.costs - self.centre.earnings(new, scope.cuts))
            self._estimate = scope.bound(self.centre, self._at_centre)
        if (estimate := scope.bound(point, priced.found)) > self._estimate:
            self.centre, self._estimate, self._at_centre = point, estimate, priced.found.copy()
        return estimate

    def _note_proof(self, duals: Duals, priced: Priced, estimate: float) -> bool:
        """Keep the bound if it is the best. Widen the search where merging weakened it, and say so."""
        node, widths = self.node, self.pricing.widths
        failed = np.isinf(priced.least)
        if not failed.any() and (bound := node.scope.bound(duals, priced.least)) > self.proved:
            self.proved, node.duals, node.least, node.bound = (
                bound,
                duals,
                priced.least,
                max(node.bound, bound),
            )
        if node.scope.listed is not None:
            return False
        lost = np.where(failed, 0.0, priced.found - priced.least) * node.scope.most[:-1]
        bearable = max(
            0.15 * (min(self.cost, self.ceiling) - estimate), 0.015 * (self.ceiling - estimate), 1e-4
        )
        bearable /= max(1, int((lost > 0).sum()))
        wider = (lost > bearable) & (widths < MOST_WIDTH)
        widths *= np.select([wider, failed, lost < bearable / 4], [2, 0.4, 0.93], 1)
        widths.clip(LEAST_WIDTH, MOST_WIDTH, out=widths)
        return bool(wider.any())
