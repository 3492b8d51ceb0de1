"""From a plan to VROOM's answer."""

import json
import math
from bisect import insort
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise, takewhile
from typing import Any

from fieldmodel.checker.facts import SLACK, Facts, overhang
from fieldmodel.errors import InputError
from fieldmodel.plan import Plan, Route
from fieldmodel.problem import Interval, Problem, Worker
from instances.vroom.breaks import Rest, breaks_in_order, kept_apart, rests_of
from instances.vroom.clock import Clock
from instances.vroom.fleet import absences_in, fleet
from instances.vroom.request import Break, Job, Request, Vehicle, parse_request
from instances.vroom.schedule import GRACE, Leg, Schedule, events, least_waiting
from instances.vroom.shipments import task_kinds
from instances.vroom.units import whole_metres, whole_seconds
from instances.vroom.writing import request_without_matrices

Record = dict[str, Any]
TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def check_answerable(problem: Problem) -> None:
    """Raise, before any search, the error that `write_answer` would."""
    _Answer(problem)


def write_answer(problem: Problem, plan: Plan) -> str:
    """The answer as JSON text.

    It answers the request that the problem was read from, or else the one that `write_request` gives.
    """
    return json.dumps(answer_to(problem, plan), ensure_ascii=False, indent=1) + "\n"


def answer_to(problem: Problem, plan: Plan) -> Record:
    return _Answer(problem).to(plan)


