"""The user's file of columns, with a row of `table,header,key` for whatever the vocabulary gets wrong."""

import csv
import dataclasses
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.wording import did_you_mean, shown
from instances.files.decode import refusal
from instances.tables import cells, vocabulary
from instances.tables.columns.fields import DECLARED, KEYS, TERMS, Column, kind_of
from instances.tables.columns.names import LON_FIRST, header_unit, readings
from instances.tables.columns.rule_names import rule_column
from instances.tables.sheets import Cell, Sheet, read_sheets
from instances.tables.vocabulary import key

HEADER = ("table", "header", "key")
IGNORE = "ignore"
_IGNORE = {"", IGNORE, "drop", "skip", "omit", "unused", "none"}
_WITH_COLUMNS = ("jobs", "workers", "places", "periods", "rota", "absences", "links")
_TABLES = (*_WITH_COLUMNS, "minutes", "km", "settings", "profiles")


@dataclass(frozen=True)
class Line:
    table: str
    header: str
    key: str
    where: str = ""


def vocabulary_of(kind: str) -> str:
    """A rota and a table of absences have the columns of workers."""
    return "workers" if kind in ("rota", "absences") else kind


def is_declaration(sheet: Sheet) -> bool:
    return any({key(cells.text(cell)) for cell in row} >= set(HEADER) for _, row in sheet.rows[:1])


