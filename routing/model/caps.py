"""Caps on a route's distance, driving and jobs, and on the hours of all a worker's routes."""

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from routing.model.model import Model
from routing.model.units import MOST_COST, down, up

FINEST = 1e8
"""Units to a kilometre or a minute. Rounding up a hundred legs then stays within the tolerance."""


def add_route_caps(model: Model) -> None:
    network, fleet = model.network, model.network.vehicles
    minutes, km, _ = zip(*network.profiles, strict=True)
    _cap_legs(model, "max_km", km)
    _cap_legs(model, "max_driving", minutes)
    if fleet["max_jobs"].min() < (count := len(network.jobs)):
        ones, caps = model.vector(np.ones(count, int)), down(fleet["max_jobs"].clip(max=count))
        model.dimension("max_jobs", [ones], np.zeros(len(fleet), int), caps)


def _cap_legs(model: Model, name: str, legs: tuple[Array, ...]) -> None:
    """`legs` has a matrix for each profile."""
    network = model.network
    caps, longest = network.vehicles[name], max(own.max(axis=1).sum() for own in legs)
    if caps.min() >= longest:
        return
    scale = min(FINEST, 1e15 / longest)
    homes = np.array(
        [legs[own][a, b] for own, a, b in zip(network.profile_of, network.starts, network.ends, strict=True)]
    )
    limits = np.maximum(down((caps.clip(max=longest) + TOLERANCE) * scale), up(homes * scale))
    transits = [model.transits(up(own * scale)) for own in legs]
    model.dimension(name, transits, network.profile_of, np.where(caps < longest, limits, int(MOST_COST)))


def add_total_hours(model: Model) -> None:
    """The spans of one worker's routes add up to at most the cap."""
    fleet, routing, time = model.network.vehicles, model.routing, model.time
    for vehicles in model.network.accounts():
        if len(vehicles) == 1 or (total := fleet["max_total"][vehicles[0]]) >= NEVER:
            continue  # the cap on a route's own span says it all
        cap, spans = int(down(total * model.clock.scale)), []
        for vehicle in vehicles:
            # Only a span that has a price is made as short as it can be, before anything else is timed.
            time.SetSpanCostCoefficientForVehicle(
                max(1, time.GetSpanCostCoefficientForVehicle(vehicle)), vehicle
            )
            span = (time.CumulVar(routing.End(vehicle)) - time.CumulVar(routing.Start(vehicle))).Var()
            span.SetMin(0)
            spans.append(span)
        model.solver.Add(model.solver.Sum(spans) <= cap)
