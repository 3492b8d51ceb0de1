"""Ruin and recreate under simulated annealing."""

import functools

from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Outcome, Task
from fieldmodel.params import Params, read_params
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.rules import CORE_RULES, FIRM_RULES, LINK_RULES
from fieldmodel.timing import sample_problem
from metaheuristics.search.run import Run


class Search:
    """Compiled ruin and recreate under simulated annealing, for every rule and any size."""

    name = "search"
    supported_rules = CORE_RULES | FIRM_RULES | LINK_RULES

    def prepare(self, variant: Variant = Variant.PLAIN) -> None:
        _prepare(variant)

    def solve(self, task: Task) -> Outcome:
        read_params(Params, task.params)
        run = Run(task)
        run.improve()
        return run.outcome()


@functools.cache
def _prepare(variant: Variant) -> None:
    problem = sample_problem(variant)
    Run(Task(problem, build_arrays(problem), iterations=0))
