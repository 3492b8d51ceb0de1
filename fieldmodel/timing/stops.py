"""From a route's best labels to its stops, in the user's minutes."""

import bisect
from collections.abc import Iterator
from typing import NamedTuple

from fieldmodel.arrays.clock import NIGHT, TOLERANCE, WorkingClock
from fieldmodel.plan import Stop
from fieldmodel.problem import Problem
from fieldmodel.timing.labels import END, NIGHT_STOP, REST, START, WORK

KINDS = {START: "start", WORK: "job", REST: "break", NIGHT_STOP: "night", END: "end"}
ABSENCE = END + 1
"""A rest for which no stop is listed."""


class Step(NamedTuple):
    """A label of the route's best timing, with the job done there, the drive to it and its duration."""

    activity: int
    day: int
    place: int
    opens: float
    job: int | None
    minutes: float
    duration: float


def beginnings(steps: list[Step], departure: float) -> Iterator[float]:
    """Walk the route from its departure."""
    now = drive_from = departure
    for step in steps:
        if step.activity in (REST, ABSENCE):
            begins = max(now, step.opens)
            drive_from += step.duration
        else:
            begins = now if step.activity == START else max(now, step.opens, drive_from + step.minutes)
            drive_from = begins + step.duration
        now = begins + step.duration
        yield begins


def list_stops(problem: Problem, steps: list[Step], departure: float) -> list[Stop]:
    clock = WorkingClock(problem.periods)
    anywhere = problem.overnight == "anywhere"
    stops: list[Stop] = []
    day = steps[0].day
    if anywhere:
        # Leaving as a period closes is leaving when the next one opens.
        latest = steps[1].day if steps[1].activity != END else day
        day = max(day, min(latest, bisect.bisect_right(clock.closes, departure + TOLERANCE)))
    for step, begins in zip(steps, beginnings(steps, departure), strict=True):
        activity, now = step.activity, begins + step.duration
        place = None if activity == REST else problem.places[step.place].id
        reached = max(day, step.day)
        if activity == END and anywhere:
            reached = max(day, min(bisect.bisect_left(clock.closes, now - NIGHT), len(clock.closes) - 1))
        for gap in range(day, reached):
            bed = place if activity == NIGHT_STOP else None
            stops.append(Stop(kind="night", place=bed, start=clock.ends[gap], end=clock.starts[gap + 1]))
        day = reached
        if activity not in (NIGHT_STOP, ABSENCE):
            start = clock.minute(begins, day)
            job = None if step.job is None else problem.jobs[step.job].id
            times = {"start": round(start, 6), "end": round(start + step.duration, 6)}
            stops.append(Stop.model_validate({"kind": KINDS[activity], "job": job, "place": place, **times}))
    return stops
