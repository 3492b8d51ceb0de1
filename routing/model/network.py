"""The nodes, vehicles and legs that the routing model is built on."""

import functools
import math
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import LINK, NO_ROAD, OPEN, Array, Arrays, Record, own_travel
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.arrays.terms import by_account, setup_minutes, work_minutes
from fieldmodel.engine import Sequences
from fieldmodel.errors import RefusedError
from routing.model.needs import needed_jobs, pairs_among, possible_together

MOST_NODES = 4000
"""OR-Tools takes whole matrices as Python lists, and at this size one of them fills 0.6 GB."""
MOST_LEGS = 4 * MOST_NODES**2
"""Pairs of nodes, counted once for each travel profile."""


class Legs(NamedTuple):
    """[from node, to node], by one travel profile. A leg that is never driven takes nothing."""

    minutes: Array
    km: Array
    no_road: Array


def profiles_of(arrays: Arrays, fleet: Array) -> tuple[Array, Array]:
    """The first of these vehicles with each travel profile, and the number of each one's profile."""
    if not arrays.firm:
        return np.zeros(1, int), np.zeros(len(fleet), int)
    ways = np.column_stack([fleet[name] for name in ("layer", "km_layer", "slowness", "km_per_minute")])
    return np.unique(ways, axis=0, return_index=True, return_inverse=True)[1:]


