"""VROOM's amounts as named loads: on board from the start, to the end, or between two jobs."""

from collections.abc import Iterator
from typing import Any

from fieldmodel.errors import Mistake
from instances.vroom.request import Job, Request, Vehicle


def wrong_lengths(request: Request) -> Iterator[Mistake]:
    size = len(request.vehicles[0].capacity) if request.vehicles else None
    amounts: list[tuple[tuple[str | int, ...], list[float] | None]] = []
    for row, vehicle in enumerate(request.vehicles):
        amounts.append((("vehicles", row, "capacity"), vehicle.capacity))
        amounts += [
            (("vehicles", row, "breaks", k, "max_load"), b.max_load) for k, b in enumerate(vehicle.breaks)
        ]
    for key in ("delivery", "pickup", "amount"):
        amounts += [(("jobs", row, key), getattr(job, key) or None) for row, job in enumerate(request.jobs)]
    amounts += [
        (("shipments", row, "amount"), one.amount or None) for row, one in enumerate(request.shipments)
    ]
    for path, entries in amounts:
        if entries is not None and size is not None and len(entries) != size:
            yield Mistake(f"has {len(entries)} entries, but the first vehicle's capacity has {size}", path)


class Loads:
    """A pickup that cannot need the room which a delivery frees is a plain load, which any engine takes."""

    def __init__(self, request: Request) -> None:
        self.request = request
        entries = range(len(request.vehicles[0].capacity) if request.vehicles else 0)
        freed = [sum(_entry(task.delivered, at) for task in request.tasks) for at in entries]
        self.totals = [freed[at] + sum(_entry(job.pickup, at) for job in request.jobs) for at in entries]
        """No vehicle ever holds more."""
        self.running = [
            freed[at] > 0 and self.totals[at] > min(vehicle.capacity[at] for vehicle in request.vehicles)
            for at in entries
        ]
        # As a load, the cap on tasks needs no rule either. With shipments that gains nothing.
        self.counts_tasks = not request.shipments and any(v.max_tasks is not None for v in request.vehicles)

    def of_vehicle(self, vehicle: Vehicle) -> dict[str, Any]:
        if self.counts_tasks or vehicle.max_tasks is None:
            return {"capacity": _named(vehicle.capacity, vehicle.max_tasks)}
        return {
            "capacity": _named(vehicle.capacity),
            "max_jobs": int(min(vehicle.max_tasks, len(self.request.tasks))),
        }

    def of_task(self, task: Job) -> dict[str, Any]:
        if task.kind != "job":
            return {}
        entries = range(max(len(task.delivered), len(task.pickup)))
        back = [_entry(task.pickup, at) if self.running[at : at + 1] == [True] else 0 for at in entries]
        out = [_entry(task.delivered, at) + _entry(task.pickup, at) - back[at] for at in entries]
        return {
            "load": _named(out, 1 if self.counts_tasks else None),
            "pickup": _named(back) if any(back) else None,
        }

    def links(self) -> list[dict[str, Any]]:
        halves = self.request.tasks[len(self.request.jobs) :]
        return [
            {"first": pickup.name, "second": delivery.name, "load": _named(pickup.pickup) or 0}
            for pickup, delivery in zip(halves[::2], halves[1::2], strict=True)
        ]

    def may_exceed(self, vehicle: Vehicle, amounts: list[float]) -> bool:
        return any(
            most < min(room) for most, *room in zip(amounts, vehicle.capacity, self.totals, strict=True)
        )


def _entry(amounts: list[float], at: int) -> float:
    return amounts[at] if amounts else 0


def _named(entries: list[float], tasks: float | None = None) -> dict[str, float] | None:
    amounts = {f"load-{index}": entry for index, entry in enumerate(entries)}
    return (amounts if tasks is None else amounts | {"tasks": tasks}) or None
