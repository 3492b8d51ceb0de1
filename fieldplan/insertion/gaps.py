"""The gaps between a plan's stops, summed up so that most can be ruled out for a job in constant time.

The sums ignore breaks, nights and the holes between a job's windows, so they never rule out a gap wrongly.
"""

from typing import Any, NamedTuple

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import OPEN, Array, Arrays, record, travel
from fieldmodel.engine import Sequences

ROUTE = record(
    vehicle="i8",
    first_job="i8",
    first_gap="i8",
    size="i8",
    crew="i8",
    seats="f8",
    cost="f8",
    standing="f8",  # fixed, crew and move costs
)
GAP = record(
    origin="i8",
    destination="i8",  # a place, or OPEN
    other_legs="f8",  # the cost of the route's other legs
    busy="f8",  # up to the gap: leaving at d <= leave_by, the worker is free at max(d + busy, ready)
    ready="f8",
    leave_by="f8",
    rest_busy="f8",  # after it: arriving at t <= arrive_by, the route ends at max(t + rest_busy, rest_ready)
    rest_ready="f8",
    arrive_by="f8",
)


class Openings(NamedTuple):
    routes: Array
    gaps: Array
    jobs: Array
    """Those of all routes, end to end."""
    loads: Array
    """[route, dimension]."""

    def only(self, route: int) -> "Openings":
        return self._replace(routes=self.routes[route : route + 1], loads=self.loads[route : route + 1])


def openings(net: Arrays, sequences: Sequences) -> Openings:
    """The gaps of these routes, each of which must be feasible or empty."""
    names = net.vehicles.dtype.names or ()
    vehicles = [dict(zip(names, row, strict=True)) for row in net.vehicles[list(sequences)].tolist()]
    flat = np.array([job for jobs in sequences.values() for job in jobs], np.int64)
    sizes = np.array([len(jobs) for jobs in sequences.values()], np.int64)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    own, served = net.vehicles[list(sequences)], net.jobs[flat]

    routes = np.zeros(len(sizes), ROUTE)
    routes["vehicle"], routes["size"], routes["crew"] = list(sequences), sizes, own["min_crew"]
    routes["first_job"] = np.cumsum(sizes) - sizes
    routes["first_gap"] = routes["first_job"] + np.arange(len(sizes))
    np.maximum.at(routes["crew"], owner, served["crew"])
    np.add.at(routes["seats"], owner, served["seats"])
    routes["standing"] = own["fixed"] + own["per_crew"] * routes["crew"]
    np.add.at(routes["standing"], owner, served["move_cost"] * (served["keeper"] != own["owner"][owner]))
    routes["cost"] = [
        timing.route_cost(net, vehicle, jobs) if len(jobs) or row["underway"] else 0
        for (vehicle, jobs), row in zip(sequences.items(), vehicles, strict=True)
    ]
    loads = np.zeros((len(sizes), net.loads.shape[1]))
    np.add.at(loads, owner, net.loads[flat])

    places = served["place"].astype(np.int64)
    origins = np.insert(places, routes["first_job"], own["start"])
    destinations = np.insert(places, routes["first_job"] + sizes, own["end"])
    minutes, km = travel(net, origins, np.where(destinations == OPEN, origins, destinations), quick=True)
    costs = np.repeat(own["per_drive_minute"], sizes + 1) * minutes + np.repeat(own["per_km"], sizes + 1) * km
    visits, legs, rows = served[["earliest", "latest", "work"]].tolist(), minutes.tolist(), []
    for vehicle, (job, gap, size) in zip(
        vehicles, routes[["first_job", "first_gap", "size"]].tolist(), strict=True
    ):
        rows += _times(vehicle, visits[job : job + size], legs[gap : gap + size + 1])

    gaps = np.zeros(len(rows), GAP)
    gaps["origin"], gaps["destination"] = origins, destinations
    gaps["other_legs"] = np.repeat(np.add.reduceat(costs, routes["first_gap"]), sizes + 1) - costs
    for name, column in zip((GAP.names or ())[3:], np.array(rows).reshape(-1, 6).T, strict=True):
        gaps[name] = column
    return Openings(routes, gaps, flat, loads)


def _times(
    vehicle: dict[str, Any], visits: list[tuple[float, ...]], legs: list[float]
) -> list[tuple[float, ...]]:
    before = [(0.0, vehicle["earliest"], vehicle["leave_by"])]
    for (earliest, latest, work), leg in zip(visits, legs, strict=False):
        busy, ready, leave_by = before[-1]
        work *= vehicle["pace"]
        before.append(
            (busy + leg + work, max(ready + leg, earliest) + work, min(leave_by, latest - busy - leg))
        )
    after = [(0.0, 0.0, vehicle["latest"])]
    for (earliest, latest, work), leg in zip(visits[::-1], legs[::-1], strict=False):
        busy, ready, arrive_by = after[-1]
        step = work * vehicle["pace"] + leg
        after.append((busy + step, max(ready, earliest + step + busy), min(latest, arrive_by - step)))
    return [first + second for first, second in zip(before, after[::-1], strict=True)]
