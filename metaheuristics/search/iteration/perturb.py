"""Moves before the ruin that inserting one job at a time would never make, and the repair after them."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, least_drive
from fieldmodel.timing.work import own_work, setup_after
from metaheuristics.kernels.insertion import close_gap, open_gap
from metaheuristics.kernels.refresh import refresh
from metaheuristics.kernels.rng import below, uniform
from metaheuristics.kernels.routes import LEFT_OUT, Routes, position_of
from metaheuristics.search.iteration.state import State
from metaheuristics.search.iteration.undo_log import add_to_pool, touch
from metaheuristics.search.tuning import (
    FIXED_COST_RATE,
    INSERTED_AMONG,
    MOST_INSERTED,
    NEAR_KIND_RATE,
    REVERSAL_RATE,
    ROUTE_SWAP_RATE,
    SPLIT_ROUTE_RATE,
    SWAP_DRAWS,
    TAIL_SWAP_RATE,
    WORST_SWAP_LEGS,
)


@inline
def random_vehicle(state: State, job: int) -> int:
    """A vehicle that could do the job, more often a cheap one; or -1."""
    rank = int(uniform(state.rng) * uniform(state.rng) * state.near_kinds.shape[1])
    while state.near_kinds[job, rank] < 0:
        rank = below(state.rng, rank)
    return state.spare[state.near_kinds[job, rank]]


@inline
def _drop_infeasible(arrays: Arrays, routes: Routes, state: State, route: int) -> None:
    """Pool the jobs that the vehicle may not do, would reach late or has no room for."""
    vehicle, row = arrays.vehicles[route], routes.visits[route]
    place, ready, load, size = vehicle.start, vehicle.earliest, 0.0, 0
    for position in range(1, routes.totals[route].size + 1):
        index = row[position].job
        job = arrays.jobs[index]
        begins = larger(job.earliest, ready + least_drive(arrays, vehicle, place, job.place))
        fits = begins <= job.latest + TOLERANCE and load + job.load <= vehicle.capacity + TOLERANCE
        work = job.work * vehicle.pace
        if arrays.firm:
            work = own_work(arrays.firm.terms, vehicle, job)
            work += setup_after(
                arrays.firm.terms, vehicle, job, int(place) if size else int(vehicle.last_place)
            )
            if size >= vehicle.max_jobs:
                add_to_pool(routes, state, index)
                continue
        if (fits or routes.penalties[0].relaxed) and arrays.allowed[index, vehicle.kind]:
            size += 1
            row[size].job = index
            place, ready, load = job.place, begins + work, load + job.load
        else:
            add_to_pool(routes, state, index)
    routes.totals[route].size = size


@inner
def repair(arrays: Arrays, routes: Routes, state: State, route: int) -> None:
    """Pool jobs until the route keeps every rule. An empty route always does."""
    _drop_infeasible(arrays, routes, state, route)
    total = routes.totals[route]
    while refresh(arrays, routes, route, 1, total.size) == math.inf and total.size:
        position = 1 + below(state.rng, total.size)
        add_to_pool(routes, state, routes.visits[route, position].job)
        close_gap(routes, route, position, 1)


@inline
def _swap_tails(routes: Routes, state: State, one: int, other: int, cuts: tuple[int, int]) -> None:
    """Exchange the jobs from these positions on."""
    tail, other_tail = routes.totals[one].size + 1 - cuts[0], routes.totals[other].size + 1 - cuts[1]
    if cuts[0] + other_tail < routes.visits.shape[1] > cuts[1] + tail:
        touch(routes, state, one)
        touch(routes, state, other)
        row, other_row = routes.visits[one, cuts[0] :], routes.visits[other, cuts[1] :]
        for offset in range(tail if tail > other_tail else other_tail):
            row[offset].job, other_row[offset].job = other_row[offset].job, row[offset].job
        routes.totals[one].size = cuts[0] - 1 + other_tail
        routes.totals[other].size = cuts[1] - 1 + tail


@inline
def _insert_several(arrays: Arrays, routes: Routes, state: State, seed: int) -> None:
    """Put several jobs on a route at once: where roads are missing, one may open the way to another."""
    route = random_vehicle(state, seed)
    if route < 0:
        return
    touch(routes, state, route)
    among = INSERTED_AMONG if state.near.shape[1] > INSERTED_AMONG else state.near.shape[1]
    for _ in range(2 + below(state.rng, MOST_INSERTED - 1)):
        job = state.near[seed, below(state.rng, among)]
        source = routes.route_of[job]
        if source < LEFT_OUT or not arrays.allowed[job, arrays.vehicles[route].kind]:
            continue
        if source >= 0:
            touch(routes, state, source)
            close_gap(routes, source, position_of(routes, source, job), 1)
        add_to_pool(routes, state, job)
        if routes.totals[route].size + 3 <= routes.visits.shape[1]:
            open_gap(routes, route, 1 + below(state.rng, routes.totals[route].size + 1), job)
            routes.route_of[job] = route


@inline
def _tail_swap_minutes(
    arrays: Arrays, routes: Routes, head: tuple[int, int], tail: tuple[int, int], leg: float
) -> float:
    """Roughly the extra minutes if a route, from a position on, takes another's tail for its own."""
    vehicle, row, size = arrays.vehicles[head[0]], routes.visits[head[0]], routes.totals[head[0]].size
    other_row, other_size = routes.visits[tail[0]], routes.totals[tail[0]].size
    last, end = row[head[1] - 1], row[size + 1]
    minutes = -last.minutes - (row[size].minutes if head[1] <= size else 0.0)
    if tail[1] > other_size:
        return minutes + least_drive(arrays, vehicle, last.place, end.place)
    joint = least_drive(arrays, vehicle, last.place, other_row[tail[1]].place)
    minutes += joint + least_drive(arrays, vehicle, other_row[other_size].place, end.place)
    if routes.time_matters:
        minutes += larger(0.0, last.ready + joint - other_row[tail[1]].latest)
    load = routes.totals[head[0]].load
    for position in range(head[1], size + 1):
        load -= arrays.jobs[row[position].job].load
    for position in range(tail[1], other_size + 1):
        job = other_row[position].job
        load += arrays.jobs[job].load
        minutes += leg * ((not arrays.allowed[job, vehicle.kind]) + (load > vehicle.capacity))
    return minutes


