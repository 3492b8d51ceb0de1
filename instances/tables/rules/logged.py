"""When each job was logged, which is what a helpdesk counts its SLA from."""

import contextlib
import re

from instances.tables import cells
from instances.tables.cells.times import DAY, Moment
from instances.tables.columns import Column
from instances.tables.columns.contents import is_date, sample
from instances.tables.columns.names import other_terms
from instances.tables.rows.draft import Draft
from instances.tables.rows.habits import Conventions, Habits
from instances.tables.sheets import Cell
from instances.tables.table import Table


def logged_columns(table: Table) -> list[Column]:
    """One column, or one of dates and one of times. Where there are rivals, none can be trusted."""
    headers = {index: cells.text(table.header[index]) for index in table.details}
    found = [
        Column(index, header, "logged")
        for index, header in headers.items()
        if "logged" in other_terms(header) and sample(table.cells_at(index))
    ]
    if len(found) == 2:
        texts = [[cells.text(cell) for cell in sample(table.cells_at(own.index))] for own in found]
        for dates, times in (texts, texts[::-1]):
            if all(map(is_date, dates)) and all(re.match(r"\d\d?[:.]\d\d(?![.\d])", text) for text in times):
                return found if dates is texts[0] else found[::-1]
    return found if len(found) == 1 else []


def serial_moment(text: str, habits: Habits) -> Moment | None:
    """A date that has lost its format counts days, and its time is their fraction."""
    serial = re.fullmatch(r"(\d{5}|20\d{6})(?:[.,](\d+))?", text)
    if not serial or not is_date(serial[1]):
        return None
    return Moment(habits.day(serial[1]), round(float(f"0.{serial[2] or 0}") * DAY) or None)


class Logged:
    def __init__(self, table: Table, conventions: Conventions) -> None:
        self.columns = logged_columns(table)
        self.habits = [Habits(table, conventions, column) for column in self.columns]
        # An export writes a date as its midnight.
        self.are_dates = len(self.columns) == 1 and all(
            map(is_date, sample(table.cells_at(self.columns[0].index)))
        )

    def of(self, row: Draft) -> Moment:
        parts = []
        for column, habits in zip(self.columns, self.habits, strict=True):
            try:
                parts.append(_moment(row.cell(column), column, habits))
            except ValueError as error:
                raise ValueError(f"counts from {column.name}, but {error}") from None
        return Moment(parts[0].day, None if self.are_dates else parts[-1].minute)

    def all_of(self, rows: list[Draft]) -> list[Moment]:
        """Those that can be read."""
        found = []
        for row in rows if self.columns else ():
            with contextlib.suppress(ValueError):
                found.append(self.of(row))
        return found


def _moment(cell: Cell, column: Column, habits: Habits) -> Moment:
    text = cells.text(cell)
    if serial := serial_moment(text, habits):
        return serial
    # A bare number may count anything.
    if not text or text.isdigit():
        raise ValueError("that holds no time")
    return habits.clock(column).moment(cell)
