"""The cost and the stops of one route by itself."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, own_travel
from fieldmodel.arrays.terms import stop_minutes
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldmodel.timing.costs import sequence_cost
from fieldmodel.timing.labels import POOL_SIZE, REST, WORK, label_pool, pool_size
from fieldmodel.timing.stops import ABSENCE, Step, list_stops

_scratch = threading.local()
_NO_LABELS: Array = np.empty(0)


def _scratch_of_size(arrays: Arrays, size: int) -> Array:
    name = "firm" if arrays.firm else "plain"
    if len(labels := getattr(_scratch, name, _NO_LABELS)) < size:
        setattr(_scratch, name, labels := label_pool(arrays, size))
    return labels[:size]


def scratch_labels(arrays: Arrays, jobs: int) -> Array:
    """This thread's space for the labels that cost a route of up to so many jobs."""
    return _scratch_of_size(arrays, pool_size(arrays, jobs))


def route_cost(arrays: Arrays, vehicle: int, jobs: Sequence[int] | Array) -> float:
    """The least cost of a vehicle doing these jobs in this order; infinity if that breaks a rule.

    Its links and what it shares with other routes are left to `plan_cost`, which may be more than the sum.
    """
    sequence = np.array(jobs, np.int64)
    return sequence_cost(
        arrays, int(vehicle), sequence, scratch_labels(arrays, len(sequence)), np.empty(len(sequence)), False
    )


class Timetable(NamedTuple):
    """A route's cheapest timing, in working time."""

    departure: float
    steps: list[Step]
    breaks: list[int]
    """For each step, the row of the next break."""


def timetable(arrays: Arrays, vehicle: int, jobs: Sequence[int]) -> Timetable | None:
    """None if the sequence breaks a rule."""
    own, sequence = arrays.vehicles[vehicle], np.array(jobs, np.int64)
    branches = arrays.calendar or own["exact_timing"]
    labels = _scratch_of_size(arrays, POOL_SIZE * (len(jobs) + 2) if branches else POOL_SIZE + len(jobs))
    if sequence_cost(arrays, int(vehicle), sequence, labels, np.empty(len(jobs)), True) == math.inf:
        return None
    parents = labels["parent"]
    path = [len(labels) - 1]
    while parents[path[-1]] >= 0:
        path.append(parents[path[-1]])
    trail = labels[path[::-1]]
    places = trail["place"]
    minutes = [0.0, *own_travel(arrays, own, places[:-1], places[1:])[0].tolist()]
    durations = np.zeros(len(trail))
    working, resting = trail["activity"] == WORK, trail["activity"] == REST
    durations[working] = stop_minutes(arrays, own, arrays.jobs[sequence])
    breaks, activities = arrays.breaks[trail["next_break"][resting] - 1], trail["activity"].copy()
    durations[resting] = breaks["duration"]
    if arrays.firm:
        activities[resting] = np.where(breaks["absence"], ABSENCE, REST)
    rows = iter(jobs)
    jobs_at = [next(rows) if works else None for works in working]
    columns = (trail[name].tolist() for name in ("day", "place", "opens"))
    steps = list(map(Step, activities.tolist(), *columns, jobs_at, minutes, durations.tolist()))
    departure = max(float(trail[-1]["ready"] - trail[-1]["busy"]), float(trail[0]["opens"]))
    return Timetable(departure, steps, trail["next_break"].tolist())


def time_route(problem: Problem, arrays: Arrays, vehicle: int, jobs: Sequence[int]) -> Route | None:
    """The timed stops; None if the sequence breaks a rule, or the vehicle stays at home."""
    own = arrays.vehicles[vehicle]
    if not (len(jobs) or own["underway"]) or (times := timetable(arrays, vehicle, jobs)) is None:
        return None
    return Route(
        worker=problem.workers[own["worker"]].id,
        crew=int(arrays.jobs["crew"][list(jobs)].max(initial=own["min_crew"])),
        stops=list_stops(problem, times.steps, times.departure),
    )
