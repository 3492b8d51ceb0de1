"""Fair shares, as soft upper bounds on a dimension of the jobs' weights."""

import itertools

import numpy as np

from fieldmodel.arrays import Firm
from routing.model.model import Model


def add_balance(model: Model, firm: Firm) -> None:
    network, routing = model.network, model.routing
    weights, shares = network.jobs["weight"], network.vehicles["share"]
    if not firm.per_excess or shares.min() >= weights.sum():
        return
    unit = model.money.unit(weights.mean(), firm.per_excess)
    rate = max(1, int(model.money.whole(firm.per_excess * unit)))
    weights = np.rint(weights / unit).astype(np.int64)
    routing.AddDimension(model.vector(weights), 0, int(weights.sum()), False, "balance")
    load = routing.GetDimensionOrDie("balance")
    for vehicles in network.accounts():
        share = min(round(shares[vehicles[0]] / unit), int(weights.sum()))
        load.CumulVar(routing.Start(vehicles[0])).SetValue(0)
        # Each route begins with as much of the share as the worker's others have used, and pays for the rest.
        for before, vehicle in itertools.pairwise(vehicles):
            used = model.solver.Min(load.CumulVar(routing.End(before)), share)
            model.solver.Add(load.CumulVar(routing.Start(vehicle)) == used)
        for vehicle in vehicles:
            load.SetCumulVarSoftUpperBound(routing.End(vehicle), share, rate)
