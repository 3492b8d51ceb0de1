"""One run of the search: a first plan, then cycles of annealing on one or more threads."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.engine import Outcome, Task
from fieldmodel.params import Params
from metaheuristics.rng import new_rng
from metaheuristics.search.chain import Chain, Score, from_table, to_table
from metaheuristics.search.cooling import Cooling
from metaheuristics.search.nearness import measure_nearness
from metaheuristics.search.state import FILLING, SERVING_ALL
from metaheuristics.search.zones import join_zones, split_zones

SLICE = 200
"""Iterations between looks at the clock."""
D = dict(
    longest_string=10,
    removals=10,
    tails=0.05,
    trades=0.03,
    opening=0.01,
    clearing=0.0,
    generous=0.05,
    split=0.5,
    blink=0.01,
    retried=6,
    hope=1.0,
    penalty_growth=1.002,
)


class Run:
    def __init__(self, task: Task) -> None:
        self.task, self.net = task, task.arrays
        self.nearness = measure_nearness(self.net)
        self.chains = [Chain(self.net, self.nearness, new_rng(task.seed, n)) for n in range(task.threads)]
        self.rng = np.random.default_rng(new_rng(task.seed, task.threads))
        self.best = to_table(task.start or {}, len(self.net.vehicles))
        self.score: Score = (len(self.net.jobs) + 1, math.inf)
        self.done = 0
        size = len(self.nearness.sweep)
        own_rule = min(5000 + 3000 * size, 1_000_000) if task.time_limit is None else math.inf
        self.budget = own_rule if task.iterations is None else task.iterations

    def offer(self, table: Array, score: Score) -> None:
        if score < (self.score[0], self.score[1] - 1e-7):
            self.best, self.score = table, score
            self.task.report(score[1], score[0])

    def solve(self) -> Outcome:
        chain, net = self.chains[0], self.net
        chain.configure(**D, near=min(16, len(net.jobs)), leaps=0 if net.metric else 0.01)
        chain.load(self.best)
        notes, sweep = chain.state.job_notes, self.nearness.sweep
        notes["penalty"][net.jobs["must"]] = 1e15
        order = sweep[np.lexsort((-notes["remoteness"][sweep], ~net.jobs["must"][sweep]))]
        chain.visit_in_order(order)
        chain.configure(building=SERVING_ALL, cursor=-1, penalty_cap=1e15)
        chain.run(len(order), 0)
        chain.configure(building=0)
        totals = chain.routes.totals
        leg = (totals["driving"].sum() + totals["wages"].sum() * 0.3) / max(
            1, totals["size"].sum() + (totals["size"] > 0).sum()
        )
        leg = max(leg, 0.1 * net.jobs["price"].mean(), 1e-3)
        chain.configure(penalty_cap=100 * (chain.score()[1] + leg + net.vehicles["fixed"].max()) + 1e6)
        notes["penalty"][net.jobs["must"]] = 100 * leg
        chain.load(chain.best_table())
        self.offer(chain.best_table(), chain.best_score())
        cooling = Cooling(self.task, leg, leg / 50, max(1, self.budget))
        while self.budget and (progress := cooling.progress(self.done)) < 1:
            count = int(min(SLICE, self.budget - self.done))
            chain.run(count, cooling.temperature(progress))
            self.done += count
            self.offer(chain.best_table(), chain.best_score())
        return Outcome(from_table(self.best), iterations=self.done)
