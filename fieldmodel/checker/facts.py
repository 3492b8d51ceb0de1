"""Look-ups into a problem: who and what has an id, how long a leg is, and when work may go on."""

import bisect
import itertools
import math
from collections.abc import Iterable, Sequence

from fieldmodel.plan import Worked
from fieldmodel.problem import Break, Interval, Job, Link, Place, Problem, Worker
from fieldmodel.problem.rounding import parse_rounding

SLACK = 0.0015
"""Minutes forgiven between two times, each of which may have been rounded to 0.001."""


def span(interval: Interval) -> tuple[float, float]:
    return interval[0], math.inf if interval[1] is None else interval[1]


def overhang(start: float, end: float, interval: Interval) -> float:
    """The minutes by which start to end sticks out of the interval."""
    opens, closes = span(interval)
    return max(0.0, opens - start, end - closes)


def setup_minutes(worker: Worker, job: Job) -> float:
    return job.setups.get(worker.id, job.setup)


def work_minutes(worker: Worker, job: Job, last_place: str | None) -> float:
    """The length of a job's stop. `last_place` is that of the job before it, or else the route's start."""
    minutes = job.durations.get(worker.id, job.duration * job.difficulty / worker.efficiency)
    return minutes if last_place == job.place else minutes + setup_minutes(worker, job)


def absences_of(worker: Worker) -> list[tuple[float, float]]:
    """In order, with those that overlap or touch joined into one."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(map(span, worker.absences)):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


def breaks_of(worker: Worker) -> Sequence[Break]:
    """The breaks that a route can owe: those whose window no absence overlaps."""
    if not (absences := absences_of(worker)):
        return worker.breaks
    return [
        rest
        for rest, (opens, closes) in ((rest, span(rest.window)) for rest in worker.breaks)
        if not any((start < closes or start <= opens) and opens < end for start, end in absences)
    ]


def with_overtime(worker: Worker, shift: int) -> tuple[float, float]:
    """The start of a shift, and the time by which its route must end."""
    begins, ends = span(worker.shifts[shift])
    following = worker.shifts[shift + 1][0] if shift + 1 < len(worker.shifts) else math.inf
    return begins, min(ends + worker.overtime, following)


def outside_shift(worker: Worker, shift: int, leaves: float, arrives: float) -> float:
    """The minutes by which a route sticks out. It may end in overtime, but must leave within the shift."""
    if not worker.overtime:
        return overhang(leaves, arrives, worker.shifts[shift])
    return max(
        overhang(leaves, leaves, worker.shifts[shift]),
        overhang(leaves, arrives, with_overtime(worker, shift)),
    )


def shift_of(worker: Worker, leaves: float, arrives: float) -> int:
    """The shift that suits these times best; of two that touch, the later."""
    shifts = reversed(range(len(worker.shifts)))
    return min(shifts, key=lambda shift: max(SLACK, outside_shift(worker, shift, leaves, arrives)))


class Facts:
    def __init__(self, problem: Problem, now: float | None = None, worked: Iterable[Worked] = ()) -> None:
        """`now` and `worked` are those of the plan that is judged."""
        self.problem, self.now = problem, now
        self.worked: dict[str, float] = {}
        for each in worked:
            self.worked[each.worker] = self.worked.get(each.worker, 0.0) + each.minutes
        actuals = sorted((job.actual for job in problem.jobs if job.actual), key=lambda own: own.start)
        self.last_actual = {actual.worker: actual.start for actual in actuals}
        """By worker, the latest actual start."""
        self.jobs = {job.id: job for job in problem.jobs}
        self.workers = {worker.id: worker for worker in problem.workers}
        self.places = {place.id: row for row, place in enumerate(problem.places)}
        self.shipments: dict[str, list[Link]] = {}
        for link in problem.links:
            if link.load is not None:
                self.shipments.setdefault(link.first, []).append(link)
        self.has_cargo = bool(self.shipments) or any(job.pickup for job in problem.jobs)
        profiles = {None: problem.travel} | problem.travel.profiles
        self._profiles = {name: (own, problem.speed_of(own)) for name, own in profiles.items()}
        self._rounding = parse_rounding(problem.travel.rounding) if problem.travel.rounding else None
        self._legs: dict[tuple[str | None, str, str], tuple[float, float] | None] = {}
        self.periods = [span(period) for period in problem.periods] or [(0.0, math.inf)]
        self.nights = [(first[1], second[0]) for first, second in itertools.pairwise(self.periods)]
        self._worked = [0.0, *itertools.accumulate(end - start for start, end in self.periods)]

    def known_until(self) -> float:
        """The time that has certainly passed."""
        return max(self.last_actual.values(), default=-math.inf) if self.now is None else self.now

    def leg(self, worker: Worker, origin: str, destination: str) -> tuple[float, float] | None:
        """Minutes and kilometres for this worker, or None where there is no road."""
        if (key := (worker.profile, origin, destination)) not in self._legs:
            self._legs[key] = self._leg(worker, self.places[origin], self.places[destination])
        return self._legs[key]

    def _leg(self, worker: Worker, a: int, b: int) -> tuple[float, float] | None:
        if a == b:
            return 0.0, 0.0
        travel, speed_kmh = self._profiles[worker.profile]
        if travel.km is not None:
            km = float(travel.km[a][b])
        elif travel.minutes is not None:
            km = float(travel.minutes[a][b]) / 60 * speed_kmh
        else:
            km = _straight_km(self.problem.places[a], self.problem.places[b])
            km = km if self._rounding is None else _rounded(km, *self._rounding)
        minutes = km / speed_kmh * 60 if travel.minutes is None else float(travel.minutes[a][b])
        return (minutes, km) if math.isfinite(minutes + km) else None

    def period_at(self, minute: float) -> int:
        """The last period that has begun by this minute, or else the first."""
        return max(0, bisect.bisect_right(self.periods, (minute, math.inf)) - 1)

    def working_minutes(self, start: float, end: float) -> float:
        """The minutes from start to end that lie within periods."""
        if not self.problem.periods:
            return max(0.0, end) - max(0.0, start)
        return self._worked_by(end) - self._worked_by(start)

    def absent_minutes(self, absences: list[tuple[float, float]], start: float, end: float) -> float:
        """The minutes from start to end that lie within periods, and within these absences."""
        shared = ((max(start, first), min(end, last)) for first, last in absences)
        return sum(self.working_minutes(first, last) for first, last in shared if first < last)

    def _worked_by(self, minute: float) -> float:
        period = self.period_at(minute)
        opens, closes = self.periods[period]
        return self._worked[period] + max(0.0, min(minute, closes) - opens)

    def outside_one_period(self, start: float, end: float) -> float:
        """The minutes by which start to end sticks out of the period that suits it best."""
        if not self.nights:
            return overhang(start, end, self.periods[0])
        period = self.period_at(start)
        return min(overhang(start, end, near) for near in self.periods[max(0, period - 1) : period + 2])


def _straight_km(a: Place, b: Place) -> float:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return math.hypot((a.x or 0) - (b.x or 0), (a.y or 0) - (b.y or 0))
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * 6371.0088 * math.asin(min(1.0, math.sqrt(haversine)))


def _rounded(km: float, way: str, decimals: int) -> float:
    steps = round(km * 10**decimals, 9)
    whole = math.ceil(steps) if way == "up" else math.floor(steps + 0.5 * (way == "nearest"))
    return float(whole / 10**decimals)
