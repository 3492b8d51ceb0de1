"""Taking jobs that are cancelled or over out of a problem, and with them their links."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping

from fieldmodel.job_update import Update
from fieldmodel.problem import Link, Problem
from fieldmodel.wording import shown

Say = Callable[[str, str], None]
"""Takes a warning's place and its message."""


def without_jobs(problem: Problem, gone: Mapping[str, Update], begun: Collection[str], say: Say) -> Problem:
    """A cancelled job takes those along that are only served with it, unless they have `begun`."""
    if not gone:
        return problem
    gone = {**gone, **_partners(problem, gone, begun, say)}
    links = []
    for link in problem.links:
        lost = [name for name in (link.first, link.second) if name in gone]
        other = link.second if link.first in gone else link.first
        if not lost:
            links.append(link)
        elif other not in gone and other not in begun and not _is_met(link, update := gone[lost[0]]):
            fate = "is cancelled" if update.status == "cancelled" else "is not in the plan"
            say(update.where, f"{shown(lost[0])} {fate}, so {shown(other)} is planned without its link to it")
    jobs = tuple(job for job in problem.jobs if job.id not in gone)
    smaller = problem.model_copy(update={"jobs": jobs, "links": tuple(links)})
    smaller._source = None
    return smaller


def _partners(
    problem: Problem, gone: Mapping[str, Update], begun: Collection[str], say: Say
) -> dict[str, Update]:
    tied = defaultdict(list)
    for link in problem.links:
        if link.needs == "both":
            tied[link.first].append(link.second)
            tied[link.second].append(link.first)
    found: dict[str, Update] = {}
    cancelled = [update for update in gone.values() if update.status == "cancelled"]
    for update in cancelled:
        for name in tied[update.job]:
            if name not in gone and name not in found and name not in begun:
                found[name] = Update(job=name, status="cancelled", where=update.where)
                cancelled.append(found[name])
                if name.rpartition("#")[0] != update.job:
                    message = f"{shown(name)} is cancelled with {shown(update.job)}, as their link needs both"
                    say(update.where, message)
    return found


def _is_met(link: Link, update: Update) -> bool:
    """Whether the link asks for no more than that this job is over."""
    is_plain = link.gap in (False, (0, None)) and link.worker == "any" and link.load is None
    return is_plain and update.job == link.first and update.status == "done"
