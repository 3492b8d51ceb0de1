"""The constrained knapsack bound of Qin, Ming, Zhang, Xie and Lim (2015), section 6, for every kind of cost.

Jobs are packed into vehicles and periods in no order. Each takes its work and its shortest leg onward.
"""

import math
import threading

import numpy as np

from cpmodels.linear import Draft, Program, relax, solve_integer
from cpmodels.reach import SLACK, Reach, job_sizes, least_leg, reaches
from cpmodels.stopping import Deadline
from fieldmodel.arrays import NO_ROAD, Array, Arrays

MOST_JOBS = 400
MOST_CHOICES = 30_000
"""The bound is not attempted where jobs times vehicles times periods is more than this."""
SETTINGS = "num_workers:1 linearization_level:2 catch_sigint_signal:false cp_model_probing_level:0"


def knapsack_bound(arrays: Arrays, seconds: float, cancel: threading.Event | None = None) -> float | None:
    """A lower bound on the cost of a complete plan. None if the problem is too large, or time too short."""
    count = len(arrays.jobs)
    if not 0 < count <= MOST_JOBS or count * len(arrays.vehicles) * len(arrays.periods) > MOST_CHOICES:
        return None
    deadline = Deadline(seconds, cancel)
    draft = Draft()
    once = draft.rows(count, 1, 1)
    draft.put(once, draft.columns(arrays.jobs["price"], ~arrays.jobs["must"]))
    idle = 0.0
    try:
        for reach in reaches(arrays, deadline):
            idle += reach.idle_cost(arrays) * len(reach.vehicles)
            if len(reach.jobs):
                _add_kind(draft, arrays, reach, once)
    except TimeoutError:
        return None
    program = draft.program()
    relaxed = relax(program, deadline.left() / 3, 2000, 1e-7)
    if relaxed is None:
        return None
    return max(0.0, idle + max(program.price(relaxed.duals)[0], _integer_bound(program, deadline)))


def _integer_bound(program: Program, deadline: Deadline) -> float:
    """By CP-SAT, on whole numbers that are rounded so as only to relax."""
    per_unit = 2.0 ** min(20, math.floor(math.log2(2**48 / (1 + np.abs(program.costs).sum()))))
    matrix = program.matrix.copy()
    fine = np.ones(len(program.low))
    fine[matrix.indices[matrix.data != np.floor(matrix.data)]] = 2**20
    matrix.data = np.floor(matrix.data * fine[matrix.indices])
    whole = program._replace(
        costs=np.floor(program.costs * per_unit), matrix=matrix, high=np.floor(program.high * fine)
    )
    solved = solve_integer(whole, "sat", SETTINGS, deadline)
    return -math.inf if solved is None else solved[1] / per_unit


def _add_kind(draft: Draft, arrays: Arrays, reach: Reach, once: Array) -> None:
    vehicle, work = reach.vehicle, reach.work
    places = arrays.jobs["place"][reach.jobs]
    legs = least_leg(arrays, places[:, None], places, vehicle)
    follows = (reach.earliest + work)[:, None] + legs.minutes <= reach.latest + SLACK
    np.fill_diagonal(follows, False)
    onward = np.minimum(np.where(follows, legs.minutes, NO_ROAD).min(axis=1), reach.homeward.minutes)
    costs = np.minimum(
        np.where(follows, legs.cost(vehicle), np.inf).min(axis=1), reach.homeward.cost(vehicle)
    )
    costs += reach.own_costs(arrays)
    opening = reach.standing_costs(arrays).min() + reach.outward.cost(vehicle).min() - reach.idle_cost(arrays)

    opens, closes = arrays.periods["open"], arrays.periods["close"]
    fits = np.maximum(reach.earliest[:, None], opens) <= SLACK + np.minimum(
        reach.latest[:, None], closes - work[:, None]
    )
    job, period = np.nonzero(fits & np.isfinite(costs)[:, None])
    if not len(job) or opening == math.inf:
        return
    # Without the triangle inequality, a third job may link two that cannot follow one another.
    linked = follows if arrays.metric else (reach.earliest + work)[:, None] <= reach.latest + SLACK
    clique, member = np.nonzero(_cliques(~(linked | linked.T))[:, job])
    sizes, rooms = job_sizes(arrays)[reach.jobs[job]], reach.rooms(arrays)
    # Routes end with different jobs, so the k-th longest is over by the k-th latest of these times.
    endings = np.sort((reach.latest + work + onward)[np.unique(job)])[::-1] - vehicle["earliest"]
    taken = (work + onward)[job]

    for ending in endings[: len(reach.vehicles)]:
        used, chosen = draft.columns(np.array([opening])), draft.columns(costs[job])
        draft.put(once[reach.jobs[job]], chosen)
        rows = draft.rows(clique.max() + 1, high=0)
        draft.put(rows[clique], chosen[member])
        draft.put(rows, used, -1.0)
        for size, room in zip(sizes.T, rooms, strict=True):
            _pack(draft, used, chosen, size, room)
        _pack(draft, used, chosen, taken, min(ending, reach.span) - reach.outward.minutes.min())
        for day in np.unique(period) if len(opens) > 1 else ():
            today = period == day
            # The day's last leg onward may be driven on another day.
            room = closes[day] - opens[day] + onward[job[today]].max()
            _pack(draft, used, chosen[today], taken[today], room)


def _pack(draft: Draft, used: Array, chosen: Array, sizes: Array, room: float) -> None:
    if sizes.sum() > room:
        row = draft.rows(1, high=0)
        draft.put(row, chosen, np.minimum(2.0, sizes / (max(0.0, room) + 2 * SLACK)))
        draft.put(row, used, -1.0)


def _cliques(clashes: Array) -> Array:
    """[clique, job]: jobs of which one vehicle can do one at most. Each job seeds one."""
    np.fill_diagonal(clashes, False)
    members, candidates = np.eye(len(clashes), dtype=bool), clashes.copy()
    for job in np.argsort(-clashes.sum(axis=1), kind="stable"):
        joins = candidates[:, job].copy()
        members[joins, job] = True
        candidates[joins] &= clashes[job]
    return np.unique(members, axis=0)
