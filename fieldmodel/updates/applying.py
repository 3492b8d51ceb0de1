"""A problem brought up to date by what its own table says of the jobs, and by what a plan's table says."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fieldmodel.errors import warn
from fieldmodel.job_update import Update
from fieldmodel.plan import Appointment
from fieldmodel.problem import Actual, Job, Problem, Promise
from fieldmodel.updates.completing import facts_of, warn_of_clashes
from fieldmodel.updates.history import History, history_of, undone
from fieldmodel.updates.merging import merged, update_of
from fieldmodel.updates.removing import without_jobs
from fieldmodel.wording import shown

_NO_TIMES = (
    "is not planned again, and is left out of the day; to count its time, fill in done by and actual start"
)
_EARLIER = "was done before day one, and is not planned again"


def with_own_updates(problem: Problem, updates: Sequence[Update]) -> Problem:
    """For a problem that has just been read, or has just gained the jobs that the updates are for."""
    if not updates:
        return problem
    base, own = undone(problem)
    return _applied(base, replace(history_of(problem), own=[*own, *updates]), {}, None, quiet=False)


def with_updates(
    problem: Problem,
    entered: Sequence[Update],
    planned: Mapping[str, Appointment],
    now: float | None,
    quiet: bool = False,
) -> Problem:
    """With what was entered in a plan. The jobs' `planned` workers and times fill the gaps in any update."""
    history = history_of(problem)
    if not (entered or history.own or history.entered):
        return problem
    base, own = undone(problem)
    # Those of a plan that the problem was read with still hold for the jobs that this plan is silent on.
    latest = {update.job: update for update in (*history.entered, *entered)}
    return _applied(base, replace(history, own=own, entered=list(latest.values())), planned, now, quiet)


def _applied(
    base: Problem, history: History, planned: Mapping[str, Appointment], now: float | None, quiet: bool
) -> Problem:
    said = set(history.said)

    def say(where: str, message: str) -> None:
        if not quiet and (where, message) not in said:
            said.add((where, message))
            warn(where, message)

    jobs, workers = {job.id: job for job in base.jobs}, {worker.id for worker in base.workers}
    entered = [update for update in history.entered if update.job in jobs and update.says_anything]
    updates: dict[str, Update] = {}
    for update in (*history.own, *entered):
        updates[update.job] = merged(updates.get(update.job) or update_of(jobs[update.job]), update, say)
    begun = {name: update for name, update in updates.items() if update.has_begun}
    facts = facts_of(base, begun.values(), planned, now)
    gone = {n: u for n, u in updates.items() if n not in facts and (n in begun or u.status == "cancelled")}
    typed = {update.job for update in entered}
    # One that had no place in the earlier plan either has been told of.
    for name in (name for name in gone if name in begun and (name in planned or name in typed)):
        is_earlier = (begun[name].start or (planned[name].start if name in planned else 0)) < 0
        say(begun[name].where or "the earlier plan", f"{shown(name)} {_EARLIER if is_earlier else _NO_TIMES}")
    changed = {
        name: (jobs[name], _updated(jobs[name], own, facts.get(name), workers, name in typed))
        for name, own in updates.items()
    }
    whole = tuple(changed[job.id][1] if job.id in changed else job for job in base.jobs)
    under_way = {job.id for job in whole if job.actual}
    problem = without_jobs(base.model_copy(update={"jobs": whole}), gone, under_way, say)
    clashing = warn_of_clashes(problem, updates, say)
    kept = {job.id for job in problem.jobs}
    problem._history = replace(
        history,
        entered=entered,
        applied=updates,
        changed=changed,
        removed=[(position, job) for position, job in enumerate(base.jobs) if job.id not in kept],
        links=[link for link in base.links if link.first not in kept or link.second not in kept],
        said=frozenset(said),
        clashing=clashing,
    )
    return problem


def _updated(job: Job, update: Update, actual: Actual | None, workers: set[str], is_entered: bool) -> Job:
    worker = update.promised_worker if update.promised_worker in workers else None
    window = update.promised_window
    if window and window[0] < 0:
        # A promise for a day that is over has lapsed.
        window = None if window[1] is not None and window[1] < 0 else (0, window[1])
    promise = Promise(worker=worker, window=window) if worker or window else None
    details = job.details
    if actual and is_entered and update.status != "cancelled":
        # Or a job that is done would go on saying "Status: New".
        state = "done" if actual.end is not None else "in progress"
        details = {name: state if name.casefold() == "status" else text for name, text in details.items()}
    return job.model_copy(update={"actual": actual, "promised": promise, "details": details})
