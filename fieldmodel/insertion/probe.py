"""The kernel that tries jobs in every gap of a plan. Only gaps that could matter get the exact timing."""

import math
from typing import NamedTuple

from fieldmodel.arrays import NO_ROAD, OPEN, Array, Arrays, Links, Record, record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner, kernel
from fieldmodel.insertion.firm_gaps import LEEWAY, breaks_a_cap, least_ending_cost, least_late_cost
from fieldmodel.insertion.gaps import Gaps
from fieldmodel.timing.costs import balance_cost, move_cost, peak_load, required_break_minutes, sequence_cost
from fieldmodel.timing.driving import larger, least_cost, least_drive, smaller
from fieldmodel.timing.work import own_work, preference_cost, setup_after

FINDING = record(
    job="i8",
    enough="f8",  # input: the search ends at the first insertion that costs less than this
    tie_break="f8",  # input: a tiny price on each minute of detour, which counts in `extra`
    extra="f8",  # the cost of the insertion found; as an input, what it must cost less than
    route="i8",  # the row of that insertion, or else of the nearest miss in time, or else -1
    position="i8",
    late="f8",  # the whole minutes by which every time limit would have to give
    overload="f8",  # of the route nearest to having room, as a share of its limit
    full_route="i8",
    dimension="i8",  # of the load that is over, or SEATS
    excess="f8",
)
MISS = record(late="f8", route="i8", position="i8")
OPENING = record(
    extra="f8",
    route="i8",
    position="i8",
    begins="f8",  # the job starts no sooner,
    begin_by="f8",  # and no later
    stop="f8",  # its set-up and work
)
"""A gap in which a job fits."""
SEATS = -1
FAR_TOO_LATE = 2**15


class Scratch(NamedTuple):
    labels: Array
    sequence: Array
    ready: Array
    misses: Array
    """The gaps that seem to miss by least, nearest first."""
    openings: Array
    """Empty, or with links one for each gap. Then those that suit a job take the place of its finding."""


@inline
def _has_room(arrays: Arrays, plan: Gaps, row: int, finding: Record, on_duty: bool) -> bool:
    route, job = plan.routes[row], arrays.jobs[finding.job]
    limit = arrays.vehicles[route.vehicle].seats
    excess, worst = route.seats + job.seats + larger(float(route.crew), float(job.crew)) - limit, SEATS
    for dimension in range(arrays.loads.shape[1]):
        capacity = arrays.capacities[route.vehicle, dimension]
        over = plan.loads[row, dimension] + arrays.loads[finding.job, dimension] - capacity
        if over > TOLERANCE and (excess <= TOLERANCE or over / capacity > excess / limit):
            excess, limit, worst = over, capacity, dimension
    if excess > TOLERANCE and on_duty and excess / (limit + TOLERANCE) < finding.overload:
        finding.overload, finding.excess = excess / (limit + TOLERANCE), excess
        finding.full_route, finding.dimension = row, worst
    return excess <= TOLERANCE


@inline
def _estimate(
    arrays: Arrays, vehicle: Record, route: Record, gap: Record, job: Record, work: float
) -> tuple[float, float, float]:
    """Lower bounds on the job's lateness in this gap and on the cost of legs and wages, and its detour."""
    destination = int(job.place) if gap.destination == OPEN else gap.destination
    there = least_drive(arrays, vehicle, gap.origin, job.place)
    onward = least_drive(arrays, vehicle, job.place, destination)
    latest, rest_ready = job.latest, gap.rest_ready
    if arrays.firm:
        if breaks_a_cap(arrays, vehicle, route, gap, job, (there, onward)):
            return math.inf, math.inf, 0.0
        work += setup_after(arrays.firm.terms, vehicle, job, gap.last_place)
        latest = smaller(latest, job.finish_by - work)
        if destination == int(job.place):
            work, rest_ready = work - gap.setup, rest_ready - gap.setup
    begins = larger(gap.ready + there, job.earliest)
    begin_by = smaller(latest, gap.arrive_by - onward - work)
    leave_by = smaller(gap.leave_by, begin_by - there - gap.busy)
    busy = gap.busy + there + work + onward + gap.rest_busy
    ends = larger(begins + work + onward + gap.rest_busy, rest_ready)
    # Later limits allow a later departure as well as a longer day, so waiting only counts half.
    overtime = larger(busy - vehicle.max_paid, (ends - leave_by - vehicle.max_paid) / 2)
    late = larger(begins - begin_by, overtime)
    if late > LEEWAY:
        return late, math.inf, 0.0
    busy += required_break_minutes(arrays, vehicle, leave_by, ends, LEEWAY)
    if busy > smaller(vehicle.max_paid, vehicle.latest - vehicle.earliest) + LEEWAY:
        return late, math.inf, 0.0
    cost = gap.other_legs + vehicle.per_paid_minute * larger(busy, ends - leave_by)
    cost += least_cost(arrays, vehicle, gap.origin, job.place, there)
    cost += least_cost(arrays, vehicle, job.place, destination, onward)
    if arrays.firm:
        cost += least_ending_cost(arrays, vehicle, leave_by, ends)
    return late, cost, larger(0.0, there + onward - gap.direct)


