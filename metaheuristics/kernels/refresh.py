"""Bringing a route's running totals up to date after its jobs have changed."""

import math

from fieldmodel.arrays import OPEN, Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.costs import required_break_minutes, standing_cost
from fieldmodel.timing.driving import larger, least_cost, least_drive, leg_km, smaller
from fieldmodel.timing.endings import overtime_cost
from fieldmodel.timing.links.lags import is_linked
from fieldmodel.timing.schedule import schedule_cost
from metaheuristics.kernels.cargo import peak_load
from metaheuristics.kernels.firm_totals import (
    add_up_lateness,
    note_visit,
    over_caps,
    paid_limit,
    sum_up_jobs,
    time_exactly,
    worst_penalty,
)
from metaheuristics.kernels.one_break import has_one_break, time_with_one_break
from metaheuristics.kernels.routes import DEPOT, NOWHERE, Routes, excess
from metaheuristics.kernels.windows import earliest_start, last_chance, latest_start


@inline
def penalised_cost(routes: Routes, total: Record) -> float:
    """A route's cost with the search's penalties added."""
    penalties = routes.penalties[0]
    violation = penalties.per_late_minute * total.late + penalties.per_overload * total.overload
    if routes.firm:
        violation += worst_penalty(penalties, total.worst)
    return total.cost + penalties.driving_penalty * total.minutes + violation


@inline
def _set_ends(vehicle: Record, row: Array, size: int) -> None:
    start, end = row[0], row[size + 1]
    start.job, start.place = DEPOT, vehicle.start
    start.ready, start.busy, start.leave_by = vehicle.earliest, 0.0, vehicle.leave_by
    start.late = end.late_after = 0.0
    end.job = NOWHERE if vehicle.end == OPEN else DEPOT
    end.place = vehicle.start if vehicle.end == OPEN else vehicle.end
    end.latest, end.busy_after, end.finish = vehicle.latest, 0.0, 0.0


@inline
def _pass_forward(
    arrays: Arrays, routes: Routes, vehicle: Record, row: Array, size: int, first: int
) -> float:
    """Update the sums before each visit from `first` on, and return the route's time warp."""
    for position in range(first, size + 1):
        before, visit = row[position - 1], row[position]
        job = arrays.jobs[visit.job]
        work = visit.work if arrays.firm else job.work * vehicle.pace
        begins = earliest_start(arrays, job, work, before.ready + before.minutes)
        closes = last_chance(arrays, job, work)
        visit.late = before.late + excess(begins, closes)
        visit.ready = smaller(begins, closes + TOLERANCE) + work
        if vehicle.timed:
            if routes.links and not vehicle.exact_timing:
                closes = smaller(closes, larger(routes.links.jobs[visit.job].limit, begins))
            visit.leave_by = smaller(before.leave_by, closes - before.busy - before.minutes)
            visit.busy = before.busy + before.minutes + work
    return row[size].late + excess(row[size].ready + row[size].minutes, vehicle.latest)


@inline
def _pass_backward(arrays: Arrays, vehicle: Record, row: Array, last: int) -> None:
    """Update the sums after each visit, from `last` down."""
    for position in range(last, 0, -1):
        visit, after = row[position], row[position + 1]
        job = arrays.jobs[visit.job]
        work = visit.work if arrays.firm else job.work * vehicle.pace
        latest = latest_start(arrays, job, work, after.latest - visit.minutes - work)
        visit.latest = larger(latest, job.earliest)
        visit.late_after = after.late_after + excess(job.earliest, latest)
        if vehicle.timed:
            visit.busy_after = work + visit.minutes + after.busy_after
            visit.finish = larger(after.finish, job.earliest + visit.busy_after)


