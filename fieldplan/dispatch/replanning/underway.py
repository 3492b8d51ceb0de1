"""Settling, for every worker who has left, which stops stay."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from fieldmodel import timing
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.checker.facts import SLACK, Facts
from fieldmodel.checker.links import visits_of
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.past import TO_THE_MINUTE
from fieldmodel.checker.verdict import clock
from fieldmodel.checker.whole_plan import check_total, judge_hours
from fieldmodel.errors import InputError, Mistake
from fieldmodel.plan import Route
from fieldplan.dispatch.replanning.history import Cut, joined
from fieldplan.dispatch.replanning.options import Option, Options
from fieldplan.dispatch.replanning.recorded import Record, records
from fieldplan.dispatch.replanning.terms import Terms

OFF_DUTY = "To send a worker home, keep them in the problem as they were, and name them with --off-duty."
STRANDED = "has no way left to end the route within the shift, its breaks and the worker's caps."
TELL_FACTS = (
    "If that is how it went, give those jobs their actual worker, start and end, which are never refused."
)


@dataclass(frozen=True)
class Underway:
    old: Route
    """The route as it was to go on: that of the earlier plan, as far as the facts allow."""
    cut: Cut
    shortest: Route
    """The route if it gets no more jobs. It breaks no rule, but for what the facts force."""
    to_go: float
    """The part of its cost that an engine will count."""
    planned: Route | None
    """The earlier plan's own route."""
    checked: RouteCheck
    """Of the shortest."""


def has_left(route: Route, now: float | None) -> bool:
    return now is not None and bool(route.stops) and route.stops[0].end < now


Key = tuple[str, frozenset[str], frozenset[str]]
"""A worker, and those of their jobs that are not done, and that are pressed."""
Memory = dict[Key, dict[int, Underway]]
"""Settled routes, by the rows of their records."""


def settle(
    facts: Facts,
    old: list[Route],
    terms: Terms,
    not_done: Collection[str],
    pressed: Collection[str],
    memory: Memory,
) -> list[Underway]:
    """Raises InputError where what the earlier plan had begun cannot be squared with the problem.

    With the `memory` of a call on the same facts, routes and terms, only what differs is done again.
    """
    routes = [
        own for own in old if has_left(own, terms.now) or (own.stops and own.worker in facts.last_actual)
    ]
    if not routes and not facts.last_actual:
        return []
    not_done = set(not_done)
    if mistakes := [mistake for route in routes for mistake in _unusable(facts, route, not_done)]:
        raise InputError(mistakes)
    known = records(facts, [route for route in routes if route.worker in facts.workers])
    while True:
        settled = _Settling(facts, old, known, Options(facts, terms, not_done, pressed)).settled(memory)
        held = _held_up(facts, old, settled) if facts.last_actual or not_done else set()
        if held <= not_done:
            break
        not_done |= held
    served = Counter(job for each in settled for job in each.shortest.jobs)
    if twice := [f"{job} is in the earlier plan {times} times" for job, times in served.items() if times > 1]:
        raise InputError(map(Mistake, twice))
    return settled


def _with_the_wrong_route(facts: Facts, settled: list[Underway]) -> Iterator[str]:
    """Jobs that were to put down a load which another route has really taken on."""
    carriers = {
        job: row for row, each in enumerate(settled) for job in each.shortest.jobs if job in facts.shipments
    }
    ends = {(link.second, row) for job, row in carriers.items() for link in facts.shipments[job]}
    owed = {job for job, _ in ends if not facts.jobs[job].actual}
    for row, each in enumerate(settled) if owed else ():
        yield from (job for job in each.shortest.jobs if job in owed and (job, row) not in ends)


def _held_up(facts: Facts, old: list[Route], settled: list[Underway]) -> set[str]:
    """Jobs that cannot have gone as planned because a linked job has not, and those planned after them."""
    if not facts.problem.links or facts.now is None:
        return set()
    routes, before = [each.shortest for each in settled], visits_of(old)
    visits, held = visits_of(routes), set(_with_the_wrong_route(facts, settled))
    for link in facts.problem.links:
        first, second = visits.get(link.first), visits.get(link.second)
        waiting = None
        if first and second:
            since = second.stop.start - (first.stop.end if link.from_ == "end" else first.stop.start)
            too_soon = link.gap is not False and since < link.gap[0] - TO_THE_MINUTE
            waiting = second if too_soon else None
        elif second and link.first in before and (link.gap is not False or link.load is not None):
            waiting = second
        elif first and link.second in before and link.from_ == "start" and link.gap == (0, 0):
            waiting = first
        if waiting and not facts.jobs[str(waiting.stop.job)].actual and waiting.stop.start <= facts.now:
            later = routes[waiting.route].stops[waiting.position :]
            held |= {stop.job for stop in later if stop.job and stop.start <= facts.now}
    return held


