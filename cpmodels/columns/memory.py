"""The neighbours that each job remembers on an ng-route. They grow where routes are seen to loop."""

import numpy as np

from cpmodels.columns.labels import Prizes, carried
from cpmodels.columns.routes import Columns
from cpmodels.reach import SLACK, least_leg
from fieldmodel.arrays import Array, Arrays
from fieldmodel.compiler import kernel

FIRST_NEIGHBOURS, MOST_NEIGHBOURS = 14, 31


class Memory:
    def __init__(self, arrays: Arrays, first: int | None = None) -> None:
        jobs, count = arrays.jobs, len(arrays.jobs)
        minutes = least_leg(arrays, jobs["place"][:, None], jobs["place"]).minutes
        quickest = jobs["work"] * arrays.vehicles["pace"].min()
        follows = (jobs["earliest"] + quickest)[:, None] + minutes <= jobs["latest"] + SLACK
        able = arrays.allowed.astype(np.float32)
        # Only jobs that can come both before and after a job can form a loop with it.
        apart = np.where(follows & follows.T & (able @ able.T > 0), minutes + minutes.T, np.inf)
        np.fill_diagonal(apart, -1.0)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, : first or FIRST_NEIGHBOURS]
        self.sizes = np.isfinite(np.take_along_axis(apart, nearest, 1)).sum(axis=1)
        self.neighbours = np.full((count + 2, MOST_NEIGHBOURS), count, np.int32)
        self.bits = np.zeros((count + 2, count + 2), np.int32)
        job, rank = np.nonzero(np.arange(nearest.shape[1]) < self.sizes[:, None])
        self.neighbours[job, rank], self.bits[job, nearest[job, rank]] = nearest[job, rank], 1 << rank

    def forbid_loops(self, routes: Columns, longest: int) -> bool:
        """Have the jobs on each loop of up to so many remember the one that closes it. Says if any is new."""
        before = self.sizes.sum()
        for route in np.flatnonzero(routes.repeats()).tolist():
            jobs, last = routes.jobs_of(route).tolist(), dict[int, int]()
            for position, job in enumerate(jobs):
                between = jobs[last.get(job, position) + 1 : position]
                last[job] = position
                forgetful = sorted({other for other in between if not self.bits[other, job]})
                if len(between) <= longest and (self.sizes[forgetful] < MOST_NEIGHBOURS).all():
                    self.neighbours[forgetful, self.sizes[forgetful]] = job
                    self.bits[forgetful, job] = 1 << self.sizes[forgetful]
                    self.sizes[forgetful] += 1
        return bool(self.sizes.sum() > before)


@kernel
def mark_loops(prizes: Prizes, starts: Array, jobs: Array, loops: Array) -> None:
    """Note which routes return to a job that they remember."""
    for route in range(len(loops)):
        memory, loops[route] = 1, False
        for index in range(starts[route] + 1, starts[route + 1]):
            memory = carried(prizes, memory, jobs[index - 1], jobs[index])
            loops[route] |= memory & 1 == 1
            memory |= 1
