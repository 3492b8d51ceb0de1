"""The plan as a workbook."""

import io
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range

from fieldmodel import checker
from fieldmodel.errors import InputError
from fieldmodel.plan import COST_NAMES, Plan, RouteTotals
from fieldmodel.problem import Problem
from fieldplan.outputs.calendar_column import PROBLEM_WORD
from fieldplan.outputs.fact_columns import HINTS, OFF_DUTY, STATUS, table_rows
from fieldplan.outputs.long_cells import continued
from fieldplan.outputs.rows import (
    CALENDAR_COLUMN,
    LEFT_OUT,
    NAME_COLUMN,
    SHEET_COLUMNS,
    Details,
    calendar_of,
    column_key,
    numbered,
)
from fieldplan.outputs.rule_columns import JOB_COLUMNS, SUMMED_COLUMNS
from instances.writing.embedding import embedded_sheets, problem_digest
from instances.writing.problem import BOOK_OPTIONS, add_sheets, write_text

WIDEST = 90
# These are Excel's limits. XlsxWriter drops what lies beyond them, and says so only in a return code.
LONGEST_CELL = 32_767
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
ROUTE_COLUMNS = ("worker", "route", "leaves", "ends", "jobs", "crew", *RouteTotals.model_fields)
USUAL_COSTS = ("fixed", "wages", "driving", "distance", "crew", "outsourcing")
"""The summary lists these even at 0."""

Sums = dict[tuple[str, int], list[float]]
"""By worker and the route's number."""


def plan_workbook(plan: Plan, problem: Problem | None) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, BOOK_OPTIONS) as book:
        embedded = embedded_sheets(problem) if problem is not None else {}
        stamps = [f"{PROBLEM_WORD}{problem_digest(embedded)}"] * bool(embedded)
        details, facts, rows = table_rows(plan, problem, stamps)
        added = [*details.added_columns, CALENDAR_COLUMN, *details.rule_columns, *facts.columns]
        keys = [*SHEET_COLUMNS.values(), *added]
        stops = [[row.get(key) for key in keys] for row in rows if row["kind"] != LEFT_OUT]
        firsts = {number for number, row in enumerate(stops) if row[2] == "start"}
        _sheet(book, "Stops", [*SHEET_COLUMNS, *added], stops, ruled=firsts, frozen=4)
        keys = ["job", "reason", "code", *details.columns]
        left_out = [row for row in rows if row["kind"] == LEFT_OUT]
        keys += [CALENDAR_COLUMN] * any(CALENDAR_COLUMN in row for row in left_out)
        keys += [name for name in details.rule_columns if name in JOB_COLUMNS] + facts.columns
        _sheet(book, "Left out", keys, [[row.get(key) for key in keys] for row in left_out], frozen=1)
        summed = [name for name in details.rule_columns if name in SUMMED_COLUMNS]
        heads = [*ROUTE_COLUMNS, *[NAME_COLUMN] * bool(details.names), *summed]
        _sheet(book, "Routes", heads, list(_routes(plan, problem, details, _sums(rows, summed))))
        if problem is not None and problem.balance is not None:
            unit = problem.balance.by
            heads = [
                "worker",
                "route",
                unit,
                "fair_share",
                "above_share",
                *[NAME_COLUMN] * bool(details.names),
            ]
            _sheet(book, "Fair shares", heads, list(_fair_shares(plan, problem, details)))
        if plan.changes:
            changes = [(change.job, change.kind, change.message) for change in plan.changes]
            _sheet(book, "Changes", ["job", "change", "what"], changes)
        _sheet(book, "Summary", ["figure", "value"], list(_summary(plan, problem, bool(embedded))))
        add_sheets(book, embedded)
    return content.getvalue()


def _sums(rows: list[dict[str, Any]], columns: list[str]) -> Sums:
    sums: Sums = defaultdict(lambda: [0.0] * len(columns))
    for row in rows:
        if row["kind"] != LEFT_OUT:
            for at, name in enumerate(columns):
                own = sums[row["worker"], row["route"]]
                own[at] = round(own[at] + (row[name] or 0), 2)
    return sums


