"""Ruin: cut strings of jobs from the routes round one job (Christiaens and Vanden Berghe 2020)."""

from fieldmodel.arrays import Arrays
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import smaller
from metaheuristics.kernels.insertion import close_gap
from metaheuristics.kernels.refresh import refresh
from metaheuristics.kernels.rng import below, uniform
from metaheuristics.kernels.routes import LEFT_OUT, Routes, position_of
from metaheuristics.search.iteration.state import State
from metaheuristics.search.iteration.undo_log import add_to_pool, touch
from metaheuristics.search.tuning import (
    RETRIED_AMONG,
    RETRIED_ANYWHERE,
    RETRIED_NEAR,
    SKIP_ROUTE_RATE,
    SPLIT_STRING_RATE,
)


@inline
def _cut_string(arrays: Arrays, routes: Routes, state: State, job: int, length: int) -> None:
    """Remove `length` jobs near this one in its route, perhaps sparing some in the middle."""
    route, rng = routes.route_of[job], state.rng
    row, size = routes.visits[route], int(routes.totals[route].size)
    touch(routes, state, route)
    spared = 0
    if 1 < length < size and uniform(rng) < SPLIT_STRING_RATE:
        spared = 1 + below(rng, size - length)
    span = length + spared
    position = position_of(routes, route, job)
    lowest = position - span + 1 if position > span else 1
    highest = position if position + span <= size else size - span + 1
    first = lowest + below(rng, highest - lowest + 1)
    head = 1 + below(rng, length - 1) if spared else length
    for offset in range(length):
        add_to_pool(routes, state, row[first + offset + (spared if offset >= head else 0)].job)
    for position in range(first, first + spared):
        row[position].job = row[position + head].job
    close_gap(routes, route, first + spared, length)
    state.route_notes[route].cut_after = row[first - 1].job
    refresh(arrays, routes, route, first, first + spared - 1)


@inner
def ruin(arrays: Arrays, routes: Routes, state: State, seed: int, strings: int, emptying: float) -> None:
    """Cut one string from each of the nearest routes, and pool the jobs left out nearby.

    `emptying` is the chance that a string takes its whole route.
    """
    control, rng = state.control[0], state.rng
    control.stamp += 1
    retried = 0
    for rank in range(state.near.shape[1]):
        job = state.near[seed, rank]
        route = routes.route_of[job]
        if route == LEFT_OUT and retried < RETRIED_NEAR and state.job_notes[job].absent_at >= 0:
            add_to_pool(routes, state, job)
            retried += 1
        elif route >= 0 and strings > 0 and state.route_notes[route].seen != control.stamp:
            state.route_notes[route].seen = control.stamp
            if rank and uniform(rng) < SKIP_ROUTE_RATE:
                continue
            size = int(routes.totals[route].size)
            length = 1 + int(uniform(rng) * smaller(float(size), control.longest_string))
            if uniform(rng) < emptying:
                length = size
            _cut_string(arrays, routes, state, job, length)
            strings -= 1
        if strings == 0 and (control.absent == 0 or rank >= RETRIED_AMONG):
            break
    # Time freed on a route can serve a job far from the ruin.
    for _ in range(RETRIED_ANYWHERE if control.absent else 0):
        job = state.absent[below(rng, control.absent)]
        if routes.route_of[job] == LEFT_OUT:
            add_to_pool(routes, state, job)
