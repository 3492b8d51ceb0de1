"""What really happened, beside what was planned."""

from typing import NamedTuple

from fieldmodel.plan import Plan, Planned
from fieldmodel.problem import Actual, Job, Problem
from fieldplan.wording import duration


class Outcome(NamedTuple):
    job: str
    actual: Actual
    planned: Planned

    @property
    def delay(self) -> float | None:
        return None if self.planned.start is None else self.actual.start - self.planned.start

    @property
    def overrun(self) -> float | None:
        """The minutes that it took longer."""
        if self.delay is None or self.planned.end is None or self.actual.end is None:
            return None
        return self.actual.end - self.planned.end - self.delay


def outcomes(plan: Plan, problem: Problem) -> dict[str, Outcome]:
    """By job, in the order in which they began."""
    planned = {each.job: each for each in plan.planned}
    found = (
        Outcome(job.id, job.actual, planned.get(job.id) or Planned(job=job.id))
        for job in problem.jobs
        if job.actual
    )
    return {each.job: each for each in sorted(found, key=lambda each: each.actual.start)}


def progress_text(job: Job | None) -> str:
    if job is None or job.actual is None:
        return ""
    return "under way" if job.actual.end is None else "done"


def difference(minutes: float | None, more: str, less: str) -> str:
    """Such as "12 min late". Empty if it is not known."""
    if minutes is None:
        return ""
    return f"{duration(abs(minutes))} {more if minutes > 0 else less}" if round(minutes) else "as planned"
