"""The price of each night on a route."""

import itertools

import numpy as np

from routing.model.model import Model
from routing.model.units import MOST_COST


def price_nights(model: Model) -> None:
    network, routing, solver, time = model.network, model.routing, model.solver, model.time
    rates, periods = model.money.whole(network.vehicles["per_night"]), network.arrays.periods
    if not rates.any():
        return
    evenings = model.clock.until(periods["close"][:-1]).tolist()
    mornings = model.clock.since(periods["open"][1:]).tolist()
    nights, weights = model.rising("nights", len(evenings)), itertools.count(int(MOST_COST), -1)
    for vehicle in np.flatnonzero(rates).tolist():
        leaves, count = time.CumulVar(routing.Start(vehicle)), nights.CumulVar(end := routing.End(vehicle))
        first_day = solver.Sum([solver.IsGreaterOrEqualCstVar(leaves, tick) for tick in mornings]).Var()
        last_day = solver.Sum([solver.IsGreaterCstVar(time.CumulVar(end), tick) for tick in evenings]).Var()
        solver.Add(count >= last_day - first_day)
        nights.SetSpanCostCoefficientForVehicle(int(rates[vehicle]), vehicle)
        # The days are settled before any time is, or each tick would be tried in turn.
        routing.AddWeightedVariableMinimizedByFinalizer(count, next(weights))
        routing.AddWeightedVariableMinimizedByFinalizer(last_day, next(weights))
        routing.AddWeightedVariableMaximizedByFinalizer(first_day, next(weights))
