"""From a problem to its arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fieldmodel.arrays import (
    BREAK,
    FIRM_BREAK,
    FIRM_VEHICLE,
    JOB,
    LINKED_VEHICLE,
    OPEN,
    UNLIMITED,
    VEHICLE,
    WINDOW,
    Array,
    Arrays,
    one_of_each_kind,
)
from fieldmodel.arrays.abilities import Abilities, abilities
from fieldmodel.arrays.clock import NEVER, NIGHT, WorkingClock
from fieldmodel.arrays.commitments import Commitments
from fieldmodel.arrays.firm_jobs import add_firm_jobs
from fieldmodel.arrays.firm_vehicles import FirmFleet
from fieldmodel.arrays.legs import build_legs
from fieldmodel.arrays.links import link_rows, persons, with_links
from fieldmodel.problem import Break, Job, Problem
from fieldmodel.problem.firm_rules import Variant, variant_of

__all__ = ["Commitments", "build_arrays"]


def build_arrays(problem: Problem, commitments: Commitments | None = None, tabulate: bool = True) -> Arrays:
    """Without `tabulate`, legs between coordinates are computed when asked for, which suits a quick look."""
    commitments = commitments or Commitments()
    clock = WorkingClock(problem.periods)
    places = {place.id: index for index, place in enumerate(problem.places)}
    nights_at_places = problem.overnight == "places" and len(problem.periods) > 1
    jobs, windows = _jobs(problem, places, clock)
    variant = variant_of(problem)
    loads = _amounts(problem, [job.load for job in problem.jobs])
    capacities = _amounts(problem, [worker.capacity for worker in problem.workers], UNLIMITED)
    jobs["load"] = loads[:, 0]
    heaviest = loads
    if variant == Variant.LINKED:
        links, pickups = link_rows(problem), _amounts(problem, [job.pickup for job in problem.jobs])
        cargo = _amounts(problem, [link.load for link in problem.links])
        arriving, leaving = loads.copy(), pickups.copy()
        np.add.at(arriving, links["second"], cargo)
        np.add.at(leaving, links["first"], cargo)
        heaviest = np.maximum(arriving, leaving)
    able = abilities(problem, jobs, heaviest, capacities)
    assignees = _number_assignees(problem, jobs, commitments)
    legs, profiles = build_legs(problem, nights_at_places, tabulate)
    firm = fleet = None
    if variant:
        jobs, windows, firm, groups = add_firm_jobs(problem, clock, jobs, windows, commitments)
        fleet = FirmFleet(problem, places, clock, commitments, groups, profiles)
    people = persons(problem, commitments) if variant == Variant.LINKED else None
    vehicles, breaks = _vehicles(problem, places, clock, able, assignees, commitments, fleet, people)
    workers = vehicles["worker"]
    kinds = workers[one_of_each_kind(vehicles)]
    vehicles["capacity"] = capacities[workers, 0]
    calendar = len(problem.periods) > 1 or bool((jobs["end_window"] > jobs["first_window"] + 1).any())
    has_breaks = vehicles["end_break"] > vehicles["first_break"]
    vehicles["exact_timing"] = has_breaks | nights_at_places | (vehicles["timed"] & calendar)
    if firm:
        vehicles["exact_timing"] |= (vehicles["per_night"] > 0) | firm.has_lateness
    arrays = Arrays(
        jobs=jobs,
        vehicles=vehicles,
        windows=windows,
        breaks=breaks,
        periods=np.array(list(zip(clock.opens, clock.closes, strict=True)), WINDOW),
        allowed=able.of(kinds),
        loads=loads,
        capacities=np.ascontiguousarray(capacities[workers]),
        calendar=calendar,
        nights_at_places=nights_at_places,
        firm=firm,
        **legs,
    )
    return with_links(arrays, links, cargo, pickups) if variant == Variant.LINKED else arrays


def _windows(job: Job, clock: WorkingClock) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    intervals = sorted((clock.at_or_after(a), clock.at_or_before(b)) for a, b in job.windows or [(0, None)])
    for opens, closes in intervals:
        if opens > closes:
            continue
        if job.finish_in_window:  # work cannot run from one window into the next, so none are joined
            if not merged or closes > merged[-1][1]:
                merged.append((opens, closes))
        elif merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(closes, merged[-1][1]))
        else:
            merged.append((opens, closes))
    return merged


def _jobs(problem: Problem, places: dict[str, int], clock: WorkingClock) -> tuple[Array, Array]:
    jobs = np.zeros(len(problem.jobs), JOB)
    known: dict[Any, list[tuple[float, float]]] = {}  # many jobs have the same windows
    for job in problem.jobs:
        if (key := (job.windows, job.finish_in_window)) not in known:
            known[key] = _windows(job, clock)
    intervals = [known[job.windows, job.finish_in_window] for job in problem.jobs]
    jobs["place"] = [places[job.place] for job in problem.jobs]
    jobs["crew"] = [job.crew for job in problem.jobs]
    jobs["seats"] = [job.seats for job in problem.jobs]
    jobs["work"] = [job.duration * job.difficulty for job in problem.jobs]
    jobs["price"] = [job.outsource_cost or 0 for job in problem.jobs]
    jobs["must"] = [job.outsource_cost is None for job in problem.jobs]
    jobs["earliest"] = [own[0][0] if own else 0 for own in intervals]
    jobs["latest"] = [own[-1][1] if own else -1 for own in intervals]
    counts = np.array([len(own) for own in intervals], int)
    jobs["end_window"] = np.cumsum(counts)
    jobs["first_window"] = np.cumsum(counts) - counts
    return jobs, np.array([window for own in intervals for window in own], WINDOW)


def _by_name(amount: float | Mapping[str, float] | None) -> Mapping[str, float]:
    if amount is None:
        return {}
    return amount if isinstance(amount, Mapping) else {"": amount}


def _dimensions(problem: Problem) -> list[str]:
    """The names of the loads that some worker limits."""
    return sorted({name for worker in problem.workers for name in _by_name(worker.capacity)}) or [""]


def _amounts(problem: Problem, given: list[Any], unnamed: float = 0) -> Array:
    """[row, dimension]."""
    names = _dimensions(problem)
    amounts = np.full((len(given), len(names)), unnamed, float)
    # Most jobs have no load, and most links none either.
    if rows := [row for row, own in enumerate(given) if own or (unnamed and own is not None)]:
        amounts[rows] = [
            [own.get(name, unnamed) for name in names] for own in (_by_name(given[row]) for row in rows)
        ]
    return amounts


def _limit(value: float | None) -> float:
    return UNLIMITED if value is None else value


def _number_assignees(problem: Problem, jobs: Array, commitments: Commitments) -> dict[str, int]:
    """Number the workers who have jobs to keep, and note each job's assignee."""
    groups: dict[tuple[str, ...], int] = {}
    jobs["assignee"] = -1
    for row, job in enumerate(problem.jobs):
        if job.id in commitments.assignees:
            ids, jobs["move_cost"][row] = commitments.assignees[job.id]
            jobs["assignee"][row] = groups.setdefault(ids, len(groups))
    return {name: assignee for ids, assignee in groups.items() for name in ids}


