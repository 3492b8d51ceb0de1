"""The grammar of a VRPLIB file: `KEY : value` lines, and sections of rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from instances.benchmark.source import Line, Source

SECTION = re.compile(r"([A-Z_]+)_SECTION[\s:]*", re.IGNORECASE)
KEY = re.compile(r"([A-Z][A-Z_]*)\s*:\s*(.*)|([A-Z][A-Z_]*)\s+(\S.*)", re.IGNORECASE)
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


@dataclass
class Section:
    heading: Line
    rows: list[Line] = field(default_factory=list)


def is_vrplib(lines: list[Line]) -> bool:
    keys = {re.split(r"[\s:]", line.text.upper(), maxsplit=1)[0] for line in lines}
    return len(keys & {"NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION"}) >= 3


class Sections:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.keys: dict[str, Line] = {}
        """Each key's line, cut down to the value."""
        self.sections: dict[str, Section] = {}
        rows: list[Line] | None = None
        for line in source.lines:
            if line.text.upper() == "EOF":
                break
            if line.is_row and rows is not None:
                rows.append(line)
            elif heading := SECTION.fullmatch(line.text):
                name = heading[1].upper()
                if name in self.sections:
                    source.note(line, f"{name}_SECTION appears twice")
                self.sections[name] = Section(line)
                rows = self.sections[name].rows
            elif rows is not None and ":" not in line.text:
                rows.append(line)
            elif key := KEY.fullmatch(line.text):
                name = (key[1] or key[3]).upper()
                if name in self.keys and name != "COMMENT":
                    source.note(line, f"{name} appears twice")
                self.keys[name] = Line(line.number, (key[2] or key[4] or "").strip('" \t'))
            else:
                source.note(line, f"expected KEY : value or a section's name, found {line.text[:40]!r}")

    def text(self, key: str) -> str:
        return self.keys[key].text if key in self.keys else ""

    def number(self, key: str) -> float | None:
        line = self.keys.get(key)
        return self.source.number(line, line.text, key) if line else None

    def whole(self, key: str) -> int | None:
        line = self.keys.get(key)
        return self.source.whole(line, line.text, key) if line else None

    def rows(self, name: str, *widths: int) -> Iterator[tuple[Line, list[str]]]:
        """A section's rows, which must have one of these numbers of values if any is given."""
        for line in self.sections[name].rows if name in self.sections else ():
            cells = line.text.split()
            if widths and len(cells) not in widths:
                self.source.note(line, f"a row of {name}_SECTION has {widths[0]} values, not {len(cells)}")
            else:
                yield line, cells

    def matrix(self, size: int) -> np.ndarray:
        source, section = self.source, self.sections["EDGE_WEIGHT"]
        layout = self.text("EDGE_WEIGHT_FORMAT").upper() or "FULL_MATRIX"
        if layout != "FULL_MATRIX" and layout not in TRIANGLES:
            source.refuse(self.keys["EDGE_WEIGHT_FORMAT"], f"unknown EDGE_WEIGHT_FORMAT {layout}")
        values = np.concatenate([np.zeros(0), *map(self._legs, section.rows)])
        expected = (
            size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
        )
        if len(values) != expected:
            source.refuse(
                section.heading, f"{layout} for {size} nodes has {expected} values, not {len(values)}"
            )
        if layout == "FULL_MATRIX":
            return values.reshape(size, size)
        indices, diagonal = TRIANGLES[layout]
        rows, columns = indices(size, diagonal)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = values
        return matrix

    def _legs(self, line: Line) -> np.ndarray:
        cells = line.text.split()
        try:
            values = np.array(cells, float)
            if np.all((values >= 0) & (values < np.inf)):
                return values
        except ValueError:
            pass
        return np.array([self.source.number(line, cell, "a leg") for cell in cells], float)
