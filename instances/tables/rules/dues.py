"""When jobs are due. A due adds no day to the plan, as it may lie weeks before or after it."""

import datetime
import re

from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.times import DAY, NOON, Moment, ShortHour
from instances.tables.columns import COLUMN_KEYS
from instances.tables.columns.contents import is_date
from instances.tables.rows.habits import Habits
from instances.tables.rules.trial import Entry, Trial
from instances.tables.schedule.calendar import Calendar, days_touched, end_of
from instances.tables.vocabulary import pattern, unaccented, words

_BY = re.compile(rf"^{pattern(words('before'))} +")
_LENGTH = re.compile(rf"\d+([.,]\d+)? ?{pattern(cells.MINUTES_IN)}?")
_SMALL_HOURS = 6 * 60
_REMEDY = "write when the job is due, like 14:00 or 2027-03-01 14:00"


class Dues:
    def __init__(self, trial: Trial, habits: Habits) -> None:
        self.trial, self.habits = trial, habits
        given = [entry.cell for entry in trial.entries]
        unit = trial.column.unit
        self.counts_minutes = trial.column.rank <= 0 and cells.MINUTES_IN.get(unit, 60) <= 1
        self.clock = habits.clock(trial.column)
        # An export writes a date as its midnight.
        self.are_dates = not self.counts_minutes and all(
            is_date(cell) for cell in set(map(cells.text, given)) if re.search(r"\d", cell)
        )
        self.entries = trial.read(self._moment)

    def _moment(self, entry: Entry) -> Moment:
        cell, column = entry.cell, self.trial.column
        text = _BY.sub("", unaccented(cells.simplified(cells.text(cell))))
        serial = re.fullmatch(r"(\d{5}|20\d{6})(?:[.,](\d+))?", text)
        is_minutes = self.counts_minutes or (
            column.rank <= 0 and self.clock.bare == "minutes" and len(text) != 8
        )
        if serial and is_date(serial[1]) and not is_minutes:
            # A date that has lost its format counts days, and its time is their fraction.
            return Moment(self.habits.day(serial[1]), round(float(f"0.{serial[2] or 0}") * DAY) or None)
        if re.fullmatch(r"-\d+", text):
            COLUMN_KEYS["due"].kind.check(int(text))
        is_length = isinstance(cell, datetime.timedelta) and not self.trial.is_exact
        if column.unit and not self.counts_minutes and cells.MINUTES_IN.get(column.unit):
            is_length = True
        elif _LENGTH.fullmatch(text) and column.rank > 0:
            # 14h is a time of day, but an SLA of 4h or a deadline of 3 is counted from some other time.
            is_length = column.term == "sla" or not re.fullmatch(r"(1\d|2[0-3]|[89]) ?[hu]", text)
        if is_length:
            raise ValueError(f"{shown(cells.text(cell))} does not say from when it counts; {_REMEDY}")
        moment = self.clock.moment(text if isinstance(cell, str) and text != cell.lower() else cell)
        if isinstance(moment.day, int):
            COLUMN_KEYS["due"].kind.check(moment.day * DAY + (moment.minute or 0))
        return Moment(moment.day, None) if self.are_dates and moment.day is not None else moment

    def first_date(self) -> datetime.date | None:
        """Where no table has another date, the day to plan, if the dues can tell it."""
        dated = [entry for entry in self.entries if isinstance(entry.value.day, datetime.date)]
        dates: list[datetime.date] = sorted({entry.value.day for entry in dated})
        if dates[1:] and not any(entry.owner.data.get("late_cost_per_hour") for entry in dated):
            return None
        if dates[1:] or (dates and self.are_dates):
            self.trial.warn(
                f"day one is taken to be {dates[0]}, the earliest due; give a start_date if it is not"
            )
        return dates[0] if dates else None

    def fill(self, calendar: Calendar, horizon: Interval) -> None:
        if not calendar.day_one and any(isinstance(e.value.day, datetime.date) for e in self.entries):
            self.trial.give_up("nothing says which day is planned, so give the jobs a date, or a start_date")
            return
        remarks: dict[str, Entry] = {}
        for entry in self.entries:
            day, minute = entry.value
            if day is None:
                due, remark = _undated(entry, calendar, horizon)
            else:
                due, remark = calendar.midnight(day) + (DAY if minute is None else minute), ""
            if due < 0:
                due, remark = 0, "lies before day one, so the lateness counts from the start of day one"
            remarks.setdefault(remark, entry)
            self.trial.put(entry, due)
        for remark, entry in remarks.items():
            if remark:
                self.trial.warn(f"{shown(cells.text(entry.cell))} {remark}", entry)


def _undated(entry: Entry, calendar: Calendar, horizon: Interval) -> tuple[float, str]:
    """A time without a date is on the job's first day, or in the night after it. Also gives any doubt."""
    spans = entry.owner.data.get("windows") or [horizon]
    first, last = min(start for start, _ in spans), max(map(end_of, spans))
    date = entry.owner.notes.get("date")
    midnight = first // DAY * DAY if date is None else calendar.midnight(date)
    due = midnight + entry.value.minute
    opens = max(first, horizon[0])
    if due < opens and due + DAY <= last < opens + DAY:
        return due + DAY, ""
    if isinstance(entry.value, ShortHour) and due - midnight < _SMALL_HOURS and due < opens:
        return due + NOON, "is read as in the afternoon"
    is_open = date is None and len(days_touched(spans)) > 1 and last - first > DAY
    return due, "has no date, so it is read as on the first day on which the job can be done" * is_open