def offer(lines: Iterable[Line]) -> str:
    """The end of a message that gives the user these lines to paste."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([HEADER, *((n.table, n.header, n.key) for n in lines)])
    return f"save these lines as columns.csv, and give --columns columns.csv:\n{text.getvalue().rstrip()}"


@dataclass
class Declared:
    lines: list[Line] = field(default_factory=list)
    _used: set[Line] = field(default_factory=set)
    _headers: list[str] = field(default_factory=list)
    _tables: list[str] = field(default_factory=list)
    _keys: set[str] = field(default_factory=set)

    def kind_of(self, sheet: Sheet) -> str | None:
        """The table that the sheet is declared to be, or IGNORE."""
        self._tables.append(sheet.name)
        self._keys |= _names(sheet)
        for line in self.lines:
            if not line.header and key(line.table) in _names(sheet):
                self._used.add(line)
                return _table_kind(line.key)
        return None

    def columns(self, kind: str, sheet: Sheet, header: list[Cell]) -> list[Column]:
        """What the headers of this row are declared to be. A column to drop has the field IGNORE."""
        return [column for _, found in self._matches(kind, sheet, header) for column in found]

    def confirm(self, kind: str, sheet: Sheet, header: list[Cell]) -> list[Mistake]:
        """Note that this header is in use, and report the keys that do not belong in its table."""
        self._headers += [cells.text(cell) for cell in header[:1000] if cell != ""]
        self._tables.append(kind)
        self._keys |= {kind, vocabulary_of(kind)}
        mistakes = []
        for line, found in self._matches(kind, sheet, header):
            if found or line.table:
                self._used.add(line)
            if not found and line.table:
                mistakes.append(Mistake(_unknown_key(line.key, [vocabulary_of(kind)]), where=line.where))
        return mistakes

    def _matches(self, kind: str, sheet: Sheet, header: list[Cell]) -> Iterator[tuple[Line, list[Column]]]:
        if not self.lines:
            return
        own = {*_names(sheet), kind, vocabulary_of(kind)}
        # A line for this table goes before one for any table.
        lines = sorted(self.lines, key=lambda line: not line.table)
        lines = [line for line in lines if line.header and (not line.table or key(line.table) in own)]
        texts = [" ".join(cells.text(cell).split()) for cell in header[:1000]]
        keys, taken = [key(text) for text in texts], set()
        for line in lines:
            wanted = key(line.header)
            indexes = [index for index, text in enumerate(texts) if text == line.header]
            for index in indexes or [index for index, other in enumerate(keys) if other == wanted != ""]:
                found = _declared(vocabulary_of(kind), index, cells.text(header[index]), line.key)
                yield line, found if index not in taken or not found else []
                taken.update([index] if found else [])

    def unused(self) -> list[Mistake]:
        """The lines that name a table or a header which the input does not have."""
        mistakes = []
        for line in self.lines:
            if line in self._used:
                continue
            if line.table and key(line.table) not in self._keys:
                listing = ", ".join(map(shown, dict.fromkeys(self._tables)))
                hint = did_you_mean(line.table, self._tables) or f"; there are {listing}"
                message = f"there is no table, sheet or file {shown(line.table)}{hint}"
            elif not line.header:
                message = f"{shown(line.table)} is declared in another row already"
            else:
                lack = (
                    f"the table {shown(line.table)} has no"
                    if line.table
                    else f"no table with {line.key} has a"
                )
                hint = did_you_mean(
                    line.header, [header for header in self._headers if header != line.header]
                )
                message = f"{lack} column {shown(line.header)}{hint}"
            # An export may lack a column that would have had no effect on the plan.
            if line.header and key(line.key) in {*_IGNORE, "details"}:
                warn(line.where, message)
            else:
                mistakes.append(Mistake(message, where=line.where))
        return mistakes


def _names(sheet: Sheet) -> set[str]:
    """A table goes by the name of its sheet, and by that of its file with or without the suffix."""
    file = Path(sheet.where.rpartition(", sheet ")[0] or sheet.where)
    return set(map(key, (sheet.name, sheet.where.rpartition(", sheet ")[2], file.name, file.stem))) - {""}


def _table_kind(name: str) -> str | None:
    if key(name) in _IGNORE - {""}:
        return IGNORE
    return next(
        (found.term for found in vocabulary.names("tables").get(key(name), ()) if found.term in _TABLES), None
    )


def _declared(kind: str, index: int, header: str, name: str) -> list[Column]:
    if key(name) in _IGNORE:
        return [Column(index, header, IGNORE, rank=DECLARED)]
    if key(name) in ("detail", "details"):
        return [Column(index, header, "details", unit=header, rank=DECLARED)]
    found = readings(kind, index, name)
    if (rule := rule_column(kind, index, name)) and (rule.rank == 0 or not found):
        return [
            dataclasses.replace(rule, header=header, rank=DECLARED, unit=rule.unit or header_unit(header))
        ]
    own = [reading for reading in found if key(name).startswith(key(reading.field))]
    if kind == "workers" and key(name) in ("start", "end"):
        own = found
    # The key may be ambiguous, as "start" is for workers. Then the cells decide, and else the first holds.
    first_of_each = {reading.field: reading for reading in (own or found)[::-1]}
    found = sorted(first_of_each.values(), key=lambda reading: (reading.vague, reading.rank))
    by_header = {reading.field: reading.unit for reading in readings(kind, index, header)}
    return [
        dataclasses.replace(
            reading,
            header=header,
            rank=DECLARED,
            unit=reading.unit or by_header.get(reading.field) or _implied_unit(reading.field, header, name),
            vague=reading is not found[0],
        )
        for reading in found
    ]


def _implied_unit(name: str, header: str, declared: str) -> str:
    if kind_of(name) == "coordinates":
        return LON_FIRST if re.search("(?i)(lon|lng).*lat", header) and "lat" not in declared else ""
    if kind_of(name) in ("duration", "long duration", "time", "intervals", "breaks", "factor"):
        last = re.split(r"[\W_]+", vocabulary.unaccented(header.lower()))[1:][-1:]
        return header_unit(header) or next(
            (word for word in last if cells.MINUTES_IN.get(word, 1440) <= 60), ""
        )
    return ""


def keys_by_table() -> dict[str, list[str]]:
    """What a file of columns may call a table, and then each of its columns."""
    return {
        kind: _keys([vocabulary_of(kind)]) if kind in _WITH_COLUMNS else [] for kind in (*_TABLES, IGNORE)
    }


def _keys(kinds: list[str]) -> list[str]:
    sections = [*kinds, "anywhere"] if kinds != ["links"] else kinds
    terms = [term for section in sections for term in vocabulary.terms(section) if term not in TERMS]
    return list(
        dict.fromkeys([*(n for kind in kinds for n in KEYS.get(kind, ())), *terms, "details", IGNORE])
    )


def _unknown_key(name: str, kinds: Iterable[str]) -> str:
    keys = _keys(kinds := list(kinds))
    of = f" of {kinds[0]}" if len(kinds) == 1 else ""
    return f"{shown(name)} is not a key{of}{did_you_mean(name, keys) or '; the keys are ' + ', '.join(keys)}"


def read_declared(given: Any, encoding: str | None = None) -> Declared:
    """From the path of a CSV file or a workbook, a DataFrame, or a list of rows."""
    if given is None:
        return Declared()
    where, rows = _rows(given, encoding)
    positions = list(range(len(HEADER)))
    if rows and set(titles := [key(text) for text in rows[0][1]]) >= set(HEADER):
        positions, rows = [titles.index(title) for title in HEADER], rows[1:]
    elif isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        raise refusal(where, "a file of columns starts with the header table,header,key")
    lines: dict[tuple[str, str], Line] = {}
    mistakes = []
    for number, row in rows:
        table, header, name = (" ".join([*row, "", "", ""][position].split()) for position in positions)
        line = Line(table, header, name, f"{where}, row {number}")
        first = lines.setdefault((key(table), header.casefold()), line)
        if len(row) <= max(positions) and not (isinstance(given, str | os.PathLike) and not header):
            mistakes.append(
                Mistake("needs a table, a header and a key, of which one may be empty", where=line.where)
            )
        elif positions == [0, 1, 2] and any(row[3:]) and re.search(r"[(\[][^)\]]*$", name):
            mistakes.append(Mistake("put quotes round a cell that holds a comma", where=line.where))
        elif key(first.key) != key(name):
            mistakes.append(
                Mistake(f"{shown(header or table)} is declared as {first.key} already", where=line.where)
            )
        elif fault := _fault(line):
            mistakes.append(Mistake(fault, where=line.where))
    if mistakes:
        raise InputError(mistakes)
    return Declared(list(lines.values()))


def _fault(line: Line) -> str:
    if not line.header:
        if not line.table:
            return "needs a header, or the name of a sheet or file as its table"
        if _table_kind(line.key) is None:
            hint = did_you_mean(line.key, _TABLES) or f"; the tables are {', '.join(_TABLES)}"
            return f"{shown(line.key)} is not a table{hint}"
        return ""
    kinds = [vocabulary_of(key(line.table))] if key(line.table) in _WITH_COLUMNS else _WITH_COLUMNS[:4]
    return (
        ""
        if any(_declared(kind, 0, line.header, line.key) for kind in kinds)
        else _unknown_key(line.key, kinds)
    )


def _rows(given: Any, encoding: str | None) -> tuple[str, list[tuple[Any, list[str]]]]:
    rows: Iterable[tuple[Any, Any]]
    if isinstance(given, str | os.PathLike):
        sheets = read_sheets(given, encoding)
        sheet = next(filter(is_declaration, sheets), sheets[0] if sheets else Sheet("", str(given), []))
        where, rows = sheet.where, sheet.rows
    elif hasattr(given, "columns") and hasattr(given, "to_numpy"):
        filled = given.astype(object).where(given.notna(), None)
        where, rows = (
            "columns",
            [("", list(given.columns)), *zip(given.index, filled.to_numpy(), strict=True)],
        )
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | bytes):
        where, rows = "columns", enumerate(given, 1)
    else:
        raise InputError(
            f"columns must be a path, a DataFrame or rows of (table, header, key), not {shown(given)}"
        )
    texts = []
    for number, row in rows:
        row = [row.get(title) for title in HEADER] if isinstance(row, Mapping) else row
        if isinstance(row, str) or not isinstance(row, Iterable):
            raise refusal(f"{where}, row {number}", f"must be (table, header, key), not {shown(row)}")
        texts.append((number, ["" if cell is None else cells.text(cell) for cell in row]))
    return where, [(number, row) for number, row in texts if any(row)]
