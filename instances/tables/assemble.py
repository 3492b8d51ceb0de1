"""From the tables to the problem, with every mistake traced back to its row and column."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem
from fieldmodel.wording import first_mistakes
from instances.doubts import warn_of_doubts
from instances.tables import cells
from instances.tables.collect import Collected
from instances.tables.jobs import JobRows
from instances.tables.places.addresses import Lookups
from instances.tables.places.locating import Places, warn_of_degrees
from instances.tables.prepare import ORDER, ids_of, prepare, proposal
from instances.tables.profiles import GivenMatrix, assign_matrices, read_profile_table
from instances.tables.rows.draft import Draft, first_date
from instances.tables.rows.habits import Habits
from instances.tables.rows.reader import RowReader
from instances.tables.rules.reading import Rules
from instances.tables.schedule.days import Days
from instances.tables.schedule.hints import (
    states_duration_unit,
    warn_of_job_times,
    warn_of_seconds,
    warn_of_utc,
)
from instances.tables.schedule.merging import merge_rows
from instances.tables.schedule.rota import set_aside_unlisted, settle_hours
from instances.tables.settings import JOB_PRICES, OF_TRAVEL, read_settings, spread_prices
from instances.tables.table import Table

_FOLLOWS_FROM_A_LOST_TABLE = re.compile("^unknown |has no coordinates|^checking stopped")
Drafts = dict[str, list[Draft]]


def assemble(
    collected: Collected, where: str, given: dict[str, Any] | None = None, lookups: Lookups | None = None
) -> Problem:
    """`given` holds settings, periods and travel that come in the model's own form."""
    mistakes, lookups = collected.mistakes, lookups or Lookups()
    collected.sort()
    is_readable = not mistakes
    for kind in [] if mistakes else [kind for kind in ("jobs", "workers") if not collected.of(kind)]:
        message = f"no table of {kind} was found; it needs a header with a column id, even if it lists none"
        mistakes.append(Mistake(message, where=where))
    # When a whole table is lost, every reference into it would look wrong too.
    is_whole = not mistakes
    context = prepare(collected)
    mistakes += collected.declared.unused() if is_readable else []
    data = dict(given or {})
    travel = dict(data.pop("travel", None) or {})
    origins: dict[str, str] = {}
    collected.conventions.learn_date_order(collected.tables)
    settings = (
        read_settings(collected.settings, collected.conventions, mistakes) if collected.settings else {}
    )
    for name, (value, origin) in settings.items():
        (travel if name in OF_TRAVEL else data)[name], origins[name] = value, origin
    day_one = data["start_date"] if isinstance(data.get("start_date"), datetime.date) else None
    without_ids = _tables_without_ids(collected)
    job_prices = {name: data.pop(name) for name in JOB_PRICES if name in settings}
    prices_all = bool(data.get("worst_late_cost_per_hour") or job_prices.get("late_cost_per_hour"))
    drafts, rules, rows = _drafts(collected, day_one, without_ids, prices_all)
    matrices = _matrices(collected, rules, travel)

    has_travel = bool(matrices) or any(travel.get(kind) is not None for kind in ("minutes", "km"))
    places = Places([own.matrix for own in matrices if own.matrix], has_travel, lookups, mistakes)
    places.locate(drafts["places"], drafts["jobs"], drafts["workers"], context.places)
    earliest = first_date([draft for kind in ("jobs", "workers", "periods") for draft in drafts[kind]])
    if not day_one and rules.dues:
        day_one = rules.dues.day_one(earliest, [draft for own in drafts.values() for draft in own])
    day_one = day_one or earliest or rows.facts.day_one()
    data.setdefault("start_date", day_one)
    days = Days(day_one, drafts["places"], mistakes)
    due_days = rules.dues.priced_days(days.calendar) if rules.dues else set()
    periods = days.fill(drafts["jobs"], drafts["workers"], drafts["periods"], due_days)
    data["periods"], drafts["periods"] = [span for span, _ in periods], [row for _, row in periods]

    for own in matrices:
        legs = places.legs(own.matrix) if own.matrix else None
        profile = travel if own.profile is None else travel["profiles"].setdefault(own.profile, {})
        # A stand-in for a faulty matrix, or each place would be said to lack coordinates.
        profile[own.kind] = np.zeros((1, 1)) if legs is None else legs
        name = own.kind if own.profile is None else f"profiles {own.profile} {own.kind}"
        origins[name] = "" if legs is None else own.where
    rules.finish(days, travel)
    spread_prices(job_prices, [job.data for job in drafts["jobs"]])
    drafts["jobs"], links = rows.drafts(days, next(iter(places.by_id), None))
    data |= {kind: [draft.data for draft in drafts[kind]] for kind in ("jobs", "workers")}
    drafts["links"], data["links"] = [row for row, _ in links], [link for _, link in links]
    try:
        problem = Problem(**data, places=places.data, travel=travel)
    except InputError as error:
        for mistake in error.mistakes:
            if (is_whole and not without_ids) or not _FOLLOWS_FROM_A_LOST_TABLE.search(mistake.message):
                mistakes += _traced(mistake, drafts, places, origins)
    if mistakes:
        found = first_mistakes(dict.fromkeys(mistakes))
        raise InputError([*found, *proposal(collected, context, without_ids + places.lacking)])
    for table in collected.tables:
        warn_of_seconds(table)
    [jobs] = collected.of("jobs")
    no_time_explained = warn_of_job_times(jobs, rows.planned)
    warn_of_utc(collected.of("jobs", "workers"), collected.conventions.offsets)
    warn_of_degrees(collected.tables, problem)
    problem = rows.finish(problem, lookups.locate)
    warn_of_doubts(
        problem, where, units_given=states_duration_unit(jobs), no_time_explained=no_time_explained
    )
    return problem


