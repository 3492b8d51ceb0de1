"""A weak engine, for what must hold whichever engine made the plan."""

import math
import random

from fieldmodel import timing
from fieldmodel.engine import Outcome


class Careless:
    """Puts each job in some place where it fits, whatever the cost, and forgets a share of them."""

    name = "careless"

    def __init__(self, forgets=0.0):
        self.forgets = forgets

    def solve(self, task):
        draw, net = random.Random(task.seed), task.arrays
        routes = {vehicle: [] for vehicle in range(len(net.vehicles))}
        for job in draw.sample(range(len(net.jobs)), len(net.jobs)):
            options = [
                (vehicle, [*jobs[:position], job, *jobs[position:]])
                for vehicle, jobs in routes.items()
                for position in range(len(jobs) + 1)
            ]
            options = [option for option in options if timing.route_cost(net, *option) < math.inf]
            if options and draw.random() >= self.forgets:
                vehicle, routes[vehicle] = draw.choice(options)
        return Outcome(routes)
