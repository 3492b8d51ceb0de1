"""A linear program with choices, solved by HiGHS."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import NEVER

Terms = Sequence[tuple[int, float]]
"""Variables, each with its factor."""
ONE = 0
"""The variable that is always 1."""
MOST_NODES = 500
"""Of the branch and bound. A limit on time would make plans differ from run to run."""
LEAST_PRICE = 1e3
"""Costs are scaled up to this, which leaves room for tie-breaks above the solver's tolerance."""


class Program:
    def __init__(self) -> None:
        self.lows, self.highs, self.costs, self.tie_breaks = [1.0], [1.0], [0.0], [0.0]
        self.choices: list[int] = []
        self._rows: list[int] = []
        self._terms: list[tuple[int, float]] = []
        self._floors: list[float] = []

    def variable(self, low: float, high: float, cost: float = 0.0, tie_break: float = 0.0) -> int:
        self.lows.append(low)
        self.highs.append(max(low, high))
        self.costs.append(cost)
        self.tie_breaks.append(tie_break)
        return len(self.lows) - 1

    def one_of(self, count: int) -> list[int]:
        """A variable for each of so many options, of which just one is 1."""
        if count == 1:
            return [ONE]
        options = [self.variable(0, 1) for _ in range(count)]
        self.choices += options
        for sign in (1, -1):
            self.at_least([(option, sign) for option in options], sign)
        return options

    def at_least(self, terms: Terms, floor: float, unless: Iterable[int] = ()) -> None:
        """The sum must reach the floor, unless one of these options is taken."""
        if options := list(unless):
            least = sum(factor * (self.lows if factor > 0 else self.highs)[own] for own, factor in terms)
            if ONE in options or least >= floor:
                return
            terms = [*terms, *((option, floor - least) for option in options)]
        self._rows += [len(self._floors)] * len(terms)
        self._terms += terms
        self._floors.append(floor)

    def solve(self) -> Array | None:
        """The value of each variable, or None if none were found."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        columns, factors = np.array(self._terms).T
        places = np.array(self._rows, np.int32), columns.astype(np.int32)
        matrix = csc_array((factors, places), (len(self._floors), len(self.lows)))
        rows, (lows, highs, costs) = (
            LinearConstraint(matrix, self._floors),
            np.array([self.lows, self.highs, self.costs]),
        )
        highs[highs > NEVER / 2] = math.inf
        prices = np.abs(costs[costs != 0])
        costs *= LEAST_PRICE / max(prices.min(initial=math.inf), 1e-6 * prices.max(initial=0))
        if self.choices:
            whole = np.isin(np.arange(len(lows)), self.choices)
            limits = {"node_limit": MOST_NODES, "mip_rel_gap": 0}
            found = milp(
                costs, integrality=whole, bounds=Bounds(lows, highs), constraints=rows, options=limits
            )
            if found.x is None:
                return None
            # A choice is only nearly whole, which lets times slip. They are worked out again with it fixed.
            lows[whole] = highs[whole] = found.x[whole].round()
        values: Array | None = milp(costs + self.tie_breaks, bounds=Bounds(lows, highs), constraints=rows).x
        return values
