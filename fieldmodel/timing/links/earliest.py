"""The earliest starts that keep every gap, found by pushing delays along routes and links."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, Links, Record, record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner, kernel
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.links.lags import NUDGE, follows_from_order, is_linked, lag, no_later, no_sooner
from fieldmodel.timing.one_route import scratch_labels
from fieldmodel.timing.schedule import schedule_cost
from fieldmodel.timing.work import own_work, setup_after

SPARE_ROUNDS, ROUNDS_PER_LINK = 50, 4
"""Delays that are still going round after so many are taken for a circle."""
MOST_DEPARTURES = 8
"""Later ones that are tried for a route with a cap on its paid time."""

VISIT = record(job="i8", start="f8", stop="f8")
ROUTE = record(vehicle="i8", first="i8", size="i8", stale="?")
PLACE = record(route="i8", visit="i8")


class Layout(NamedTuple):
    routes: Array
    visits: Array
    """Of all routes, end to end."""
    jobs: Array
    """Theirs again, as the timing reads them."""
    places: Array
    """[job]: its rows of `routes` and `visits`, or -1."""
    vehicle: Array
    """Scratch space, like the next two."""
    labels: Array
    ready: Array


class Earliest(NamedTuple):
    arrays: Arrays
    """With `held_from` at the earliest starts, which no times that keep the links can precede."""
    held_by: Array
    """[job]: the latest start that delays no other job's earliest."""
    stuck: int
    """A vehicle that cannot wait as long as its links ask, in which case the rest means nothing; or -1."""


def earliest_starts(arrays: Arrays, routes: Mapping[int, Sequence[int]]) -> Earliest:
    own = np.zeros(len(routes), ROUTE)
    own["vehicle"], own["size"] = list(routes), list(map(len, routes.values()))
    own["first"], longest = np.cumsum(own["size"]) - own["size"], int(own["size"].max(initial=0))
    jobs = np.array([job for sequence in routes.values() for job in sequence], np.int64)
    visits, places = np.zeros(len(jobs), VISIT), np.full(len(arrays.jobs), -1, PLACE)
    places["route"][jobs] = np.repeat(np.arange(len(own)), own["size"])
    places["visit"][jobs], visits["job"] = np.arange(len(jobs)), jobs
    scratch = np.zeros(1, arrays.vehicles.dtype), scratch_labels(arrays, longest), np.zeros(longest)
    raised, held_by = arrays._replace(jobs=arrays.jobs.copy()), arrays.jobs["held_by"].copy()
    return Earliest(raised, held_by, _settle(raised, Layout(own, visits, jobs, places, *scratch), held_by))


@inner
def loose_cost(arrays: Arrays, vehicle: Record, jobs: Array, labels: Array, ready: Array) -> float:
    """`schedule_cost` with no job held to an early start, and with `ready` as late as `max_paid` makes it.

    The vehicle is a scratch copy, and is left with a later `earliest`.
    """
    vehicle.loose, cost = True, math.inf
    for _ in range(MOST_DEPARTURES):
        cost = schedule_cost(arrays, vehicle, jobs, labels, ready, False)
        index, ends = int(labels[len(labels) - 1].previous), math.inf
        while index >= 0 and cost < math.inf:
            ends, index = smaller(ends, labels[index].ready), int(labels[index].previous)
        leaves = smaller(ends - vehicle.max_paid, vehicle.leave_by)
        if cost == math.inf or leaves <= vehicle.earliest + TOLERANCE:
            break
        vehicle.earliest = leaves
    vehicle.loose = False
    return cost


@inline
def _note_stops(arrays: Arrays, terms: Array, plan: Layout, route: Record) -> None:
    vehicle = arrays.vehicles[route.vehicle]
    place = int(vehicle.last_place)
    for index in range(route.first, route.first + route.size):
        visit, job = plan.visits[index], arrays.jobs[plan.jobs[index]]
        visit.stop = own_work(terms, vehicle, job) + setup_after(terms, vehicle, job, place)
        place, route.stale = int(job.place), route.stale or is_linked(job)


@inline
def _pass_on(arrays: Arrays, links: Links, plan: Layout, index: int, held_by: Array, last: bool) -> None:
    """Delay the jobs that wait for this visit, or the `last` time, note how late it may be."""
    visit = plan.visits[index]
    job = arrays.jobs[visit.job]
    for row in range(job.first_tie, job.end_tie):
        tie = links.ties[row]
        link, place = links.rows[tie.link], plan.places[tie.other]
        if not link.timed or place.route < 0:
            continue
        other = plan.visits[place.visit]
        minutes = lag(link, tie.is_first, visit.stop, other.stop)
        if last:
            comes_earlier = place.route == plan.places[visit.job].route and index < place.visit
            if not follows_from_order(link, tie.is_first, comes_earlier):
                latest = larger(visit.start, no_later(arrays, other.start, minutes))
                held_by[visit.job] = smaller(held_by[visit.job], latest)
            continue
        start = no_sooner(arrays, visit.start, minutes)
        if start > other.start + NUDGE:
            other.start = start
            arrays.jobs[tie.other].held_from = larger(start, arrays.jobs[tie.other].held_from)
            plan.routes[place.route].stale = True


@kernel
def _settle(arrays: Arrays, plan: Layout, held_by: Array) -> int:
    if not (arrays.links and arrays.firm):
        return -1
    for row in range(len(plan.routes)):
        _note_stops(arrays, arrays.firm.terms, plan, plan.routes[row])
    stuck = -1
    for _ in range(SPARE_ROUNDS + ROUNDS_PER_LINK * len(arrays.links.rows)):
        stuck = -1
        for row in range(len(plan.routes)):
            route = plan.routes[row]
            if route.stale:
                route.stale, stuck, plan.vehicle[0] = False, route.vehicle, arrays.vehicles[route.vehicle]
                jobs = plan.jobs[route.first : route.first + route.size]
                if loose_cost(arrays, plan.vehicle[0], jobs, plan.labels, plan.ready) == math.inf:
                    return stuck
                for position in range(route.size):
                    visit = plan.visits[route.first + position]
                    visit.start = plan.ready[position] - visit.stop
                for index in range(route.first, route.first + route.size):
                    _pass_on(arrays, arrays.links, plan, index, held_by, False)
        if stuck < 0:
            break
    for index in range(len(plan.visits)):
        _pass_on(arrays, arrays.links, plan, index, held_by, True)
    return stuck
