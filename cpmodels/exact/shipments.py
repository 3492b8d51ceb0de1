"""The legs that shipments rule out, since a route with one end of a shipment has the other too.

These are the tests of Dumas, Desrosiers and Soumis (1991) on two shipments at a time.
"""

import numpy as np

from cpmodels.reach import SLACK
from fieldmodel.arrays import Array, Links


def possible_legs(links: Links, jobs: Array, opens: Array, closes: Array, apart: Array) -> Array:
    """[tail, head] over these jobs in ascending order, and then the depot.

    A job starts between `opens` and `closes`, and any later one of its route at least `apart` after it.
    """
    carried, count = links.rows[links.rows["carries"]], len(jobs)
    possible = np.ones((count + 1, count + 1), bool)
    possible[-1, :-1], possible[:-1, -1] = ~np.isin(jobs, carried["second"]), ~np.isin(jobs, carried["first"])
    carried = carried[np.isin(carried["first"], jobs) & np.isin(carried["second"], jobs)]
    firsts, seconds = np.searchsorted(jobs, carried["first"]), np.searchsorted(jobs, carried["second"])
    possible[seconds, firsts] = False
    # Of several shipments at one job, any one gives a true test.
    before, after = np.full((2, count), -1)
    before[seconds], after[firsts] = firsts, seconds
    earliest = _after_partners(before, opens, closes, apart)
    latest = -_after_partners(after, -closes, -opens, apart.T).T
    possible[:-1, :-1] &= earliest + apart <= latest + SLACK
    return possible


def _after_partners(before: Array, opens: Array, closes: Array, apart: Array) -> Array:
    """[tail, head]: the tail's earliest start, once the jobs that must come before either one are done."""
    tails = np.arange(len(before))[:, None]
    own = np.broadcast_to(before[:, None], apart.shape)
    other = np.where((before == tails) | (before == own), -1, before)

    def then(times: Array, last: Array, job: Array) -> tuple[Array, Array]:
        starts = np.maximum(opens[job], np.where(last < 0, -np.inf, times + apart[last, job]))
        starts = np.where(starts <= closes[job] + SLACK, starts, np.inf)
        return np.where(job < 0, times, starts), np.where(job < 0, last, job)

    start = np.zeros(apart.shape), np.full(apart.shape, -1)
    return np.minimum(*(then(*then(*then(*start, a), b), tails)[0] for a, b in ((own, other), (other, own))))
