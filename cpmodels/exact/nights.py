"""Nights on a route. One spent at a place is a node of the route, at a place of the solver's choice."""

import functools
from collections.abc import Callable

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.fleets import DEPOT, night_node, nights_within
from cpmodels.exact.times import drive
from cpmodels.exact.variables import FleetVariables, NightLeg, Term, Variables
from fieldmodel.arrays import own_travel


def spend_nights_at_places(model: Variables, own: FleetVariables) -> None:
    cp = model.cp
    beds = {}
    for node in map(night_node, own.fleet.nights):
        beds[node] = [cp.new_bool_var("") for _ in model.arrays.points]
        cp.add_exactly_one([~own.visits[node], *beds[node]])
        leaves_after, over_before = cp.new_bool_var(""), cp.new_bool_var("")
        cp.add(own.leaves >= model.free(own, node)).only_enforce_if(leaves_after)
        cp.add(own.returns <= model.due(own, node)).only_enforce_if(over_before)
        cp.add(own.visits[node] + leaves_after + over_before == own.used)
    evenings: dict[int, list[NightLeg]] = {node: [] for node in beds}
    mornings: dict[int, list[NightLeg]] = {node: [] for node in beds}
    for (tail, head), driven in list(own.arcs.items())[len(own.direct) :]:
        night_legs = _night_legs(model, own, tail, head, driven, beds)
        (evenings[head] if head in beds else mornings[tail]).extend(night_legs)
        for leg in night_legs:
            model.deadline.check()
            too_long = model.grid.end - model.grid.origin + 1 + 2 / model.grid.per_minute
            ticks = model.grid.all_ticks(leg.minutes.clip(max=too_long))
            drive(model, own, tail, head, LinearExpr.weighted_sum(leg.beds, ticks), leg.when)
    own.night_legs = [*evenings.values(), *mornings.values()]


def count_nights(model: Variables, own: FleetVariables) -> None:
    if not own.vehicle["per_night"]:
        return
    if model.arrays.nights_at_places:
        own.nights_out = [own.visits[night_node(night)] for night in own.fleet.nights]
        return
    cp, grid = model.cp, model.grid
    for night in nights_within(model.arrays, own.vehicle):
        morning = model.arrays.periods["open"][night + 1]
        out, leaves_after, over_before = (cp.new_bool_var("") for _ in range(3))
        cp.add(own.leaves >= grid.since(morning)).only_enforce_if(leaves_after)
        cp.add(own.returns <= grid.by(morning)).only_enforce_if(over_before)
        cp.add(out + leaves_after + over_before == own.used)
        own.nights_out.append(out)


def over_night_legs(model: Variables, own: FleetVariables, amounts: Callable[[NightLeg], list[int]]) -> Term:
    """At least the sum, over the drives to and from the nights' places, of the amount for that place."""
    cp, parts = model.cp, []
    for group in own.night_legs:
        model.deadline.check()
        by_leg = list(map(amounts, group))
        parts.append(cp.new_int_var(0, max(map(max, by_leg), default=0), ""))
        for leg, each in zip(group, by_leg, strict=True):
            cp.add(parts[-1] >= LinearExpr.weighted_sum(leg.beds, each)).only_enforce_if(leg.when)
    return LinearExpr.sum(parts)


def _night_legs(
    model: Variables, own: FleetVariables, tail: int, head: int, driven: IntVar, beds: dict[int, list[IntVar]]
) -> list[NightLeg]:
    arrays = model.arrays
    places, travel = np.arange(len(arrays.points)), functools.partial(own_travel, arrays, own.vehicle)
    if tail in beds and head in beds:
        return [
            NightLeg([driven, there], beds[head], *travel(place, places))
            for place, there in zip(places[:, None], beds[tail], strict=True)
        ]
    if head in beds:
        origin = own.vehicle["start"] if tail == DEPOT else arrays.jobs["place"][tail]
        return [NightLeg([driven], beds[head], *travel(origin, places))]
    destination = own.vehicle["end"] if head == DEPOT else arrays.jobs["place"][head]
    return [NightLeg([driven], beds[tail], *travel(places, destination))]
