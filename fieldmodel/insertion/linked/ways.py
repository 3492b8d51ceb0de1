"""Ways to put a group of jobs into routes. Links are only screened here: the timing settles them."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import ANY, SAME, Array, Arrays, Record
from fieldmodel.engine import Sequences
from fieldmodel.insertion import Gaps, find_openings
from fieldmodel.insertion.firm_gaps import LEEWAY
from fieldmodel.insertion.linked.holds import gap_before, ranges, wall_clock
from fieldmodel.insertion.probe import OPENING
from fieldmodel.timing import route_cost

MOST_OPENINGS = 300
"""For each job of a group, the cheapest."""
SHARED_PER_WAY = 5
"""For each way that is kept, so many may be costed in which two of the jobs share a route."""


class Way(NamedTuple):
    estimate: float
    """Of the extra cost, without any waiting for the group's own links."""
    change: Sequences


def every_way(arrays: Arrays, routes: Sequences, group: list[int]) -> Iterator[Sequences]:
    """The routes that change, for each way to give the jobs to those who may do them."""
    if not group:
        yield {}
        return
    *others, job = group
    able = [vehicle for vehicle in routes if arrays.allowed[job, arrays.vehicles["kind"][vehicle]]]
    for change, vehicle in itertools.product(every_way(arrays, routes, others), able):
        jobs = change.get(vehicle, routes[vehicle])
        yield from (change | {vehicle: [*jobs[:at], job, *jobs[at:]]} for at in range(len(jobs) + 1))


