"""Workers as VROOM's vehicles: one for each shift, with breaks for the times at which it stands still."""

import math
from itertools import pairwise
from typing import NamedTuple

from fieldmodel.checker.facts import absences_of, breaks_of, with_overtime
from fieldmodel.problem import Interval, Problem, Worker
from instances.vroom.breaks import Rest
from instances.vroom.units import whole_seconds, window


class Van(NamedTuple):
    """One of VROOM's vehicles: a shift of one of a worker's copies."""

    worker: Worker
    shift: Interval


def fleet(problem: Problem) -> list[Van]:
    most = max(1, len(problem.jobs))
    return [
        Van(w, shift) for w in problem.workers for shift in hours_of(w) for _ in range(min(w.count, most))
    ]


def hours_of(worker: Worker) -> list[Interval]:
    """The shifts with their overtime, up to any absence that never ends."""
    gone = next((start for start, end in absences_of(worker) if end == math.inf), math.inf)
    spans = (with_overtime(worker, shift) for shift in range(len(worker.shifts)))
    return [
        (begins, None if min(ends, gone) == math.inf else min(ends, gone))
        for begins, ends in spans
        if begins <= gone
    ]


def shift_breaks(worker: Worker, shift: Interval) -> list[Rest]:
    """The breaks that some route in this shift may have to take. An absence is a break at a fixed time."""
    start, end = window(shift)
    rests = [Rest(*window(one.window), whole_seconds(one.duration)) for one in breaks_of(worker)]
    for leaves, returns in absences_in(worker, shift):
        opens, closes = window((leaves, leaves))
        length = whole_seconds(returns) - closes
        rests += [Rest(opens, closes, length)] if length > 0 else []
    rests.sort(key=lambda rest: rest[:2])
    # Windows that touch in the middle of a second would overlap, once they are rounded outward.
    for index, (first, second) in enumerate(pairwise(rests)):
        rests[index] = first._replace(closes=min(first.closes, second.opens))
    return [rest for rest in rests if rest.opens + rest.length > start and rest.closes < end]


def absences_in(worker: Worker, shift: Interval) -> list[tuple[float, float]]:
    begins, ends = shift[0], math.inf if shift[1] is None else shift[1]
    clipped = ((max(begins, leaves), min(ends, returns)) for leaves, returns in absences_of(worker))
    return [(leaves, returns) for leaves, returns in clipped if leaves < returns]
