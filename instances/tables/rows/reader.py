"""From a table's rows to drafts of jobs, workers, places and periods."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from fieldmodel.errors import Mistake, warn
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.details import displayed
from instances.tables.columns import COLUMN_KEYS, KEYS, Column
from instances.tables.columns.fields import kind_of
from instances.tables.columns.names import LON_FIRST
from instances.tables.rows.draft import SPAN_PARTS, Draft
from instances.tables.rows.habits import Habits
from instances.tables.rows.spans import Pieces, SpanReader, join_spans
from instances.tables.rows.weekly import DayColumns
from instances.tables.sheets import Cell
from instances.tables.table import Table
from instances.tables.vocabulary import key

_EMPTY = object()
_RARELY_REPEATED = ("id", "latitude", "longitude", "coordinates", "km", "address")
_AFTERWARDS = ("coordinates", "end_coordinates", "cost_per_mile", "load", "capacity", "duration_unit")
_POINT_KEYS = ("lat", "lon", "x", "y", "end_lat", "end_lon", "end_x", "end_y")


class RowReader:
    def __init__(
        self,
        table: Table,
        habits: Habits,
        worker_ids: entries.Ids,
        near: datetime.date | None,
        mistakes: list[Mistake],
    ) -> None:
        """`near` is a date of the problem, which settles the year of a header such as "1 March"."""
        self.table, self.habits, self.worker_ids, self.mistakes = table, habits, worker_ids, mistakes
        self.spans = SpanReader(table, habits)
        self.days = DayColumns(table, self.spans, near, mistakes) if table.having("day") else None
        keys = {*KEYS.get(table.kind, ("id",)), *_POINT_KEYS} - SPAN_PARTS
        # Most cells of a column repeat, so each text is read once.
        self.plan: list[tuple[Column, str, bool, dict[str, Any] | None]] = [
            (column, kind, column.field in keys, None if kind in _RARELY_REPEATED else {})
            for column in table.columns
            if (kind := kind_of(column.field)) not in ("", "details", "day")
        ]
        self.has_more = bool(table.having(*_AFTERWARDS))
        self.has_ids = bool(table.having("id"))
        self.whole_details = {column.index for column in table.having("details") if not column.unit}

    def drafts(self) -> Iterator[Draft]:
        width = len(self.table.header)
        for number, row in self.table.rows:
            draft = Draft(self.table, number, row)
            if len(row) > width and any(cell != "" for cell in row[width:]):
                message = (
                    f"has {len(row)} cells, but the header has {width}; put quotes round a cell that holds"
                )
                self.mistakes.append(
                    Mistake(f"{message} {shown(self.table.sheet.separator)}", where=draft.where())
                )
                draft.failed = {column.field for column in self.table.columns} | {"id", "place", "start"}
            else:
                draft.row = row if len(row) >= width else [*row, *[""] * (width - len(row))]
                self._read(draft)
            yield draft

    def _read(self, draft: Draft) -> None:
        pieces: Pieces = {}
        for column, kind, is_key, known in self.plan:
            cell = draft.row[column.index]
            try:
                if not isinstance(cell, str):
                    value = self._value(cell, column, kind)
                elif not cell:
                    continue
                elif known is None:
                    value = self._text_value(cell, column, kind)
                elif (value := known.get(cell, known)) is known:
                    value = known[cell] = self._text_value(cell, column, kind)
                if value is _EMPTY:
                    continue
                if column.field in SPAN_PARTS:
                    pieces[column.field, column.number] = value, column
                else:
                    _put(draft.data if is_key else draft.notes, column.field, kind, value)
            except ValueError as error:
                if column.may_hold_remarks:
                    draft.pass_over(column, str(error))
                else:
                    self.mistakes.append(Mistake(str(error), where=draft.where((column,))))
                    draft.failed.add(column.field)
        if pieces:
            join_spans(draft, pieces, self.mistakes)
        if self.days:
            self.days.read(draft)
        if self.has_more:
            self._combine(draft)
        if self.table.details:
            self._keep_details(draft)
        if not self.has_ids and self.table.kind != "periods":
            draft.data["id"] = f"row {draft.number}"

    def _text_value(self, cell: str, column: Column, kind: str) -> Any:
        if _is_empty(cell, column.field, kind):
            return _EMPTY
        if cell[0] in "#E":
            cells.require_no_error(cell)
        return self._value(cell, column, kind)

    def _value(self, cell: Cell, column: Column, kind: str) -> Any:
        mark = self.habits.mark
        match kind:
            case "id" | "text":
                return cells.text(cell)
            case "latitude":
                return cells.degrees(cell, "n", "s")
            case "longitude":
                return cells.degrees(cell, "e", "w")
            case "coordinates":
                return entries.point(cell, lon_first=column.unit == LON_FIRST)
            case "address":
                return displayed(cell)
            case "km":
                return cells.number(cell, mark) * cells.KM_IN.get(column.unit, 1)
            case "duration" | "long duration":
                return self.habits.duration(cell, column.unit, long=kind == "long duration")
            case "duration_unit":
                if key(cells.text(cell)) not in cells.MINUTES_IN:
                    raise ValueError(f"{shown(cells.text(cell))} is not a unit of time; write min, h or s")
                return key(cells.text(cell))
            case "factor":
                return cells.factor(cell, percent=column.unit in ("%", "percent"))
            case "number":
                return cells.number(cell, mark)
            case "price":
                return cells.money(
                    cell, mark, COLUMN_KEYS[column.field].per if column.field in COLUMN_KEYS else "mi|mile"
                )
            case "skills":
                return (
                    entries.one_skill(cell, column.unit)
                    if column.term == "one skill"
                    else entries.skills(cell)
                )
            case "load":
                return entries.loads(cell, mark, column.unit)
            case "worker ids":
                return entries.worker_ids(cell, self.worker_ids)
            case "status":
                return self._status(cell, column)
        return self.spans.value(cell, column, kind)

    def _status(self, cell: Cell, column: Column) -> bool:
        """Whether the worker works."""
        if cells.says(cell, "no") or cells.says_off(cell):
            return False
        if (
            not cells.says(cell, "yes", "working")
            and column.term != "label"
            and self.table.kind != "absences"
        ):
            where = f"{self.table.sheet.where}, column {column.name}"
            warn(where, f"{shown(cells.text(cell))} is read as at work; write off for somebody who is not")
        return True

    def _combine(self, draft: Draft) -> None:
        """Turn the columns that are no key of the model into those that are."""
        data, notes = draft.data, draft.notes
        for prefix in ("", "end_"):
            if f"{prefix}coordinates" in notes or f"{prefix}coordinates" in draft.failed:
                for axis, degrees in notes.pop(f"{prefix}coordinates", {"lat": 0, "lon": 0}).items():
                    data.setdefault(prefix + axis, degrees)
        if "cost_per_mile" in notes:
            per_km = notes.pop("cost_per_mile") / cells.KM_IN["mile"]
            if data.setdefault("cost_per_km", per_km) != per_km:
                message = "give a cost per km or per mile, not both"
                self.mistakes.append(Mistake(message, where=draft.where("cost_per_km")))
        if "duration_unit" in notes and "duration" in data:
            data["duration"] = self.habits.duration(
                draft.cell(self.table.having("duration")[0]), notes["duration_unit"]
            )
        for name in ("load", "capacity"):
            if list(data.get(name, ())) == [""]:
                data[name] = data[name][""]

    def _keep_details(self, draft: Draft) -> None:
        row = draft.row
        details: dict[str, str] = {}
        for index, heading in self.table.details.items():
            cell = row[index]
            if index in self.whole_details and isinstance(given := entries.structured(cell), Mapping):
                details |= {name: displayed(text) for name, text in given.items() if text is not None}
            elif type(cell) is not str:
                details[heading] = displayed(cell)
            elif cell and (cell[0] not in "#E" or self._is_no_error(draft, heading, cell)):
                details[heading] = cell
        if details:
            draft.data["details"] = details | draft.data.get("details", {})

    def _is_no_error(self, draft: Draft, heading: str, cell: str) -> bool:
        """The plan does not rest on a detail, so a broken formula there is left out and not refused."""
        try:
            cells.require_no_error(cell)
        except ValueError as error:
            warn(f"{draft.where()}, column {heading}", f"{error}; it is left out of the details")
            return False
        return True


def _put(values: dict[str, Any], name: str, kind: str, value: Any) -> None:
    """Several columns may add up to one value."""
    if name in values:
        if kind in ("skills", "load"):
            value = values[name] | value
        elif kind in ("id", "address"):
            value = f"{values[name]}{' ' if kind == 'id' else ', '}{value}"
        elif kind == "status":
            value = values[name] and value
        elif kind == "days_off":
            value = values[name] + value
    if kind == "load" and "" in value and len(value) > 1:
        raise ValueError("mixes a bare number and names: use one form throughout the problem")
    values[name] = value


def _is_empty(cell: str, name: str, kind: str) -> bool:
    if name in ("id", "place", "start", "workers"):
        return False
    if name == "end":
        return cell == "-"
    if cell[0].isdigit() and cell[0] != "0":
        return False
    if cell == "NA":
        return name != "skills" and name != "country"
    # A worker who works all day is not the same as one who is left out of the rota.
    return cells.says(cell, "empty") or (
        name != "shifts" and kind != "address" and cells.says(cell, "any_time")
    )
