"""A plan's times, in whatever form a spreadsheet has left them, and how exactly each is known."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from fieldmodel.checker.facts import overhang, setup_minutes, work_minutes
from fieldmodel.problem import Problem
from fieldmodel.wording import shown
from fieldplan.plans.from_table.rows import Row
from fieldplan.wording import DAY
from instances.tables import cells
from instances.tables.cells.times import SERIALS, Clock, Moment
from instances.tables.sheets import Cell

COLUMNS = ("start", "end")
_EPOCH = datetime.date(1899, 12, 30)
"""A spreadsheet counts its dates from here."""
_MAC_DAYS = 1462
"""Workbooks in the 1904 date system count from so many days later."""
_NUMBER = re.compile(
    r"-?(?:\d{1,3}([., '’])(?:\d{3}\1)*\d{3}(?!\1)(?=[.,]\d)|\d{1,3}(?:[ '’]\d{3})+|\d*)(?:[.,](\d*))?"
)


class Time(NamedTuple):
    minute: float
    error: float = 0
    """The true time is within so many minutes of it."""


class Times:
    """Reads the times of one table. What a number or a date means is settled for all its cells together."""

    def __init__(self, rows: list[Row], problem: Problem | None, start_date: datetime.date | None) -> None:
        """The table's minutes count from its `start_date`, which need not be the problem's."""
        self.problem, self.start_date = problem, start_date
        typed = {_typed(row, column) for row in rows for column in COLUMNS} - {""}
        self.numbers = {cell: number for cell in typed if (number := _number(cell)) is not None}
        self.decimals = max(map(_decimals, self.numbers), default=0)
        self.day_one = self._serial_of_day_one(rows)
        self.exact_error = _rounding_error(
            {row.cells.get(f"{column}_minute", "") for row in rows for column in COLUMNS},
            _has_fractions(rows, problem),
        )
        self.minutes_error = _rounding_error(set(self.numbers), False) if self.decimals else 0
        texts = typed - self.numbers.keys()
        self.moments = _moments(texts, None)
        if any(isinstance(moment, str) for moment in self.moments.values()):
            readings = (_moments(texts, order) for order in ("dmy", "mdy"))
            self.moments = min(readings, key=lambda moments: self._misfit(rows, moments))
        self.names_days = any(not isinstance(m, str) and m.day is not None for m in self.moments.values())

    def read(self, row: Row, column: str) -> Time | None:
        """The exact minute, unless the clock time beside it has been changed. May raise ValueError."""
        cell = _typed(row, column)
        exact = _number(row.cells.get(f"{column}_minute", ""))
        known = None if exact is None else Time(exact, self.exact_error)
        if cell == "":
            return None if column in row.cells or f"{column}_time" in row.cells else known
        try:
            seen = self._from_number(cell, known) if cell in self.numbers else self._from_moment(cell, known)
        except ValueError:
            if known is None or self.problem is not None:
                raise
            return known  # A date means nothing without the problem's first day.
        if known is None or not seen.error:
            return seen
        if round(known.minute) == seen.minute:
            return known if known.error < seen.error else seen
        # Once both have been rounded they may be further apart, and a half may have gone either way.
        if (known.error or seen.error < 0.5) and abs(known.minute - seen.minute) <= known.error + seen.error:
            return known if known.error < seen.error else seen
        return seen

    def _from_moment(self, cell: Cell, known: Time | None) -> Time:
        moment = self.moments[cell]
        if isinstance(moment, str):
            raise ValueError(moment)
        if isinstance(moment.day, datetime.date) and self.start_date is None:
            raise ValueError(f"{shown(cells.text(cell))} has a date, but the problem has no start_date")
        minute = self._minute(moment)
        if known is not None and not self.names_days and self.start_date and minute < DAY:
            # The cells' format hides their dates.
            minute += round(known.minute) // DAY * DAY
        return _on_the_clock(minute)

    def _minute(self, moment: Moment) -> float:
        day = moment.day
        if isinstance(day, datetime.date):
            day = (day - (self.start_date or day)).days
        return (day or 0) * DAY + (moment.minute or 0)

    def _from_number(self, cell: Cell, known: Time | None) -> Time:
        number = self.numbers[cell]
        if self.day_one is None:
            return Time(number, self.minutes_error)
        if number >= SERIALS.start - _MAC_DAYS and not self.day_one:
            raise ValueError(f"{cells.text(cell)} is a date as a number, but the problem has no start_date")
        minute = (number - self.day_one if number >= self.day_one - 1 else number) * DAY
        error = DAY / 2 * 10.0**-self.decimals
        if abs(minute - round(minute)) <= min(error, 0.1) + 0.001:
            return Time(round(minute), 0.5)
        if error < 0.1:
            return Time(minute, error + 1 / 120)
        if known is not None and abs(known.minute - minute) <= error + 0.5:
            return Time(round(known.minute), 0.5)
        raise ValueError(
            f"{cells.text(cell)} is a time as a number of days, with too few decimals to tell the minute; "
            "give the column a time format and save it again"
        )

    def _serial_of_day_one(self, rows: list[Row]) -> int | None:
        """If the numbers count days, as times do that lost their format, that of day one. Otherwise None."""
        numbers = sorted(self.numbers.values())
        # The frame's `start` is in minutes, and stands beside a `start_time`.
        if (
            not numbers
            or numbers[0] < 0
            or any({"start", "start_time"} <= row.cells.keys() for row in rows[:1])
        ):
            return None
        dates = [number for number in numbers if number >= 2]
        if not dates:
            return 0 if self.decimals else None
        if self.start_date is not None:
            serial = (self.start_date - _EPOCH).days
            for first in (serial, serial - _MAC_DAYS):
                if first - 1 <= dates[0] and dates[-1] < first + _MAC_DAYS and self.decimals:
                    return first if not self._are_minutes(dates) else None
        if SERIALS.start <= dates[0] and dates[-1] < SERIALS.stop and self.decimals > 3:
            if not self._are_minutes(dates):
                return (self.start_date - _EPOCH).days if self.start_date else 0
        return None

    def _are_minutes(self, numbers: list[float]) -> bool:
        """Minutes in the fifth week of a long problem look like dates, but dates would lie beyond its end."""
        workers = self.problem.workers if self.problem else ()
        ends = [end for worker in workers for _, end in worker.shifts if end is not None]
        return bool(ends) and numbers[-1] <= max(ends) < (numbers[-1] - numbers[0]) * DAY

    def _misfit(self, rows: list[Row], moments: dict[Cell, Moment | str]) -> tuple[float, ...]:
        """How badly one order of day and month suits the exact minutes, the shifts and the first day."""
        workers = {worker.id: worker for worker in self.problem.workers} if self.problem else {}
        unread = unlike = off_duty = 0
        distance = 0.0
        for row in rows:
            moment = moments.get(_typed(row, "start"))
            if isinstance(moment, str):
                unread += 1
            elif moment is not None:
                minute, exact = self._minute(moment), _number(row.cells.get("start_minute", ""))
                unlike += exact is not None and abs(exact - minute) > 1
                if row.text("kind") == "start" and (worker := workers.get(row.text("worker"))):
                    off_duty += all(overhang(minute, minute, shift) > 1 for shift in worker.shifts)
                distance += abs(minute)
        return (
            unread + sum(isinstance(moment, str) for moment in moments.values()),
            unlike,
            off_duty,
            distance,
        )


def _typed(row: Row, column: str) -> Cell:
    return row.cells.get(column, row.cells.get(f"{column}_time", ""))


def _moments(texts: set[Cell], order: str | None) -> dict[Cell, Moment | str]:
    """Each cell's day and minute, or what is wrong with it."""

    def each(clock: Clock) -> Iterator[tuple[Cell, Moment | str]]:
        for cell in texts:
            try:
                yield cell, clock.moment(cell)
            except ValueError as error:
                yield cell, str(error)

    return dict(each(Clock(date_order=order)))


