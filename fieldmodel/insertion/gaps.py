"""The gaps between a plan's stops, summed up so that most can be ruled out for a job in constant time.

The sums ignore breaks, nights and the holes between a job's windows, so they never rule out a gap wrongly.
"""

import math
from typing import NamedTuple

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import OPEN, Array, Arrays, Firm, Record, extended, record
from fieldmodel.compiler import inline, kernel
from fieldmodel.engine import Sequences
from fieldmodel.insertion.firm_gaps import add_firm_sums
from fieldmodel.timing.costs import move_cost
from fieldmodel.timing.driving import larger, least_cost, least_drive, smaller
from fieldmodel.timing.work import own_work, setup_after

ROUTE = record(
    vehicle="i8",
    first_gap="i8",
    room="i8",  # the number of gaps that are set aside for it
    size="i8",
    crew="i8",
    seats="f8",
    cost="f8",
    standing="f8",  # fixed, crew and move costs
    max_slack="f8",  # no gap has time for more work than this
)
GAP = record(
    job="i8",  # the one after it, except in a route's last gap
    origin="i8",
    destination="i8",  # a place, or OPEN
    direct="f8",  # the minutes of its leg
    minutes="f8",  # the least driving that it takes, with or without a new job
    other_legs="f8",  # the cost of the route's other legs
    busy="f8",  # up to the gap: leaving at d <= leave_by, the worker is free at max(d + busy, ready)
    ready="f8",
    leave_by="f8",
    rest_busy="f8",  # after it: arriving at t <= arrive_by, the route ends at max(t + rest_busy, rest_ready)
    rest_ready="f8",
    arrive_by="f8",
)
FIRM_ROUTE = extended(ROUTE, km="f8", driving="f8", weight="f8")
FIRM_GAP = extended(
    GAP,
    last_place="i8",  # a new job at this place needs no set-up
    setup="f8",  # of the job after it, which a new job at the same place saves
    stop="f8",  # that job's set-up and work
    km="f8",
    late_cost="f8",  # of the jobs before it, at their earliest
    worst="f8",
)


class Gaps(NamedTuple):
    routes: Array
    gaps: Array
    loads: Array
    """[route, dimension]."""

    def only(self, row: int) -> "Gaps":
        return Gaps(self.routes[row : row + 1], self.gaps, self.loads[row : row + 1])


def plan_gaps(arrays: Arrays, sequences: Sequences) -> Gaps:
    """The gaps of these routes, each of which must be feasible or empty."""
    routes = np.zeros(len(sequences), FIRM_ROUTE if arrays.firm else ROUTE)
    routes["vehicle"], routes["size"] = list(sequences), list(map(len, sequences.values()))
    routes["room"] = routes["size"] + 1
    routes["first_gap"] = np.cumsum(routes["room"]) - routes["room"]
    for row in np.flatnonzero(routes["size"] | arrays.vehicles["underway"][routes["vehicle"]]):
        vehicle = routes["vehicle"][row]
        routes["cost"][row] = timing.route_cost(arrays, vehicle, sequences[vehicle])
    gaps = np.zeros(routes["room"].sum(), FIRM_GAP if arrays.firm else GAP)
    gaps["job"] = [job for jobs in sequences.values() for job in (*jobs, -1)]
    plan = Gaps(routes, gaps, np.zeros((len(routes), arrays.loads.shape[1])))
    sum_up(arrays, plan)
    return plan


def replace_route(arrays: Arrays, plan: Gaps, row: int, jobs: list[int]) -> Gaps:
    """Give one route other jobs. Use only the plan that is returned, since the two share their memory."""
    route = plan.routes[row]
    if len(jobs) >= route["room"]:
        route["first_gap"], route["room"] = len(plan.gaps), 2 * len(jobs) + 8
        plan = plan._replace(gaps=np.concatenate([plan.gaps, np.zeros(route["room"], plan.gaps.dtype)]))
    route["size"], route["cost"] = len(jobs), timing.route_cost(arrays, route["vehicle"], jobs)
    plan.gaps["job"][route["first_gap"] :][: len(jobs)] = jobs
    sum_up(arrays, plan.only(row))
    return plan


