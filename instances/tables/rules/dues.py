"""When jobs are due: at a time, on a weekday, or so long after they were logged."""

import contextlib
import datetime
import re

from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.times import DAY, NOON, Moment, ShortHour
from instances.tables.cells.weekdays import WEEKDAY_NAMES, Week
from instances.tables.columns import COLUMN_KEYS
from instances.tables.columns.contents import is_date, sample
from instances.tables.rows.draft import Draft, first_date, names_days
from instances.tables.rows.habits import Habits
from instances.tables.rules.day_one import WEEK, earlier_day_one, likely_day_one
from instances.tables.rules.logged import Logged, serial_moment
from instances.tables.rules.trial import Entry, Trial
from instances.tables.schedule.calendar import Calendar, days_touched, end_of
from instances.tables.schedule.days import Days
from instances.tables.sheets import Cell
from instances.tables.vocabulary import pattern, unaccented, words

_BY = re.compile(rf"^{pattern(words('before') | words('at'))} +")
_LENGTH = re.compile(rf"\d+([.,]\d+)? ?{pattern(cells.MINUTES_IN)}?\.?")
_ON_THE_CLOCK = re.compile(r"(\d+):\d\d(:\d\d)?")
_SMALL_HOURS = 6 * 60
_REMEDY = "add a column Logged, or write when the job is due, like 14:00 or 2027-03-01 14:00"


class OnWeekday(Moment):
    """Its `day` is a day of the week, where Monday is 0."""


