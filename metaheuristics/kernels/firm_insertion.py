"""What it costs to put one job between two visits, under the firms' rules."""

import math

from fieldmodel.arrays import Arrays, Firm, Record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.costs import balance_cost
from fieldmodel.timing.driving import larger, least_drive, leg_km, smaller
from fieldmodel.timing.endings import overtime_cost
from fieldmodel.timing.links.lags import is_linked
from fieldmodel.timing.work import own_work, preference_cost, setup_after
from metaheuristics.kernels.firm_totals import (
    account_weight,
    last_place,
    minutes_late,
    over_caps,
    paid_limit,
    worst_penalty,
)
from metaheuristics.kernels.knock_on import knock_on_cost
from metaheuristics.kernels.routes import NOWHERE, Accounts, Routes, excess
from metaheuristics.kernels.windows import earliest_start, last_chance, latest_start


@inline
def firm_assignment_cost(
    firm: Firm, routes: Routes, accounts: Accounts, vehicle: Record, route: int, job: Record
) -> float:
    if routes.totals[route].size >= vehicle.max_jobs:
        return math.inf
    cost = preference_cost(firm.terms, vehicle, job)
    if firm.per_excess > 0:
        weight = account_weight(routes, accounts, route)
        cost += balance_cost(firm, vehicle, weight + job.weight) - balance_cost(firm, vehicle, weight)
    return cost


@inline
def push_back(
    arrays: Arrays, firm: Firm, routes: Routes, route: int, position: int, arrival: float
) -> tuple[float, float]:
    """The extra lateness from this position on, given a new arrival there, and the worst of it.

    Both take the route to leave as early as it can, and its breaks to give way.
    """
    row, cost, worst = routes.visits[route], 0.0, 0.0
    for later in range(position, routes.totals[route].size + 1):
        visit = row[later]
        began = visit.ready - visit.work
        if arrival <= began:
            break
        job = arrays.jobs[visit.job]
        begins = earliest_start(arrays, job, visit.work, arrival)
        late = minutes_late(arrays, firm, job, smaller(begins, larger(arrival, job.latest)))
        if late > 0:
            cost += job.per_late_minute * (late - minutes_late(arrays, firm, job, began))
            worst = larger(worst, late)
        arrival = begins + visit.work + visit.minutes
    return cost, worst


@inner
def firm_detour_cost(
    arrays: Arrays, routes: Routes, route: int, index: int, position: int, bound: float
) -> float:
    """`detour_cost`, with lateness and overtime. With `exact_timing` it is an estimate."""
    if not (arrays.firm and routes.firm):
        return math.inf
    firm, vehicle, row = arrays.firm, arrays.vehicles[route], routes.visits[route]
    job = arrays.jobs[index]
    before, after, penalties, total = (
        row[position],
        row[position + 1],
        routes.penalties[0],
        routes.totals[route],
    )
    onward = job.place if after.job == NOWHERE else after.place
    there, back = (
        least_drive(arrays, vehicle, before.place, job.place),
        least_drive(arrays, vehicle, job.place, onward),
    )
    km = leg_km(arrays, arrays.quick_layer, vehicle, before.place, job.place, there) - before.km
    km += leg_km(arrays, arrays.quick_layer, vehicle, job.place, onward, back)
    detour = there + back - before.minutes
    cost = (vehicle.per_drive_minute + penalties.driving_penalty) * detour + vehicle.per_km * km
    late = over_caps(vehicle, total.km + km, total.minutes + detour)
    if cost >= bound or (late > 0 and not penalties.relaxed):
        return math.inf
    if not routes.time_matters:
        return cost + penalties.per_late_minute * larger(0.0, late - total.late)
    work = own_work(firm.terms, vehicle, job)
    work += setup_after(firm.terms, vehicle, job, last_place(vehicle, row, position))
    begins, closes = earliest_start(arrays, job, work, before.ready + there), last_chance(arrays, job, work)
    arrival, arrive_by, more_setup = smaller(begins, closes + TOLERANCE) + work + back, after.latest, 0.0
    if position < total.size and (job.place == after.place or after.setup == 0):
        following = arrays.jobs[after.job]
        more_setup = setup_after(firm.terms, vehicle, following, job.place) - after.setup
        if more_setup != 0:
            longer = after.work + more_setup
            arrive_by = latest_start(
                arrays, following, longer, row[position + 2].latest - after.minutes - longer
            )
    late += excess(begins, closes) + excess(arrival, arrive_by)
    if late > 0 and not penalties.relaxed:
        return math.inf
    if vehicle.timed:
        busy, busy_after = before.busy + there + work + back, after.busy_after + more_setup
        leave_by = smaller(smaller(before.leave_by, closes - before.busy - there), arrive_by - busy)
        if routes.links:
            held_by = larger(routes.links.jobs[index].limit, begins)
            leave_by = leave_by if vehicle.exact_timing else smaller(leave_by, held_by - before.busy - there)
        finish = larger(smaller(arrival, arrive_by) + busy_after, after.finish + smaller(0.0, more_setup))
        paid = larger(busy + busy_after + total.break_minutes, finish - leave_by)
        late += excess(paid, paid_limit(vehicle, routes, routes.firm, route))
        if late > 0 and not penalties.relaxed:
            return math.inf
        wages = vehicle.per_paid_minute * paid - total.wages
        cost += larger(wages, 0.0) if arrays.metric and more_setup >= 0 else wages
        if finish > vehicle.overtime_from:
            finished = row[total.size].ready + row[total.size].minutes
            cost += larger(0.0, overtime_cost(vehicle, finish) - overtime_cost(vehicle, finished))
    if arrays.links:
        if penalties.looks_ahead and cost < bound and (total.last_linked > position or is_linked(job)):
            new = (int(index), int(route), int(position), there, begins, work)
            return cost + knock_on_cost(arrays, routes, new, arrival, bound - cost)
    if firm.has_lateness and cost < bound:
        own = minutes_late(arrays, firm, job, begins)
        others, worst = push_back(arrays, firm, routes, route, position + 1, arrival)
        cost += job.per_late_minute * own + others - worst_penalty(penalties, total.worst)
        cost += worst_penalty(penalties, larger(total.worst, larger(own, worst)))
    if penalties.relaxed:
        cost += penalties.per_late_minute * larger(0.0, before.late + late + after.late_after - total.late)
    return cost
