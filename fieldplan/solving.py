"""From a problem to a checked plan: arrays, engine, timing, reasons, checker."""

import dataclasses
import math
import numbers
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.build import Commitments, build_arrays
from fieldmodel.engine import Engine, Outcome, Progress, Sequences, Task
from fieldmodel.problem import Problem
from fieldplan import reasons
from fieldplan.checking import costed_plan, require_plan
from fieldplan.engines import InvalidPlanError, engine_name, load_engine
from fieldplan.imports import import_own
from fieldplan.plans.plan import Plan
from fieldplan.problems import require_problem
from fieldplan.replanning.changes import list_changes
from fieldplan.replanning.terms import Ids, Moment, Terms, read_terms
from fieldplan.sequences import accepted_sequences, starting_sequences, timed_routes
from fieldplan.settings import Settings, usable_cores

FINISH_SECONDS_PER_JOB = 8e-5
"""What timing, reasons and checking take after the engine has stopped."""
FINISH_PER_BUILD = 1.7
"""The same as a multiple of the time to build the arrays, which shows a slow or busy machine."""
FORGIVEN_SECONDS = 0.15
BOUND_SHARE = 0.15
"""Of the time limit, for a bound that was asked of an engine that proves none."""
BOUND_SECONDS = 2.0
"""The most that such a bound gets."""
START_SHARE, START_SECONDS, START_ITERATIONS = 0.1, 1.0, 3000
"""For `search` to find a first plan for an engine that wants one."""


