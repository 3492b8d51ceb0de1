"""One run of the search: a first plan, then cycles of annealing on one or more threads."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.engine import Outcome, Sequences, Task
from fieldmodel.timing import is_coupled
from metaheuristics.kernels.rng import new_rng
from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain, from_table, to_table
from metaheuristics.search.cooling import Cooling, Stretch, runs_by_clock
from metaheuristics.search.cycles import Cycle, Watch
from metaheuristics.search.incumbent import Incumbent
from metaheuristics.search.iteration.proximity import measure_proximity, renumbered
from metaheuristics.search.linked import for_search, has_limits
from metaheuristics.search.penalties import PenaltyManager
from metaheuristics.search.population import Population
from metaheuristics.search.scale import measure_scale
from metaheuristics.search.shedding import Shedding, is_worth_shedding
from metaheuristics.search.zones import most_zones

Spread = Callable[..., Iterable[Any]]
"""Like `map`, perhaps over threads."""


class Run:
    def __init__(self, task: Task, watch: Watch | None = None) -> None:
        """Build a first plan."""
        self.task, self.watch = task, watch
        self.arrays = for_search(renumbered(task.arrays))
        self.proximity = measure_proximity(self.arrays)
        self.size = len(self.proximity.sweep)
        self.chains = [Chain(self.arrays, self.proximity, new_rng(task.seed))]
        self.rng = np.random.default_rng(new_rng(task.seed, tuning.MOST_CHAINS))
        self.best, self.population = Incumbent(task), Population(task.arrays, self.rng)
        self.done = self.cycles = 0
        self.hints: Callable[[], Sequences] | None = None
        """Gives good routes from elsewhere for some cycles to start from, and others each time."""
        cap = tuning.BASE_CAP + tuning.CAP_PER_JOB * self.size
        self.budget = min(tuning.BASE_ITERATIONS + tuning.ITERATIONS_PER_JOB * self.size, cap)
        if task.iterations is not None or task.time_limit is not None:
            self.budget = 10**15 if task.iterations is None else task.iterations
        if task.arrays.links and task.start:  # a chain may not be able to time it
            self.best.offer(self.best.table, self.best.score)

        chain, start = self.chains[0], self._fill(task.start is None, tuning.GRACE_SECONDS)
        self.scale, self.rate = measure_scale(chain), tuning.ASSUMED_RATE
        # A short descent shows what a leg costs in a fair plan, and how fast this problem iterates.
        seconds = task.remaining() / (tuning.TRIAL_TIME_DIVISOR if runs_by_clock(task) else 1)
        most = self.budget // tuning.TRIAL_BUDGET_DIVISOR
        iterations = min(most, tuning.TRIAL_ITERATIONS_PER_JOB * self.size)
        hot, cold = self.scale.leg * tuning.TRIAL_TEMPERATURE, self.scale.final_temperature
        cooling = Cooling(task, iterations, task.elapsed() + seconds, hot, cold)
        managers = [PenaltyManager(chain, self.scale, relaxed=False)]
        self._run_cycle(Cycle(cooling, managers, self.best, start), zoned=False)
        self.scale = measure_scale(chain)

    def _fill(self, at_any_cost: bool, grace: float = 0.0) -> Array:
        """The best plan, with the jobs that it leaves out added where they fit."""
        task, chain, overrun = self.task, self.chains[0], self.task.elapsed() + grace
        chain.loosen(False)
        chain.load(self.best.table)
        chain.build(at_any_cost, lambda: task.remaining() > 0 or task.elapsed() < overrun)
        self.best.offer(chain.best_table(), chain.best_score())
        return chain.table()

    def _afresh(self, routes: Sequences) -> Array:
        """These routes, and the other jobs placed in a random order."""
        chain = self.chains[0]
        chain.loosen(False)
        chain.load(to_table(routes, len(self.arrays.vehicles)))
        chain.build(True, lambda: self.task.remaining() > 0, self.rng.random(len(self.arrays.jobs)))
        return chain.table()

    def adopt(self, sequences: Sequences) -> None:
        """Take a plan found elsewhere, if it is better."""
        table = to_table(sequences, len(self.arrays.vehicles))
        if is_coupled(self.arrays):
            self.best.offer(table, self.best.score)
            return
        self.chains[0].load(table)
        self.best.offer(self.chains[0].best_table(), self.chains[0].best_score())

    def outcome(self, bound: float | None = None) -> Outcome:
        return Outcome(from_table(self.best.table), bound, self.done)

    def improve(self, share: float = 1.0, most: float = math.inf, polish: bool = False) -> None:
        """Anneal for this share of the iterations and the time left, but at `most` so many iterations.

        To `polish` is to stay close to the best plan.
        """
        task, first = self.task, self.done
        iterations = int(min(most, share * (self.budget - first)))
        stretch = Stretch(task, iterations, task.elapsed() + share * task.remaining())
        with ThreadPoolExecutor(tuning.MOST_CHAINS) as threads:
            if self.size and not polish and is_worth_shedding(self.arrays, self.scale):
                self._shed(stretch, threads.map)
            parent = None if polish else self._parent_length(stretch)
            while self.size and self.done - first < iterations and stretch.seconds_left():
                cycle, zoned = self._next_cycle(stretch, self.done - first, polish, parent, threads.map)
                self._run_cycle(cycle, zoned)
                self.cycles += 1
                for manager in cycle.managers if self._may_breed() and not zoned else ():
                    self.population.add(manager.chain.best_table(), manager.chain.best_score())

    def _may_breed(self) -> bool:
        return tuning.BRED_JOBS[0] <= self.size <= tuning.BRED_JOBS[1] and not is_coupled(self.arrays)

    def _ideal_length(self) -> float:
        return max(tuning.SHORTEST_CYCLE, tuning.CYCLE_FACTOR * self.size**2)

    def _expected(self, stretch: Stretch, done: int, chains: int) -> float:
        """The iterations that are left of the stretch."""
        left = stretch.iterations - done
        return min(left, chains * self.rate * stretch.seconds_left()) if stretch.by_clock else left

    def _parent_length(self, stretch: Stretch) -> float | None:
        """Of the cycles that fill the population. None if the stretch is too short for breeding."""
        chains = self._count_chains()[0]
        expected = self._expected(stretch, 0, chains)
        if not self._may_breed() or expected / chains < tuning.BREEDING_PER_JOB * self.size:
            return None
        length = max(tuning.PARENT_PER_JOB * self.size, tuning.BRED_FROM * expected / tuning.PARENTS)
        return min(length, self._ideal_length())

    def _next_cycle(
        self, stretch: Stretch, done: int, polish: bool, parent: float | None, spread: Spread
    ) -> tuple[Cycle, bool]:
        """The first of the equal cycles that fit in the rest of the stretch, and whether it is zoned."""
        task, scale, (count, zoned) = self.task, self.scale, self._count_chains()
        ideal, progress = parent or self._ideal_length(), stretch.progress(done)
        if breeds := parent and progress > tuning.BRED_FROM and len(self.population.members) > 1:
            ideal = max(tuning.SHORTEST_CHILD, ideal / tuning.CHILD_DIVISOR)
        left, expected = stretch.iterations - done, self._expected(stretch, done, count)
        zoned = zoned and not parent and (polish or expected < count * ideal)
        cycles = 1 if zoned or polish else max(1, round(expected / count / ideal))
        length = expected / cycles / (1 if zoned else count)
        if polish:
            start, warmth = self.best.table, 1 / tuning.POLISH_DIVISOR
        elif breeds:
            start, warmth = self._afresh(self.population.child()), tuning.CHILD_WARMTH
        elif self.hints and cycles > 1 and progress < tuning.HINTED_SHARE:
            if not parent:
                cycles, length = cycles * tuning.HINTED_CYCLES, length / tuning.HINTED_CYCLES
            start = self._afresh(self.hints())
            warmth = tuning.HINTED_WARMTH[self.cycles % len(tuning.HINTED_WARMTH)]
        else:
            start, warmth = self._start(progress, cycles), self._warmth(length)
        reheat = self.cycles % tuning.REHEAT_EVERY == 1 and not polish
        hot = warmth * scale.start_temperature(length, self.size, reheat)
        ends = task.elapsed() + stretch.seconds_left() / cycles if stretch.by_clock else stretch.deadline
        cooling = Cooling(
            task, math.ceil(left / cycles), ends, hot, scale.final_temperature, scale.cooling_ratio
        )
        managers = []
        for number, chain in enumerate(self.chains[:count]):
            managers.append(PenaltyManager(chain, scale, not zoned and self._is_relaxed(number, length)))
            chain.loosen(self._is_loose(number))
        return Cycle(cooling, managers, self.best, start, map if count == 1 else spread, self.watch), zoned

    def _start(self, progress: float, cycles_left: int) -> Array:
        """Whole routes are easier to shed than to grow, so a cycle starts with all that fits."""
        is_unguided = self.cycles and not (self.task.start or self.hints)
        may_restart = is_unguided and self.scale.price and self.size <= tuning.SMALL
        if may_restart and progress < tuning.FRESH_SHARE and cycles_left >= tuning.FEWEST_CYCLES_LEFT:
            return self._afresh({})
        return self._fill(at_any_cost=True)

    def _warmth(self, iterations: float) -> float:
        """A short replan could not win back what the usual heat undoes of the day's plan."""
        if self.size <= tuning.SMALL or not (self.task.start and self.arrays.vehicles["underway"].any()):
            return 1.0
        return float(np.clip(iterations / self.size / tuning.FULL_HEAT_ITERATIONS, tuning.LEAST_WARMTH, 1))

    def _shed(self, stretch: Stretch, spread: Spread) -> None:
        """Spend a part of the stretch on doing with fewer routes."""
        task, count = self.task, self._count_chains()[0]
        ends = task.elapsed() + stretch.seconds_left() * (tuning.SHEDDING_SHARE if stretch.by_clock else 1)
        budget = Stretch(task, int(stretch.iterations * tuning.SHEDDING_SHARE), ends)
        shedding = Shedding(
            self.chains[:count], self.scale, self.best, self.rng, map if count == 1 else spread
        )
        self.done += shedding.run(budget)
        self.scale = dataclasses.replace(self.scale, prize=0.0)

    def _run_cycle(self, cycle: Cycle, zoned: bool) -> None:
        """Run a cycle, and note its iterations and their rate per chain."""
        began = time.monotonic()
        if done := cycle.in_zones(self.rng) if zoned else cycle.apart():
            self.done += done
            self.rate = done / len(cycle.managers) / max(1e-6, time.monotonic() - began)

    def _count_chains(self) -> tuple[int, bool]:
        """How many chains to run, and whether the plan is large enough to share out among them."""
        count = min(self.task.threads, tuning.MOST_CHAINS)
        routes = int(np.count_nonzero(self.best.table[:, 0]))
        zones = min(count, (2 * self.size - 1) // tuning.SMALL, routes // tuning.ROUTES_PER_ZONE)
        if zones > 1 and self.arrays.links:
            zones = min(zones, most_zones(self.arrays, self.best.table))
        count = zones if zones > 1 else count
        for number in range(len(self.chains), count):
            self.chains.append(Chain(self.arrays, self.proximity, new_rng(self.task.seed, number)))
        return count, zones > 1

    def _is_loose(self, number: int) -> bool:
        """Whether this chain's next cycle looks for plans whose linked jobs are best not started early."""
        is_tiny = len(self.arrays.jobs) <= tuning.MOST_CAREFUL
        return is_tiny and has_limits(self.arrays) and (self.cycles + number) % 2 == 0

    def _is_relaxed(self, number: int, iterations: float) -> bool:
        """Whether this chain's next cycle may break time and load limits, which needs O(1) time warp."""
        fleet = self.arrays.vehicles
        needs_labels = (
            fleet["exact_timing"] if self.arrays.firm else fleet["end_break"] > fleet["first_break"] + 1
        )
        plain = not self.arrays.calendar and not needs_labels.any()
        plain = plain and not self.chains[0].shares_hours and not self.arrays.links
        turn = (self.cycles + number) % tuning.RELAXED_OUT_OF
        # A job whose prize outweighs any lateness may stay in, so that the cycle finds no feasible plan.
        risky = self.best.score[0] or self.scale.prizes_dominate
        due = turn == 1 if risky else turn != tuning.RELAXED_OUT_OF - 1
        settles = self.size <= tuning.SMALL or iterations > tuning.RELAXED_ITERATIONS_PER_JOB * self.size
        settles = settles and iterations > tuning.SHORTEST_RELAXED_CYCLE
        return plain and due and settles and self.size <= tuning.MOST_RELAXED
