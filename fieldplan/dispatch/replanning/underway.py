"""Settling, for every worker who has left, which stops stay."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fieldmodel import timing
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.checker.facts import SLACK, Facts
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.verdict import clock
from fieldmodel.checker.whole_plan import check_shifts, check_total
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.plan import Plan, Route
from fieldplan.dispatch.replanning.history import Cut, StartedRoute, joined
from fieldplan.dispatch.replanning.terms import Terms

OFF_DUTY = "To send a worker home, keep them in the problem as they were, and name them with --off-duty."
STRANDED = "has no way left to end the route within the shift, its breaks and the worker's caps."


@dataclass(frozen=True)
class Underway:
    old: Route
    cut: Cut
    shortest: Route
    """The route if it gets no more jobs. It breaks no rule."""
    to_go: float
    """The part of its cost that an engine will count."""


def has_left(route: Route, now: float | None) -> bool:
    return now is not None and bool(route.stops) and route.stops[0].end < now


def settle(facts: Facts, old: Plan, terms: Terms) -> list[Underway]:
    """Raises InputError where what has happened cannot be squared with the problem."""
    routes = [route for route in old.routes if has_left(route, terms.now)]
    if terms.now is None or not routes:
        return []
    if mistakes := [mistake for route in routes for mistake in _unusable(facts, route, terms.now)]:
        raise InputError(mistakes)
    _warn_of_lost_work(facts, routes, terms.now)
    routes = [route for route in routes if route.worker in facts.workers]
    started_routes = [StartedRoute(facts, route, terms.now) for route in routes]
    for started in started_routes:
        if started.worker.id in terms.recall and started.worker.id not in terms.off_duty:
            started.recall()
    settling = _Settling(facts, old, routes)
    for rows in _in_turns(facts, routes):
        on_duty = {row: routes[row].worker not in terms.off_duty for row in rows}
        settling.choose({row: started_routes[row].cuts(on_duty[row]) for row in rows})
    settled, faults = settling.settled, settling.faults
    # A worker who has not begun any job can be taken not to have left.
    lost = [row for row, route in enumerate(routes) if row not in settled and _begun(facts, route, terms.now)]
    reasons = [text for row in lost for text in faults.get(row, [f"{routes[row].worker} {STRANDED}"])]
    reasons += _clashes(list(settled.values()))
    if reasons:
        where = f"what has started by {clock(terms.now)} no longer fits the problem"
        raise InputError(Mistake(text, where=where) for text in reasons)
    return [settled[row] for row in sorted(settled)]


def _in_turns(facts: Facts, routes: list[Route]) -> list[list[int]]:
    """Under a cap on a worker's total hours, each route must be settled before their next."""
    turns, taken = defaultdict(list), Counter[str]()
    for row, route in sorted(enumerate(routes), key=lambda pair: pair[1].stops[0].end):
        turns[taken[route.worker]].append(row)
        taken[route.worker] += facts.workers[route.worker].max_total_duration is not None
    return list(turns.values())


class _Settling:
    def __init__(self, facts: Facts, old: Plan, routes: list[Route]) -> None:
        self.facts, self.routes = facts, routes
        self.settled: dict[int, Underway] = {}
        self.faults: dict[int, list[str]] = {}
        self.paid: dict[str, float] = defaultdict(float)
        """By worker, for the routes settled so far."""
        self.planned: dict[str, float] = defaultdict(float)
        """The same for all the routes of the earlier plan."""
        for route in old.routes:
            self.planned[route.worker] += paid_minutes(facts, route)

    def choose(self, options: dict[int, Iterator[Cut]]) -> None:
        """For each of these routes, take the first cut that breaks no rule."""
        trying = {row: next(cuts) for row, cuts in options.items()}
        while trying:
            endings = _straight_home(self.facts, list(trying.values()), self.paid)
            for (row, cut), (shortest, to_go) in zip(trying.items(), endings, strict=True):
                if shortest is not None:
                    self._judge(row, Underway(self.routes[row], cut, shortest, to_go))
            unsettled = (row for row in trying if row not in self.settled)
            trying = {row: other for row in unsettled if (other := next(options[row], None))}

    def _judge(self, row: int, way: Underway) -> None:
        worker, paid = way.cut.worker, paid_minutes(self.facts, way.shortest) * bool(way.shortest.jobs)
        broken = [str(fault) for fault in RouteCheck(self.facts, worker, way.shortest).violations]
        broken = broken or _outside_shift(way.cut, way.shortest) or way.cut.faults_on_the_way(self.facts)
        broken = broken or list(
            map(str, check_total(worker, self.paid[worker.id] + paid, len(worker.shifts)))
        )
        if broken:
            if row not in self.faults or len(broken) < len(self.faults[row]):
                self.faults[row] = broken
        elif not self._wastes_hours(way):
            self.settled[row] = way
            self.paid[worker.id] += paid

    def _wastes_hours(self, way: Underway) -> bool:
        """Whether calling a worker back from the way home takes hours that their planned routes need."""
        cut, cap = way.cut, way.cut.worker.max_total_duration
        if cap is None or not cut.takes_more or cut.free_at <= cut.stops[-1].end + SLACK:
            return False
        more = max(cut.paid(self.facts), paid_minutes(self.facts, way.shortest))
        more -= paid_minutes(self.facts, way.old)
        return more > SLACK and self.planned[cut.worker.id] + more > cap


