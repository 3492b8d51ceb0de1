"""`bench`: a paper's experiment, run through `compare`."""

import fnmatch
import importlib
import numbers
import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fieldmodel.engine import Engine
from fieldmodel.errors import InputError, InputWarning
from fieldmodel.files import write_atomically
from fieldplan.experiments.comparing import entries
from fieldplan.experiments.comparing.campaign import PathLike, compare, journal_beside
from fieldplan.experiments.suites import SUITES
from fieldplan.experiments.suites.suite import Case, Suite, find_file
from fieldplan.outputs.paths import check_outputs

if TYPE_CHECKING:
    import pandas as pd

REFERENCE_SECONDS = 60.0


def bench(
    suite: str,
    data: PathLike | None = None,
    *,
    only: str | Iterable[str] = (),
    every: int = 1,
    engines: Iterable[str | Engine] | Mapping[str, str | Engine] | None = None,
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    params: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    on_run: Callable[[int, int], None] | None = None,
) -> "pd.DataFrame":
    """Rerun a paper's experiment. Returns our figure and the published one for each case and engine.

    Its `gap` is in percent of the published figure, and above zero where ours is worse.

    Args:
        suite: A name such as "xie" or "qin".
        data: The folder that holds the public benchmark files.
        only: Keep the cases whose group, name or "group/name" matches one of these patterns, such as "R1*".
        every: Of those, keep one in so many.
        engines: In place of the paper's own.
        time_limit: Seconds a run. With no limit of either kind, a method stops by its paper's rule;
            "home-care" then takes 30 seconds, and "li-lim" 10.
        params: Settings for each of the engines.
        out: A .csv file for the rows. Runs are saved beside it as they come, so an interrupted bench resumes.

    The other arguments are those of `compare`.
    """
    from fieldplan.experiments.suites.figures import case_rows, to_csv

    chosen = load_suite(suite)
    outputs = [] if out is None else [Path(out)]
    check_outputs(outputs, [".csv"])
    if params is not None and not isinstance(params, Mapping):
        raise InputError(f"params must be a dict of settings, not {params!r}")
    folder = None if data is None else Path(data)
    if folder is not None and not os.path.isdir(folder):
        raise InputError(f"{folder}: there is no such folder")
    found = _with_files(_selected(list(chosen.cases(folder)), only, every), folder)
    problems = {case.label: case.build(*paths) for case, paths in found}
    entrants = entries.labelled_engines(chosen.engines if engines is None else engines)
    shared: dict[str, Any] = {"bound": False, "plans": True, "workers": workers, "executor": executor}
    shared |= {"journal": journal_beside(outputs), "on_run": on_run}
    runs = compare(
        problems,
        entrants,
        seeds=seeds,
        time_limit=chosen.time_limit if time_limit is None and iterations is None else time_limit,
        iterations=iterations,
        threads=threads,
        params={label: {**chosen.params.get(label, {}), **(params or {})} for label in entrants},
        **shared,
    )
    published = {case.label: case.published for case, _ in found}
    unknown = {label: problems[label] for label, figure in published.items() if figure is None}
    if chosen.reference and unknown:
        proofs = compare(unknown, [chosen.reference], time_limit=REFERENCE_SECONDS, **shared)
        for proof in proofs[proofs["status"] == "optimal"].to_dict("records"):
            published[proof["problem"]] = chosen.figure(problems[proof["problem"]], proof["plan"])
    rows = case_rows(chosen, [case for case, _ in found], problems, published, runs)
    for path in outputs:
        write_atomically(path, to_csv(rows))
    return rows


def load_suite(name: str) -> Suite:
    if name not in SUITES:
        raise InputError(f"there is no suite {name!r}; the suites are {', '.join(SUITES)}")
    suite: Suite = importlib.import_module(f"fieldplan.experiments.suites.{name.replace('-', '_')}").SUITE
    return suite


def _selected(cases: list[Case], only: str | Iterable[str], every: int) -> list[Case]:
    if isinstance(every, bool) or not isinstance(every, numbers.Integral) or every < 1:
        raise InputError(f"every must be a whole number, 1 or more, not {every!r}")
    wanted: set[str] = set()
    for pattern in [only] if isinstance(only, str) else list(only) or ["*"]:
        matched = {
            case.label
            for case in cases
            if fnmatch.filter(
                [case.group.lower(), case.name.lower(), case.label.lower()], str(pattern).lower()
            )
        }
        if not matched:
            groups = ", ".join(dict.fromkeys(case.group for case in cases))
            raise InputError(
                f"no case matches {pattern!r}; the groups are {groups}, with cases such as {cases[0].label}"
            )
        wanted |= matched
    by_group = defaultdict(list)
    for case in cases:
        if case.label in wanted:
            by_group[case.group].append(case)
    return [case for group in by_group.values() for case in group[::every]]


def _with_files(cases: list[Case], data: Path | None) -> list[tuple[Case, list[Path | None]]]:
    """The cases whose files are all there."""
    paths = {
        name: find_file(data, name) for name in dict.fromkeys(name for case in cases for name in case.files)
    }
    found = [
        (case, [paths[name] for name in case.files]) for case in cases if all(map(paths.get, case.files))
    ]
    if len(found) < len(cases):
        first = next(name for name, path in paths.items() if path is None)
        if not found:
            where = "give the data folder that holds" if data is None else f"{data} does not hold"
            raise InputError(f"{where} this suite's files, such as {first}")
        message = (
            f"{len(cases) - len(found)} of {len(cases)} cases are skipped for want of files, such as {first}"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return found
