"""One run of one engine: build the arrays, search, time the routes and check the plan."""

import dataclasses
import inspect
import math
import numbers
import threading
import time
from typing import Any

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.arrays.terms import missing_jobs
from fieldmodel.checker import Verdict
from fieldmodel.engine import Engine, Outcome, Progress, Sequences, Task
from fieldmodel.errors import InvalidPlanError
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import Variant, variant_of
from fieldmodel.rules import refuse_rules, unsupported_rules
from fieldplan.engines.loading import optional_solver
from fieldplan.engines.looseness import why_loose
from fieldplan.engines.registry import engine_name, load_engine
from fieldplan.engines.settings import Settings, usable_cores
from fieldplan.plans.checking import costed_plan, require_plan
from fieldplan.plans.engine_times import routes_at_engine_times
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, starting_sequences
from fieldplan.problems import require_problem

FINISH_SECONDS_PER_JOB, FIRM_FINISH_SECONDS_PER_JOB = 1e-4, 1.8e-4
"""What timing, reasons and checking take after the engine has stopped, without and with the firms' rules."""
LINKS_SECONDS_PER_JOB = 1.8e-4
"""What the linear program adds where links have gaps."""
FINISH_PER_BUILD = 1.7
"""The same as a multiple of the time to build the arrays, which shows a slow or busy machine."""
FORGIVEN_SECONDS = 0.15
BOUND_SHARE = 0.15
"""Of the time limit, for a bound that was asked of an engine that proves none."""
BOUND_SECONDS = 2.0
"""The most that such a bound gets."""
START_SHARE, START_SECONDS, START_ITERATIONS = 0.1, 1.0, 3000
"""For `search` to find a first plan for an engine that wants one."""
START_JOBS, START_ITERATIONS_PER_JOB = 300, 300
"""Beyond this many jobs, those seconds and iterations grow with the problem."""
GOOD_START_JOBS, GOOD_START_SECONDS, GOOD_START_ITERATIONS = 50, 1.25, 1_000_000
"""With more jobs, a proof needs a plan that is nearly the best. Those seconds grow with their square, and the
iterations stand in for them where there is no limit."""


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
    began: Progress | None
    """The plan that the engine started from."""
    own_constraints: bool
    """The engine kept constraints or times that only it knows, so no other plan can stand in for its own."""
    is_rough: bool = False
    """The bound is a quick one."""


def prepare_engine(settings: Settings, variant: Variant = Variant.PLAIN) -> Engine:
    """Import, and compile or load, all that the engine needs. None of it counts against the time limit."""
    engine = load_engine(settings.engine)
    for each in (engine, load_engine("search") if _wants_start(engine, settings) else None):
        if callable(own := getattr(each, "prepare", None)):
            own(**({"variant": variant} if "variant" in inspect.signature(own).parameters else {}))
    timing.prepare(variant)
    if settings.bound:
        optional_solver("cpmodels.bounds")
        if columns := optional_solver("cpmodels.columns"):
            columns.prepare(variant)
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
    engine, name = prepare_engine(settings, variant_of(problem)), engine_name(settings.engine)
    started = time.monotonic()
    arrays = build_arrays(problem, commitments)
    task = Task(
        problem,
        arrays,
        time_limit=_search_seconds(settings.time_limit, arrays, time.monotonic() - started),
        iterations=None if settings.iterations is None else int(settings.iterations),
        seed=int(settings.seed),
        threads=int(settings.threads or usable_cores()),
        start=None if start is None else starting_sequences(problem, arrays, start),
        params=dict(settings.params or {}),
        on_progress=settings.on_progress,
        cancel=settings.cancel or threading.Event(),
        started=started,
    )
    began, is_rough = None, False
    if len(arrays.jobs) and len(arrays.vehicles):
        refuse_rules(name, task, unsupported_rules(engine))
        own = _engine_task(task, engine, settings)
        if own.start is not None:
            missing, cost = timing.plan_cost(arrays, own.start)
            began = Progress(task.elapsed(), cost, missing_jobs(arrays, missing))
        outcome = _accepted(engine.solve(own), name)
        sequences = accepted_sequences(arrays, outcome.routes, name)
        bound = outcome.bound if outcome.bound is not None and math.isfinite(outcome.bound) else None
        is_rough = bool(outcome.is_rough)
        if settings.bound and (bound is None or not getattr(engine, "proves_bound", False)):
            found, rough = _lower_bound(task, sequences, bound, is_rough)
            if found is not None and (bound is None or found > bound):
                bound, is_rough = found, rough
    else:
        outcome, sequences = Outcome({}), accepted_sequences(arrays, {}, name)
        bound = timing.plan_cost(arrays, sequences)[1]  # the only plan there is
    routes = routes_at_engine_times(problem, arrays, sequences, outcome, name)
    own_constraints = bool(task.params.get("customize") or outcome.times or outcome.departures)
    return Run(
        name, arrays, sequences, routes, bound, outcome.iterations, started, began, own_constraints, is_rough
    )


