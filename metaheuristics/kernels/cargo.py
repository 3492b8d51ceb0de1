"""What is on board along a route, where loads are taken on and put down on the way.

A shipment counts only while both its jobs are on the route, so that one can be placed before the other.
"""

import math

from fieldmodel.arrays import Arrays, Links
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger
from metaheuristics.kernels.routes import Routes


@inline
def load_at_start(arrays: Arrays, routes: Routes, route: int, dimension: int) -> float:
    if dimension == 0:
        return routes.totals[route].load
    load = 0.0
    for position in range(1, routes.totals[route].size + 1):
        load += arrays.loads[routes.visits[route, position].job, dimension]
    return load


@inline
def load_change(arrays: Arrays, links: Links, routes: Routes, job: int, dimension: int) -> float:
    change = links.pickups[job, dimension] - arrays.loads[job, dimension]
    for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[index]
        if routes.route_of[tie.other] == routes.route_of[job]:
            load = links.loads[tie.link, dimension]
            change += load if tie.is_first else -load
    return change


@inline
def peak_load(arrays: Arrays, links: Links, routes: Routes, route: int) -> float:
    """The most on board in the first dimension, or infinity if any is over its capacity."""
    peak = 0.0
    for dimension in range(arrays.loads.shape[1] - 1, -1, -1):
        load = peak = load_at_start(arrays, routes, route, dimension)
        for position in range(1, routes.totals[route].size + 1):
            load += load_change(arrays, links, routes, routes.visits[route, position].job, dimension)
            peak = larger(peak, load)
        if peak > arrays.capacities[route, dimension] + TOLERANCE:
            return math.inf
    return peak


@inner
def span_with_room(arrays: Arrays, links: Links, routes: Routes, route: int, job: int) -> tuple[int, int]:
    """The first and the last position after which there is room for the job's own load and its pickup."""
    first, last = 0, int(routes.totals[route].size)
    for dimension in range(arrays.loads.shape[1]):
        brought, taken = arrays.loads[job, dimension], links.pickups[job, dimension]
        room = arrays.capacities[route, dimension] + TOLERANCE
        most = larger(brought, taken)
        if most == 0 or (dimension == 0 and routes.totals[route].peak + most <= room):
            continue
        room -= load_at_start(arrays, routes, route, dimension)
        for position in range(routes.totals[route].size + 1):
            if position:
                room -= load_change(arrays, links, routes, routes.visits[route, position].job, dimension)
            last = min(last, position - 1) if brought > room else last
            first = max(first, position + 1) if taken > room else first
    return first, last
