"""One cycle of annealing: by each chain on a plan of its own, or by all on one plan, zone by zone."""

import dataclasses
import functools
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from fieldmodel.arrays import Array
from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain, Zone
from metaheuristics.search.cooling import Cooling
from metaheuristics.search.incumbent import Incumbent
from metaheuristics.search.penalties import PenaltyManager
from metaheuristics.search.zones import join_zones, split_zones

Watch = Callable[[int, Chain], None]
"""A callback that is given a chain's number and the chain, after each slice of iterations."""


@dataclass
class Cycle:
    cooling: Cooling
    managers: list[PenaltyManager]
    """One for each chain that takes part."""
    best: Incumbent
    start: Array
    """The plan to begin with, as a table."""
    spread: Callable[..., Iterable[int]] = map
    """Like `map`, perhaps over threads."""
    watch: Watch | None = None

    def apart(self) -> int:
        """Each chain anneals the plan by itself. Returns the iterations made."""
        abandoned = threading.Event()
        try:
            anneal = functools.partial(self._anneal_whole, abandoned)
            done = sum(self.spread(anneal, range(len(self.managers))))
        finally:  # Ctrl-C, or an error in a callback, must not wait for the other threads' cycles
            abandoned.set()
        for manager in self.managers:
            self.best.offer(manager.chain.best_table(), manager.chain.best_score())
        return done

    def in_zones(self, rng: np.random.Generator) -> int:
        """The chains anneal the plan together, in zones that are drawn anew every round."""
        chains, cooling = [manager.chain for manager in self.managers], self.cooling
        table, done, size = self.start, 0, len(chains[0].arrays.jobs)
        while cooling.progress(done) < 1:
            zones = split_zones(chains[0].arrays, chains[0].proximity.flat_map, table, len(chains), rng)
            quota, ends = min(cooling.iterations - done, tuning.ROUND_ITERATIONS_PER_JOB * size), math.inf
            if cooling.by_clock:
                quota, ends = cooling.iterations, time.monotonic() + tuning.ROUND_SECONDS_PER_JOB * size
            anneal = functools.partial(self._anneal_zone, table, done, quota, ends)
            done += sum(self.spread(anneal, range(len(chains)), zones))
            table = join_zones(zones, [chain.table() for chain in chains])
            scores = [chain.best_score() for chain in chains]
            score = (sum(missing for missing, _ in scores), sum(cost for _, cost in scores))
            self.best.offer(join_zones(zones, [chain.best_table() for chain in chains]), score)
        return done

    def _share(self, iterations: int, number: int) -> int:
        return (iterations + number) // len(self.managers)

    def _anneal_whole(self, abandoned: threading.Event, number: int) -> int:
        chain, done, reported = self.managers[number].chain, 0, 0.0
        cooling = dataclasses.replace(self.cooling, iterations=self._share(self.cooling.iterations, number))
        chain.load(self.start)
        while (progress := cooling.progress(done)) < 1 and not abandoned.is_set():
            done += self._run_slice(number, progress, cooling.iterations - done)
            if chain.is_loose and chain.state.links:
                self.best.sift(chain.state.links)
            elif time.monotonic() > reported + tuning.REPORT_SECONDS:
                reported = time.monotonic()
                self.best.report(chain.best_score())
        return done

    def _anneal_zone(
        self, table: Array, before: int, quota: int, ends: float, number: int, zone: Zone
    ) -> int:
        self.managers[number].chain.load(table, zone)
        done, share = 0, self._share(quota, number)
        while done < share and (progress := self.cooling.progress(before + len(self.managers) * done)) < 1:
            done += self._run_slice(number, progress, share - done)
            if time.monotonic() > ends:
                break
        return done

    def _run_slice(self, number: int, progress: float, most: int) -> int:
        manager = self.managers[number]
        # Iterations take longer on long routes, and over many days.
        effort = manager.scale.route * len(manager.chain.arrays.periods)
        count = min(most, tuning.SLICE, 1 + int(tuning.SLICE_EFFORT / effort))
        temperature = self.cooling.temperature(progress)
        manager.adjust(progress, temperature)
        manager.chain.run(count, temperature)
        if self.watch is not None and progress > tuning.COLLECT_FROM:
            self.watch(number, manager.chain)
        return count
