"""Carrying out orders on Dask. There too each runs in a process of its own, so a crash harms no other."""

import contextlib
import queue
import secrets
import threading
from typing import Any

from fieldmodel.engine import Progress
from fieldplan.server.work.local import LocalRunner
from fieldplan.server.work.orders import Order, Report, Result

POLL_SECONDS = 0.2
_idle: "queue.SimpleQueue[LocalRunner]" = queue.SimpleQueue()
"""On a Dask worker, the processes that earlier orders have left."""


class ClusterRunner:
    def __init__(self, client: Any) -> None:
        self._client, self._aborted = client, threading.Event()

    def run(self, order: Order, report: Report, stop: threading.Event) -> Result:
        from distributed import Event, Variable

        try:
            name = f"fieldplan-{secrets.token_hex(8)}"
            best, stopping, told = Variable(name, self._client), Event(name, self._client), None
            best.set(told)
            future = self._client.submit(_run_there, order, name, key=name)
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    future.exception(POLL_SECONDS)
                if stop.is_set() or self._aborted.is_set():
                    stopping.set()
                if self._aborted.is_set():
                    return Result("cancelled", "the server is stopping")
                if (latest := best.get(10 * POLL_SECONDS + 30)) != told:
                    report(Progress(*(told := latest)))
            result: Result = future.result()
            best.delete()
            stopping.clear()
            return result
        except Exception as error:  # each of Dask's transports fails in a way of its own
            return Result("crash", f"the cluster lost the solve: {type(error).__name__}: {error}")

    def abort(self) -> None:
        self._aborted.set()

    def close(self) -> None:
        """The client is its caller's."""


def _run_there(order: Order, name: str) -> Result:
    from distributed import Event, Variable, get_client

    client, stop, over = get_client(), threading.Event(), threading.Event()
    best, stopping = Variable(name, client), Event(name, client)

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            if stopping.is_set():
                stop.set()

    try:
        runner = _idle.get_nowait()
    except queue.Empty:
        runner = LocalRunner()
    threading.Thread(target=watch, daemon=True).start()
    try:
        return runner.run(
            order, lambda own: best.set([float(own.seconds), float(own.cost), int(own.missing)]), stop
        )
    finally:
        over.set()
        _idle.put(runner)
