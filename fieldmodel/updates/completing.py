"""From updates to facts. What an update leaves unsaid is taken from the earlier plan, or from the job."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from fieldmodel.checker.facts import work_minutes
from fieldmodel.job_update import Update
from fieldmodel.plan import Appointment
from fieldmodel.problem import Actual, Problem
from fieldmodel.updates.removing import Say
from fieldmodel.wording import shown


def facts_of(
    problem: Problem, begun: Iterable[Update], planned: Mapping[str, Appointment], now: float | None
) -> dict[str, Actual]:
    """By job. One whose worker or start cannot be told has none."""
    jobs, workers = {job.id: job for job in problem.jobs}, {own.id: own for own in problem.workers}
    by_worker: dict[str, list[tuple[Update, float]]] = defaultdict(list)
    for update in begun:
        job, stop = jobs[update.job], planned.get(update.job)
        only = job.workers[0] if job.workers and len(job.workers) == 1 else None
        only = only or (problem.workers[0].id if len(workers) == 1 else None)
        if (name := update.worker or (stop.worker if stop else only)) in workers:
            length = work_minutes(workers[name], job, None)
            if stop and stop.worker == name:
                length = stop.end - stop.start
            by_worker[name].append((update, length))
    facts: dict[str, Actual] = {}
    for name, own in by_worker.items():
        facts |= _one_workers(name, own, planned, math.inf if now is None else now, workers[name].count == 1)
    return facts


def _one_workers(
    worker: str, own: list[tuple[Update, float]], planned: Mapping[str, Appointment], now: float, alone: bool
) -> dict[str, Actual]:
    """A time that is filled in gives way to those that were entered, if the worker is one person."""
    starts = sorted(update.start for update, _ in own if update.start is not None and alone)
    busy = [(u.start, u.end) for u, _ in own if u.start is not None and u.end is not None and alone]
    facts = {}
    for update, length in sorted(own, key=lambda pair: getattr(planned.get(pair[0].job), "start", 0)):
        start, end = update.start, update.end
        is_over = update.state != "in progress"
        if start is None:
            stop = planned.get(update.job)
            if end is not None:
                start = max([0, end - length, *(until for _, until in busy if until <= end)])
            elif stop is None and not is_over and now < math.inf:
                start = now
            elif stop is None or (is_over and stop.start > now):
                continue
            else:
                start = stop.start
                for since, until in sorted(busy):
                    start = until if since <= start < until else start
                start = min(start, now)
        if end is None and is_over:
            end = max(start, min(start + length, now, *(later for later in starts if later > start)))
        if update.start is None and end is not None and alone:
            busy.append((start, end))
        if start >= 0:
            facts[update.job] = Actual(
                worker=worker, start=start, end=None if end is None else max(start, end)
            )
    return facts


def warn_of_clashes(problem: Problem, updates: Mapping[str, Update], say: Say) -> frozenset[str]:
    """Of a worker who is at two jobs at once, where both have rows to name. Returns the later jobs."""
    told: set[str] = set()
    alone = {worker.id for worker in problem.workers if worker.count <= 1}
    latest: dict[str, tuple[float, str]] = {}
    facts = [(job.actual, job.id) for job in problem.jobs if job.actual and job.id in updates]
    for actual, name in sorted(facts, key=lambda fact: (fact[0].start, fact[0].end or math.inf)):
        until, other = latest.get(actual.worker, (0, ""))
        if actual.start < until and actual.worker in alone and updates[name].where and updates[other].where:
            state = "has no actual end" if until == math.inf else "is not over"
            message = f"{shown(actual.worker)} starts {shown(name)} while {shown(other)} {state}"
            say(updates[name].where, f"{message} ({updates[other].where}); both are kept as they stand")
            told.add(name)
        end = math.inf if actual.end is None else actual.end
        if end >= until or until == math.inf:
            latest[actual.worker] = end, name
    return frozenset(told)
