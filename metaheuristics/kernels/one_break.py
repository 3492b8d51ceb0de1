"""The exact timing of the commonest route, without labels: one period, and at most one break.

The break is tried on each leg in turn, between the sums before it and after it. That also tells by how much
a route misses its break, which lets a relaxed search go through such routes.
"""

import math

from fieldmodel.arrays import Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline
from fieldmodel.timing.driving import larger, smaller
from metaheuristics.kernels.routes import NOWHERE, excess
from metaheuristics.kernels.windows import earliest_start

Rest = tuple[float, float, float, float]
"""A break's `open`, `close`, `duration` and `waived_from`."""
NO_LEG = -1


@inline
def has_one_break(arrays: Arrays, vehicle: Record) -> bool:
    """At most. The firms' rules must be left to the labels too."""
    return len(arrays.periods) == 1 and vehicle.end_break <= vehicle.first_break + 1


@inline
def _rest(arrays: Arrays, vehicle: Record) -> Rest:
    if vehicle.end_break == vehicle.first_break:
        return 0.0, -NEVER, 0.0, -NEVER
    rest = arrays.breaks[vehicle.first_break]
    return rest.open, rest.close, rest.duration, rest.waived_from


@inline
def _is_over_by(
    arrays: Arrays, vehicle: Record, row: Array, plan: tuple[int, int, float], end: float
) -> bool:
    """Whether a route of so many jobs, with its break on this leg and this departure, ends by then."""
    (size, leg, now), (opens, closes, duration, _) = plan, _rest(arrays, vehicle)
    for position in range(size + 1):
        if position == leg:
            if now > closes + TOLERANCE:
                return False
            now = larger(now + row[position].minutes, opens) + duration
        else:
            now += row[position].minutes
        if position < size:
            job = arrays.jobs[row[position + 1].job]
            now = earliest_start(arrays, job, job.work * vehicle.pace, now) + job.work * vehicle.pace
    return now <= end + TOLERANCE / 100


@inline
def time_with_one_break(
    arrays: Arrays, vehicle: Record, row: Array, size: int, strict: bool
) -> tuple[float, float]:
    """The time warp that the break adds, and the least paid time; that is negative if only labels can tell.

    The sums after each visit must be up to date. If `strict`, each visit's `ready` then allows for the break.
    """
    opens, closes, duration, waived_from = _rest(arrays, vehicle)
    ready, busy, leave_by = vehicle.earliest, 0.0, vehicle.leave_by  # of a worker who has not rested
    rested = larger(ready, waived_from) if waived_from <= leave_by + TOLERANCE else math.inf
    warp, paid, leg, finish, has_choices = math.inf, math.inf, NO_LEG, 0.0, False
    for position in range(size + 1):
        minutes, after = row[position].minutes, row[position + 1]
        rested += minutes
        if ready <= closes + TOLERANCE and after.job != NOWHERE:
            arrival = larger(ready + minutes, opens) + duration
            rested = smaller(rested, arrival)
            late = excess(arrival, after.latest) - excess(ready + minutes, after.latest)
            own_paid = own_finish = 0.0
            if vehicle.timed and late <= warp:
                there = busy + minutes + duration
                own_finish = larger(
                    smaller(arrival, after.latest + TOLERANCE) + after.busy_after, after.finish
                )
                leaves = smaller(smaller(leave_by, closes - busy), after.latest - there)
                own_paid = larger(there + after.busy_after, own_finish - leaves)
            if late < warp or (late == warp and own_paid < paid):
                warp, paid, leg, finish = late, own_paid, position, own_finish
        ready, busy = ready + minutes, busy + minutes
        if position < size:
            job = arrays.jobs[after.job]
            work, has_choices = job.work * vehicle.pace, has_choices or job.end_window > job.first_window + 1
            ready = smaller(earliest_start(arrays, job, work, ready), job.latest + TOLERANCE) + work
            leave_by, busy = smaller(leave_by, job.latest - busy), busy + work
            rested = earliest_start(arrays, job, work, rested) + work if rested < NEVER else rested
            if strict:
                after.ready = ready if ready <= closes + TOLERANCE else rested
    # Without the break, a route is over by the close of its window, or leaves late enough.
    leaves, leave_by = finish - paid, smaller(leave_by, vehicle.latest - busy)
    late, own_paid = excess(ready, closes), larger(busy, ready - smaller(leave_by, closes - busy))
    if late < warp or (late == warp and own_paid < paid):
        warp, paid, leg, leaves = late, own_paid, NO_LEG, ready - own_paid
    late = excess(waived_from, smaller(vehicle.leave_by, row[1].latest - row[0].minutes))
    own_paid = larger(busy, ready - leave_by)
    if late < warp or (late == warp and own_paid < paid):
        warp, paid, leg, leaves = late, own_paid, NO_LEG, larger(ready - own_paid, waived_from)
    if not vehicle.timed:
        return warp, 0.0
    # The sums take a job's windows for one, so their paid time holds only if the route can keep to it.
    if has_choices and not warp:
        if not _is_over_by(arrays, vehicle, row, (size, leg, leaves), smaller(leaves + paid, vehicle.latest)):
            return warp, -1.0
    return warp, paid
