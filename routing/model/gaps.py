"""The gaps between linked jobs, as precedences on the time dimension.

A precedence has a fixed offset, and binds where both jobs are served. Where the true offset depends on the
worker, a set-up or the nights, it gets the loosest, and a constraint says the rest.
"""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Firm, Record
from fieldmodel.arrays.clock import NEVER
from routing.model.model import Model
from routing.model.units import MOST_COST, down, up
from routing.model.wall_clock import WallClock


def add_gaps(model: Model, firm: Firm, transits: list[int]) -> None:
    """`transits` are those of the time dimension."""
    links = model.network.links[model.network.links["timed"]]
    if not len(links):
        return
    nodes = np.union1d(links["first"], links["second"]).tolist()
    wall = WallClock(model, firm, transits, nodes) if np.ptp(firm.offsets) * model.clock.scale >= 1 else None
    for link in links:
        _add_gap(model, link, wall)
    _order_timing(model, nodes, wall)


def _add_gap(model: Model, link: Record, wall: WallClock | None) -> None:
    network, routing, solver, time = model.network, model.routing, model.solver, model.time
    first, second = int(link["first"]), int(link["second"])
    dimension = wall.dimension if wall else time
    # By vehicle, the ticks from the first job's value on the dimension to the start of the second's stop.
    work, allowed = network.work[first] * link["from_end"], network.allowed[first]
    beyond = 2 * (wall.horizon if wall else model.clock.horizon) + 1
    least = up(np.minimum((work + link["least"]) * model.clock.scale, beyond))
    most = down(np.minimum((work + link["most"]) * model.clock.scale, beyond))
    if (most < least)[allowed].any():
        most = np.maximum(least, most)
        model.between_ticks.add(second)
    # The dimension holds a job's start after any set-up that may be waived.
    before = 0 if link["from_end"] else model.ticks(network.waivable[first])
    after = model.ticks(network.waivable[second])
    soonest, latest = int(least[allowed].min()), int(most[allowed].max())
    dimension.AddNodePrecedence(first, second, soonest - before)
    if wall:
        time.AddNodePrecedence(first, second, wall.least_working(soonest) - before)
    if link["most"] < NEVER:
        for own in [dimension, time] if wall else [time]:
            own.AddNodePrecedence(second, first, -latest - after)
    if not (before or after or np.ptp(least[allowed])):
        return
    gap = dimension.CumulVar(second) - dimension.CumulVar(first)
    if before:
        gap += _setup(model, first)
    if after:
        gap -= _setup(model, second)
    both = routing.ActiveVar(first) * routing.ActiveVar(second)
    solver.Add(solver.IsGreaterOrEqualVar(gap, _by_vehicle(model, first, least)) >= both)
    if link["most"] < NEVER:
        solver.Add(solver.IsLessOrEqualVar(gap, _by_vehicle(model, first, most)) >= both)


def _setup(model: Model, node: int) -> Any:
    return model.ticks(model.network.waivable[node]) * model.needs_setup(node)


def _by_vehicle(model: Model, node: int, values: Array) -> Any:
    return model.solver.Element([0, *values.tolist()], (model.routing.VehicleVar(node) + 1).Var())


def _order_timing(model: Model, nodes: list[int], wall: WallClock | None) -> None:
    """Have the routes end as early as they can, and then leave as late as they can.

    OR-Tools would begin with each route's waiting, and where a link forces some, try each amount in turn.
    """
    routing, time = model.routing, model.time
    wages = [time.GetSpanCostCoefficientForVehicle(vehicle) for vehicle in range(routing.vehicles())]
    capped = model.network.vehicles["max_paid"] < NEVER
    for vehicle in np.flatnonzero(capped | (np.array(wages) > 0)).tolist():
        start, end = time.CumulVar(routing.Start(vehicle)), time.CumulVar(routing.End(vehicle))
        routing.AddWeightedVariableMinimizedByFinalizer(end, int(MOST_COST) // 2)
        routing.AddWeightedVariableMaximizedByFinalizer(start, max(wages) + 1)
    for node in nodes:
        routing.AddVariableMinimizedByFinalizer((wall.dimension if wall else time).CumulVar(node))
