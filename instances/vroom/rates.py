"""The vehicles' costs as the workers' rates."""

from collections.abc import Iterator
from typing import NamedTuple

from instances.vroom.request import Request, Vehicle
from instances.vroom.work import Work

COST_PER_KM = 1000
"""A costs matrix takes the place of the metres."""


class Rate(NamedTuple):
    fixed_cost: float
    cost_per_hour: float
    cost_per_driving_hour: float
    cost_per_km: float


class Rates:
    """Work alone has no price here, so per_task_hour is paid for every hour and taken off per_hour."""

    def __init__(self, request: Request, work: Work) -> None:
        self.request = request
        lowest = min((vehicle.costs.per_task_hour for vehicle in request.vehicles), default=0)
        self.common = lowest if work.is_fixed else 0
        """The part of per_task_hour that costs the same in every plan, and so is left out."""
        self.by_vehicle = [self._rate(vehicle) for vehicle in request.vehicles]

    def _rate(self, vehicle: Vehicle) -> Rate:
        costs = vehicle.costs
        hourly = costs.per_task_hour - self.common
        fixed = costs.fixed + self.common * sum(one.service for one in vehicle.breaks) / 3600
        if self.request.has_costs(vehicle.profile):
            return Rate(fixed, hourly, 0, COST_PER_KM)
        return Rate(fixed, hourly, max(0, costs.per_hour - hourly), costs.per_km)

    def doubts(self) -> Iterator[str]:
        waits = any(task.time_windows for task in self.request.tasks)
        for vehicle, rate in zip(self.request.vehicles, self.by_vehicle, strict=True):
            driving = 0 if self.request.has_costs(vehicle.profile) else vehicle.costs.per_hour
            if rate.cost_per_hour and (waits or vehicle.breaks or rate.cost_per_hour > driving):
                yield (
                    "in the plan, per_task_hour is paid for waiting too, and is the least price of driving; "
                    "a .vroom.json answer has VROOM's cost, but a cheaper one may be missed"
                )
                break
        if any(self.request.has_costs(vehicle.profile) for vehicle in self.request.vehicles):
            yield (
                "the plan's kilometres are thousands of the costs matrix; "
                "a .vroom.json answer has the request's own distances"
            )
