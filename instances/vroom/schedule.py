"""Timing one route by VROOM's rules, under which every break is taken, however short the route."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fieldmodel.checker.facts import SLACK
from instances.vroom.breaks import Rest
from instances.vroom.request import LARGEST

GRACE = 60 * SLACK
"""Seconds by which the rounding of a plan's times may have moved them."""


class Leg(NamedTuple):
    """A drive and the work that follows it, in seconds. A route's last leg has no work."""

    drive: float
    work: float = 0
    windows: Sequence[tuple[float, float]] = ((0, math.inf),)
    """In order."""


class Schedule(NamedTuple):
    departure: float
    break_legs: tuple[int, ...]
    """For each break, the leg that it interrupts."""


class Event(NamedTuple):
    """A break, or the end of a leg."""

    is_break: bool
    drive: float
    """Seconds driven since the event before."""
    arrival: float
    start: float


def events(legs: Sequence[Leg], rests: Sequence[Rest], schedule: Schedule) -> Iterator[Event]:
    """Drive the route, doing everything as early as may be."""
    now, taken = schedule.departure, 0
    for index, leg in enumerate(legs):
        left = leg.drive
        while taken < len(rests) and schedule.break_legs[taken] == index:
            rest = rests[taken]
            part = min(left, max(0, rest.opens - now))
            start = max(now + part, rest.opens)
            yield Event(True, part, now + part, start)
            now, left, taken = start + rest.length, left - part, taken + 1
        now += left
        start = max(now, next((opens for opens, closes in leg.windows if now <= closes + GRACE), 0))
        yield Event(False, left, now, start)
        now = start + leg.work


class _Label(NamedTuple):
    """One way to get so far along the route, whatever the departure.

    With departure d, the vehicle is ready at max(d + the time it was busy, `ready`).
    """

    latest: float
    """The last departure that meets the windows so far."""
    ready: float
    arrival: float
    """The earliest end of the leg. Driving fills the wait for a break, so this may be less than their sum."""
    break_legs: tuple[int, ...]


def least_waiting(
    legs: Sequence[Leg], rests: Sequence[Rest], shift: tuple[float, float], planned: Schedule
) -> Schedule:
    """`planned` if no schedule waits less, or else the best one that leaves nearest to its departure.

    This is dynamic programming over the numbers of legs and breaks behind the vehicle.
    """
    waiting = sum(event.start - event.arrival for event in events(legs, rests, planned))
    if waiting <= GRACE:
        return planned
    ends_in_shift = legs[-1]._replace(windows=[(0, math.inf if shift[1] >= LARGEST else shift[1])])
    by_breaks: list[list[_Label]] = [[_Label(shift[1], shift[0], shift[0], ())], *([] for _ in rests)]
    busy = 0.0
    for index, leg in enumerate([*legs[:-1], ends_in_shift]):
        rested = 0.0
        driving: list[_Label] = []
        for taken, labels in enumerate(by_breaks):
            if taken:
                driving = list(_after_break(driving, rests[taken - 1], busy + rested, index))
                rested += rests[taken - 1].length
            driving = _undominated(driving + [one._replace(arrival=one.ready + leg.drive) for one in labels])
            by_breaks[taken] = _undominated(list(_after_work(driving, leg, busy + rested + leg.drive)))
        busy += leg.drive + leg.work
    busy += sum(rest.length for rest in rests)
    choices = []
    for label in by_breaks[-1]:
        departure = min(label.latest, max(planned.departure, label.ready - busy))
        rank = round(max(0, label.ready - busy - departure), 3), abs(departure - planned.departure)
        choices.append((rank, Schedule(departure, label.break_legs)))
    (least, _), best = min(choices, default=((waiting, 0), planned))
    return best if least < waiting - GRACE else planned


def _after_break(labels: list[_Label], rest: Rest, busy: float, leg: int) -> Iterator[_Label]:
    for label in labels:
        if label.ready <= rest.closes + GRACE:
            ready = max(label.ready, rest.opens) + rest.length
            arrival = max(label.arrival + rest.length, ready)
            yield _Label(min(label.latest, rest.closes - busy), ready, arrival, (*label.break_legs, leg))


def _after_work(labels: list[_Label], leg: Leg, busy: float) -> Iterator[_Label]:
    for label in labels:
        for opens, closes in leg.windows:
            if label.arrival <= closes + GRACE:
                ready = max(label.arrival, opens) + leg.work
                yield _Label(min(label.latest, closes - busy), ready, ready, label.break_legs)
                if label.latest <= closes - busy:
                    break


def _undominated(labels: list[_Label]) -> list[_Label]:
    """Drop the labels that allow no later departure than another, and are ready no sooner."""
    kept: list[_Label] = []
    for label in sorted(labels, key=lambda one: (-one.latest, one.arrival, one.ready)):
        if not kept or label.ready < kept[-1].ready or label.arrival < kept[-1].arrival:
            kept.append(label)
    return kept
