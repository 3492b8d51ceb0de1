"""What a round changes in a problem with links, since OR-Tools inserts one job at a time and by distance."""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Sequences
from fieldmodel.insertion.linked.holds import working_time
from fieldmodel.subproblems import vehicle_of
from fieldmodel.timing import held
from fieldmodel.timing.one_route import timetable
from fieldmodel.timing.stops import beginnings
from routing.model.units import ticks_per_minute
from routing.rounds import tuning


def with_groups_resting(
    arrays: Arrays, routes: Sequences, failures: Array, draw: np.random.Generator
) -> Arrays:
    """Some jobs that need each other sit this round out.

    Half of a group that never fits would be in the way of other jobs, and no single move outsources a group.
    """
    assert arrays.links
    links, served = arrays.links.rows, vehicle_of(arrays, routes) >= 0
    jobs = np.unique(links["second"][links["needs_first"] & ~links["carries"]])
    chances = np.minimum(tuning.MOST_RESTING, tuning.RESTING_PER_FAILURE * failures[jobs])
    resting = jobs[~served[jobs] & (draw.random(len(jobs)) < chances)]
    optional = jobs[served[jobs] & ~arrays.jobs["must"][jobs]]
    allowed = arrays.allowed.copy()
    allowed[resting] = False
    if len(optional) and draw.random() < tuning.OUTSOURCING_SHARE:
        allowed[draw.choice(optional)] = False
    return arrays._replace(allowed=allowed)


def with_deadlines(arrays: Arrays, routes: Sequences, leg: float, draw: np.random.Generator) -> Arrays:
    """Each job may be only a little later than it is now, which insertion heeds where it ignores a price."""
    assert arrays.firm
    if not arrays.firm.has_lateness or (timed := held(arrays, routes, quick=True)) is None:
        return arrays
    jobs, starts = arrays.jobs.copy(), np.full(len(arrays.jobs), NEVER)
    for vehicle, own in routes.items():
        if table := timetable(timed, vehicle, own):
            times = zip(table.steps, beginnings(table.steps, table.departure), strict=True)
            starts[own] = [begins for step, begins in times if step.job is not None]
    rates = jobs["per_late_minute"] + arrays.firm.per_worst_minute / len(jobs)
    rows = np.flatnonzero((jobs["due"] < NEVER) & (rates > 0))
    more = leg / rates[rows] * draw.choice(tuning.LATER_BY) * draw.exponential(size=len(rows))
    deadlines = np.maximum(starts[rows], working_time(arrays, jobs["due"][rows] + more))
    jobs["held_by"][rows] = np.minimum(jobs["held_by"][rows], deadlines)
    return arrays._replace(jobs=jobs)


def with_room_for_rounding(arrays: Arrays, routes: Sequences) -> Arrays:
    """The model rounds each drive up, and must still admit a job at the last instant to which it is held."""
    jobs, longest = arrays.jobs.copy(), max(map(len, routes.values()), default=0)
    jobs["held_by"] += (longest + 2) / ticks_per_minute(arrays)
    return arrays._replace(jobs=jobs)
