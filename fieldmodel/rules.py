"""The rules that a problem can use, and the refusal of those that an engine does not take.

An engine names the rules that it takes in its `supported_rules`. A rule added here is therefore refused by
every engine until that engine names it. Travel, its cost and the length of each job are no rules, since
every engine takes them.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import NO_ROAD, OPEN, UNLIMITED
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Task
from fieldmodel.errors import RefusedError
from fieldmodel.problem import firm_rules


class Rule(NamedTuple):
    meaning: str
    is_used: Callable[[Task], object]
    """True where ignoring the rule could change the plan or its cost."""


def _any_job(column: str) -> Callable[[Task], object]:
    return lambda task: task.arrays.jobs[column].any()


def _any_vehicle(column: str) -> Callable[[Task], object]:
    return lambda task: task.arrays.vehicles[column].any()


def _of_problem(test: firm_rules.Test) -> Callable[[Task], object]:
    return lambda task: test(task.problem)


def _has_shifts(task: Task) -> object:
    vehicles = task.arrays.vehicles
    return vehicles["earliest"].any() or (vehicles["latest"] < NEVER).any()


def _has_breaks(task: Task) -> object:
    return len(task.arrays.breaks) and any(worker.breaks for worker in task.problem.workers)


def _has_several_windows(task: Task) -> object:
    jobs = task.arrays.jobs
    return (jobs["end_window"] > jobs["first_window"] + 1).any()


def _has_max_duration(task: Task) -> object:
    vehicles = task.arrays.vehicles
    return (vehicles["max_paid"] < vehicles["latest"] - vehicles["earliest"]).any()


def _has_unlike_paces_in_periods(task: Task) -> object:
    return len(task.arrays.periods) > 1 and len(np.unique(task.arrays.vehicles["pace"])) > 1


RULES = {
    "windows": Rule("A job starts within its time window.", lambda t: any(j.windows for j in t.problem.jobs)),
    "several windows": Rule("A job has more than one window to choose from.", _has_several_windows),
    "skills": Rule(
        "A job needs a worker with certain skills.", lambda t: any(j.skills for j in t.problem.jobs)
    ),
    "workers": Rule(
        "A job names the workers who may do it.", lambda t: any(j.workers is not None for j in t.problem.jobs)
    ),
    "outsource_cost": Rule("A job may be left out at a price.", lambda t: not t.arrays.jobs["must"].all()),
    "capacity": Rule(
        "The loads on a route fit the worker's capacity.",
        lambda t: t.arrays.loads.any() and (t.arrays.capacities < UNLIMITED).any(),
    ),
    "seats": Rule(
        "Passengers and crew fit the seats.", lambda t: (t.arrays.vehicles["seats"] < UNLIMITED).any()
    ),
    "crew": Rule("A route carries, and pays for, the largest crew that its jobs need.", _any_job("crew")),
    "shifts": Rule("A route lies within one of its worker's shifts.", _has_shifts),
    "open routes": Rule(
        "A route ends with its last job.", lambda t: (t.arrays.vehicles["end"] == OPEN).any()
    ),
    "efficiency": Rule("Some work faster than others.", lambda t: (t.arrays.vehicles["pace"] != 1).any()),
    "max_duration": Rule("A route's paid time has a cap.", _has_max_duration),
    "breaks": Rule("A worker rests within each break's window.", _has_breaks),
    "fixed_cost": Rule("Each route used has a price.", _any_vehicle("fixed")),
    "cost_per_hour": Rule("Paid time has a price, waiting included.", _any_vehicle("per_paid_minute")),
    "missing roads": Rule("Some legs cannot be driven.", lambda t: (t.arrays.legs >= NO_ROAD).any()),
    "periods": Rule("A route may span several working days.", lambda t: len(t.arrays.periods) > 1),
    "periods with efficiency": Rule(
        "How late in a period a job can start depends on who does it.", _has_unlike_paces_in_periods
    ),
    "nights at places": Rule("Each night is spent at a listed place.", lambda t: t.arrays.nights_at_places),
    "replanning": Rule(
        "Workers are already on the road, or moving a job to another worker has a price.",
        lambda t: t.arrays.vehicles["underway"].any() or t.arrays.jobs["move_cost"].any(),
    ),
} | {
    name: Rule(meaning, _of_problem(test))
    for name, (meaning, test) in (firm_rules.FIRM_RULES | firm_rules.LINK_RULES).items()
}


def rule_set(*names: str) -> frozenset[str]:
    """These rules, for an engine's `supported_rules`. A misspelt name fails as the engine is imported."""
    if unknown := [name for name in names if name not in RULES]:
        raise KeyError(f"there is no rule {unknown[0]!r}")
    return frozenset(names)


BASIC_RULES = rule_set(
    "windows", "skills", "workers", "capacity", "seats", "shifts", "open routes", "efficiency", "fixed_cost",
    "missing roads",
)  # fmt: skip
"""Those that any vehicle routing solver can express."""
CORE_RULES = BASIC_RULES | rule_set(
    "several windows", "outsource_cost", "crew", "max_duration", "breaks", "cost_per_hour", "periods",
    "periods with efficiency", "nights at places", "replanning",
)  # fmt: skip
"""Those that every built-in engine takes. An engine that takes more adds them to this."""
FIRM_RULES = rule_set(*firm_rules.FIRM_RULES)
"""Those whose kernels are compiled only for a problem that uses one of them."""
LINK_RULES = rule_set(*firm_rules.LINK_RULES)
"""Likewise, with kernels of their own again."""


def unsupported_rules(engine: object) -> list[str]:
    """An engine that declares nothing, as a user's own, is given every problem and left to the checker."""
    supported = getattr(engine, "supported_rules", RULES)
    return [name for name in RULES if name not in supported]


def refuse_rules(engine: str, task: Task, rules: Iterable[str]) -> None:
    """Refuse the task if it uses any of these rules, and name those."""
    if used := [name for name in rules if RULES[name].is_used(task)]:
        raise RefusedError(f"engine '{engine}' cannot express: {', '.join(used)}")
