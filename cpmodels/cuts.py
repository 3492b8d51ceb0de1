"""Cuts, which correct the model where the exact timing finds a solution infeasible or dearer."""

import math
from collections import defaultdict
from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from cpmodels.exact.model import Driven, drives_exactly
from cpmodels.exact.objective import Cost
from cpmodels.exact.variables import Term, Variables
from fieldmodel.engine import Sequences
from fieldmodel.timing import is_coupled, plan_cost, route_cost
from fieldmodel.timing.links.holding import weighs_all_times
from fieldmodel.timing.nights import FEW_PLACES

Route = tuple[int, tuple[int, ...]]
"""The row of a fleet, and jobs."""


def _plan(routes: list[Driven]) -> Sequences:
    return {vehicle: jobs for _, vehicle, jobs in routes}


class Cuts:
    def __init__(self, model: Variables) -> None:
        self.model, self.arrays = model, model.arrays
        self._without_needs = self.arrays
        if links := self.arrays.links:
            rows = links.rows.copy()
            rows["needs_first"] = rows["needs_second"] = False
            self._without_needs = self.arrays._replace(links=links._replace(rows=rows))
        self.bound_holds = True
        """No cut can have excluded a feasible plan."""
        self._infeasible: list[list[Route]] = []
        """Routes that cannot all be driven. They wait here while the solver runs."""
        self._route_costs: dict[Route, float] = {}
        self._plan_costs: dict[tuple[Route, ...], float] = {}

    def note_infeasible(self, routes: list[Driven]) -> bool:
        """Find those that break a rule alone, or else together with others. True if any wait."""
        broken = [own for own in routes if route_cost(self.arrays, own.vehicle, own.jobs) == math.inf]
        for row, _, jobs in broken:
            self._infeasible += [[(other, tuple(jobs))] for other in self._alike(row)]
        accounts = defaultdict(list)
        for own in routes if is_coupled(self.arrays) and not broken else ():
            accounts[self.arrays.vehicles["account"][own.vehicle]].append(own)
        clashes = [own for own in accounts.values() if self._clash(own)]
        if self.arrays.links and not (broken or clashes) and self._clash(routes):
            clashes = [self._fewest_that_clash(routes)]
        for clash in clashes:
            self.bound_holds &= self.is_timed_exactly(clash)
            self._infeasible.append(self._key(clash))
        return bool(self._infeasible)

    def is_timed_exactly(self, routes: list[Driven]) -> bool:
        return weighs_all_times(self.arrays, _plan(routes))

    def _clash(self, routes: list[Driven]) -> bool:
        """Whether these routes cannot be driven together, whoever serves the other jobs."""
        return plan_cost(self._without_needs, _plan(routes))[1] == math.inf

    def _fewest_that_clash(self, routes: list[Driven]) -> list[Driven]:
        for route in routes:
            if self._clash(others := [own for own in routes if own is not route]):
                routes = others
        return routes

    def forbid_infeasible(self) -> bool:
        found, self._infeasible = self._infeasible, []
        for routes in found:
            self.model.cp.add_bool_or([~literal for literal in self._all_driven(routes)])
        return bool(found)

    def note_costs(self, routes: list[Driven]) -> bool:
        """Keep the true costs of a solution that the model underpriced. True if any of them is new."""
        known, arrays = len(self._route_costs) + len(self._plan_costs), self.arrays
        if arrays.firm:
            # What ties routes together shows only in the cost of the whole plan.
            if self.is_timed_exactly(routes):
                self._plan_costs[tuple(self._key(routes))] = plan_cost(arrays, _plan(routes))[1]
            arrays = arrays._replace(firm=arrays.firm._replace(per_excess=0.0))
        for row, vehicle, jobs in routes:
            # A shared fleet's cost is that of several routes.
            for other in () if self.model.fleets[row].shared else self._alike(row):
                self._route_costs[other, tuple(jobs)] = route_cost(arrays, vehicle, jobs)
        return len(self._route_costs) + len(self._plan_costs) > known

    def corrected(self, cost: Cost) -> Term:
        """The total, with surcharges that bring the routes and plans noted up to their true costs."""
        cp, dearest = self.model.cp, dict[int, float]()
        for (row, _), true_cost in self._route_costs.items():
            dearest[row] = max(true_cost, dearest.get(row, 0.0))
        surcharges = {row: cp.new_int_var(0, cost.units(most), "") for row, most in dearest.items()}
        for (row, jobs), true_cost in self._route_costs.items():
            own = cost.fleets[row] + sum(cost.lateness.get(job, 0) for job in jobs) + surcharges[row]
            cp.add(own >= cost.units(true_cost)).only_enforce_if(self._all_driven([(row, jobs)]))
        total = cost.total + LinearExpr.sum(list(surcharges.values()))
        if self._plan_costs:
            total += cp.new_int_var(0, cost.units(max(self._plan_costs.values())), "")
        for routes, true_cost in self._plan_costs.items():
            served = {job for _, jobs in routes for job in jobs}
            left_out = [var for job, var in self.model.left_out.items() if job not in served]
            cut = cp.add(total >= cost.units(true_cost - cost.settled))
            cut.only_enforce_if([*self._all_driven(list(routes)), *left_out])
        return total

    def _all_driven(self, routes: list[Route]) -> list[Any]:
        model = self.model
        return [each for row, jobs in routes for each in drives_exactly(model, model.fleets[row], list(jobs))]

    def _key(self, routes: list[Driven]) -> list[Route]:
        for own in routes:
            self._rely_on_timing(own.fleet)
        return [(row, tuple(jobs)) for row, _, jobs in routes]

    def _alike(self, row: int) -> list[int]:
        """The fleets to which a cut on this one applies."""
        fleets = self.model.fleets
        self._rely_on_timing(row)
        return [other for other, own in enumerate(fleets) if own.fleet.alike == fleets[row].fleet.alike]

    def _rely_on_timing(self, row: int) -> None:
        if self.model.fleets[row].fleet.nights and len(self.arrays.points) > FEW_PLACES:
            self.bound_holds = False  # the timing tried only some waypoints, so a cut may go too far