def usable_vehicles(arrays: Arrays, start: Sequences) -> Array:
    """The vehicles worth modelling. Idle ones slow the search, so a kind with copies to spare keeps some."""
    kinds = arrays.vehicles["kind"]
    quota = max(10, 2 * len(arrays.jobs) // max(1, arrays.allowed.shape[1]))
    keep = arrays.vehicles["underway"].copy()
    keep[list(start)] = True
    for kind in np.flatnonzero(arrays.allowed.any(axis=0)):
        keep[np.flatnonzero(kinds == kind)[:quota]] = True
    return np.flatnonzero(keep)


def count_types(arrays: Arrays, *fields: str) -> int:
    """The number of vehicles that differ in these fields, in their profile or in their terms for jobs."""
    return len(
        np.unique(arrays.vehicles[[*fields, *(("group", "layer", "slowness") if arrays.firm else ())]])
    )


def _work(arrays: Arrays, fleet: Array) -> Array:
    """[job, vehicle]: minutes, without set-up."""
    if not (arrays.firm and len(fleet)):
        return arrays.jobs["work"][:, None] * fleet["pace"]
    return np.column_stack([work_minutes(arrays, vehicle, arrays.jobs) for vehicle in fleet])


def possible(arrays: Arrays, vehicles: Array) -> Array:
    """[job, vehicle]: the vehicle may do the job, and its shift leaves room for that."""
    jobs, fleet = arrays.jobs[:, None], arrays.vehicles[vehicles]
    work = _work(arrays, fleet)
    first = np.maximum(jobs["earliest"], fleet["earliest"])
    last = np.minimum(jobs["latest"], fleet["latest"] - work)
    if arrays.firm:
        last = np.minimum(last, jobs["finish_by"] - work)
    in_time = (first <= last + TOLERANCE) & (work <= fleet["max_paid"] + TOLERANCE)
    return arrays.allowed[:, fleet["kind"]] & in_time


def timing_can_fail(arrays: Arrays) -> bool:
    """Whether some rule may spoil the times of routes that the search's filters let through."""
    if not (arrays.firm and arrays.links):
        return bool(arrays.firm)
    jobs, fleet = arrays.jobs, arrays.vehicles
    priced = arrays.firm.has_lateness or fleet["per_overtime_minute"].any() or fleet["per_night"].any()
    limited = min(fleet["max_total"].min(initial=NEVER), jobs["finish_by"].min(initial=NEVER)) < NEVER
    setups = jobs["setup"].any() or (arrays.firm.terms["setup"] > 0).any()
    return bool(arrays.links.has_gaps or len(arrays.breaks) or priced or limited or setups)


def refuse_size(arrays: Arrays) -> None:
    """Raise RefusedError where the matrices would be too large."""
    fleet = arrays.vehicles
    nodes = len(arrays.jobs) + len(np.unique(fleet["start"])) + len(np.unique(fleet["end"]))
    if nodes > MOST_NODES:
        raise RefusedError(
            f"the problem's size is beyond the routing engine: it holds {MOST_NODES:,} jobs, start places "
            f"and end places together, and this problem has {nodes:,}. Use the search or auto engine"
        )
    if (profiles := len(profiles_of(arrays, fleet)[0])) * nodes**2 > MOST_LEGS:
        raise RefusedError(
            f"the problem's size is beyond the routing engine: with {profiles} values of `profile` it holds "
            f"{math.isqrt(MOST_LEGS // profiles):,} jobs, start places and end places together, and this "
            f"problem has {nodes:,}. Use the search or auto engine"
        )


def _links_among(arrays: Arrays, job_rows: Array) -> tuple[Array, Array]:
    links = arrays.links.rows.copy() if arrays.links else np.zeros(0, LINK)
    nodes = np.full(len(arrays.jobs), -1)
    nodes[job_rows] = np.arange(len(job_rows))
    links["first"], links["second"] = nodes[links["first"]], nodes[links["second"]]
    rows = np.flatnonzero((links["first"] >= 0) & (links["second"] >= 0))
    return rows, links[rows]


class Network:
    """Nodes are the jobs that some vehicle can do, then the vehicles' starts, then their ends."""

    def __init__(self, arrays: Arrays, start: Sequences, seed: int) -> None:
        self.arrays = arrays
        self.vehicle_rows = usable_vehicles(arrays, start)
        self.vehicles = fleet = arrays.vehicles[self.vehicle_rows]
        allowed = possible(arrays, self.vehicle_rows)
        if arrays.links:
            allowed = possible_together(arrays.links.rows, fleet, allowed)
        self.job_rows = np.flatnonzero(allowed.any(axis=1))
        if seed:
            # OR-Tools fixes most of its own seeds, so the order of the nodes is what varies a run.
            np.random.default_rng(abs(seed)).shuffle(self.job_rows)
        self.jobs = arrays.jobs[self.job_rows]
        self.allowed = allowed[self.job_rows]
        self.work = _work(arrays, fleet)[self.job_rows]
        """[job, vehicle]: minutes, with the set-up unless that may be waived."""
        self.link_rows, self.links = _links_among(arrays, self.job_rows)
        """The links whose jobs are both nodes: their rows, and their records in terms of the nodes."""
        self.needed = needed_jobs(self.links)
        self.paired = pairs_among(self.links, fleet, self.allowed) if arrays.links else np.zeros(0, bool)

        last_places = fleet["last_place"] if arrays.firm else fleet["start"]
        origins = np.column_stack([fleet["start"], fleet["underway"], last_places])
        _, firsts, start_of = np.unique(origins, axis=0, return_index=True, return_inverse=True)
        starts = fleet[firsts]
        ends, end_of = np.unique(fleet["end"], return_inverse=True)
        first_start, first_end = len(self.jobs), len(self.jobs) + len(starts)
        self.starts, self.ends = first_start + start_of, first_end + end_of
        places = np.concatenate([self.jobs["place"], starts["start"], ends]).astype(int)
        self.size = len(places)

        free = np.zeros((self.size, self.size), bool)
        free[:, places == OPEN] = True
        free[:, first_start:first_end] = free[first_end:] = True  # never driven
        free[first_start + np.flatnonzero(~starts["underway"]), first_end:] = True  # idle, so at home
        drivers, self.profile_of = profiles_of(arrays, fleet)
        self.profiles = [self._legs(driver, places, free) for driver in fleet[drivers[: len(fleet)]]]

        self.last_places = np.concatenate([self.jobs["place"], last_places[firsts]])
        """For each job and start, the place at which the next job needs no set-up."""
        self.waivable = np.zeros(len(self.jobs))
        """The minutes of each set-up that depends on the stop before. They count with the leg to the job."""
        if arrays.firm and len(self.jobs):
            shared = np.bincount(self.last_places + 1)[self.jobs["place"] + 1] > 1
            setups = np.column_stack([setup_minutes(arrays, vehicle, self.jobs) for vehicle in fleet])
            # A node has one waivable set-up, the shortest. The rest of a longer one always takes its time.
            self.waivable = np.where(self.allowed, setups, np.inf).min(axis=1) * shared
            self.work = self.work + np.maximum(0, setups - self.waivable[:, None])
        self.surcharges: Array | None = None
        """Minutes of driving that each leg is charged beyond its own, to steer a first solution."""

    @functools.cached_property
    def minutes(self) -> Array:
        """[from node, to node]: the most that any profile takes, as is `km`."""
        return functools.reduce(np.maximum, (legs.minutes for legs in self.profiles))

    @functools.cached_property
    def km(self) -> Array:
        return functools.reduce(np.maximum, (legs.km for legs in self.profiles))

    def _legs(self, vehicle: Record, places: Array, free: Array) -> Legs:
        minutes, km = own_travel(self.arrays, vehicle, places[:, None], places, quick=True)
        no_road = (minutes >= NO_ROAD) & ~free
        return Legs(np.where(free | no_road, 0.0, minutes), np.where(free | no_road, 0.0, km), no_road)

    def setups(self) -> Array:
        """[from node, to node]: the minutes of the set-ups that count with the legs."""
        setups = self.waivable * (self.last_places[:, None] != self.jobs["place"])
        return np.pad(setups, [(0, self.size - length) for length in setups.shape])

    def accounts(self) -> list[list[int]]:
        """The vehicles that have one fair share and one cap on their hours. Only with the firms' rules."""
        return by_account(self.vehicles["account"].tolist())

    def per_node(self, per_job: Array) -> Array:
        """The jobs' values, then zeros for the starts and ends."""
        return np.pad(per_job, (0, self.size - len(per_job)))
