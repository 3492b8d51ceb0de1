"""Seeded problems: those of the five papers, and a service company."""

import inspect
import os
from typing import Any, NamedTuple

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem
from fieldplan.imports import import_own


class Kind(NamedTuple):
    module: str
    """In `instances.generators`. For a paper it is the first author, and another name for the kind."""
    base: str | None = None
    """The kind of file that it is built on."""


KINDS = {
    "company": Kind("company"),
    "technicians": Kind("han"),
    "skill-vrp": Kind("xie", "Solomon"),
    "skill-mix": Kind("zuo", "Solomon"),
    "ambulances": Kind("zhang", "CVRP"),
    "inspectors": Kind("qin", "Solomon"),
}
COMPANY_JOBS = 100


def generate(
    kind: str, base: str | os.PathLike[str] | Problem | None = None, *, seed: int = 0, **options: Any
) -> Problem:
    """Make a problem. The same kind, base, options and seed give the same one.

    The kinds, with their options: "company" (jobs, workers, days, rules, tours, overnight, linked),
    "technicians" (jobs, workers, wage, vehicle_rate), "skill-vrp" (jobs, pattern), "skill-mix" (skills,
    salary), "ambulances" (scenario, vehicles, crew_cost) and "inspectors" (inspectors, periods, workload).
    The last four are built on `base`: a benchmark file, or a problem that has been read already.
    """
    name = _kind_name(kind)
    module, family = KINDS[name]
    generator = getattr(import_own(f"instances.generators.{module}"), name.replace("-", "_"))
    known = [option for option in inspect.signature(generator).parameters if option != "base"]
    mistakes = [
        Mistake(f"{name} has no option '{option}' (it has: {', '.join(known)})")
        for option in options
        if option not in known
    ]
    if family and base is None:
        mistakes.append(Mistake(f"{name} is built on a benchmark file: give the path of a {family} file"))
    if not family and base is not None:
        mistakes.append(Mistake(f"{name} is not built on a file, so it has no use for {base}"))
    if mistakes:
        raise InputError(mistakes)
    if "seed" in known:
        options["seed"] = seed
    if name == "company":
        options.setdefault("jobs", COMPANY_JOBS)
    if base is not None:
        options["base"] = _base_problem(base, family)
    problem: Problem = generator(**options)
    return problem


def _kind_name(kind: str) -> str:
    wanted = str(kind).casefold().replace("_", "-")
    for name, entry in KINDS.items():
        if wanted in (name, entry.module):
            return name
    raise InputError(f"there is no kind of problem '{kind}'. The kinds are: {', '.join(KINDS)}")


def _base_problem(base: str | os.PathLike[str] | Problem, family: str | None) -> Problem:
    if isinstance(base, Problem):
        return base
    if not isinstance(base, str | os.PathLike):
        raise InputError(f"base must be the path of a {family} file, or a Problem, not {base!r}")
    # The papers do not round the distances of Solomon's files.
    unrounded = family == "Solomon" and import_own("instances.benchmark").recognise(base)
    problem: Problem = import_own("instances.read").read(base, **({"rounding": "none"} if unrounded else {}))
    return problem
