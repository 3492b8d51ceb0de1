"""Cutting a plan into day sheets. The report's map and timeline draw the same sheets, so all three agree."""

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fieldmodel.checker import RouteTotals, Verdict
from fieldmodel.checker.facts import SLACK, Facts, absences_of, setup_minutes, shift_of, span
from fieldmodel.plan import Plan, Route, Stop
from fieldmodel.problem import Problem, Worker
from fieldmodel.problem.details import worker_name
from fieldplan.outputs.timekeeping import Span, clipped, length
from fieldplan.wording import DAY

LONGEST_SHIFT = 16 * 60
"""Work up to this long stays on the sheet of the day when it begins, even if it runs past midnight."""


class Stretch(NamedTuple):
    """A part of the way to a stop: a drive, then a wait, and then the stop or an absence."""

    leaves: float
    until: float
    driving: float
    km: float
    absence: Span | None

    @property
    def waiting(self) -> float:
        return max(0.0, self.until - self.leaves - self.driving)


@dataclass
class Entry:
    """A stop, and the way to it from the stop before."""

    stop: Stop
    place: str | None
    """None for a break, and for a night that may be spent anywhere."""
    leaves: float
    """When the stop before is over."""
    origin: str | None = None
    """The place at which the leg to this stop began."""
    driving: float = 0
    km: float = 0
    number: int = 0
    """For a job, its turn among the day's jobs."""
    late: float = 0
    setup: float = 0
    absences: list[Span] = field(default_factory=list)
    """Those on the way."""
    first_job: str | None = None
    """For a start, that of its route."""
    off_route: list[Span] = field(default_factory=list)
    """The absences in that day's shift that come before a start, or after an end."""

    @property
    def free(self) -> float:
        """The minutes on the way in which the worker can drive."""
        return max(0.0, self.stop.start - self.leaves - length(self.absences))

    @property
    def waiting(self) -> float:
        return max(0.0, self.free - self.driving)

    def stretches(self) -> Iterator[Stretch]:
        since, left, km = self.leaves, self.driving, self.km
        for start, end in self.absences:
            driven = min(left, start - since)
            covered = km * driven / left if left else 0
            yield Stretch(since, start, driven, covered, (start, end))
            since, left, km = end, left - driven, km - covered
        yield Stretch(since, self.stop.start, left, km, None)


@dataclass
class Sheet:
    day: int
    """0 is day one."""
    entries: list[Entry] = field(default_factory=list)
    after_night: Entry | None = None
    """The night from which the day goes on, in a tour."""
    crew: int = 0
    paid: float = 0
    overtime: list[Span] = field(default_factory=list)

    @property
    def overtime_minutes(self) -> float:
        return length(self.overtime)

    @property
    def visits(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.stop.kind == "job"]

    @property
    def km(self) -> float:
        return sum(entry.km for entry in self.entries)

    @property
    def begins(self) -> float:
        return max(self.entries[0].leaves, self.day * DAY)

    @property
    def ends(self) -> float:
        last = self.entries[-1].stop
        return last.start if last.kind == "night" else last.end

    def paths(self) -> list[list[str]]:
        """The places driven along, for each route. A leg belongs to the day on which it ends."""
        paths: list[list[str]] = []
        for entry in self.entries:
            if entry.place is not None:
                if entry.origin is None or not paths:
                    paths.append([entry.origin or entry.place])
                if entry.place != paths[-1][-1]:
                    paths[-1].append(entry.place)
        return [path for path in paths if len(path) > 1]


@dataclass
class Person:
    """A worker, or one of the identical workers that a `count` stands for."""

    id: str
    worker: Worker | None
    """None where a plan that breaks the rules names a stranger."""
    copy: int = 1
    routes: list[Route] = field(default_factory=list)
    totals: list[RouteTotals] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    """Of the routes, among the plan's."""
    sheets: list[Sheet] = field(default_factory=list)

    @property
    def has_copies(self) -> bool:
        return self.worker is not None and self.worker.count > 1

    @property
    def name(self) -> str:
        name = self.id if self.worker is None else worker_name(self.worker)
        return f"{name} #{self.copy}" if self.has_copies else name

    @property
    def other_name(self) -> str:
        """The id, where the name is something else."""
        return "" if self.worker is None or worker_name(self.worker) == self.id else self.id

    @property
    def profile(self) -> str | None:
        return None if self.worker is None else self.worker.profile

    def total(self, figure: str) -> float:
        return sum(getattr(totals, figure) for totals in self.totals)


def day_of(minute: float) -> int:
    return round(minute) // DAY


def has_shift_on(worker: Worker, day: int) -> bool:
    """Whether a shift begins on that day, or one of several days reaches into it."""
    begun = bisect.bisect(worker.shifts, day, key=lambda shift: day_of(shift[0]))
    if not begun:
        return False
    start, end = span(worker.shifts[begun - 1])
    return day_of(start) == day or (end - start > LONGEST_SHIFT and end > day * DAY)


