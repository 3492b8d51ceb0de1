"""The rules on who may do which jobs, and how much fits on one route."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fieldmodel.checker.verdict import Violation, figure
from fieldmodel.problem import Job, Worker


def qualifications(worker: Worker, job: Job) -> Iterator[Violation]:
    if job.workers is not None and worker.id not in job.workers:
        message = f"{worker.id} is not among the workers allowed to do {job.id}."
        yield Violation("workers", message, worker.id, job.id)
    for skill, needed in job.skills.items():
        level = worker.skills.get(skill)
        if level is None or level < needed:
            has = "lacks that skill" if level is None else f"has level {figure(level)}"
            message = f"{job.id} needs {skill} at level {figure(needed)}, and {worker.id} {has}."
            yield Violation("skills", message, worker.id, job.id, needed - (level or 0))


def preference_cost(worker: Worker, job: Job) -> float:
    return job.preference_cost if job.preferred_workers and worker.id not in job.preferred_workers else 0.0


def crew_of(jobs: Sequence[Job]) -> int:
    return max((job.crew for job in jobs), default=0)


def named(amount: float | Mapping[str, float] | None) -> Mapping[str, float]:
    """A load or a capacity by name. A bare number has the empty name."""
    if amount is None:
        return {}
    return {"": amount} if isinstance(amount, int | float) else amount


def total_load(jobs: Sequence[Job]) -> dict[str, float]:
    parts = defaultdict(list)
    for job in jobs:
        for name, amount in named(job.load).items():
            parts[name].append(amount)
    return {name: math.fsum(amounts) for name, amounts in parts.items()}


def room(worker: Worker, jobs: Sequence[Job]) -> Iterator[Violation]:
    loads = total_load(jobs)
    for name, limit in named(worker.capacity).items():
        load = loads.get(name, 0.0)
        if _exceeds(load, limit):
            what = f"{figure(load)} {name}".strip()
            message = f"{worker.id} carries {what}, which is {figure(load - limit)} over the capacity."
            yield Violation("capacity", message, worker.id, size=load - limit)
    taken = math.fsum(job.seats for job in jobs) + crew_of(jobs)
    if worker.seats is not None and _exceeds(taken, worker.seats):
        message = f"{worker.id} needs {figure(taken)} seats, crew included, and has {figure(worker.seats)}."
        yield Violation("seats", message, worker.id, size=taken - worker.seats)


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit + 2e-6 + 1e-12 * abs(limit)
