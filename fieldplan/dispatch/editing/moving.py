"""Moving one job to another worker or time, while the routes that it does not touch stay as they are."""

import bisect
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.arrays.clock import WorkingClock
from fieldmodel.checker import Verdict
from fieldmodel.checker.facts import overhang
from fieldmodel.checker.verdict import clock
from fieldmodel.engine import Sequences
from fieldmodel.errors import InputError
from fieldmodel.insertion.linked.plan import as_served
from fieldmodel.problem import Job, Problem
from fieldmodel.series import continue_series
from fieldmodel.timing.pins import Pins, pinned_apart
from fieldmodel.wording import did_you_mean, shown
from fieldplan.dispatch.editing.forcing import forced_route
from fieldplan.dispatch.replanning.changes import appointments, list_changes
from fieldplan.dispatch.replanning.remainder import Remainder
from fieldplan.dispatch.replanning.terms import Moment, read_terms
from fieldplan.dispatch.replanning.updates import for_replanning
from fieldplan.dispatch.replanning.whole_day import WholeDay
from fieldplan.outputs.sheets.days import people_at_work
from fieldplan.plans.checking import costed_plan
from fieldplan.plans.plan import Plan
from fieldplan.plans.retiming_links import with_gaps_kept
from fieldplan.plans.sequences import accepted_sequences, fitted
from fieldplan.wording import listing

NEAR_MINUTES = (0, 5, -5, 10, -10, 15, -15)
LATER_MINUTES = range(20, 240, 5)
"""A job that cannot start near the time asked for may wait so long for the one before it."""
MOST_TRIED = 3
"""Of the places that suit the route by itself, so many are put before the checker."""
BY_HAND = "The dispatcher has taken it off its route."
Judged = tuple[Plan, Verdict]


@dataclass(frozen=True)
class Move:
    """The plan after a move, which breaks rules unless the verdict is `ok`."""

    plan: Plan
    verdict: Verdict
    extra_cost: float


