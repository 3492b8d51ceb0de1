"""What a dispatcher has filled in on a plan's rows: what has become of each job, and any promise."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import Mistake, warn
from fieldmodel.job_update import Update
from fieldmodel.plan import Stop
from fieldmodel.problem import Interval, Problem
from fieldmodel.wording import did_you_mean, shown
from fieldplan.outputs.fact_columns import COPIED, FACT_COLUMNS, STATUS, digest
from fieldplan.outputs.rows import CALENDAR_COLUMN, column_key, details_by_job
from fieldplan.plans.from_table.ids import Ids
from fieldplan.plans.from_table.rows import Row
from fieldplan.wording import DAY
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.statuses import status_of
from instances.tables.cells.times import SERIALS, Clock, Moment
from instances.tables.facts.promises import promise_in
from instances.tables.facts.times import JobDay
from instances.tables.sheets import Cell

Visit = tuple[Row, str, str | None, Stop | None]
"""A job's row and id, and its worker and stop if it has those."""
_EPOCH = datetime.date(1899, 12, 30)


class FactReader:
    def __init__(
        self,
        problem: Problem | None,
        day_one: datetime.date | None,
        routes: Iterable[Interval],
        workers: set[str],
    ) -> None:
        """`routes` say when each leaves and ends, and `workers` are those on the plan's rows."""
        self.problem, self.day_one = problem, day_one
        self.details = details_by_job(problem)
        self.alike = Ids(problem.workers if problem else ())
        self.workers = entries.Ids(self.alike.known or workers)
        self.hours: dict[float, list[float]] = defaultdict(list)
        for start, end in routes:
            self.hours[start // DAY] += [start, end or start]
        self.mistakes: list[Mistake] = []

    def updates(self, visits: Iterable[Visit]) -> Iterator[Update]:
        for row, job, worker, stop in visits:
            # A detail of the job that happens to have such a heading is no news.
            own = {column_key(name): text for name, text in self.details.get(job, {}).items()}
            filled = [name for name in FACT_COLUMNS if row.text(name) not in ("", own.get(column_key(name)))]
            parts: dict[str, Any] = {}
            for name in (name for name in filled if not cells.says(row.cells[name], "empty")):
                try:
                    cells.require_no_error(row.text(name))
                    if name == STATUS:
                        parts[STATUS] = _status(row, is_ours=STATUS not in own)
                    else:
                        parts |= self._read(name, row.cells[name], parts, worker, stop)
                except ValueError as error:
                    self._wrong(Mistake(str(error), where=f"{row.where}, column {name}"))
            if parts.get("end", math.inf) < parts.get("start", -math.inf):
                message = "lies before the actual start, so the job is taken to have lasted as planned"
                warn(f"{row.where}, column actual end", f"{shown(row.text('actual end'))} {message}")
                parts |= {"end": None, STATUS: "done"}
            if parts.get(STATUS) == "not done":
                parts |= dict.fromkeys(("worker", "start", "end"))
            elif parts.get("end") is not None and parts.get(STATUS) == "in progress":
                parts[STATUS] = "done"
            if (update := Update(job=job, where=row.where, **parts)).says_anything:
                update.copied = f"{COPIED}{digest(update)}" in row.text(CALENDAR_COLUMN).split()
                yield update

    def _wrong(self, mistake: Mistake) -> None:
        """Without the problem, the cell cannot be told from a detail."""
        if self.problem is None:
            warn(mistake.where, f"{mistake.message}; the cell is not applied")
        else:
            self.mistakes.append(mistake)

    def _read(
        self, column: str, cell: Cell, parts: dict[str, Any], worker: str | None, stop: Stop | None
    ) -> dict[str, Any]:
        text, day = cells.text(cell), self._day(stop)
        if column == "done by":
            name = self.workers.spelling(self.alike(text) or text)
            if self.problem and name not in self.workers:
                remedy = (
                    did_you_mean(name, self.workers.exact)
                    or "; for an outsider, write cancelled under status"
                )
                raise ValueError(f"unknown worker {shown(text)}{remedy}")
            return {"worker": name}
        if column == "promised":
            return self._promise(cell, day, worker, stop)
        moment = self._moment(cell, day)
        try:
            minute = day.after(parts["start"], moment) if "start" in parts else day.minute(moment)
        except ValueError as error:
            raise ValueError(f"{shown(text)} {error}") from None
        if moment.minute is None or minute > limits.MOST_MINUTES:
            raise ValueError(f"{shown(text)} is not a time of this plan; write it like 08:40")
        return {column.removeprefix("actual "): minute}

    def _day(self, stop: Stop | None) -> JobDay:
        """That of the job's route, which may have left the evening before."""
        days = [day for day, own in self.hours.items() if stop and min(own) <= stop.start <= max(own)]
        hours = self.hours.get(max(days, default=min(self.hours, default=0))) or [0, DAY - 1]
        if stop and max(hours) - min(hours) >= DAY:
            return JobDay(self.day_one, stop.start, stop.start)
        return JobDay(self.day_one, min(hours), max(hours))

    def _moment(self, cell: Cell, day: JobDay) -> Moment:
        text = cells.text(cell).replace(",", ".")
        if (serial := re.fullmatch(r"(\d{5})(\.\d+)", text)) and int(serial[1]) in SERIALS:
            return Moment(_EPOCH + datetime.timedelta(int(serial[1])), round(float(serial[2]) * DAY))
        if re.fullmatch(r"\d{3,4}", text):
            # 840 is 08:40 or minute 840, and only the hours of work can tell.
            choices = [Moment(0, int(text))] * (text[0] != "0")
            if int(text) <= 2400 and int(text) % 100 < 60:
                choices.append(Moment(None, int(text) // 100 * 60 + int(text) % 100))
            near = [moment for moment in choices if day.distance(day.minute(moment)) <= 60]
            if len(near or choices) == 1:
                return (near or choices)[0]
            raise ValueError(f"the time {text} is ambiguous; write it like 08:40")
        readings, faults = [], []
        for order in ("dmy", "mdy"):
            try:
                readings.append(Clock("hours", order).moment(cell))
            except ValueError as error:
                faults.append(error)
        if not readings:
            raise faults[0]
        return min(readings, key=lambda moment: day.distance(day.minute(moment)) if self.day_one else 0)

    def _promise(self, cell: Cell, day: JobDay, worker: str | None, stop: Stop | None) -> dict[str, Any]:
        word = cells.text(cell).casefold()
        if not self.workers.knows(word) and (cells.says(cell, "yes", "no") or word in ("time", "worker")):
            if cells.says(cell, "no"):
                return {}
            if worker is None or (stop is None and word != "worker"):
                raise ValueError("the row has no worker or no time to promise; write it like 10:00-12:00")
            minute = (math.floor(stop.start), math.ceil(stop.start)) if stop else None
            told = {"promised_worker": worker, "promised_window": minute}
            return {name: part for name, part in told.items() if (word, name) not in _NOT_TOLD}
        name, span = promise_in(cell, Clock("hours"), self.workers)
        try:
            window = span and day.window(span)
        except ValueError as error:
            raise ValueError(f"{shown(cells.text(cell))} {error}") from None
        if window and max(window[0], window[1] or 0) > limits.MOST_MINUTES:
            raise ValueError(f"{shown(cells.text(cell))} is too long after day one")
        return {"promised_worker": name, "promised_window": window}


_NOT_TOLD = {("time", "promised_worker"), ("worker", "promised_window")}


def _status(row: Row, is_ours: bool) -> str | None:
    """An export's column says open of every job that it has no news of."""
    status = status_of(row.cells[STATUS]) or ("done" if cells.says(row.cells[STATUS], "yes") else None)
    if status in (None, "unclear"):
        remedy = "write done, in progress, not done or cancelled"
        warn(f"{row.where}, column {STATUS}", f"{shown(row.text(STATUS))} is not applied; {remedy}")
        return None
    if status == "open":
        return "not done" if is_ours and not row.text("actual start") and not row.text("actual end") else None
    return status
