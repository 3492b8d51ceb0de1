"""Links that no plan could meet. Each test is of a relaxation, so what it finds is proved."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, one_of_each_kind
from fieldmodel.checker.facts import SLACK, span
from fieldmodel.checker.verdict import figure
from fieldmodel.problem import Link, Problem
from fieldplan.wording import listing

MIDNIGHT = -1
"""In place of a job, the instant from which windows count."""
MOST_PASSES = 50
CIRCLE = "form a circle, in which each waits for another."


class Tied(NamedTuple):
    first: int
    second: int
    link: Link


class Lag(NamedTuple):
    """One job starts at least so many minutes after another."""

    earlier: int
    later: int
    minutes: float


class Contradictions:
    def __init__(self, problem: Problem, arrays: Arrays) -> None:
        assert arrays.links
        self.jobs, self.arrays, fleet = problem.jobs, arrays, arrays.vehicles
        self.links: dict[int, list[Tied]] = defaultdict(list)
        """By the first job."""
        for ends, link in zip(arrays.links.rows[["first", "second"]].tolist(), problem.links, strict=True):
            self.links[ends[0]].append(Tied(ends[0], ends[1], link))
        self.paces = fleet["pace"][one_of_each_kind(fleet)]
        self.people = np.where(fleet["person"] < 0, -1 - np.arange(len(fleet)), fleet["person"])
        self.names = [problem.workers[row].id for row in fleet["worker"].tolist()]

    def among(self, jobs: list[int]) -> str | None:
        """Why these jobs cannot all be served, if their links say so. Somebody may do each of them."""
        members = set(jobs)
        links = [own for job in jobs for own in self.links.get(job, ()) if own.second in members]
        return (self._in_time(jobs, links) or self._in_workers(jobs, links)) if links else None

    def _ids(self, jobs: Iterable[int]) -> str:
        return listing([self.jobs[job].id for job in jobs if job != MIDNIGHT])

    def _minutes(self, row: int) -> tuple[float, float]:
        """No stop for the job is shorter than the one, or longer than the other."""
        job, paces = self.jobs[row], self.paces[self.arrays.allowed[row]]
        work = [float(job.duration * job.difficulty * pace) for pace in (paces.min(), paces.max())]
        work += job.durations.values()
        return min(work), max(work) + max([job.setup, *job.setups.values()])

    def _in_time(self, jobs: list[int], links: list[Tied]) -> str | None:
        order, soonest, latest = list[Lag](), list[Lag](), list[Lag]()
        for first, second, link in links:
            shortest, longest = self._minutes(first)
            if link.load is not None:
                order.append(Lag(first, second, 1))
                soonest.append(Lag(first, second, shortest))
            if link.gap is not False:
                (least, most), from_end = span(link.gap), link.from_ == "end"
                soonest.append(Lag(first, second, least + shortest * from_end))
                latest.append(Lag(second, first, -most - longest * from_end))
        if circle := _circle(order) or _circle(soonest):
            return f"The links of {self._ids(_jobs(circle))} {CIRCLE}"
        if circle := _circle(soonest + latest):
            return f"The gaps between {self._ids(_jobs(circle))} contradict each other, {_by(circle)}."
        windows = []
        for job in jobs:
            opens, closes = zip(*map(span, self.jobs[job].windows or [(0, None)]), strict=True)
            windows += [Lag(MIDNIGHT, job, min(opens)), Lag(job, MIDNIGHT, -max(closes))]
        if circle := _circle(windows + soonest + latest):
            too_far = set(latest).intersection(circle) and len(circle) == 3
            fault = "lie too far apart for" if too_far else "leave too little time for"
            gaps = "gap" if len(circle) == 3 else "gaps"
            return (
                f"The windows of {self._ids(_jobs(circle))} {fault} the {gaps} between them, {_by(circle)}."
            )
        return None

    def _in_workers(self, jobs: list[int], links: list[Tied]) -> str | None:
        teams = {job: [job] for job in jobs}
        for first, second, link in links:
            if (link.worker == "same" or link.load is not None) and teams[first] is not teams[second]:
                smaller, larger = sorted((teams[first], teams[second]), key=len)
                larger += smaller
                teams |= dict.fromkeys(smaller, larger)
        able: dict[int, set[int]] = {}
        for team in {own[0]: own for own in teams.values()}.values():
            if not (
                people := set.intersection(*(set(self.people[self._able(job)].tolist()) for job in team))
            ):
                return f"{self._ids(sorted(team))} need the same worker, and nobody may do all of that work."
            able |= dict.fromkeys(team, people)
        apart = [[first, second] for first, second, link in links if link.worker == "different"]
        for group in (*self._at_once(links), *apart):
            if len({teams[job][0] for job in group}) < len(group):
                return f"{self._ids(group)} would need the same worker and different workers at once."
            if len(people := set().union(*(able[job] for job in group))) < len(group):
                names = dict.fromkeys(
                    self.names[row] for row in np.flatnonzero(np.isin(self.people, [*people]))
                )
                only = (
                    listing(list(names))
                    if len(names) == len(people)
                    else f"{len(people)} of {listing([*names])}"
                )
                return f"{self._ids(group)} need {len(group)} different workers, and only {only} can do them."
        return None

    def _able(self, job: int) -> Array:
        return self.arrays.allowed[job, self.arrays.vehicles["kind"]]

    def _at_once(self, links: list[Tied]) -> list[list[int]]:
        """Sets of jobs that take time and start together, so that no worker does two."""
        groups: dict[int, list[int]] = {}
        for first, second, link in links:
            if link.gap == (0, 0) and link.from_ == "start":
                both = sorted({*groups.get(first, [first]), *groups.get(second, [second])})
                groups |= dict.fromkeys(both, both)
        distinct = {group[0]: group for group in groups.values()}.values()
        return [[job for job in group if self._minutes(job)[0] > SLACK] for group in distinct]


def _jobs(circle: list[Lag]) -> list[int]:
    return sorted(lag.later for lag in circle)


def _by(circle: list[Lag]) -> str:
    return (
        f"by at least {figure(math.floor(10 * sum(lag.minutes for lag in circle) + 1e-6) / 10 or 0.001)} min"
    )


def _circle(lags: list[Lag]) -> list[Lag]:
    """Lags by which a job would have to start after itself. Empty if none are found."""
    onward, starts, cause = defaultdict(list), defaultdict[int, float](float), dict[int, Lag]()
    for lag in lags:
        onward[lag.earlier].append(lag)
    queue, queued, pushes = deque(onward), set(onward), itertools.count(1)
    for _ in range(MOST_PASSES * len(lags)):
        if not queue:
            break
        queued.remove(job := queue.popleft())
        for lag in onward.get(job, ()):
            if starts[job] + lag.minutes > starts[lag.later] + SLACK:
                starts[lag.later], cause[lag.later] = starts[job] + lag.minutes, lag
                if lag.later not in queued:
                    queue.append(lag.later)
                    queued.add(lag.later)
                if next(pushes) % len(onward) == 0 and (circle := _traced(cause, lag.later)):
                    return circle
    return []


def _traced(cause: dict[int, Lag], job: int) -> list[Lag]:
    path: dict[int, Lag] = {}
    while job in cause and job not in path:
        path[job] = cause[job]
        job = cause[job].earlier
    return list(path.values())[list(path).index(job) :] if job in path else []
