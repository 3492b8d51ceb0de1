"""What one more job adds to the cost of a whole plan, whose other routes may have to change their times."""

import copy
import functools
import math
from collections.abc import Sequence

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import Array, Arrays, Record
from fieldmodel.engine import Sequences
from fieldmodel.insertion import Gaps, find_insertions, plan_gaps
from fieldmodel.insertion.ledger import Ledger
from fieldmodel.insertion.measures import measuring
from fieldmodel.insertion.narrowing import narrowed
from fieldmodel.insertion.trimming import capped_accounts
from fieldmodel.timing.coupling import has_shared_terms

MOST_JOBS_TIMED = 200_000
"""In timing the whole plan anew for every gap. Beyond that, other workers keep their times."""
JOBS_PER_TIMING = 100
"""What it takes to begin such a timing."""


def loosest(arrays: Arrays, routes: Sequences) -> Arrays:
    """Arrays in which a route is feasible if any times of the others leave it the hours."""
    if not (accounts := capped_accounts(arrays)):
        return arrays
    hours, fleet = measuring(arrays, "per_paid_minute"), arrays.vehicles.copy()
    for own in accounts:
        paid = np.array([timing.route_cost(hours, vehicle, routes.get(vehicle, [])) for vehicle in own])
        fleet["max_paid"][own] = (fleet["max_total"][own] - paid.sum() + paid).clip(
            max=fleet["max_paid"][own]
        )
    return arrays._replace(vehicles=fleet)


class WholePlan:
    """Routes that are feasible together, with an empty one for each vehicle that may be added.

    Links are left to `linked`.
    """

    def __init__(self, arrays: Arrays, routes: Sequences) -> None:
        self.arrays, self.routes, self.loosest = arrays, routes, loosest(arrays, routes)
        self.ledger = Ledger(arrays, routes) if has_shared_terms(arrays) else None
        self.alone = self.ledger.alone if self.ledger else arrays
        self.gaps = plan_gaps(self.alone, routes)
        self._loose = self.gaps if self.loosest is arrays else plan_gaps(self.loosest, routes)

    def narrowed(self, job: int, opens: float, closes: float) -> "WholePlan":
        """The same plan, for a job that is to start within these instants."""
        own = copy.copy(self)
        own.arrays, own.alone = (narrowed(each, job, opens, closes) for each in (self.arrays, self.alone))
        own.loosest = (
            own.arrays if self.loosest is self.arrays else narrowed(self.loosest, job, opens, closes)
        )
        if self.ledger:
            own.ledger = copy.copy(self.ledger)
            own.ledger.arrays = own.arrays
        return own

    def find(self, jobs: Sequence[int] | Array, misses: int = 0, enough: Array | float = -math.inf) -> Array:
        """As `find_insertions`. A job that is found no place has none, whatever the times."""
        return self._found(slice(None), jobs, misses, enough)

    def find_any(self, jobs: Array, misses: int = 0) -> Array:
        """The same where only the misses matter, and whether `extra` is finite."""
        return find_insertions(self.loosest, self._loose, jobs, misses, enough=math.inf)

    def find_by_route(self, job: int, rows: Sequence[int]) -> list[Record]:
        """The job's cheapest insertion into each of these routes, by their position among all."""
        return [self._found(slice(row, row + 1), [job], 0, -math.inf)[0] for row in rows]

    def with_job(self, finding: Record) -> tuple[int, list[int]]:
        """The vehicle and its jobs after an insertion."""
        return self._inserted(finding["route"], finding["position"], finding["job"])

    def _inserted(self, row: int, position: int, job: int) -> tuple[int, list[int]]:
        jobs = self.routes[vehicle := int(self.gaps.routes["vehicle"][row])]
        return vehicle, [*jobs[:position], int(job), *jobs[position:]]

    def _found(self, rows: slice, jobs: Sequence[int] | Array, misses: int, enough: Array | float) -> Array:
        gaps, loose = (Gaps(own.routes[rows], own.gaps, own.loads[rows]) for own in (self.gaps, self._loose))
        squeezed = []  # the jobs that fit only if the worker's other routes take less time
        if self.loosest is self.arrays:
            found = find_insertions(self.alone, gaps, jobs, misses, enough=enough)
        else:
            found = find_insertions(self.loosest, loose, jobs, misses, enough=math.inf)
            found["enough"], fits = enough, np.flatnonzero(found["extra"] < math.inf)
            priced = find_insertions(self.alone, gaps, found["job"][fits], enough=found["enough"][fits])
            easy = priced["extra"] < math.inf
            found[fits[easy]], squeezed = priced[easy], fits[~easy].tolist()
        found["route"] += (rows.start or 0) * (found["route"] >= 0)
        if self.ledger:
            fitting, size = np.flatnonzero(found["extra"] < math.inf), len(self.gaps.gaps)
            if len(fitting) * size * (size + JOBS_PER_TIMING) <= MOST_JOBS_TIMED:
                for index in fitting:
                    self._try_every_gap(found[index], range(len(self.routes))[rows])
            else:
                for index in squeezed:
                    found["extra"][index] = self._extra_for_worker(self.ledger, found[index])
        return found

    @functools.cached_property
    def _cost(self) -> float:
        return timing.plan_cost(self.arrays, self.routes)[1]

    def _try_every_gap(self, finding: Record, rows: range) -> None:
        job, finding["extra"] = finding["job"], math.inf
        before = self._cost - self.arrays.jobs["price"][job]
        for row in rows:
            for position in range(self.gaps.routes["size"][row] + 1):
                vehicle, jobs = self._inserted(row, position, job)
                if timing.route_cost(self.loosest, vehicle, jobs) < math.inf:
                    extra = timing.plan_cost(self.arrays, self.routes | {vehicle: jobs})[1] - before
                    if extra < finding["extra"] - 1e-9:
                        finding["extra"], finding["route"], finding["position"] = extra, row, position

    def _extra_for_worker(self, ledger: Ledger, finding: Record) -> float:
        """With new times for all the routes of the one worker."""
        vehicle, jobs = self.with_job(finding)
        own, part = ledger.part(vehicle)
        before, after = (
            timing.plan_cost(part, {row: routes.get(member, []) for row, member in enumerate(own)})[1]
            for routes in (self.routes, self.routes | {vehicle: jobs})
        )
        return after - before + self.arrays.jobs["price"][finding["job"]]
