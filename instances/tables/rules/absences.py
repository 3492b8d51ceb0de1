"""The hours for which a worker stands still, which leave the shift in one piece."""

import datetime

from fieldmodel.errors import Mistake
from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.times import DAY, WHOLE_DAY, Moment, Span
from instances.tables.columns import COLUMN_KEYS
from instances.tables.rows.draft import UNSAID, Typed
from instances.tables.rows.habits import Habits
from instances.tables.rows.spans import SpanReader
from instances.tables.rules.trial import Entry, Trial
from instances.tables.schedule.breaks import turns_of
from instances.tables.schedule.calendar import LONGEST_NIGHT_WINDOW, Calendar, end_of
from instances.tables.schedule.dating import on_its_days
from instances.tables.schedule.days import Days


class Absences:
    def __init__(self, trial: Trial, habits: Habits) -> None:
        self.trial, self.reader = trial, SpanReader(trial.table, habits)
        self.entries = trial.read(self._spans)

    def _spans(self, entry: Entry) -> list[Typed] | None:
        cell, column = entry.cell, self.trial.column
        if cells.says(cell, "no"):
            return None
        is_off = cells.says_off(cell) or (cells.says(cell, "yes") and cells.text(cell) != "1")
        found = []
        for typed in [Typed(WHOLE_DAY, (column,))] if is_off else self.reader.typed(cell, column):
            start, end = typed.span
            if start is end and start is not None and start.minute is not None:
                raise ValueError(f"{shown(cells.text(cell))} needs a start and an end, like 13:00-14:30")
            span = WHOLE_DAY if typed.span is UNSAID else typed.span
            if start is None and end and end.day is None:
                span = Span(Moment(None, 0), end)
            # As time off, it may lie before day one.
            found.append(typed._replace(span=span, role="off"))
        return on_its_days(entry.row, found)

    def fill(self, days: Days) -> None:
        for entry in self.entries:
            try:
                own = [*entry.owner.data.get("absences", ()), *self._intervals(entry, days)]
                entry.owner.data["absences"] = COLUMN_KEYS["absences"].kind.check(own)
            except ValueError as error:
                self.trial.reject(entry, str(error))

    def _intervals(self, entry: Entry, days: Days) -> list[Interval]:
        faults: list[Mistake] = []
        calendar = Calendar(days.calendar.day_one, faults)
        for typed in entry.value:
            given = [typed.date, *(end.day for end in typed.span if end)]
            is_dated = any(isinstance(day, datetime.date) for day in given)
            if (is_dated and not calendar.day_one) or (typed.weekdays and not days.knows_weekdays):
                self.trial.pass_over(entry, "nothing says which day is planned, so give a start_date")
                return []
        timed = calendar.timed(entry.row, entry.value, "absences", LONGEST_NIGHT_WINDOW)
        if faults:
            raise ValueError(faults[0].message)
        shifts = sorted(entry.owner.data.get("shifts", ()), key=lambda shift: shift[0])
        turns = []
        for own in timed:
            # "From 15:00" lasts for the rest of its day.
            if own.end is None and (own.typed.date is not None or (own.daily and days.days[1:])):
                own = own._replace(end=(own.start // DAY + 1) * DAY)
            turns += turns_of(own, calendar, days.days, shifts, [])
        return [(max(0, start), end) for start, end in turns if start >= 0 or end_of((start, end)) > 0]
