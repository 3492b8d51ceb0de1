"""The search for the best plan and its proof: first the fewest must-serve jobs left out, then the least cost.

The model rounds in a plan's favour, so each of its solutions is timed exactly. One that proves infeasible
or dearer is corrected by a cut, and the search runs again.
"""

import contextlib
import math
from collections.abc import Callable, Iterable
from typing import Any

from ortools.sat.python import cp_model

from cpmodels.cuts import Cuts
from cpmodels.exact.model import Driven, drives_exactly, hint_routes, read_routes
from cpmodels.exact.objective import Cost
from cpmodels.exact.variables import Variables
from cpmodels.priorities import Stage, priority_stages
from cpmodels.solver import Solver
from cpmodels.stopping import Deadline
from fieldmodel.engine import Sequences, Task
from fieldmodel.errors import RefusedError
from fieldmodel.subproblems import vehicle_of
from fieldmodel.timing import plan_cost
from fieldmodel.timing.pins import NO_PINS, Pins, pinned

PROVED = 0.008
"""The gap at which a plan counts as optimal."""
SOLVER_GAP = 0.002
MOST_REPEATS = 8
"""After so many solutions in a row with the same routes, CP-SAT is taken to be creeping along the clock."""
SETTLING_SECONDS = 2.0
"""The most that is held back for settling the times that the user's constraints read."""


