"""What links say apart from times: which jobs go together, and on whose routes."""

from collections.abc import Mapping, Sequence

import numpy as np

from fieldmodel.arrays import DIFFERENT, SAME, Array, Arrays


def whereabouts(arrays: Arrays, routes: Mapping[int, Sequence[int]]) -> tuple[Array, Array]:
    """Each job's vehicle or -1, and a number that grows along its route."""
    jobs = [job for own in routes.values() for job in own]
    vehicles, turns = np.full((2, len(arrays.jobs)), -1)
    vehicles[jobs] = np.repeat(np.array(list(routes), int), [len(own) for own in routes.values()])
    turns[jobs] = np.arange(len(jobs))
    return vehicles, turns


def misplaced_jobs(arrays: Arrays, routes: Mapping[int, Sequence[int]]) -> Array:
    """For each link that no times could mend, a job on the routes that would have to go."""
    if not arrays.links or not len(arrays.vehicles):
        return np.zeros(0, int)
    links, (vehicles, turns) = arrays.links.rows, whereabouts(arrays, routes)
    first, second = links["first"], links["second"]
    one, other = vehicles[first], vehicles[second]
    person = arrays.vehicles["person"]
    same = (one == other) | ((person[one] >= 0) & (person[one] == person[other]))
    clash = np.where(same, links["worker"] == DIFFERENT, links["worker"] == SAME)
    clash |= links["carries"] & ((one != other) | (turns[first] > turns[second]))
    lone_first = links["needs_second"] & (one >= 0) & (other < 0)
    return np.concatenate(
        [first[lone_first], second[(other >= 0) & np.where(one < 0, links["needs_first"], clash)]]
    )


def components(size: int, ones: Array, others: Array) -> Array:
    """A number for each of so many nodes, which is the same for those that these edges connect."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = coo_array((np.ones(len(ones)), (ones, others)), (size, size))
    numbers: Array = connected_components(edges, directed=False)[1]
    return numbers
