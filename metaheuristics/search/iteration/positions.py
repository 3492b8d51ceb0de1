"""Cheapest insertion with blinks (Christiaens and Vanden Berghe 2020). The search spends most time here.

It prices a position with the same O(1) test as the published methods. The scan is its own, because that
method skips positions at random, and because this search pays penalties and times only the winner exactly.
"""

import math

import numpy as np

from fieldmodel.arrays import OPEN, SAME, Arrays, Links
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline
from fieldmodel.compiler.intrinsics import trailing_zeros
from fieldmodel.timing.driving import chord_km, larger, rounded_km, smaller
from fieldmodel.timing.links.lags import suits_workers
from fieldmodel.timing.work import own_work
from metaheuristics.kernels.cargo import span_with_room
from metaheuristics.kernels.firm_insertion import firm_detour_cost
from metaheuristics.kernels.firm_totals import paid_limit
from metaheuristics.kernels.insertion import assignment_cost, detour_cost
from metaheuristics.kernels.rng import uniform
from metaheuristics.kernels.routes import Routes, locate
from metaheuristics.search.iteration.perturb import random_vehicle
from metaheuristics.search.iteration.state import State
from metaheuristics.search.tuning import LONGEST_SCANNED, LONGEST_UNTRIMMED, NEAR_ON_LONG

TOUCHED, NEAR, ALL = range(3)
"""Which routes are tried for a job: those that the iteration has changed, the nearby ones too, or all."""
Insertion = tuple[float, int, int]
"""A cost, a route's index among the candidates (with links, the route itself), and the position to follow."""


@inline
def _note(state: State, route: int, stamp: int, count: int) -> int:
    """Add a route to the candidates, once. Branches here would be mispredicted half of the time."""
    route = route if route >= 0 else len(state.route_notes) - 1
    note = state.route_notes[route]
    state.candidates[count] = route
    count += note.seen != stamp
    note.seen = stamp
    return count


@inline
def _note_partners(arrays: Arrays, links: Links, routes: Routes, state: State, job: int, count: int) -> int:
    """Add the routes that the job's links point to, and those near the other end of its shipment."""
    stamp = state.control[0].stamp
    for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[index]
        link, first = links.rows[tie.link], int(routes.route_of[tie.other])
        if first >= 0 and (link.carries or link.worker == SAME) and state.links:
            count, route = _note(state, first, stamp, count), int(state.links.same_person[first])
            while route != first:
                count, route = _note(state, route, stamp, count), int(state.links.same_person[route])
        elif link.carries:
            for rank in range(1, state.control[0].near):
                count = _note(state, routes.route_of[state.near[tie.other, rank]], stamp, count)
    return count


@inline
def _linked_span(arrays: Arrays, routes: Routes, route: int, job: int) -> tuple[int, int]:
    """The first and the last position that the job may follow, by its links and what is on board."""
    first, last = 0, int(routes.totals[route].size)
    if arrays.links and routes.links:
        links = arrays.links
        if links.has_cargo:
            first, last = span_with_room(arrays, links, routes, route, job)
        for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
            tie = links.ties[index]
            link, other = links.rows[tie.link], routes.route_of[tie.other]
            if other >= 0 and not suits_workers(arrays, link, route, other):
                return 1, 0
            if other >= 0 and link.carries:
                position = locate(routes, tie.other)
                first, last = (
                    (first, min(last, position - 1)) if tie.is_first else (max(first, position), last)
                )
    return first, last