def require_known(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise InputError(f"there is no {kind} {shown(name)}{did_you_mean(name, known)}")


class Mover:
    """It works out once where everybody stands, so that each move is quick. It is not for several threads."""

    def __init__(self, problem: Problem, plan: model.Plan, now: Moment | None = None) -> None:
        # To give a job to somebody who has finished is to recall them.
        terms = read_terms(problem, plan, plan.now if now is None else now, recall=True)
        self.problem, self.old, terms = for_replanning(problem, plan, terms)
        self.rest = rest = Remainder(self.problem, self.old, terms)
        self.day, self.rows = (
            WholeDay(rest, self.old),
            {job.id: row for row, job in enumerate(rest.problem.jobs)},
        )
        # A worker who may do none of the jobs would get no vehicle, and a move to them no verdict.
        spare = [
            Job(id="spare", place=own.id).model_copy(update={"id": ""}) for own in self.problem.places[:1]
        ]
        rest.problem = rest.problem.model_copy(update={"jobs": (*rest.problem.jobs, *spare)})
        self.arrays = build_arrays(rest.problem, rest.commitments, tabulate=False)
        planned = {name: row for name, row in self.rows.items() if name in rest.booked}
        own = as_served(self.arrays, list(planned.values()))
        routes = {vehicle: jobs for _, vehicle, jobs in fitted(rest.problem, own, rest.start.routes)}
        self.sequences = accepted_sequences(own, routes, "move")
        self._drivers = {job: vehicle for vehicle, jobs in self.sequences.items() for job in jobs}
        if lost := [name for name, row in planned.items() if row not in self._drivers]:
            raise InputError(f"the plan no longer has room for {listing(lost)}: replan it first")
        self.plan, self.verdict = self._caught_up(own)
        """The plan as it stands, with its times brought up to the facts where those have overtaken it."""
        self._booked = appointments(self.plan)

    def _caught_up(self, arrays: Arrays) -> Judged:
        plan, verdict = self._costed(self.old.routes)
        if not verdict.ok and (held := timing.settled(arrays, self.sequences)) is not None:
            plan, verdict = self._costed(self.day.routes(held, self._timed(held, self.sequences)))
        if not verdict.ok:
            raise InputError(f"the plan breaks a rule, so replan it first: {verdict.violations[0]}")
        return self._as_next(plan), verdict

    def move(self, job: str, worker: str | None, time: float | None = None, copy: int | None = None) -> Move:
        """With no `worker` the job is left out, and with no `time` it gets the worker's cheapest.

        `copy` numbers one of the workers that a `count` stands for, as the day sheets do.
        """
        self._require_movable(job, worker, time)
        plan, verdict = self._best(job, worker, time, copy)
        return Move(self._as_next(plan), verdict, plan.cost - self.plan.cost)

    def warm_up(self) -> None:
        """Load the code that moves need, which for a linked job is the most."""
        linked = (link.first for link in self.rest.problem.links if link.first in self._booked)
        if job := next(linked, None) or next((name for name in self.rows if name in self._booked), None):
            self._best(job, *self._booked[job], None)

    def _best(self, job: str, worker: str | None, time: float | None, copy: int | None) -> Judged:
        group = self._going_along(job, is_left_out=worker is None)
        givers = {self._drivers[own] for own in group if own in self._drivers}
        without = {
            vehicle: [own for own in self.sequences[vehicle] if own not in group] for vehicle in givers
        }
        if worker is None:
            return self._judged(group, without, self.arrays)
        vehicles, first = self._vehicles_of(worker, copy, time), None
        left = {vehicle: without.get(vehicle, self.sequences.get(vehicle, [])) for vehicle in vehicles}
        places = self._cheapest(group, left) if time is None else self._near(group, left, time)
        for _, (vehicle, jobs, arrays) in zip(range(MOST_TRIED), places, strict=False):
            judged = self._judged(group, without | {vehicle: jobs}, arrays)
            if judged[1].ok:
                return judged
            first = first or judged
        return first or self._forced(group, without, left, time)

    def _require_movable(self, job: str, worker: str | None, time: float | None) -> None:
        facts, now = self.rest.facts, self.rest.terms.now
        require_known(job, facts.jobs, "job")
        if worker is not None:
            require_known(worker, facts.workers, "worker")
        if job not in self.rows:
            raise InputError(f"{job} has begun, or its worker is on the way to it")
        if now is not None and time is not None and time < now:
            raise InputError(f"{clock(time)} has passed, since it is {clock(now)}")

    def _going_along(self, job: str, is_left_out: bool) -> list[int]:
        """The job, and then those that its links keep with the same worker, or that need it to be served."""
        followers, group = defaultdict(list), [job]
        for link in self.rest.problem.links:
            is_tied = link.worker == "same" or link.load is not None
            if link.needs != "none" if is_left_out else is_tied:
                followers[link.first].append(link.second)
            if link.needs == "both" if is_left_out else is_tied:
                followers[link.second].append(link.first)
        for member in group:
            others = (own for own in followers[member] if own in self._booked or job not in self._booked)
            group += sorted(set(others).difference(group))
        return [self.rows[name] for name in group]

    def _vehicles_of(self, worker: str, copy: int | None, time: float | None) -> list[int]:
        """With one idle vehicle for each shift. Given a time, only those of the nearest shift."""
        rest, staff, fleet = self.rest, self.rest.problem.workers, self.arrays.vehicles
        mine = [row for row, own in enumerate(staff) if rest.real[own.id] == worker]
        vehicles = np.flatnonzero(np.isin(fleet["worker"], mine)).tolist()
        busy = [own for own in vehicles if own in self.sequences]
        idle = {fleet[["worker", "shift"]][own].item(): own for own in vehicles if own not in self.sequences}
        if copy is not None and rest.facts.workers[worker].count > 1:
            team = people_at_work(self.plan, self.problem, self.verdict)
            person = [who for who in team if (who.id, who.copy) == (worker, copy)]
            jobs = {job for who in person for route in who.routes for job in route.jobs}
            busy = [own for own in busy if jobs.intersection(self._all_jobs(own))]
            taken = {self._shift(own) for own in busy}
            idle = {key: own for key, own in idle.items() if self._shift(own) not in taken}
        if not (vehicles := [*busy, *idle.values()]):
            why = "is off duty" if worker in rest.terms.off_duty else "has no working time left"
            raise InputError(f"{worker} {why}")
        if time is None:
            return vehicles
        apart = [
            overhang(time, time, staff[fleet["worker"][own]].shifts[fleet["shift"][own]]) for own in vehicles
        ]
        return [own for own, minutes in zip(vehicles, apart, strict=True) if minutes == min(apart)]

    def _stand_in(self, vehicle: int) -> str:
        return self.rest.problem.workers[self.arrays.vehicles["worker"][vehicle]].id

    def _shift(self, vehicle: int) -> int:
        return self.rest.shifts[self._stand_in(vehicle)][self.arrays.vehicles["shift"][vehicle]]

    def _names(self, jobs: Iterable[int]) -> list[str]:
        return [self.rest.problem.jobs[job].id for job in jobs]

    def _all_jobs(self, vehicle: int) -> list[str]:
        underway = self.rest.underway.get(self._stand_in(vehicle))
        return [*(underway.shortest.jobs if underway else ()), *self._names(self.sequences[vehicle])]

    def _turn_at(self, jobs: list[int], time: float) -> int:
        return bisect.bisect_left([self._booked[name][1] for name in self._names(jobs)], time)

    def _with_partners(self, vehicle: int, jobs: list[int], partners: list[int]) -> list[int]:
        """Each takes the cheapest turn that its links' order allows, or else the first."""
        for job in partners:
            links = [own for own in self.rest.problem.links if own.gap is not False or own.load is not None]
            turns, name = {own: turn for turn, own in enumerate(self._names(jobs))}, self._names([job])[0]
            first = max((turns.get(own.first, -1) + 1 for own in links if own.second == name), default=0)
            last = min(
                (turns.get(own.second, len(jobs)) for own in links if own.first == name), default=len(jobs)
            )
            orders = ([*jobs[:turn], job, *jobs[turn:]] for turn in range(first, max(first, last) + 1))
            jobs = min(orders, key=lambda order: timing.route_cost(self.arrays, vehicle, order))
        return jobs

    def _inserted(self, group: list[int], vehicle: int, jobs: list[int], turn: int) -> list[int]:
        return self._with_partners(vehicle, [*jobs[:turn], group[0], *jobs[turn:]], group[1:])

    def _cheapest(self, group: list[int], left: Sequences) -> Iterator[tuple[int, list[int], Arrays]]:
        found = []
        for vehicle, jobs in left.items():
            before = timing.route_cost(self.arrays, vehicle, jobs)
            for turn in range(len(jobs) + 1):
                order = self._inserted(group, vehicle, jobs, turn)
                if (cost := timing.route_cost(self.arrays, vehicle, order)) < math.inf:
                    found.append((cost - before, vehicle, order))
        return ((vehicle, order, self.arrays) for _, vehicle, order in sorted(found))

    def _near(
        self, group: list[int], left: Sequences, time: float
    ) -> Iterator[tuple[int, list[int], Arrays]]:
        windows = self.rest.facts.jobs[self._names(group)[0]].windows
        may_wait = not windows or any(overhang(time, time, window) == 0 for window in windows)
        orders = {
            own: self._inserted(group, own, jobs, self._turn_at(jobs, time)) for own, jobs in left.items()
        }
        working = WorkingClock(self.problem.periods)
        for minutes in (*NEAR_MINUTES, *(LATER_MINUTES if may_wait else ())):
            for vehicle, order in orders.items():
                held = pinned_apart(
                    self.arrays, {vehicle: order}, Pins({group[0]: working.at_or_after(time + minutes)}, {})
                )
                if timing.route_cost(held, vehicle, order) < math.inf:
                    yield vehicle, order, held

    def _forced(self, group: list[int], without: Sequences, left: Sequences, time: float | None) -> Judged:
        """The move made in spite of the rules, for the checker to name those that it breaks."""
        job, about = self.rest.facts.jobs[self._names(group)[0]], time
        if about is None:
            about = (
                self._booked[job.id][1] if job.id in self._booked else (job.windows or [(0.0, None)])[0][0]
            )
        fleet, instant = self.arrays.vehicles, WorkingClock(self.problem.periods).at_or_after(about)
        vehicle = min(
            left, key=lambda own: max(0, fleet["earliest"][own] - instant, instant - fleet["latest"][own])
        )
        order = self._inserted(group, vehicle, left[vehicle], self._turn_at(left[vehicle], about))
        route = forced_route(self.rest, self.arrays, vehicle, order, job, time)
        return self._judged(group, without | {vehicle: []}, self.arrays, {vehicle: route})

    def _timed(self, arrays: Arrays, sequences: Sequences) -> dict[int, model.Route]:
        routes = {
            own: timing.time_route(self.rest.problem, arrays, own, jobs) for own, jobs in sequences.items()
        }
        return {vehicle: route for vehicle, route in routes.items() if route is not None}

    def _bearing_on(self, change: Sequences) -> Sequences:
        """The routes that share hours with the changed ones, or that wait for one of their jobs."""
        names, vehicles = set(self._names(job for jobs in change.values() for job in jobs)), set()
        for link in self.rest.problem.links:
            if link.gap is not False and (link.first in names or link.second in names):
                vehicles |= {self._drivers.get(self.rows[name]) for name in (link.first, link.second)}
        for real in {self.rest.real[self._stand_in(own)] for own in change}:
            if self.rest.facts.workers[real].max_total_duration is not None:
                vehicles |= {own for own in self.sequences if self.rest.real[self._stand_in(own)] == real}
        return {own: jobs for own, jobs in self.sequences.items() if own in vehicles}

    def _judged(
        self,
        group: list[int],
        change: Sequences,
        arrays: Arrays,
        forced: dict[int, model.Route] | None = None,
    ) -> Judged:
        change = self._bearing_on(change) | change
        names = set(self._names(job for jobs in (group, *change.values()) for job in jobs))
        names.update(name for own in change if own in self.sequences for name in self._all_jobs(own))
        kept = [route for route in self.plan.routes if names.isdisjoint(route.jobs)]
        held = with_gaps_kept(self.rest.problem, arrays, change, [*kept, *(forced or {}).values()]) or arrays
        timed = self._timed(held, change) | (forced or {})
        for vehicle, jobs in change.items():
            if jobs and vehicle not in timed:  # it may have been the moved job that opened a road
                timed[vehicle] = forced_route(self.rest, self.arrays, vehicle, jobs)
        routes = [
            *kept,
            *(own for own in self.day.going_on(held, timed, keep_old=False).values() if own.jobs),
        ]
        order = {name: row for row, name in enumerate(self.rest.facts.workers)}
        return self._costed(sorted(routes, key=lambda own: (order[own.worker], own.stops[0].start)))

    def _costed(self, routes: list[model.Route]) -> Judged:
        served, known = (
            {job for route in routes for job in route.jobs},
            {row.job: row for row in self.old.unassigned},
        )
        left_out = [
            known.get(job.id) or model.Unassigned(job=job.id, code="by_hand", reason=BY_HAND)
            for job in self.problem.jobs
            if job.id not in served
        ]
        routes = [route.model_copy() for route in routes]
        return costed_plan(self.problem, routes, left_out, self.old.bound, **self.rest.standing())

    def _as_next(self, plan: Plan) -> Plan:
        plan.changes = list(list_changes(self.problem, self.old, plan))
        continue_series(self.problem, self.old, plan)
        return plan
