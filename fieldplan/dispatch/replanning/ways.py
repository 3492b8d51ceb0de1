"""The stops between and after jobs whose times are given, where no engine has a say."""

import math
from collections.abc import Iterator, Sequence

from fieldmodel.checker.facts import SLACK, Facts, absences_of, breaks_of, span, work_minutes
from fieldmodel.checker.one_route import is_break
from fieldmodel.checker.past import shift_near
from fieldmodel.plan import Stop
from fieldmodel.problem import Break, Link, Worker


def instant(kind: str, place: str | None, minute: float) -> Stop:
    return Stop.model_validate({"kind": kind, "place": place, "start": minute, "end": minute})


def free_at(stops: Sequence[Stop]) -> float:
    """Not always the end of the last stop, since facts may overlap."""
    return max(stop.end for stop in stops)


def last_place(facts: Facts, worker: Worker, stops: Sequence[Stop]) -> str:
    """That of the last job, or else the start."""
    places = (facts.jobs[stop.job].place for stop in reversed(stops) if stop.job in facts.jobs)
    return next(places, worker.start)


def drive_minutes(facts: Facts, worker: Worker, stops: Sequence[Stop], place: str) -> float:
    """From where the stops leave the worker. A missing road takes no time, for the checker to note."""
    known = (stop for stop in reversed(stops) if stop.kind == "job" or stop.kind == "night")
    last = next((stop for stop in known if stop.kind == "job" or stop.place in facts.places), None)
    at_night = last is not None and last.kind == "night" and facts.problem.overnight == "places"
    origin = last.place if last is not None and at_night else last_place(facts, worker, stops)
    return (facts.leg(worker, str(origin), place) or (0.0,))[0]


def breaks_left(worker: Worker, stops: Sequence[Stop]) -> Iterator[Break]:
    """Those that a route with these first stops has neither taken nor missed, and can still owe."""
    taken = [stop for stop in stops if stop.kind == "break"]
    busy_until = max((stop.end for stop in stops if stop.kind == "job"), default=-math.inf)
    for rest in breaks_of(worker):
        opens, closes = span(rest.window)
        if (stop := next((stop for stop in taken if is_break(rest, stop)), None)) is not None:
            taken.remove(stop)
        elif stops[0].end < opens + rest.duration - SLACK and closes >= busy_until - SLACK:
            yield rest


def rest_from(facts: Facts, worker: Worker, rest: Break, minute: float) -> Stop | None:
    """The break as soon as may be from this minute on; None if that is too late, or no time for one."""
    start = max(minute, rest.window[0])
    start = max(start, facts.periods[facts.period_at(start + rest.duration - SLACK)][0])
    stop = Stop(kind="break", start=start, end=start + rest.duration)
    outside = facts.outside_one_period(start, stop.end)
    absent = facts.absent_minutes(absences_of(worker), start, stop.end)
    return stop if is_break(rest, stop) and max(outside, absent) <= SLACK else None


def with_idle_breaks(facts: Facts, worker: Worker, stops: list[Stop], since: float, now: float) -> list[Stop]:
    """With the breaks that a worker who has had nothing to do has taken by now, or has had to begin."""
    for rest in list(breaks_left(worker, stops)):
        stop = rest_from(facts, worker, rest, since)
        if stop is not None and (stop.end <= now or span(rest.window)[1] < now):
            stops, since = [*stops, stop], stop.end
    return stops


def with_every_night(facts: Facts, stops: list[Stop]) -> list[Stop]:
    """Add the nights that the route spans and does not list."""
    listed = {round(stop.start, 2) for stop in stops if stop.kind == "night"}
    for evening, morning in facts.nights:
        is_out = stops[0].end < morning - SLACK and stops[-1].start > evening + SLACK
        is_out = is_out and stops[0].end <= evening + SLACK and stops[-1].start >= morning - SLACK
        if is_out and round(evening, 2) not in listed:
            # It follows a job that really ran on into the evening.
            row = next(
                row
                for row, stop in enumerate(stops)
                if stop.start >= morning - SLACK and stop.end > evening + SLACK
            )
            place = next((stop.place for stop in reversed(stops[:row]) if stop.place), None)
            place = place if facts.problem.overnight == "places" else None
            stops = [*stops[:row], Stop(kind="night", place=place, start=evening, end=morning), *stops[row:]]
    return stops


