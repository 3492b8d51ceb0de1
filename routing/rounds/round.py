"""One round: a short OR-Tools search of part of a plan. It needs no kernels, so a process starts fast."""

import math
import random
import threading
from typing import NamedTuple

from fieldmodel.arrays import Arrays
from fieldmodel.children import talk_to_parent
from fieldmodel.engine import Sequences, Task
from fieldmodel.problem import Problem
from routing.model.build import build_model
from routing.model.needs import whole_groups
from routing.model.network import Network
from routing.rounds import tuning
from routing.run import Run
from routing.settings import Perturbation, RoutingParams, configure

_NO_PROBLEM = Problem()


class Round(NamedTuple):
    arrays: Arrays
    start: Sequences
    params: RoutingParams
    perturbation: Perturbation
    iterations: int
    seconds: float | None
    seed: int
    collect: bool
    """Whether the routes seen are wanted."""


class Found(NamedTuple):
    best: Sequences
    last: Sequences
    """Where the annealing stood at the end."""
    routes: list[tuple[int, tuple[int, ...]]]
    """The vehicle and the jobs of each route seen."""
    iterations: int


def play(order: Round, cancel: threading.Event | None = None) -> Found:
    task = Task(
        _NO_PROBLEM, order.arrays, order.seconds, order.iterations, cancel=cancel or threading.Event()
    )
    network = Network(order.arrays, order.start, order.seed)
    if not len(network.jobs):
        return Found(order.start, order.start, [], 0)
    model = build_model(task, network, order.params.nights == "breaks")
    configure(model, order.params, order.perturbation)
    temperature, draw = order.perturbation.final_temperature * model.money.scale, random.Random(order.seed)
    best = last = order.start
    least = level = math.inf
    seen: dict[tuple[int, tuple[int, ...]], None] = {}

    def watch(cost: int) -> None:
        # OR-Tools does not tell which solution its annealing stands on, so the same test is made here.
        nonlocal best, last, least, level
        accepted = cost < level - temperature * math.log(1 - draw.random())
        if accepted or (order.collect and cost < level + tuning.NEAR_RISE * temperature):
            routes = whole_groups(order.arrays, model.current_routes())
            if order.collect:
                seen.update(dict.fromkeys(zip(routes, map(tuple, routes.values()), strict=True)))
            if accepted:
                last, level = routes, cost
            if cost < least:
                best, least = routes, cost

    run = Run(task, model, watch)
    run.search(order.start)
    return Found(best, last, list(seen), run.iterations)


def serve() -> None:
    """In a process of its own."""
    orders, send = talk_to_parent()
    send("ready")
    for order in orders:
        send(play(order))
