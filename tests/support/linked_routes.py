"""Every way to drive one order of jobs, when a link may hold some of them back.

Whoever waits on a job gains if it starts early, whatever that costs its own route. So a route is worth
keeping unless another is as cheap and starts each linked job as early.
"""

import functools
import operator
from collections import defaultdict

from tests.support.firm_routes import Shift, holds


def has_gap(link):
    return link.gap is not False


def loads_fit(problem, worker, jobs):
    """Whether each link's load is taken on before it is put down, and the capacity holds on every leg."""
    rows = {job.id: row for row, job in enumerate(jobs)}
    # Leg n arrives at job n, and the last one at the end. Each thing has its first and last leg.
    things = [(job.load, 0, row) for row, job in enumerate(jobs)]
    things += [(job.pickup, row + 1, len(jobs)) for row, job in enumerate(jobs)]
    for link in problem.links:
        if link.load is not None and (link.first in rows or link.second in rows):
            if not rows.get(link.first, len(jobs)) < rows.get(link.second, -1):
                return False
            things.append((link.load, rows[link.first] + 1, rows[link.second]))
    legs = ([load for load, first, last in things if first <= leg <= last] for leg in range(len(jobs) + 1))
    return all(holds(worker, loads) for loads in legs)


def unbeaten(rows):
    """Of pairs of figures and a thing, the things for which no other is as low in every figure."""
    figures, things = [], []
    for mine, thing in sorted(rows, key=operator.itemgetter(0)):
        if not any(all(map(operator.le, old, mine)) for old in reversed(figures)):
            figures.append(mine)
            things.append(thing)
    return things


class LinkedShift(Shift):
    def __init__(self, problem, grid, worker, shift):
        super().__init__(problem, grid, worker, shift)
        self.jobs = {job.id: job for job in problem.jobs}
        self.links = [link for link in problem.links if has_gap(link)]
        self.linked = {name for link in self.links for name in (link.first, link.second)}
        caps = worker.max_duration, worker.max_total_duration
        self.is_paid = worker.cost_per_hour > 0 or caps != (None, None)
        self.timings, self._begun = functools.cache(self._timings), functools.cache(self._beginnings)

    def starts(self, stops):
        return [stop[3] for stop in stops if stop[1] in self.linked]

    def _timings(self, visits):
        """The routes worth keeping for these visits, each a job's id and the tick before which it waits."""
        jobs = [self.jobs[name] for name, _ in visits]
        price, found = self.price(jobs), []
        if price is None or not loads_fit(self.problem, self.worker, jobs):
            return []
        until = min(self.ends, max(self.grid.last_event, *(tick for _, tick in visits)))
        for here, _, label in self._begun(visits, until):
            for over in self.endings(label, here):
                self.finish(front := [], over, self.worker.end or here, price)
                found += [((round(own.cost, 7), *own[1:3], *self.starts(over.stops)), own) for own in front]
        return unbeaten(found)

    def _beginnings(self, visits, until):
        """Each state after these visits and any nights: the place, the last job's place and the route."""
        if not visits:
            home = self.worker.start
            return self._with_nights([(home, home, label) for label in self.departures(until)])
        job, states = self.jobs[visits[-1][0]], []
        for here, last_place, label in self._begun(visits[:-1], until):
            ready = max([visits[-1][1], *self._least_starts(job, label)])
            for arrived in self.drive(label, here, job.place):
                if after := self.serve(arrived._replace(now=max(arrived.now, ready)), job, last_place):
                    states.append((job.place, job.place, after))
        return self._with_nights(states)

    def _least_starts(self, job, label):
        for link in self.links:
            for _, name, _, start, end in label.stops if link.second == job.id else ():
                if name == link.first:
                    yield (start if link.from_ == "start" else end) + self.grid.ticks(link.gap[0])

    def _with_nights(self, states):
        kept = []
        for period in range(len(self.periods)):
            alike = defaultdict(list)
            for here, last_place, label in states:
                if label.period == period:
                    leaves = label.stops[0][3] if self.is_paid else 0
                    figures = label.now, -leaves, round(label.spent, 7), *label[2:5]
                    row = (*figures, *self.starts(label.stops)), (here, last_place, label)
                    alike[here, last_place, label.owed].append(row)
            today = [state for rows in alike.values() for state in unbeaten(rows)]
            kept += today
            states += [
                own[1:] for here, last, label in today for own in self.extend(label, here, last, 0, ())
            ]
        return kept
