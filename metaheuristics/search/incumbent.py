"""The best plan of a run."""

import math
import threading

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.terms import shortfall
from fieldmodel.engine import Task
from fieldmodel.timing import is_coupled, plan_cost
from metaheuristics.search import tuning
from metaheuristics.search.chain import Score, from_table, to_table
from metaheuristics.search.iteration.state import LinkState
from metaheuristics.search.linked import decoded


class Incumbent:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.table = to_table(task.start or {}, len(task.arrays.vehicles))
        self.score: Score = (shortfall(task.arrays, np.arange(len(task.arrays.jobs))) + 1, math.inf)
        self._sifting = threading.Lock()
        self._tried: set[object] = set()
        self._reported, self._reporting = self.score, threading.Lock()

    def offer(self, table: Array, score: Score) -> None:
        arrays = self.task.arrays
        if is_coupled(arrays):  # a chain times one route after another, which may not be cheapest
            score = plan_cost(arrays, from_table(table), quick=len(arrays.jobs) > tuning.MOST_TIMED_EXACTLY)
        if score < self.score and score[1] < math.inf:
            self.table, self.score = table, score
            self.report(score)

    def sift(self, links: LinkState) -> None:
        """Give a loose chain's candidates their cheapest times, and tell it what the next must beat."""
        control, kinds = links.control[0], self.task.arrays.vehicles["kind"]
        scores, control["found"] = links.scores[: control["found"]], 0
        with self._sifting:
            for row in np.lexsort(scores.T[::-1]):
                if tuple(scores[row]) >= self._to_beat(links) or not self.task.remaining():
                    break
                routes = decoded(links.found[row])
                key = frozenset((kinds[vehicle], *jobs) for vehicle, jobs in routes.items())
                if key not in self._tried and len(self._tried) < tuning.MOST_CANDIDATES:
                    self._tried.add(key)
                    self.offer(to_table(routes, len(kinds)), self.score)
            control["missing"], control["cost"] = self._to_beat(links)

    def _to_beat(self, links: LinkState) -> tuple[float, float]:
        weights, served = (
            links.notes["weight"],
            [job for own in from_table(self.table).values() for job in own],
        )
        return float(np.delete(weights, served).sum()), self.score[1] - 1e-4

    def report(self, score: Score) -> None:
        """Announce a score, from any thread, if it is the best so far."""
        with self._reporting:
            if score < (self._reported[0], self._reported[1] - 1e-6):
                self._reported = score
                self.task.report(score[1], score[0])
