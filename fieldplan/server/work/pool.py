"""A bounded queue in front of the runners, each of which has a thread."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

from fieldmodel.engine import Progress
from fieldplan.server.refusals import BusyError
from fieldplan.server.work.orders import Order, Result, Runner

log = logging.getLogger("fieldplan.server")


@dataclass(eq=False)
class Ticket:
    order: Callable[[], Order]
    """It is called when the ticket's turn has come, so that a waiting one holds no problem."""
    result: Future[Result] = field(default_factory=Future)
    stop: threading.Event = field(default_factory=threading.Event)
    best: Progress | None = None
    began: float | None = None

    def note(self, best: Progress) -> None:
        self.best = best


class Pool:
    def __init__(self, runners: Sequence[Runner], most_waiting: int, warm_up: Order | None = None) -> None:
        self.runners, self._most_waiting, self._warm_up = runners, most_waiting, warm_up
        self._waiting, self._busy, self._closed = deque[Ticket](), 0, False
        self._changed, self._compiled = threading.Condition(), threading.Event()
        self.fault: str | None = None
        """Why the workers could not start, until one has solved something."""
        self._threads = [threading.Thread(target=self._work, args=(own,), daemon=True) for own in runners]
        for thread in self._threads:
            thread.start()

    def submit(self, ticket: Ticket, is_owed: bool = False) -> None:
        """A ticket that `is_owed` was acknowledged before, and is taken even by a full queue."""
        with self._changed:
            if self._closed:
                raise BusyError("the server is stopping")
            if not is_owed and len(self._waiting) + self._busy >= len(self.runners) + self._most_waiting:
                raise BusyError("every worker is busy and the queue is full; try again shortly")
            self._waiting.append(ticket)
            self._changed.notify()

    def stop(self, ticket: Ticket) -> None:
        """One that is running ends with its best plan so far."""
        with self._changed:
            ticket.stop.set()
            if ticket not in self._waiting:
                return
            self._waiting.remove(ticket)
        ticket.result.set_result(Result("cancelled", "it was cancelled before it began"))

    def close(self) -> None:
        """No ticket gets a result after this, so a stored solve stays unfinished and is resumed."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for runner in self.runners:
            runner.abort()
        for thread in self._threads:
            thread.join()

    def _work(self, runner: Runner) -> None:
        if (warm_up := self._warm_up) is not None:
            if runner is not self.runners[0]:  # on a first start, the others load what that one compiles
                self._compiled.wait()
            result = self._run(runner, Ticket(lambda: warm_up))
            self._compiled.set()
            self.fault = result.text if result.fault else None
        while ticket := self._next():
            result = self._run(runner, ticket)
            with self._changed:
                self._busy -= 1
                self.fault = self.fault if result.fault else None
            if not self._closed:
                ticket.result.set_result(result)
        runner.close()

    def _next(self) -> Ticket | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._closed:
                return None
            self._busy += 1
            return self._waiting.popleft()

    def _run(self, runner: Runner, ticket: Ticket) -> Result:
        try:
            order, ticket.began = ticket.order(), time.monotonic()
            result = runner.run(order, ticket.note, ticket.stop)
        except Exception as error:  # the thread must outlive any one order
            result = Result("crash", f"the solve could not be started: {error}")
        if result.fault == "crash" and not self._closed:
            log.error(result.text)
        return result