@inline
def list_candidates(arrays: Arrays, routes: Routes, state: State, job: int, reach: int) -> int:
    """List the routes that have the skills and the room for a job, and return their number."""
    control = state.control[0]
    control.stamp += 1
    stamp, count = control.stamp, 0
    state.route_notes[len(state.route_notes) - 1].seen = stamp
    for index in range(control.touched):
        count = _note(state, state.touched[index], stamp, count)
    if reach == NEAR:
        near = state.near[job]
        for rank in range(1, control.near):
            count = _note(state, routes.route_of[near[rank]], stamp, count)
        count = _note(state, state.spare[state.near_kinds[job, 0]], stamp, count)
        if state.near_kinds.shape[1] > 1:
            count = _note(state, random_vehicle(state, job), stamp, count)
    elif reach == ALL:
        for route in range(len(routes.totals)):
            if routes.totals[route].size and state.route_notes[route].own:
                count = _note(state, route, stamp, count)
        for kind in range(len(state.spare)):
            count = _note(state, state.spare[kind], stamp, count)
    if arrays.links:
        count = _note_partners(arrays, arrays.links, routes, state, job, count)
    able, allowed, load = 0, arrays.allowed[job], -math.inf
    if not routes.penalties[0].relaxed:
        load = arrays.jobs[job].load - TOLERANCE
    for index in range(count):
        route = state.candidates[index]
        vehicle = arrays.vehicles[route]
        state.candidates[able] = route
        able += allowed[vehicle.kind] & (routes.totals[route].load + load <= vehicle.capacity)
    return able


@inline
def _most_detour(arrays: Arrays, routes: Routes, route: int, work: float) -> float:
    """The minutes of driving that the firms' caps leave for a job with so much work."""
    vehicle, total = arrays.vehicles[route], routes.totals[route]
    minutes = vehicle.max_driving - total.minutes
    if not vehicle.km_layer:
        minutes = smaller(minutes, (vehicle.max_km - total.km) / vehicle.km_per_minute)
    if routes.firm and vehicle.timed:
        last = routes.visits[route, total.size]
        busy = last.busy + last.minutes + total.break_minutes + work
        minutes = smaller(minutes, paid_limit(vehicle, routes, routes.firm, route) - busy)
    return minutes + 2 * TOLERANCE


@inline
def _least_km(arrays: Arrays, origin: int, destination: int) -> float:
    return rounded_km(arrays, chord_km(arrays.points, origin, destination))


@inline
def _likely_positions(routes: Routes, state: State, route: int, job: int, shift: int) -> int:
    """A bit for each block of 2 ** `shift` positions beside a neighbour, the last cut or the route's ends."""
    blocks, near = 1 | 1 << (np.int64(routes.totals[route].size) >> shift), state.near[job]
    cut = state.route_notes[route].cut_after
    if cut >= 0 and routes.route_of[cut] == route:
        blocks |= 1 << (np.int64(routes.seen_at[cut]) >> shift)
    for rank in range(1, NEAR_ON_LONG):  # a branch on the neighbour's route would be mispredicted
        position = np.int64(routes.seen_at[near[rank]])
        beside = 1 << (position >> shift & 63) | 1 << (position - 1 >> shift & 63)
        blocks |= beside * (routes.route_of[near[rank]] == route)
    return int(blocks)


