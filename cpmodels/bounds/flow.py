"""A linear relaxation that answers at any size: each job served has one leg in and one leg out.

Only each job's cheapest legs in are listed. A "far" leg from any job stands for the rest, at the least that
they cost. Enough routes must open to hold the loads and the hours, and loops of jobs are cut off in rounds.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cpmodels.bounds.minima import Minima
from cpmodels.linear import Draft, relax
from cpmodels.reach import SLACK, least_leg
from cpmodels.stopping import Deadline
from fieldmodel.arrays import NO_ROAD, Array, Arrays
from fieldmodel.arrays.clock import NIGHT

MOST_COMPARED = 1500
"""With more jobs, a job's legs are sought among its nearest neighbours alone."""
NEIGHBOURS = 60
ROUNDS = 40


class Arcs(NamedTuple):
    tails: Array
    heads: Array
    costs: Array
    minutes: Array
    far_costs: Array
    """For each job, the least cost of a leg in that is not listed."""


def flow_bound(arrays: Arrays, minima: Minima, deadline: Deadline, goal: float = math.inf) -> float:
    reachable = np.isfinite(minima.least["work"])
    settled = float(minima.prices[~reachable].sum()) + minima.idle_cost
    if not reachable.any():
        return settled
    jobs = np.flatnonzero(reachable)
    flow = Flow(minima, jobs, _arcs(arrays, minima, jobs, deadline))
    best, relaxed = -math.inf, None
    for _ in range(ROUNDS):
        program = flow.draft.program()
        if not deadline.left() or settled + best >= goal:
            break
        relaxed = relax(program, deadline.left(), 256, 1e-7, relaxed)
        if relaxed is None:
            break
        bound = program.price(relaxed.duals)[0]
        best = max(best, bound)
        converged = abs(program.costs @ relaxed.values - bound) <= 1e-6 * abs(bound)
        if not flow.cut_loops(relaxed.values) and converged:
            break
    return settled + best