def _tables_without_ids(collected: Collected) -> list[Table]:
    """Jobs and workers can be named after their rows, but other tables exist to be referred to."""
    lacking = [
        table
        for table in collected.of("places", "workers", "rota", "absences")
        if table.rows and not table.having("id")
        if table.kind != "workers" or table.having("date") or collected.of("rota", "absences")
        if table.kind != "places" or len(table.rows) > 1
    ]
    collected.mistakes += [Mistake("needs a column id", where=table.sheet.where) for table in lacking]
    return lacking


def _drafts(
    collected: Collected, day_one: datetime.date | None, without_ids: list[Table], prices_all: bool
) -> tuple[Drafts, Rules, JobRows]:
    mistakes = collected.mistakes
    worker_ids = ids_of(collected.of("workers"))
    drafts: Drafts = {kind: [] for kind in ORDER}
    for table in collected.tables:
        near = (day_one or first_date(drafts["jobs"])) if table.having("day") else None
        reader = RowReader(table, Habits(table, collected.conventions), worker_ids, near, mistakes)
        for draft in reader.drafts():
            drafts[table.kind].append(draft)
            if len(mistakes) > limits.MOST_MISTAKES:
                raise InputError(first_mistakes(mistakes))
    rota = [] if without_ids or not collected.of("workers") else drafts.pop("rota") + drafts.pop("absences")
    drafts["workers"] = merge_rows(drafts["workers"], rota, worker_ids, mistakes)
    rows = JobRows(collected, drafts["jobs"], worker_ids, day_one)
    drafts["jobs"] = rows.planned
    rules = Rules(collected, drafts["jobs"], drafts["workers"], worker_ids, prices_all)
    for kind, name in (("workers", "shifts"), ("places", "opening_hours")):
        in_rota = any(draft.others for draft in drafts[kind])
        for draft in drafts[kind]:
            settle_hours(draft, name, in_rota, mistakes)
    set_aside_unlisted(drafts["workers"], collected.of("rota"))
    return drafts, rules, rows


def _matrices(collected: Collected, rules: Rules, travel: dict[str, Any]) -> list[GivenMatrix]:
    """The matrices, each with its profile. `travel` gains the profiles that the tables define."""
    listed = read_profile_table(collected.profiles, collected.mistakes) if collected.profiles else {}
    profiles = travel["profiles"] = listed | (travel.get("profiles") or {})
    trial = rules.trial_of("profile")
    used = [cells.text(entry.cell) for entry in trial.entries] if trial else []
    defined = [*profiles, *used] if trial and trial.is_exact else profiles
    return assign_matrices(collected.matrices, defined, used, collected.mistakes)


def _setting_at(path: tuple[str | int, ...]) -> str:
    if path[:2] == ("travel", "profiles"):
        return " ".join(map(str, path[1:4]))
    return "".join(map(str, path[1:2] if path[:1] == ("travel",) else path[:1]))


def _traced(
    mistake: Mistake, drafts: dict[str, list[Draft]], places: Places, origins: dict[str, str]
) -> Iterator[Mistake]:
    """The model's mistake at its place in the tables, unless it follows from one reported already."""
    kind, index, name = (*mistake.path, None, None, None)[:3]
    name, draft = name if isinstance(name, str) else "", None
    if kind == "places" and isinstance(index, int):
        draft, prefix = places.origins[index]
        name = prefix + name
    elif kind in drafts and isinstance(index, int):
        draft, name = drafts[str(kind)][index], "periods" if kind == "periods" else name
    if draft is not None:
        if name not in draft.failed:
            yield Mistake(mistake.message, mistake.path, draft.where(name))
    elif (origin := origins.get(_setting_at(mistake.path))) != "":
        yield Mistake(mistake.message, mistake.path, origin or "")
