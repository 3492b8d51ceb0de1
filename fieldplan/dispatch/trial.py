"""Trying jobs that somebody may do: first in the plan, then as a worker's only job."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import NO_ROAD, OPEN, Array, Arrays, Record, own_travel
from fieldmodel.checker.assignment import named
from fieldmodel.checker.verdict import figure
from fieldmodel.engine import Sequences
from fieldmodel.insertion import Gaps, with_spares
from fieldmodel.insertion.probe import SEATS
from fieldmodel.insertion.whole_plan import WholePlan
from fieldmodel.problem import Problem
from fieldplan.dispatch.caps import CapMiss, cap_misses
from fieldplan.dispatch.hindrances import outranked, too_short
from fieldplan.wording import listing

HALF_A_CENT = 0.005
GAVE_WAY = "It would fit without the jobs of a higher priority, which go first."
MOST_CAPS = 2
"""Misses of caps that one reason names."""
MISSES_IN_ALL = 6000
"""Gaps timed exactly in search of nearest misses, shared among the jobs left out."""


class Reason(NamedTuple):
    code: str
    text: str
    extra: float = math.inf
    change: Sequences = {}  # noqa: RUF012
    """Where the job has a place: its cost, and the route with the job in it."""


class Trial:
    """It takes no notice of links."""

    def __init__(self, problem: Problem, arrays: Arrays) -> None:
        self.problem, self.arrays = problem, arrays
        self.names = [problem.workers[row].id for row in arrays.vehicles["worker"].tolist()]
        self.dimensions = sorted({name for worker in problem.workers for name in named(worker.capacity)})
        self.profiles = np.array([worker.profile or "" for worker in problem.workers])
        self.counting = _further_prices(arrays)

    def reasons(self, sequences: Sequences, jobs: list[int]) -> Iterator[tuple[int, Reason]]:
        arrays = self.arrays
        misses = min(64, max(2, MISSES_IN_ALL // len(jobs)))
        plan = WholePlan(arrays, with_spares(arrays, sequences))
        found = plan.find(jobs, misses, enough=self.worth(jobs) - HALF_A_CENT)
        for finding in _rows(found[found["extra"] < math.inf]):
            yield (
                finding["job"],
                self.has_a_place([finding["job"]], finding["extra"], dict([plan.with_job(finding)])),
            )
        stuck = found[found["extra"] == math.inf]
        if not len(stuck):
            return
        idle = WholePlan(arrays, with_spares(arrays, {}))
        alone = idle.find_any(stuck["job"], misses)
        full, beyond = stuck[alone["extra"] < math.inf], alone[alone["extra"] == math.inf]
        capped = cap_misses(self.problem, plan, full["job"])
        gave_way = outranked(self.problem, arrays, sequences, full["job"][~has_links(arrays, full["job"])])
        for finding in _rows(full):
            reason = self._full(plan.gaps, finding, capped[job := finding["job"]])
            yield job, Reason("full", f"{reason} {GAVE_WAY}" if job in gave_way else reason)
        capped = cap_misses(self.problem, idle, beyond["job"])
        for finding in _rows(beyond):
            yield (
                finding["job"],
                Reason("unreachable", self._unreachable(idle.gaps, finding, capped[finding["job"]])),
            )

    def worth(self, jobs: list[int]) -> Array:
        """What may be spent on serving each job."""
        return np.where(self.arrays.jobs["must"][jobs], math.inf, self.arrays.jobs["price"][jobs])

    def _name(self, plan: Gaps, route: int) -> str:
        return self.names[plan.routes["vehicle"][route]]

    def _where(self, plan: Gaps, finding: Record) -> str:
        route, position = finding["route"], finding["position"]
        name, first = self._name(plan, route), plan.routes["first_gap"][route]
        if not plan.routes["size"][route]:
            return name
        neighbour = self.problem.jobs[plan.gaps["job"][first + max(0, position - 1)]].id
        return f"{name} {'after' if position else 'before'} {neighbour}"

    def place_of(self, job: int, change: Sequences) -> str:
        vehicle, jobs = next((vehicle, jobs) for vehicle, jobs in change.items() if job in jobs)
        if len(jobs) == 1:
            return self.names[vehicle]
        turn = jobs.index(job)
        neighbour = self.problem.jobs[jobs[turn - 1 if turn else 1]].id
        return f"{self.names[vehicle]} {'after' if turn else 'before'} {neighbour}"

    def has_a_place(self, group: list[int], extra: float, change: Sequences) -> Reason:
        """For the first job of a group that fits in this way."""
        price, where, them = float(self.worth(group).sum()), self.place_of(group[0], change), ""
        if others := [f"{self.problem.jobs[job].id} with {self.place_of(job, change)}" for job in group[1:]]:
            where, them = (
                f"{where}, and {listing(others)},",
                " both" if len(group) == 2 else f" all {len(group)}",
            )
        if extra < price - HALF_A_CENT:
            against = "" if price == math.inf else f", against {price:.2f} for outsourcing{them}"
            fits = f"It would fit with {where} at an extra cost of {extra:.2f}{against}"
            text = f"{fits}, but the engine did not place it. A longer search may."
            return Reason("overlooked", text, extra, change)
        verb = "is cheaper" if extra > price + HALF_A_CENT else "costs the same"
        prices = f"{price:.2f}, against {extra:.2f} at best"
        text = f"Outsourcing{them} {verb}: {prices}, with {where.removesuffix(',')}.{self.counting}"
        return Reason("outsourced", text, extra, change)

    def _over_caps(self, capped: list[CapMiss]) -> list[str]:
        return [f"{self.names[miss.vehicle]}, {miss}" for miss in capped[:MOST_CAPS]]

    def _runs_late(self, plan: Gaps, finding: Record, capped: list[CapMiss]) -> bool:
        """The search for lateness also stretches the total hours, which are better named."""
        short_of_hours = {self.names[miss.vehicle] for miss in capped if "max_total_duration" in miss.excess}
        return finding["late"] < math.inf and self._name(plan, finding["route"]) not in short_of_hours

    def _full(self, plan: Gaps, finding: Record, capped: list[CapMiss]) -> str:
        misses = self._over_caps(capped)
        if self._runs_late(plan, finding, capped):
            misses.append(f"{self._where(plan, finding)}, who would run {finding['late']:.0f} min late")
        if finding["overload"] < math.inf:
            unit = "seats" if finding["dimension"] == SEATS else self.dimensions[finding["dimension"]]
            amount = f"{figure(finding['excess'])} {unit}".strip()
            misses.append(f"{self._name(plan, finding['full_route'])}, who would be {amount} over capacity")
        if not misses:
            return "The qualified workers are full: it cannot be put into any of their routes."
        return f"The qualified workers are full. {_nearest(misses)}"

    def _unreachable(self, idle: Gaps, finding: Record, capped: list[CapMiss]) -> str:
        job, given = self.arrays.jobs[finding["job"]], self.problem.jobs[finding["job"]]
        if job["first_window"] == job["end_window"]:
            return "Its window lies outside the working periods."
        if short := too_short(self.arrays, finding["job"]):
            return short
        reach = "reach it in its window" if given.windows else "reach it"
        if given.windows and given.finish_in_window:
            reach = "do all of it within its window"
        can = "do it within their limits" if capped else f"{reach} and finish within their working hours"
        reason, misses = f"Nobody qualified can {can}, even with no other job.", self._over_caps(capped)
        if self._runs_late(idle, finding, capped):
            misses.append(
                f"{self._name(idle, finding['route'])}, who would run {finding['late']:.0f} min late"
            )
        return f"{reason} {_nearest(misses)}" if misses else self._cut_off(finding["job"]) or reason

    def _cut_off(self, job: int) -> str | None:
        arrays = self.arrays
        able, place = arrays.vehicles[arrays.allowed[job, arrays.vehicles["kind"]]], arrays.jobs["place"][job]
        profiles = self.profiles[able["worker"]]
        for profile in np.unique(profiles):
            own = able[profiles == profile]
            there = own_travel(arrays, own[0], own["start"], place)[0]
            back = own_travel(arrays, own[0], place, np.where(own["end"] == OPEN, place, own["end"]))[0]
            if (there + back < NO_ROAD).any():
                return None
        named_ones = " or ".join(filter(None, np.unique(profiles)))
        by = f", with the profile {named_ones}" if named_ones and all(profiles) else ""
        return f"No road leads straight there and back for any qualified worker{by}."


def has_links(arrays: Arrays, jobs: Array | list[int]) -> Array:
    own = arrays.jobs[jobs]
    return own["end_tie"] > own["first_tie"] if arrays.links else np.zeros(len(own), bool)


def _nearest(misses: list[str]) -> str:
    return f"The nearest {'miss is' if len(misses) == 1 else 'misses are'} {', and '.join(misses)}."


def _further_prices(arrays: Arrays) -> str:
    """A sentence on those of the firms' prices that an extra cost includes."""
    if not arrays.firm:
        return ""
    prices = {
        "lateness": arrays.firm.has_lateness,
        "overtime": arrays.vehicles["per_overtime_minute"].any(),
        "preferences": arrays.jobs["preference"].any(),
        "balance": arrays.firm.per_excess,
        "nights": arrays.vehicles["per_night"].any(),
    }
    *others, last = [name for name, used in prices.items() if used] or [""]
    return last and f" That counts {' and '.join(filter(None, [', '.join(others), last]))}."


def _rows(findings: Array) -> list[Record]:
    return [dict(zip(findings.dtype.names or (), row, strict=True)) for row in findings.tolist()]
