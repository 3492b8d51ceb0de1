"""Minutes and money as the integers that OR-Tools works in."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Arrays, Firm
from fieldmodel.arrays.clock import NEVER, NIGHT, whole_horizon
from routing.model.network import Network, timing_can_fail

TICKS_PER_MINUTE = 6000.0
"""Seconds and thousandths of a minute are both whole ticks."""
FIRM_TICKS_PER_MINUTE = 60.0
"""Under the firms' rules, refuting a solution can take a step for each tick."""
MOST_TICKS = 2.0**44
MOST_BREAK_TICKS, MOST_FIRM_BREAK_TICKS = 2400, 600
MOST_COST = 2.0**60
MOST_PRECEDENCE = 1e5
"""The factor between the penalties of priorities. A larger one would leave too few digits for the costs."""
NOISE = 1e-4
"""This share of a unit is taken for floating-point noise, which must not round a whole number away."""


def up(values: Any) -> Any:
    return np.ceil(np.asarray(values) - NOISE).astype(np.int64)


def down(values: Any) -> Any:
    return np.floor(np.asarray(values) + NOISE).astype(np.int64)


def load_scale(most: float) -> float:
    """Units to a unit of load, where no route can hold more than `most`."""
    return float(10.0 ** np.floor(np.log10(1e11 / max(most, 1e-6))))


def load_limits(capacities: Array, most: float) -> Array:
    return np.where(capacities < most, down(np.minimum(capacities, most) * load_scale(most)), 10**12)


def ticks_per_minute(arrays: Arrays) -> float:
    """OR-Tools slides a break along its window tick by tick, so breaks call for a coarse clock."""
    if not len(arrays.breaks):
        return FIRM_TICKS_PER_MINUTE if timing_can_fail(arrays) else TICKS_PER_MINUTE
    widest = (arrays.breaks["close"] - arrays.breaks["open"]).max(initial=0)
    if arrays.firm:  # more of its timings fail, and each failure slides the breaks again
        return next((ticks for ticks in (10.0, 2.0) if ticks * widest <= MOST_FIRM_BREAK_TICKS), 1.0)
    return next((ticks for ticks in (60.0, 10.0, 2.0) if ticks * widest <= MOST_BREAK_TICKS), 1.0)


def _held_up(network: Network) -> float:
    """The most that links add to the length of a plan, whose jobs may have to follow each other."""
    gaps = network.links["least"][network.links["timed"]]
    return float(gaps.sum() + len(gaps) * network.minutes.max())


class Clock:
    """Working time in ticks from the first departure. Rounding only ever makes a route harder."""

    def __init__(self, network: Network, customized: bool) -> None:
        arrays, fleet = network.arrays, network.vehicles
        self.origin = float(fleet["earliest"].min())
        # Once everything has opened nobody waits, so by this time any route is over.
        opens = [arrays.windows["open"], arrays.breaks["open"], arrays.periods["open"], fleet["earliest"]]
        opens += [network.jobs["held_from"]] if arrays.links else []
        opened = max(times[times < NEVER].max(initial=0) for times in opens)
        busy = network.work.max(axis=1).sum() + network.waivable.sum() + arrays.breaks["duration"].sum()
        driving = network.minutes.max(axis=0).sum()
        self.end = float(min(fleet["latest"].max(), opened + 2 * busy + driving + _held_up(network) + 1))
        if customized:
            self.end = whole_horizon(self.end, fleet["latest"].max())
        self.scale = min(ticks_per_minute(arrays), MOST_TICKS / max(1.0, self.end - self.origin))
        # What remains of the nights is far less than a tick, and must not cost a whole one.
        self._nights = min(NIGHT * (len(arrays.periods) - 1), 0.5 / self.scale)
        self.horizon = int(self.until(self.end))

    def lasting(self, minutes: Any) -> Any:
        return up(np.minimum(minutes, self.end - self.origin + 1) * self.scale)

    def since(self, instant: Any) -> Any:
        return up(np.clip(instant - self._nights - self.origin, 0, self.end - self.origin + 1) * self.scale)

    def until(self, instant: Any) -> Any:
        return down((np.clip(instant, self.origin - 1, self.end) - self.origin) * self.scale)