class _Answer:
    def __init__(self, problem: Problem) -> None:
        self.facts = Facts(problem)
        vans, source = fleet(problem), problem._source
        self.written = not (
            isinstance(source, Request)
            and [job.id for job in problem.jobs] == [task.name for task in source.tasks]
            and [van.worker.id for van in vans] == source.worker_ids
        )
        self.request: Request = parse_request(request_without_matrices(problem)) if self.written else source
        self.origin = 0 if self.written else Clock(self.request).origin(problem.start_date)
        self.jobs = dict(zip(task_kinds(problem), self.request.tasks, strict=True))
        self.idle: dict[str, list[tuple[Interval, Vehicle]]] = defaultdict(list)
        for van, vehicle in zip(vans, self.request.vehicles, strict=True):
            self.idle[van.worker.id].append((van.shift, vehicle))
        self.entries = len(self.request.vehicles[0].capacity) if vans else 0
        self.whole_metres = whole_metres(problem)
        priced = {v.profile for v in self.request.vehicles if self.request.has_costs(v.profile)}
        profiles = [problem.profile_of(van.worker) for van in vans] or [problem.travel]
        self.has_distances = self.written or (
            all(own.km is not None or own.minutes is None for own in profiles)
            and all(self.request.matrices[name].distances for name in priced)
        )

    def to(self, plan: Plan) -> Record:
        routes = [self._route(route, replanned=plan.now is not None) for route in plan.routes if route.jobs]
        served = {job for route in plan.routes for job in route.jobs}
        left_out = [job for name, job in self.jobs.items() if name not in served]
        keys = (*TOTALS, "distance") if self.has_distances else TOTALS
        summary = {key: sum(route[key] for route in routes) for key in keys}
        summary |= {"routes": len(routes), "unassigned": len(left_out), "violations": []}
        summary |= self._carried([self.jobs[name] for name in served])
        summary["computing_times"] = {"loading": 0, "solving": 0, "routing": 0}
        unassigned = [
            {"id": job.id, "type": job.kind, **_spot(job, "location"), **_described(job)} for job in left_out
        ]
        return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}

    def _vehicle(self, route: Route) -> tuple[Interval, Vehicle]:
        idle = self.idle[route.worker]
        for index, (shift, _) in enumerate(idle):
            if overhang(route.stops[0].start, route.stops[-1].end, shift) <= SLACK:
                return idle.pop(index)
        raise InputError(f"the plan does not fit the problem: {route.worker} has no shift for a route")

    def _carried(self, jobs: list[Job]) -> Record:
        amounts = {"delivery": [job.delivered for job in jobs], "pickup": [job.pickup for job in jobs]}
        sums = {
            key: [round(sum(own[entry] for own in lists if own)) for entry in range(self.entries)]
            for key, lists in amounts.items()
        }
        # VROOM still writes the obsolete key, and older programs read it.
        return sums | {"amount": sums["delivery"]} if self.entries else {}

    def _route(self, route: Route, replanned: bool) -> Record:
        shift, vehicle = self._vehicle(route)
        if unknown := set(route.jobs) - self.jobs.keys():
            raise InputError(f"the plan does not fit the problem: there is no job {min(unknown)}")
        jobs = [self.jobs[name] for name in route.jobs]
        # As in the plan, a vehicle that has no hours of its own does not leave before day one.
        opens, closes = vehicle.time_window
        vehicle = vehicle.model_copy(update={"time_window": (max(opens, self.origin), closes)})
        legs, metres = self._legs(route, vehicle)
        rests, cost = rests_of(vehicle), vehicle.costs.fixed
        if priced := self.request.has_costs(vehicle.profile):
            cost, metres = cost + sum(metres), self._own_metres(vehicle, jobs)
        schedule, waives = self._as_planned(route, shift, legs, rests)
        # After a replan, times may be past or promised, so they stay even at the price of waiting.
        if waives and not replanned:
            schedule = least_waiting(legs, rests, vehicle.time_window, schedule)
        steps = list(_steps(vehicle, jobs, legs, metres, schedule))
        hours, km = steps[-1]["duration"] / 3600, steps[-1]["distance"] / 1000
        cost += 0 if priced else vehicle.costs.per_hour * hours + vehicle.costs.per_km * km
        cost += vehicle.costs.per_task_hour * sum(step["setup"] + step["service"] for step in steps) / 3600
        carried, visits = self._carried(jobs), iter(jobs)
        load = self._carried([job for job in jobs if job.kind == "job"]).get("delivery", [])
        for step in steps:
            if "job" in step and self.entries:
                moved = self._carried([next(visits)])
                load = [a - b + c for a, b, c in zip(load, moved["delivery"], moved["pickup"], strict=True)]
            step |= {"load": load, "violations": []} if self.entries else {"violations": []}
            if not self.has_distances:
                del step["distance"]
        totals = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
        totals |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
        totals |= {
            "cost": math.floor(cost + 0.5),
            "priority": sum(job.priority for job in jobs),
            "violations": [],
        }
        return {"vehicle": vehicle.id, **_described(vehicle), **totals, **carried, "steps": steps}

    def _as_planned(
        self, route: Route, shift: Interval, legs: list[Leg], rests: list[Rest]
    ) -> tuple[Schedule, bool]:
        """The plan's own times, with any break that it waives first or last, and whether it waives one."""
        taken: list[tuple[float, int]] = []
        done = 0
        for stop in route.stops:
            done += stop.kind == "job"
            if stop.kind == "break":
                taken.append((self.origin + 60 * stop.start, done))
        sets_off = route.stops[0].start
        # A plan lists no stop for an absence, which the request has as a break.
        for away, back in absences_in(self.facts.workers[route.worker], shift):
            if away - SLACK <= sets_off < back:
                sets_off = back
            elif sets_off < away < route.stops[-1].start - SLACK:
                earlier = sum(stop.kind == "job" and stop.start < (away + back) / 2 for stop in route.stops)
                insort(taken, (self.origin + 60 * away, earlier))
        leaves = self.origin + 60 * sets_off + GRACE
        ours = kept_apart(rests)
        before = list(takewhile(lambda rest: leaves >= rest.opens + rest.length, ours))
        break_legs, waives = [0] * len(before), bool(before)
        for rest in ours[len(before) :]:
            while taken and taken[0][0] < rest.opens - GRACE:
                del taken[0]
            in_window = bool(taken) and taken[0][0] <= rest.closes + GRACE
            break_legs.append(taken.pop(0)[1] if in_window else done)
            waives |= not in_window
        # A speed_factor gives fractions of seconds, and to leave earlier would then add waiting.
        in_whole_seconds = all(abs(leg.drive - round(leg.drive)) < 1e-6 for leg in legs)
        departure = math.floor(leaves) if in_whole_seconds else leaves - GRACE / 2
        for rest in reversed(rests[: len(before)]):
            departure = min(departure - rest.length, rest.closes)
        return Schedule(departure, tuple(accumulate(break_legs, max))), waives

    def _legs(self, route: Route, vehicle: Vehicle) -> tuple[list[Leg], list[float]]:
        """The route's legs, and the metres of each."""
        worker = self.facts.workers[route.worker]
        places = [worker.start, *(self.facts.jobs[name].place for name in route.jobs)]
        drives = [self._leg(worker, *ends) for ends in pairwise([*places, worker.end or places[-1]])]
        legs = [Leg(seconds) for seconds, _ in drives]
        jobs = [self.jobs[name] for name in route.jobs]
        for index, (job, seconds) in enumerate(zip(jobs, _stop_seconds(vehicle, jobs), strict=True)):
            windows = sorted(job.time_windows) or legs[index].windows
            legs[index] = Leg(legs[index].drive, sum(seconds), windows)
        return legs, [metres for _, metres in drives]

    def _own_metres(self, vehicle: Vehicle, jobs: list[Job]) -> list[float]:
        """From the request, for a profile whose costs have taken the place of its distances."""
        rows = self.request.matrices[vehicle.profile].distances
        spots = [vehicle.start_index, *(job.location_index for job in jobs), vehicle.end_index]
        return [(rows[a][b] or 0) if rows and None not in (a, b) else 0 for a, b in pairwise(spots)]

    def _leg(self, worker: Worker, origin: str, destination: str) -> tuple[float, float]:
        leg = self.facts.leg(worker, origin, destination)
        if leg is None:
            raise InputError(
                f"the plan does not fit the problem: no road leads from {origin} to {destination}"
            )
        minutes, km = leg
        return (
            (whole_seconds(minutes), int(self.whole_metres(km)))
            if self.written
            else (60 * minutes, 1000 * km)
        )


