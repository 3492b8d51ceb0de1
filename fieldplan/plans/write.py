"""Choosing a plan's format by its file's suffix."""

import os

from fieldmodel.files import write_atomically
from fieldmodel.problem import Problem
from fieldplan.plans.plan import Plan

SUFFIXES = (".json",)


def write_plan(plan: Plan, problem: Problem | None, path: str | os.PathLike[str]) -> None:
    write_atomically(path, plan.to_json())
