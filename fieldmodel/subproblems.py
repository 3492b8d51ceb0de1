"""Parts of a plan that can be solved alone: a few neighbouring routes, and jobs left out near them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import OPEN, Array, Arrays, one_of_each_kind, travel
from fieldmodel.arrays.links import with_links
from fieldmodel.engine import Sequences

WAIT_WEIGHT = 0.1
"""A minute between two jobs' windows puts them as far apart as this many minutes of driving."""
UNABLE_FACTOR = 2.0
"""A route that may not take the central job counts as this many times further away."""
MOST_PARTNERS = 7
"""Of the jobs that one job is linked to, however indirectly, so many come along with it."""


class PartSize(NamedTuple):
    jobs: int
    routes: int
    """Routes are added until there are at least this many, with at least `jobs` on them."""
    left_out: int
    idle: int
    """The most jobs that are left out, and the most vehicles without jobs."""


@dataclass
class Part:
    """Some rows of the whole problem's jobs and vehicles."""

    jobs: list[int]
    vehicles: list[int]

    def arrays(self, whole: Arrays) -> Arrays:
        """Links out of the part are dropped. `borders.bordered` makes up for them."""
        own = whole._replace(
            jobs=whole.jobs[self.jobs],
            allowed=whole.allowed[self.jobs],
            loads=whole.loads[self.jobs],
            vehicles=whole.vehicles[self.vehicles],
            capacities=whole.capacities[self.vehicles],
        )
        if not whole.links:
            return own
        numbers, rows = np.full(len(whole.jobs), -1), whole.links.rows.copy()
        numbers[self.jobs] = np.arange(len(self.jobs))
        rows["first"], rows["second"] = numbers[rows["first"]], numbers[rows["second"]]
        inside = (rows["first"] >= 0) & (rows["second"] >= 0)
        return with_links(own, rows[inside], whole.links.loads[inside], whole.links.pickups[self.jobs])

    def cut(self, whole: Sequences) -> Sequences:
        row = {job: number for number, job in enumerate(self.jobs)}
        return {n: [row[job] for job in whole[own]] for n, own in enumerate(self.vehicles) if own in whole}

    def paste(self, routes: Sequences, whole: Sequences) -> Sequences:
        rest = {vehicle: jobs for vehicle, jobs in whole.items() if vehicle not in self.vehicles}
        own = {
            vehicle: self.whole_route(row, routes.get(row, ())) for row, vehicle in enumerate(self.vehicles)
        }
        return rest | {vehicle: jobs for vehicle, jobs in own.items() if jobs}

    def whole_route(self, vehicle: int, jobs: Sequence[int]) -> list[int]:
        """One of the part's routes in the rows of the whole problem."""
        return [self.jobs[job] for job in jobs]


def joined(parts: Collection[Part]) -> Part:
    return Part([job for own in parts for job in own.jobs], [each for own in parts for each in own.vehicles])


def with_prices(arrays: Arrays, prices: Array) -> Arrays:
    """The arrays with every job free to be left out, at these prices."""
    jobs = arrays.jobs.copy()
    jobs["price"], jobs["must"] = prices, False
    return arrays._replace(jobs=jobs)


def with_own_places(arrays: Arrays) -> Arrays:
    """The arrays with only the places of their jobs and vehicles."""
    jobs, fleet = arrays.jobs.copy(), arrays.vehicles.copy()
    ends = fleet["end"] != OPEN
    places = np.unique(np.concatenate([jobs["place"], fleet["start"], fleet["end"][ends]]))
    jobs["place"], fleet["start"] = (np.searchsorted(places, old) for old in (jobs["place"], fleet["start"]))
    fleet["end"][ends] = np.searchsorted(places, fleet["end"][ends])
    if arrays.firm:
        last = fleet["last_place"]
        fleet["last_place"] = np.where(np.isin(last, places), np.searchsorted(places, last), -1)
    legs = np.ascontiguousarray(arrays.legs[:, places[:, None], places]) if arrays.legs.size else arrays.legs
    return arrays._replace(jobs=jobs, vehicles=fleet, points=arrays.points[places], legs=legs)


