"""Exact times for a route whose times were rounded, so that the rounding itself breaks no rule.

Each stop stays within what its cells allow. A rule that cannot be met there is set aside and so stays broken,
for the checker to name. Among the times that remain, the route is as short and as early as a solver makes it.
"""

import bisect
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from fieldmodel.checker.facts import (
    Facts,
    absences_of,
    breaks_of,
    outside_shift,
    overhang,
    span,
    with_overtime,
    work_minutes,
)
from fieldmodel.plan import Stop
from fieldmodel.problem import Break, Interval, Worker
from fieldplan.plans.from_table.times import Time

TINY = 1e-4
"""Minutes that are lost in adding up, and far fewer than the checker forgives."""
_HAIR = 1e-8
"""Marks a limit that a time may come close to, but not reach."""


def _is_enough(room: float) -> bool:
    return room >= -TINY and not -5 * _HAIR < room < -_HAIR / 2


def _without_ties(time: Time) -> Time:
    """Half a minute rounds to the even minute, never to an odd one. So an edit by one minute shows."""
    return Time(time.minute, 0.5 - _HAIR) if time.error == 0.5 and time.minute % 2 else time


@dataclass
class _Slot:
    """When a stop can start."""

    stop: Stop
    length: float
    earliest: float
    latest: float
    """These two hold what the cells allow, narrowed by the rules."""
    opens: float = -math.inf
    closes: float = math.inf
    """These two hold what the rules alone allow."""
    after: list[tuple[int, float]] = field(default_factory=list)
    """Earlier stops, each with the least minutes from its start to this one's."""

    def allows(self, opens: float, closes: float) -> bool:
        return _is_enough(min(self.latest, closes) - max(self.earliest, opens))

    def keep_within(self, opens: float, closes: float) -> None:
        if self.allows(opens, closes):
            self.opens, self.closes = max(self.opens, opens), min(self.closes, closes)
            self.earliest = max(self.earliest, opens)
            self.latest = max(self.earliest, min(self.latest, closes))

    def keep_within_one(self, intervals: Iterable[Interval], length: float = 0) -> None:
        near = [(opens, closes - length) for opens, closes in map(span, intervals)]
        if near := [each for each in near if self.allows(*each)]:
            self.keep_within(min(opens for opens, _ in near), max(closes for _, closes in near))


def unrounded(facts: Facts, worker: Worker, stops: list[Stop], times: list[tuple[Time, Time]]) -> list[Stop]:
    """The stops, which run from a start to an end, with exact times."""
    times = [(_without_ties(start), _without_ties(end)) for start, end in times]
    slots, place = [], worker.start
    for stop, own in zip(stops, times, strict=True):
        slots.append(_slot(facts, worker, stop, place, *own))
        place = facts.jobs[stop.job].place if stop.job in facts.jobs else place
    _keep_shift(worker, slots[0], slots[-1])
    _keep_ends(facts, worker, slots)
    _link(facts, worker, slots)
    _propagate(slots)
    taken = {_break_of(worker, stop, *own) for stop, own in zip(stops, times, strict=True)}
    for rest in breaks_of(worker):
        if rest not in taken:
            _avoid(rest, slots)
    _keep_dues(facts, slots)
    nights = sum(slot.length for slot in slots if slot.stop.kind == "night")
    longest = math.inf if worker.max_duration is None else worker.max_duration + nights + slots[0].length
    starts = _starts(slots, longest, is_capped=worker.max_total_duration is not None)
    return [
        slot.stop.model_copy(update={"start": round(start, 6), "end": round(start + slot.length, 6)})
        for slot, start in zip(slots, starts, strict=True)
    ]


