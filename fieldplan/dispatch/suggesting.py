"""The best few places for one more job in a plan."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.checker.facts import shift_of
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.engine import Sequences
from fieldmodel.errors import InputError, InvalidPlanError, Mistake
from fieldmodel.insertion.whole_plan import WholePlan
from fieldmodel.problem import Job, Place, Problem
from fieldmodel.series import continue_series
from fieldmodel.wording import did_you_mean
from fieldplan.dispatch.replanning.changes import NOTICEABLE_MINUTES, appointments, list_changes
from fieldplan.dispatch.replanning.explanation import explain_rest
from fieldplan.dispatch.replanning.remainder import Remainder
from fieldplan.dispatch.replanning.terms import Ids, Moment, Terms, read_terms
from fieldplan.dispatch.replanning.updates import for_replanning
from fieldplan.dispatch.replanning.whole_day import WholeDay
from fieldplan.plans.checking import costed_plan, require_plan
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, starting_sequences
from fieldplan.problems import require_problem


@dataclass(frozen=True)
class Suggestion:
    """One way to fit a job in. Every other job keeps its worker and its turn."""

    worker: str
    start: float
    end: float
    extra_cost: float
    """What the whole plan costs more, before any outsourcing that is saved."""
    after: str | None
    """The job before it on the route."""
    before: str | None
    shifted: dict[str, float]
    """The minutes by which other jobs start later, or earlier if negative."""
    route: model.Route = field(repr=False)
    _apply: Callable[[], Plan] = field(repr=False, compare=False)
    late: dict[str, float] = field(default_factory=dict)
    """The minutes of lateness that it adds, to the job itself and to others."""
    overtime: float = 0.0
    """The minutes of overtime that it adds."""

    def apply(self) -> Plan:
        """The whole plan with the job in it. Its `problem` holds the job too."""
        return self._apply()


def suggest(
    problem: Problem,
    plan: model.Plan,
    job: Job | Mapping[str, Any] | str,
    count: int = 3,
    *,
    place: Place | Mapping[str, Any] | None = None,
    now: Moment | None = None,
    pin_worker: Ids = (),
    pin_time: Ids = (),
    off_duty: Iterable[str] = (),
    recall: Ids = (),
) -> list[Suggestion]:
    """The cheapest workers and times for a job, best first and one per worker and shift. Empty if none fits.

    Args:
        job: A new job, or the id of one in the problem that is on no route of the plan.
        count: The most suggestions wanted.
        place: The job's place, if the problem does not list it yet.
        now: What has started by then stays. This and the arguments after it are those of `solve`.
    """
    require_problem(problem)
    require_plan(plan, "plan")
    problem, name = with_job(problem, job, place)
    terms = read_terms(problem, plan, now, pin_worker, pin_time, off_duty, recall)
    return Adviser(problem, plan, name, terms).best(count)


def with_job(problem: Problem, job: Any, place: Any = None) -> tuple[Problem, str]:
    """The problem with the job and its place in it, and the job's id."""
    known = {own.id: own for own in problem.jobs}
    if isinstance(job, str):
        if job not in known:
            raise InputError(f"there is no job '{job}' in the problem{did_you_mean(job, known)}")
        return problem, job
    job = Job.model_validate(job)
    if job.id in known:
        if job != known[job.id]:
            raise InputError(f"the problem has another job with the id '{job.id}'")
        return problem, job.id
    places = problem.places
    if place is not None and (place := Place.model_validate(place)) not in places:
        if _on_roads(problem):
            raise InputError(f"the travel matrix has no row for '{place.id}': add the place to the problem")
        places = (*places, place)
    try:
        _excerpt(problem, job, places)
    except InputError as error:
        raise InputError(Mistake(each.message, where=f"job {job.id}") for each in error.mistakes) from None
    return problem.model_copy(update={"jobs": (*problem.jobs, job), "places": places}), job.id


