"""A first plan from nothing, by diving: generate routes for a linear program, fix those it likes, and repeat.

The method is that of Joncour, Michel, Sadykov, Sverdlov and Vanderbeck (2010), without their backtracking.
"""

import contextlib
import math
from dataclasses import replace

import numpy as np

from cpmodels.columns.master import Simplex, Solution
from cpmodels.columns.memory import MOST_NEIGHBOURS, Memory
from cpmodels.columns.networks import Networks
from cpmodels.columns.pricing import Level, Pricing
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, whole_scope
from cpmodels.priorities import priority_weights
from cpmodels.stopping import Budget
from fieldmodel.arrays import NO_ROAD, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import alone, is_coupled, route_cost

MOST_JOBS = 200
ROOT_SHARE, STEP_SHARE = 0.45, 0.25
"""Of what is left of the limits: for the first linear program, and for the one after each fixing."""
MOST_ROUNDS, NEW_ROUTES = 500, 60
SMOOTHINGS = ((0.85, Level.QUICK), (0.5, Level.THOROUGH), (0.0, Level.THOROUGH))
"""The weights of the last prizes against new duals, tried in turn until a route is found."""
NEARLY_WHOLE = 0.8
"""Besides the route with the largest value, all above this one are fixed."""
Route = tuple[int, tuple[int, ...]]
"""A kind of vehicle, and jobs."""


def dive(arrays: Arrays, budget: Budget) -> Sequences:
    """It spends the budget, and where that runs out it fixes the routes that it has."""
    if arrays.nights_at_places or arrays.vehicles["underway"].any():
        return {}
    if arrays.links and len(arrays.links.rows):  # its routes are made one by one, and know of no partner
        return {}
    networks = Networks(arrays, budget.deadline)
    return _Dive(arrays, networks, budget).run() if networks.each else {}


