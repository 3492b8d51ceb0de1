"""The end of a route under the firms' rules: caps, overtime, nights and the cheapest departure.

An ending is a label that has driven home. It stands for the departures from `leave_from` to `leave_by`,
each of which is paid until `ready`. Its `cost` is all but wages and the lateness that the departure adds.
"""

from fieldmodel.arrays import Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER, NIGHT, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, leg_km, smaller
from fieldmodel.timing.labels import END
from fieldmodel.timing.lateness import cheapest_departure, delay_cost


@inline
def within_caps(
    arrays: Arrays, vehicle: Record, label: Record, new: Record, destination: int, minutes: float
) -> bool:
    """Add a leg to the label's distance and driving, as those of the new one."""
    new.km, new.driven = label.km, label.driven
    if vehicle.max_km < NEVER:
        new.km += leg_km(arrays, 0, vehicle, label.place, destination, minutes)
    if vehicle.max_driving < NEVER:
        new.driven += minutes
    return new.km <= vehicle.max_km + TOLERANCE and new.driven <= vehicle.max_driving + TOLERANCE


@inline
def period_of(arrays: Arrays, instant: float) -> int:
    """The first that has not closed by this instant, or else the last."""
    day = 0
    while day + 1 < len(arrays.periods) and arrays.periods[day].close < instant:
        day += 1
    return day


@inline
def overtime_cost(vehicle: Record, ends: float) -> float:
    return vehicle.per_overtime_minute * larger(0.0, ends - vehicle.overtime_from)


@inline
def level_cost(vehicle: Record, worst: float) -> float:
    return vehicle.per_minute_above * larger(0.0, worst - vehicle.late_level)


@inline
def worst_lateness(ending: Record, departure: float) -> float:
    return larger(ending.worst, departure - ending.on_time_by)


@inline
def ending_cost(vehicle: Record, labels: Array, ending: Record, departure: float) -> float:
    """Without the price of the worst lateness."""
    wages = vehicle.per_paid_minute * (ending.ready - departure)
    return ending.cost + wages + delay_cost(labels, ending.knot, departure)


@inline
def least_paid(labels: Array) -> float:
    """After a timing, the least paid time that the route could do with, whatever the cost."""
    return labels[len(labels) - 1].drive_from


@inner
def offer_ending(arrays: Arrays, vehicle: Record, labels: Array, index: int, timed: bool) -> None:
    """Complete the label that has just driven home, and keep its cheapest timing if that is the best.

    The `previous` of the best, and then of each ending, lists the endings.
    """
    ending, best = labels[index], labels[len(labels) - 1]
    ending.leave_by = ending.ready - ending.busy if timed else ending.leave_from
    ending.leave_from = smaller(ending.leave_by, larger(ending.leave_from, ending.ready - vehicle.max_paid))
    ending.cost += overtime_cost(vehicle, ending.ready)
    if vehicle.per_night > 0:  # the departure was credited with the nights before it
        ending.cost += vehicle.per_night * max(ending.day, period_of(arrays, ending.ready - NIGHT))
    wage, first, last = vehicle.per_paid_minute, ending.leave_from, ending.leave_by
    departure = cheapest_departure(labels, ending.knot, first, last, wage)
    knee = larger(first, ending.on_time_by + larger(ending.worst, vehicle.late_level))
    if vehicle.per_minute_above > 0 and departure > knee:
        departure = cheapest_departure(labels, ending.knot, knee, departure, wage - vehicle.per_minute_above)
    worst, paid = worst_lateness(ending, departure), ending.ready - departure
    cost = ending_cost(vehicle, labels, ending, departure) + level_cost(vehicle, worst)
    ending.activity, ending.alive, ending.previous, best.previous = END, False, best.previous, index
    best.drive_from = smaller(best.drive_from, ending.busy)
    if cost < best.cost - 1e-9 or (cost <= best.cost + 1e-9 and paid < best.busy - TOLERANCE):
        best.busy, best.ready, best.leave_by, best.cost, best.worst = (
            paid,
            ending.ready,
            departure,
            cost,
            worst,
        )
        best.opens, best.day, best.place, best.parent = 0.0, ending.day, ending.place, ending.parent
        best.activity = END
