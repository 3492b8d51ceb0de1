"""The problem's classes, joined to the readers that lie above them."""

import os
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
    "read",
    "require_problem",
]


def read(*inputs: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem file, a workbook, the CSV files of one problem, or a folder that holds them.

    The format is recognised from the content. Raises `InputError`, which lists every mistake found.

    For tables, `columns` says what unknown headers mean. It is the path of a CSV file of `table,header,key`,
    or such rows, or a DataFrame. Addresses are looked up with `geocoder` (a URL) or `postcodes` (a file),
    and `country` is that of the addresses that name none. With `strict=True`, every warning is an error.

    `osrm` is the URL of a server for road times, or URLs by travel profile, as `road_times` takes them.
    """
    problem: Problem = import_own("instances.read").read(*inputs, **options)
    return problem


def _read_frames(*frames: Any, **settings: Any) -> Problem:
    problem: Problem = import_own("instances.tables.frames").read_frames(*frames, **settings)
    return problem


set_frame_reader(_read_frames)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a Problem, not {type(problem).__name__}; fieldplan.read() makes one from a file"
        )
