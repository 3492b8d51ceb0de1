"""What is left to plan, as a problem of its own."""

import math
from collections.abc import Collection, Iterator
from typing import Any

from fieldmodel.arrays.build import Commitments
from fieldmodel.checker.assignment import named
from fieldmodel.checker.facts import Facts, overhang
from fieldmodel.checker.links import check_link, visits_of
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.promises import keeps
from fieldmodel.checker.whole_plan import judge_hours
from fieldmodel.dates import on_dates_of
from fieldmodel.plan import Plan, Planned, Route
from fieldmodel.problem import Job, Problem, Worker
from fieldplan.dispatch.replanning import notices, ways
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.dispatch.replanning.history import from_the_start
from fieldplan.dispatch.replanning.holds import Claim, Ease, Hold
from fieldplan.dispatch.replanning.rolling import rolled
from fieldplan.dispatch.replanning.stand_ins import StandIns
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.underway import Memory, Underway, has_left, settle


class Remainder:
    """`problem` holds the jobs that have not started, and stand-ins for the rest of each worker's time.

    It has no `actual` and no `promised`. Those, the pins, and the links to jobs that have started
    have become windows, lists of workers and loads.
    """

    def __init__(self, whole: Problem, old: Plan, terms: Terms, afresh: bool = False) -> None:
        """`afresh` tries again for the promises and links that the earlier plan has had to give up."""
        self.whole, self.terms = whole, terms
        self.old = old = on_dates_of(whole, old)
        """The earlier plan, with its times counted from this problem's day one."""
        self.facts = Facts(whole, terms.now)
        self.rolled = rolled(self.facts, old, terms.now)
        if self.rolled.worked:
            self.facts = Facts(whole, terms.now, self.rolled.worked)
        self.booked = appointments(old)
        """Each job's worker and start in the earlier plan."""
        self._afresh, self._eased, self._pressed = afresh, dict[str, Ease](), set[str]()
        gone = set(map(id, self.rolled.gone))
        self._routes = [route for route in old.routes if id(route) not in gone]
        self._memory: Memory = {}
        self._settle()
        if not afresh and self.facts.shipments:
            self._pressed = {job for each in self.settled for job in self._put_down_in_breach(each)}
            if self._pressed:
                self._settle()
        self._build()
        notices.warn_of_lost_work(self.facts, self._routes)
        notices.warn_of_released_pins(self._released)

    def standing(self) -> dict[str, Any]:
        """What a plan made from this says of the day, as keyword arguments for `costed_plan`."""
        known = {each.job: each for each in self.old.planned}
        visits = visits_of(self.old.routes) if self.facts.last_actual else {}

        def planned(job: str) -> Planned:
            if (visit := visits.get(job)) is None:
                return Planned(job=job)
            return Planned(job=job, worker=visit.worker, start=visit.stop.start, end=visit.stop.end)

        return {
            "now": self.terms.now,
            "off_duty": [name for name in self.facts.workers if name in self.terms.off_duty],
            "pinned": list(self.pins),
            "worked": self.rolled.worked,
            "planned": [known.get(job.id) or planned(job.id) for job in self.whole.jobs if job.actual],
        }

    def ease(self, lost: Collection[str]) -> bool:
        """Loosen the terms of these jobs, which found no place. False if there is nothing to loosen."""
        holds = {job: self.holds[job] for job in lost if job in self.holds}
        eased = {job: Ease(self._eased.get(job, Ease.KEPT) + 1) for job, own in holds.items() if own.can_ease}
        pressed = {job for job, own in holds.items() if own.claim == Claim.ON_BOARD and not own.can_ease}
        self._eased |= eased
        if pressed := pressed - self._pressed:
            self._pressed |= pressed
            self._settle()
        if eased or pressed:
            self._build()
        return bool(eased or pressed)

    def _settle(self) -> None:
        now = -math.inf if self.terms.now is None else self.terms.now
        denied = (job for job in self.terms.not_done if job in self.booked and self.booked[job][1] <= now)
        self.not_done = {*denied, *self.rolled.carried_over}
        """Jobs that have not started, although the earlier plan says so."""
        self.settled = settle(
            self.facts, self._routes, self.terms, self.not_done, self._pressed, self._memory
        )

    def _put_down_in_breach(self, each: Underway) -> set[str]:
        """The jobs at which the earlier plan puts down what is on board, and has to break a rule for it."""
        facts, worker = self.facts, each.cut.worker
        if not (loads := ways.aboard(facts, each.cut.stops)):
            return set()
        checked, visits = RouteCheck(facts, worker, each.old), visits_of([each.old])
        bound = {checked.past.jobs[row].id for row in checked.past.bound} if checked.past else set()
        if not (owed := {link.second for link in loads}) <= bound:
            return set()
        faults = [fault for fault in checked.forced if fault.job is None or fault.job in owed]
        faults += (fault for fault, _ in judge_hours(facts, worker, [checked]))
        faults += (
            own for link in loads for own in check_link(facts, link, visits[link.first], visits[link.second])
        )
        return owed if faults else set()

    def _build(self) -> None:
        facts, staff = self.facts, StandIns(self.facts, self.settled, self.terms)
        self.real, self.underway = staff.real, staff.underway
        """A stand-in's id to its worker's, and to its route so far."""
        self.shifts, self.out_of_hours = staff.shifts, staff.out_of_hours
        self._ids = {name: tuple(own.id for own in stand_ins) for name, stand_ins in staff.of.items()}
        self.pins: dict[str, tuple[str | None, float | None]] = {}
        """A job's id to the worker and the time it is pinned to."""
        self.holds: dict[str, Hold] = {}
        """By id, for the jobs that are promised, pinned, or linked to one that has started."""
        self._released: list[str] = []
        self._start_by: dict[str, float] = {}
        done = {job for each in self.settled for job in each.shortest.jobs}
        self._tie(done)
        workers = tuple(own for stand_ins in staff.of.values() for own in stand_ins)
        limits = (own.capacity for own in workers if own.id in self.underway and own.capacity is not None)
        counts_twice = facts.has_cargo and any(limits)
        jobs = tuple(self._job(job, counts_twice) for job in self.whole.jobs if job.id not in done)
        links = tuple(own for own in self.whole.links if own.first not in done and own.second not in done)
        self.problem = self.whole.model_copy(update={"workers": workers, "jobs": jobs, "links": links})
        movable = [job.id for job in jobs if self.terms.move_cost and job.id in self.booked]
        assignees = {job: self._ids.get(self.booked[job][0]) for job in movable}
        self.commitments = Commitments(
            underway={name: each.cut.crew(facts) for name, each in self.underway.items()},
            assignees={job: (ids, self.terms.move_cost) for job, ids in assignees.items() if ids},
            persons={name: real for name, real in self.real.items() if facts.workers[real].count == 1},
            pooled={name for name, real in self.real.items() if facts.workers[real].count > 1},
            shares=staff.shares_left(),
            last_places={name: each.cut.last_place(facts) for name, each in self.underway.items()},
            start_by=self._start_by,
            worst_late=worst_lateness(facts, [each.shortest for each in self.settled]),
        )
        self.start = Plan(routes=list(self._starting_routes(staff)))
        """The rest of the earlier plan, on the stand-ins."""

    def _hold(self, job: str) -> Hold:
        if job not in self.holds:
            self.holds[job] = Hold(self.facts, self.facts.jobs[job], self._ids)
        return self.holds[job]

    def _tie(self, done: set[str]) -> None:
        """Turn each link between a job that stays and one that is still to do into terms for the latter."""
        links = [link for link in self.whole.links if (link.first in done) != (link.second in done)]
        visits = visits_of([each.shortest for each in self.settled]) if links else {}
        going_on = {id(each): name for name, each in self.underway.items()}
        for link in links:
            job, other = (link.second, link.first) if link.first in done else (link.first, link.second)
            visit = visits[other]
            route = going_on.get(id(self.settled[visit.route]))
            own = self._ids[visit.worker] if self.facts.workers[visit.worker].count <= 1 else (route or "",)
            is_eased = not self._afresh or job in self._eased
            self._hold(job).tie(link, visit.stop, visit.worker, tuple(filter(None, own)), route, is_eased)

    def _pin(self, job: str) -> None:
        (worker, start), asked = self.booked[job], (job in self.terms.pin_worker, job in self.terms.pin_time)
        hold = self._hold(job)
        to_worker, to_time = asked[0] and hold.pin_worker(worker), asked[1] and hold.pin_time(worker, start)
        if to_worker or to_time:
            self.pins[job] = worker if to_worker else None, start if to_time else None
        if asked != (to_worker, to_time):
            self._released.append(job)

    def _job(self, job: Job, counts_twice: bool) -> Job:
        name, booked, terms = job.id, self.booked.get(job.id), self.terms
        changes: dict[str, Any] = {}
        if booked and (name in terms.pin_worker or name in terms.pin_time):
            self._pin(name)
        if job.promised:
            given_up = not self._afresh and booked and not keeps(job.promised, *booked)
            self._hold(name).promise(
                job.promised, Ease.FREE if given_up else self._eased.get(name, Ease.KEPT)
            )
            changes["promised"] = None
        if name in self.holds:
            job, start_by = self.holds[name].held()
            self._start_by |= {} if start_by is None else {name: start_by}
        elif job.workers is not None:
            changes["workers"] = self._stand_ins(job.workers)
        for key, own in (("setups", job.setups), ("durations", job.durations)):
            if own:
                changes[key] = {each: minutes for real, minutes in own.items() for each in self._ids[real]}
        if job.preferred_workers:  # with none of them left, everybody else still has the price
            changes["preferred_workers"] = self._stand_ins(job.preferred_workers) or job.preferred_workers
        if booked and job.outsource_cost is not None and terms.move_cost and self._ids.get(booked[0]):
            changes["outsource_cost"] = job.outsource_cost + terms.move_cost  # outsourcing a job moves it too
        if counts_twice and job.load:
            loaded = named(self.facts.jobs[name].load)
            changes["load"] = {**named(job.load), **{from_the_start(key): loaded[key] for key in loaded}}
        return job.model_copy(update=changes) if changes else job

    def _stand_ins(self, workers: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for worker in workers for name in self._ids[worker])

    def _starting_routes(self, staff: StandIns) -> Iterator[Route]:
        for name, each in self.underway.items():
            if each.planned is not None:
                yield Route(worker=name, stops=each.planned.stops)
        begun = {id(each.planned) for each in self.settled}
        others = (route for route in self.old.routes if route.stops and id(route) not in begun)
        # Routes that were to have left, and did not, get the shifts that the others leave.
        for route in sorted(others, key=lambda route: has_left(route, self.terms.now or 0.0)):
            if fresh := [own for own in staff.of.get(route.worker, ()) if own.id not in self.underway]:
                yield Route(worker=min(fresh, key=lambda own: _outside(own, route)).id, stops=route.stops)


def worst_lateness(facts: Facts, routes: list[Route]) -> float:
    visits = (stop for route in routes for stop in route.stops if stop.kind == "job" and stop.job)
    dues = ((stop.start, facts.jobs[str(stop.job)].due) for stop in visits)
    return max([0.0, *(start - due for start, due in dues if due is not None)])


def _outside(worker: Worker, route: Route) -> float:
    overhangs = (overhang(route.stops[0].end, route.stops[-1].start, shift) for shift in worker.shifts)
    return min(overhangs, default=math.inf)
