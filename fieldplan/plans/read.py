"""Reading a plan back, also after a person edited it."""

import os
from pathlib import Path

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem
from fieldplan.checking import recosted
from fieldplan.imports import import_own
from fieldplan.plans.json_format import plan_from_json
from fieldplan.plans.plan import Plan
from fieldplan.problems import require_problem


def read_plan(path: str | os.PathLike[str], problem: Problem | None = None, *, retime: bool = False) -> Plan:
    """Read a plan from JSON, CSV or a workbook. It is not judged: `check` does that.

    A table states no cost and may leave times empty, so give its problem, which fills them in.
    With `retime`, only each worker's order of jobs is kept, and times and cost are worked out afresh.
    """
    if problem is not None or retime:
        require_problem(problem)
    path = Path(path)
    is_json = _is_json(path)
    if is_json:
        plan, untimed = (
            plan_from_json(import_own("instances.jsonfile").load_json(path), str(path)),
            set[int](),
        )
    else:
        plan, untimed = import_own("fieldplan.plans.from_table", ["instances"]).plan_from_table(path, problem)
    if problem is None:
        return plan
    if retime:
        untimed = set(range(len(plan.routes)))
    if untimed:
        plan.routes = import_own("fieldplan.plans.retiming").retimed(problem, plan.routes, untimed)
    if retime or not is_json:
        return recosted(problem, plan)
    plan.problem = problem
    return plan


def _is_json(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError([Mistake(f"cannot be read: {error.strerror}", where=str(path))]) from None
    # Skipped are byte order marks, and the zeros of UTF-16.
    return path.suffix.lower() == ".json" or head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
