"""Where to spend a night when each drive must lie within one period."""

from fieldmodel.arrays import NO_ROAD, Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import drive_minutes, least_drive, leg_cost, smaller
from fieldmodel.timing.endings import within_caps
from fieldmodel.timing.labels import NIGHT_STOP, keep_undominated

FEW_PLACES = 32
"""Up to this many places, every one is tried for every night. Beyond, a shortlist is."""


@inline
def closest_waypoint(
    arrays: Arrays, layer: int, vehicle: Record, origin: int, destination: int, reach: float
) -> int:
    """Of the places within `reach` minutes, the one that leaves the shortest drive."""
    best, least = origin, drive_minutes(arrays, layer, vehicle, origin, destination)
    for place in range(len(arrays.points)):
        if drive_minutes(arrays, 0, vehicle, origin, place) <= reach:
            if arrays.symmetric:
                rest = drive_minutes(arrays, layer, vehicle, destination, place)
            else:
                rest = drive_minutes(arrays, layer, vehicle, place, destination)
            if rest < least:
                best, least = place, rest
    return best


@inline
def driving_counts(arrays: Arrays, vehicle: Record) -> bool:
    """Whether a shorter way has any merit but arriving sooner."""
    priced = vehicle.per_km > 0 or vehicle.per_drive_minute > 0
    if arrays.firm:
        return priced or vehicle.max_km < NEVER or vehicle.max_driving < NEVER
    return priced


@inline
def _cheapest_waypoint(
    arrays: Arrays, vehicle: Record, origin: int, destination: int, reach: float, morning: float
) -> int:
    """The place within `reach` with the least detour that leaves at most `morning` minutes to drive."""
    best, least = origin, NO_ROAD
    for place in range(len(arrays.points)):
        first = drive_minutes(arrays, 0, vehicle, origin, place)
        second = drive_minutes(arrays, 0, vehicle, place, destination)
        if first <= reach and second <= morning:
            cost = leg_cost(arrays, 0, vehicle, origin, place, first)
            cost += leg_cost(arrays, 0, vehicle, place, destination, second)
            if cost < least:
                best, least = place, cost
    return best


@inner
def add_nights(
    arrays: Arrays, vehicle: Record, labels: Array, span: tuple[int, int, int], goal: tuple[int, float, bool]
) -> int:
    """Extend a label by an evening's drive and a night.

    `span` is the leg's first label, the label to extend and the number of labels, whose new value is
    returned. `goal` is the leg's destination, the latest arrival there, and whether paid time matters.
    """
    first, parent, count = span
    destination, deadline, timed = goal
    label = labels[parent]
    origin = int(label.place)
    today, tomorrow = arrays.periods[label.day], arrays.periods[label.day + 1]
    reach = today.close - label.drive_from + TOLERANCE
    every = len(arrays.points) <= FEW_PLACES
    for option in range(2 + len(arrays.points) if every else 5):
        if option < 2:
            place = destination if option else origin
        elif every:
            place = option - 2
        elif option < 4:
            if drive_minutes(arrays, 0, vehicle, origin, destination) <= reach and arrays.metric:
                break
            if option == 3 and not arrays.quick_layer:
                continue
            place = closest_waypoint(
                arrays, (option - 2) * arrays.quick_layer, vehicle, origin, destination, reach
            )
        elif driving_counts(arrays, vehicle):
            morning = smaller(deadline, tomorrow.close) - tomorrow.open + TOLERANCE
            place = _cheapest_waypoint(arrays, vehicle, origin, destination, reach, morning)
        else:
            break
        minutes = drive_minutes(arrays, 0, vehicle, origin, place)
        rest = least_drive(arrays, vehicle, place, destination)
        if minutes > reach or count >= len(labels) - 1:
            continue
        if tomorrow.open + rest > deadline + TOLERANCE and (arrays.metric or arrays.quick_layer):
            continue
        labels[count] = label
        night = labels[count]
        if arrays.firm and not within_caps(arrays, vehicle, label, night, place, minutes):
            continue
        night.leave_by = smaller(label.leave_by, today.close - label.busy - minutes)
        night.ready = night.drive_from = night.opens = tomorrow.open
        night.busy = night.ready - night.leave_by
        night.cost += leg_cost(arrays, 0, vehicle, origin, place, minutes)
        night.day += 1
        night.place = place
        night.parent = parent
        night.activity = NIGHT_STOP
        night.alive = True
        if night.busy <= vehicle.max_paid + TOLERANCE and keep_undominated(
            arrays, vehicle, labels, first, count, timed
        ):
            count += 1
    return count
