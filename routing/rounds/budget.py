"""How far a search in rounds has come, by its iterations or by the clock."""

import math

from fieldmodel.engine import Task
from routing.rounds import tuning
from routing.run import most_iterations, patience

SECONDS_PER_ITERATION = 1e-3
"""Roughly. It stands in for the clock in a run by iterations."""
FINISH_SECONDS_PER_JOB = 1e-4
"""Held back for the last repair."""
SHORTEST_ROUND = 0.005


class Budget:
    def __init__(self, task: Task) -> None:
        self.task, self.began = task, task.elapsed()
        most = most_iterations(task)
        self.most = math.inf if most is None else most
        self.iterations = self.improved_at = 0
        self.by_clock = self.seconds() < self.most * SECONDS_PER_ITERATION
        """Otherwise only reaching the time limit depends on the clock, so a run can be repeated."""
        self.length = self.seconds_to_go()

    def seconds(self) -> float:
        return self.task.remaining() - FINISH_SECONDS_PER_JOB * len(self.task.arrays.jobs)

    def seconds_to_go(self) -> float:
        return min(self.seconds(), (self.most - self.iterations) * SECONDS_PER_ITERATION)

    def round_seconds(self, jobs: int) -> float | None:
        """Breaks and long routes make iterations slow, and a few long rounds would not anneal."""
        if not self.by_clock:
            return None if self.task.time_limit is None else self.seconds()
        least = tuning.ROUND_SECONDS + tuning.ROUND_SECONDS_PER_PAIR * jobs**2
        least *= tuning.LINKED_ROUND_FACTOR if self.task.arrays.links else 1
        return min(self.seconds(), max(least, tuning.ROUND_SHARE * self.length))

    def progress(self) -> float:
        """From 0 to 1."""
        by_clock = (self.task.elapsed() - self.began) / max(self.length, 1e-9) if self.by_clock else 0.0
        return min(1.0, max(by_clock, self.iterations / self.most))

    def iterations_left(self) -> float:
        stalled = self.iterations - self.improved_at > patience(self.task)
        return 0 if stalled or self.seconds() < SHORTEST_ROUND else self.most - self.iterations
