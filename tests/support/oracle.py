"""Exact answers to tiny problems, by trying everything. Written from the rules alone, not from the arrays.

Every order of jobs is tried with every choice of window, period, break position and waypoint. Only a partial
route that another beats in every respect is dropped.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from fieldmodel.checker.assignment import crew_of, qualifications, room
from fieldmodel.checker.facts import Facts, span

EPSILON = 1e-7


class Partial(NamedTuple):
    """A route so far. Leaving at t <= leave_by, the worker is free at max(t + busy, ready).

    Times are on the paid clock, which stands still between periods.
    """

    period: int
    next_break: int
    spent: float
    busy: float
    ready: float
    leave_by: float

    @property
    def paid(self):
        return max(self.busy, self.ready - self.leave_by)


class Shift:
    """The ways in which one worker can spend one shift."""

    def __init__(self, problem, worker, shift):
        facts = Facts(problem)
        self.problem, self.worker, self.periods = problem, worker, facts.periods
        self.begins, self.ends = span(shift)
        self.legs = {pair: facts.leg(worker, *pair) for pair in itertools.product(facts.places, repeat=2)}
        self.unpaid = [start - facts.working_minutes(0, start) for start, _ in self.periods]
        self.cap = math.inf if worker.max_duration is None else worker.max_duration

    def departures(self):
        for period, (opens, closes) in enumerate(self.periods):
            for waived in range(len(self.worker.breaks) + 1):
                late_enough = [rest.window[0] + rest.duration for rest in self.worker.breaks[:waived]]
                first, last = max(opens, self.begins, *late_enough), min(closes, self.ends)
                if first <= last:
                    yield Partial(
                        period, waived, 0, 0, first - self.unpaid[period], last - self.unpaid[period]
                    )

    def do(self, route, opens, closes, minutes):
        """The route after something that starts from opens to closes and lies in this period, or None."""
        period, next_break, spent, busy, ready, leave_by = route
        first, last = self.periods[period]
        ready = max(ready, max(opens, first) - self.unpaid[period])
        closes = min(closes, min(last, self.ends) - minutes) - self.unpaid[period]
        leave_by = min(leave_by, closes - busy)
        if ready > closes + EPSILON or max(busy, ready - leave_by) + minutes > self.cap + EPSILON:
            return None
        return Partial(period, next_break, spent, busy + minutes, ready + minutes, leave_by)

    def sleep(self, route):
        if route.period + 1 == len(self.periods) or self.periods[route.period + 1][0] > self.ends:
            return None
        evening = self.periods[route.period][1]
        after = self.do(route, evening, evening, 0)
        return after and after._replace(period=route.period + 1)

    def pauses(self, route):
        """The route after each possible run of breaks, and of nights where a drive may pause for them."""
        yield route
        if route.next_break < len(self.worker.breaks):
            rest = self.worker.breaks[route.next_break]
            if after := self.do(route, *span(rest.window), rest.duration):
                yield from self.pauses(after._replace(next_break=route.next_break + 1))
        if self.problem.overnight == "anywhere" and (after := self.sleep(route)):
            yield from self.pauses(after)

    def drive(self, route, pauses, here, there):
        """The wheels turn whenever no pause is on, so the drive ends when both it and the pauses are done."""
        if self.legs[here, there] is None:
            return
        minutes, km = self.legs[here, there]
        spent = route.spent + km * self.worker.cost_per_km + minutes * self.worker.cost_per_driving_hour / 60
        for period, next_break, _, busy, ready, leave_by in pauses:
            arrival = max(ready, route.ready + busy - route.busy + minutes)
            yield Partial(period, next_break, spent, busy + minutes, arrival, leave_by)

    def finish(self, route):
        """The cost of ending here, before the window of any break not taken has closed."""
        required = self.worker.breaks[route.next_break :]
        over = self.do(route, 0, min((span(rest.window)[1] for rest in required), default=math.inf), 0)
        return math.inf if over is None else over.spent + over.paid * self.worker.cost_per_hour / 60

    def with_waypoints(self, fronts):
        """Each place and partial route, and those that follow from nights spent at any place."""
        for period in range(len(self.periods)):
            for (here, *_), front in [item for item in fronts.items() if item[0][1] == period]:
                for route in front:
                    pauses = list(self.pauses(route))
                    yield here, route, pauses
                    if self.problem.overnight == "places" and period + 1 < len(self.periods):
                        for bed in self.problem.places:
                            for arrived in self.drive(route, pauses, here, bed.id):
                                keep(fronts, bed.id, self.sleep(arrived))

    def costs(self, jobs, in_order=False):
        """The least cost of each subset of the jobs (as bits), or of the given order's beginnings."""
        worker = self.worker
        tables = defaultdict(dict)
        least = defaultdict(lambda: math.inf)
        for route in self.departures():
            keep(tables[0], worker.start, route)
        able = [(1 << row, job) for row, job in enumerate(jobs) if not any(qualifications(worker, job))]
        for done in [2**size - 1 for size in range(len(jobs) + 1)] if in_order else range(2 ** len(jobs)):
            aboard = [job for bit, job in able if done & bit]
            if not tables.get(done) or any(room(worker, aboard)):
                continue
            if worker.end is None:
                least[done] = min(self.finish(route) for front in tables[done].values() for route in front)
            following = [(bit, job) for bit, job in able if (bit == done + 1 if in_order else not done & bit)]
            for here, route, pauses in self.with_waypoints(tables[done]):
                if worker.end is not None:
                    for arrived in self.drive(route, pauses, here, worker.end):
                        least[done] = min(least[done], self.finish(arrived))
                for bit, job in following:
                    work = job.duration * job.difficulty / worker.efficiency
                    for arrived in self.drive(route, pauses, here, job.place):
                        for window in job.windows or [(0, None)]:
                            keep(tables[done | bit], job.place, self.do(arrived, *span(window), work))
            least[done] += worker.fixed_cost + worker.cost_per_crew * crew_of(aboard)
        return {done: cost for done, cost in least.items() if done and cost < math.inf}