def _driving(
    facts: Facts, worker: Worker, stops: list[Stop], place: str, since: float, work: float = 0.0
) -> tuple[list[Stop], float]:
    """The stops with the breaks that cannot wait until after the drive and the work, and the arrival."""
    left = drive_minutes(facts, worker, stops, place)
    shift = shift_near(worker, next((stop.start for stop in stops if stop.kind == "job"), since))
    until = -math.inf if shift is None else span(worker.shifts[shift])[1]
    # Nobody whose shift is over stands still for the night.
    pauses = [pause for pause in (*facts.nights, *absences_of(worker)) if pause[1] < until]

    def arrival() -> float:
        minute, to_go = since, left
        for begins, ends in sorted(pauses):
            if ends > minute and begins < minute + to_go:
                minute, to_go = ends, to_go - max(0.0, begins - minute)
        return minute + to_go

    for rest in list(breaks_left(worker, stops)):
        stop = rest_from(facts, worker, rest, max(since, free_at(stops)))
        if stop is not None and stop.start <= arrival() and span(rest.window)[1] < arrival() + work - SLACK:
            stops = [*stops, stop]
            pauses.append((stop.start, stop.end))
    return stops, round(max(arrival(), free_at(stops)), 6)


def straight_home(facts: Facts, worker: Worker, stops: list[Stop]) -> list[Stop]:
    """The whole route, whatever rules the way home breaks."""
    last = max(row for row, stop in enumerate(stops) if stop.kind in ("start", "job"))
    stops = stops[: last + 1]
    if worker.end is None:
        end = instant("end", last_place(facts, worker, stops), stops[-1].end)
    else:
        stops, arrives = _driving(facts, worker, stops, worker.end, free_at(stops))
        end = instant("end", worker.end, arrives)
    return with_every_night(facts, [*stops, end])


def aboard(facts: Facts, stops: Sequence[Stop]) -> list[Link]:
    """The loads that these stops take on, and that nobody has put down."""
    if not facts.shipments:
        return []
    served = dict.fromkeys(stop.job for stop in stops if stop.job is not None)
    links = (link for job in served for link in facts.shipments.get(job, ()))
    return [link for link in links if link.second not in served and not facts.jobs[link.second].actual]


def with_deliveries(
    facts: Facts, worker: Worker, stops: list[Stop], now: float, order: Sequence[str]
) -> list[Stop]:
    """With every load on board put down at once, in this order of jobs, whatever rules that breaks."""
    turns = {job: turn for turn, job in enumerate(order)}
    while loads := aboard(facts, stops):
        job = facts.jobs[min((link.second for link in loads), key=lambda job: turns.get(job, len(turns)))]
        work = work_minutes(worker, job, last_place(facts, worker, stops))
        stops = with_idle_breaks(facts, worker, stops, free_at(stops), now)
        stops, start = _driving(facts, worker, stops, job.place, max(now, free_at(stops)), work)
        for link in loads:
            if link.second == job.id and link.gap:
                first = next(stop for stop in stops if stop.job == link.first)
                start = max(start, link.gap[0] + (first.end if link.from_ == "end" else first.start))
        openings = (max(start, opens) for opens, closes in map(span, job.windows) if start <= closes)
        start = min(openings, default=start)
        visit = Stop(kind="job", job=job.id, place=job.place, start=start, end=round(start + work, 6))
        stops = with_every_night(facts, [*stops, visit])
    return stops
