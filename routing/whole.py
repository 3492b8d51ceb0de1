"""One OR-Tools search of one model of the whole problem."""

import math

from fieldmodel.engine import Sequences, Task
from fieldmodel.timing.pins import NO_PINS, Pins
from routing.incumbent import MOST_PASSES, Incumbent
from routing.model.build import build_model, has_time_to_build
from routing.model.network import Network
from routing.model.schedule import settle_times
from routing.run import Run
from routing.settings import Perturbation, RoutingParams, configure

REPAIR_INTERVAL = 50
"""This many solutions pass between two repairs, where the model admits routes that break a rule."""


def search_whole(
    task: Task, params: RoutingParams, perturbation: Perturbation, best: Incumbent, start: Sequences | None
) -> int:
    """Offer what the search finds to `best`, and return the number of iterations."""
    if not has_time_to_build(task):
        return 0
    network = Network(task.arrays, start or best.routes, task.seed)
    if not len(network.jobs):
        best.offer({})
        return 0
    model = build_model(task, network, params.nights == "breaks")
    configure(model, params, perturbation)
    if params.customize is not None:
        params.customize(model)
    if timed := model.routing.time_taken:
        settle_times(model)
    least, repaired_at = math.inf, 0
    unrepaired: Sequences | None = None

    def offer() -> Sequences | None:
        """Returns the routes if they break a rule."""
        routes = model.current_routes()
        return (
            None if best.offer(routes, Pins(*model.current_times(routes)) if timed else NO_PINS) else routes
        )

    def repair() -> None:
        nonlocal unrepaired, repaired_at
        if params.customize is None and unrepaired is not None:
            best.repair(unrepaired, passes=MOST_PASSES)
            unrepaired, repaired_at = None, run.iterations

    def watch(cost: int) -> None:
        nonlocal least, unrepaired
        if cost < least:
            least, unrepaired = cost, offer()
        elif unrepaired is not None or timed or task.arrays.nights_at_places or task.arrays.firm:
            offer()  # where the model differs from the rules, its best may not be the best valid plan
        if run.iterations - repaired_at >= REPAIR_INTERVAL:
            repair()

    run = Run(task, model, watch)
    run.search(start)
    repair()
    return run.iterations
