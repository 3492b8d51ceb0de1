"""The windows that a customer may be offered."""

import itertools
import math
import numbers
from collections.abc import Iterator
from typing import Any

from fieldmodel.checker.facts import span, with_overtime
from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Job, Problem
from fieldplan.dispatch.eligibility import Workforce
from fieldplan.imports import import_own
from fieldplan.wording import DAY

Span = tuple[float, float]
NARROWEST = 5
"""A smaller number is likely to be hours."""
MOST_SLOTS = 200
HALF_HOUR = 30


def read_width(given: Any) -> float | None:
    if given is None:
        return None
    try:
        if isinstance(given, str):
            given = import_own("instances.tables.cells").duration(given.strip())
        if (
            isinstance(given, bool)
            or not isinstance(given, numbers.Real)
            or not NARROWEST <= float(given) <= DAY
        ):
            raise ValueError(f"must be a width from {NARROWEST} minutes to a day, such as 90 or 2h")
    except ValueError as error:
        raise InputError([Mistake(str(error), where="window")]) from None
    return float(given)


def slots(problem: Problem, job: Job, width: float, now: float, planned_until: float) -> list[Span]:
    """Windows end to end, from when the job's own opens or the first qualified worker's day begins."""
    found: list[Span] = []
    for (begins, ends), (opens, closes) in itertools.product(
        _hours(problem, job), map(span, job.windows or [(0, None)])
    ):
        first = max(opens, begins // HALF_HOUR * HALF_HOUR)
        last = min(closes, ends)
        if last == math.inf:
            last = max(first, now, planned_until) + DAY
        if max(first, begins, now) <= last:
            turns = range(
                max(0, math.floor((min(now, last - 1e-6) - first) / width)),
                max(1, math.ceil((last - first) / width)),
            )
            found += [
                (first + turn * width, min(closes, first + (turn + 1) * width)) for turn in turns[:MOST_SLOTS]
            ]
    return sorted(set(found))[:MOST_SLOTS]


def _hours(problem: Problem, job: Job) -> Iterator[Span]:
    """When some qualified worker may be at work."""
    workforce = Workforce(problem)
    able = itertools.compress(workforce.workers, workforce.qualified(job))
    joined: list[Span] = []
    for begins, ends in sorted(
        {with_overtime(own, shift) for own in able for shift in range(len(own.shifts))}
    ):
        if joined and begins <= joined[-1][1]:
            begins, ends = joined[-1][0], max(ends, joined.pop()[1])
        joined.append((begins, ends))
    for (begins, ends), (opens, closes) in itertools.product(
        joined, map(span, problem.periods or [(0, None)])
    ):
        if max(begins, opens) <= min(ends, closes):
            yield max(begins, opens), min(ends, closes)
