"""Keeping a solver to the clock and to the caller's wish to stop."""

import contextlib
import copy
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Self


class Deadline:
    """So many seconds from now, or sooner if cancelled."""

    def __init__(self, seconds: float, cancel: threading.Event | None = None) -> None:
        self.at = time.monotonic() + seconds
        self.cancel = cancel or threading.Event()

    def left(self) -> float:
        return 0.0 if self.cancel.is_set() else max(0.0, self.at - time.monotonic())

    def part(self, share: float) -> "Deadline":
        return Deadline(share * self.left(), self.cancel)

    def check(self) -> None:
        if not self.left():
            raise TimeoutError

    @contextlib.contextmanager
    def enforced(self, stop: Callable[[], object]) -> Iterator[None]:
        """Call `stop` from another thread once time is up, and again, since a solver may not have begun."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(0.02):
                if not self.left():
                    stop()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


class Budget:
    """A deadline, and an allowance of deterministic time, which counts work so that a run can be repeated."""

    def __init__(self, deadline: Deadline, allowance: float = math.inf) -> None:
        self.deadline, self.allowance, self.spent = deadline, allowance, 0.0

    def part(self, share: float) -> Self:
        """One with this share of what is left of the limits. What it spends is for the caller to add here."""
        part = copy.copy(self)
        part.deadline, part.spent = self.deadline.part(share), 0.0
        part.allowance = share * (self.allowance - self.spent)
        return part

    def exhausted(self) -> bool:
        return not self.deadline.left() or self.spent >= self.allowance

    def check(self) -> None:
        """Raise TimeoutError if a limit has been reached."""
        if self.exhausted():
            raise TimeoutError
