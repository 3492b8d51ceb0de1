"""The columns of a plan's table that a dispatcher fills in, with what is known so far."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from fieldmodel.job_update import Update
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of, undone
from fieldmodel.updates.merging import update_of
from fieldplan.outputs.calendar_column import add_calendar_cells
from fieldplan.outputs.rows import CALENDAR_COLUMN, LEFT_OUT, Details, all_rows, calendar_of, column_key
from fieldplan.wording import DAY, Calendar, clock

STATUS = "status"
HINTS = {
    STATUS: "Write done, in progress, not done or cancelled. Without times, the planned ones count.",
    "done by": "Who really did the job, if not the worker on this row.",
    "actual start": "When the work really began, such as 08:40.",
    "actual end": "When it really ended. Leave it empty while the worker is still at it.",
    "promised": "What the customer was told: 10:00-12:00, a worker, or both. Yes promises this row as it is.",
}
FACT_COLUMNS = tuple(HINTS)
OFF_DUTY = "Off duty"
"""The row of a workbook's summary that lists them. It may be filled in too."""
REMOVED = ("cancelled", "done")
"""The codes of the rows for jobs that are no longer in the problem."""
COPIED = "copy:"
"""In the calendar's cell, this and a digest mark facts that the problem gave."""


def digest(update: Update) -> str:
    times = (update.start, update.end, *(update.promised_window or ()))
    parts = [update.worker, update.promised_worker, *(None if t is None else round(60 * t) for t in times)]
    status = update.status if update.start is None or update.status == "cancelled" else None
    return f"{zlib.crc32(repr([status, *parts]).encode()):x}"


class FactCells:
    def __init__(self, plan: Plan, problem: Problem | None, details: Details) -> None:
        self.history = history_of(problem or Problem())
        known = [update_of(job) for job in problem.jobs if job.actual or job.promised] if problem else []
        self.updates = {update.job: update for update in (*plan.updates, *known)}
        self.removed = {job.id: job for _, job in self.history.removed if job.id in self.history.applied}
        # Times that were only taken from a plan are not written as if somebody had noted them.
        for name, said in self.history.applied.items():
            if name in self.removed:
                self.updates[name] = said
            elif said.has_begun and name in self.updates:
                noted = {part: getattr(said, part) for part in ("status", "start", "end")}
                self.updates[name] = self.updates[name].model_copy(update=noted)
        self.details = details
        self.entered = {update.job for update in plan.updates if not update.copied}
        self.calendar = calendar_of(plan, problem)
        # An export's own column of statuses serves, so that there are not two.
        self.status = next((name for name in details.columns if column_key(name) == STATUS), STATUS)
        self.columns = [name for name in FACT_COLUMNS if name != STATUS or self.status not in details.columns]

    def removed_rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """For the jobs that are no longer planned. Without a row, the next replan would bring them back."""
        listed = {
            *(job for route in plan.routes for job in route.jobs),
            *(row.job for row in plan.unassigned),
        }
        for name, update in self.updates.items():
            if name not in listed and (name in self.removed or update.status == "cancelled"):
                reason = "It is cancelled." if update.status == "cancelled" else "It is not planned again."
                code = "cancelled" if update.status == "cancelled" else "done"
                place = self.removed[name].place if name in self.removed else None
                yield {
                    "kind": LEFT_OUT,
                    "job": name,
                    "place": place,
                    "reason": reason,
                    "code": code,
                    **self.details.of_job.get(name, {}),
                }

    def fill(self, rows: list[dict[str, Any]]) -> None:
        for row in rows:
            if (update := self.updates.get(row.get("job") or "")) is not None:
                state = None if update.state in ("open", "not done") else update.state
                update = update.model_copy(update={"status": state})
                row |= {name: text for name, text in self._cells(update).items() if text}
                if update.job not in self.entered:
                    row[CALENDAR_COLUMN] = f"{row.get(CALENDAR_COLUMN, '')} {COPIED}{digest(update)}".lstrip()

    def _cells(self, update: Update) -> dict[str, str | None]:
        start, end = (None if t is None else _time(self.calendar, t) for t in (update.start, update.end))
        told = [
            update.promised_worker,
            update.promised_window and _span(self.calendar, *update.promised_window),
        ]
        cells = [update.status, update.worker, start, end, "; ".join(part for part in told if part)]
        return dict(zip((self.status, *FACT_COLUMNS[1:]), cells, strict=True))


def table_rows(
    plan: Plan, problem: Problem | None, stamps: Sequence[str] = ()
) -> tuple[Details, FactCells, list[dict[str, Any]]]:
    """The rows of a file that will be read back. `stamps` are further words for the calendar's column."""
    details = Details(problem and undone(problem)[0], reserved=FACT_COLUMNS[1:])
    facts = FactCells(plan, problem, details)
    rows = [*all_rows(plan, problem, details), *facts.removed_rows(plan)]
    add_calendar_cells(plan, rows, stamps)
    facts.fill(rows)
    return details, facts, rows


def _time(calendar: Calendar, minute: float) -> str:
    """With the seconds if it has any, since a fact must read back as it was."""
    whole, thousandths = divmod(round(minute * 60_000), 60_000)
    seconds = f":{thousandths / 1000:06.3f}".rstrip("0").rstrip(".") if thousandths else ""
    return calendar.time(whole) + seconds


def _span(calendar: Calendar, start: float, end: float | None) -> str:
    if end is None:
        return f"from {_time(calendar, start)}"
    if start % 1 or end % 1 or start // DAY != end // DAY:
        dated = Calendar(calendar.start_date, calendar.several_days or end >= DAY)
        return f"{_time(dated, start)} - {_time(dated, end)}"
    return calendar.time(start) if start == end else f"{calendar.time(start)}-{clock(end)}"
