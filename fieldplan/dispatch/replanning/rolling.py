"""What the days that are over leave behind: hours worked, and jobs that were not done."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from fieldmodel.checker.facts import Facts
from fieldmodel.dates import DAY
from fieldmodel.plan import Plan, Route, Stop, Worked


class Rolled(NamedTuple):
    gone: list[Route]
    """The earlier plan's routes of which nothing stays in the new one."""
    worked: list[Worked]
    carried_over: list[str]
    """The jobs that were planned for a day that is over, and were not done."""


def rolled(facts: Facts, old: Plan, now: float | None) -> Rolled:
    begins = min((worker.shifts[0][0] for worker in facts.problem.workers), default=0.0)
    begins = max(begins, facts.periods[0][0])
    midnight = 0.0 if now is None else DAY * (now // DAY)
    routes = [route for route in old.routes if route.stops and route.stops[0].end < midnight]
    undone = _not_done(facts, routes, midnight)
    gone, worked = [], list(old.worked)
    until = max((route.stops[-1].start for route in old.routes if route.stops), default=0.0)
    for route in routes:
        kept = (job for job in route.jobs if job in facts.jobs and job not in undone)
        if route.stops[0].end < 0 or (route.stops[-1].start <= (now or 0) and not any(kept)):
            gone.append(route)
            if minutes := _paid_for_dropped_jobs(facts, route, now or 0.0):
                horizon = (
                    old.horizon if old.horizon is not None else until if route.stops[0].end < 0 else None
                )
                worked.append(Worked(worker=route.worker, minutes=round(minutes, 6), until=horizon))
    capped = {worker.id for worker in facts.problem.workers if worker.max_total_duration is not None}
    counting = [own for own in worked if own.worker in capped and (own.until is None or own.until > begins)]
    return Rolled(gone, counting, list(undone))


def _not_done(facts: Facts, routes: list[Route], midnight: float) -> dict[str, None]:
    """A day on which few jobs are accounted for is taken to have gone as planned but for those."""
    accounted, others = Counter[float](), defaultdict(list)
    for stop in (stop for route in routes for stop in route.stops if stop.job and stop.end <= midnight):
        if stop.job not in facts.jobs or facts.jobs[stop.job].actual:
            accounted[stop.start // DAY] += 1
        else:
            others[stop.start // DAY].append(stop.job)
    return dict.fromkeys(
        job for day, jobs in others.items() if day < 0 or accounted[day] >= len(jobs) for job in jobs
    )


def _paid_for_dropped_jobs(facts: Facts, route: Route, now: float) -> float:
    """The route's paid minutes until its last job that is no longer in the problem, and for the way home."""
    visits = [stop for stop in route.stops if stop.job]
    done = [stop for stop in visits if stop.job not in facts.jobs and stop.start < now]
    if not done or route.worker not in facts.workers:
        return 0.0
    ends = (
        route.stops[-1].start if done[-1] is visits[-1] else done[-1].end + _way_home(facts, route, done[-1])
    )
    nights = (stop for stop in route.stops if stop.kind == "night" and stop.start < ends)
    return ends - route.stops[0].end - math.fsum(min(ends, stop.end) - stop.start for stop in nights)


def _way_home(facts: Facts, route: Route, last: Stop) -> float:
    worker = facts.workers[route.worker]
    if worker.end is None or last.place is None or last.place not in facts.places:
        return 0.0
    return (facts.leg(worker, last.place, worker.end) or (0.0,))[0]
