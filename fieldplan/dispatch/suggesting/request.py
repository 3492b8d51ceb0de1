"""The jobs that are asked about, as part of the problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Job, Link, Place, Problem
from fieldmodel.wording import did_you_mean, shown
from fieldplan.imports import import_own

Wanted = Job | Mapping[str, Any] | str


def with_jobs(
    problem: Problem, wanted: Any, place: Any = None, links: Any = (), **reading: Any
) -> tuple[Problem, list[str]]:
    """The problem with the jobs, their places and the links in it, and the jobs' ids."""
    names: list[str] = []
    for each in wanted if isinstance(wanted, list | tuple) else [wanted]:
        problem, own = _with_one(problem, each, place, reading)
        names += own
    if not names:
        raise InputError("there is no job to fit in: the list is empty")
    return _with_links(problem, links), list(dict.fromkeys(names))


def _with_one(
    problem: Problem, wanted: Any, place: Any, reading: Mapping[str, Any]
) -> tuple[Problem, list[str]]:
    if isinstance(wanted, Mapping):
        try:
            wanted = Job.model_validate(wanted)
        except InputError:
            # What a cell cannot hold keeps the form that it has in JSON.
            keys = {key: value for key, value in wanted.items() if isinstance(value, Mapping | list | tuple)}
            cells = {key: value for key, value in wanted.items() if key not in keys}
            if not keys.keys() <= Job.model_fields.keys() or place is not None:
                raise
            return _with_row(problem, cells, keys, reading)
    problem, name = with_job(problem, wanted, place)
    return problem, [name]


def _with_row(
    problem: Problem, cells: Mapping[str, Any], keys: Mapping[str, Any], reading: Mapping[str, Any]
) -> tuple[Problem, list[str]]:
    larger: Problem
    larger, names = import_own("instances.tables.one_job").with_row(problem, cells, **reading)
    if keys:
        jobs = tuple(job.replace(**keys) if job.id in names else job for job in larger.jobs)
        _check(larger, next(job for job in jobs if job.id in names), larger.places)
        larger = larger.model_copy(update={"jobs": jobs})
    return larger, names


def _with_links(problem: Problem, given: Any) -> Problem:
    if isinstance(given, Link | Mapping):
        given = [given]
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"links must be a list of links, not {shown(given)}")
    links = [link for link in map(Link.model_validate, given) if link not in problem.links]
    if not links:
        return problem
    named = {name for link in links for name in (link.first, link.second)}
    jobs = [job for job in problem.jobs if job.id in named]
    try:
        _excerpt(problem, jobs if len(jobs) == len(named) else problem.jobs, problem.places, links)
    except InputError as error:
        raise InputError(Mistake(each.message, where="link") for each in error.mistakes) from None
    return problem.model_copy(update={"links": (*problem.links, *links)})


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
    _check(problem, job, places)
    return problem.model_copy(update={"jobs": (*problem.jobs, job), "places": places}), job.id


def _check(problem: Problem, job: Job, places: tuple[Place, ...]) -> None:
    try:
        _excerpt(problem, [job], places)
    except InputError as error:
        raise InputError(Mistake(each.message, where=f"job {job.id}") for each in error.mistakes) from None


def _excerpt(
    problem: Problem, jobs: Sequence[Job], places: tuple[Place, ...], links: Sequence[Link] = ()
) -> Problem:
    """The jobs with only what they could conflict with, since validating a whole problem takes long."""
    limited = [worker.id for worker in problem.workers if worker.capacity is not None][:1]
    mentioned = {name for job in jobs for name in _workers_named(job)}
    workers = [worker for worker in problem.workers if worker.id in mentioned or worker.id in limited]
    sites = {job.place for job in jobs}
    named = {*sites, *(end for worker in workers for end in (worker.start, worker.end))}
    named |= {place.id for place in (*places[:1], *places[-1:])}
    knows_workers = mentioned <= {worker.id for worker in workers}
    if not sites <= {place.id for place in places} or not knows_workers:
        return problem.replace(jobs=jobs, places=places, links=links)  # for its hints at what was meant
    places = tuple(place for place in places if place.id in named)
    travel = {"minutes": np.zeros((len(places), len(places)))} if _on_roads(problem) else None
    workers = [worker.model_copy(update={"profile": None}) for worker in workers]
    return Problem(places=places, travel=travel, workers=workers, jobs=jobs, links=links)


def _workers_named(job: Job) -> list[str]:
    known = (part.worker for part in (job.actual, job.promised) if part and part.worker is not None)
    return [*(job.workers or ()), *job.preferred_workers, *job.setups, *job.durations, *known]


def _on_roads(problem: Problem) -> bool:
    return any(profile.has_matrix for profile in (problem.travel, *problem.travel.profiles.values()))
