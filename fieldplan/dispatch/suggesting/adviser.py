"""From a plan and the jobs asked about to suggestions, and to the plan that follows from each."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.arrays.clock import TOLERANCE, WorkingClock
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.engine import Sequences
from fieldmodel.errors import InputError, InvalidPlanError
from fieldmodel.insertion.linked.holds import ROUNDING, planned_starts
from fieldmodel.insertion.linked.needs import Needs
from fieldmodel.insertion.linked.plan import BrokenLinksError, as_served
from fieldmodel.insertion.trimming import within_hours, within_links
from fieldmodel.problem import Link, Problem, Promise
from fieldmodel.series import booked, continue_series
from fieldmodel.timing.coupling import has_shared_terms
from fieldplan.dispatch.replanning.changes import NOTICEABLE_MINUTES, appointments, list_changes
from fieldplan.dispatch.replanning.explanation import explain_rest
from fieldplan.dispatch.replanning.remainder import Remainder, worst_lateness
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.updates import for_replanning
from fieldplan.dispatch.replanning.whole_day import WholeDay
from fieldplan.dispatch.suggesting.finding import Finder, Fit, LinkedFinder
from fieldplan.dispatch.suggesting.slots import Span, slots
from fieldplan.dispatch.suggesting.suggestion import Suggestion
from fieldplan.plans.checking import costed_plan
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, fitted


class Adviser:
    """With a `width`, it suggests windows of so many minutes for the first of the jobs."""

    def __init__(
        self,
        problem: Problem,
        plan: model.Plan,
        jobs: str | Sequence[str],
        terms: Terms,
        width: float | None = None,
    ) -> None:
        names = [jobs] if isinstance(jobs, str) else list(jobs)
        problem, plan, terms = for_replanning(problem, plan, terms)
        self.plan = plan
        self.name, self.width, self.booked = names[0], width, appointments(plan)
        for name in filter(self.booked.__contains__, names):
            raise InputError(f"{name} is in the plan already, with {self.booked[name][0]}")
        self.rest = rest = Remainder(
            problem if width is None else _promising(problem, self.name, None), plan, terms
        )
        self.day = WholeDay(rest, plan)
        self._routes: dict[tuple[Any, ...], model.Route | None] = {}
        self.rows = rows = {own.id: row for row, own in enumerate(rest.problem.jobs)}
        for name in itertools.filterfalse(rows.__contains__, names):
            raise InputError(f"{name} has already begun, so there is nothing to suggest")
        # Jobs that are asked about together are served together.
        tied = tuple(
            Link(first=first, second=second, gap=False) for first, second in itertools.pairwise(names)
        )
        rest.problem = rest.problem.model_copy(update={"links": (*rest.problem.links, *tied)})
        self.arrays = build_arrays(rest.problem, rest.commitments, tabulate=False)
        planned = [row for name, row in rows.items() if name in self.booked]
        self.group = Needs(self.arrays).group([rows[name] for name in names], set(planned))
        self.names = [rest.problem.jobs[row].id for row in self.group]
        self._own = as_served(self.arrays, planned)
        routes = {vehicle: jobs for _, vehicle, jobs in fitted(rest.problem, self._own, rest.start.routes)}
        self.sequences = accepted_sequences(self._own, within_hours(self._own, routes), "suggest")
        self._require_room(self.sequences)
        self.finder = self._finder()

    def _require_room(self, sequences: Sequences) -> None:
        kept = {row for jobs in sequences.values() for row in jobs}
        if lost := [name for name, row in self.rows.items() if name in self.booked and row not in kept]:
            raise InputError(
                f"the plan no longer fits the problem, which leaves no room for {', '.join(lost[:10])}: "
                "replan it with solve first"
            )

    def _finder(self) -> Finder | LinkedFinder:
        rest, shifts = self.rest, self.arrays.vehicles[["worker", "shift"]].tolist()
        ids = [worker.id for worker in rest.problem.workers]
        real = [(rest.real[ids[worker]], rest.shifts[ids[worker]][shift]) for worker, shift in shifts]
        if not rest.problem.links:
            return Finder(self.arrays, self.sequences, self.group[0], real)
        try:
            return LinkedFinder(self.arrays, self.sequences, self.group, real, self._starts)
        except BrokenLinksError:
            self._require_room(within_links(self._own, self.sequences))
            raise

    @functools.cached_property
    def _starts(self) -> dict[int, float]:
        return planned_starts(self.rest.problem, self.plan.routes)

    def best(self, count: int) -> list[Suggestion]:
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"count must be a whole number of at least 1, not {count!r}")
        if self.width is None:
            found = [self._suggestion(fit, None) for fit in self.finder.by_worker(count)]
        else:
            rest, clock = self.rest, WorkingClock(self.rest.problem.periods)
            until = max((stop.end for route in self.plan.routes for stop in route.stops[-1:]), default=0.0)
            offers = slots(rest.whole, rest.facts.jobs[self.name], self.width, rest.terms.now or 0.0, until)
            windows = [(clock.at_or_after(opens), clock.at_or_before(closes)) for opens, closes in offers]
            found = [
                self._suggestion(fit, offers[turn])
                for turn, fit in self.finder.by_window(windows, count).items()
            ]
        return sorted(found, key=lambda each: (round(each.extra_cost, 4), each.window or ()))

    def reason(self) -> str:
        """Why the job fits nowhere."""
        return explain_rest(self.rest, self.arrays, self.sequences, self.group[:1])[0].reason

    def _timed(self, arrays: Arrays, sequences: Sequences) -> dict[int, model.Route]:
        """In settled arrays. A route is timed again only if it has other hours, lateness or holds."""
        routes = {}
        for vehicle, jobs in sequences.items():
            limits = arrays.jobs["earliest"][jobs].tobytes(), arrays.jobs["latest"][jobs].tobytes()
            key = arrays.vehicles[vehicle].item(), vehicle, limits, *jobs
            if key not in self._routes:
                self._routes[key] = timing.time_route(self.rest.problem, arrays, vehicle, jobs)
            if route := self._routes[key]:
                routes[vehicle] = route
        return routes

    def _unmoved(self, held: Arrays, sequences: Sequences) -> bool | set[int]:
        """The vehicles whose old times would keep the links."""
        if not self.rest.problem.links:
            return True
        jobs, starts = held.jobs[list(self._starts)], np.array(list(self._starts.values()))
        outside = (starts < jobs["held_from"] - ROUNDING) | (starts > jobs["held_by"] + ROUNDING)
        moved = set(itertools.compress(self._starts, outside))
        return {vehicle for vehicle, own in sequences.items() if moved.isdisjoint(own)}

    def _settled(self, held: Arrays, change: Sequences) -> Arrays:
        arrays = timing.settled(held, self.sequences | change) if has_shared_terms(held) else held
        assert arrays is not None
        return arrays

    @functools.cached_property
    def _as_it_is(self) -> Arrays:
        return self._settled(self.finder.arrays, {})

    def _bearing_on(self, change: Sequences, settled: Arrays) -> set[int] | None:
        """The vehicles whose times may depend on the change. None if it moves the worst lateness of all."""
        if not has_shared_terms(self.arrays):
            return set(change)
        levels = [own.vehicles["late_level"][0] for own in (settled, self._as_it_is)]
        if self.rest.whole.worst_late_cost_per_hour and abs(levels[0] - levels[1]) > TOLERANCE:
            return None
        accounts = self.arrays.vehicles["account"]
        shared = np.flatnonzero(np.isin(accounts, accounts[list(change)]) & (accounts >= 0)).tolist()
        return {*change, *self.sequences.keys() & shared}

    def _whole(
        self, held: Arrays, settled: Arrays, change: Sequences, vehicles: set[int] | None
    ) -> tuple[dict[int, model.Route], float]:
        """These vehicles' routes in full, or everybody's, and what they cost."""
        sequences, over = self.sequences | change, self.day.over
        if vehicles is not None:
            sequences = {vehicle: sequences.get(vehicle, []) for vehicle in sorted(vehicles)}
        routes = self.day.going_on(held, self._timed(settled, sequences), self._unmoved(held, sequences))
        cost = self.day.cost(list(routes.values()), over)
        if vehicles is not None and (price := self.rest.whole.worst_late_cost_per_hour):
            cost -= price * worst_lateness(self.rest.facts, [*routes.values(), *over]) / 60
        return routes, cost

    def _suggestion(self, fit: Fit, window: Span | None) -> Suggestion:
        settled = self._settled(fit.arrays, fit.change)
        vehicles = self._bearing_on(fit.change, settled)
        new, cost = self._whole(fit.arrays, settled, fit.change, vehicles)
        old, cost_without = self._whole(self.finder.arrays, self._as_it_is, {}, vehicles)
        changed = [own for own in new if own not in old or new[own].stops != old[own].stops]
        with_it, without = ([routes[own] for own in changed if own in routes] for routes in (new, old))
        route = next(route for route in with_it if self.name in route.jobs)
        turn, visits = (
            route.jobs.index(self.name),
            {each.job: each for each in booked(model.Plan(routes=with_it))},
        )
        own, *others = map(visits.pop, self.names)
        shifted = _noticeable(
            {job: each.start - self.booked[job][1] for job, each in visits.items() if job in self.rows}
        )
        (late, overtime), (late_before, overtime_before) = map(self._strain, (with_it, without))
        return Suggestion(
            worker=own.worker,
            start=own.start,
            end=own.end,
            extra_cost=round(cost - cost_without, 6),
            after=route.jobs[turn - 1] if turn else None,
            before=next(iter(route.jobs[turn + 1 :]), None),
            shifted=shifted,
            route=route,
            _apply=functools.partial(self._plan_with, fit, window),
            late=_noticeable({job: max(0.0, late[job] - late_before.get(job, 0)) for job in late}),
            overtime=round(max(0.0, overtime - overtime_before), 3),
            window=window,
            others=tuple(others),
        )

    def _strain(self, routes: list[model.Route]) -> tuple[dict[str, float], float]:
        """The lateness of each job, and the overtime in all."""
        facts, late, overtime = self.rest.facts, dict[str, float](), 0.0
        for route in (route for route in routes if route.jobs):
            totals = RouteCheck(facts, facts.workers[route.worker], route).totals
            late |= {stop.job: size for stop, size in zip(route.stops, totals.late, strict=True) if stop.job}
            overtime += totals.overtime
        return late, overtime

    def _plan_with(self, fit: Fit, window: Span | None) -> Plan:
        rest, sequences = self.rest, self.sequences | fit.change
        problem = rest.whole if window is None else _promising(rest.whole, self.name, window)
        timed = self._timed(self._settled(fit.arrays, fit.change), sequences)
        routes = self.day.routes(fit.arrays, timed, self._unmoved(fit.arrays, sequences))
        left_out = explain_rest(rest, self.arrays, sequences)
        plan, verdict = costed_plan(problem, routes, left_out, **rest.standing())
        if not verdict.ok:
            raise InvalidPlanError(f"the plan with {self.name} did not pass the checker:\n{verdict}")
        plan.changes = list(list_changes(problem, self.plan, plan))
        continue_series(problem, self.plan, plan)
        return plan


def _promising(problem: Problem, name: str, window: Span | None) -> Problem:
    """With this window in place of any that the job was promised."""
    row, job = next((row, job) for row, job in enumerate(problem.jobs) if job.id == name)
    worker = job.promised.worker if job.promised else None
    promise = Promise(worker=worker, window=window) if worker or window else None
    jobs = (*problem.jobs[:row], job.model_copy(update={"promised": promise}), *problem.jobs[row + 1 :])
    return problem.model_copy(update={"jobs": jobs})


def _noticeable(minutes: dict[str, float]) -> dict[str, float]:
    rounded = {job: round(size, 3) for job, size in minutes.items()}
    return {job: size for job, size in rounded.items() if abs(size) >= NOTICEABLE_MINUTES}
