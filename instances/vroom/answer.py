"""From a plan to VROOM's answer."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from fieldmodel.checker.facts import SLACK, Facts, overhang
from fieldmodel.errors import InputError
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Interval, Problem
from instances.vroom.request import Break, Job, Request, Rest, Vehicle, parse_request, rests_of
from instances.vroom.writing import fleet, request_without_matrices, whole_seconds

Record = dict[str, Any]
TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")
GRACE = 60 * SLACK
"""Seconds by which the rounding of a plan's times may have moved them."""


def check_answerable(problem: Problem) -> None:
    """Raise, before any search, the error that `write_answer` would."""
    _Answer(problem)


def write_answer(problem: Problem, plan: Plan) -> str:
    """The answer as JSON text.

    It answers the request that the problem was read from, or else the one that `write_request` gives.
    """
    return json.dumps(_Answer(problem).to(plan), ensure_ascii=False, indent=1) + "\n"


class _Answer:
    def __init__(self, problem: Problem) -> None:
        self.facts = Facts(problem)
        vans, source = fleet(problem), problem._source
        self.written = not (
            isinstance(source, Request)
            and [job.id for job in problem.jobs] == [str(job.id) for job in source.jobs]
            and [van.worker.id for van in vans] == source.worker_ids
        )
        self.request: Request = parse_request(request_without_matrices(problem)) if self.written else source
        self.origin = 0 if self.written else self.request.origin
        self.jobs = {ours.id: job for ours, job in zip(problem.jobs, self.request.jobs, strict=True)}
        self.idle: dict[str, list[tuple[Interval, Vehicle]]] = defaultdict(list)
        for van, vehicle in zip(vans, self.request.vehicles, strict=True):
            self.idle[van.worker.id].append((van.shift, vehicle))
        self.entries = len(self.request.vehicles[0].capacity) if vans else 0
        self.has_distances = self.written or problem.travel.km is not None or problem.travel.minutes is None

    def to(self, plan: Plan) -> Record:
        routes = [self._route(route) for route in plan.routes if route.jobs]
        served = {job for route in plan.routes for job in route.jobs}
        left_out = [job for name, job in self.jobs.items() if name not in served]
        keys = (*TOTALS, "distance") if self.has_distances else TOTALS
        summary = {key: sum(route[key] for route in routes) for key in keys}
        summary |= {"routes": len(routes), "unassigned": len(left_out), "violations": []}
        summary |= self._carried([self.jobs[name] for name in served])
        summary["computing_times"] = {"loading": 0, "solving": 0, "routing": 0}
        unassigned = [
            {"id": job.id, "type": "job", **_spot(job, "location"), **_described(job)} for job in left_out
        ]
        return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}

    def _vehicle(self, route: Route) -> Vehicle:
        idle = self.idle[route.worker]
        for index, (shift, _) in enumerate(idle):
            if overhang(route.stops[0].start, route.stops[-1].end, shift) <= SLACK:
                return idle.pop(index)[1]
        raise InputError(f"the plan does not fit the problem: {route.worker} has no shift for a route")

    def _carried(self, jobs: list[Job]) -> Record:
        amounts = {"delivery": [job.delivered for job in jobs], "pickup": [job.pickup for job in jobs]}
        sums = {
            key: [round(sum(own[entry] for own in lists if own)) for entry in range(self.entries)]
            for key, lists in amounts.items()
        }
        return sums if self.entries else {}

    def _route(self, route: Route) -> Record:
        vehicle = self._vehicle(route)
        if unknown := set(route.jobs) - self.jobs.keys():
            raise InputError(f"the plan does not fit the problem: there is no job {min(unknown)}")
        jobs = [self.jobs[name] for name in route.jobs]
        steps = list(self._steps(route, vehicle))
        hours, km = steps[-1]["duration"] / 3600, steps[-1]["distance"] / 1000
        cost = vehicle.costs.fixed + vehicle.costs.per_hour * hours + vehicle.costs.per_km * km
        carried = self._carried(jobs)
        load, visits = carried.get("delivery", []), iter(jobs)
        for step in steps:
            if step["type"] == "job" and self.entries:
                moved = self._carried([next(visits)])
                load = [a - b + c for a, b, c in zip(load, moved["delivery"], moved["pickup"], strict=True)]
            step |= {key: round(value) for key, value in step.items() if isinstance(value, float)}
            step |= {"load": load, "violations": []} if self.entries else {"violations": []}
            if not self.has_distances:
                del step["distance"]
        totals = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
        totals |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
        totals |= {"cost": round(cost), "priority": sum(job.priority for job in jobs), "violations": []}
        return {"vehicle": vehicle.id, **_described(vehicle), **totals, **carried, "steps": steps}

    def _breaks(self, route: Route, vehicle: Vehicle) -> dict[int, list[tuple[Break, Rest]]]:
        """The breaks by the number of jobs before them. Those that we waive come first or last."""
        taken, done = [], 0
        for stop in route.stops:
            done += stop.kind == "job"
            if stop.kind == "break":
                taken.append((self.origin + 60 * stop.start, done))
        leaves = self.origin + 60 * route.stops[0].start
        placed = defaultdict(list)
        for one, rest in rests_of(vehicle):
            while taken and taken[0][0] < rest.opens - GRACE:
                del taken[0]
            if leaves + GRACE >= rest.opens + rest.length:
                placed[0].append((one, rest))
            else:
                in_window = taken and taken[0][0] <= rest.closes + GRACE
                placed[taken.pop(0)[1] if in_window else done].append((one, rest))
        return placed

    def _leg(self, origin: str, destination: str) -> tuple[float, float]:
        leg = self.facts.leg(origin, destination)
        if leg is None:
            raise InputError(
                f"the plan does not fit the problem: no road leads from {origin} to {destination}"
            )
        return (whole_seconds(leg[0]), round(1000 * leg[1])) if self.written else (60 * leg[0], 1000 * leg[1])

    def _steps(self, route: Route, vehicle: Vehicle) -> Iterator[Record]:
        """Drive the route again in seconds, doing everything as early as may be."""
        worker, breaks = self.facts.workers[route.worker], self._breaks(route, vehicle)
        jobs = [self.jobs[name] for name in route.jobs]
        places = [worker.start, *(self.facts.jobs[name].place for name in route.jobs)]
        places.append(worker.end or places[-1])
        now = float(math.floor(self.origin + 60 * route.stops[0].start + GRACE))
        if breaks[0] and now >= breaks[0][0][1].opens + breaks[0][0][1].length:
            now = breaks[0][0][1].opens
        driven = metres = 0.0

        def step(kind: str, opens: float = 0, setup: float = 0, service: float = 0) -> Record:
            nonlocal now
            arrival, begins = round(now), max(now, opens)
            now = begins + setup + service
            times = {
                "arrival": arrival,
                "waiting_time": round(begins) - arrival,
                "setup": setup,
                "service": service,
            }
            return {"type": kind, **times, "duration": driven, "distance": metres}

        yield step("start") | (_spot(vehicle, "start") or _spot(jobs[0], "location"))
        for done, job in enumerate([*jobs, None]):
            left, length = self._leg(places[done], places[done + 1])
            for one, rest in breaks[done]:
                part = min(left, max(0, rest.opens - now))
                covered = length * part / left if left else 0
                now, driven, metres = now + part, driven + part, metres + covered
                left, length = left - part, length - covered
                yield step("break", rest.opens, service=rest.length) | {"id": one.id, **_described(one)}
            now, driven, metres = now + left, driven + left, metres + length
            if job is None:
                yield step("end") | (_spot(vehicle, "end") or _spot(jobs[-1], "location"))
            else:
                opens = min((start for start, end in job.time_windows if now <= end + GRACE), default=0)
                echo = {"id": job.id, "job": job.id, **_spot(job, "location"), **_described(job)}
                yield step("job", opens, *job.seconds(vehicle.type)) | echo


def _spot(part: Job | Vehicle, key: str) -> Record:
    spot = {"location": getattr(part, key), "location_index": getattr(part, f"{key}_index")}
    return {name: value for name, value in spot.items() if value is not None}


def _described(part: Job | Vehicle | Break) -> Record:
    return {"description": part.description} if part.description else {}
