"""A neighbourhood of a plan, small enough for CP-SAT to search in a fraction of a second.

It is a few routes. The jobs nearest to a centre are free to go anywhere near them, and the others keep their
order. That leaves few of the legs that the whole model has.
"""

import dataclasses
import itertools

import numpy as np

from cpmodels.exact.fleets import DEPOT, Fleet, Legs
from cpmodels.priorities import most_firm_costs, priority_weights
from fieldmodel.arrays import SAME, Array, Arrays, one_of_each_kind, travel
from fieldmodel.engine import Sequences
from fieldmodel.subproblems import minutes_apart, vehicle_of, with_prices
from fieldmodel.timing import plan_cost, route_cost

NEAREST = 6
"""A free job may come before or after this many of the nearest jobs."""


def with_must_serve_prices(arrays: Arrays, routes: Sequences) -> Arrays:
    """Must-serve jobs get a price far above the other costs, so that one search does for both aims."""
    jobs = arrays.jobs
    left_out = np.flatnonzero((vehicle_of(arrays, routes) < 0) & jobs["must"])
    fleet, weights = one_of_each_kind(arrays.vehicles), priority_weights(arrays, left_out)
    alone = np.array([route_cost(arrays, vehicle, [job]) for vehicle in fleet for job in left_out.tolist()])
    dearest = plan_cost(arrays, routes)[1] + jobs["price"].sum() + alone[np.isfinite(alone)].max(initial=0)
    dearest += most_firm_costs(arrays) if len(left_out) else 0.0
    return with_prices(arrays, np.where(jobs["must"], 10 * (1 + dearest) * weights, jobs["price"]))


def free_jobs(arrays: Arrays, routes: Sequences, centre: int, count: int, draw: np.random.Generator) -> Array:
    """Whether each job is free: all that are left out, and then the nearest to the centre."""
    minutes = minutes_apart(arrays, centre) * (1 + draw.random(len(arrays.jobs)))
    free = vehicle_of(arrays, routes) < 0
    served = np.flatnonzero(~free)
    free[served[np.argsort(minutes[served], kind="stable")[: max(count // 2, count - free.sum())]]] = True
    if arrays.links:  # one end of a shipment can change routes only with the other
        rows = arrays.links.rows[arrays.links.rows["carries"] | (arrays.links.rows["worker"] == SAME)]
        together = rows[free[rows["first"]] | free[rows["second"]]]
        free[together["first"]] = free[together["second"]] = True
    return free


def with_others_staying(arrays: Arrays, routes: Sequences, free: Array) -> Arrays:
    """Only the free jobs may change vehicles. The model is then so much smaller that it holds more routes."""
    fleet = arrays.vehicles.copy()
    own = vehicle_of(arrays, routes)[:, None] == np.arange(len(fleet))
    allowed = arrays.allowed[:, fleet["kind"]] & (own | free[:, None])
    fleet["kind"] = np.arange(len(fleet))
    return arrays._replace(vehicles=fleet, allowed=np.ascontiguousarray(allowed))


def within_neighbourhood(arrays: Arrays, fleets: list[Fleet], routes: Sequences, free: Array) -> list[Fleet]:
    """The fleets with only the legs that the neighbourhood uses."""
    kept = _kept_legs(arrays, routes, free)
    return [
        dataclasses.replace(
            fleet, legs=Legs(*(column[kept[fleet.legs.tails, fleet.legs.heads]] for column in fleet.legs))
        )
        for fleet in fleets
    ]


def _kept_legs(arrays: Arrays, routes: Sequences, free: Array) -> Array:
    """[tail, head], where the last row and column are the depot's."""
    count, jobs = len(free), arrays.jobs
    kept = np.zeros((count + 1, count + 1), bool)
    kept[DEPOT, DEPOT] = True
    kept[DEPOT, :count] = kept[:count, DEPOT] = free
    for route in routes.values():
        for path in (route, [job for job in route if not free[job]]):
            for tail, head in itertools.pairwise([DEPOT, *path, DEPOT]):
                kept[tail, head] = True
    # A job that cannot follow another in time is no neighbour, and a long wait makes a distant one.
    minutes = travel(arrays, jobs["place"][:, None], jobs["place"], quick=True)[0]
    busy = (jobs["work"] * arrays.vehicles["pace"].min())[:, None] + minutes
    waits = (jobs["earliest"] - jobs["latest"][:, None] - busy).clip(min=0)
    apart = np.where(jobs["earliest"][:, None] + busy <= jobs["latest"], minutes + 0.2 * waits, np.inf)
    np.fill_diagonal(apart, np.inf)
    rows = np.flatnonzero(free)[:, None]
    kept[rows, np.argsort(apart, axis=1, kind="stable")[free, :NEAREST]] = True
    kept[np.argsort(apart.T, axis=1, kind="stable")[free, :NEAREST], rows] = True
    if arrays.links:
        kept[arrays.links.rows["first"], arrays.links.rows["second"]] |= free[arrays.links.rows["first"]]
    # A near job is of use only with the one that then lies on the other side.
    near = kept.copy()
    for route in routes.values():
        for tail, head in itertools.pairwise([DEPOT, *(job for job in route if not free[job]), DEPOT]):
            fits = free & ((near[tail, :count] & (tail != DEPOT)) | (near[:count, head] & (head != DEPOT)))
            kept[tail, :count] |= fits
            kept[:count, head] |= fits
    return kept
