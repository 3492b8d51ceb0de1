"""Every way to spend one shift under the firms' rules: the first half of the brute force in `firm_oracle`.

Each departure on a grid is tried, with every order of jobs, place for a break and bed for the night. All else
happens as early as it can, since once the worker has left, nothing gets cheaper by happening later.
Times are whole ticks of the grid, on the wall clock.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from fieldmodel.checker.assignment import crew_of, qualifications

NEVER = math.inf


def leg(problem, worker, a, b):
    """Minutes and kilometres between two rows of the places on a plane; None without a road."""
    way = problem.travel.profiles[worker.profile] if worker.profile else problem.travel
    pace = 60 / (way.speed_kmh or 60)
    if a == b:
        return 0, 0
    if way.minutes is None and way.km is None:
        km = math.dist(*((problem.places[row].x, problem.places[row].y) for row in (a, b)))
    else:
        km = float(way.minutes[a][b] / pace if way.km is None else way.km[a][b])
    minutes = km * pace if way.minutes is None else float(way.minutes[a][b])
    return (minutes, km) if minutes + km < NEVER else None


def work(worker, job):
    return job.durations.get(worker.id, job.duration * job.difficulty / worker.efficiency)


def holds(worker, loads):
    """Whether the worker has room for all these at once."""

    def by_name(amount):
        return {None: amount} if isinstance(amount, int | float) else amount or {}

    limits = by_name(worker.capacity).items()
    return all(sum(by_name(load).get(name, 0) for load in loads) <= limit + 1e-6 for name, limit in limits)


class Grid:
    """The longest tick on which some cheapest plan lies.

    Once the order of events is chosen, each rule bounds a time or the difference of two, so the corners of
    what is allowed lie on the grid of the data. The one exception is a cap on the sum of n routes whose
    departures all move with the worst lateness or a link, which can meet the cap at an n-th of a tick.
    """

    def __init__(self, problem):
        spans, moments, lengths, parts = list(problem.periods), [0], [], 1
        gaps = [link.gap for link in problem.links if link.gap is not False]
        lengths += itertools.chain(*gaps)
        for job in problem.jobs:
            spans += job.windows
            moments.append(job.due)
            lengths += [job.setup, *job.setups.values(), *(work(worker, job) for worker in problem.workers)]
        for worker in problem.workers:
            spans += [*worker.shifts, *worker.absences, *(rest.window for rest in worker.breaks)]
            moments += [rest.window[0] + rest.duration for rest in worker.breaks]
            lengths += [worker.overtime, worker.max_duration, worker.max_total_duration]
            pairs = itertools.permutations(range(len(problem.places)), 2)
            lengths += [own[0] for pair in pairs if (own := leg(problem, worker, *pair))]
            if worker.max_total_duration is not None and (problem.worst_late_cost_per_hour or gaps):
                parts = math.lcm(parts, *range(1, len(worker.shifts) + 1))
        moments = [minute for minute in itertools.chain(moments, *spans) if minute is not None]
        thousandths = [1000 * minutes for minutes in moments + lengths if minutes]
        if any(abs(value - round(value)) > 1e-4 for value in thousandths):
            raise ValueError("the times of this problem lie on no grid")
        self.tick = (math.gcd(*map(round, thousandths)) or 1000) / 1000 / parts
        self.last_event = self.ticks(max(moments))

    def ticks(self, minutes):
        return NEVER if minutes is None else round(minutes / self.tick)

    def spans(self, intervals):
        return [(self.ticks(start), self.ticks(end)) for start, end in intervals]


class Label(NamedTuple):
    """A route so far. Figures that no rule looks at stay 0."""

    now: int
    spent: float
    worst: int
    km: float
    driven: int
    period: int
    owed: tuple
    """The breaks still to come."""
    stops: tuple


class Option(NamedTuple):
    """Finished routes. `paid` and `worst` are in ticks, and stay 0 if no rule looks at them."""

    cost: float
    paid: int
    worst: int
    routes: tuple


def keep(front, new, figures):
    """Add to a list of which none is as good as another in each of its first few figures."""
    mine = new[:figures]
    if not any(all(map(_at_most, old, mine)) for old in front):
        front[:] = [*(old for old in front if not all(map(_at_most, mine, old))), new]


def _at_most(a, b):
    return a <= b + 1e-9


class Shift:
    def __init__(self, problem, grid, worker, shift):
        self.problem, self.grid, self.worker = problem, grid, worker
        self.hours = grid.tick / 60
        self.periods = grid.spans(problem.periods) or [(0, NEVER)]
        shifts = [*grid.spans(worker.shifts), (NEVER, NEVER)]
        self.begins, self.ends = shifts[shift]
        self.home_by = min(self.ends + grid.ticks(worker.overtime), shifts[shift + 1][0])
        self.absences = []
        for start, end in sorted(grid.spans(worker.absences)):
            if self.absences and start <= self.absences[-1][1]:
                start, other_end = self.absences.pop()
                end = max(end, other_end)
            if start < end:
                self.absences.append((start, end))
        breaks = [(*grid.spans([rest.window])[0], grid.ticks(rest.duration)) for rest in worker.breaks]
        self.breaks = [
            (opens, closes, length)
            for opens, closes, length in breaks
            if not any(start <= opens < end or opens < start < closes for start, end in self.absences)
        ]
        places = list(enumerate(place.id for place in problem.places))
        self.legs = {
            (here, there): (grid.ticks(own[0]), own[1])
            for (a, here), (b, there) in itertools.product(places, repeat=2)
            if (own := leg(problem, worker, a, b))
        }
        self.terms = {
            job.id: (
                grid.ticks(work(worker, job)),
                grid.ticks(job.setups.get(worker.id, job.setup)),
                grid.ticks(job.due),
                grid.spans(job.windows) or [(0, NEVER)],
            )
            for job in problem.jobs
        }

    def departures(self, until):
        for period, (opens, closes) in enumerate(self.periods):
            first, last = max(opens, self.begins), min(closes, self.ends, until)
            if last - first > 5000:
                raise ValueError("the grid of this problem is too fine for brute force")
            for now in range(first, last + 1) if first <= last else ():
                owed = tuple(rest for rest in self.breaks if now < rest[0] + rest[2])
                yield Label(now, 0, 0, 0, 0, period, owed, (("start", None, self.worker.start, now, now),))

    def paid(self, start, end):
        return sum(max(0, min(end, closes) - max(start, opens)) for opens, closes in self.periods)

    def free(self, start, end):
        """The ticks that can be driven between two times of one period."""
        return end - start - sum(max(0, min(end, b) - max(start, a)) for a, b in self.absences)

    def clear_from(self, start, length):
        """The first time from `start` at which a stop of this length meets no absence."""
        for first, last in self.absences:
            if start < last and first < start + length:
                start = last
        return start

    def latest(self, period, owed):
        """The time by which the worker must have ended, slept or begun the next break."""
        return min(self.home_by, self.periods[period][1], owed[0][1] if owed else NEVER)

    def night(self, label, bed):
        if label.period + 1 == len(self.periods):
            return None
        evening, morning = self.periods[label.period][1], self.periods[label.period + 1][0]
        if morning > self.latest(label.period + 1, label.owed):
            return None
        stops = (*label.stops, ("night", None, bed, evening, morning))
        return Label(
            morning, label.spent + self.worker.night_cost, *label[2:5], label.period + 1, label.owed, stops
        )

    def arrivals(self, label, left):
        """Each way to drive `left` ticks, with breaks and nights on the road or after it."""
        now = label.now + left
        for first, last in self.absences if left else ():
            if label.now < last and first < now:
                now += last - max(first, label.now)
        if now <= self.latest(label.period, label.owed) and now < NEVER:
            yield Label(now, *label[1:])
        evening = self.periods[label.period][1]
        if label.owed:
            opens, closes, length = label.owed[0]
            start = self.clear_from(max(label.now, opens), length)
            if start <= closes and start + length <= evening and start < NEVER:
                stops = (*label.stops, ("break", None, None, start, start + length))
                rested = Label(start + length, *label[1:6], label.owed[1:], stops)
                yield from self.arrivals(rested, max(0, left - self.free(label.now, start)))
        if self.problem.overnight == "anywhere" and (slept := self.night(label, None)):
            yield from self.arrivals(slept, max(0, left - self.free(label.now, evening)))

    def drive(self, label, here, there):
        worker = self.worker
        if (here, there) not in self.legs:
            return ()
        ticks, km = self.legs[here, there]
        spent = label.spent + km * worker.cost_per_km + ticks * self.hours * worker.cost_per_driving_hour
        far, driven = label.km, label.driven
        if worker.max_km is not None and (far := far + km) > worker.max_km + 1e-6:
            return ()
        if (
            worker.max_driving is not None
            and (driven := driven + ticks) * self.grid.tick > worker.max_driving + 1e-6
        ):
            return ()
        return self.arrivals(Label(label.now, spent, label.worst, far, driven, *label[5:]), ticks)

    def serve(self, label, job, last_place):
        """The route after the job is done as soon as it can be in this period, or None."""
        length, setup, due, windows = self.terms[job.id]
        length += 0 if last_place == job.place else setup
        start = NEVER
        for opens, closes in windows:
            first = self.clear_from(max(label.now, opens), length)
            if first + (length if job.finish_in_window else 0) <= closes:
                start = min(start, first)
        if start == NEVER or start + length > self.latest(label.period, label.owed):
            return None
        late = max(0, start - due)
        spent = label.spent + late * self.hours * job.late_cost_per_hour
        worst = max(label.worst, late) if self.problem.worst_late_cost_per_hour else 0
        stops = (*label.stops, ("job", job.id, job.place, start, start + length))
        return Label(start + length, spent, worst, *label[3:7], stops)

    def finish(self, front, label, place, price):
        worker, leaves = self.worker, label.stops[0][3]
        paid = self.paid(leaves, label.now)
        if paid <= min(map(self.grid.ticks, (worker.max_duration, worker.max_total_duration))):
            overtime = self.paid(self.ends, label.now) if label.now > self.ends else 0
            wages = (paid * worker.cost_per_hour + overtime * worker.overtime_cost_per_hour) * self.hours
            route = worker.id, (*label.stops, ("end", None, place, label.now, label.now))
            counted = 0 if worker.max_total_duration is None else paid
            keep(front, Option(price + label.spent + wages, counted, label.worst, (route,)), 3)

    def price(self, jobs):
        """What having these jobs on one route costs whatever their order; None if it is not allowed."""
        worker = self.worker
        if not holds(worker, [job.load for job in jobs]) or any(any(qualifications(worker, j)) for j in jobs):
            return None
        if worker.seats is not None and sum(job.seats for job in jobs) + crew_of(jobs) > worker.seats + 1e-6:
            return None
        if worker.max_jobs is not None and len(jobs) > worker.max_jobs:
            return None
        unwanted = [job for job in jobs if job.preferred_workers and worker.id not in job.preferred_workers]
        return (
            worker.fixed_cost
            + worker.cost_per_crew * crew_of(jobs)
            + sum(j.preference_cost for j in unwanted)
        )

    def options(self, jobs, in_order=False):
        """The routes worth keeping for each subset of the jobs (as bits), or beginning of their order."""
        subsets = [2**size - 1 for size in range(len(jobs) + 1)] if in_order else range(2 ** len(jobs))
        prices = {
            done: self.price([job for row, job in enumerate(jobs) if done >> row & 1]) for done in subsets
        }
        prices = {done: price for done, price in prices.items() if price is not None}
        steps = {
            done: [
                (more, job)
                for row, job in enumerate(jobs)
                if (more := done | 1 << row) != done and more in prices
            ]
            for done in prices
        }
        found = defaultdict(list)
        for departure in self.departures(self.grid.last_event):
            fronts = defaultdict(lambda: defaultdict(list))
            fronts[0, departure.period][self.worker.start, self.worker.start, departure.owed].append(
                departure
            )
            for done, period in itertools.product(prices, range(departure.period, len(self.periods))):
                for (here, last_place, _), front in fronts.pop((done, period), {}).items():
                    for label in front:
                        for more, there, last, after in self.extend(
                            label, here, last_place, done, steps[done]
                        ):
                            keep(fronts[more, after.period][there, last, after.owed], after, 5)
                        for over in self.endings(label, here) if done else ():
                            self.finish(found[done], over, self.worker.end or here, prices[done])
        return {done: front for done, front in found.items() if front}

    def extend(self, label, here, last_place, done, steps):
        """Each next job or bed, as the jobs then done, the place, the last job's place and the route."""
        for more, job in steps:
            for arrived in self.drive(label, here, job.place):
                if after := self.serve(arrived, job, last_place):
                    yield more, job.place, job.place, after
        if self.problem.overnight == "places" and label.period + 1 < len(self.periods):
            for bed in self.problem.places:
                for arrived in self.drive(label, here, bed.id):
                    if after := self.night(arrived, bed.id):
                        yield done, bed.id, last_place, after

    def endings(self, label, here):
        if self.worker.end is not None:
            return self.drive(label, here, self.worker.end)
        return [label] if label.stops[-1][0] == "job" else []
