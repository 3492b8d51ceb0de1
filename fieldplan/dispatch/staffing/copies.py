"""Workforces of other sizes. Where a `count` cannot say it, each copy of a worker gets an id of their own."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from fieldmodel.problem import Job, Problem, Worker
from fieldplan.plans.plan import Plan

Counts = dict[str, int]
"""How many there are of each worker."""


def is_one_person(problem: Problem, worker: Worker) -> bool:
    """Whether a `count` would lose what ties the worker's routes together, or blur who has a job."""
    if worker.count > 1:
        return False
    if worker.max_total_duration is not None or worker.id in named_workers(problem):
        return True
    return len(worker.shifts) > 1 and (
        bool(problem.balance) or any(own.worker != "any" for own in problem.links)
    )


def named_workers(problem: Problem) -> set[str | None]:
    """Those who have begun a job or are promised for one."""
    return {part.worker for job in problem.jobs for part in (job.actual, job.promised) if part}


def _ids(name: str, taken: Collection[str]) -> Iterator[str]:
    yield name
    yield from (copy for number in itertools.count(2) if (copy := f"{name} ({number})") not in taken)


def original(name: str, workers: Collection[str]) -> str:
    """The id among these of which this one is a copy, or itself."""
    return name if name in workers else name.rpartition(" (")[0]


def with_counts(problem: Problem, counts: Counts) -> Problem:
    workers, copies = [], {}
    for worker in problem.workers:
        if (count := counts[worker.id]) > 1 and is_one_person(problem, worker):
            copies[worker.id] = list(itertools.islice(_ids(worker.id, counts), count))
            workers += [worker.model_copy(update={"id": name, "count": 1}) for name in copies[worker.id]]
        else:
            workers.append(worker.model_copy(update={"count": count}))
    if not copies:
        return problem.replace(workers=workers)
    return problem.replace(workers=workers, jobs=[_naming(job, copies) for job in problem.jobs])


def _naming(job: Job, copies: Mapping[str, Sequence[str]]) -> Job:
    """The job with the copies wherever it names their worker."""

    def widened(names: Collection[str]) -> tuple[str, ...]:
        return tuple(copy for name in names for copy in copies.get(name, [name]))

    changes = {
        "workers": job.workers and widened(job.workers),
        "preferred_workers": widened(job.preferred_workers),
        "setups": {copy: minutes for name, minutes in job.setups.items() for copy in widened([name])},
        "durations": {copy: minutes for name, minutes in job.durations.items() for copy in widened([name])},
    }
    return job.model_copy(update={key: value for key, value in changes.items() if value})


def renumbered(problem: Problem, plan: Plan) -> Plan:
    """The plan with the busiest copies of each worker first, since a smaller workforce lacks the last."""
    workers = {worker.id for worker in problem.workers}
    if all(route.worker in workers for route in plan.routes):
        return plan
    served = Counter(route.worker for route in plan.routes for _ in route.jobs)
    ids = {name: _ids(name, workers) for name in workers}
    names = {name: next(ids[name]) for name in workers & named_workers(problem)}
    names |= {
        name: next(ids[original(name, workers)]) for name, _ in served.most_common() if name not in names
    }
    routes = [route.model_copy(update={"worker": names[route.worker]}) for route in plan.routes]
    return plan.model_copy(update={"routes": routes})