class _Dive:
    def __init__(self, arrays: Arrays, networks: Networks, budget: Budget) -> None:
        self.arrays, self.budget, jobs = arrays, budget, len(arrays.jobs)
        self.pricing = Pricing(
            networks, Memory(arrays, MOST_NEIGHBOURS), 2 * jobs / networks.counts.sum() + 5
        )
        self.scope, self.unserved = whole_scope(arrays, networks.counts), np.ones(jobs, bool)
        self.free = {
            own.kind: np.flatnonzero(arrays.vehicles["kind"] == own.kind).tolist() for own in networks.each
        }
        self.plan: Sequences = {}
        self.left = alone(arrays, self.plan)
        """The arrays with what the plan so far leaves of the workers' hours and fair shares."""
        self.costs: dict[Route, float] = {}
        arriving, dearest = np.full(jobs, np.inf), 0.0
        for network in networks.each:
            graph = network.graph(True, np.array(self.scope.usable[0]), jobs)
            heads = np.repeat(graph.nodes["job"], np.diff(graph.starts))
            np.minimum.at(arriving, heads, graph.arcs["cost"])
            dearest = max(dearest, graph.arcs["cost"].max(initial=0) + graph.nodes["cost"].max(initial=0))
        # Serving a must-serve job is worth a route of its own, and the outsourcing of many others.
        must_price = 1 + 10 * (dearest + arrays.jobs["price"].max())
        weights = priority_weights(arrays, self.unserved)
        self.prices = np.where(arrays.jobs["must"], must_price * weights, arrays.jobs["price"])
        prizes = np.minimum(self.prices, 2 * arriving.clip(max=NO_ROAD))
        self.prizes, self.unit = Duals(prizes, np.zeros(len(self.scope.most)), np.zeros(0)), 1 + dearest / 10

    def run(self) -> Sequences:
        values, share = dict[Route, float](), ROOT_SHARE
        while self.unserved.any() and any(self.free.values()):
            values = self._generate(share) or values
            if not self.costs:
                break
            values, share = self._fix({route: values.get(route, 0.0) for route in self.costs}), STEP_SHARE
            if not values:
                break
        return self.plan

    def _generate(self, share: float) -> dict[Route, float]:
        """The routes' values in the last linear program that there was time for."""
        phase, values = self.budget.part(share), dict[Route, float]()
        most = np.array([len(self.free.get(kind, ())) for kind in range(len(self.scope.most))], float)
        most[-1] = most.sum()
        scope = self.scope = replace(self.scope, prices=np.where(self.unserved, self.prices, 0.0), most=most)
        master = Simplex(scope, _columns(self.costs), math.inf, self.unit, exactly_once=False)
        whole = Budget(self.budget.deadline)
        with contextlib.suppress(TimeoutError):
            for number in range(MOST_ROUNDS):
                solution = master.solve(self.prizes, whole)
                shares = master.values()
                values = {
                    _key(master.routes, row): shares[row] for row in np.flatnonzero(shares > 1e-6).tolist()
                }
                phase.spent = whole.spent
                if (number and phase.exhausted()) or not self._price(master, solution, whole):
                    break
        self.budget.spent += whole.spent
        keys = (_key(master.routes, row) for row in range(len(master.routes.kinds)))
        self.costs = dict(zip(keys, master.routes.costs.tolist(), strict=True))
        return values

    def _price(self, master: Simplex, solution: Solution, budget: Budget) -> bool:
        master.prune(solution.duals)
        for weight, level in SMOOTHINGS:
            prizes = solution.duals.toward(self.prizes, weight)
            offered = prizes._replace(jobs=np.where(self.unserved, prizes.jobs, -np.inf))
            limits, most = prizes.kinds[:-1] + prizes.kinds[-1], 2 + NEW_ROUTES // len(self.free)
            found = self.pricing.price(self.scope, offered, level, limits, most, budget).routes
            mended = (self._made_feasible(*_key(found, row)) for row in range(len(found.kinds)))
            if master.take(_columns({route: cost for route, cost in mended if route[1]}), solution):
                self.prizes = prizes
                return True
        return False

    def _made_feasible(self, kind: int, visits: tuple[int, ...]) -> tuple[Route, float]:
        """Pricing relaxes some rules, so a route loses its second visits, and perhaps its last jobs."""
        jobs = tuple(dict.fromkeys(visits))
        for end in range(len(jobs), 0, -1):
            if (cost := route_cost(self.left, self.free[kind][0], jobs[:end])) < math.inf:
                return (kind, jobs[:end]), cost
        return (kind, ()), 0.0

    def _fix(self, values: dict[Route, float]) -> dict[Route, float]:
        """Put the best routes in the plan, take their jobs off the others, and return those with values."""
        ranked = sorted(values, key=lambda route: (-values[route], -len(route[1])))
        coupled = is_coupled(self.arrays)
        for rank, (kind, jobs) in enumerate(ranked):
            if rank and values[kind, jobs] <= NEARLY_WHOLE:
                break
            worthwhile = self.free[kind] and self.costs[kind, jobs] < self.prices[list(jobs)].sum()
            if worthwhile and coupled:  # a route that was fixed just now may have used up the hours
                worthwhile = self._made_feasible(kind, jobs)[0][1] == jobs
            if worthwhile and self.unserved[list(jobs)].all():
                self.plan[self.free[kind].pop(0)] = list(jobs)
                self.unserved[list(jobs)] = False
                self.left = alone(self.arrays, self.plan)
        costs, self.costs, rest = self.costs, {}, dict[Route, float]()
        for kind, jobs in ranked[1:]:
            route, cost = (kind, tuple(job for job in jobs if self.unserved[job])), costs[kind, jobs]
            if self.free[kind] and (coupled or route[1] != jobs):
                route, cost = self._made_feasible(*route)
            if self.free[kind] and route[1]:
                self.costs[route] = cost
                rest[route] = rest.get(route, 0.0) + values[kind, jobs]
        return rest


def _key(routes: Columns, row: int) -> Route:
    return int(routes.kinds[row]), tuple(routes.jobs_of(row).tolist())


def _columns(costs: dict[Route, float]) -> Columns:
    return Columns.of((kind, cost, jobs) for (kind, jobs), cost in costs.items())
