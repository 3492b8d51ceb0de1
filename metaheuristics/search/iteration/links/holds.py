"""Changing the times at which linked jobs are held, in a way that can be taken back.

A chain has its own copy of the jobs, whose `held_from` and `earliest` say what their links make them wait
for. So the ordinary refresh of one route takes the waiting into account.
"""

import math

from fieldmodel.arrays import Arrays, Links
from fieldmodel.arrays.clock import NEVER
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.links.lags import follows_from_order, lag, no_later
from metaheuristics.kernels.refresh import refresh
from metaheuristics.kernels.routes import Holds, Routes, locate
from metaheuristics.search.iteration.state import LinkState, State
from metaheuristics.search.iteration.undo_log import touch


@inline
def log_hold(arrays: Arrays, holds: Holds, own: LinkState, job: int) -> None:
    """Call this before a change. A full log loses its last entry, which `settle` never lets happen."""
    control = own.control[0]
    change = own.log[control.logged]
    change.job, change.cause, change.limit = job, own.notes[job].cause, holds.jobs[job].limit
    change.held_from = arrays.jobs[job].held_from
    control.logged += control.logged + 1 < len(own.log)


@inline
def hold_from(arrays: Arrays, own: LinkState, job: int, start: float, cause: int) -> None:
    own.notes[job].cause, arrays.jobs[job].held_from = cause, start
    arrays.jobs[job].earliest = larger(own.notes[job].opens, start)


@inner
def mark(routes: Routes, state: State, route: int, position: int, fresh: bool) -> None:
    """Queue a route whose times may change from this position on. Unless `fresh`, it needs a refresh."""
    if state.links:
        control, stale = state.links.control[0], state.links.stale[route]
        if not stale.queued:
            touch(routes, state, route)
            state.links.queue[control.queued] = route
            control.queued += 1
            stale.queued, stale.fresh, stale.first, stale.last = True, True, position, position
        stale.first, stale.last = min(stale.first, position), max(stale.last, position)
        stale.fresh &= fresh


@inline
def freshen(arrays: Arrays, routes: Routes, own: LinkState, route: int) -> float:
    stale, total = own.stale[route], routes.totals[route]
    if not stale.fresh:
        whole, size = total.cost == math.inf, int(total.size)
        refresh(arrays, routes, route, 1 if whole else stale.first, size if whole else min(stale.last, size))
        stale.fresh = True
    return total.cost


@inner
def clear_queue(arrays: Arrays, routes: Routes, own: LinkState, refreshing: bool) -> None:
    for index in range(own.control[0].queued):
        own.stale[own.queue[index]].queued = False
        if refreshing:
            freshen(arrays, routes, own, own.queue[index])
    own.control[0].queued = 0


@inner
def roll_back(arrays: Arrays, routes: Routes, state: State, logged: int, refreshing: bool) -> None:
    """Take back the changes since the log was so long, and perhaps refresh the routes that they were on."""
    if not (routes.links and state.links):
        return
    own, control = state.links, state.links.control[0]
    while control.logged > logged:
        control.logged -= 1
        change = own.log[control.logged]
        hold_from(arrays, own, change.job, change.held_from, change.cause)
        routes.links.jobs[change.job].limit = change.limit
        if refreshing and routes.route_of[change.job] >= 0:
            mark(routes, state, routes.route_of[change.job], locate(routes, change.job), False)
    clear_queue(arrays, routes, own, refreshing)


@inner
def limit_of(arrays: Arrays, links: Links, routes: Routes, holds: Holds, job: int) -> float:
    """The latest start of a job on a route that delays no other job's earliest."""
    limit, route, position = NEVER, routes.route_of[job], locate(routes, job)
    for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[index]
        link, other_route = links.rows[tie.link], routes.route_of[tie.other]
        if link.timed and other_route >= 0:
            there = locate(routes, tie.other)
            if not follows_from_order(link, tie.is_first, route == other_route and position < there):
                other = routes.visits[other_route, there]
                minutes = lag(link, tie.is_first, routes.visits[route, position].work, other.work)
                limit = smaller(limit, no_later(arrays, other.ready - other.work, minutes))
    return limit
