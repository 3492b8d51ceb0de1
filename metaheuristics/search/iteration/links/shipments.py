"""The cheapest places for both ends of a shipment on one route.

The delivery's places are priced once. Each place of the pickup is then followed along the route only while
the delay fits, the load fits, and some later delivery could still make it the cheapest.
"""

import math

from fieldmodel.arrays import OPEN, Array, Arrays, Firm, Links, Record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, least_cost, least_drive, smaller
from fieldmodel.timing.endings import overtime_cost
from fieldmodel.timing.work import own_work, setup_after
from metaheuristics.kernels.cargo import load_at_start, load_change
from metaheuristics.kernels.firm_insertion import push_back
from metaheuristics.kernels.firm_totals import last_place, minutes_late, paid_limit
from metaheuristics.kernels.insertion import assignment_cost
from metaheuristics.kernels.rng import uniform
from metaheuristics.kernels.routes import Routes
from metaheuristics.kernels.windows import earliest_start, last_chance
from metaheuristics.search.iteration.state import State

Places = tuple[float, int, int, int]
"""A cost, a route, and the positions that the pickup and the delivery follow."""


@inline
def _leg(
    arrays: Arrays, routes: Routes, vehicle: Record, origin: int, destination: int
) -> tuple[float, float]:
    """Its minutes, and its price to the search."""
    minutes = least_drive(arrays, vehicle, origin, destination)
    cost = least_cost(arrays, vehicle, origin, destination, minutes)
    return minutes, cost + routes.penalties[0].driving_penalty * minutes


@inline
def _leg_to(arrays: Arrays, routes: Routes, vehicle: Record, origin: int, job: Record) -> tuple[float, float]:
    """Where the direction does not matter, it comes from the job's own row of the matrix."""
    ends = (int(job.place), int(origin)) if arrays.symmetric else (int(origin), int(job.place))
    return _leg(arrays, routes, vehicle, ends[0], ends[1])


@inline
def _leg_on(arrays: Arrays, routes: Routes, route: int, job: Record, position: int) -> tuple[float, float]:
    """From the job to the visit after this position, less the price of the leg that it replaces."""
    vehicle, row = arrays.vehicles[route], routes.visits[route]
    saved = row[position].leg_cost + routes.penalties[0].driving_penalty * row[position].minutes
    if vehicle.end == OPEN and position == routes.totals[route].size:
        return 0.0, -saved
    minutes, cost = _leg(arrays, routes, vehicle, job.place, row[position + 1].place)
    return minutes, cost - saved


@inline
def _note_room(arrays: Arrays, links: Links, routes: Routes, route: int, link: int, drops: Array) -> None:
    for dimension in range(arrays.loads.shape[1] if links.has_cargo else 0):
        room = arrays.capacities[route, dimension] + TOLERANCE - links.loads[link, dimension]
        if dimension or routes.totals[route].peak > room:
            room -= load_at_start(arrays, routes, route, dimension)
            for position in range(routes.totals[route].size + 1):
                if position:
                    room -= load_change(arrays, links, routes, routes.visits[route, position].job, dimension)
                drops[position].full |= room < 0


@inline
def _price_drops(arrays: Arrays, routes: Routes, route: int, job: Record, work: float, drops: Array) -> None:
    vehicle, row, least = arrays.vehicles[route], routes.visits[route], math.inf
    for position in range(routes.totals[route].size, -1, -1):
        before, after, drop = row[position], row[position + 1], drops[position]
        drop.cost, drop.onward, drop.full = math.inf, math.inf, False
        arrive_by = after.latest + TOLERANCE + (after.setup if position < routes.totals[route].size else 0.0)
        if before.ready <= job.latest + TOLERANCE and job.earliest + work <= arrive_by:
            drop.onward, drop.onward_cost = _leg_on(arrays, routes, route, job, position)
            drop.there, cost = _leg_to(arrays, routes, vehicle, before.place, job)
            begins = larger(before.ready + drop.there, job.earliest)
            if begins <= smaller(job.latest + TOLERANCE, arrive_by - work - drop.onward) or not arrays.metric:
                drop.cost = cost + drop.onward_cost
                least = smaller(least, drop.cost)
        drop.least_on = least


