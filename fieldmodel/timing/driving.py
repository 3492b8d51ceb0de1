"""One leg's minutes and cost, inside a kernel."""

import math

import numpy as np

from fieldmodel.arrays import EARTH_RADIUS_KM, Array, Arrays, Record
from fieldmodel.compiler import inline, inner


@inline
def chord_km(points: Array, origin: int, destination: int) -> float:
    """The straight line: the distance on a plane, and a little less than it on the globe."""
    x = points[origin, 0] - points[destination, 0]
    y = points[origin, 1] - points[destination, 1]
    z = points[origin, 2] - points[destination, 2]
    return math.sqrt(x * x + y * y + z * z)


@inner
def _km_between(points: Array, origin: int, destination: int, on_globe: bool) -> float:
    chord = chord_km(points, origin, destination)
    if not on_globe:
        return chord
    sine = chord * (0.5 / EARTH_RADIUS_KM)
    if sine > 0.05:
        return 2 * EARTH_RADIUS_KM * math.asin(sine if sine < 1 else 1.0)
    # Up to 640 km the arcsine's series is exact to a micrometre, and several times faster.
    square = sine * sine
    return chord * (1 + square * (1 / 6 + square * (3 / 40 + square * (15 / 336))))


@inline
def rounded_km(arrays: Arrays, km: float) -> float:
    if arrays.steps_per_km:
        return np.floor(km * arrays.steps_per_km + arrays.rounding_shift) / arrays.steps_per_km
    return km


@inline
def leg_minutes(arrays: Arrays, layer: int, origin: int, destination: int) -> float:
    """Layer 0 is the direct road, and `arrays.quick_layer` the least through waypoints."""
    if arrays.legs.shape[1]:
        return arrays.legs[layer, origin, destination]
    km = _km_between(arrays.points, origin, destination, arrays.on_globe)
    return rounded_km(arrays, km) / arrays.km_per_minute


@inline
def drive_minutes(arrays: Arrays, layer: int, vehicle: Record, origin: int, destination: int) -> float:
    """`leg_minutes` by the vehicle's profile."""
    if arrays.firm:
        return leg_minutes(arrays, layer + int(vehicle.layer), origin, destination) * vehicle.slowness
    return leg_minutes(arrays, layer, origin, destination)


@inline
def leg_km(
    arrays: Arrays, layer: int, vehicle: Record, origin: int, destination: int, minutes: float
) -> float:
    """Only with the firms' rules."""
    if vehicle.km_layer:
        return arrays.legs[layer + int(vehicle.layer + vehicle.km_layer), origin, destination]
    return minutes * vehicle.km_per_minute


@inline
def leg_cost(
    arrays: Arrays, layer: int, vehicle: Record, origin: int, destination: int, minutes: float
) -> float:
    """What distance and driving time cost on a leg of so many minutes. Wages come on top."""
    if arrays.firm:
        km = leg_km(arrays, layer, vehicle, origin, destination, minutes)
        return vehicle.per_drive_minute * minutes + vehicle.per_km * km
    if arrays.km_layer:
        km = arrays.legs[layer + arrays.km_layer, origin, destination]
        return vehicle.per_drive_minute * minutes + vehicle.per_km * km
    return (vehicle.per_drive_minute + vehicle.per_km * arrays.km_per_minute) * minutes


@inline
def least_minutes(arrays: Arrays, origin: int, destination: int) -> float:
    """The direct drive, or a quicker way through waypoints where nights at places allow one."""
    return leg_minutes(arrays, arrays.quick_layer, origin, destination)


@inline
def least_drive(arrays: Arrays, vehicle: Record, origin: int, destination: int) -> float:
    """`least_minutes` by the vehicle's profile."""
    return drive_minutes(arrays, arrays.quick_layer, vehicle, origin, destination)


@inline
def least_cost(arrays: Arrays, vehicle: Record, origin: int, destination: int, minutes: float) -> float:
    """`leg_cost` for a leg of `least_minutes`."""
    return leg_cost(arrays, arrays.quick_layer, vehicle, origin, destination, minutes)


@inline
def larger(a: float, b: float) -> float:
    """`max` for floats that are never NaN, in one instruction."""
    return a if a > b else b


@inline
def smaller(a: float, b: float) -> float:
    return a if a < b else b
