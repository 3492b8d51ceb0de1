"""From what the columns of facts say to an update for each job."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import warn
from fieldmodel.job_update import Update
from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.files.spans import row_spans
from instances.tables import cells
from instances.tables.cells.times import DAY, Moment
from instances.tables.facts.columns import AS_IT_STANDS, FactColumns
from instances.tables.facts.times import JobDay
from instances.tables.links.copies import copy_ids
from instances.tables.rows.draft import Draft, first_date
from instances.tables.schedule.calendar import days_touched, end_of
from instances.tables.schedule.days import Days

_CANCELLED = "cancelled, and so not planned"
_EARLIER = "done before day one, and so not planned"
_UNTIMED = (
    "done or under way, and so not planned again; to be sure that the time counts in the worker's day, "
    "fill in done by and actual start, or replan from the earlier plan"
)
_TIMES = ("actual_start", "actual_end")


class JobFacts:
    def __init__(self, columns: FactColumns) -> None:
        self.columns, self.said = columns, columns.said
        self._is_live = False
        """Whether the table tells of a day that has begun, so that an open job is news too."""
        self.gone: dict[Draft, Update] = {}
        """The jobs that are no part of the problem."""

    def remaining(self, jobs: list[Draft], day_one: datetime.date | None) -> list[Draft]:
        """Without those that are cancelled or of an earlier day, whose other cells do not matter."""
        for job, own in self.said.items():
            status, began = own.get("status"), own.get("actual_start")
            days = [own[name].day for name in _TIMES if name in own]
            dates = [day for day in days if isinstance(day, datetime.date)]
            is_over = status == "done" or ("actual_end" in own and status != "not done")
            if status == "cancelled" and not (began and began.minute is not None):
                self._leave_out(job, "cancelled")
            elif is_over and day_one and max(dates or [first_date([job]) or day_one]) < day_one:
                self._leave_out(job, "done")
        return [job for job in jobs if job not in self.gone]

    def _leave_out(self, job: Draft, status: Any) -> None:
        self.gone[job] = Update(job=job.data.get("id", ""), status=status, where=job.where())

    def day_one(self) -> datetime.date | None:
        """Where nothing else has a date. No export is older than its latest fact."""
        if day := max(self.columns.dates(), default=None):
            where = next(iter(self.said)).table.sheet.where
            warn(where, f"day one is taken to be {day}, going by the facts; give a start_date if it is not")
        return day

    def updates(self, days: Days, needed: dict[Draft, int]) -> list[Update]:
        """`needed` has the jobs that several workers do, who each get an update."""
        found: list[Update] = []
        self._is_live = any(self._has_begun(job) for job in self.said if job not in self.gone)
        for job, own in self.said.items():
            if job not in self.gone and "id" in job.data:
                parts = self._parts(job, own, days)
                if parts.get("end", 0) < 0:
                    self._leave_out(job, "done")
                else:
                    found += self._of_each(job, parts, own.get("done_by", []), needed.get(job, 1))
        for trial in self.columns.trials:
            trial.close()
        return found

    def _of_each(self, job: Draft, parts: dict[str, Any], workers: list[str], count: int) -> Iterator[Update]:
        if len(workers) > count:
            message = f"names {len(workers)} workers, but the job needs {count}, so only {shown(workers[0])}"
            message += " counts" if count == 1 else " and the next count"
            warn(job.where("done_by"), f"{message}; a column workers needed can ask for more")
        for number, name in enumerate(copy_ids(job.data["id"], count)):
            own: dict[str, Any] = parts | {"worker": workers[number] if number < len(workers) else None}
            if workers and not own.keys() & {"status", "start", "end"}:
                own["status"] = "done"
            if number:
                own.pop("promised_worker", None)
            if own.get("status") == "not done":
                own |= dict.fromkeys(("worker", "start", "end"))
            if any(part is not None for part in own.values()):
                yield Update(job=name, where=job.where(), **own)

    def _parts(self, job: Draft, own: dict[str, Any], days: Days) -> dict[str, Any]:
        status, is_news = own.get("status"), self._is_live and not self._has_begun(job)
        parts: dict[str, Any] = {"status": status} if status and (status != "open" or is_news) else {}
        for name in (name for name in (*_TIMES, "promised") if name in own):
            trial, entry = self.columns.trial_of[job, name]
            day, is_sure = _day_of(job, days)
            try:
                if name == "promised":
                    parts |= _promise(job, own[name], day)
                    continue
                self._add_time(parts, name, own[name], day)
                if own[name].day is None and not is_sure and (name == "actual_start" or "start" not in parts):
                    message = "has no date, so it is read as on the first day on which the job can be done"
                    days.calendar.warn_once_at("fact", job, trial.column, message)
            except ValueError as error:
                trial.pass_over(entry, f"{shown(cells.text(entry.cell))} {error}")
                if name != "promised":
                    parts.setdefault("status", "done" if name == "actual_end" else "in progress")
        if "end" in parts and parts.get("status") == "in progress":
            del parts["status"]
        return parts

    def _add_time(self, parts: dict[str, Any], name: str, moment: Moment, day: JobDay) -> None:
        is_end = name == "actual_end"
        minute = day.after(parts["start"], moment) if "start" in parts else day.minute(moment)
        if minute > limits.MOST_MINUTES:
            raise ValueError("is too long after day one")
        if moment.minute is None and minute >= 0:
            # A date alone says only that it happened.
            if is_end or "status" not in parts:
                parts["status"] = "done" if is_end else "in progress"
        elif "start" in parts and minute < parts["start"]:
            if parts.get("status") == "in progress":
                del parts["status"]
            raise ValueError("lies before the actual start, so the job is taken to have lasted as planned")
        else:
            parts["end" if is_end else "start"] = minute

    def warn_of_left_out(self, jobs: list[Draft], kept: set[str]) -> None:
        """Say which rows the problem lacks, given the ids that it has."""
        rows = defaultdict(list)
        for job, update in self.gone.items():
            rows[_CANCELLED if update.status == "cancelled" else _EARLIER].append(job)
        for job in jobs:
            if job not in self.gone and job.data["id"] not in kept and self._has_begun(job):
                rows[_UNTIMED].append(job)
        for fate, own in rows.items():
            numbers = [job.number for job in own]
            where = row_spans(numbers) if all(isinstance(n, int) for n in numbers) else f"row {numbers[0]}"
            who = f"{len(own):,} jobs are" if own[1:] else f"job {shown(own[0].data.get('id', ''))} is"
            warn(f"{own[0].table.sheet.where}, {where}", f"{who} {fate}")

    def _has_begun(self, job: Draft) -> bool:
        own = self.said.get(job, {})
        return own.get("status") in ("done", "in progress") or bool(own.keys() & {"done_by", *_TIMES})


def _day_of(job: Draft, days: Days) -> tuple[JobDay, bool]:
    """Also whether the job has only this one day."""
    windows: list[Interval] = job.data.get("windows") or []
    date = job.notes.get("date")
    first = max(days.horizon[0], min((start for start, _ in windows), default=0))
    first = first if date is None else max(first, days.calendar.midnight(date))
    shifts = [span for span in days.worked if span[0] // DAY == first // DAY]
    # A window in the small hours belongs to the night that began the day before.
    shifts = shifts or [span for span in days.worked if span[0] <= first < end_of(span) < first + DAY]
    opens = min((start for start, _ in shifts), default=first)
    closes = min(max(map(end_of, shifts), default=first), opens + DAY - 1)
    own = {start // DAY for start, _ in days.worked}
    is_sure = len(own) < 2 or date is not None or len(days_touched(windows)) == 1
    return JobDay(days.calendar.day_one, opens, closes), is_sure


def _promise(job: Draft, given: Any, day: JobDay) -> dict[str, Any]:
    if given == AS_IT_STANDS:
        if len(windows := job.data.get("windows", [])) != 1:
            raise ValueError("does not say what was promised; write it like 10:00-12:00")
        return {"promised_window": windows[0]}
    worker, span = given
    window = span and day.window(span)
    if window and end_of(window) < 0:
        raise ValueError("lies before day one")
    if window and max(window[0], window[1] or 0) > limits.MOST_MINUTES:
        raise ValueError("is too long after day one")
    return {"promised_worker": worker, "promised_window": window}
