"""From a VROOM request to a problem with the same plans, ranked the same way."""

from collections.abc import Iterable, Iterator
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.problem import Problem
from fieldmodel.wording import shown
from instances.files.validation import Part, located
from instances.vroom.breaks import kept_apart, lost_choices, rests_of
from instances.vroom.clock import ZONE_KEY, Clock
from instances.vroom.loads import Loads
from instances.vroom.prices import prices
from instances.vroom.rates import Rates
from instances.vroom.refusals import faults
from instances.vroom.request import LARGEST, Request, is_car, parse_request
from instances.vroom.travel import DEFAULT_SPEED_KMH, Geography, Legs
from instances.vroom.work import Work

LONGEST_HOURS = 24
"""In prices, the longest leg counts as at least this while road times are not known."""


def recognise(data: Any) -> bool:
    """Whether parsed JSON is a VROOM request, and not a problem of ours with a misnamed key."""
    if not isinstance(data, dict) or data.keys() & {"workers", "places", "travel"}:
        return False
    return bool(data.keys() & {"vehicles", "shipments"})


def read_vroom(data: Any, where: str = "the request", road_times_follow: bool = False) -> Problem:
    """`where` names the file in messages. With `road_times_follow`, missing matrices are no cause to warn."""
    try:
        request = parse_request(data)
        geography, work = Geography(request), Work(request)
        mistakes = [*faults(request), *geography.mistakes]
        if mistakes:
            raise InputError(mistakes[: limits.MOST_MISTAKES])
        problem, doubts = _problem(request, geography, work, road_times_follow)
    except InputError as error:
        raise InputError(_located(mistake, where) for mistake in error.mistakes) from None
    for doubt in (*_unused(request), *(() if road_times_follow else _guesses(request, geography)), *doubts):
        warn(where, doubt)
    # Where costs take the place of distances, the answer still needs those.
    priced = {profile: own for profile, own in request.matrices.items() if request.has_costs(profile)}
    problem._source = request.model_copy(update={"matrices": priced, "matrix": None})
    return problem


def _located(mistake: Mistake, where: str) -> Mistake:
    path = tuple(
        "vehicles" if (step, key) == (0, "workers") else key for step, key in enumerate(mistake.path)
    )
    return located(Mistake(mistake.message, path), where)


def _problem(
    request: Request, geography: Geography, work: Work, road_times_follow: bool
) -> tuple[Problem, list[str]]:
    """The problem, and what its user should know about how it was made."""
    clock, travel = Clock(request), geography.travel()
    hours, km = geography.longest_leg(travel)
    day_one = clock.day_one(3600 * hours)
    origin, doubts = clock.origin(day_one), list(clock.doubts(day_one))
    if road_times_follow or geography.rows is None:
        hours, km = max(hours, LONGEST_HOURS), max(km, 60 * LONGEST_HOURS)
    rates, loads = Rates(request, work), Loads(request)
    doubts += [*rates.doubts(), *lost_choices(request.vehicles)]
    job_prices, unit = prices(request, rates.by_vehicle, hours, km)
    if unit > 1:
        doubts.append(
            f"to keep priorities above such large costs, the plan counts costs in units of {unit:,}; "
            "a .vroom.json answer has them in full"
        )

    def minutes(opens: float, closes: float) -> tuple[float, float | None]:
        return max(0, opens - origin) / 60, None if closes >= LARGEST else (closes - origin) / 60

    def when(windows: list[tuple[float, float]]) -> dict[str, Any]:
        """Nobody can do a job whose windows all close before day one."""
        ahead = [minutes(*window) for window in sorted(windows) if window[1] >= origin]
        return {"windows": ahead, "workers": [] if windows and not ahead else None}

    workers = [
        {
            "id": name,
            "start": geography.ids[vehicle.start_spot],
            "end": None if vehicle.end_spot is None else geography.ids[vehicle.end_spot],
            "shifts": [minutes(*vehicle.time_window)],
            "skills": [str(skill) for skill in vehicle.skills],
            "efficiency": work.efficiency(vehicle.type),
            "profile": geography.paces[vehicle.pace],
            "max_driving": _cap(vehicle.max_travel_time, 60),
            "max_km": _cap(vehicle.max_distance, 1000),
            "breaks": [
                {"duration": rest.length / 60, "window": minutes(rest.opens, rest.closes)}
                for rest in kept_apart(rests_of(vehicle))
            ],
            **loads.of_vehicle(vehicle),
            **{key: price / unit for key, price in rate._asdict().items() if price or key != "cost_per_hour"},
            "details": _details("name", vehicle.description),
        }
        for name, vehicle, rate in zip(request.worker_ids, request.vehicles, rates.by_vehicle, strict=True)
    ]
    jobs = [
        {
            "id": job.name,
            "place": geography.ids[job.spot],
            **work.keys(index),
            **when(job.time_windows),
            "skills": [str(skill) for skill in job.skills],
            **loads.of_task(job),
            "outsource_cost": price,
            "details": _details("description", job.description),
        }
        for index, (job, price) in enumerate(zip(request.tasks, job_prices, strict=True))
    ]
    data = {"start_date": day_one, "places": geography.places(), "travel": travel}
    return Problem.model_validate(data | {"workers": workers, "jobs": jobs, "links": loads.links()}), doubts


