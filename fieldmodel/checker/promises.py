"""Whether the customers get what they were told."""

from collections.abc import Iterator, Sequence

from fieldmodel.checker.facts import SLACK, Facts, overhang, span
from fieldmodel.checker.links import visits_of
from fieldmodel.checker.verdict import Violation, clock, figure
from fieldmodel.plan import Route
from fieldmodel.problem import Promise


def keeps(promise: Promise, worker: str, start: float) -> bool:
    on_time = promise.window is None or overhang(start, start, promise.window) <= SLACK
    return on_time and promise.worker in (None, worker)


def broken_promises(facts: Facts, routes: Sequence[Route]) -> Iterator[Violation]:
    promised = [(job.id, job.promised) for job in facts.problem.jobs if job.promised]
    visits = visits_of(routes) if promised else {}
    for job, promise in promised:
        if not (terms := _terms(promise)):
            continue
        told = f"{job} was promised {terms}"
        if (visit := visits.get(job)) is None:
            yield Violation("promised", f"{told}, but is left out.", promise.worker, job)
        elif not keeps(promise, visit.worker, start := visit.stop.start):
            faults, size = [], None
            if promise.worker not in (None, visit.worker):
                faults.append(f"is with {visit.worker}")
            if promise.window and (minutes := overhang(start, start, promise.window)) > SLACK:
                side, size = "early" if start < promise.window[0] else "late", minutes
                faults.append(f"starts at {clock(start)}, {figure(size)} min {side}")
            yield Violation("promised", f"{told}, but {' and '.join(faults)}.", visit.worker, job, size)


def _terms(promise: Promise) -> str:
    terms = [] if promise.worker is None else [f"with {promise.worker}"]
    if promise.window is not None:
        opens, closes = span(promise.window)
        until = "on" if promise.window[1] is None else f"to {clock(closes)}"
        terms.append(f"at {clock(opens)}" if opens == closes else f"from {clock(opens)} {until}")
    return " ".join(terms)
