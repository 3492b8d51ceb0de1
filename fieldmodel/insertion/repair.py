"""Repairing and filling routes with the exact timing, where a model is looser or tighter than the rules."""

import math
from collections.abc import Callable, Container

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.terms import claims, shortfall
from fieldmodel.engine import Sequences
from fieldmodel.insertion import find_insertions, plan_gaps, replace_route
from fieldmodel.insertion.ledger import Ledger
from fieldmodel.insertion.trimming import trimmed, within_hours
from fieldmodel.timing import route_cost
from fieldmodel.timing.coupling import has_shared_terms

GAIN = 1e-7
"""A smaller saving is rounding error. As a price per minute, it also breaks ties by the shorter detour."""


def by_urgency(arrays: Arrays) -> list[int]:
    """Must-serve jobs by priority, the scarcest first, and then the others, the dearest first."""
    jobs = arrays.jobs
    keys = jobs["latest"], arrays.allowed.sum(axis=1), -jobs["price"], -claims(arrays, jobs)
    return list(np.lexsort(keys).tolist())


class Repairer:
    """A valid plan that jobs can be added to. It stops working once `go_on` says no.

    It knows nothing of links. `linked_repair.repairer_of` picks the repairer that suits a problem.
    """

    def __init__(self, arrays: Arrays, routes: Sequences, go_on: Callable[[], bool]) -> None:
        self.arrays, self.go_on = arrays, go_on
        self.prices = np.where(arrays.jobs["must"], math.inf, arrays.jobs["price"])
        self.lists: Sequences = {vehicle: [] for vehicle in range(len(arrays.vehicles))}
        self.lists |= {vehicle: self._trimmed(vehicle, jobs) for vehicle, jobs in routes.items()}
        self.lists = within_hours(arrays, self.lists)
        self.ledger: Ledger | None = None
        self._take_stock()

    def routes(self) -> Sequences:
        return {vehicle: jobs for vehicle, jobs in self.lists.items() if jobs}

    def fill(self, jobs: list[int] | None = None) -> None:
        """Insert those of these jobs that are left out, by default of all."""
        served = self._vehicle_of()
        for job in by_urgency(self.arrays) if jobs is None else jobs:
            if job not in served and self.go_on():
                self._insert(job, self.prices[job])

    def relocate(self, staying: Container[int] = ()) -> bool:
        """Move each job to a cheaper position, or outsource it. True if any moved."""
        moved = False
        if self.ledger:
            self._take_stock()
        for job, vehicle in sorted(self._vehicle_of().items()):
            if not self.go_on():
                return False
            if job in staying:
                continue
            before, price = self.lists[vehicle], self.prices[job]
            after = [other for other in before if other != job]
            saving = self.gaps.routes["cost"][vehicle] - route_cost(self.alone, vehicle, after)
            if saving <= GAIN:
                continue
            self._set(vehicle, after)
            if self._insert(job, min(saving * (1 - GAIN), price)) or price < saving:
                moved = True
            else:
                self._set(vehicle, before)
        return moved

    @property
    def alone(self) -> Arrays:
        """The arrays in which one route may change."""
        return self.ledger.alone if self.ledger else self.arrays

    def _take_stock(self) -> None:
        self.ledger = Ledger(self.arrays, self.lists) if has_shared_terms(self.arrays) else None
        self.gaps = plan_gaps(self.alone, self.lists)

    def _vehicle_of(self) -> dict[int, int]:
        return {job: vehicle for vehicle, jobs in self.lists.items() for job in jobs}

    def _trimmed(self, vehicle: int, jobs: list[int]) -> list[int]:
        """The route, less the jobs that it is cheapest to lose until it keeps every rule."""
        if route_cost(self.arrays, vehicle, jobs) < math.inf:
            return jobs
        shorter = [(job, [other for other in jobs if other != job]) for job in jobs]
        costs = [(route_cost(self.arrays, vehicle, rest), job, rest) for job, rest in shorter]
        options = [(self.prices[job] + cost, cost, rest) for cost, job, rest in costs if cost < math.inf]
        if self.arrays.firm:
            # Several jobs may have to go so that one of a higher priority can stay.
            choices = [*(rest for *_, rest in sorted(options)), trimmed(self.arrays, vehicle, jobs)]
            return min(choices, key=lambda rest: shortfall(self.arrays, list({*jobs} - {*rest})))
        if options:
            return min(options)[2]
        kept: list[int] = []
        for job in jobs:
            if route_cost(self.arrays, vehicle, [*kept, job]) < math.inf:
                kept.append(job)
        return kept

    def _insert(self, job: int, budget: float) -> bool:
        """Make the job's cheapest insertion, if that costs less than the budget."""
        [found] = find_insertions(self.alone, self.gaps, [job], extra=budget - GAIN, tie_break=GAIN)
        vehicle, position = int(found["route"]), found["position"]
        if vehicle >= 0:
            self._set(vehicle, [*self.lists[vehicle][:position], job, *self.lists[vehicle][position:]])
        return vehicle >= 0

    def _set(self, vehicle: int, jobs: list[int]) -> None:
        self.lists[vehicle] = jobs
        for changed in self.ledger.enter(self.lists, vehicle) if self.ledger else [vehicle]:
            self.gaps = replace_route(self.alone, self.gaps, changed, self.lists[changed])