@inline
def _add_legs(arrays: Arrays, vehicle: Record, route: Record, gaps: Array) -> None:
    place, driving = int(vehicle.start), 0.0
    for position in range(route.size + 1):
        gap = gaps[position]
        gap.origin = place
        gap.destination = int(arrays.jobs[gap.job].place) if position < route.size else int(vehicle.end)
        place = gap.origin if gap.destination == OPEN else gap.destination
        gap.direct = least_drive(arrays, vehicle, gap.origin, place)
        gap.other_legs = -least_cost(arrays, vehicle, gap.origin, place, gap.direct)
        driving -= gap.other_legs
    for position in range(route.size + 1):
        gaps[position].other_legs += driving


@inline
def _add_jobs(arrays: Arrays, vehicle: Record, route: Record, gaps: Array, loads: Array) -> None:
    route.crew, route.seats, route.standing = vehicle.min_crew, 0.0, vehicle.fixed
    for position in range(route.size):
        job = arrays.jobs[gaps[position].job]
        route.crew = job.crew if job.crew > route.crew else route.crew
        route.seats += job.seats
        route.standing += move_cost(vehicle, job)
    route.standing += vehicle.per_crew * route.crew
    for dimension in range(len(loads)):
        loads[dimension] = 0.0
        for position in range(route.size):
            loads[dimension] += arrays.loads[gaps[position].job, dimension]


@inline
def _add_stops(arrays: Arrays, firm: Firm, vehicle: Record, route: Record, gaps: Array) -> None:
    for position in range(route.size + 1):
        gap = gaps[position]
        gap.last_place, gap.setup = gap.origin if position else int(vehicle.last_place), 0.0
        if position < route.size:
            gap.setup = setup_after(firm.terms, vehicle, arrays.jobs[gap.job], gap.last_place)
            gap.stop = gap.setup + own_work(firm.terms, vehicle, arrays.jobs[gap.job])


@inline
def _next_stop(arrays: Arrays, vehicle: Record, gap: Record) -> tuple[float, float]:
    """The minutes of the stop after a gap, and its latest start."""
    job = arrays.jobs[gap.job]
    if arrays.firm:
        return gap.stop, smaller(job.latest, job.finish_by - gap.stop)
    return job.work * vehicle.pace, job.latest


@kernel
def sum_up(arrays: Arrays, plan: Gaps) -> None:
    for row in range(len(plan.routes)):
        route = plan.routes[row]
        vehicle, gaps = arrays.vehicles[route.vehicle], plan.gaps[route.first_gap :]
        _add_legs(arrays, vehicle, route, gaps)
        _add_jobs(arrays, vehicle, route, gaps, plan.loads[row])
        if arrays.firm:
            _add_stops(arrays, arrays.firm, vehicle, route, gaps)
        first, last = gaps[0], gaps[route.size]
        first.ready, first.leave_by, last.arrive_by = vehicle.earliest, vehicle.leave_by, vehicle.latest
        first.busy = last.rest_busy = last.rest_ready = 0.0
        for position in range(route.size):
            into, out = gaps[position], gaps[position + 1]
            job = arrays.jobs[into.job]
            work, latest = _next_stop(arrays, vehicle, into)
            out.busy = into.busy + into.direct + work
            out.ready = larger(into.ready + into.direct, job.earliest) + work
            out.leave_by = smaller(into.leave_by, latest - into.busy - into.direct)
        for position in range(route.size - 1, -1, -1):
            into, out = gaps[position], gaps[position + 1]
            job = arrays.jobs[into.job]
            work, latest = _next_stop(arrays, vehicle, into)
            into.rest_busy = work + out.direct + out.rest_busy
            into.rest_ready = larger(out.rest_ready, job.earliest + into.rest_busy)
            into.arrive_by = smaller(latest, out.arrive_by - out.direct - work)
        if arrays.firm:
            add_firm_sums(arrays, arrays.firm, vehicle, route, gaps)
        route.max_slack = -math.inf
        for position in range(route.size + 1):
            gap = gaps[position]
            # Without the triangle inequality, the way through a new job may be shorter than the direct one.
            gap.minutes = gap.direct if arrays.metric else 0.0
            unpaid = vehicle.max_paid - gap.busy - gap.rest_busy
            slack = smaller(gap.arrive_by - gap.ready, unpaid) - gap.minutes
            if arrays.firm:
                slack += gap.setup
            route.max_slack = larger(route.max_slack, slack)
