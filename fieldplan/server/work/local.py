"""Carrying out orders in a process on this machine, which is replaced when it dies."""

import contextlib
import threading
import time

from fieldmodel.children import GONE, Child
from fieldmodel.engine import Progress
from fieldmodel.timing import sample_problem
from fieldplan.experiments.comparing.orders import HANG_FACTOR
from fieldplan.experiments.comparing.processes import PREPARE_SECONDS
from fieldplan.server import documents
from fieldplan.server.work.child import READY, STOP
from fieldplan.server.work.orders import Order, Report, Result

GRACE_SECONDS = 90.0
"""On top of its limit, before a run counts as hung. A replan may have to compile on the way."""
STOP_SECONDS = 0.05


def warm_up() -> Order:
    """It has a process load all that a usual order needs."""
    return Order("plan", documents.problem_text(sample_problem()), {}, 10)


class LocalRunner:
    def __init__(self) -> None:
        self._child: Child | None = None
        self._lock, self._aborted = threading.Lock(), False

    def run(self, order: Order, report: Report, stop: threading.Event) -> Result:
        with self._lock:
            if self._aborted:
                return Result("cancelled", "the server is stopping")
            if self._child is None or not self._child.alive:
                self.close()
                self._child = Child("fieldplan.server.work.child")
            child, over = self._child, threading.Event()

        def pass_on_a_stop() -> None:
            while not over.wait(STOP_SECONDS):
                if stop.is_set():
                    with contextlib.suppress(*GONE, ValueError):
                        child.send(STOP)
                    return

        watcher = threading.Thread(target=pass_on_a_stop, daemon=True)
        try:
            child.clear_log()
            child.send(order)
            watcher.start()
            return _listen(child, order, report)
        except GONE:
            cause = child.cause_of_death()
            return Result(
                "crash", f"the solver {'hung, and was ended' if child.timed_out else f'crashed: {cause}'}"
            )
        finally:
            over.set()
            if watcher.ident is not None:  # a late stop must not reach the next order
                watcher.join()

    def abort(self) -> None:
        with self._lock:
            self._aborted = True
            if self._child is not None:
                self._child.kill()

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None


def _listen(child: Child, order: Order, report: Report) -> Result:
    ends = time.monotonic() + PREPARE_SECONDS
    while not isinstance(message := child.receive(max(0.0, ends - time.monotonic())), Result):
        if isinstance(message, Progress):
            report(message)
        elif message == READY:
            limit = order.arguments.get("time_limit")
            ends = (
                time.monotonic()
                + HANG_FACTOR * (order.most_seconds if limit is None else limit)
                + GRACE_SECONDS
            )
    return message
