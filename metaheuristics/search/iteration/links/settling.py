"""Keeping every linked job at its earliest start as the routes change.

The starts are those that `timing.links.earliest` finds from nothing. Here only what a change can reach is
worked out again: `release` lets go of the waits that it may shorten, and `settle` passes delays on.
"""

import math

from fieldmodel.arrays import Arrays, Links
from fieldmodel.arrays.clock import NEVER
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger
from fieldmodel.timing.links.lags import NUDGE, is_linked, lag, no_sooner
from metaheuristics.kernels.routes import Holds, Routes, locate
from metaheuristics.search.iteration.links.holds import (
    clear_queue,
    freshen,
    hold_from,
    limit_of,
    log_hold,
    mark,
)
from metaheuristics.search.iteration.state import LinkState, State

SETTLED = -1


@inline
def _suspect(arrays: Arrays, own: LinkState, job: int, count: int) -> int:
    note = own.notes[job]
    if note.round != own.control[0].round and is_linked(arrays.jobs[job]):
        note.round, own.stack[count] = own.control[0].round, job
        count += 1
    return count


@inline
def _let_go(arrays: Arrays, holds: Holds, own: LinkState, job: int) -> None:
    log_hold(arrays, holds, own, job)
    hold_from(arrays, own, job, 0.0, -1)


@inline
def _first_moved(arrays: Arrays, route: int, position: int) -> int:
    """Under a cap on paid time, the end of a route bears on its beginning."""
    return 1 if arrays.vehicles[route].max_paid < NEVER else position


@inner
def release(arrays: Arrays, routes: Routes, state: State, route: int, first: int) -> None:
    """Let go of the waits that rest on a route from this position on, or with route -1, on a job."""
    if not (arrays.links and routes.links and state.links):
        return
    own, holds, count = state.links, routes.links, 0
    own.control[0].round += 1
    if route < 0:
        _let_go(arrays, holds, own, first)
        holds.jobs[first].limit = NEVER
        count = _suspect(arrays, own, first, 0)
    else:
        for position in range(_first_moved(arrays, route, first), routes.totals[route].last_linked + 1):
            job = routes.visits[route, position].job
            count, is_free = _suspect(arrays, own, job, count), arrays.jobs[job].held_from == 0
            mark(routes, state, route, position, is_free)
            if not is_free:
                _let_go(arrays, holds, own, job)
    while count:
        count -= 1
        job = own.stack[count]
        for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
            waiter = arrays.links.ties[index].other
            other = routes.route_of[waiter]
            if other < 0:
                continue
            there, vehicle = locate(routes, waiter), arrays.vehicles[other]
            if own.notes[waiter].cause != job:
                if routes.route_of[job] < 0 and holds.jobs[waiter].limit < NEVER:
                    mark(routes, state, other, there, True)
                continue
            mark(routes, state, other, there, False)
            _let_go(arrays, holds, own, waiter)
            for position in range(_first_moved(arrays, other, there), routes.totals[other].size + 1):
                visit = routes.visits[other, position]
                is_waiting = visit.ready - visit.work <= arrays.jobs[visit.job].earliest + NUDGE
                if is_waiting and position > there and not vehicle.exact_timing:
                    break
                count = _suspect(arrays, own, visit.job, count)


@inline
def _delay(arrays: Arrays, routes: Routes, state: State, job: int, start: float, cause: int) -> bool:
    """Make a job wait. False if that has happened so often that it must be in a circle."""
    if not (routes.links and state.links):
        return False
    own, note = state.links, state.links.notes[job]
    control = own.control[0]
    note.delays, note.round = note.delays + 1 if note.round == control.round else 1, control.round
    mark(routes, state, routes.route_of[job], locate(routes, job), False)
    log_hold(arrays, routes.links, own, job)
    hold_from(arrays, own, job, start, cause)
    return note.delays <= control.most_delays and (
        2 * control.logged < len(own.log) or state.control[0].stale > 0
    )


