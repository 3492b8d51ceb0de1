"""The columns that a plan's table has only where the problem uses their rule."""

from typing import Any, NamedTuple

from fieldmodel.checker import RouteTotals
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldplan.outputs.timekeeping import Absences, uses_of
from fieldplan.wording import Calendar


class Column(NamedTuple):
    rule: str
    """A field of `Uses`."""
    kind: str
    """Its type in a DataFrame."""


RULE_COLUMNS = {
    "priority": Column("priority", "Int64"),
    "due": Column("due", "str"),
    "late_minutes": Column("due", "float"),
    "overtime_minutes": Column("overtime", "float"),
    "absent": Column("absences", "str"),
}
JOB_COLUMNS = ("priority", "due")
"""A job that is left out has these too."""
SUMMED_COLUMNS = ("late_minutes", "overtime_minutes")


def rule_columns(problem: Problem | None) -> list[str]:
    uses = uses_of(problem)
    return [name for name, column in RULE_COLUMNS.items() if getattr(uses, column.rule)]


class RuleCells:
    def __init__(self, problem: Problem | None, calendar: Calendar) -> None:
        self.columns, self.calendar, self.absences = rule_columns(problem), calendar, Absences(problem)
        self.jobs = {job.id: job for job in problem.jobs} if problem else {}

    def of_job(self, name: str | None) -> dict[str, Any]:
        if (job := self.jobs.get(name or "")) is None:
            return {}
        cells = {"priority": job.priority, "due": None if job.due is None else self.calendar.time(job.due)}
        return {column: cell for column, cell in cells.items() if column in self.columns}

    def of_stop(self, route: Route, totals: RouteTotals, position: int) -> dict[str, Any]:
        if not self.columns:
            return {}
        stop = route.stops[position]
        cells = self.of_job(stop.job)
        if cells.get("due"):
            cells["late_minutes"] = round(totals.late[position], 2)
        if stop.kind == "end":
            cells["overtime_minutes"] = round(float(totals.overtime), 2)
        if absences := self.absences.on_the_way(route, position):
            cells["absent"] = "; ".join(self.calendar.span(*own) for own in absences)
        return {column: cells.get(column) for column in self.columns}
