"""Keeping what links can be kept, when some routes of an edited plan are timed afresh."""

from collections.abc import Mapping

from fieldmodel import timing
from fieldmodel.arrays import ANY, Array, Arrays
from fieldmodel.arrays.clock import NEVER, WorkingClock
from fieldmodel.arrays.terms import stop_minutes
from fieldmodel.checker.links import visits_of
from fieldmodel.engine import Sequences
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Problem
from fieldmodel.timing.coupling import shared_out
from fieldmodel.timing.links.earliest import earliest_starts

ROUNDING = 5e-4
"""By which a time that was read from a file may be off."""


def with_gaps_kept(problem: Problem, arrays: Arrays, routes: Sequences, given: list[Route]) -> Arrays | None:
    """`timing.settled` beside routes that have their times. A link that cannot hold is for the checker."""
    if not arrays.links:
        return timing.settled(arrays, routes)
    rows, jobs = arrays.links.rows.copy(), arrays.jobs.copy()
    rows["needs_first"] = rows["needs_second"] = rows["carries"] = False
    rows["worker"], arrays = ANY, arrays._replace(jobs=jobs, links=arrays.links._replace(rows=rows))
    stops = {name: visit.stop for name, visit in visits_of(given).items()}
    _hold_to_given(problem, arrays, rows, routes, stops)
    if (settled := timing.settled(arrays, routes)) is not None:
        return settled
    jobs["held_by"] += ROUNDING
    while (settled := timing.settled(arrays, routes)) is None:
        loose, held_by, stuck = earliest_starts(arrays, routes)
        loose.jobs["held_by"] = held_by
        unfit = (own for own in routes if timing.route_cost(loose, own, routes[own]) == float("inf"))
        suspects = routes.get(stuck if stuck >= 0 else next(unfit, -1), [])
        if not any(
            _let_go(jobs, rows, job)
            for job in sorted(suspects, key=lambda job: -loose.jobs["held_from"][job])
        ):
            return shared_out(arrays, routes)
    return settled


def _hold_to_given(
    problem: Problem, arrays: Arrays, rows: Array, routes: Sequences, stops: Mapping[str, Stop]
) -> None:
    clock, jobs, minutes = WorkingClock(problem.periods), arrays.jobs, dict[int, float]()
    for vehicle, own in routes.items():
        minutes |= dict(zip(own, stop_minutes(arrays, arrays.vehicles[vehicle], jobs[own]), strict=True))
    for link, row in zip(problem.links, rows, strict=True):
        if row["timed"] and link.first in stops and row["second"] in minutes:
            job, anchor = row["second"], stops[link.first].end if row["from_end"] else stops[link.first].start
            opens, closes = anchor + row["least"], anchor + row["most"]
        elif row["timed"] and link.second in stops and row["first"] in minutes:
            job, anchor = row["first"], stops[link.second].start - minutes[row["first"]] * row["from_end"]
            opens, closes = anchor - row["most"], anchor - row["least"]
        else:
            continue
        latest = min(jobs["held_by"][job], clock.at_or_before(closes))
        jobs["held_from"][job] = max(jobs["held_from"][job], clock.at_or_after(opens))
        jobs["held_by"][job] = latest


def _let_go(jobs: Array, rows: Array, job: int) -> bool:
    """Free the job's start from its links, and say whether it had any."""
    own = rows["timed"] & ((rows["first"] == job) | (rows["second"] == job))
    rows["timed"][own], jobs["held_from"][job], jobs["held_by"][job] = False, 0, NEVER
    return bool(own.any())
