"""Constraints on when things happen: windows, drives, paid time and breaks."""

import itertools
import math
from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.fleets import DEPOT, within_periods
from cpmodels.exact.variables import FleetVariables, Term, Variables
from cpmodels.reach import SLACK
from fieldmodel.arrays.clock import NEVER


def can_bind(model: Variables) -> bool:
    """Whether the clock could forbid a route or change its cost."""
    by_job = (intervals for own in model.fleets for intervals in own.fleet.intervals.values())
    if model.arrays.firm and model.arrays.firm.has_lateness:
        return True
    if (links := model.arrays.links) and (links.has_gaps or links.rows["carries"].any()):
        return True
    ends = (closes for intervals in by_job for _, closes, _ in intervals)
    return any(own.time_matters for own in model.fleets) or min(ends, default=NEVER) < NEVER / 2


def start_within_windows(model: Variables, own: FleetVariables) -> None:
    """A job's variable allows what any vehicle could do. This vehicle's pace and shift may allow less."""
    for job, serves in own.serves.items():
        domain = model.grid.domain(own.fleet.intervals[job])
        if domain.flattened_intervals() != model.domains[job].flattened_intervals():
            model.cp.add_linear_expression_in_domain(model.starts[job], domain).only_enforce_if(serves)


def take_breaks(model: Variables, own: FleetVariables) -> None:
    """A break lies on one leg, unless the route leaves after it or is over before it."""
    cp, grid = model.cp, model.grid
    nodes = [DEPOT, *own.visits]
    pauses: dict[int, list[Term]] = defaultdict(list)
    rested: dict[int, IntVar] = {}
    taken_breaks = []
    for rest in own.breaks:
        model.deadline.check()
        cases = [cp.new_bool_var(""), cp.new_bool_var("")]
        cp.add(own.leaves >= grid.since(rest["waived_from"])).only_enforce_if(cases[0])
        cp.add(own.returns <= grid.by(rest["close"])).only_enforce_if(cases[1])
        intervals = within_periods(
            model.arrays, np.array([rest["open"]]), np.array([rest["close"]]), rest["duration"]
        )
        domain, ticks = grid.domain(intervals), grid.ticks(rest["duration"])
        if not domain.is_empty():
            taken, begins = cp.new_bool_var(""), cp.new_int_var_from_domain(domain, "")
            after = {node: cp.new_bool_var("") for node in nodes if _could_precede(own, node, rest["close"])}
            cp.add_exactly_one([~taken, *after.values()])
            for node, here in after.items():
                if node not in rested:
                    rested[node] = cp.new_int_var(0, grid.horizon, "")
                cp.add(here <= own.visits.get(node, own.used))
                cp.add(begins >= model.free(own, node)).only_enforce_if(here)
                cp.add(rested[node] >= begins + ticks).only_enforce_if(here)
                pauses[node].append(ticks * here)
            cases.append(taken)
            taken_breaks.append((taken, begins, ticks, domain))
        cp.add(sum(cases) == own.used)
    for (taken, begins, ticks, domain), (later, then, _, other) in itertools.combinations(taken_breaks, 2):
        if domain.max() + ticks > other.min():
            cp.add(then >= begins + ticks).only_enforce_if([taken, later])
    own.rests = {node: (LinearExpr.sum(pauses[node]), rested[node]) for node in rested}


def _could_precede(own: FleetVariables, node: int, instant: float) -> bool:
    fleet = own.fleet
    return node < 0 or min(fleet.intervals[node])[0] + fleet.work[node] <= instant + SLACK


def drive(
    model: Variables, own: FleetVariables, tail: int, head: int, ticks: Term, when: list[IntVar]
) -> None:
    """A leg has room for its drive and its breaks, which may fall in mid-drive."""
    due = model.due(own, head)
    pause, rested = own.rests.get(tail, (0, None))
    model.cp.add(due >= model.free(own, tail) + ticks + pause).only_enforce_if(when)
    if rested is not None:
        model.cp.add(due >= rested).only_enforce_if(when)


def leave_time_to_drive(model: Variables) -> None:
    """Vehicles that take equally long from one job to another share that constraint."""
    cp, grid = model.cp, model.grid
    alike = defaultdict(list)
    first = {job: domain.min() for job, domain in model.domains.items()}
    last = {job: domain.max() for job, domain in model.domains.items()}
    for own in model.fleets:
        model.deadline.check()
        work = {job: grid.ticks(minutes) for job, minutes in own.fleet.work.items()}
        for (tail, head), ticks, driven in zip(
            own.arcs, grid.all_ticks(own.fleet.legs.minutes), own.direct, strict=False
        ):
            if DEPOT in (tail, head) or tail in own.rests or tail in own.sets_up:
                drive(model, own, tail, head, ticks, [driven])
            elif last[tail] + work[tail] + ticks > first[head]:
                alike[tail, head, work[tail] + ticks].append(driven)
    for (tail, head, ticks), arcs in alike.items():
        model.deadline.check()
        driven = arcs[0]
        if len(arcs) > 1:
            driven = cp.new_bool_var("")
            cp.add_exactly_one([~driven, *arcs])
        cp.add(model.starts[head] >= model.starts[tail] + ticks).only_enforce_if(driven)


def count_paid_time(model: Variables, own: FleetVariables) -> None:
    cp, grid, fleet, vehicle = model.cp, model.grid, own.fleet, own.vehicle
    span = min(vehicle["max_paid"], min(vehicle["latest"], grid.end) - vehicle["earliest"])
    most = math.ceil((span + SLACK) * grid.per_minute)
    # Implied by the legs one by one, but only in this form does the LP see it.
    busy = LinearExpr.weighted_sum(
        [*own.direct, *own.serves.values()],
        [*grid.all_ticks(fleet.legs.minutes), *map(grid.ticks, fleet.work.values())],
    ) + LinearExpr.sum([pause for pause, _ in own.rests.values()])
    busy += LinearExpr.sum([model.setup(own, job) for job in own.sets_up])
    if vehicle["timed"]:
        own.paid = cp.new_int_var(0, most, "")
        cp.add(own.paid == own.returns - own.leaves)
        cp.add(own.paid >= busy)
    cp.add(busy <= most * own.used)
