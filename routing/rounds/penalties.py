"""What a round is told that leaving out each job costs. The best plan is judged by the true prices.

A penalty rises while its job stays out, so that jobs which are easier to place give way to it.
"""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import route_cost
from routing.rounds import tuning


class Penalties:
    def __init__(self, arrays: Arrays, plan: Sequences, leg: float) -> None:
        self.jobs = arrays.jobs
        dearest = max((route_cost(arrays, vehicle, jobs) for vehicle, jobs in plan.items()), default=0.0)
        dearest = max(dearest, arrays.vehicles["fixed"].max())
        # Serving a must-serve job is worth a route of its own, and the outsourcing of any route's jobs.
        longest = max(map(len, plan.values()), default=0) + 1
        self._must_price = 2 * dearest + 10 * leg + np.sort(self.jobs["price"])[-longest:].sum()
        if firm := arrays.firm:
            most_extra = self.jobs["preference"] + firm.per_excess * self.jobs["weight"]
            self._must_price += most_extra.max(initial=0)
        self.failures = np.zeros(len(self.jobs))
        """For each job, the rounds that have left it out."""
        self._added = np.zeros(len(self.jobs))

    def prices(self, scarce: bool) -> Array:
        must = self._must_price * tuning.MUST_GROWTH ** np.minimum(self.failures, tuning.MOST_FAILURES)
        shares = np.minimum(tuning.FIRST_SHARE + self._added, tuning.MOST_SHARE) if scarce else 1.0
        return np.where(self.jobs["must"], must, shares * self.jobs["price"])

    def record(self, jobs: list[int], left_out: Array) -> None:
        """A round on these jobs has ended."""
        self.failures[jobs] += left_out
        self._added[jobs] = np.where(
            left_out, self._added[jobs] + tuning.SHARE_RISE, self._added[jobs] * (1 - tuning.SHARE_FADING)
        )
