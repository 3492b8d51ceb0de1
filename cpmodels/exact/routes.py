"""Constraints on who does what, and in which order."""

import itertools
import math
from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from cpmodels.exact.fleets import DEPOT
from cpmodels.exact.variables import FleetVariables, Term, Variables
from cpmodels.reach import SLACK
from fieldmodel.arrays import Array

LOAD_UNITS = 10**7
"""The most into which a capacity is divided."""


def serve_each_job_once(model: Variables) -> None:
    for job, left_out in model.left_out.items():
        model.cp.add_exactly_one([left_out, *(own.serves[job] for own in model.fleets if job in own.serves)])


def join_legs_into_routes(model: Variables, own: FleetVariables) -> None:
    cp = model.cp
    index = {node: row for row, node in enumerate([DEPOT, *own.visits])}
    arcs: list[Term] = [(index[tail], index[head], driven) for (tail, head), driven in own.arcs.items()]
    arcs += [(index[node], index[node], ~visited) for node, visited in own.visits.items()]
    cp.add(LinearExpr.sum([driven for (tail, _), driven in own.arcs.items() if tail == DEPOT]) == own.used)
    if own.shared:
        # Presolve calls a depot with no arcs left infeasible, so a dummy route always goes out.
        cp.add_multiple_circuit([*arcs, (0, len(index), True), (len(index), 0, True)])
        return
    idle = own.arcs.get((DEPOT, DEPOT))
    if idle is None:
        idle = cp.new_bool_var("")
        cp.add(idle + own.used == 1)
        arcs.append((0, 0, idle))
    cp.add_circuit(arcs)
    for visited in own.visits.values():
        cp.add_implication(idle, ~visited)


def balance_legs(model: Variables, own: FleetVariables) -> None:
    """A node visited has one leg in and one leg out. Implied, but CP-SAT's light LP leaves circuits out."""
    for end in (0, 1):
        legs = defaultdict(list)
        for arc, driven in own.arcs.items():
            legs[arc[end]].append(driven)
        for node, visited in own.visits.items():
            model.cp.add_exactly_one([~visited, *legs[node]])


def whole_loads(sizes: Array, room: float) -> tuple[list[int], int, float]:
    """Sizes and room in whole units, and the units to one of the user's."""
    finest = 10.0 ** math.floor(math.log10(LOAD_UNITS / (room + SLACK)))
    scale = next((s for s in (1, 10, 100) if s < finest and not (sizes * s % 1).any()), finest)
    return np.floor(sizes * scale + 1e-9).astype(np.int64).tolist(), math.floor((room + SLACK) * scale), scale


def limit_loads(model: Variables, own: FleetVariables) -> None:
    cp, jobs = model.cp, list(own.serves)
    for all_sizes, capacity in own.fleet.sizes:
        sizes, room, _ = whole_loads(all_sizes[jobs], capacity)
        cp.add(LinearExpr.weighted_sum(list(own.serves.values()), sizes) <= room * own.used)
        if own.shared:
            size = dict(zip(jobs, sizes, strict=True))
            aboard = {job: cp.new_int_var(size[job], room, "") for job in jobs}
            for (tail, head), driven in own.arcs.items():
                if DEPOT not in (tail, head):
                    cp.add(aboard[head] >= aboard[tail] + size[head]).only_enforce_if(driven)


def seat_the_crew(model: Variables, own: FleetVariables) -> None:
    """A route's crew is its jobs' largest, and takes seats."""
    cp, vehicle, jobs = model.cp, own.vehicle, model.arrays.jobs[list(own.serves)]
    least = int(vehicle["min_crew"])
    most = int(jobs["crew"].max(initial=least))
    if own.shared or not most:
        return
    own.crew = cp.new_int_var(least, most, "")
    for serves, crew in zip(own.serves.values(), jobs["crew"].tolist(), strict=True):
        if crew > least:
            cp.add(own.crew >= crew * serves)
    if most + jobs["seats"].sum() > vehicle["seats"]:
        sizes, room, scale = whole_loads(jobs["seats"], max(1.0, vehicle["seats"]))
        taken = LinearExpr.weighted_sum(list(own.serves.values()), sizes) + math.floor(scale) * own.crew
        seated = cp.add(taken <= min(room, math.floor((vehicle["seats"] + SLACK) * scale)))
        if least > vehicle["seats"]:  # whoever is aboard already may still be driven home
            busy = cp.new_bool_var("")
            seated.only_enforce_if(busy)
            cp.add_bool_and([~serves for serves in own.serves.values()]).only_enforce_if(~busy)


def break_symmetry(model: Variables) -> None:
    """Interchangeable vehicles take their routes in the order of each route's lowest job."""
    for before, own in itertools.pairwise(model.fleets):
        if own.fleet.follows:
            model.deadline.check()
            model.cp.add(own.used <= before.used)
            lower = list(before.serves.values())
            for rank, serves in enumerate(own.serves.values()):
                model.cp.add_bool_or([~serves, *lower[:rank]])


def forbid_late_turns(model: Variables, own: FleetVariables) -> None:
    """Legs that reach a job late exclude legs that must leave it early. Implied, but it tightens the LP."""
    fleet = own.fleet
    first = {job: min(interval[0] for interval in intervals) for job, intervals in fleet.intervals.items()}
    last = {job: max(interval[1] for interval in intervals) for job, intervals in fleet.intervals.items()}
    arrivals, deadlines = defaultdict(list), defaultdict(list)
    tails, heads, leg_minutes, _ = (part.tolist() for part in fleet.legs)
    for tail, head, minutes, driven in zip(tails, heads, leg_minutes, own.direct, strict=True):
        if DEPOT not in (tail, head):
            gap = fleet.work[tail] + minutes
            if first[tail] + gap > first[head]:
                arrivals[head].append((first[tail] + gap, driven))
            if last[head] - gap < last[tail]:
                deadlines[tail].append((last[head] - gap + SLACK, driven))
    for job, serves in own.serves.items():
        events = sorted([(at, False) for at, _ in arrivals[job]] + [(at, True) for at, _ in deadlines[job]])
        turns = [at for (at, leaves), (_, then) in itertools.pairwise(events) if leaves and not then]
        for turn in turns[:: 1 + len(turns) // 6]:
            late = [driven for at, driven in arrivals[job] if at > turn]
            early = [driven for at, driven in deadlines[job] if at <= turn]
            model.cp.add_at_most_one([~serves, *late, *early])
