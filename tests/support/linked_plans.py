"""The brute force for problems with links or pickups, written from the rules alone. `firm_oracle` calls it.

Every way to share out the jobs, and then to order them, is tried, most promising first. The routes are timed
apart. Where that breaks a gap, the job that is too early is held back, and they are timed again. No plan is
lost: each is matched by a timing that is no dearer and no later, and it must hold that job back as well.
"""

import functools
import heapq
import itertools
import math
from collections import Counter
from typing import NamedTuple

from tests.support.firm_plans import fair_shares, imbalance, jobs_in, left_out, outsourcing
from tests.support.firm_routes import Grid
from tests.support.linked_routes import LinkedShift, has_gap


class Van(NamedTuple):
    """One route that may be driven."""

    shift: LinkedShift
    person: tuple
    share: float
    """That of the person, over all their routes."""


def is_linked(problem):
    return bool(problem.links) or any(job.pickup for job in problem.jobs)


def optimum(problem):
    """The must-serve jobs left out, the cost and the timed routes of the best plan."""
    search = _Search(problem)
    fleet = [van for vans in search.vans.values() for van in vans]
    least = {
        shift: {0: 0} | {done: min(own)[0] for done, own in shift.options(problem.jobs).items()}
        for shift in {van.shift for van in fleet}
    }
    for shares in _sharings(fleet, least):
        if (rest := search.beside_routes(shares)) is not None:
            cost = rest[1] + sum(least[van.shift][done] for van, done in shares)
            search.add(rest[0], cost, search.try_orders, rest, shares)
    return search.run()


def least_cost(problem, routes):
    """The least cost of a plan with these routes, each (worker's id, shift's index, jobs' ids), or inf."""
    search, rows = _Search(problem), {job.id: row for row, job in enumerate(problem.jobs)}
    spare = {key: iter(vans) for key, vans in search.vans.items()}
    orders = tuple(
        (next(spare.get((worker, shift), iter(())), None), tuple(names))
        for worker, shift, names in routes
        if names
    )
    served = [name for _, names in orders for name in names]
    if len(set(served)) < len(served) or not all(van for van, _ in orders):
        return math.inf
    rest = search.beside_routes([(van, sum(1 << rows[name] for name in names)) for van, names in orders])
    if rest is not None:
        search.try_times(rest, orders, (0,) * len(served))
    return (search.run() or (None, math.inf))[1]


def _sharings(fleet, least, taken=0, before=None):
    """Each way to give the vans sets of jobs (as bits) that they could do were there no links."""
    if not fleet:
        yield ()
        return
    van = fleet[0]
    for done in least[van.shift]:
        # Of two copies of a worker, the first takes the larger set.
        if not done & taken and not (before and before[0] is van.shift and done > before[1]):
            for others in _sharings(fleet[1:], least, taken | done, (van.shift, done)):
                yield ((van, done), *others) if done else others


