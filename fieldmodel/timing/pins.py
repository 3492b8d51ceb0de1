"""Timing routes around times that an engine has chosen itself.

A pin is a window of one instant, so the ordinary timing places the drives, breaks and nights around it.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Outcome, Sequences, Task
from fieldmodel.timing import plan_cost, route_cost, settled, time_route

LEEWAYS = (0.0, 2e-5, 1e-3)
"""Minutes by which a pin may give, since engines round. The least that fits a route is taken."""


class Pins(NamedTuple):
    """Instants of working time."""

    starts: Mapping[int, float]
    """By job."""
    departures: Mapping[int, float]
    """By vehicle."""


NO_PINS = Pins({}, {})


def pinned(arrays: Arrays, routes: Mapping[int, Sequence[int]], pins: Pins) -> Arrays:
    """The arrays with these routes held to the pins. A route that cannot keep its own is then infeasible."""
    if not any(pins):
        return arrays
    # A gap may fail by rounding where each route holds, and then every pin gives more.
    for least in range(len(LEEWAYS)):
        held = pinned_apart(arrays, routes, pins, LEEWAYS[least:])
        if not (arrays.links and arrays.links.has_gaps) or plan_cost(held, routes)[1] < math.inf:
            break
    return held


def pinned_apart(
    arrays: Arrays, routes: Mapping[int, Sequence[int]], pins: Pins, leeways: Sequence[float] = LEEWAYS
) -> Arrays:
    """The same with no regard to links, for routes that need not be a whole plan."""
    windows = np.concatenate([arrays.windows, np.zeros(len(arrays.jobs), arrays.windows.dtype)])
    held = arrays._replace(jobs=arrays.jobs.copy(), vehicles=arrays.vehicles.copy(), windows=windows)
    for vehicle, jobs in routes.items():
        for leeway in leeways:
            for job in jobs:
                if job in pins.starts:
                    _pin_start(arrays, held, job, pins.starts[job], leeway)
            if vehicle in pins.departures:
                free, own, instant = (
                    arrays.vehicles[vehicle],
                    held.vehicles[vehicle],
                    pins.departures[vehicle],
                )
                own["earliest"] = max(free["earliest"], instant - leeway)
                own["leave_by"] = min(free["leave_by"], instant + leeway)
            if route_cost(held, vehicle, jobs) < math.inf:
                break
    return held


def timed_outcome(task: Task, routes: Sequences, pins: Pins) -> Outcome:
    """Routes that keep their pins, with those pins as the minutes that an `Outcome` carries."""
    if not any(pins):
        return Outcome(routes)
    held, times, departures = pinned(task.arrays, routes, pins), dict[int, float](), {}
    held = settled(held, routes) or held
    for vehicle, jobs in routes.items():
        if route := time_route(task.problem, held, vehicle, jobs):
            starts = zip(jobs, (stop.start for stop in route.stops if stop.kind == "job"), strict=True)
            times |= {job: minute for job, minute in starts if job in pins.starts}
            if vehicle in pins.departures:
                departures[vehicle] = route.stops[0].end
    return Outcome(routes, times=times, departures=departures)


def _pin_start(arrays: Arrays, held: Arrays, job: int, instant: float, leeway: float) -> None:
    """The job gets the part of its own windows that lies at the instant, which may be none."""
    own, row = held.jobs[job], len(arrays.windows) + job
    own["first_window"] = own["end_window"] = row
    # Of windows that overlap, the last leaves the most time to finish in.
    for window in reversed(range(arrays.jobs["first_window"][job], arrays.jobs["end_window"][job])):
        opens, closes, *finish_by = arrays.windows[window].tolist()
        opens, closes = max(opens, instant - leeway), min(closes, instant + leeway)
        if opens <= closes:
            held.windows[row] = opens, closes, *finish_by
            own["earliest"], own["latest"], own["end_window"] = opens, closes, row + 1
            return