def _excerpt(problem: Problem, job: Job, places: tuple[Place, ...]) -> Problem:
    """The job with only what it could conflict with, since validating a whole problem takes long."""
    limited = [worker.id for worker in problem.workers if worker.capacity is not None][:1]
    mentioned = {*(job.workers or ()), *job.preferred_workers, *job.setups, *job.durations}
    workers = [worker for worker in problem.workers if worker.id in mentioned or worker.id in limited]
    named = {job.place, *(end for worker in workers for end in (worker.start, worker.end))}
    named |= {place.id for place in (*places[:1], *places[-1:])}
    knows_workers = mentioned <= {worker.id for worker in workers}
    if job.place not in {place.id for place in places} or not knows_workers:
        return problem.replace(jobs=[job], places=places)  # for its hints at what was meant
    places = tuple(place for place in places if place.id in named)
    travel = {"minutes": np.zeros((len(places), len(places)))} if _on_roads(problem) else None
    workers = [worker.model_copy(update={"profile": None}) for worker in workers]
    return Problem(places=places, travel=travel, workers=workers, jobs=[job])


def _on_roads(problem: Problem) -> bool:
    return any(profile.has_matrix for profile in (problem.travel, *problem.travel.profiles.values()))


class Adviser:
    def __init__(self, problem: Problem, plan: model.Plan, job: str, terms: Terms) -> None:
        problem, plan, terms = for_replanning(problem, plan, terms)
        self.plan, self.name, self.booked = plan, job, appointments(plan)
        if job in self.booked:
            raise InputError(f"{job} is in the plan already, with {self.booked[job][0]}")
        self.rest = rest = Remainder(problem, plan, terms)
        self.day = WholeDay(rest, plan)
        self._routes: dict[tuple[Any, ...], model.Route | None] = {}
        self.arrays = build_arrays(rest.problem, rest.commitments, tabulate=False)
        self.worker_shifts = self.arrays.vehicles[["worker", "shift"]].tolist()
        open_jobs = {own.id: row for row, own in enumerate(rest.problem.jobs)}
        self.job = open_jobs[job]
        routes = starting_sequences(rest.problem, self.arrays, rest.start)
        self.sequences = accepted_sequences(self.arrays, routes, "suggest")
        kept = {row for jobs in routes.values() for row in jobs}
        if lost := [name for name, row in open_jobs.items() if name in self.booked and row not in kept]:
            raise InputError(
                f"the plan no longer fits the problem, which leaves no room for {', '.join(lost[:10])}: "
                "replan it with solve first"
            )

    def best(self, count: int) -> list[Suggestion]:
        if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
            raise InputError(f"count must be a whole number of at least 1, not {count!r}")
        options = self._options()
        plan = WholePlan(self.arrays, options | self._bearing_on({}))
        suggestions: dict[tuple[str, int], Suggestion] = {}
        for found in sorted(plan.find_by_route(self.job, range(len(options))), key=lambda own: own["extra"]):
            if found["extra"] == math.inf or len(suggestions) == count:
                break
            suggestion = self._suggestion(*plan.with_job(found))
            suggestions.setdefault((suggestion.worker, self._shift(suggestion.route)), suggestion)
        return sorted(suggestions.values(), key=lambda suggestion: suggestion.extra_cost)

    def reason(self) -> str:
        """Why the job fits nowhere."""
        return explain_rest(self.rest, self.arrays, self.sequences, [self.job])[0].reason

    def _options(self) -> Sequences:
        """The routes of qualified workers, with an empty one for each shift that has a worker to spare."""
        able = np.flatnonzero(self.arrays.allowed[self.job, self.arrays.vehicles["kind"]]).tolist()
        spares = {self.worker_shifts[vehicle]: vehicle for vehicle in able if vehicle not in self.sequences}
        wanted = {*spares.values(), *self.sequences}
        return {vehicle: self.sequences.get(vehicle, []) for vehicle in able if vehicle in wanted}

    def _shift(self, route: model.Route) -> int:
        return shift_of(self.rest.facts.workers[route.worker], route.stops[0].end, route.stops[-1].start)

    def _bearing_on(self, change: Sequences) -> Sequences:
        """These routes, and the others whose times may depend on them."""
        return self.sequences | change if timing.is_coupled(self.arrays) else change

    def _timed(self, sequences: Sequences) -> dict[int, model.Route]:
        """Each route is timed once, unless a change elsewhere leaves it other hours or lateness."""
        arrays, routes = timing.settled(self.arrays, sequences), {}
        assert arrays is not None
        for vehicle, jobs in sequences.items():
            key = arrays.vehicles[vehicle].item(), vehicle, *jobs
            if key not in self._routes:
                self._routes[key] = timing.time_route(self.rest.problem, arrays, vehicle, jobs)
            if route := self._routes[key]:
                routes[vehicle] = route
        return routes

    def _whole(self, sequences: Sequences) -> tuple[dict[int, model.Route], float]:
        """The routes in full, and what they cost."""
        routes = self.day.going_on(self.arrays, self._timed(sequences))
        return routes, self.day.cost(list(routes.values()), self.day.over)

    @functools.cached_property
    def _as_it_is(self) -> tuple[dict[int, model.Route], float]:
        return self._whole(self.sequences)

    def _suggestion(self, vehicle: int, jobs: list[int]) -> Suggestion:
        new, cost = self._whole(self._bearing_on({vehicle: jobs}))
        if timing.is_coupled(self.arrays):
            old, cost_without = self._as_it_is
        else:
            old, cost_without = self._whole({vehicle: self.sequences.get(vehicle, [])})
        changed = [own for own in new if own not in old or new[own].stops != old[own].stops]
        with_it, without = ([routes[own] for own in changed if own in routes] for routes in (new, old))
        route = new[vehicle]
        own, turn = next(stop for stop in route.stops if stop.job == self.name), route.jobs.index(self.name)
        after, _, before = [None, *route.jobs, None][turn : turn + 3]
        starts = {job: start for job, (_, start) in appointments(model.Plan(routes=with_it)).items()}
        shifted = _noticeable({job: starts[job] - self.booked[job][1] for job in starts if job != self.name})
        (late, overtime), (late_before, overtime_before) = map(self._strain, (with_it, without))
        late = _noticeable({job: max(0.0, late[job] - late_before.get(job, 0)) for job in late})
        apply = functools.partial(self._plan_with, {vehicle: jobs})
        extra, overtime = round(cost - cost_without, 6), round(max(0.0, overtime - overtime_before), 3)
        return Suggestion(
            route.worker, own.start, own.end, extra, after, before, shifted, route, apply, late, overtime
        )

    def _strain(self, routes: list[model.Route]) -> tuple[dict[str, float], float]:
        """The lateness of each job, and the overtime in all."""
        facts, late, overtime = self.rest.facts, dict[str, float](), 0.0
        for route in (route for route in routes if route.jobs):
            totals = RouteCheck(facts, facts.workers[route.worker], route).totals
            late |= {stop.job: size for stop, size in zip(route.stops, totals.late, strict=True) if stop.job}
            overtime += totals.overtime
        return late, overtime

    def _plan_with(self, change: Sequences) -> Plan:
        sequences = self.sequences | change
        routes = self.day.routes(self.arrays, self._timed(sequences))
        left_out = explain_rest(self.rest, self.arrays, sequences)
        plan, verdict = costed_plan(self.rest.whole, routes, left_out, **self.rest.standing())
        if not verdict.ok:
            raise InvalidPlanError(f"the plan with {self.name} did not pass the checker:\n{verdict}")
        plan.changes = list(list_changes(self.rest.whole, self.plan, plan))
        continue_series(self.rest.whole, self.plan, plan)
        return plan


def _noticeable(minutes: dict[str, float]) -> dict[str, float]:
    rounded = {job: round(size, 3) for job, size in minutes.items()}
    return {job: size for job, size in rounded.items() if abs(size) >= NOTICEABLE_MINUTES}
