"""Priorities each way. VROOM serves the most priority, then the most jobs, and only then looks at cost."""

import math
from collections import Counter
from typing import NamedTuple

from fieldmodel import limits
from fieldmodel.problem import Problem
from instances.vroom.rates import Rate
from instances.vroom.request import LARGEST, Request

TOP_PRIORITY = 100
TRIPS = 10
"""Leaving a job out costs at least as much as this many of the dearest round trips."""


class Prices(NamedTuple):
    jobs: list[float | None]
    """Each job's outsource_cost."""
    cost_unit: int = 1
    """The vehicles' costs are divided by this, where the prices would otherwise pass the limit."""


def prices(request: Request, workers: list[Rate], longest_hours: float, longest_km: float) -> Prices:
    points = [job.priority for job in request.tasks]
    if len(set(points)) <= 1:
        return Prices([None] * len(points))
    standing = _longest_standstill(request) / 3600 if any(own.cost_per_hour for own in workers) else 0
    rates = [
        (fixed + paid * standing, (paid + driving) * longest_hours + per_km * longest_km)
        for fixed, paid, driving, per_km in workers
    ]
    trip = max((fixed + 2 * leg for fixed, leg in rates), default=0)
    any_job, unit = 10.0 ** math.ceil(math.log10(TRIPS * trip + 1)), 1
    if any_job * (1 + len(points) * max(points)) > limits.MOST_AMOUNT:
        # Use the whole range of prices, before making the costs smaller.
        common = math.gcd(*points)
        points = [point // common for point in points]
        any_job = limits.MOST_AMOUNT // (1 + len(points) * max(points))
        whole_plan = sum(map(sum, rates)) + len(points) * max((leg for _, leg in rates), default=0)
        while any_job <= min(TRIPS * trip, whole_plan) / unit:
            unit *= 10
    return Prices([any_job * (1 + len(points) * point) for point in points], unit)


def _longest_standstill(request: Request) -> float:
    """The seconds that a route may spend on work, breaks and waiting."""
    vehicles, types = request.vehicles, {vehicle.type for vehicle in request.vehicles}
    times = [
        time for task in request.tasks for window in task.time_windows for time in window if time < LARGEST
    ]
    work = sum(max(sum(task.seconds(name)) for name in types) for task in request.tasks)
    rest = max(sum(one.service for one in vehicle.breaks) for vehicle in vehicles)
    longest_shift = max(end - start for start, end in (vehicle.time_window for vehicle in vehicles))
    return min(longest_shift, work + rest + max(times, default=0) - min(times, default=0))


def points_of_priorities(problem: Problem) -> dict[int, int]:
    """VROOM's points for each of our priorities: one more than all the jobs of lower ones have together."""
    points: dict[int, int] = {}
    lower = 0
    counts = Counter(job.priority for job in problem.jobs if job.outsource_cost is None)
    for priority, count in sorted(counts.items()):
        points[priority] = min(lower, TOP_PRIORITY) + 1 if points else 0
        lower += count * points[priority]
    return points
