"""The running totals that the firms' rules add to a route, and what it shares with its worker's others."""

import math

from fieldmodel.arrays import Array, Arrays, Firm, Record
from fieldmodel.arrays.clock import NEVER
from fieldmodel.compiler import inline
from fieldmodel.timing.costs import balance_cost
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.endings import least_paid, level_cost
from fieldmodel.timing.links.earliest import loose_cost
from fieldmodel.timing.schedule import schedule_cost
from fieldmodel.timing.work import own_work, preference_cost, setup_after
from metaheuristics.kernels.routes import Accounts, Routes, excess


@inline
def last_place(vehicle: Record, row: Array, position: int) -> int:
    """The place at which a job after this position needs no set-up."""
    return int(row[position].place) if position else int(vehicle.last_place)


@inline
def note_visit(firm: Firm, vehicle: Record, job: Record, row: Array, position: int) -> None:
    visit = row[position]
    visit.setup = setup_after(firm.terms, vehicle, job, last_place(vehicle, row, position - 1))
    visit.work = own_work(firm.terms, vehicle, job) + visit.setup
    visit.preference = preference_cost(firm.terms, vehicle, job)


@inline
def minutes_late(arrays: Arrays, firm: Firm, job: Record, begins: float) -> float:
    day = len(arrays.periods) - 1
    while day and arrays.periods[day].open > begins:
        day -= 1
    return larger(0.0, begins + firm.offsets[day] - job.due)


@inline
def over_caps(vehicle: Record, km: float, minutes: float) -> float:
    """The minutes of driving by which a route exceeds its caps."""
    return excess(km, vehicle.max_km) / vehicle.km_per_minute + excess(minutes, vehicle.max_driving)


@inline
def paid_limit(vehicle: Record, routes: Routes, accounts: Accounts, route: int) -> float:
    """The most paid minutes that the account's other routes leave this one."""
    if vehicle.max_total >= NEVER:
        return vehicle.max_paid
    left, other = vehicle.max_total, accounts.next_route[route]
    while other != route:
        left -= routes.totals[other].paid
        other = accounts.next_route[other]
    return smaller(left, vehicle.max_paid)


@inline
def account_weight(routes: Routes, accounts: Accounts, route: int) -> float:
    weight, other = routes.totals[route].weight, accounts.next_route[route]
    while other != route:
        weight += routes.totals[other].weight
        other = accounts.next_route[other]
    return weight


@inline
def sum_up_jobs(arrays: Arrays, firm: Firm, routes: Routes, accounts: Accounts, route: int) -> float:
    """Update the route's distance and weight. Returns the price of its preferences and its part of balance.

    The route that changed takes on the whole change in its account's balance, so no other needs a refresh.
    """
    vehicle, total, row = arrays.vehicles[route], routes.totals[route], routes.visits[route]
    cost, weight, km = 0.0, 0.0, row[0].km
    for position in range(1, total.size + 1):
        cost += row[position].preference
        weight += arrays.jobs[row[position].job].weight
        km += row[position].km
    total.weight, total.km, total.shared, own = weight, km, 0.0, balance_cost(firm, vehicle, weight)
    other = accounts.next_route[route]
    if other != route and firm.per_excess > 0:
        billed = own
        while other != route:
            sibling = routes.totals[other]
            weight += sibling.weight
            billed += sibling.shared + balance_cost(firm, vehicle, sibling.weight)
            other = accounts.next_route[other]
        total.shared = balance_cost(firm, vehicle, weight) - billed
    return cost + own + total.shared if total.size <= vehicle.max_jobs else math.inf


@inline
def add_up_lateness(arrays: Arrays, firm: Firm, total: Record, row: Array) -> None:
    """For a route that is cheapest at its earliest times."""
    total.worst = 0.0
    for position in range(1, total.size + 1):
        visit = row[position]
        late = minutes_late(arrays, firm, arrays.jobs[visit.job], visit.ready - visit.work)
        total.extras += arrays.jobs[visit.job].per_late_minute * late
        total.worst = larger(total.worst, late)


@inline
def _note_timing(routes: Routes, vehicle: Record, total: Record, cost: float) -> None:
    best = routes.labels[len(routes.labels) - 1]
    total.wages, total.worst = vehicle.per_paid_minute * best.busy, best.worst
    total.extras = cost - total.driving - total.wages - level_cost(vehicle, best.worst)
    total.paid = least_paid(routes.labels) if routes.penalties[0].least_hours else best.busy


@inline
def time_exactly(arrays: Arrays, routes: Routes, accounts: Accounts, route: int, jobs: Array) -> None:
    """Set the route's wages, extras, hours and worst lateness from its cheapest timing, and its `ready`."""
    total, penalties, row = routes.totals[route], routes.penalties[0], routes.visits[route]
    accounts.vehicle[0] = arrays.vehicles[route]
    vehicle, is_linked = accounts.vehicle[0], False
    vehicle.late_level, total.extras = penalties.late_level, math.inf
    vehicle.per_minute_above = penalties.per_minute_above + penalties.per_minute_beyond
    if arrays.links and routes.links:
        is_linked = total.last_linked > 0
        if is_linked:
            cost = loose_cost(arrays, vehicle, jobs, routes.labels, routes.ready)
            if cost == math.inf:
                return
            _note_timing(routes, vehicle, total, cost)
            is_held = vehicle.max_total < NEVER
            for position in range(len(jobs)):
                visit, limit = row[position + 1], routes.links.jobs[jobs[position]].limit
                visit.ready, is_held = routes.ready[position], is_held or limit < NEVER
                arrays.jobs[visit.job].held_by = larger(limit, visit.ready - visit.work)
            if not is_held:
                return
    vehicle.max_paid = paid_limit(vehicle, routes, accounts, route)
    cost = schedule_cost(arrays, vehicle, jobs, routes.labels, routes.ready, False)
    if cost < math.inf:
        _note_timing(routes, vehicle, total, cost)
        for position in range(0 if is_linked else len(jobs)):
            row[position + 1].ready = routes.ready[position]
    if arrays.links:
        total.strained = is_linked and cost == math.inf


@inline
def worst_penalty(penalties: Record, worst: float) -> float:
    """What the search charges a route towards the price of the plan's worst lateness."""
    above, beyond = larger(0.0, worst - penalties.late_level), larger(0.0, worst - penalties.late_top)
    return penalties.per_minute_above * above + penalties.per_minute_beyond * beyond
