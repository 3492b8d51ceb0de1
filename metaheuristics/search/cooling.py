"""The temperature along one cycle of annealing."""

import math
from dataclasses import dataclass, field

from fieldmodel.engine import Task


@dataclass
class Cooling:
    """Geometric cooling that ends after `iterations`, or with the task's time if that comes first."""

    task: Task
    hot: float
    cold: float
    iterations: float
    seconds: float = math.inf
    began: float = field(init=False)

    def __post_init__(self) -> None:
        self.began = self.task.elapsed()
        self.seconds = min(self.seconds, self.task.remaining())

    def progress(self, done: int) -> float:
        """From 0, to 1 or more once the cycle is over."""
        if not self.task.remaining() or not self.seconds:
            return 1.0
        by_clock = (self.task.elapsed() - self.began) / self.seconds
        # Where iterations are given the plan must not depend on the clock, unless time is really running out.
        if self.task.iterations is not None:
            by_clock = 2 * by_clock - 1
        return max(done / self.iterations, by_clock)

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress
