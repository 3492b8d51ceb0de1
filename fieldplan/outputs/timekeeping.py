"""Lateness, overtime and absences, as every output tells of them."""

from collections.abc import Iterable
from typing import NamedTuple

from fieldmodel.checker import RouteTotals
from fieldmodel.checker.facts import SLACK, absences_of
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldplan.wording import duration

Span = tuple[float, float]


class Uses(NamedTuple):
    """What a problem has. Outputs are silent about the rest."""

    due: bool = False
    overtime: bool = False
    absences: bool = False
    priority: bool = False
    balance: bool = False


def uses_of(problem: Problem | None) -> Uses:
    if problem is None:
        return Uses()
    return Uses(
        due=any(job.due is not None for job in problem.jobs),
        overtime=any(worker.overtime for worker in problem.workers),
        absences=any(worker.absences for worker in problem.workers),
        priority=any(job.priority for job in problem.jobs),
        balance=problem.balance is not None,
    )


def clipped(spans: Iterable[Span], start: float, end: float) -> list[Span]:
    """The parts of these spans that lie between start and end."""
    parts = ((max(first, start), min(last, end)) for first, last in spans)
    return [(first, last) for first, last in parts if last - first > SLACK]


class Absences:
    def __init__(self, problem: Problem | None) -> None:
        workers = problem.workers if problem else ()
        self._by_worker = {worker.id: absences_of(worker) for worker in workers if worker.absences}

    def on_the_way(self, route: Route, position: int) -> list[Span]:
        """When the worker is absent between this stop and the one before."""
        if not position or route.worker not in self._by_worker:
            return []
        return clipped(
            self._by_worker[route.worker], route.stops[position - 1].end, route.stops[position].start
        )


def length(spans: Iterable[Span]) -> float:
    return sum(end - start for start, end in spans)


def delays(routes: Iterable[RouteTotals]) -> list[float]:
    """The minutes by which each late job is late."""
    return [minutes for totals in routes for minutes in totals.late if minutes > SLACK]


def overrun(minutes: float) -> str:
    """As `duration`, for lateness or overtime, where "0 min" would deny what has a price."""
    return "under 1 min" if SLACK < minutes <= 0.5 else duration(minutes)


def weight_text(weight: float, by: str) -> str:
    """An amount of work in the unit of `balance`."""
    return duration(weight) if by == "minutes" else f"{weight:,.1f}".removesuffix(".0")
