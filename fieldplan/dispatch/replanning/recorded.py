"""Each route as it really went: the `actual` times, and the earlier plan where they leave room for it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from fieldmodel.checker.facts import SLACK, Facts, outside_shift, shift_of, span, work_minutes
from fieldmodel.checker.one_route import is_break
from fieldmodel.checker.past import TO_THE_MINUTE, shift_near, spare_minutes
from fieldmodel.dates import DAY
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Worker
from fieldplan.dispatch.replanning import ways


@dataclass(frozen=True)
class Course:
    """A whole route: what has happened, and then what was to follow if that still can."""

    route: Route
    known: int = 0
    """So many of its stops have happened, whatever the time."""
    waits: bool = False
    """The worker has no word of what comes next, and so has not set off for home."""


@dataclass
class Record:
    """What is known of one route."""

    worker: Worker
    planned: Route | None
    done: list[Stop]
    """The jobs with an `actual`, in the order of their starts."""

    def courses(self, facts: Facts, not_done: Collection[str]) -> Iterator[Course]:
        """Each takes less of the earlier plan on trust than the one before."""
        if course := self._as_planned(facts, not_done):
            yield course
        last = self.done[-1].start if self.done else -math.inf
        for trusted_until in (math.inf, last, -math.inf) if self.planned else (-math.inf,):
            if course := _Walk(facts, self, not_done, trusted_until).course():
                yield course

    def _as_planned(self, facts: Facts, not_done: Collection[str]) -> Course | None:
        """The earlier plan's own route, if it has all the facts already. Most have, after one replan."""
        if self.planned is None or not self.done:
            return None
        stops, known, due = self.planned.stops, 0, iter(self.done)
        for row, stop in enumerate(stops):
            if stop.job is None:
                continue
            if (job := facts.jobs.get(stop.job)) is None or job.actual is None:
                if job is None or job.id in not_done:
                    return None
                continue
            fact, known = next(due, None), row + 1
            if fact is None or (fact.job, fact.start) != (stop.job, stop.start):
                return None
            if stop.end != self.end_of(facts, fact, stops[:row]):
                return None
        is_whole = next(due, None) is None and self.done[-1].start <= facts.known_until()
        return Course(self.planned, known) if is_whole else None

    def end_of(self, facts: Facts, fact: Stop, before: list[Stop]) -> float:
        """A job that is still going on ends when expected, or else now, or when the worker began the next."""
        job = facts.jobs[str(fact.job)]
        if job.actual is not None and job.actual.end is not None:
            return job.actual.end
        end = fact.start + work_minutes(self.worker, job, ways.last_place(facts, self.worker, before))
        if later := [stop.start for stop in self.done if stop.start > fact.start]:
            end = min(end, later[0])
        elif self.worker.count > 1 or fact.start >= facts.last_actual[self.worker.id]:
            end = max(end, facts.now or 0.0)
        return round(end, 6)