class _Settling:
    def __init__(self, facts: Facts, old: list[Route], known: list[Record], options: Options) -> None:
        self.facts, self.records, self.options = facts, known, options
        self.chosen: dict[int, Underway] = {}
        self.last_tried: dict[int, Underway] = {}
        self.faults: dict[int, list[str]] = {}
        self.paid: dict[str, float] = defaultdict(float, facts.worked)
        """By worker, for the routes settled so far."""
        self.planned: dict[str, float] = defaultdict(float, facts.worked)
        """The same for all the routes of the earlier plan."""
        for route in old:
            self.planned[route.worker] += paid_minutes(facts, route)

    def settled(self, memory: Memory) -> list[Underway]:
        keys = self._keys()
        for key in keys.values():
            self.chosen |= memory.get(key, {})
        for rows in self._in_turns():
            new = (row for row in rows if keys[self.records[row].worker.id] not in memory)
            self._choose({row: self.options.of(self.records[row]) for row in new})
        reasons = []
        for row, record in enumerate(self.records):
            if row in self.chosen or keys[record.worker.id] in memory:
                continue
            if record.done:
                self.chosen[row] = self.last_tried[row]
            # A worker who has not begun any job can be taken not to have left.
            elif record.planned and not self._is_known(record) and _begun(self.facts, record.planned, ()):
                reasons += self.faults.get(row, [f"{record.worker.id} {STRANDED}"])
        if reasons := reasons + list(self._clashes()):
            where = f"what has started by {clock(self.facts.known_until())} no longer fits the problem"
            raise InputError(Mistake(f"{text} {TELL_FACTS}", where=where) for text in reasons)
        for row, record in enumerate(self.records):
            own = memory.setdefault(keys[record.worker.id], {})
            if row in self.chosen:
                own[row] = self.chosen[row]
        return [self.chosen[row] for row in sorted(self.chosen)]

    def _keys(self) -> dict[str, Key]:
        jobs, shipments = defaultdict[str, set[str]](set), self.facts.shipments
        for record in self.records:
            own = [*(record.planned.jobs if record.planned else ()), *(str(stop.job) for stop in record.done)]
            jobs[record.worker.id].update(
                own, (link.second for job in own for link in shipments.get(job, ()))
            )
        not_done, pressed = frozenset(self.options.not_done), frozenset(self.options.pressed)
        return {name: (name, not_done & own, pressed & own) for name, own in jobs.items()}

    def _is_known(self, record: Record) -> bool:
        """Whether facts bear on the route. The plan then gives way, and nothing is refused."""
        return record.worker.id in self.facts.last_actual or self.options.is_off_plan(record)

    def _in_turns(self) -> list[list[int]]:
        """Under a cap on a worker's total hours, each route must be settled before their next."""
        turns, taken = defaultdict(list), Counter[str]()
        begins = [(own.planned.stops if own.planned else own.done)[0].end for own in self.records]
        for row in sorted(range(len(begins)), key=begins.__getitem__):
            worker = self.records[row].worker
            turns[taken[worker.id]].append(row)
            taken[worker.id] += worker.max_total_duration is not None
        return list(turns.values())

    def _choose(self, options: dict[int, Iterator[Option]]) -> None:
        """For each of these routes, take the first cut that breaks no rule."""
        unsettled = list(options)
        while trying := {row: other for row in unsettled if (other := next(options[row], None))}:
            endings = _straight_home(self.facts, [cut for _, cut in trying.values()], self.paid)
            for (row, (old, cut)), (shortest, to_go) in zip(trying.items(), endings, strict=True):
                if shortest is not None:
                    checked = RouteCheck(self.facts, cut.worker, shortest)
                    self._judge(row, Underway(old, cut, shortest, to_go, self.records[row].planned, checked))
            unsettled = [row for row in trying if row not in self.chosen]

    def _judge(self, row: int, way: Underway) -> None:
        worker, paid = way.cut.worker, paid_minutes(self.facts, way.shortest) * bool(way.shortest.jobs)
        self.last_tried[row], past = way, way.checked.past
        broken = [str(fault) for fault in way.checked.violations] or self._outside_shift(way)
        broken = broken or way.cut.faults_on_the_way(self.facts) or self._fixed_too_soon(way)
        if not broken and (way.cut.takes_more or not (past and past.is_closed)):
            broken = list(map(str, check_total(worker, self.paid[worker.id] + paid, len(worker.shifts))))
        if broken:
            if row not in self.faults or len(broken) < len(self.faults[row]):
                self.faults[row] = broken
        elif not self._wastes_hours(way):
            self.chosen[row] = way
            self.paid[worker.id] += paid

    def _outside_shift(self, way: Underway) -> list[str]:
        faults = judge_hours(self.facts, way.cut.worker, [way.checked])
        own = (fault for fault, is_forced in faults if not is_forced and fault.rule != "max_total_duration")
        return [f"{fault} The shift must cover it. {OFF_DUTY}" for fault in own]

    def _fixed_too_soon(self, way: Underway) -> list[str]:
        """A linked job keeps its time only once the worker is on the way to it."""
        if (past := way.checked.past) is None:
            return []
        fixed = {*past.rows, past.next_on_the_road()}
        early = any(job.id in self.options.linked and row not in fixed for row, job in past.jobs.items())
        return [f"{way.cut.worker.id} {STRANDED}"] if early else []

    def _wastes_hours(self, way: Underway) -> bool:
        """Whether calling a worker back from the way home takes hours that their planned routes need."""
        cut, cap = way.cut, way.cut.worker.max_total_duration
        if cap is None or not cut.takes_more or cut.free_at <= cut.stops[-1].end + SLACK:
            return False
        if way.old is not way.planned and (way.planned is None or way.planned.jobs != way.old.jobs):
            return False
        more = max(cut.paid(self.facts), paid_minutes(self.facts, way.shortest))
        more -= paid_minutes(self.facts, way.old)
        return more > SLACK and self.planned[cut.worker.id] + more > cap

    def _clashes(self) -> Iterator[str]:
        routes = defaultdict(list)
        for each in self.chosen.values():
            if each.shortest.jobs or each.cut.takes_more:
                routes[each.cut.worker.id].append(each.checked)
        for name, own in routes.items():
            faults = judge_hours(self.facts, self.facts.workers[name], own) if len(own) > 1 else ()
            yield from (str(fault) for fault, is_forced in faults if fault.rule == "count" and not is_forced)


