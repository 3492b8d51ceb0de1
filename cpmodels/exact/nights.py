"""Nights spent at places. Each is a node of the route, at a place of the solver's choice."""

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.fleets import DEPOT, night_node
from cpmodels.exact.times import drive
from cpmodels.exact.variables import FleetVariables, Hop, Variables
from fieldmodel.arrays import travel


def spend_nights_at_places(model: Variables, own: FleetVariables) -> None:
    cp = model.cp
    inns = {}
    for node in map(night_node, own.fleet.nights):
        inns[node] = [cp.new_bool_var("") for _ in model.net.points]
        cp.add_exactly_one([~own.visits[node], *inns[node]])
        leaves_after, over_before = cp.new_bool_var(""), cp.new_bool_var("")
        cp.add(own.leaves >= model.free(own, node)).only_enforce_if(leaves_after)
        cp.add(own.returns <= model.due(own, node)).only_enforce_if(over_before)
        cp.add(own.visits[node] + leaves_after + over_before == own.used)
    evenings: dict[int, list[Hop]] = {node: [] for node in inns}
    mornings: dict[int, list[Hop]] = {node: [] for node in inns}
    for (tail, head), driven in list(own.arcs.items())[len(own.direct) :]:
        hops = _hops(model, own, tail, head, driven, inns)
        (evenings[head] if head in inns else mornings[tail]).extend(hops)
        for hop in hops:
            model.deadline.check()
            too_long = model.grid.end - model.grid.origin + 1 + 2 / model.grid.per_minute
            ticks = model.grid.all_ticks(hop.minutes.clip(max=too_long))
            drive(model, own, tail, head, LinearExpr.weighted_sum(hop.inns, ticks), hop.when)
    own.hops = [*evenings.values(), *mornings.values()]


def _hops(
    model: Variables, own: FleetVariables, tail: int, head: int, driven: IntVar, inns: dict[int, list[IntVar]]
) -> list[Hop]:
    net = model.net
    places = np.arange(len(net.points))
    if tail in inns and head in inns:
        return [
            Hop([driven, there], inns[head], *travel(net, place, places))
            for place, there in zip(places[:, None], inns[tail], strict=True)
        ]
    if head in inns:
        origin = own.vehicle["start"] if tail == DEPOT else net.jobs["place"][tail]
        return [Hop([driven], inns[head], *travel(net, origin, places))]
    destination = own.vehicle["end"] if head == DEPOT else net.jobs["place"][head]
    return [Hop([driven], inns[tail], *travel(net, places, destination))]