def _most_for_firm_rules(network: Network, firm: Firm, clock: Clock) -> float:
    """More than any plan pays for lateness, overtime, nights, preferences and unfair shares."""
    jobs, fleet = network.jobs, network.vehicles
    late = (clock.end + firm.offsets[-1] - jobs["due"]).clip(min=0)
    overtime = (np.minimum(fleet["latest"], clock.end) - fleet["overtime_from"]).clip(min=0)
    per_job = jobs["per_late_minute"] * late + jobs["preference"] + firm.per_excess * jobs["weight"]
    per_route = fleet["per_overtime_minute"] * overtime + fleet["per_night"] * len(firm.offsets)
    return float(per_job.sum() + per_route.sum() + firm.per_worst_minute * late.max())


def _precedence(ranks: Array) -> Array:
    """For each job, a weight above those of all the jobs of lower ranks together. The lowest rank has none.

    Where there are too many ranks for that, the weights keep only their order.
    """
    levels, level_of, sizes = np.unique(ranks, return_inverse=True, return_counts=True)
    digits = np.log1p(sizes * (levels > 0))
    logs = np.cumsum(digits) - digits
    logs *= np.log(MOST_PRECEDENCE) / max(np.log(MOST_PRECEDENCE), logs[-1])
    return (np.exp(logs) * (levels > 0))[level_of]


class Money:
    """Costs as integers, as fine as they can be without a plan's total overflowing."""

    def __init__(self, network: Network, clock: Clock, customized: bool) -> None:
        jobs, fleet = network.jobs, network.vehicles
        paid = np.minimum(fleet["max_paid"], np.minimum(fleet["latest"], clock.end) - fleet["earliest"])
        crew = max(jobs["crew"].max(initial=0), fleet["min_crew"].max())
        per_route = fleet["fixed"] + fleet["per_crew"] * crew + fleet["per_paid_minute"] * paid
        km, minutes = network.km.max(axis=1).sum(), network.minutes.max(axis=1).sum()
        travel = fleet["per_km"].max() * km + fleet["per_drive_minute"].max() * minutes
        routes = float(per_route.sum() + travel * (1 + len(fleet) / network.size) + jobs["move_cost"].sum())
        if network.arrays.firm:
            routes += _most_for_firm_rules(network, network.arrays.firm, clock)

        prices = jobs["price"][jobs["price"] > 0]
        self.driving_penalty = 0.0
        """A price per minute driven for problems where travel is free: the search needs one to steer by."""
        if not travel and minutes:
            amounts = np.concatenate([prices, per_route[per_route > 0]])
            self.driving_penalty = (
                0.05 * (np.median(amounts) if len(amounts) else 1.0) * network.size / minutes
            )
            routes += self.driving_penalty * minutes

        # Far above all the routes' costs, a price needs to keep only its rank.
        ceiling = 1000 * routes or 1.0
        ranked = np.minimum(jobs["price"], ceiling * (1 + np.log(np.maximum(1, jobs["price"] / ceiling))))
        must_price = 2 * (routes + ranked.sum()) or 1.0
        penalties, total = np.where(jobs["must"], must_price, ranked), must_price * (jobs["must"].sum() + 1)
        if network.arrays.firm and jobs["rank"].any():
            precedence = total * _precedence(jobs["rank"])
            penalties, total = penalties + precedence, total + precedence.sum()
        self.scale = MOST_COST / total
        # The wages for a whole horizon are far above any plan's, and would leave few digits for those.
        self.scale = min(self.scale, (1e16 if customized else 1e13) / (routes or must_price))
        self.penalties = self.whole(penalties)

    def unit(self, usual: float, rate: float) -> float:
        """For a quantity that has a price: the unit that splits the precision evenly between the two."""
        return float(np.sqrt(usual / (rate * self.scale)))

    def whole(self, amount: Any) -> Array:
        return np.rint(np.minimum(np.asarray(amount) * self.scale, MOST_COST)).astype(np.int64)
