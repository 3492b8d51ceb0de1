"""Branch-cut-and-price within `auto`: a close bound, and routes for the search to start from."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Task
from fieldmodel.timing import is_coupled
from fieldplan.engines.loading import optional_solver
from metaheuristics.search.pool import RoutePools
from metaheuristics.search.run import Run

SHARE, PROMISING_SHARE = 0.14, 0.35
"""Of the time limit: at first, and on top of that where a proof seems near."""
LARGE_SHARE, LEAST_LARGE = 0.4, 20.0
"""A problem that needs more than the first share may have this, if the limit is at least so many seconds."""
MARGIN = 1.25
"""Such a problem gets this many times what it is thought to need."""
SECONDS = 2.0
"""With no time limit. Half as many of deterministic time then stand for them."""
MOST_HINTED = 250
"""Jobs. With more, the search has too few cycles to start some from the linear program's routes."""


def branching_seconds(task: Task) -> float:
    """What it may take of this run; none if that would be too little."""
    if task.iterations is not None or not _is_of_use(task.arrays):
        return 0.0
    if (columns := optional_solver("cpmodels.columns")) is None:
        return 0.0
    needed, limit = columns.seconds_needed(task.arrays, task.threads), task.time_limit
    if limit is None:
        return SECONDS if needed <= SECONDS else 0.0
    if needed <= SHARE * limit:
        return SHARE * limit
    if limit < LEAST_LARGE or needed > LARGE_SHARE * limit:
        return 0.0
    return min(MARGIN * needed, LARGE_SHARE * limit)


def _is_of_use(arrays: Arrays) -> bool:
    """Its bound knows nothing of links. A replan shows no bound, and only gains the routes to start from."""
    is_replan = arrays.vehicles["underway"].any() or arrays.jobs["move_cost"].any()
    if arrays.links and len(arrays.links.rows):
        return False
    return not is_replan or len(arrays.jobs) <= MOST_HINTED


def branch(task: Task, run: Run, seconds: float, pools: RoutePools | None) -> float:
    """Returns the bound, or minus infinity. It begins with the routes of any `pools`."""
    if run.best.score[0] or (columns := optional_solver("cpmodels.columns")) is None:
        return -math.inf
    seen = None
    if pools is not None:
        run.chains[0].load(run.best.table)
        seen = pools.columns(run.chains[0])
    limits = min(task.remaining(), seconds), math.inf
    if task.time_limit is None:
        limits = math.inf, seconds / 2
    if (tree := columns.grown(task, run.outcome().routes, *limits, seen)) is None:
        return -math.inf
    if task.time_limit is not None and tree.is_promising():
        columns.grow(tree, task, min(task.remaining(), PROMISING_SHARE * task.time_limit))
    run.adopt(tree.plan)
    if (latest := tree.fractionals) and not is_coupled(task.arrays):
        run.hints = lambda: latest[run.rng.integers(len(latest))].rounded(task.arrays, run.rng)
    return float(tree.bound())
