"""The routes of an engine's answer, timed around the times that the engine chose itself."""

import math
import numbers
from collections.abc import Collection, Mapping

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import WorkingClock
from fieldmodel.checker.facts import SLACK
from fieldmodel.checker.verdict import clock
from fieldmodel.engine import Outcome, Sequences
from fieldmodel.errors import InvalidPlanError
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldmodel.timing.pins import Pins, pinned
from fieldplan.plans.sequences import joint_fault, timed_routes


def routes_at_engine_times(
    problem: Problem, arrays: Arrays, sequences: Sequences, outcome: Outcome, engine: str
) -> dict[int, Route]:
    if outcome.times is None and outcome.departures is None:
        return timed_routes(problem, arrays, sequences, engine)
    served = {job for jobs in sequences.values() for job in jobs}
    try:
        times = _minutes(outcome.times, "times", "job", served)
        departures = _minutes(outcome.departures, "departures", "vehicle", range(len(arrays.vehicles)))
        pins = Pins(_instants(problem, times), _instants(problem, departures))
    except ValueError as error:
        raise InvalidPlanError(f"engine '{engine}' returned {error}") from None
    held = pinned(arrays, sequences, pins)
    for vehicle, jobs in sequences.items():
        if timing.route_cost(arrays, vehicle, jobs) < timing.route_cost(held, vehicle, jobs) == math.inf:
            worker = problem.workers[arrays.vehicles["worker"][vehicle]].id
            given = [f"leaving at {clock(departures[vehicle])}"] if vehicle in departures else []
            given += [f"{problem.jobs[job].id} at {clock(times[job])}" for job in jobs if job in times]
            raise InvalidPlanError(
                f"engine '{engine}' returned times that {worker} cannot keep: {', '.join(given)}"
            )
    if timing.settled(held, sequences) is None and timing.settled(arrays, sequences) is not None:
        raise InvalidPlanError(f"engine '{engine}' returned times that {joint_fault(held, sequences)}")
    return timed_routes(problem, held, sequences, engine)


def _minutes(given: object, name: str, key: str, rows: Collection[int]) -> dict[int, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ValueError(f"{name} as {type(given).__name__}, not as a dict from {key}s to minutes")
    for row, minute in given.items():
        if not isinstance(row, numbers.Integral) or row not in rows:
            raise ValueError(f"{name} with {row!r}, which is no {key} of its routes")
        if isinstance(minute, bool) or not isinstance(minute, numbers.Real) or not math.isfinite(minute):
            raise ValueError(f"{name} with {minute!r} for {key} {row}, which is no number of minutes")
    return {int(row): float(minute) for row, minute in given.items()}


def _instants(problem: Problem, minutes: dict[int, float]) -> dict[int, float]:
    working, instants = WorkingClock(problem.periods), {}
    for row, minute in minutes.items():
        if working.at_or_after(minute - SLACK) > working.at_or_before(minute + SLACK):
            raise ValueError(f"the time {clock(minute)}, which lies outside the working periods")
        before, after = working.at_or_before(minute), working.at_or_after(minute)
        # A minute that rounding has put just into a night belongs to the period beside it.
        instants[row] = before if working.at_or_after(minute - SLACK) <= before else after
    return instants
