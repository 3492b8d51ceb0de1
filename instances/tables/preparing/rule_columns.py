"""Finding the columns that may be firms' rules, among those that mean nothing else."""

import dataclasses
import datetime
import re

from instances.tables import cells
from instances.tables.cells.entries import Ids
from instances.tables.cells.statuses import status_of
from instances.tables.cells.times import DAY, Clock
from instances.tables.collect import Collected
from instances.tables.columns import Column
from instances.tables.columns.contents import Context, is_hours, sample, share
from instances.tables.columns.declared import vocabulary_of
from instances.tables.columns.fields import DECLARED, RULE_FIELDS, WEAK_TERMS
from instances.tables.columns.names import column as plain_column
from instances.tables.columns.names import name_and_note
from instances.tables.columns.rule_names import is_spelt_as_key, rule_column
from instances.tables.settings import prices_lateness
from instances.tables.sheets import Sheet
from instances.tables.table import Table
from instances.tables.vocabulary import key

ONE_WORKER = "one worker"
"""The term of a column such as "Duration (van-1)". Its `number` is the position at which the name begins."""
_HAS_HOURS = re.compile(r"\d[:h]\d\d(?<!00:00)|\d ?[ap]m|(?<![\d./-])\d\d? ?- ?\d\d?(?![\d./-])")


def claim_rules(table: Table, collected: Collected) -> None:
    """Before the other columns are chosen, set apart those that can only be rules."""
    table.rules = [column for column in table.columns if column.field in RULE_FIELDS]
    declared = {column.index for column in table.columns if column.rank == DECLARED}
    named = _named_rules(table)
    prices = [column for column in [*named, *table.rules] if column.field == "late_cost_per_hour"]
    is_priced = any(sample(table.cells_at(column.index)) for column in prices)
    is_priced |= collected.settings is not None and prices_lateness(collected.settings)
    # "Deliver by" ends the window, unless there is a price of lateness and nothing else that it is for.
    if is_priced and not any(column.field == "due" for column in [*named, *table.rules]):
        named += _named_rules(table, "by")[:1]
    for column in named:
        if column.index not in declared and _goes_first(table, column, is_priced):
            table.rules.append(column)
    if table.kind == "jobs":
        ids = Ids(cells.text(cell) for own in collected.of("workers") for cell in own.cells_of("id"))
        found = (_one_workers_duration(index, cell, ids) for index, cell in enumerate(table.header[:1000]))
        table.rules += [column for column in found if column and column.index not in declared]
    taken = {column.index for column in table.rules}
    table.columns = [column for column in table.columns if column.index not in taken]
    if collected.profiles and not any(column.field == "profile" for column in [*named, *table.rules]):
        _claim_vehicles(table, collected.profiles, declared)


def _claim_vehicles(table: Table, profiles: Sheet, declared: set[int]) -> None:
    """A column Vehicle mostly holds ids, but it may name the profiles."""
    known = Ids(cell for _, row in profiles.rows for cell in row if isinstance(cell, str))
    for column in _named_rules(table, "vehicle"):
        given = [cells.text(cell) for cell in sample(table.cells_at(column.index))]
        if column.index not in declared and 2 * sum(map(known.knows, given)) > len(given):
            table.rules.append(column)
            if any(other.index != column.index for other in table.having("id")):
                table.columns = [other for other in table.columns if other.index != column.index]


def _named_rules(table: Table, weak_term: str = "") -> list[Column]:
    """The columns that are headed like rules, or only those of one of the weak terms."""
    kind = vocabulary_of(table.kind) if table.kind != "absences" else ""
    found = (rule_column(kind, index, cell) for index, cell in enumerate(table.header[:1000]))
    return [
        column
        for column in found
        if column and (table.kind != "rota" or column.field == "absences")
        if (column.term == weak_term if weak_term else column.term not in WEAK_TERMS)
    ]


def _holds_hours(table: Table, column: Column) -> bool:
    given = sample(table.cells_at(column.index))
    return any(is_hours(cell) and _HAS_HOURS.search(cells.text(cell).lower()) for cell in given)


def _goes_first(table: Table, column: Column, is_priced: bool) -> bool:
    """Whether it is the rule, though its header is also that of a window's end, days off or a route's cap."""
    if column.field == "due":
        return is_priced or is_spelt_as_key(column) or not _ends_windows(table, column)
    if column.field == "job_status":
        # A State is mostly part of the address.
        given = sample(table.cells_at(column.index))
        return 2 * sum(status_of(cell) is not None for cell in given) > len(given)
    if column.field == "absences":
        given = [cell for cell in table.cells_at(column.index) if sample([cell])]
        if share(dataclasses.replace(column, field="days_off"), given, Context()) < 1:
            return bool(given)
        return column.rank == 0 and any(_HAS_HOURS.search(cells.text(cell).lower()) for cell in given)
    return column.term in ("weekly_hours", "overtime_rate", "overtime_factor") and bool(
        name_and_note(column.header)[1]
    )


def _ends_windows(table: Table, column: Column) -> bool:
    """Whether each cell is a time that its row's earliest start does not lie after."""
    starts = [table.cells_at(own.index) for own in table.having("earliest") if own.term == "earliest"]
    pairs = {
        (cells.text(start), cells.text(end))
        for start, end in zip(starts[0] if starts else (), table.cells_at(column.index), strict=False)
        if sample([end])
    }
    return any(
        all(_is_in_order(Clock("minutes", order), *pair) for pair in pairs) for order in ("dmy", "mdy")
    )


def _is_in_order(clock: Clock, start: str, end: str) -> bool:
    try:
        last = clock.moment(end)
        first = clock.moment(start) if sample([start]) else last
    except ValueError:
        return False
    if isinstance(first.day, datetime.date) and isinstance(last.day, datetime.date):
        return (first.day, first.minute or 0) <= (last.day, DAY if last.minute is None else last.minute)
    if first.day is None and not isinstance(last.day, datetime.date):
        # A bare number beside a time on the clock may count anything.
        return last.day is None and (first.minute or 0) <= (last.minute or 0)
    return True


def _one_workers_duration(index: int, cell: object, ids: Ids) -> Column | None:
    if isinstance(cell, str) and len(cell) < 100:
        for gap in re.finditer(r"[ _:(\[-]+", cell):
            name = worker_in(cell, gap.end())
            if ids.knows(name) and not name.isdigit() and key(name) not in cells.MINUTES_IN:
                if (own := plain_column("jobs", index, cell[: gap.start()])) and own.field == "duration":
                    return Column(index, cell, "durations", gap.end(), own.unit, 1, ONE_WORKER)
    return None


def worker_in(header: str, position: int) -> str:
    return header[position:].rstrip(")] ")


def add_spare_rules(table: Table) -> None:
    """Once the other columns are chosen, add the rules among those left over."""
    taken = {column.index for column in (*table.columns, *table.rules, *table.other_ids)}
    engagements = [column for column in _named_rules(table, "engagement") if _holds_hours(table, column)]
    spare = [column for column in [*_named_rules(table), *engagements] if column.index not in taken]
    rules = sorted([*table.rules, *spare], key=lambda column: (column.rank, column.index))
    table.rules = [_with_declared_header(column) for column in rules]


def _with_declared_header(column: Column) -> Column:
    """A column that the user declares keeps the unit that its own header gives."""
    if column.rank == DECLARED and not column.unit:
        own = rule_column("jobs", 0, column.header) or rule_column("workers", 0, column.header)
        if own and own.field == column.field:
            return dataclasses.replace(column, unit=own.unit)
    return column
