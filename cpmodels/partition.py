"""Set partitioning: the best plan that can be put together from a pool of routes."""

import math
import threading
from typing import NamedTuple

import numpy as np

from cpmodels.linear import Draft, Program, relax, solve_integer
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import plan_cost, route_cost


class Columns(NamedTuple):
    """Feasible routes. Route r is for a vehicle of `kinds[r]`, and does `jobs[starts[r]:starts[r + 1]]`."""

    kinds: Array
    costs: Array
    starts: Array
    jobs: Array


def recombine(
    arrays: Arrays,
    columns: Columns,
    incumbent: Sequences,
    seconds: float,
    cancel: threading.Event | None = None,
    deterministic: bool = False,
) -> Sequences | None:
    """A plan of these routes that beats the incumbent, whose own routes are among them; or None.

    With `deterministic`, `seconds` sets an amount of work and the clock is not read.
    """
    deadline = Deadline(math.inf if deterministic else seconds, cancel)
    columns = Columns(*map(np.asarray, columns))
    if not len(columns.jobs) or not deadline.left():
        return None
    score = plan_cost(arrays, incumbent)
    routes, own = _distinct(arrays, columns, incumbent)
    program, current = _program(arrays, columns, routes, own, score)
    steps = int(np.clip(seconds * 4e7 / program.matrix.nnz, 30, 2000))
    relaxed = relax(program, 0.4 * deadline.left(), steps, 1e-4)
    if relaxed is None:
        return None
    bound, reduced = program.price(relaxed.duals)
    gap = program.costs @ current - bound
    if gap < 1e-6:
        return None
    promising = np.argsort(reduced[: len(routes)], kind="stable")[: int(500 + 2000 * seconds)]
    kept = current > 0
    kept[promising[reduced[promising] < gap]] = True
    kept[len(routes) :] = True
    settings = f"limits/totalnodes = {int(1 + 100 * seconds)}" if deterministic else ""
    solved = solve_integer(program.only(np.flatnonzero(kept)), "scip", settings, deadline, current[kept])
    if solved is None:
        return None
    chosen = np.flatnonzero(kept)[solved[0] > 0]
    plan = _assign(arrays, columns, routes[chosen[chosen < len(routes)]])
    missing, cost = plan_cost(arrays, plan)
    return plan if cost < math.inf and (missing, cost + 1e-7) < score else None


def _distinct(arrays: Arrays, columns: Columns, incumbent: Sequences) -> tuple[Array, Array]:
    """The cheapest route for each kind and set of jobs, and which of those stand for the incumbent's."""
    count = len(arrays.jobs)
    marks = np.random.default_rng(0).integers(0, 2**64, count + arrays.allowed.shape[1], np.uint64)
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(marks[columns.jobs])])
    keys = np.diff(sums[columns.starts]) + marks[count + columns.kinds.astype(int)]
    order = np.argsort(columns.costs, kind="stable")
    order = order[(np.diff(columns.starts)[order] > 0) & np.isfinite(columns.costs[order])]
    keys, first = np.unique(keys[order], return_index=True)
    kinds = arrays.vehicles["kind"]
    own = [marks[[*jobs, count + int(kinds[vehicle])]].sum() for vehicle, jobs in incumbent.items()]
    return order[first], np.isin(keys, np.array(own, np.uint64))


def _program(
    arrays: Arrays, columns: Columns, routes: Array, own: Array, score: tuple[int, float]
) -> tuple[Program, Array]:
    """A column for each route, then one for each job that may be left out; and the incumbent in them."""
    jobs, vehicles = arrays.jobs, arrays.vehicles
    fleet = np.bincount(vehicles["kind"], minlength=arrays.allowed.shape[1])
    idle = np.zeros(len(fleet))
    for vehicle in np.flatnonzero(vehicles["underway"]).tolist():
        idle[vehicles["kind"][vehicle]] = route_cost(arrays, vehicle, [])
    kinds, starts = columns.kinds[routes].astype(int), columns.starts[routes].astype(int)
    sizes = columns.starts[routes + 1].astype(int) - starts
    route_of = np.repeat(np.arange(len(routes)), sizes)
    members = columns.jobs[np.arange(len(route_of)) + (starts + sizes - np.cumsum(sizes))[route_of]]
    left_out = np.ones(len(jobs), bool)
    left_out[members[own[route_of]]] = False
    costs = columns.costs[routes] - idle[kinds]

    # A job that no route does is left out whatever we choose, and its price would only strain the numbers.
    offered = np.bincount(members, minlength=len(jobs)) > 0
    prices = np.where(offered, jobs["price"], 0.0)
    if (left_out & offered & jobs["must"]).any():
        dearest = np.abs(costs).max() * min(len(vehicles), len(jobs))
        prices = np.where(jobs["must"] & offered, 1 + prices.sum() + 2 * dearest, prices)
        spare = np.ones(len(jobs), bool)
    else:
        affordable = prices <= costs[own].sum() + idle @ fleet + prices[left_out].sum()
        spare = left_out | (~jobs["must"] & affordable)

    draft = Draft()
    used, skipped = draft.columns(costs), draft.columns(prices[spare])
    once, available = draft.rows(len(jobs), 1, 1), draft.rows(len(fleet), high=fleet)
    draft.put(once[members], used[route_of])
    draft.put(once[spare], skipped)
    draft.put(available[kinds], used)
    return draft.program(), np.concatenate([own, left_out[spare]]).astype(float)


def _assign(arrays: Arrays, columns: Columns, routes: Array) -> Sequences:
    plan: Sequences = {}
    for route in routes.tolist():
        alike = np.flatnonzero(arrays.vehicles["kind"] == columns.kinds[route]).tolist()
        vehicle = next(vehicle for vehicle in alike if vehicle not in plan)
        plan[vehicle] = columns.jobs[columns.starts[route] : columns.starts[route + 1]].tolist()
    return plan
