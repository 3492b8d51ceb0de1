"""Reading a plan back."""

import os
from pathlib import Path

from fieldmodel.problem import Problem
from fieldplan.plans.plan import Plan


def read_plan(path: str | os.PathLike[str], problem: Problem | None = None) -> Plan:
    return Plan.model_validate_json(Path(path).read_bytes()).for_problem(problem)
