"""A route's whole cost under every rule."""

import math

from fieldmodel.arrays import Array, Arrays, Firm, Links, Record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, kernel
from fieldmodel.timing.driving import larger
from fieldmodel.timing.schedule import schedule_cost
from fieldmodel.timing.work import preference_cost


@inline
def move_cost(vehicle: Record, job: Record) -> float:
    return job.move_cost if job.assignee != vehicle.assignee else 0.0


@inline
def required_break_minutes(
    arrays: Arrays, vehicle: Record, leave_by: float, end: float, slack: float
) -> float:
    """The minutes of break that a route must take if it leaves by `leave_by` and is not over before `end`."""
    minutes = 0.0
    for index in range(vehicle.first_break, vehicle.end_break):
        rest = arrays.breaks[index]
        if leave_by < rest.waived_from - slack and end > rest.close + slack:
            minutes += rest.duration
    return minutes


@inline
def standing_cost(arrays: Arrays, route: int, jobs: Array) -> float:
    """The costs that do not depend on the order; infinity if skills, loads or seats forbid them."""
    vehicle = arrays.vehicles[route]
    cost, seats, crew = vehicle.fixed, 0.0, vehicle.min_crew
    for position in range(len(jobs)):
        job = arrays.jobs[jobs[position]]
        if not arrays.allowed[jobs[position], vehicle.kind]:
            return math.inf
        cost += move_cost(vehicle, job)
        seats += job.seats
        crew = job.crew if job.crew > crew else crew
    if len(jobs) and seats + crew > vehicle.seats + TOLERANCE:
        return math.inf
    for dimension in range(arrays.loads.shape[1]):
        load = 0.0
        for position in range(len(jobs)):
            load += arrays.loads[jobs[position], dimension]
        if load > arrays.capacities[route, dimension] + TOLERANCE:
            return math.inf
    return cost + vehicle.per_crew * crew


@inline
def peak_load(arrays: Arrays, links: Links, jobs: Array, dimension: int) -> float:
    """The most that is on board on any leg."""
    load = 0.0
    for position in range(len(jobs)):
        load += arrays.loads[jobs[position], dimension]
    peak = load
    for position in range(len(jobs)):
        job = arrays.jobs[jobs[position]]
        load += links.pickups[jobs[position], dimension] - arrays.loads[jobs[position], dimension]
        for index in range(job.first_tie, job.end_tie):
            tie = links.ties[index]
            load += links.loads[tie.link, dimension] * (1 if tie.is_first else -1)
        peak = larger(peak, load)
    return peak


@inline
def has_room(arrays: Arrays, links: Links, route: int, jobs: Array) -> bool:
    """Whether what is taken on along the way keeps within the capacity on every leg."""
    for dimension in range(arrays.loads.shape[1] if links.has_cargo else 0):
        if peak_load(arrays, links, jobs, dimension) > arrays.capacities[route, dimension] + TOLERANCE:
            return False
    return True


@inline
def balance_cost(firm: Firm, vehicle: Record, weight: float) -> float:
    return firm.per_excess * larger(0.0, weight - vehicle.share)


@inline
def preferences_and_weight(arrays: Arrays, firm: Firm, vehicle: Record, jobs: Array) -> tuple[float, float]:
    """The price is infinite if there are too many jobs."""
    cost = weight = 0.0
    for position in range(len(jobs)):
        job = arrays.jobs[jobs[position]]
        cost += preference_cost(firm.terms, vehicle, job)
        weight += job.weight
    return cost if len(jobs) <= vehicle.max_jobs else math.inf, weight


@kernel
def sequence_cost(arrays: Arrays, route: int, jobs: Array, labels: Array, ready: Array, trace: bool) -> float:
    """The least cost of a vehicle doing these jobs in this order, or infinity. See `schedule_cost`."""
    vehicle = arrays.vehicles[route]
    if not len(jobs) and not vehicle.underway:
        return 0.0
    cost = standing_cost(arrays, route, jobs)
    if arrays.firm:
        preferences, weight = preferences_and_weight(arrays, arrays.firm, vehicle, jobs)
        cost += preferences + balance_cost(arrays.firm, vehicle, weight)
    if arrays.links:
        cost = cost if has_room(arrays, arrays.links, route, jobs) else math.inf
    if cost == math.inf:
        return cost
    return cost + schedule_cost(arrays, vehicle, jobs, labels, ready, trace)
