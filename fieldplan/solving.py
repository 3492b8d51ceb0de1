"""`solve`: from a problem to a checked plan."""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fieldmodel import plan as model
from fieldmodel.engine import Engine, Progress
from fieldmodel.problem import Problem
from fieldplan.dispatch.planning import solve_with
from fieldplan.dispatch.replanning.terms import Ids, Moment, read_terms
from fieldplan.engines.settings import Settings
from fieldplan.plans.checking import require_plan
from fieldplan.plans.plan import Plan
from fieldplan.problems import require_problem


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
    not_done: Ids = (),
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
        now: Replan from this time on, given as "11:20" or in minutes. What has started in `start` stays,
            as far as the jobs' `actual` times leave room for it.
        pin_worker: Ids of jobs that keep the worker they have in `start`, or True for all.
        pin_time: Ids of jobs that keep the time they have in `start`, or True for all.
        off_duty: Ids of workers who finish what they have started and take no more, in later replans too.
        recall: Ids of workers who may go out again though their route is over, or True for all.
            A worker who is named is back on duty.
        not_done: Ids of jobs that have not started as `start` says, or True for all with no `actual`.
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
    terms = read_terms(problem, start, now, pin_worker, pin_time, off_duty, recall, move_cost, not_done)
    return solve_with(problem, settings, start, terms)
