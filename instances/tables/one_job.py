"""One more job for a problem, given in the words of a spreadsheet's row."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Place, Problem
from fieldmodel.wording import first_mistakes
from instances.tables.cells.entries import Ids
from instances.tables.cells.times import DAY
from instances.tables.collect import Collected
from instances.tables.columns.contents import Context
from instances.tables.columns.declared import read_declared
from instances.tables.jobs import JobRows
from instances.tables.places import addresses
from instances.tables.places.locating import Places
from instances.tables.preparing.choosing import choose_columns
from instances.tables.preparing.rule_columns import add_spare_rules, claim_rules
from instances.tables.preparing.unused import keep_details, warn_of_unused
from instances.tables.rows.draft import Draft, first_date
from instances.tables.rows.habits import Conventions, Habits
from instances.tables.rows.reader import RowReader
from instances.tables.rules.reading import Rules
from instances.tables.schedule.days import Days
from instances.tables.sheets import Cell, Sheet, tidy
from instances.tables.table import Table, header_columns

_WHERE = "the job"


def with_row(problem: Problem, words: Mapping[str, Cell], **options: Any) -> tuple[Problem, list[str]]:
    """The problem with the job that these cells describe, by header, and the ids of the jobs that it gained.

    Headers and cells are those of a table of jobs: `lat` and `lon` or an address in place of `place`, clock
    times, `workers needed`, `after` and the rest. So the problem may gain a place, several jobs and links.
    The job's own id comes first; without one it is called "new". The options are those of reading tables:
    `decimal`, `date_order`, `columns`, `geocoder`, `postcodes` and `country`.

    Raises:
        InputError: Each mistake names its header.
    """
    conventions = Conventions(options.get("decimal"), options.get("date_order"))
    collected = Collected(conventions, read_declared(options.get("columns"), options.get("encoding")))
    mistakes, context = collected.mistakes, Context(Ids(place.id for place in problem.places))
    table = _table(words, collected, context)
    workers, taken = Ids(worker.id for worker in problem.workers), tuple(job.id for job in problem.jobs)
    [row] = RowReader(table, Habits(table, conventions), workers, None, mistakes).drafts()
    if not table.having("id") or "id" not in row.data:
        names = ("new" if number == 1 else f"new {number}" for number in count(1))
        row.data["id"] = next(name for name in names if name not in taken)
    rows = JobRows(collected, [row], workers, problem.start_date, taken)
    if not rows.planned:
        raise InputError([Mistake("is cancelled or over, so there is nothing to plan", where=_WHERE)])
    staff = [Draft(table, None, [], {"capacity": worker.capacity}) for worker in problem.workers]
    rules = Rules(collected, [row], staff, workers, bool(problem.worst_late_cost_per_hour))
    lookups = addresses.lookups(**options)
    places = _locate(problem, row, Places([], False, lookups, mistakes), context.places)
    if first_date([row]) and not problem.start_date:
        message = "has a date, but the problem has no start_date; write it like 10:00 or day 2 10:00"
        mistakes.append(Mistake(message, where=row.where("date" if "date" in row.notes else "windows")))
    days = Days(problem.start_date, [], mistakes)
    days.fill_later_job(row, _worked(problem))
    rules.finish(days, {})
    jobs, links = rows.drafts(days, None)
    try:
        larger = problem.replace(
            places=places,
            jobs=[*problem.jobs, *(job.data for job in jobs)],
            links=[*problem.links, *(link for _, link in links)],
        )
    except InputError as error:
        for mistake in error.mistakes:
            name = next((part for part in mistake.path[2:3] if isinstance(part, str)), "")
            mistakes += [Mistake(mistake.message, where=row.where(name))] * (name not in row.failed)
    if mistakes:
        raise InputError(first_mistakes(dict.fromkeys(mistakes)))
    return rows.finish(larger, lookups.locate), [job.data["id"] for job in jobs]


def _table(words: Mapping[str, Cell], collected: Collected, context: Context) -> Table:
    header: list[Cell] = [tidy(str(name)).strip() for name in words]
    row = [tidy(c).strip() if isinstance(c, str) else "" if c is None else c for c in words.values()]
    sheet = Sheet("jobs", _WHERE, [(None, row)])
    table = Table(
        "jobs", sheet, header, header_columns("jobs", sheet, header, collected.declared), sheet.rows
    )
    collected.tables.append(table)
    collected.conventions.learn_date_order([table])
    claim_rules(table, collected)
    choice = choose_columns(table, context)
    collected.mistakes += choice.mistakes
    # Without a table of workers to pair it with, a weight is no load.
    table.columns = [column for column in table.columns if column.term != "weight"]
    add_spare_rules(table)
    keep_details(table)
    warn_of_unused(table, choice, context)
    return table


def _locate(problem: Problem, row: Draft, places: Places, known: Ids) -> list[Place | dict[str, Any]]:
    """The problem's places, and after them the row's own if it has one."""
    places.start_from(problem.places)
    places.locate([], [row], [], known)
    own = places.data[len(problem.places) :]
    if own and any(way.has_matrix for way in (problem.travel, *problem.travel.profiles.values())):
        message = "is a new place, which the travel matrix lacks; give the id of a place that it has"
        where = row.where(next((c.field for c in row.table.having("lat", "x", "coordinates")), "address"))
        raise InputError([Mistake(message, where=where)])
    return [*problem.places, *own]


def _worked(problem: Problem) -> list[tuple[float, float | None]]:
    shifts = {shift for worker in problem.workers if worker.count for shift in worker.shifts}
    wanted = {start // DAY for job in problem.jobs for start, _ in job.windows} or {0}
    if not problem.periods and (not shifts or any(end is None for _, end in shifts)):
        shifts |= {(day * DAY, (day + 1) * DAY) for day in wanted}
    return list(problem.periods or shifts)
