"""Solving one problem for several workforces."""

import dataclasses
import itertools
import numbers
import threading
from collections.abc import Iterable, Mapping
from typing import Any

from fieldmodel import limits
from fieldmodel.engine import Engine, Outcome, Task
from fieldmodel.errors import InputError, Mistake, silently
from fieldmodel.problem import Problem
from fieldmodel.wording import did_you_mean
from fieldplan.dispatch.planning import solve_with
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.staffing.choosing import candidates, heads_used, least_counts
from fieldplan.dispatch.staffing.copies import Counts, renumbered, with_counts
from fieldplan.dispatch.staffing.hiring import skill_mix, typical_worker, with_applicants, with_hires
from fieldplan.dispatch.staffing.result import WhatIf, must_serve_left_out, promises_broken
from fieldplan.engines.settings import Settings
from fieldplan.plans.plan import Plan
from fieldplan.problems import require_problem

DEFAULT_SECONDS = 1.0
TRIAL_SHARE, TRIAL_ITERATIONS = 0.05, 300
MOST_SIZES = 200


def whatif(
    problem: Problem,
    sizes: Iterable[int] | None = None,
    *,
    worker: str | None = None,
    hire: bool = False,
    skill_cost: float = 0.0,
    engine: str | Engine = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    params: Mapping[str, Any] | None = None,
    cancel: threading.Event | None = None,
) -> WhatIf:
    """Cost and outsourced work for workforces of several sizes, and the mix of skills to use or hire.

    Args:
        sizes: Numbers of workers, counts included. The default is a few on each side of today's.
        worker: Add or drop only workers like this one. Otherwise a short trial decides whom.
        hire: Also offer new workers with any of the skills that jobs need. They are otherwise like `worker`.
        skill_cost: What each skill adds to a new worker's fixed cost. A price implies `hire`.
        time_limit: Seconds for each size; 1 if there is no limit on iterations either.

    The other arguments are those of `solve`.
    """
    settings = Settings(engine, time_limit, iterations, seed, threads, params, cancel=cancel)
    return Study(problem, sizes, worker, hire, skill_cost).run(settings)


