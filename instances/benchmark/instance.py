"""What the benchmark formats have in common, and how that becomes a problem."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fieldmodel.errors import InputError, Mistake
from fieldmodel.limits import MOST_MATRIX_PLACES
from fieldmodel.problem import Problem
from fieldmodel.problem.rounding import UNROUNDED, Rounding
from instances.benchmark.source import Line, Source


@dataclass
class Node:
    id: str
    line: Line | None = None
    point: tuple[float, float] | None = None
    demand: float = 0
    window: tuple[float, float] | None = None
    service: float = 0
    prize: float | None = None
    skills: dict[str, int] = field(default_factory=dict)


@dataclass
class Vehicle:
    depot: Node
    count: int = 1
    id: str = ""
    clients: frozenset[str] | None = None
    """The nodes that it may visit. None means all."""
    terms: dict[str, Any] = field(default_factory=dict)
    """Further keys of the worker."""


class Shipment(NamedTuple):
    pickup: str
    delivery: str
    load: float


@dataclass
class Instance:
    source: Source
    name: str
    depots: list[Node]
    clients: list[Node]
    vehicles: list[Vehicle]
    rounding: Rounding = UNROUNDED
    legs: np.ndarray | None = None
    """Legs that the file lists, between the depots and then the clients."""
    legs_are: str = "km"
    on_globe: bool = False
    doubts: dict[str, str] = field(default_factory=dict)
    """Warnings of what the file leaves open, by the option that settles it."""
    shipments: list[Shipment] = field(default_factory=list)

    def keep_first_clients(self, count: int) -> None:
        if self.shipments and count < len(self.clients):
            self.source.refuse(None, "first_jobs does not apply, as it would part pickups from deliveries")
        self.clients = self.clients[:count]
        if self.legs is not None:
            kept = len(self.depots) + count
            self.legs = self.legs[:kept, :kept]

    def keep_first_vehicles(self, count: int) -> None:
        kept = []
        for vehicle in self.vehicles:
            if count > 0:
                kept.append(replace(vehicle, count=min(count, vehicle.count)))
            count -= vehicle.count
        self.vehicles = kept


def check_nodes(source: Source, nodes: list[Node]) -> None:
    first: dict[str, Node] = {}
    for node in nodes:
        earlier = first.setdefault(node.id, node)
        if earlier is not node and earlier.line:
            source.note(node.line, f"node {node.id} is already on line {earlier.line.number}")


def window(source: Source, line: Line, opens: str, closes: str) -> tuple[float, float]:
    known = len(source.mistakes)
    start, end = source.number(line, opens, "the ready time"), source.number(line, closes, "the due date")
    if end < start and len(source.mistakes) == known:
        source.note(line, f"the window closes at {end:g}, before it opens at {start:g}")
    return start, end


def free_fleet(clients: list[Node], capacity: float | None, timed: bool) -> int:
    """As many vehicles as a best plan can need."""
    if timed:
        return max(1, len(clients))
    # Two routes that are at most half full can be joined at no cost.
    half_full = 2 * sum(client.demand for client in clients) / capacity if capacity else 0
    return max(1, math.ceil(min(len(clients), half_full + 1)))


def to_problem(instance: Instance) -> Problem:
    nodes = instance.depots + instance.clients
    workers = [_worker(instance, index) for index in range(len(instance.vehicles))]
    fleet = [(w["id"], vehicle.clients) for w, vehicle in zip(workers, instance.vehicles, strict=True)]
    if all(allowed is None for _, allowed in fleet):
        fleet = []
    axes = ("lat", "lon") if instance.on_globe else ("x", "y")
    data = {
        "name": instance.name,
        "places": [{"id": node.id, **dict(zip(axes, node.point or (), strict=False))} for node in nodes],
        "travel": _travel(instance, nodes),
        "workers": workers,
        "jobs": [_job(client, fleet) for client in instance.clients],
        "links": [
            {"first": first, "second": second, "load": load} for first, second, load in instance.shipments
        ],
    }
    try:
        return Problem.model_validate(data)
    except InputError as error:
        raise InputError([_locate(instance, mistake) for mistake in error.mistakes]) from None


def _worker(instance: Instance, index: int) -> dict[str, Any]:
    vehicle = instance.vehicles[index]
    name = "vehicle" if len(instance.vehicles) == 1 else f"vehicle-{index + 1}"
    return {
        "id": vehicle.id or name,
        "start": vehicle.depot.id,
        "count": vehicle.count,
        "shifts": [vehicle.depot.window] if vehicle.depot.window else [],
        **vehicle.terms,
    }


def _job(client: Node, fleet: list[tuple[str, frozenset[str] | None]]) -> dict[str, Any]:
    allowed = [worker for worker, clients in fleet if clients is None or client.id in clients]
    return {
        "id": client.id,
        "place": client.id,
        "duration": client.service,
        "windows": [client.window] if client.window else [],
        "load": client.demand,
        "skills": client.skills,
        "workers": allowed if len(allowed) < len(fleet) else None,
        "outsource_cost": client.prize,
    }


def _travel(instance: Instance, nodes: list[Node]) -> dict[str, Any]:
    if instance.legs is not None:
        # Benchmark files take a unit of distance for a unit of time.
        speed = {"speed_kmh": 60} if instance.legs_are == "km" else {}
        return {instance.legs_are: instance.rounding.apply(instance.legs), **speed}
    if instance.rounding == UNROUNDED:
        return {}
    if len(nodes) > MOST_MATRIX_PLACES:
        return {"rounding": str(instance.rounding)}
    x, y = np.array([node.point for node in nodes], float).T
    with np.errstate(over="ignore", invalid="ignore"):
        return {"km": instance.rounding.apply(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2))}


def _locate(instance: Instance, mistake: Mistake) -> Mistake:
    """Point a mistake that the model found at the line it comes from."""
    section, index, *rest = (*mistake.path, None, None)
    nodes = {"jobs": instance.clients, "places": instance.depots + instance.clients}.get(str(section))
    if nodes and isinstance(index, int):
        where = instance.source.where(nodes[index].line) + (f", {rest[0]}" if rest[0] else "")
        return replace(mistake, where=where)
    return Mistake(str(mistake), mistake.path, instance.source.where(None))
