"""The temperature along one cycle of annealing."""

from dataclasses import dataclass, field

from fieldmodel.engine import Task

SPAN = 30
"""The ratio of temperatures over which plans take shape."""
QUENCH_FROM = 0.9
"""The part of a cycle after which it falls quickly to `cold`."""


@dataclass
class Cooling:
    """A cycle that ends after `iterations`, or at the `deadline` on the task's clock if that comes first."""

    task: Task
    hot: float
    cold: float
    iterations: float
    deadline: float
    began: float = field(init=False)

    def __post_init__(self) -> None:
        self.began = self.task.elapsed()

    def progress(self, done: int) -> float:
        """From 0, to 1 or more once the cycle is over."""
        if self.task.cancel.is_set() or self.deadline <= self.began or self.iterations < 1:
            return 1.0
        by_clock = (self.task.elapsed() - self.began) / (self.deadline - self.began)
        # Given iterations, the plan must not depend on the clock unless time is really running out.
        if self.task.iterations is not None:
            by_clock = 2 * by_clock - 1
        return max(done / self.iterations, by_clock)

    def temperature(self, progress: float) -> float:
        cool = self.hot / SPAN
        if progress < QUENCH_FROM:
            return self.hot * (cool / self.hot) ** (progress / QUENCH_FROM)
        return cool * min(1, self.cold / cool) ** ((progress - QUENCH_FROM) / (1 - QUENCH_FROM))
