"""One kind of vehicle's cheapest routes when each job earns a prize."""

import numpy as np

from cpmodels.columns.labels import BUCKETS, LABEL, NODE, Graph, extend_beam, extend_labels, leads_on
from cpmodels.exact.fleets import Fleet, Legs
from cpmodels.reach import SLACK, assignment_costs
from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array, Arrays, Firm
from fieldmodel.arrays.clock import NEVER

NEIGHBOURS = 10
BEAM_HEADS, BEAM_STEPS = 25, 200
"""The quick search goes on from a job to so many others, and keeps at most so many labels at each."""
MOST_LABELS = 200_000
EFFORT_PER_CALL = 10**8
"""Comparisons of labels, which take a fraction of a second."""


class Workspace:
    """Labels, and a budget of comparisons that raises TimeoutError when it runs out."""

    def __init__(self, effort: int, deadline: Deadline) -> None:
        self.labels = np.empty(MOST_LABELS, LABEL)
        self.effort, self.deadline = effort, deadline

    def extend(self, graph: Graph, exact: bool) -> Array:
        self.deadline.check()
        given = min(self.effort, EFFORT_PER_CALL)
        firsts = np.full(BUCKETS + len(graph.nodes), -1)
        count, left = extend_labels(graph, self.labels, firsts, -1 if exact else 0, given)
        self.effort -= given - left
        if not count:
            raise TimeoutError
        return self.labels[:count]


