"""The OR-Tools routing model before any rule is added. This is the one module that imports `pywrapcp`."""

import functools
from collections.abc import Generator, Iterable
from typing import Any

import numpy as np
from ortools.constraint_solver import _pywrapcp, pywrapcp

from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import WorkingClock
from fieldmodel.engine import Sequences, Task
from fieldmodel.errors import InputError
from routing.model.network import Network
from routing.model.units import MOST_COST, Clock, Money

MOST_CELLS = 60_000_000
"""Entries in all the matrices of one kind, for time or for cost."""
CELLS_PER_SECOND = 1_500_000
"""Entries allowed for each second of the time limit, so that passing them to OR-Tools takes little of it."""
MOST_COPIED = 150
"""Routing indices. OR-Tools copies a dimension's matrix for each route that it checks, so a larger one stays
with NumPy, and is read through a callback that runs no Python code."""
MOST_PASSED = 1200
"""Nodes. A larger matrix of costs stays with NumPy too, since passing it could not be interrupted."""


def _row(what: str, name: str, listed: Iterable[Any]) -> int:
    for row, each in enumerate(listed):
        if each.id == name:
            return row
    raise InputError(f"customize: there is no {what} {name!r}")


class Stopped(Exception):
    """Ends a search from within."""


class _Brake(pywrapcp.SearchMonitor):
    def EnterSearch(self) -> None:
        raise Stopped


class _Heartbeat(pywrapcp.IntVarLocalSearchFilter):
    """Lets every move through. It is the only way to have Python run while a first solution is built.

    Ctrl-C in a Python method would end the process, so all three are built-in callables: `max` sends each
    argument to the generator, gets the same answer for all, and so returns the first, which is True.
    """

    def __init__(self, beats: Generator[bool, Any, None]) -> None:
        super().__init__([])
        self.Accept = functools.partial(max, True, key=beats.send)
        self.IsIncremental, self.Synchronize = bool, slice


class _Routing(pywrapcp.RoutingModel):
    """Notes whether anybody has asked for the time dimension, and so may have put a constraint on it."""

    time_taken = False

    def GetDimensionOrDie(self, name: str) -> Any:
        self.time_taken |= name == "time"
        return super().GetDimensionOrDie(name)

    def GetMutableDimension(self, name: str) -> Any:
        self.time_taken |= name == "time"
        return super().GetMutableDimension(name)

    def GetDimensions(self) -> Any:
        self.time_taken = True
        return super().GetDimensions()


