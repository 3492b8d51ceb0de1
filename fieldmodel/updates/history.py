"""What updates have done to a problem, kept so that an earlier plan can fill their gaps afterwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fieldmodel.job_update import Update
from fieldmodel.problem import Job, Link, Problem


@dataclass(frozen=True)
class History:
    own: Sequence[Update] = ()
    """From the table of jobs."""
    entered: Sequence[Update] = ()
    """From plans' tables. The next plan carries them on."""
    applied: Mapping[str, Update] = field(default_factory=dict)
    """By job, both in one."""
    changed: Mapping[str, tuple[Job, Job]] = field(default_factory=dict)
    """Each job before and after."""
    removed: Sequence[tuple[int, Job]] = ()
    """With their positions, in order."""
    links: Sequence[Link] = ()
    """Those of the removed jobs."""
    said: frozenset[tuple[str, str]] = frozenset()
    """The warnings so far, which need no repeating."""
    clashing: frozenset[str] = frozenset()
    """The jobs whose facts contradict another's, of which a warning has named the rows."""
    workbook: str = ""
    """The plan's workbook that the problem was read from, if any."""


def history_of(problem: Problem) -> History:
    # A pickle from an earlier release has none.
    return getattr(problem, "_history", None) or History()


def undone(problem: Problem) -> tuple[Problem, list[Update]]:
    """The problem before any updates, and its own. A job that was replaced since speaks for itself."""
    history = history_of(problem)
    if not history.changed and not history.removed:
        return problem, []
    jobs, restored = list(problem.jobs), set()
    for position, job in enumerate(jobs):
        before, after = history.changed.get(job.id, (None, None))
        if before is not None and (job is after or job == after):
            jobs[position] = before
            restored.add(job.id)
    ids, places = {job.id for job in jobs}, {place.id for place in problem.places}
    for position, job in history.removed:
        if job.id not in ids and job.place in places:
            jobs.insert(position, job)
            restored.add(job.id)
    ids |= restored
    links = (*problem.links, *(link for link in history.links if {link.first, link.second} <= ids))
    base = problem.model_copy(update={"jobs": tuple(jobs), "links": links})
    base._history = None
    return base, [update for update in history.own if update.job in restored]
