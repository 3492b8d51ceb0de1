"""The best plan of a run."""

import math
import threading

from fieldmodel.arrays import Array
from fieldmodel.engine import Task
from metaheuristics.search.chain import Score, to_table


class Incumbent:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.table = to_table(task.start or {}, len(task.arrays.vehicles))
        self.score: Score = (len(task.arrays.jobs) + 1, math.inf)
        self._reported, self._reporting = self.score, threading.Lock()

    def offer(self, table: Array, score: Score) -> None:
        if score < self.score:
            self.table, self.score = table, score
            self.report(score)

    def report(self, score: Score) -> None:
        """Announce a score, from any thread, if it is the best so far."""
        with self._reporting:
            if score < (self._reported[0], self._reported[1] - 1e-6):
                self._reported = score
                self.task.report(score[1], score[0])