def people_at_work(plan: Plan, problem: Problem, verdict: Verdict) -> list[Person]:
    """Everyone who has a route, with their sheets in the order of the days."""
    facts = Facts(problem)
    people: dict[tuple[str, int], Person] = {}
    routes_in_shift: Counter[tuple[str, int]] = Counter()
    pairs = [(route, position) for position, route in enumerate(plan.routes) if route.stops]
    # Copies are numbered as they leave, so that a replan keeps the numbers of those already on the road.
    for route, position in sorted(pairs, key=lambda pair: (pair[0].stops[0].start, pair[0].jobs[:1])):
        worker, copy = facts.workers.get(route.worker), 1
        if worker is not None and worker.count > 1:
            shift = bisect.bisect(worker.shifts, route.stops[0].start + SLACK, key=lambda each: each[0])
            routes_in_shift[worker.id, shift] += 1
            copy = routes_in_shift[worker.id, shift]
        person = people.setdefault((route.worker, copy), Person(route.worker, worker, copy))
        person.routes.append(route)
        person.totals.append(verdict.routes[position])
        person.positions.append(position)
    for person in people.values():
        person.sheets = _sheets(person, facts)
    turns = {name: turn for turn, name in enumerate(dict.fromkeys(route.worker for route, _ in pairs))}
    return sorted(people.values(), key=lambda person: (turns[person.id], person.copy))


def _sheets(person: Person, facts: Facts) -> list[Sheet]:
    sheets: dict[int, Sheet] = {}
    for route, totals in zip(person.routes, person.totals, strict=True):
        night = None
        shift = _shift(route, person.worker)
        for day, entry in _by_day(_entries(route, totals, person.worker, facts)):
            if day not in sheets:
                sheets[day] = Sheet(day, after_night=night)
            sheet, stop = sheets[day], entry.stop
            sheet.entries.append(entry)
            sheet.crew = max(sheet.crew, totals.crew)
            sheet.paid += max(0.0, facts.working_minutes(entry.leaves, stop.end))
            if totals.overtime:
                _add_overtime(sheet, entry, shift[1])
            if person.worker is not None and stop.kind in ("start", "end"):
                entry.off_route = _off_route(stop, clipped(absences_of(person.worker), *shift))
            night = entry if stop.kind == "night" else None
    for sheet in sheets.values():
        for number, visit in enumerate(sheet.visits, start=1):
            visit.number = number
    return [sheets[day] for day in sorted(sheets)]


def _shift(route: Route, worker: Worker | None) -> Span:
    if worker is None or not (worker.overtime or worker.absences):
        return 0.0, math.inf
    return span(worker.shifts[shift_of(worker, route.stops[0].end, route.stops[-1].start)])


def _add_overtime(sheet: Sheet, entry: Entry, shift_ends: float) -> None:
    stop = entry.stop
    start, end = max(entry.leaves, shift_ends), stop.start if stop.kind in ("night", "end") else stop.end
    if end > start:
        if sheet.overtime and sheet.overtime[-1][1] == start:
            start = sheet.overtime.pop()[0]
        sheet.overtime.append((start, end))


def _off_route(stop: Stop, absences: list[Span]) -> list[Span]:
    midnight = day_of(stop.start) * DAY
    if stop.kind == "start":
        return clipped(absences, midnight, stop.start)
    return clipped(absences, stop.end, midnight + DAY)


def _by_day(entries: list[Entry]) -> Iterator[tuple[int, Entry]]:
    nights = [row + 1 for row, entry in enumerate(entries[:-1]) if entry.stop.kind == "night"]
    for first, after in itertools.pairwise([0, *nights, len(entries)]):
        stretch = entries[first:after]
        begins = stretch[0].leaves
        is_one_shift = stretch[-1].stop.start - begins <= LONGEST_SHIFT
        for entry in stretch:
            # A night that begins at midnight closes the day before.
            minute = max(begins, entry.stop.start - (entry.stop.kind == "night"))
            yield day_of(begins if is_one_shift else minute), entry


def _entries(route: Route, totals: RouteTotals, worker: Worker | None, facts: Facts) -> list[Entry]:
    """A leg is driven as early as can be, around any break, night or absence. The rest is waiting."""
    entries: list[Entry] = []
    on_the_way: list[Entry] = []
    absences = absences_of(worker) if worker else []
    here, worked_at = None, worker.start if worker else None
    for stop, minutes, late in zip(route.stops, totals.drives, totals.late, strict=True):
        leaves = entries[-1].stop.end if entries else stop.start
        entry = Entry(stop, _place(stop, worker, here, facts), leaves, here, late=late)
        entry.first_job = next(iter(route.jobs), None) if stop.kind == "start" else None
        entry.absences = clipped(absences, leaves, stop.start)
        if stop.kind == "job" and (job := facts.jobs.get(stop.job or "")):
            setup = setup_minutes(worker, job) if worker else job.setup
            entry.setup, worked_at = setup * (job.place != worked_at), job.place
        entries.append(entry)
        on_the_way.append(entry)
        if entry.place is not None:
            leg = facts.leg(worker, here, entry.place) if here and worker else None
            left = minutes
            for each in on_the_way:
                each.driving = left if each is entry else min(left, each.free)
                left -= each.driving
                share = each.driving / minutes if minutes else each is entry
                each.km = share * leg[1] if leg else 0
            here, on_the_way = entry.place, []
    return entries


def _place(stop: Stop, worker: Worker | None, here: str | None, facts: Facts) -> str | None:
    """A plan that was typed by hand may name no places, or unknown ones."""
    if stop.kind == "job" and stop.job in facts.jobs:
        return facts.jobs[stop.job].place
    if stop.kind == "start" and worker is not None:
        return worker.start
    if stop.kind == "end" and worker is not None:
        return worker.end or here
    if stop.kind == "break" or (stop.kind == "night" and facts.problem.overnight != "places"):
        return None
    return stop.place if stop.place in facts.places else None
