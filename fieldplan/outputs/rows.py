"""The plan as a flat table: one row per stop, then one per job left out."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from fieldmodel import checker
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Job, Problem
from fieldmodel.problem.details import job_details, worker_name
from fieldplan.outputs.rule_columns import RULE_COLUMNS, RuleCells, rule_columns
from fieldplan.wording import DAY, Calendar

if TYPE_CHECKING:
    import pandas as pd

LEFT_OUT = "unassigned"
"""The kind of a row that is no stop."""
FRAME_COLUMNS = {
    "worker": "str",
    "route": "Int64",
    "kind": "str",
    "job": "str",
    "place": "str",
    "start": "float",
    "end": "float",
    "start_time": "str",
    "end_time": "str",
    "drive_minutes": "float",
    "windows": "str",
    "reason": "str",
    "code": "str",
}
SHEET_COLUMNS = {
    **{name: name for name in ("worker", "route", "kind", "job", "place")},
    "start": "start_time",
    "end": "end_time",
    "windows": "windows",
    "drive_minutes": "drive_minutes",
    "start_minute": "start",
    "end_minute": "end",
}
"""In a file for people, `start` and `end` are the clock times, which are what they will edit."""
NAME_COLUMN = "worker_name"
"""Only where some worker has a name."""
CALENDAR_COLUMN = "calendar"
OTHER_DETAILS = "other details"
MOST_DETAIL_COLUMNS = 200
"""Further headings share one column, since a table with a column for each would be too large to open."""


def column_key(heading: str) -> str:
    """What is left of a heading for telling which column it is."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


OWN_COLUMNS = {
    column_key(name): name for name in (*FRAME_COLUMNS, *SHEET_COLUMNS, NAME_COLUMN, CALENDAR_COLUMN)
}


class Details:
    """The columns that depend on the problem: the jobs' details, the workers' names, and those of rules."""

    def __init__(self, problem: Problem | None, reserved: Iterable[str] = ()) -> None:
        """No detail is headed like one of the `reserved` columns."""
        self.names = worker_names(problem)
        self.rule_columns = rule_columns(problem)
        """These come last, so that no other column moves."""
        own = {*OWN_COLUMNS, *map(column_key, (*self.rule_columns, *reserved))}
        by_job = details_by_job(problem)
        headings = list(dict.fromkeys(heading for details in by_job.values() for heading in details))
        taken, columns = set(headings), {}
        for heading in headings[:MOST_DETAIL_COLUMNS]:
            column = heading
            if column_key(heading) in own or heading == OTHER_DETAILS:
                while column in taken:
                    column += " (detail)"
                taken.add(column)
            columns[heading] = column
        self.columns = list(columns.values()) + [OTHER_DETAILS] * (len(headings) > len(columns))
        self.of_job = {job: _by_column(details, columns) for job, details in by_job.items()}
        self.added_columns = [NAME_COLUMN] * bool(self.names) + self.columns
        """The columns that follow those which every plan has."""


def _by_column(details: dict[str, str], columns: dict[str, str]) -> dict[str, str]:
    cells = {columns[heading]: text for heading, text in details.items() if heading in columns}
    if len(cells) < len(details):
        rest = (f"{heading}: {text}" for heading, text in details.items() if heading not in columns)
        cells[OTHER_DETAILS] = "\n".join(rest)
    return cells


def details_by_job(problem: Problem | None) -> dict[str, dict[str, str]]:
    """For the jobs that have any, with those of their places."""
    if problem is None:
        return {}
    places = {place.id: place for place in problem.places if place.details}
    found = ((job.id, job_details(job, places.get(job.place))) for job in problem.jobs)
    return {job: details for job, details in found if details}


def worker_names(problem: Problem | None) -> dict[str, str]:
    """For the workers whose name is not their id."""
    found = ((worker.id, worker_name(worker)) for worker in (problem.workers if problem else ()))
    return {worker: name for worker, name in found if name != worker}


def calendar_of(plan: Plan, problem: Problem | None) -> Calendar:
    last = max((stop.end for route in plan.routes for stop in route.stops), default=0)
    return Calendar(problem.start_date if problem else None, several_days=round(last) >= DAY)


def numbered(plan: Plan) -> Iterator[tuple[int, Route]]:
    """Each route with its number among its worker's routes."""
    seen: Counter[str] = Counter()
    for route in plan.routes:
        seen[route.worker] += 1
        yield seen[route.worker], route


def windows_text(job: Job, calendar: Calendar) -> str:
    return "; ".join(calendar.span(*window) for window in job.windows)


def all_rows(plan: Plan, problem: Problem | None, details: Details) -> Iterator[dict[str, Any]]:
    calendar = calendar_of(plan, problem)
    rules = RuleCells(problem, calendar)
    jobs = {job.id: job for job in problem.jobs} if problem else {}
    totals = checker.check(problem, plan).routes if problem else None
    for index, (number, route) in enumerate(numbered(plan)):
        for position, stop in enumerate(route.stops):
            yield {
                "worker": route.worker,
                "route": number,
                **vars(stop),
                "start_time": calendar.time(stop.start),
                "end_time": calendar.time(stop.end),
                "drive_minutes": round(totals[index].drives[position], 1) if totals else None,
                "windows": (windows_text(jobs[stop.job], calendar) or None) if stop.job in jobs else None,
                NAME_COLUMN: details.names.get(route.worker),
                **details.of_job.get(stop.job or "", {}),
                **(rules.of_stop(route, totals[index], position) if totals else {}),
            }
    places = {job.id: job.place for job in problem.jobs} if problem else {}
    for row in plan.unassigned:
        cells = details.of_job.get(row.job, {}) | rules.of_job(row.job)
        yield {"kind": LEFT_OUT, "place": places.get(row.job), **vars(row), **cells}


def plan_frame(plan: Plan, problem: Problem | None) -> "pd.DataFrame":
    import pandas as pd

    details = Details(problem)
    columns = [*FRAME_COLUMNS, *details.added_columns, *details.rule_columns]
    frame = pd.DataFrame(list(all_rows(plan, problem, details)), columns=columns)
    kinds = FRAME_COLUMNS | {name: RULE_COLUMNS[name].kind for name in details.rule_columns}
    return frame.astype({name: kind for name, kind in kinds.items() if kind != "str"})
