"""What is left to plan, as a problem of its own."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from fieldmodel.arrays.build import Commitments
from fieldmodel.arrays.firm_vehicles import shift_shares
from fieldmodel.checker.assignment import qualifications
from fieldmodel.checker.facts import SLACK, Facts, overhang, span, with_overtime, work_minutes
from fieldmodel.checker.fairness import weight_of
from fieldmodel.dates import on_dates_of
from fieldmodel.errors import warn
from fieldmodel.limits import MOST_MINUTES
from fieldmodel.plan import Plan, Planned, Route
from fieldmodel.problem import Job, Problem, Worker
from fieldmodel.series import booked
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.dispatch.replanning.history import ROUNDING
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.underway import Underway, has_left, paid_minutes, settle

PIN_WIDTH = 0.001
"""A promised time may have been rounded down by this much."""


class Remainder:
    """`problem` holds the jobs that have not started, and stand-ins for the rest of each worker's time."""

    def __init__(self, whole: Problem, old: Plan, terms: Terms) -> None:
        self.whole, self.terms, self.facts = whole, terms, Facts(whole)
        self.old = old = on_dates_of(whole, old)
        """The earlier plan, with its times counted from this problem's day one."""
        self.settled = settle(self.facts, old, terms)
        self.real: dict[str, str] = {}
        """A stand-in's id to its worker's."""
        self.underway: dict[str, Underway] = {}
        self.pins: dict[str, tuple[str | None, float | None]] = {}
        """A job's id to the worker and the time it is held to."""
        self._stand_ins: dict[str, list[Worker]] = defaultdict(list)
        self._shifts: dict[str, list[int]] = {}
        """A stand-in's id to the shifts of its worker that it has."""
        self._start_by: dict[str, float] = {}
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
            persons={name: real for name, real in self.real.items() if self.facts.workers[real].count == 1},
            shares=self._shares_left(),
            last_places={name: each.cut.last_place(self.facts) for name, each in self.underway.items()},
            start_by=self._start_by,
            worst_late=worst_lateness(self.facts, [each.shortest for each in self.settled]),
        )
        self.start = Plan(routes=list(self._starting_routes(old)))
        """The rest of the earlier plan, on the stand-ins."""

    def standing(self) -> dict[str, Any]:
        """What a plan made from this says of the day, as keyword arguments for `costed_plan`."""
        planned = {each.job: Planned(**vars(each)) for each in booked(self.old)}
        planned |= {each.job: each for each in self.old.planned}
        return {
            "now": self.terms.now,
            "off_duty": [name for name in self.facts.workers if name in self.terms.off_duty],
            "pinned": list(self.pins),
            "planned": [planned.get(job.id) or Planned(job=job.id) for job in self.whole.jobs if job.actual],
        }

    def _add(self, worker: Worker, shifts: list[int], changes: dict[str, Any]) -> str:
        own = self._stand_ins[worker.id]
        names = (f"{worker.id} ({number})" for number in itertools.count(len(own) + 1))
        name = (
            next(n for n in names if n not in self.facts.workers and n not in self.real) if own else worker.id
        )
        own.append(worker.model_copy(update=changes | {"id": name}))
        self.real[name], self._shifts[name] = worker.id, shifts
        return name

    def _add_stand_ins(self) -> None:
        used: Counter[tuple[str, int]] = Counter()
        paid: dict[str, float] = defaultdict(float)
        for each in self.settled:
            cut = each.cut
            if cut.takes_more or each.shortest.jobs:
                used[cut.worker.id, cut.shift()] += 1
                so_far = cut.paid(self.facts) if cut.takes_more else paid_minutes(self.facts, each.shortest)
                paid[cut.worker.id] += so_far
        for each in self.settled:
            if (cut := each.cut).takes_more:
                elsewhere = paid[cut.worker.id] - cut.paid(self.facts)
                stand_in = cut.stand_in(self.facts, cut.worker.id, elsewhere)
                self.underway[self._add(stand_in, [cut.shift()], {})] = each
        now = self.terms.now or 0.0
        for worker in self.whole.workers:
            by_count = defaultdict(list)
            for row, shift in enumerate(worker.shifts):
                if span(shift)[1] >= now and worker.id not in self.terms.off_duty:
                    by_count[worker.count - used[worker.id, row]].append(row)
            for count, rows in by_count.items():
                if count > 0:
                    self._add(
                        worker, rows, {"count": count} | _hours_left(worker, rows, now, paid[worker.id])
                    )

    def _shares_left(self) -> dict[str, list[float]]:
        """By stand-in and shift. A person's first has all that is left of theirs, past shifts included."""
        if (balance := self.whole.balance) is None:
            return {}
        shares, left = shift_shares(self.whole), {}
        for name, rows in self._shifts.items():
            worker = self.facts.workers[self.real[name]]
            own = shares.get(worker.id) or [0.0] * len(worker.shifts)
            left[name] = [0.0 if worker.count == 1 else own[row] for row in rows]
            if worker.count == 1 and name == worker.id:
                left[name][0] = sum(own)
        going_on = {id(each): name for name, each in self.underway.items()}
        for each in self.settled:
            worker = each.cut.worker
            if (debtor := worker.id if worker.count == 1 else going_on.get(id(each))) in left:
                left[debtor][0] -= sum(weight_of(job, balance.by) for job in each.cut.jobs(self.facts))
        return left

    def _ids(self, *workers: str) -> tuple[str, ...]:
        return tuple(stand_in.id for worker in workers for stand_in in self._stand_ins[worker])

    def _job(self, job: Job, released: list[str]) -> Job:
        changes: dict[str, Any] = {} if job.workers is None else {"workers": self._ids(*job.workers)}
        for key, own in (("setups", job.setups), ("durations", job.durations)):
            if own:
                changes[key] = {name: minutes for real, minutes in own.items() for name in self._ids(real)}
        if job.preferred_workers:  # with none of them left, everybody else still has the price
            changes["preferred_workers"] = self._ids(*job.preferred_workers) or job.preferred_workers
        if job.id in self._promised:
            worker, start = self._promised[job.id]
            to_worker = job.id in self.terms.pin_worker and self._can_keep(job, worker)
            window = self._window_at(job, worker, start) if job.id in self.terms.pin_time else None
            if to_worker:
                changes["workers"] = self._ids(worker)
            if window:
                changes["windows"] = (window,)
                if job.finish_in_window and job.windows:
                    self._start_by[job.id] = window[0] + PIN_WIDTH
                else:
                    changes["finish_in_window"] = False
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

    def _window_at(self, job: Job, worker: str, start: float) -> tuple[float, float] | None:
        """It is one instant, unless the job must also finish within it."""
        finishes = job.finish_in_window and job.windows
        windows = [span(window) for window in job.windows or [(0, None)]]
        for opens, closes in sorted(windows, key=lambda window: -window[1]) if finishes else windows:
            if max(opens, self.terms.now or 0) - SLACK <= start <= closes + SLACK:
                begins = min(max(start, opens), closes)
                if not finishes:
                    return begins, min(begins + PIN_WIDTH, closes)
                own = self.facts.workers.get(worker)
                if own is None or start + work_minutes(own, job, job.place) <= closes + SLACK:
                    return begins, min(closes + PIN_WIDTH / 2, MOST_MINUTES)
        return None

    def _starting_routes(self, old: Plan) -> Iterator[Route]:
        for name, each in self.underway.items():
            yield Route(worker=name, stops=each.old.stops)
        for route in old.routes:
            fresh = [own for own in self._stand_ins[route.worker] if own.id not in self.underway]
            if fresh and route.stops and not has_left(route, self.terms.now):
                yield Route(worker=min(fresh, key=lambda own: _outside(own, route)).id, stops=route.stops)


def worst_lateness(facts: Facts, routes: list[Route]) -> float:
    visits = (stop for route in routes for stop in route.stops if stop.kind == "job" and stop.job)
    dues = ((stop.start, facts.jobs[str(stop.job)].due) for stop in visits)
    return max([0.0, *(start - due for start, due in dues if due is not None)])


def _hours_left(worker: Worker, rows: list[int], now: float, paid: float) -> dict[str, Any]:
    """For a stand-in who has not left, with these of the worker's shifts."""
    shifts = [worker.shifts[row] for row in rows]
    left: dict[str, Any] = {"shifts": tuple((max(now, begins), ends) for begins, ends in shifts)}
    if worker.overtime and (ends := shifts[-1][1]) is not None:
        # The next shift, at which overtime ends, may be another stand-in's.
        left["overtime"] = with_overtime(worker, rows[-1])[1] - ends
    if worker.max_total_duration is not None:
        left["max_total_duration"] = worker.max_total_duration - paid + ROUNDING
    return left


def _outside(worker: Worker, route: Route) -> float:
    overhangs = (overhang(route.stops[0].end, route.stops[-1].start, shift) for shift in worker.shifts)
    return min(overhangs, default=math.inf)
