"""Whole routes from a fractional plan. They show a search which worker should have which area."""

import math
from typing import NamedTuple

import numpy as np

from cpmodels.columns.routes import Columns
from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import route_cost


class Fractional(NamedTuple):
    routes: Columns
    values: Array

    def rounded(self, arrays: Arrays, rng: np.random.Generator) -> Sequences:
        """Routes drawn by their values and by how much of them is left, without the jobs already served."""
        routes, plan, unserved = self.routes, Sequences(), np.ones(len(arrays.jobs))
        kinds, weights = arrays.vehicles["kind"], self.values * rng.random(len(self.values))
        while (scores := weights * (routes.sums(unserved) / routes.sizes) ** 4).any():
            route = int(scores.argmax())
            weights[route] = 0.0
            free = [own for own in np.flatnonzero(kinds == routes.kinds[route]).tolist() if own not in plan]
            jobs = [job for job in dict.fromkeys(routes.jobs_of(route).tolist()) if unserved[job]]
            if free and route_cost(arrays, free[0], jobs) < math.inf:
                plan[free[0]], unserved[jobs] = jobs, 0.0
        return plan