def _slot(facts: Facts, worker: Worker, stop: Stop, last_place: str, start: Time, end: Time) -> _Slot:
    length, rest = stop.end - stop.start, _break_of(worker, stop, start, end)
    job, night = facts.jobs.get(stop.job or ""), None
    if job is not None:
        due = work_minutes(worker, job, last_place)
    elif stop.kind == "night":
        row = bisect.bisect_left(facts.nights, (start.minute - start.error - TINY,))
        night = facts.nights[row] if row < len(facts.nights) else None
        due = night[1] - night[0] if night else length
    else:
        due = rest.duration if rest else length
    if _is_enough(start.error + end.error - abs(due - length)):
        length = due
    earliest = max(start.minute - start.error, end.minute - end.error - length)
    latest = min(start.minute + start.error, end.minute + end.error - length)
    slot = _Slot(stop, length, earliest, max(earliest, latest))
    if night is not None:
        slot.keep_within(night[0], night[0])
    else:
        windows = job.windows if job else [rest.window] if rest else []
        slot.keep_within_one(windows, length if job and job.finish_in_window else 0)
        if worker.absences and stop.kind in ("job", "break"):
            edges = [-math.inf, *itertools.chain(*absences_of(worker)), math.inf]
            slot.keep_within_one(zip(edges[::2], edges[1::2], strict=True), length)
        period = facts.period_at(stop.start)
        slot.keep_within_one(facts.periods[max(0, period - 1) : period + 2], length)
    return slot


def _break_of(worker: Worker, stop: Stop, start: Time, end: Time) -> Break | None:
    if stop.kind != "break":
        return None
    fitting = (
        rest
        for rest in worker.breaks
        if overhang(stop.start, stop.start, rest.window) <= start.error + TINY
        and _is_enough(stop.end - stop.start + start.error + end.error - rest.duration)
    )
    return min(fitting, key=lambda rest: abs(stop.end - stop.start - rest.duration), default=None)


def _keep_shift(worker: Worker, first: _Slot, last: _Slot) -> None:
    leaves, arrives = first.stop.end, last.stop.start
    shift = min(range(len(worker.shifts)), key=lambda row: outside_shift(worker, row, leaves, arrives))
    opens, closes = span(worker.shifts[shift])
    first.keep_within(opens - first.length, closes - first.length if worker.overtime else math.inf)
    last.keep_within(-math.inf, with_overtime(worker, shift)[1])


def _keep_ends(facts: Facts, worker: Worker, slots: list[_Slot]) -> None:
    """A route does not reach by seconds into an absence, or into a night that it does not list."""
    first, last = slots[0], slots[-1]
    listed = [slot.stop.start for slot in slots if slot.stop.kind == "night"]
    nights = [night for night in facts.nights if all(abs(night[0] - start) > 1 for start in listed)]
    for start, end in (*nights, *absences_of(worker)):
        if first.earliest < end <= first.latest and end <= last.earliest:
            first.keep_within(end, math.inf)
        elif last.earliest <= start < last.latest and first.latest <= start:
            last.keep_within(-math.inf, start)


def _keep_dues(facts: Facts, slots: list[_Slot]) -> None:
    """A job that may have been on time was."""
    for slot in slots:
        job = facts.jobs.get(slot.stop.job or "")
        if job is not None and job.due is not None and slot.earliest - TINY <= job.due <= slot.latest + 1:
            slot.keep_within(-math.inf, job.due)
            _propagate(slots)


def _absent_between(facts: Facts, worker: Worker, before: _Slot, stop: Stop) -> float:
    """The working minutes of the absences between two stops, whose rounded times may reach into them."""
    minutes, last = 0.0, before.stop
    for start, end in absences_of(worker):
        # Only a route's ends and its nights can lie well within an absence.
        start = before.earliest + before.length if start + 1 < last.end < end - 1 else start
        end = stop.start if start + 1 < stop.start < end - 1 else end
        if last.end - TINY <= (start + end) / 2 <= stop.start:
            minutes += facts.working_minutes(start, end)
    return minutes


