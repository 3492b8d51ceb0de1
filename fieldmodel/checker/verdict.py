"""What the checker finds."""

from dataclasses import dataclass, field

from fieldmodel.costs import Costs


@dataclass(frozen=True)
class Violation:
    """One broken rule."""

    rule: str
    message: str
    worker: str | None = None
    job: str | None = None
    size: float | None = None
    """By how much, in the rule's own unit: minutes, load, seats, skill levels, routes or money."""

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class RouteTotals:
    """One route's figures. Driving, work, breaks and waiting are minutes, and add up to `paid`."""

    worker: str
    jobs: int = 0
    crew: int = 0
    km: float = 0.0
    driving: float = 0.0
    work: float = 0.0
    breaks: float = 0.0
    waiting: float = 0.0
    paid: float = 0.0
    breakdown: Costs = field(default_factory=Costs)
    drives: tuple[float, ...] = ()
    """For each stop, the minutes of the leg that ends there; 0 at a stop that needs no place."""
    late: tuple[float, ...] = ()
    """For each stop, the minutes by which it starts after its job is due."""
    overtime: float = 0.0
    """The paid minutes after the end of the shift."""

    @property
    def cost(self) -> float:
        return self.breakdown.total


@dataclass(frozen=True)
class Workload:
    """The work of one worker, or of one route of a worker whose `count` is above 1, in minutes or in jobs."""

    worker: str
    routes: tuple[int, ...]
    """Positions among the plan's routes."""
    weight: float
    share: float
    """The weight that would be fair."""

    @property
    def excess(self) -> float:
        return max(0.0, self.weight - self.share)


@dataclass(frozen=True)
class Verdict:
    """The checker's judgement. It is true when the plan breaks no rule."""

    violations: tuple[Violation, ...]
    breakdown: Costs
    routes: tuple[RouteTotals, ...]
    """In the order of the plan's routes."""
    missing: tuple[str, ...]
    """Must-serve jobs left out. That is no violation if the plan's status owns up to it."""
    workloads: tuple[Workload, ...] = ()
    """Empty unless the problem has `balance`."""
    forced: tuple[Violation, ...] = ()
    """The rules that were broken by what really happened, such as a missed lunch. They are no violations."""
    broken_promises: tuple[Violation, ...] = ()
    """One for each promise not kept, and no violation. Its `size` is the minutes outside the window."""

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        """Worked out afresh from the plan's stops."""
        return self.breakdown.total

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = list(map(str, self.violations)) or [f"The plan breaks no rule, and costs {self.cost:.2f}."]
        lines += [f"Forced by the facts: {each}" for each in self.forced]
        return "\n".join([*lines, *(f"Promise not kept: {each}" for each in self.broken_promises)])

    def __repr__(self) -> str:
        return f"Verdict(ok={self.ok}, cost={self.cost:.2f}, violations={list(self.violations)})"


def figure(value: float) -> str:
    """A number for a sentence, with up to three decimals."""
    return f"{value:.3f}".rstrip("0").rstrip(".")


def clock(minute: float) -> str:
    """A time for a sentence: 09:05, or day 2 09:05."""
    if not 0 <= minute < 1000 * 1440:
        return f"minute {figure(minute)}"
    day, rest = divmod(round(minute), 1440)
    return f"{f'day {day + 1} ' if day else ''}{rest // 60:02}:{rest % 60:02}"
