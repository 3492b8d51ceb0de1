"""What the adapters share: laying a problem out as nodes in integers."""

from typing import Any, NamedTuple

import numpy as np

from fieldmodel.arrays import LINK, NO_ROAD, OPEN, Array, Arrays, own_travel
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Task
from fieldmodel.errors import RefusedError
from instances.vroom.shipments import unshippable
from routing.model.network import possible
from routing.model.units import down, up

SCALE = 1000
"""Units per minute and per unit of load, as in the peers' own benchmarks."""


class Legs(NamedTuple):
    """Between the nodes, by one profile."""

    minutes: Array
    km: Array
    no_road: Array


class Shipment(NamedTuple):
    pickup: int
    """A row of `Layout.jobs`, as is the delivery."""
    delivery: int
    amount: list[int]


def require_shipments(engine: str, task: Task) -> None:
    """The peers take no other links than those that a VROOM request can hold."""
    if faults := [
        mistake.message.removeprefix("VROOM cannot express ") for mistake in unshippable(task.problem)
    ]:
        raise RefusedError(f"engine '{engine}' cannot express: {'; '.join(faults)}")


class Layout:
    """Depots, then the jobs that someone can do. Durations and loads round up, and limits inward."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.fleet = arrays, arrays.vehicles
        fleet = arrays.vehicles
        allowed = possible(arrays, np.arange(len(fleet)))
        links = arrays.links.rows if arrays.links else np.zeros(0, LINK)
        for first, second in links[links["needs_second"]][["first", "second"]].tolist():
            allowed[first] = allowed[second] = allowed[first] & allowed[second]
        self.rows = np.flatnonzero(allowed.any(axis=1))
        self.jobs, self.allowed = arrays.jobs[self.rows], allowed[self.rows]
        depots, depot_of = np.unique(np.concatenate([fleet["start"], fleet["end"]]), return_inverse=True)
        self.depots = len(depots)
        self.starts, self.ends = depot_of.reshape(2, -1).tolist()
        self.places = np.concatenate([depots, self.jobs["place"]])
        ways = [self.firm_column(name, 0) for name in ("layer", "slowness", "km_per_minute")]
        _, first, profile_of = np.unique(
            np.column_stack(ways), axis=0, return_index=True, return_inverse=True
        )
        self.legs = [self._legs(fleet[row]) for row in first]
        self.profile_of: list[int] = profile_of.tolist()
        """For each vehicle, its row of `legs`."""
        self.minutes, self.km, self.no_road = (
            np.max(layers, axis=0) for layers in zip(*self.legs, strict=True)
        )
        """The worst of all profiles."""
        self.setups = self.jobs["setup"] if arrays.firm else np.zeros(len(self.jobs))
        self.max_km, self.max_driving, self.max_jobs = (
            self.firm_column(name, NEVER) for name in ("max_km", "max_driving", "max_jobs")
        )

        self.origin = float(fleet["earliest"].min())
        opened = max(
            arrays.windows["open"].max(initial=0),
            arrays.breaks["open"].max(initial=0),
            fleet["earliest"].max(),
        )
        busy = (
            self.jobs["work"].sum() * fleet["pace"].max()
            + self.setups.sum()
            + arrays.breaks["duration"].sum()
        )
        self.end = float(opened + 2 * busy + self.minutes.max(axis=0).sum() + self.minutes.max() + 1)
        limit = min(self.jobs["latest"].min(initial=np.inf), fleet["latest"].min(), fleet["max_paid"].min())
        self.timed = bool(limit < self.end or fleet["per_paid_minute"].any() or arrays.calendar)
        self.end = min(self.end, float(fleet["latest"].max()))
        self.ticks = min(SCALE, 2**30 / max(1.0, self.end - self.origin))
        self.horizon = int(self.until(self.end))

        self._lay_out_loads(links)

    def _lay_out_loads(self, links: Array) -> None:
        """Seats are one more dimension, and those that cannot fill a vehicle are left out."""
        arrays, index = self.arrays, {row: at for at, row in enumerate(self.rows.tolist())}
        out = np.column_stack([arrays.loads[self.rows], self.jobs["seats"]])
        back, between = np.zeros_like(out), np.zeros((len(links), out.shape[1]))
        if arrays.links:
            back[:, :-1], between[:, :-1] = arrays.links.pickups[self.rows], arrays.links.loads
        totals = out.sum(axis=0) + back.sum(axis=0) + between.sum(axis=0)
        limits = np.column_stack([arrays.capacities, self.fleet["seats"]])
        binding = totals > limits.min(axis=0)
        self.loads, self.pickups, carried = (up(SCALE * own[:, binding]) for own in (out, back, between))
        self.capacities = down(SCALE * np.minimum(limits, totals + len(out))[:, binding])
        self.shipments = [
            Shipment(index[link["first"]], index[link["second"]], amount.tolist())
            for link, amount in zip(links, carried, strict=True)
            if link["needs_second"] and link["first"] in index
        ]
        halves = {half for one in self.shipments for half in (one.pickup, one.delivery)}
        self.singles = [at for at in range(len(self.rows)) if at not in halves]

    def firm_column(self, name: str, otherwise: float) -> Array:
        """One that the vehicles have only in a problem with the firms' rules."""
        return self.fleet[name] if self.arrays.firm else np.full(len(self.fleet), otherwise)

    def _legs(self, vehicle: Any) -> Legs:
        minutes, km = own_travel(self.arrays, vehicle, self.places[:, None], self.places)
        free = (self.places[:, None] == OPEN) | (self.places == OPEN)
        no_road = (minutes >= NO_ROAD) & ~free
        return Legs(np.where(free | no_road, 0.0, minutes), np.where(free | no_road, 0.0, km), no_road)

    def lasting(self, minutes: Any) -> Any:
        return up(np.minimum(minutes, self.end - self.origin + 1) * self.ticks)

    def since(self, instant: Any) -> Any:
        return up((np.clip(instant, self.origin, self.end) - self.origin) * self.ticks)

    def until(self, instant: Any) -> Any:
        return down((np.clip(instant, self.origin, self.end) - self.origin) * self.ticks)

    def span(self, opens: float, closes: float) -> tuple[int, int]:
        last = int(self.until(closes))
        return min(last, int(self.since(opens))), last

    def windows(self, job: Any) -> list[tuple[int, int]]:
        """When the job may start. With periods, these leave it time to finish before the night."""
        own, periods = self.arrays.windows[job["first_window"] : job["end_window"]], self.arrays.periods
        work = job["work"] * self.fleet["pace"].min()
        opens = np.maximum(own["open"][:, None], periods["open"]).ravel()
        closes = np.minimum(own["close"][:, None], periods["close"] - work).ravel()
        real = (opens <= closes) & (opens <= self.end) & (closes >= self.origin)
        return sorted(self.span(*window) for window in zip(opens[real], closes[real], strict=True))

    def travel_cost(self, number: int) -> Array:
        """For the vehicle in this row."""
        vehicle, legs = self.fleet[number], self.legs[self.profile_of[number]]
        return vehicle["per_km"] * legs.km + vehicle["per_drive_minute"] * legs.minutes

    def work(self, pace: float) -> Array:
        """Minutes at each node."""
        return np.concatenate([np.zeros(self.depots), pace * self.jobs["work"]])
