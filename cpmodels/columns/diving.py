"""A first plan from nothing, by diving: generate routes for a linear program, fix those it likes, and repeat.

The method is that of Joncour, Michel, Sadykov, Sverdlov and Vanderbeck (2010), without their backtracking.
"""

import math

import numpy as np

from cpmodels.columns.master import Column, Solution, solve_master
from cpmodels.columns.pricing import Pricing, Workspace
from cpmodels.exact.fleets import Fleet
from cpmodels.priorities import priority_weights
from cpmodels.solver import Solver
from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import alone, is_coupled, route_cost

MOST_JOBS = 200
ROOT_SHARE, STEP_SHARE = 0.45, 0.25
"""Of what is left of the limits: for the first linear program, and for the one after each fixing."""
MOST_ROUNDS = 500
SECONDS_PER_ROUND = 0.02
"""What a round of pricing counts for in deterministic time."""
NEW_ROUTES, KEPT_ROUTES = 40, 300
SMOOTHINGS = (0.85, 0.5, 0.0)
"""The weights of the last prizes against new duals, tried in turn until a route is found."""
NEARLY_WHOLE = 0.8
"""Besides the route with the largest value, all above this one are fixed."""


def dive(arrays: Arrays, fleets: list[Fleet], solver: Solver) -> Sequences:
    """It spends the solver's limits, and where they run out it fixes the routes that it has."""
    if not fleets or any(fleet.nights or fleet.vehicle["underway"] for fleet in fleets):
        return {}
    if arrays.links and len(arrays.links.rows):  # its routes are made one by one, and know of no partner
        return {}
    return _Dive(arrays, fleets, solver).run()


class _Dive:
    def __init__(self, arrays: Arrays, fleets: list[Fleet], solver: Solver) -> None:
        self.arrays, self.solver, self.space = arrays, solver, Workspace(0, solver.deadline)
        self.kinds = [Pricing(arrays, fleet) for fleet in fleets if not fleet.follows]
        self.counts = np.array([len(kind.fleet.alike) for kind in self.kinds])
        self.unserved = np.ones(len(arrays.jobs), bool)
        self.plan: Sequences = {}
        self.left = alone(arrays, self.plan)
        """The arrays with what the plan so far leaves of the workers' hours and fair shares."""
        self.columns: dict[Column, float] = {}
        arriving, dearest = np.full(len(arrays.jobs), np.inf), 0.0
        for kind in self.kinds:
            costs = kind.graph.costs
            arriving[kind.jobs] = np.minimum(arriving[kind.jobs], costs[:, :-1].min(axis=0))
            dearest = max(dearest, costs[np.isfinite(costs)].max(initial=0))
        # Serving a must-serve job is worth a route of its own, and the outsourcing of many others.
        must_price = 1 + 10 * (dearest + arrays.jobs["price"].max())
        weights = priority_weights(arrays, self.unserved)
        self.prices = np.where(arrays.jobs["must"], must_price * weights, arrays.jobs["price"])
        self.prizes = np.minimum(self.prices, 2 * arriving)

    def run(self) -> Sequences:
        self._add_routes(self.prizes, self.prices, np.zeros(len(self.kinds)))
        values, share = dict.fromkeys(self.columns, 0.0), ROOT_SHARE
        while self.columns:
            values = self._generate(share) or values
            if not (values := self._fix({column: values.get(column, 0.0) for column in self.columns})):
                break
            share = STEP_SHARE
        return self.plan

    def _generate(self, share: float) -> dict[Column, float] | None:
        """The routes' values in the last linear program that there was time for."""
        phase, values = self.solver.part(share), None
        for _ in range(MOST_ROUNDS):
            prices = np.where(self.unserved, self.prices, 0.0)
            solution = solve_master(self.columns, prices, self.counts, KEPT_ROUTES, self.solver.deadline)
            if solution is None:
                break
            values = solution.values
            if phase.exhausted() or not self._price(solution):
                break
            phase.spent += SECONDS_PER_ROUND
        self.solver.spent += phase.spent
        return values

    def _price(self, solution: Solution) -> bool:
        for weight in SMOOTHINGS:
            prizes = weight * self.prizes + (1 - weight) * solution.duals
            if self._add_routes(prizes, solution.duals, solution.fleet_duals):
                self.prizes = prizes
                return True
        return False

    def _add_routes(self, prizes: Array, duals: Array, fleet_duals: Array) -> bool:
        """Look for routes under the prizes, and keep those that would improve the linear program."""
        known, prizes = len(self.columns), np.where(self.unserved, prizes, -np.inf)
        for row in np.flatnonzero(self.counts).tolist():
            if not self.solver.deadline.left():
                break
            for route in self.kinds[row].cheap(self.space, prizes, 2 + NEW_ROUTES // len(self.kinds)):
                jobs, cost = self._made_feasible(row, route)
                if jobs and cost < duals[list(jobs)].sum() + fleet_duals[row] - 1e-4:
                    self.columns[row, jobs] = cost
        return len(self.columns) > known

    def _next_vehicle(self, row: int) -> int:
        return self.kinds[row].fleet.alike[-self.counts[row]]

    def _made_feasible(self, row: int, jobs: list[int]) -> tuple[tuple[int, ...], float]:
        """Pricing relaxes some rules, so a route loses its last jobs until it keeps them all."""
        for end in range(len(jobs), 0, -1):
            if (cost := route_cost(self.left, self._next_vehicle(row), jobs[:end])) < math.inf:
                return tuple(jobs[:end]), cost
        return (), 0.0

    def _fix(self, values: dict[Column, float]) -> dict[Column, float]:
        """Put the best routes in the plan, take their jobs off the others, and return those with values."""
        ranked = sorted(values, key=lambda column: (-values[column], -len(column[1])))
        coupled = is_coupled(self.arrays)
        for rank, (row, jobs) in enumerate(ranked):
            if rank and values[row, jobs] <= NEARLY_WHOLE:
                break
            worthwhile = self.columns[row, jobs] < self.prices[list(jobs)].sum()
            if coupled:  # a route that was fixed just now may have used up the hours
                worthwhile &= self._made_feasible(row, list(jobs))[0] == jobs
            if worthwhile and self.counts[row] and self.unserved[list(jobs)].all():
                self.plan[self._next_vehicle(row)] = list(jobs)
                self.counts[row] -= 1
                self.unserved[list(jobs)] = False
                self.left = alone(self.arrays, self.plan)
        costs, self.columns, rest = self.columns, {}, dict[Column, float]()
        for row, jobs in ranked[1:]:
            left, cost = tuple(job for job in jobs if self.unserved[job]), costs[row, jobs]
            if self.counts[row] and (coupled or left != jobs):
                left, cost = self._made_feasible(row, list(left))
            if self.counts[row] and left:
                self.columns[row, left] = cost
                rest[row, left] = rest.get((row, left), 0.0) + values[row, jobs]
        return rest
