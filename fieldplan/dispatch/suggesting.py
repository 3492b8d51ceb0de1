"""The best few places for one more job in a plan."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fieldmodel import insertion, timing
from fieldmodel import plan as model
from fieldmodel.arrays.build import build_arrays
from fieldmodel.checker.facts import shift_of
from fieldmodel.engine import Sequences
from fieldmodel.errors import InputError, InvalidPlanError, Mistake
from fieldmodel.problem import Job, Place, Problem
from fieldmodel.series import continue_series
from fieldmodel.wording import did_you_mean
from fieldplan.dispatch.replanning.changes import NOTICEABLE_MINUTES, appointments, list_changes
from fieldplan.dispatch.replanning.explanation import explain_rest
from fieldplan.dispatch.replanning.remainder import Remainder
from fieldplan.dispatch.replanning.terms import Ids, Moment, Terms, read_terms
from fieldplan.plans.checking import costed_plan, require_plan
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, fitted
from fieldplan.problems import require_problem


@dataclass(frozen=True)
class Suggestion:
    """One way to fit a job in. Every other job keeps its worker and its turn."""

    worker: str
    start: float
    end: float
    extra_cost: float
    """What the worker's route costs more."""
    after: str | None
    """The job before it on the route."""
    before: str | None
    shifted: dict[str, float]
    """The minutes by which other jobs start later, or earlier if negative."""
    route: model.Route = field(repr=False)
    _apply: Callable[[], Plan] = field(repr=False, compare=False)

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
        if problem.travel.minutes is not None or problem.travel.km is not None:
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
    workers = [worker for worker in problem.workers if worker.id in (*limited, *(job.workers or ()))]
    named = {job.place, *(end for worker in workers for end in (worker.start, worker.end))}
    named |= {place.id for place in (*places[:1], *places[-1:])}
    knows_workers = set(job.workers or ()) <= {worker.id for worker in workers}
    if job.place not in {place.id for place in places} or not knows_workers:
        return problem.replace(jobs=[job], places=places)  # for its hints at what was meant
    places = tuple(place for place in places if place.id in named)
    on_roads = problem.travel.minutes is not None or problem.travel.km is not None
    travel = {"minutes": np.zeros((len(places), len(places)))} if on_roads else None
    return Problem(places=places, travel=travel, workers=workers, jobs=[job])


class Adviser:
    def __init__(self, problem: Problem, plan: model.Plan, job: str, terms: Terms) -> None:
        self.plan, self.name, self.booked = plan, job, appointments(plan)
        if job in self.booked:
            raise InputError(f"{job} is in the plan already, with {self.booked[job][0]}")
        self.rest = rest = Remainder(problem, plan, terms)
        self.arrays = build_arrays(rest.problem, rest.commitments, tabulate=False)
        self.worker_shifts = self.arrays.vehicles[["worker", "shift"]].tolist()
        open_jobs = {own.id: row for row, own in enumerate(rest.problem.jobs)}
        self.job = open_jobs[job]
        routes = {vehicle: jobs for _, vehicle, jobs in fitted(rest.problem, self.arrays, rest.start.routes)}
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
        plan = insertion.plan_gaps(self.arrays, options)
        vehicles = list(options)
        found = [
            insertion.find_insertions(self.arrays, plan.only(row), [self.job])[0]
            for row in range(len(vehicles))
        ]
        suggestions: dict[tuple[str, int], Suggestion] = {}
        for row in sorted(range(len(found)), key=lambda row: found[row]["extra"]):
            if found[row]["extra"] == math.inf or len(suggestions) == count:
                break
            jobs = list(options[vehicles[row]])
            jobs.insert(found[row]["position"], self.job)
            suggestion = self._suggestion(vehicles[row], jobs)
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

    def _route(self, vehicle: int, jobs: list[int]) -> model.Route | None:
        worker, shift = self.worker_shifts[vehicle]
        timed = timing.time_route(self.rest.problem, self.arrays, vehicle, jobs)
        return timed and self.rest.whole_route(self.rest.problem.workers[worker], shift, timed)

    def _suggestion(self, vehicle: int, jobs: list[int]) -> Suggestion:
        route, without = self._route(vehicle, jobs), self._route(vehicle, self.sequences.get(vehicle, []))
        assert route is not None
        visits = {stop.job: stop for stop in route.stops if stop.kind == "job" and stop.job is not None}
        own, turn = visits.pop(self.name), route.jobs.index(self.name)
        after, _, before = [None, *route.jobs, None][turn : turn + 3]
        moves = {job: round(stop.start - self.booked[job][1], 3) for job, stop in visits.items()}
        shifted = {job: minutes for job, minutes in moves.items() if abs(minutes) >= NOTICEABLE_MINUTES}
        extra = round(self.rest.cost(route) - (self.rest.cost(without) if without else 0), 6)
        apply = functools.partial(self._plan_with, {vehicle: jobs})
        return Suggestion(route.worker, own.start, own.end, extra, after, before, shifted, route, apply)

    def _plan_with(self, change: Sequences) -> Plan:
        sequences = self.sequences | change
        routes = [route for vehicle, jobs in sequences.items() if (route := self._route(vehicle, jobs))]
        unassigned = explain_rest(self.rest, self.arrays, sequences)
        plan, verdict = costed_plan(self.rest.whole, self.rest.all_routes(routes), unassigned)
        if not verdict.ok:
            raise InvalidPlanError(f"the plan with {self.name} did not pass the checker:\n{verdict}")
        plan.now, plan.changes = self.rest.terms.now, list(list_changes(self.rest.whole, self.plan, plan))
        continue_series(self.rest.whole, self.plan, plan)
        return plan
