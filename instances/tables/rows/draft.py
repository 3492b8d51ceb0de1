"""A row on its way to becoming part of a problem, which remembers where it came from."""

import datetime
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fieldmodel.errors import warn
from instances.tables.cells.details import displayed
from instances.tables.cells.times import Day, Span
from instances.tables.cells.weekdays import Weekdays
from instances.tables.columns import Column
from instances.tables.columns.fields import ADDRESS_PARTS, END_ADDRESS_PARTS
from instances.tables.sheets import Cell
from instances.tables.table import Table

SOURCES = {
    "windows": ("windows", "earliest", "latest", "booked_start", "booked_end", "booked_slot"),
    "shifts": ("shifts", "shift_start", "shift_end", "day"),
    "periods": ("periods", "period_start", "period_end"),
    "opening_hours": ("opening_hours", "opens", "closes", "day"),
    "breaks": ("break_window", "break_earliest", "break_latest", "breaks", "break_duration"),
    "lat": ("lat", "coordinates"),
    "lon": ("lon", "coordinates"),
    "end_lat": ("end_lat", "end_coordinates"),
    "end_lon": ("end_lon", "end_coordinates"),
    "cost_per_km": ("cost_per_km", "cost_per_mile"),
    "gap": ("gap", "min_gap", "max_gap"),
    "from": ("counted_from",),
    "address": ADDRESS_PARTS,
    "end_address": END_ADDRESS_PARTS,
}
"""The columns that make up a field: for spans, first the whole, its start and its end."""
SPANS = {"jobs": "windows", "places": "opening_hours", "periods": "periods"}
"""The spans that a row of each table has. Those of the other tables are shifts."""
SPAN_PARTS = {part for name in (*SPANS.values(), "shifts", "breaks") for part in SOURCES[name]}

UNSAID = Span(None, None)
"""In a rota it stands for the worker's usual hours, and in a break for the middle of the shift."""


class Typed(NamedTuple):
    """A span as typed, whose days are not yet known."""

    span: Span
    columns: tuple[Column, ...]
    duration: float | None = None
    """Of a break."""
    weekdays: Weekdays | None = None
    date: Day | None = None
    """A day that it holds on, other than by its row."""
    role: str = ""
    """What else it is: "off" for time off, "booked" for a job's slot, "hours" for a break from start to end,
    or "blank" for an empty cell in a rota."""
    row: "Draft | None" = None
    """Its own row, where a worker has several."""


@dataclass(slots=True, eq=False)
class Draft:
    table: Table
    number: Any
    row: list[Cell]
    data: dict[str, Any] = field(default_factory=dict)
    """The keys of the model."""
    notes: dict[str, Any] = field(default_factory=dict)
    """What the row says besides, such as its date, its status or its address."""
    spans: dict[str, list[Typed]] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)
    """Fields with a mistake reported, about which nothing more need be said."""
    others: tuple["Draft", ...] = ()
    """The further rows of the same worker."""

    def cell(self, column: Column) -> Cell:
        return self.row[column.index] if column.index < len(self.row) else ""

    def pass_over(self, column: Column, message: str) -> None:
        """Warn of a cell that cannot be read, and keep its text, unless that is a formula's error."""
        warn(self.where((column,)), f"{message}; the cell is not applied")
        if not (text := displayed(self.cell(column))).startswith("#"):
            self.data.setdefault("details", {})[column.name] = text

    def where(self, name: str | tuple[Column, ...] = "") -> str:
        if isinstance(name, str):
            columns = self.table.having(*SOURCES.get(name, (name,)))
            filled = [column for column in columns if self.cell(column) != ""]
            for other in () if filled else self.others:
                if any(
                    other.cell(column) != "" for column in other.table.having(*SOURCES.get(name, (name,)))
                ):
                    return other.where(name)
            headers = [column.name for column in filled or columns] or [name]
        else:
            headers = [column.name for column in name]
        row = self.table.sheet.where + ("" if self.number is None else f", row {self.number}")
        return f"{row}, column {' / '.join(headers)}" if name else row


def names_days(job: Draft) -> bool:
    """Whether its row or its windows say on which days it can be done."""
    windows = job.spans.get("windows", ())
    is_dated = any(typed.weekdays or any(end and end.day for end in typed.span) for typed in windows)
    return is_dated or "date" in job.notes or "weekdays" in job.notes


def first_date(drafts: list[Draft]) -> datetime.date | None:
    """The earliest date of any work. Days off do not count."""
    days: set[Any] = set()
    for draft in drafts:
        days.add(draft.notes.get("date"))
        for name, spans in draft.spans.items():
            for (start, end), _, _, _, date, role, _ in spans if name != "opening_hours" else ():
                if role != "off":
                    days.update((date, start and start.day, end and end.day))
    return min((day for day in days if isinstance(day, datetime.date)), default=None)
