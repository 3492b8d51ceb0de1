"""From a span as typed to its minutes after midnight of day one. A time without a day holds on each day."""

import bisect
import datetime
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.limits import MOST_ENTRIES, MOST_MINUTES, MOST_REPEATS
from fieldmodel.problem import Interval
from fieldmodel.wording import shown, too_many
from instances.tables import cells
from instances.tables.cells.times import DAY, NOON, Day, Moment, ShortHour
from instances.tables.columns import Column
from instances.tables.rows.draft import UNSAID, Draft, Typed

LONGEST_NIGHT_SHIFT = 16 * 60
LONGEST_NIGHT_WINDOW = 12 * 60
_HOURS = ("shifts", "periods", "opening_hours")
_LATEST_SHORT_END = {True: 10 * 60, False: 8 * 60}
"""For hours and for windows, the ends up to which the 5 of 8-5 is in the afternoon. 12:00-10:00 is a slip."""


class Timed(NamedTuple):
    start: float
    end: float | None
    daily: bool
    typed: Typed


Turn = tuple[Interval, Timed]


class Calendar:
    def __init__(self, day_one: datetime.date | None, mistakes: list[Mistake]) -> None:
        self.day_one, self.mistakes, self.repeats = day_one, mistakes, 0
        self._warned: set[tuple[str, str]] = set()

    def weekday(self, day: int) -> int:
        """Without a date, day one is a Monday."""
        return (day + (self.day_one.weekday() if self.day_one else 0)) % 7

    def warn_once(self, topic: str, draft: Draft, typed: Typed, message: str) -> None:
        """For a habit, the first row of a table stands for the others."""
        if (topic, draft.table.sheet.where) not in self._warned:
            self._warned.add((topic, draft.table.sheet.where))
            warn(*_about(draft, typed, message))

    def warn_once_at(self, topic: str, draft: Draft, column: Column, message: str) -> None:
        self.warn_once(topic, draft, Typed(UNSAID, (column,)), message)

    def fail(self, draft: Draft, typed: Typed, message: str) -> None:
        where, message = _about(draft, typed, message)
        if typed.columns and typed.columns[0].may_hold_remarks:
            (typed.row or draft).pass_over(typed.columns[0], message)
        else:
            self.mistakes.append(Mistake(message, where=where))

    def timed(self, draft: Draft, spans: Iterable[Typed], name: str, longest_night: float) -> list[Timed]:
        found = []
        for typed in spans:
            try:
                found.append(Timed(*self._minutes(draft, typed, name, longest_night), typed))
            except ValueError as error:
                self.fail(draft, typed, str(error))
        return found

    def repeat(self, spans: list[Timed], days: list[int], *within: Any) -> list[Turn]:
        """Each span, or its turn on each day. Over several days, only those that meet all of `within`."""
        found: list[Turn] = []
        ordered = (
            [sorted(spans, key=lambda span: span[0]) for spans in within if spans] if len(days) > 1 else []
        )
        for timed in spans:
            start, end, daily, typed = timed
            if not daily:
                found.append(((start, end), timed))
                continue
            self.repeats += len(days)
            if len(days) > MOST_ENTRIES:
                raise InputError(f"times without a date cannot hold on more than {MOST_ENTRIES:,} days")
            if self.repeats > MOST_REPEATS:
                raise InputError(too_many(self.repeats, "daily windows, shifts and breaks", MOST_REPEATS))
            end = DAY if end is None and (len(days) > 1 or typed.weekdays) else end
            for day in days:
                turn = day * DAY + start, None if end is None else day * DAY + end
                if typed.weekdays is None or self.weekday(day) in typed.weekdays:
                    if not ordered or all(meets(turn, spans) for spans in ordered):
                        found.append((turn, timed))
        if len(days) > 1 and any(span.daily for span in spans):
            found.sort(key=lambda turn: turn[0][0])
        return found

    def _minutes(
        self, draft: Draft, typed: Typed, name: str, longest: float
    ) -> tuple[float, float | None, bool]:
        (first, last), date = typed.span, typed.date
        is_hours, is_one_time = name in _HOURS, first is last
        if date is not None or typed.weekdays:
            # Bare minutes count from the midnight of the row's own day.
            first, last = (Moment(None, end.minute) if end and end.day == 0 else end for end in typed.span)
        day = next((d for d in (first and first.day, last and last.day, date) if d is not None), None)
        midnight = self.midnight(day)
        start = midnight + (first.minute or 0) if first else midnight if last and last.day is None else 0
        if first is None and date is not None:
            start = self.midnight(date)
        if last is None:
            within_date = date is not None and day is date
            return start, midnight + DAY if within_date else None, day is None
        end = midnight if last.day is None else self.midnight(last.day)
        end += DAY if last.minute is None else last.minute
        if is_hours and is_one_time and last.minute is not None:
            raise ValueError("needs a start and an end, like 08:00-17:00")
        if last.day is None and not is_one_time and end <= start:
            is_night = (
                end == midnight
                or (end == start and is_hours)
                or (end < start and end + DAY - start <= longest)
            )
            is_short = (
                isinstance(last, ShortHour) and start - midnight < NOON + 60 and (end < start or is_hours)
            )
            if is_short and end - midnight < _LATEST_SHORT_END[is_hours] and end + NOON > start:
                # Where it could run past midnight it does so, unless it is in a rota, which is kept by day.
                if not is_night or typed.row or typed.weekdays or typed.columns[0].field == "day":
                    return start, end + NOON, day is None
                self.warn_once(
                    "night",
                    draft,
                    typed,
                    "is read as running past midnight; write 14:00 or 2pm for the afternoon",
                )
            end += DAY * is_night
        if end < start:
            hint = "; use the 24-hour clock, and give dates if it does run past midnight"
            raise ValueError(f"is backwards: it ends before it starts{hint if last.day is None else ''}")
        if typed.role == "off" or name == "opening_hours":
            return start, end, day is None
        if start < 0 and self.day_one and isinstance(day, datetime.date):
            raise ValueError(f"lies before the start_date, {self.day_one}")
        if not 0 <= start <= end <= MOST_MINUTES:
            raise ValueError(f"is out of range: a time is between 0 and {MOST_MINUTES:,.0f} minutes")
        return start, end, day is None

    def midnight(self, day: Day | None) -> float:
        if isinstance(day, datetime.date):
            return (day - (self.day_one or day)).days * DAY
        return (day or 0) * DAY


def _about(draft: Draft, typed: Typed, message: str) -> tuple[str, str]:
    row = typed.row or draft
    given = " to ".join(shown(cells.text(row.cell(column))) for column in typed.columns)
    return row.where(typed.columns), f"{given} {message}"


def days_touched(spans: Iterable[Interval]) -> list[int]:
    """The days that the spans touch, or the first of them if they are too many to repeat anything on."""
    days: set[int] = set()
    for start, end in set(spans):
        if math.isfinite(start) and len(days) <= MOST_ENTRIES:
            first = int(start // DAY)
            last = first if end is None else max(first, math.ceil(end / DAY) - 1)
            days.update(range(first, min(last, first + MOST_ENTRIES) + 1))
    return sorted(days)


def meets(turn: Interval, spans: list[Interval]) -> bool:
    """Whether it overlaps any of these spans, which are in order."""
    before = bisect.bisect_right(spans, math.inf if turn[1] is None else turn[1], key=lambda span: span[0])
    return before > 0 and ((end := spans[before - 1][1]) is None or end >= turn[0])


def end_of(span: Interval) -> float:
    return math.inf if span[1] is None else span[1]
