"""The columns of a table of jobs that say what has happened: who, when, the status, and any promise."""

import datetime
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.problem import Actual
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.statuses import status_of
from instances.tables.cells.times import Clock, Moment
from instances.tables.columns.contents import is_date, sample
from instances.tables.columns.names import other_terms
from instances.tables.facts.promises import promise_in
from instances.tables.rows.draft import Draft
from instances.tables.rows.habits import Conventions, Habits
from instances.tables.rules.logged import serial_moment
from instances.tables.rules.references import References
from instances.tables.rules.trial import Entry, Trial

AS_IT_STANDS = "yes"
"""A promise of the job's own window."""
_PRECEDENCE = ("open", "in progress", "not done", "done", "cancelled")
"""Where a job has several statuses, the later one counts."""
_MOST_WORDS = 5
_NAMES = re.compile(r" ?[;,&|\n] ?")


class FactColumns:
    """Notes in each job what its cells say: `status`, `done_by`, `actual_start`, `actual_end`, `promised`."""

    def __init__(self, trials: list[Trial], conventions: Conventions, workers: entries.Ids) -> None:
        self.conventions, self.workers = conventions, workers
        self.trials = trials
        self.said: dict[Draft, dict[str, Any]] = defaultdict(dict)
        self.trial_of: dict[tuple[Draft, str], tuple[Trial, Entry]] = {}
        for trial in self.trials:
            if not trial.entries:
                trial.table.columns += [trial.column] * trial.is_exact
            else:
                getattr(self, f"_read_{trial.column.field}")(trial)
        self._add_assigned()

    def _put(self, trial: Trial, entry: Entry, name: str, value: Any) -> None:
        own = self.said[entry.owner]
        if name == "status":
            own[name] = max(own.get(name, value), value, key=_PRECEDENCE.index)
        elif name not in own:
            own[name], self.trial_of[entry.owner, name] = value, (trial, entry)
        elif isinstance(value, Moment) and (value.minute is None) != (own[name].minute is None):
            # The date and the time have a column each.
            date, time = sorted((own[name], value), key=lambda moment: moment.minute is not None)
            own[name] = Moment(date.day, time.minute)
        elif own[name] != value:
            trial.pass_over(
                entry, f"differs from the column {self.trial_of[entry.owner, name][0].column.name}"
            )

    def _read_job_status(self, trial: Trial) -> None:
        """The column stays a detail too. A status that is not known is mostly one more kind of open."""
        found = [(entry, status_of(entry.cell)) for entry in trial.entries]
        for entry, status in found:
            trial.keep(entry)
            if status in _PRECEDENCE:
                self._put(trial, entry, "status", status)
        if {status for _, status in found} - {None, "open"}:
            trial.table.columns.append(trial.column)
            odd = {cells.text(entry.cell): entry for entry, status in found if status in (None, "unclear")}
            for text, entry in list(odd.items())[:_MOST_WORDS]:
                remedy = "if they are over, write done or cancelled"
                trial.warn(f"jobs that are {shown(text)} are planned like the others; {remedy}", entry)

    def _read_is_cancelled(self, trial: Trial) -> None:
        def is_cancelled(entry: Entry) -> bool:
            if not cells.says(entry.cell, "yes", "no") and status_of(entry.cell) != "cancelled":
                raise ValueError(f"must be yes or no, not {shown(cells.text(entry.cell))}")
            return not cells.says(entry.cell, "no")

        for entry in trial.read(is_cancelled):
            self._put(trial, entry, "status", "cancelled" if entry.value else "open")

    def _read_is_done(self, trial: Trial) -> None:
        """It holds a tick, or else the time."""
        habits, clock = self._clock(trial)

        def value(entry: Entry) -> Any:
            if cells.says(entry.cell, "yes", "no"):
                return "done" if cells.says(entry.cell, "yes") else "open"
            if (status := status_of(entry.cell)) in _PRECEDENCE:
                return status
            if re.fullmatch(r"[\d.,]{1,4}%?", cells.text(entry.cell)):
                raise ValueError(f"must be yes, no or a time, not {shown(cells.text(entry.cell))}")
            return _moment(entry, habits, clock)

        for entry in trial.read(value):
            self._put(trial, entry, "status" if isinstance(entry.value, str) else "actual_end", entry.value)

    def _read_done_by(self, trial: Trial) -> None:
        known = References(trial, self.workers, "worker")
        names_ours = any(
            self.workers.knows(name) for e in trial.entries for name in _NAMES.split(cells.text(e.cell))
        )

        def workers(entry: Entry) -> list[str] | None:
            try:
                return known.listed(entry.cell) or None
            except ValueError as error:
                if isinstance(error, InputError) or not names_ours:
                    raise
                trial.warn(f"{error}, so the job counts as done by an outsider", entry)
                return None

        for entry in trial.read(workers, needs_half=False):
            self._put(trial, entry, "done_by", entry.value)
        for entry in trial.entries if trial.column in trial.table.columns else ():
            # Somebody who is not among the workers has done it all the same.
            if not cells.says(entry.cell, "no", "nobody"):
                self.said[entry.owner].setdefault("done_by", [cells.text(entry.cell)])

    def _read_actual_start(self, trial: Trial) -> None:
        habits, clock = self._clock(trial)
        for entry in trial.read(lambda entry: _moment(entry, habits, clock)):
            self._put(trial, entry, trial.column.field, entry.value)

    _read_actual_end = _read_actual_start

    def _read_actual(self, trial: Trial) -> None:
        """The key itself, as a DataFrame holds it."""

        def actual(entry: Entry) -> Actual:
            given = entry.cell if isinstance(entry.cell, Actual) else entries.structured(entry.cell)
            if not isinstance(given, Mapping | Actual):
                raise ValueError("write what happened in the columns done by, actual start and actual end")
            fact = Actual.model_validate(given)
            return fact.replace(worker=References(trial, self.workers, "worker").one(fact.worker))

        for entry in trial.read(actual):
            self._put(trial, entry, "done_by", [entry.value.worker])
            for name in ("start", "end")[: 1 if entry.value.end is None else 2]:
                self._put(trial, entry, f"actual_{name}", Moment(0, getattr(entry.value, name)))

    def _read_promised(self, trial: Trial) -> None:
        clock = self._clock(trial)[1]

        def promise(entry: Entry) -> Any:
            if cells.says(entry.cell, "yes", "no") and not self.workers.knows(cells.text(entry.cell)):
                return AS_IT_STANDS if cells.says(entry.cell, "yes") else None
            return promise_in(entry.cell, clock, self.workers)

        for entry in trial.read(promise):
            self._put(trial, entry, "promised", entry.value)

    def _clock(self, trial: Trial) -> tuple[Habits, Clock]:
        """A bare number counts minutes where the table's other times do."""
        habits, usual = (
            Habits(trial.table, self.conventions, trial.column),
            Habits(trial.table, self.conventions),
        )
        clock = habits.clock(trial.column)
        if clock.bare == "either" and usual.usual.bare in ("minutes", "hhmm"):
            clock = habits.clocks[usual.usual.bare]
        elif clock.bare == "minutes" != usual.usual.bare and not trial.column.unit:
            numbers = [text for e in trial.entries if (text := cells.text(e.cell)).isdigit()]
            if (
                numbers
                and not self.conventions.frames
                and all(re.fullmatch(r"\d\d?[0-5]\d", n) for n in numbers)
            ):
                remedy = "write a time of day like 08:12, or add (min) to the header"
                trial.warn(f"{numbers[0]} is read as minutes after midnight; {remedy}")
        return habits, clock

    def _add_assigned(self) -> None:
        """Where no column says who did a job, one that says who had it does."""
        headers = self.trials[0].table.details.items() if self.said else ()
        columns = [index for index, name in headers if "assigned" in other_terms(name)]
        for job, own in self.said.items():
            if own.keys() & {"actual_start", "actual_end"} or own.get("status") == "in progress":
                for text in filter(None, (cells.text(job.row[index]) for index in columns)):
                    names = entries.worker_ids(text, self.workers)
                    if names and all(isinstance(name, str) and name in self.workers for name in names):
                        own.setdefault("done_by", list(names))

    def dates(self) -> set[datetime.date]:
        moments = (own.get(name) for own in self.said.values() for name in ("actual_start", "actual_end"))
        return {moment.day for moment in moments if moment and isinstance(moment.day, datetime.date)}


def _moment(entry: Entry, habits: Habits, clock: Clock) -> Moment | None:
    text = cells.text(entry.cell)
    if cells.says(text, "no") or not sample([entry.cell]):
        return Moment(0, 0) if text == "0" and clock.bare == "minutes" else None
    moment = (clock is not habits.clocks["minutes"] or "." in text) and serial_moment(text, habits)
    moment = moment or clock.moment(entry.cell)
    # An export writes a date as its midnight.
    return (
        Moment(moment.day, None) if isinstance(moment.day, datetime.date) and is_date(entry.cell) else moment
    )
