"""Dealing a plan's routes and jobs into zones that threads can improve side by side."""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.timing.links.pairing import components
from metaheuristics.search.chain import Zone


def _units(arrays: Arrays, table: Array) -> tuple[Array, Array]:
    """By job and by route, the unit that cannot be split: routes of one account or with links between them.

    Any other route is a unit, and so is a job that is on none.
    """
    vehicles = len(arrays.vehicles)
    routes, positions = np.nonzero(np.arange(table.shape[1] - 1) < table[:, :1])
    served = table[routes, positions + 1]
    unit_of, unit_of_route = np.arange(len(arrays.jobs)) + vehicles, np.arange(vehicles)
    if arrays.firm:
        unit_of_route = _first_of_each(arrays.vehicles["account"])
    unit_of[served] = unit_of_route[routes]
    if not arrays.links:
        return unit_of, unit_of_route
    ones = np.concatenate([unit_of[arrays.links.rows["first"]], unit_of_route])
    others = [unit_of[arrays.links.rows["second"]], unit_of_route[_first_of_each(arrays.vehicles["person"])]]
    joined = _first_of_each(components(vehicles + len(arrays.jobs), ones, np.concatenate(others)))
    return joined[unit_of], joined[unit_of_route]


def _first_of_each(owners: Array) -> Array:
    """For each row, the first that has the same owner. A negative one is the row's alone."""
    _, firsts, numbers = np.unique(owners, return_index=True, return_inverse=True)
    return np.where(owners < 0, np.arange(len(owners)), firsts[numbers])


def most_zones(arrays: Arrays, table: Array) -> int:
    """How many zones of about one size the largest unit leaves room for."""
    return round(len(arrays.jobs) / int(np.bincount(_units(arrays, table)[0]).max()))


def split_zones(
    arrays: Arrays, flat_map: Array, table: Array, count: int, rng: np.random.Generator
) -> list[Zone]:
    """Cut the map along random lines, into zones with about as many jobs each. Routes stay whole."""
    vehicles = len(arrays.vehicles)
    job_points, (unit_of, unit_of_route) = flat_map[arrays.jobs["place"]], _units(arrays, table)
    weights = np.bincount(unit_of, minlength=vehicles + len(arrays.jobs))
    sums = np.column_stack([np.bincount(unit_of, axis, len(weights)) for axis in job_points.T])
    centres = sums / np.maximum(1, weights)[:, None]
    idle = np.flatnonzero(weights[:vehicles] == 0)
    # Idle vehicles that share a home are scattered, so that every zone gets some.
    depots = arrays.vehicles["start"][idle]
    shared = np.bincount(arrays.vehicles["start"])[depots] > 1
    scattered = job_points[rng.integers(len(job_points), size=len(idle))]
    centres[idle] = np.where(shared[:, None], scattered, flat_map[depots])

    def bisect(units: Array, parts: int) -> list[Array]:
        if parts == 1:
            return [units]
        units = units[np.argsort(centres[units] @ rng.normal(size=2), kind="stable")]
        middles = np.cumsum(weights[units]) - weights[units] / 2
        cut = np.searchsorted(middles, weights[units].sum() * (parts // 2) / parts)
        return bisect(units[:cut], parts // 2) + bisect(units[cut:], parts - parts // 2)

    zone_of = np.full(len(weights), -1)
    units = np.flatnonzero((weights > 0) | (np.arange(len(weights)) < vehicles))
    for zone, members in enumerate(bisect(units, count)):
        zone_of[members] = zone
    return [Zone(zone_of[unit_of_route] == zone, zone_of[unit_of] == zone) for zone in range(count)]


def join_zones(zones: list[Zone], tables: list[Array]) -> Array:
    joined = np.zeros((len(tables[0]), max(table.shape[1] for table in tables)), np.int32)
    for zone, table in zip(zones, tables, strict=True):
        joined[zone.routes, : table.shape[1]] = table[zone.routes]
    return joined
