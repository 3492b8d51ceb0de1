"""PyVRP as an engine."""

import importlib
import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from pydantic import Field

from benchmarks.peers.layout import SCALE, Layout
from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import InvalidPlanError, RefusedError
from fieldmodel.params import Params, read_params
from fieldmodel.problem import Problem
from fieldmodel.rules import BASIC_RULES, rule_set
from routing.model.units import down, up

PATIENCE = 10_000
"""Iterations without a better plan that end a run with no limit."""
MOST_BYTES = 8 * 2**30
MOST_PROFILE_CELLS = 30_000_000


class PyVrpParams(Params):
    skills: Literal["auto", "profiles", "loads"] = "auto"
    """Profiles are PyVRP's own way, but where most workers differ they take seconds and gigabytes."""
    penalty_interval: int = Field(500, ge=1)
    """Solutions between two updates of the penalties. In a short run, fewer than its 500 may do better."""


def stopping_rule(task: Task, on_better: Callable[[int], None]) -> Callable[[int], bool]:
    least, calls, improved_at = np.iinfo(np.int64).max, 0, 0

    def stop(cost: int) -> bool:
        nonlocal least, calls, improved_at
        calls += 1
        if cost < least:
            least, improved_at = cost, calls
            on_better(cost)
        if task.time_limit is None and task.iterations is None and calls - improved_at > PATIENCE:
            return True
        return task.remaining() <= 0 or calls > (math.inf if task.iterations is None else task.iterations)

    return stop


class PyVrp:
    """PyVRP's iterated local search, with its default settings but for the range of its penalties."""

    name = "pyvrp"
    supported_rules = BASIC_RULES | rule_set(
        "outsource_cost", "max_duration", "cost_per_hour", "several windows", "periods", "overtime", "max_km",
        "max_jobs", "profile",
    )  # fmt: skip

    def prepare(self) -> None:
        importlib.import_module("pyvrp")

    def solve(self, task: Task) -> Outcome:
        import pyvrp

        params = read_params(PyVrpParams, task.params)
        model = _Model(Layout(task.arrays), task.problem, params.skills)
        if not model.rows:
            return Outcome({})
        stop = stopping_rule(task, lambda cost: task.report(cost / model.money + model.offset, model.missing))
        # Its penalties are per unit of cost, so their range grows with the rates.
        usual = pyvrp.PenaltyParams()
        most = usual.max_penalty * model.rate
        penalty = pyvrp.PenaltyParams(
            solutions_between_updates=params.penalty_interval,
            min_penalty=min(most, max(usual.min_penalty, model.deterrent())),
            max_penalty=most,
        )
        result = pyvrp.solve(model.data(), stop, task.seed, False, params=pyvrp.SolveParams(penalty=penalty))
        if not result.is_feasible():
            raise InvalidPlanError("PyVRP found no feasible plan that serves every must-serve job")
        idle = [iter(vehicles) for vehicles in model.kinds]
        routes = {
            next(idle[route.vehicle_type()]): [
                model.rows[visit - model.layout.depots] for visit in route.visits()
            ]
            for route in result.best.routes()
        }
        return Outcome(routes, iterations=result.num_iterations)


