"""Times for routes of which only the order of jobs is known."""

from collections.abc import Collection

from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.checker.facts import Facts, span, work_minutes
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Problem, Worker
from fieldplan.plans.sequences import fitted


def retimed(problem: Problem, routes: list[Route], untimed: Collection[int]) -> list[Route]:
    """The routes, with the best times for those at the `untimed` positions.

    A job that does not fit stays in its turn, at the earliest time, for the checker to find fault with.
    """
    arrays, facts = build_arrays(problem), Facts(problem)
    # Routes that have their times choose their shifts first.
    order = sorted(range(len(routes)), key=untimed.__contains__)
    timed = {
        order[turn]: timing.time_route(problem, arrays, vehicle, jobs)
        for turn, vehicle, jobs in fitted(problem, arrays, [routes[position] for position in order])
    }
    result = []
    for position, route in enumerate(routes):
        worker = facts.workers.get(route.worker)
        if position not in untimed or worker is None:
            result.append(route)
        elif route.jobs:
            fitting = timed.get(position)
            stops = _with_all_jobs(facts, worker, fitting.stops if fitting else [], route)
            result.append(Route(worker=worker.id, stops=stops))
    return result


def _with_all_jobs(facts: Facts, worker: Worker, fitting: list[Stop], route: Route) -> list[Stop]:
    first = route.stops[0].start
    leaves = next(
        (opens for opens, closes in map(span, worker.shifts) if first < closes), worker.shifts[0][0]
    )
    stops = list(fitting) or [Stop(kind="start", place=worker.start, start=leaves, end=leaves)]
    last = 0
    for name in route.jobs:
        found = next((row for row in range(last + 1, len(stops)) if stops[row].job == name), None)
        if found is None:
            stops.insert(last + 1, _visit(facts, worker, stops[last], name))
        last = found or last + 1
    if not fitting:
        place = worker.end or stops[-1].place
        arrives = _arrival(facts, worker, stops[-1], place)
        stops.append(Stop(kind="end", place=place, start=arrives, end=arrives))
    return stops


def _visit(facts: Facts, worker: Worker, after: Stop, name: str) -> Stop:
    job = facts.jobs.get(name)
    if job is None:
        return Stop(kind="job", job=name, start=after.end, end=after.end)
    arrives = _arrival(facts, worker, after, job.place)
    starts = (max(arrives, opens) for opens, closes in map(span, job.windows) if arrives <= closes)
    start = min(starts, default=arrives)
    work = work_minutes(worker, job, after.place)
    return Stop(kind="job", job=name, place=job.place, start=start, end=start + work)


def _arrival(facts: Facts, worker: Worker, after: Stop, place: str | None) -> float:
    leg = facts.leg(worker, after.place, place) if after.place and place else None
    return after.end + (leg[0] if leg else 0)
