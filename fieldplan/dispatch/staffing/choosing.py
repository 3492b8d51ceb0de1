"""Whom to add or to do without, judging by a plan."""

import itertools
from collections import Counter, defaultdict

from fieldmodel.checker.assignment import qualifications
from fieldmodel.checker.facts import shift_of
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.dispatch.staffing.copies import Counts, original

SHORTLIST = 4
"""The likeliest workers to add or drop are each given a short trial."""
MOST_JOBS_WEIGHED = 200


def heads_used(problem: Problem, plan: Plan) -> Counts:
    """For each worker, the most copies out in any one shift, whether or not they have ids of their own."""
    workers = {worker.id: worker for worker in problem.workers}
    routes: dict[str, Counter[int]] = defaultdict(Counter)
    for route in plan.routes:
        worker = workers[original(route.worker, workers)]
        routes[route.worker][shift_of(worker, route.stops[0].end, route.stops[-1].start)] += 1
    used = dict.fromkeys(workers, 0)
    for name, shifts in routes.items():
        used[original(name, workers)] += max(shifts.values())
    return used


def least_counts(problem: Problem) -> Counts:
    """Those who have begun work stay."""
    begun = Counter(job.actual.worker for job in problem.jobs if job.actual)
    return {worker.id: min(worker.count, begun[worker.id]) for worker in problem.workers}


def candidates(problem: Problem, plan: Plan, counts: Counts, change: int) -> list[Counts]:
    """A few workforces that are larger or smaller by so many, the likeliest first."""
    used = heads_used(problem, plan)
    served = Counter(original(route.worker, counts) for route in plan.routes for _ in route.jobs)
    busy = {name: served[name] / max(1, count) for name, count in used.items()}
    if change < 0:
        kept = least_counts(problem)
        spare, active = ({name: max(0, own[name] - kept[name]) for name in counts} for own in (counts, used))
        options = _fewer(spare, active, busy, -change)
        return [{name: count + kept[name] for name, count in option.items()} for option in options]
    left_out = {row.job for row in plan.unassigned}
    jobs = [job for job in problem.jobs if job.id in left_out][:MOST_JOBS_WEIGHED]
    promise = {}
    for worker in problem.workers:
        able = [job for job in jobs if not any(qualifications(worker, job))]
        urgent = sorted((job.priority for job in able if job.outsource_cost is None), reverse=True)
        in_demand = used[worker.id] >= counts[worker.id]
        promise[worker.id] = in_demand, urgent, sum(job.outsource_cost or 0 for job in able), busy[worker.id]
    ranked = sorted(counts, key=promise.__getitem__, reverse=True)
    teams = [[name] * change for name in ranked[:SHORTLIST]]
    if change > 1:
        teams.insert(0, list(itertools.islice(itertools.cycle(ranked), change)))
    return [{name: count + more[name] for name, count in counts.items()} for more in map(Counter, teams)]


def _fewer(counts: Counts, used: Counts, busy: dict[str, float], fewer: int) -> list[Counts]:
    counts = dict(counts)
    for name in reversed(counts):
        idle = min(fewer, counts[name] - used[name])
        counts[name], fewer = counts[name] - idle, fewer - idle
    ranked = sorted((name for name in counts if counts[name]), key=busy.__getitem__)
    options = []
    for first in ranked[:SHORTLIST] if fewer else ():
        option, to_drop = dict(counts), fewer
        for name in (first, *ranked):
            dropped = min(to_drop, option[name])
            option[name], to_drop = option[name] - dropped, to_drop - dropped
        if option not in options:
            options.append(option)
    return options or [counts]
