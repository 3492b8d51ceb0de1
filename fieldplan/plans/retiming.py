"""Times for routes of which only the order of jobs is known."""

from collections.abc import Collection

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.checker.facts import SLACK, Facts, span, work_minutes
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Problem, Worker
from fieldplan.plans.retiming_links import with_gaps_kept
from fieldplan.plans.sequences import fitted


def retimed(problem: Problem, routes: list[Route], untimed: Collection[int]) -> list[Route]:
    """The routes, with the best times for those at the `untimed` positions.

    A job that does not fit stays in its turn, at the earliest time, for the checker to find fault with.
    """
    arrays, facts = build_arrays(problem), Facts(problem)
    # Routes that have their times choose their shifts first.
    order = sorted(range(len(routes)), key=untimed.__contains__)
    placed = {
        order[turn]: (vehicle, jobs)
        for turn, vehicle, jobs in fitted(problem, arrays, [routes[position] for position in order])
        if order[turn] in untimed
    }
    given = [route for position, route in enumerate(routes) if position not in untimed]
    together = with_gaps_kept(problem, _beside(facts, arrays, given), dict(placed.values()), given) or arrays
    timed = {position: timing.time_route(problem, together, *own) for position, own in placed.items()}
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


def _beside(facts: Facts, arrays: Arrays, given: list[Route]) -> Arrays:
    """The arrays with the hours that these routes leave, and the lateness that they have reached."""
    if not (arrays.firm and timing.is_coupled(arrays)):
        return arrays
    fleet, worst, rows = arrays.vehicles.copy(), 0.0, {name: row for row, name in enumerate(facts.workers)}
    for route in given:
        if route.worker in rows:
            totals = RouteCheck(facts, facts.workers[route.worker], route).totals
            capped = (fleet["worker"] == rows[route.worker]) & (fleet["max_total"] < NEVER)
            fleet["max_total"][capped] -= totals.paid
            worst = max([worst, *totals.late])
    fleet["late_level"] = worst
    return arrays._replace(vehicles=fleet, firm=arrays.firm._replace(late_floor=worst))


def _with_all_jobs(facts: Facts, worker: Worker, fitting: list[Stop], route: Route) -> list[Stop]:
    first = route.stops[0].start
    leaves = next(
        (opens for opens, closes in map(span, worker.shifts) if first < closes), worker.shifts[0][0]
    )
    stops = list(fitting) or [Stop(kind="start", place=worker.start, start=leaves, end=leaves)]
    last, last_place = 0, worker.start
    for name in route.jobs:
        found = next((row for row in range(last + 1, len(stops)) if stops[row].job == name), None)
        if found is None:
            stops.insert(last + 1, _visit(facts, worker, stops[last], name))
        last = found or last + 1
        if job := facts.jobs.get(name):
            # A job that was put back in may change the set-up of the next.
            end = round(stops[last].start + work_minutes(worker, job, last_place), 6)
            if abs(end - stops[last].end) > SLACK:
                stops[last] = stops[last].model_copy(update={"end": end})
            last_place = job.place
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
    return Stop(kind="job", job=name, place=job.place, start=start, end=start)


def _arrival(facts: Facts, worker: Worker, after: Stop, place: str | None) -> float:
    leg = facts.leg(worker, after.place, place) if after.place and place else None
    return after.end + (leg[0] if leg else 0)
