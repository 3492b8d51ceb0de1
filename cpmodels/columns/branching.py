"""Splitting a scope in two, so that neither half holds the linear program's fractional plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cpmodels.columns.master import Simplex
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Scope
from cpmodels.stopping import Budget
from fieldmodel.arrays import Array

Split = tuple[Scope, Scope]
TRIED = {"outsourced": 4, "routes": 3, "kind": 3, "leg": 3}
"""So many of the most fractional splits of each sort are tried on the linear program."""
WHOLE = 1e-4


def best_split(master: Simplex, values: Array, cost: float, ceiling: float, budget: Budget) -> Split | None:
    """The one whose halves rise most above the program's cost. None if nothing is fractional."""
    best, highest, used = None, -1.0, values > 1e-7
    for split in _splits(master.scope, master.routes.take(used), values[used]):
        # Until pricing has converged, the program's own cost may lie above the ceiling.
        rises = [max(0.0, min(ceiling, master.cost_within(half, budget)) - cost) for half in split]
        # The present routes overstate a rise, and most of all a large one.
        score = (min(rises) + 1e-6 * master.unit) * (max(rises) + 1e-6 * master.unit) ** 0.5
        if score > highest:
            best, highest = split, score
    return best


def split_by_outsourcing(scope: Scope, routes: Columns, values: Array) -> Split | None:
    """By the number of jobs outsourced. Where workers are scarce, rounding that up closes most of the gap."""
    served = np.bincount(routes.jobs, values[routes.owners], len(scope.prices)).clip(max=1)
    count = float(np.clip((1 - served)[np.isfinite(scope.prices)].sum(), *scope.left_out))
    if abs(count - round(count)) <= WHOLE:
        return None
    fewest, most = scope.left_out
    return replace(scope, left_out=(fewest, int(count))), replace(scope, left_out=(int(count) + 1, most))


def _fractional(amounts: Array, sort: str) -> list[tuple[int, ...]]:
    """Where they are nearest to a half."""
    distance = np.abs(amounts - np.rint(amounts)).ravel().round(6)
    order = np.flatnonzero(distance > WHOLE)
    order = order[np.argsort(-distance[order], kind="stable")[: TRIED[sort]]]
    return list(zip(*(axis.tolist() for axis in np.unravel_index(order, amounts.shape)), strict=True))


def _splits(scope: Scope, routes: Columns, values: Array) -> Iterator[Split]:
    jobs, kinds = len(scope.prices), len(scope.most) - 1
    yield from filter(None, [split_by_outsourcing(scope, routes, values)])
    served = np.zeros((kinds, jobs))
    np.add.at(served, (routes.kinds[routes.owners], routes.jobs), values[routes.owners])
    for (job,) in _fractional(served.sum(axis=0).clip(max=1) * np.isfinite(scope.prices), "outsourced"):
        outsourced = scope.outsourced | (np.arange(jobs) == job)
        yield _serving(scope, [job]), replace(_barring(scope, slice(None), job), outsourced=outsourced)
    counts = np.append(np.bincount(routes.kinds, values, kinds), values.sum())
    counts = counts.clip(scope.fewest, scope.most)
    for (kind,) in dict.fromkeys(
        [*_fractional(counts * (np.arange(kinds + 1) == kinds), "routes"), *_fractional(counts, "routes")]
    ):
        fewest, most = scope.fewest.copy(), scope.most.copy()
        most[kind], fewest[kind] = np.floor(counts[kind]), np.ceil(counts[kind])
        yield replace(scope, most=most), replace(scope, fewest=fewest)
    shared = np.count_nonzero(served > WHOLE, axis=0) > 1
    for kind, job in _fractional(served.clip(max=1) * shared, "kind"):
        yield _barring(scope, kind, job), _serving(_barring(scope, np.arange(kinds) != kind, job), [job])
    route, tails, heads = routes.legs(jobs)
    driven = np.zeros((jobs + 2, jobs + 2))
    np.add.at(driven, (tails, heads), values[route])
    for tail, head in _fractional(driven[:jobs, :jobs].clip(max=1), "leg"):
        without, only = scope.usable.copy(), scope.usable.copy()
        without[:, tail, head] = only[:, tail] = only[:, :, head] = False
        only[:, tail, head] = scope.usable[:, tail, head]
        yield replace(scope, usable=without), _serving(replace(scope, usable=only), [tail, head])


def _serving(scope: Scope, jobs: list[int]) -> Scope:
    prices = scope.prices.copy()
    prices[jobs] = np.inf
    return replace(scope, prices=prices)


def _barring(scope: Scope, kinds: Array | slice | int, job: int) -> Scope:
    usable = scope.usable.copy()
    usable[kinds, job, :] = usable[kinds, :, job] = False
    return replace(scope, usable=usable)
