"""Set partitioning: the best plan that can be put together from a pool of routes."""

import math
import threading
import time
from collections import defaultdict

import numpy as np
from scipy import sparse

from cpmodels.columns.routes import Columns
from cpmodels.coupled import tied
from cpmodels.linear import SAT_SETTINGS, Draft, Program, Relaxed, relax, solve_integer, solve_linear
from cpmodels.linked_columns import add_link_rows, keeps_own_links
from cpmodels.priorities import most_firm_costs, priority_weights
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Sequences
from fieldmodel.subproblems import linked_to, vehicle_of
from fieldmodel.timing import held, plan_cost, route_cost
from fieldmodel.timing.coupling import has_shared_terms

FIRST_SIZE = 200
"""Routes in the first integer program."""
WORKING_SIZE = 1500
"""Routes that each linear program takes on."""
MOST_FOR_SIMPLEX = 300
"""With more jobs than this, PDLP is quicker than the simplex method."""
HIGHS_SETTINGS = """output_flag=false
mip_rel_gap=0
mip_pscost_minreliable=0
mip_allow_restart=false
mip_detect_symmetry=false
mip_heuristic_run_feasibility_jump=false
mip_heuristic_run_rins=false
mip_heuristic_run_rens=false
mip_heuristic_run_root_reduced_cost=false"""


def recombine(
    arrays: Arrays,
    columns: tuple[Array, Array, Array, Array],
    incumbent: Sequences,
    seconds: float,
    cancel: threading.Event | None = None,
    deterministic: bool = False,
    cover: bool = False,
) -> Sequences | None:
    """A plan of these routes that beats the incumbent, whose own routes are among them; or None.

    With `deterministic`, `seconds` sets an amount of work and the clock plays no part. With `cover`, the
    routes chosen may share jobs, which are then taken out of all but one. Jobs with a gap between them
    keep to the incumbent's times while routes are chosen, so that any choice keeps the gap.
    """
    deadline = Deadline(math.inf if deterministic else seconds, cancel)
    columns = Columns(*map(np.asarray, columns))
    columns = columns._replace(starts=columns.starts.astype(int))
    if not len(columns.jobs) or not deadline.left():
        return None
    whole, score = arrays, plan_cost(arrays, incumbent)
    if arrays.links and len(arrays.links.rows):
        cover &= bool(arrays.links.rows["carries"].all())
        arrays = held(arrays, incumbent) or arrays
        columns = columns._replace(costs=_linked_costs(arrays, columns, incumbent, deadline.part(0.3)))
    routes, own = _distinct(arrays, columns, incumbent)
    # What coupled routes cost together is in no column, so a plan of dearer columns may yet be better.
    coupled = arrays.firm if has_shared_terms(arrays) else None
    surplus = _surplus(arrays, incumbent) if coupled else 0.0
    program, current = _program(arrays, columns, routes, own, surplus, cover)
    bound, reduced = _price(program, current, len(routes), seconds, deadline.part(0.4))
    best, size, found = current, FIRST_SIZE, None
    # HiGHS gives nothing when time runs out, so it gets ever larger problems until it does.
    while (gap := program.costs @ best + surplus - bound) > 1e-6:
        promising = np.argsort(reduced[: len(routes)], kind="stable")[:size]
        promising = promising[reduced[promising] < gap]
        kept = np.union1d(np.flatnonzero(best), np.append(promising, np.arange(len(routes), len(best))))
        began, chosen = time.monotonic(), program.only(kept)
        if coupled:
            chosen = tied(arrays, coupled, chosen, _driven(arrays, columns, routes[kept[kept < len(routes)]]))
        if deterministic:  # CP-SAT is slower than HiGHS, but takes an amount of work in place of a time
            settings = f"{SAT_SETTINGS} max_deterministic_time:{seconds / 8}"
            solved = solve_integer(chosen, "sat", settings, deadline)
        else:
            settings = f"{HIGHS_SETTINGS}\nobjective_bound={program.costs @ best + surplus + 1e-3:.6f}"
            solved = solve_integer(chosen, "highs", settings, deadline)
        if solved is None:
            break
        values = np.zeros(len(best))
        values[kept] = solved[0][: len(kept)]
        plan = columns.take(routes[values[: len(routes)] > 0]).on_vehicles(arrays.vehicles["kind"]) or {}
        plan = _without_second_visits(arrays, plan) if cover else plan
        missing, cost = plan_cost(whole, plan)
        if better := cost < math.inf and (missing, cost + 1e-7) < score:
            found, score = plan, (missing, cost)
        if better if coupled or cost == math.inf else program.costs @ values < program.costs @ best:
            best, surplus = values, _surplus(arrays, plan) if coupled else 0.0
        if len(promising) < size or (deterministic and 2 * size > FIRST_SIZE + 1000 * seconds):
            break
        if deadline.left() < 3 * (time.monotonic() - began):
            break
        size *= 2
    return found


def _linked_costs(arrays: Arrays, columns: Columns, incumbent: Sequences, deadline: Deadline) -> Array:
    """The routes' costs with their jobs held; infinite if they break a link, or time ran out first."""
    assert arrays.links
    sound = keeps_own_links(arrays, arrays.links, columns.starts, columns.jobs)
    costs = np.where(sound, columns.costs, np.inf)
    is_held = (arrays.jobs["held_from"] > 0) | (arrays.jobs["held_by"] < NEVER)
    changed = np.diff(np.append(0, np.cumsum(is_held[columns.jobs]))[columns.starts]) > 0
    # The newest go first.
    routes = np.flatnonzero(sound & changed)[::-1]
    own = {tuple(jobs) for jobs in incumbent.values()}
    for route, (vehicle, jobs) in zip(routes.tolist(), _driven(arrays, columns, routes), strict=True):
        in_time = deadline.left() or tuple(jobs.tolist()) in own
        costs[route] = route_cost(arrays, vehicle, jobs) if in_time else np.inf
    return costs


