"""How far a stretch of a run has got, and the temperature along one cycle of annealing."""

from dataclasses import dataclass, field

from fieldmodel.engine import Task
from metaheuristics.search import tuning


def runs_by_clock(task: Task) -> bool:
    """Whether time alone limits the run. If not, its plan must be repeatable, whatever the clock says."""
    return task.iterations is None and task.time_limit is not None


@dataclass
class Stretch:
    """It ends after `iterations`, or at the `deadline` on the task's clock if that comes first."""

    task: Task
    iterations: int
    deadline: float
    began: float = field(init=False)
    by_clock: bool = field(init=False)

    def __post_init__(self) -> None:
        self.began, self.by_clock = self.task.elapsed(), runs_by_clock(self.task)

    def seconds_left(self) -> float:
        return max(0.0, min(self.task.remaining(), self.deadline - self.task.elapsed()))

    def progress(self, done: int) -> float:
        """From 0, to 1 or more once it is over."""
        if self.task.cancel.is_set() or self.deadline <= self.began or self.iterations < 1:
            return 1.0
        spent = (self.task.elapsed() - self.began) / (self.deadline - self.began)
        # In a run by iterations, the clock only takes over once time is really running out.
        return max(done / self.iterations, spent if self.by_clock else 2 * spent - 1)


@dataclass
class Cooling(Stretch):
    hot: float
    cold: float
    ratio: float = tuning.COOLING_RATIO

    def temperature(self, progress: float) -> float:
        cool = self.hot / self.ratio
        if progress < tuning.QUENCH_FROM:
            return self.hot * (cool / self.hot) ** (progress / tuning.QUENCH_FROM)
        return cool * min(1, self.cold / cool) ** ((progress - tuning.QUENCH_FROM) / (1 - tuning.QUENCH_FROM))
