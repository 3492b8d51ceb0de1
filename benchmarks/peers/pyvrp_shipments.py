"""PyVRP 0.14, the first release with shipments, as an engine. It may be installed apart from ours."""

import importlib
import sys
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from benchmarks.peers.layout import SCALE, Layout, require_shipments
from benchmarks.peers.pyvrp_engine import stopping_rule
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import InvalidPlanError, RefusedError
from fieldmodel.params import Params, read_params
from fieldmodel.rules import BASIC_RULES, rule_set


class ShipmentParams(Params):
    penalty_interval: int = Field(500, ge=1)
    """Solutions between two updates of the penalties."""
    max_penalty: float = Field(100_000, gt=0.1)
    """A route with a high price needs more than this default, or saving one pays for being late."""


class PyVrpShipments:
    """For one kind of vehicle. `folder` is where `pip install --target` put that release.

    A process can hold only one release, so run this through `compare`, and not together with `PyVrp`.
    """

    name = "pyvrp-0.14"
    supported_rules = BASIC_RULES | rule_set("links", "pickup")

    def __init__(self, folder: str | Path | None = None) -> None:
        self.folder = None if folder is None else str(Path(folder).resolve())

    def prepare(self) -> None:
        if self.folder and "pyvrp" not in sys.modules:
            sys.path.insert(0, self.folder)
        pyvrp = importlib.import_module("pyvrp")
        if not hasattr(pyvrp, "Shipment"):
            raise RefusedError(f"the PyVRP at {pyvrp.__file__} takes no shipments: give the folder of 0.14")

    def solve(self, task: Task) -> Outcome:
        pyvrp = importlib.import_module("pyvrp")
        params = read_params(ShipmentParams, task.params)
        require_shipments(self.name, task)
        layout = Layout(task.arrays)
        if np.ptp(layout.fleet["kind"]) or layout.no_road.any():
            raise RefusedError(f"engine '{self.name}' cannot express: unlike vehicles, or missing roads")
        if not len(layout.rows):
            return Outcome({})
        penalty = pyvrp.PenaltyParams(
            solutions_between_updates=params.penalty_interval, max_penalty=params.max_penalty
        )
        data = _data(pyvrp, layout)
        stop = stopping_rule(task, lambda _cost: None)
        result = pyvrp.solve(data, stop, task.seed, False, params=pyvrp.SolveParams(penalty=penalty))
        if not result.is_feasible():
            raise InvalidPlanError("PyVRP found no feasible plan that serves every must-serve job")

        def job_of(visit: Any) -> int:
            if visit.is_client():
                return int(layout.rows[layout.singles[visit.idx]])
            shipment = layout.shipments[visit.idx]
            return int(layout.rows[shipment.pickup if visit.is_pickup() else shipment.delivery])

        routes = [
            [job_of(visit) for visit in route if not visit.is_depot()] for route in result.best.routes()
        ]
        return Outcome(dict(enumerate(routes)), iterations=result.num_iterations)


def _data(pyvrp: Any, layout: Layout) -> Any:
    vehicle, costs = layout.fleet[0], layout.travel_cost(0)
    money = SCALE * (layout.minutes.mean() / costs.mean() if costs.any() else 1)

    def stop(index: int, prefix: str = "") -> dict[str, int]:
        job = layout.jobs[index]
        [(opens, closes)] = layout.windows(job)
        work = int(layout.lasting(job["work"] * vehicle["pace"]))
        keys = {
            "location": layout.depots + index,
            "tw_early": opens,
            "tw_late": closes,
            "service_duration": work,
        }
        return {prefix + key: value for key, value in keys.items()}

    opens, closes = layout.span(vehicle["earliest"], vehicle["latest"])
    fleet = pyvrp.VehicleType(
        len(layout.fleet),
        layout.capacities[0].tolist(),
        layout.starts[0],
        layout.ends[0],
        fixed_cost=round(vehicle["fixed"] * money),
        tw_early=opens,
        tw_late=closes,
    )
    return pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in layout.arrays.points[layout.places, :2].tolist()],
        [
            pyvrp.Client(delivery=layout.loads[at].tolist(), pickup=layout.pickups[at].tolist(), **stop(at))
            for at in layout.singles
        ],
        [pyvrp.Depot(node) for node in range(layout.depots)],
        [fleet],
        [np.rint(money * costs).astype(np.int64)],
        [layout.lasting(layout.minutes)],
        shipments=[
            pyvrp.Shipment(**stop(pickup, "pickup_"), **stop(delivery, "delivery_"), amount=amount)
            for pickup, delivery, amount in layout.shipments
        ],
    )