def paid_minutes(facts: Facts, route: Route) -> float:
    return facts.working_minutes(route.stops[0].end, route.stops[-1].start) if route.stops else 0.0


def _begun(facts: Facts, route: Route, not_done: Collection[str]) -> list[str]:
    """The jobs that only the earlier plan says have started."""
    started = (stop.job for stop in route.stops if facts.now is not None and stop.start <= facts.now)
    return [
        job for job in started if job in facts.jobs and job not in not_done and not facts.jobs[job].actual
    ]


def _unusable(facts: Facts, route: Route, not_done: Collection[str]) -> Iterator[Mistake]:
    kinds = [stop.kind for stop in route.stops]
    if kinds[0] != "start" or kinds[-1] != "end" or {"start", "end"} & set(kinds[1:-1]):
        yield Mistake(f"the route of {route.worker} must have one start, first, and one end, last")
    elif route.worker not in facts.workers and (begun := _begun(facts, route, not_done)):
        text = (
            f"is no longer in the problem, but by {clock(facts.known_until())} has started {', '.join(begun)}"
        )
        yield Mistake(f"{route.worker} {text}. {OFF_DUTY}")


def _straight_home(
    facts: Facts, cuts: list[Cut], paid: Mapping[str, float]
) -> list[tuple[Route | None, float]]:
    """Each route as it would be without further jobs, or None, and what its stand-in costs."""
    going = {str(row): cut for row, cut in enumerate(cuts) if cut.free_at < math.inf}
    workers = tuple(cut.stand_in(facts, name, paid[cut.worker.id]) for name, cut in going.items())
    problem = facts.problem.model_copy(update={"workers": workers, "jobs": (), "links": ()})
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
