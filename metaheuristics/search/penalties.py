"""A chain's adaptive penalties: on lateness and overload, and on jobs left out."""

import numpy as np

from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain
from metaheuristics.search.scale import Scale


class PenaltyManager:
    """Adjusts one chain's penalties along one cycle."""

    def __init__(self, chain: Chain, scale: Scale, relaxed: bool) -> None:
        self.chain, self.scale, self.relaxed, self.enforcing = chain, scale, relaxed, False
        jobs, totals = chain.arrays.jobs, chain.routes.totals
        self.presses = bool(scale.price) and len(jobs) <= tuning.SMALL
        self.surcharge_set_at, self.pressure = np.inf, np.zeros(len(jobs) * self.presses)
        _suit_iterations(chain, scale)
        self.prices = chain.routes.penalties[0]
        self.prices["driving_penalty"], self.prices["relaxed"] = scale.driving_penalty, relaxed
        self.prices["per_late_minute"] = scale.minute
        self.violations = {"per_late_minute": totals["late"]}
        if chain.routes.side_rules:  # seats and further loads are never relaxed, and all are tested together
            self.prices["per_overload"] = 1e100
        else:
            self.prices["per_overload"] = scale.leg / (jobs["load"].mean() or 1)
            self.violations["per_overload"] = totals["overload"]
        self.first_prices = {name: float(self.prices[name]) for name in self.violations}
        # A chain that may break no limit escapes a local optimum by leaving a must-serve job out for a while.
        penalty = scale.job * (tuning.MISSING_JOBS + len(jobs) / tuning.MISSING_DIVISOR)
        penalty += tuning.MISSING_PRICES * jobs["price"].max()
        chain.charge_for_missing(scale.dominating if relaxed else penalty, scale.dominating)

    def adjust(self, progress: float, temperature: float) -> None:
        if self.presses and progress < tuning.PRESSURE_UNTIL:
            self._press(tuning.OUTSOURCING_SURCHARGE * temperature)
        elif temperature < tuning.SURCHARGE_STEP * self.surcharge_set_at:
            self.surcharge_set_at = temperature
            self.chain.charge_for_outsourcing(tuning.OUTSOURCING_SURCHARGE * temperature)
        if (firm := self.chain.arrays.firm) and firm.per_worst_minute:
            self.chain.charge_for_worst_lateness(tuning.WORST_BAND * temperature / firm.per_worst_minute)
        if progress >= tuning.ENFORCE_FROM and not self.enforcing:
            self.enforcing = True
            self.chain.charge_for_missing(self.scale.dominating, self.scale.dominating)
        if len(self.chain.arrays.jobs) <= tuning.TINY_JOBS:
            self.chain.charge_more_for_missing(tuning.TINY_MISSING_GROWTH)
        if self.relaxed:
            routes = np.count_nonzero(self.chain.routes.totals["size"])
            wanted = tuning.INFEASIBLE_SHARE * routes * max(0.0, 1 - progress / tuning.ENFORCE_FROM)
            for name, violation in self.violations.items():
                too_many = np.count_nonzero(violation) > wanted + 0.5
                price = self.prices[name] * (tuning.PENALTY_STEP if too_many else 1 / tuning.PENALTY_STEP)
                first = self.first_prices[name]
                floor, ceiling = tuning.PENALTY_FLOOR * first, tuning.PENALTY_CEILING * first
                self.prices[name] = min(ceiling, max(floor, price))

    def _press(self, surcharge: float) -> None:
        """Jobs that stay outsourced get dearer, until they push out others that may fit in elsewhere."""
        self.pressure *= tuning.PRESSURE_KEPT
        self.pressure[self.chain.state.job_notes["absent_at"] >= 0] += tuning.PRESSURE * self.scale.price
        self.chain.charge_for_outsourcing(surcharge + self.pressure)


def _suit_iterations(chain: Chain, scale: Scale) -> None:
    longest = np.clip(tuning.STRING_BASE + scale.route / tuning.STRING_DIVISOR, *tuning.STRING_RANGE)
    removes_few = chain.is_intricate or scale.only_prizes_count
    chain.configure(
        longest_string=tuning.INTRICATE_STRING if chain.is_intricate else longest,
        mean_removed=tuning.FEW_REMOVED if removes_few else tuning.MEAN_REMOVED,
        by_worth_rate=tuning.BY_WORTH_RATE * scale.only_prizes_count,
        leg_minutes=scale.leg / scale.minute,
    )
    if chain.only_legs_differ and not scale.prize and len(chain.arrays.jobs) > tuning.SMALL:
        # One temperature would melt a city's routes and freeze those of the country round it.
        spacing = chain.proximity.spacing.clip(*tuning.SPACING_RANGE)
        chain.state.job_notes["heat"] = spacing**tuning.SPACING_EXPONENT