class Proof:
    def __init__(self, task: Task, solver: Solver, customized: bool) -> None:
        self.task, self.solver, self.customized = task, solver, customized
        self.best: Sequences | None = None
        self.pins = NO_PINS
        """The best plan's times for the jobs whose start the user's constraints read, or that only the model
        could time."""
        self.missing, self.cost = math.inf, math.inf
        """The best plan's `shortfall` and cost."""
        self.least = -math.inf
        """The best lower bound so far."""
        self.is_rough = True
        """Branch-cut-and-price has had no part in it."""
        self._latest: list[Driven] = []
        self._repeats = 0
        self._crept: list[list[Driven]] = []
        """The routes over whose times the search has crept."""
        self._objective: Cost | None = None
        self._best_routes: list[tuple[int, int, list[int]]] = []
        """The fleet, the paid ticks and the jobs of each route of the best plan."""
        if not customized:  # otherwise only the model can tell what is allowed
            self.offer(task.start or {})
            self.offer({})

    def bound(self) -> float | None:
        """None unless it is consistent with the best plan's cost."""
        if self.missing or not -math.inf < self.least <= self.cost + PROVED + 1e-14 * self.cost:
            return None
        return min(self.least, self.cost)

    def done(self) -> bool:
        return not self.missing and self.cost - self.least <= PROVED

    def run(self, model: Variables) -> None:
        self.model, self._cuts = model, Cuts(model)
        if not model.constrained_starts:
            self._search()
            return
        whole, self.solver.bisects = self.solver.deadline, not model.arrays.firm
        self.solver.deadline = Deadline(
            max(0.9 * whole.left(), whole.left() - SETTLING_SECONDS), whole.cancel
        )
        with contextlib.suppress(TimeoutError):
            self._search()
        if self.best is not None:
            self._start_early(Solver(self.task, whole, ""))

    def _start_early(self, solver: Solver) -> None:
        """Any time will do for CP-SAT where waiting is free. Keep the routes, and take the earliest."""
        model, cp = self.model, self.model.cp
        served = {job for jobs in (self.best or {}).values() for job in jobs}
        cp.add_bool_and([~var if job in served else var for job, var in model.left_out.items()])
        for row, paid, jobs in self._best_routes:
            own = model.fleets[row]
            cp.add_bool_and(drives_exactly(model, own, jobs))
            if own.vehicle["per_paid_minute"]:
                cp.add(own.paid <= paid)
        if model.arrays.firm and (cost := self._objective):  # more than wages may depend on the times
            cp.add(cost.total <= cost.units(self.cost - cost.settled) + 1)
        cp.clear_hints()
        cp.minimize(sum(model.starts[job] for job in model.constrained_starts))

        def take(value: Callable[[Any], int]) -> bool:
            pins = self._pins(value, self.pins.starts)
            if (cost := self._priced(self.best or {}, pins)[1]) <= self.cost + SOLVER_GAP:
                self.pins, self.cost = pins, cost
            return True

        solver.search(cp, take, 1.0)

    def _search(self) -> None:
        """One search for each stage of priorities that has jobs left out, and then one for the cost."""
        model = self.model
        stages = priority_stages(model.arrays, list(model.left_out))
        for row, weights in enumerate(stages):
            left_out = [model.left_out[job] for job in weights]
            missing = cp_model.LinearExpr.weighted_sum(left_out, list(weights.values()))
            if self.best is None or self._weight_left_out(weights):
                model.cp.minimize(missing)
                self._leave_out_fewest(weights, stages[row + 1 :])
            if self.best is None:
                return
            model.cp.add(missing <= self._weight_left_out(weights))
        self._minimise_cost()

    def _weight_left_out(self, weights: Stage) -> int:
        owners = vehicle_of(self.task.arrays, self.best or {})
        return sum(weight for job, weight in weights.items() if owners[job] < 0)

    def _leave_out_fewest(self, weights: Stage, later: list[Stage]) -> None:
        while True:
            self._hint()
            share = 1.0
            if self.best is not None:
                if not self._weight_left_out(weights):
                    return
                share = 0.6 / (1 + sum(self._weight_left_out(stage) > 0 for stage in later))
            response = self.solver.search(self.model.cp, self._on_solution, share)
            if response.status == cp_model.INFEASIBLE and self.best is None:
                raise RefusedError("no plan meets the constraints that were added to the cpsat model")
            if not self._cuts.forbid_infeasible():
                return

    def _minimise_cost(self) -> None:
        while True:
            cost = self._objective = Cost(self.model, ceiling := self.cost)
            self.model.cp.minimize(total := self._cuts.corrected(cost))
            if self._crept:
                self.model.cp.add(total <= cost.units(ceiling * (1 + 1e-12) - cost.settled + SOLVER_GAP / 2))
            self._hint()
            if self.done():
                return
            if self._end_creeping():
                continue
            response = self.solver.search(self.model.cp, self._on_solution, 1.0, SOLVER_GAP * cost.per_unit)
            if self._cuts.bound_holds and response.status != cp_model.INFEASIBLE:
                self.least = max(self.least, cost.money(max(0.0, response.best_objective_bound)))
            if (self._cuts.forbid_infeasible() or self._end_creeping()) and not self.done():
                continue
            gap = self.cost - cost.money(response.best_objective_bound)
            if response.status != cp_model.OPTIMAL or gap <= PROVED:
                return
            # A much cheaper plan lets the next round count in finer units.
            if not self._cuts.note_costs(self._latest) and self.cost >= ceiling / 10:
                return

    def _is_creeping(self) -> bool:
        """Where times have several prices, CP-SAT may take thousands of solutions to time the same routes."""
        return bool(
            self.model.arrays.firm and self._repeats >= MOST_REPEATS and self._latest not in self._crept
        )

    def _end_creeping(self) -> bool:
        """If the search was creeping, have the next one know the exact cost of those routes, and the best."""
        if creeping := self._is_creeping():
            self._crept.append(self._latest)
            self._cuts.note_costs(self._latest)
            # No cut knows the user's times, or those that the timing cannot find.
            exact = self._cuts.is_timed_exactly(self._latest)
            self.solver.bisects = bool(self.model.constrained_starts) or not exact
        return creeping

    def _hint(self) -> None:
        self._repeats = 0
        hint_routes(self.model, (self.task.start or {}) if self.best is None else self.best)
        self.solver.complete_hint(self.model.cp, self._on_solution)
        self._cuts.forbid_infeasible()

    def _on_solution(self, value: Callable[[Any], int]) -> bool:
        before, self._latest = self._latest, list(read_routes(self.model, value))
        plan = {vehicle: jobs for _, vehicle, jobs in self._latest if jobs}
        feasible = self.offer(plan, self._pins(value, self.model.constrained_starts))
        if not self._cuts.is_timed_exactly(self._latest):  # the model's own times may be better
            feasible |= self.offer(plan, self._pins(value, self.model.constrained_starts | self.model.gapped))
        self._repeats = self._repeats + 1 if self._latest == before else 0
        if feasible:
            if self.best is plan:
                fleets = self.model.fleets
                self._best_routes = [(row, value(fleets[row].paid), jobs) for row, _, jobs in self._latest]
            return not (self.done() or self._is_creeping())
        # Where only the times failed, the routes may yet be right.
        return not self._cuts.note_infeasible(self._latest)

    def _pins(self, value: Callable[[Any], int], jobs: Iterable[int]) -> Pins:
        return Pins({job: self.model.grid.instant(value(self.model.starts[job])) for job in jobs}, {})

    def _priced(self, plan: Sequences, pins: Pins) -> tuple[int, float]:
        return plan_cost(pinned(self.task.arrays, plan, pins), plan)

    def offer(self, plan: Sequences, pins: Pins = NO_PINS) -> bool:
        """Keep the plan if it is the best yet, and say whether it is feasible."""
        missing, cost = self._priced(plan, pins)
        if cost < math.inf and (missing, cost + 1e-9) < (self.missing, self.cost):
            self.best, self.pins, self.missing, self.cost = plan, pins, missing, cost
            self.task.report(cost, missing)
        return cost < math.inf
