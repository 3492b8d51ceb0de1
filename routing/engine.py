"""The `routing` engine: build the model, search it, and mend what it cannot see."""

import math

from fieldmodel import timing
from fieldmodel.engine import Outcome, Sequences, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import read_params
from routing.incumbent import Incumbent
from routing.model import Model
from routing.network import Network, refuse_size
from routing.run import Run
from routing.settings import RoutingParams, configure

SECONDS_PER_CELL = 2.5e-7
"""Roughly what building takes for each pair of jobs. It cannot be interrupted."""


class Routing:
    """OR-Tools' routing library, with a choice of first solution and metaheuristic."""

    name = "routing"

    def prepare(self) -> None:
        timing.prepare()

    def solve(self, task: Task) -> Outcome:
        params = read_params(RoutingParams, task.params)
        refuse_size(task.arrays)
        best = Incumbent(task)
        if params.customize is not None:
            return _solve_customized(task, params, best)
        # A plan by cheapest insertion stands in until OR-Tools has a better one, however soon time runs out.
        best.mend(task.start or {})
        start = best.routes if task.start else None
        iterations = 0
        if task.iterations != 0 and task.remaining() > SECONDS_PER_CELL * len(task.arrays.jobs) ** 2:
            iterations = _search(task, params, best, start)
        best.mend(best.routes, polish=task.iterations != 0)
        return Outcome(best.routes, iterations=iterations)


def _solve_customized(task: Task, params: RoutingParams, best: Incumbent) -> Outcome:
    """Only OR-Tools knows the user's constraints, so no plan counts that it has not found itself."""
    iterations = _search(task, params, best, task.start)
    if best.score[0] == math.inf:
        raise RefusedError("the routing engine found no plan that meets the constraints added by `customize`")
    return Outcome(best.routes, iterations=iterations)


def _search(task: Task, params: RoutingParams, best: Incumbent, start: Sequences | None) -> int:
    network = Network(task.arrays, start or best.routes, task.seed)
    if not len(network.jobs):
        best.offer({})
        return 0
    model = Model(task, network, night_breaks=params.nights == "breaks")
    configure(model, params)
    if params.customize is not None:
        params.customize(model)
    run = Run(task, model, best, mend=params.customize is None)
    run.search(start)
    return run.iterations