class _Search:
    def __init__(self, problem):
        self.problem, self.grid, self.vans = problem, Grid(problem), {}
        self.heap, self.numbers, self.tried = [], itertools.count(), set()
        for worker in problem.workers:
            shares = fair_shares(problem, worker)
            for row, share in enumerate(shares):
                shift = LinkedShift(problem, self.grid, worker, row)
                copies = range(min(worker.count, len(problem.jobs)))
                self.vans[worker.id, row] = (
                    [Van(shift, (worker.id,), sum(shares))]
                    if worker.count == 1
                    else [Van(shift, (worker.id, row, copy), share) for copy in copies]
                )
        self.horizon = self._horizon()

    def _horizon(self):
        """Past the last event, a tick at which no work, drive, break or least gap is running can be cut."""
        shifts = [vans[0].shift for vans in self.vans.values() if vans]
        drive = max((ticks for shift in shifts for ticks, _ in shift.legs.values()), default=0)
        stops = (max((sum(own.terms[job.id][:2]) for own in shifts), default=0) for job in self.problem.jobs)
        breaks = (rest[2] for shift in shifts for rest in shift.breaks if rest[1] == math.inf)
        gaps = (self.grid.ticks(link.gap[0]) for link in self.problem.links if has_gap(link))
        return self.grid.last_event + sum(drive + stop for stop in stops) + sum(breaks) + sum(gaps)

    def add(self, missing, cost, step, *arguments):
        """Queue a step that leads to no plan better than these figures. Of equals, the newest goes first."""
        step = functools.partial(step, *arguments)
        heapq.heappush(self.heap, (missing, round(cost, 7), -next(self.numbers), step))

    def run(self):
        while self.heap:
            missing, cost, _, step = heapq.heappop(self.heap)
            if (routes := step()) is not None:
                return missing, cost, routes
        return None

    def beside_routes(self, shares):
        """The jobs left out, and the price of outsourcing and balance; None if a link forbids this."""
        problem, tasks = self.problem, Counter()
        vans = {job.id: van for van, done in shares for job in jobs_in(problem, done)}
        if not all(_allows(link, vans.get(link.first), vans.get(link.second)) for link in problem.links):
            return None
        for van, done in shares:
            tasks[van.person, van.share] += done
        unfair = sum(imbalance(problem, done, share) for (_, share), done in tasks.items())
        return left_out(problem, vans), outsourcing(problem, tasks.total()) + unfair

    def try_orders(self, rest, shares):
        choices = []
        for van, done in shares:
            choices.append([])
            for names in itertools.permutations(job.id for job in jobs_in(self.problem, done)):
                if timings := van.shift.timings(tuple((name, 0) for name in names)):
                    choices[-1].append((timings[0].cost, (van, names)))
        for chosen in itertools.product(*choices):
            orders = tuple(order for _, order in chosen)
            waits = tuple(0 for _, names in orders for _ in names)
            self.add(rest[0], rest[1] + sum(cost for cost, _ in chosen), self.try_times, rest, orders, waits)

    def try_times(self, rest, orders, waits):
        """`waits` has the tick before which each job may not start, route after route."""
        if (orders, waits) in self.tried:
            return
        self.tried.add((orders, waits))
        ticks, price = iter(waits), self.grid.tick / 60 * self.problem.worst_late_cost_per_hour
        choices = [van.shift.timings(tuple(zip(names, ticks, strict=False))) for van, names in orders]
        for options in itertools.product(*choices):
            paid = Counter()
            for (van, _), option in zip(orders, options, strict=True):
                paid[van.person] += option.paid
            caps = {van.person: van.shift.worker.max_total_duration for van, _ in orders}
            if all(paid[person] <= self.grid.ticks(cap) for person, cap in caps.items()):
                worst = max((option.worst for option in options), default=0)
                cost = rest[1] + sum(option.cost for option in options) + worst * price
                self.add(rest[0], cost, self.try_gaps, rest, orders, [own.routes[0] for own in options])

    def try_gaps(self, rest, orders, routes):
        """The routes if they keep every gap. Otherwise they are timed again, with some jobs held back."""
        times = {stop[1]: stop[3:] for _, stops in routes for stop in stops if stop[0] == "job"}
        rules = list(self._gaps(times))
        if all(times[a][0] + ticks <= times[b][0] for a, b, ticks in rules):
            return tuple(routes)
        linked = orders[0][0].shift.linked
        starts = {name: start if name in linked else 0 for name, (start, _) in times.items()}
        rules += self._drives(orders, times)
        # The starts settle within a round for each job, unless a circle pushes them on for ever.
        for _ in starts:
            broken = [(a, b, ticks) for a, b, ticks in rules if starts[a] + ticks > starts[b]]
            if not broken:
                if max(starts.values()) <= self.horizon:
                    self.try_times(rest, orders, tuple(starts[n] if n in linked else 0 for n in starts))
                break
            for a, b, ticks in broken:
                starts[b] = max(starts[b], starts[a] + ticks)
        return None

    def _gaps(self, times):
        """Each rule as two jobs, and the least ticks from the start of the one to that of the other."""
        for link in self.problem.links:
            if has_gap(link) and link.first in times and link.second in times:
                start, end = times[link.first]
                length = 0 if link.from_ == "start" else end - start
                yield link.first, link.second, length + self.grid.ticks(link.gap[0])
                yield link.second, link.first, -length - self.grid.ticks(link.gap[1])

    def _drives(self, orders, times):
        # By way of a bed, the next job may be nearer than it is by the direct road.
        by_beds = self.problem.overnight == "places" and len(self.problem.periods) > 1
        for van, names in orders:
            for a, b in itertools.pairwise(names):
                drive = 0 if by_beds else van.shift.legs[van.shift.jobs[a].place, van.shift.jobs[b].place][0]
                yield a, b, times[a][1] - times[a][0] + drive


def _allows(link, first, second):
    """Whether these vans may do the link's jobs. None stands for a job left out."""
    if first is None or second is None:
        return link.needs == "none" or (second is None and (link.needs == "first" or first is None))
    if link.load is not None and first is not second:
        return False
    return link.worker == "any" or (first.person == second.person) == (link.worker == "same")
