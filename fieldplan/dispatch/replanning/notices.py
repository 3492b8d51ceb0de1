"""The warnings of a replan."""

from collections.abc import Collection, Iterable

from fieldmodel.checker import Verdict
from fieldmodel.checker.facts import Facts
from fieldmodel.checker.verdict import clock
from fieldmodel.errors import warn
from fieldmodel.plan import Plan, Route
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.dispatch.replanning.terms import Terms

MOST_NAMED, MOST_SENTENCES = 20, 10


def _of_jobs(text: str, jobs: Iterable[str]) -> None:
    if names := list(jobs):
        more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
        warn("", f"{text}: {', '.join(names[:MOST_NAMED])}{more}")


def warn_of_lost_work(facts: Facts, routes: list[Route]) -> None:
    if (now := facts.now) is not None:
        stops = (stop for route in routes for stop in route.stops if stop.kind == "job" and stop.start < now)
        text = f"started by {clock(now)} but no longer in the problem, so their work and load are not counted"
        _of_jobs(text, (str(stop.job) for stop in stops if stop.job not in facts.jobs))


def warn_of_released_pins(jobs: list[str]) -> None:
    _of_jobs("the problem no longer allows these pins, so they are released", jobs)


def warn_of_forgotten_pins(facts: Facts, old: Plan, terms: Terms) -> None:
    now, before = facts.known_until(), appointments(old) if old.pinned else {}
    jobs = (facts.jobs[name] for name in old.pinned if name in facts.jobs and name in before)
    ahead = (job.id for job in jobs if not job.actual and not job.promised and before[job.id][1] > now)
    text = "a pin holds for one plan only. To keep a job's worker or time for good, fill in its 'promised'"
    again = terms.pin_worker | terms.pin_time
    _of_jobs(
        f"{text}. These were pinned, and are free to move now", (job for job in ahead if job not in again)
    )


def warn_of_guesses(
    facts: Facts, old: Plan, new: Plan, not_done: Collection[str], carried_over: list[str]
) -> None:
    """Tell what was made of the jobs that should have started, and of which no fact speaks."""
    _of_jobs("planned for a day that is over, and without an actual start, so carried over", carried_over)
    if any(stop.start < 0 for route in old.routes for stop in route.stops[:1]):
        _of_jobs(
            "still off duty, as on the earlier day, until they are named with --recall",
            (name for name in new.off_duty if name in old.off_duty),
        )
    if not facts.last_actual:
        return
    after = appointments(new)
    if (now := facts.now) is None:
        latest = facts.known_until()
        early = (job for job, (_, start) in after.items() if start < latest and not facts.jobs[job].actual)
        _of_jobs(
            f"the facts reach to {clock(latest)}, but without --now these are planned before that", early
        )
        return
    ahead = (job.id for job in facts.problem.jobs if job.actual and job.actual.start > now + 1)
    _of_jobs(f"these have an actual start that is later than the present, {clock(now)}", ahead)
    due = {job: own for job, own in appointments(old).items() if own[1] < now and job in facts.jobs}
    unknown = [job for job in due if not facts.jobs[job].actual and job not in not_done]
    text = f"planned to start before {clock(now)} and without an actual start"
    trusted = dict.fromkeys(job for job in unknown if after.get(job) == due[job])
    _of_jobs(f"{text}, so taken to have gone as planned, unless they are named with --not-done", trusted)
    _of_jobs(
        f"{text}, but the facts rule that out, so planned again",
        (job for job in unknown if job not in trusted),
    )


def warn_of_verdict(verdict: Verdict, told: Collection[str] = ()) -> None:
    """The clashes of the jobs in `told` have had their warning."""
    clashes = [each for each in verdict.forced if each.rule == "actual" and each.job not in told]
    for title, faults in (
        ("the facts contradict each other", clashes),
        ("forced by the facts", [each for each in verdict.forced if each.rule != "actual"]),
        ("a promise is not kept", verdict.broken_promises),
    ):
        for fault in faults[:MOST_SENTENCES]:
            warn("", f"{title}: {fault}")
        if len(faults) > MOST_SENTENCES:
            warn("", f"{title}: {len(faults) - MOST_SENTENCES:,} more, which check lists")
