"""Reading a plan back, also after a person edited it."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fieldmodel import series
from fieldmodel.dates import on_dates_of
from fieldmodel.errors import InputError, Mistake
from fieldmodel.plan import Route, Stop, Unassigned
from fieldmodel.problem import Problem
from fieldmodel.updates.history import undone
from fieldmodel.wording import first_mistakes
from fieldplan.imports import import_own
from fieldplan.plans.checking import recosted
from fieldplan.plans.plan import Plan
from fieldplan.plans.updates import up_to_date
from fieldplan.problems import require_problem


def read_plan(path: str | os.PathLike[str], problem: Problem | None = None, *, retime: bool = False) -> Plan:
    """Read a plan from JSON, CSV, a workbook or a benchmark's solution file. `check` judges it.

    A table states no cost and may leave times empty, so give its problem, which fills them in. A workbook
    that holds its problem needs none. What is filled in on its rows counts in `solve`, `suggest` and `check`.
    A plan with another `start_date` than the problem is shifted to match.
    With `retime`, only each worker's order of jobs is kept, and times and cost are worked out afresh.
    """
    if problem is not None or retime:
        require_problem(problem)
    path = Path(path)
    if _is_json(path):
        plan = _from_json(import_own("instances.files.jsonfile").load_json(path), str(path), problem)
        plan = plan if problem is None else on_dates_of(problem, plan)
        if problem is not None and retime:
            as_written, appointments = series.checksum(plan), series.booked(plan)
            plan = _completed(problem, plan, range(len(plan.routes)))
            if series.checksum(plan) != as_written:
                series.revise(plan, [*plan.withdrawn, *appointments])
    elif import_own("instances.benchmark").is_solution_file(path):
        plan = _from_solution(path, problem)
        plan = _completed(problem, plan, range(len(plan.routes)))
    else:
        tables = import_own("fieldplan.plans.from_table", ["instances"])
        sheets = import_own("fieldplan.plans.from_table.rows").plan_sheets(path, problem)
        if problem is None and import_own("fieldplan.plans.from_table.other_sheets").holds_problem(sheets):
            problem = import_own("instances.read").read(path)
        plan, untimed, issued = tables.plan_from_table(path, sheets, problem, retime)
        plan = _completed(problem, plan, range(len(plan.routes)) if retime else untimed)
        issued.restore(plan)
    if problem is not None:
        plan.series = plan.series or series.new_series(problem)
        plan.problem = up_to_date(problem, plan, quiet=True)[0]
    return plan


def _completed(problem: Problem | None, plan: Plan, untimed: Collection[int]) -> Plan:
    """With times for the routes at these positions, and with its cost."""
    if problem is None:
        return plan
    plan = on_dates_of(problem, plan)
    if untimed:
        plan.routes = import_own("fieldplan.plans.retiming").retimed(undone(problem)[0], plan.routes, untimed)
    return recosted(problem, plan)


def _from_json(data: Any, source: str, problem: Problem | None) -> Plan:
    if not isinstance(data, dict) or "routes" not in data:
        raise InputError([Mistake("this is not a plan: it has no 'routes'", where=source)])
    benchmark = import_own("instances.benchmark")
    if benchmark.is_home_care_plan(data):
        if problem is None:
            raise InputError(
                [Mistake("a home-care solution can only be read with its problem", where=source)]
            )
        return recosted(problem, _of_routes(problem, benchmark.read_home_care_plan(data, problem, source)))
    try:
        return Plan.model_validate({key: value for key, value in data.items() if value is not None})
    except ValidationError as error:
        faults = (Mistake(fault["msg"], fault["loc"]) for fault in error.errors())
        mistakes = first_mistakes(Mistake(str(fault), where=source) for fault in faults)
        raise InputError(mistakes) from None


def _from_solution(path: Path, problem: Problem | None) -> Plan:
    if problem is None:
        raise InputError([Mistake("a .sol file can only be read with its problem", where=str(path))])
    routes = [
        Route(worker=worker, stops=[Stop(kind="job", job=job, start=0, end=0) for job in jobs])
        for worker, jobs in import_own("instances.benchmark").read_solution(path, problem).routes
    ]
    return _of_routes(problem, routes)


def _of_routes(problem: Problem, routes: list[Route]) -> Plan:
    served = {job for route in routes for job in route.jobs}
    return Plan(routes=routes, unassigned=[Unassigned(job=j.id) for j in problem.jobs if j.id not in served])


def _is_json(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError([Mistake(f"cannot be read: {error.strerror}", where=str(path))]) from None
    # Skipped are byte order marks, and the zeros of UTF-16.
    return path.suffix.lower() == ".json" or head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
