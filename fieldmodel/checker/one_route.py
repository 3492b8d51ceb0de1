"""The rules of one route, and its cost."""

import bisect
import itertools
import math

from fieldmodel.checker.assignment import crew_of, preference_cost, qualifications, room
from fieldmodel.checker.facts import (
    SLACK,
    Facts,
    absences_of,
    breaks_of,
    overhang,
    shift_of,
    span,
    work_minutes,
)
from fieldmodel.checker.past import Past
from fieldmodel.checker.verdict import RouteTotals, Violation, clock, figure
from fieldmodel.costs import Costs
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Break, Job, Worker


def is_required(rest: Break, leaves: float, arrives: float) -> bool:
    opens, closes = span(rest.window)
    return leaves < opens + rest.duration - SLACK and arrives > closes + SLACK


def is_break(rest: Break, stop: Stop) -> bool:
    """Whether the stop counts as this break."""
    return stop.kind == "break" and _break_shortfall(rest, stop) <= SLACK


def _break_shortfall(rest: Break, stop: Stop) -> float:
    return max(overhang(stop.start, stop.start, rest.window), rest.duration - (stop.end - stop.start))


def _name(stop: Stop) -> str:
    return stop.job if stop.kind == "job" and stop.job is not None else f"the {stop.kind}"


