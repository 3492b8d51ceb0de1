"""Where the jobs fit, in rows of the arrays: one job among routes without links, or a group among any."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Sequences
from fieldmodel.insertion.linked.holds import untied
from fieldmodel.insertion.linked.patch import Patch
from fieldmodel.insertion.linked.plan import LinkedPlan
from fieldmodel.insertion.whole_plan import WholePlan
from fieldmodel.timing.coupling import has_shared_terms

Window = tuple[float, float]
"""In working time."""


class Fit(NamedTuple):
    arrays: Arrays
    """In which any times of the plan's routes keep the links."""
    change: Sequences
    """The routes that get other jobs or times."""


def with_options(arrays: Arrays, sequences: Sequences, jobs: list[int]) -> Sequences:
    """The routes, and empty ones for each shift that has qualified workers to spare."""
    fleet, spares = arrays.vehicles, dict[tuple[int, int], list[int]]()
    able = np.flatnonzero(arrays.allowed[jobs].sum(axis=0)[fleet["kind"]])
    for vehicle, shift in zip(able.tolist(), fleet[["worker", "shift"]][able].tolist(), strict=True):
        if vehicle not in sequences:
            spares.setdefault(shift, []).append(vehicle)
    empty: Sequences = {vehicle: [] for own in spares.values() for vehicle in own[: len(jobs)]}
    return dict(sorted((sequences | empty).items()))


class Finder:
    """`shifts` has for each vehicle its real worker and shift, of which each is suggested once."""

    def __init__(self, arrays: Arrays, sequences: Sequences, job: int, shifts: list[tuple[str, int]]) -> None:
        self.arrays, self.job, self.shifts = arrays, job, shifts
        routes, able = with_options(arrays, sequences, [job]), arrays.allowed[job, arrays.vehicles["kind"]]
        options = {vehicle: jobs for vehicle, jobs in routes.items() if able[vehicle]}
        self.rows = range(len(options))
        self.plan = WholePlan(arrays, options | sequences if has_shared_terms(arrays) else options)

    def by_worker(self, count: int) -> list[Fit]:
        fits: dict[tuple[str, int], Fit] = {}
        for found in sorted(self.plan.find_by_route(self.job, self.rows), key=lambda own: own["extra"]):
            if found["extra"] == math.inf or len(fits) == count:
                break
            vehicle, jobs = self.plan.with_job(found)
            fits.setdefault(self.shifts[vehicle], Fit(self.arrays, {vehicle: jobs}))
        return list(fits.values())

    def by_window(self, windows: list[Window], count: int) -> dict[int, Fit]:
        """By the position of each of the cheapest windows."""
        found = []
        for turn, window in enumerate(windows):
            plan = self.plan.narrowed(self.job, *window)
            if (finding := plan.find([self.job])[0])["extra"] < math.inf:
                found.append(
                    (round(finding["extra"], 4), turn, Fit(plan.arrays, dict([plan.with_job(finding)])))
                )
        return {turn: fit for _, turn, fit in sorted(found)[:count]}


class LinkedFinder:
    def __init__(
        self,
        arrays: Arrays,
        sequences: Sequences,
        group: list[int],
        shifts: list[tuple[str, int]],
        starts: Mapping[int, float],
    ) -> None:
        self.group, self.shifts = group, shifts
        self.plan = LinkedPlan(arrays, with_options(arrays, sequences, group), starts)
        self.arrays = self.plan.held

    def by_worker(self, count: int) -> list[Fit]:
        def workers(change: Sequences) -> tuple[tuple[str, int], ...]:
            return tuple(
                sorted(self.shifts[own] for own, jobs in change.items() if set(jobs) & set(self.group))
            )

        return [self._fit(self.plan, patch) for patch in self.plan.best(self.group, count, workers)]

    def by_window(self, windows: list[Window], count: int) -> dict[int, Fit]:
        found = []
        for turn, window in enumerate(windows):
            plan = self.plan.narrowed(self.group[0], *window)
            found += [(round(patch.extra, 4), turn, plan, patch) for patch in plan.best(self.group)]
        return {turn: self._fit(plan, patch) for _, turn, plan, patch in sorted(found)[:count]}

    def _fit(self, plan: LinkedPlan, patch: Patch) -> Fit:
        patch, served = plan.refined(patch), plan.served.copy()
        served[self.group] = True
        arrays = plan.patcher.applied(patch)
        change = {own: jobs for own, jobs in patch.routes.items() if jobs or arrays.vehicles["underway"][own]}
        return Fit(untied(arrays, served), change)
