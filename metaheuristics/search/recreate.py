"""Recreate: put each pooled job in its cheapest place, or leave it out where that is cheaper."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.clock import TOLERANCE
from fieldmodel.jit import inline, inner
from fieldmodel.timing.driving import larger, smaller
from metaheuristics.insertion import boarding_cost, close_gap, detour_cost, open_gap
from metaheuristics.refresh import refresh
from metaheuristics.rng import below, uniform
from metaheuristics.routes import LEFT_OUT, Routes
from metaheuristics.search.ledger import touch
from metaheuristics.search.state import SERVING_ALL, State
from metaheuristics.search.trades import random_home

ATTEMPTS = 4
"""Places tried for one job, while the exact timing rejects what the O(1) test let through."""
TOUCHED, NEAR, ALL = range(3)
"""How far to look for a job's place."""
Place = tuple[float, int, int]
"""A cost, a route's index among the candidates, and the position to follow."""


@inline
def _sort_pool(net: Arrays, state: State, seed: int) -> None:
    """Order the jobs by one key, drawn at random."""
    pool, draw = state.pool, below(state.rng, 16)
    for index in range(state.control[0].pool):
        job = pool[index].job
        own, note = net.jobs[job], state.job_notes[job]
        key = 1e-3 * uniform(state.rng)
        if draw < 3:
            key -= own.load + own.work
        elif draw < 5:
            key -= note.remoteness
        elif draw < 6:
            key += note.remoteness
        elif draw < 8:
            key += own.latest - own.earliest
        elif draw < 9:
            key += own.earliest
        elif draw < 10:
            key -= own.latest
        elif draw < 11:
            key += note.choices
        elif draw < 12:
            key -= note.penalty
        while index and pool[index - 1].key > key:
            pool[index] = pool[index - 1]
            index -= 1
        pool[index].job, pool[index].key = job, key


@inline
def _note(state: State, route: int, count: int) -> int:
    """Add a route to the candidates, once."""
    note = state.route_notes[route]
    state.candidates[count] = route
    count += note.seen != state.control[0].stamp
    note.seen = state.control[0].stamp
    return count


@inline
def _gather(routes: Routes, state: State, job: int, reach: int) -> int:
    """List the routes to try for a job, and return their number."""
    control = state.control[0]
    control.stamp += 1
    count = 0
    for index in range(control.touched):
        count = _note(state, state.touched[index], count)
    if reach == NEAR:
        for rank in range(1, control.near):
            route = routes.route_of[state.near[job, rank]]
            if route >= 0:
                count = _note(state, route, count)
        for rank in range(3):
            kind = state.homes[job, rank] if rank < state.homes.shape[1] else -1
            route = random_home(state, job) if rank == 2 and kind >= 0 else state.spare[kind]
            if kind >= 0 and route >= 0:
                count = _note(state, route, count)
    elif reach == ALL:
        for route in range(len(routes.totals)):
            if routes.totals[route].size and state.route_notes[route].own:
                count = _note(state, route, count)
        for kind in range(len(state.spare)):
            if state.spare[kind] >= 0:
                count = _note(state, state.spare[kind], count)
    return count


@inline
def _cheapest_place(
    net: Arrays, routes: Routes, state: State, job: int, scan: tuple[int, float], tried: Place
) -> Place:
    """The cheapest place that comes after the one `tried`. `scan` is the number of candidates, and a bound."""
    count, best = scan
    best_index = best_position = -1
    new, blink = net.jobs[job], state.control[0].blink
    for index in range(count):
        route = state.candidates[index]
        boarding = boarding_cost(net, routes, route, job)
        if boarding >= best:
            continue
        row, size = routes.visits[route], int(routes.totals[route].size)
        first = 0
        if routes.clocked:
            done = new.earliest + new.work * net.vehicles[route].pace - TOLERANCE
            while first <= size and row[first + 1].latest < done:
                first += 1
        for position in range(first, size + 1):
            if routes.clocked and row[position].ready > new.latest + TOLERANCE:
                break
            cost = boarding + detour_cost(net, routes, route, new, position, best - boarding)
            if cost < best and (cost, index, position) > tried and uniform(state.rng) >= blink:
                best, best_index, best_position = cost, index, position
    return best, best_index, best_position


@inline
def _place(net: Arrays, routes: Routes, state: State, job: int, reach: int, bound: float) -> float:
    """Place a job for less than `bound` and return the cost, or return infinity."""
    place, count = (-math.inf, 0, 0), _gather(routes, state, job, reach)
    for _ in range(4 * ATTEMPTS if reach == ALL else ATTEMPTS):
        place = _cheapest_place(net, routes, state, job, (count, bound), place)
        if place[1] < 0:
            break
        route, position = state.candidates[place[1]], place[2]
        touch(routes, state, route)
        before = routes.totals[route].cost + routes.guide * routes.totals[route].minutes
        open_gap(routes, route, position + 1, job)
        cost = refresh(net, routes, route, position + 1, position + 1) - before
        cost += routes.guide * routes.totals[route].minutes
        state.control[0].placed += 1
        if cost < bound:
            return cost
        state.control[0].failed += 1
        close_gap(routes, route, position + 1, 1)
        refresh(net, routes, route, 1, routes.totals[route].size)
        routes.route_of[job] = LEFT_OUT
    return math.inf


@inner
def recreate(net: Arrays, routes: Routes, state: State, seed: int, allowance: float) -> bool:
    """Place the pool, and say whether the plan ends up less than `allowance` dearer. Gives up early if not."""
    control, rng = state.control[0], state.rng
    _sort_pool(net, state, seed)
    for index in range(control.touched):
        now, before = routes.totals[state.touched[index]], state.saved_totals[index]
        allowance -= now.cost - before.cost + routes.guide * (now.minutes - before.minutes)
    hope = most_hope = 0.0
    for index in range(control.pool):
        note = state.job_notes[state.pool[index].job]
        if note.absent_at >= 0:
            hope += note.penalty
            most_hope = larger(most_hope, note.penalty)
    most_hope *= control.hope
    # Now and then jobs are placed at a loss, since several may pay together where none does alone.
    generous = control.building == SERVING_ALL or uniform(rng) < control.generous
    for index in range(control.pool):
        job = state.pool[index].job
        note = state.job_notes[job]
        was_absent = note.absent_at >= 0
        if was_absent:
            hope -= note.penalty
            allowance += note.penalty
        if routes.route_of[job] != LEFT_OUT:
            continue
        affordable = allowance + smaller(hope, most_hope)
        bound = affordable if generous or net.jobs[job].must else smaller(affordable, note.penalty)
        reach = TOUCHED if was_absent and job != seed and uniform(rng) > 0.1 else NEAR
        cost = math.inf
        while True:
            cost = _place(net, routes, state, job, reach, bound)
            if cost < math.inf or reach == ALL or not (was_absent and job == seed):
                break
            reach = ALL
        allowance -= cost if cost < math.inf else note.penalty
        if cost == math.inf and was_absent and net.jobs[job].must:
            note.penalty = smaller(note.penalty * control.penalty_growth, control.penalty_cap)
        if allowance + smaller(hope, most_hope) <= 0:
            return False
    return allowance > 0
