"""A part made of the stretches of many routes that pass through one area.

What comes before and after a stretch is folded into its vehicle, which so starts and ends in mid-route. The
model stays as small as one of a few whole routes, but a job can move to any route that passes by.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fieldmodel.arrays import Array, Arrays, travel
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Sequences
from fieldmodel.subproblems import Part, PartSize, minutes_apart, vehicle_of

NOISE = 0.3
ROUNDING = 1e-3
"""Minutes given to a stretch so that the model, which rounds drives up, admits it as it is."""


def can_fold(arrays: Arrays) -> bool:
    """Whether a time and a load say all there is to say about the rest of a route."""
    return not (arrays.firm or arrays.calendar or len(arrays.breaks) or arrays.jobs["crew"].any())


@dataclass
class Stretches(Part):
    routes: list[list[int]]
    spans: list[tuple[int, int]]
    """Each vehicle's whole route, and the positions at which its stretch begins and ends."""
    shares: Array
    """Where each departure is fixed, between the earliest and the latest worth taking."""

    def arrays(self, whole: Arrays) -> Arrays:
        own = super().arrays(whole)
        for row, (route, (first, end)) in enumerate(zip(self.routes, self.spans, strict=True)):
            if rest := route[:first] + route[end:]:
                own.capacities[row] = (own.capacities[row] - whole.loads[rest].sum(axis=0)).clip(min=0)
                own.vehicles["seats"][row] -= whole.jobs["seats"][rest].sum()
                _fold(whole, own.vehicles[row], route, (first, end), self.shares[row])
        return own

    def cut(self, whole: Sequences) -> Sequences:
        stretches = zip(self.vehicles, self.routes, self.spans, strict=True)
        return super().cut({vehicle: route[first:end] for vehicle, route, (first, end) in stretches})

    def whole_route(self, vehicle: int, jobs: Sequence[int]) -> list[int]:
        route, (first, end) = self.routes[vehicle], self.spans[vehicle]
        return route[:first] + super().whole_route(vehicle, jobs) + route[end:]


def stretches_around(
    arrays: Arrays, routes: Sequences, centre: int, size: PartSize, draw: np.random.Generator, taken: Part
) -> Stretches:
    """At most `size.routes` stretches, with about `size.jobs` jobs in all."""
    owners = vehicle_of(arrays, routes)
    minutes = minutes_apart(arrays, centre) * (1 + NOISE * draw.random(len(owners)))
    minutes[centre] = -1
    nearest = np.argsort(minutes, kind="stable")
    nearest = nearest[~np.isin(nearest, taken.jobs) & ~np.isin(owners[nearest], taken.vehicles)]
    nearest = nearest[: 8 * size.jobs]
    spans: dict[int, tuple[int, int]] = {}
    left_out, count = list[int](), 0
    for job, vehicle in zip(nearest.tolist(), owners[nearest].tolist(), strict=True):
        if vehicle < 0:
            if len(left_out) < size.left_out and arrays.allowed[job].any():
                left_out.append(job)
        elif vehicle in spans or len(spans) < size.routes:
            route = routes[vehicle]
            position = route.index(job)
            first, end = spans.get(vehicle, (position, position))
            count -= end - first
            spans[vehicle] = first, end = (
                max(0, min(first, position - 1)),
                min(len(route), max(end, position + 2)),
            )
            count += end - first
            if count >= size.jobs:
                break
    inside = [job for vehicle, (first, end) in spans.items() for job in routes[vehicle][first:end]]
    own = [routes[vehicle] for vehicle in spans]
    return Stretches(inside + left_out, list(spans), own, list(spans.values()), draw.random(len(spans)))


def _fold(arrays: Arrays, vehicle: np.void, route: list[int], span: tuple[int, int], share: float) -> None:
    """Make the vehicle start where the stretch does, and end in time for the rest of its route."""
    jobs, (first, end) = arrays.jobs[route], span
    places = np.array([vehicle["start"], *jobs["place"], vehicle["end"]], int)
    legs = travel(arrays, places[:-1], np.where(places[1:] < 0, places[:-1], places[1:]))[0].tolist()
    work = (jobs["work"] * vehicle["pace"]).tolist()
    opens, closes = jobs["earliest"].tolist(), jobs["latest"].tolist()

    def done_by(instant: float, count: int) -> float:
        for position in range(count):
            instant = max(instant + legs[position], opens[position]) + work[position]
        return instant

    def due_at(instant: float, stop: int) -> float:
        for position in range(len(route) - 1, stop - 1, -1):
            instant = min(instant - legs[position + 1] - work[position], closes[position])
        return instant

    # A cap on paid time ties the two ends together, which fixing the departure undoes.
    earliest, latest, longest = (float(vehicle[name]) for name in ("earliest", "latest", "max_paid"))
    soonest = max(earliest, done_by(earliest, len(route)) + legs[-1] - longest)
    last = min(due_at(latest, 0) - legs[0], vehicle["leave_by"], max(soonest, latest - longest))
    departure = soonest + share * max(0.0, last - soonest)
    vehicle["earliest"] = vehicle["leave_by"] = done_by(departure, first)
    vehicle["latest"] = due_at(min(latest, departure + longest), end) + ROUNDING
    vehicle["start"], vehicle["end"] = places[first], places[end + 1]
    vehicle["underway"], vehicle["max_paid"], vehicle["timed"] = True, NEVER, False
    # Waiting is not known from a stretch alone, but every minute of driving is paid.
    vehicle["per_drive_minute"] += vehicle["per_paid_minute"]
    vehicle["per_paid_minute"] = 0.0
