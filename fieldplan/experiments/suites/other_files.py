"""The files of a public set for which we hold no published figure."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from fieldplan.imports import import_own
from fieldplan.reading import read


def other_files(
    data: Path | None, family: str, listed: Iterable[str]
) -> Iterator[tuple[Path, Problem | None, float | None]]:
    """Each with its problem and the cost of the solution beside it. `family` is the name of the set's folder.

    A file with a mistake has no problem. It stops only a bench that includes it.
    """
    if data is None:
        return
    benchmark, seen = import_own("instances.benchmark"), {name.lower() for name in listed}
    for path in sorted((data / family if (data / family).is_dir() else data).iterdir()):
        if path.stem.lower() in seen or benchmark.family_of(path) != family:
            continue
        seen.add(path.stem.lower())
        try:
            problem = read(path)
        except InputError:
            yield path, None, None
        else:
            yield path, problem, benchmark.best_known(path, problem)
