"""When work can begin, given a job's windows and the periods."""

import math

from fieldmodel.arrays import Arrays, Record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller


@inline
def _closing(arrays: Arrays, window: Record, work: float) -> float:
    return smaller(window.close, window.finish_by - work) if arrays.firm else window.close


@inline
def last_chance(arrays: Arrays, job: Record, work: float) -> float:
    """The last time at which the job's windows let so much work begin."""
    return smaller(job.latest, job.finish_by - work) if arrays.firm else job.latest


@inner
def _first_opening(arrays: Arrays, job: Record, work: float, arrival: float) -> float:
    windows, periods = arrays.windows, arrays.periods
    for window in range(job.first_window, job.end_window):
        for day in range(len(periods)):
            begins = larger(arrival, larger(windows[window].open, periods[day].open))
            if begins > _closing(arrays, windows[window], work) + TOLERANCE:
                break
            if begins + work <= periods[day].close + TOLERANCE:
                return begins
    return math.inf


@inner
def _last_opening(arrays: Arrays, job: Record, work: float, deadline: float) -> float:
    windows, periods = arrays.windows, arrays.periods
    for window in range(int(job.end_window) - 1, int(job.first_window) - 1, -1):
        for day in range(len(periods) - 1, -1, -1):
            begins = smaller(
                deadline, smaller(_closing(arrays, windows[window], work), periods[day].close - work)
            )
            if begins < windows[window].open - TOLERANCE:
                break
            if begins >= periods[day].open - TOLERANCE:
                return begins
    return -math.inf


@inline
def earliest_start(arrays: Arrays, job: Record, work: float, arrival: float) -> float:
    """The first time from the arrival on at which work can begin. Above `job.latest` if there is none."""
    if arrays.calendar:
        if arrays.links:
            arrival = larger(arrival, job.held_from)
        return _first_opening(arrays, job, work, arrival)
    return larger(arrival, job.earliest)


@inline
def latest_start(arrays: Arrays, job: Record, work: float, deadline: float) -> float:
    """The last time up to the deadline at which work can begin."""
    if arrays.calendar:
        return _last_opening(arrays, job, work, deadline)
    return smaller(deadline, last_chance(arrays, job, work))
