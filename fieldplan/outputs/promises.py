"""How each promise stands."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from fieldmodel.checker import RouteTotals, Verdict
from fieldmodel.checker.facts import span
from fieldmodel.checker.links import Visit, visits_of
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Job, Problem, Promise
from fieldplan.outputs.timekeeping import Absences, length
from fieldplan.wording import duration

RISKY_MINUTES = 15
"""A promise is at risk if a shorter delay would break it."""
State = Literal["cannot be kept", "at risk", "broken", "kept"]
STATES: tuple[State, ...] = ("cannot be kept", "at risk", "broken", "kept")
"""Those that can still be helped come first."""


class Standing(NamedTuple):
    job: Job
    state: State
    visit: Visit | None
    why: str = ""


def promise_text(promise: Promise | None, spell: Callable[[float, float | None], str]) -> str:
    """Such as "10:00-12:00 with van-1". Empty if nothing was promised."""
    if promise is None:
        return ""
    terms = [spell(*promise.window)] if promise.window else []
    return " ".join(terms + [f"with {promise.worker}"] * (promise.worker is not None))


def standings(plan: Plan, problem: Problem, verdict: Verdict) -> list[Standing]:
    """In the order of `STATES`, and then of time."""
    found = _standings(plan, problem, verdict)
    return sorted(found, key=lambda own: (STATES.index(own.state), own.visit.stop.start if own.visit else 0))


def _standings(plan: Plan, problem: Problem, verdict: Verdict) -> Iterator[Standing]:
    promised = [(job, own) for job in problem.jobs if (own := job.promised) and (own.worker or own.window)]
    visits, absences = visits_of(plan.routes) if promised else {}, Absences(problem)
    broken, now = {each.job: each.message for each in verdict.broken_promises}, plan.now or 0.0
    for job, promise in promised:
        visit, closes = visits.get(job.id), span(promise.window or (0, None))[1]
        has_begun = job.actual is not None or (visit is not None and visit.stop.start < now)
        if job.id in broken:
            yield Standing(
                job, "broken" if has_begun or closes < now else "cannot be kept", visit, broken[job.id]
            )
        elif visit is not None and not has_begun:
            route, totals = plan.routes[visit.route], verdict.routes[visit.route]
            spare = max(0.0, closes - visit.stop.start) + _waiting(
                route, totals, visit.position, now, absences
            )
            delay = "Any delay" if spare < 1 else f"A delay of over {duration(min(spare, RISKY_MINUTES))}"
            why = f"{delay} would make {job.id} late for its promise."
            yield (
                Standing(job, "at risk", visit, why)
                if spare < RISKY_MINUTES
                else Standing(job, "kept", visit)
            )
        else:
            yield Standing(job, "kept", visit)


def _waiting(route: Route, totals: RouteTotals, position: int, now: float, absences: Absences) -> float:
    """The idle minutes between the job before and this one, in which a delay would be made up."""
    idle = -totals.drives[position]
    for at in range(position, 0, -1):
        before, stop = route.stops[at - 1], route.stops[at]
        idle += stop.start - before.end - length(absences.on_the_way(route, at))
        if before.place is not None or before.kind != "break":
            break
    return max(0.0, min(idle, route.stops[position].start - now))
