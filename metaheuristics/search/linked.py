"""The Python side of a search with links: its own view of the arrays, and the candidates of loose cycles."""

import numpy as np

from fieldmodel.arrays import SAME, Array, Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Sequences


def for_search(arrays: Arrays) -> Arrays:
    """The same problem, with no vehicle allowed a job if it could not do one that must share its worker."""
    if not (arrays.links and arrays.firm):
        return arrays
    fleet, allowed, links = arrays.vehicles.copy(), arrays.allowed.copy(), arrays.links.rows
    together = links[links["carries"] | (links["worker"] == SAME)]
    # The routes of one person may differ in what they are allowed, so theirs stay as they are.
    personal = np.isin(np.arange(allowed.shape[1]), fleet["kind"][fleet["person"] >= 0])
    for first, second, carries, needs_first, needs_second in together[
        ["first", "second", "carries", "needs_first", "needs_second"]
    ].tolist():
        for job, other, needs in ((first, second, needs_second), (second, first, needs_first)):
            if needs:
                allowed[job] &= allowed[other] | (personal & (not carries))
    # Lateness alone needs no exact timing, since the earliest times are then the cheapest.
    is_simple = ~fleet["timed"] & (fleet["end_break"] == fleet["first_break"]) & (fleet["per_night"] == 0)
    fleet["exact_timing"] &= ~is_simple | arrays.nights_at_places
    if arrays.links.has_gaps:
        capped = fleet["max_paid"] < fleet["latest"] - fleet["earliest"]
        fleet["exact_timing"] |= capped | (fleet["max_total"] < NEVER)
    return arrays._replace(vehicles=fleet, allowed=allowed)


def has_limits(arrays: Arrays) -> bool:
    """Whether linked routes may be cheaper, or only feasible, at other times than their earliest."""
    fleet = arrays.vehicles
    return bool(arrays.links and arrays.links.has_gaps and (fleet["timed"] | fleet["exact_timing"]).any())


def decoded(plan: Array) -> Sequences:
    """The routes of one row of `LinkState.found`."""
    routes: Sequences = {}
    for job in np.argsort(plan).tolist():
        if plan[job] >= 0:
            routes.setdefault(int(plan[job]) // len(plan), []).append(job)
    return routes
