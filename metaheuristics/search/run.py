"""One run of the search: a first plan, then cycles of annealing on one or more threads."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.engine import Outcome, Sequences, Task
from metaheuristics.rng import new_rng
from metaheuristics.search.chain import Chain, Score, from_table, to_table
from metaheuristics.search.cooling import Cooling
from metaheuristics.search.nearness import measure_nearness
from metaheuristics.search.steering import Steering, measure_scale
from metaheuristics.search.zones import join_zones, split_zones

SLICE = 200
"""The most iterations between two looks at the clock."""
SMALL = 200
"""Up to so many jobs, threads run chains of their own, and may pass through plans that break limits."""
MOST_CHAINS = 16
GRACE_SECONDS = 0.2
"""Past the time limit, for finishing the first plan."""
import os, json

K = dict(hot=1.0, stake=0.5, cycle=30, pen=3, reheat=4) | json.loads(os.environ.get("K", "{}"))


class Run:
    def __init__(self, task: Task, watch: Callable[[int, Chain], None] | None = None) -> None:
        """Build a first plan. `watch` is shown each chain, by number, as it cools."""
        self.task, self.watch = task, watch
        net = task.arrays
        self.nearness = measure_nearness(net)
        self.size = len(self.nearness.sweep)
        self.chains = [Chain(net, self.nearness, new_rng(task.seed))]
        self.rng = np.random.default_rng(new_rng(task.seed, MOST_CHAINS))
        self.best = to_table(task.start or {}, len(net.vehicles))
        self.score: Score = (len(net.jobs) + 1, math.inf)
        self._reported, self._reporting = self.score, threading.Lock()
        self.done = self.cycles = 0
        own_rule = min(10_000 + 3000 * self.size, 1_000_000 + 50 * self.size)
        self.budget = task.iterations if task.iterations is not None else own_rule
        if task.iterations is None and task.time_limit is not None:
            self.budget = 10**15
        self._begin(self.chains[0])

    def _begin(self, chain: Chain) -> None:
        task = self.task
        overrun = task.elapsed() + GRACE_SECONDS
        chain.load(self.best)
        chain.build(task.start is None, lambda: task.remaining() > 0 or task.elapsed() < overrun)
        self._offer(chain.best_table(), chain.best_score())
        # A short descent shows what a leg costs in a fair plan, and how fast this problem iterates.
        self.scale, self.rate = measure_scale(chain), 1e5
        chain.load(self.best)
        began, count = time.monotonic(), min(self.budget // 10, 5 * self.size)
        deadline = task.elapsed() + task.remaining() / (4 if task.iterations is None else 1)
        cooling = Cooling(task, self.scale.leg / 5, self.scale.leg / 100, count, deadline)
        if done := self._cool(0, cooling, Steering(chain, self.scale, False, self.scale.dominating)):
            self.done, self.rate = done, done / max(1e-6, time.monotonic() - began)
            self._offer(chain.best_table(), chain.best_score())
            self.scale = measure_scale(chain)

    def adopt(self, sequences: Sequences) -> None:
        """Take a plan found elsewhere, if it is better."""
        self.chains[0].load(to_table(sequences, len(self.best)))
        self._offer(self.chains[0].best_table(), self.chains[0].best_score())

    def outcome(self) -> Outcome:
        return Outcome(from_table(self.best), iterations=self.done)

    def improve(self, share: float = 1.0, most: float = math.inf, polish: bool = False) -> None:
        """Anneal for this share of the iterations and the time left, but at `most` so many iterations.

        To `polish` is to stay close to the best plan.
        """
        task = self.task
        last = self.done + int(min(most, share * (self.budget - self.done)))
        deadline = task.elapsed() + share * task.remaining()
        ripe = max(2000, K["cycle"] * self.size**2)
        with ThreadPoolExecutor(MOST_CHAINS) as threads:
            while self.size and self.done < last and task.elapsed() < deadline and task.remaining():
                began, before = time.monotonic(), self.done
                count, zoned = self._team()
                expected = float(last - self.done)
                if task.iterations is None and task.time_limit is not None:
                    expected = min(expected, count * self.rate * (deadline - task.elapsed()))
                zoned = zoned and expected < count * ripe
                cycles = 1 if zoned or polish else max(1, round(expected / count / ripe))
                iterations = math.ceil((last - self.done) / cycles)
                ends = deadline
                if task.iterations is None and task.time_limit is not None:
                    ends = task.elapsed() + (deadline - task.elapsed()) / cycles
                per_plan = expected / cycles / (1 if zoned else count)
                hot = self._heat(per_plan) / (10 if polish else K["reheat"] if self.cycles % 3 == 2 else 1)
                cooling = Cooling(task, hot, self.scale.leg / 100, iterations, ends)
                (self._cycle_in_zones if zoned else self._cycle_apart)(threads, count, cooling)
                self.rate = max(1, self.done - before) / count / max(1e-6, time.monotonic() - began)
                self.cycles += 1

    def _heat(self, iterations: float) -> float:
        """The first temperature: the more iterations there are for each job, the further a plan may melt."""
        legs = float(np.clip((iterations / self.size / 500) ** 0.4, 0.1, 3))
        stakes = K["stake"] * min(1.0, legs) * self.scale.stake
        # A handful of jobs can afford to forget the plan altogether.
        return K["hot"] * legs * self.scale.leg + stakes + self.scale.job * min(2.0, (10 / self.size) ** 3)

    def _team(self) -> tuple[int, bool]:
        """How many chains to run, and whether the plan is large enough to share out among them."""
        count = min(self.task.threads, MOST_CHAINS)
        zones = min(count, self.size * 2 // SMALL, np.count_nonzero(self.best[:, 0]) // 5)
        count = zones if zones > 1 else count
        for number in range(len(self.chains), count):
            self.chains.append(Chain(self.task.arrays, self.nearness, new_rng(self.task.seed, number)))
        return count, zones > 1

    def _steering(self, chain: Chain, lenient: bool) -> Steering:
        prices = self.task.arrays.jobs["price"]
        penalty = self.scale.job * (K["pen"] if self.size <= 2 * SMALL else 100) + 2 * prices.max()
        return Steering(chain, self.scale, lenient, penalty)

    def _cycle_apart(self, threads: ThreadPoolExecutor, count: int, cooling: Cooling) -> None:
        """Each chain anneals the whole plan."""
        net = self.task.arrays
        relaxable = self.size <= SMALL and not net.calendar and not net.vehicles["rich"].any()

        def anneal(number: int) -> int:
            chain = self.chains[number]
            chain.load(self.best)
            share = (int(cooling.iterations) + number) // count
            own = Cooling(self.task, cooling.hot, cooling.cold, share, cooling.deadline)
            lenient = relaxable and share > 50 * SLICE and (self.cycles + number) % 4 != 3
            return self._cool(number, own, self._steering(chain, lenient))

        self.done += sum((map if count == 1 else threads.map)(anneal, range(count)))
        for chain in self.chains[:count]:
            self._offer(chain.best_table(), chain.best_score())

    def _cool(self, number: int, cooling: Cooling, steering: Steering) -> int:
        chain, done, reported = self.chains[number], 0, 0.0
        while (progress := cooling.progress(done)) < 1:
            steering.adjust(progress)
            done += self._run_slice(chain, cooling.temperature(progress), cooling.iterations - done)
            if self.watch is not None and progress > 0.3:
                self.watch(number, chain)
            if self.task.on_progress is not None and time.monotonic() > reported + 0.01:
                reported = time.monotonic()
                self._report(chain.best_score())
        return done

    def _run_slice(self, chain: Chain, temperature: float, most: float) -> int:
        by_clock = self.task.iterations is None and self.task.time_limit is not None
        count = int(min(most, max(1, min(SLICE, self.rate / 100)) if by_clock else SLICE))
        chain.run(count, temperature)
        return count

    def _cycle_in_zones(self, threads: ThreadPoolExecutor, count: int, cooling: Cooling) -> None:
        """The chains anneal one plan together, each a zone of it. The zones are drawn anew every round."""
        task, chains, table, done = self.task, self.chains[:count], self.best, 0
        steerings = [self._steering(chain, False) for chain in chains]
        by_clock = task.iterations is None and task.time_limit is not None
        while (progress := cooling.progress(done)) < 1:
            zones = split_zones(task.arrays, self.nearness.spots, table, count, self.rng)
            quota = int(min(cooling.iterations - done, math.inf if by_clock else 10 * self.size))
            ends = min(cooling.deadline, task.elapsed() + (self.size * 3e-5 if by_clock else math.inf))

            def anneal(number: int, zones=zones, table=table, quota=quota, ends=ends, base=done) -> int:
                chain, own, share = chains[number], 0, (quota + number) // count
                chain.load(table, zones[number])
                while (
                    own < share
                    and task.elapsed() < ends
                    and (now := cooling.progress(base + count * own)) < 1
                ):
                    steerings[number].adjust(now)
                    own += self._run_slice(chain, cooling.temperature(now), share - own)
                    if self.watch is not None and now > 0.3:
                        self.watch(number, chain)
                return own

            done += sum(threads.map(anneal, range(count)))
            table = join_zones(zones, [chain.table() for chain in chains])
            missing, cost = map(sum, zip(*(chain.best_score() for chain in chains), strict=True))
            self._offer(join_zones(zones, [chain.best_table() for chain in chains]), (int(missing), cost))
        self.done += done

    def _offer(self, table: Array, score: Score) -> None:
        if score < self.score:
            self.best, self.score = table, score
            self._report(score)

    def _report(self, score: Score) -> None:
        with self._reporting:
            if score < (self._reported[0], self._reported[1] - 1e-6):
                self._reported = score
                self.task.report(score[1], score[0])
