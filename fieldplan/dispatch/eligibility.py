"""Why nobody may do a job, whatever the plan: skills, allowed workers and size."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.checker.assignment import named
from fieldmodel.checker.verdict import figure
from fieldmodel.plan import Unassigned
from fieldmodel.problem import Job, Link, Problem
from fieldplan.wording import listing


class Workforce:
    def __init__(self, problem: Problem) -> None:
        self.workers = workers = [worker for worker in problem.workers if worker.count]
        self.rows = {worker.id: row for row, worker in enumerate(workers)}
        self.shipments: dict[str, list[Link]] = defaultdict(list)
        """By both of their jobs."""
        for link in problem.links:
            for job in (link.first, link.second) if link.load is not None else ():
                self.shipments[job].append(link)
        self.seats = np.array([np.inf if worker.seats is None else worker.seats for worker in workers])
        self.levels: Callable[[str], Array] = functools.cache(
            lambda skill: np.array([worker.skills.get(skill, -np.inf) for worker in workers])
        )
        self.capacities: Callable[[str], Array] = functools.cache(
            lambda name: np.array([named(worker.capacity).get(name, np.inf) for worker in workers])
        )

    def obstacle(self, job: Job) -> Unassigned | None:
        """None if somebody is qualified for the job and has room for it."""
        everybody = np.ones(len(self.workers), bool)
        if lack := self._lack(job, everybody):
            return Unassigned(job=job.id, code="skill", reason=f"Nobody has {lack}.")
        allowed = self._allowed(job)
        if not allowed.any():
            reason = "No worker is allowed to do it." if self.workers else "There are no workers."
            return Unassigned(job=job.id, code="no_worker", reason=reason)
        if lack := self._lack(job, allowed):
            return Unassigned(job=job.id, code="skill", reason=f"Nobody who is allowed to do it has {lack}.")
        if size := self._too_large(job, self.qualified(job)):
            reason = f"It is too large for any qualified worker's vehicle: {size}."
            return Unassigned(job=job.id, code="too_large", reason=reason)
        return None

    def qualified(self, job: Job) -> Array:
        return self._allowed(job) & self._skilled(job)

    def _allowed(self, job: Job) -> Array:
        allowed = np.full(len(self.workers), job.workers is None)
        allowed[[self.rows[name] for name in job.workers or () if name in self.rows]] = True
        return allowed

    def _skilled(self, job: Job) -> Array:
        skilled = np.ones(len(self.workers), bool)
        for skill, level in job.skills.items():
            skilled &= self.levels(skill) >= level
        return skilled

    def _lack(self, job: Job, among: Array) -> str:
        lacking = []
        for skill, level in job.skills.items():
            highest = self.levels(skill)[among].max(initial=-np.inf)
            if highest == -np.inf:
                lacking.append(f"the skill {skill}")
            elif highest < level:
                lacking.append(
                    f"the skill {skill} at level {figure(level)} (the highest is {figure(highest)})"
                )
        if lacking or not job.skills or (among & self._skilled(job)).any():
            return ", or ".join(lacking)
        each = (
            skill if level == 1 else f"{skill} at level {figure(level)}"
            for skill, level in job.skills.items()
        )
        return f"the skills {' and '.join(each)} together"

    def _on_board(self, job: Job) -> Iterator[tuple[str, float, str]]:
        """What the job alone has on board before it and after it: the name, the amount, and what that is."""
        links = self.shipments.get(job.id, ())
        arriving = [(link.first, link.load) for link in links if link.second == job.id]
        leaving = [(link.second, link.load) for link in links if link.first == job.id]
        for own, carried, words, alone in (
            (job.load, arriving, "comes from", ""),
            (job.pickup, leaving, "goes to", " for its pickup"),
        ):
            amounts = Counter(named(own))
            for _, load in carried:
                amounts.update(named(load))
            purpose = f" with the shipment that {words} {listing(list(dict(carried)))}" if carried else alone
            yield from ((name, amount, purpose) for name, amount in amounts.items())

    def _too_large(self, job: Job, qualified: Array) -> str:
        needs = [(*need, self.capacities(need[0])) for need in self._on_board(job)]
        needs.append(("seats, crew included", job.seats + job.crew, "", self.seats))
        roomy, tight = qualified.copy(), []
        for name, amount, purpose, limits in needs:
            what = (f"{figure(amount)} {name}" if name else f"room for a load of {figure(amount)}") + purpose
            fits = amount <= limits + TOLERANCE
            if not (fits & qualified).any():
                return f"it needs {what}, and the largest takes {figure(limits[qualified].max())}"
            if not fits[qualified].all():
                tight.append(what)
            roomy &= fits
        return "" if roomy.any() else f"none takes {' and '.join(tight)} together"