@inline
def cheapest_position(
    arrays: Arrays, routes: Routes, state: State, job: int, scan: tuple[int, float], tried: Insertion
) -> Insertion:
    """The next cheapest insertion after the one `tried`. `scan` is the number of candidates and a bound."""
    count, best = scan
    best_index = best_position = -1
    new = arrays.jobs[job]
    opens, closes = new.earliest, new.latest + TOLERANCE
    penalties = routes.penalties[0]
    # Unless the cycle is relaxed, any lateness outweighs every cost.
    per_late_minute = penalties.per_late_minute if penalties.relaxed else 1e100
    per_late_minute = per_late_minute if routes.time_matters else 0.0
    tabulated, pace = arrays.legs.shape[1] > 0, 1 / arrays.km_per_minute
    place = new.place if tabulated else 0
    table = arrays.legs[arrays.quick_layer]
    onward = table[place]
    inward = table[place] if arrays.symmetric else table[:, place]
    for index in range(count):
        route = state.candidates[index]
        vehicle, total, row = arrays.vehicles[route], routes.totals[route], routes.visits[route]
        assignment = assignment_cost(arrays, routes, route, job)
        size, work = int(np.int64(total.size)), new.work * vehicle.pace
        km_per_minute, km_apart, most_detour = arrays.km_per_minute, arrays.km_layer > 0, math.inf
        if arrays.firm:
            if assignment >= best:
                continue
            work, km_per_minute = own_work(arrays.firm.terms, vehicle, new), vehicle.km_per_minute
            km_apart, table = vehicle.km_layer > 0, arrays.legs[arrays.quick_layer + int(vehicle.layer)]
            onward = table[place]
            inward = table[place] if arrays.symmetric else table[:, place]
            if not penalties.relaxed:
                most_detour = _most_detour(arrays, routes, route, work)
        rate = vehicle.per_drive_minute + vehicle.per_km * km_per_minute + penalties.driving_penalty
        least = assignment
        if vehicle.timed:
            # Whatever the job and its detour take beyond the route's waiting is paid.
            busy = row[size].busy + row[size].minutes + total.break_minutes + work
            least += vehicle.per_paid_minute * busy - total.wages
            rate += vehicle.per_paid_minute
        if assignment >= best or (least >= best and arrays.metric):
            continue
        if arrays.firm and most_detour < 0 and arrays.metric:
            continue
        if km_apart:
            rate, least = 0.0, -1e30
        first, last = 0, size
        if arrays.links:
            first, last = _linked_span(arrays, routes, route, job)
        slack = (best - assignment) / per_late_minute + TOLERANCE if penalties.relaxed else TOLERANCE
        if routes.time_matters and size > LONGEST_UNTRIMMED:
            while first < last and row[first + 1].latest < opens + work - slack:
                first += 1
            while first < last and row[last].ready > closes + slack:
                last -= 1
        open_end = size if vehicle.end == OPEN else -1
        back = 0.0 if tabulated else pace * _least_km(arrays, new.place, row[first].place)
        likely, shift, position = -1, 0, first - 1
        if size > LONGEST_SCANNED and state.control[0].sparing:
            while size >> shift > 62:
                shift += 1
            likely = _likely_positions(routes, state, route, job, shift) | 1 << (last >> shift)
        # A cheap lower bound, with one predictable branch, lets few positions through to the full test.
        while position < last:
            position += 1
            ahead = likely >> (position >> shift)
            if ahead & 1 == 0:
                position = (position >> shift) + trailing_zeros(ahead) << shift
                back = 0.0 if tabulated else pace * _least_km(arrays, new.place, row[position].place)
            before, after = row[position], row[position + 1]
            if tabulated:
                there, back = inward[before.place], onward[after.place]
            else:
                there, back = back, pace * _least_km(arrays, new.place, after.place)
            onwards, stay = 0.0 if position == open_end else back, work
            if arrays.firm:
                there, onwards = there * vehicle.slowness, onwards * vehicle.slowness
                stay -= after.setup if after.place == new.place and position < size else 0.0
                if there + onwards - before.minutes + stay - work > most_detour:
                    continue
            begin_by = smaller(closes, after.latest - onwards - stay + TOLERANCE)
            late = larger(opens, before.ready + there) - begin_by
            late += before.late + after.late_after - total.late
            detour = there + onwards - before.minutes
            if least + rate * detour + per_late_minute * larger(0.0, late) >= best:
                continue
            if arrays.firm:
                cost = assignment + firm_detour_cost(arrays, routes, route, job, position, best - assignment)
            else:
                cost = assignment + detour_cost(arrays, routes, route, new, position, best - assignment)
            name = int(route) if arrays.links else index
            if cost < best and (cost, name, position) > tried:
                if uniform(state.rng) >= state.control[0].blink:
                    best, best_index, best_position = cost, name, position
    return best, best_index, best_position
