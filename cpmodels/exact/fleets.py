"""The graph that each vehicle may drive, with what cannot be driven pruned away.

A node is a job's row, `DEPOT` (the start as a tail, the end as a head), or a night spent at some place.
"""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cpmodels.exact.shipments import possible_legs
from cpmodels.reach import SLACK, Reach, job_sizes, least_by_any_way, reaches
from cpmodels.stopping import Deadline
from fieldmodel.arrays import NO_ROAD, OPEN, Array, Arrays, Record, own_travel
from fieldmodel.arrays.clock import NEVER
from fieldmodel.errors import RefusedError

DEPOT = -1
MOST_JOBS = 1500
MOST_LEGS = 400_000
"""With more legs than this over all vehicles, CP-SAT needs gigabytes and gets nowhere."""

Intervals = list[tuple[float, float, int]]
"""From when to when something can start, and in which period."""


def night_node(night: int) -> int:
    """The node of the night after this period."""
    return -2 - night


class Legs(NamedTuple):
    """The direct drives."""

    tails: Array
    heads: Array
    minutes: Array
    km: Array


class Setup(NamedTuple):
    """One that may be waived."""

    minutes: float
    intervals: Intervals
    """For the job's start if it is not."""


@dataclass
class Fleet:
    """Interchangeable vehicles that share one graph. Several do only if no rule needs to tell them apart."""

    vehicles: list[int]
    alike: list[int]
    """Its own vehicles, and those of other fleets that they are interchangeable with."""
    vehicle: Record
    work: dict[int, float]
    """By job, like the next three. It includes a set-up that cannot be waived."""
    setups: dict[int, Setup]
    intervals: dict[int, Intervals]
    late: dict[int, float]
    """The least minutes of lateness."""
    sizes: list[tuple[Array, float]]
    """For each load that could exceed its capacity: all jobs' sizes, and the capacity. See `job_sizes`."""
    nights: list[int]
    legs: Legs

    @property
    def follows(self) -> bool:
        """Whether it is interchangeable with the fleet before it."""
        return self.vehicles[0] != self.alike[0]


def build_fleets(arrays: Arrays, by_worker: bool, deadline: Deadline) -> list[Fleet]:
    """With `by_worker`, vehicles of different workers are never taken to be interchangeable."""
    if len(arrays.jobs) > MOST_JOBS:
        raise _too_large(f"{len(arrays.jobs):,} jobs, and it takes {MOST_JOBS:,}")
    fleets: list[Fleet] = []
    size = 0
    for reach in reaches(arrays, deadline):
        intervals = _start_intervals(arrays, reach, reach.work)
        if not intervals and not reach.vehicle["underway"]:
            continue
        work, late = (_by_job(reach, values, intervals) for values in (reach.work, reach.late))
        setups, sizes = _setups(arrays, reach, intervals), _sizes(arrays, reach)
        nights = nights_within(arrays, reach.vehicle) if arrays.nights_at_places else []
        legs = _legs(arrays, reach.vehicle, work, intervals, sizes)
        workers = arrays.vehicles["worker"][reach.vehicles] * by_worker
        for worker in np.unique(workers):
            alike = reach.vehicles[workers == worker].tolist()
            teams = [alike] if _can_share(arrays, reach, nights) else [[vehicle] for vehicle in alike]
            for team in teams if reach.vehicle["underway"] else teams[: len(work)]:
                fleets.append(
                    Fleet(team, alike, reach.vehicle, work, setups, intervals, late, sizes, nights, legs)
                )
                places = len(arrays.points)
                size += len(legs.tails) + len(nights) * (len(work) + places) * places // 10
                if size > MOST_LEGS:
                    raise _too_large(f"more than {MOST_LEGS:,} possible legs over all its vehicles")
    return fleets


def narrowed(fleets: list[Fleet], usable: Array) -> list[Fleet]:
    """With only the usable legs: [kind, tail, head], where the last two jobs are the start and the end."""
    kept = []
    for fleet in fleets:
        tails, heads = fleet.legs.tails, fleet.legs.heads
        own = usable[fleet.vehicle["kind"], np.where(tails == DEPOT, -2, tails), heads] | (tails == heads)
        kept.append(replace(fleet, legs=Legs(*(part[own] for part in fleet.legs))))
    return kept


class TooLargeError(RefusedError):
    """The problem is beyond one model."""


def _too_large(size: str) -> TooLargeError:
    return TooLargeError(
        f"cpsat cannot build one model of this size, as `customize` and `parts=false` need: the problem has "
        f"{size}. Leave those out, or use the routing engine."
    )


def _can_share(arrays: Arrays, reach: Reach, nights: list[int]) -> bool:
    vehicle, jobs = reach.vehicle, arrays.jobs[reach.jobs]
    crew = jobs["crew"].max(initial=0)
    crewed = crew > 0 and (vehicle["per_crew"] > 0 or crew + jobs["seats"].sum() > vehicle["seats"])
    rests = vehicle["end_break"] > vehicle["first_break"]
    if arrays.firm:
        capped = min(vehicle["max_km"], vehicle["max_driving"]) < NEVER
        if capped or vehicle["per_night"] or vehicle["account"] >= 0 or arrays.firm.per_excess:
            return False
    return not (crewed or rests or nights or vehicle["timed"] or vehicle["underway"])


