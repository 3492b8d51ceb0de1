"""Repairing and filling routes where jobs are linked."""

import itertools
import math
import operator
from collections.abc import Callable

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.terms import claims
from fieldmodel.engine import Sequences
from fieldmodel.insertion import with_spares
from fieldmodel.insertion.linked.needs import Needs
from fieldmodel.insertion.linked.plan import LinkedPlan
from fieldmodel.insertion.repair import GAIN, Repairer, by_urgency
from fieldmodel.insertion.trimming import within_links
from fieldmodel.timing import plan_cost

MOST_MOVED = 40
"""Jobs. In a larger problem the linked ones stay where they are, since each move times the whole plan."""


def repairer_of(
    arrays: Arrays,
    routes: Sequences,
    go_on: Callable[[], bool],
    at_leisure: Callable[[], bool] = lambda: True,
) -> "Repairer | LinkedRepairer":
    """Once `at_leisure` says no, only jobs without links are inserted, which is a hundred times quicker."""
    if arrays.links and len(arrays.links.rows):
        return LinkedRepairer(arrays, routes, go_on, at_leisure)
    return Repairer(arrays, routes, go_on)


class LinkedRepairer:
    """As `Repairer`. A job comes and goes together with those that it needs, or that need it."""

    def __init__(
        self, arrays: Arrays, routes: Sequences, go_on: Callable[[], bool], at_leisure: Callable[[], bool]
    ) -> None:
        self.arrays, self.go_on, self.at_leisure, self.needs = arrays, go_on, at_leisure, Needs(arrays)
        self.prices = np.where(arrays.jobs["must"], math.inf, arrays.jobs["price"])
        self.linked = arrays.jobs["end_tie"] > arrays.jobs["first_tie"]
        self._adopt(self._valid(routes))

    def routes(self) -> Sequences:
        return self._routes

    def fill(self) -> None:
        """Within each priority the linked jobs go first, since they are the harder to place."""
        ranks = claims(self.arrays, self.arrays.jobs)
        for _, own in itertools.groupby(by_urgency(self.arrays), ranks.__getitem__):
            jobs, tried = list(own), set[int]()
            for job in jobs:
                if self.linked[job]:
                    self._add(job, tried)
            single = [job for job in jobs if not self.linked[job] and job not in self._served]
            if single and self.go_on():
                self._alone(operator.methodcaller("fill", single))
            # What is still out may fit if linked jobs get other times.
            for job in single if self.arrays.links and self.arrays.links.has_gaps else ():
                self._add(job, tried)

    def relocate(self) -> bool:
        """Move each job to a cheaper position, or outsource it. True if any moved."""
        before = self._routes
        if len(self.arrays.jobs) <= MOST_MOVED:
            for unit in self.needs.units(self._served):
                if self.go_on() and self._served.issuperset(unit):
                    self._move(unit)
        elif self.go_on():
            self._alone(operator.methodcaller("relocate", set(np.flatnonzero(self.linked).tolist())))
        return self._routes != before

    def _valid(self, routes: Sequences) -> Sequences:
        if plan_cost(self.arrays, routes, quick=True)[1] < math.inf:
            return routes
        return within_links(self.arrays, routes)

    def _adopt(self, routes: Sequences) -> None:
        self._routes = {vehicle: jobs for vehicle, jobs in routes.items() if jobs}
        self._served = {job for jobs in routes.values() for job in jobs}
        self._plans: dict[int, LinkedPlan] = {}

    def _plan(self, spares: int) -> LinkedPlan:
        """With so many idle vehicles of each kind, since each job of a group may need one."""
        if spares not in self._plans:
            routes = {own: list[int]() for own in np.flatnonzero(self.arrays.vehicles["underway"]).tolist()}
            routes |= with_spares(self.arrays, self._routes, spares)
            self._plans[spares] = LinkedPlan(self.arrays, routes)
        return self._plans[spares]

    def _add(self, job: int, tried: set[int]) -> None:
        """Insert the job and all that it needs, if that costs less than leaving them out."""
        if job in self._served or job in tried or not (self.at_leisure() and self.go_on()):
            return
        group = self.needs.group([job], self._served)
        if not self._insert(group, self.prices[group].sum()):
            tried.update(own for own in group if job in self.needs.group([own], self._served))

    def _insert(self, group: list[int], budget: float) -> bool:
        if not self.arrays.allowed[group].any(axis=1).all():
            return False
        for patch in self._plan(len(group)).best(group):
            if patch.extra < budget - GAIN:
                self._adopt(self._routes | patch.routes)
                return True
        return False

    def _alone(self, work: Callable[[Repairer], object]) -> None:
        """Change jobs without links, while the others keep their times."""
        repairer = Repairer(self._plan(1).held, self._routes, self.go_on)
        work(repairer)
        if (routes := repairer.routes()) != self._routes:
            # A linked job may have gained or lost its set-up.
            self._adopt(self._valid(routes))

    def _move(self, unit: list[int]) -> None:
        before, gone = self._routes, list(unit)
        for job in gone:
            gone += sorted(self._served.intersection(self.needs.needing.get(job, ())).difference(gone))
        best = plan_cost(self.arrays, before), before
        self._adopt({own: [job for job in jobs if job not in gone] for own, jobs in before.items()})
        if (score := plan_cost(self.arrays, self._routes))[1] < math.inf:
            options = [(score, self._routes)]
            if self._insert(gone, math.inf):
                options.append((plan_cost(self.arrays, self._routes), self._routes))
            for (missing, cost), routes in options:
                if cost < math.inf and (missing, cost + GAIN) < best[0]:
                    best = (missing, cost), routes
        self._adopt(best[1])