def _link(facts: Facts, worker: Worker, slots: list[_Slot]) -> None:
    """Each stop follows the one before it, and the drive from the last stop that has a place."""
    here, origin, busy = worker.start, 0, slots[0].length
    for row, (last, slot) in enumerate(itertools.pairwise(slots), start=1):
        slot.after.append((row - 1, last.length))
        stop, there = slot.stop, None
        busy += _absent_between(facts, worker, last, stop)
        if stop.kind == "end":
            there = worker.end or here
        elif stop.job in facts.jobs:
            there = facts.jobs[stop.job].place
        elif stop.kind == "job" or (stop.kind == "night" and facts.problem.overnight == "places"):
            there = stop.place if stop.place in facts.places else None
        if there is not None:
            if leg := facts.leg(worker, here, there):
                slot.after.append((origin, busy + leg[0]))
            here, origin, busy = there, row, 0
        busy += slot.length


def _propagate(slots: list[_Slot]) -> None:
    """Narrow each slot to the starts that leave room for the others, setting aside links that none do."""
    for slot in slots:
        slot.after = [
            (row, gap) for row, gap in slot.after if _is_enough(slot.latest - slots[row].earliest - gap)
        ]
        ready = max((slots[row].earliest + gap for row, gap in slot.after), default=-math.inf)
        slot.earliest = min(slot.latest, max(slot.earliest, ready))
    for slot in reversed(slots):
        for row, gap in slot.after:
            slots[row].latest = max(slots[row].earliest, min(slots[row].latest, slot.latest - gap))


def _avoid(rest: Break, slots: list[_Slot]) -> None:
    """A break that is not taken must not be required, so the route ends before it or leaves after it."""
    opens, closes = span(rest.window)
    first, last = slots[0], slots[-1]
    late_enough = opens + rest.duration - first.length
    if first.earliest >= late_enough:
        first.keep_within(late_enough, math.inf)
    elif last.latest <= closes:
        last.keep_within(-math.inf, closes)
    else:
        if last.allows(-math.inf, closes):
            last.keep_within(-math.inf, closes)
        else:
            first.keep_within(late_enough, math.inf)
        _propagate(slots)


def _starts(slots: list[_Slot], longest: float, is_capped: bool) -> list[float]:
    """With `is_capped`, the worker's routes share their hours, so each is as short as its cells allow."""
    first, last = slots[0], slots[-1]
    first.keep_within(last.earliest - longest, math.inf)
    leaves = _departure([(slot.opens, slot.closes) for slot in slots], slots)
    if not first.allows(leaves, leaves):
        # The time was chosen by someone, so it stands, unless it would only add waiting.
        leaves = _departure([(slot.earliest, slot.latest) for slot in slots], slots) + TINY
        if not is_capped:
            leaves = max(leaves, first.stop.start) if leaves < first.latest else first.stop.start
    first.earliest = first.latest = min(max(leaves, first.earliest), first.latest)
    _propagate(slots)
    last.keep_within(-math.inf, first.earliest + longest)
    _propagate(slots)
    starts = [first.earliest]
    for slot in slots[1:]:
        start = max([slot.opens, *(starts[row] + gap for row, gap in slot.after)])
        if start < slot.earliest - TINY:
            # No rule explains the wait, so it is someone's choice too.
            start = slot.earliest if is_capped else max(slot.earliest, slot.stop.start)
        starts.append(min(start, slot.latest))
    return starts


def _departure(bounds: list[tuple[float, float]], slots: list[_Slot]) -> float:
    """The latest departure that still ends the route at its earliest, with each start within its bounds."""
    earliest: list[float] = []
    for (opens, _), slot in zip(bounds, slots, strict=True):
        earliest.append(max([opens, *(earliest[row] + gap for row, gap in slot.after)]))
    latest = [closes for _, closes in bounds[:-1]] + earliest[-1:]
    for position in reversed(range(len(slots))):
        for row, gap in slots[position].after:
            latest[row] = min(latest[row], latest[position] - gap)
    return latest[0]