@inner
def _time_cost(arrays: Arrays, routes: Routes, link: Record, places: tuple[int, int, int]) -> float:
    """Roughly what these places add in wages, overtime and lateness; infinity if they take too long."""
    if not (arrays.firm and routes.firm):
        return 0.0
    (route, first, last), firm = places, arrays.firm
    vehicle, row, total = arrays.vehicles[route], routes.visits[route], routes.totals[route]
    place, ready, busy, leave_by = row[first].place, row[first].ready, row[first].busy, row[first].leave_by
    previous, cost, ridden = last_place(vehicle, row, first), 0.0, 0.0
    for position in range(first, last + 2):
        is_new = position == first or position > last
        job = arrays.jobs[
            row[position].job if not is_new else link.first if position == first else link.second
        ]
        minutes = least_drive(arrays, vehicle, place, job.place)
        work = own_work(firm.terms, vehicle, job) + setup_after(firm.terms, vehicle, job, previous)
        begins = earliest_start(arrays, job, work, ready + minutes)
        late = minutes_late(arrays, firm, job, begins)
        if not is_new:
            late -= minutes_late(arrays, firm, job, row[position].ready - row[position].work)
        cost += job.per_late_minute * late
        leave_by = smaller(leave_by, last_chance(arrays, job, work) - busy - minutes)
        ridden = ridden + minutes if position > first else -work * link.from_end
        if position > last and ridden > link.most + TOLERANCE:
            return math.inf
        place, previous, ready, busy = job.place, int(job.place), begins + work, busy + minutes + work
        ridden += work
    after, is_open = row[last + 1], vehicle.end == OPEN and last == total.size
    minutes = 0.0 if is_open else least_drive(arrays, vehicle, place, after.place)
    if firm.has_lateness:
        cost += push_back(arrays, firm, routes, route, last + 1, ready + minutes)[0]
    if vehicle.timed:
        leave_by = smaller(leave_by, after.latest - busy - minutes)
        finish = larger(ready + minutes + after.busy_after, after.finish)
        paid = larger(busy + minutes + after.busy_after + total.break_minutes, finish - leave_by)
        if paid > paid_limit(vehicle, routes, routes.firm, route) + TOLERANCE:
            return math.inf
        finished = row[total.size].ready + row[total.size].minutes
        cost += larger(0.0, vehicle.per_paid_minute * paid - total.wages)
        cost += larger(0.0, overtime_cost(vehicle, finish) - overtime_cost(vehicle, finished))
    return larger(0.0, cost)


@inline
def _assignment(arrays: Arrays, routes: Routes, route: int, link: Record) -> float:
    vehicle, size = arrays.vehicles[route], routes.totals[route].size
    if size + 2 > vehicle.max_jobs or size + 4 > routes.visits.shape[1]:
        return math.inf
    cost = assignment_cost(arrays, routes, route, link.first) + assignment_cost(
        arrays, routes, route, link.second
    )
    return cost - vehicle.fixed if size == 0 and not vehicle.underway else cost


@inline
def _arrives_in_time(
    arrays: Arrays, job: Record, work: float, arrival: float, drop: Record, after: Record
) -> bool:
    begins = earliest_start(arrays, job, work, arrival)
    arrive_by = after.latest + (after.setup if after.place == job.place and after.job >= 0 else 0.0)
    return begins <= smaller(last_chance(arrays, job, work), arrive_by - work - drop.onward) + TOLERANCE


@inline
def _stop(firm: Firm, vehicle: Record, job: Record, previous: int) -> float:
    return own_work(firm.terms, vehicle, job) + setup_after(firm.terms, vehicle, job, previous)


@inner
def cheapest_places(
    arrays: Arrays, routes: Routes, state: State, row_of_link: int, scan: tuple[int, float], tried: Places
) -> Places:
    """The next cheapest after those `tried`. `scan` is the number of candidates and a bound."""
    best = (scan[1], -1, 0, 0)
    if not (arrays.firm and arrays.links and state.links):
        return best
    firm, link, drops = arrays.firm, arrays.links.rows[row_of_link], state.links.drops
    pickup, delivery = arrays.jobs[link.first], arrays.jobs[link.second]
    for index in range(scan[0]):
        route = int(state.candidates[index])
        vehicle, row, size = arrays.vehicles[route], routes.visits[route], int(routes.totals[route].size)
        assignment = _assignment(arrays, routes, route, link)
        if assignment >= best[0]:
            continue
        _price_drops(arrays, routes, route, delivery, own_work(firm.terms, vehicle, delivery), drops)
        _note_room(arrays, arrays.links, routes, route, row_of_link, drops)
        direct, direct_cost = _leg(arrays, routes, vehicle, pickup.place, delivery.place)
        is_plain = not (vehicle.timed or firm.has_lateness or link.timed)
        for first in range(size + 1):
            before = row[first]
            if before.ready > pickup.latest + TOLERANCE or (
                arrays.metric and assignment + drops[first].least_on >= best[0]
            ):
                break
            if drops[first].full or (pickup.earliest > row[first + 1].latest + TOLERANCE):
                continue
            there, cost = _leg_to(arrays, routes, vehicle, before.place, pickup)
            work = _stop(firm, vehicle, pickup, last_place(vehicle, row, first))
            ready = earliest_start(arrays, pickup, work, before.ready + there) + work
            if ready - work > last_chance(arrays, pickup, work) + TOLERANCE:
                continue
            minutes, detour = _leg_on(arrays, routes, route, pickup, first)
            cost, place = cost + assignment, int(pickup.place)
            detour += cost
            for last in range(first, size + 1):
                drop, visit = drops[last], row[last]
                total, arrival = cost + direct_cost + drop.onward_cost, ready + direct
                if last > first:
                    if drop.full or detour + drop.least_on >= best[0]:
                        break
                    work = visit.work - (visit.setup if int(visit.place) == place else 0.0)
                    if ready + minutes > visit.latest + visit.work - work + TOLERANCE:
                        break
                    ready = earliest_start(arrays, arrays.jobs[visit.job], work, ready + minutes) + work
                    minutes, place = visit.minutes, int(visit.place)
                    total, arrival = detour + drop.cost, ready + drop.there
                if total < best[0] and drop.onward < math.inf:
                    work = _stop(firm, vehicle, delivery, place)
                    if _arrives_in_time(arrays, delivery, work, arrival, drop, row[last + 1]):
                        total += 0.0 if is_plain else _time_cost(arrays, routes, link, (route, first, last))
                        if total < best[0] and (total, route, first, last) > tried:
                            if uniform(state.rng) >= state.control[0].blink:
                                best = (total, route, first, last)
    return best
