"""A table of travel times or distances, with the places' ids along its top and down its side."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.problem import values
from fieldmodel.wording import first_mistakes, shown, too_many
from instances.files.decode import refusal
from instances.tables import cells
from instances.tables.cells.entries import Ids
from instances.tables.rows.habits import Conventions
from instances.tables.sheets import Cell, Sheet

CORNER = "profile: "
"""In the corner cell, this and a name say whose matrix it is."""
_NO_ROAD = {"", "-", "–", "—", "x", "n/a", "na", "none", "null", "no road"}


@dataclass
class Matrix:
    where: str
    labels: list[str] | None
    """None: in the order of the places table."""
    legs: np.ndarray


def header_position(sheet: Sheet) -> int | None:
    """The row most of whose labels come again down the side."""
    if _is_bare(sheet):
        return None
    for position, (_, row) in enumerate(sheet.rows[:10]):
        across = {cells.text(cell).casefold() for cell in row if cell != ""}
        below = sheet.rows[position + 1 : position + 2 + len(row)]
        down = {cells.text(next(cell for cell in other if cell != "")).casefold() for _, other in below}
        if across & down and 2 * len(across & down) >= len(across):
            return position
    return None


def _is_bare(sheet: Sheet) -> bool:
    """Zeros all down the diagonal, from the very first cell: no room is left for labels."""
    return all(index < len(row) and _is_zero(row[index]) for index, (_, row) in enumerate(sheet.rows))


def _is_zero(cell: Cell) -> bool:
    return bool(re.fullmatch(r"0([.,]0*)?", cells.text(cell)))


def read_matrix(sheet: Sheet, kind: str, conventions: Conventions, position: int | None) -> Matrix:
    """`position` is that of the header, or None for a bare block of numbers."""
    rows, labels, left, corner = sheet.rows, None, 0, ""
    mistakes: list[Mistake] = []
    if position is not None:
        header, rows = rows[position][1], rows[position + 1 :]
        side = min((next(i for i, cell in enumerate(row) if cell != "") for _, row in rows), default=0)
        # R leaves out the corner cell.
        header = ["", *header] if rows and len(header) == len(rows) == len(rows[0][1]) - 1 else header
        left, corner = side + 1, "".join(map(cells.text, header[: side + 1]))
        down = [(number, cells.text(row[side])) for number, row in rows]
        ids = Ids(label for _, label in down)
        labels = [ids.spelling(cells.text(cell)) for cell in header[left:]]
        while labels and not labels[-1]:
            labels.pop()
        mistakes += _label_mistakes(sheet, labels, down)
    elif len(rows[0][1]) > 1 and any(
        re.search("(?i)[a-z]{3}", cells.text(c)) for c in rows[0][1] if str(c).lower() not in _NO_ROAD
    ):
        raise refusal(
            sheet.where, "a matrix needs the same places' ids along its top and down its first column"
        )
    size = len(rows) if labels is None else len(labels)
    if size > limits.MOST_MATRIX_PLACES:
        raise refusal(sheet.where, too_many(size, "places in a matrix", limits.MOST_MATRIX_PLACES))
    sample = (cell for _, row in rows for cell in row[left:])
    mark = conventions.mark(cells.decimal_mark(islice(sample, 20_000)), sheet.separator)
    units = cells.MINUTES_IN if kind == "minutes" else cells.KM_IN
    corner = "" if corner.lower().startswith(CORNER) else corner
    words = re.findall(r"[a-z]{2,}|(?<=[(\[])[a-z](?=[)\]])", f"{corner} {sheet.name}".lower())
    unit = next((units[word] for word in words if word in units and units[word] < 1440), 1)
    order = {label: index for index, label in enumerate(labels or ())}
    legs = np.zeros((size, size))

    def fill() -> Iterator[Mistake]:
        for index, (number, row) in enumerate(rows):
            where, given = f"{sheet.where}, row {number}", row[left : left + size]
            origin = index if labels is None else order.get(cells.text(row[left - 1]))
            if len(given) < size or any(cell != "" for cell in row[left + size :]):
                yield Mistake(
                    f"has {len(row) - left} entries, but the matrix needs {size} in each row", where=where
                )
            elif origin is not None and not _fill_plain(legs[origin], given, mark, unit):
                for column, cell in enumerate(given):
                    try:
                        legs[origin, column] = _leg(cell, kind, mark, unit)
                    except ValueError as error:
                        yield Mistake(
                            str(error), where=f"{where}, column {labels[column] if labels else column + 1}"
                        )

    if mistakes := mistakes + first_mistakes(fill()):
        raise InputError(mistakes)
    half = size * (size - 1) // 2
    if size > 2 and any(
        np.count_nonzero(np.triu(gaps, 1)) == half for gaps in (np.isinf(legs), np.isinf(legs).T)
    ):
        warn(sheet.where, "half of the matrix is empty, which means no road that way; fill in both halves")
    return Matrix(sheet.where, labels, legs)


def _label_mistakes(sheet: Sheet, across: list[str], down: list[tuple[int, str]]) -> list[Mistake]:
    found = [
        (f"duplicate column {shown(label)}", "") for label, count in Counter(across).items() if count > 1
    ]
    known, seen = set(across), set()
    for number, label in down:
        if label in seen or label not in known:
            fault = "two rows" if label in seen else "no column"
            found.append((f"place {shown(label)} has {fault}", f", row {number}"))
        seen.add(label)
    found += [(f"place {shown(label)} has a column but no row", "") for label in across if label not in seen]
    return first_mistakes(Mistake(message, where=sheet.where + row) for message, row in found)


def _fill_plain(legs: np.ndarray, row: list[Cell], mark: cells.Mark, unit: float) -> bool:
    """Take a row of plain numbers in one step, if that is what it is."""
    kinds = set(map(type, row))
    if not (kinds <= {int, float} or (kinds == {str} and mark in (".", "usual") and "_" not in "".join(row))):
        return False
    try:
        legs[:] = list(map(float, row))
    except (ValueError, OverflowError):
        return False
    if not ((legs >= 0) & (legs <= limits.MOST_MINUTES / unit)).all():
        return False
    legs *= unit
    return True


def _leg(cell: Cell, kind: str, mark: cells.Mark, unit: float) -> float:
    if isinstance(cell, str):
        if cell.lower() in _NO_ROAD:
            return math.inf
        cells.require_no_error(cell)
    if kind == "minutes":
        return values.minutes(cells.duration(cell, mark, unit))
    if isinstance(cell, str) and cell.lower().endswith("km"):
        cell, unit = cell[:-2], 1
    return values.number(cells.number(cell, mark) * unit, 0, limits.MOST_KM)
