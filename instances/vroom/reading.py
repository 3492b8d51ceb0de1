"""From a VROOM request to a problem with the same plans, ranked the same way."""

import datetime
import math
import warnings
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError, InputWarning, Mistake
from fieldmodel.problem import Problem
from instances.vroom.refusals import faults, paces
from instances.vroom.request import LARGEST, Part, Request, parse_request, rests_of
from instances.vroom.travel import Geography

LONGEST_HOURS = 24
"""Stands for the longest leg while road times are not known."""


def recognise(data: Any) -> bool:
    """Whether parsed JSON is a VROOM request, and not a problem of ours with a misnamed key."""
    if not isinstance(data, dict) or data.keys() & {"workers", "places", "travel"}:
        return False
    return bool(data.keys() & {"vehicles", "shipments"})


def read_vroom(data: Any, where: str = "the request", road_times_follow: bool = False) -> Problem:
    """`where` names the file in messages. With `road_times_follow`, missing matrices are no cause to warn."""
    try:
        request = parse_request(data)
        geography = Geography(request)
        if mistakes := [*faults(request), *geography.mistakes]:
            raise InputError(mistakes[: limits.MOST_MISTAKES])
        if road_times_follow and any(vehicle.speed_factor != 1 for vehicle in request.vehicles):
            raise InputError([Mistake("cannot be applied to road times", ("vehicles", 0, "speed_factor"))])
        problem = _problem(request, geography)
    except InputError as error:
        raise InputError(_located(mistake, where) for mistake in error.mistakes) from None
    for doubt in (*_unused(request), *(() if road_times_follow else _guessed(request, geography))):
        warnings.warn(f"{where}: {doubt}", InputWarning, stacklevel=2)
    problem._source = request.model_copy(update={"matrices": {}, "matrix": None})
    return problem


def _located(mistake: Mistake, where: str) -> Mistake:
    path = tuple(
        "vehicles" if (step, key) == (0, "workers") else key for step, key in enumerate(mistake.path)
    )
    inside = str(Mistake("", path)).removesuffix(": ")
    return Mistake(mistake.message, path, f"{where}, {inside}" if inside else where)


def _problem(request: Request, geography: Geography) -> Problem:
    origin, travel = request.origin, geography.travel()
    seconds, pace = paces(request)
    counts_tasks = any(vehicle.max_tasks is not None for vehicle in request.vehicles)

    def minutes(opens: float, closes: float) -> tuple[float, float | None]:
        return max(0, opens - origin) / 60, None if closes >= LARGEST else (closes - origin) / 60

    workers = [
        {
            "id": name,
            "start": geography.ids[vehicle.start_spot],
            "end": None if vehicle.end_spot is None else geography.ids[vehicle.end_spot],
            "shifts": [minutes(*vehicle.time_window)],
            "skills": [str(skill) for skill in vehicle.skills],
            "efficiency": 1 / pace[vehicle.type],
            "breaks": [
                {"duration": rest.length / 60, "window": minutes(rest.opens, rest.closes)}
                for _, rest in rests_of(vehicle)
            ],
            "capacity": _amounts(vehicle.capacity, vehicle.max_tasks),
            "fixed_cost": vehicle.costs.fixed,
            "cost_per_driving_hour": vehicle.costs.per_hour,
            "cost_per_km": vehicle.costs.per_km,
        }
        for name, vehicle in zip(request.worker_ids, request.vehicles, strict=True)
    ]
    jobs = [
        {
            "id": str(job.id),
            "place": geography.ids[job.spot],
            "duration": work / 60,
            "windows": [minutes(*window) for window in sorted(job.time_windows)],
            "skills": [str(skill) for skill in job.skills],
            "load": _amounts(
                [out + back for out, back in zip_longest(job.delivered, job.pickup, fillvalue=0)],
                1 if counts_tasks else None,
            ),
            "outsource_cost": price,
        }
        for job, work, price in zip(request.jobs, seconds, _prices(request, travel), strict=True)
    ]
    day_one = datetime.datetime.fromtimestamp(origin, datetime.UTC).date() if origin else None
    return Problem.model_validate(
        {
            "start_date": day_one,
            "places": geography.places(),
            "travel": travel,
            "workers": workers,
            "jobs": jobs,
        }
    )


def _amounts(entries: list[float], tasks: float | None) -> dict[str, float] | None:
    amounts = {f"load-{index}": entry for index, entry in enumerate(entries)}
    return (amounts if tasks is None else amounts | {"tasks": tasks}) or None


def _prices(request: Request, travel: dict[str, Any]) -> list[float | None]:
    """VROOM serves the most priority, then the most jobs, and only then looks at cost."""
    priorities = [job.priority for job in request.jobs]
    if len(set(priorities)) <= 1:
        return [None] * len(priorities)
    hours = _longest(travel["minutes"]) / 60 if "minutes" in travel else LONGEST_HOURS
    km = _longest(travel["km"]) if "km" in travel else hours * 60
    costs = [vehicle.costs for vehicle in request.vehicles]
    trip = max((own.fixed + 2 * (own.per_hour * hours + own.per_km * km) for own in costs), default=0)
    any_job = min(10.0 ** math.ceil(math.log10(10 * trip + 1)), limits.MOST_AMOUNT / 1000)
    per_point = min(any_job * len(priorities), limits.MOST_AMOUNT / 200)
    return [any_job + per_point * priority for priority in priorities]


def _longest(legs: np.ndarray) -> float:
    return float(legs[np.isfinite(legs)].max(initial=0))


def _unused(request: Request) -> Iterator[str]:
    parts: list[Part] = [request, *request.jobs, *request.vehicles, *request.matrices.values()]
    parts += [part for vehicle in request.vehicles for part in (vehicle.costs, *vehicle.breaks)]
    if keys := sorted({key for part in parts for key in part.model_extra or ()}):
        yield f"these keys mean nothing to VROOM and are not used: {', '.join(keys[:20])}"
    if any(vehicle.steps for vehicle in request.vehicles):
        yield "the vehicles' steps are not used, and the search starts afresh"


def _guessed(request: Request, geography: Geography) -> Iterator[str]:
    if geography.seconds is None:
        yield "there are no matrices, so travel is in straight lines; give an OSRM server for road times"
    elif geography.metres is None and any(vehicle.costs.per_km for vehicle in request.vehicles):
        yield "per_km is set but there is no matrix of distances, so they are estimated from the durations"
