"""The plans that one node of the tree stands for, and the bound that any prizes give on them.

Give each job any prize. No plan then costs less than all the prizes, plus each vehicle's cheapest route less
its prizes. So a bound never rests on a linear program's being solved, or solved accurately.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpmodels.columns.routes import Columns
from cpmodels.columns.subset_rows import SubsetRows, add_up
from fieldmodel.arrays import Array, Arrays
from fieldmodel.limits import MOST_JOBS


class Duals(NamedTuple):
    jobs: Array
    kinds: Array
    """With one more, for the number of all routes."""
    cuts: Array
    """None is positive."""

    def toward(self, other: "Duals", share: float) -> "Duals":
        return Duals(*(own + share * (theirs - own) for own, theirs in zip(self, other, strict=True)))

    def earnings(self, routes: Columns, cuts: SubsetRows) -> Array:
        """What each route earns from the jobs and the cuts."""
        sums = np.empty(len(routes.kinds))
        add_up(cuts.words, self.jobs, self.cuts, routes.starts, routes.jobs, sums)
        return sums


@dataclass(frozen=True)
class Scope:
    prices: Array
    """[job]: infinite if it must be served."""
    outsourced: Array
    """[job]: it must not be."""
    fewest: Array
    most: Array
    """[kind]: routes. The last is for all kinds together."""
    usable: Array
    """[kind, tail, head], with two more jobs for the start and the end."""
    cuts: SubsetRows
    listed: Columns | None = None
    """All its routes, once they have been enumerated."""
    left_out: tuple[int, int] = (0, MOST_JOBS)
    """The fewest and the most jobs that are outsourced."""

    def allows(self, routes: Columns) -> Array:
        route, tails, heads = routes.legs(len(self.prices))
        barred = ~self.usable[routes.kinds[route], tails, heads]
        return np.bincount(route[barred], minlength=len(routes.kinds)) == 0

    def _counted(self, duals: Duals, least: Array) -> Array:
        """[kind]: its number of routes in the bound."""
        return np.where(least < duals.kinds[-1], self.most[:-1], self.fewest[:-1])

    def _outsourcing(self, prizes: Array) -> Array:
        """The prices less the prizes, of the jobs that it is best to outsource."""
        extras = self.prices - prizes
        order = np.lexsort((extras, ~self.outsourced))
        wanted = np.clip(np.count_nonzero(self.outsourced | (extras < 0)), *self.left_out)
        return extras[order[: max(wanted, self.outsourced.sum())]]

    def bound(self, duals: Duals, least: Array) -> float:
        """`least` is, for each kind, a figure that no route's cost less its earnings is below."""
        each = duals.kinds[-1]
        terms = np.concatenate(
            [
                duals.jobs,
                self._outsourcing(duals.jobs),
                duals.cuts,
                [each * (self.fewest if each > 0 else self.most)[-1]],
                (least - each) * self._counted(duals, least),
            ]
        )
        return float(terms.sum() - 2e-12 * np.abs(terms[terms < np.inf]).sum())

    def limits(self, duals: Duals, least: Array, gap: float) -> Array:
        """[kind]: a route whose cost less its earnings is above this lifts the bound by more than the gap."""
        return gap + np.where(self._counted(duals, least) > 0, least, duals.kinds[-1])


def whole_scope(arrays: Arrays, counts: Array) -> Scope:
    """That of all plans, with so many vehicles of each kind."""
    jobs, prices = len(arrays.jobs), np.where(arrays.jobs["must"], np.inf, arrays.jobs["price"])
    usable = np.broadcast_to(np.ones((jobs + 2, jobs + 2), bool), (len(counts), jobs + 2, jobs + 2))
    most = np.append(counts, min(jobs, counts.sum())).astype(float)
    return Scope(prices, np.zeros(jobs, bool), np.zeros(len(most)), most, usable, SubsetRows.none(jobs))
