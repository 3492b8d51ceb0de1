"""The plan that the search in rounds starts from, built by OR-Tools on a model of the whole problem."""

import dataclasses

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.engine import Sequences, Task
from routing.model.build import build_model, has_time_to_build
from routing.model.network import Network, count_types
from routing.rounds import tuning
from routing.run import Run
from routing.settings import RoutingParams, configure


def first_solution(task: Task, params: RoutingParams, plan: Sequences) -> Sequences | None:
    """By the user's strategy, or else by savings where that suits the fleet, or with links by insertion."""
    types = count_types(task.arrays, "start", "end", "per_km", "per_drive_minute")
    linked = bool(task.arrays.links and len(task.arrays.links.rows))
    if params.first_solution is None and not linked and types > tuning.MOST_SAVINGS_TYPES:
        return None
    if not has_time_to_build(task):
        return None
    network = Network(task.arrays, plan, task.seed)
    if not len(network.jobs):
        return None
    if params.first_solution is None and not linked:
        params = params.model_copy(update={"first_solution": "parallel_savings"})
        network.surcharges = _misfits(network)
    model = build_model(task, network, params.nights == "breaks")
    configure(model, params, None)
    found: list[Sequences] = []
    once = dataclasses.replace(task, iterations=1)
    Run(once, model, lambda _: found.append(model.current_routes())).search(None)
    return found[0] if found else None


def _misfits(network: Network) -> Array:
    """How ill two jobs' windows follow each other. By distance alone, savings wastes the day on waiting."""
    jobs, count = network.jobs, len(network.jobs)
    opens, closes = jobs["earliest"], jobs["latest"]
    busy = jobs["work"][:, None] + network.minutes[:count, :count]
    misfits = tuning.WAIT_SURCHARGE * (opens - closes[:, None] - busy).clip(min=0)
    narrow = closes < network.vehicles["latest"].max()
    middles = (opens + closes) / 2
    offsets = np.abs(middles - middles[:, None] - busy)
    misfits += tuning.OFFSET_SURCHARGE * offsets * (narrow & narrow[:, None])
    return np.pad(misfits, (0, network.size - count))