def finish(
    problem: Problem, routes: list[model.Route], unassigned: list[model.Unassigned], run: Run, **standing: Any
) -> tuple[Plan, Verdict]:
    """The plan of these routes, checked and costed, with the run's bound if it holds."""
    plan, verdict = costed_plan(problem, routes, unassigned, run.bound, **standing)
    if not verdict.ok:
        faults = "\n".join(map(str, verdict.violations))
        raise InvalidPlanError(f"the plan of engine '{run.engine}' did not pass the checker:\n{faults}")
    plan.engine, plan.iterations, plan.seconds = run.engine, run.iterations, time.monotonic() - run.started
    plan.began, plan.bound_note = run.began, why_loose(run.arrays, plan.gap, run.is_rough)
    return plan, verdict


def _search_seconds(time_limit: float | None, arrays: Arrays, build_seconds: float) -> float | None:
    if time_limit is None:
        return None
    usual = (FIRM_FINISH_SECONDS_PER_JOB if arrays.firm else FINISH_SECONDS_PER_JOB) * len(arrays.jobs)
    # Capped, since large matrices also slow the building, but not the finish.
    here = min(4 * usual, FINISH_PER_BUILD * build_seconds)
    kept = max(usual, here - FORGIVEN_SECONDS)
    if arrays.links and arrays.links.has_gaps:
        kept *= 1 + LINKS_SECONDS_PER_JOB / FIRM_FINISH_SECONDS_PER_JOB
    return max(0.0, float(time_limit) - kept)


def _wants_start(engine: Engine, settings: Settings) -> bool:
    wants = getattr(engine, "wants_start", False)
    return bool(wants(settings.params or {}) if callable(wants) else wants)


def _engine_task(task: Task, engine: Engine, settings: Settings) -> Task:
    """The task less the time kept for a bound, and with a starting plan if the engine wants one."""
    if settings.bound and task.time_limit is not None and not getattr(engine, "proves_bound", False):
        kept = min(BOUND_SECONDS, BOUND_SHARE * task.remaining())
        task = dataclasses.replace(task, time_limit=task.time_limit - kept)
    if task.start is None and _wants_start(engine, settings):
        jobs, seconds, threads = len(task.arrays.jobs), None, 1
        most = START_SECONDS * max(1.0, jobs / START_JOBS)
        iterations: int | None = START_ITERATIONS + START_ITERATIONS_PER_JOB * max(0, jobs - START_JOBS)
        if getattr(engine, "wants_good_start", False) and jobs > GOOD_START_JOBS and task.iterations is None:
            most, threads = GOOD_START_SECONDS * (jobs / GOOD_START_JOBS) ** 2, task.threads
            iterations = None if task.time_limit else max(iterations or 0, GOOD_START_ITERATIONS)
        if task.time_limit is not None:
            seconds = task.elapsed() + min(most, START_SHARE * task.remaining())
        # The user's own constraints may forbid what `search` finds, so its costs would mislead.
        on_progress = None if "customize" in task.params else task.on_progress
        first = dataclasses.replace(
            task,
            time_limit=seconds,
            iterations=iterations,
            threads=threads,
            params={},
            on_progress=on_progress,
        )
        task = dataclasses.replace(task, start=load_engine("search").solve(first).routes)
    return task


def _lower_bound(
    task: Task, sequences: Sequences, known: float | None, is_rough: bool
) -> tuple[float | None, bool]:
    """A bound in the time that is left, and whether it is a quick one."""
    missing, cost = timing.plan_cost(task.arrays, sequences)
    seconds = min(BOUND_SECONDS, task.remaining())
    if (
        missing
        or not seconds
        or math.isinf(cost)
        or (known is not None and (cost - known <= 0.01 or not is_rough))
    ):
        return None, True
    if (bounds := optional_solver("cpmodels.bounds")) is None or not (
        columns := optional_solver("cpmodels.columns")
    ):
        return None, True
    ends, branches = task.elapsed() + seconds, columns.seconds_needed(task.arrays, task.threads) <= seconds
    quick: float | None = bounds.lower_bound(task.arrays, seconds / (5 if branches else 1), cost, task.cancel)
    if branches and cost - (quick or 0) > 0.01:
        if (tree := columns.grown(task, sequences, ends - task.elapsed())) and tree.bound() > (quick or 0):
            return tree.bound(), False
    return quick, True


def _accepted(outcome: object, engine: str) -> Outcome:
    if not isinstance(outcome, Outcome):
        raise InvalidPlanError(f"engine '{engine}' returned {type(outcome).__name__}, not an Outcome")
    if outcome.bound is not None and not isinstance(outcome.bound, numbers.Real):
        raise InvalidPlanError(f"engine '{engine}' returned the bound {outcome.bound!r}, which is no number")
    return outcome
