"""The jobs that are only served if others are."""

from collections import defaultdict

import numpy as np

from fieldmodel.arrays import DIFFERENT, SAME, Array, Arrays
from fieldmodel.engine import Sequences


def needed_jobs(links: Array) -> dict[int, frozenset[int]]:
    """For each job that needs others: itself, and all that it needs directly or through them."""
    direct = defaultdict(list)
    for first, second in links[["first", "second"]][links["needs_first"]].tolist():
        direct[second].append(first)
    for first, second in links[["first", "second"]][links["needs_second"]].tolist():
        direct[first].append(second)
    needed: dict[int, frozenset[int]] = {}
    for job in sorted(direct):
        found, waiting = {job}, [job]
        while waiting:
            for other in direct.get(waiting.pop(), ()):
                if other not in found:
                    found |= needed.get(other, {other})
                    waiting += [] if other in needed else [other]
        needed[job] = frozenset(found)
    return needed


def with_partners(links: Array, served: Array) -> Array:
    """This mask of jobs, less those that lack one that they need."""
    served, first, second = served.copy(), links["first"], links["second"]
    while True:
        lonely = np.append(
            second[links["needs_first"] & served[second] & ~served[first]],
            first[links["needs_second"] & served[first] & ~served[second]],
        )
        if not len(lonely):
            return served
        served[lonely] = False


def whole_groups(arrays: Arrays, routes: Sequences) -> Sequences:
    """The routes without the jobs that lack one that they need."""
    if not arrays.links:
        return routes
    served = np.zeros(len(arrays.jobs), bool)
    served[[job for jobs in routes.values() for job in jobs]] = True
    kept = with_partners(arrays.links.rows, served)
    if (kept == served).all():
        return routes
    routes = {vehicle: [job for job in jobs if kept[job]] for vehicle, jobs in routes.items()}
    return {vehicle: jobs for vehicle, jobs in routes.items() if jobs}


def on_one_route(links: Array, fleet: Array, allowed: Array) -> Array:
    """A mask of the links whose jobs are served on one route or not at all. `allowed` is [job, vehicle]."""
    one_shift = ~(allowed[links["first"]] & (fleet["person"] >= 0)).any(axis=1)
    return links["carries"] | ((links["worker"] == SAME) & links["needs_second"] & one_shift)


def possible_together(links: Array, fleet: Array, allowed: Array) -> Array:
    """`allowed`, less what a job's partners rule out."""
    allowed = allowed.copy()
    for first, second in links[["first", "second"]][on_one_route(links, fleet, allowed)].tolist():
        allowed[[first, second]] = allowed[first] & allowed[second]
    allowed[links["second"][links["carries"] & (links["worker"] == DIFFERENT)]] = False
    return allowed & with_partners(links, np.count_nonzero(allowed, axis=1) > 0)[:, None]


def pairs_among(links: Array, fleet: Array, allowed: Array) -> Array:
    """A mask of the links that become pickup-and-delivery pairs. No job is in two, and shipments go first."""
    ordered = on_one_route(links, fleet, allowed) & (links["carries"] | links["timed"])
    paired, taken = np.zeros(len(links), bool), set[int]()
    for row in np.argsort(~links["carries"], kind="stable").tolist():
        if ordered[row] and taken.isdisjoint(ends := links[["first", "second"]][row].tolist()):
            paired[row] = True
            taken.update(ends)
    return paired
