"""VROOM's breaks as ours, which have one window each and whose windows do not overlap."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from instances.vroom.request import LARGEST, Break, Vehicle

Span = tuple[float, float]


class Rest(NamedTuple):
    opens: float
    closes: float
    length: float


def usable_windows(rests: Iterable[Rest], shift: Span) -> list[Rest]:
    """Narrow each break's window to the starts that leave room in the shift for it and the others.

    VROOM takes every break on a route, while we waive one that falls before or after the route. With
    windows this narrow a waived break always fits there, so that the two rules allow the same routes.
    """
    narrowed, (earliest, latest) = [], shift
    for rest in rests:
        narrowed.append(rest._replace(opens=max(rest.opens, earliest)))
        earliest = narrowed[-1].opens + rest.length
    for index, rest in reversed(list(enumerate(narrowed))):
        latest = min(rest.closes, latest - rest.length)
        narrowed[index] = rest._replace(closes=latest)
    return narrowed


def possible_windows(one: Break, shift: Span) -> list[Span]:
    """The break's windows, in order, in which it could be taken during the shift."""
    windows = sorted(one.time_windows) or [(0, LARGEST)]
    return [(a, b) for a, b in windows if max(a, shift[0]) <= min(b, shift[1] - one.service)]


def breaks_in_order(vehicle: Vehicle) -> list[Break]:
    return sorted(vehicle.breaks, key=lambda one: min(one.time_windows, default=(0, LARGEST)))


def rests_of(vehicle: Vehicle) -> list[Rest]:
    """One usable window for each break: the longest, or the earliest if the longest do not go together."""
    shift = vehicle.time_window
    longest, earliest, free = [], [], shift[0]
    for one in breaks_in_order(vehicle):
        windows = possible_windows(one, shift) or one.time_windows or [shift]
        lengths = [min(closes, shift[1] - one.service) - max(opens, shift[0]) for opens, closes in windows]
        longest.append(Rest(*windows[lengths.index(max(lengths))], one.service))
        earliest.append(Rest(*next((own for own in windows if own[1] >= free), windows[-1]), one.service))
        free = max(free, earliest[-1].opens) + one.service
    rests = usable_windows(longest, shift)
    return rests if all_fit(rests) else usable_windows(earliest, shift)


def all_fit(rests: list[Rest]) -> bool:
    return all(rest.opens <= rest.closes for rest in rests)


def kept_apart(rests: list[Rest]) -> list[Rest]:
    """Usable windows, with any time that several have in common shared out evenly among them."""
    apart = list(rests)
    for index, second in enumerate(rests[1:]):
        first = apart[index]
        if second.opens < first.closes:
            opens = max(first.opens + first.length, second.opens)
            rivals = sum(rest.opens < first.closes for rest in rests[index:])
            border = min(first.closes, opens + (first.closes - opens) // rivals)
            apart[index] = first._replace(closes=border)
            apart[index + 1] = second._replace(opens=max(opens, border))
    return apart


def lost_choices(vehicles: list[Vehicle]) -> Iterator[str]:
    """Warnings where we keep to a part of the times that VROOM would allow."""
    choosy = [v for v in vehicles if any(possible_windows(one, v.time_window)[1:] for one in v.breaks)]
    crowded = [v for v in vehicles if any(b.opens < a.closes for a, b in pairwise(rests_of(v)))]
    for found, what in (
        (choosy, "a break with several time_windows, of which only one is used"),
        (crowded, "breaks whose time_windows overlap, and each gets only a part of the time that they share"),
    ):
        if found:
            others = f" (like {len(found) - 1} more)" if found[1:] else ""
            yield f"vehicle {found[0].id}{others} has {what}; the answer is valid, but may miss a better one"
