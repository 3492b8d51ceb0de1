"""Changes that placing one job at a time would never make. They run before the ruin, and may break rules."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.clock import TOLERANCE
from fieldmodel.jit import inline, inner
from fieldmodel.timing.driving import larger, leg_minutes
from metaheuristics.insertion import close_gap, open_gap
from metaheuristics.refresh import refresh
from metaheuristics.rng import below, uniform
from metaheuristics.routes import LEFT_OUT, Routes
from metaheuristics.search.ledger import add_to_pool, touch
from metaheuristics.search.ruin import position_of
from metaheuristics.search.state import State


@inline
def random_home(state: State, job: int) -> int:
    """A vehicle that could do the job, more often a cheap one; or -1."""
    rank = int(uniform(state.rng) * uniform(state.rng) * state.homes.shape[1])
    while state.homes[job, rank] < 0:
        rank = below(state.rng, rank)
    return state.spare[state.homes[job, rank]]


@inline
def _drop_misfits(net: Arrays, routes: Routes, state: State, route: int) -> None:
    """Pool the jobs that the vehicle may not do, would reach late or has no room for."""
    vehicle, row = net.vehicles[route], routes.visits[route]
    place, ready, load, size = vehicle.start, vehicle.earliest, 0.0, 0
    for position in range(1, routes.totals[route].size + 1):
        index = row[position].job
        job = net.jobs[index]
        begins = larger(job.earliest, ready + leg_minutes(net, net.quick_layer, place, job.place))
        fits = begins <= job.latest + TOLERANCE and load + job.load <= vehicle.capacity + TOLERANCE
        if fits and net.allowed[index, vehicle.kind]:
            size += 1
            row[size].job = index
            place, ready, load = job.place, begins + job.work * vehicle.pace, load + job.load
        else:
            add_to_pool(routes, state, index)
    routes.totals[route].size = size


@inner
def mend(net: Arrays, routes: Routes, state: State, route: int) -> None:
    """Pool jobs until the route keeps every rule. An empty route always does."""
    _drop_misfits(net, routes, state, route)
    total = routes.totals[route]
    while refresh(net, routes, route, 1, total.size) == math.inf and total.size:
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
def _leap(net: Arrays, routes: Routes, state: State, seed: int) -> None:
    """Put several jobs on a route at once: without the triangle inequality, one may open the way to another."""
    route = random_home(state, seed)
    if route < 0:
        return
    touch(routes, state, route)
    for _ in range(2 + below(state.rng, 5)):
        job = state.near[seed, below(state.rng, 8 if state.near.shape[1] > 8 else state.near.shape[1])]
        source = routes.route_of[job]
        if source < LEFT_OUT or not net.allowed[job, net.vehicles[route].kind]:
            continue
        if source >= 0:
            touch(routes, state, source)
            close_gap(routes, source, position_of(routes, source, job), 1)
        add_to_pool(routes, state, job)
        if routes.totals[route].size + 3 <= routes.visits.shape[1]:
            open_gap(routes, route, 1 + below(state.rng, routes.totals[route].size + 1), job)
            routes.route_of[job] = route


@inner
def trade(net: Arrays, routes: Routes, state: State, seed: int, draw: float) -> None:
    """Swap the tails of two routes that pass close by, hand a whole route to another worker, or leap."""
    control, rng = state.control[0], state.rng
    route = routes.route_of[seed]
    if draw >= control.tails + control.trades:
        _leap(net, routes, state, seed)
    elif route >= 0:
        other, cuts = -1, (1, 1)
        if draw < control.tails:
            for rank in range(1 + below(rng, 6), state.near.shape[1]):
                job = state.near[seed, rank]
                if 0 <= routes.route_of[job] != route:
                    other = routes.route_of[job]
                    here, there = position_of(routes, route, seed), position_of(routes, other, job)
                    seed_first = routes.visits[route, here].ready < routes.visits[other, there].ready
                    cuts = (here + 1, there) if seed_first or not routes.clocked else (here, there + 1)
                    break
        else:
            other = random_home(state, seed)
            if other >= 0 and routes.totals[other].size == 0 and uniform(rng) < 0.3:
                cuts = (position_of(routes, route, seed), 1)
            elif other >= 0 and net.vehicles[other].kind == net.vehicles[route].kind:
                other = -1
        if 0 <= other != route:
            _swap_tails(routes, state, route, other, cuts)
    for index in range(control.touched):
        mend(net, routes, state, state.touched[index])
