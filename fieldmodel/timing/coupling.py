"""What ties a plan's routes together: one worker's hours and fair share, and the worst lateness of all."""

import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, Firm
from fieldmodel.arrays.clock import NEVER
from fieldmodel.timing.joint import joint_cost, new_joint
from fieldmodel.timing.one_route import route_cost

Routes = Mapping[int, Sequence[int]]


class Usage(NamedTuple):
    """By vehicle, when the routes have their cheapest times together."""

    paid: Array
    worst: Array
    weight: Array
    cost: float
    """Of the routes and the worst lateness, without balance; infinite if they break a rule."""


def has_shared_terms(arrays: Arrays) -> bool:
    """Whether some routes have a cap, a fair share or the price of the worst lateness in common."""
    return bool(arrays.firm and (arrays.firm.per_worst_minute or (arrays.vehicles["account"] >= 0).any()))


def driven_routes(arrays: Arrays, routes: Routes) -> dict[int, list[int]]:
    """The routes that have jobs or are underway."""
    underway = np.flatnonzero(arrays.vehicles["underway"]).tolist()
    busy = (vehicle for vehicle, jobs in routes.items() if len(jobs))
    return {vehicle: list(routes.get(vehicle, ())) for vehicle in sorted({*busy, *underway})}


def usage(arrays: Arrays, routes: Routes) -> Usage:
    """Only with the firms' rules."""
    return _usage(arrays, driven_routes(arrays, routes))


def _usage(arrays: Arrays, driven: Routes) -> Usage:
    accounts = arrays.vehicles["account"]
    vehicles = sorted(driven, key=accounts.__getitem__)
    sizes = np.array([len(driven[vehicle]) for vehicle in vehicles], int)
    joint = new_joint(arrays, len(vehicles), sizes.sum(), sizes.max(initial=0))
    joint.jobs[:] = list(itertools.chain.from_iterable(driven[vehicle] for vehicle in vehicles))
    members = joint.members
    members["vehicle"], members["size"], members["first_job"] = vehicles, sizes, np.cumsum(sizes) - sizes
    cost = joint_cost(arrays, joint, len(vehicles))
    paid, worst = np.zeros((2, len(accounts)))
    if cost < math.inf:
        paid[vehicles], worst[vehicles] = members["paid"], members["worst"]
    owners = np.repeat(members["vehicle"], sizes)
    return Usage(paid, worst, np.bincount(owners, arrays.jobs["weight"][joint.jobs], len(accounts)), cost)


def _by_account(arrays: Arrays, amounts: Array) -> Array:
    """For each vehicle, the sum over its account; its own amount if it has none."""
    accounts = arrays.vehicles["account"] + 1
    return np.where(accounts > 0, np.bincount(accounts, amounts)[accounts], amounts)


def routes_cost(arrays: Arrays, routes: Routes) -> float:
    """Of these routes together, apart from their links."""
    return group_cost(arrays, driven_routes(arrays, routes))


def group_cost(arrays: Arrays, driven: Routes) -> float:
    """The same for some of a plan's routes, without the other vehicles that are underway."""
    if not (arrays.firm and has_shared_terms(arrays)):
        return sum((route_cost(arrays, vehicle, jobs) for vehicle, jobs in driven.items()), 0.0)
    used, fleet = _usage(arrays, driven), arrays.vehicles
    excess = (_by_account(arrays, used.weight) - fleet["share"]).clip(min=0)
    routes_of_account = _by_account(arrays, np.ones(len(fleet)))
    return used.cost + arrays.firm.per_excess * float((excess / routes_of_account).sum())


def shared_out(arrays: Arrays, routes: Routes) -> Arrays | None:
    """Arrays in which each of these routes, timed by itself, gets the times that are cheapest for all.

    None if no times keep the caps on the workers' hours.
    """
    if not (arrays.firm and has_shared_terms(arrays)):
        return arrays
    used, fleet = usage(arrays, routes), arrays.vehicles.copy()
    if used.cost == math.inf:
        return None
    fleet["max_paid"] = np.where(fleet["max_total"] < NEVER, used.paid, fleet["max_paid"])
    fleet["late_level"] = max(arrays.firm.late_floor, used.worst.max(initial=0))
    return _untied(arrays, arrays.firm, fleet)


def beside(arrays: Arrays, used: Usage) -> Arrays:
    """`timing.alone`, for routes whose usage is known."""
    assert arrays.firm
    fleet = arrays.vehicles.copy()
    fleet["share"] = (fleet["share"] - _by_account(arrays, used.weight) + used.weight).clip(min=0)
    hours = fleet["max_total"] - _by_account(arrays, used.paid) + used.paid
    fleet["max_paid"] = np.where(
        fleet["max_total"] < NEVER, hours.clip(max=fleet["max_paid"]), fleet["max_paid"]
    )
    second, first = np.sort([arrays.firm.late_floor] * 2 + used.worst.tolist())[-2:]
    fleet["late_level"] = np.where(used.worst == first, second, first)
    return _untied(arrays, arrays.firm, fleet)


def _untied(arrays: Arrays, firm: Firm, fleet: Array) -> Arrays:
    fleet["account"], fleet["max_total"], fleet["per_minute_above"] = -1, NEVER, firm.per_worst_minute
    return arrays._replace(vehicles=fleet, firm=firm._replace(per_worst_minute=0.0))


def debited(arrays: Arrays, routes: Routes, free: Collection[int]) -> Arrays:
    """Arrays in which the free vehicles have what the other routes leave, as those are timed now.

    They suit a part of a plan that is solved by itself, and say nothing true of the other vehicles.
    """
    if not (arrays.firm and has_shared_terms(arrays)):
        return arrays
    used, fleet, fixed = usage(arrays, routes), arrays.vehicles.copy(), np.ones(len(arrays.vehicles), bool)
    fixed[list(free)] = False
    fleet["share"] = (fleet["share"] - _by_account(arrays, used.weight * fixed)).clip(min=0)
    capped = fleet["max_total"] < NEVER
    fleet["max_total"][capped] -= _by_account(arrays, used.paid * fixed)[capped]
    fleet["max_paid"] = np.minimum(fleet["max_paid"], fleet["max_total"])
    floor = fleet["late_level"] = float(used.worst[fixed].max(initial=arrays.firm.late_floor))
    return arrays._replace(vehicles=fleet, firm=arrays.firm._replace(late_floor=floor))
