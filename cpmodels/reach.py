"""What each kind of vehicle could do at best. Nothing here rules out a feasible route."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpmodels.stopping import Deadline
from fieldmodel.arrays import NO_ROAD, OPEN, Array, Arrays, Record, own_travel, travel
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.arrays.terms import preference_costs, setup_minutes, work_minutes

SLACK = 4 * TOLERANCE
"""Minutes of grace in a test that rules something out."""


class Leg(NamedTuple):
    minutes: Array
    km: Array

    def pick(self, rows: Array) -> "Leg":
        return Leg(self.minutes[rows], self.km[rows])

    def cost(self, vehicle: Record) -> Array:
        """With the wages for the drive; infinite where there is no road."""
        per_minute = vehicle["per_drive_minute"] + vehicle["per_paid_minute"]
        return np.where(
            self.minutes < NO_ROAD, per_minute * self.minutes + vehicle["per_km"] * self.km, np.inf
        )


def least_leg(arrays: Arrays, origins: Array, destinations: Array, vehicle: Record | None = None) -> Leg:
    """The least that a leg can take, by way of any waypoints, for this vehicle or else for any."""
    if vehicle is None:
        minutes, km = travel(arrays, origins, destinations, quick=True)
    else:
        minutes, km = own_travel(arrays, vehicle, origins, destinations, quick=True)
    if arrays.nights_at_places and not (arrays.metric or arrays.quick_layer):
        return Leg(np.zeros_like(minutes), np.zeros_like(km))
    return Leg(minutes, km)


def least_by_any_way(arrays: Arrays, vehicle: Record, places: Array) -> Array:
    """[from, to]: minutes that no way between these places beats, whatever jobs lie along it."""
    if not arrays.metric:
        return np.zeros((len(places), len(places)))
    return least_leg(arrays, places[:, None], places, vehicle).minutes


def leg_home(arrays: Arrays, vehicle: Record, origins: Array) -> Leg:
    ends = origins if vehicle["end"] == OPEN else np.asarray(vehicle["end"])
    return least_leg(arrays, origins, ends, vehicle)


def job_sizes(arrays: Arrays) -> Array:
    """[job, dimension]: its loads, its seats and, with the firms' rules, 1 towards the cap on jobs."""
    counted = [np.ones(len(arrays.jobs))] if arrays.firm else []
    return np.column_stack([arrays.loads, arrays.jobs["seats"], *counted])


def assignment_costs(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    """For these records of jobs, the price of moving each to this vehicle, and of its not being preferred."""
    moves = np.where(jobs["assignee"] != vehicle["assignee"], jobs["move_cost"], 0.0)
    return moves + preference_costs(arrays, vehicle, jobs)


def worst_late_cost(arrays: Arrays, least_late: Array) -> float:
    """What the worst lateness must cost, given each job's least, which is infinite if it is out of reach."""
    if not arrays.firm:
        return 0.0
    floor = arrays.firm.late_floor
    worst = least_late[arrays.jobs["must"] & np.isfinite(least_late)].max(initial=floor)
    return arrays.firm.per_worst_minute * float(worst - floor)


class Reach(NamedTuple):
    """One kind of vehicle. The other arrays run parallel to `jobs`."""

    vehicles: Array
    vehicle: Record
    jobs: Array
    """Those it might do."""
    work: Array
    """With the set-up, unless that could be waived."""
    waivable: Array
    """The set-up that is not in `work`."""
    late: Array
    """The least minutes of lateness."""
    earliest: Array
    latest: Array
    """The span in which work can start."""
    outward: Leg
    homeward: Leg
    """Straight from the start, and straight to the end."""

    @property
    def span(self) -> float:
        """The most paid time."""
        return float(min(self.vehicle["max_paid"], self.vehicle["latest"] - self.vehicle["earliest"]))

    def own_costs(self, arrays: Arrays) -> Array:
        """The wages for each job's work, the price of giving it to this vehicle, and its least lateness."""
        jobs = arrays.jobs[self.jobs]
        costs = self.vehicle["per_paid_minute"] * self.work + assignment_costs(arrays, self.vehicle, jobs)
        return costs + jobs["per_late_minute"] * self.late if arrays.firm else costs

    def rooms(self, arrays: Arrays) -> Array:
        """The capacity for each column of `job_sizes`."""
        counted = [self.vehicle["max_jobs"]] if arrays.firm else []
        return np.array([*arrays.capacities[self.vehicles[0]], self.vehicle["seats"], *counted])

    def standing_costs(self, arrays: Arrays) -> Array:
        """The least fixed and crew cost of a route with each job."""
        crew = np.maximum(arrays.jobs["crew"][self.jobs], self.vehicle["min_crew"])
        return self.vehicle["fixed"] + self.vehicle["per_crew"] * crew

    def idle_cost(self, arrays: Arrays) -> float:
        """The least cost of doing no job."""
        vehicle = self.vehicle
        if not vehicle["underway"]:
            return 0.0
        drive = leg_home(arrays, vehicle, np.array([vehicle["start"]])).cost(vehicle)[0]
        return float(vehicle["fixed"] + vehicle["per_crew"] * vehicle["min_crew"] + drive)


def reaches(arrays: Arrays, deadline: Deadline, from_anywhere: bool = False) -> Iterator[Reach]:
    """With `from_anywhere`, a route begins at its first job."""
    kinds = arrays.vehicles["kind"]
    order = np.argsort(kinds, kind="stable")
    for vehicles in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1) if len(kinds) else ():
        deadline.check()
        yield _reach(arrays, vehicles, from_anywhere)