def vehicle_of(arrays: Arrays, routes: Sequences) -> Array:
    """Each job's vehicle, or -1."""
    vehicles = np.full(len(arrays.jobs), -1)
    for vehicle, jobs in routes.items():
        vehicles[jobs] = vehicle
    return vehicles


def linked_to(arrays: Arrays, jobs: Sequence[int]) -> list[int]:
    """These jobs, and then those that links lead to from them: the nearest, and only a few for each."""
    found = dict.fromkeys(jobs)
    for start in jobs if arrays.links else ():
        assert arrays.links
        group = [start]
        for job in group:
            ties = arrays.links.ties[arrays.jobs["first_tie"][job] : arrays.jobs["end_tie"][job]]
            new = [other for other in dict.fromkeys(ties["other"].tolist()) if other not in found]
            group += new[: MOST_PARTNERS + 1 - len(group)]
            found |= dict.fromkeys(group)
    return list(found)


def minutes_apart(arrays: Arrays, centre: int) -> Array:
    """How far each job is from this one, on the road and by the clock."""
    jobs = arrays.jobs
    wait = np.maximum(jobs["earliest"][centre] - jobs["latest"], jobs["earliest"] - jobs["latest"][centre])
    return travel(arrays, jobs["place"][centre], jobs["place"], quick=True)[0] + WAIT_WEIGHT * wait.clip(
        min=0
    )


def part_around(
    arrays: Arrays,
    routes: Sequences,
    centre: int,
    size: PartSize,
    draw: np.random.Generator,
    taken: Part | None = None,
) -> Part:
    """The routes nearest to a job, with some chance in the choice. Nothing of `taken` is in it."""
    places, owners = arrays.jobs["place"], vehicle_of(arrays, routes)
    minutes = travel(arrays, places[centre], places, quick=True)[0] * (1 + draw.random(len(places)))
    able = arrays.allowed[centre, arrays.vehicles["kind"][owners]] | (owners < 0)
    minutes = np.where(able, minutes, UNABLE_FACTOR * minutes)
    minutes[linked_to(arrays, [centre])] = -0.5
    minutes[centre] = -1
    nearest = np.lexsort((draw.random(len(places)), minutes))
    taken = taken or Part([], [])
    nearest = nearest[~np.isin(nearest, taken.jobs) & ~np.isin(owners[nearest], taken.vehicles)]
    part, left_out = Part([], []), list[int]()
    for job, vehicle in zip(nearest.tolist(), owners[nearest].tolist(), strict=True):
        if vehicle < 0:
            if len(left_out) < size.left_out and arrays.allowed[job].any():
                left_out.append(job)
        elif vehicle not in part.vehicles:
            part.vehicles.append(vehicle)
            part.jobs += routes[vehicle]
        if len(part.jobs) >= size.jobs and len(part.vehicles) >= size.routes:
            break
    part.jobs += left_out
    partners = linked_to(arrays, left_out)[len(left_out) :]
    part.jobs += [job for job in partners if owners[job] < 0 and job not in taken.jobs]
    part.vehicles += _idle(arrays, [*routes, *taken.vehicles], centre, draw)[: size.idle].tolist()
    return part


def _idle(arrays: Arrays, busy: Collection[int], centre: int, draw: np.random.Generator) -> Array:
    """The vehicles without jobs that could do the centre's, the nearest first and no two of a kind."""
    fleet = arrays.vehicles
    idle = np.setdiff1d(np.flatnonzero(arrays.allowed[centre, fleet["kind"]]), list(busy))
    idle = idle[one_of_each_kind(fleet[idle])]
    minutes = travel(arrays, fleet["start"][idle], arrays.jobs["place"][centre], quick=True)[0]
    job = arrays.jobs[centre]
    off_duty = (fleet["latest"][idle] < job["earliest"]) | (fleet["earliest"][idle] > job["latest"])
    return idle[np.lexsort(((1 + minutes) * (1 + draw.random(len(idle))), off_duty))]
