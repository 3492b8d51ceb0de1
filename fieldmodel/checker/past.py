"""The part of a route that no plan can change any more, and the rules that it breaks of necessity."""

import itertools
import math
from collections.abc import Sequence

from fieldmodel.checker.assignment import room
from fieldmodel.checker.facts import SLACK, Facts, absences_of, overhang, span, with_overtime
from fieldmodel.plan import Stop
from fieldmodel.problem import Job, Worker

TO_THE_MINUTE = 1.0
"""Actual times are noted to the minute, so this much is forgiven beside one."""
NEAR_A_SHIFT = 240.0
"""Work that is further than this from every shift makes a route of its own."""
_OF_ONE_JOB = ("skills", "workers", "windows", "finish_in_window", "periods", "absences")


def shift_near(worker: Worker, minute: float) -> int | None:
    """The shift in whose route a job with this actual start belongs; of two that touch, the later."""
    if len(worker.shifts) == 1 and not overhang(minute, minute, worker.shifts[0]):
        return 0
    rows = reversed(range(len(worker.shifts)))
    size, row = min((overhang(minute, minute, with_overtime(worker, row)), -row) for row in rows)
    return -row if size <= NEAR_A_SHIFT else None


def spare_minutes(facts: Facts, worker: Worker, between: Sequence[Stop], since: float, until: float) -> float:
    """The time that there is for driving, around the breaks among these stops."""
    breaks = sum(stop.end - stop.start for stop in between if stop.kind == "break")
    absent = facts.absent_minutes(absences_of(worker), since, until) if worker.absences else 0.0
    return facts.working_minutes(since, until) - breaks - absent