class Pricing:
    """Breaks, waiting, caps on paid time and all loads but the tightest are relaxed away.

    So are absences, caps on driving, nights and balance. Lateness and overtime count at the earliest times.
    """

    def __init__(self, arrays: Arrays, fleet: Fleet) -> None:
        self.fleet, self.jobs = fleet, np.array(list(fleet.work))
        vehicle, legs, jobs, size = fleet.vehicle, fleet.legs, arrays.jobs[self.jobs], len(self.jobs) + 1
        node_of = np.full(len(arrays.jobs) + 1, size - 1)
        node_of[self.jobs] = np.arange(size - 1)
        self.node_of, self.at = node_of, (node_of[legs.tails], node_of[legs.heads])

        busy = np.array([*fleet.work.values(), 0.0])[self.at[0]] + legs.minutes
        drives = vehicle["per_km"] * legs.km + vehicle["per_drive_minute"] * legs.minutes
        standing = vehicle["fixed"] + vehicle["per_crew"] * jobs["crew"].min()
        on_arrival = np.append(assignment_costs(arrays, vehicle, jobs), standing)
        costs, gaps = np.full((2, size, size), np.inf)
        costs[self.at] = drives + vehicle["per_paid_minute"] * busy + on_arrival[self.at[1]]

        nodes = np.zeros(size, NODE)
        intervals = fleet.intervals.values()
        nodes["opens"] = [*(min(interval[0] for interval in own) for own in intervals), vehicle["earliest"]]
        nodes["closes"] = [*(max(interval[1] for interval in own) for own in intervals), vehicle["latest"]]
        nodes["closes"] += SLACK
        nodes["due"] = 2 * NEVER
        if arrays.firm:
            self._price_times(arrays, arrays.firm, nodes, costs)
        apart = np.full((size, size), np.inf)
        apart[self.at] = legs.minutes
        gaps[self.at] = busy
        # Where time never binds, it would only keep labels apart.
        if nodes["closes"].min() > NEVER / 2 and not nodes["per_late_minute"].any():
            gaps[self.at] = nodes["opens"] = 0.0
        capacity = 1.0
        if fleet.sizes:
            sizes, capacity = min(fleet.sizes, key=lambda pair: pair[1] / pair[0][self.jobs].sum())
            nodes["load"][:-1] = sizes[self.jobs]
        capacity += SLACK

        # Only jobs that can come both before and after a job can form a loop with it.
        apart = (apart + apart.T)[:, :-1]
        np.fill_diagonal(apart, -1.0)
        neighbours = np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS])
        bits = np.zeros((size, size), np.int64)
        np.put_along_axis(bits[:-1], neighbours[:-1], 1 << np.arange(neighbours.shape[1]), axis=1)
        span = min(
            vehicle["latest"] - vehicle["earliest"], np.ptp(nodes["opens"]) + size * busy.max(initial=0)
        )
        per_minute, per_load = BUCKETS / 2 / (1 + float(span)), BUCKETS / 2 / float(capacity)
        self.graph = Graph(nodes, costs, gaps, neighbours, bits, float(capacity), per_minute, per_load)

    def _price_times(self, arrays: Arrays, firm: Firm, nodes: Array, costs: Array) -> None:
        """Add lateness, overtime, and the wages for the set-ups that depend on the leg."""
        vehicle, jobs = self.fleet.vehicle, arrays.jobs[self.jobs]
        setups = np.zeros(len(jobs))
        setups[self.node_of[list(self.fleet.setups)]] = [own.minutes for own in self.fleet.setups.values()]
        moved = np.append(jobs["place"], vehicle["last_place"])[:, None] != jobs["place"]
        costs[:, :-1] += vehicle["per_paid_minute"] * setups * moved
        costs[:, :-1] += jobs["per_late_minute"] * np.array(list(self.fleet.late.values()))
        # Beyond that least lateness only working minutes are counted, which leaves out the nights.
        period = np.searchsorted((arrays.periods["close"] + firm.offsets)[:-1], jobs["due"])
        due = np.maximum(arrays.periods["open"][period], jobs["due"] - firm.offsets[period])
        nodes["due"] = np.append(np.maximum(due, nodes["opens"][:-1]), vehicle["overtime_from"]) + SLACK
        nodes["per_late_minute"] = np.append(jobs["per_late_minute"], vehicle["per_overtime_minute"])

    def cost(self, jobs: list[int]) -> float:
        graph, path = self.graph, self.node_of[[-1, *jobs, -1]]
        cost = graph.costs[path[:-1], path[1:]].sum()
        if graph.nodes["per_late_minute"].any():
            nodes, busy = graph.nodes[path], np.append(0.0, graph.gaps[path[:-1], path[1:]].cumsum())
            times = busy + np.maximum.accumulate(nodes["opens"] - busy)
            cost += _late_costs(nodes[1:], times[1:]).sum()
        return float(cost)

    def cheapest(
        self, space: Workspace, prizes: Array, exact: bool, most: int
    ) -> tuple[float, list[list[int]]]:
        """The least cost less prizes, which holds only if `exact`, and some routes near it."""
        graph = self._with(prizes)
        return self._routes(graph, space.extend(graph, exact), most)

    def cheap(self, space: Workspace, prizes: Array, most: int) -> list[list[int]]:
        """Some routes that cost little less their prizes and visit no job twice, found quickly."""
        graph = self._with(prizes)
        heads = np.argsort(graph.costs[:, :-1], axis=1, kind="stable")[:, :BEAM_HEADS].copy()
        slots = np.full((BEAM_STEPS, len(self.jobs)), -1)
        count = extend_beam(graph, heads, space.labels, slots, np.full(len(self.jobs), -1))
        return self._routes(graph, space.labels[:count], most)[1]

    def _routes(self, graph: Graph, labels: Array, most: int) -> tuple[float, list[list[int]]]:
        ends, depot = labels["time"] + graph.gaps[labels["node"], -1], graph.nodes[-1]
        home = (ends <= depot["closes"]) & labels["alive"]
        costs = np.where(home, labels["cost"] + graph.costs[labels["node"], -1], np.inf)
        if depot["per_late_minute"]:
            costs += _late_costs(depot, ends)
        order = np.argsort(costs, kind="stable")[:most]
        steps, parents = [], order[np.isfinite(costs[order])]
        while parents.any():
            steps.append(labels["node"][parents])
            parents = labels["parent"][parents].clip(min=0)
        paths = np.array(steps[::-1]).T
        return float(costs.min()), [self.jobs[path[path < len(self.jobs)]].tolist() for path in paths]

    def legs_within(self, space: Workspace, prizes: Array, limit: float) -> Legs:
        """The legs of the routes whose cost less prizes is at most `limit`."""
        graph = self._with(prizes)
        nodes = graph.nodes.copy()
        nodes["opens"], nodes["closes"] = -graph.nodes["closes"], SLACK - graph.nodes["opens"]
        nodes["per_late_minute"] = 0.0  # going backward, no label knows how late it is
        mirror = graph._replace(nodes=nodes, costs=graph.costs.T.copy(), gaps=graph.gaps.T.copy())
        forward, backward = (_by_node(space.extend(each, True), len(nodes)) for each in (graph, mirror))
        kept = [
            bool(len(forward[tail]) and len(backward[head]))
            and leads_on(graph, forward[tail], backward[head], limit)
            for tail, head in zip(*self.at, strict=True)
        ]
        return Legs(*(part[np.array(kept, bool)] for part in self.fleet.legs))

    def _with(self, prizes: Array) -> Graph:
        return self.graph._replace(costs=self.graph.costs - np.append(prizes[self.jobs], 0.0))


def _late_costs(nodes: Array, times: Array) -> Array:
    return nodes["per_late_minute"] * (times - nodes["due"]).clip(min=0)


def _by_node(labels: Array, nodes: int) -> list[Array]:
    labels = labels[labels["alive"]]
    labels = labels[np.lexsort((labels["cost"], labels["node"]))]
    return np.split(labels, np.searchsorted(labels["node"], np.arange(1, nodes)))
