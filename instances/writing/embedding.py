"""The problem as further sheets of its plan's workbook, so that the workbook alone can be replanned."""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence

from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from fieldmodel.problem.details import worker_name
from fieldmodel.updates.history import undone
from instances.tables import cells
from instances.tables.cells.statuses import status_of
from instances.tables.sheets import Cell, tidy
from instances.writing.problem import Sheets, faithful_sheets, matrices

MOST_CELLS = 200_000
"""More would take longer to write than most plans take to find."""
_CELLS_IN_A_ROW = 10
_PROBLEM_SHEET = re.compile(r"Jobs|Workers|Places|Settings|Links|Periods|Profiles|(Minutes|Km)( \d+)?")


def embedded_sheets(problem: Problem) -> Sheets:
    """None if the problem is too large, or if a workbook cannot hold it.

    The facts stay out, since they stand on the plan's own rows, and so do the details that no output shows.
    """
    whole = undone(problem)[0]
    rows = len(whole.jobs) + len(whole.workers) + len(whole.places) + len(whole.links)
    if rows * _CELLS_IN_A_ROW + sum(matrix.size for _, _, matrix in matrices(whole)) > MOST_CELLS:
        return {}
    visited = {job.place for job in whole.jobs}
    names = ({"name": name} if (name := worker_name(own)) != own.id else {} for own in whole.workers)
    parts = {
        "jobs": (job.model_copy(update={"actual": None, "promised": None}) for job in whole.jobs),
        "workers": (
            w.model_copy(update={"details": own}) for w, own in zip(whole.workers, names, strict=True)
        ),
        "places": (p if p.id in visited else p.model_copy(update={"details": {}}) for p in whole.places),
    }
    try:
        sheets = faithful_sheets(
            whole.model_copy(update={name: tuple(own) for name, own in parts.items()}), ""
        )
    except InputError:
        return {}
    header, *jobs = sheets["Jobs"]
    for at in (at for at, name in enumerate(header) if name.casefold() == "details: status"):
        if all(not row[at] or status_of(row[at]) == "open" for row in jobs):
            # So that what is typed there counts too.
            header[at] = header[at].removeprefix("details: ")
    if any(place.lat is not None for place in whole.places) and not any(matrices(whole)):
        # A job that is added in the day is seldom at a listed place.
        for number, row in enumerate(sheets["Jobs"]):
            row[2:2] = ["", ""] if number else ["lat", "lon"]
    return sheets


def problem_digest(sheets: Mapping[str, Iterable[Sequence[Cell]]]) -> str:
    """It changes when those of the sheets that hold the problem are edited, but not when they are saved."""

    def plain(cell: Cell) -> str:
        return f"{cell:.9g}" if isinstance(cell, int | float) else "".join(tidy(cells.text(cell)).split())

    own = (name for name in sorted(sheets) if _PROBLEM_SHEET.fullmatch(name))
    rows = (
        sorted(filter(None, (" ".join(filter(None, map(plain, row))) for row in sheets[name])))
        for name in own
    )
    return f"{zlib.crc32(ascii(list(rows)).encode()):x}"