def records(facts: Facts, routes: list[Route]) -> list[Record]:
    """One for each of these routes, and one for each further route that the facts make."""
    found = [Record(facts.workers[route.worker], route, []) for route in routes]
    copies: dict[tuple[str, int], list[Record]] = defaultdict(list)
    for record, route in zip(found, routes, strict=True):
        if route.worker in facts.last_actual:
            leaves, arrives = route.stops[0].end, route.stops[-1].start
            shift: int | None = shift_of(record.worker, leaves, arrives)
            if outside_shift(record.worker, shift or 0, leaves, arrives) > SLACK:
                shift = shift_near(record.worker, next((own.start for own in route.stops if own.job), leaves))
            if shift is not None:
                copies[route.worker, shift].append(record)
    actuals = [(job.actual, job) for job in facts.problem.jobs if job.actual] if facts.last_actual else []
    for actual, job in sorted(actuals, key=lambda pair: (pair[0].start, pair[0].end is None, pair[0].end)):
        worker = facts.workers[actual.worker]
        shift = shift_near(worker, actual.start)
        own = copies[worker.id, -1 - int(actual.start // DAY) if shift is None else shift]
        stop = Stop(kind="job", job=job.id, place=job.place, start=actual.start, end=actual.start)
        if (chosen := _copy_for(facts, worker, own, stop)) is None:
            own.append(chosen := Record(worker, None, []))
            found.append(chosen)
        chosen.done.append(stop)
    return found


def _copy_for(facts: Facts, worker: Worker, copies: list[Record], stop: Stop) -> Record | None:
    """Of identical workers, the one who was to do the job, or the nearest who was free. None: another."""
    if worker.count <= 1 or not copies:
        return next(iter(copies), None)

    def rank(record: Record) -> tuple[float, bool, bool, float]:
        drive, short = ways.drive_minutes(facts, worker, record.done, str(stop.place)), 0.0
        if record.done:
            last = facts.jobs[str(record.done[-1].job)]
            assert last.actual is not None
            running = max(last.actual.start + work_minutes(worker, last, None), facts.known_until())
            short = (running if last.actual.end is None else last.actual.end) - stop.start
        planned = record.planned.jobs if record.planned else []
        carries = any(link.second == stop.job for link in ways.aboard(facts, record.done))
        in_a_hurry = bool(record.done) and short + drive > TO_THE_MINUTE
        return max(0.0, short - TO_THE_MINUTE), not carries, stop.job not in planned, drive + DAY * in_a_hurry

    best = min(copies, key=rank)
    short, *others, drive = rank(best)
    return None if (short or (all(others) and drive >= DAY)) and len(copies) < worker.count else best


class _Walk:
    """Through the facts and the planned jobs in the order of time, for as long as both can be true."""

    def __init__(self, facts: Facts, record: Record, not_done: Collection[str], trusted_until: float) -> None:
        self.facts, self.record, self.worker, self.done = facts, record, record.worker, record.done
        self.not_done, self.trusted_until = not_done, trusted_until
        self.now = -math.inf if facts.now is None else facts.now
        self.old = record.planned.stops if record.planned else []
        self.rows: dict[str | None, int] = {
            stop.job: row for row, stop in enumerate(self.old) if stop.job in facts.jobs
        }
        self.stops: list[Stop] = []
        self.intact = 0
        """The stops so far end like so many of the earlier plan's, and with the same breaks taken."""

    def course(self) -> Course | None:
        """None if nothing shows that the worker has left."""
        open_jobs = [self.old[row] for job, row in self.rows.items() if not self.facts.jobs[str(job)].actual]
        ahead = [stop for stop in open_jobs if stop.job not in self.not_done]
        on_plan = bool(self.old)
        for turn, fact in enumerate(self.done):
            while on_plan and ahead and ahead[0].start < fact.start:
                is_past = self.facts.now is None or ahead[0].start <= self.now
                # A job does not go as planned while the worker has yet to begin one that came before it.
                awaited = (self.rows.get(own.job, math.inf) for own in self.done[turn:])
                is_next = min(awaited) > self.rows[ahead[0].job]
                if on_plan := is_past and is_next and self._add_planned(ahead[0], fact):
                    ahead.pop(0)
            if ahead and self.rows.get(fact.job, -1) > self.rows[ahead[0].job]:
                on_plan = False  # a job was passed over
            visit = fact.model_copy(update={"end": self.record.end_of(self.facts, fact, self.stops)})
            self._go_on([*(self._up_to(visit, force=True) or []), visit])
        while on_plan and ahead:
            on_plan = self._add_planned(ahead.pop(0), None)
        if not self.stops or not (self.done or self.stops[0].end < self.now):
            return None
        last = self.rows.get(self.stops[-1].job)
        passed_over = any(job.job in self.not_done and job.start >= self.stops[-1].start for job in open_jobs)
        # Jobs that were done, and then dropped from the problem, leave the route's hours as they were.
        later = (stop for stop in self.old[(last or 0) + 1 :] if stop.kind == "job")
        was_last = last is not None and all(
            stop.job not in self.rows and stop.end <= self.now for stop in later
        )
        waits = not on_plan or passed_over or not (was_last or self.old[-1].start <= self.now)
        if last is not None and was_last and abs(self.stops[-1].end - self.old[last].end) <= SLACK:
            stops = [*self.stops, *self._not_yet_had(self.old[last + 1 :], self.stops)]
        else:
            stops = ways.straight_home(self.facts, self.worker, self.stops)
        whole = ways.with_every_night(self.facts, stops)
        facts = {fact.job for fact in self.done}
        known = max((1 + row for row, stop in enumerate(whole) if stop.job in facts), default=0)
        return Course(Route(worker=self.worker.id, stops=whole), known, waits)

    def _go_on(self, stops: list[Stop]) -> None:
        self.stops, self.intact = stops, 0
        if stops and (row := self.rows.get(stops[-1].job)) and stops[-1].end == self.old[row].end:
            mine, planned = ([own for own in part if own.kind == "break"] for part in (stops, self.old[:row]))
            self.intact = row + 1 if mine == planned and stops[-1].end >= ways.free_at(stops) else 0

    def _add_planned(self, stop: Stop, next_fact: Stop | None) -> bool:
        """Add the job at its planned time, if the worker could be there and at the next fact."""
        facts, worker, job = self.facts, self.worker, self.facts.jobs[str(stop.job)]
        end = stop.start + work_minutes(worker, job, ways.last_place(facts, worker, self.stops))
        stop = stop if abs(end - stop.end) <= SLACK else stop.model_copy(update={"end": round(end, 6)})
        if stop.start > self.trusted_until or (stops := self._up_to(stop, force=False)) is None:
            return False
        before = self.stops
        self._go_on([*stops, stop])
        if next_fact is not None and self._up_to(next_fact, force=False) is None:
            self._go_on(before)
            return False
        return True

    def _up_to(self, visit: Stop, force: bool) -> list[Stop] | None:
        """The stops so far, and those on the way to the visit. Without `force`, None if time is too short."""
        stops, row = list(self.stops), self.rows.get(visit.job, 0)
        came_from = next((own for own in reversed(range(row)) if self.old[own].kind in ("start", "job")), -1)
        if row and came_from == max(0, self.intact - 1) and visit.start == self.old[row].start:
            if self.intact or not stops:
                return [*stops, *self.old[self.intact : row]]
        place, is_fact = self.facts.jobs[str(visit.job)].place, self.facts.jobs[str(visit.job)].actual
        if not stops:
            is_first = row > 0 and row == min(self.rows.values())
            on_time = is_first and (came_from > 0 or abs(visit.start - self.old[row].start) <= TO_THE_MINUTE)
            before = [stop for stop in self.old[:row] if stop.kind != "job"]
            on_time = on_time and self._lacks(before, place, visit) <= TO_THE_MINUTE
            stops = [self.old[0] if on_time or not is_fact else self._just_in_time(place, visit)]
        since = ways.free_at(stops)
        follows = came_from >= 0 and self.old[came_from].job == stops[-1].job
        between = self._not_yet_had(self.old[came_from + 1 : row], stops) if follows else []
        between = [own for own in between if since - SLACK <= own.start and own.end <= visit.start + SLACK]
        beside_a_fact = is_fact or (
            visit.start <= self.now and any(own.job == stops[-1].job for own in self.done)
        )
        allowed = TO_THE_MINUTE if beside_a_fact else SLACK
        if self._lacks([*stops, *between], place, visit) > allowed:
            between = [own for own in between if own.kind == "night"]
        if self._lacks(stops := [*stops, *between], place, visit) > allowed:
            return stops if force else None
        for rest in list(ways.breaks_left(self.worker, stops)):
            planned = next((own for own in self.old if is_break(rest, own)), None)
            if planned and planned.start >= visit.end - SLACK and not self._is_worked_through(planned):
                continue
            if not planned and not is_fact and span(rest.window)[1] >= visit.end:
                continue
            minutes = (planned.start,) if planned and planned.start > ways.free_at(stops) else ()
            for minute in (*minutes, ways.free_at(stops)):
                taken = ways.rest_from(self.facts, self.worker, rest, minute)
                if (
                    taken
                    and taken.end <= visit.start
                    and self._lacks([*stops, taken], place, visit) <= allowed
                ):
                    stops.append(taken)
                    break
        return stops

    def _is_worked_through(self, rest: Stop) -> bool:
        begun = (fact for fact in self.done if fact.start < rest.end)
        return any(rest.start < self.record.end_of(self.facts, fact, self.stops) for fact in begun)

    def _not_yet_had(self, planned: list[Stop], stops: list[Stop]) -> list[Stop]:
        left = list(ways.breaks_left(self.worker, stops)) if planned else []
        return [own for own in planned if own.kind != "break" or any(is_break(rest, own) for rest in left)]

    def _lacks(self, stops: list[Stop], place: str, visit: Stop) -> float:
        """The minutes that are missing to drive to the visit after these stops."""
        at_places = self.facts.problem.overnight == "places"
        located = ("start", "job", "night") if at_places else ("start", "job")
        last = max(row for row, stop in enumerate(stops) if stop.kind in located)
        since = ways.free_at(stops[: last + 1])
        spare = spare_minutes(self.facts, self.worker, stops[last:], since, visit.start)
        drive = ways.drive_minutes(self.facts, self.worker, stops, place)
        return max(drive - spare, ways.free_at(stops) - visit.start)

    def _just_in_time(self, place: str, visit: Stop) -> Stop:
        leaves = max(0.0, visit.start - ways.drive_minutes(self.facts, self.worker, [], place))
        if (shift := shift_near(self.worker, visit.start)) is not None:
            begins = max(
                self.worker.shifts[shift][0], self.facts.periods[self.facts.period_at(visit.start)][0]
            )
            leaves = begins if leaves < begins <= min(visit.start, leaves + TO_THE_MINUTE) else leaves
        return ways.instant("start", self.worker.start, round(leaves, 6))
