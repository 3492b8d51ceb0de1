"""Writing a problem as JSON, or as a workbook that reads back the same."""

import datetime
import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError, InputWarning
from fieldmodel.files import write_atomically
from fieldmodel.problem import Interval, Job, Link, Place, Problem, Profile, Worker
from fieldmodel.problem.keys import Key, keys_of
from fieldmodel.problem.record import Record
from fieldmodel.wording import shown
from instances.files.decode import AnyPath, refusal
from instances.tables.assemble import assemble
from instances.tables.cells.times import DAY
from instances.tables.collect import Collected
from instances.tables.columns import COLUMN_KEYS
from instances.tables.matrix import CORNER
from instances.tables.rows.habits import Conventions
from instances.tables.rules.priorities import looks_like_ranks
from instances.tables.sheets import Cell, Sheet, tidy
from instances.writing.details import detail_columns

Sheets = dict[str, list[list[Cell]]]
FACT_COLUMNS = ("done by", "actual start", "actual end", "promised")
_TEXT_COLUMNS = {"period", "first", "second", "gap"} | {
    name
    for name, key in COLUMN_KEYS.items()
    if key.kind.name in ("id", "intervals", "worker ids", "durations")
}
BOOK_OPTIONS = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
_WITH_DETAILS = ("Jobs", "Workers", "Places")
_LONGEST_CELL = 32_767
_MOST_MATRIX_CELLS = min(limits.MOST_CELLS, limits.MOST_UNPACKED_BYTES // 60)
"""A cell takes up to some 50 bytes of XML."""


def write_problem(problem: Problem, path: AnyPath) -> None:
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_atomically(path, problem.to_json())
    elif suffix == ".xlsx":
        write_atomically(path, workbook_bytes(faithful_sheets(problem, path)))
    else:
        raise refusal(path, "the name must end in .json or .xlsx")


def faithful_sheets(problem: Problem, path: AnyPath) -> Sheets:
    if sum(matrix.size for _, _, matrix in matrices(problem)) > _MOST_MATRIX_CELLS:
        raise refusal(path, "the travel matrices are too large for a workbook; write JSON instead")
    for in_one_cell in (False, True):
        sheets = _sheets(problem, in_one_cell)
        _require_short_cells(sheets, path)
        if _reads_back(sheets, problem):
            return sheets
    cause = "names that hold separators, outer spaces or, for loads, capitals, or a place called open"
    raise refusal(path, f"a workbook cannot hold this problem as it is ({cause}); write JSON instead")


def _require_short_cells(sheets: Sheets, path: AnyPath) -> None:
    for name, rows in sheets.items():
        for row in rows:
            for header, cell in zip(rows[0], row, strict=False):
                # A spreadsheet counts a character such as an emoji twice.
                if isinstance(cell, str) and (size := len(cell.encode("utf-16-le")) // 2) > _LONGEST_CELL:
                    what = f"{shown(header)} of {name.lower()[:-1]} {shown(row[0])} has {size:,} characters"
                    raise refusal(
                        path, f"{what}, but a cell holds at most {_LONGEST_CELL:,}; write JSON instead"
                    )


def _reads_back(sheets: Sheets, problem: Problem) -> bool:
    collected = Collected(Conventions())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            for name, rows in sheets.items():
                cells = [[tidy(c).strip() if isinstance(c, str) else c for c in row] for row in rows]
                collected.add(Sheet(name, name, list(enumerate(cells, 1))), required=False)
            return assemble(collected, "") == problem
    except InputError:
        return False


def _sheets(problem: Problem, in_one_cell: bool = False) -> Sheets:
    """With `in_one_cell`, each row's details are written as JSON."""
    times = _Times(problem)
    settings: dict[str, Cell] = {
        "name": problem.name,
        "start_date": problem.start_date,
        "speed_kmh": problem.travel.speed_kmh,
        "rounding": problem.travel.rounding,
    }
    settings |= {"overnight": problem.overnight, "worst_late_cost_per_hour": problem.worst_late_cost_per_hour}
    if balance := problem.balance:
        settings["balance"] = f"{_digits(balance.cost)} per {'job' if balance.by == 'jobs' else 'hour'}"
    sheets: Sheets = {
        "Jobs": _table(Job, problem.jobs, times, in_one_cell),
        "Workers": _table(Worker, problem.workers, times, in_one_cell),
        "Places": _table(Place, problem.places, times, in_one_cell),
        "Settings": [["setting", "value"], *([key, value] for key, value in settings.items() if value)],
    }
    if problem.links:
        sheets["Links"] = _table(Link, problem.links, times, in_one_cell)
    if problem.periods:
        sheets["Periods"] = [
            [times.header("period", "intervals")],
            *([times.span(span)] for span in problem.periods),
        ]
    ids = [place.id for place in problem.places]
    if profiles := problem.travel.profiles:
        speeds = ([name, own.speed_kmh or ""] for name, own in profiles.items())
        sheets["Profiles"] = [["profile", "speed_kmh"], *speeds]
    for name, corner, matrix in matrices(problem):
        rows = ([leg if leg < math.inf else "no road" for leg in row.tolist()] for row in matrix)
        sheets[name] = [[corner, *ids], *([id_, *row] for id_, row in zip(ids, rows, strict=True))]
    return sheets


def matrices(problem: Problem) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each with the name of its sheet and its corner cell. Not every profile's name can be a sheet's."""
    profiles: list[tuple[str, str, Profile]] = [("", "", problem.travel)]
    profiles += [
        (f" {n}", CORNER + name, own) for n, (name, own) in enumerate(problem.travel.profiles.items(), 2)
    ]
    for number, corner, own in profiles:
        for name, matrix in (("Minutes", own.minutes), ("Km", own.km)):
            if matrix is not None:
                yield name + number, corner, matrix


class _Times:
    """Spells times on the clock where that is exact, and otherwise in minutes."""

    def __init__(self, problem: Problem) -> None:
        spans = [*problem.periods, *(span for job in problem.jobs for span in job.windows)]
        for worker in problem.workers:
            spans += [*worker.shifts, *(rest.window for rest in worker.breaks), *worker.absences]
        spans += [(job.due, None) for job in problem.jobs if job.due is not None]
        spans += [(job.actual.start, job.actual.end) for job in problem.jobs if job.actual]
        spans += [job.promised.window for job in problem.jobs if job.promised and job.promised.window]
        minutes = [minute for span in spans for minute in span if minute is not None]
        self.on_the_clock = all(minute == int(minute) < 1000 * DAY for minute in minutes)
        self.several_days = max(minutes, default=0) >= DAY
        self.day_one = problem.start_date if problem.start_date and problem.start_date.year < 9000 else None

    def header(self, name: str, kind: str) -> str:
        return (
            f"{name} (min)" if kind in ("intervals", "breaks", "moment") and not self.on_the_clock else name
        )

    def span(self, span: Interval) -> str:
        start, end = ("" if minute is None else self._time(minute) for minute in span)
        if start == end or not end:
            return f"from {start}" if not end else f"{start}-{end}"
        return f"{start} - {end}" if self.several_days else f"{start}-{end}"

    def moment(self, minute: float) -> str:
        """A date at 00:00 would be read as the whole of that day."""
        is_midnight = self.on_the_clock and self.several_days and not minute % DAY
        return f"day {minute // DAY + 1:.0f} 00:00" if is_midnight else self._time(minute)

    def _time(self, minute: float) -> str:
        if not self.on_the_clock:
            return _digits(minute)
        day, rest = divmod(int(minute), DAY)
        prefix = f"{self.day_one + datetime.timedelta(day)} " if self.day_one else f"day {day + 1} "
        return f"{prefix if self.several_days else ''}{rest // 60:02}:{rest % 60:02}"


def _digits(number: float) -> str:
    return f"{Decimal(repr(number)):f}".removesuffix(".0")


def _table(
    record: type[Record], parts: Iterable[Record], times: _Times, in_one_cell: bool
) -> list[list[Cell]]:
    items = [part.to_dict() for part in parts]
    details = [item.pop("details", {}) for item in items]
    facts = _fact_columns(items, times)
    used = [key for name, key in keys_of(record).items() if name == "id" or any(name in i for i in items)]
    rows = ([_cell(key, item[key.name], times) if key.name in item else "" for key in used] for item in items)
    keys = [[times.header(key.name, key.kind.name) for key in used], *rows]
    if looks_like_ranks({item["priority"] for item in items if "priority" in item}):
        keys[0][keys[0].index("priority")] = "priority (1 = lowest)"
    texts = detail_columns(f"{record.__name__.lower()}s", details, in_one_cell)
    return [[*one, *two, *three] for one, two, three in zip(keys, facts, texts, strict=True)]


def _fact_columns(items: list[dict[str, Any]], times: _Times) -> list[list[Cell]]:
    """A header and a row for each item, which gives up its `actual` and `promised`."""
    rows = []
    for item in items:
        actual, promise = item.pop("actual", {}), item.pop("promised", {})
        told = [promise.get("worker"), times.span(promise["window"]) if "window" in promise else None]
        moments = (times.moment(actual[end]) if end in actual else "" for end in ("start", "end"))
        rows.append([actual.get("worker", ""), *moments, "; ".join(filter(None, told))])
    heads = [name if name == "done by" else times.header(name, "moment") for name in FACT_COLUMNS]
    used = [at for at in range(len(heads)) if any(row[at] for row in rows)]
    return [[row[at] for at in used] for row in (heads, *rows)]


def _cell(key: Key, value: Any, times: _Times) -> Cell:
    match key.kind.name:
        case "intervals":
            return "; ".join(map(times.span, value))
        case "breaks":
            return "; ".join(f"{_digits(rest['duration'])} @ {times.span(rest['window'])}" for rest in value)
        case "moment":
            return times.moment(value)
        case "gap":
            return _gap(value)
        case "flag":
            return "yes"
        case "worker ids":
            return "; ".join(value) or "nobody"
    if isinstance(value, dict):
        return "; ".join(f"{name}:{_digits(size)}" for name, size in value.items())
    return "open" if value is None else value


def _gap(gap: Any) -> str:
    if gap is False:
        return "free"
    least, most = (None if end is None else _digits(end) for end in gap)
    return (
        f"at least {least}" if most is None else f"exactly {least}" if least == most else f"{least} to {most}"
    )


def workbook_bytes(sheets: Sheets, comments: Mapping[str, Mapping[str, str]] | None = None) -> bytes:
    """A workbook with a header on each sheet. `comments` go on the headers, by sheet and column."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, BOOK_OPTIONS) as book:
        add_sheets(book, sheets, comments)
    return content.getvalue()


def add_sheets(book: Any, sheets: Sheets, comments: Mapping[str, Mapping[str, str]] | None = None) -> None:
    bold, as_text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        for column, header in enumerate(rows[0]):
            width = max(len(str(row[column])) for row in rows[:100] if column < len(row))
            # Text format keeps the zeros of 0071, and stops 9-16 from turning into a date.
            is_text = header in _TEXT_COLUMNS or (
                name in _WITH_DETAILS and header.split(" (")[0] not in COLUMN_KEYS
            )
            sheet.set_column(column, column, min(110, max(12, width + 2)), as_text if is_text else None)
            if comment := (comments or {}).get(name, {}).get(header):
                sheet.write_comment(0, column, comment, {"x_scale": 2.2, "y_scale": 1.3})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write(number, column, cell)
                elif cell:
                    write_text(sheet, number, column, cell, None if number else bold)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Not `write`, which would turn =1+1 into a formula and a web address into a link."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would put this into the file unescaped, as the markup of rich text.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *[style] * bool(style))
    else:
        sheet.write_string(row, column, text, style)
