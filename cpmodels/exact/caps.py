"""Caps on a route's distance and driving, and on the hours of all a worker's routes."""

import math

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from cpmodels.exact.nights import over_night_legs
from cpmodels.exact.routes import LOAD_UNITS
from cpmodels.exact.variables import FleetVariables, Variables
from cpmodels.reach import SLACK
from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import NEVER


def limit_driving(model: Variables, own: FleetVariables) -> None:
    for measure, cap in (("km", own.vehicle["max_km"]), ("minutes", own.vehicle["max_driving"])):
        if cap < NEVER:
            _limit(model, own, measure, cap + SLACK)


def _limit(model: Variables, own: FleetVariables, measure: str, cap: float) -> None:
    def units(amounts: Array) -> list[int]:
        return np.floor((amounts / cap).clip(max=2) * LOAD_UNITS).astype(np.int64).tolist()

    direct = LinearExpr.weighted_sum(own.direct, units(getattr(own.fleet.legs, measure)))
    by_night = over_night_legs(model, own, lambda leg: units(getattr(leg, measure)))
    model.cp.add(direct + by_night <= LOAD_UNITS * own.used)


def limit_total_hours(model: Variables) -> None:
    grid = model.grid
    for fleets in model.accounts():
        cap = fleets[0].vehicle["max_total"]
        if cap < min(NEVER, len(fleets) * (grid.end - grid.origin)):
            # Each route's two ends are rounded down, and so may lie a tick further apart than they really do.
            most = math.floor((cap + SLACK) * grid.per_minute) + len(fleets)
            model.cp.add(LinearExpr.sum([own.paid for own in fleets]) <= most)
