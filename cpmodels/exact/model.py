"""The whole model, and the translation between its variables and job sequences."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import IntVar

from cpmodels.exact import caps, cargo, gaps, lateness, nights, pairing, routes, setups, times
from cpmodels.exact.fleets import DEPOT, Fleet
from cpmodels.exact.variables import FleetVariables, Variables
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Arrays
from fieldmodel.engine import Sequences


class Driven(NamedTuple):
    """A route of a solution."""

    fleet: int
    vehicle: int
    jobs: list[int]


def build_model(arrays: Arrays, fleets: list[Fleet], customized: bool, deadline: Deadline) -> Variables:
    """Every rule, and no objective yet."""
    model = Variables(arrays, fleets, customized, deadline)
    routes.serve_each_job_once(model)
    routes.break_symmetry(model)
    for own, add in itertools.product(model.fleets, PER_FLEET + (PER_FIRM_FLEET if arrays.firm else [])):
        deadline.check()
        add(model, own)
    if arrays.firm:
        caps.limit_total_hours(model)
        lateness.count_lateness(model, arrays.firm)
        if arrays.links:
            pairing.pair_jobs(model, arrays.links)
            gaps.keep_gaps(model, arrays.firm, arrays.links)
            cargo.limit_running_loads(model, arrays.links)
    if customized or times.can_bind(model):
        times.leave_time_to_drive(model)
    return model


PER_FLEET = [
    routes.join_legs_into_routes,
    routes.balance_legs,
    routes.limit_loads,
    routes.seat_the_crew,
    routes.forbid_late_turns,
    times.start_within_windows,
    times.take_breaks,
    times.count_paid_time,
    nights.spend_nights_at_places,
]
PER_FIRM_FLEET = [setups.set_up_after_moving, caps.limit_driving, nights.count_nights]


def read_routes(model: Variables, value: Callable[[Any], int]) -> Iterator[Driven]:
    for row, own in enumerate(model.fleets):
        if not value(own.used):
            continue
        visited = [DEPOT, *(node for node, visits in own.visits.items() if value(visits))]
        driven = [
            arc for arc in itertools.product(visited, repeat=2) if arc in own.arcs and value(own.arcs[arc])
        ]
        following = dict(driven)
        firsts = [head for tail, head in driven if tail == DEPOT]
        for vehicle, node in zip(own.fleet.vehicles, firsts, strict=False):
            jobs = []
            while node != DEPOT:
                jobs += [node] * (node >= 0)
                node = following[node]
            yield Driven(row, vehicle, jobs)


def hint_routes(model: Variables, plan: Sequences) -> None:
    """Hint who serves what and which direct legs are not driven. Times, breaks and nights are left open."""
    model.cp.clear_hints()
    hint = model.cp.proto.solution_hint
    alike: list[list[FleetVariables]] = []
    for own in model.fleets:
        alike += [] if own.fleet.follows else [[]]
        alike[-1].append(own)
    for group in alike:
        waiting = sorted((plan[vehicle] for vehicle in group[0].fleet.alike if plan.get(vehicle)), key=min)
        for own in group:
            mine, waiting = waiting[: len(own.fleet.vehicles)], waiting[len(own.fleet.vehicles) :]
            served = set(itertools.chain(*mine))
            driven = {arc for jobs in mine or [[]] for arc in itertools.pairwise([DEPOT, *jobs, DEPOT])}
            unused = [var.index for arc, var in zip(own.arcs, own.direct, strict=False) if arc not in driven]
            hint.vars.extend([*unused, *(var.index for var in own.serves.values())])
            hint.values.extend([0] * len(unused) + [int(job in served) for job in own.serves])


def drives_exactly(model: Variables, own: FleetVariables, jobs: list[int]) -> list[IntVar]:
    """Literals that all hold just when one of the fleet's routes is these jobs in this order."""
    path = list(itertools.pairwise([DEPOT, *jobs, DEPOT]))
    if not own.fleet.nights:
        return [own.arcs[arc] for arc in path]
    # Nights may come between two jobs, so each job is followed by its successor or by the next night on.
    cp, night_nodes = model.cp, [node for node in own.visits if node < 0]
    literals: list[Any] = [var if job in jobs else ~var for job, var in own.serves.items()]
    for tail, head in path:
        literals.append(cp.new_bool_var(""))
        ways = [[(tail, head)]]
        for first, last in itertools.combinations_with_replacement(range(len(night_nodes)), 2):
            ways.append(list(itertools.pairwise([tail, *night_nodes[first : last + 1], head])))
        for way in ways:
            if all(arc in own.arcs for arc in way):
                cp.add_bool_or([literals[-1], *(~own.arcs[arc] for arc in way)])
    return literals
