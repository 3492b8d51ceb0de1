"""Mankowska, Meisel and Bierwirth (2014): home care, where some patients need two carers."""

from collections.abc import Iterator
from pathlib import Path

from fieldplan.experiments.suites.other_files import other_files
from fieldplan.experiments.suites.suite import Case, Suite, published_rows
from fieldplan.reading import read


def cases(data: Path | None) -> Iterator[Case]:
    rows = published_rows("ceschia2024.csv")
    for row in rows:
        name = row["instance"]
        yield Case(f"patients-{row['patients']}", name, (f"home-care/{name}.json",), read, float(row["best"]))
    for path, problem, best in other_files(data, "home-care", [row["instance"] for row in rows]):
        group = f"patients-{len(problem.places) - 1}" if problem else "unreadable"
        yield Case(group, path.stem, (f"home-care/{path.name}",), read, best)


SUITE = Suite(
    "Home care: cost, beside the best of Ceschia, Di Gaspero, Rosati and Schaerf 2024",
    ("auto",),
    cases,
    time_limit=30,
)
