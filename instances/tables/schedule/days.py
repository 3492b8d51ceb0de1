"""The days of a problem, and on them its periods, shifts, windows and breaks."""

import datetime
import math
from itertools import pairwise

from fieldmodel.errors import Mistake, warn
from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.tables.cells.times import DAY, NOON, WHOLE_DAY, ShortHour
from instances.tables.rows.draft import Draft, Typed
from instances.tables.schedule.breaks import breaks_of
from instances.tables.schedule.calendar import (
    LONGEST_NIGHT_SHIFT,
    LONGEST_NIGHT_WINDOW,
    Calendar,
    Timed,
    days_touched,
    end_of,
    meets,
)
from instances.tables.schedule.dating import has_days, on_its_days
from instances.tables.schedule.intervals import common, cut_to_hours, joined, without

_SMALL_HOURS = 5 * 60
_IN_THE_NIGHT = "is read as in the night; write 14:00 or 2pm for the afternoon"


class Days:
    def __init__(self, day_one: datetime.date | None, places: list[Draft], mistakes: list[Mistake]) -> None:
        self.calendar = Calendar(day_one, mistakes)
        self.places = {place.data.get("id"): place for place in places if "opening_hours" in place.spans}
        self.knows_weekdays = day_one is not None
        self.days = [0]
        self.horizon: Interval = (0, None)
        """Once filled, the days of work, and the time from the first's start to the last's end."""
        self.worked: set[Interval] = set()
        """The periods, or else the shifts."""
        self._open: dict[str, list[Interval] | None] = {}

    def fill(
        self, jobs: list[Draft], workers: list[Draft], period_rows: list[Draft], due_days: set[int]
    ) -> list[tuple[Interval, Draft]]:
        """Give the drafts their windows, shifts and breaks. Returns the periods, each with its row.

        On the `due_days`, jobs that may be done on any day begin to cost for being late.
        """
        calendar = self.calendar
        periods = [
            calendar.timed(row, _dated(row, "periods"), "periods", LONGEST_NIGHT_SHIFT) for row in period_rows
        ]
        shifts = [
            calendar.timed(row, row.spans.get("shifts", ()), "shifts", LONGEST_NIGHT_SHIFT) for row in workers
        ]
        hours = {span[:2] for own in periods or shifts for span in own}
        # A window that ends before it starts runs past midnight only if somebody works then.
        nights = not hours or any(len(days_touched([span])) > 1 for span in hours)
        longest = LONGEST_NIGHT_WINDOW if nights else 0
        windows = [self._windows(job, longest) for job in jobs]

        weekly = [
            (row, t)
            for row, own in zip([*workers, *jobs], shifts + windows, strict=True)
            for t in own
            if t.typed.weekdays
        ]
        self.knows_weekdays |= bool(weekly)
        days = days_touched(_fixed(periods)) or self._days_of_work(workers, shifts, windows, weekly, due_days)
        if weekly and not calendar.day_one:
            message = "names weekdays, and no table has a date or a start_date, so day one is a Monday"
            calendar.warn_once("week", weekly[0][0], weekly[0][1].typed, message)
        listed = []
        for row, own in zip(period_rows, periods, strict=True):
            listed += [(span, row) for span, _ in calendar.repeat(own, days)]
        if any(span.daily for own in periods for span in own):
            listed.sort(key=lambda period: period[0][0])
        for worker, own in zip(workers, shifts, strict=True):
            self._fill_shifts(worker, own, days)

        period_spans = [span for span, _ in listed]
        worked = period_spans or _hours_worked([w for w in workers if "set aside" not in w.notes], days)
        self._fill_jobs(jobs, windows, worked)
        for worker in workers:
            if worker.spans.get("breaks") and (worker.data["shifts"] or "set aside" not in worker.notes):
                worker.data["breaks"] = breaks_of(worker, calendar, self.days, period_spans, longest)
        return listed

    def fill_later_job(self, job: Draft, worked: list[Interval]) -> None:
        """Give one job its windows, in a problem whose hours of work are settled."""
        nights = any(len(days_touched([span])) > 1 for span in worked)
        self._fill_jobs([job], [self._windows(job, LONGEST_NIGHT_WINDOW if nights else 0)], worked)

    def _fill_jobs(self, jobs: list[Draft], windows: list[list[Timed]], worked: list[Interval]) -> None:
        first, last = min(span[0] for span in worked), max(map(end_of, worked))
        self.days, self.horizon = days_touched(worked), (first, None if last == math.inf else last)
        self.worked = set(worked)
        for job, own in zip(jobs, windows, strict=True):
            self._fill_windows(job, own, self.days, [(first, last)])

    def _windows(self, job: Draft, longest: float) -> list[Timed]:
        spans = _dated(job, "windows") if job.notes else job.spans.get("windows", [])
        is_booked = any(typed.role == "booked" for typed in spans)
        timed = self.calendar.timed(
            job, spans, "windows", LONGEST_NIGHT_SHIFT if is_booked and longest else longest
        )
        if is_booked:
            timed = [self._booked(job, slot) for slot in timed]
        if len(job.notes.get("weekdays", ())) > 1:
            typed = Typed(WHOLE_DAY, tuple(job.table.having("weekdays")))
            self.calendar.warn_once(
                "once", job, typed, "means once, on one of these days; give a row for each visit"
            )
        return timed

    def _booked(self, job: Draft, slot: Timed) -> Timed:
        """A slot fixes the start, and its length is the duration. With a shorter one it may be a window."""
        start, end = slot.typed.span
        if (
            slot.end is None
            or start is None
            or end is None
            or None in (start.minute, end.minute)
            or start is end
        ):
            return slot
        length = slot.end - slot.start
        if (duration := job.data.setdefault("duration", length)) != length:
            if slot.typed.columns[0].term == "scheduled_start":
                if duration < length:
                    return slot
            elif length:
                message = f"is a slot of {length:g} minutes, but the duration of {duration:g} is used"
                self.calendar.warn_once("slot", job, slot.typed, message)
        return slot._replace(end=slot.start)

    def _days_of_work(
        self,
        workers: list[Draft],
        shifts: list[list[Timed]],
        windows: list[list[Timed]],
        weekly: list[tuple[Draft, Timed]],
        due_days: set[int],
    ) -> list[int]:
        """The days of the dated shifts, and also those of windows and dues if some worker has no dates."""
        daily = [(w, t) for w, own in zip(workers, shifts, strict=True) for t in own if t.daily]
        always = any("shifts" not in worker.spans for worker in workers)
        days = days_touched(_fixed(shifts) + (_fixed(windows) if daily or always else []))
        if weekly and not (days and self.calendar.day_one) and all(day == 0 for day in days):
            # Without dates, the weekdays of the jobs or else those of the shifts make up one week.
            of_jobs = [timed for row, timed in weekly if row.table.kind == "jobs"]
            named = {
                day
                for timed in of_jobs or [timed for _, timed in weekly]
                for day in timed.typed.weekdays or ()
            }
            days = [day for day in range(7) if self.calendar.weekday(day) in named]
            if self.calendar.day_one and not of_jobs and len(days) > 1:
                dated = "a window with a date" if due_days else "a date"
                message = f"holds for the week from day one, as no job has {dated}"
                self.calendar.warn_once("week", weekly[0][0], weekly[0][1].typed, message)
        if due_days and (daily or always):
            days = self._with_dues(days or [0], due_days, [timed for _, timed in daily])
        undated = [worker for worker, timed in daily if not timed.typed.weekdays]
        if undated and len(days) > 1:
            warn(undated[0].where("shifts"), f"a shift without a date holds on each of the {len(days)} days")
        return days or [0]

    def _with_dues(self, days: list[int], due_days: set[int], daily: list[Timed]) -> list[int]:
        """Add the days of the first week that meet the dues. Only shifts with weekdays lengthen the plan."""
        near = {day for day in due_days if day < 7}
        if not near:
            return days
        named = {weekday for timed in daily for weekday in timed.typed.weekdays or ()}
        worked = [
            day for day in range(min(max(days[0], *near), 6) + 1) if self.calendar.weekday(day) in named
        ]
        return sorted({0, *days, *worked, *(day for day in near if day < days[-1])})

    def _fill_shifts(self, worker: Draft, own: list[Timed], days: list[int]) -> None:
        turns = self.calendar.repeat(own, days)
        if worker.others:
            turns = sorted(
                {span: (span, timed) for span, timed in turns}.values(), key=lambda turn: turn[0][0]
            )
            for (span, earlier), (later, timed) in pairwise(turns):
                if later[0] < end_of(span):
                    row = (earlier.typed.row or worker).number
                    self.calendar.fail(worker, timed.typed, f"overlaps the worker's shift in row {row}")
                    worker.failed.add("shifts")
        for timed in own:
            if isinstance(timed.typed.span.start, ShortHour) and timed.start % DAY < _SMALL_HOURS - 60:
                self.calendar.warn_once("small hours", worker, timed.typed, _IN_THE_NIGHT)
        shifts, has_hours = [span for span, _ in turns], "shifts" in worker.spans
        start = worker.data.get("start")
        leaving, returning = (self._opening(place, days) for place in (start, worker.data.get("end", start)))
        absences = self._absences(worker, days)
        if not has_hours and (absences or leaving is not None or returning is not None):
            shifts, has_hours = [(day * DAY, (day + 1) * DAY) for day in days], True
        worker.data["shifts"] = shifts
        left = without(shifts, absences)
        if leaving is not None or returning is not None:
            was_left, left = left, [cut for shift in left if (cut := cut_to_hours(shift, leaving, returning))]
            if was_left and not left:
                warn(
                    worker.where("start"),
                    "the worker is set aside, as this place is closed during every shift",
                )
        if left or not has_hours or worker.failed or (worker.spans.get("shifts") and not own):
            worker.data["shifts"] = left
        else:
            # No shifts at all would mean any time.
            worker.data["count"], worker.notes["set aside"] = 0, True
            worker.data["shifts"] = shifts if "shifts" in worker.spans else []

    def _absences(self, row: Draft, days: list[int]) -> list[Interval]:
        usable = [typed for typed in row.spans.get("off", ()) if self._has_its_day(row, typed)]
        return [span for span, _ in self.calendar.repeat(self.calendar.timed(row, usable, "off", DAY), days)]

    def _has_its_day(self, row: Draft, typed: Typed) -> bool:
        days = [typed.date, *(end.day for end in typed.span if end)]
        is_dated = any(isinstance(day, datetime.date) for day in days)
        if (is_dated and not self.calendar.day_one) or (typed.weekdays and not self.knows_weekdays):
            message = (
                "is not applied, as nothing says which day is planned; give the jobs a date, or a start_date"
            )
            self.calendar.warn_once("day", row, typed, message)
            return False
        return True

    def _opening(self, place: str | None, days: list[int]) -> list[Interval] | None:
        """When the place is open, or None for always."""
        if place is None or place not in self.places:
            return None
        if place not in self._open:
            row = self.places[place]
            spans = row.spans["opening_hours"]
            timed = self.calendar.timed(row, spans, "opening_hours", DAY)
            # The days around count too, for what runs past midnight.
            around = sorted({day + step for day in days for step in (-1, 0, 1)})[: max(len(days), 1000)]
            hours = joined([span for span, _ in self.calendar.repeat(timed, around)])
            is_usable = len(timed) == len(spans) and all(self._has_its_day(row, typed) for typed in spans)
            self._open[place] = without(hours, self._absences(row, around)) if is_usable else None
        return self._open[place]

    def _fill_windows(self, job: Draft, own: list[Timed], days: list[int], horizon: list[Interval]) -> None:
        repeat = self.calendar.repeat
        # No windows at all would mean any time.
        turns = (
            repeat(own, days, horizon)
            or repeat(own, days[:1])
            or repeat(own, list(range(days[0], days[0] + 7)))
        )
        windows = [span for span, _ in turns]
        for span, timed in turns[:1]:
            is_early = isinstance(timed.typed.span.start, ShortHour) and span[0] % DAY < _SMALL_HOURS
            if is_early and (span[0] + NOON < end_of(horizon[0])) and (days[1:] or not meets(span, horizon)):
                self.calendar.warn_once("small hours", job, timed.typed, _IN_THE_NIGHT)
        if self.places and (hours := self._opening(job.data.get("place"), days)) is not None:
            whole_days: list[Interval] = [(day * DAY, (day + 1) * DAY) for day in days]
            if not (inside := common(windows or whole_days, hours)):
                place = shown(job.data["place"])
                warn(
                    job.where(),
                    f"place {place} is closed whenever the job may start, so its hours are not applied",
                )
            windows = sorted({span for span in inside if span[0] != span[1]} or set(inside)) or windows
        job.data["windows"] = windows


def _dated(row: Draft, name: str) -> list[Typed]:
    """The row's spans on the row's days. A date alone is that whole day."""
    spans = row.spans.get(name, [])
    if not spans and has_days(row):
        spans = [Typed(WHOLE_DAY, tuple(row.table.having("date", "end_date", "weekdays")))]
    return on_its_days(row, spans)


def _hours_worked(workers: list[Draft], days: list[int]) -> list[Interval]:
    shifts = [span for worker in workers for span in worker.data["shifts"] or [(days[0] * DAY, None)]]
    if shifts and all(end is not None for _, end in shifts):
        return shifts
    return shifts + [(day * DAY, (day + 1) * DAY) for day in days]


def _fixed(spans: list[list[Timed]]) -> list[Interval]:
    return [(span.start, span.end) for own in spans for span in own if not span.daily]
