"""Finding a plan's rows in a file, among titles, totals and the user's own columns."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

from fieldmodel.errors import warn
from fieldmodel.plan import Stop
from fieldmodel.problem import Problem
from fieldplan.outputs.fact_columns import FACT_COLUMNS
from fieldplan.outputs.rows import LEFT_OUT, OWN_COLUMNS, column_key
from instances.files.decode import decode, marked_encoding, read_bytes, refusal
from instances.tables import cells
from instances.tables.sheets import Cell, Sheet, csv_sheet, is_workbook, read_sheets

STOP_KINDS = get_args(Stop.model_fields["kind"].annotation)
HEADER_ROWS = 30
"""How far down a header may lie, under titles."""
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("mac_roman", "cp850", "cp932", "gbk", "cp949", "big5"),
)
_COLUMNS = OWN_COLUMNS | {column_key(name): name for name in FACT_COLUMNS}
_OWN_HEADER = re.compile(r"worker([,;\t])route\1kind\1")
_TOTAL = re.compile(
    r"\b((sub|eind)?tota(a?l|ls|ux|les)|sum|suma|som|somme|(gesamt|zwischen)?summe|(ins)?gesamt"
    r"|(gesamt|teil)?ergebnis|count|anzahl|aantal|average)\b",
    re.IGNORECASE,
)


class Row(NamedTuple):
    where: str
    cells: dict[str, Cell]
    """By the names of our columns. The others are left out."""

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return cell if type(cell) is str else cells.text(cell)


def plan_rows(path: Path, sheets: list[Sheet], problem: Problem | None) -> list[Row]:
    workers = {worker.id for worker in problem.workers} if problem else set()
    jobs = {job.id for job in problem.jobs} if problem else set()
    rows, found = [], False
    for sheet in sheets:
        for position, (_, header) in enumerate(sheet.rows[:HEADER_ROWS]):
            names = [_COLUMNS.get(column_key(cells.text(cell))) for cell in header]
            if "job" in names and ("worker" in names or "reason" in names):
                found = found or "worker" in names
                columns = dict(_columns(sheet, header, names))
                for number, values in sheet.rows[position + 1 :]:
                    own = {name: values[at] if at < len(values) else "" for name, at in columns.items()}
                    row = Row(f"{sheet.where}, row {number}", own)
                    if values != header and not _is_remark(row, workers, jobs):
                        rows.append(row)
                break
    if not found:
        raise refusal(path, "this is not a plan: it has no columns 'worker' and 'job'")
    return rows


def plan_sheets(path: Path, problem: Problem | None) -> list[Sheet]:
    data = read_bytes(path)
    if is_workbook(data):
        return read_sheets(path)
    text = decode(data, str(path), _code_page(data, problem))
    if header := _OWN_HEADER.match(text):
        # Guessing the separator could go wrong, since details may hold any of them.
        sheet = csv_sheet(f"sep={header[1]}\n{text}", str(path))
        sheet.rows = [(number - 1, row) for number, row in sheet.rows]
        return [sheet]
    return [csv_sheet(text, str(path))]


def _code_page(data: bytes, problem: Problem | None) -> str | None:
    """For a file that is not Unicode, the encoding under which it names the most of the problem's ids."""
    if problem is None or marked_encoding(data) or data.decode(errors="ignore").encode() == data:
        return None
    parts: tuple[Any, ...] = (*problem.workers, *problem.jobs, *problem.places)
    ids = [part.id for part in parts if not part.id.isascii()][:100]
    fits = {}
    for encoding in _CODE_PAGES:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        fits[encoding] = sum(name in text for name in ids)
    return max(fits, key=fits.__getitem__, default=None)


def _columns(sheet: Sheet, header: list[Cell], names: list[str | None]) -> Iterator[tuple[str, int]]:
    """Where each of our columns is. Of two with one name, that spelt as we write it counts, or the first."""
    for name in dict.fromkeys(filter(None, names)):
        exact = [at for at, cell in enumerate(header) if cell == name]
        positions = exact or [at for at, other in enumerate(names) if other == name]
        if len(positions) > 1:
            warn(sheet.where, f"has {len(positions)} columns named '{name}', of which the first was read")
        yield name, positions[0]


def _is_remark(row: Row, workers: Collection[str], jobs: Collection[str]) -> bool:
    """Whether the row holds totals or a footnote, and so is no part of the plan."""
    worker, job = row.text("worker"), row.text("job")
    if row.text("kind").casefold() in (*STOP_KINDS, LEFT_OUT):
        return False
    # A count under `job` may happen to be a job's id.
    if job in jobs and (worker in workers or not job.isdigit()):
        return False
    # A worker's job at a garage called Total is no sum.
    if worker and job and not (_TOTAL.search(worker) or _TOTAL.fullmatch(job)):
        return False
    labels = [row.text(column) for column in ("route", "kind", "place", "start", "end")]
    labels += [worker] * (worker not in workers) + [job] * (job not in jobs)
    if any(map(_TOTAL.search, labels)):
        return True
    alone = sum(cell != "" for cell in row.cells.values()) == 1
    return alone and "kind" in row.cells and not job and worker not in workers
