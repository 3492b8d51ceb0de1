"""A plan from the rows of a CSV file or a workbook, as we wrote them or as a person changed them."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from fieldmodel.checker.facts import Facts
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.whole_plan import check_shifts
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.job_update import Update
from fieldmodel.plan import Route, Stop, Unassigned
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of, undone
from fieldmodel.wording import first_mistakes, shown
from fieldplan.outputs.calendar_column import Issued
from fieldplan.outputs.fact_columns import FACT_COLUMNS, OFF_DUTY, REMOVED
from fieldplan.outputs.rows import CALENDAR_COLUMN, LEFT_OUT
from fieldplan.plans.from_table.facts import FactReader, Visit
from fieldplan.plans.from_table.ids import Ids, may_have_been, plain
from fieldplan.plans.from_table.order import Entry, ordered_routes
from fieldplan.plans.from_table.other_sheets import off_duty_in, warn_of_edits
from fieldplan.plans.from_table.rows import STOP_KINDS, Row, plan_rows
from fieldplan.plans.from_table.teams import with_teams
from fieldplan.plans.from_table.times import Time, Times
from fieldplan.plans.from_table.unrounding import unrounded
from fieldplan.plans.plan import Plan
from instances.tables.sheets import Sheet


def plan_from_table(
    path: Path, sheets: list[Sheet], problem: Problem | None, retime: bool
) -> tuple[Plan, set[int], Issued]:
    """The plan, the positions of its routes that lack times, and what the table says of its series."""
    history = history_of(problem or Problem())
    problem = problem and undone(problem)[0]
    rows = plan_rows(path, sheets, problem)
    reader = _Reader(rows, problem)
    for row in rows:
        reader.add(row)
    updates = reader.updates()
    # What the problem still has from an earlier table is undone by a row that is empty now.
    erased = {job for _, job, *_ in reader.visits} - {update.job for update in updates}
    updates += [Update(job=update.job) for update in history.entered if update.job in erased]
    standing: dict[str, Any] = reader.issued.standing | {"updates": updates}
    standing["off_duty"] = off_duty_in(sheets, problem, standing.get("off_duty", []), reader.mistakes)
    if problem is not None and os.path.abspath(history.workbook) != os.path.abspath(path):
        warn_of_edits(path, sheets, reader.issued.problem_digest)
    if reader.mistakes:
        raise InputError(first_mistakes(reader.mistakes))
    routes: list[Route] = []
    untimed = set()
    # A table with a column that only we write had exact times once. One typed by hand means what it says.
    ours = any(row.cells.keys() & {"route", "drive_minutes", CALENDAR_COLUMN} for row in rows[:1])
    for worker, entries in ordered_routes(reader.entries, retime):
        route = Route(worker=worker, stops=[entry.stop for entry in entries])
        times = [entry.times for entry in entries if entry.times]
        if len(times) < len(entries):
            untimed.add(len(routes))
        elif reader.facts and not retime and reader.times.start_date == reader.facts.problem.start_date:
            if _needs_unrounding(reader.facts, route, times, ours):
                route.stops = unrounded(reader.facts, reader.facts.workers[worker], route.stops, times)
        routes.append(route)
    return Plan(routes=routes, unassigned=reader.unassigned, **standing), untimed, reader.issued


def _needs_unrounding(facts: Facts, route: Route, times: list[tuple[Time, Time]], ours: bool) -> bool:
    errors = [time.error for pair in times for time in pair]
    worker = facts.workers.get(route.worker)
    if worker is None or not any(errors):
        return False
    checked = RouteCheck(facts, worker, route)
    if not checked.timed:
        return False
    out_of_shift = any(check_shifts(worker, [(checked.leaves, checked.arrives)]))
    return (ours and all(errors)) or bool(checked.violations) or out_of_shift


class _Reader:
    def __init__(self, rows: list[Row], problem: Problem | None) -> None:
        self.facts = Facts(problem) if problem else None
        known = (problem.workers, problem.jobs, problem.places) if problem else ((), (), ())
        self.worker, self.job, self.place = map(Ids, known)
        self.jobs_named = {row.text("job") for row in rows}
        self.issued = Issued()
        self.written = [self.issued.add(row.text(CALENDAR_COLUMN)) for row in rows][::-1]
        self.problem, day_one = problem, self.issued.standing.get("start_date")
        self.times = Times(rows, problem, day_one or (problem.start_date if problem else None))
        self.visits: list[Visit] = []
        self.entries: dict[tuple[str, Any], list[Entry]] = defaultdict(list)
        self.stops = 0
        self.unassigned: list[Unassigned] = []
        self.mistakes: list[Mistake] = []

    def add(self, row: Row) -> None:
        """The rows come in their order."""
        written = self.written.pop()
        worker, job = self.worker(row.text("worker")), self.job(row.text("job"))
        # The job that the row was written for settles whether 1.1 was 1.1 or 1.10.
        if (
            written
            and job
            and written.job not in self.jobs_named
            and may_have_been(row.text("job"), written.job)
        ):
            job = written.job
        kind = row.text("kind").casefold()
        if kind not in ("", LEFT_OUT, *STOP_KINDS):
            self._wrong(row, "kind", f"{shown(kind)} is none of {', '.join(STOP_KINDS)} and {LEFT_OUT}")
        elif kind in ("", LEFT_OUT, "job") and job is None:
            if kind or worker:
                self._wrong(row, "job", "the job's id is missing")
        elif worker is None:
            if kind in ("", LEFT_OUT, "job") and job is not None:
                self.visits.append((row, job, None, None))
                if row.text("code") not in REMOVED or (self.facts and job in self.facts.jobs):
                    self.unassigned.append(
                        Unassigned(job=job, reason=row.text("reason"), code=row.text("code"))
                    )
            else:
                self._wrong(row, "worker", "the worker's id is missing")
        else:
            stop = self._stop(row, worker, "job" if kind in ("", LEFT_OUT) else kind, job)
            self._add_stop(row, worker, stop, written.start if written else 0)

    def _stop(self, row: Row, worker: str, kind: Any, job: str | None) -> Stop:
        text, due = row.text("place"), None
        if self.facts and kind == "job" and job in self.facts.jobs:
            due = self.facts.jobs[job].place
        elif self.facts and kind in ("start", "end") and worker in self.facts.workers:
            due = getattr(self.facts.workers[worker], kind)
        place = due if due and (text == due or may_have_been(text, due)) else self.place(text)
        return Stop(kind=kind, job=job if kind == "job" else None, place=place, start=0, end=0)

    def _add_stop(self, row: Row, worker: str, stop: Stop, written_start: float) -> None:
        before = len(self.mistakes)
        start, end = self._time(row, "start"), self._time(row, "end")
        if (start is None or end is None) and self.facts is None and len(self.mistakes) == before:
            self._wrong(row, "start" if start is None else "end", "without the problem, times are needed")
        stop.start, stop.end = (float(time.minute) if time else 0.0 for time in (start, end))
        number = plain(row.text("route") or "1") if "route" in row.cells else None
        entry = Entry(self.stops, stop, (start, end) if start and end else None, row, written_start)
        self.entries[worker, number].append(entry)
        self.stops += 1
        if stop.job is not None:
            self.visits.append((row, stop.job, worker, stop if entry.times else None))
        elif filled := [name for name in FACT_COLUMNS if row.text(name)]:
            message = f"is not applied, as the row is no job; list a worker under {OFF_DUTY} in Summary"
            warn(f"{row.where}, column {filled[0]}", f"{message}, or give --off-duty")

    def updates(self) -> list[Update]:
        if not any(row.text(name) for row, *_ in self.visits for name in FACT_COLUMNS):
            return []
        timed = ([entry.stop for entry in own if entry.times] for own in self.entries.values())
        hours = [(min(stop.start for stop in own), max(stop.end for stop in own)) for own in timed if own]
        reader = FactReader(
            self.problem, self.times.start_date, hours, {worker for worker, _ in self.entries}
        )
        found = list(reader.updates(self.visits))
        self.mistakes += reader.mistakes
        planned = {job: worker for _, job, worker, _ in self.visits}
        return with_teams(self.problem, found, planned) if self.problem else found

    def _time(self, row: Row, column: str) -> Time | None:
        try:
            return self.times.read(row, column)
        except ValueError as error:
            self._wrong(row, column, str(error))
            return None

    def _wrong(self, row: Row, column: str, message: str) -> None:
        self.mistakes.append(Mistake(message, where=f"{row.where}, column {column}"))