class Dues:
    def __init__(self, trial: Trial, habits: Habits, logged: Logged, prices_all: bool) -> None:
        """With `prices_all`, a setting gives a price to the lateness of any job."""
        self.trial, self.habits, self.logged, self.prices_all = trial, habits, logged, prices_all
        given = [entry.cell for entry in trial.entries]
        texts, column = set(map(cells.text, given)), trial.column
        self.counts_minutes = column.rank <= 0 and cells.MINUTES_IN.get(column.unit, 60) <= 1
        self.clock, self.week = habits.clock(column), Week(sample(given))
        # An export writes a date as its midnight.
        self.are_dates = not self.counts_minutes and all(is_date(t) for t in texts if re.search(r"\d", t))
        # Beside the time of logging, an SLA of 4:00 or 48:00 shows that one of 8:00 is a length too.
        hours = [int(found[1]) for found in map(_ON_THE_CLOCK.fullmatch, texts) if found]
        self.clocks_are_lengths = (
            bool(logged.columns)
            and column.term == "sla"
            and any(not _SMALL_HOURS <= hour * 60 < DAY for hour in hours)
        )
        self.entries = trial.read(self._moment)

    def _moment(self, entry: Entry) -> Moment:
        cell, column = entry.cell, self.trial.column
        text = _plain(cell)
        is_minutes = self.counts_minutes or (
            column.rank <= 0 and self.clock.bare == "minutes" and len(text) != 8
        )
        if not is_minutes and (serial := serial_moment(text, self.habits)):
            return serial
        if re.fullmatch(r"-\d+", text):
            COLUMN_KEYS["due"].kind.check(int(text))
        if self._is_length(cell, text):
            return self._after_logging(entry)
        if on_weekday := self._on_weekday(text):
            return on_weekday
        moment = self.clock.moment(text if isinstance(cell, str) and text != cell.lower() else cell)
        if isinstance(moment.day, int):
            COLUMN_KEYS["due"].kind.check(moment.day * DAY + (moment.minute or 0))
        return Moment(moment.day, None) if self.are_dates and moment.day is not None else moment

    def _is_length(self, cell: Cell, text: str) -> bool:
        column = self.trial.column
        if column.unit and not self.counts_minutes and cells.MINUTES_IN.get(column.unit):
            return True
        if _LENGTH.fullmatch(text) and column.rank > 0:
            # 14h is a time of day, but an SLA of 4h or a deadline of 3 is counted from some other time.
            return column.term == "sla" or not re.fullmatch(r"(1\d|2[0-3]|[89]) ?[hu]", text)
        if column.term == "sla" and self.logged.columns and isinstance(cell, str) and ":" not in text:
            with contextlib.suppress(ValueError):
                return cells.duration(text) > 0
        if self.clocks_are_lengths and _ON_THE_CLOCK.fullmatch(text):
            return True
        return isinstance(cell, datetime.timedelta) and not self.trial.is_exact

    def _after_logging(self, entry: Entry) -> Moment:
        cell, unit = entry.cell, self.trial.column.unit
        given = shown(cells.text(cell))
        if not self.logged.columns:
            raise ValueError(f"{given} does not say from when it counts; {_REMEDY}")
        if not unit and re.fullmatch(r"[\d.,]+", cells.text(cell)):
            raise ValueError(f"{given} has no unit; add (h) or (days) to the header")
        length = COLUMN_KEYS["due"].kind.check(self.habits.duration(cell, unit, long=True))
        if not length:
            raise ValueError("0 may mean no deadline")
        day, minute = self.logged.of(entry.row)
        if minute is None and length % DAY:
            raise ValueError(f"{given} counts from {self.logged.columns[0].name}, which has no time of day")
        days, rest = divmod((minute or 0) + length, DAY)
        if not isinstance(day, datetime.date):
            if day is None and days:
                raise ValueError(f"{given} counts from {self.logged.columns[0].name}, which has no date")
            return Moment(day, days * DAY + rest)
        if days > (datetime.date.max - day).days:
            raise ValueError(f"{given} ends after the calendar does")
        return Moment(day + datetime.timedelta(days), None if minute is None else rest)

    def _on_weekday(self, text: str) -> OnWeekday | None:
        (weekdays, time), *more = self.week.split(text)
        if weekdays is None:
            return None
        moment = self.clock.moment(_BY.sub("", cells.text(time))) if time else Moment(None, None)
        if more or len(weekdays) > 1 or moment.day:
            raise ValueError(f"{shown(text)} is not one time; write it like Mon 08:30")
        # Nobody means the night by "Fri 3".
        is_afternoon = isinstance(moment, ShortHour) and (moment.minute or 0) < _SMALL_HOURS
        return OnWeekday(min(weekdays), (moment.minute or 0) + NOON if is_afternoon else moment.minute)

    def _is_priced(self, entry: Entry) -> bool:
        return self.prices_all or bool(entry.owner.data.get("late_cost_per_hour"))

    def day_one(self, earliest: datetime.date | None, drafts: list[Draft]) -> datetime.date | None:
        """Where no start_date is given. `earliest` is the first date that the tables have otherwise."""
        dated = [entry for entry in self.entries if isinstance(entry.value.day, datetime.date)]
        priced = [entry for entry in dated if self._is_priced(entry)]
        logged = self.logged.all_of([row for _, row in self.trial.rows])
        others = [draft for draft in drafts if draft.table.kind != "jobs"]
        if earliest:
            free = [entry.value.day for entry in priced if not names_days(entry.owner)]
            shifts = (typed for draft in others for typed in draft.spans.get("shifts", ()))
            weekdays = {day for typed in shifts for day in typed.weekdays or ()}
            # Dated shifts and periods say for themselves when the work begins.
            day = earliest if first_date(others) else earlier_day_one(earliest, free, logged, weekdays)
            is_doubtful = day != earliest
        else:
            dates = [entry.value.day for entry in dated]
            # A date moves weekdays and brings days off into play, so only a price may do that.
            tied = [draft for draft in drafts if _depends_on_the_date(draft)]
            if not dates or any(draft.table.kind == "jobs" for draft in tied):
                return None
            if not priced and (tied or not (len(set(dates)) == 1 or logged)):
                return None
            day = likely_day_one(dates, logged)
            is_doubtful = bool(tied) or self.are_dates or set(dates) != {day}
        if is_doubtful:
            self.trial.warn(
                f"day one is taken to be {day}, going by the dues; give a start_date if it is not"
            )
        return day

    def priced_days(self, calendar: Calendar) -> set[int]:
        """The days from which lateness costs, of the jobs that have no days of their own."""
        return {
            max(0, int((self._on_its_day(entry, calendar) - 1) // DAY))
            for entry in self.entries
            if entry.value.day is not None and self._is_priced(entry) and not names_days(entry.owner)
            if calendar.day_one or not isinstance(entry.value.day, datetime.date)
        }

    def _on_its_day(self, entry: Entry, calendar: Calendar) -> float:
        day, minute = entry.value
        if isinstance(entry.value, OnWeekday):
            # The first such day in the job's own week, or else in the plan.
            own = int(calendar.midnight(first_date([entry.owner])) // DAY)
            since = max(0, own - calendar.weekday(own))
            day = since + (day - calendar.weekday(since)) % WEEK
        return calendar.midnight(day) + float(DAY if minute is None else minute)

    def fill(self, days: Days) -> None:
        calendar = days.calendar
        for value in (entry.value for entry in self.entries):
            if (not calendar.day_one and isinstance(value.day, datetime.date)) or (
                not days.knows_weekdays and isinstance(value, OnWeekday)
            ):
                message = "nothing says which day is planned, so give the jobs a date, or a start_date"
                return self.trial.give_up(message)
        remarks: dict[str, Entry] = {}
        for entry in self.entries:
            due, remark = self._due(entry, days)
            remarks.setdefault(remark, entry)
            self.trial.put(entry, due)
        for remark, entry in remarks.items():
            if remark:
                self.trial.warn(f"{shown(cells.text(entry.cell))} {remark}", entry)
        return None

    def _due(self, entry: Entry, days: Days) -> tuple[float, str]:
        """In minutes, with any doubt."""
        day, calendar = entry.value.day, days.calendar
        is_length = self._is_length(entry.cell, _plain(entry.cell))
        if day is None:
            due, remark = _undated(entry, calendar, days.horizon)
            if is_length:
                remark = f"counts from {self.logged.columns[0].name}, which is read as on the job's first day"
            return due, remark
        due = self._on_its_day(entry, calendar)
        if due < 0:
            # The plan shows only the start of day one, and not how old the job is.
            self.trial.keep(entry)
            verb = "runs out" if is_length else "lies"
            return 0, f"{verb} before day one, so the lateness counts from the start of day one"
        if isinstance(entry.value, OnWeekday) and day < calendar.weekday(0) and due <= WEEK * DAY:
            return due, f"is read as the {WEEKDAY_NAMES[day]} after day one; if it is overdue, give its date"
        return due, ""


def _plain(cell: Cell) -> str:
    return _BY.sub("", unaccented(cells.simplified(cells.text(cell))))


def _depends_on_the_date(draft: Draft) -> bool:
    spans = (typed for own in draft.spans.values() for typed in own)
    return "weekdays" in draft.notes or any(typed.weekdays or typed.role == "off" for typed in spans)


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