def _arcs(arrays: Arrays, minima: Minima, jobs: Array, deadline: Deadline) -> Arcs:
    count = len(jobs)
    listed = min(count - 1, max(10, 12_000 // count))
    least, places = minima.least[jobs], arrays.jobs["place"][jobs]
    latest, latest_end = minima.latest[jobs], minima.latest_end[jobs]
    nearest = allowed = None
    if count <= MOST_COMPARED:
        allowed = arrays.allowed[jobs].astype(np.float32)
    elif arrays.metric or not arrays.legs.size:  # rounding keeps the order of distances
        from scipy.spatial import KDTree

        # Jobs at one address would make the tree degenerate, so they are moved apart by a hair.
        points = arrays.points[places] + np.random.default_rng(0).uniform(0, 1e-9, (count, 3))
        nearest = KDTree(points).query(points, NEIGHBOURS)[1]
    blocks = []
    for block in np.array_split(np.arange(count), 1 + count * (count if nearest is None else 100) // 100_000):
        deadline.check()
        heads = block[:, None]
        tails = np.arange(count)[None] if nearest is None else nearest[block]
        minutes, km = least_leg(arrays, places[tails], places[heads])
        if arrays.firm:
            minutes = minutes * least["slowness"][heads]
        per_km, per_drive, per_paid = (
            np.maximum(least[rate][tails], least[rate][heads])
            for rate in ("per_km", "per_drive_minute", "per_paid_minute")
        )
        wait = least["earliest"][heads] - latest_end[tails] - SLACK - NIGHT * (len(arrays.periods) - 1)
        gaps = np.maximum(minutes, wait)
        costs = per_km * km + per_drive * minutes + per_paid * gaps
        possible = least["earliest"][tails] + least["work"][tails] + minutes <= latest[heads] + SLACK
        possible &= (tails != heads) & (minutes < NO_ROAD)
        if allowed is not None:
            possible &= allowed[block] @ allowed.T > 0
        costs[~possible] = np.inf
        order = np.argpartition(costs, listed, axis=1)
        rows = np.arange(len(block))
        far = costs[rows, order[:, listed]]
        if nearest is not None:
            own = least[block]
            per_minute = own["per_drive_minute"] + own["per_paid_minute"]
            far = np.minimum(far, (own["per_km"] * km[:, -1] + per_minute * minutes[:, -1]))
        row, rank = np.nonzero(possible[rows[:, None], order[:, :listed]])
        at = row, order[row, rank]
        blocks.append((np.broadcast_to(tails, costs.shape)[at], block[row], costs[at], gaps[at], far))
    return Arcs(*map(np.concatenate, zip(*blocks, strict=True)))


class Flow:
    """The program, over the jobs that some vehicle can reach."""

    def __init__(self, minima: Minima, jobs: Array, arcs: Arcs) -> None:
        self.draft = draft = Draft()
        self.arcs, self.count = arcs, len(jobs)
        least, prices = minima.least[jobs], minima.prices[jobs]

        def unless_infinite(costs: Array) -> Array:
            return draft.columns(np.nan_to_num(costs, posinf=0.0), np.isfinite(costs))

        own = least["own_cost"]
        self.legs = draft.columns(arcs.costs + own[arcs.heads])
        self.left_out = unless_infinite(prices)
        first, last = unless_infinite(least["outward_cost"] + own), unless_infinite(least["homeward_cost"])
        far_in, far_out = unless_infinite(arcs.far_costs + own), draft.columns(np.zeros(len(jobs)))
        fleet, opening_costs, durations, rooms = map(np.array, zip(*minima.kinds, strict=True))
        routes = draft.columns(opening_costs, fleet)

        for ends, *others in ((arcs.heads, first, far_in), (arcs.tails, last, far_out)):
            once = draft.rows(len(jobs), 1, 1)
            draft.put(once[ends], self.legs)
            draft.put(once, np.array([self.left_out, *others]))
        for these, those in ((first, routes), (last, routes), (far_in, far_out)):
            balance = draft.rows(1, 0, 0)
            draft.put(balance, these)
            draft.put(balance, those, -1.0)

        for sizes, room in zip(minima.sizes[jobs].T, rooms.T, strict=True):
            if sizes.sum() > room.min():
                self._hold(sizes, np.minimum(room, sizes.sum()), routes)
        drives = [
            (self.legs, arcs.minutes),
            (first, least["outward_minutes"]),
            (last, least["homeward_minutes"]),
        ]
        drives = [(columns, np.where(minutes < NO_ROAD, minutes, 0.0)) for columns, minutes in drives]
        longest = least["work"].sum() + (len(jobs) + 1) * max(minutes.max(initial=0) for _, minutes in drives)
        if longest > durations.min():
            durations = np.minimum(durations, longest)
            hours = self._hold(least["work"], durations, routes)
            for columns, minutes in drives:
                draft.put(hours, columns, minutes / durations.max())
        self._hold(np.ones(len(jobs)), np.full(len(fleet), len(jobs)), routes)
        if np.isinf(prices).any():
            draft.put(draft.rows(1, low=1), routes)
        self._cut_pairs()

    def _hold(self, sizes: Array, room: Array, routes: Array) -> Array:
        """The routes opened have room for the jobs served."""
        unit = room.max()
        row = self.draft.rows(1, high=-sizes.sum() / unit + 1e-9)
        self.draft.put(row, self.left_out, -sizes / unit)
        self.draft.put(row, routes, -room / unit)
        return row

    def _cut_pairs(self) -> None:
        """Two jobs cannot each follow the other."""
        tails, heads = self.arcs.tails, self.arcs.heads
        keys = tails * self.count + heads, heads * self.count + tails
        _, there, back = np.intersect1d(*keys, assume_unique=True, return_indices=True)
        once = tails[there] < heads[there]
        there, back = there[once], back[once]
        rows = self.draft.rows(len(there), high=1)
        self.draft.put(rows, np.array([self.legs[there], self.legs[back], self.left_out[tails[there]]]))

    def cut_loops(self, values: Array) -> bool:
        """Among any jobs there are fewer legs than jobs served. Says whether some set broke that."""
        from scipy.sparse.csgraph import connected_components

        tails, heads = self.arcs.tails, self.arcs.heads
        legs, left_out = values[self.legs], values[self.left_out]
        height = self.draft.height
        seen = np.zeros(self.count, int)
        for threshold in (0.05, 0.3, 0.45):
            strong = legs > threshold
            graph = sparse.coo_matrix((legs[strong], (tails[strong], heads[strong])), (self.count,) * 2)
            count, group = connected_components(graph, directed=False)
            sizes = np.bincount(group)
            inside = group[tails] == group[heads]
            # The job most served is the one whose leaving out does not count.
            order = np.lexsort((left_out, group))
            counted = np.ones(self.count, bool)
            counted[order[np.cumsum(sizes) - sizes]] = False
            used = np.bincount(group[tails[inside]], legs[inside], count)
            broken = used + np.bincount(group, left_out * counted) > sizes - 0.95
            broken[group[sizes[group] == seen]] = False
            seen = sizes[group]
            row = np.zeros(count, int)
            row[broken] = self.draft.rows(int(broken.sum()), high=sizes[broken] - 1)
            inside &= broken[group[tails]]
            counted &= broken[group]
            self.draft.put(row[group[tails[inside]]], self.legs[inside])
            self.draft.put(row[group[counted]], self.left_out[counted])
        return self.draft.height > height
