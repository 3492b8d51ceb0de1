"""Finding a table in a sheet: what it lists, and where its header is."""

from dataclasses import dataclass, field
from typing import Any

from instances.tables import cells, vocabulary
from instances.tables.columns import Column, readings
from instances.tables.columns.declared import Declared, vocabulary_of
from instances.tables.columns.fields import DECLARED, kind_of
from instances.tables.columns.names import split_words
from instances.tables.columns.weekly import day_columns
from instances.tables.sheets import Cell, Sheet

KINDS = ("jobs", "workers", "places", "periods")
LOCATION = ("place", "start", "lat", "lon", "x", "y", "coordinates")
PLAN_SHEETS = ("Stops", "Left out", "Routes", "Fair shares", "Changes", "Summary")
_MOST_TITLE_ROWS = 40
_VAGUE_WEIGHT = 0.6
_NAME_WEIGHT = 1.5


@dataclass
class Table:
    kind: str
    """One of KINDS, or "rota" or "absences"."""
    sheet: Sheet
    header: list[Cell]
    columns: list[Column]
    """All that the headers may stand for. Once the table is prepared, those that are used."""
    rows: list[tuple[Any, list[Cell]]]
    details: dict[int, str] = field(default_factory=dict)
    """The columns that are kept as text, each with its heading."""
    other_ids: list[Column] = field(default_factory=list)
    """Columns by which other tables may also refer to a row, such as a name beside a staff number."""

    rules: list[Column] = field(default_factory=list)
    """Columns that may be firms' rules. They are details, and join `columns` once their cells have fitted."""

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def cells_at(self, index: int) -> list[Cell]:
        """The column's cell in each row, empty or not."""
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def cells_of(self, *fields: str) -> list[Cell]:
        wanted = list(dict.fromkeys(column.index for column in self.having(*fields)))
        return [
            row[index] for _, row in self.rows for index in wanted if index < len(row) and row[index] != ""
        ]

    def texts(self, columns: list[Column]) -> list[str]:
        """For each row, the cells of these columns as one name."""
        parts = [map(cells.text, self.cells_at(column.index)) for column in columns]
        return [" ".join(filter(None, own)) for own in zip(*parts, strict=True)]

    def ids(self) -> tuple[list[str], list[tuple[str, str]]]:
        """The ids of the rows, and their other names, each with its id."""
        ids = self.texts(self.having("id"))
        halves = [c for term in ("first_name", "last_name") for c in self.other_ids if c.term == term]
        groups = [[column] for column in self.other_ids] + ([halves, halves[::-1]] if halves[1:] else [])
        pairs = (pair for group in groups for pair in zip(self.texts(group), ids, strict=False))
        return ids, [pair for pair in pairs if all(pair)]


def kinds_named(sheet: Sheet) -> list[str]:
    """What the sheet's name says that it holds."""
    words = [word for word in split_words(sheet.name[:200]) if word.isalpha()]
    names = vocabulary.names("tables")
    found = {
        name.term
        for start in range(len(words))
        for end in range(start + 1, min(start + 3, len(words)) + 1)
        for name in names.get("".join(words[start:end]), ())
        if not name.vague or len(words) == 1
    }
    return [kind for kind in vocabulary.terms("tables") if kind in found]


def is_plan(sheet: Sheet) -> bool:
    """Whether it is our own output, which often lies beside its input."""
    return any({"worker", "kind", "job"} <= set(map(str, row[:20])) for _, row in sheet.rows[:1])


def find_table(sheet: Sheet, declared: Declared) -> Table | None:
    """The sheet as a table of jobs, workers, places or periods, whichever its columns fit best."""
    named = [vocabulary_of(kind) for kind in kinds_named(sheet)]

    def fit(table: Table) -> tuple[float, bool]:
        weight = _weight(table.columns)
        if table.kind in named:
            return (weight + _NAME_WEIGHT if weight >= 1 else 0), table.kind == "places"
        least = 2 if table.having("id") and table.kind != "places" else 3
        enough = (
            table.kind != "periods" and weight >= least and (table.having("id") or table.kind != "places")
        )
        return (weight if enough else 0), table.kind == "places"

    best = max((as_table(sheet, kind, declared) for kind in KINDS), key=fit)
    return best if fit(best)[0] else None


def as_table(sheet: Sheet, kind: str, declared: Declared) -> Table:
    """The header is the row in which most is understood, or else the first of the widest."""
    top = [row for _, row in sheet.rows[:_MOST_TITLE_ROWS]]
    found = [header_columns(kind, sheet, row, declared) for row in top]
    scores = [
        (weight if (weight := _weight(columns)) >= 1 else 0, len(row) - row.count("") if weight < 1 else 0)
        for row, columns in zip(top, found, strict=True)
    ]
    if not top:
        return Table(kind, sheet, [], [], [])
    position = scores.index(max(scores))
    # One known word, in a title or in a row of data, does not make a header.
    widths = [len(row) - row.count("") for row in top]
    first_wide = next(place for place, width in enumerate(widths) if 2 * width > max(widths))
    if scores[position][0] < 2 and not any(column.rank <= 0 for column in found[position]):
        position = first_wide
    return Table(kind, sheet, top[position], found[position], sheet.rows[position + 1 :])


def header_columns(kind: str, sheet: Sheet, header: list[Cell], declared: Declared) -> list[Column]:
    """All that the cells of this row may stand for, were it the header."""
    columns = declared.columns(kind, sheet, header)
    taken = {column.index for column in columns}
    if vocabulary_of(kind) in ("workers", "places"):
        columns += [column for column in day_columns(header) if column.index not in taken]
        taken = {column.index for column in columns}
    for index, cell in enumerate(header[:1000]):
        columns += readings(vocabulary_of(kind), index, cell) if index not in taken else ()
    return columns


def _weight(columns: list[Column]) -> float:
    """How much of a header is understood. Each header, each field and a whole address count once."""
    best: dict[int, Column] = {}
    for column in columns:
        if column.index not in best or (best[column.index].vague and not column.vague):
            best[column.index] = column
    weights: dict[str, float] = {}
    for column in best.values():
        name = "address" if kind_of(column.field) == "address" else column.field
        weight = 2 if column.rank == DECLARED else _VAGUE_WEIGHT if column.vague or name == "address" else 1
        if name == "day":
            weight = min(2, weights.get(name, 0) + 1)
        weights[name] = max(weights.get(name, 0), weight)
    return sum(weights.values())