def _cap(amount: float | None, unit: int) -> float | None:
    return None if amount is None or amount >= LARGEST else amount / unit


def _details(heading: str, description: str | None) -> dict[str, str]:
    """VROOM takes any text, so one that is too long or not valid Unicode is no cause to refuse a request."""
    text = (description or "")[: limits.MOST_DETAIL_CHARACTERS].encode(errors="replace").decode()
    return {heading: text} if text.strip() else {}


def _unused(request: Request) -> Iterator[str]:
    parts: list[Part] = [request, *request.jobs, *request.vehicles, *request.matrices.values()]
    parts += [part for vehicle in request.vehicles for part in (vehicle.costs, *vehicle.breaks)]
    parts += [part for one in request.shipments for part in (one, one.pickup, one.delivery)]
    if keys := sorted(
        {key for part in parts for key in part.model_extra or () if not (part is request and key == ZONE_KEY)}
    ):
        yield f"these keys mean nothing to VROOM and are not used: {', '.join(keys[:20])}"
    if any(vehicle.steps for vehicle in request.vehicles):
        yield "the vehicles' steps are not used, and the search starts afresh"


def _guesses(request: Request, geography: Geography) -> Iterable[str]:
    """What stands in for the matrices that are missing, each said once."""
    return dict.fromkeys(
        guess for profile, legs in geography.legs.items() for guess in _guessed(request, profile, legs)
    )


def _guessed(request: Request, profile: str, legs: Legs) -> Iterator[str]:
    remedy = f"give matrices.{profile}.durations, or an OSRM server that was prepared for that profile"
    if legs.seconds is None and not is_car(profile):
        yield (
            f"there are no matrices for the profile {shown(profile)}, so travel is in straight lines "
            f"and based on a car's {DEFAULT_SPEED_KMH} km/h; {remedy}"
        )
    elif legs.seconds is None:
        yield "there are no matrices, so travel is in straight lines; give an OSRM server for road times"
    elif not request.matrices and not is_car(profile):
        yield f"the key matrix holds a car's times, and is used for the profile {shown(profile)}; {remedy}"
    if legs.seconds is not None and legs.metres is None:
        fleet = [vehicle for vehicle in request.vehicles if vehicle.profile == profile]
        estimated = "is set but there is no matrix of distances, so they are estimated from the durations"
        if any(vehicle.costs.per_km for vehicle in fleet):
            yield f"per_km {estimated}"
        if any(vehicle.is_capped for vehicle in fleet):
            yield f"max_distance {estimated}"
