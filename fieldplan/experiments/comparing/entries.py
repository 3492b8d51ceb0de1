"""The problems, engines and seeds of a campaign, from the forms in which callers give them."""

import numbers
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from fieldplan.engines.registry import engine_name
from fieldplan.imports import import_own
from fieldplan.problems import require_problem
from fieldplan.reading import read

Source = Problem | str | os.PathLike[str]
Problems = Source | Iterable[Source] | Mapping[str, Source]

MOST_SEEDS = 100_000


def labelled_sources(problems: Problems) -> dict[str, Source]:
    if isinstance(problems, Mapping):
        return {str(label): source for label, source in problems.items()}
    sources = _listed(problems, (Problem, str, os.PathLike))
    return dict(zip(distinct([_label(source) for source in sources]), sources, strict=True))


def read_sources(sources: Mapping[str, Source]) -> dict[str, Problem]:
    """Every mistake in every file is reported at once."""
    problems, mistakes = {}, []
    for label, source in sources.items():
        try:
            problems[label] = read(source) if isinstance(source, str | os.PathLike) else source
            require_problem(problems[label])
        except InputError as error:
            mistakes += error.mistakes
    if mistakes:
        raise InputError(mistakes)
    return problems


def published_cost(source: Source, problem: Problem) -> float | None:
    """The cost in the solution file that lies beside a benchmark file."""
    if isinstance(source, Problem) or not Path(source).is_file():
        return None
    try:
        cost: float | None = import_own("instances.benchmark").best_known(Path(source), problem)
    except InputError:
        return None
    return cost


def labelled_engines(engines: Any) -> dict[str, Any]:
    if isinstance(engines, Mapping):
        return {str(label): engine for label, engine in engines.items()}
    listed = (
        [name.strip() for name in engines.split(",")] if isinstance(engines, str) else _listed(engines, ())
    )
    return dict(zip(distinct([engine_name(engine) for engine in listed]), listed, strict=True))


def seed_list(seeds: Any) -> list[int]:
    if isinstance(seeds, numbers.Integral) and not isinstance(seeds, bool) and 1 <= int(seeds) <= MOST_SEEDS:
        return list(range(seeds))
    listed = list(seeds) if isinstance(seeds, Iterable) else []
    if not listed or not all(isinstance(seed, numbers.Integral) for seed in listed):
        raise InputError(f"seeds must be a count from 1 to {MOST_SEEDS:,} or a list of seeds, not {seeds!r}")
    return list(dict.fromkeys(map(int, listed)))


def distinct(labels: list[str]) -> list[str]:
    """The labels, numbered where they repeat."""
    counts, taken, numbered = Counter(labels), set(labels), []
    for label in labels:
        if counts[label] > 1:
            label = next(name for n in range(1, 2 * len(labels)) if (name := f"{label}-{n}") not in taken)
            taken.add(label)
        numbered.append(label)
    return numbered


def _listed(given: Any, single: tuple[type, ...]) -> list[Any]:
    return [given] if isinstance(given, single) or not isinstance(given, Iterable) else list(given)


def _label(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(os.path.abspath(source)).stem
    return getattr(source, "name", "") or "problem"