def keep(fronts, place, route):
    if route is not None:
        front = fronts.setdefault((place, route.period, route.next_break), [])
        if not any(beats(other, route) for other in front):
            front[:] = [*(other for other in front if not beats(route, other)), route]


def beats(a, b):
    return a.spent <= b.spent and a.busy <= b.busy and a.ready <= b.ready and a.leave_by >= b.leave_by


def route_cost(problem, worker, shift, jobs):
    """The least cost of these jobs (at least one) in this order; inf if impossible. All are row numbers."""
    own = problem.workers[worker]
    costs = Shift(problem, own, own.shifts[shift]).costs([problem.jobs[job] for job in jobs], in_order=True)
    return costs.get(2 ** len(jobs) - 1, math.inf)


_answers = {}


def best(problem):
    """The fewest must-serve jobs that can be left out, and the least cost with so few."""
    if id(problem) not in _answers:
        _answers[id(problem)] = problem, _best(problem)  # holding the problem keeps its id from being reused
    return _answers[id(problem)][1]


def _best(problem):
    served = {0: 0.0}
    for worker in problem.workers:
        for shift in worker.shifts:
            routes = Shift(problem, worker, shift).costs(problem.jobs)
            for _ in range(min(worker.count, len(problem.jobs))):
                for (done, cost), (more, extra) in itertools.product(list(served.items()), routes.items()):
                    if not done & more and cost + extra < served.get(done | more, math.inf):
                        served[done | more] = cost + extra

    def objective(done):
        prices = [job.outsource_cost for row, job in enumerate(problem.jobs) if not done >> row & 1]
        return prices.count(None), served[done] + sum(filter(None, prices))

    return min(map(objective, served))
