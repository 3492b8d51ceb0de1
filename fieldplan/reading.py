"""`read`: from files to a problem."""

import os
from typing import TYPE_CHECKING, Any

from fieldmodel.errors import strictly
from fieldmodel.updates.history import history_of
from fieldplan.imports import import_own
from fieldplan.problems import Problem

if TYPE_CHECKING:
    from instances.tables.layout import TableLayout


def read(*inputs: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem file, a workbook, the CSV files of one problem, or a folder that holds them.

    The format is recognised from the content. Raises `InputError`, which lists every mistake found.
    A plan's workbook gives the problem that it holds, with the facts that have been filled in.

    For tables, `columns` says what unknown headers mean. It is the path of a CSV file of `table,header,key`,
    or such rows, or a DataFrame. Addresses are looked up with `geocoder` (a URL) or `postcodes` (a file),
    and `country` is that of the addresses that name none. With `strict=True`, every warning is an error.

    `osrm` is the URL of a server for road times, or URLs by travel profile, as `road_times` takes them.
    """
    return read_described(*inputs, **options)[0]


def read_described(*inputs: str | os.PathLike[str], **options: Any) -> tuple[Problem, list["TableLayout"]]:
    """As `read`, with how each table was understood."""
    problem, layouts = import_own("instances.read").read_described(*inputs, **options)
    if workbook := history_of(problem).workbook:
        from fieldplan.plans.read import read_plan

        with strictly(bool(options.get("strict"))):
            problem = read_plan(workbook, problem).problem
    return problem, layouts
