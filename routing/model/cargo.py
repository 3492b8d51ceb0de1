"""The load on each leg, where something is taken on along the way."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Links
from routing.model.model import Model
from routing.model.units import load_limits, load_scale, up


def add_cargo(model: Model, links: Links, number: int) -> None:
    """For one dimension of the loads."""
    network, routing = model.network, model.routing
    delivered = network.arrays.loads[network.job_rows, number]
    collected, carried = links.pickups[network.job_rows, number], links.loads[network.link_rows, number]
    capacities = network.arrays.capacities[network.vehicle_rows, number]
    if (most := delivered.sum() + collected.sum() + carried.sum()) <= capacities.min():
        return
    delivered, collected, carried = (up(own * load_scale(most)) for own in (delivered, collected, carried))
    shipped = np.zeros(len(delivered), np.int64)
    np.add.at(shipped, network.links["first"], carried)
    np.subtract.at(shipped, network.links["second"], carried)
    # Only pairs are inserted whole. Half of any other shipment must not take a load below zero.
    empty = int(carried[~network.paired].sum())
    limits = load_limits(capacities, most) + empty
    starts, ends = (list(map(own, range(len(limits)))) for own in (routing.Start, routing.End))

    def dimension(name: str, changes: Array, empty_at: list[int]) -> Any:
        name = f"{name} {number}"
        routing.AddDimensionWithVehicleCapacity(model.vector(changes), 0, limits.tolist(), False, name)
        own = routing.GetDimensionOrDie(name)
        for index in empty_at:
            own.CumulVar(index).SetValue(empty)
        return own

    if not delivered.any():
        dimension("load", shipped + collected, starts)
    elif not collected.any():
        dimension("load", shipped - delivered, ends)
    else:
        # The filters cannot see that a route sets out with all it delivers, but they see the loads that
        # each direction makes by itself.
        outbound = dimension("outbound", shipped - delivered, ends)
        dimension("inbound", shipped + collected, starts)
        load = dimension("load", shipped + collected - delivered, [])
        for start in starts:
            model.solver.Add(load.CumulVar(start) == outbound.CumulVar(start))