def _stop_seconds(vehicle: Vehicle, jobs: list[Job]) -> Iterator[tuple[float, float]]:
    """Each job's setup and service. There is no setup for a vehicle that is at the location already."""
    spot = vehicle.start_spot
    for job in jobs:
        setup, service = job.seconds(vehicle.type)
        yield 0 if job.spot == spot else setup, service
        spot = job.spot


def _steps(
    vehicle: Vehicle, jobs: list[Job], legs: list[Leg], metres: list[float], schedule: Schedule
) -> Iterator[Record]:
    breaks, seconds = breaks_in_order(vehicle), _stop_seconds(vehicle, jobs)
    timeline = events(legs, rests_of(vehicle), schedule)
    left_at, driven, covered = _whole(schedule.departure), 0, 0.0

    def step(kind: str, arrival: float, start: float, setup: float = 0, service: float = 0) -> Record:
        """As in VROOM, the driving time follows from the whole seconds shown, so that the steps add up."""
        nonlocal left_at, driven
        driven += _whole(arrival) - left_at
        times = {"arrival": _whole(arrival), "waiting_time": _whole(start) - _whole(arrival)}
        times |= {"setup": _whole(setup), "service": _whole(service)}
        left_at = sum(times.values())
        return {"type": kind, **times, "duration": driven, "distance": round(covered)}

    yield step("start", left_at, left_at) | (_spot(vehicle, "start") or _spot(jobs[0], "location"))
    done = taken = 0
    for is_break, drive, arrival, start in timeline:
        covered += metres[done] * (drive / legs[done].drive if legs[done].drive else not is_break)
        if is_break:
            one = breaks[taken]
            yield step("break", arrival, start, service=one.service) | {"id": one.id, **_described(one)}
            taken += 1
        elif done < len(jobs):
            job = jobs[done]
            echo = {"id": job.id, "job": job.id, **_spot(job, "location"), **_described(job)}
            yield step(job.kind, arrival, start, *next(seconds)) | echo
            done += 1
        else:
            yield step("end", arrival, start) | (_spot(vehicle, "end") or _spot(jobs[-1], "location"))


def _whole(seconds: float) -> int:
    """VROOM drops the fractions too."""
    return math.floor(seconds + 1e-3)


def _spot(part: Job | Vehicle, key: str) -> Record:
    spot = {"location": getattr(part, key), "location_index": getattr(part, f"{key}_index")}
    return {name: value for name, value in spot.items() if value is not None}


def _described(part: Job | Vehicle | Break) -> Record:
    return {"description": part.description} if part.description else {}
