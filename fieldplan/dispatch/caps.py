"""Which cap on a worker's routes keeps a job out, and by how much."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import NEVER, NIGHT, TOLERANCE
from fieldmodel.checker.verdict import figure
from fieldmodel.insertion import find_insertions, plan_gaps
from fieldmodel.insertion.measures import measuring
from fieldmodel.insertion.whole_plan import WholePlan
from fieldmodel.problem import Problem
from fieldmodel.timing import route_cost


class Cap(NamedTuple):
    column: str
    price: str | None
    """That which measures it."""
    unit: str


CAPS = {
    "max_km": Cap("max_km", "per_km", "km"),
    "max_driving": Cap("max_driving", "per_drive_minute", "min"),
    "max_jobs": Cap("max_jobs", None, "job"),
    "max_total_duration": Cap("max_paid", "per_paid_minute", "min"),
}


class CapMiss(NamedTuple):
    """A place where a job would fit but for some caps."""

    vehicle: int
    excess: dict[str, float]
    """By the key of each."""
    share: float
    """The excess as a share of what the route would come to."""

    def __str__(self) -> str:
        tenths = {key: max(1, math.ceil(10 * size - 1e-3)) for key, size in self.excess.items()}
        amounts = (f"{figure(size / 10)} {CAPS[key].unit} over {key}" for key, size in tenths.items())
        return f"who would be {' and '.join(amounts)}"


def cap_misses(problem: Problem, plan: WholePlan, jobs: Array) -> dict[int, list[CapMiss]]:
    """For jobs that fit nowhere, the nearest miss of each cap, or else a miss of several. Nearest first."""
    misses: dict[int, list[CapMiss]] = defaultdict(list)
    if not plan.arrays.firm or not len(jobs):
        return misses
    caps = _Caps(problem, plan)
    for key in caps.lifted:
        for job, miss in caps.misses([key], jobs):
            misses[job].append(miss)
    if len(caps.lifted) > 1:
        for job, miss in caps.misses(list(caps.lifted), jobs[~np.isin(jobs, list(misses))]):
            misses[job].append(miss)
    for own in misses.values():
        own.sort(key=lambda miss: miss.share)
    return misses


class _Caps:
    def __init__(self, problem: Problem, plan: WholePlan) -> None:
        self.plan, self.fleet = plan, plan.loosest.vehicles
        nights = NIGHT * (len(plan.arrays.periods) - 1)
        longest = [
            NEVER if own.max_duration is None else own.max_duration + nights for own in problem.workers
        ]
        lifted = dict.fromkeys(CAPS, np.full(len(self.fleet), NEVER))
        lifted["max_total_duration"] = np.array(longest)[self.fleet["worker"]]
        self.lifted = {key: free for key, free in lifted.items() if self._binds(key, free).any()}
        """For each cap in use, its column without it."""

    def _binds(self, key: str, free: Array) -> Array:
        return self.fleet[CAPS[key].column] < free - TOLERANCE

    def _without(self, keys: list[str], measured: str) -> Arrays:
        arrays = measuring(self.plan.loosest, CAPS[measured].price)
        for key in keys:
            arrays.vehicles[CAPS[key].column] = self.lifted[key]
        return arrays

    def misses(self, keys: list[str], jobs: Array) -> list[tuple[int, CapMiss]]:
        """Where the jobs fit without these caps, and exceed the first of them least."""
        measures = {key: self._without(keys, key) for key in keys}
        capped = np.any([self._binds(key, self.lifted[key]) for key in keys], axis=0)
        routes = {vehicle: own for vehicle, own in self.plan.routes.items() if capped[vehicle]}
        arrays, nearest = measures[keys[0]], len(keys) == 1 and CAPS[keys[0]].price
        gaps = plan_gaps(arrays, routes)
        if nearest:  # what a route then costs more is its excess
            gaps.routes["cost"] = self.fleet[CAPS[keys[0]].column][gaps.routes["vehicle"]]
        found = find_insertions(arrays, gaps, jobs, enough=-math.inf if nearest else math.inf)
        misses = []
        fitting = found[found["extra"] < math.inf]
        for job, row, position, extra in fitting[["job", "route", "position", "extra"]].tolist():
            vehicle = int(gaps.routes["vehicle"][row])
            longer, excess, share = [*routes[vehicle][:position], job, *routes[vehicle][position:]], {}, 0.0
            for key, measure in measures.items():
                cap, size = float(self.fleet[CAPS[key].column][vehicle]), extra
                if not nearest:
                    size = (route_cost(measure, vehicle, longer) if CAPS[key].price else len(longer)) - cap
                if size > TOLERANCE:
                    excess[key], share = size, share + size / (cap + size)
            if excess:
                misses.append((job, CapMiss(vehicle, excess, share)))
        return misses
