"""The `auto` engine: search, set partitioning over the routes seen, a bound, and a proof where in reach."""

import dataclasses
import sys
from contextlib import nullcontext
from functools import partial
from typing import ClassVar

from fieldmodel import insertion
from fieldmodel.compiler.ahead import compiling_ahead
from fieldmodel.compiler.cache import compile_notice
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import Params, read_params
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.rules import refuse_rules, unsupported_rules
from fieldplan.engines.branching import MOST_HINTED, branch, branching_seconds
from fieldplan.engines.loading import optional_solver
from fieldplan.engines.settings import usable_cores
from metaheuristics.search import Search, pool
from metaheuristics.search.cooling import runs_by_clock
from metaheuristics.search.pool import RoutePools
from metaheuristics.search.run import Run

MOST_PROVED = 50
MOST_RECOMBINED = 400
"""Jobs. With more, the search makes better use of the time."""
LOADING_SECONDS = 0.8
"""OR-Tools loads on the clock, so that short runs start quickly. With less time left it is not loaded."""
LONG_RUN_SECONDS = 4.0
"""On a shorter run the search needs all the time, and there is no bound and no set partitioning."""
FEWEST_ITERATIONS = 5000
"""For a run by iterations to use OR-Tools."""
PROOF_SECONDS, RECOMBINING_SECONDS, BOUND_SECONDS = 3.0, 0.4, 0.3
"""With no time limit. With one, each step gets a share of it."""
FIRST_SHARE, LAST_SHARE = 0.15, 0.95
"""Of the run. Branch-cut-and-price begins after the first, or on a large problem ends by the second."""
SEARCH_SHARE, RECOMBINING_SHARE = 0.94, 0.035
"""For the search before set partitioning, and for that."""


class Auto:
    """The default: search, then set partitioning over its routes, and a CP-SAT proof on small problems."""

    name = "auto"
    supported_rules = Search.supported_rules
    _prepared: ClassVar[set[Variant]] = set()

    def prepare(self, variant: Variant = Variant.PLAIN) -> None:
        if variant in Auto._prepared:
            return
        cold: list[bool] = []
        ahead = compiling_ahead(partial(_prepare_bounds, variant)) if usable_cores() > 1 else nullcontext()
        with compile_notice(lambda: cold.append(True)), ahead:
            Search().prepare(variant)
            pool.prepare(variant)
            insertion.prepare(variant)
        if cold:  # else OR-Tools only loads if the run is long enough to use it
            _prepare_bounds(variant)
        Auto._prepared.add(variant)

    def solve(self, task: Task) -> Outcome:
        read_params(Params, task.params)
        size = len(task.arrays.jobs)
        waits = task.arrays.links and task.arrays.links.has_gaps  # such routes are no use apart
        pools = RoutePools() if size <= MOST_RECOMBINED and not waits else None
        run = Run(task, None if pools is None else pools.collect)
        bound, polish, is_rough = None, False, True
        if size <= MOST_PROVED:
            run.improve(0.2, most=2000 + 40 * size**2)
            if _can_load(task, LOADING_SECONDS) and _is_proved(run, bound := _prove(task, run)):
                return run.outcome(bound)
            is_rough = bound is None
        if _can_load(task, LONG_RUN_SECONDS):
            if bound is None and task.iterations is None:
                bound = _bound(task, run)
            if size > MOST_PROVED and not _is_proved(run, bound) and (seconds := branching_seconds(task)):
                if (close := _search_and_branch(task, run, seconds, pools)) > (bound or 0):
                    bound, is_rough = close, False
                polish = size > MOST_HINTED
            if pools is not None and not _is_proved(run, bound):
                run.improve(SEARCH_SHARE, polish=polish)
                _recombine(task, run, pools)
                polish = True
        if not _is_proved(run, bound):
            run.improve(polish=polish)
        return dataclasses.replace(run.outcome(bound), is_rough=is_rough)


def _search_and_branch(task: Task, run: Run, seconds: float, pools: RoutePools | None) -> float:
    """Where the search has many cycles it gains from an early bound. Else the bound gains from its routes."""
    if len(task.arrays.jobs) <= MOST_HINTED:
        run.improve(FIRST_SHARE)
        return branch(task, run, seconds, None)
    pools = pools or RoutePools()
    run.watch = pools.collect
    run.improve(max(0.0, LAST_SHARE - seconds / max(seconds, task.remaining())))
    return branch(task, run, seconds, pools)


def _prepare_bounds(variant: Variant) -> None:
    if columns := optional_solver("cpmodels.columns"):
        columns.prepare(variant)


def _can_load(task: Task, seconds: float) -> bool:
    """Whether enough of the run is left for OR-Tools. Once that is loaded, a quarter of the time will do."""
    if task.iterations is not None and task.iterations < FEWEST_ITERATIONS:
        return False
    return task.remaining() > (seconds / 4 if "cpmodels.linear" in sys.modules else seconds)


def _bound(task: Task, run: Run) -> float | None:
    if (bounds := optional_solver("cpmodels.bounds")) is None:
        return None
    seconds = BOUND_SECONDS if task.time_limit is None else min(2.0, 0.025 * task.remaining())
    missing, cost = run.best.score
    bound: float | None = bounds.lower_bound(task.arrays, seconds, None if missing else cost, task.cancel)
    return bound


def _is_proved(run: Run, bound: float | None) -> bool:
    return bound is not None and not run.best.score[0] and run.best.score[1] - bound <= 0.01


def _prove(task: Task, run: Run) -> float | None:
    """Hand the best plan to CP-SAT, and return its bound."""
    if (exact := optional_solver("cpmodels.engine")) is None:
        return None
    engine = exact.CpSat()
    engine.prepare(task.arrays.variant)
    share = 0.6 if len(task.arrays.jobs) <= MOST_PROVED / 2 else 0.3
    seconds = PROOF_SECONDS if task.time_limit is None else share * task.remaining()
    proof = dataclasses.replace(
        task,
        start=run.outcome().routes,
        time_limit=task.elapsed() + seconds,
        params={"parts": False},
        on_progress=None,
    )
    if task.iterations is not None:
        effort = min(task.iterations // 20, 1000)
        proof = dataclasses.replace(proof, time_limit=task.time_limit, iterations=effort, threads=1)
    try:
        refuse_rules(engine.name, proof, unsupported_rules(engine))
        outcome: Outcome = engine.solve(proof)
    except RefusedError:  # only the proof is lost: the search takes every problem
        return None
    run.adopt(outcome.routes)
    return outcome.bound


def _recombine(task: Task, run: Run, pools: RoutePools) -> None:
    if (partition := optional_solver("cpmodels.partition")) is None:
        return
    run.chains[0].load(run.best.table)
    columns = partition.Columns(*pools.columns(run.chains[0]))
    by_clock = runs_by_clock(task)
    seconds = min(
        0.6 * task.remaining(),
        RECOMBINING_SHARE * (task.time_limit or 0) if by_clock else RECOMBINING_SECONDS,
    )
    exact = not by_clock and task.remaining() > 10 * seconds
    if better := partition.recombine(task.arrays, columns, run.outcome().routes, seconds, task.cancel, exact):
        run.adopt(better)
