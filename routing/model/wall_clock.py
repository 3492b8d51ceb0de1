"""A second dimension of time that runs on through the nights, as the gaps of links do."""

import numpy as np

from fieldmodel.arrays import Array, Firm
from routing.model.model import Model


class WallClock:
    """It agrees with the time dimension at the given jobs. Elsewhere it has only the bounds of that."""

    def __init__(self, model: Model, firm: Firm, transits: list[int], nodes: list[int]) -> None:
        self.model, network, clock, routing = model, model.network, model.clock, model.routing
        self.opens = network.arrays.periods["open"]
        self.nights = np.rint((firm.offsets - firm.offsets[0]) * clock.scale).astype(np.int64)
        """[period]: the ticks of all the nights before it."""
        self.mornings = clock.since(self.opens).clip(max=clock.horizon + 1)
        self.evenings = np.append(self.mornings[1:], clock.horizon + 1)
        self.horizon = clock.horizon + int(self.nights[-1])
        routing.AddDimensionWithVehicleTransits(transits, self.horizon, self.horizon, False, "wall clock")
        self.dimension = routing.GetDimensionOrDie("wall clock")
        for node, job in enumerate(network.jobs):
            self._bound(node, job["earliest"], job["latest"])
        for vehicle, row in enumerate(network.vehicles):
            for index in (routing.Start(vehicle), routing.End(vehicle)):
                self._bound(index, row["earliest"], max(row["earliest"], row["latest"]))
        for node in nodes:
            self._agree(node)

    def least_working(self, ticks: int) -> int:
        """The least working time within so many ticks from any working instant."""
        starts, ends = self.mornings + self.nights, self.evenings + self.nights
        edges = np.concatenate([starts, ends, starts - ticks, ends - ticks])[:, None]
        edges = edges[((starts <= edges) & (edges <= ends)).any(axis=1) & (edges[:, 0] + ticks <= ends[-1])]

        def worked(instants: Array) -> Array:
            return (instants - starts).clip(0, ends - starts).sum(axis=1)

        return int((worked(edges + ticks) - worked(edges)).min(initial=ticks))

    def _bound(self, index: int, earliest: float, latest: float) -> None:
        days = (np.searchsorted(self.opens, [earliest, latest], "right") - 1).clip(min=0)
        tick, (first, last) = self.model.time.CumulVar(index), self.nights[days].tolist()
        self.dimension.CumulVar(index).SetRange(tick.Min() + min(first, last), tick.Max() + last)

    def _agree(self, node: int) -> None:
        """Each of the two values must move the other's bounds at once, or ticks would be tried in turn."""
        network, solver = self.model.network, self.model.solver
        tick, wall = self.model.time.CumulVar(node), self.dimension.CumulVar(node)
        # A morning's first tick is also the evening's last, at which only a job that takes no time can start.
        brief = int(network.work[node, network.allowed[node]].min() == 0)
        mornings, nights = self.mornings.tolist(), self.nights.tolist()
        for morning, before, after in zip(mornings[1:], nights, nights[1:], strict=False):
            solver.Add(tick <= solver.Max(wall - after, morning - 1 + brief))
            solver.Add(tick >= solver.Min(wall - before, morning))
            if brief and after > before + 1:
                solver.Add(solver.NotMemberCt(wall, [morning + before + 1], [morning + after - 1]))
        solver.Add(tick <= wall)
        solver.Add(tick >= wall - nights[-1])
