"""What an experiment consists of."""

import csv
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.imports import import_own


@dataclass(frozen=True)
class Case:
    """One problem, and what the paper found for it."""

    group: str
    """The cases whose figures are averaged together."""
    name: str
    files: tuple[str, ...]
    """In the data folder, each starting with its set's folder, as in "solomon/C101.txt"."""
    build: Callable[..., Problem]
    """Called with the files' paths."""
    published: float | None = None
    seconds: float | None = None
    """The paper's time for one run."""
    routes: float | None = None
    """How many the published plan has, where that counts first."""

    @property
    def label(self) -> str:
        return f"{self.group}/{self.name}"


def plan_cost(_problem: Problem, plan: Plan) -> float:
    return plan.cost


def worth_served(problem: Problem, plan: Plan) -> float:
    """Where only outsourcing costs: the sum of the prices of the jobs served."""
    return sum(job.outsource_cost or 0 for job in problem.jobs) - plan.cost


@dataclass(frozen=True)
class Suite:
    title: str
    """The paper, the figure compared and where the published one comes from."""
    engines: tuple[str, ...]
    cases: Callable[[Path | None], Iterable[Case]]
    """Called with the data folder."""
    figure: Callable[[Problem, Plan], float] = plan_cost
    maximise: bool = False
    params: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By engine."""
    reference: str | None = None
    """An exact engine, whose proved optimum stands in where a case has no published figure."""
    routes_first: bool = False
    """A plan with fewer routes is better, whatever its figure."""
    time_limit: float | None = None
    """For engines that have no paper's rule to stop by, unless the user sets a limit."""


def published_rows(name: str) -> list[dict[str, str]]:
    """A table of published figures that lies in this package. Its lines from "#" on cite the source."""
    lines = resources.files("fieldplan.experiments.suites").joinpath(name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def read_files(*paths: Path, **options: Any) -> Problem:
    problem: Problem = import_own("instances.benchmark").read_benchmark(paths, **options)
    return problem


def find_file(data: Path | None, name: str) -> Path | None:
    """In the data folder, or directly in it where that is the set's own folder, and in any letter case."""
    for path in (data / name, data / name.partition("/")[2]) if data else ():
        if path.is_file():
            return path
        for other in path.parent.iterdir() if path.parent.is_dir() else ():
            if other.name.lower() == path.name.lower():
                return other
    return None
