"""Every way to put one more job into a plan, by brute force."""

import math

from fieldmodel.checker.facts import overhang
from tests.support import oracle


def insertions(problem, plan, job):
    """Each (worker, shift, jobs before, jobs after), in row numbers, whether it is possible or not."""
    rows = {own.id: row for row, own in enumerate(problem.jobs)}
    for worker, own in enumerate(problem.workers):
        waiting = [route for route in plan.routes if route.worker == own.id]
        for shift, interval in enumerate(own.shifts):
            inside = [r for r in waiting if overhang(r.stops[0].end, r.stops[-1].start, interval) < 1e-3]
            waiting = [route for route in waiting if route not in inside[: own.count]]
            routes = [[rows[name] for name in route.jobs] for route in inside[: own.count]]
            for jobs in routes + [[]] * (len(routes) < own.count):
                for position in range(len(jobs) + 1):
                    yield worker, shift, jobs, [*jobs[:position], rows[job], *jobs[position:]]


def extra_costs(problem, plan, job):
    """The least extra cost for each worker id and shift where the job fits."""
    least = {}
    for worker, shift, before, after in insertions(problem, plan, job):
        if (cost := oracle.route_cost(problem, worker, shift, after)) < math.inf:
            key = problem.workers[worker].id, shift
            extra = cost - (oracle.route_cost(problem, worker, shift, before) if before else 0)
            least[key] = min(extra, least.get(key, math.inf))
    return least
