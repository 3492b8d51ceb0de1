"""What `suggest` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from fieldmodel import plan as model
from fieldplan.plans.plan import Plan


@dataclass(frozen=True)
class Suggestion:
    """One way to fit a job in. Every other job keeps its worker and its turn."""

    worker: str
    start: float
    end: float
    extra_cost: float
    """What the whole plan costs more, before any outsourcing that is saved."""
    after: str | None
    """The job before it on the route."""
    before: str | None
    shifted: dict[str, float]
    """The minutes by which other jobs start later, or earlier if negative."""
    route: model.Route = field(repr=False)
    _apply: Callable[[], Plan] = field(repr=False, compare=False)
    late: dict[str, float] = field(default_factory=dict)
    """The minutes of lateness that it adds, to the job itself and to others."""
    overtime: float = 0.0
    """The minutes of overtime that it adds."""
    window: tuple[float, float] | None = None
    """The window to offer the customer, if windows were asked for. `apply` makes it a promise."""
    others: tuple[model.Appointment, ...] = ()
    """For a linked group, the `job`, `worker`, `start` and `end` of each job but the first."""

    def apply(self) -> Plan:
        """The whole plan with the job in it. Its `problem` holds the job too."""
        return self._apply()
