"""The table of links: a row for each pair of jobs."""

import re
from collections.abc import Iterator
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.wording import shown, too_many
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.columns import Column
from instances.tables.columns.contents import sample
from instances.tables.columns.declared import IGNORE
from instances.tables.links.columns import RowLink
from instances.tables.links.gaps import gap_in
from instances.tables.preparing.extra_rows import drop_extra_link_rows
from instances.tables.rows.draft import Draft
from instances.tables.rows.habits import Conventions, Habits
from instances.tables.sheets import Cell
from instances.tables.table import Table
from instances.tables.vocabulary import key, pattern, unaccented, words

_CHOICES = {
    "counted_from": ("start", "end"),
    "worker": ("same", "different", "any"),
    "needs": ("both", "first", "none"),
}
_KEYS = {"counted_from": "from", "same_worker": "worker"}
_PICKUPS = tuple(map(key, words("pickup", "link_cells")))
_REMARKS = re.compile(pattern(map(key, words("remark", "link_cells"))))


class LinkTable:
    def __init__(self, table: Table, conventions: Conventions, jobs: entries.Ids, mistakes: list[Mistake]):
        self.table, self.jobs, self.mistakes = table, jobs, mistakes
        drop_extra_link_rows(table)
        if len(table.rows) > limits.MOST_LINKS:
            message = too_many(len(table.rows), "links", limits.MOST_LINKS)
            raise InputError([Mistake(message, where=table.sheet.where)])
        self._choose_columns()
        amounts = Column(next((c.index for c in table.having("load", "gap", "min_gap")), 0), "", "")
        self.habits = Habits(table, conventions, amounts)
        self.carries = any(key(c.header).startswith(_PICKUPS) for c in table.having("first"))
        """Whether the table pairs pickups with deliveries, which share a route even without a load."""
        self._doubted = False

    def _choose_columns(self) -> None:
        table = self.table
        chosen: dict[Any, Column] = {}
        for column in sorted(table.columns, key=lambda column: column.rank):
            slot = column.index if column.field in ("details", IGNORE) else column.field
            if all(other.index != column.index for other in chosen.values()):
                first = chosen.setdefault((slot, column.unit if slot == "load" else ""), column)
                if first is not column and first.rank == column.rank:
                    message = f"duplicate column: {shown(first.header)} is there already"
                    self.mistakes.append(Mistake(message, where=f"{table.sheet.where}, column {column.name}"))
        table.columns = list(chosen.values())
        used = {column.index for column in table.columns}
        headers = [cells.text(cell) for cell in table.header[: limits.MOST_ENTRIES]]
        spare = [
            shown(header)
            for index, header in enumerate(headers)
            if index not in used and sample(table.cells_at(index))
            if not _REMARKS.match(key(header))
        ]
        if spare:
            known = "first, second, gap, from, worker, needs and load"
            warn(table.sheet.where, f"columns not used: {', '.join(spare[:20])}; a link has {known}")

    def links(self) -> Iterator[RowLink]:
        table = self.table
        if lacking := [name for name in ("first", "second") if table.rows and not table.having(name)]:
            self.mistakes.append(Mistake(f"needs a column {' and '.join(lacking)}", where=table.sheet.where))
            return
        for number, row in table.rows:
            draft = Draft(table, number, row)
            if any(cell != "" for cell in row[len(table.header) :]):
                message = f"has {len(row)} cells, but the header has {len(table.header)}"
                self.mistakes.append(Mistake(message, where=draft.where()))
                continue
            for column in table.columns:
                try:
                    self._read(draft, column)
                except ValueError as error:
                    self.mistakes.append(Mistake(str(error), where=draft.where((column,))))
                    draft.failed.add(_KEYS.get(column.field, column.field))
            self._join_gap(draft)
            if self.carries:
                draft.data.setdefault("load", 0)
            if isinstance(loads := draft.data.get("load"), dict) and list(loads) == [""]:
                draft.data["load"] = loads[""]
            yield draft, draft.data

    def _read(self, draft: Draft, column: Column) -> None:
        cell, name = draft.cell(column), column.field
        if name in ("details", IGNORE) or (isinstance(cell, str) and not cell):
            return
        if isinstance(cell, str):
            cells.require_no_error(cell)
        if name in ("first", "second"):
            draft.data[name] = self.jobs.spelling(cells.text(cell))
        elif cells.says(cell, "empty") and not (name == "needs" and cell.lower() == "none"):
            return
        elif name in _CHOICES:
            draft.data[_KEYS.get(name, name)] = _choice(cell, _CHOICES[name])
        elif name == "same_worker":
            if not cells.says(cell, "yes", "no"):
                raise ValueError(f"must be yes or no, not {shown(cells.text(cell))}")
            if cells.says(cell, "yes"):
                draft.data["worker"] = "same"
        elif name == "load":
            draft.data[name] = draft.data.get(name, {}) | entries.loads(cell, self.habits.mark, column.unit)
        elif name == "gap":
            draft.data[name] = gap_in(cell, lambda part: self.habits.duration(part, column.unit, long=True))
        else:
            draft.notes[name] = self.habits.duration(cell, column.unit, long=True)

    def _join_gap(self, draft: Draft) -> None:
        gap = draft.data.get("gap")
        if draft.notes:
            if gap is not None and (gap is False or "min_gap" in draft.notes or list(gap)[1:] != [None]):
                self.mistakes.append(
                    Mistake("give a gap, or its min and max, not both", where=draft.where("gap"))
                )
            else:
                draft.data["gap"] = (
                    draft.notes.get("min_gap", gap[0] if gap else 0),
                    draft.notes.get("max_gap"),
                )
        elif draft.data.get("from") == "start" and gap == (0, None) and not self._doubted:
            self._doubted = any(cells.text(draft.cell(c)) == "0" for c in self.table.having("gap"))
            if self._doubted:
                warn(
                    draft.where("gap"),
                    "0 is read as at least 0; for jobs that start together, write exactly 0",
                )


def _choice(cell: Cell, choices: tuple[str, ...]) -> str:
    text = unaccented(cells.simplified(cells.text(cell)))
    if found := [choice for choice in choices if text in words(choice, "link_cells")]:
        return found[0]
    raise ValueError(f"must be {', '.join(choices[:-1])} or {choices[-1]}, not {shown(cells.text(cell))}")