def solve(
    problem: Problem,
    engine: str | Engine = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    start: model.Plan | None = None,
    now: Moment | None = None,
    pin_worker: Ids = (),
    pin_time: Ids = (),
    off_duty: Iterable[str] = (),
    recall: Ids = (),
    move_cost: float = 0.0,
    params: Mapping[str, Any] | None = None,
    bound: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Find a plan. It has passed the checker, and leaves out as few must-serve jobs as the engine could.

    Args:
        engine: The name of a built-in engine, or an object of your own with `solve(task) -> Outcome`.
        time_limit: Seconds for building, searching and checking; the one-off compilation comes on top.
        iterations: Stop after this many. With neither limit, the engine stops by its own rule.
        seed: The same seed, threads and iterations give the same plan.
        threads: Defaults to the cores that the process may use.
        start: A plan to start from. What no longer fits the problem is dropped from it.
        now: Replan from this time on, given as "11:20" or in minutes. What has started in `start` stays.
        pin_worker: Ids of jobs that keep the worker they have in `start`, or True for all.
        pin_time: Ids of jobs that keep the time they have in `start`, or True for all.
        off_duty: Ids of workers who finish what they have started and take no more.
        recall: Ids of workers who may go out again though their route is over, or True for all.
        move_cost: A price on taking a job from the worker it has in `start`. It is no part of the cost.
        params: The engine's own settings.
        bound: Work out a lower bound on the cost, even if the engine proves none.
        on_progress: Called with each new best cost, possibly from another thread.
        cancel: Set this event to stop the search and get the best plan so far.

    Raises:
        InputError: An argument is wrong.
        RefusedError: The engine cannot take this problem.
    """
    settings = Settings(engine, time_limit, iterations, seed, threads, params, bound, on_progress, cancel)
    require_problem(problem)
    if start is not None:
        require_plan(start, "start")
    terms = read_terms(problem, start, now, pin_worker, pin_time, off_duty, recall, move_cost)
    return solve_with(problem, settings, start, terms)


def solve_with(
    problem: Problem, settings: Settings, start: model.Plan | None = None, terms: Terms | None = None
) -> Plan:
    plan: Plan
    if start is not None and terms not in (None, Terms()):
        plan = import_own("fieldplan.replanning.replan").replan(problem, settings, start, terms)
    else:
        run = run_engine(problem, settings, start)
        unassigned = reasons.explain(problem, run.arrays, run.sequences)
        plan = finish(problem, list(run.routes.values()), unassigned, run)
    if start is not None:
        plan.changes = list(list_changes(problem, start, plan))
    return plan


@dataclasses.dataclass
class Run:
    """What an engine found, timed."""

    engine: str
    arrays: Arrays
    sequences: Sequences
    routes: dict[int, model.Route]
    """By vehicle, like `sequences`."""
    bound: float | None
    iterations: int | None
    started: float


def prepare(settings: Settings) -> Engine:
    """Import, and compile or load, all that a run needs. None of it counts against the time limit."""
    engine = load_engine(settings.engine)
    timing.prepare()
    reasons.prepare()
    for each in (engine, load_engine("search") if getattr(engine, "wants_start", False) else None):
        if callable(own := getattr(each, "prepare", None)):
            own()
    if settings.bound:
        import_own("cpmodels.bounds")
    return engine


def run_engine(
    problem: Problem,
    settings: Settings,
    start: model.Plan | None = None,
    commitments: Commitments | None = None,
) -> Run:
    require_problem(problem)
    if start is not None:
        require_plan(start, "start")
    engine, name = prepare(settings), engine_name(settings.engine)
    started = time.monotonic()
    arrays = build_arrays(problem, commitments)
    task = Task(
        problem,
        arrays,
        time_limit=_search_seconds(settings.time_limit, len(problem.jobs), time.monotonic() - started),
        iterations=None if settings.iterations is None else int(settings.iterations),
        seed=int(settings.seed),
        threads=int(settings.threads or usable_cores()),
        start=None if start is None else starting_sequences(problem, arrays, start),
        params=dict(settings.params or {}),
        on_progress=settings.on_progress,
        cancel=settings.cancel or threading.Event(),
        started=started,
    )
    if len(arrays.jobs) and len(arrays.vehicles):
        outcome = _accepted(engine.solve(_engine_task(task, engine, settings)), name)
        sequences = accepted_sequences(arrays, outcome.routes, name)
        bound = outcome.bound if outcome.bound is not None and math.isfinite(outcome.bound) else None
        if settings.bound and (bound is None or not getattr(engine, "proves_bound", False)):
            found = [each for each in (bound, _lower_bound(task, sequences, bound)) if each is not None]
            bound = max(found, default=None)
    else:
        outcome, sequences = Outcome({}), accepted_sequences(arrays, {}, name)
        bound = timing.plan_cost(arrays, sequences)[1]  # the only plan there is
    routes = timed_routes(problem, arrays, sequences, name)
    return Run(name, arrays, sequences, routes, bound, outcome.iterations, started)


def finish(problem: Problem, routes: list[model.Route], unassigned: list[model.Unassigned], run: Run) -> Plan:
    """The plan of these routes, checked and costed, with the run's bound if it holds."""
    plan, verdict = costed_plan(problem, routes, unassigned, run.bound)
    if not verdict.ok:
        faults = "\n".join(map(str, verdict.violations))
        raise InvalidPlanError(f"the plan of engine '{run.engine}' did not pass the checker:\n{faults}")
    plan.engine, plan.iterations, plan.seconds = run.engine, run.iterations, time.monotonic() - run.started
    return plan


def _search_seconds(time_limit: float | None, jobs: int, build_seconds: float) -> float | None:
    if time_limit is None:
        return None
    usual = FINISH_SECONDS_PER_JOB * jobs
    # Capped, since large matrices also slow the building, but not the finish.
    here = min(4 * usual, FINISH_PER_BUILD * build_seconds)
    return max(0.0, float(time_limit) - max(usual, here - FORGIVEN_SECONDS))


def _engine_task(task: Task, engine: Engine, settings: Settings) -> Task:
    """The task less the time kept for a bound, and with a starting plan if the engine wants one."""
    if settings.bound and task.time_limit is not None and not getattr(engine, "proves_bound", False):
        kept = min(BOUND_SECONDS, BOUND_SHARE * task.remaining())
        task = dataclasses.replace(task, time_limit=task.time_limit - kept)
    if task.start is None and getattr(engine, "wants_start", False):
        seconds = None
        if task.time_limit is not None:
            seconds = task.elapsed() + min(START_SECONDS, START_SHARE * task.remaining())
        # The user's own constraints may forbid what `search` finds, so its costs would mislead.
        on_progress = None if "customize" in task.params else task.on_progress
        first = dataclasses.replace(
            task,
            time_limit=seconds,
            iterations=START_ITERATIONS,
            threads=1,
            params={},
            on_progress=on_progress,
        )
        task = dataclasses.replace(task, start=load_engine("search").solve(first).routes)
    return task


def _lower_bound(task: Task, sequences: Sequences, known: float | None) -> float | None:
    missing, cost = timing.plan_cost(task.arrays, sequences)
    seconds = min(BOUND_SECONDS, task.remaining())
    if missing or not seconds or math.isinf(cost) or (known is not None and cost - known <= 0.01):
        return None
    bound: float | None = import_own("cpmodels.bounds").lower_bound(task.arrays, seconds, cost, task.cancel)
    return bound


def _accepted(outcome: object, engine: str) -> Outcome:
    if not isinstance(outcome, Outcome):
        raise InvalidPlanError(f"engine '{engine}' returned {type(outcome).__name__}, not an Outcome")
    if outcome.bound is not None and not isinstance(outcome.bound, numbers.Real):
        raise InvalidPlanError(f"engine '{engine}' returned the bound {outcome.bound!r}, which is no number")
    return outcome
