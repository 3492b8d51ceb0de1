"""Loads, seats and crews as dimensions."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array
from routing.model.cargo import add_cargo
from routing.model.model import Model
from routing.model.units import down, load_limits, load_scale, up


def add_loads(model: Model) -> None:
    network = model.network
    amounts = network.arrays.loads[network.job_rows]
    capacities = network.arrays.capacities[network.vehicle_rows]
    for number, (amount, capacity) in enumerate(zip(amounts.T, capacities.T, strict=True)):
        if (links := network.arrays.links) and links.has_cargo:
            add_cargo(model, links, number)
        elif amount.sum() > capacity.min():
            _add_capacity(model, f"load {number}", amount, capacity, amount.sum())
    _add_seats_and_crews(model)


def _add_capacity(
    model: Model, name: str, amounts: Array, capacities: Array, most: float
) -> tuple[Any, float]:
    """The dimension, and its units per unit of load. No route can hold more than `most`."""
    scale = load_scale(most)
    limits = load_limits(capacities, most)
    model.routing.AddDimensionWithVehicleCapacity(
        model.vector(up(amounts * scale)), 0, limits.tolist(), True, name
    )
    return model.routing.GetDimensionOrDie(name), scale


def _add_seats_and_crews(model: Model) -> None:
    jobs, fleet, routing = model.network.jobs, model.network.vehicles, model.routing
    largest = int(max(jobs["crew"].max(), fleet["min_crew"].max()))
    most = jobs["seats"].sum() + largest
    limited = np.flatnonzero(fleet["seats"] < most).tolist()
    if not largest:
        if limited:
            _add_capacity(model, "seats", jobs["seats"], fleet["seats"], most)
        return
    if not limited and not fleet["per_crew"].any():
        return
    crew = _add_crew(model, largest)
    if not limited:
        return
    seats, scale = _add_capacity(model, "seats", jobs["seats"], fleet["seats"], most)
    for vehicle in limited:
        end = routing.End(vehicle)
        room = int(down(fleet["seats"][vehicle] * scale))
        model.solver.Add(seats.CumulVar(end) + int(max(1, scale)) * crew.CumulVar(end) <= room)


def _add_crew(model: Model, largest: int) -> Any:
    """A dimension that can only rise, and is at least each job's need: it ends at the route's crew."""
    jobs, fleet, routing = model.network.jobs, model.network.vehicles, model.routing
    crew = model.rising("crew", largest)
    for node, need in enumerate(jobs["crew"].tolist()):
        crew.CumulVar(node).SetMin(need)
    for vehicle, rate in enumerate(model.money.whole(fleet["per_crew"]).tolist()):
        crew.CumulVar(routing.End(vehicle)).SetMin(int(fleet["min_crew"][vehicle]))
        crew.SetSpanCostCoefficientForVehicle(rate, vehicle)
    return crew
