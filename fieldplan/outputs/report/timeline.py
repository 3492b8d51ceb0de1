"""The report's timeline: an axis that skips the hours when nobody works, and each worker's bars."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fieldmodel.checker.facts import SLACK, absences_of, span
from fieldmodel.plan import Route
from fieldplan.outputs.rows import windows_text
from fieldplan.outputs.sheets.content import Content
from fieldplan.outputs.sheets.days import Entry, Person, Sheet, day_of
from fieldplan.outputs.timekeeping import clipped, overrun
from fieldplan.wording import DAY, Calendar, capital, clock, duration

HOUR = 60
SHORTEST_SKIP = 3 * HOUR
MOST_TICKS = 150
NOTICEABLE = 0.05
"""Minutes below which a drive or a wait gets no bar."""


class Bar(NamedTuple):
    kind: str
    left: float
    width: float
    """Both in percent of the axis."""
    title: str
    turn: int = 0
    """For a window, its job's position among the day's jobs with windows."""
    visit: Entry | None = None
    partners: tuple[str, ...] = ()
    """The jobs that a visit is linked to."""


class Tick(NamedTuple):
    left: float
    time: str
    day: str


class Axis:
    def __init__(self, routes: list[Route], also: Iterable[tuple[float, float]] = ()) -> None:
        """It covers the routes, and `also` these spans."""
        self.stretches: list[list[float]] = []
        for start, end in sorted([*also, *(stretch for route in routes for stretch in _awake(route))]):
            start = math.floor(start / HOUR) * HOUR
            end = max(start + HOUR, math.ceil(end / HOUR) * HOUR)
            if self.stretches and start < self.stretches[-1][1] + SHORTEST_SKIP:
                self.stretches[-1][1] = max(end, self.stretches[-1][1])
            else:
                self.stretches.append([start, end])
        lengths = [end - start for start, end in self.stretches]
        steps = itertools.chain((60, 120, 180, 360, 720), (DAY * 2**n for n in itertools.count()))
        self.step = next(step for step in steps if sum(lengths) <= step * MOST_TICKS)
        # A skipped night is drawn one tick wide.
        self.offsets = [0, *itertools.accumulate(length + self.step for length in lengths)]
        self.length = max(1, self.offsets[-1] - self.step)

    def at(self, minute: float) -> float:
        index = max(0, bisect.bisect_right(self.stretches, [minute, math.inf]) - 1)
        start, end = self.stretches[index]
        offset = self.offsets[index] + min(max(minute, start), end) - start
        if minute > end and index + 1 < len(self.stretches):
            offset += self.step * (minute - end) / (self.stretches[index + 1][0] - end)
        return 100 * offset / self.length

    def bar(self, kind: str, start: float, end: float, title: str) -> Bar:
        left = self.at(start)
        return Bar(kind, round(left, 3), round(max(0, self.at(end) - left), 3), title)

    def ticks(self, content: Content, several_days: bool) -> Iterator[Tick]:
        last_day = ""
        for start, end in self.stretches:
            for minute in range(int(start), int(end), self.step):
                day = content.short_day(day_of(minute)) if several_days else ""
                yield Tick(round(self.at(minute), 3), clock(minute), day if day != last_day else "")
                last_day = day

    def part(self, sheets: list[Sheet]) -> tuple[float, float]:
        """Where the whole hours around these sheets begin, and how wide they are, as shares of the axis."""
        start = min(sheet.begins for sheet in sheets) // HOUR * HOUR
        end = max(start + HOUR, math.ceil(max(sheet.ends for sheet in sheets) / HOUR) * HOUR)
        left = self.at(start) / 100
        return round(left, 6), round(max(self.at(end) / 100 - left, 1e-3), 6)

    def skips(self) -> list[Bar]:
        return [self.bar("skip", a[1], b[0], "") for a, b in itertools.pairwise(self.stretches)]


def _awake(route: Route) -> Iterator[tuple[float, float]]:
    since = route.stops[0].start
    for stop in route.stops:
        if stop.kind == "night":
            yield since, stop.start
            since = stop.end
    yield since, max(stop.end for stop in route.stops)


def bars(sheet: Sheet, axis: Axis, content: Content, calendar: Calendar) -> Iterator[Bar]:
    for start, end in sheet.overtime:
        if end - start > SLACK:
            yield axis.bar(
                "overtime", start, end, f"Overtime, {overrun(end - start)}, {calendar.span(start, end)}"
            )
    for way in (stretch for entry in sheet.entries for stretch in entry.stretches()):
        arrives = max(way.leaves, min(way.leaves + way.driving, way.until))
        if (driven := arrives - way.leaves) > NOTICEABLE:
            yield axis.bar("drive", way.leaves, arrives, f"Driving, {duration(driven)}")
        if way.waiting > NOTICEABLE:
            yield axis.bar("wait", arrives, way.until, f"Waiting, {duration(way.waiting)}")
    yield from _at_stops(sheet, axis, content, calendar)


def absence_bars(person: Person, axis: Axis, calendar: Calendar) -> Iterator[Bar]:
    """Also of those outside the routes, since they say why the worker is not out."""
    for start, end in absences_of(person.worker) if person.worker else ():
        title = f"Absent, {calendar.span(start, None if end == math.inf else end)}"
        for part in clipped(((first, last) for first, last in axis.stretches), start, end):
            yield axis.bar("absence", *part, title)


def _at_stops(sheet: Sheet, axis: Axis, content: Content, calendar: Calendar) -> Iterator[Bar]:
    turn = 0
    # Only the days of this sheet, or a window of each day would run across the whole week.
    first, last = sheet.day * DAY, (sheet.ends // DAY + 1) * DAY
    for entry in sheet.entries:
        stop = entry.stop
        when = calendar.span(stop.start, stop.end)
        if stop.kind in ("break", "night"):
            title = f"{stop.kind.capitalize()}{f' at {stop.place}' if stop.place else ''}, {when}"
            yield axis.bar(stop.kind, stop.start, stop.end, title)
        elif stop.job is not None and (job := content.jobs.get(stop.job)):
            windows = f"\nWindow: {windows_text(job, calendar)}" if job.windows else ""
            late = f", {overrun(entry.late)} late" if entry.late > SLACK else ""
            due = "" if job.due is None else f"\nDue: {calendar.time(job.due)}{late}"
            title = f"{entry.number}. {content.job_line(job.id)}\n{when}{windows}{due}"
            promise, outcome = content.promise(job.id, sheet.day), content.outcomes.get(job.id)
            notes = [content.progress(job.id), promise and f"promised {promise}"]
            notes += [*content.links.of_job(job.id, calendar.time), ", ".join(content.cargo.of_job(job.id))]
            title = "\n".join([title, *map(capital, filter(None, notes))])
            work = axis.bar("work", stop.start, stop.end, title)
            yield work._replace(visit=entry, partners=tuple(content.links.partners(job.id)))
            for opens, closes in map(span, job.windows):
                if opens < last and closes >= first:
                    title = f"{job.id}: {calendar.span(opens, None if closes == math.inf else closes)}"
                    yield axis.bar("window", max(opens, first), min(closes, last), title)._replace(turn=turn)
            if job.promised and job.promised.window:
                opens, closes = span(job.promised.window)
                if opens < last and closes >= first:
                    yield axis.bar(
                        "promise", max(opens, first), min(closes, last), f"{job.id}: promised {promise}"
                    )
            if outcome and (was := outcome.planned).start is not None and was.end is not None:
                if first <= was.start < last:
                    title = f"{job.id}: planned {calendar.span(was.start, was.end)} with {was.worker}"
                    yield axis.bar("planned", was.start, was.end, title)
            if late:
                yield axis.bar("delay", max(stop.start - entry.late, first), stop.start, job.id + due)
            turn += bool(job.windows)
