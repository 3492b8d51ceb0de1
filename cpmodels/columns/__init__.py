"""A bound by column generation, and the legs that it rules out of any plan as cheap as a known one.

Give each job any prize. No plan then costs less than all the prizes, plus each vehicle's cheapest route less
its prizes. The duals of a linear program over routes are the best prizes. A leg whose cheapest route would
lift that bound above the known plan is not worth a variable.
"""

import contextlib
import dataclasses
import math

import numpy as np

from cpmodels.columns.master import Column, solve_master
from cpmodels.columns.pricing import Pricing, Workspace
from cpmodels.exact.fleets import Fleet, build_fleets
from cpmodels.reach import worst_late_cost
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Sequences
from fieldmodel.timing import plan_cost, sample_problem

MOST_JOBS = 120
ROUNDS = 1000
NEW_ROUTES = 60
"""About this many routes are added in one round, over all kinds of vehicle."""
KEPT_ROUTES = 600
SMOOTHING = 0.9
"""The weight of the last prizes against new duals, which would otherwise swing wildly."""
CLOSE_ENOUGH = 0.005


def prepare() -> None:
    arrays, deadline = build_arrays(sample_problem()), Deadline(math.inf)
    pricing = Pricing(arrays, build_fleets(arrays, False, deadline)[0])
    space, prizes = Workspace(10**6, deadline), np.zeros(len(arrays.jobs))
    pricing.legs_within(space, prizes, 0.0)
    pricing.cheap(space, prizes, 1)


def narrow(
    arrays: Arrays, fleets: list[Fleet], plan: Sequences, effort: int, deadline: Deadline
) -> tuple[list[Fleet], float]:
    """The fleets with fewer legs, and a bound; the same fleets and minus infinity where this gets nowhere.

    The plan serves every must-serve job.
    """
    special = any(fleet.nights or fleet.vehicle["underway"] for fleet in fleets)
    if special or not fleets or len(arrays.jobs) > MOST_JOBS:
        return fleets, -math.inf
    master = Master(arrays, fleets, plan)
    space = Workspace(effort, deadline.part(0.8))
    with contextlib.suppress(TimeoutError):
        master.generate(space)
    legs = {}
    if -math.inf < master.bound < master.ceiling - CLOSE_ENOUGH:
        space.effort, space.deadline = effort, deadline
        room = master.ceiling - master.bound + 1e-4 + 1e-12 * master.ceiling
        with contextlib.suppress(TimeoutError):
            for kind, least in zip(master.kinds, master.least, strict=True):
                legs[kind.fleet.alike[0]] = kind.legs_within(space, master.prizes, least + room)
    narrowed = [dataclasses.replace(fleet, legs=legs.get(fleet.alike[0], fleet.legs)) for fleet in fleets]
    return narrowed, master.bound + master.worst_late_cost


class Master:
    def __init__(self, arrays: Arrays, fleets: list[Fleet], plan: Sequences) -> None:
        self.kinds = [Pricing(arrays, fleet) for fleet in fleets if not fleet.follows]
        self.counts = np.array([len(kind.fleet.alike) for kind in self.kinds])
        late = np.full(len(arrays.jobs), np.inf)
        for kind in self.kinds:
            late[kind.jobs] = np.minimum(late[kind.jobs], list(kind.fleet.late.values()))
        self.worst_late_cost = worst_late_cost(arrays, late)
        """Every plan pays this, and it is in neither `ceiling` nor `bound`."""
        self.ceiling = plan_cost(arrays, plan)[1] - self.worst_late_cost
        # A lower price than the true one only relaxes.
        self.prices = np.where(arrays.jobs["must"], np.inf, arrays.jobs["price"]).clip(
            max=2 * self.ceiling + 1
        )
        self.bound, self.prizes, self.least = -math.inf, self.prices.copy(), np.zeros(len(self.kinds))
        self.columns: dict[Column, float] = {}
        for row, kind in enumerate(self.kinds):
            for jobs in filter(None, map(plan.get, kind.fleet.alike)):
                self.columns[row, tuple(jobs)] = kind.cost(jobs)
                self.prizes[jobs] = kind.cost(jobs) / len(jobs)

    def generate(self, space: Workspace) -> None:
        prizes = self.prizes
        for _ in range(ROUNDS):
            solution = solve_master(self.columns, self.prices, self.counts, KEPT_ROUTES, space.deadline)
            if solution is None:
                return
            value, duals, fleet_duals = solution.cost, solution.duals, solution.fleet_duals
            if self.bound >= min(self.ceiling - CLOSE_ENOUGH, value - 1e-4):
                return
            smoothed = SMOOTHING * prizes + (1 - SMOOTHING) * duals
            for prizes, exact in ((smoothed, False), (smoothed, True), (duals, True)):
                if self._add_routes(space, prizes, exact, duals, fleet_duals):
                    break
            else:
                return

    def _add_routes(
        self, space: Workspace, prizes: Array, exact: bool, duals: Array, fleet_duals: Array
    ) -> bool:
        """Look for routes under the prizes, and keep those that would improve the linear program."""
        known, least = len(self.columns), np.zeros(len(self.kinds))
        for row, kind in enumerate(self.kinds):
            cheapest, routes = kind.cheapest(space, prizes, exact, 3 + NEW_ROUTES // len(self.kinds))
            least[row] = min(0.0, cheapest)
            for jobs in routes:
                if (cost := kind.cost(jobs)) < duals[jobs].sum() + fleet_duals[row] - 1e-6:
                    self.columns[row, tuple(jobs)] = cost
        bound = np.minimum(prizes, self.prices).sum() + self.counts @ least - 1e-13 * np.abs(prizes).sum()
        if exact and bound > self.bound:
            self.bound, self.prizes, self.least = float(bound), prizes, least
        return len(self.columns) > known
