"""How far a route of the earlier plan has got, and from where its worker can go on."""

import functools
import itertools
import math
from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from fieldmodel.checker.assignment import crew_of, loads_on_board, named, total_load
from fieldmodel.checker.facts import (
    SLACK,
    Facts,
    absences_of,
    shift_of,
    with_overtime,
    work_minutes,
)
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.past import shift_near, spare_minutes
from fieldmodel.plan import Route, Stop
from fieldmodel.problem import Job, Worker
from fieldplan.dispatch.replanning import ways
from fieldplan.dispatch.replanning.recorded import Course

ROUNDING = 1e-6


def from_the_start(name: str) -> str:
    """A second name for a kind of load. It counts what has had to be on board since the route began."""
    return f"{name} from the start".strip()


@dataclass(frozen=True)
class Cut:
    """The stops that stay as they are, and where and when the worker is free after them."""

    worker: Worker
    stops: list[Stop]
    place: str = ""
    free_at: float = math.inf
    """Infinite if the stops are a whole route, and minus that if the worker goes home come what may."""
    takes_more: bool = False

    def jobs(self, facts: Facts) -> list[Job]:
        return [facts.jobs[stop.job] for stop in self.stops if stop.kind == "job" and stop.job is not None]

    def crew(self, facts: Facts) -> int:
        return crew_of(self.jobs(facts))

    def shift(self, facts: Facts) -> int | None:
        """None for work that was really done far from every shift."""
        if self.worker.id in facts.last_actual:
            for stop in self.stops:
                if stop.job is not None and facts.jobs[stop.job].actual:
                    return shift_near(self.worker, stop.start)
        return shift_of(self.worker, self.stops[0].end, self.stops[-1].end)

    def paid(self, facts: Facts) -> float:
        """The minutes until the worker is free."""
        return facts.working_minutes(self.stops[0].end, self.free_at)

    def last_place(self, facts: Facts) -> str:
        """Where a next job needs no set-up."""
        return ways.last_place(facts, self.worker, self.stops)

    def stand_in(self, facts: Facts, name: str, paid_elsewhere: float = 0.0) -> Worker:
        """A worker who starts here, with what is left of the shift, breaks, caps and room."""
        worker, jobs = self.worker, self.jobs(facts)
        rest: dict[str, object] = {"id": name, "start": self.place, "count": 1, "fixed_cost": 0.0}
        rest |= self._hours_left(facts) | {"breaks": tuple(ways.breaks_left(worker, self.stops))}
        rest["capacity"] = self._room(facts, jobs)
        if worker.seats is not None:
            rest["seats"] = max(0.0, worker.seats - sum(job.seats for job in jobs))
        if worker.max_jobs is not None:
            rest["max_jobs"] = worker.max_jobs - len(jobs)
        used = {"max_duration": self.paid(facts), "max_total_duration": self.paid(facts) + paid_elsewhere}
        if worker.max_km is not None or worker.max_driving is not None:
            used["max_driving"], used["max_km"] = self._driven(facts)
        for key, amount in used.items():
            if (cap := getattr(worker, key)) is not None:
                rest[key] = cap - amount + ROUNDING
        return worker.model_copy(update=rest)

    def _room(self, facts: Facts, jobs: list[Job]) -> float | dict[str, float] | None:
        limits = named(self.worker.capacity)
        if not limits or not facts.has_cargo:
            carried = total_load(jobs)
            room = {key: max(0.0, limit - carried.get(key, 0)) for key, limit in limits.items()}
            return room.get("", room or None)
        # What is on board for a later job counts as that job's load.
        legs, owed = loads_on_board(jobs, facts.shipments), ways.aboard(facts, self.stops)
        room = {}
        for key, limit in limits.items():
            staying = legs[-1].get(key, 0) - sum(named(link.load).get(key, 0) for link in owed)
            room[key] = max(0.0, limit - staying)
            room[from_the_start(key)] = max(0.0, limit - max(leg.get(key, 0) for leg in legs))
        return room

    def _hours_left(self, facts: Facts) -> dict[str, object]:
        shift = self.shift(facts) or 0
        ends, limit = self.worker.shifts[shift][1], with_overtime(self.worker, shift)[1]
        if ends is None or not self.worker.overtime:
            return {"shifts": ((self.free_at, ends),)}
        # A route must leave within its shift, so in overtime the stand-in's is the moment of going on.
        mornings = (max(opens, self.free_at) for opens, closes in facts.periods if self.free_at <= closes)
        ends = min(limit, max(ends, next(mornings, ends)))
        return {"shifts": ((self.free_at, ends),), "overtime": limit - ends}

    def _driven(self, facts: Facts) -> tuple[float, float]:
        """The minutes and kilometres up to here."""
        places = [*self._path(facts), self.place]
        legs = [facts.leg(self.worker, *pair) or (0.0, 0.0) for pair in itertools.pairwise(places)]
        return sum(minutes for minutes, _ in legs), sum(km for _, km in legs)

    def faults_on_the_way(self, facts: Facts) -> list[str]:
        """An open route is judged up to its last job, but its later stops return with any further one."""
        if self.worker.end is not None or not self.takes_more or self.stops[-1].kind in ("start", "job"):
            return []
        here, minute = self._path(facts)[-1], self.stops[-1].end
        stops = [*self.stops, Stop(kind="end", place=here, start=minute, end=minute)]
        worker = self.worker.model_copy(update={"end": here})
        checked = RouteCheck(facts, worker, Route(worker=worker.id, stops=stops))
        faults = [*checked.violations, *(fault for fault in checked.forced if fault.job is None)]
        return [str(fault) for fault in faults if fault.rule in ("travel", "absences")]

    def _path(self, facts: Facts) -> list[str]:
        return list(filter(None, (_place_of(facts, self.worker, stop) for stop in self.stops)))


