"""The best plan of a run."""

import math
import threading

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.terms import shortfall
from fieldmodel.engine import Task
from fieldmodel.timing import is_coupled, plan_cost
from metaheuristics.search.chain import Score, from_table, to_table


class Incumbent:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.table = to_table(task.start or {}, len(task.arrays.vehicles))
        self.score: Score = (shortfall(task.arrays, np.arange(len(task.arrays.jobs))) + 1, math.inf)
        self._reported, self._reporting = self.score, threading.Lock()

    def offer(self, table: Array, score: Score) -> None:
        if is_coupled(self.task.arrays):  # a chain times one route after another, which may not be cheapest
            score = plan_cost(self.task.arrays, from_table(table))
        if score < self.score and score[1] < math.inf:
            self.table, self.score = table, score
            self.report(score)

    def report(self, score: Score) -> None:
        """Announce a score, from any thread, if it is the best so far."""
        with self._reporting:
            if score < (self._reported[0], self._reported[1] - 1e-6):
                self._reported = score
                self.task.report(score[1], score[0])
