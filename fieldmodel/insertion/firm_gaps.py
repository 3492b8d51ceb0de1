"""What the firms' rules add to the quick tests of a gap: caps, and the least that their prices come to."""

from fieldmodel.arrays import OPEN, Array, Arrays, Firm, Record
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, least_drive, leg_km
from fieldmodel.timing.endings import level_cost, overtime_cost, period_of
from fieldmodel.timing.work import preference_cost

LEEWAY = 1e-3
"""Minutes that the quick tests forgive, so that they are never stricter than the exact timing."""


@inline
def _lateness(arrays: Arrays, firm: Firm, job: Record, begins: float) -> float:
    return larger(0.0, begins + firm.offsets[period_of(arrays, begins - LEEWAY)] - job.due)


@inline
def add_firm_sums(arrays: Arrays, firm: Firm, vehicle: Record, route: Record, gaps: Array) -> None:
    """Complete a route whose legs and times are summed up."""
    route.km = route.driving = route.weight = 0.0
    late_cost = worst = 0.0
    for position in range(route.size + 1):
        gap = gaps[position]
        place = gap.origin if gap.destination == OPEN else gap.destination
        gap.km = leg_km(arrays, arrays.quick_layer, vehicle, gap.origin, place, gap.direct)
        gap.late_cost, gap.worst = late_cost, worst
        route.km += gap.km
        route.driving += gap.direct
        if position < route.size:
            job = arrays.jobs[gap.job]
            late = _lateness(arrays, firm, job, larger(gap.ready + gap.direct, job.earliest))
            late_cost, worst = late_cost + job.per_late_minute * late, larger(worst, late)
            route.weight += job.weight
            route.standing += preference_cost(firm.terms, vehicle, job)


@inline
def breaks_a_cap(
    arrays: Arrays, vehicle: Record, route: Record, gap: Record, job: Record, legs: tuple[float, float]
) -> bool:
    """`legs` are the least minutes to the job and on from it."""
    destination = int(job.place) if gap.destination == OPEN else gap.destination
    km = leg_km(arrays, arrays.quick_layer, vehicle, gap.origin, job.place, legs[0])
    km += leg_km(arrays, arrays.quick_layer, vehicle, job.place, destination, legs[1])
    return (
        route.km - gap.km + km > vehicle.max_km + LEEWAY
        or route.driving - gap.direct + legs[0] + legs[1] > vehicle.max_driving + LEEWAY
    )


@inline
def least_ending_cost(arrays: Arrays, vehicle: Record, leave_by: float, ends: float) -> float:
    """The overtime and nights of a route that leaves by the one time and is not over before the other."""
    cost = overtime_cost(vehicle, ends)
    if vehicle.per_night > 0:
        nights = period_of(arrays, ends - LEEWAY) - period_of(arrays, leave_by + LEEWAY)
        cost += vehicle.per_night * larger(0.0, float(nights))
    return cost


@inner
def least_late_cost(
    arrays: Arrays, firm: Firm, vehicle: Record, gaps: Array, new: Record, work: float
) -> float:
    """The price of the route's lateness with a job in the first of these gaps, if all is done early."""
    gap = gaps[0]
    begins = larger(gap.ready + least_drive(arrays, vehicle, gap.origin, new.place), new.earliest)
    late = _lateness(arrays, firm, new, begins)
    cost, worst, ready = gap.late_cost + new.per_late_minute * late, larger(gap.worst, late), begins + work
    for position in range(len(gaps) - 1):
        gap = gaps[position]
        job = arrays.jobs[gap.job]
        minutes = gap.direct if position else least_drive(arrays, vehicle, new.place, job.place)
        begins = larger(ready + minutes, job.earliest)
        late = _lateness(arrays, firm, job, begins)
        cost, worst = cost + job.per_late_minute * late, larger(worst, late)
        ready = begins + gap.stop - (gap.setup if job.place == new.place and not position else 0.0)
    return cost + level_cost(vehicle, worst)
