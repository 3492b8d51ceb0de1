"""Lower bounds on the cost of serving every must-serve job."""

import contextlib
import math
import threading

from cpmodels.bounds.flow import flow_bound
from cpmodels.bounds.knapsack import knapsack_bound
from cpmodels.bounds.minima import Minima
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Arrays

__all__ = ["knapsack_bound", "lower_bound"]

CLOSE_ENOUGH = 0.005


def lower_bound(
    arrays: Arrays, seconds: float, upper: float | None = None, cancel: threading.Event | None = None
) -> float | None:
    """The best bound found in so many seconds; None if there is none, or no plan can be complete.

    `upper` is the cost of a complete plan. Work stops once the bound meets it.
    """
    deadline = Deadline(seconds, cancel)
    try:
        minima = Minima(arrays, deadline)
    except TimeoutError:
        return None
    goal = math.inf if upper is None else upper - CLOSE_ENOUGH - minima.worst_late_cost
    best = minima.share_bound()
    if best < goal:
        with contextlib.suppress(TimeoutError):
            best = max(best, flow_bound(arrays, minima, deadline.part(0.7), goal))
    if best < goal:
        best = max(best, knapsack_bound(arrays, deadline.left(), cancel) or 0.0)
    best += minima.worst_late_cost
    if best == math.inf or (upper is not None and best > upper + CLOSE_ENOUGH):
        return None
    return best if upper is None else min(best, upper)
