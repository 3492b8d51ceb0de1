"""How a table's author writes numbers, times and dates, judged from the cells that are clear."""

import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import get_args

from fieldmodel.errors import InputError
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.dates import orders_shown
from instances.tables.cells.times import SERIALS, Bare, Clock, Day, bare_numbers
from instances.tables.cells.weekdays import is_weekday
from instances.tables.columns import Column
from instances.tables.columns.fields import fields_of
from instances.tables.rows.draft import SPAN_PARTS
from instances.tables.sheets import Cell
from instances.tables.table import Table
from instances.tables.vocabulary import unaccented

_TIMES = sorted(SPAN_PARTS - {"break_duration"})
_AMOUNTS = [
    name
    for name in fields_of("duration", "long duration", "factor", "km", "price")
    if name != "break_duration"
]


@dataclass
class Conventions:
    """What holds for all the tables of a problem."""

    decimal: cells.Mark | None = None
    date_order: str | None = None
    frames: bool = False
    offsets: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {shown(self.decimal)}")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"date_order must be 'dmy' or 'mdy', not {shown(self.date_order)}")

    def learn_date_order(self, tables: Iterable[Table]) -> None:
        if self.date_order is None:
            texts = {text for table in tables for text in _dated_texts(table)}
            orders = orders_shown(unaccented(text.lower()) for text in texts)
            # With both, each date that is clear stands for itself, and the others are refused.
            self.date_order = orders.pop() if len(orders) == 1 else None

    def mark(self, shown: set[str], separator: str) -> cells.Mark:
        if self.decimal:
            return self.decimal
        if len(shown) == 1:
            return "," if "," in shown else "."
        return "either" if shown or separator == ";" else "usual"


def _dated_texts(table: Table) -> Iterator[str]:
    yield from (
        cell for cell in table.cells_of("date", "end_date", "days_off", *_TIMES) if isinstance(cell, str)
    )
    yield from (column.unit for column in table.having("day"))
    # The name of the weekday may stand in a column beside the date.
    for date in table.having("date"):
        for index in {date.index - 1, date.index + 1} & table.details.keys():
            pairs = zip(table.cells_at(index)[:100], table.cells_at(date.index), strict=False)
            yield from (
                f"{day} {cell}" for day, cell in pairs if isinstance(day, str) and is_weekday(day.lower())
            )


class Habits:
    def __init__(self, table: Table, conventions: Conventions, rule: Column | None = None) -> None:
        """The column of a `rule` may be something else, so only its own reading learns from it."""
        separator = table.sheet.separator
        marks = cells.decimal_mark(table.cells_of(*_AMOUNTS))
        # Coordinates are often pasted in with points, whatever the rest of the file does.
        pasted = cells.decimal_mark(table.cells_of("lat", "lon"))
        marks = marks or (pasted - {"."} if separator == ";" else pasted)
        own = table.cells_at(rule.index) if rule else []
        self.mark = conventions.mark(marks or cells.decimal_mark(own), separator)
        # Both 1.5 and 1500 minutes are so unlikely that the table's other numbers do not settle 1,500.
        self.duration_mark = conventions.decimal or ("usual" if self.mark in (".", "usual") else "either")
        # A break's length, a tick in a rota and a column that names its unit say nothing about the others.
        plain = [
            c for c in table.having(*_TIMES) if c.field == "day" or cells.MINUTES_IN.get(c.unit, 60) == 60
        ]
        times = {
            cell
            for column in plain
            for cell in set(map(_hashable, table.cells_at(column.index)))
            if column.field != "breaks" or re.search(r"\d ?[-–@]", cells.text(cell))
        }
        order, offsets = conventions.date_order, conventions.offsets
        if rule is not None:
            times = set(map(_hashable, own))
            orders = orders_shown(unaccented(cell.lower()) for cell in times if isinstance(cell, str))
            order, offsets = order or (orders.pop() if len(orders) == 1 else None), set(offsets)
        bare = bare_numbers(times, "minutes" if conventions.frames else "either")
        self.clocks = {style: Clock(style, order, offsets) for style in get_args(Bare)}
        self.usual, self.dates = self.clocks[bare], self.clocks["hours"]
        in_hours = [
            cell for c in plain if cells.MINUTES_IN.get(c.unit) == 60 for cell in table.cells_at(c.index)
        ]
        self.decimal_hours = any(
            re.search(r"\d[.,]([1-9]|[6-9]\d+)(?!\d)", cells.text(cell)) for cell in in_hours
        )

    def clock(self, column: Column) -> Clock:
        size = cells.MINUTES_IN.get(column.unit) if column.field != "day" else None
        if column.unit == "hhmm":
            return self.clocks["hhmm"]
        if size == 60 and self.decimal_hours:
            return self.clocks["decimal hours"]
        return self.usual if size is None or size > 1 else self.clocks["minutes" if size == 1 else "seconds"]

    def day(self, cell: Cell) -> Day:
        text = cells.text(cell)
        if re.fullmatch("[0-9]{5}", text) and int(text) in SERIALS:
            return datetime.date(1899, 12, 30) + datetime.timedelta(int(text))
        if re.fullmatch("20[0-9]{6}", text):
            cell = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        try:
            day, minute = self.dates.moment(f"day {text}" if text.isdigit() and len(text) < 4 else cell)
        except ValueError as error:
            if "is not a time" not in str(error):
                raise
            day = None
        if day is None or minute:
            raise ValueError(f"{shown(text)} is not a date; write it like 2027-03-01")
        return day

    def duration(self, cell: Cell, unit: str = "", long: bool = False) -> float:
        known = unit in cells.MINUTES_IN or re.fullmatch(r"|h?h:mm(:ss)?|optional|required", unit)
        if not known:
            raise ValueError(f"the column's unit {shown(unit)} is not known; use min, h or s")
        if (
            not long
            and "mm" not in unit
            and isinstance(cell, str)
            and re.fullmatch(r"(1[3-9]|[2-9]\d):\d\d", cell)
        ):
            raise ValueError(
                f"{shown(cell)} is ambiguous: it could be hours or minutes; write it like 45 min or 14h30"
            )
        return cells.duration(cell, self.duration_mark, cells.MINUTES_IN.get(unit, 1))


def _hashable(cell: Cell) -> Cell:
    return cell if isinstance(cell, str | int | float) else ""