def _routes(plan: Plan, problem: Problem | None, details: Details, sums: Sums) -> Iterable[Sequence[Any]]:
    calendar = calendar_of(plan, problem)
    for number, route in numbered(plan):
        times = [calendar.time(stop.start) for stop in route.stops] or [""]
        totals = vars(route.totals).values() if route.totals else [None] * len(RouteTotals.model_fields)
        name = [details.names.get(route.worker)] if details.names else []
        figures = [len(route.jobs), route.crew, *totals, *name, *sums[route.worker, number]]
        yield [route.worker, number, times[0], times[-1], *figures]


def _fair_shares(plan: Plan, problem: Problem, details: Details) -> Iterable[Sequence[Any]]:
    numbers = [number for number, _ in numbered(plan)]
    counts = {worker.id: worker.count for worker in problem.workers}
    for load in checker.check(problem, plan).workloads:
        route = None if counts[load.worker] == 1 else numbers[load.routes[0]]
        name = [details.names.get(load.worker)] if details.names else []
        yield [load.worker, route, load.weight, load.share, load.excess, *name]


def _summary(plan: Plan, problem: Problem | None, is_embedded: bool) -> Iterable[Sequence[Any]]:
    yield "Status", plan.status
    if plan.breakdown is not None:
        parts = vars(plan.breakdown).items()
        yield from ((COST_NAMES[name], amount) for name, amount in parts if amount or name in USUAL_COSTS)
        yield "Total cost", plan.cost
    if plan.gap is not None:
        yield "Bound", plan.bound
        yield "Gap (%)", 100 * plan.gap
    if plan.start_date is not None:
        yield "Day one", plan.start_date.isoformat()
    if plan.now is not None:
        yield "Replanned at", calendar_of(plan, problem).time(plan.now)
    yield OFF_DUTY, "; ".join(plan.off_duty) or None
    if not is_embedded:
        yield "Problem", "It is not in this workbook. To replan, give the problem, and this file with --from."


def _sheet(
    book: Any,
    name: str,
    heads: list[str],
    rows: Sequence[Sequence[Any]],
    ruled: Collection[int] = (),
    frozen: int = 0,
) -> None:
    """The first `frozen` columns stay in sight, so that one can tell whose facts one is filling in."""
    heads, rows = continued(heads, rows, LONGEST_CELL, f"sheet {name} of the workbook")
    if len(rows) >= MOST_ROWS or len(heads) > MOST_COLUMNS:
        size = f"{len(rows):,} rows and {len(heads):,} columns"
        raise InputError(f"the sheet {name} would have {size}, which no workbook holds; write .csv or .json")
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white", "num_format": "@"})
    to_fill = book.add_format({"bold": True, "bg_color": "#FFD966", "num_format": "@"})
    for column, head in enumerate(heads):
        hint = frozen and HINTS.get(STATUS if column_key(head) == STATUS else head)
        write_text(sheet, 0, column, head, to_fill if hint else bold)
        if hint:
            sheet.data_validation(0, column, len(rows), column, {"validate": "any", "input_message": hint})
    styles = {
        (top, kind): book.add_format({"top": int(top), "num_format": pattern})
        for top in (False, True)
        for kind, pattern in ((str, "@"), (float, "0.00"), (int, "General"))
    }
    widths = [len(head) + 2 for head in heads]
    for number, row in enumerate(rows):
        top = number in ruled
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                # Some versions of Excel show a long cell in the text format as a row of #.
                write_text(sheet, number + 1, column, cell, styles[top, str if len(cell) <= 255 else int])
                widths[column] = max(widths[column], len(cell))
            elif cell is not None:
                sheet.write_number(
                    number + 1, column, cell, styles[top, int if isinstance(cell, int) else float]
                )
            elif top:
                sheet.write_blank(number + 1, column, None, styles[top, str])
    for column, width in enumerate(widths):
        widest = 12 if heads[column] == CALENDAR_COLUMN else WIDEST
        # The column's format keeps what is typed into an empty cell as text.
        sheet.set_column(column, column, min(widest, max(10, width + 2)), styles[False, str])
    sheet.freeze_panes(1, frozen)
    sheet.autofilter(0, 0, len(rows), len(heads) - 1)
    # Otherwise Excel offers to turn 0071 into a number.
    sheet.ignore_errors({"number_stored_as_text": xl_range(0, 0, len(rows), len(heads) - 1)})
