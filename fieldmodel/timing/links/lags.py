"""What one link says of its jobs' times and vehicles, inside a kernel."""

from fieldmodel.arrays import ANY, SAME, Arrays, Record
from fieldmodel.arrays.clock import NEVER, NIGHT, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.endings import period_of

NUDGE = 1e-7
"""A job that a link would delay by fewer minutes stays, or rounding would push a pair round for ever."""


@inline
def is_linked(job: Record) -> bool:
    return job.end_tie > job.first_tie


@inline
def lag(link: Record, is_first: bool, own_stop: float, other_stop: float) -> float:
    """The least wall-clock minutes from the start of one of a link's jobs to that of the other.

    The stops are the jobs' lengths. From the second job the lag is negative, and about -NEVER if none holds.
    """
    if is_first:
        return link.least + (own_stop if link.from_end else 0.0)
    return -link.most - (other_stop if link.from_end else 0.0)


@inner
def _across_nights(arrays: Arrays, start: float, minutes: float, upwards: bool) -> float:
    if not arrays.firm:
        return start + minutes
    offsets, periods = arrays.firm.offsets, arrays.periods
    minute = start + offsets[period_of(arrays, start - NIGHT / 2)] + minutes
    for turn in range(len(periods)):
        day = turn if upwards else len(periods) - 1 - turn
        instant = minute - offsets[day]
        if instant <= periods[day].close + TOLERANCE if upwards else instant >= periods[day].open - TOLERANCE:
            return larger(periods[day].open, smaller(instant, periods[day].close))
    return 2 * NEVER if upwards else -1.0


@inline
def no_sooner(arrays: Arrays, start: float, minutes: float) -> float:
    """The first working instant that is at least so many wall-clock minutes after this one."""
    return start + minutes if len(arrays.periods) == 1 else _across_nights(arrays, start, minutes, True)


@inline
def no_later(arrays: Arrays, start: float, minutes: float) -> float:
    """The last working instant that is at least so many wall-clock minutes before this one."""
    if minutes < -NEVER / 2:
        return NEVER
    return start - minutes if len(arrays.periods) == 1 else _across_nights(arrays, start, -minutes, False)


@inline
def follows_from_order(link: Record, is_first: bool, comes_earlier: bool) -> bool:
    """Whether the lag from this job holds at any times, since it comes earlier on the other's route."""
    return is_first and comes_earlier and link.least == 0


@inline
def suits_workers(arrays: Arrays, link: Record, route: int, other: int) -> bool:
    if link.carries and route != other:
        return False
    if link.worker == ANY:
        return True
    same = route == other or 0 <= arrays.vehicles[route].person == arrays.vehicles[other].person
    return same == (link.worker == SAME)
