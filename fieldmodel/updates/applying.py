"""A problem brought up to date. It remembers how, so that an earlier plan can fill the gaps later."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fieldmodel.errors import warn
from fieldmodel.plan import Appointment
from fieldmodel.problem import Actual, Job, Problem, Promise
from fieldmodel.updates import Update
from fieldmodel.updates.completing import facts_of, warn_of_clashes
from fieldmodel.updates.merging import merged, update_of
from fieldmodel.updates.removing import without_jobs
from fieldmodel.wording import shown


@dataclass(frozen=True)
class History:
    """How a problem came about."""

    base: Problem
    """It still has the jobs that the updates took out."""
    own: Sequence[Update] = ()
    """From the table of jobs."""
    applied: Mapping[str, Update] = field(default_factory=dict)
    """By job, those merged with a plan's."""
    said: frozenset[tuple[str, str]] = frozenset()
    """The warnings so far, which need no repeating."""


def history_of(problem: Problem) -> History:
    # A pickle from an earlier release has none.
    history: History | None = getattr(problem, "_history", None)
    return history or History(problem)


def with_own_updates(problem: Problem, updates: Sequence[Update], quiet: bool = False) -> Problem:
    """With what its own table of jobs says."""
    return _applied(History(problem, updates), (), {}, None, quiet) if updates else problem


def with_updates(
    problem: Problem,
    updates: Sequence[Update],
    planned: Mapping[str, Appointment],
    now: float | None,
    quiet: bool = False,
) -> Problem:
    """With what a plan's table says too. The jobs' `planned` workers and times fill the gaps in either."""
    history = history_of(problem)
    return _applied(history, updates, planned, now, quiet) if updates or history.own else problem


def with_travel_of(problem: Problem, other: Problem) -> Problem:
    """The other, which differs in its travel alone, with this problem's history."""
    if (history := history_of(problem)).base is not problem:
        other._history = replace(history, base=history.base.replace(travel=other.travel))
    return other


def _applied(
    history: History,
    more: Iterable[Update],
    planned: Mapping[str, Appointment],
    now: float | None,
    quiet: bool,
) -> Problem:
    base, said = history.base, set(history.said)

    def say(where: str, message: str) -> None:
        if not quiet and (where, message) not in said:
            said.add((where, message))
            warn(where, message)

    jobs, workers = {job.id: job for job in base.jobs}, {worker.id for worker in base.workers}
    updates: dict[str, Update] = {}
    for update in (*history.own, *more):
        if job := jobs.get(update.job):
            updates[job.id] = merged(updates.get(job.id) or update_of(job), update, say)
    begun = {name: update for name, update in updates.items() if update.has_begun}
    facts = facts_of(base, begun.values(), planned, now)
    gone = {n: u for n, u in updates.items() if n not in facts and (n in begun or u.status == "cancelled")}
    for name in [name for name in gone if name in begun and planned and (begun[name].start or 0) >= 0]:
        remedy = "to count its time, fill in done by and actual start"
        say(begun[name].where, f"{shown(name)} is not planned again, and is left out of the day; {remedy}")
    changed = tuple(
        _updated(job, updates[job.id], facts.get(job.id), workers) if job.id in updates else job
        for job in base.jobs
    )
    under_way = {job.id for job in changed if job.actual}
    problem = without_jobs(base.model_copy(update={"jobs": changed}), gone, under_way, say)
    warn_of_clashes(problem, updates, say)
    problem._history = History(base, history.own, updates, frozenset(said))
    return problem


def _updated(job: Job, update: Update, actual: Actual | None, workers: set[str]) -> Job:
    worker = update.promised_worker if update.promised_worker in workers else None
    window = update.promised_window
    if window and window[0] < 0:
        # A promise for a day that is over has lapsed.
        window = None if window[1] is not None and window[1] < 0 else (0, window[1])
    promise = Promise(worker=worker, window=window) if worker or window else None
    return job.model_copy(update={"actual": actual, "promised": promise})
