"""A weak engine, for what must hold whichever engine made the plan."""

import math
import random

from fieldmodel import timing
from fieldmodel.engine import Outcome
from fieldmodel.insertion.linked.needs import Needs
from fieldmodel.insertion.linked.ways import every_way
from fieldmodel.rules import CORE_RULES, FIRM_RULES, LINK_RULES


class RandomInsertion:
    """Puts each job in some place where it fits, whatever the cost, and forgets a share of them."""

    name = "random-insertion"

    def __init__(self, forgets=0.0):
        self.forgets = forgets

    def solve(self, task):
        draw, arrays = random.Random(task.seed), task.arrays
        routes = {vehicle: [] for vehicle in range(len(arrays.vehicles))}
        for job in draw.sample(range(len(arrays.jobs)), len(arrays.jobs)):
            options = [
                (vehicle, [*jobs[:position], job, *jobs[position:]])
                for vehicle, jobs in routes.items()
                for position in range(len(jobs) + 1)
            ]
            options = [option for option in options if timing.route_cost(arrays, *option) < math.inf]
            if timing.is_coupled(arrays):
                options = [
                    own for own in options if timing.plan_cost(arrays, routes | dict([own]))[1] < math.inf
                ]
            if options and draw.random() >= self.forgets:
                vehicle, routes[vehicle] = draw.choice(options)
        return Outcome(routes)


class RandomGroups:
    """The same for a problem with links: each job goes in with those that it needs."""

    name = "random-groups"
    supported_rules = CORE_RULES | FIRM_RULES | LINK_RULES

    def __init__(self, forgets=0.0):
        self.forgets = forgets

    def solve(self, task):
        draw, arrays = random.Random(task.seed), task.arrays
        routes = {vehicle: [] for vehicle in range(len(arrays.vehicles))}
        for job in draw.sample(range(len(arrays.jobs)), len(arrays.jobs)):
            served = {own for jobs in routes.values() for own in jobs}
            if job not in served and draw.random() >= self.forgets:
                ways = list(every_way(arrays, routes, Needs(arrays).group([job], served)))
                ways = (routes | change for change in draw.sample(ways, min(len(ways), 300)))
                routes = next(
                    (own for own in ways if timing.plan_cost(arrays, own, True)[1] < math.inf), routes
                )
        return Outcome(routes)


class Given:
    """Returns these routes, each the ids of the jobs of one vehicle."""

    name = "given"
    supported_rules = RandomGroups.supported_rules

    def __init__(self, *routes):
        self.routes = routes

    def solve(self, task):
        rows = {job.id: row for row, job in enumerate(task.problem.jobs)}
        return Outcome({vehicle: [rows[job] for job in jobs] for vehicle, jobs in enumerate(self.routes)})
