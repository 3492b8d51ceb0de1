"""Minutes and kilometres as VROOM's whole seconds and metres.

Durations are rounded down and limits outward, so every plan of ours holds there.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fieldmodel.problem import Interval, Problem
from instances.vroom.request import LARGEST

SLACK = 1e-6


def whole_seconds(minutes: float) -> int:
    return math.floor(minutes * 60 + SLACK)


def whole_limit(amount: float) -> int:
    return math.ceil(amount - SLACK)


def window(interval: Interval) -> tuple[int, int]:
    opens, closes = interval
    return whole_seconds(opens), LARGEST if closes is None else whole_limit(closes * 60)


def whole_metres(problem: Problem) -> Callable[[Any], Any]:
    """Rounds this problem's kilometres: down where a route's distance has a cap, and else to the nearest."""
    if any(worker.max_km is not None for worker in problem.workers):
        return lambda km: np.floor(km * 1000 + SLACK)
    return lambda km: np.rint(km * 1000)
