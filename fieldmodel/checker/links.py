"""The rules that tie one job to another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fieldmodel.checker.facts import SLACK, Facts, span
from fieldmodel.checker.verdict import Violation, clock, figure
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Link


class Visit(NamedTuple):
    route: int
    position: int
    worker: str
    stop: Stop


def visits_of(routes: Sequence[Route]) -> dict[str, Visit]:
    """By job."""
    return {
        stop.job: Visit(row, position, route.worker, stop)
        for row, route in enumerate(routes)
        for position, stop in enumerate(route.stops)
        if stop.kind == "job" and stop.job is not None
    }


def check_link(facts: Facts, link: Link, first: Visit | None, second: Visit | None) -> Iterator[Violation]:
    if first and second:
        for text, size in (*_who(facts, link, first, second), *_when(link, first.stop, second.stop)):
            yield Violation("links", f"{text}.", second.worker, link.second, size)
    elif second and link.needs != "none":
        message = f"{link.second} is served without {link.first}, which it needs."
        yield Violation("links", message, second.worker, link.second)
    elif first and link.needs == "both":
        message = f"{link.first} is served without {link.second}, which it needs."
        yield Violation("links", message, first.worker, link.first)


def _who(facts: Facts, link: Link, first: Visit, second: Visit) -> Iterator[tuple[str, None]]:
    worker, one_route = facts.workers.get(first.worker), first.route == second.route
    same = one_route or (first.worker == second.worker and worker is not None and worker.count <= 1)
    apart = f"{first.worker} and {second.worker}"
    if first.worker == second.worker:
        apart = f"two routes of {first.worker}"
    both = f"{link.first} and {link.second}"
    if link.load is not None and not one_route:
        yield (
            f"The load from {link.first} to {link.second} needs one route, but is split between {apart}",
            None,
        )
    elif link.load is not None and first.position > second.position:
        yield f"{first.worker} puts a load down at {link.second} before taking it on at {link.first}", None
    elif link.worker == "same" and not same:
        yield f"{both} need the same worker, but are split between {apart}", None
    if link.worker == "different" and same:
        yield f"{both} need different workers, but {first.worker} does both", None


def _when(link: Link, first: Stop, second: Stop) -> Iterator[tuple[str, float]]:
    if link.gap is False:
        return
    (least, most), anchor = span(link.gap), first.end if link.from_ == "end" else first.start
    starts = f"{link.second} starts at {clock(second.start)}"
    since = f"for {link.first}, which {link.from_}s at {clock(anchor)}"
    if (size := anchor + least - second.start) > SLACK:
        yield f"{starts}, {figure(size)} min too soon {since}", size
    elif (size := second.start - anchor - most) > SLACK:
        yield f"{starts}, {figure(size)} min too late {since}", size
