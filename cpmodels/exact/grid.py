"""Working time in whole ticks.

Every rounding is in the plan's favour, so that no feasible plan is lost and the solver's bound holds. The
rare route that fits only by rounding is found out by the exact timing and cut off.
"""

import math
from collections.abc import Iterable

import numpy as np
from ortools.sat.python.cp_model import Domain

from cpmodels.exact.fleets import Fleet
from cpmodels.reach import SLACK
from fieldmodel.arrays import Array, Arrays, Links
from fieldmodel.arrays.clock import NEVER, whole_horizon

COARSEST = 600
"""Ticks per minute, in which seconds and hundredths are exact."""
FINE = 600_000
"""Where the model's own times go into the plan, so that what rounding takes off a route does not show."""
MOST_TICKS = 2**40
WAGE_ERROR = 0.003
"""What rounding may take off a plan's wages, overtime and lateness."""


class Grid:
    def __init__(self, arrays: Arrays, fleets: list[Fleet], customized: bool) -> None:
        self.origin = min((float(fleet.vehicle["earliest"]) for fleet in fleets), default=0.0)
        self.end = max((_horizon(arrays, fleet) for fleet in fleets), default=0.0)
        if arrays.links and arrays.links.has_gaps:
            self.end = _linked_horizon(arrays, arrays.links, fleets)
        if customized:
            self.end = whole_horizon(self.end, max((own.vehicle["latest"] for own in fleets), default=0.0))
        wage = max((fleet.vehicle["per_paid_minute"] for fleet in fleets), default=0.0)
        if arrays.firm:
            wage += max((fleet.vehicle["per_overtime_minute"] for fleet in fleets), default=0.0)
            wage += arrays.jobs["per_late_minute"].sum() + arrays.firm.per_worst_minute
        roundings = 2 * len(arrays.jobs) + len(fleets) * (2 * len(arrays.periods) + 1)
        gaps = int(arrays.links.rows["timed"].sum()) if arrays.links else 0
        roundings += 4 * gaps
        self.per_minute = float(FINE if customized or (gaps and arrays.nights_at_places) else COARSEST)
        while wage * roundings > WAGE_ERROR * self.per_minute:
            self.per_minute *= 10
        while (self.end - self.origin + 1) * self.per_minute > MOST_TICKS:
            self.per_minute /= 10
        self.horizon = self.by(self.end)

    def ticks(self, minutes: float) -> int:
        """A duration."""
        return math.floor(minutes * self.per_minute + 1e-9)

    def ticks_up(self, minutes: float) -> int:
        """A duration that is an upper limit."""
        return -self.ticks(-minutes)

    def all_ticks(self, minutes: Array) -> list[int]:
        return np.floor(minutes * self.per_minute + 1e-9).astype(np.int64).tolist()

    def since(self, instant: float) -> int:
        """An instant that is a lower limit."""
        return self.ticks(min(instant, self.end + 1) - self.origin)

    def by(self, instant: float) -> int:
        """An instant that is an upper limit."""
        return self.ticks(min(instant, self.end) - self.origin + SLACK)

    def instant(self, tick: int) -> float:
        return self.origin + tick / self.per_minute

    def domain(self, intervals: Iterable[tuple[float, float, int]]) -> Domain:
        return Domain.from_intervals(
            [[self.since(opens), self.by(closes)] for opens, closes, _ in intervals if opens <= self.end]
        )


def _horizon(arrays: Arrays, fleet: Fleet) -> float:
    """An instant by which some cheapest timing of any route is over."""
    return float(min(fleet.vehicle["latest"], sum(_last_wait_and_busy(arrays, fleet)) + 1))


def _linked_horizon(arrays: Arrays, links: Links, fleets: list[Fleet]) -> float:
    """Routes that wait for each other may, at worst, do everything in a row."""
    spans = np.array([_last_wait_and_busy(arrays, fleet) for fleet in fleets]).reshape(-1, 2)
    enough = spans[:, 0].max(initial=0) + spans[:, 1].sum() + links.rows["least"][links.rows["timed"]].sum()
    return float(min(max((fleet.vehicle["latest"] for fleet in fleets), default=0.0), enough + 1))


def _last_wait_and_busy(arrays: Arrays, fleet: Fleet) -> tuple[float, float]:
    """The last instant that a route might wait for, and the most minutes that it could be busy."""
    vehicle = fleet.vehicle
    breaks = arrays.breaks[vehicle["first_break"] : vehicle["end_break"]]
    waived = breaks["waived_from"][breaks["waived_from"] < NEVER]
    opens = (opens for intervals in fleet.intervals.values() for opens, _, _ in intervals)
    last_wait = max(vehicle["earliest"], arrays.periods["open"][-1], *breaks["open"], *waived, *opens)
    longest = fleet.legs.minutes.max(initial=0.0)
    if fleet.nights:
        layer, slowness = (vehicle["layer"], vehicle["slowness"]) if arrays.firm else (0, 1.0)
        legs = arrays.legs[layer]
        longest = max(longest, legs[legs < NEVER].max() * slowness if legs.size else NEVER)
    busy = sum(fleet.work.values()) + (len(fleet.work) + 1) * longest + breaks["duration"].sum()
    busy += sum(setup.minutes for setup in fleet.setups.values())
    return last_wait, busy
