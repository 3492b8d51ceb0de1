"""The worker's part in a VROOM request: reading it, and adding to the answer what vroom-express would."""

import json
import time
from collections.abc import Iterable
from typing import Any

from fieldmodel.errors import FieldplanError, InputError
from fieldmodel.problem import Problem
from fieldplan.plans.plan import Plan
from fieldplan.server.uploads import with_roads
from instances import vroom
from instances.doubts import warn_of_doubts
from instances.files.jsonfile import parse_json
from instances.roads.servers import urls_by_profile
from instances.roads.shapes import road_shapes

WHERE = "the request"


class RoadsError(FieldplanError):
    """The road server has failed."""


def read_request(text: str, osrm: Any) -> Problem:
    problem = vroom.read_vroom(parse_json(text, WHERE)[0], WHERE, road_times_follow=bool(osrm))
    warn_of_doubts(problem, WHERE, typed=False)
    if _wants_geometry(problem):
        request = problem._source
        ends = [(own.start, own.start_index) for own in request.vehicles]
        ends += [(own.end, own.end_index) for own in request.vehicles]
        spots = [*ends, *((task.location, 0) for task in request.tasks)]
        if any(location is None and index is not None for location, index in spots):
            raise InputError("a route's geometry needs the coordinates of every location")
    try:
        problem = with_roads(problem, osrm)
    except InputError as error:
        raise RoadsError(str(error)) from None
    vroom.check_answerable(problem)
    return problem


def _wants_geometry(problem: Problem) -> bool:
    options = problem._source.options
    return isinstance(options, dict) and bool(options.get("g"))


def answer_text(plan: Plan, loading: float, warnings: list[str], osrm: Any) -> str:
    assert plan.problem is not None
    answer, began = vroom.answer_to(plan.problem, plan), time.monotonic()
    if _wants_geometry(plan.problem):
        _add_geometry(answer["routes"], plan, plan.problem, osrm)
    seconds = {"loading": loading, "solving": plan.seconds or 0, "routing": time.monotonic() - began}
    answer["summary"]["computing_times"] = {name: round(1000 * own) for name, own in seconds.items()}
    return json.dumps(answer | ({"warnings": warnings} if warnings else {}))


def _add_geometry(routes: list[dict[str, Any]], plan: Plan, problem: Problem, osrm: Any) -> None:
    """Along the roads where the route's profile has a server, and else in straight lines."""
    profiles = {worker.id: worker.profile for worker in problem.workers}
    try:
        urls = urls_by_profile(problem, osrm) if osrm else {}
        for route, own in zip(routes, (own for own in plan.routes if own.jobs), strict=True):
            points = [
                (step["location"][1], step["location"][0]) for step in route["steps"] if "location" in step
            ]
            if (url := urls.get(profiles[own.worker])) and (legs := road_shapes(url, [points])[0]):
                points = [point for leg in legs for point in leg]
            route["geometry"] = polyline(points)
    except InputError as error:
        raise RoadsError(str(error)) from None


def polyline(points: Iterable[tuple[float, float]]) -> str:
    """Latitudes and longitudes in Google's encoding, to five decimals."""
    letters, last = [], (0, 0)
    for lat, lon in points:
        point = round(lat * 1e5), round(lon * 1e5)
        for step in (point[0] - last[0], point[1] - last[1]):
            bits = ~(step << 1) if step < 0 else step << 1
            while bits >= 32:
                letters.append(chr(63 + 32 + bits % 32))
                bits >>= 5
            letters.append(chr(63 + bits))
        last = point
    return "".join(letters)
