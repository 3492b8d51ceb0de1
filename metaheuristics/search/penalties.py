"""A chain's adaptive penalties: on lateness and overload, and on jobs left out."""

import numpy as np

from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain
from metaheuristics.search.scale import Scale


class PenaltyManager:
    """Adjusts one chain's penalties along one cycle."""

    def __init__(self, chain: Chain, scale: Scale, relaxed: bool) -> None:
        self.chain, self.scale, self.relaxed, self.enforcing = chain, scale, relaxed, False
        self.surcharge_set_at, self.pressure = np.inf, np.zeros(len(chain.arrays.jobs))
        jobs, totals = chain.arrays.jobs, chain.routes.totals
        longest = np.clip(tuning.STRING_BASE + scale.route / tuning.STRING_DIVISOR, *tuning.STRING_RANGE)
        chain.configure(longest_string=tuning.INTRICATE_STRING if chain.is_intricate else longest)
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
        if temperature < tuning.SURCHARGE_STEP * self.surcharge_set_at:
            self.surcharge_set_at = temperature
            self.chain.charge_for_outsourcing(tuning.OUTSOURCING_SURCHARGE * temperature)
        if self.scale.price and progress < tuning.PRESSURE_UNTIL and len(self.pressure) <= tuning.SMALL:
            self._press(tuning.OUTSOURCING_SURCHARGE * temperature)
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
