"""Lateness in labels: what it costs to leave later than a label's first departure.

A label's `cost` holds the lateness that no departure avoids. Beyond that, each job with a price adds a knot:
every minute by which the departure passes its `knee` costs its `slope`. So the cost is convex in the
departure. A label holds the knot of its last job and `previous` leads to the one before, while `knot` is the
label at which its own chain begins. Leaving at `d`, the worst lateness is `max(worst, d - on_time_by)`.
"""

import math

from fieldmodel.arrays import Array, Firm, Record
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller


@inline
def note_lateness(label: Record, new: Record, job: Record, done_by: float, timed: bool) -> None:
    """Carry a label's lateness over to the next, whose job is on time if it is finished by `done_by`."""
    late = larger(0.0, new.ready - done_by)
    new.cost += job.per_late_minute * late
    new.worst = larger(label.worst, late)
    new.on_time_by = smaller(label.on_time_by, done_by - new.busy)
    new.knee, new.previous = done_by + late - new.busy, label.knot
    new.slope = job.per_late_minute if timed else 0.0


@inner
def is_no_later(firm: Firm, vehicle: Record, labels: Array, one: Record, other: Record, timed: bool) -> bool:
    """Whether `one` costs no more, and has no worse lateness, at each departure of `other`."""
    last = other.leave_by
    if firm.per_worst_minute > 0 or vehicle.per_minute_above > 0:
        harmless = larger(other.worst, vehicle.late_level)
        if one.worst > harmless:
            return False
        if timed and one.on_time_by < other.on_time_by and last - one.on_time_by > harmless:
            return False
    lead = other.cost - one.cost + 1e-9
    # Both have the same jobs, so their chains pair up, and end at the same knot.
    while True:
        lead -= one.slope * larger(0.0, smaller(last, other.knee) - one.knee)
        if lead < 0 or one.previous == other.previous:
            return lead >= 0
        one, other = labels[one.previous], labels[other.previous]


@inline
def slope_after(labels: Array, knot: int, departure: float) -> tuple[float, float]:
    """What each minute of a later departure costs in lateness, and up to which departure."""
    slope, until = 0.0, math.inf
    while knot >= 0:
        label = labels[knot]
        if label.knee <= departure:
            slope += label.slope
        else:
            until = smaller(until, label.knee)
        knot = label.previous
    return slope, until


@inline
def delay_cost(labels: Array, knot: int, departure: float) -> float:
    """The lateness that this departure adds to a label's cost."""
    cost = 0.0
    while knot >= 0:
        cost += labels[knot].slope * larger(0.0, departure - labels[knot].knee)
        knot = labels[knot].previous
    return cost


@inner
def cheapest_departure(labels: Array, knot: int, first: float, last: float, wage: float) -> float:
    """The latest of the departures at which wages and lateness together cost least."""
    while first < last:
        slope, until = slope_after(labels, knot, first)
        if slope > wage + 1e-12:
            return first
        first = until
    return last
