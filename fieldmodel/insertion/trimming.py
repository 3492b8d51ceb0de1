"""Taking jobs out of routes until they keep every rule, the least important first."""

import math
from collections.abc import Iterable

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.arrays.terms import by_account, claims
from fieldmodel.engine import Sequences
from fieldmodel.insertion.measures import measuring
from fieldmodel.timing import plan_cost, route_cost
from fieldmodel.timing.links.earliest import earliest_starts
from fieldmodel.timing.links.pairing import misplaced_jobs


def _by_claim(arrays: Arrays, jobs: Iterable[int]) -> list[int]:
    rows = list(jobs)
    return [rows[at] for at in (-claims(arrays, arrays.jobs[rows])).argsort(kind="stable")]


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
    if not arrays.firm or not (capped := arrays.vehicles["max_total"] < NEVER).any():
        return []
    return [own for own in by_account(arrays.vehicles["account"].tolist()) if capped[own[0]]]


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


def within_links(arrays: Arrays, routes: Sequences, quick: bool = False) -> Sequences:
    """The routes, less jobs until they keep every rule together. `quick` is that of `timing.plan_cost`."""
    # Routes that hold at their earliest starts are spared the linear program.
    result, ways = within_hours(arrays, routes), (True,) if quick else (True, False)
    untried = set(result)
    while arrays.links and all(plan_cost(arrays, result, own)[1] == math.inf for own in ways):
        if not (gone := set(misplaced_jobs(arrays, result).tolist())):
            gone, untried = _unfit(arrays, {own: result[own] for own in untried}), set()
        if not (gone := gone or _in_the_way(arrays, result)):
            break
        untried |= {vehicle for vehicle, jobs in result.items() if not gone.isdisjoint(jobs)}
        result = {vehicle: [job for job in jobs if job not in gone] for vehicle, jobs in result.items()}
    return result


def _unfit(arrays: Arrays, routes: Sequences) -> set[int]:
    return {job for own, jobs in routes.items() for job in {*jobs} - {*trimmed(arrays, own, jobs)}}


def _in_the_way(arrays: Arrays, routes: Sequences) -> set[int]:
    """The least important job of each route that cannot keep its times, a linked one if there is any."""
    loose, held_by, stuck = earliest_starts(arrays, routes)
    suspects, gone = [stuck], set[int]()
    if stuck < 0:
        loose.jobs["held_by"] = held_by
        suspects = [own for own, jobs in routes.items() if route_cost(loose, own, jobs) == math.inf]
        if not suspects:
            kept = within_hours(loose, routes)
            return {job for own, jobs in routes.items() for job in jobs if job not in kept[own]}
    for own in suspects:
        jobs = _by_claim(arrays, routes[own])
        waiting = [job for job in jobs if stuck >= 0 and loose.jobs["held_from"][job] > 0]
        linked = [job for job in jobs if arrays.jobs["end_tie"][job] > arrays.jobs["first_tie"][job]]
        gone.update((waiting or linked or jobs)[-1:])
    return gone
