"""The best plans that cycles have ended with, and their offspring by route exchange.

The crossover is the selective route exchange (SREX) of Nagata and Kobayashi (2010). Since workers differ, the
routes are then matched to them afresh.
"""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.insertion.trimming import trimmed
from fieldmodel.subproblems import vehicle_of
from metaheuristics.search import tuning
from metaheuristics.search.chain import Score, from_table


class Population:
    def __init__(self, arrays: Arrays, rng: np.random.Generator) -> None:
        self.arrays, self.rng = arrays, rng
        self.members: list[tuple[Score, Sequences, Array]] = []
        """The best first, each with the job that follows each job."""

    def add(self, table: Array, score: Score) -> None:
        """Of two plans that are much alike, only the better stays."""
        plan, following = from_table(table), np.full(len(self.arrays.jobs), -1)
        for jobs in plan.values():
            following[jobs[:-1]] = jobs[1:]
        alike = [np.mean(own != following) < tuning.LEAST_DIFFERENCE for *_, own in self.members]
        if plan and all(score < member[0] for member, same in zip(self.members, alike, strict=True) if same):
            others = [member for member, same in zip(self.members, alike, strict=True) if not same]
            self.members = sorted([*others, (score, plan, following)], key=lambda member: member[0])
            del self.members[tuning.POPULATION :]

    def child(self) -> Sequences:
        """One parent, with some routes of another in place of its own that are most like them."""
        rng, count = self.rng, len(self.members)
        first = int(rng.integers(count, size=2).min())
        second = int(rng.integers(count - 1))
        host, donor = self.members[first][1], self.members[second + (second >= first)][1]
        hosts, vehicles = vehicle_of(self.arrays, host), len(self.arrays.vehicles)
        routes = list(donor.items())
        # [donor's route, host's vehicle]: the jobs that they share.
        shared = np.array([np.bincount(hosts[jobs] + 1, minlength=vehicles + 1)[1:] for _, jobs in routes])
        chosen = [int(rng.integers(len(routes)))]
        for _ in range(rng.integers(max(1, len(routes) // 2))):
            overlap = shared @ shared[chosen].sum(axis=0) + rng.random(len(routes))
            overlap[chosen] = -1
            chosen.append(int(overlap.argmax()))
        given = {job for route in chosen for job in routes[route][1]}
        replaced = np.argsort(-shared[chosen].sum(axis=0), kind="stable")[: len(chosen)]
        kept = [
            (own, rest)
            for own, jobs in host.items()
            if own not in replaced and (rest := [job for job in jobs if job not in given])
        ]
        return self._matched([*(routes[route] for route in chosen), *kept])

    def _matched(self, routes: list[tuple[int, list[int]]]) -> Sequences:
        """Each route goes to a vehicle that may do the most of it, and if possible to one like its own."""
        arrays, kinds, plan = self.arrays, self.arrays.vehicles["kind"], Sequences()
        fit = np.array(
            [arrays.allowed[jobs].sum(axis=0)[kinds] + (kinds == kinds[own]) / 2 for own, jobs in routes]
        )
        for _ in range(min(fit.shape)):
            route, vehicle = map(int, np.unravel_index(fit.argmax(), fit.shape))
            plan[vehicle] = trimmed(arrays, vehicle, routes[route][1])
            fit[route], fit[:, vehicle] = -1, -1
        return plan