class RouteCheck:
    """Judges a route as it is built: read `violations`, what the facts have `forced`, and `totals`."""

    def __init__(self, facts: Facts, worker: Worker, route: Route) -> None:
        self.facts, self.worker, self.stops = facts, worker, route.stops
        self.violations: list[Violation] = []
        self.forced: list[Violation] = []
        self.past: Past | None = None
        self.timed = self._has_shape()
        if self.timed and (
            facts.last_actual or facts.worked or (facts.problem.links and facts.now is not None)
        ):
            self.past = Past(facts, worker, route.stops)
        self.visits = [
            (stop, facts.jobs[stop.job])
            for stop in route.stops
            if stop.kind == "job" and stop.job in facts.jobs
        ]
        jobs = [job for _, job in self.visits]
        last_places = [worker.start, *(job.place for job in jobs)]
        self.works = [work_minutes(worker, *pair) for pair in zip(jobs, last_places, strict=False)]
        self.absences = absences_of(worker)
        self.crew = crew_of(jobs)
        for stop, job in self.visits:
            for fault in qualifications(worker, job):
                self._note(fault, stop)
        for fault in room(worker, jobs, facts.shipments):
            self._note(fault)
        if "crew" in route.model_fields_set and route.crew != self.crew:
            text = f"has a crew of {route.crew}, but the jobs need {self.crew}"
            self._broken("crew", text, size=abs(route.crew - self.crew))
        zeros = (0.0,) * len(self.stops)
        self.totals = RouteTotals(worker.id, len(jobs), self.crew, drives=zeros, late=zeros)
        if self.timed:
            self.leaves, self.arrives = self.stops[0].end, self.stops[-1].start
            self._check_order()
            self._check_ends()
            for (stop, job), work in zip(self.visits, self.works, strict=True):
                self._check_visit(stop, job, work)
            self._check_absences()
            self._check_breaks()
            self._check_nights()
            self.totals = self._add_up(*self._check_drives())

    def _note(self, fault: Violation, stop: Stop | None = None, minute: float | None = None) -> None:
        if self.past is None or not self.past.counts:
            self.violations.append(fault)
            return
        row = next((row for row, own in enumerate(self.stops) if own is stop), None)
        if not self.past.forgives(fault.rule, row, fault.size):
            is_forced = self.past.excuses(fault.rule, row, fault.size, minute)
            (self.forced if is_forced else self.violations).append(fault)

    def _broken(
        self,
        rule: str,
        text: str,
        stop: Stop | None = None,
        size: float | None = None,
        minute: float | None = None,
    ) -> None:
        job = stop.job if stop is not None and stop.kind == "job" else None
        self._note(Violation(rule, f"{self.worker.id} {text}.", self.worker.id, job, size), stop, minute)

    def _has_shape(self) -> bool:
        """Whether the stops are sound enough for their times to be judged."""
        kinds = [stop.kind for stop in self.stops]
        if kinds[:1] != ["start"] or kinds[-1:] != ["end"] or {"start", "end"} & set(kinds[1:-1]):
            self._broken("stops", "needs one start as the first stop, and one end as the last")
            return False
        unreadable = [stop for stop in self.stops if not (abs(stop.start) < 1e18 and abs(stop.end) < 1e18)]
        for stop in unreadable:
            self._broken("stops", f"has no usable time for {_name(stop)}", stop)
        return not unreadable

    def _check_order(self) -> None:
        for stop in self.stops:
            if (size := stop.start - stop.end) > SLACK:
                self._broken("order", f"ends {_name(stop)} {figure(size)} min before it begins", stop, size)
        for last, stop in itertools.pairwise(self.stops):
            if (size := last.end - stop.start) > SLACK:
                text = f"is at {_name(stop)} {figure(size)} min before {_name(last)} is over"
                self._broken("order", text, stop, size)

    def _check_ends(self) -> None:
        first, last = self.stops[0], self.stops[-1]
        self._check_place(first, self.worker.start)
        self._check_place(last, self._end_place())
        if self.worker.end is None and self.visits:
            if (size := self.arrives - self.visits[-1][0].end) > SLACK:
                text = f"has an open route, which must end with its last job, not {figure(size)} min later"
                self._broken("stops", text, size=size)
        for verb, minute in (("leaves", self.leaves), ("ends", self.arrives)):
            if (size := self.facts.outside_one_period(minute, minute)) > SLACK:
                text = f"{verb} at {clock(minute)}, outside the working periods"
                self._broken("periods", text, size=size, minute=minute)

    def _end_place(self) -> str:
        if self.worker.end is not None:
            return self.worker.end
        return self.visits[-1][1].place if self.visits else self.worker.start

    def _check_place(self, stop: Stop, place: str) -> None:
        if stop.place not in (None, place):
            self._broken("place", f"has {_name(stop)} at {stop.place}, but it is at {place}", stop)

    def _check_visit(self, stop: Stop, job: Job, work: float) -> None:
        self._check_place(stop, job.place)
        given = stop.end - stop.start
        if abs(given - work) > SLACK:
            text = f"is given {figure(given)} min for {job.id}, which takes {figure(work)}"
            self._broken("duration", text, stop, abs(given - work))
        if job.windows:
            size, opens = min((overhang(stop.start, stop.start, own), own[0]) for own in job.windows)
            if size > SLACK:
                side = "before its window opens" if stop.start < opens else "after its window closes"
                text = f"starts {job.id} at {clock(stop.start)}, {figure(size)} min {side}"
                self._broken("windows", text, stop, size)
            elif job.finish_in_window:
                begun_in = (own for own in job.windows if overhang(stop.start, stop.start, own) <= SLACK)
                if (size := min(overhang(stop.start, stop.end, own) for own in begun_in)) > SLACK:
                    text = f"ends {job.id} at {clock(stop.end)}, {figure(size)} min after its window closes"
                    self._broken("finish_in_window", text, stop, size)
        self._check_period(stop)

    def _check_absences(self) -> None:
        for stop in self.stops if self.absences else ():
            if stop.kind in ("job", "break"):
                if (size := self.facts.absent_minutes(self.absences, stop.start, stop.end)) > SLACK:
                    text = f"is absent for {figure(size)} min of {_name(stop)} at {clock(stop.start)}"
                    self._broken("absences", text, stop, size)
                elif (size := self._still_absent(stop.start)) > SLACK:
                    text = f"is absent at {clock(stop.start)}, the time of {_name(stop)}"
                    self._broken("absences", text, stop, size if size < math.inf else None)

    def _still_absent(self, minute: float) -> float:
        """The working minutes left of an absence that is under way. It catches a stop that takes no time."""
        worked = self.facts.working_minutes
        left = (worked(minute, end) for start, end in self.absences if worked(start, minute) > SLACK)
        return max(left, default=0.0)

    def _check_period(self, stop: Stop) -> None:
        if (size := self.facts.outside_one_period(stop.start, stop.end)) > SLACK:
            text = f"has {_name(stop)} at {clock(stop.start)} stick out of its period by {figure(size)} min"
            self._broken("periods", text, stop, size)

    def _check_breaks(self) -> None:
        unclaimed = [stop for stop in self.stops if stop.kind == "break"]
        for stop in unclaimed:
            self._check_period(stop)
        skipped = []
        for rest in breaks_of(self.worker):
            if is_required(rest, self.leaves, self.arrives):
                taken = next((row for row, stop in enumerate(unclaimed) if is_break(rest, stop)), None)
                if taken is None:
                    skipped.append(rest)
                else:
                    del unclaimed[taken]
        for rest in skipped:
            opens, closes = span(rest.window)
            size = min((_break_shortfall(rest, stop) for stop in unclaimed), default=rest.duration)
            text = (
                f"owes a break of {figure(rest.duration)} min that starts {clock(opens)} to {clock(closes)}"
            )
            self._broken("breaks", f"{text}, and does not take it", size=size, minute=closes)

    def _check_nights(self) -> None:
        nights = self.facts.nights
        listed = set()
        for stop in self.stops:
            if stop.kind == "night":
                row = bisect.bisect_left(nights, (stop.start - SLACK, -math.inf))
                while row in listed:
                    row += 1
                if row < len(nights) and math.dist(nights[row], (stop.start, stop.end)) <= SLACK:
                    listed.add(row)
                else:
                    text = f"has a night from {clock(stop.start)} to {clock(stop.end)}"
                    self._broken("night", f"{text}, which is not a gap between two periods")
        for row in range(max(0, self.facts.period_at(self.leaves) - 1), self.facts.period_at(self.arrives)):
            evening, morning = nights[row]
            # A route may begin or end just where two periods touch, without spanning the night.
            if row not in listed and self.leaves < morning - SLACK and self.arrives > evening + SLACK:
                text = f"is out when the period ends at {clock(evening)}, but lists no night"
                within = (end for end in (self.leaves, self.arrives) if evening < end < morning)
                self._broken("night", text, minute=next(within, None))

    def _place(self, stop: Stop) -> str | None:
        """Where the worker must be at this stop; None if it may be anywhere."""
        if stop.kind == "end":
            return self._end_place()
        if stop.kind == "job" and stop.job in self.facts.jobs:
            return self.facts.jobs[stop.job].place
        if stop.kind == "night" and self.facts.problem.overnight == "places":
            if stop.place in self.facts.places:
                return stop.place
            self._broken("night", f"spends the night from {clock(stop.start)} at no listed place")
        return stop.place if stop.kind == "job" and stop.place in self.facts.places else None

    def _check_drives(self) -> tuple[list[float], float]:
        """The minutes driven to each stop, and the kilometres in all."""
        drives, total_km = [0.0] * len(self.stops), 0.0
        here, free, pieces, left = self.worker.start, 0.0, 0, None
        for row, (last, stop) in enumerate(itertools.pairwise(self.stops), start=1):
            since, until = last.end, stop.start
            if self.past and (row - 1 in self.past.actual or last.kind == "night"):
                # A job may really have run into the night, or through it.
                since = max(own.end for own in self.stops[:row])
                until = max(since, until) if stop.kind == "night" else until
            free += self.facts.working_minutes(since, until)
            if self.absences:
                free -= self.facts.absent_minutes(self.absences, since, until)
            pieces += 1
            there = self._place(stop)
            if there is None:
                continue
            leg = self.facts.leg(self.worker, here, there)
            if leg is None:
                self._broken("travel", f"drives from {here} to {there}, where there is no road", stop)
            else:
                drives[row], total_km = leg[0], total_km + leg[1]
                if (size := leg[0] - max(0.0, free)) > SLACK * pieces:
                    text = f"is {figure(size)} min short of the {figure(leg[0])} min from {here} to {there}"
                    before = self.facts.jobs.get(left or "")
                    after = f" after {left}" if before and before.actual else ""
                    self._broken(
                        "travel", f"{text}, for {_name(stop)} at {clock(stop.start)}{after}", stop, size
                    )
            here, free, pieces, left = there, 0.0, 0, stop.job
        return drives, total_km

    def _add_up(self, drives: list[float], km: float) -> RouteTotals:
        worker = self.worker
        paid = max(0.0, self.facts.working_minutes(self.leaves, self.arrives))
        if worker.max_duration is not None and (size := paid - worker.max_duration) > SLACK:
            text = f"is paid for {figure(paid)} min, which is {figure(size)} over the limit"
            self._broken("max_duration", text, size=size)
        driving = sum(drives)
        self._check_caps(km, driving)
        pairs = zip(self.visits, self.works, strict=True)
        work = sum(stop.end - stop.start if job.actual else minutes for (stop, job), minutes in pairs)
        late = tuple(self._minutes_late(stop) for stop in self.stops)
        overtime = self._overtime()
        breaks = sum(stop.end - stop.start for stop in self.stops if stop.kind == "break")
        costs = Costs(
            fixed=worker.fixed_cost,
            wages=worker.cost_per_hour * paid / 60,
            driving=worker.cost_per_driving_hour * driving / 60,
            distance=worker.cost_per_km * km,
            crew=worker.cost_per_crew * self.crew,
            lateness=sum(job.late_cost_per_hour * self._minutes_late(stop) for stop, job in self.visits) / 60,
            overtime=worker.overtime_cost_per_hour * overtime / 60,
            preferences=sum(preference_cost(worker, job) for _, job in self.visits),
            nights=worker.night_cost * sum(stop.kind == "night" for stop in self.stops),
        )
        waiting = max(0.0, paid - driving - work - breaks)
        minutes = driving, work, breaks, waiting, paid
        return RouteTotals(
            worker.id, len(self.visits), self.crew, km, *minutes, costs, tuple(drives), late, overtime
        )

    def _check_caps(self, km: float, driving: float) -> None:
        worker = self.worker
        for rule, cap, amount, text in (
            ("max_km", worker.max_km, km, "drives {} km"),
            ("max_driving", worker.max_driving, driving, "drives for {} min"),
            ("max_jobs", worker.max_jobs, len(self.visits), "has {} jobs on one route"),
        ):
            if cap is not None and (size := amount - cap) > SLACK:
                self._broken(
                    rule, f"{text.format(figure(amount))}, which is {figure(size)} over the limit", size=size
                )

    def _minutes_late(self, stop: Stop) -> float:
        job = self.facts.jobs.get(stop.job or "") if stop.kind == "job" else None
        return 0.0 if job is None or job.due is None else max(0.0, stop.start - job.due)

    def _overtime(self) -> float:
        if not self.worker.overtime:
            return 0.0
        ends = span(self.worker.shifts[shift_of(self.worker, self.leaves, self.arrives)])[1]
        return (
            self.facts.working_minutes(max(ends, self.leaves), self.arrives) if self.arrives > ends else 0.0
        )
