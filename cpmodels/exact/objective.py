"""The cost in whole units, each term rounded down so that the solver's bound holds in the user's numbers."""

import math
from fractions import Fraction

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.nights import over_night_legs
from cpmodels.exact.variables import FleetVariables, Term, Variables
from cpmodels.reach import assignment_costs
from fieldmodel.arrays import NO_ROAD, Array, Firm, Record

ROUNDING_ERROR = 0.002
"""What rounding may take off a plan's cost, wages aside."""
MOST_UNITS = 2**59
"""No sum may have more units than this, which leaves room below CP-SAT's limit of 2**62."""


class Cost:
    """The model's cost, as `total`. `ceiling` is the cost of a known plan.

    No term need count for more than that, so an avoidable huge price takes no precision from the rest.
    """

    def __init__(self, model: Variables, ceiling: float) -> None:
        self.model = model
        prices = model.arrays.jobs["price"]
        self.settled = float(np.delete(prices, list(model.left_out)).sum())
        self.cap = 2 * max(0.0, ceiling - self.settled) + 1
        terms = [_terms(model, own) for own in model.fleets]
        outsourcing = prices[list(model.left_out)]

        total = np.minimum(outsourcing, self.cap).sum() + 1
        roundings = len(outsourcing) * 2 + len(model.fleets) * 3
        for own, (_, costs) in zip(model.fleets, terms, strict=True):
            total += np.minimum(costs, self.cap).sum() + self._most_standing(own)
            roundings += len(own.night_legs)
        if firm := model.arrays.firm:
            total += self._most_firm_costs(firm)
            roundings += len(outsourcing) * 4 + len(model.fleets) * (3 + len(model.arrays.periods))
        wanted, allowed = math.log10(1 + roundings / ROUNDING_ERROR), math.log10(MOST_UNITS / total)
        self.per_unit = 10.0 ** min(math.ceil(wanted), math.floor(allowed))

        self.fleets: list[Term] = [
            LinearExpr.weighted_sum(variables, self._all_units(costs))
            + self._for_time(own.paid, own.vehicle["per_paid_minute"], model.grid.horizon)
            + self._overtime(own)
            + self._night_legs(own)
            for own, (variables, costs) in zip(model.fleets, terms, strict=True)
        ]
        """Each fleet's share, without lateness and balance."""
        self.lateness = {
            job: self._for_time(late, model.arrays.jobs["per_late_minute"][job], late.domain.max())
            for job, late in model.late.items()
        }
        left_out = LinearExpr.weighted_sum(list(model.left_out.values()), self._all_units(outsourcing))
        self.total = LinearExpr.sum(self.fleets) + left_out
        if firm:
            self.total += LinearExpr.sum([*self.lateness.values(), self._worst(firm), *self._balance(firm)])

    def units(self, cost: float) -> int:
        return math.floor(min(cost, self.cap) * self.per_unit)

    def money(self, units: float) -> float:
        return self.settled + units / self.per_unit

    def _all_units(self, costs: Array) -> list[int]:
        return np.floor(np.minimum(costs, self.cap) * self.per_unit).astype(np.int64).tolist()

    def _most_for_time(self, per_minute: float, ticks: int) -> float:
        return min(self.cap, per_minute * (ticks + 2) / self.model.grid.per_minute)

    def _most_standing(self, own: FleetVariables) -> float:
        """A limit on what a fleet's terms come to, beyond their coefficients."""
        vehicle, crew = own.vehicle, int(self.model.arrays.jobs["crew"].max(initial=own.vehicle["min_crew"]))
        night_legs = sum(
            min(self.cap * len(leg.beds), _drive_costs(vehicle, leg.minutes, leg.km).sum())
            for group in own.night_legs
            for leg in group
        )
        standing = min(vehicle["fixed"], self.cap) * len(own.fleet.vehicles)
        standing += min(vehicle["per_crew"], self.cap) * crew
        return (
            standing + self._most_for_time(vehicle["per_paid_minute"], self.model.grid.horizon) + night_legs
        )

    def _most_firm_costs(self, firm: Firm) -> float:
        """A limit on the terms for overtime, lateness and balance."""
        model, jobs = self.model, self.model.arrays.jobs
        timed = [(own.vehicle["per_overtime_minute"], model.grid.horizon) for own in model.fleets]
        for job, late in model.late.items():
            timed.append((jobs["per_late_minute"][job] + firm.per_worst_minute, late.domain.max()))
        weight = sum(jobs["weight"][list(own.serves)].sum() for own in model.fleets)
        return 2 * (sum(self._most_for_time(*pair) for pair in timed) + firm.per_excess * weight)

    def _for_time(self, ticks: Term, per_minute: float, most_ticks: int) -> Term:
        """The price of so many ticks."""
        if not per_minute:
            return 0
        cp, grid = self.model.cp, self.model.grid
        most = self.units(self._most_for_time(per_minute, most_ticks)) + 1
        per_tick = min(per_minute / grid.per_minute * self.per_unit, most)
        longest = int(min(most_ticks, most / max(per_tick, 1e-18)) + 2)
        parts = 10 ** min(len(str(longest)), len(str(MOST_UNITS // (3 * most))) - 1)
        rate = Fraction(math.floor(per_tick * parts * (1 + 1e-14)), parts)
        price, paid = cp.new_int_var(0, most, ""), cp.new_int_var(0, longest, "")
        cp.add(paid == ticks)
        # Two instants rounded down can lie one tick further apart than they really do.
        cp.add(rate.denominator * (price + 1) > rate.numerator * (paid - 1))
        return price

    def _for_time_beyond(
        self, amounts: list[Term], minutes: float, per_minute: float, most_ticks: int
    ) -> Term:
        """The price of as many ticks as the largest amount has beyond these minutes."""
        free = minutes * self.model.grid.per_minute
        if not per_minute or free >= most_ticks:
            return 0
        beyond = self.model.cp.new_int_var(0, most_ticks, "")
        for amount in amounts:
            self.model.cp.add(beyond >= amount - math.ceil(free))
        return self._for_time(beyond, per_minute, most_ticks)

    def _overtime(self, own: FleetVariables) -> Term:
        if not self.model.arrays.firm:
            return 0
        grid, vehicle = self.model.grid, own.vehicle
        shift_ends = vehicle["overtime_from"] - grid.origin
        return self._for_time_beyond([own.returns], shift_ends, vehicle["per_overtime_minute"], grid.horizon)

    def _worst(self, firm: Firm) -> Term:
        late = list(self.model.late.values())
        most = max((each.domain.max() for each in late), default=0)
        return self._for_time_beyond(late, firm.late_floor, firm.per_worst_minute, most)

    def _balance(self, firm: Firm) -> list[IntVar]:
        cp, per_weight, excesses = self.model.cp, firm.per_excess * self.per_unit, []
        for fleets in self.model.accounts() if firm.per_excess else ():
            weights = self.model.arrays.jobs["weight"][[job for own in fleets for job in own.serves]]
            units = np.floor(weights * per_weight).astype(np.int64).tolist()
            if sum(units) > (share := math.ceil(fleets[0].vehicle["share"] * per_weight)):
                given = LinearExpr.weighted_sum([var for own in fleets for var in own.serves.values()], units)
                excesses.append(cp.new_int_var(0, sum(units) - share, ""))
                cp.add(excesses[-1] >= given - share * (fleets[0].used if len(fleets) == 1 else 1))
        return excesses

    def _night_legs(self, own: FleetVariables) -> Term:
        if not (own.vehicle["per_km"] or own.vehicle["per_drive_minute"]):
            return 0
        return over_night_legs(
            self.model, own, lambda leg: self._all_units(_drive_costs(own.vehicle, leg.minutes, leg.km))
        )


def _drive_costs(vehicle: Record, minutes: Array, km: Array) -> Array:
    return np.where(minutes < NO_ROAD, vehicle["per_drive_minute"] * minutes + vehicle["per_km"] * km, 0.0)


def _terms(model: Variables, own: FleetVariables) -> tuple[list[IntVar], Array]:
    """Variables, and what one of each costs."""
    vehicle, legs, jobs = own.vehicle, own.fleet.legs, model.arrays.jobs[list(own.serves)]
    standing = np.array(
        [vehicle["fixed"], vehicle["per_crew"], *(vehicle["per_night"] for _ in own.nights_out)]
    )
    costs = [
        _drive_costs(vehicle, legs.minutes, legs.km),
        assignment_costs(model.arrays, vehicle, jobs),
        standing,
    ]
    return [*own.direct, *own.serves.values(), own.used, own.crew, *own.nights_out], np.concatenate(costs)
