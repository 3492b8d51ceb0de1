"""The rules on who may do which jobs, and how much fits on one route."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fieldmodel.checker.verdict import Violation, figure
from fieldmodel.problem import Job, Link, Worker

Load = float | Mapping[str, float] | None
Shipments = Mapping[str, Sequence[Link]]
"""The links that have a load, by the id of their first job."""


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


def named(amount: Load) -> Mapping[str, float]:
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


def loads_on_board(jobs: Sequence[Job], shipments: Shipments) -> list[dict[str, float]]:
    """On the leg to each of a route's jobs, and then on the way home."""
    positions = {job.id: position for position, job in enumerate(jobs)}
    changes: list[list[tuple[int, Load]]] = [[(-1, job.load), (1, job.pickup)] for job in jobs]
    for position, job in enumerate(jobs):
        for link in shipments.get(job.id, ()):
            changes[position].append((1, link.load))
            if positions.get(link.second, -1) > position:
                changes[positions[link.second]].append((-1, link.load))
    legs = [total_load(jobs)]
    for own in changes:
        legs.append(dict(legs[-1]))
        for sign, load in own:
            for name, amount in named(load).items():
                legs[-1][name] = legs[-1].get(name, 0.0) + sign * amount
    return legs


def peak_load(jobs: Sequence[Job], shipments: Shipments) -> dict[str, float]:
    if not any(job.pickup or job.id in shipments for job in jobs):
        return total_load(jobs)
    legs = loads_on_board(jobs, shipments)
    return {name: max(leg.get(name, 0.0) for leg in legs) for name in legs[-1]}


def room(worker: Worker, jobs: Sequence[Job], shipments: Shipments | None = None) -> Iterator[Violation]:
    loads = peak_load(jobs, shipments or {})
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
