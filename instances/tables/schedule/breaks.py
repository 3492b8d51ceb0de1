"""A worker's breaks on each day: by a window for their start, by their hours, or by their length alone."""

from typing import Any

from fieldmodel.problem import Interval
from instances.tables.cells.times import DAY, NOON, ShortHour
from instances.tables.rows.draft import UNSAID, Draft
from instances.tables.schedule.calendar import Calendar, Timed, end_of, meets

LEEWAY = 60
"""A break that is given only by its length may start this much before or after it would lie in mid-shift."""
_USUAL_DAY = (8 * 60, 17 * 60)
"""Stands in for a shift that has no end, or that lasts several days."""


def breaks_of(
    worker: Draft, calendar: Calendar, days: list[int], periods: list[Interval], longest: float
) -> list[dict[str, Any]]:
    given = worker.spans.get("breaks", [])
    shifts = sorted(worker.data["shifts"], key=lambda shift: shift[0])
    found: dict[tuple[Interval, float], None] = {}
    for timed in calendar.timed(
        worker, [typed for typed in given if typed.span is not UNSAID], "breaks", longest
    ):
        if fixed := _with_length(worker, timed, calendar):
            turns = turns_of(fixed[0], calendar, days, shifts, periods)
            found |= {(window, fixed[1]): None for window in turns}
    lengths: dict[int | None, list[Timed]] = {}
    for timed in calendar.timed(worker, [typed for typed in given if typed.span is UNSAID], "breaks", 0):
        lengths.setdefault(None if timed.typed.date is None else int(timed.start // DAY), []).append(timed)
    for day, (start, end) in _stretches(shifts, days, periods).items() if lengths else ():
        undated = [
            t for t in lengths.get(None, ()) if calendar.weekday(day) in (t.typed.weekdays or range(7))
        ]
        own = lengths.get(day) or undated
        # Two rows for one day may both give the worker's usual lunch.
        durations = [t.typed.duration or 0 for t in own if t.typed.row is own[0].typed.row]
        for number, duration in enumerate(durations, 1):
            share = (end - start) / (len(durations) + 1)
            middle, leeway = start + number * share - duration / 2, min(LEEWAY, share / 2)
            if sum(durations) < end - start:
                found[
                    (round(max(start, middle - leeway)), round(min(end - duration, middle + leeway))),
                    duration,
                ] = None
    return [
        {"duration": duration, "window": window} for window, duration in sorted(found, key=lambda f: f[0][0])
    ]


def _with_length(worker: Draft, timed: Timed, calendar: Calendar) -> tuple[Timed, float] | None:
    """A break from 12:00 to 12:30 starts at 12:00 and takes 30 minutes."""
    duration, (start, end) = timed.typed.duration, timed.typed.span
    length = None if timed.end is None or start is None or end is None else timed.end - timed.start
    if timed.typed.role == "hours" and duration is not None and end is None:
        return timed._replace(end=timed.start), duration
    if timed.typed.role == "hours" and length and duration in (None, length):
        return timed._replace(end=timed.start), length
    if duration is None and not (length == 0 and start is not end):
        calendar.fail(
            worker, timed.typed, "is not a break; write it like 30 @ 11:30-13:30, 12:00-12:30 or 30"
        )
    return None if duration is None else (timed, duration)


def turns_of(
    timed: Timed, calendar: Calendar, days: list[int], shifts: list[Interval], periods: list[Interval]
) -> list[Interval]:
    """A lunch at 1 is in the afternoon, and that of a night shift on the day after the shift's date."""
    start = timed.typed.span.start
    is_on_day = (timed.typed.date is not None or timed.typed.weekdays) and not (start and start.day)
    delays = [0] + [NOON] * isinstance(start, ShortHour) + [DAY] * bool(is_on_day)
    for delay in delays if delays[1:] and shifts else ():
        later = timed._replace(
            start=timed.start + delay, end=None if timed.end is None else timed.end + delay
        )
        turns = [window for window, _ in calendar.repeat([later], days, shifts, periods)]
        if any(meets(window, shifts) for window in turns):
            return turns
    is_from_rota = timed.typed.row is not None and is_on_day
    return [] if is_from_rota and shifts else [w for w, _ in calendar.repeat([timed], days, shifts, periods)]


def _stretches(
    shifts: list[Interval], days: list[int], periods: list[Interval]
) -> dict[int, tuple[float, float]]:
    """For each day, the longest stretch of work that starts on it."""
    usual: list[Interval] = [(day * DAY + _USUAL_DAY[0], day * DAY + _USUAL_DAY[1]) for day in days]
    longest: dict[int, tuple[float, float]] = {}
    for shift in shifts or [(0, None)]:
        is_long = end_of(shift) - shift[0] > DAY
        for part in ([p for p in periods if p[1] is not None] or usual) if is_long else [shift]:
            start, end = max(shift[0], part[0]), min(end_of(shift), end_of(part))
            known = longest.get(int(start // DAY), (0, 0))
            if end - start > known[1] - known[0]:
                longest[int(start // DAY)] = start, end
    return longest
