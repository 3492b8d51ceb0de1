"""The plan against the jobs' `actual` workers and times, and those against each other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fieldmodel.checker.facts import SLACK, Facts, work_minutes
from fieldmodel.checker.links import Visit, check_link, visits_of
from fieldmodel.checker.past import TO_THE_MINUTE, Past
from fieldmodel.checker.verdict import Violation, clock, figure
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Actual, Job, Link


def altered_facts(facts: Facts, routes: Sequence[Route]) -> Iterator[Violation]:
    visits = visits_of(routes) if facts.last_actual else {}
    for job in facts.problem.jobs if facts.last_actual else ():
        if (actual := job.actual) is None:
            continue
        truth = f"{actual.worker} began {job.id} at {clock(actual.start)}"
        if (visit := visits.get(job.id)) is None:
            text, size = f"{truth}, but the plan leaves it out", None
        elif visit.worker != actual.worker:
            text, size = f"{truth}, but the plan gives it to {visit.worker}", None
        elif (size := abs(visit.stop.start - actual.start)) > SLACK:
            text = f"{truth}, but the plan has it start at {clock(visit.stop.start)}"
        else:
            least, most = _ends_between(facts, job, actual, routes[visit.route].stops[: visit.position])
            if (size := max(least - visit.stop.end, visit.stop.end - most)) <= SLACK:
                continue
            until = f"{'was at it' if actual.end is not None else 'is at it'} until {clock(least)}"
            text = f"{truth} and {until}, but the plan has it end at {clock(visit.stop.end)}"
        yield Violation("actual", f"{text}.", actual.worker, job.id, size)


def _ends_between(facts: Facts, job: Job, actual: Actual, before: Sequence[Stop]) -> tuple[float, float]:
    if actual.end is not None:
        return actual.end, actual.end
    worker = facts.workers[actual.worker]
    if actual.start < facts.last_actual[worker.id]:
        return actual.start, math.inf  # the worker may have gone on without noting the end
    places = [worker.start, *(facts.jobs[stop.job].place for stop in before if stop.job in facts.jobs)]
    expected = actual.start + work_minutes(worker, job, places[-1])
    return (expected, math.inf) if facts.now is None else (max(expected, facts.now),) * 2


def clashes(facts: Facts, routes: Sequence[Route]) -> Iterator[Violation]:
    """Facts that have one worker at two jobs at once."""
    people = defaultdict(list)
    for job, visit in visits_of(routes).items() if facts.last_actual else ():
        if job in facts.jobs and (actual := facts.jobs[job].actual) and actual.worker == visit.worker:
            copy = visit.route if facts.workers[actual.worker].count > 1 else 0
            people[actual.worker, copy].append((actual.start, visit.position, job, actual.end))
    for (worker, _), done in people.items():
        done.sort()
        for turn, (start, _, job, end) in enumerate(done[:-1]):
            if end is None:
                then, _, other, _ = done[turn + 1]
                text = f"{worker} began {other} at {clock(then)}, but {job} from {clock(start)} has no end."
                yield Violation("actual", text, worker, other)
            for then, _, other, _ in done[turn + 1 :] if end is not None else ():
                if end is None or (size := end - then) <= TO_THE_MINUTE / 2:
                    break
                text = (
                    f"{worker} began {other} at {clock(then)}, but was at {job} for {figure(size)} min more"
                )
                yield Violation(
                    "actual", f"{text}, from {clock(start)} to {clock(end)}.", worker, other, size
                )


def latest_start(link: Link, job: str, other: Stop, minutes: float) -> float:
    """For one job of a link with a gap, which takes so many minutes, given the stop of the other."""
    least, most = link.gap or (0, None)
    if job == link.first:
        return other.start - least - (minutes if link.from_ == "end" else 0)
    return math.inf if most is None else most + (other.end if link.from_ == "end" else other.start)


def judge_links(
    facts: Facts, routes: Sequence[Route], pasts: Mapping[int, Past]
) -> Iterator[tuple[Violation, bool]]:
    """Each broken link, and whether what has happened left no way to keep it. `pasts` is by route."""
    visits = visits_of(routes) if facts.problem.links else {}

    def is_past(visit: Visit | None) -> bool:
        if visit is None or (past := pasts.get(visit.route)) is None:
            return False
        return visit.position in past.rows or visit.position == past.next_on_the_road()

    for link in facts.problem.links:
        first, second = visits.get(link.first), visits.get(link.second)
        for fault in check_link(facts, link, first, second):
            over = is_past(first), is_past(second)
            if first is None or second is None or all(over) or not any(over):
                yield fault, any(over)
            elif fault.size is None:
                # A load that was put down before anybody took it on.
                yield fault, over[1] and link.load is not None
            else:
                job, own, other = (link.second, second, first) if over[0] else (link.first, first, second)
                latest = latest_start(link, job, other.stop, own.stop.end - own.stop.start)
                yield fault, own.stop.start > latest and latest <= facts.known_until() + SLACK
