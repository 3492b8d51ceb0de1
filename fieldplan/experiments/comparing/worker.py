"""The worker process: it takes orders on standard input, and answers on standard output."""

import faulthandler
import os
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fieldmodel.arrays.build import build_arrays
from fieldmodel.children import described, talk_to_parent
from fieldmodel.engine import Progress
from fieldmodel.errors import InputError, InvalidPlanError, RefusedError
from fieldmodel.problem import Problem
from fieldplan.engines.loading import import_solver
from fieldplan.engines.settings import Settings
from fieldplan.experiments.comparing.orders import Order, Result

MOST_POINTS = 200
"""Of a convergence curve."""
ORPHAN_SECONDS = 10.0
"""Past the time at which its parent would have ended a hanging run, the process ends itself."""


def serve() -> None:
    orders, send = talk_to_parent()
    threading.Thread(target=_leave_with_parent, args=(os.getppid(),), daemon=True).start()
    for order in orders:
        send(_carry_out(order, send))
        faulthandler.cancel_dump_traceback_later()


def _leave_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _carry_out(order: Order, send: Callable[[Any], None]) -> Result:
    try:
        from fieldplan.dispatch.planning import prepare

        problem, settings = pickle.loads(order.problem), pickle.loads(order.settings)
        if order.work == "solve":
            prepare(problem, settings)
        else:
            import_solver("cpmodels.bounds")
        send("ready")
        faulthandler.dump_traceback_later(order.hang_after + ORPHAN_SECONDS, exit=True)
        return _solve(problem, settings) if order.work == "solve" else _bound(problem, settings)
    except (RefusedError, InputError) as error:
        return Result("refused", str(error))
    except InvalidPlanError as error:
        return Result("invalid", str(error))
    except BaseException as error:
        return Result("crashed", described(error))


def _solve(problem: Problem, settings: Settings) -> Result:
    from fieldplan.dispatch.planning import solve_with

    reports: list[Progress] = []
    plan = solve_with(problem, replace(settings, on_progress=reports.append))
    must = {job.id for job in problem.jobs if job.outsource_cost is None}
    missing = sum(row.job in must for row in plan.unassigned)
    curve = _curve(reports, (plan.seconds or 0.0, plan.cost, missing))
    result = Result(
        plan.status, "", plan.cost, missing, plan.bound, plan.seconds, plan.iterations, curve, plan.to_dict()
    )
    if plan.began is not None:
        result.start_cost, result.start_missing = plan.began.cost, plan.began.missing
    return result


def _curve(reports: list[Progress], final: tuple[float, float, int]) -> list[tuple[float, float, int]]:
    """The reported improvements, up to the moment of the plan that was checked."""
    seconds, cost, missing = final
    points: list[tuple[float, float, int]] = []
    for report in reports:
        if report.missing == missing and abs(report.cost - cost) <= 0.011:
            seconds = min(seconds, report.seconds)
            break
        worse_than_final = (report.missing, report.cost) > (missing, cost)
        if worse_than_final and (not points or (report.missing, report.cost) < points[-1][:0:-1]):
            points.append((float(report.seconds), float(report.cost), int(report.missing)))
    return [*points[:: len(points) // MOST_POINTS + 1], (float(seconds), cost, missing)]


def _bound(problem: Problem, settings: Settings) -> Result:
    bound = import_solver("cpmodels.bounds").lower_bound(build_arrays(problem), settings.time_limit)
    return Result("bound", bound=None if bound is None else float(bound))
