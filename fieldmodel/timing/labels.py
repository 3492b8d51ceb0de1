"""Labels: the ways in which a route can have been timed so far.

A label stands for a range of departures. Leaving at any `d <= leave_by`, the worker is free again at
`max(d + busy, ready)`. Each choice of window, break position, period or waypoint gives another label, and
those that cannot lead to a better route are dropped.
"""

import numpy as np

from fieldmodel.arrays import Array, Arrays, Record, extended, record
from fieldmodel.compiler import inline
from fieldmodel.timing.lateness import is_no_later

START, WORK, REST, NIGHT_STOP, END = range(5)

LABEL = record(
    busy="f8",
    ready="f8",
    leave_by="f8",
    drive_from="f8",  # the earliest arrival is this plus the leg, since a drive goes on around breaks
    cost="f8",  # of the legs driven
    opens="f8",  # of the window chosen for its activity
    next_break="u4",
    day="u4",  # the period of its activity
    place="u4",
    parent="i4",
    activity="u1",
    alive="?",
)
FIRM_LABEL = extended(
    LABEL,
    leave_from="f8",  # the first of its departures
    km="f8",  # this and the minutes driven are only counted under a cap
    driven="f8",
    worst="f8",  # the next six are those of `lateness`
    on_time_by="f8",
    knee="f8",
    slope="f8",
    previous="i4",
    knot="i4",
)
LABELS_PER_JOB = 16
"""Where lateness has a price, each job's labels are kept to the end of the route."""
POOL_SIZE = 2048
"""Labels enough for one leg of any ordinary route. Beyond them, further ways to time it go untried."""


def label_pool(arrays: Arrays, size: int) -> Array:
    return np.zeros(size, FIRM_LABEL if arrays.firm else LABEL)


def pool_size(arrays: Arrays, jobs: int) -> int:
    """Labels enough to cost a route of so many jobs."""
    return POOL_SIZE + (LABELS_PER_JOB * jobs if arrays.firm and arrays.firm.has_lateness else 0)


@inline
def dominates(
    arrays: Arrays, vehicle: Record, labels: Array, one: Record, other: Record, timed: bool
) -> bool:
    plainly = (
        one.ready <= other.ready
        and one.cost <= other.cost
        and one.next_break >= other.next_break
        and one.place == other.place
        and one.day <= other.day
        and (not timed or (one.leave_by >= other.leave_by and one.busy <= other.busy))
    )
    if arrays.firm:
        if not (plainly and one.km <= other.km and one.driven <= other.driven):
            return False
        return not arrays.firm.has_lateness or is_no_later(arrays.firm, vehicle, labels, one, other, timed)
    return plainly


@inline
def keep_undominated(
    arrays: Arrays, vehicle: Record, labels: Array, first: int, new: int, timed: bool
) -> bool:
    """Compare a new label with those of its kind from `first` on, and say whether it survives."""
    label = labels[new]
    for index in range(first, new):
        other = labels[index]
        # Night labels of later days descend from those of earlier ones, so only a day's own compete.
        rival = other.activity == label.activity and (label.activity == WORK or other.day == label.day)
        if other.alive and rival:
            if dominates(arrays, vehicle, labels, other, label, timed):
                return False
            if dominates(arrays, vehicle, labels, label, other, timed):
                other.alive = False
    return True
