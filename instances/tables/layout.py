"""How each table was understood, for showing to its author."""

from dataclasses import dataclass, replace

from instances.tables import cells
from instances.tables.collect import Collected
from instances.tables.columns import Column
from instances.tables.columns.declared import IGNORE
from instances.tables.columns.fields import FACT_FIELDS, LINK_FIELDS, kind_of
from instances.tables.columns.names import LON_FIRST
from instances.tables.table import Table, as_table


@dataclass(frozen=True)
class TableLayout:
    kind: str
    """Such as "jobs" or "workers"."""
    where: str
    """The file, and the sheet if it is a workbook."""
    columns: list[tuple[str, str]]
    """Each header in the user's order, with what it became: a key with its unit, or "details"."""
    name: str = ""
    """What a file of columns calls this table."""


def layout_of(table: Table) -> TableLayout:
    became = {column.index: _in_words(column) for column in table.columns}
    headers = [(index, " ".join(cells.text(cell).split())) for index, cell in enumerate(table.header)]
    left = "ignored" if table.kind in ("periods", "links") else "details"
    columns = [(header, became.get(index, left)) for index, header in headers if header]
    return TableLayout(table.kind, table.sheet.where, columns, table.sheet.name)


def all_layouts(collected: Collected) -> list[TableLayout]:
    """Also of the matrices, and of the sheets that were not understood, whose kind is empty."""
    strangers = (layout_of(as_table(sheet, "jobs", collected.declared)) for sheet in collected.unused)
    return [
        *map(layout_of, (*collected.tables, *collected.links)),
        *(TableLayout(own.kind, own.where, [], own.name) for own in collected.matrices),
        *(replace(own, kind="", columns=[(header, "") for header, _ in own.columns]) for own in strangers),
    ]


def _in_words(column: Column) -> str:
    if column.field == "day":
        return f"{'hours' if column.term == 'shifts' else column.term} on that day"
    if column.field in ("details", IGNORE):
        return "details" if column.field == "details" else "ignored"
    if column.field in (*FACT_FIELDS, *LINK_FIELDS, "counted_from", "min_gap", "max_gap", "same_worker"):
        plain = {"counted_from": "from", "job_status": "status"}.get(column.field, column.field)
        return plain.replace("_", " ")
    if column.field == "speed" and column.unit:
        return f"speed ({'mph' if column.unit in ('miles', 'mph') else 'km/h'})"
    name = f"{column.field} {column.number}" if column.number > 1 else column.field
    has_unit = column.unit in (*cells.MINUTES_IN, *cells.KM_IN, "%", "hhmm", LON_FIRST)
    is_named = kind_of(column.field) == "load" or column.term == "one skill"
    return f"{name} ({column.unit})" if column.unit and (has_unit or is_named) else name