def _on_the_clock(minute: float) -> Time:
    # A date and time that went through a number of days may come back a moment short.
    return Time(round(minute), 0.5) if abs(minute - round(minute)) < 0.01 else Time(minute, 1 / 60)


def _number(cell: Cell) -> float | None:
    """With a decimal point or comma, and perhaps grouped in thousands."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float) or cell == "" or ":" in str(cell):
        return None
    text = str(cell)
    if not text.replace(".", "", 1).isdigit() and (match := _NUMBER.fullmatch(text)):
        whole = text[: match.start(2) - 1] if match[2] is not None else text
        text = f"{re.sub(r'[^-0-9]', '', whole)}.{match[2] or ''}"
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _decimals(cell: Cell) -> int:
    match = _NUMBER.fullmatch(cell if isinstance(cell, str) else cells.text(cell))
    return len(match[2] or "") if match else 0


def _has_fractions(rows: list[Row], problem: Problem | None) -> bool:
    """Whether some drive or job takes a time that exact minutes would need decimals for."""
    minutes = [_number(cell) or 0 for cell in {row.cells.get("drive_minutes", "") for row in rows}]
    if problem is not None:
        jobs, workers = {job.id: job for job in problem.jobs}, {own.id: own for own in problem.workers}
        for row in rows:
            if (job := jobs.get(row.text("job"))) and (worker := workers.get(row.text("worker"))):
                minutes += [work_minutes(worker, job, job.place), setup_minutes(worker, job)]
    return any(2 * each % 1 for each in minutes)


def _rounding_error(given: set[Cell], has_fractions: bool) -> float:
    """How far minutes may be off that were saved as a cell's format shows them."""
    numbers = {cell: number for cell in given if (number := _number(cell)) is not None}
    decimals = max(map(_decimals, numbers), default=0)
    # We write whole minutes as 480.0, so 480 has been through a spreadsheet.
    if decimals == 0 and any(isinstance(cell, str) for cell in numbers):
        return 0.5
    if decimals >= 6 or not (has_fractions or any(4 * number % 1 for number in numbers.values())):
        return 0
    # A narrow column shows fewer decimals of its larger numbers.
    return 0.5 * 10.0 ** -min(decimals, 2)