@inner
def refresh(arrays: Arrays, routes: Routes, route: int, first: int, last: int) -> float:
    """Update a route whose `size` is set and whose jobs from position `first` to `last` are new.

    Visits outside that range keep their sums, so they must have been moved whole; `last` is `first - 1` after
    a plain removal. A route that broke a rule needs all its positions refreshed. Returns the route's cost.
    """
    vehicle, total, row = arrays.vehicles[route], routes.totals[route], routes.visits[route]
    size = int(total.size)
    _set_ends(vehicle, row, size)
    if arrays.links:
        total.peak, total.strained, total.last_linked = 0.0, False, size * arrays.links.has_gaps
        while total.last_linked and not is_linked(arrays.jobs[row[total.last_linked].job]):
            total.last_linked -= 1
    if size == 0 and not vehicle.underway:
        row[0].minutes = row[0].leg_cost = 0.0
        total.cost = total.load = total.seats = total.driving = total.wages = total.break_minutes = 0.0
        total.crew, total.minutes, total.late, total.overload = 0, 0.0, 0.0, 0.0
        if arrays.firm and routes.firm:
            row[0].km = total.paid = total.worst = total.extras = 0.0
            total.cost = sum_up_jobs(arrays, arrays.firm, routes, routes.firm, route)
        return total.cost
    if arrays.firm:
        last += last < size  # the next job's set-up may have changed
    for position in range(first, last + 1):
        row[position].place = arrays.jobs[row[position].job].place
        routes.route_of[row[position].job] = route
        if arrays.firm:
            note_visit(arrays.firm, vehicle, arrays.jobs[row[position].job], row, position)
    for position in range(first - 1, last + 1):
        visit, after = row[position], row[position + 1]
        destination = visit.place if after.job == NOWHERE else after.place
        visit.minutes = least_drive(arrays, vehicle, visit.place, destination)
        visit.leg_cost = least_cost(arrays, vehicle, visit.place, destination, visit.minutes)
        if arrays.firm:
            visit.km = leg_km(arrays, arrays.quick_layer, vehicle, visit.place, destination, visit.minutes)
    load, driving, minutes = 0.0, row[0].leg_cost, row[0].minutes
    for position in range(1, size + 1):
        routes.seen_at[row[position].job] = position
        load += arrays.jobs[row[position].job].load
        driving += row[position].leg_cost
        minutes += row[position].minutes
    total.minutes = minutes
    total.load, total.driving, total.wages, total.cost = load, driving, 0.0, math.inf
    strict = not routes.penalties[0].relaxed
    total.overload = excess(load, vehicle.capacity)
    if arrays.links:
        total.peak = peak_load(arrays, arrays.links, routes, route) if arrays.links.has_cargo else load
        if total.peak == math.inf:
            return math.inf
    total.late = _pass_forward(arrays, routes, vehicle, row, size, first) if routes.time_matters else 0.0
    most_paid, firm_cost, paid = vehicle.max_paid, 0.0, 0.0
    if arrays.firm and routes.firm:
        firm_cost, total.extras = sum_up_jobs(arrays, arrays.firm, routes, routes.firm, route), 0.0
        most_paid = paid_limit(vehicle, routes, routes.firm, route)
        if arrays.links:  # the hours that other routes claim vary while delays are passed on
            most_paid = vehicle.max_paid if vehicle.exact_timing else most_paid
        total.late += over_caps(vehicle, total.km, minutes)
    if (strict and total.overload + total.late > 0) or total.late > NEVER:
        return math.inf
    if routes.time_matters:
        _pass_backward(arrays, vehicle, row, last)
    if vehicle.timed:
        busy, finish = row[size].busy + row[size].minutes, row[size].ready + row[size].minutes
        leave_by = smaller(row[size].leave_by, vehicle.latest - busy)
        paid = larger(busy, finish - leave_by)
        total.late += excess(paid, most_paid)
        if strict and total.late > 0:
            return math.inf
        total.wages = vehicle.per_paid_minute * paid
        total.break_minutes = required_break_minutes(arrays, vehicle, leave_by, finish, TOLERANCE)
        if arrays.firm and not vehicle.exact_timing:
            total.paid, total.extras = paid, overtime_cost(vehicle, finish)
    if arrays.links and arrays.firm:
        if arrays.firm.has_lateness and not vehicle.exact_timing:
            add_up_lateness(arrays, arrays.firm, total, row)
    standing, needs_labels = vehicle.fixed, vehicle.exact_timing
    if not arrays.firm:
        if needs_labels and has_one_break(arrays, vehicle):
            late, exact = time_with_one_break(arrays, vehicle, row, size, strict)
            if exact > paid:
                late += excess(exact, most_paid) - excess(paid, most_paid)
            total.late, total.wages = total.late + late, vehicle.per_paid_minute * exact
            needs_labels = exact < 0
            if strict and late > 0:
                return math.inf
    if routes.side_rules or needs_labels:
        jobs = routes.sequence[:size]
        total.seats, total.crew = 0.0, vehicle.min_crew
        for position in range(size):
            jobs[position] = row[position + 1].job
            job = arrays.jobs[jobs[position]]
            total.seats += job.seats
            total.crew = job.crew if job.crew > total.crew else total.crew
        if routes.side_rules:
            standing = standing_cost(arrays, route, jobs)
        if needs_labels and standing < math.inf:
            if routes.firm:
                time_exactly(arrays, routes, routes.firm, route, jobs)
            else:
                total.wages = (
                    schedule_cost(arrays, vehicle, jobs, routes.labels, routes.ready, False) - driving
                )
                for position in range(size):
                    row[position + 1].ready = routes.ready[position]
    total.cost = standing + driving + total.wages
    if arrays.firm:
        total.cost += firm_cost + total.extras
    return total.cost