@inline
def _pass_on(arrays: Arrays, links: Links, routes: Routes, state: State, route: int, first: int) -> bool:
    """Make the route's jobs and those linked to them wait for each other."""
    if not routes.links:
        return False
    for position in range(first, routes.totals[route].last_linked + 1):
        visit = routes.visits[route, position]
        for index in range(arrays.jobs[visit.job].first_tie, arrays.jobs[visit.job].end_tie):
            tie = links.ties[index]
            link, other_route = links.rows[tie.link], routes.route_of[tie.other]
            if not link.timed or other_route < 0:
                continue
            other = routes.visits[other_route, locate(routes, tie.other)]
            for turn in range(2):
                ahead, behind = (other, visit) if turn else (visit, other)
                minutes = lag(link, tie.is_first != bool(turn), ahead.work, behind.work)
                start = no_sooner(arrays, ahead.ready - ahead.work, minutes)
                if start > larger(behind.ready - behind.work, arrays.jobs[behind.job].held_from) + NUDGE:
                    if not _delay(arrays, routes, state, behind.job, start, ahead.job):
                        return False
    return True


@inline
def _next_route(routes: Routes, own: LinkState) -> int:
    """Take from the queue the route whose change is earliest, since delays mostly run forwards."""
    control, chosen, earliest = own.control[0], 0, math.inf
    for index in range(control.queued):
        route = own.queue[index]
        since = routes.visits[route, own.stale[route].first - 1].ready
        if since < earliest:
            chosen, earliest = index, since
    route, control.queued = own.queue[chosen], control.queued - 1
    own.queue[chosen], own.stale[route].queued = own.queue[control.queued], False
    return route


@inner
def _renew_limit(arrays: Arrays, routes: Routes, state: State, job: int) -> None:
    if not (arrays.links and routes.links and state.links):
        return
    route, hold = routes.route_of[job], routes.links.jobs[job]
    if route >= 0 and (arrays.vehicles[route].timed or arrays.vehicles[route].exact_timing):
        limit, position = limit_of(arrays, arrays.links, routes, routes.links, job), locate(routes, job)
        if limit != hold.limit:
            start = routes.visits[route, position].ready - routes.visits[route, position].work
            if abs(larger(limit, start) - larger(hold.limit, start)) > NUDGE:
                mark(routes, state, route, position, False)
            log_hold(arrays, routes.links, state.links, job)
            hold.limit = limit


@inner
def settle(arrays: Arrays, routes: Routes, state: State) -> int:
    """Pass on the delays of the queued routes. Returns SETTLED, or a route that cannot keep its times."""
    if not (arrays.links and state.links):
        return SETTLED
    own, control, links = state.links, state.links.control[0], arrays.links
    control.round, control.passed = control.round + 1, 0
    for index in range(control.queued):  # so that no job waits for a start that has been let go of
        if freshen(arrays, routes, own, own.queue[index]) == math.inf:
            return own.queue[index]
    while control.queued:
        route = _next_route(routes, own)
        stale = own.stale[route]
        if stale.passed != control.round:
            stale.passed, own.passed[control.passed] = control.round, route
            control.passed += 1
        first = _first_moved(arrays, route, stale.first)
        if freshen(arrays, routes, own, route) == math.inf or not _pass_on(
            arrays, links, routes, state, route, first
        ):
            return route
    for index in range(control.passed if control.has_limits and not control.loose else 0):
        route = own.passed[index]
        for position in range(1, routes.totals[route].last_linked + 1):
            job = routes.visits[route, position].job
            for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
                _renew_limit(arrays, routes, state, links.ties[row].other)
                if row == arrays.jobs[job].first_tie:
                    _renew_limit(arrays, routes, state, job)
    clear_queue(arrays, routes, own, True)
    for index in range(state.control[0].touched):
        total = routes.totals[state.touched[index]]
        if total.strained or total.cost == math.inf:
            return state.touched[index]
    return SETTLED
