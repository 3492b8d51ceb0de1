"""The best valid plan so far, judged by the exact timing."""

import math

import numpy as np

from fieldmodel.arrays.terms import shortfall
from fieldmodel.engine import Sequences, Task
from fieldmodel.insertion.linked_repair import repairer_of
from fieldmodel.subproblems import vehicle_of, with_prices
from fieldmodel.timing import is_coupled, plan_cost, route_cost
from fieldmodel.timing.pins import NO_PINS, Pins, pinned

GRACE_SECONDS = 0.1
"""Past the time limit, a repair may go on for this long, so that the plan has its jobs in."""
MOST_PASSES = 5
MOST_REMEMBERED = 64


class Incumbent:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.routes: Sequences = {}
        self.pins = NO_PINS
        """The model's own times, where the user's constraints may rest on them."""
        self.score = (math.inf, math.inf)
        """The shortfall of must-serve jobs, and the cost."""
        self._underway = np.flatnonzero(task.arrays.vehicles["underway"]).tolist()
        self._last: dict[int, tuple[list[int], float]] = {}
        self._grace_ends = math.inf
        self._unpriced = with_prices(task.arrays, np.zeros(1)) if is_coupled(task.arrays) else None
        """Where routes cannot be costed one by one: arrays in which a plan costs only what its routes do."""
        self._timed: dict[tuple[tuple[int, ...], ...], float] = {}
        """The costs of the latest such plans, which may each have taken a linear program."""

    def offer(self, routes: Sequences, pins: Pins = NO_PINS) -> bool:
        """Keep and report these routes if they are the best. False if one of them breaks a rule."""
        if any(pins):
            missing, cost = plan_cost(pinned(self.task.arrays, routes, pins), routes)
        else:
            jobs, left_out = self.task.arrays.jobs, vehicle_of(self.task.arrays, routes) < 0
            missing = shortfall(self.task.arrays, left_out)
            cost = self.routes_cost(routes) + float(jobs["price"][left_out].sum())
        if cost < math.inf and (missing, cost + 1e-7) < self.score:
            self.routes, self.pins, self.score = routes, pins, (missing, cost)
            self.task.report(cost, missing)
        return cost < math.inf

    def routes_cost(self, routes: Sequences) -> float:
        if self._unpriced is not None:
            name = tuple((vehicle, *jobs) for vehicle, jobs in sorted(routes.items()))
            self._timed[name] = self._timed.pop(name, 0.0) or plan_cost(self._unpriced, routes)[1]
            if len(self._timed) > MOST_REMEMBERED:
                del self._timed[next(iter(self._timed))]
            return self._timed[name]
        vehicles = sorted({*routes, *self._underway})
        return sum(self._cost(vehicle, routes.get(vehicle, [])) for vehicle in vehicles)

    def repair(self, routes: Sequences, passes: int = 0, share: float = 1.0) -> Sequences:
        """Offer and return these routes, made valid, filled with what else fits, and improved by moves.

        Linked jobs are slow to insert, and get only this share of the time that is left.
        """
        until = self.task.elapsed() + share * self.task.remaining() if 0 < share < 1 else math.inf
        repairer = repairer_of(
            self.task.arrays, routes, self._in_grace, lambda: share > 0 and self.task.elapsed() < until
        )
        repairer.fill()
        repairer.go_on = lambda: self.task.remaining() > 0
        for _ in range(passes):
            if not repairer.relocate():
                break
            repairer.fill()
        self.offer(repaired := repairer.routes())
        return repaired

    def _cost(self, vehicle: int, jobs: list[int]) -> float:
        """One solution differs from the next in few routes, so each vehicle's last is remembered."""
        if vehicle not in self._last or self._last[vehicle][0] != jobs:
            self._last[vehicle] = jobs, route_cost(self.task.arrays, vehicle, jobs)
        return self._last[vehicle][1]

    def _in_grace(self) -> bool:
        task = self.task
        if task.remaining() > 0:
            return True
        self._grace_ends = min(self._grace_ends, task.elapsed() + GRACE_SECONDS)
        return task.elapsed() < self._grace_ends