@inline
def _draw_swap(arrays: Arrays, routes: Routes, state: State, seed: int, tails: bool) -> tuple[int, int, int]:
    """Another route or -1, and the positions from which the seed's route and that one would swap."""
    route, rng = routes.route_of[seed], state.rng
    here = position_of(routes, route, seed)
    if tails:
        job = state.near[seed, below(rng, state.control[0].near)]
        other = routes.route_of[job]
        if other < 0 or other == route:
            return -1, 0, 0
        there = position_of(routes, other, job)
        seed_first = routes.visits[route, here].ready < routes.visits[other, there].ready
        return (other, here + 1, there) if seed_first or not routes.time_matters else (other, here, there + 1)
    other = routes.route_of[state.near[seed, below(rng, state.near.shape[1])]]
    if uniform(rng) < NEAR_KIND_RATE:
        other = random_vehicle(state, seed)
    if other < 0 or other == route:
        return -1, 0, 0
    if routes.totals[other].size == 0 and uniform(rng) < SPLIT_ROUTE_RATE:
        return other, here, 1
    return -1 if arrays.vehicles[other].kind == arrays.vehicles[route].kind else other, 1, 1


@inline
def _swap_best(arrays: Arrays, routes: Routes, state: State, seed: int, tails: bool) -> None:
    """Draw some swaps, and make the most promising unless even that one looks far too costly."""
    route = routes.route_of[seed]
    leg = routes.totals[route].minutes / (routes.totals[route].size + 1)
    best, least = (-1, 0, 0), WORST_SWAP_LEGS * leg + TOLERANCE
    # Some swaps of whole routes look for a lower fixed cost. The others may find a more skilled worker.
    minutes_per_cost = 0.0
    if not tails and uniform(state.rng) < FIXED_COST_RATE:
        minutes_per_cost = routes.totals[route].minutes / (abs(routes.totals[route].cost) + 1e-9)
    for _ in range(1 + below(state.rng, SWAP_DRAWS)):
        other, cut, other_cut = _draw_swap(arrays, routes, state, seed, tails)
        if other >= 0:
            minutes = _tail_swap_minutes(arrays, routes, (route, cut), (other, other_cut), leg)
            minutes += _tail_swap_minutes(arrays, routes, (other, other_cut), (route, cut), leg)
            if routes.totals[other].size == 0:
                saved = arrays.vehicles[route].fixed if cut == 1 else 0.0
                minutes += minutes_per_cost * (arrays.vehicles[other].fixed - saved)
            if minutes < least:
                best, least = (other, cut, other_cut), minutes
    if best[0] >= 0:
        _swap_tails(routes, state, route, best[0], (best[1], best[2]))


@inline
def _reverse(arrays: Arrays, routes: Routes, state: State, seed: int) -> None:
    """Reverse the segment between the seed and a neighbour (2-opt), or else the whole route."""
    route, job = routes.route_of[seed], state.near[seed, below(state.rng, (state.control[0].near + 1) // 2)]
    row, first, last = routes.visits[route], 1, int(routes.totals[route].size)
    if routes.route_of[job] == route and job != seed:
        one, other = position_of(routes, route, seed), position_of(routes, route, job)
        first, last = (one + 1, other) if one < other else (other, one - 1)
    if first >= last:
        return
    for position in range(first, last + 1 if routes.time_matters else 0):
        # Each job would come about as far from the segment's end as it now is from its beginning.
        if row[first].ready + row[last].ready - row[position].ready > arrays.jobs[row[position].job].latest:
            return
    touch(routes, state, route)
    for offset in range((last - first + 1) // 2):
        row[first + offset].job, row[last - offset].job = row[last - offset].job, row[first + offset].job


@inner
def perturb(arrays: Arrays, routes: Routes, state: State, seed: int) -> None:
    """Perhaps swap the tails of two routes or the whole routes, reverse a segment, or insert several jobs."""
    control, draw = state.control[0], uniform(state.rng)
    if draw >= 1 - control.multiple_insertion_rate:
        _insert_several(arrays, routes, state, seed)
    elif routes.route_of[seed] < 0:
        return
    elif draw < TAIL_SWAP_RATE + ROUTE_SWAP_RATE:
        _swap_best(arrays, routes, state, seed, draw < TAIL_SWAP_RATE)
    elif draw < TAIL_SWAP_RATE + ROUTE_SWAP_RATE + REVERSAL_RATE:
        _reverse(arrays, routes, state, seed)
    for index in range(control.touched):
        repair(arrays, routes, state, state.touched[index])
