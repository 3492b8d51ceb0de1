"""Ruin and recreate under simulated annealing."""

from fieldmodel.build import build_arrays
from fieldmodel.engine import Outcome, Task
from fieldmodel.params import Params, read_params
from fieldmodel.timing import sample_problem
from metaheuristics.search.anneal import anneal
from metaheuristics.search.run import Run


class Search:
    """Compiled ruin and recreate under simulated annealing, for every rule and any size."""

    name = "search"

    def prepare(self) -> None:
        if not anneal.signatures:  # type: ignore[attr-defined]
            problem = sample_problem()
            self.solve(Task(problem, build_arrays(problem), iterations=1))

    def solve(self, task: Task) -> Outcome:
        read_params(Params, task.params)
        if not len(task.arrays.jobs) or not len(task.arrays.vehicles):
            return Outcome({}, iterations=0)
        return Run(task).solve()
