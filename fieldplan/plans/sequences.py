"""Job sequences on their way into an engine, from a starting plan, and on their way out."""

import operator
from collections.abc import Iterator, Mapping, Sequence

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import WorkingClock
from fieldmodel.engine import Sequences, Task
from fieldmodel.errors import InputError, InvalidPlanError
from fieldmodel.insertion.trimming import trimmed, within_links
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Problem
from fieldmodel.timing.coupling import shared_out


def route_cost(task: Task, vehicle: int, jobs: Sequence[int]) -> float:
    """For an engine of your own: the cost of these jobs in this order; infinite if a rule forbids it.

    `vehicle` is a row of `task.arrays.vehicles`, and `jobs` are positions in `task.problem.jobs`.
    Links are not judged, since they are a matter of the whole plan.
    """
    try:
        [(vehicle, rows)] = _in_range(task.arrays, {vehicle: jobs}).items()
    except ValueError as error:
        raise InputError(f"route_cost was given {error}") from None
    return timing.route_cost(task.arrays, vehicle, rows)


def starting_sequences(problem: Problem, arrays: Arrays, plan: Plan) -> Sequences:
    """Give each route of the plan to a vehicle of its worker, keeping the jobs that still fit."""
    routes = {vehicle: jobs for _, vehicle, jobs in fitted(problem, arrays, plan.routes)}
    return {vehicle: jobs for vehicle, jobs in within_links(arrays, routes).items() if jobs}


def fitted(problem: Problem, arrays: Arrays, routes: list[Route]) -> Iterator[tuple[int, int, list[int]]]:
    """For each route of which something fits by itself: its position, its vehicle and the jobs it keeps."""
    unplaced = {job.id: row for row, job in enumerate(problem.jobs)}
    free: dict[str, dict[int, list[int]]] = {}
    for vehicle, (worker, shift) in enumerate(arrays.vehicles[["worker", "shift"]].tolist()):
        free.setdefault(problem.workers[worker].id, {}).setdefault(shift, []).append(vehicle)
    clock = WorkingClock(problem.periods)
    for position, route in enumerate(routes):
        jobs = [unplaced[job] for job in dict.fromkeys(route.jobs) if job in unplaced]
        shifts = [copies for copies in free.get(route.worker, {}).values() if copies]
        if not jobs or not shifts:
            continue
        # The shift that the route was driven in comes first, and another only if it keeps more jobs.
        leaves = clock.at_or_after(route.stops[0].start)
        shifts.sort(key=lambda copies: _distance_to_shift(arrays, copies[0], leaves))
        kept: list[int] = []
        for copies in shifts:
            if len(kept) < len(jobs) and len(fitting := trimmed(arrays, copies[0], jobs)) > len(kept):
                kept, chosen = fitting, copies
        if kept:
            yield position, chosen.pop(0), kept
            for job in kept:
                del unplaced[problem.jobs[job].id]


def _distance_to_shift(arrays: Arrays, vehicle: int, instant: float) -> tuple[float, float]:
    row = arrays.vehicles[vehicle]
    return max(row["earliest"] - instant, instant - row["latest"], 0), -row["earliest"]


def accepted_sequences(arrays: Arrays, routes: object, engine: str) -> Sequences:
    """An engine's answer as plain integers, without empty routes but for vehicles that are underway."""
    try:
        sequences = _in_range(arrays, routes)
    except ValueError as error:
        raise InvalidPlanError(f"engine '{engine}' returned {error}") from None
    underway = {int(vehicle): list[int]() for vehicle in arrays.vehicles["underway"].nonzero()[0]}
    return dict(sorted((underway | {vehicle: jobs for vehicle, jobs in sequences.items() if jobs}).items()))


def _in_range(arrays: Arrays, routes: object) -> Sequences:
    """Kernels do not check their indices, so nothing from outside reaches them unchecked."""
    if not isinstance(routes, Mapping):
        raise ValueError(f"routes as {type(routes).__name__}, not as a dict from vehicles to lists of jobs")
    try:
        sequences = {operator.index(key): list(map(operator.index, jobs)) for key, jobs in routes.items()}
    except TypeError:
        raise ValueError("routes whose vehicles and jobs are not all row numbers") from None
    seen: set[int] = set()
    for vehicle, jobs in sequences.items():
        if not 0 <= vehicle < len(arrays.vehicles):
            raise ValueError(f"vehicle {vehicle}, but there are {len(arrays.vehicles)} vehicles")
        for job in jobs:
            if not 0 <= job < len(arrays.jobs):
                raise ValueError(f"job {job}, but there are {len(arrays.jobs)} jobs")
            if job in seen:
                raise ValueError(f"job {job} twice")
            seen.add(job)
    return sequences


def timed_routes(problem: Problem, arrays: Arrays, sequences: Sequences, engine: str) -> dict[int, Route]:
    routes, settled = {}, timing.settled(arrays, sequences)
    for vehicle, jobs in sequences.items():
        route = timing.time_route(problem, settled or arrays, vehicle, jobs)
        if route is None:
            worker = problem.workers[arrays.vehicles["worker"][vehicle]].id
            ids = ", ".join(problem.jobs[job].id for job in jobs)
            raise InvalidPlanError(f"engine '{engine}' returned a route that {worker} cannot do: {ids}")
        routes[vehicle] = route
    if settled is None:
        raise InvalidPlanError(f"engine '{engine}' returned routes that {joint_fault(arrays, sequences)}")
    return routes


def joint_fault(arrays: Arrays, sequences: Sequences) -> str:
    """What is wrong with routes that are feasible apart and not together."""
    if arrays.links and shared_out(arrays, sequences) is not None:
        return "break a link"
    return "exceed a worker's max_total_duration"
