"""What links ask of a program that picks routes."""

from typing import Any

import numpy as np
from scipy import sparse

from cpmodels.linear import Draft
from fieldmodel.arrays import DIFFERENT, SAME, Array, Arrays, Links, one_of_each_kind


def _turns(arrays: Arrays, starts: Array, jobs: Array) -> Any:
    """[route, job]: its position on the route, from 1."""
    turns = 1 + np.arange(len(jobs)) - np.repeat(starts[:-1], np.diff(starts))
    return sparse.csr_matrix((turns, jobs, starts), (len(starts) - 1, len(arrays.jobs))).tocsc()


def keeps_own_links(arrays: Arrays, links: Links, starts: Array, jobs: Array) -> Array:
    """For each of the routes `jobs[starts[r]:starts[r + 1]]`, whether no link forbids it outright."""
    turns, rows = _turns(arrays, starts.astype(int), jobs[: starts[-1]]), links.rows
    first, second = turns[:, rows["first"]], turns[:, rows["second"]]
    has_first, has_second = first.sign(), second.sign()
    broken = ((has_first != has_second) + (first > second)) @ rows["carries"].astype(int)
    broken += has_first.multiply(has_second) @ (rows["worker"] == DIFFERENT).astype(int)
    return np.asarray(broken == 0)


def add_link_rows(draft: Draft, arrays: Arrays, links: Links, kinds: Array, members: Any) -> None:
    """Rows on who serves what. The draft's first columns are routes, and `members` is [route, job]."""
    persons = np.full(arrays.allowed.shape[1], -1)
    fleet = arrays.vehicles[one_of_each_kind(arrays.vehicles)]
    persons[fleet["kind"]] = fleet["person"]

    def at_most(limit: float, *parts: tuple[Array, float]) -> None:
        row = draft.rows(1, high=limit)
        for routes, factor in parts:
            draft.put(row, routes, factor)

    for link in links.rows[~links.rows["carries"]]:
        one, other = (members.indices[slice(*members.indptr[link[end] :][:2])] for end in ("first", "second"))
        # A route with both jobs settles the link by itself.
        one, other = np.setdiff1d(one, other), np.setdiff1d(other, one)
        if link["needs_first"]:
            at_most(0, (other, 1), (one, -1))
        if link["needs_second"]:
            at_most(0, (one, 1), (other, -1))
        here, there = persons[kinds[one]], persons[kinds[other]]
        for person in np.unique(here).tolist():
            same = (there == person) & (person >= 0)
            if link["worker"] == SAME or (link["worker"] == DIFFERENT and same.any()):
                at_most(1, (one[here == person], 1), (other[same != (link["worker"] == SAME)], 1))