def _reach(arrays: Arrays, vehicles: Array, from_anywhere: bool) -> Reach:
    vehicle = arrays.vehicles[vehicles[0]]
    jobs = np.flatnonzero(arrays.allowed[:, vehicle["kind"]])
    places = arrays.jobs["place"][jobs]
    start = places if from_anywhere else np.asarray(vehicle["start"])
    outward, homeward = least_leg(arrays, start, places, vehicle), leg_home(arrays, vehicle, places)
    ways = [*outward, *homeward]
    # Without the triangle inequality, the way by other jobs may be shorter than the direct road.
    there, km_there, back, km_back = ways if arrays.metric else [way.min(initial=NO_ROAD) for way in ways]
    work, waivable = _stop_minutes(arrays, vehicle, jobs)
    earliest = np.maximum(arrays.jobs["earliest"][jobs], vehicle["earliest"] + there)
    latest = np.minimum(arrays.jobs["latest"][jobs], vehicle["latest"] - back - work)
    if arrays.firm:
        latest = np.minimum(latest, arrays.jobs["finish_by"][jobs] - work)
    if arrays.links:
        earliest = np.maximum(earliest, arrays.jobs["held_from"][jobs])
        latest = np.minimum(latest, arrays.jobs["held_by"][jobs])
    fits = (earliest <= latest + SLACK) & (there + work + back <= vehicle["max_paid"] + SLACK)
    fits &= work <= (arrays.periods["close"] - arrays.periods["open"]).max() + SLACK
    if arrays.firm:
        fits &= (there + back <= vehicle["max_driving"] + SLACK) & (vehicle["max_jobs"] >= 1)
        fits &= km_there + km_back <= vehicle["max_km"] + SLACK
    jobs, work, earliest = jobs[fits], work[fits], earliest[fits]
    late, latest = _least_lateness(arrays, jobs, earliest, work), np.maximum(earliest, latest[fits])
    legs = outward.pick(fits), homeward.pick(fits)
    return Reach(vehicles, vehicle, jobs, work, waivable[fits], late, earliest, latest, *legs)


def _stop_minutes(arrays: Arrays, vehicle: Record, jobs: Array) -> tuple[Array, Array]:
    """`Reach.work` and `Reach.waivable`, if the vehicle does no jobs but these."""
    if not arrays.firm:
        return arrays.jobs["work"][jobs] * vehicle["pace"], np.zeros(len(jobs))
    own = arrays.jobs[jobs]
    places, setups = own["place"].astype(int), setup_minutes(arrays, vehicle, own)
    waivable = setups * ((np.bincount(places)[places] > 1) | (places == vehicle["last_place"]))
    return work_minutes(arrays, vehicle, own) + (setups - waivable), waivable


def _least_lateness(arrays: Arrays, jobs: Array, earliest: Array, work: Array) -> Array:
    if not arrays.firm:
        return np.zeros(len(jobs))
    period = np.searchsorted(arrays.periods["close"][:-1], earliest + work - SLACK)
    minute = np.maximum(earliest, arrays.periods["open"][period]) + arrays.firm.offsets[period]
    return (minute - arrays.jobs["due"][jobs]).clip(min=0)