def paid_minutes(facts: Facts, route: Route) -> float:
    return facts.working_minutes(route.stops[0].end, route.stops[-1].start) if route.stops else 0.0


def _begun(facts: Facts, route: Route, now: float) -> list[str]:
    return [
        stop.job
        for stop in route.stops
        if stop.kind == "job" and stop.job in facts.jobs and stop.start <= now
    ]


def _unusable(facts: Facts, route: Route, now: float) -> Iterator[Mistake]:
    kinds = [stop.kind for stop in route.stops]
    if kinds[0] != "start" or kinds[-1] != "end" or {"start", "end"} & set(kinds[1:-1]):
        yield Mistake(f"the route of {route.worker} must have one start, first, and one end, last")
    elif route.worker not in facts.workers and (begun := _begun(facts, route, now)):
        text = (
            f"{route.worker} is no longer in the problem, but by {clock(now)} has started {', '.join(begun)}."
        )
        yield Mistake(f"{text} {OFF_DUTY}")


def _warn_of_lost_work(facts: Facts, routes: list[Route], now: float) -> None:
    stops = (stop for route in routes for stop in route.stops if stop.kind == "job" and stop.start < now)
    if gone := [str(stop.job) for stop in stops if stop.job not in facts.jobs]:
        text = f"started by {clock(now)} but no longer in the problem, so their work and load are not counted"
        warn("", f"{text}: {', '.join(gone)}")


def _outside_shift(cut: Cut, route: Route) -> list[str]:
    faults = check_shifts(cut.worker, [(route.stops[0].end, route.stops[-1].start)])
    return [f"{fault} The shift must cover it. {OFF_DUTY}" for fault in faults]


def _clashes(settled: list[Underway]) -> Iterator[str]:
    times = defaultdict(list)
    for each in settled:
        times[each.cut.worker].append((each.shortest.stops[0].end, each.shortest.stops[-1].start))
    for worker, own in times.items():
        yield from map(str, check_shifts(worker, own))
    done = Counter(job for each in settled for job in each.shortest.jobs)
    yield from (f"{job} is in the plan {times} times." for job, times in done.items() if times > 1)


def _straight_home(
    facts: Facts, cuts: list[Cut], paid: Mapping[str, float]
) -> list[tuple[Route | None, float]]:
    """Each route as it would be without further jobs, or None, and what its stand-in costs."""
    going = {str(row): cut for row, cut in enumerate(cuts) if cut.free_at < math.inf}
    workers = tuple(cut.stand_in(facts, name, paid[cut.worker.id]) for name, cut in going.items())
    problem = facts.problem.model_copy(update={"workers": workers, "jobs": ()})
    endings = [(joined(facts, cut, None) if cut.free_at == math.inf else None, 0.0) for cut in cuts]
    if workers:
        crews = {name: cut.crew(facts) for name, cut in going.items()}
        arrays = build_arrays(problem, Commitments(crews), tabulate=False)
        for vehicle, worker in enumerate(arrays.vehicles["worker"].tolist()):
            row = int(workers[worker].id)
            if ending := timing.time_route(problem, arrays, vehicle, []):
                cost = timing.route_cost(arrays, vehicle, []) if cuts[row].takes_more else 0.0
                endings[row] = joined(facts, cuts[row], ending), cost
    return endings
