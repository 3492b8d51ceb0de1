"""A weak engine, for what must hold whichever engine made the plan."""

import math
import random

from fieldmodel import timing
from fieldmodel.engine import Outcome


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
