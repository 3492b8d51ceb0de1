"""The way back from the routes of stand-ins to whole ones, and what those cost."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.checker.facts import SLACK, outside_shift, overhang, with_overtime
from fieldmodel.checker.fairness import balance_cost, workloads
from fieldmodel.checker.links import check_link, visits_of
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.whole_plan import check_total
from fieldmodel.dates import on_dates_of
from fieldmodel.plan import Plan, Route, Stop
from fieldmodel.problem import Worker
from fieldplan.dispatch.replanning.history import joined
from fieldplan.dispatch.replanning.remainder import Remainder, worst_lateness
from fieldplan.dispatch.replanning.underway import paid_minutes

SAME_COST = 1e-4
Which = bool | Container[int]
"""All vehicles, none, or these."""


class WholeDay:
    def __init__(self, rest: Remainder, old: Plan) -> None:
        self.rest, self.facts = rest, rest.facts
        self.over = [each.shortest for each in rest.settled if not each.cut.takes_more]
        """The routes that take no more jobs."""
        earlier = (*on_dates_of(rest.whole, old).routes, *(each.old for each in rest.settled))
        self._old = {(route.worker, *route.jobs): route for route in earlier}
        self._terms = {job.id: job for job in rest.problem.jobs if job.id in rest.holds} if rest.holds else {}
        # Plans that are compared have most routes in common, so what is known of a route is kept.
        self._last: dict[int, tuple[Route, Route, Route | None]] = {}
        self._costs: dict[int, tuple[Route, float]] = {}

    def routes(self, arrays: Arrays, timed: Mapping[int, Route], keep_old: Which = True) -> list[Route]:
        """All the day's routes, given those of the stand-ins by vehicle, in the order of the workers."""
        order = {name: row for row, name in enumerate(self.facts.workers)}
        going_on = self.going_on(arrays, timed, keep_old).values()
        routes = [route for route in (*self.over, *going_on) if route.jobs]
        return sorted(routes, key=lambda route: (order[route.worker], route.stops[0].start))

    def going_on(
        self, arrays: Arrays, timed: Mapping[int, Route], keep_old: Which = True
    ) -> dict[int, Route]:
        """The stand-ins' routes as their workers'. They keep old times that still hold and cost no more."""
        new, old = {}, {}
        for vehicle, route in timed.items():
            if vehicle not in self._last or self._last[vehicle][0] is not route:
                self._last[vehicle] = route, *self._whole(arrays, vehicle, route)
            _, new[vehicle], before = self._last[vehicle]
            if before and (keep_old if isinstance(keep_old, bool) else vehicle in keep_old):
                old[vehicle] = before
        no_dearer = {
            vehicle: route
            for vehicle, route in old.items()
            if route is new[vehicle] or self._route_cost(route) <= self._route_cost(new[vehicle]) + SAME_COST
        }
        capped = any(
            self.facts.workers[route.worker].max_total_duration is not None for route in new.values()
        )
        if not old or not (capped or timing.is_coupled(arrays)):
            return self._linked(new, new | no_dearer, old)
        return self._linked(new, self._kept_together(new, no_dearer, old), old)

    def _linked(
        self, new: dict[int, Route], mixed: dict[int, Route], old: dict[int, Route]
    ) -> dict[int, Route]:
        """The mix of old and new times, with the new ones wherever the old would break a link."""
        links = [link for link in self.rest.problem.links if link.gap is not False] if old else []
        while links:
            vehicles, visits = list(mixed), visits_of(list(mixed.values()))
            pairs = ((link, visits.get(link.first), visits.get(link.second)) for link in links)
            broken = ((a, b) for link, a, b in pairs if a and b and any(check_link(self.facts, link, a, b)))
            stale = {vehicles[visit.route] for pair in broken for visit in pair}
            if all(mixed[vehicle] is new[vehicle] for vehicle in stale):
                break
            mixed = mixed | {vehicle: new[vehicle] for vehicle in stale}
        return mixed

    def _whole(self, arrays: Arrays, vehicle: int, route: Route) -> tuple[Route, Route | None]:
        """A stand-in's route as its worker's, at the new times and at the old."""
        row, shift = arrays.vehicles[["worker", "shift"]][vehicle].tolist()
        stand_in = self.rest.problem.workers[row]
        if underway := self.rest.underway.get(stand_in.id):
            new = joined(self.facts, underway.cut, route)
        else:
            new = route.model_copy(update={"worker": self.rest.real[stand_in.id]})
        return new, self._as_before(stand_in, shift, new)

    def _as_before(self, stand_in: Worker, shift: int, new: Route) -> Route | None:
        """The same jobs at their old times, if those times still hold."""
        old = self._old.get((new.worker, *new.jobs))
        if old is None or not old.jobs:
            return None
        if old.stops == new.stops:
            return new
        leaves, arrives = old.stops[0].end, old.stops[-1].start
        if underway := self.rest.underway.get(stand_in.id):
            holds = old is underway.old and arrives <= with_overtime(stand_in, shift)[1] + SLACK
        else:
            holds = leaves >= stand_in.shifts[shift][0]
            holds &= outside_shift(stand_in, shift, leaves, arrives) <= SLACK
        fixed = {stop.job for stop in underway.cut.stops} if underway else set()
        visits = zip(*([stop for stop in own.stops if stop.job] for own in (old, new)), strict=True)
        begins = stand_in.shifts[shift][0]
        if not holds or not all(
            own == other if own.job in fixed else self._suits(own, other, begins) for own, other in visits
        ):
            return None
        before = RouteCheck(self.facts, self.facts.workers[new.worker], old)
        if before.violations or len(before.forced) > (len(underway.checked.forced) if underway else 0):
            return None
        route = Route(worker=new.worker, crew=before.crew, stops=old.stops)
        self._costs[id(route)] = route, before.totals.cost
        return route

    def _suits(self, old: Stop, new: Stop, begins: float) -> bool:
        """Whether a job that is still to do may keep its old time, under the terms that now hold it."""
        if old.start < begins - SLACK:
            return False
        if (job := self._terms.get(str(old.job))) is None:
            return True
        hold = self.rest.holds[job.id]
        latest = hold.start_by if hold.due is None else max(hold.due, new.start)
        inside = (
            overhang(old.start, old.start, window) <= SLACK / 3 for window in job.windows or [(0, None)]
        )
        return old.start <= min(latest, hold.start_by) + SLACK / 3 and any(inside)

    def _kept_together(
        self, new: dict[int, Route], no_dearer: dict[int, Route], old: dict[int, Route]
    ) -> dict[int, Route]:
        """All the old times if the plan is no worse for them, and else those that harm no other route."""
        facts, over = self.facts, self.over
        worst = worst_lateness(facts, [*over, *new.values()])

        def is_harmless(route: Route, instead_of: Route) -> bool:
            longer = paid_minutes(facts, route) > paid_minutes(facts, instead_of) + SLACK / 10
            later = worst_lateness(facts, [route]) > worst + SLACK / 10
            capped = facts.workers[route.worker].max_total_duration is not None
            return not (longer and capped) and not (later and facts.problem.worst_late_cost_per_hour)

        some = new | {
            own: route
            for own, route in no_dearer.items()
            if route is new[own] or is_harmless(route, new[own])
        }
        if all(some[vehicle] is route for vehicle, route in old.items()):
            return some
        with_all, with_some = ([*over, *routes.values()] for routes in (new | old, some))
        if self._within_hours(with_all) and self.cost(with_all) <= self.cost(with_some) + SAME_COST:
            return new | old
        return some

    def _within_hours(self, routes: list[Route]) -> bool:
        paid = defaultdict(list)
        for route in routes:
            paid[route.worker].append(paid_minutes(self.facts, route) * bool(route.jobs))
        workers, worked = self.facts.workers, self.facts.worked
        totals = ((workers[name], sum(own, worked.get(name, 0.0)), len(own)) for name, own in paid.items())
        return not any(any(check_total(*total)) for total in totals)

    def _route_cost(self, route: Route) -> float:
        if id(route) not in self._costs:
            check = RouteCheck(self.facts, self.facts.workers[route.worker], route)
            self._costs[id(route)] = route, check.totals.cost if route.jobs else 0.0
        return self._costs[id(route)][1]

    def cost(self, routes: list[Route], others: Sequence[Route] = ()) -> float:
        """Of these routes, and of the worst lateness and the balance that they come to with the others.

        A route without jobs is no part of a plan, and costs nothing.
        """
        problem, driven = self.facts.problem, [route for route in (*routes, *others) if route.jobs]
        cost = sum(map(self._route_cost, routes), 0.0)
        if problem.worst_late_cost_per_hour:
            cost += problem.worst_late_cost_per_hour * worst_lateness(self.facts, driven) / 60
        if problem.balance:
            cost += balance_cost(problem, workloads(self.facts, driven, problem.balance.by))
        return cost
