"""Reading all the columns of rules, before and after the days of the problem are settled."""

from typing import Any

from fieldmodel.problem import Interval
from fieldmodel.wording import shown
from instances.tables.cells.entries import Ids
from instances.tables.cells.times import DAY
from instances.tables.collect import Collected
from instances.tables.columns import Column
from instances.tables.columns.fields import FACT_FIELDS, LINK_FIELDS
from instances.tables.preparing.rule_columns import ONE_WORKER
from instances.tables.rows.draft import Draft
from instances.tables.rows.habits import Habits
from instances.tables.rules.absences import Absences
from instances.tables.rules.amounts import Amounts
from instances.tables.rules.dues import Dues
from instances.tables.rules.logged import Logged
from instances.tables.rules.pickups import load_names, read_pickups
from instances.tables.rules.priorities import read_priorities
from instances.tables.rules.profiles import read_profiles
from instances.tables.rules.trial import Trial
from instances.tables.schedule.calendar import end_of
from instances.tables.schedule.days import Days
from instances.tables.table import Table

_WEEK = 7 * DAY


class Rules:
    def __init__(
        self, collected: Collected, jobs: list[Draft], workers: list[Draft], ids: Ids, prices_all: bool
    ) -> None:
        """Reads what does not depend on the calendar or on the travel.

        With `prices_all`, a setting gives a price to the lateness of any job.
        """
        self.collected, self.prices_all = collected, prices_all
        self.jobs, self.workers = jobs, workers
        self.trials: list[Trial] = []
        self.dues: Dues | None = None
        self.absences: list[Absences] = []
        for table in collected.tables:
            for column in (own for own in table.rules if own.field not in FACT_FIELDS | LINK_FIELDS):
                trial = Trial(table, column, jobs if table.kind == "jobs" else workers, collected.mistakes)
                if not trial.entries:
                    table.columns += [column] * trial.is_exact
                elif rival := self._rival(table, column):
                    trial.give_up(f"{shown(rival.name)} is used in its place")
                else:
                    self._read(trial, ids)
                self.trials.append(trial)

    def _rival(self, table: Table, column: Column) -> Column | None:
        if column.field in ("absences", "durations", "pickup") or column.term == ONE_WORKER:
            return None
        used = (trial.column for trial in self.trials if trial.table is table and trial.entries)
        waiting = column.field in ("profile", "speed")
        return next((c for c in used if c.field == column.field and (waiting or c in table.columns)), None)

    def _read(self, trial: Trial, ids: Ids) -> None:
        habits = Habits(trial.table, self.collected.conventions, trial.column)
        match trial.column.field:
            case "priority":
                read_priorities(trial)
            case "due":
                dues = Dues(trial, habits, Logged(trial.table, self.collected.conventions), self.prices_all)
                self.dues = dues if dues.entries else self.dues
            case "absences":
                self.absences.append(Absences(trial, habits))
            case "pickup":
                read_pickups(trial, habits, load_names(self.jobs, self.workers))
            case "profile" | "speed":
                pass
            case _:
                Amounts(trial, habits, ids).read()

    def trial_of(self, field: str) -> Trial | None:
        return next((trial for trial in self.trials if trial.column.field == field and trial.entries), None)

    def finish(self, days: Days, travel: dict[str, Any]) -> None:
        if self.dues:
            self.dues.fill(days)
        for absences in self.absences:
            absences.fill(days)
        read_profiles(self.trial_of("profile"), self.trial_of("speed"), travel)
        for trial in self.trials:
            trial.close()
            if trial.column.term == "weekly_hours":
                _warn_of_weeks(trial, days.horizon)


def _warn_of_weeks(trial: Trial, horizon: Interval) -> None:
    for entry in trial.entries:
        shifts = entry.owner.data.get("shifts") or [horizon]
        first, last = min(start for start, _ in shifts), max(start for start, _ in shifts)
        ends = min(max(map(end_of, shifts)), end_of(horizon))
        is_long = last // DAY - first // DAY >= 7 or _WEEK + DAY <= ends - first < float("inf")
        if is_long and "max_total_duration" in entry.owner.data:
            message = "caps the hours of the whole plan, but the worker's shifts span more than a week"
            trial.warn(f"{message}; plan one week at a time, or give the total as max_total_duration", entry)
            return