def _by_job(reach: Reach, values: Array, jobs: Container[int]) -> dict[int, float]:
    pairs = zip(reach.jobs.tolist(), values.tolist(), strict=True)
    return {job: value for job, value in pairs if job in jobs}


def _setups(arrays: Arrays, reach: Reach, jobs: Container[int]) -> dict[int, Setup]:
    if not reach.waivable.any():
        return {}
    intervals = _start_intervals(arrays, reach, reach.work + reach.waivable)
    waivable = _by_job(reach, reach.waivable, jobs)
    return {job: Setup(minutes, intervals.get(job, [])) for job, minutes in waivable.items() if minutes}


def _start_intervals(arrays: Arrays, reach: Reach, minutes: Array) -> dict[int, Intervals]:
    intervals = {}
    for job, work, earliest, latest in zip(
        reach.jobs.tolist(), minutes, reach.earliest, reach.latest, strict=True
    ):
        windows = arrays.windows[arrays.jobs["first_window"][job] : arrays.jobs["end_window"][job]]
        closes = windows["close"].clip(max=latest)
        if arrays.firm:
            closes = np.minimum(closes, windows["finish_by"] - work)
        if own := within_periods(arrays, windows["open"].clip(min=earliest), closes, work):
            intervals[job] = own
    return intervals


def within_periods(arrays: Arrays, opens: Array, closes: Array, minutes: float) -> Intervals:
    """The parts of these windows in which something so long can start, and end in the same period."""
    first = np.maximum(opens[:, None], arrays.periods["open"])
    last = np.minimum(closes[:, None], arrays.periods["close"] - minutes)
    fits = first <= last + SLACK
    periods = np.nonzero(fits)[1]
    return list(
        zip(first[fits].tolist(), np.maximum(first, last)[fits].tolist(), periods.tolist(), strict=True)
    )


def _sizes(arrays: Arrays, reach: Reach) -> list[tuple[Array, float]]:
    pairs = zip(job_sizes(arrays).T, reach.rooms(arrays), strict=True)
    return [(sizes, room) for sizes, room in pairs if sizes[reach.jobs].sum() > room]


def nights_within(arrays: Arrays, vehicle: Record) -> list[int]:
    """The periods after which the vehicle could be out for the night."""
    out = (vehicle["earliest"] <= arrays.periods["close"][:-1]) & (
        arrays.periods["open"][1:] <= vehicle["latest"]
    )
    return np.flatnonzero(out).tolist()


def _legs(
    arrays: Arrays,
    vehicle: Record,
    work: dict[int, float],
    intervals: dict[int, Intervals],
    sizes: list[tuple[Array, float]],
) -> Legs:
    jobs = np.array(list(work), int)
    places = arrays.jobs["place"][jobs].astype(int)
    origins = np.append(places, vehicle["start"])[:, None]
    destinations = np.append(places, max(0, vehicle["end"]))
    minutes, km = (part.copy() for part in own_travel(arrays, vehicle, origins, destinations))
    if vehicle["end"] == OPEN:
        minutes[:, -1] = km[:, -1] = 0.0
    busy = np.array([*work.values(), 0.0])

    # Where a drive may pause for the night, all periods count as one.
    days = len(arrays.periods) if arrays.nights_at_places else 1
    first, last = np.full((days, len(busy)), np.inf), np.full((days, len(busy)), -np.inf)
    for column, job in enumerate(work):
        for opens, closes, period in intervals[job]:
            at = period % days, column
            first[at], last[at] = min(first[at], opens), max(last[at], closes)
    first[:, -1], last[:, -1] = vehicle["earliest"], vehicle["latest"]
    possible = np.zeros(minutes.shape, bool)
    for day in range(days):
        possible |= (first[day] + busy)[:, None] + minutes <= last[day] + SLACK
    possible &= (minutes < NO_ROAD) & (busy[:, None] + minutes + busy <= vehicle["max_paid"] + SLACK)
    for size, room in sizes:
        possible[:-1, :-1] &= size[jobs, None] + size[jobs] <= room + SLACK
    if arrays.links and arrays.links.rows["carries"].any():
        apart = busy[:-1, None] + least_by_any_way(arrays, vehicle, places)
        possible &= possible_legs(arrays.links, jobs, first.min(axis=0)[:-1], last.max(axis=0)[:-1], apart)
    idles = possible[-1, -1] and vehicle["underway"]
    np.fill_diagonal(possible, False)
    possible[-1, -1] = idles
    nodes = np.append(jobs, DEPOT)
    tails, heads = np.nonzero(possible)
    return Legs(nodes[tails], nodes[heads], minutes[possible], km[possible])
