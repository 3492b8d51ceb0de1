"""Taking jobs out of routes until they keep every rule, the least important first."""

import math
from collections import defaultdict
from collections.abc import Iterable

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.engine import Sequences
from fieldmodel.insertion.measures import measuring
from fieldmodel.timing import route_cost


def claim(arrays: Arrays, job: int) -> int:
    """The rank of a must-serve job's priority, from 0 up, and -1 for a job that may be outsourced."""
    if not arrays.jobs["must"][job]:
        return -1
    return int(arrays.jobs["rank"][job]) if arrays.firm else 0


def _by_claim(arrays: Arrays, jobs: Iterable[int]) -> list[int]:
    return sorted(jobs, key=lambda job: -claim(arrays, job))


def trimmed(arrays: Arrays, vehicle: int, jobs: list[int]) -> list[int]:
    """Those of the jobs that fit the route by itself, in their order."""
    if route_cost(arrays, vehicle, jobs) < math.inf:
        return jobs
    kept: set[int] = set()
    for job in _by_claim(arrays, jobs):
        if route_cost(arrays, vehicle, [own for own in jobs if own == job or own in kept]) < math.inf:
            kept.add(job)
    return [job for job in jobs if job in kept]


def capped_accounts(arrays: Arrays) -> list[list[int]]:
    """The vehicles of each worker whose routes have a cap on their hours together."""
    accounts = defaultdict(list)
    for vehicle in (arrays.vehicles["max_total"] < NEVER).nonzero()[0].tolist() if arrays.firm else ():
        accounts[arrays.vehicles["account"][vehicle]].append(vehicle)
    return list(accounts.values())


def within_hours(arrays: Arrays, routes: Sequences) -> Sequences:
    """Routes that are feasible by themselves, trimmed to be so together."""
    if not (accounts := capped_accounts(arrays)):
        return routes
    hours, result = measuring(arrays, "per_paid_minute"), dict(routes)
    for vehicles in accounts:
        most = arrays.vehicles["max_total"][vehicles[0]] + TOLERANCE
        if sum(route_cost(hours, vehicle, routes.get(vehicle, [])) for vehicle in vehicles) <= most:
            continue
        owners = {job: vehicle for vehicle in vehicles for job in routes.get(vehicle, [])}
        paid = {vehicle: route_cost(hours, vehicle, []) for vehicle in vehicles}
        result |= {vehicle: [] for vehicle in owners.values()}
        for job in _by_claim(arrays, owners):
            vehicle = owners[job]
            longer = [own for own in routes[vehicle] if own == job or own in result[vehicle]]
            trial = paid | {vehicle: route_cost(hours, vehicle, longer)}
            if sum(trial.values()) <= most:
                paid, result[vehicle] = trial, longer
    return result
