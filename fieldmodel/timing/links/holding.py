"""Choosing the times within which each linked job is held."""

import math
from collections.abc import Iterator

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.timing.coupling import Routes, driven_routes, group_cost
from fieldmodel.timing.links.cheapest import cheapest_starts
from fieldmodel.timing.links.earliest import earliest_starts
from fieldmodel.timing.links.pairing import components, misplaced_jobs, whereabouts
from fieldmodel.timing.one_route import timetable

MOST_CHOICES = 120
"""Of windows, periods and places for breaks, in all the groups of routes for which every one is weighed."""
MOST_GROUPS = 8
"""That are solved one by one. The others share one program."""
ROUNDS, MOST_ROUTES_AGAIN = 2, 50
"""Other routes keep their choices while the times move. Up to so many choose again for another round."""
SAVING = 1e-6


def held(arrays: Arrays, routes: Routes, quick: bool = False, shortest: bool = False) -> Arrays | None:
    """Arrays in which any times of these routes keep the links; None if the routes break one.

    The jobs are held where the routes cost least, or if `quick`, where they delay no other job.
    With `shortest`, paid time is cut even where that saves nothing.
    """
    if not arrays.links:
        return arrays
    if len(misplaced_jobs(arrays, routes)):
        return None
    if not arrays.links.has_gaps:
        return arrays
    routes = driven_routes(arrays, routes)
    loose, held_by, stuck = earliest_starts(arrays, routes)
    if stuck >= 0:
        return None
    result = loose._replace(jobs=loose.jobs.copy())
    result.jobs["held_by"] = held_by
    for group, is_small in () if quick or arrays.nights_at_places else _groups(arrays, routes):
        if _cheapen(loose, result, group, is_small, shortest) == math.inf:
            return None
    rows = arrays.links.rows.copy()
    rows["timed"] = False
    return result._replace(links=arrays.links._replace(rows=rows, has_gaps=False))


def weighs_all_times(arrays: Arrays, routes: Routes) -> bool:
    """Whether `held` tries every choice of these routes, so that none has cheaper times than it finds."""
    if not (arrays.links and arrays.links.has_gaps):
        return True
    groups = _groups(arrays, driven_routes(arrays, routes))
    return all(not arrays.nights_at_places and (small or not _choices(arrays, own)) for own, small in groups)


def _cheapen(loose: Arrays, result: Arrays, routes: Routes, is_small: bool, shortest: bool) -> float:
    """Move the holds of these routes' jobs in `result`, and return what the routes then cost."""
    cost, least = group_cost(result, routes), group_cost(loose, routes)
    for _ in range(ROUNDS if len(routes) <= MOST_ROUTES_AGAIN else 1):
        is_cheapest = cost <= least + SAVING
        if least == math.inf or (is_cheapest and not shortest):
            break
        tables = (
            {}
            if is_small and not is_cheapest
            else {own: timetable(result, own, routes[own]) for own in routes}
        )
        kept = {vehicle: table for vehicle, table in tables.items() if table}
        if (starts := cheapest_starts(loose, routes, kept)) is None:
            break
        jobs, trial = list(starts), result._replace(jobs=result.jobs.copy())
        trial.jobs["held_from"][jobs] = trial.jobs["held_by"][jobs] = list(starts.values())
        before, after = cost, group_cost(trial, routes)
        if after <= before + SAVING and after < math.inf:
            result.jobs[jobs], cost = trial.jobs[jobs], after
        if not kept or after >= before - SAVING or not _choices(loose, routes):
            break
        shortest = False
    return cost


def _groups(arrays: Arrays, routes: Routes) -> Iterator[tuple[Routes, bool]]:
    """Routes whose times bear on each other, and whether they have few enough choices to weigh them all."""
    assert arrays.links and arrays.firm
    fleet, owners = arrays.vehicles, whereabouts(arrays, routes)[0]
    links = arrays.links.rows[arrays.links.rows["timed"]]
    pairs = np.array([owners[links["first"]], owners[links["second"]]])
    pairs = pairs[:, (pairs >= 0).all(axis=0)]
    # Further nodes stand for the worst lateness and for each account.
    capped = np.array([vehicle for vehicle in routes if fleet["max_total"][vehicle] < NEVER], int)
    due = owners[(owners >= 0) & (arrays.jobs["due"] < NEVER) & (arrays.firm.per_worst_minute > 0)]
    shared = np.concatenate([np.zeros(len(due), int), 1 + fleet["account"][capped]]) + len(fleet)
    edges = np.concatenate([pairs, [np.concatenate([due, capped]), shared]], axis=1)
    numbers = components(max(len(fleet), edges.max(initial=0) + 1), *edges)
    groups: dict[int, dict[int, list[int]]] = {number: {} for number in numbers[pairs[0]].tolist()}
    for vehicle, jobs in routes.items():
        groups.get(numbers[vehicle], {})[vehicle] = list(jobs)
    rest: dict[int, list[int]] = {}
    left, turns = MOST_CHOICES, MOST_GROUPS
    for group in sorted(groups.values(), key=len):
        if turns and 0 < (choices := _choices(arrays, group)) <= left:
            left, turns = left - choices, turns - 1
            yield group, True
        else:
            rest |= group
    if rest:
        yield rest, False


def _choices(arrays: Arrays, routes: Routes) -> int:
    """Roughly how many options the routes have between them."""
    jobs, fleet = arrays.jobs[[job for own in routes.values() for job in own]], arrays.vehicles[list(routes)]
    sizes = np.array([len(own) for own in routes.values()])
    closes = arrays.periods["close"]
    days = np.searchsorted(closes, np.minimum(jobs["latest"], np.repeat(fleet["latest"], sizes)))
    days -= np.searchsorted(closes, np.maximum(jobs["earliest"], np.repeat(fleet["earliest"], sizes)))
    slots = jobs["end_window"].astype(int) - jobs["first_window"] + days
    breaks = (fleet["end_break"] - fleet["first_break"]) * (sizes + 2)
    return int(slots[slots > 1].sum() + breaks.sum() + np.count_nonzero(fleet["per_night"]) * len(closes))