class Study:
    def __init__(
        self, problem: Problem, sizes: Iterable[int] | None, worker: str | None, hire: bool, skill_cost: float
    ) -> None:
        require_problem(problem)
        self.problem, self.worker = problem, worker
        self.hire, self.skill_cost = hire or bool(skill_cost), skill_cost
        self.today = {own.id: own.count for own in problem.workers}
        self.size = sum(self.today.values())
        kept = least_counts(problem)
        self.least = (
            sum(kept.values()) if worker not in kept else self.size - self.today[worker] + kept[worker]
        )
        # No workforce can change what is past.
        known = (max(own.start, own.end or 0) for job in problem.jobs if (own := job.actual))
        self.terms = Terms(now=max(known, default=None))
        if sizes is not None and not isinstance(sizes, Iterable):
            raise InputError(f"sizes must be a list of whole numbers, not {sizes!r}")
        self.sizes = None if sizes is None else list(itertools.islice(sizes, MOST_SIZES + 1))
        if mistakes := [Mistake(text) for text in self._mistakes()]:
            raise InputError(mistakes)

    def _mistakes(self) -> Iterable[str]:
        if not self.today:
            yield "there is no worker to take as a model: add one, with a count of 0 if need be"
        elif self.worker is not None and self.worker not in self.today:
            yield f"there is no worker '{self.worker}'{did_you_mean(str(self.worker), self.today)}"
        if not isinstance(self.skill_cost, numbers.Real) or not 0 <= self.skill_cost <= limits.MOST_AMOUNT:
            yield f"skill cost must be a price from 0 to {limits.MOST_AMOUNT:,.0f}, not {self.skill_cost!r}"
        if len(self.sizes or ()) > MOST_SIZES:
            yield f"give at most {MOST_SIZES} sizes"
            return
        most = max(self.size, limits.MOST_COUNT)
        for size in self.sizes or ():
            whole = isinstance(size, numbers.Integral) and not isinstance(size, bool)
            if not whole or not self.least <= size <= most:
                others = f" (the others number {self.least})" if self.least else ""
                if self.least and self.terms.now is not None:
                    others = " (those named in a job's actual stay)"
                yield f"a size must be a whole number from {self.least} to {most:,}{others}, not {size!r}"

    def run(self, settings: Settings) -> WhatIf:
        """Once cancelled, it returns the sizes done so far."""
        if settings.time_limit is None and settings.iterations is None:
            settings = dataclasses.replace(settings, time_limit=DEFAULT_SECONDS)
        found = {self.size: (self.today, solve_with(self.problem, settings, None, self.terms))}
        sizes = sorted({self.size, *map(int, self._sizes(found[self.size][1]))})
        turn = sizes.index(self.size)
        # Each workforce holds the next smaller one, and starts from its neighbour's plan.
        for last, size in (*itertools.pairwise(sizes[turn::-1]), *itertools.pairwise(sizes[turn:])):
            if _is_cancelled(settings):
                break
            found[size] = self._step(*found[last], size - last, settings)
        neighbours = list(itertools.pairwise(sorted(found, reverse=True)))
        for source, size in (*neighbours, *(pair[::-1] for pair in reversed(neighbours))):
            found[size] = found[size][0], self._better(*found[size], found[source][1])
        offered, mixed = self.problem, found[self.size][1]
        hiring = self.hire and not _is_cancelled(settings)
        if hiring:
            offered, mixed = self._hired(mixed, settings)
        mix = skill_mix(self.problem, offered, mixed)
        return WhatIf(self.problem, dict(sorted(found.items())), mix, mixed if hiring else None)

    def _solved(self, problem: Problem, settings: Settings, start: Plan) -> Plan:
        """Today's workforce has had the warnings, and the promises that others break are in the table."""
        with silently():
            return solve_with(problem, settings, start, self.terms)

    def _score(self, plan: Plan) -> tuple[int, list[int], float]:
        return promises_broken(self.problem, plan), must_serve_left_out(self.problem, plan), plan.cost

    def _hired(self, start: Plan, settings: Settings) -> tuple[Problem, Plan]:
        """The problem with new workers, and its plan."""
        like = next((own for own in self.problem.workers if own.id == self.worker), None)
        offered = with_applicants(self.problem, like or typical_worker(self.problem), self.skill_cost)
        if self.problem.balance:
            settings = dataclasses.replace(
                settings, time_limit=settings.time_limit and settings.time_limit / 2
            )
            start = self._solved(offered.replace(balance=None), settings, start)
            offered = with_hires(self.problem, offered, start)
        return offered, self._solved(offered, settings, start)

    def _sizes(self, plan: Plan) -> list[int]:
        if self.sizes is not None:
            return self.sizes
        used = heads_used(self.problem, plan)
        # In a large pool to hire from, it is around the number used that the cost changes.
        needed = sum(used.values()) if self.worker is None else self.least + used[self.worker]
        step = max(1, round((needed - self.least) / 10))
        around = range(needed - 3 * step, needed + 3 * step, step)
        return [size for size in around if size >= max(1, self.least)]

    def _step(self, counts: Counts, plan: Plan, change: int, settings: Settings) -> tuple[Counts, Plan]:
        if self.worker is None:
            options = candidates(self.problem, plan, counts, change)
        else:
            options = [counts | {self.worker: counts[self.worker] + change}]
        chosen, plan = options[0], renumbered(self.problem, plan)
        if len(options) > 1:
            limit = settings.time_limit
            trial = dataclasses.replace(
                settings,
                engine="search",
                params=None,
                time_limit=limit and TRIAL_SHARE * limit,
                iterations=None if settings.iterations is None else TRIAL_ITERATIONS,
            )
            trials = [
                (option, self._solved(with_counts(self.problem, option), trial, plan)) for option in options
            ]
            chosen, plan = min(trials, key=lambda pair: self._score(pair[1]))
            settings = dataclasses.replace(
                settings, time_limit=limit and limit * (1 - TRIAL_SHARE * len(options))
            )
        return chosen, self._solved(with_counts(self.problem, chosen), settings, plan)

    def _better(self, counts: Counts, own: Plan, other: Plan) -> Plan:
        """A neighbour's plan is taken over if it is better and these workers suffice: luck must not show."""
        fits = all(used <= counts[name] for name, used in heads_used(self.problem, other).items())
        # Fair shares move with the size, so under a balance the neighbour's own cost says little.
        if not fits or (self._score(own) <= self._score(other) and not self.problem.balance):
            return own
        start = renumbered(self.problem, other)
        taken = self._solved(with_counts(self.problem, counts), Settings(_Unchanged()), start)
        return min(own, taken, key=lambda plan: self._score(plan))


class _Unchanged:
    name = "whatif"

    def solve(self, task: Task) -> Outcome:
        return Outcome(task.start or {})


def _is_cancelled(settings: Settings) -> bool:
    return settings.cancel is not None and settings.cancel.is_set()
