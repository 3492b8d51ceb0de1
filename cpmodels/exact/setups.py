"""Set-ups that are waived after a job at the same place."""

import functools
from collections import defaultdict

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.fleets import DEPOT
from cpmodels.exact.variables import FleetVariables, Variables


def set_up_after_moving(model: Variables, own: FleetVariables) -> None:
    cp, places = model.cp, model.arrays.jobs["place"].tolist()
    arrivals = defaultdict(list)
    for (tail, head), driven in own.arcs.items() if own.sets_up else ():
        arrivals[head].append((tail, driven))

    @functools.cache
    def ways_from(place: int, node: int) -> list[IntVar]:
        """One of these can hold only if the last job before the node, or else the start, is at the place."""
        ways = []
        for tail, driven in arrivals[node]:
            if tail >= DEPOT:
                if place == (own.vehicle["last_place"] if tail == DEPOT else places[tail]):
                    ways.append(driven)
            elif earlier := ways_from(place, tail):  # where the night is spent makes no difference
                ways.append(cp.new_bool_var(""))
                cp.add_implication(ways[-1], driven)
                cp.add_bool_or([~ways[-1], *earlier])
        return ways

    for job, sets_up in own.sets_up.items():
        cp.add(sets_up + LinearExpr.sum(ways_from(places[job], job)) == own.serves[job])
        domain = model.grid.domain(own.fleet.setups[job].intervals)
        cp.add_linear_expression_in_domain(model.starts[job], domain).only_enforce_if(sets_up)