class Model:
    """What a `customize` callback is given, before the model is closed."""

    def __init__(self, task: Task, network: Network) -> None:
        self.problem = task.problem
        self.network = network
        self.clock = Clock(network, customized := task.params.get("customize") is not None)
        self.money = Money(network, self.clock, customized)
        cells = min(MOST_CELLS, CELLS_PER_SECOND * (task.time_limit or np.inf))
        self.most_matrices = max(1, int(cells // network.size**2))
        self.manager = pywrapcp.RoutingIndexManager(
            network.size, len(network.vehicles), network.starts.tolist(), network.ends.tolist()
        )
        parameters = pywrapcp.DefaultRoutingModelParameters()
        parameters.solver_parameters.compress_trail = parameters.solver_parameters.NO_COMPRESSION
        parameters.solver_parameters.store_names = customized
        self._small = self.manager.GetNumberOfIndices() <= MOST_COPIED
        # A cached matrix lies in one piece, which is several times quicker to copy.
        parameters.max_callback_cache_size = MOST_COPIED if self._small else 0
        self.routing = _Routing(self.manager, parameters)
        self.solver = self.routing.solver()
        self.search = pywrapcp.DefaultRoutingSearchParameters()
        # Jobs are the first nodes and none is a depot, so a job's node is also its index.
        self._node = {int(row): node for node, row in enumerate(network.job_rows)}
        self.nodes = [self.manager.IndexToNode(index) for index in range(self.manager.GetNumberOfIndices())]
        self._rows = network.job_rows.tolist()
        self.nexts = [self.routing.NextVar(index) for index in range(self.routing.Size())]
        # Reading a solution through the wrappers would take a tenth of the search's time.
        self._next_pointers = [variable.this for variable in self.nexts]
        self._starts = {int(row): self.routing.Start(v) for v, row in enumerate(network.vehicle_rows)}
        self._stops: dict[int, Any] = {}
        self._setups: dict[int, Any] = {}
        self.between_ticks: set[int] = set()
        """The jobs that a link holds to a time which may be no whole tick."""
        self.break_ticks = 0
        """The lengths of all the breaks and of their windows together."""
        self._brake: _Brake | None = None
        self._heartbeat: _Heartbeat | None = None

    @property
    def time(self) -> Any:
        """The time dimension, where time limits or costs anything."""
        return self.routing.GetMutableDimension("time")

    def index(self, job: str) -> int | None:
        """A job's routing index, or None for a job that nobody can do."""
        return self._node.get(_row("job", job, self.problem.jobs))

    def vehicles(self, worker: str) -> list[int]:
        """A worker's vehicle numbers: one for each shift and copy."""
        row = _row("worker", worker, self.problem.workers)
        return np.flatnonzero(self.network.vehicles["worker"] == row).tolist()

    def tick(self, minute: float) -> int:
        """A clock time in the time dimension's units."""
        return int(self.clock.until(WorkingClock(self.problem.periods).at_or_before(minute)))

    def ticks(self, minutes: float) -> int:
        """A duration in the time dimension's units."""
        return int(self.clock.lasting(minutes))

    def per_tick(self, per_minute: float) -> int:
        return max(1, int(self.money.whole(per_minute / self.clock.scale)))

    def matrix(self, values: Array) -> int:
        """Register the costs of the legs between nodes."""
        if len(values) > MOST_PASSED:
            return self.transits(values)
        return self.routing.RegisterTransitMatrix(values.tolist())

    def transits(self, values: Array) -> int:
        """Register what the legs between nodes add to a dimension. None is negative."""
        if self._small:
            return self.routing.RegisterTransitMatrix(values.tolist())
        by_index = values[np.ix_(self.nodes, self.nodes)]
        return self.routing.RegisterTransitCallback(
            by_index.item, _Routing.kTransitEvaluatorSignPositiveOrZero
        )

    def vector(self, per_job: Array) -> int:
        return self.routing.RegisterUnaryTransitVector(self.network.per_node(per_job).tolist())

    def dimension(self, name: str, transits: list[int], transit_of: Array, caps: Array | None = None) -> Any:
        """Add up each vehicle's own transits along its route, from zero."""
        caps = np.full(len(transit_of), int(MOST_COST)) if caps is None else caps
        self.routing.AddDimensionWithVehicleTransitAndCapacity(
            [transits[number] for number in transit_of], 0, caps.tolist(), True, name
        )
        return self.routing.GetDimensionOrDie(name)

    def rising(self, name: str, most: int) -> Any:
        """A dimension that rises from zero as far as constraints push it, which gives those a price."""
        self.routing.AddDimension(self.vector(np.zeros(len(self._rows), int)), most, most, True, name)
        return self.routing.GetDimensionOrDie(name)

    def stop_begins(self, node: int) -> Any:
        """The tick at which a job's stop begins, which is before any set-up that counts with the leg."""
        works, setup = self.time.CumulVar(node), self.network.waivable[node]
        if setup and node not in self._stops:
            self._stops[node] = (works - self.ticks(setup) * self.needs_setup(node)).Var()
        return self._stops.get(node, works)

    def needs_setup(self, node: int) -> Any:
        """Whether a job whose set-up may be waived follows a stop at another place."""
        network, solver = self.network, self.solver
        if node not in self._setups:
            same_place = network.last_places[self.nodes[: len(self.nexts)]] == network.jobs["place"][node]
            # A job that is left out is its own successor, so it needs no set-up either.
            follows = [solver.IsEqualCstVar(self.nexts[own], node) for own in np.flatnonzero(same_place)]
            solver.Add(solver.Sum([needed := solver.BoolVar(), *follows]) == 1)
            self._setups[node] = needed
        return self._setups[node]

    def tours(self, routes: Sequences) -> list[list[int]]:
        """The routing indices that each vehicle visits."""
        return [[self._node[job] for job in routes.get(row, []) if job in self._node] for row in self._starts]

    def assignment(self, routes: Sequences) -> Any:
        assignment = self.solver.Assignment()
        self.routing.RoutesToAssignment(self.tours(routes), True, True, assignment)
        return assignment

    def admits(self, routes: Sequences) -> bool:
        """Whether these routes, and no other jobs, are a solution of the closed model."""
        return self.routing.ReadAssignmentFromRoutes(self.tours(routes), True) is not None

    def add_heartbeat(self, beats: Generator[bool, Any, None]) -> None:
        """Have this resumed between solutions too, where those may lie seconds apart."""
        if not self._small:
            self._heartbeat = _Heartbeat(beats)
            self.routing.AddLocalSearchFilter(self._heartbeat)

    def interrupt(self) -> None:
        """Give up the solution that is being built."""
        self.routing.CancelSearch()
        # Building a solution heeds only the time limit. Python cannot make a duration, so it borrows one.
        moment = self.routing.TimeBuffer()
        moment.disown()
        self.routing.UpdateTimeLimit(moment)

    def stop(self) -> None:
        """End the search, between two solutions. The call that began it returns, or raises `Stopped`."""
        self.routing.CancelSearch()
        if self._brake is None and self.search.use_iterated_local_search:
            # Iterated local search ignores a cancellation and begins round after round until its time is up.
            # Unlike a callback, a monitor can raise through it, and between two rounds that is safe.
            self._brake = _Brake(self.solver)
            self.routing.AddSearchMonitor(self._brake)

    def current_routes(self) -> Sequences:
        """The solution that the search stands on."""
        following, rows = list(map(_pywrapcp.IntExpr_Min, self._next_pointers)), self._rows
        routes: Sequences = {}
        for vehicle, index in self._starts.items():
            jobs = []
            while (index := following[index]) < len(rows):
                jobs.append(rows[index])
            if jobs:
                routes[vehicle] = jobs
        return routes

    def current_times(self, routes: Sequences) -> tuple[dict[int, float], dict[int, float]]:
        """The instants at which that solution's jobs start and its vehicles leave."""
        time, underway = self.time, self.network.arrays.vehicles["underway"]

        def instant(index: int) -> float:
            return self.clock.origin + time.CumulVar(index).Min() / self.clock.scale

        starts, network = dict[int, float](), self.network
        for vehicle, jobs in routes.items():
            nodes = [self._node[job] for job in jobs]
            before = network.last_places[[self.nodes[self._starts[vehicle]], *nodes[:-1]]]
            setups = self.clock.lasting(network.waivable[nodes] * (before != network.jobs["place"][nodes]))
            for job, node, setup in zip(jobs, nodes, setups.tolist(), strict=True):
                if node not in self.between_ticks:
                    starts[job] = instant(node) - setup / self.clock.scale
        return starts, {
            vehicle: instant(self._starts[vehicle]) for vehicle in routes if not underway[vehicle]
        }