class _Model:
    """A client for each window of each job, a vehicle type for each kind, and profiles for skills."""

    def __init__(self, layout: Layout, problem: Problem, skills: str) -> None:
        self.layout = layout
        fleet, every = layout.fleet, layout.arrays.jobs
        self.capped = layout.max_km < NEVER
        self.overtime_rates = layout.firm_column("per_overtime_minute", 0)
        self._refuse_mixtures()
        self.kinds = [np.flatnonzero(fleet["kind"] == kind).tolist() for kind in np.unique(fleet["kind"])]
        self.windows = [layout.windows(job) for job in layout.jobs]
        self.job_of = np.repeat(np.arange(len(layout.jobs)), list(map(len, self.windows)))
        self.rows = layout.rows[self.job_of].tolist()
        self.nodes = np.concatenate([np.arange(layout.depots), layout.depots + self.job_of])
        # PyVRP counts the price of each client not visited: a job's other windows too, but no screened job.
        clients = np.bincount(self.rows, minlength=len(every))
        self.offset = float((every["price"] * (1 - clients)).sum())
        self.missing = int(every["must"][clients == 0].sum())

        self.allowed = layout.arrays.allowed[self.rows]
        self.loads, self.capacities = layout.loads, layout.capacities
        cells = len({column.tobytes() for column in self.allowed.T}) * len(self.nodes) ** 2
        if skills == "loads" or (skills == "auto" and cells > MOST_PROFILE_CELLS):
            self._skills_as_loads(problem)
        if (layout.max_jobs < len(layout.jobs)).any():
            self.loads = np.column_stack([self.loads, np.full(len(layout.jobs), SCALE)])
            room = down(SCALE * np.minimum(layout.max_jobs, len(layout.jobs)))
            self.capacities = np.column_stack([self.capacities, room])

        # Rates are whole numbers. Where all workers share one, it is 1, as in PyVRP's own benchmarks.
        legs = np.array([layout.travel_cost(own[0]).mean() for own in self.kinds[:50]])
        alike = np.ptp(fleet["per_km"]) == np.ptp(fleet["per_drive_minute"]) == 0
        self.rate = 1 if alike and not (fleet["per_paid_minute"] + self.overtime_rates).any() else 1000
        per_minute = legs.mean() / (layout.minutes.mean() or 1) + fleet["per_paid_minute"].mean()
        self.money = self.rate * SCALE / (per_minute or 1)
        if self.rate == 1 and self.capped.any():
            self.money = SCALE / (fleet["per_km"][0] or 1)

    def _refuse_mixtures(self) -> None:
        fleet = self.layout.fleet
        if fleet["per_drive_minute"][self.capped].any():
            # Its one matrix of distances would have to hold both the kilometres and their price.
            raise RefusedError("PyVRP cannot express: max_km with cost_per_driving_hour")
        minds_waiting = (fleet["per_paid_minute"] > 0) | (
            fleet["max_paid"] < fleet["latest"] - fleet["earliest"]
        )
        if self.overtime_rates[minds_waiting].any():
            raise RefusedError("PyVRP cannot express: overtime at a price with cost_per_hour or max_duration")

    def _skills_as_loads(self, problem: Problem) -> None:
        """A dimension for each skill level and each list of workers, with no room on those who lack it."""
        jobs = [problem.jobs[row] for row in self.layout.rows]
        workers = [problem.workers[row] for row in self.layout.fleet["worker"]]
        needs, meets = [], []
        for skill, level in sorted({need for job in jobs for need in job.skills.items()}):
            needs.append([job.skills.get(skill) == level for job in jobs])
            meets.append([worker.skills.get(skill, -math.inf) >= level for worker in workers])
        for names in sorted({job.workers for job in jobs if job.workers is not None}):
            needs.append([job.workers == names for job in jobs])
            meets.append([worker.id in names for worker in workers])
        self.loads = np.column_stack([self.loads, *(SCALE * np.array(needs, int))])
        self.capacities = np.column_stack([self.capacities, *(SCALE * len(jobs) * np.array(meets, int))])
        self.allowed = np.ones_like(self.allowed)

    def deterrent(self) -> float:
        """A penalty on lateness at which squeezing in one more job no longer pays.

        PyVRP's first penalties ignore prices. With high ones it would spend its first seconds on late routes.
        """
        layout = self.layout
        ticks = layout.ticks * (layout.jobs["work"].mean() + layout.minutes.mean())
        return float(2 * layout.jobs["price"].mean() * self.money / (ticks or 1))

    def data(self) -> Any:
        import pyvrp

        layout, fleet = self.layout, self.layout.fleet
        one_pace = np.ptp(fleet["pace"]) == 0
        clients, groups = self._clients(fleet["pace"][0] if one_pace else 0)
        profiles: dict[Any, int] = {}
        lengths: dict[Any, tuple[Array, int]] = {}
        times: dict[Any, tuple[Array, int]] = {}
        distances: list[Array] = []
        durations, types = [], []
        for own in self.kinds:
            vehicle = fleet[own[0]]
            allowed = self.allowed[:, vehicle["kind"]]
            way, capped = layout.profile_of[own[0]], self.capped[own[0]]
            minutes, km, no_road = layout.legs[way]
            by_km = capped or (self.rate > 1 and vehicle["per_km"] and not vehicle["per_drive_minute"])
            tariff = (way, capped) if by_km else (way, vehicle["per_km"], vehicle["per_drive_minute"])
            profile = profiles.setdefault((allowed.tobytes(), vehicle["pace"], tariff), len(profiles))
            if profile == len(distances):
                if 32 * len(profiles) * len(self.nodes) ** 2 > MOST_BYTES:
                    raise RefusedError(
                        "PyVRP cannot hold this size: it needs two matrices for each set of skills"
                    )
                pace = 0 if one_pace else vehicle["pace"]
                if tariff not in lengths:
                    costs = km * SCALE if by_km else layout.travel_cost(own[0]) * self.money / self.rate
                    whole = up(costs) if capped else np.rint(costs).astype(np.int64)
                    lengths[tariff] = self._between_clients(whole, no_road)
                if (way, pace) not in times:
                    ticks = layout.lasting(minutes + layout.work(pace)[:, None])
                    times[way, pace] = self._between_clients(ticks, no_road)
                barred = layout.depots + np.flatnonzero(~allowed)
                distances.append(_barring(*lengths[tariff], barred))
                durations.append(_barring(*times[way, pace], barred))
            types.append(
                pyvrp.VehicleType(
                    len(own),
                    self.capacities[own[0]].tolist(),
                    layout.starts[own[0]],
                    layout.ends[own[0]],
                    fixed_cost=round(vehicle["fixed"] * self.money),
                    **self._hours(own[0]),
                    **({"max_distance": int(down(SCALE * layout.max_km[own[0]]))} if capped else {}),
                    unit_distance_cost=round(vehicle["per_km"] * self.money / SCALE) if by_km else self.rate,
                    unit_duration_cost=round(vehicle["per_paid_minute"] * self.money / layout.ticks),
                    profile=profile,
                )
            )
        depots = [pyvrp.Depot(*self._point(node)) for node in range(layout.depots)]
        return pyvrp.ProblemData(clients, depots, types, distances, durations, groups)

    def _hours(self, number: int) -> dict[str, Any]:
        """PyVRP counts overtime from the departure, so where it has a price, routes leave at once."""
        layout, vehicle = self.layout, self.layout.fleet[number]
        opens, closes = layout.span(vehicle["earliest"], vehicle["latest"])
        shift_ends = max(opens, int(layout.until(vehicle["leave_by"])))
        hours = {"tw_early": opens, "tw_late": closes}
        if not self.overtime_rates[number]:
            longest = int(layout.until(layout.origin + vehicle["max_paid"]))
            return hours | {"start_late": shift_ends, "shift_duration": longest}
        return hours | {
            "start_late": opens,
            "shift_duration": shift_ends - opens,
            "max_overtime": closes - shift_ends,
            "unit_overtime_cost": round(self.overtime_rates[number] * self.money / layout.ticks),
        }

    def _clients(self, pace: float) -> tuple[list[Any], list[Any]]:
        import pyvrp

        layout = self.layout
        clients: list[Any] = []
        groups: list[Any] = []
        for index, (job, windows) in enumerate(zip(layout.jobs, self.windows, strict=True)):
            if several := len(windows) > 1:
                first = layout.depots + len(clients)
                groups.append(pyvrp.ClientGroup(list(range(first, first + len(windows))), bool(job["must"])))
            clients += [
                pyvrp.Client(
                    *self._point(layout.depots + index),
                    delivery=self.loads[index].tolist(),
                    service_duration=int(layout.lasting(job["work"] * pace)),
                    tw_early=opens,
                    tw_late=closes,
                    prize=round(job["price"] * self.money),
                    required=bool(job["must"]) and not several,
                    group=len(groups) - 1 if several else None,
                )
                for opens, closes in windows
            ]
        return clients, groups

    def _point(self, node: int) -> list[float]:
        return self.layout.arrays.points[self.layout.places[node], :2].tolist()

    def _between_clients(self, matrix: Array, no_road: Array) -> tuple[Array, int]:
        """The matrix with a row for each client, and its entry for a leg that cannot be driven."""
        too_long = 100 * max(self.layout.horizon + 1, int(matrix.max()))
        return np.where(no_road, too_long, matrix)[np.ix_(self.nodes, self.nodes)], too_long


def _barring(matrix: Array, too_long: int, barred: Array) -> Array:
    """PyVRP's way with skills: the legs to and from a job that is not allowed are too long to drive."""
    matrix = matrix.copy()
    matrix[barred] = matrix[:, barred] = too_long
    np.fill_diagonal(matrix, 0)
    return matrix
