"""What it costs to put one job between two visits, in O(1)."""

import math

from fieldmodel.arrays import Arrays, Record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline
from fieldmodel.timing.costs import move_cost
from fieldmodel.timing.driving import larger, least_cost, least_minutes, smaller
from metaheuristics.kernels.firm_insertion import firm_assignment_cost
from metaheuristics.kernels.routes import NOWHERE, Routes, excess
from metaheuristics.kernels.windows import earliest_start


@inline
def assignment_cost(arrays: Arrays, routes: Routes, route: int, job: int) -> float:
    """What the job costs wherever it goes in the route; infinity if skills, loads or seats forbid it."""
    vehicle, total, new = arrays.vehicles[route], routes.totals[route], arrays.jobs[job]
    overload, penalties = excess(total.load + new.load, vehicle.capacity), routes.penalties[0]
    if (overload > 0 and not penalties.relaxed) or not arrays.allowed[job, vehicle.kind]:
        return math.inf
    if total.size + 3 > routes.visits.shape[1]:
        return math.inf
    cost = vehicle.fixed if total.size == 0 and not vehicle.underway else 0.0
    cost += penalties.per_overload * (overload - total.overload)
    if routes.side_rules:
        crew = new.crew if new.crew > total.crew else total.crew
        if total.seats + new.seats + crew > vehicle.seats + TOLERANCE:
            return math.inf
        for dimension in range(1, arrays.loads.shape[1]):
            load = arrays.loads[job, dimension]
            for position in range(1, total.size + 1):
                load += arrays.loads[routes.visits[route, position].job, dimension]
            if load > arrays.capacities[route, dimension] + TOLERANCE:
                return math.inf
        cost += vehicle.per_crew * (crew - total.crew) + move_cost(vehicle, new)
    if arrays.firm and routes.firm:
        cost += firm_assignment_cost(arrays.firm, routes, routes.firm, vehicle, route, new)
    return cost


@inline
def detour_cost(
    arrays: Arrays, routes: Routes, route: int, job: Record, position: int, bound: float
) -> float:
    """The extra driving and wages of the job right after this position; infinity if it would be late.

    Anything from `bound` up may come back as infinity too. With `exact_timing` it is only a lower bound.
    """
    vehicle = arrays.vehicles[route]
    before, after = routes.visits[route, position], routes.visits[route, position + 1]
    # Where the direction does not matter, both legs come from the job's own row of the matrix.
    origin, target = (job.place, before.place) if arrays.symmetric else (before.place, job.place)
    there = least_minutes(arrays, origin, target)
    onward = job.place if after.job == NOWHERE else after.place
    back = least_minutes(arrays, job.place, onward)
    cost = least_cost(arrays, vehicle, origin, target, there) - before.leg_cost
    cost += least_cost(arrays, vehicle, job.place, onward, back)
    penalties, total = routes.penalties[0], routes.totals[route]
    cost += penalties.driving_penalty * (there + back - before.minutes)
    if cost >= bound:
        return math.inf
    if not routes.time_matters:
        return cost
    work = job.work * vehicle.pace
    begins = earliest_start(arrays, job, work, before.ready + there)
    arrival = smaller(begins, job.latest + TOLERANCE) + work + back
    late = excess(begins, job.latest) + excess(arrival, after.latest)
    if late > 0 and not penalties.relaxed:
        return math.inf
    if vehicle.timed:
        busy = before.busy + there + work + back
        leave_by = smaller(smaller(before.leave_by, job.latest - before.busy - there), after.latest - busy)
        finish = larger(smaller(arrival, after.latest) + after.busy_after, after.finish)
        paid = larger(busy + after.busy_after + total.break_minutes, finish - leave_by)
        late += excess(paid, vehicle.max_paid)
        if late > 0 and not penalties.relaxed:
            return math.inf
        wages = vehicle.per_paid_minute * paid - total.wages
        cost += larger(wages, 0.0) if arrays.metric else wages
    if penalties.relaxed:
        cost += penalties.per_late_minute * larger(0.0, before.late + late + after.late_after - total.late)
    return cost


@inline
def open_gap(routes: Routes, route: int, position: int, job: int) -> None:
    """Put the job at this position, moving the later visits whole. The route then needs a refresh there."""
    row = routes.visits[route]
    for index in range(int(routes.totals[route].size), position - 1, -1):
        row[index + 1] = row[index]
    row[position].job = job
    routes.totals[route].size += 1


@inline
def close_gap(routes: Routes, route: int, position: int, count: int) -> None:
    """Drop `count` visits from this position on, moving the later ones whole."""
    row = routes.visits[route]
    routes.totals[route].size -= count
    for index in range(position, routes.totals[route].size + 1):
        row[index] = row[index + count]