@inline
def _insert(plan: Gaps, route: Record, position: int, job: int, sequence: Array) -> None:
    for index in range(route.size):
        sequence[index + (index >= position)] = plan.gaps[route.first_gap + index].job
    sequence[position] = job


@inline
def _carries_it(arrays: Arrays, links: Links, row: int, vehicle: int, jobs: Array, finding: Record) -> bool:
    """Whether the running load keeps within the capacity. If not, that may be the nearest miss."""
    share, excess, worst = 0.0, 0.0, 0
    for dimension in range(arrays.loads.shape[1] if links.has_cargo else 0):
        capacity = arrays.capacities[vehicle, dimension]
        over = peak_load(arrays, links, jobs, dimension) - capacity
        if over > TOLERANCE and over / (capacity + TOLERANCE) > share:
            share, excess, worst = over / (capacity + TOLERANCE), over, dimension
    if 0 < share < finding.overload:
        finding.overload, finding.excess, finding.full_route, finding.dimension = share, excess, row, worst
    return share == 0


@inline
def _note_opening(
    arrays: Arrays, terms: Array, vehicle: Record, gap: Record, job: Record, opening: Record, ends: float
) -> None:
    destination = int(job.place) if gap.destination == OPEN else gap.destination
    opening.stop = own_work(terms, vehicle, job) + setup_after(terms, vehicle, job, gap.last_place)
    leave_by = gap.arrive_by + gap.setup - least_drive(arrays, vehicle, job.place, destination)
    opening.begins, opening.begin_by = ends - opening.stop, smaller(job.latest, leave_by - opening.stop)


@inline
def _note_miss(misses: Array, late: float, route: int, position: int) -> None:
    index = len(misses) - 1
    while index and misses[index - 1].late > late:
        misses[index] = misses[index - 1]
        index -= 1
    misses[index].late, misses[index].route, misses[index].position = late, route, position


@inner
def _next_gap(
    arrays: Arrays, plan: Gaps, finding: Record, misses: Array, first: tuple[int, int]
) -> tuple[int, int, float]:
    """The next route and position from `first` on that may beat the finding, and the detour; or route -1."""
    job = arrays.jobs[finding.job]
    noting = len(misses) > 0 and finding.extra == math.inf
    for row in range(first[0], len(plan.routes)):
        route = plan.routes[row]
        vehicle = arrays.vehicles[route.vehicle]
        if not arrays.allowed[finding.job, vehicle.kind]:
            continue
        on_duty = vehicle.earliest <= job.latest and job.earliest <= vehicle.latest
        if not _has_room(arrays, plan, row, finding, on_duty):
            continue
        work = job.work * vehicle.pace
        more_crew = vehicle.per_crew * larger(0.0, float(job.crew - route.crew))
        standing = route.standing + move_cost(vehicle, job) + more_crew
        if arrays.firm:
            if route.size >= vehicle.max_jobs:
                continue
            work = own_work(arrays.firm.terms, vehicle, job)
            standing += preference_cost(arrays.firm.terms, vehicle, job)
            standing += balance_cost(arrays.firm, vehicle, route.weight + job.weight)
        worst_miss = misses[len(misses) - 1].late if noting else -math.inf
        tolerated = larger(LEEWAY, worst_miss)
        if work - route.max_slack > tolerated:
            continue
        for position in range(first[1] if row == first[0] else 0, route.size + 1):
            gap = plan.gaps[route.first_gap + position]
            arrive_by = gap.arrive_by
            if arrays.firm:
                arrive_by += gap.setup
            late = larger(gap.ready, job.earliest) - smaller(job.latest, arrive_by - work)
            if larger(late, gap.ready + gap.minutes + work - arrive_by) > tolerated:
                continue
            late, least, detour = _estimate(arrays, vehicle, route, gap, job, work)
            detour += 0.0 if position else LEEWAY  # Of equal detours, one after a job makes better routes.
            if late < worst_miss:
                _note_miss(misses, late, row, position)
                worst_miss = misses[len(misses) - 1].late
            least = least + standing - route.cost + finding.tie_break * detour
            if arrays.firm:
                if arrays.firm.has_lateness and least < finding.extra < math.inf:
                    later = plan.gaps[route.first_gap + position : route.first_gap + route.size + 1]
                    stop = work + setup_after(arrays.firm.terms, vehicle, job, gap.last_place)
                    least += least_late_cost(arrays, arrays.firm, vehicle, later, job, stop)
            if least < finding.extra:
                return row, position, detour
    return -1, 0, 0.0


