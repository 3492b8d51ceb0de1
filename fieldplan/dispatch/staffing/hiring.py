"""Which skills to hire: offer the engine a worker for each set of skills, and see whom it uses."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from fieldmodel.checker.facts import span
from fieldmodel.checker.verdict import figure
from fieldmodel.plan import Plan
from fieldmodel.problem import Job, Problem, Worker
from fieldplan.dispatch.staffing.choosing import heads_used
from fieldplan.dispatch.staffing.copies import is_one_person

MOST_SKILLS_COMBINED = 5
MOST_PROFILES = 32
MOST_PERSONS = 200
"""Applicants in all, where each needs an id of their own."""


def typical_worker(problem: Problem) -> Worker:
    """The first of those who can work the longest."""

    def hours(worker: Worker) -> float:
        cap = math.inf if worker.max_duration is None else worker.max_duration
        total = sum(min(cap, end - start) for start, end in map(span, worker.shifts))
        return total if worker.max_total_duration is None else min(total, worker.max_total_duration)

    return max(problem.workers, key=hours)


def skills_needed(jobs: Iterable[Job]) -> dict[str, float]:
    levels: dict[str, float] = {}
    for job in jobs:
        for skill, level in job.skills.items():
            levels[skill] = max(level, levels.get(skill, level))
    return dict(sorted(levels.items()))


def skills_text(skills: dict[str, float]) -> str:
    return "; ".join(name if level == 1 else f"{name}:{figure(level)}" for name, level in skills.items())


def with_applicants(problem: Problem, like: Worker, skill_cost: float) -> Problem:
    """The problem with workers to hire, who are like this one but for their skills and the price of those."""
    levels = skills_needed(problem.jobs)
    taken = {worker.id for worker in problem.workers}
    ids = (name for number in itertools.count(1) if (name := f"hire-{number}") not in taken)
    most = max(3, sum(min(worker.count, len(problem.jobs)) for worker in problem.workers))
    applicants = []
    profiles = _profiles(problem, tuple(levels)) if skill_cost else [tuple(levels)]
    each_profile = max(3, MOST_PERSONS // len(profiles))
    for names in profiles:
        wanted = sum(job.skills.keys() <= set(names) for job in problem.jobs)
        count = min(wanted, most)
        changes = {
            "absences": (),
            "skills": {name: levels[name] for name in names},
        }
        model = like.replace(fixed_cost=like.fixed_cost + skill_cost * len(names), **changes)
        counts = [1] * min(count, each_profile) if is_one_person(problem, like) else [count]
        applicants += [model.replace(id=next(ids), count=count) for count in counts]
    jobs = [_as_quick(job, like, applicants) for job in problem.jobs]
    return problem.replace(workers=(*problem.workers, *applicants), jobs=jobs)


def _as_quick(job: Job, like: Worker, applicants: list[Worker]) -> Job:
    changes = {
        key: own | {applicant.id: own[like.id] for applicant in applicants}
        for key, own in (("setups", job.setups), ("durations", job.durations))
        if like.id in own
    }
    return job.model_copy(update=changes) if changes else job


def with_hires(problem: Problem, offered: Problem, plan: Plan) -> Problem:
    """Only the applicants whom the plan uses stay, so that no others take up a fair share."""
    used, present = heads_used(offered, plan), len(problem.workers)
    hires = (own.model_copy(update={"count": used[own.id]}) for own in offered.workers[present:])
    return offered.replace(workers=(*problem.workers, *hires))


def _profiles(problem: Problem, skills: tuple[str, ...]) -> list[tuple[str, ...]]:
    if len(skills) <= MOST_SKILLS_COMBINED:
        return [names for size in range(len(skills) + 1) for names in itertools.combinations(skills, size)]
    demand = Counter(tuple(sorted(job.skills)) for job in problem.jobs)
    common = [names for names, _ in demand.most_common(MOST_PROFILES // 2)]
    pairs = (tuple(sorted({*one, *other})) for one, other in itertools.combinations(common, 2))
    return list(dict.fromkeys([skills, *common, *pairs]))[:MOST_PROFILES]


def skill_mix(problem: Problem, offered: Problem, plan: Plan) -> list[dict[str, Any]]:
    """A row for each set of skills, among the present workers and then among those hired."""
    used, jobs = heads_used(offered, plan), {job.id: job for job in problem.jobs}
    served: dict[str, list[list[Job]]] = {worker.id: [] for worker in offered.workers}
    for route in plan.routes:
        served[route.worker].append([jobs[name] for name in route.jobs])
    rows: dict[tuple[bool, str], dict[str, Any]] = {}

    def note(hire: bool, skills: dict[str, float], available: int, heads: int, work: int) -> None:
        text = skills_text(dict(sorted(skills.items())))
        row = rows.setdefault(
            (hire, text), {"skills": text, "available": 0, "used": 0, "hired": 0, "jobs": 0}
        )
        row["available"] += available
        row["hired" if hire else "used"] += heads
        row["jobs"] += work

    for worker in problem.workers:
        note(False, worker.skills, worker.count, used[worker.id], sum(map(len, served[worker.id])))
    for worker in offered.workers[len(problem.workers) :]:
        # A hire needs no more than the skills that the work calls for.
        if len(worker.shifts) == 1:
            for work in served[worker.id]:
                note(True, skills_needed(work), 0, 1, len(work))
        elif work := [job for route in served[worker.id] for job in route]:
            note(True, skills_needed(work), 0, used[worker.id], len(work))
    return list(rows.values())
