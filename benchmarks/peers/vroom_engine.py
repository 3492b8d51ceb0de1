"""VROOM as an engine. It is always given its matrices, so it asks no routing server for them."""

import datetime
import importlib
import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from benchmarks.peers.layout import SCALE, Layout, require_shipments
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import Params, read_params
from fieldmodel.rules import BASIC_RULES, refuse_rules, rule_set
from routing.model.units import down, up

MOST_COST = 2**31
"""VROOM refuses a problem whose worst plan could pass 32 bits."""
TOP_PRIORITY = 100


class VroomParams(Params):
    exploration: int | None = Field(None, ge=0, le=5)
    """By default less for more jobs: higher levels split the time over so many starts that none ends."""
    outsourcing: Literal["refuse", "priority"] = "refuse"
    """With "priority", VROOM serves the dearest jobs it can, even where outsourcing them would be cheaper."""


def _exploration(jobs: int) -> int:
    return 5 if jobs <= 120 else 2 if jobs <= 260 else 0


class Vroom:
    """VROOM on one thread. It has no seed, and stops by itself or at the time limit."""

    name = "vroom"
    supported_rules = BASIC_RULES | rule_set(
        "outsource_cost", "breaks", "several windows", "periods", "max_km", "max_driving", "max_jobs",
        "setup", "profile", "links", "pickup",
    )  # fmt: skip

    def prepare(self) -> None:
        importlib.import_module("vroom")

    def solve(self, task: Task) -> Outcome:
        import vroom

        params = read_params(VroomParams, task.params)
        if params.outsourcing != "priority":
            refuse_rules(self.name, task, ["outsource_cost"])
        if any(job.setups for job in task.problem.jobs):
            # The vehicles are handed over without types.
            refuse_rules(self.name, task, ["setup"])
        if len(task.arrays.periods) > 1:
            # How late in a period a job can start would depend on the job before it.
            refuse_rules(self.name, task, ["setup"])
        require_shipments(self.name, task)
        layout = Layout(task.arrays)
        skills, skill_of = np.unique(layout.allowed, axis=0, return_inverse=True)
        jobs = _jobs(layout, skill_of)
        if not jobs:
            return Outcome({})
        request = vroom.Input()
        request.add_vehicle(_vehicles(layout, request, skills))
        request.add_job(jobs)
        left = task.remaining()
        timeout = None if left == math.inf else datetime.timedelta(seconds=max(left, 0.001))
        steps = request.solve(
            _exploration(len(jobs) + len(layout.shipments))
            if params.exploration is None
            else params.exploration,
            nb_threads=1,
            timeout=timeout,
        ).routes
        served = (
            steps[steps["type"].isin(["job", "pickup", "delivery"])].groupby("vehicle_id")["id"]
            if "id" in steps
            else []
        )
        return Outcome({int(vehicle): ids.tolist() for vehicle, ids in served})


def _jobs(layout: Layout, skill_of: Any) -> list[Any]:
    import vroom

    paces = np.unique(layout.fleet["pace"]).tolist()
    prices, must = layout.jobs["price"], layout.jobs["must"]
    priorities = np.zeros(len(prices), int)
    if prices.any():
        dearest = TOP_PRIORITY // 10 if must.any() else TOP_PRIORITY
        priorities = np.where(must, TOP_PRIORITY, np.rint(dearest * prices / prices.max())).astype(int)
    # VROOM waives a setup between tasks that have the same index, so a place has one: that of its first node.
    _, first, place_of = np.unique(layout.places, return_index=True, return_inverse=True)
    nodes = first[place_of] if layout.setups.any() else np.arange(len(layout.places))
    stops = {}
    for index, job in enumerate(layout.jobs):
        windows = layout.windows(job)
        # VROOM's windows may not touch.
        opens = [
            max(now[0], before[1] + 1) for before, now in zip([(0, -1), *windows], windows, strict=False)
        ]
        starts = [vroom.TimeWindow(a, b) for a, (_, b) in zip(opens, windows, strict=True) if a <= b]
        if starts:
            stops[index] = {
                "id": int(layout.rows[index]),
                "location": int(nodes[layout.depots + index]),
                "default_setup": int(layout.lasting(layout.setups[index])),
                "time_windows": starts if layout.timed or layout.no_road.any() else (),
                "service_per_type": {str(pace): int(layout.lasting(job["work"] * pace)) for pace in paces},
            }

    def terms(index: int) -> dict[str, Any]:
        skills = {int(skill_of[index])} if not layout.allowed.all() else None
        return {"skills": skills, "priority": int(priorities[index])}

    jobs = [
        vroom.Job(
            **stops[at], **terms(at), delivery=layout.loads[at].tolist(), pickup=layout.pickups[at].tolist()
        )
        for at in layout.singles
        if at in stops
    ]
    return jobs + [
        vroom.Shipment(
            *(vroom.ShipmentStep(**stops[at]) for at in ends), vroom.Amount(amount), **terms(ends[0])
        )
        for *ends, amount in layout.shipments
        if stops.keys() >= set(ends)
    ]