def _surplus(arrays: Arrays, plan: Sequences) -> float:
    """What the plan costs beyond its routes apart."""
    apart = sum(route_cost(arrays, vehicle, plan.get(vehicle, ())) for vehicle in range(len(arrays.vehicles)))
    outsourcing = arrays.jobs["price"][vehicle_of(arrays, plan) < 0].sum()
    return max(0.0, plan_cost(arrays, plan)[1] - outsourcing - apart)


def _driven(arrays: Arrays, columns: Columns, routes: Array) -> list[tuple[int, Array]]:
    """Each route's jobs, with a vehicle of its kind."""
    vehicles = {kind: vehicle for vehicle, kind in enumerate(arrays.vehicles["kind"].tolist())}
    return [(vehicles[columns.kinds[route]], columns.jobs_of(route)) for route in routes.tolist()]


def _price(
    program: Program, current: Array, routes: int, seconds: float, deadline: Deadline
) -> tuple[float, Array]:
    """A bound and reduced costs, from linear programs over the routes that look best so far."""
    once = program.low > 0
    sizes = np.maximum(1.0, program.matrix.T @ once.astype(float))
    duals = once * (program.matrix @ (current * program.costs / sizes))
    bound, reduced = program.price(duals)
    needed = current > 0
    needed[routes:] = True
    for _ in range(int(min(20, 3 + 4 * seconds))):
        working = np.union1d(np.flatnonzero(needed), np.argsort(reduced, kind="stable")[:WORKING_SIZE])
        if once.sum() <= MOST_FOR_SIMPLEX:
            relaxed = solve_linear(program.only(working), deadline)
        else:
            start = Relaxed(current[working], duals)
            relaxed = relax(program.only(working), deadline.left(), 400, 1e-4, start)
        if relaxed is None:
            break
        duals = relaxed.duals
        bound, reduced = program.price(duals)
        needed[working[(relaxed.values > 1e-3) | (reduced[working] < 1e-6)]] = True
        if not deadline.left() or (np.delete(reduced, working) > -1e-6).all():
            break
    return bound, reduced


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
    arrays: Arrays, columns: Columns, routes: Array, own: Array, surplus: float, cover: bool
) -> tuple[Program, Array]:
    """A column for each route, then one for each job that may be left out; and the incumbent in them."""
    jobs, vehicles = arrays.jobs, arrays.vehicles
    fleet = np.bincount(vehicles["kind"], minlength=arrays.allowed.shape[1])
    idle = np.zeros(len(fleet))
    for vehicle in np.flatnonzero(vehicles["underway"]).tolist():
        idle[vehicles["kind"][vehicle]] = route_cost(arrays, vehicle, [])
    chosen = columns.take(routes)
    kinds, route_of, members = chosen.kinds.astype(int), chosen.owners, chosen.jobs
    left_out = np.ones(len(jobs), bool)
    left_out[members[own[route_of]]] = False
    costs = columns.costs[routes] - idle[kinds]

    # A job that no route does is left out whatever we choose, and its price would only strain the numbers.
    offered = np.bincount(members, minlength=len(jobs)) > 0
    prices = np.where(offered, jobs["price"], 0.0)
    if (left_out & offered & jobs["must"]).any():
        dearest = np.abs(costs).max() * min(len(vehicles), len(jobs))
        dearest += most_firm_costs(arrays)
        must_prices = (1 + prices.sum() + 2 * dearest) * priority_weights(arrays, left_out & offered)
        prices = np.where(jobs["must"] & offered, must_prices, prices)
        spare = np.ones(len(jobs), bool)
    else:
        affordable = prices <= costs[own].sum() + idle @ fleet + prices[left_out].sum() + surplus
        spare = left_out | (~jobs["must"] & affordable)

    draft = Draft()
    used, skipped = draft.columns(costs), draft.columns(prices[spare])
    once, available = draft.rows(len(jobs), 1, math.inf if cover else 1), draft.rows(len(fleet), high=fleet)
    draft.put(once[members], used[route_of])
    draft.put(once[spare], skipped)
    draft.put(available[kinds], used)
    if arrays.links:
        visits = sparse.csc_matrix((np.ones(len(members)), (route_of, members)), (len(routes), len(jobs)))
        add_link_rows(draft, arrays, arrays.links, kinds, visits)
    return draft.program(), np.concatenate([own, left_out[spare]]).astype(float)


def _without_second_visits(arrays: Arrays, plan: Sequences) -> Sequences:
    """Each job or shipment stays in the route that would save least without it."""
    visitors = defaultdict(list)
    for vehicle, jobs in plan.items():
        for job in jobs:
            visitors[job].append(vehicle)
    for job, vehicles in visitors.items():
        if len(vehicles) > 1 and all(job in plan[own] for own in vehicles):
            gone = linked_to(arrays, [job])
            without = {own: [other for other in plan[own] if other not in gone] for own in vehicles}
            costs = [
                (route_cost(arrays, own, plan[own]), route_cost(arrays, own, without[own]))
                for own in vehicles
            ]
            del without[vehicles[int(np.argmin([before - after for before, after in costs]))]]
            plan = plan | without
    return {vehicle: jobs for vehicle, jobs in plan.items() if jobs}
