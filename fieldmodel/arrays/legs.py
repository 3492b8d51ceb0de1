"""Travel times and distances, in the form that `Arrays` holds them."""

from typing import Any

import numpy as np

from fieldmodel.arrays import EARTH_RADIUS_KM, NO_ROAD, Array, distances
from fieldmodel.problem import Problem, Profile
from fieldmodel.problem.rounding import parse_rounding

MOST_TABULATED = 1500
"""With more places, a leg is computed from coordinates about as fast as it is fetched from memory."""
MOST_SHORTCUTS = 600
"""With more places, quickest paths take too long, and are only worked out to bridge missing roads."""


def build_legs(
    problem: Problem, waypoints: bool, tabulate: bool
) -> tuple[dict[str, Any], dict[str | None, dict[str, float]]]:
    """The travel fields of `Arrays`, and by the name of each profile in use, those of its vehicles."""
    points, on_globe = points_of(problem)
    profiles = {own.profile: problem.profile_of(own) for own in problem.workers if own.count}
    profiles = profiles or {own.profile: problem.profile_of(own) for own in problem.workers[:1]}
    profiles = profiles or {None: problem.travel}
    speeds = {name: problem.speed_of(profile) / 60 for name, profile in profiles.items()}
    tables = {name: _layers(own, speeds[name]) for name, own in profiles.items() if own.has_matrix}
    rounding = parse_rounding(problem.travel.rounding)
    metric, straight = not (tables or rounding.steps), [name for name in profiles if name not in tables]
    # Profiles without a matrix share one table, at the speed of the fastest.
    km_per_minute = max(speeds[name] for name in straight or profiles)
    parts = list(tables.values())
    if straight and (tables or ((tabulate or not metric) and len(points) <= MOST_TABULATED)):
        places = np.arange(len(points))
        km = rounding.apply(distances(points, places[:, None], places, on_globe))
        parts.append(km[None] / km_per_minute)
    elif straight:
        parts.append(np.zeros((1, 0, 0)))
    layer, vehicles = 2 if len(parts) > 1 else 0, {}
    for name, table in tables.items():
        vehicles[name] = {"layer": layer, "km_layer": len(table) - 1, "slowness": 1.0}
        layer += len(table)
    for name in straight:
        vehicles[name] = {"layer": layer, "km_layer": 0, "slowness": km_per_minute / speeds[name]}
    if len(parts) > 1:
        parts.insert(0, _least(parts, [*(speeds[name] for name in tables), km_per_minute]))
    legs = parts[0] if len(parts) == 1 else np.concatenate(parts)
    layers = len(legs)
    shortcuts = waypoints and not metric and (len(points) <= MOST_SHORTCUTS or legs.max(initial=0) >= NO_ROAD)
    if shortcuts:
        legs = np.concatenate([legs, _shortest_paths(legs)])
    fields = {
        "legs": np.ascontiguousarray(legs),
        "points": points,
        "km_layer": len(parts[0]) - 1,
        "quick_layer": layers if shortcuts else 0,
        "km_per_minute": float(km_per_minute),
        "on_globe": on_globe,
        "steps_per_km": rounding.steps,
        "rounding_shift": rounding.shift,
        "symmetric": metric or all(np.array_equal(layer, layer.T) for layer in legs),
        "metric": metric,
    }
    return fields, {name: own | {"km_per_minute": speeds[name]} for name, own in vehicles.items()}


def _layers(profile: Profile, km_per_minute: float) -> Array:
    """Minutes, and kilometres too unless they follow from the speed."""
    legs = np.array([matrix for matrix in (profile.minutes, profile.km) if matrix is not None], float)
    if profile.minutes is None:
        legs /= km_per_minute
    legs[:, ~np.isfinite(legs).all(axis=0)] = NO_ROAD
    return legs


def _least(tables: list[Array], speeds: list[float]) -> Array:
    """The fewest minutes and the fewest kilometres that any profile takes for each leg."""
    least = np.full((2, *tables[0].shape[1:]), NO_ROAD)
    for table, km_per_minute in zip(tables, speeds, strict=False):
        km = table[1] if len(table) > 1 else np.where(table[0] < NO_ROAD, table[0] * km_per_minute, NO_ROAD)
        np.minimum(least[0], table[0], out=least[0])
        np.minimum(least[1], km, out=least[1])
    return least


def points_of(problem: Problem) -> tuple[Array, bool]:
    places = problem.places
    if places and all(place.lat is not None for place in places):
        lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], float)).T
        unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return EARTH_RADIUS_KM * unit, True
    if places and all(place.x is not None for place in places):
        return np.array([(place.x, place.y, 0) for place in places], float), False
    return np.zeros((len(places), 3)), False


def _shortest_paths(legs: Array) -> Array:
    shortest = legs.copy()
    for via in range(legs.shape[1]):
        np.minimum(shortest, shortest[:, :, via, None] + shortest[:, None, via, :], out=shortest)
    return shortest
