"""The problem's classes, joined to the readers that lie above them."""

from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.problem import (
    Actual,
    Balance,
    Break,
    Job,
    Link,
    Place,
    Problem,
    Profile,
    Promise,
    Travel,
    Worker,
    set_frame_reader,
)
from fieldplan.imports import import_own

__all__ = [
    "Actual",
    "Balance",
    "Break",
    "Job",
    "Link",
    "Place",
    "Problem",
    "Profile",
    "Promise",
    "Travel",
    "Worker",
    "require_problem",
]


def _read_frames(*frames: Any, **settings: Any) -> Problem:
    problem: Problem = import_own("instances.tables.frames").read_frames(*frames, **settings)
    return problem


set_frame_reader(_read_frames)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not {type(problem).__name__}; fieldplan.read() makes one from a file"
        )
