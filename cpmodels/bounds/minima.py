"""The least that each job can take and cost, over all the vehicles that might do it."""

from typing import NamedTuple

import numpy as np

from cpmodels.bounds import coarse
from cpmodels.reach import SLACK, Leg, Reach, job_sizes, reaches, worst_late_cost
from cpmodels.stopping import Deadline
from fieldmodel.arrays import OPEN, Array, Arrays, record

MOST_SETTLED = 5000
"""The limit on places times runs of Dijkstra's method, which keeps them to a few hundredths of a second."""
LEAST = record(
    earliest="f8",
    work="f8",
    own_cost="f8",
    outward_minutes="f8",
    outward_cost="f8",
    homeward_minutes="f8",
    homeward_cost="f8",
    per_km="f8",
    per_drive_minute="f8",
    per_paid_minute="f8",
    slowness="f8",
    late="f8",
)


class Kind(NamedTuple):
    vehicles: int
    opening_cost: float
    """What a route costs over and above staying idle."""
    span: float
    room: Array
    """Its capacity for each column of `Minima.sizes`."""


class Minima:
    def __init__(self, arrays: Arrays, deadline: Deadline) -> None:
        count = len(arrays.jobs)
        self.prices = np.where(arrays.jobs["must"], np.inf, arrays.jobs["price"])
        self._merged = arrays.allowed.size > coarse.MOST_PAIRS
        arrays = coarse.coarsen(arrays) if self._merged else arrays
        self.sizes = job_sizes(arrays)
        self.least = np.full(count, np.inf, LEAST)
        self.latest, self.latest_end = np.full((2, count), -np.inf)
        self.kinds: list[Kind] = []
        self.idle_cost = 0.0
        self._shortest: dict[tuple[int, bool], Leg] = {}
        self._shares = np.tile(self.prices, (self.sizes.shape[1] + 1, 1))
        for reach in reaches(arrays, deadline, from_anywhere=self._merged):
            idle = reach.idle_cost(arrays)
            self.idle_cost += idle * len(reach.vehicles)
            if len(reach.jobs):
                room = reach.rooms(arrays) + SLACK
                opening = reach.standing_costs(arrays).min() - idle
                self.kinds.append(Kind(len(reach.vehicles), opening, reach.span + SLACK, room))
                self._add(arrays, reach, room)
        self.worst_late_cost = worst_late_cost(arrays, self.least["late"])
        """It comes on top of every bound, since none of them counts it."""

    def share_bound(self) -> float:
        """Each job pays for its vehicle and round trip, by the share of room or time that it takes."""
        return float(self._shares.sum(axis=1).max() * (1 - 1e-12))

    def _add(self, arrays: Arrays, reach: Reach, room: Array) -> None:
        jobs, vehicle = reach.jobs, reach.vehicle
        own = reach.own_costs(arrays)
        outward, homeward = reach.outward.cost(vehicle), reach.homeward.cost(vehicle)
        values = {
            "earliest": reach.earliest,
            "work": reach.work,
            "own_cost": own,
            "slowness": vehicle["slowness"] if arrays.firm else 1.0,
            "late": reach.late,
            "outward_minutes": reach.outward.minutes,
            "outward_cost": outward,
            "homeward_minutes": reach.homeward.minutes,
            "homeward_cost": homeward,
        } | {rate: vehicle[rate] for rate in ("per_km", "per_drive_minute", "per_paid_minute")}
        for name, value in values.items():
            self.least[name][jobs] = np.minimum(self.least[name][jobs], value)
        self.latest[jobs] = np.maximum(self.latest[jobs], reach.latest)
        self.latest_end[jobs] = np.maximum(self.latest_end[jobs], reach.latest + reach.work)

        trip, at_work = reach.standing_costs(arrays), np.full(len(jobs), reach.span)
        for leg in self._round_trip(arrays, reach):
            trip = trip + np.nan_to_num(leg.cost(vehicle), posinf=0.0)
            at_work = np.maximum(reach.work, at_work - leg.minutes)
        shares = np.vstack([(self.sizes[jobs] / room).T, reach.work / (at_work + 2 * SLACK)])
        self._shares[:, jobs] = np.minimum(self._shares[:, jobs], own + shares * trip)

    def _round_trip(self, arrays: Arrays, reach: Reach) -> list[Leg]:
        """The least ways out to each job and home from it, by any other places; those that are known."""
        if arrays.metric or self._merged:
            return [reach.outward, reach.homeward]
        legs, places = [], arrays.jobs["place"][reach.jobs]
        for key in ((int(reach.vehicle["start"]), False), (int(reach.vehicle["end"]), True)):
            affordable = (len(self._shortest) + 1) * len(arrays.points) <= MOST_SETTLED
            if key not in self._shortest and key[0] != OPEN and affordable and arrays.legs.size:
                self._shortest[key] = _shortest_ways(arrays, *key)
            if key in self._shortest:
                legs.append(self._shortest[key].pick(places))
        return legs


def _shortest_ways(arrays: Arrays, place: int, inward: bool) -> Leg:
    """Dijkstra's method on a full matrix."""
    layers = []
    for matrix in arrays.legs[: arrays.km_layer + 1]:
        legs = matrix.T if inward else matrix
        shortest, settled = legs[place].copy(), np.zeros(len(legs))
        for _ in legs:
            nearest = (shortest + settled).argmin()
            settled[nearest] = np.inf
            np.minimum(shortest, shortest[nearest] + legs[nearest], out=shortest)
        layers.append(shortest)
    return Leg(layers[0], layers[1] if arrays.km_layer else layers[0] * arrays.km_per_minute)
