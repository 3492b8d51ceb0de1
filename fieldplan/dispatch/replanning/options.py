"""The ways in which a worker who has left may go on, best first."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Iterator

from fieldmodel.checker.facts import SLACK, Facts, with_overtime
from fieldmodel.plan import Route
from fieldplan.dispatch.replanning import ways
from fieldplan.dispatch.replanning.history import Cut, StartedRoute
from fieldplan.dispatch.replanning.recorded import Course, Record
from fieldplan.dispatch.replanning.terms import Terms

Option = tuple[Route, Cut]
"""A route as it was to go on, and the part of it that stays."""


class Options:
    def __init__(
        self, facts: Facts, terms: Terms, not_done: Collection[str], pressed: Collection[str]
    ) -> None:
        """`pressed` holds jobs at which a load is put down, and for which no lawful time was found."""
        self.facts, self.terms, self.not_done, self.pressed = facts, terms, not_done, pressed
        self.now = -math.inf if terms.now is None else terms.now
        self.linked = {job for link in facts.problem.links for job in (link.first, link.second)}

    def is_off_plan(self, record: Record) -> bool:
        """Whether anything is known of the route or its jobs that the earlier plan does not say."""
        jobs, planned = self.facts.jobs, record.planned.jobs if record.planned else []
        return bool(record.done) or any(
            job in self.not_done or (job in jobs and jobs[job].actual) for job in planned
        )

    def of(self, record: Record) -> Iterator[Option]:
        facts, name = self.facts, record.worker.id
        off_plan, order = self.is_off_plan(record), record.planned.jobs if record.planned else []
        courses: Iterable[Course] = record.courses(facts, self.not_done)
        if not off_plan and record.planned is not None:
            courses = [Course(record.planned)] if record.planned.stops[0].end < self.now else []
        for course in courses:
            started = StartedRoute(facts, course, self.linked)
            begun = started.stops[: min(started.begun, len(started.stops) - 1)]
            on_duty = name not in self.terms.off_duty and not self._is_over(record, course.route)
            if on_duty and name in self.terms.recall:
                started.recall()
            cuts: list[Iterable[Cut]] = []
            if started.whole.shift(facts) is not None:
                cuts.append(cut for cut in started.cuts(on_duty) if self._is_in_time(cut))
            # Failing all else, the worker goes home at once, whatever rule that breaks.
            if (name in facts.last_actual or name in facts.worked) and any(stop.job for stop in begun):
                cuts.append([Cut(record.worker, begun, takes_more=False, free_at=-math.inf)])
            for own in cuts:
                yield from ((course.route, each) for cut in own for each in self._completed(cut, order))

    def _is_over(self, record: Record, route: Route) -> bool:
        """Whether the worker is known to have begun a later route."""
        worker, later = record.worker, self.facts.last_actual.get(record.worker.id, -math.inf)
        own = record.done[-1].start if record.done else route.stops[0].end
        is_known = later <= self.facts.known_until() or worker.max_total_duration is not None
        return worker.count <= 1 and own < later and is_known

    def _is_in_time(self, cut: Cut) -> bool:
        """A quick test that saves timing the way home."""
        limit = with_overtime(cut.worker, cut.shift(self.facts) or 0)[1]
        return (
            cut.free_at == math.inf
            or cut.free_at <= limit + SLACK
            or bool(ways.aboard(self.facts, cut.stops))
        )

    def _completed(self, cut: Cut, order: list[str]) -> Iterator[Cut]:
        """With the loads on board put down, unless an engine may choose when."""
        facts, worker, stops = self.facts, cut.worker, cut.stops
        owed = {link.second for link in ways.aboard(facts, stops)}
        if owed and cut.free_at == math.inf:
            return
        if owed and cut.takes_more and owed.isdisjoint(self.pressed):
            yield cut
        elif not owed and cut.free_at > -math.inf:
            yield cut
            return
        if owed:
            stops = ways.with_deliveries(facts, worker, stops, self.now, order)
            if cut.takes_more:
                yield dataclasses.replace(cut, stops=stops, place=str(stops[-1].place), free_at=stops[-1].end)
        yield Cut(worker, ways.straight_home(facts, worker, stops))
