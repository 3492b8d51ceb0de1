"""Long-lived worker processes, which can be ended when a run hangs."""

import atexit
import functools
import os
import threading
import time

from fieldmodel.children import GONE, Child
from fieldplan.experiments.comparing.orders import Order, Result

PREPARE_SECONDS = 900.0
"""For starting, importing and compiling, before a run's own clock starts."""


class Worker(Child):
    def __init__(self) -> None:
        super().__init__("fieldplan.experiments.comparing.worker")

    def run(self, order: Order) -> Result:
        self.clear_log()
        started = None
        try:
            self.send(order)
            answer = self.receive(max(PREPARE_SECONDS, order.hang_after))
            started = time.monotonic()
            return self.receive(order.hang_after) if answer == "ready" else answer
        except GONE:
            seconds = None if started is None else time.monotonic() - started
        cause = self.cause_of_death()
        if self.timed_out:
            when = "while loading" if seconds is None else f"after {seconds:.1f} s"
            return Result("hung", f"stopped {when}, with no answer", seconds=seconds)
        return Result("crashed", cause, seconds=seconds)


class Pool:
    """As many workers as there are threads that call `run` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def run(self, order: Order) -> Result:
        with self._lock:
            if self._closed:
                return Result("crashed", "interrupted")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker()
            self._busy.add(worker)
        result = None
        try:
            result = worker.run(order)
            return result
        finally:
            with self._lock:
                self._busy.discard(worker)
                # A run that failed may have left threads behind, which would slow the next one down.
                if self._closed or result is None or result.status in ("crashed", "hung"):
                    worker.close()
                else:
                    self._idle.append(worker)

    def close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        self.close_idle()


@functools.cache
def shared_pool(_pid: int) -> Pool:
    """The pool of a process that an executor runs orders in. A forked process must not use its parent's."""
    pool = Pool()
    atexit.register(pool.close)
    return pool


def run_order(order: Order) -> Result:
    """What an executor is given to call."""
    return shared_pool(os.getpid()).run(order)
