"""Who may do which job, which jobs may be left out, and which legs can be driven."""

import numpy as np

from routing.model.links import add_disjunctions
from routing.model.model import Model


def add_assignment(model: Model) -> None:
    """Skills as vehicle allowances, outsourcing as disjunctions, and missing roads."""
    network, routing = model.network, model.routing
    # Must-serve jobs are optional too, at a dominating price, so that a first solution always exists.
    add_disjunctions(model)
    for node, allowed in enumerate(network.allowed):
        if not allowed.all():
            routing.VehicleVar(node).SetValues([-1, *np.flatnonzero(allowed).tolist()])
    for vehicle in np.flatnonzero(network.vehicles["underway"]):
        routing.SetVehicleUsedWhenEmpty(True, int(vehicle))
    _add_missing_roads(model)


def _add_missing_roads(model: Model) -> None:
    network = model.network
    for_all = np.logical_and.reduce([legs.no_road for legs in network.profiles])
    if for_all.any():
        for index, successor in enumerate(model.nexts):
            successor.RemoveValues(np.flatnonzero(for_all[model.nodes[index], model.nodes]).tolist())
    if any((legs.no_road != for_all).any() for legs in network.profiles):
        # A leg that only some profiles lack overfills a dimension that holds nothing.
        transits = [model.transits(legs.no_road.astype(np.int64)) for legs in network.profiles]
        model.dimension("missing roads", transits, network.profile_of, np.zeros(len(network.vehicles), int))
