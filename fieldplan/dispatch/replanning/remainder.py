"""What is left to plan, as a problem of its own, and the way back from its routes to whole ones."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from fieldmodel.arrays.build import Commitments
from fieldmodel.checker.assignment import qualifications
from fieldmodel.checker.facts import SLACK, Facts, overhang, shift_of, span
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.errors import warn
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Job, Problem, Worker
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.dispatch.replanning.history import joined
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.underway import Underway, has_left, settle

PIN_WIDTH = 0.001
"""A promised time may have been rounded down by this much."""


class Remainder:
    """`problem` holds the jobs that have not started, and stand-ins for the rest of each worker's time."""

    def __init__(self, whole: Problem, old: Plan, terms: Terms) -> None:
        self.whole, self.terms, self.facts = whole, terms, Facts(whole)
        self.settled = settle(self.facts, old, terms)
        self.real: dict[str, str] = {}
        """A stand-in's id to its worker's."""
        self.underway: dict[str, Underway] = {}
        self.pins: dict[str, tuple[str | None, float | None]] = {}
        """A job's id to the worker and the time it is held to."""
        self._stand_ins: dict[str, list[Worker]] = defaultdict(list)
        self._add_stand_ins()
        self._promised = appointments(old)
        done = {job for each in self.settled for job in each.shortest.jobs}
        released: list[str] = []
        jobs = [self._job(job, released) for job in whole.jobs if job.id not in done]
        if released:
            text = f"the problem no longer allows these pins, so they are released: {', '.join(released)}"
            warn("", text)
        workers = [stand_in for worker in whole.workers for stand_in in self._stand_ins[worker.id]]
        self.problem = whole.model_copy(update={"workers": tuple(workers), "jobs": tuple(jobs)})
        movable = [job.id for job in jobs if terms.move_cost and job.id in self._promised]
        assignees = {job: self._ids(self._promised[job][0]) for job in movable}
        self.commitments = Commitments(
            underway={name: each.cut.crew(self.facts) for name, each in self.underway.items()},
            assignees={job: (ids, terms.move_cost) for job, ids in assignees.items() if ids},
        )
        self.start = Plan(routes=list(self._starting_routes(old)))
        """The rest of the earlier plan, on the stand-ins."""
        self._old = {(route.worker, *route.jobs): route for route in old.routes}

    def _add(self, worker: Worker, changes: dict[str, Any]) -> str:
        own = self._stand_ins[worker.id]
        names = (f"{worker.id} ({number})" for number in itertools.count(len(own) + 1))
        name = (
            next(n for n in names if n not in self.facts.workers and n not in self.real) if own else worker.id
        )
        own.append(worker.model_copy(update=changes | {"id": name}))
        self.real[name] = worker.id
        return name

    def _add_stand_ins(self) -> None:
        used: Counter[tuple[str, int]] = Counter()
        for each in self.settled:
            worker, stops = each.cut.worker, each.shortest.stops
            if each.cut.takes_more:
                self.underway[self._add(each.cut.stand_in(self.facts, worker.id), {})] = each
            if each.cut.takes_more or each.shortest.jobs:
                used[worker.id, shift_of(worker, stops[0].end, each.cut.stops[-1].end)] += 1
        now = self.terms.now or 0.0
        for worker in self.whole.workers:
            by_count = defaultdict(list)
            for row, shift in enumerate(worker.shifts):
                if span(shift)[1] >= now and worker.id not in self.terms.off_duty:
                    by_count[worker.count - used[worker.id, row]].append((max(now, shift[0]), shift[1]))
            for count, shifts in by_count.items():
                if count > 0:
                    self._add(worker, {"count": count, "shifts": tuple(shifts)})

    def _ids(self, *workers: str) -> tuple[str, ...]:
        return tuple(stand_in.id for worker in workers for stand_in in self._stand_ins[worker])

    def _job(self, job: Job, released: list[str]) -> Job:
        changes: dict[str, Any] = {} if job.workers is None else {"workers": self._ids(*job.workers)}
        if job.id in self._promised:
            worker, start = self._promised[job.id]
            to_worker = job.id in self.terms.pin_worker and self._can_keep(job, worker)
            window = self._window_at(job, start) if job.id in self.terms.pin_time else None
            if to_worker:
                changes["workers"] = self._ids(worker)
            if window:
                changes["windows"] = (window,)
            if to_worker or window:
                changes["outsource_cost"] = None
                self.pins[job.id] = worker if to_worker else None, start if window else None
            elif job.outsource_cost is not None and self.terms.move_cost and self._stand_ins[worker]:
                # Outsourcing a job moves it too.
                changes["outsource_cost"] = job.outsource_cost + self.terms.move_cost
            if (job.id in self.terms.pin_worker, job.id in self.terms.pin_time) != (to_worker, bool(window)):
                released.append(job.id)
        return job.model_copy(update=changes) if changes else job

    def _can_keep(self, job: Job, worker: str) -> bool:
        return bool(self._stand_ins[worker]) and not any(qualifications(self.facts.workers[worker], job))

    def _window_at(self, job: Job, start: float) -> tuple[float, float] | None:
        for opens, closes in map(span, job.windows or [(0, None)]):
            if max(opens, self.terms.now or 0) - SLACK <= start <= closes + SLACK:
                return min(max(start, opens), closes), min(max(start, opens) + PIN_WIDTH, closes)
        return None

    def _starting_routes(self, old: Plan) -> Iterator[Route]:
        for name, each in self.underway.items():
            yield Route(worker=name, stops=each.old.stops)
        for route in old.routes:
            fresh = [own for own in self._stand_ins[route.worker] if own.id not in self.underway]
            if fresh and route.stops and not has_left(route, self.terms.now):
                yield Route(worker=min(fresh, key=lambda own: _outside(own, route)).id, stops=route.stops)

    def whole_route(self, stand_in: Worker, shift: int, rest: Route, keep_old: bool = True) -> Route:
        """A stand-in's route as its worker's. It may keep old times that still hold and cost no more."""
        worker, underway = self.facts.workers[self.real[stand_in.id]], self.underway.get(stand_in.id)
        if underway:
            new = joined(self.facts, underway.cut, rest)
        else:
            new = rest.model_copy(update={"worker": worker.id})
        old = self._old.get((worker.id, *new.jobs))
        if old is None or not old.jobs or not keep_old:
            return new
        opens, closes = span(stand_in.shifts[shift])
        holds = old is underway.old if underway else old.stops[0].end >= opens
        before = RouteCheck(self.facts, worker, old)
        if holds and old.stops[-1].start <= closes + SLACK and not before.violations:
            if before.totals.cost <= self.cost(new) + 1e-4:
                return Route(worker=worker.id, crew=before.crew, stops=old.stops)
        return new

    def cost(self, route: Route) -> float:
        """A route without jobs is no part of a plan, and costs nothing."""
        return (
            RouteCheck(self.facts, self.facts.workers[route.worker], route).totals.cost if route.jobs else 0.0
        )

    def all_routes(self, going_on: list[Route]) -> list[Route]:
        """These whole routes and those that take no more jobs, in the order of the workers."""
        over = [each.shortest for each in self.settled if not each.cut.takes_more]
        order = {name: row for row, name in enumerate(self.facts.workers)}
        routes = [route for route in (*over, *going_on) if route.jobs]
        return sorted(routes, key=lambda route: (order[route.worker], route.stops[0].start))


def _outside(worker: Worker, route: Route) -> float:
    overhangs = (overhang(route.stops[0].end, route.stops[-1].start, shift) for shift in worker.shifts)
    return min(overhangs, default=math.inf)
