"""A column on trial as a rule. Exports use headers such as Priority or SLA for all sorts of things."""

from collections.abc import Callable
from typing import Any, NamedTuple

from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.columns import Column
from instances.tables.columns.fields import DECLARED, FACT_FIELDS, LINK_FIELDS, RULE_KEYS
from instances.tables.columns.rule_names import is_spelt_as_key
from instances.tables.rows.draft import Draft
from instances.tables.sheets import Cell
from instances.tables.table import Table

_MOST_WARNINGS = 5


class Entry(NamedTuple):
    owner: Draft
    """The job or the worker."""
    row: Draft
    """The owner's row that holds the cell."""
    cell: Cell
    value: Any = None


class Trial:
    def __init__(self, table: Table, column: Column, owners: list[Draft], mistakes: list[Mistake]) -> None:
        self.table, self.column, self.mistakes = table, column, mistakes
        self.rows = [(own, row) for own in owners for row in (own, *own.others) if row.table is table]
        given = (Entry(owner, row, row.cell(column)) for owner, row in self.rows if "id" not in row.failed)
        self.entries = [entry for entry in given if not _is_blank(entry.cell)]
        self.is_exact = column.rank == DECLARED or is_spelt_as_key(column)
        """Whether the user has named the key itself, so that a bare number is in the key's unit."""
        # Only we would head a column max_km, and then the table's other keys are ours too.
        keys = [other for other in table.rules if other.field not in FACT_FIELDS | LINK_FIELDS]
        is_ours = any("_" in other.field and is_spelt_as_key(other) for other in keys)
        # These were mere details in tables that are in use, beside our other keys.
        is_ours &= column.field not in (*FACT_FIELDS, *LINK_FIELDS, "pickup")
        self.is_strict = column.rank == DECLARED or (self.is_exact and is_ours)
        """Whether a cell that does not fit is a mistake, and not a detail."""
        self._rejected = 0
        self._kept: set[Draft] = set()

    @property
    def name(self) -> str:
        return self.column.field if self.column.field in RULE_KEYS else self.column.field.replace("_", " ")

    def read(self, value_of: Callable[[Entry], Any], needs_half: bool = True) -> list[Entry]:
        """The entries with their values, or none if the column is something else. None is no value."""
        good, bad = [], []
        for entry in self.entries:
            try:
                if isinstance(entry.cell, str):
                    cells.require_no_error(entry.cell)
                good.append(entry._replace(value=value_of(entry)))
            except ValueError as error:
                bad.append((entry, error))
        fits = len(good) >= len(bad) or (bool(good) and not needs_half)
        if self.is_exact and self.column.field != "profile":
            # The model refuses what has the key's form but is out of its range, such as -5.
            in_form = sum(e.value is not None for e in good) + sum(isinstance(e, InputError) for _, e in bad)
            self.is_strict |= in_form > 0 and 2 * in_form >= len(self.entries)
        if not fits and not self.is_strict:
            self.give_up(str(bad[0][1]), bad[0][0])
            return []
        for entry, fault in bad:
            self.reject(entry, str(fault))
        if self.column not in self.table.columns:
            self.table.columns.append(self.column)
        return [entry for entry in good if entry.value is not None]

    def give_up(self, message: str, entry: Entry | None = None) -> None:
        self.warn(f"{message}; the column is kept as a detail, and not applied as {self.name}", entry)
        self.table.columns = [column for column in self.table.columns if column != self.column]

    def reject(self, entry: Entry, message: str) -> None:
        if self.is_strict:
            self.mistakes.append(Mistake(message, where=entry.row.where((self.column,))))
        else:
            self.pass_over(entry, message)

    def keep(self, entry: Entry) -> None:
        """The cell stays a detail, whatever becomes of the column."""
        self._kept.add(entry.owner)

    def pass_over(self, entry: Entry, message: str) -> None:
        self.keep(entry)
        self._rejected += 1
        if self._rejected <= _MOST_WARNINGS:
            self.warn(f"{message}; the cell is kept as a detail, and not applied", entry)

    def warn(self, message: str, entry: Entry | None = None) -> None:
        column = f"{self.table.sheet.where}, column {self.column.name}"
        warn(entry.row.where((self.column,)) if entry else column, message)

    def put(self, entry: Entry, value: Any, name: str = "") -> None:
        """Give the owner this value, unless another of its rows or columns has given another."""
        if entry.owner.data.setdefault(name or self.column.field, value) != value:
            own = "job" if self.table.kind == "jobs" else "worker"
            self.reject(entry, f"{shown(cells.text(entry.cell))} differs from another value for this {own}")

    def close(self) -> None:
        """What has become a rule is no longer a detail."""
        if self._rejected > _MOST_WARNINGS:
            self.warn(f"{self._rejected - _MOST_WARNINGS:,} more cells are not applied")
        if self.column in self.table.columns:
            for owner, _ in self.rows:
                if owner not in self._kept:
                    owner.data.get("details", {}).pop(self.table.details.get(self.column.index), None)


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or cell == "NA" or cells.says(cell, "empty"))
