"""Every way to put one more job into a plan, by brute force."""

import math
from collections import Counter

from fieldmodel.checker.facts import overhang, shift_of
from tests.support import firm_oracle, oracle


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


def whole_extra_costs(problem, plan, job):
    """The same under the firms' rules, for the whole plan. Any outsourcing that is saved is not deducted."""
    workers = {own.id: own for own in problem.workers}
    routes = [
        (route.worker, shift_of(workers[route.worker], route.stops[0].end, route.stops[-1].start), route.jobs)
        for route in plan.routes
    ]
    used = Counter(route[:2] for route in routes)
    shifts = ((own, shift) for own in problem.workers for shift in range(len(own.shifts)))
    routes += [(own.id, shift, []) for own, shift in shifts if used[own.id, shift] < own.count]
    price = next(own.outsource_cost or 0 for own in problem.jobs if own.id == job)
    before, least = firm_oracle.routes_cost(problem, routes) - price, {}
    for row, (worker, shift, jobs) in enumerate(routes):
        for position in range(len(jobs) + 1):
            longer = worker, shift, [*jobs[:position], job, *jobs[position:]]
            cost = firm_oracle.routes_cost(problem, [*routes[:row], longer, *routes[row + 1 :]])
            if cost < math.inf:
                least[worker, shift] = min(cost - before, least.get((worker, shift), math.inf))
    return least


def group_extra_costs(before, problem, plan, jobs):
    """The least extra cost of these jobs at once, by the workers and shifts that they get.

    The plan is one of the problem `before`, which may lack the jobs and their links.
    """
    workers = {own.id: own for own in problem.workers}
    routes = [
        (route.worker, shift_of(workers[route.worker], route.stops[0].end, route.stops[-1].start), route.jobs)
        for route in plan.routes
    ]
    used = Counter(route[:2] for route in routes)
    for own in problem.workers:
        for shift in range(len(own.shifts)):
            routes += [(own.id, shift, [])] * min(len(jobs), own.count - used[own.id, shift])
    prices = sum(own.outsource_cost or 0 for own in before.jobs if own.id in jobs)
    without, least, ways = firm_oracle.routes_cost(before, routes) - prices, {}, [routes]
    for job in jobs:
        ways = [
            [*way[:row], (worker, shift, [*own[:position], job, *own[position:]]), *way[row + 1 :]]
            for way in ways
            for row, (worker, shift, own) in enumerate(way)
            for position in range(len(own) + 1)
        ]
    for way in ways:
        if (cost := firm_oracle.routes_cost(problem, way)) < math.inf:
            key = tuple(sorted((worker, shift) for worker, shift, own in way if set(own) & set(jobs)))
            least[key] = min(cost - without, least.get(key, math.inf))
    return least


def needed(problem, plan, job):
    """The job, and those off the plan's routes without which it is not served."""
    group, served = [job], {name for route in plan.routes for name in route.jobs}
    for name in group:
        for link in problem.links:
            other = link.first if name == link.second and link.needs != "none" else None
            other = link.second if name == link.first and link.needs == "both" else other
            group += [other] * (other is not None and other not in served and other not in group)
    return group
