"""Ranks and prices that tell an engine what to keep first, and are no part of the plan's cost."""

import math
from collections.abc import Collection

from fieldmodel.plan import Route
from fieldmodel.problem import Job, Problem
from fieldmodel.problem.firm_rules import variant_of
from fieldplan.dispatch.replanning.holds import Claim
from fieldplan.dispatch.replanning.remainder import Remainder

HOURS_FOR_A_DAY = 4
"""Missing a promised time by so many hours weighs as much as the dearest worker's whole day."""
HOURS_FOR_A_WORKER = 0.25
"""Sending another than the promised worker weighs as much as missing the time by this."""


class Steering:
    def __init__(self, rest: Remainder, unsupported: Collection[str]) -> None:
        self.rest, self.unsupported = rest, unsupported
        crew = max((job.crew for job in rest.problem.jobs), default=0) if rest.holds else 0
        days = (
            own.fixed_cost
            + crew * own.cost_per_crew
            + 24 * (own.cost_per_hour + own.cost_per_driving_hour)
            + 1000 * own.cost_per_km
            for own in rest.problem.workers
        )
        self.dearest_day = max(days, default=0.0)
        self.per_hour = 1 + self.dearest_day / HOURS_FOR_A_DAY

    def rank(self, job: str) -> tuple[Claim, float] | None:
        """Of a job that must be served: the higher goes first."""
        own, hold = self.rest.facts.jobs[job], self.rest.holds.get(job)
        if own.outsource_cost is not None and not (hold and hold.must):
            return None
        return hold.claim if hold else Claim.NONE, own.priority if own.outsource_cost is None else -math.inf

    def problem(self) -> Problem:
        """The remaining problem as the engine gets it."""
        problem = self.rest.problem
        if not self.rest.holds:
            return problem
        problem = problem.model_copy(update={"jobs": tuple(map(self._drawn_near, problem.jobs))})
        ranks = [self.rank(job.id) for job in problem.jobs]
        levels = {rank: level for level, rank in enumerate(sorted(set(filter(None, ranks))))}
        if len(levels) < 2:
            return problem
        pairs = zip(problem.jobs, (levels.get(rank) if rank else None for rank in ranks), strict=True)
        # Prices spare a plain problem the kernels for the firms' rules.
        if "priority" not in self.unsupported and (variant_of(problem) or len(levels) > 2):
            jobs = [
                job if level is None else job.model_copy(update={"priority": level}) for job, level in pairs
            ]
        elif len({rank[1] for rank in levels} - {-math.inf}) > 1:
            return problem  # for the engine to refuse its priorities by name
        else:
            prices = math.fsum(job.outsource_cost or 0 for job in problem.jobs)
            prices += len(problem.jobs) * self.rest.terms.move_cost
            price = 10 * (1 + abs(self.rest.old.cost) + prices + self.dearest_day)
            jobs = [
                job
                if level in (None, len(levels) - 1)
                else job.model_copy(update={"outsource_cost": price * 10 ** (level or 0)})
                for job, level in pairs
            ]
        return problem.model_copy(update={"jobs": tuple(jobs)})

    def _drawn_near(self, job: Job) -> Job:
        """A job that cannot have its time or its worker pays for being far from them."""
        if (hold := self.rest.holds.get(job.id)) is None:
            return job
        changes: dict[str, object] = {}
        if hold.due is not None and "due" not in self.unsupported:
            changes |= {"due": hold.due, "late_cost_per_hour": self.per_hour + job.late_cost_per_hour}
        if hold.wanted and "preferred_workers" not in self.unsupported:
            changes |= {
                "preferred_workers": hold.wanted,
                "preference_cost": HOURS_FOR_A_WORKER * self.per_hour,
            }
        return job.model_copy(update=changes) if changes else job

    def penalty(self, routes: list[Route]) -> float:
        """What those prices come to on whole routes."""
        hours = 0.0
        for route in routes if self.rest.holds else ():
            for stop in route.stops:
                if hold := self.rest.holds.get(stop.job or ""):
                    hours += 0.0 if hold.due is None else max(0.0, stop.start - hold.due) / 60
                    if hold.wanted and self.rest.real[hold.wanted[0]] != route.worker:
                        hours += HOURS_FOR_A_WORKER
        return hours * self.per_hour
