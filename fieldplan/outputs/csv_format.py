"""The plan as one CSV file."""

import csv
import io

from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.imports import import_own
from fieldplan.outputs.fact_columns import table_rows
from fieldplan.outputs.long_cells import continued
from fieldplan.outputs.rows import CALENDAR_COLUMN, SHEET_COLUMNS
from fieldplan.wording import visible_lines

COLUMNS = SHEET_COLUMNS | {"reason": "reason", "code": "code"}
LONGEST_CELL = 131_000
"""Python's csv module, and so `read_plan`, refuses a cell that is a little longer."""


def plan_csv(plan: Plan, problem: Problem | None) -> str:
    escape = import_own("instances.tables.sheets.escape").escape
    details, facts, rows = table_rows(plan, problem)
    last = [*details.rule_columns, *facts.columns]
    added = [*details.added_columns, CALENDAR_COLUMN]
    # A file with control characters is not taken for text. Ids keep theirs, so that they read back.
    table = [
        [
            *map(row.get, COLUMNS.values()),
            *(visible_lines(row.get(key) or "") for key in added),
            *map(row.get, last),
        ]
        for row in rows
    ]
    heads = [*COLUMNS, *map(visible_lines, added), *last]
    heads, lines = continued(heads, table, LONGEST_CELL, "the CSV file")
    text = io.StringIO()
    writer = csv.writer(text)
    for cells in (heads, *lines):
        writer.writerow(escape(cell) if isinstance(cell, str) else cell for cell in cells)
    # Excel reads UTF-8 only after a byte order mark, which other programs trip over: so only where needed.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
