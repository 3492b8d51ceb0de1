"""What lies near each job: other jobs, and the vehicles that would serve it most cheaply."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import NO_ROAD, OPEN, Array, Arrays, one_of_each_kind, travel
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import kernel
from fieldmodel.timing.driving import larger, least_cost, least_drive
from fieldmodel.timing.work import own_work, preference_cost
from metaheuristics.kernels.firm_totals import minutes_late
from metaheuristics.search.tuning import (
    FEWEST_LOCAL_KINDS,
    FEWEST_RENUMBERED,
    JOBS_SHARING_FIXED_COST,
    LATENESS_WEIGHT,
    LOCAL_BATCH,
    LOCAL_STARTS,
    MOST_RANKED_IN_FULL,
    MOST_RENUMBERED,
    MOST_STARTS_RANKED,
    NEAR_KINDS,
    NEIGHBOURS,
    PAIRS_PER_BLOCK,
    SHORTLIST,
    SHORTLIST_BATCH,
    SPACING_NEIGHBOURS,
    WAITING_WEIGHT,
)


class Proximity(NamedTuple):
    jobs: Array
    """[job, rank]: the job itself, then the others by how well they go before or after it."""
    near_kinds: Array
    """[job, rank]: vehicle kinds by the cost of a trip for this job alone, then -1."""
    flat_map: Array
    """[place, 2]: a flat map, which need not come from coordinates."""
    sweep: Array
    """The jobs that some vehicle may reach, so that those close in the order are close on the map."""
    spacing: Array
    """[job]: how far apart the jobs round it lie, as a multiple of the mean."""


def renumbered(arrays: Arrays) -> Arrays:
    """The same problem with its places in the order of the map, so that nearby legs share cache lines."""
    if not FEWEST_RENUMBERED < arrays.legs.shape[1] <= MOST_RENUMBERED or arrays.nights_at_places:
        return arrays
    order = _z_order(_flatten(arrays))
    numbers = np.argsort(order)
    jobs, vehicles = arrays.jobs.copy(), arrays.vehicles.copy()
    jobs["place"], vehicles["start"] = numbers[jobs["place"]], numbers[vehicles["start"]]
    vehicles["end"] = np.where(vehicles["end"] == OPEN, OPEN, numbers[vehicles["end"]])
    if arrays.firm:
        vehicles["last_place"] = np.where(vehicles["last_place"] < 0, -1, numbers[vehicles["last_place"]])
    legs = arrays.legs.take(order, axis=1).take(order, axis=2)
    return arrays._replace(jobs=jobs, vehicles=vehicles, legs=legs, points=arrays.points[order])


def measure_proximity(arrays: Arrays) -> Proximity:
    near_kinds = np.full((len(arrays.jobs), max(1, min(NEAR_KINDS, arrays.allowed.shape[1]))), -1, np.int32)
    by_kind, flat_map = one_of_each_kind(arrays.vehicles), _flatten(arrays)
    sweep = _z_order(flat_map[arrays.jobs["place"]])
    costs, unranked = np.empty(NEAR_KINDS), sweep
    if len(np.unique(arrays.vehicles["start"])) > MOST_STARTS_RANKED:
        for jobs, kinds in _local_kinds(arrays, by_kind, flat_map, sweep):
            _rank_kinds(arrays, by_kind, jobs, kinds, near_kinds, costs)
        unranked = sweep[near_kinds[sweep, FEWEST_LOCAL_KINDS - 1] < 0]
    _rank_kinds(arrays, by_kind, unranked, np.arange(len(by_kind), dtype=np.int32), near_kinds, costs)
    near = _rank_jobs(arrays, sweep)
    return Proximity(near, near_kinds, flat_map, sweep[near_kinds[sweep, 0] >= 0], _spacing(arrays, near))


def _spacing(arrays: Arrays, near: Array) -> Array:
    places = arrays.jobs["place"]
    minutes = travel(arrays, places[:, None], places[near[:, :SPACING_NEIGHBOURS]])[0]
    local = (
        np.where(minutes < NO_ROAD, minutes, 0).mean(axis=1)[near[:, : 2 * SPACING_NEIGHBOURS]].mean(axis=1)
    )
    return local / local.mean() if local.any() else np.ones(len(near))


def _local_kinds(
    arrays: Arrays, by_kind: Array, flat_map: Array, sweep: Array
) -> Iterator[tuple[Array, Array]]:
    """Batches of jobs that lie together, each with the kinds that start near one of its jobs."""
    from scipy.spatial import KDTree

    places, homes = np.unique(arrays.vehicles["start"][by_kind], return_inverse=True)
    order = np.argsort(homes, kind="stable").astype(np.int32)
    at_home = np.split(order, np.cumsum(np.bincount(homes))[:-1])
    nearest = KDTree(flat_map[places]).query(flat_map[arrays.jobs["place"][sweep]], LOCAL_STARTS)[1]
    for first in range(0, len(sweep), LOCAL_BATCH):
        near = np.unique(nearest[first : first + LOCAL_BATCH]).tolist()
        yield sweep[first : first + LOCAL_BATCH], np.concatenate([at_home[home] for home in near])


def _rank_jobs(arrays: Arrays, sweep: Array) -> Array:
    count = len(arrays.jobs)
    keep = min(NEIGHBOURS, count)
    places, work = arrays.jobs["place"], np.ascontiguousarray(arrays.jobs["work"])
    earliest, latest = (np.ascontiguousarray(arrays.jobs[end]) for end in ("earliest", "latest"))
    windowed = bool(earliest.max() + work.max() > latest.min())
    in_full = arrays.legs.size and count <= MOST_RANKED_IN_FULL
    listed = min(count, SHORTLIST) if windowed or arrays.legs.size else keep
    shortlist = None if in_full else _shortlist(arrays, sweep, listed)
    ranked = np.empty((count, keep), np.int32)
    block = max(1, PAIRS_PER_BLOCK // (count if shortlist is None else shortlist.shape[1]))
    for first in range(0, count, block):
        own = np.arange(first, min(count, first + block))[:, None]
        others = np.arange(count)[None] if shortlist is None else shortlist[first : first + block]
        there = travel(arrays, places[own], places[others], quick=True)[0]
        back = there if arrays.symmetric else travel(arrays, places[others], places[own], quick=True)[0]
        gaps = []
        for a, b, minutes in ((own, others, there), (others, own, back)):
            if windowed:
                waiting = np.maximum(0, earliest[b] - (latest[a] + work[a]) - minutes)
                lateness = np.maximum(0, earliest[a] + work[a] - latest[b] + minutes)
                minutes = minutes + WAITING_WEIGHT * waiting + LATENESS_WEIGHT * lateness
            gaps.append(minutes)
        # Among jobs at one address, each gets neighbours of its own.
        gap = np.minimum(*gaps) + 1e-12 * np.abs(others - own)
        gap[others == own] = -1
        nearest = np.argpartition(gap, keep - 1, axis=1)[:, :keep]
        nearest = np.take_along_axis(nearest, np.take_along_axis(gap, nearest, 1).argsort(axis=1), 1)
        ranked[first : first + block] = np.take_along_axis(np.broadcast_to(others, gap.shape), nearest, 1)
    ranked[:, 0] = np.arange(count)
    return ranked


def _shortlist(arrays: Arrays, sweep: Array, size: int) -> Array:
    """The nearest jobs on the map, for problems where ranking every pair would take too long."""
    from scipy.spatial import KDTree

    points = (_flatten(arrays) if arrays.legs.size else arrays.points)[arrays.jobs["place"]]
    points = points + np.random.default_rng(0).uniform(0, 1e-6, points.shape)
    # In the order of the map, each query finds in the cache what the last one read.
    nearest, points = np.empty((len(points), size), np.int32), points[sweep]
    tree = KDTree(points)
    for first in range(0, len(sweep), SHORTLIST_BATCH):
        batch = slice(first, first + SHORTLIST_BATCH)
        nearest[sweep[batch]] = sweep[tree.query(points[batch], size)[1].reshape(-1, size)]
    return nearest


@kernel
def _rank_kinds(
    arrays: Arrays, by_kind: Array, jobs: Array, kinds: Array, near_kinds: Array, costs: Array
) -> None:
    for index in jobs:
        job, count = arrays.jobs[index], 0
        for kind in kinds:
            if not arrays.allowed[index, kind]:
                continue
            vehicle = arrays.vehicles[by_kind[kind]]
            end = int(job.place) if vehicle.end == OPEN else int(vehicle.end)
            there = least_drive(arrays, vehicle, vehicle.start, job.place)
            back = least_drive(arrays, vehicle, job.place, end)
            work = own_work(arrays.firm.terms, vehicle, job) if arrays.firm else job.work * vehicle.pace
            begins = larger(job.earliest, vehicle.earliest + (there if arrays.metric else 0.0))
            if begins > job.latest + TOLERANCE or begins + work > vehicle.latest + TOLERANCE:
                continue
            cost = least_cost(arrays, vehicle, vehicle.start, job.place, there)
            cost += least_cost(arrays, vehicle, job.place, end, back)
            fixed = vehicle.fixed / JOBS_SHARING_FIXED_COST
            cost += vehicle.per_paid_minute * (there + work + back) + 1e-6 * (there + back) + fixed
            if arrays.firm:
                cost += preference_cost(arrays.firm.terms, vehicle, job)
                cost += job.per_late_minute * minutes_late(arrays, arrays.firm, job, begins)
            if count == near_kinds.shape[1] and cost >= costs[count - 1]:
                continue
            count += count < near_kinds.shape[1]
            rank = count - 1
            while rank and costs[rank - 1] > cost:
                costs[rank], near_kinds[index, rank] = costs[rank - 1], near_kinds[index, rank - 1]
                rank -= 1
            costs[rank], near_kinds[index, rank] = cost, kind


def _flatten(arrays: Arrays) -> Array:
    """Two coordinates per place from travel times alone, by FastMap (Faloutsos and Lin 1995)."""
    places = np.arange(len(arrays.points))
    flat_map = np.zeros((len(places), 2))

    def unexplained(place: int) -> Array:
        minutes = travel(arrays, np.array(place), places, quick=True)[0]
        minutes = np.where(minutes < NO_ROAD, minutes, minutes[minutes < NO_ROAD].mean())
        return np.maximum(0, minutes**2 - ((flat_map - flat_map[place]) ** 2).sum(axis=1))

    for axis in range(2):
        from_one = unexplained(int(unexplained(0).argmax()))
        span = from_one.max()
        if span > 0:
            from_other = unexplained(int(from_one.argmax()))
            flat_map[:, axis] = (from_one + span - from_other) / (2 * math.sqrt(span))
    return flat_map


def _z_order(flat_map: Array) -> Array:
    """The points in their order along Morton's curve, on a grid of 1,024 cells each way."""
    scale = 1023 / (np.ptp(flat_map, axis=0).max() or 1)
    cells = ((flat_map - flat_map.min(axis=0)) * scale).astype(np.int64)
    keys = sum((cells[:, axis] >> bit & 1) << (2 * bit + axis) for bit in range(10) for axis in range(2))
    return np.argsort(keys, kind="stable").astype(np.int32)