class Screen:
    """Builds ways one job at a time, and keeps the cheapest. `arrays` are untied, and `linked` are not."""

    def __init__(self, linked: Arrays, arrays: Arrays, plan: Gaps, routes: Sequences) -> None:
        assert linked.links
        self.links, self.arrays, self.plan, self.routes = linked.links, arrays, plan, routes
        self.gaps, self.vehicles = gap_before(arrays, plan), plan.routes["vehicle"]
        person = arrays.vehicles["person"][self.vehicles]
        self.people = np.where(person < 0, -1 - self.vehicles, person)

    def ways(self, group: list[int], width: int) -> list[Way]:
        """The cheapest first."""
        ways: list[Way] = []
        chosen: dict[int, Array] = {}  # by job, its opening in each of the ways
        for job in group:
            openings = self._openings(job)
            if not chosen:
                openings = openings[: MOST_OPENINGS if len(group) > 1 else width]
                pairs = openings[["extra", "route", "position"]].tolist()
                ways = [Way(extra, next(self._longer({}, job, row, at))) for extra, row, at in pairs]
                chosen = {job: openings}
            else:
                ways, chosen = self._extended(ways, chosen, job, openings[:MOST_OPENINGS], width)
            if not ways:
                break
        return ways

    def _ties(self, job: int) -> Iterator[tuple[Record, int, bool]]:
        own = self.arrays.jobs[job]
        for link, other, is_first in self.links.ties[own["first_tie"] : own["end_tie"]].tolist():
            yield self.links.rows[link], other, is_first

    def _openings(self, job: int) -> Array:
        """Those that suit its links to the plan's jobs. Their times are on the wall clock."""
        openings = self._on_the_clock(find_openings(self.arrays, self.plan, job))
        for link, other, is_first in self._ties(job):
            if (gap := self.gaps[other]) >= 0:
                served, row = (
                    np.zeros(1, OPENING),
                    self.plan.routes["first_gap"].searchsorted(gap, "right") - 1,
                )
                # It counts as in the last gap before it, or the first after it, which orders the pair.
                served["route"], served["position"] = (
                    row,
                    gap - self.plan.routes["first_gap"][row] + (not is_first),
                )
                served["begins"], served["begin_by"], served["stop"] = ranges(self.plan, np.array([gap]))
                pair = openings, self._on_the_clock(served)
                openings = openings[self._suits(link, *(pair if is_first else pair[::-1]))]
        return openings

    def _on_the_clock(self, openings: Array) -> Array:
        for name in ("begins", "begin_by"):
            openings[name] = wall_clock(self.arrays, openings[name])
        return openings

    def _suits(self, link: Record, first: Array, second: Array) -> Array:
        """Whether each pair of openings, as they broadcast, may keep the link."""
        one_route = first["route"] == second["route"]
        suits = one_route.copy() if link["carries"] else np.ones_like(one_route)
        if link["carries"] or link["timed"]:
            suits &= ~one_route | (first["position"] <= second["position"])
        if link["worker"] != ANY:
            suits &= (self.people[first["route"]] == self.people[second["route"]]) == (link["worker"] == SAME)
        if link["timed"]:
            stop = first["stop"] * link["from_end"]
            suits &= first["begins"] + stop + link["least"] <= second["begin_by"] + LEEWAY
            suits &= second["begins"] <= first["begin_by"] + stop + link["most"] + LEEWAY
            suits &= ~one_route | (first["stop"] <= stop + link["most"] + LEEWAY)
        return suits

    def _longer(self, change: Sequences, job: int, row: int, position: int) -> Iterator[Sequences]:
        """With the job at each place in a gap of the plan, which other jobs of the group may have split."""
        before = self.routes[vehicle := int(self.vehicles[row])]
        jobs = change.get(vehicle, before)
        first = jobs.index(before[position - 1]) + 1 if position else 0
        last = jobs.index(before[position]) if position < len(before) else len(jobs)
        return (change | {vehicle: [*jobs[:at], job, *jobs[at:]]} for at in range(first, last + 1))

    def _extended(
        self, ways: list[Way], chosen: dict[int, Array], job: int, openings: Array, width: int
    ) -> tuple[list[Way], dict[int, Array]]:
        so_far = np.array([way.estimate for way in ways])[:, None]
        estimates, shared = so_far + openings["extra"], np.zeros((len(ways), len(openings)), bool)
        for own in chosen.values():
            shared |= (one_route := own["route"][:, None] == openings["route"])
            one_gap = one_route & (own["position"][:, None] == openings["position"])
            estimates -= one_gap * np.minimum(own["extra"][:, None], openings["extra"])
        for link, other, is_first in self._ties(job):
            if other in chosen:
                pair = openings[None, :], chosen[other][:, None]
                estimates[~self._suits(link, *(pair if is_first else pair[::-1]))] = math.inf
        arrays, found = self._carrying([*chosen, job]), []
        for cells, most in ((~shared, width), (shared, SHARED_PER_WAY * width)):
            for way, opening in _least(np.where(cells, estimates, math.inf), most):
                row, position = int(openings["route"][opening]), int(openings["position"][opening])
                vehicle, before = int(self.vehicles[row]), ways[way].change
                for change in self._longer(before, job, row, position):
                    estimate = float(estimates[way, opening])
                    if vehicle in before:
                        if not self._in_order(job, change[vehicle]):
                            continue
                        estimate = ways[way].estimate + route_cost(arrays, vehicle, change[vehicle])
                        estimate -= estimate < math.inf and route_cost(self.arrays, vehicle, before[vehicle])
                    if estimate < math.inf:
                        found.append((Way(estimate, change), way, opening))
        found = sorted(found, key=lambda each: each[0].estimate)[:width]
        rows, columns = [each[1] for each in found], [each[2] for each in found]
        chosen = {other: own[rows] for other, own in chosen.items()} | {job: openings[columns]}
        return [each[0] for each in found], chosen

    def _in_order(self, job: int, jobs: list[int]) -> bool:
        ordered = (
            tie for tie in self._ties(job) if tie[1] in jobs and (tie[0]["timed"] or tie[0]["carries"])
        )
        return all((jobs.index(job) < jobs.index(other)) == is_first for _, other, is_first in ordered)

    def _carrying(self, jobs: list[int]) -> Arrays:
        """The arrays with the loads that go between these jobs."""
        assert self.arrays.links
        rows = self.links.rows
        among = np.isin(rows["first"], jobs) & np.isin(rows["second"], jobs)
        loads = np.where(among[:, None], self.links.loads, self.arrays.links.loads)
        return self.arrays._replace(links=self.arrays.links._replace(loads=loads))


def _least(matrix: Array, most: int) -> Iterator[tuple[int, int]]:
    """The row and column of so many of the least finite cells."""
    cells = np.flatnonzero(matrix < math.inf)
    if len(cells) > most:
        cells = np.sort(cells[matrix.ravel()[cells].argpartition(most)[:most]])
    return (divmod(cell, matrix.shape[1]) for cell in cells.tolist())
