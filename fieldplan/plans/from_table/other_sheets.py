"""What a plan's workbook holds besides its rows: who is off duty, and the problem."""

from pathlib import Path

from fieldmodel.errors import Mistake, warn
from fieldmodel.problem import Problem
from fieldmodel.wording import did_you_mean, shown
from fieldplan.outputs.fact_columns import OFF_DUTY
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.sheets import Sheet
from instances.writing.embedding import problem_digest


def off_duty_in(
    sheets: list[Sheet], problem: Problem | None, written: list[str], mistakes: list[Mistake]
) -> list[str]:
    """As the summary lists them, or else as they were `written`."""
    known = entries.Ids([*written, *(worker.id for worker in (problem.workers if problem else ()))])
    for sheet in (sheet for sheet in sheets if sheet.name == "Summary"):
        for number, row in (own for own in sheet.rows if own[1][0] == OFF_DUTY):
            texts = [cells.text(cell) for cell in row[1:] if cell != ""]
            if texts == ["; ".join(written)]:
                return written
            names = [cells.text(name) for text in texts for name in entries.worker_ids(text, known) or ()]
            for name in (name for name in names if problem and name not in known):
                message = f"unknown worker {shown(name)}{did_you_mean(name, known.exact)}"
                mistakes.append(Mistake(message, where=f"{sheet.where}, row {number}, {OFF_DUTY}"))
            return list(dict.fromkeys(names))
    return written


def holds_problem(sheets: list[Sheet]) -> bool:
    return {"Stops", "Jobs", "Workers"} <= {sheet.name for sheet in sheets}


def warn_of_edits(path: Path, sheets: list[Sheet], written: str) -> None:
    """For a workbook whose problem is not the one in use."""
    given = {sheet.name: [row for _, row in sheet.rows] for sheet in sheets}
    if written and holds_problem(sheets) and problem_digest(given) != written:
        message = "its jobs, workers or other sheets of the problem were edited, but another input is used"
        warn(path, f"{message}; to apply those edits, give this workbook alone")