@inner
def _relax_limits(arrays: Arrays, relaxed: Arrays, route: int, jobs: Array, minutes: int) -> None:
    """Put every time limit that bears on the route so many minutes later."""
    vehicle, own = arrays.vehicles[route], relaxed.vehicles[route]
    own.latest, own.max_paid = vehicle.latest + minutes, vehicle.max_paid + minutes
    own.leave_by = vehicle.leave_by + (0 if vehicle.underway else minutes)
    for index in range(vehicle.first_break, vehicle.end_break):
        relaxed.breaks[index].close = arrays.breaks[index].close + minutes
        if arrays.firm:
            relaxed.breaks[index].work_by = arrays.breaks[index].work_by + minutes
    for index in range(len(arrays.periods)):
        relaxed.periods[index].close = arrays.periods[index].close + minutes
    for position in range(len(jobs)):
        job = arrays.jobs[jobs[position]]
        relaxed.jobs[jobs[position]].latest = job.latest + minutes
        for index in range(job.first_window, job.end_window):
            relaxed.windows[index].close = arrays.windows[index].close + minutes
            if arrays.firm:
                relaxed.windows[index].finish_by = arrays.windows[index].finish_by + minutes


@kernel
def probe_jobs(arrays: Arrays, relaxed: Arrays, plan: Gaps, findings: Array, scratch: Scratch) -> None:
    """Fill in the findings. `relaxed` is a copy of `arrays` whose time limits may be overwritten.

    The exact timing is called from here alone, since each caller adds a second of compilation.
    """
    labels, sequence, ready, misses = scratch.labels, scratch.sequence, scratch.ready, scratch.misses
    for index in range(len(findings)):
        finding = findings[index]
        for rank in range(len(misses)):
            misses[rank].late = NO_ROAD / 2
        row, position = 0, -1
        while finding.extra >= finding.enough:
            row, position, detour = _next_gap(arrays, plan, finding, misses, (row, position + 1))
            if row < 0:
                break
            route = plan.routes[row]
            _insert(plan, route, position, finding.job, sequence)
            jobs = sequence[: route.size + 1]
            if arrays.links:
                if not _carries_it(arrays, arrays.links, row, route.vehicle, jobs, finding):
                    continue
            cost = sequence_cost(arrays, route.vehicle, jobs, labels, ready, False)
            extra = cost - route.cost + finding.tie_break * detour
            if arrays.links:
                if arrays.firm and len(scratch.openings):
                    gap, opening = (
                        plan.gaps[route.first_gap + position],
                        scratch.openings[route.first_gap + position],
                    )
                    opening.extra, opening.route, opening.position = extra, row, position
                    vehicle, job = arrays.vehicles[route.vehicle], arrays.jobs[finding.job]
                    _note_opening(arrays, arrays.firm.terms, vehicle, gap, job, opening, ready[position])
                    continue
            if extra < finding.extra:
                finding.extra, finding.route, finding.position = extra, row, position
        for rank in range(len(misses) if finding.extra == math.inf else 0):
            miss = misses[rank]
            if miss.late > smaller(finding.late - 1, NO_ROAD / 4):
                break
            route = plan.routes[miss.route]
            _insert(plan, route, miss.position, finding.job, sequence)
            # Relax the limits in growing steps until the job fits, and then close in by halves.
            too_few, step = int(larger(0.0, miss.late - LEEWAY)), 1
            minutes = too_few + 1 if finding.late == math.inf else int(finding.late) - 1
            while too_few < minutes and step < FAR_TOO_LATE:
                jobs = sequence[: route.size + 1]
                _relax_limits(arrays, relaxed, route.vehicle, jobs, minutes)
                if sequence_cost(relaxed, route.vehicle, jobs, labels, ready, False) < math.inf:
                    finding.late, finding.route, finding.position = minutes, miss.route, miss.position
                else:
                    too_few = minutes
                step = 4 * step if finding.late == math.inf else 1
                minutes = too_few + step if finding.late == math.inf else (too_few + int(finding.late)) // 2
