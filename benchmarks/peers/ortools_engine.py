"""A plain OR-Tools routing model, as its guide teaches it, as an engine."""

import importlib
import math
from typing import Any

import numpy as np

from benchmarks.peers.layout import Layout
from fieldmodel.engine import Outcome, Task
from fieldmodel.params import Params, read_params
from fieldmodel.rules import BASIC_RULES, rule_set

MONEY = 10**6
MUST_PRICE = 10**14
"""Must-serve jobs are optional at this price, as a tight model would otherwise find no first solution."""
SECONDS = 10.0
"""Guided local search never stops by itself."""


class PlainOrTools:
    """The cheapest arc for a first solution, then guided local search. It has no seed."""

    name = "plain-ortools"
    supported_rules = BASIC_RULES | rule_set("outsource_cost", "max_duration", "cost_per_hour")

    def prepare(self) -> None:
        importlib.import_module("ortools.constraint_solver.pywrapcp")

    def solve(self, task: Task) -> Outcome:
        from ortools.constraint_solver import pywrapcp, routing_enums_pb2

        read_params(Params, task.params)
        layout = Layout(task.arrays)
        manager = pywrapcp.RoutingIndexManager(
            len(layout.places), len(layout.fleet), layout.starts, layout.ends
        )
        routing = pywrapcp.RoutingModel(manager)
        indices = [manager.NodeToIndex(layout.depots + job) for job in range(len(layout.jobs))]
        _add_jobs(layout, routing, indices)
        _add_costs(layout, routing)
        if layout.timed or layout.no_road.any():
            _add_time(layout, routing, indices)
        for number, (loads, limits) in enumerate(zip(layout.loads.T, layout.capacities.T, strict=True)):
            demand = routing.RegisterUnaryTransitVector([0] * layout.depots + loads.tolist())
            routing.AddDimensionWithVehicleCapacity(demand, 0, limits.tolist(), True, f"load {number}")

        search = pywrapcp.DefaultRoutingSearchParameters()
        search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
        search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        search.solution_limit = task.iterations or search.solution_limit
        seconds = SECONDS if task.remaining() == math.inf else task.remaining()
        search.time_limit.FromMicroseconds(max(1000, int(1e6 * seconds)))
        if task.iterations:
            # With no move left to make, the search would circle until its time is up.
            routing.AddSearchMonitor(routing.solver().FailuresLimit(10_000 + 100 * task.iterations))
        unmodelled = np.delete(task.arrays.jobs, layout.rows)

        def report() -> None:
            missing, cost = divmod(routing.CostVar().Min(), MUST_PRICE)
            task.report(cost / MONEY + unmodelled["price"].sum(), missing + int(unmodelled["must"].sum()))

        routing.AddAtSolutionCallback(report)
        solution = routing.SolveWithParameters(search)
        rows = dict(zip(indices, layout.rows.tolist(), strict=True))
        routes: dict[int, list[int]] = {}
        for vehicle in range(len(layout.fleet) if solution else 0):
            index = routing.Start(vehicle)
            while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
                routes.setdefault(vehicle, []).append(rows[index])
        return Outcome(routes)


def _add_jobs(layout: Layout, routing: Any, indices: list[int]) -> None:
    for index, job, allowed in zip(indices, layout.jobs, layout.allowed, strict=True):
        routing.AddDisjunction([index], MUST_PRICE if job["must"] else round(MONEY * job["price"]))
        if not allowed.all():
            routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(allowed).tolist()])


def _add_costs(layout: Layout, routing: Any) -> None:
    arcs: dict[tuple[float, float], int] = {}
    for number, vehicle in enumerate(layout.fleet):
        tariff = vehicle["per_km"], vehicle["per_drive_minute"]
        if tariff not in arcs:
            arcs[tariff] = routing.RegisterTransitMatrix(
                np.rint(MONEY * layout.travel_cost(number)).astype(int).tolist()
            )
        routing.SetArcCostEvaluatorOfVehicle(arcs[tariff], number)
        routing.SetFixedCostOfVehicle(round(MONEY * vehicle["fixed"]), number)


def _add_time(layout: Layout, routing: Any, indices: list[int]) -> None:
    transits = {}
    for pace in np.unique(layout.fleet["pace"]):
        ticks = layout.lasting(layout.minutes + layout.work(pace)[:, None])
        ticks[layout.no_road] = layout.horizon + 1
        ticks[: layout.depots, : layout.depots] = 0  # an idle worker stays at home
        transits[pace] = routing.RegisterTransitMatrix(ticks.tolist())
    by_vehicle = [transits[pace] for pace in layout.fleet["pace"]]
    routing.AddDimensionWithVehicleTransits(by_vehicle, layout.horizon, layout.horizon, False, "time")
    time = routing.GetDimensionOrDie("time")
    for index, job in zip(indices, layout.jobs, strict=True):
        time.CumulVar(index).SetRange(*layout.span(job["earliest"], job["latest"]))
    for number, vehicle in enumerate(layout.fleet):
        for index in (routing.Start(number), routing.End(number)):
            time.CumulVar(index).SetRange(*layout.span(vehicle["earliest"], vehicle["latest"]))
        if vehicle["max_paid"] < vehicle["latest"] - vehicle["earliest"]:
            time.SetSpanUpperBoundForVehicle(int(layout.until(layout.origin + vehicle["max_paid"])), number)
        time.SetSpanCostCoefficientForVehicle(
            round(MONEY * vehicle["per_paid_minute"] / layout.ticks), number
        )