def _breaks(
    breaks: Sequence[Break], clock: WorkingClock, leave: float, end: float, underway: bool
) -> list[Any]:
    """The breaks that a route in this shift could have to take."""
    rows = []
    for rest in breaks:
        opens, closes = rest.window
        waived_from = 2 * NEVER if underway else clock.at_or_after(opens + rest.duration)
        row = (clock.at_or_after(opens), clock.at_or_before(closes), rest.duration, waived_from)
        if waived_from > leave and row[1] < end:
            rows.append(row)
    return rows


def _vehicles(
    problem: Problem,
    places: dict[str, int],
    clock: WorkingClock,
    able: Abilities,
    assignees: dict[str, int],
    commitments: Commitments,
    firm: FirmFleet | None,
    people: list[int] | None,
) -> tuple[Array, Array]:
    rows: list[tuple[Any, ...]] = []
    copies: list[int] = []
    breaks: list[Any] = []
    kinds: dict[Any, int] = {}
    vehicle_type, break_type = (FIRM_VEHICLE, FIRM_BREAK) if firm else (VEHICLE, BREAK)
    vehicle_type = vehicle_type if people is None else LINKED_VEHICLE
    names = vehicle_type.names or ()
    nights = NIGHT * (len(clock.opens) - 1)
    within_reach, abilities_of = able.counts().tolist(), able.rows.tolist()
    for index, worker in enumerate(problem.workers):
        underway = worker.id in commitments.underway
        # Each route holds a job, so copies beyond the number of jobs could never be used.
        count = 1 if underway else min(worker.count, within_reach[index])
        identity = (abilities_of[index], tuple(sorted(_by_name(worker.capacity).items())))
        for shift, (begins, ends) in enumerate(worker.shifts):
            leave, end = clock.at_or_after(begins), clock.at_or_before(ends)
            if leave > end or not count:
                continue
            vehicle: dict[str, Any] = {
                "assignee": assignees.get(worker.id, -2),
                "start": places[worker.start],
                "end": OPEN if worker.end is None else places[worker.end],
                "min_crew": commitments.underway.get(worker.id, 0),
                "earliest": leave,
                "leave_by": leave if underway else end,
                "latest": end,
                "max_paid": NEVER if worker.max_duration is None else worker.max_duration + nights,
                "pace": 1 / worker.efficiency,
                "seats": _limit(worker.seats),
                "fixed": worker.fixed_cost,
                "per_paid_minute": worker.cost_per_hour / 60,
                "per_drive_minute": worker.cost_per_driving_hour / 60,
                "per_km": worker.cost_per_km,
                "per_crew": worker.cost_per_crew,
                "underway": underway,
                "timed": worker.cost_per_hour > 0 or _limit(worker.max_duration) < end - leave,
            }
            if not firm:
                own_breaks = _breaks(worker.breaks, clock, leave, end, underway)
            else:
                vehicle |= firm.fields(index, shift, vehicle)
                owed = _breaks(firm.owed_breaks(worker), clock, leave, vehicle["latest"], underway)
                own_breaks = firm.add_absences(worker, vehicle, owed)
                if vehicle["earliest"] > vehicle["leave_by"]:
                    continue
            if people is not None:
                vehicle["person"] = people[index]
            kind = kinds.setdefault((identity, *vehicle.values(), *own_breaks), len(kinds))
            vehicle |= {"worker": index, "shift": shift, "kind": kind, "first_break": len(breaks)}
            breaks += own_breaks
            vehicle["end_break"] = len(breaks)
            rows.append(tuple(vehicle.get(name, 0) for name in names))
            copies.append(count)
    return np.repeat(np.array(rows, vehicle_type), copies), np.array(breaks, break_type)
