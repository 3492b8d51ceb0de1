"""What else of the firms' rules stands in a job's way: absences, a short window and higher priorities."""

import math

import numpy as np

from fieldmodel.arrays import NO_ROAD, Array, Arrays, travel
from fieldmodel.arrays.terms import setup_minutes, stop_minutes
from fieldmodel.checker.facts import absences_of, span, with_overtime
from fieldmodel.checker.verdict import clock, figure
from fieldmodel.engine import Sequences
from fieldmodel.insertion import find_insertions, plan_gaps, with_spares
from fieldmodel.insertion.trimming import trimmed, within_hours
from fieldmodel.insertion.whole_plan import loosest
from fieldmodel.problem import Problem
from fieldplan.dispatch.eligibility import Workforce

MOST_ABSENCES = 2
"""That one reason names."""
MOST_TRIALS = 12
"""Of the plan without its higher priorities. With more levels than this, several share a trial."""


class Absences:
    """Those that fall in a worker's hours."""

    def __init__(self, problem: Problem, arrays: Arrays, workforce: Workforce) -> None:
        self.problem, self.arrays, self.workforce = problem, arrays, workforce
        places = {place.id: row for row, place in enumerate(problem.places)}
        rows = [
            (row, places[worker.start], begins, ends)
            for row, worker in enumerate(workforce.workers)
            for begins, ends in absences_of(worker)
            if any(
                begins <= closes and opens <= ends
                for opens, closes in (with_overtime(worker, shift) for shift in range(len(worker.shifts)))
            )
        ]
        table = np.array(rows, [("worker", int), ("start", int), ("begins", float), ("ends", float)])
        self.workers, self.begins, self.ends = table["worker"], table["begins"], table["ends"]
        self.homes, self.home_of = np.unique(table["start"], return_inverse=True)
        self.texts = [
            f"{workforce.workers[row].id} is absent from {clock(begins)}"
            + (f" to {clock(ends)}" if ends < math.inf else " on")
            for row, _, begins, ends in rows
        ]

    def around(self, row: int) -> list[str]:
        """A sentence on those of qualified workers that overlap a job's windows, its work or the drive."""
        if not self.texts:
            return []
        job = self.problem.jobs[row]
        drive = travel(self.arrays, self.homes, self.arrays.jobs["place"][row])[0][self.home_of]
        drive = np.where(drive < NO_ROAD, drive, 0)
        work = max([job.setup, *job.setups.values()]) + job.duration * job.difficulty
        near = np.zeros(len(drive), bool)
        for opens, closes in map(span, job.windows or [(0, None)]):
            near |= (self.begins <= closes + work + drive) & (self.ends > opens - drive)
        near &= self.workforce.qualified(job)[self.workers]
        texts = dict.fromkeys(self.texts[row] for row in near.nonzero()[0][:MOST_ABSENCES])
        return [f"{', and '.join(texts)}."] if texts else []


def too_short(arrays: Arrays, job: int) -> str | None:
    """Why no qualified worker could finish the job within a window as their only one, if that is so."""
    own = arrays.jobs[job : job + 1]
    if not arrays.firm:
        return None
    windows = arrays.windows[own["first_window"][0] : own["end_window"][0]]
    longest = (windows["finish_by"] - windows["open"]).max()
    if longest >= NO_ROAD / 100:
        return None
    able = arrays.vehicles[arrays.allowed[job, arrays.vehicles["kind"]]]
    traits = zip(able[["group", "pace"]].tolist(), able["last_place"] == own["place"], strict=True)
    unlike = {trait: row for row, trait in enumerate(traits)}.values()
    least, quickest = min((stop_minutes(arrays, able[row], own)[0], row) for row in unlike)
    if least <= longest + 1e-3:
        return None
    takes = "with its set-up it takes" if setup_minutes(arrays, able[quickest], own)[0] else "it takes"
    return (
        f"Its window is too short to finish in: {takes} at least {figure(least)} min, "
        f"and the {'longest window' if len(windows) > 1 else 'window'} has {figure(longest)}."
    )


def outranked(problem: Problem, arrays: Arrays, sequences: Sequences, jobs: Array) -> set[int]:
    """The must-serve jobs among these that would fit if those of a higher priority were taken out."""
    if not arrays.firm or len(arrays.firm.rank_sizes) == 1:
        return set()
    levels = np.array([job.priority if job.outsource_cost is None else -math.inf for job in problem.jobs])
    own = np.unique(levels[jobs])
    own = own[(-math.inf < own) & (own < levels.max())]
    found: set[int] = set()
    for group in np.array_split(own, min(len(own), MOST_TRIALS)) if len(own) else ():
        routes = {
            vehicle: trimmed(arrays, vehicle, [job for job in route if levels[job] <= group[-1]])
            for vehicle, route in sequences.items()
        }
        routes = with_spares(arrays, within_hours(arrays, routes))
        roomy, tried = loosest(arrays, routes), jobs[np.isin(levels[jobs], group)]
        findings = find_insertions(roomy, plan_gaps(roomy, routes), tried, enough=math.inf)
        found |= set(tried[findings["extra"] < math.inf].tolist())
    return found
