"""The column that takes a plan's series through a table, so that calendars follow a plan read back from it.

A cell holds words of three kinds. The first row of each route has `series:name/revision/checksum`, a job's
row has `job:id/worker/start/end` in seconds, and `was:` is the same for a job that was withdrawn. They hold
no comma, point or quote, so no spreadsheet reformats them, and they stay with their rows when sorted.
Further words say how the day stands.
"""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from fieldmodel.errors import warn
from fieldmodel.plan import MOST_REVISIONS, Appointment, Plan
from fieldmodel.series import checksum, not_kept, revise
from fieldplan.outputs.rows import CALENDAR_COLUMN
from fieldplan.outputs.standing_words import add_word, other_words, quoted, words_for_each_route

LONGEST_CELL = 32_000
PROBLEM_WORD = "problem:"
"""With a digest of the sheets that hold the problem, as they were written."""
_STAMP = re.compile(r"series:([^/]+)/(\d{1,10})/(\w+)")
_APPOINTMENT = re.compile(r"(job|was):([^/]+)/([^/]+)/(-?\d{1,15})/(-?\d{1,15})")


def add_calendar_cells(plan: Plan, rows: list[dict[str, Any]], stamps: Sequence[str] = ()) -> None:
    """The `stamps` go on the first row of each route."""

    def add(row: dict[str, Any], *words: str) -> None:
        if words:
            row[CALENDAR_COLUMN] = " ".join((row.get(CALENDAR_COLUMN, ""), *words)).lstrip()

    stamps, loose = [*stamps, *words_for_each_route(plan)], []
    firsts = [row for row in rows if row["kind"] == "start"] or rows
    if plan.series is not None:
        stamps.insert(0, f"series:{quoted(plan.series)}/{plan.revision}/{checksum(plan)}")
        loose = [_word("was", each.job, each.worker, each.start, each.end) for each in plan.withdrawn]
        for row in rows:
            if row["kind"] == "job" and row["job"]:
                add(row, _word("job", row["job"], row["worker"], row["start"], row["end"]))
    for row in firsts:
        add(row, *stamps)
    by_job = {row["job"]: row for row in rows if row.get("job")}
    for job, word in other_words(plan):
        if job in by_job:
            add(by_job[job], word)
        else:
            loose.insert(0, word)
    # What has no row of its own rides on those that are least likely to be deleted.
    carriers = iter([*firsts, *rows])
    carrier = next(carriers, None)
    for word in loose:
        while carrier is not None and len(carrier.get(CALENDAR_COLUMN, "")) + len(word) >= LONGEST_CELL:
            carrier = next(carriers, None)
        if carrier is None:
            warn(
                "", "the table has too few rows to note every withdrawn job; for calendars, replan from JSON"
            )
            return
        add(carrier, word)


def _word(kind: str, job: str, worker: str, start: float, end: float) -> str:
    return f"{kind}:{quoted(job)}/{quoted(worker)}/{60 * start:.0f}/{60 * end:.0f}"


class Issued:
    """What the column says of the plan as it was written, before any edits."""

    def __init__(self) -> None:
        self.stamps: list[tuple[int, str, str]] = []
        self.appointments: dict[str, list[Appointment]] = {"was": [], "job": []}
        self.standing: dict[str, Any] = {}
        self.problem_digest = ""

    def add(self, cell: str) -> Appointment | None:
        """Take note of a cell, and return the appointment that its row was written for."""
        own = None
        for word in cell.split():
            if match := _APPOINTMENT.fullmatch(word):
                kind, job, worker, start, end = map(unquote, match.groups())
                appointment = Appointment(job=job, worker=worker, start=int(start) / 60, end=int(end) / 60)
                self.appointments[kind].append(appointment)
                own = appointment if kind == "job" else own
            elif match := _STAMP.fullmatch(word):
                self.stamps.append((min(int(match[2]), MOST_REVISIONS), unquote(match[1]), match[3]))
            elif word.startswith(PROBLEM_WORD):
                self.problem_digest = word.removeprefix(PROBLEM_WORD)
            else:
                add_word(self.standing, word)
        return own

    def restore(self, plan: Plan) -> None:
        """Put the plan back in its series. One that was edited is the next revision."""
        if self.stamps:
            plan.revision, plan.series, written = max(self.stamps)
            issued = [*self.appointments["was"], *self.appointments["job"]]
            if checksum(plan) == written:
                plan.withdrawn = not_kept(plan, issued)
            else:
                revise(plan, issued)
