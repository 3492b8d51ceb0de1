"""The linear program over routes: serve each job or pay its price, with the vehicles that there are."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[attr-defined]
from scipy import sparse

from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Duals, Scope
from cpmodels.linear import Program, Relaxed, relax
from cpmodels.stopping import Budget
from fieldmodel.arrays import Array

GLOP_SETTINGS = "use_preprocessing:false use_scaling:false feasibility_rule:DANTZIG optimization_rule:DANTZIG"
PDLP_STEPS = 200
REACH = 0.5
"""With PDLP, no prize may rise above the best so far by more than this share of a typical job's cost."""
SECONDS_PER_ENTRY, SECONDS_PER_PIVOT_AND_ENTRY = 1e-7, 2e-9
"""In deterministic time."""


class Solution(NamedTuple):
    cost: float
    duals: Duals


def _left_out(scope: Scope) -> tuple[int, int]:
    """The least for their number, and for that negated. So a spare column can make up for either."""
    return scope.left_out[0], -min(scope.left_out[1], len(scope.prices))


class Master(ABC):
    """Its rows are the jobs, the kinds, the number of routes, the cuts, and two for the jobs outsourced.

    A job may at first be served more than once, which keeps the prizes from swinging below zero.
    """

    kept_per_row, most_per_row = 3, 9
    """Once there are more routes than the second for each row, they are cut back to the first."""
    smoothing = 0.85
    """The weight of the best prizes so far against new duals."""

    def __init__(
        self, scope: Scope, routes: Columns, dearest: float, unit: float, exactly_once: bool
    ) -> None:
        """No price is above the `dearest`, and `unit` is the cost of a typical job."""
        self.scope, self.unit, self.dearest, self.exactly_once = scope, unit, dearest, exactly_once
        self.routes = Columns.of([])
        jobs, cuts = len(scope.prices), len(scope.cuts.members)
        fleet, served = np.where(scope.fewest, scope.fewest, -np.inf), 1 if exactly_once else np.inf
        self.low = np.concatenate([np.ones(jobs), fleet, [-np.inf] * cuts, _left_out(scope)])
        self.high = np.concatenate([np.full(jobs, served), scope.most, np.ones(cuts), [np.inf] * 2])
        self.spares = np.flatnonzero(np.append(self.low[:-1] > 0, self.low[-1] > -jobs))
        """The rows that have a column of their own, which keeps the program feasible."""
        self.spare_costs = np.append(scope.prices, [dearest] * (len(self.spares) - jobs)).clip(max=dearest)
        self._marks = np.random.default_rng(0).integers(2**50, size=jobs)
        self._keys: set[tuple[int, int, float]] = set()
        self._open()
        self.add(routes)

    def add(self, routes: Columns) -> int:
        """Returns how many are new."""
        new = []
        keys = (
            routes.kinds.tolist(),
            routes.sums(self._marks).tolist(),
            (routes.costs / self.unit).round(8).tolist(),
        )
        for route, key in enumerate(zip(*keys, strict=True)):
            if key not in self._keys:
                self._keys.add(key)
                new.append(route)
        if new:
            routes = routes if len(new) == len(routes.kinds) else routes.take(np.array(new))
            self.routes = Columns.joined([self.routes, routes])
            self._append(routes)
        return len(new)

    def take(self, routes: Columns, last: Solution | None) -> bool:
        """Add the routes, and say whether solving again could bring anything new."""
        if not self.add(routes) or last is None:
            return False
        values = routes.costs - last.duals.earnings(routes, self.scope.cuts)
        return bool(
            (values - last.duals.kinds[routes.kinds] - last.duals.kinds[-1] < -1e-7 * self.unit).any()
        )

    def tolerance(self, share: float, gap: float) -> float:
        """How near the optimum it is worth coming, if this share of the gap is too little to matter."""
        return share * gap

    def values_at(self, duals: Duals) -> Array:
        """Each route's cost less its earnings."""
        return self.routes.costs - duals.earnings(self.routes, self.scope.cuts)

    def reduced_costs(self, duals: Duals) -> Array:
        return self.values_at(duals) - duals.kinds[self.routes.kinds] - duals.kinds[-1]

    def promising(self, duals: Duals, per_row: int) -> Array:
        """The routes worth keeping, in their order."""
        return np.sort(np.argsort(self.reduced_costs(duals), kind="stable")[: per_row * len(self.low)])

    def prune(self, duals: Duals) -> None:
        if len(self.routes.kinds) > self.most_per_row * len(self.low):
            kept = self.promising(duals, self.kept_per_row)
            routes, self.routes = self.routes.take(kept), Columns.of([])
            self._keys.clear()
            self._open(kept)
            self.add(routes)

    def entries(self, routes: Columns) -> tuple[Array, Array, Array]:
        """The row, the route and the value of each."""
        jobs, kinds, own = len(self.scope.prices), len(self.scope.most), np.arange(len(routes.kinds))
        keys, visits = np.unique(routes.owners * jobs + routes.jobs, return_counts=True)
        counted, cuts = np.nonzero(counts := self.scope.cuts.counts(routes))
        rows = [keys % jobs, jobs + routes.kinds, np.full(len(own), jobs + kinds - 1), jobs + kinds + cuts]
        values = np.concatenate([visits, np.ones(2 * len(own)), counts[counted, cuts]])
        return np.concatenate(rows), np.concatenate([keys // jobs, own, own, counted]), values

    def spare_entries(self) -> tuple[Array, Array, Array]:
        """Likewise. Those of the jobs that may be outsourced count in the last two rows."""
        priced, last = np.flatnonzero(np.isfinite(self.scope.prices)), len(self.low) - 1
        rows = np.append(self.spares, np.repeat([last - 1, last], len(priced)))
        values = np.append(np.ones(len(self.spares) + len(priced)), -np.ones(len(priced)))
        return rows, np.concatenate([np.arange(len(self.spares)), priced, priced]), values

    def program(self) -> Program:
        """The spare columns, and then the routes."""
        rows, routes, values = self.entries(self.routes)
        both = zip(self.spare_entries(), (rows, len(self.spares) + routes, values), strict=True)
        (rows, columns, values), costs = (
            map(np.concatenate, both),
            np.append(self.spare_costs, self.routes.costs),
        )
        matrix = sparse.csc_matrix((values, (rows, columns)), (len(self.low), len(costs)))
        return Program(costs, np.full(len(costs), np.inf), matrix, self.low, self.high)

    def _duals(self, duals: Array) -> Duals:
        jobs, kinds = len(self.scope.prices), len(self.scope.most)
        return Duals(duals[:jobs], duals[jobs : jobs + kinds], duals[jobs + kinds : -2].clip(max=0))

    @abstractmethod
    def _open(self, kept: Array | None = None) -> None:
        """Begin a program with no routes. If it follows a pruning, these of the last one's will be added."""

    @abstractmethod
    def _append(self, routes: Columns) -> None: ...

    @abstractmethod
    def solve(self, centre: Duals, budget: Budget) -> Solution:
        """Raises TimeoutError if there is no answer. `centre` has the best prizes so far."""

    @abstractmethod
    def values(self) -> Array:
        """Of the routes, straight after `solve`."""


class Simplex(Master):
    """GLOP, which goes on from its last basis."""

    def _open(self, kept: Array | None = None) -> None:
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self._rows = [
            solver.Constraint(*sides) for sides in zip(self.low.tolist(), self.high.tolist(), strict=True)
        ]
        self._spares, self._columns, self._entries = self._variables(self.spare_costs), list[Any](), 0
        self._put(self._spares, self.spare_entries())

    def _put(self, variables: list[Any], entries: tuple[Array, Array, Array]) -> None:
        for row, column, value in zip(*(part.tolist() for part in entries), strict=True):
            self._rows[row].SetCoefficient(variables[column], value)

    def _variables(self, costs: Array) -> list[Any]:
        variables, objective = [self._solver.NumVar(0, math.inf, "") for _ in costs], self._solver.Objective()
        for variable, cost in zip(variables, (costs / self.unit).tolist(), strict=True):
            objective.SetCoefficient(variable, cost)
        return variables

    def _append(self, routes: Columns) -> None:
        variables, entries = self._variables(routes.costs), self.entries(routes)
        self._put(variables, entries)
        self._columns += variables
        self._entries += len(entries[0])

    def _run(self, budget: Budget, settings: str) -> bool:
        budget.check()
        self._solver.SetTimeLimit(math.ceil(1000 * min(1e6, budget.deadline.left())))
        self._solver.SetSolverSpecificParametersAsString(settings)
        status = self._solver.Solve()
        budget.spent += self._entries * (
            SECONDS_PER_ENTRY + SECONDS_PER_PIVOT_AND_ENTRY * self._solver.iterations()
        )
        return bool(status == pywraplp.Solver.OPTIMAL)

    def solve(self, centre: Duals, budget: Budget) -> Solution:
        if not (self._run(budget, GLOP_SETTINGS) or self._run(budget, "use_dual_simplex:true")):
            raise TimeoutError
        duals = np.array([row.dual_value() for row in self._rows]) * self.unit
        return Solution(self._solver.Objective().Value() * self.unit, self._duals(duals))

    def values(self) -> Array:
        return np.array([variable.solution_value() for variable in self._columns])

    def cost_within(self, scope: Scope, budget: Budget) -> float:
        """The optimum over those of the present routes that a narrower scope allows."""
        barred = [self._columns[route] for route in np.flatnonzero(~scope.allows(self.routes)).tolist()]
        served = np.flatnonzero(np.isinf(scope.prices) & np.isfinite(self.scope.prices)).tolist()
        barred += [self._spares[job] for job in served]
        fleet = np.flatnonzero((scope.fewest != self.scope.fewest) | (scope.most != self.scope.most)).tolist()
        for variable in barred:
            variable.SetUb(0)
        for kind in fleet:
            self._rows[len(scope.prices) + kind].SetBounds(float(scope.fewest[kind]), float(scope.most[kind]))
        for row, low in zip((-2, -1), _left_out(scope), strict=True):
            self._rows[row].SetLb(low)
        solved = self._run(budget, "use_preprocessing:false use_scaling:false use_dual_simplex:true")
        cost: float = self._solver.Objective().Value() * self.unit if solved else math.inf
        for variable in barred:
            variable.SetUb(math.inf)
        for row in (-2, -1, *(len(scope.prices) + kind for kind in fleet)):
            self._rows[row].SetBounds(float(self.low[row]), float(self.high[row]))
        return cost


class FirstOrder(Master):
    """A few steps of PDLP at a time. Their prizes swing far less, but never come very near the optimum."""

    _last: Relaxed | None = None
    kept_per_row, most_per_row, smoothing = 10, 20, 0.5

    def take(self, routes: Columns, last: Solution | None) -> bool:
        self.add(routes)
        return True

    def tolerance(self, share: float, gap: float) -> float:
        return 2 * share * max(gap, 0.02 * self.unit * len(self.scope.prices))

    def _open(self, kept: Array | None = None) -> None:
        if self._last is not None and kept is not None:
            values = np.pad(self.values(), (0, max(0, int(kept[-1]) + 1 - len(self.values()))))
            self._last = self._last._replace(
                values=np.append(self._last.values[: len(self.spares)], values[kept])
            )

    def _append(self, routes: Columns) -> None:
        """Each solve builds the program anew."""

    def solve(self, centre: Duals, budget: Budget) -> Solution:
        budget.check()
        prices = self.scope.prices.clip(max=self.dearest)
        self.spare_costs[: len(prices)] = np.minimum(prices, centre.jobs.clip(min=0) + REACH * self.unit)
        program, last = self.program(), self._last or Relaxed(np.zeros(0), np.concatenate([*centre, [0, 0]]))
        start = last._replace(values=np.pad(last.values, (0, len(program.costs) - len(last.values))))
        self._last = relax(program, budget.deadline.left(), PDLP_STEPS, 1e-5, start)
        budget.spent += program.matrix.nnz * PDLP_STEPS * SECONDS_PER_PIVOT_AND_ENTRY
        if self._last is None:
            raise TimeoutError
        return Solution(float(program.costs @ self._last.values), self._duals(self._last.duals))

    def values(self) -> Array:
        return np.zeros(0) if self._last is None else self._last.values[len(self.spares) :]
