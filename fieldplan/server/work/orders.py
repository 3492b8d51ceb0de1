"""What is sent to a worker process, and what comes back."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from fieldmodel.engine import Progress


@dataclass(frozen=True)
class Order:
    kind: Literal["plan", "vroom"]
    problem: str
    """As it is stored, or a VROOM request."""
    arguments: dict[str, Any]
    """Of `solve`."""
    most_seconds: float
    """The search is then stopped, whatever its own limits."""
    start: str | None = None
    osrm: Any = None


@dataclass(frozen=True)
class Result:
    fault: Literal["input", "roads", "crash", "cancelled"] | None
    text: str
    """The plan or VROOM's answer, or else what went wrong."""
    warnings: list[str] = field(default_factory=list)
    final: Progress | None = None


Report = Callable[[Progress], None]


class Runner(Protocol):
    """It carries out one order at a time."""

    def run(self, order: Order, report: Report, stop: threading.Event) -> Result: ...

    def abort(self) -> None:
        """From another thread. The order in hand ends at once, with no plan."""

    def close(self) -> None: ...