def _vehicles(layout: Layout, request: Any, skills: Any) -> list[Any]:
    """The vehicles, after giving the request a profile for each tariff of each of ours."""
    import vroom

    fleet = layout.fleet
    rates = np.column_stack([fleet["per_km"], fleet["per_drive_minute"], layout.profile_of])
    _, first, tariff_of = np.unique(rates, axis=0, return_index=True, return_inverse=True)
    dearest = rates[:, 0].max() * layout.km.max() + rates[:, 1].max() * layout.minutes.max()
    travel = dearest * (len(layout.jobs) + 2 * len(fleet))
    # Its check leaves the routes' prices out. Summed over Li and Lim's fleet, they would blur the legs.
    money = MOST_COST / (travel + (fleet["fixed"].max() if layout.shipments else fleet["fixed"].sum()) or 1)
    per_km = min(SCALE, MOST_COST / (layout.km.max() * (len(layout.jobs) + 1) or 1))
    for tariff, number in enumerate(first):
        minutes, km, no_road = layout.legs[layout.profile_of[number]]
        durations = np.where(no_road, layout.horizon + 1, layout.lasting(minutes))
        request.set_durations_matrix(f"p{tariff}", durations)
        request.set_distances_matrix(f"p{tariff}", up(per_km * km))
        request.set_costs_matrix(f"p{tariff}", np.rint(money * layout.travel_cost(number)))
    caps = {
        "max_distance": per_km * layout.max_km,
        "max_travel_time": layout.ticks * layout.max_driving,
        "max_tasks": layout.max_jobs,
    }
    timed = layout.timed or layout.no_road.any()
    return [
        vroom.Vehicle(
            number,
            layout.starts[number],
            layout.ends[number],
            profile=f"p{tariff_of[number]}",
            capacity=layout.capacities[number].tolist(),
            skills=set(np.flatnonzero(skills[:, number]).tolist()) if not layout.allowed.all() else None,
            time_window=vroom.TimeWindow(*layout.span(own["earliest"], own["latest"])) if timed else None,
            breaks=_breaks(layout, own),
            costs=vroom.VehicleCosts(fixed=round(money * own["fixed"])),
            type=str(float(own["pace"])),
            **{key: int(down(cap[number])) for key, cap in caps.items() if cap[number] < MOST_COST},
        )
        for number, own in enumerate(fleet)
    ]


def _breaks(layout: Layout, vehicle: Any) -> list[Any]:
    """VROOM takes every break. One that a route need not take goes before its first leg or after its last."""
    import vroom

    breaks: list[Any] = []
    for rest in layout.arrays.breaks[vehicle["first_break"] : vehicle["end_break"]]:
        if rest["close"] >= layout.end:
            continue
        opens = max(rest["open"], vehicle["earliest"])
        closes = min(rest["close"], min(vehicle["latest"], layout.end) - rest["duration"])
        if opens > closes or len(layout.arrays.periods) > 1:
            raise RefusedError("VROOM cannot express: breaks at the edge of a shift, or with periods")
        window = vroom.TimeWindow(*layout.span(opens, closes))
        breaks.append(vroom.Break(len(breaks), [window], int(layout.lasting(rest["duration"]))))
    return breaks
