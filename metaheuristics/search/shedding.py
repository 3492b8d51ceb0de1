"""Doing with a route fewer, where a route costs far more than any detour.

Annealing only drops a route when all its jobs fit elsewhere at once, which shipments seldom do. Here the
route goes first. Its jobs then push others out, and those that stay out longest get the highest penalties
(Christiaens and Vanden Berghe 2020).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from fieldmodel.arrays import Arrays
from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain, Zone
from metaheuristics.search.cooling import Stretch
from metaheuristics.search.incumbent import Incumbent
from metaheuristics.search.penalties import PenaltyManager
from metaheuristics.search.scale import Scale


def is_worth_shedding(arrays: Arrays, scale: Scale) -> bool:
    cheapest = arrays.vehicles["fixed"].min()
    has_shipments = arrays.links and arrays.links.rows["carries"].any()
    return bool(has_shipments and cheapest > tuning.SHEDDING_ROUTES * scale.leg * (scale.route + 1))


@dataclass
class Shedding:
    chains: list[Chain]
    scale: Scale
    best: Incumbent
    rng: np.random.Generator
    spread: Callable[..., Iterable[object]]

    def run(self, budget: Stretch) -> int:
        """Shed routes until the budget is spent, or an attempt takes too long. Returns the iterations."""
        done, began, count = 0, 0.0, tuning.SLICE
        while np.count_nonzero(self.best.table[:, 0]) > 1:
            for chain in self.chains:
                self._drop_route(chain)
            score = self.best.score
            while self.best.score == score:
                progress = budget.progress(done)
                if progress >= min(1, began + tuning.SHEDDING_PATIENCE):
                    return done
                hot = self.scale.leg * tuning.SHEDDING_LEGS
                list(
                    self.spread(Chain.run, self.chains, [count] * len(self.chains), [hot] * len(self.chains))
                )
                done += count * len(self.chains)
                for chain in self.chains:
                    if (found := chain.best_score()) < self.best.score:
                        self.best.offer(chain.best_table(), found)
            began = progress
        return done

    def _drop_route(self, chain: Chain) -> None:
        table = self.best.table
        used = np.flatnonzero(table[:, 0])
        kept = (table[:, 0] > 0) | chain.arrays.vehicles["underway"]
        kept[used[np.argmin(table[used, 0] * (1 + self.rng.random(len(used))))]] = False
        PenaltyManager(chain, self.scale, relaxed=False)
        chain.loosen(False)
        chain.load(table, Zone(kept, np.ones(len(chain.arrays.jobs), bool)))
        chain.charge_for_missing(tuning.SHEDDING_PENALTY * self.scale.leg, self.scale.dominating)
