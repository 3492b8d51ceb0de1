"""The plan as GeoJSON: a line per route, and a point per stop and per job left out."""

import itertools
import json
import math
import warnings
from collections.abc import Iterator
from typing import Any

from fieldmodel.errors import InputWarning
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.cargo import Cargo
from fieldplan.outputs.link_notes import LinkNotes
from fieldplan.outputs.rows import NAME_COLUMN, Details, all_rows, calendar_of, numbered

Position = tuple[float, float]


def positions(problem: Problem) -> dict[str, Position]:
    """East and north of each place that has coordinates."""
    pairs = ((p.id, (p.x, p.y) if p.lat is None else (p.lon, p.lat)) for p in problem.places)
    return {name: (east, north) for name, (east, north) in pairs if east is not None and north is not None}


def plan_geojson(plan: Plan, problem: Problem) -> str:
    if any(place.x is not None for place in problem.places):
        message = "the places have x and y, so the GeoJSON holds kilometres and will not line up with a map"
        warnings.warn(message, InputWarning, stacklevel=4)
    features = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in _features(plan, problem))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _features(plan: Plan, problem: Problem) -> Iterator[dict[str, Any]]:
    at, details = positions(problem), Details(problem)
    on_earth = any(place.lat is not None for place in problem.places)
    for number, route in numbered(plan):
        points = [at[stop.place] for stop in route.stops if stop.place in at]
        line = [point for point, _ in itertools.groupby(points)]
        if line:
            facts = {"kind": "route", "worker": route.worker, "route": number, "jobs": route.jobs}
            totals = vars(route.totals) if route.totals else {}
            if route.worker in details.names:
                facts[NAME_COLUMN] = details.names[route.worker]
            parts = (_cut_at_antimeridian(line) if on_earth else [line]) or [line[:1]]
            if len(parts) > 1:
                yield _feature("MultiLineString", parts, facts | totals)
            else:
                yield _feature("LineString", parts[0] if len(parts[0]) > 1 else parts[0] * 2, facts | totals)
    links, cargo, time = LinkNotes(plan, problem), Cargo(plan, problem), calendar_of(plan, problem).time
    for row in all_rows(plan, problem, details):
        for key, notes in (
            ("links", links.of_job(row.get("job"), time)),
            ("cargo", cargo.of_job(row.get("job"))),
        ):
            row.setdefault(key, "; ".join(notes) or None)
        properties = {key: value for key, value in row.items() if value is not None}
        if row["place"] in at:
            yield _feature("Point", at[row["place"]], properties)
        elif row.get("job") is not None:
            # A job whose place has no coordinates is still part of the plan.
            yield {"type": "Feature", "geometry": None, "properties": properties}


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """The line in parts of which none crosses longitude 180, so that no leg is drawn round the world."""
    parts = [[line[0]]]
    for (east, north), point in itertools.pairwise(line):
        if abs(point[0] - east) > 180:
            edge = math.copysign(180, east)
            across = point[0] + 2 * edge - east
            crossing = north + (point[1] - north) * (edge - east) / across if across else north
            parts[-1].append((edge, round(crossing, 7)))
            parts.append([(-edge, round(crossing, 7))])
        parts[-1].append(point)
    # A stop on the antimeridian itself leaves a part without length.
    distinct = ([point for point, _ in itertools.groupby(part)] for part in parts)
    return [part for part in distinct if len(part) > 1]


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
