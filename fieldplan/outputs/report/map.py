"""Where each place and each route lies on the report's map."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fieldmodel.arrays import EARTH_RADIUS_KM, Array
from fieldmodel.errors import InputError, InputWarning
from fieldmodel.problem import Problem
from fieldmodel.wording import shown as quoted
from fieldplan.imports import import_own
from fieldplan.outputs.geojson import positions

if TYPE_CHECKING:
    from instances.roads.servers import Osrm

SIZE = 10_000
"""Map units across the longer side."""
LANDMARKS = 100
EQUATOR_KM = 2 * math.pi * EARTH_RADIUS_KM
HIGHEST_LATITUDE = 85.0511
"""Web Mercator, the projection of street tiles, ends here."""
SMALLEST_REGION = 1 / EQUATOR_KM
MOST_ROAD_POINTS = 200_000

Way = tuple[str | None, tuple[str, ...]]
"""A travel profile, and a path of places."""
Roads = Mapping[Way, Array]
"""For each way, the longitudes and latitudes along its roads."""


@dataclass(frozen=True)
class Map:
    points: dict[str, str]
    """Place id to "x y", with y running down."""
    width: float
    height: float
    km_per_unit: float | None
    """At the equator, for latitudes and longitudes. None for a sketch from travel times."""
    world: tuple[float, float, float] | None = None
    """The left, the top and the size of the whole world's square in map units, which tiles subdivide."""
    roads: dict[Way, str] = field(default_factory=dict)

    def line(self, profile: str | None, path: Sequence[str]) -> str:
        return self.roads.get((profile, tuple(path))) or " ".join(self.points[place] for place in path)


def fetch_roads(problem: Problem, ways: Sequence[Way], osrm: "Osrm") -> Roads:
    """Each way from the server of its profile, if that has one."""
    roads: dict[Way, Array] = {}
    for profile, url in import_own("instances.roads.servers").urls_by_profile(problem, osrm).items():
        paths = [path for own, path in dict.fromkeys(ways) if own == profile]
        roads.update(_from_server(problem, profile, paths, url))
    return roads


def _from_server(
    problem: Problem, profile: str | None, wanted: list[tuple[str, ...]], url: str
) -> Iterator[tuple[Way, Array]]:
    """The shapes only adorn the map, so a server that fails costs a warning and nothing else."""
    at = {place.id: (place.lat, place.lon) for place in problem.places if place.lat is not None}
    try:
        if any(place not in at for path in wanted for place in path):
            raise InputError("road shapes need lat and lon for every place")
        road_shapes = import_own("instances.roads.shapes").road_shapes
        shapes = road_shapes(url, [[at[place] for place in path] for path in wanted])
    except InputError as error:
        whose = "" if profile is None else f" for the profile {quoted(profile)}"
        warnings.warn(f"the report's map has straight lines{whose}: {error}", InputWarning, stacklevel=6)
        return
    for path, legs in zip(wanted, shapes, strict=True):
        if legs is not None:
            # A place may lie off the road, and the line must still reach its dot.
            reaching = ([*leg, at[place]] for leg, place in zip(legs, path[1:], strict=True))
            yield (profile, path), np.array([at[path[0]], *itertools.chain(*reaching)], float)[:, ::-1]


def lay_out(problem: Problem, shown: set[str], roads: Roads | None = None) -> Map:
    known = positions(problem)
    rows = [row for row, place in enumerate(problem.places) if place.id in shown]
    names = [problem.places[row].id for row in rows]
    if not names:
        return Map({}, SIZE, SIZE, None)
    located = all(name in known for name in names)
    on_earth = located and problem.places[rows[0]].lat is not None
    points = np.array([known[name] for name in names], float) if located else _sketch(problem, np.array(rows))
    lines = {}
    if on_earth:
        middle = _middle_longitude(points[:, 0])
        points = _mercator(points, middle)
        lines = {path: _mercator(line, middle) for path, line in (roads or {}).items()}
    else:
        points[:, 1] *= -1
    everything = np.vstack([points, *lines.values()])
    low, high = everything.min(axis=0), everything.max(axis=0)
    extent = np.maximum(high - low, SMALLEST_REGION if on_earth else 1e-3)
    corner, unit = (low + high - extent) / 2, float(extent.max()) / SIZE
    spots = dict(zip(names, _spelt((points - corner) / unit), strict=True))
    width, height = (extent / unit).tolist()
    if not on_earth:
        return Map(spots, width, height, unit if located else None)
    left, top = (-corner / unit).tolist()
    drawn = _thinned({path: (line - corner) / unit for path, line in lines.items()})
    return Map(spots, width, height, unit * EQUATOR_KM, (left, top, 1 / unit), drawn)


def _spelt(points: Array) -> list[str]:
    return [f"{x:.1f} {y:.1f}" for x, y in points.tolist()]


def _middle_longitude(longitudes: Array) -> float:
    """Opposite the widest gap between the places, so that a region across the antimeridian stays whole."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(ordered[gaps.argmax()] + gaps.max() / 2) % 360 - 180


def _mercator(degrees: Array, middle: float) -> Array:
    """The world as a square of side 1. Beyond the antimeridian, x goes on past 0 or 1."""
    lon = middle + (degrees[:, 0] - middle + 180) % 360 - 180
    lat = np.radians(degrees[:, 1].clip(-HIGHEST_LATITUDE, HIGHEST_LATITUDE))
    return np.column_stack([0.5 + lon / 360, 0.5 - np.arcsinh(np.tan(lat)) / (2 * np.pi)])


def _thinned(lines: Roads) -> dict[Way, str]:
    """Every so many points of each line, where all of them would make the page too heavy."""
    step = math.ceil(sum(map(len, lines.values())) / MOST_ROAD_POINTS)
    return {path: " ".join(_spelt(np.vstack([line[:-1:step], line[-1:]]))) for path, line in lines.items()}


def _sketch(problem: Problem, rows: Array) -> Array:
    """Points whose distances resemble the travel times, by multidimensional scaling on a few landmarks."""
    profiles = problem.travel, *problem.travel.profiles.values()
    travel = next((profile for profile in profiles if profile.has_matrix), problem.travel)
    matrix = travel.km if travel.minutes is None else travel.minutes
    if matrix is None or len(rows) < 2:
        return np.zeros((len(rows), 2))
    marks = np.unique(np.linspace(0, len(rows) - 1, LANDMARKS).astype(int))
    legs = np.minimum(matrix[np.ix_(rows, rows[marks])], matrix[np.ix_(rows[marks], rows)].T)
    roads = np.isfinite(legs)
    squares = np.where(roads, legs, 1.5 * legs[roads].max()) ** 2
    centred = squares - squares[marks].mean(axis=0)
    among = centred[marks] - centred[marks].mean(axis=1, keepdims=True)
    values, axes = np.linalg.eigh(-among / 2)
    values, axes = values[:-3:-1], axes[:, :-3:-1]
    real = values > 1e-9 * abs(values[0])
    return -centred @ (axes * real / np.sqrt(np.where(real, values, 1))) / 2