class Past:
    """Of a route whose stops run from a start to an end.

    It holds the jobs with an `actual`, those that have begun by the plan's `now`, and the putting down,
    without delay, of what these have taken on board.
    """

    def __init__(self, facts: Facts, worker: Worker, stops: Sequence[Stop]) -> None:
        self.facts, self.worker, self.stops = facts, worker, stops
        self.jobs = {row: facts.jobs[stop.job] for row, stop in enumerate(stops) if stop.job in facts.jobs}
        self.actual = [row for row, job in self.jobs.items() if job.actual]
        self.bound = set(self.actual)
        """The rows of the jobs whose worker and time nobody could choose."""
        self.rows: list[int] = []
        self.now = -math.inf if facts.now is None else facts.now
        self._walk()
        self.last = max(self.rows, default=0)
        self.over_at = max((stops[row].end for row in self.rows), default=-math.inf)
        self.counts = bool(self.bound) or worker.id in facts.last_actual or worker.id in facts.worked
        """Whether any fact bears on the route. If none does, it must keep every rule."""
        self.is_closed = self.counts and bool(self.rows) and self.last == max(self.jobs) and self._goes_home()
        """Nothing but the way home follows, so the route could be no shorter."""

    def _walk(self) -> None:
        aboard: dict[str, list[float]] = {}
        before, unbroken = 0, True
        for row, job in self.jobs.items():
            stop = self.stops[row]
            begun = row in self.bound or stop.start <= self.now
            if job.id in aboard and (begun or (unbroken and self._is_prompt(before, row, aboard[job.id]))):
                self.bound.add(row)
            if unbroken := begun or row in self.bound:
                self.rows.append(row)
                for link in self.facts.shipments.get(job.id, ()):
                    anchor = stop.end if link.from_ == "end" else stop.start
                    aboard.setdefault(link.second, []).append(anchor + (link.gap[0] if link.gap else 0))
            before = row

    def _is_prompt(self, before: int, row: int, earliest: list[float]) -> bool:
        job, stops = self.jobs[row], self.stops
        openings = (opens for opens, _ in (*job.windows, *self.facts.periods))
        if any(abs(stops[row].start - minute) <= SLACK for minute in (*earliest, *openings)):
            return True
        since = max(self.now, *(stops[own].end for own in self.rows))
        return self._idle(before, row, since, job.place) <= TO_THE_MINUTE

    def _idle(self, first: int, last: int, since: float, place: str) -> float:
        origin = self.jobs[first].place if first else self.worker.start
        between = [stop for stop in self.stops[first:last] if stop.end > since]
        spare = spare_minutes(self.facts, self.worker, between, since, self.stops[last].start)
        return spare - (self.facts.leg(self.worker, origin, place) or (0.0,))[0]

    def _goes_home(self) -> bool:
        if self.worker.end is None or self.stops[-1].start <= self.now:
            return True
        return self._idle(self.last, len(self.stops) - 1, self.over_at, self.worker.end) <= TO_THE_MINUTE

    def had_to_leave(self) -> bool:
        """Whether the route leaves no sooner than its first job's actual start demands."""
        first = next(iter(self.jobs), None)
        if first not in self.actual or first is None:
            return False
        return self._idle(0, first, self.stops[0].end, self.jobs[first].place) <= TO_THE_MINUTE

    def next_on_the_road(self) -> int | None:
        """The row of the job to which the worker is driving at `now`."""
        row = next((row for row in self.jobs if row > self.last), None)
        if row is None or self.stops[self.last].end >= self.now:
            return None
        return row if self._idle(self.last, row, self.now, self.jobs[row].place) < 0 else None

    def forgives(self, rule: str, row: int | None, size: float | None) -> bool:
        """Whether this is not worth telling, or is told as a clash between two jobs."""
        if rule == "duration":
            return row in self.actual
        if rule not in ("order", "travel") or row is None or size is None:
            return False
        before, after = self._around(row)
        if rule == "order" and "night" in (self.stops[row - 1].kind, self.stops[row].kind):
            return before in self.bound or after in self.bound
        if before in self.actual and after in self.actual:
            first, second = self.stops[before], self.stops[after]
            if first.start <= second.start < first.end:
                return True
        is_past = after in self.rows or after < self.last or (after not in self.jobs and before == self.last)
        return size <= TO_THE_MINUTE and is_past and (before in self.actual or after in self.actual)

    def excuses(self, rule: str, row: int | None, size: float | None, minute: float | None) -> bool:
        """Whether the facts force this. `minute` is when a break's window closes, or an end of the route."""
        if rule in ("order", "travel") and row is not None:
            before, after = self._around(row)
            if after not in self.jobs:
                return self.is_closed and rule == "travel"
            is_next = not before or before in self.bound or after not in self.actual
            return after in self.bound and is_next and (rule == "travel" or not before)
        if rule in _OF_ONE_JOB and row is not None:
            return row in self.bound
        if rule in ("breaks", "periods", "night") and minute is not None:
            if rule != "breaks" and minute == self.stops[0].end and self.had_to_leave():
                return True
            return self.is_closed or (rule == "breaks" and minute < self.over_at)
        if rule in ("max_duration", "max_km", "max_driving", "max_jobs"):
            return self.is_closed
        if rule in ("capacity", "seats") and size is not None:
            least = room(self.worker, self._past_jobs(), self.facts.shipments)
            return any(own.rule == rule and math.isclose(size, own.size or 0) for own in least)
        return False

    def _past_jobs(self) -> list[Job]:
        return [self.jobs[row] for row in self.rows]

    def _around(self, row: int) -> tuple[int, int]:
        """The rows of the jobs, or else of the start and the end, between which the way to this stop lies."""
        rows = itertools.pairwise([0, *self.jobs, len(self.stops) - 1])
        return next(((before, after) for before, after in rows if before < row <= after), (0, 0))

    def times_to_judge(self) -> tuple[float, float] | None:
        """When the route leaves and ends, but for what is forced. None if it lies far from every shift."""
        leaves, arrives = self.stops[0].end, self.stops[-1].start
        known = self.stops[self.actual[0]].start if self.actual else leaves
        if (shift := shift_near(self.worker, known)) is None:
            return None if self.is_closed else (leaves, arrives)
        (begins, ends), limit = span(self.worker.shifts[shift]), with_overtime(self.worker, shift)[1]
        if self.had_to_leave():
            leaves = min(max(leaves, begins), ends)
        return leaves, max(leaves, min(arrives, limit)) if self.is_closed else arrives
