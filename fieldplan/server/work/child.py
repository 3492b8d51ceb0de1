"""The worker process. It solves on its main thread, and listens for a stop on another."""

import os
import queue
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

from fieldmodel.children import described, talk_to_parent
from fieldmodel.engine import Progress
from fieldmodel.errors import InputError, InputWarning, RefusedError, silently
from fieldmodel.problem import Problem
from fieldplan.dispatch.planning import prepare
from fieldplan.engines.settings import Settings, usable_cores
from fieldplan.plans.plan import Plan
from fieldplan.server import documents
from fieldplan.server.work.orders import Order, Result
from fieldplan.server.work.vroom import RoadsError, answer_text, read_request
from fieldplan.solving import solve

READY, STOP = "ready", "stop"
REPORT_SECONDS = 0.1


def serve() -> None:
    messages, send = talk_to_parent()
    orders, sending = queue.SimpleQueue[tuple[Order, threading.Event]](), threading.Lock()

    def listen() -> None:
        cancel = threading.Event()
        try:
            for message in messages:
                if message == STOP:
                    cancel.set()
                else:
                    orders.put((message, cancel := threading.Event()))
        finally:
            os._exit(0)  # the server has gone

    def tell(message: Any) -> None:
        with sending:
            send(message)

    threading.Thread(target=listen, daemon=True).start()
    warnings.simplefilter("ignore", InputWarning)
    while True:
        tell(_carry_out(*orders.get(), tell))


def _carry_out(order: Order, cancel: threading.Event, tell: Callable[[Any], None]) -> Result:
    try:
        with silently() as doubts:
            began = time.monotonic()
            if order.kind == "vroom":
                problem, start = read_request(order.problem, order.osrm), None
            else:
                problem = documents.problem_of(order.problem)
                start = None if order.start is None else documents.plan_of(order.start)
            loading = time.monotonic() - began
            plan = _solve(problem, start, order, cancel, tell)
            notes = [*map(str, doubts), *filter(None, [plan.bound_note] * (order.kind == "plan"))]
            if order.kind == "vroom":
                return Result(None, answer_text(plan, loading, notes, order.osrm))
        must = {job.id for job in problem.jobs if job.outsource_cost is None}
        final = Progress(plan.seconds or 0.0, plan.cost, sum(row.job in must for row in plan.unassigned))
        return Result(None, documents.plan_text(plan), notes, final)
    except RoadsError as error:
        return Result("roads", str(error))
    except (InputError, RefusedError) as error:
        return Result("input", str(error))
    except Exception as error:
        return Result("crash", described(error))


def _solve(
    problem: Problem, start: Plan | None, order: Order, cancel: threading.Event, tell: Callable[[Any], None]
) -> Plan:
    arguments: dict[str, Any] = order.arguments | {
        "threads": min(order.arguments.get("threads", 1), usable_cores())
    }
    prepare(problem, Settings(**{name: arguments[name] for name in arguments.keys() & {"engine", "params"}}))
    tell(READY)
    best, over = list[Progress](), threading.Event()

    def watch() -> None:
        ends, told = time.monotonic() + order.most_seconds, 0
        while not over.wait(REPORT_SECONDS):
            if len(best) > told:
                told = len(best)
                tell(best[told - 1])
            if time.monotonic() > ends:
                cancel.set()

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        return solve(problem, start=start, on_progress=best.append, cancel=cancel, **arguments)
    finally:
        over.set()
        watcher.join()