def _is_located(facts: Facts, stop: Stop) -> bool:
    return stop.kind != "break" and (stop.kind != "night" or facts.problem.overnight == "places")


def _place_of(facts: Facts, worker: Worker, stop: Stop) -> str | None:
    if stop.kind == "job" and stop.job is not None:
        return facts.jobs[stop.job].place
    place = {"start": worker.start, "end": worker.end}.get(stop.kind, stop.place)
    return place if _is_located(facts, stop) and place in facts.places else None


class StartedRoute:
    """A route whose worker has left, with its stops brought up to date with the problem."""

    def __init__(self, facts: Facts, course: Course, linked: Container[str | None] = ()) -> None:
        """`linked` holds the jobs whose time may have to follow another's."""
        route, now = course.route, -math.inf if facts.now is None else facts.now
        self.facts, self.worker, self.now, self.linked = facts, facts.workers[route.worker], now, linked
        self.stops: list[Stop] = []
        self.begun = 0
        """So many of the stops have started."""
        self.abandoned: str | None = None
        """Where the worker is, if that is no stop any more: at a cancelled job, or recalled from home."""
        overrun = False
        for row, stop in enumerate(route.stops):
            begun = row < course.known or (not overrun and (stop.start <= now or not self.stops))
            if stop.kind == "job" and stop.job not in facts.jobs:
                self.abandoned = stop.place if begun else self.abandoned
                continue
            self.stops.append(self._updated(stop))
            if begun:
                self.begun = len(self.stops)
                self.abandoned = None if _is_located(facts, stop) else self.abandoned
                # Whatever was planned after a job that is still going on cannot have started.
                overrun = self.stops[-1].end > now
        self.whole = Cut(self.worker, self.stops)
        if course.waits:
            self._wait()

    def _wait(self) -> None:
        """Stay at the last job, if that has begun."""
        size = 1 + max(row for row, stop in enumerate(self.stops) if stop.kind in ("start", "job"))
        if self.begun >= size:
            stops = self.stops[:size]
            stops = ways.with_idle_breaks(self.facts, self.worker, stops, ways.free_at(stops), self.now)
            self.stops, self.begun = [*stops, self.stops[-1]], len(stops)

    def recall(self) -> None:
        """Reopen a finished route, since a shift allows only one. Breaks fall into the idle time."""
        end = self.stops[-1]
        if self.begun < len(self.stops):
            return
        self.stops = ways.with_idle_breaks(self.facts, self.worker, self.stops[:-1], end.start, self.now)
        self.begun, self.abandoned = len(self.stops), self.worker.end
        self.stops = [*self.stops, end]

    def _updated(self, stop: Stop) -> Stop:
        if stop.kind != "job" or stop.job is None or self.facts.jobs[stop.job].actual:
            return stop
        earlier = (self._place(own) for own in reversed(self.stops) if own.kind == "job")
        end = stop.start + work_minutes(
            self.worker, self.facts.jobs[stop.job], next(earlier, self.worker.start)
        )
        return stop if abs(end - stop.end) <= SLACK else stop.model_copy(update={"end": round(end, 6)})

    def _place(self, stop: Stop) -> str | None:
        return _place_of(self.facts, self.worker, stop)

    def cuts(self, on_duty: bool) -> Iterator[Cut]:
        """Ways to go on, best first. The first that breaks no rule is taken."""
        whole = self.whole
        ahead = [row for row in range(self.begun, len(self.stops) - 1) if self._place(self.stops[row])]
        if self.begun == len(self.stops):
            yield whole
            yield self._cut(self.begun - 1, -math.inf, False)
            return
        if not on_duty and not any(self.stops[row].kind == "job" for row in ahead):
            yield whole
        owed = {link.second for link in ways.aboard(self.facts, self.stops[: self.begun])}
        if ahead and (on_duty or self.stops[ahead[0]].job in owed) and self._is_on_the_road_to(ahead[0]):
            stop = self.stops[ahead[0]]
            if stop.job in self.linked and stop.job not in owed:
                # The worker gets there, but when the job starts depends on its partners.
                there, stops = self._cut(ahead[0], stop.start - ROUNDING, True), self.stops[: ahead[0]]
                if self._can_go_on_from(place := str(self._place(stop)), there):
                    yield Cut(self.worker, stops, place, there.free_at, True)
            yield self._cut(ahead[0] + 1, self.now, on_duty)
            if stop.job in owed:
                yield Cut(self.worker, self.stops[: ahead[0] + 1], free_at=-math.inf)
            # The way home may lead through later jobs.
            yield from (self._cut(row + 1, self.now, on_duty) for row in ahead[1:])
        here = self._cut(self.begun, self.now, on_duty)
        if self.abandoned is not None and self._can_go_on_from(self.abandoned, here):
            yield Cut(self.worker, here.stops, self.abandoned, here.free_at, on_duty)
        yield here
        # The way home may lead through later jobs, or have to have begun already.
        for row in ahead:
            yield self._cut(row + 1, self.now, on_duty)
        yield whole
        yield self._cut(self.begun, -math.inf, False)

    def _cut(self, size: int, now: float, takes_more: bool) -> Cut:
        stops = self.stops[:size]
        place = next(filter(None, map(self._place, reversed(stops))))
        free_at = ways.free_at(stops)
        if stops[-1].kind == "night" and stops[-1].start == free_at:
            free_at += ROUNDING / 10  # where two periods touch, this is the later one
        elif round(free_at, 2) != free_at == round(free_at, 3):
            free_at -= 0.0005  # a time that was rounded up must not put the next job out of reach
        back = (end for start, end in absences_of(self.worker) if takes_more and start < now < end < math.inf)
        return Cut(self.worker, stops, place, max(now, free_at, self._shift_begins, *back), takes_more)

    @functools.cached_property
    def _shift_begins(self) -> float:
        """A job may really have been done before that."""
        shift = self.whole.shift(self.facts) if self.worker.id in self.facts.last_actual else None
        return -math.inf if shift is None else self.worker.shifts[shift][0]

    def _spare_minutes(self, first: int, last: int, since: float, until: float) -> float:
        return spare_minutes(self.facts, self.worker, self.stops[first:last], since, until)

    def _is_on_the_road_to(self, row: int) -> bool:
        """A worker with time to spare is taken to wait at the last stop, and to leave just in time."""
        here, stop = self._cut(self.begun, self.now, True), self.stops[row]
        last = next(stop for stop in reversed(here.stops) if self._place(stop))
        origin = self.abandoned if self.abandoned in self.facts.places else here.place
        leg = self.facts.leg(self.worker, origin, self._place(stop) or here.place)
        spare = self._spare_minutes(self.begun, row, here.free_at, stop.start)
        return last.end < self.now and leg is not None and spare < leg[0] - ROUNDING / 2

    def _can_go_on_from(self, place: str, here: Cut) -> bool:
        """Whether the plan stays valid without the detour to this place, wherever the worker goes next."""
        facts = self.facts
        if place not in facts.places or (facts.problem.overnight == "places" and facts.nights):
            return False
        if facts.problem.travel.rounding:  # a detour may then be the shorter way
            return False
        last = max(row for row, stop in enumerate(here.stops) if self._place(stop))
        spare = self._spare_minutes(last, len(here.stops), here.stops[last].end, here.free_at)
        travel, a, b = facts.problem.profile_of(self.worker), facts.places[here.place], facts.places[place]
        if travel.km is not None and not np.isfinite(travel.km[a]).all():
            return False
        if self.worker.max_km is not None or self.worker.max_driving is not None:
            # The plan leaves out the detour, and must not come to more than the stand-in has counted.
            tables = (table for table in (travel.minutes, travel.km) if table is not None)
            if not all((table[a] <= table[a][b] + table[b]).all() for table in tables):
                return False
        if travel.minutes is not None:
            return bool((travel.minutes[a] <= spare + travel.minutes[b]).all())
        if travel.km is not None:
            return bool((travel.km[a] <= spare / 60 * facts.problem.speed_of(travel) + travel.km[b]).all())
        return (facts.leg(self.worker, here.place, place) or (math.inf,))[0] <= spare + SLACK / 2


def joined(facts: Facts, cut: Cut, rest: Route | None) -> Route:
    """The whole route: the stops that stay, and those of the stand-in."""
    stops = [*cut.stops, *(rest.stops[1:] if rest else ())]
    if cut.worker.end is None:
        last = max(row for row, stop in enumerate(stops) if stop.kind in ("start", "job"))
        end = Stop(kind="end", place=stops[last].place, start=stops[last].end, end=stops[last].end)
        stops = [*stops[: last + 1], end]
    jobs = Cut(cut.worker, stops).jobs(facts)
    return Route(worker=cut.worker.id, crew=crew_of(jobs), stops=ways.with_every_night(facts, stops))
