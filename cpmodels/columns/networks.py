"""What pricing knows of each kind of vehicle. Every real route is a path here, and costs no less."""

import math

import numpy as np

from cpmodels.columns.graphs import ARC, NODE, TERMS, Graph, Roads, list_arcs
from cpmodels.reach import SLACK, Reach, assignment_costs, job_sizes, least_leg, reaches, worst_late_cost
from cpmodels.stopping import Deadline
from fieldmodel.arrays import NO_ROAD, Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER

MOST_BUCKETS = 200
FINE_WIDTH, FINEST = 32, 4
"""Where a search is much wider than the first, each bucket is cut into as many as the second."""
MOST_NODES, MOST_NODES_PER_JOB = 600, 5
"""With more nodes than both of these, each job gets one window, and breaks and crews are left out."""
LIMITS = ["capacity", "max_paid", "counts_paid"]
TIGHT = 0.8
WAITING_WEIGHT = 0.2
"""In ranking the jobs before and after a job, a minute of waiting counts as this much driving."""


class Network:
    def __init__(self, arrays: Arrays, reach: Reach, roads: Roads) -> None:
        self.kind, self.roads = int(reach.vehicle["kind"]), roads
        self.by_distance = reach.jobs[
            np.argsort(reach.outward.minutes + reach.homeward.minutes, kind="stable")
        ]
        self.terms = np.zeros(1, TERMS)
        nodes = _nodes(arrays, reach, detailed=True)
        if len(nodes) > max(MOST_NODES, MOST_NODES_PER_JOB * len(reach.jobs)):
            nodes = _nodes(arrays, reach, detailed=False)
        vehicle, terms, longest = reach.vehicle, self.terms[0], _most_jobs(arrays, reach)
        terms["per_busy_minute"] = vehicle["per_paid_minute"]
        terms["per_drive_minute"], terms["per_km"] = vehicle["per_drive_minute"], vehicle["per_km"]
        sizes, terms["capacity"] = _tightest_load(arrays, reach, longest)
        nodes["load"], terms["max_paid"] = np.append(sizes, [0, 0])[nodes["job"]], math.inf
        legs = roads.minutes[np.ix_(reach.jobs, reach.jobs)]
        is_soft = bool(nodes["per_late_minute"].any())
        if is_soft or min(nodes["closes"].min(), vehicle["max_paid"]) < NEVER / 2:
            nodes = self._by_time(nodes, reach, legs, longest)
        else:
            self._by_load(nodes, longest)
        terms["span"] = nodes["closes"].max(initial=1)
        self.span, self._least_gap, self._longest = float(terms["span"]), float(terms["least_gap"]), longest
        self.buckets = int(min(MOST_BUCKETS, 1 + self.span / (self._least_gap + 1e-99)))
        self.nodes, self.mirrored = nodes, nodes.copy()
        self.mirrored["opens"], self.mirrored["closes"] = (
            terms["span"] - nodes["closes"],
            terms["span"] - nodes["opens"],
        )
        self.mirrored["per_late_minute"] = 0.0  # going backward, no path knows how late it is
        self.firsts = np.searchsorted(nodes["job"], np.arange(len(arrays.jobs) + 3))
        self.meets_midway = not is_soft
        self._limits, self._loads = self.terms[LIMITS].copy(), nodes["load"].copy()
        self.has_limits, self.keeps_limits = bool(terms["counts_paid"] or terms["capacity"] < math.inf), True

    def limits_may_bind(self, route_size: float) -> bool:
        """A guess, from routes of so many jobs."""
        terms, is_job = self.terms[0], self.nodes["job"] < len(self.roads.minutes)
        load = route_size * self._loads[is_job].sum() / max(1, is_job.sum())
        return bool(load > TIGHT * terms["capacity"] or terms["max_paid"] < TIGHT * self.span)

    def keep_limits(self, keeps: bool) -> None:
        """Pricing is far quicker without the capacity and the cap on paid time, which may never bind."""
        self.keeps_limits, self.terms[LIMITS] = keeps, self._limits if keeps else (math.inf, math.inf, 0.0)
        self.nodes["load"] = self.mirrored["load"] = self._loads * keeps

    def share_out(self, width: float) -> int:
        """Cut the buckets finer for a wide search, where merging gains time, and return their width."""
        parts, terms = int(min(FINEST, max(1, width / FINE_WIDTH) ** 0.5)), self.terms[0]
        terms["step"] = step = max(0.999 * min(self._least_gap, self.span), self.span / MOST_BUCKETS) / parts
        terms["turns"] = (
            1 if self._least_gap > step else min(self._longest + 1, 2 + step / (self._least_gap + 1e-99))
        )
        return int(width / parts)

    def coarsen(self, buckets: int) -> None:
        """Have at most so many buckets. Paths that start more than two jobs in one are then lost."""
        terms = self.terms[0]
        terms["step"] = max(0.999 * min(self._least_gap, self.span), self.span / buckets)
        terms["turns"] = 1 if self._least_gap > terms["step"] else 2

    def _by_time(self, nodes: Array, reach: Reach, legs: Array, longest: int) -> Array:
        vehicle, terms = reach.vehicle, self.terms[0]
        terms["by_time"], terms["wage"] = True, vehicle["per_paid_minute"]
        drives = np.column_stack([legs, reach.homeward.minutes, reach.outward.minutes])
        slowest = reach.work + reach.waivable + np.where(drives < NO_ROAD, drives, 0).max(axis=1)
        busiest = np.sort(slowest)[-longest:].sum() + slowest.max() + nodes["rested"].max()
        # No route gains by leaving after the last window has opened.
        last = nodes["opens"].max() + min(busiest, vehicle["max_paid"])
        nodes["closes"] = nodes["closes"].clip(max=last) + 2 * SLACK
        for name in ("opens", "closes", "due"):
            nodes[name] -= vehicle["earliest"]
        if vehicle["max_paid"] + 3 * SLACK < nodes["closes"].max():
            terms["max_paid"], terms["counts_paid"] = vehicle["max_paid"] + SLACK, 1
        np.fill_diagonal(legs, NO_ROAD)
        terms["least_gap"] = (reach.work + legs.min(axis=1)).min()
        return nodes

    def _by_load(self, nodes: Array, longest: int) -> None:
        """Where time does not matter, the load or else the number of jobs takes its place."""
        terms, is_job = self.terms[0], nodes["job"] < len(self.roads.minutes)
        if terms["capacity"] < math.inf:
            nodes["stride"], room = nodes["load"], terms["capacity"]
        else:
            nodes["stride"], room = is_job, longest + SLACK
        nodes["opens"], nodes["closes"], nodes["load"] = 0.0, (room - nodes["stride"]).clip(min=0), 0.0
        terms["least_gap"], terms["capacity"] = nodes["stride"][is_job].min(initial=room), math.inf

    def room_for_arcs(self, most: int) -> int:
        widest = int(np.diff(self.firsts).max())
        return len(self.nodes) * min(len(self.nodes), most + 2 * widest + 1)

    def graph(
        self, forward: bool, usable: Array, most: int, jobs: float = math.inf, arcs: Array | None = None
    ) -> Graph:
        """Of the nearest `jobs`, with at `most` so many arcs to each. Those go into any `arcs` given."""
        room = np.empty(self.room_for_arcs(most), ARC) if arcs is None else arcs
        nodes, root = (self.nodes, 0) if forward else (self.mirrored, 1)
        graph = Graph(nodes, room, np.empty(len(nodes) + 1, np.int64), self.terms, len(usable) - 2 + root)
        near = np.zeros(len(usable), bool)
        near[self.by_distance[: int(min(jobs, len(usable)))]] = near[-2:] = True
        count = list_arcs(graph, self.nodes, self.firsts, self.roads, usable, near, most)
        return graph._replace(arcs=room[:count].copy()) if arcs is None else graph


class Networks:
    """Those of all the kinds that could do some job."""

    def __init__(self, arrays: Arrays, deadline: Deadline) -> None:
        self.arrays, self.each = arrays, list[Network]()
        self.counts = np.zeros(arrays.allowed.shape[1], int)
        self.idle_costs = np.zeros(len(self.counts))
        """[kind]. They are left out of the routes' costs."""
        late, known = np.full(len(arrays.jobs), np.inf), dict[object, Roads]()
        self.settled = 0.0
        """What every plan pays beyond its routes and its outsourcing."""
        for reach in reaches(arrays, deadline):
            vehicle = reach.vehicle
            self.idle_costs[vehicle["kind"]] = idle = reach.idle_cost(arrays)
            self.settled += idle * len(reach.vehicles)
            if len(reach.jobs):
                profile = (
                    vehicle[["layer", "km_layer", "slowness", "km_per_minute"]].item() if arrays.firm else 0
                )
                if profile not in known:
                    known[profile] = _roads(arrays, vehicle)
                self.each.append(Network(arrays, reach, known[profile]))
                self.counts[vehicle["kind"]] = min(len(reach.vehicles), len(reach.jobs))
                late[reach.jobs] = np.minimum(late[reach.jobs], reach.late)
        self.settled += worst_late_cost(arrays, late)


def _roads(arrays: Arrays, vehicle: Record) -> Roads:
    jobs = arrays.jobs
    minutes, km = least_leg(arrays, jobs["place"][:, None], jobs["place"], vehicle)
    waiting = jobs["earliest"] - (jobs["latest"] + jobs["work"])[:, None] - minutes
    apart = minutes + WAITING_WEIGHT * waiting.clip(min=0)
    before, after = (
        np.argsort(each, axis=1, kind="stable").astype(np.int32, order="C") for each in (apart.T, apart)
    )
    return Roads(np.ascontiguousarray(minutes, float), np.ascontiguousarray(km, float), before, after)


def _most_jobs(arrays: Arrays, reach: Reach) -> int:
    amounts = np.column_stack([job_sizes(arrays)[reach.jobs], reach.work])
    rooms = np.append(reach.rooms(arrays), reach.span) + SLACK
    return max(1, int((np.sort(amounts, axis=0).cumsum(axis=0) <= rooms).all(axis=1).sum()))


def _tightest_load(arrays: Arrays, reach: Reach, longest: int) -> tuple[Array, float]:
    """All jobs' sizes and the capacity; zeros and infinity if nothing could be overloaded."""
    sizes, rooms = job_sizes(arrays), reach.rooms(arrays) + SLACK
    binds = np.sort(sizes[reach.jobs], axis=0)[-longest - 1 :].sum(axis=0) > rooms
    if not binds.any():
        return np.zeros(len(sizes)), math.inf
    tightest = int(np.argmax(np.where(binds, sizes[reach.jobs].sum(axis=0) / rooms, -1)))
    return sizes[:, tightest], float(rooms[tightest])


def _nodes(arrays: Arrays, reach: Reach, detailed: bool) -> Array:
    """In the order of their jobs, with times on the working clock."""
    vehicle, count = reach.vehicle, len(arrays.jobs)
    breaks = arrays.breaks[vehicle["first_break"] : vehicle["end_break"] if detailed else 0]
    # The span within which a route can have so many breaks behind it.
    since = np.append(
        vehicle["earliest"], np.minimum(breaks["open"] + breaks["duration"], breaks["waived_from"])
    )
    since = since.clip(min=vehicle["earliest"])
    until = np.append(breaks["close"], vehicle["latest"]).clip(max=vehicle["latest"])
    rested = np.append(0.0, breaks["duration"].cumsum())
    own, opens, closes, period = _intervals(arrays, reach, detailed)
    opens = np.maximum(opens[:, None], since)
    closes = np.minimum((closes + reach.waivable[own])[:, None], until - reach.work[own, None])
    row, behind = np.nonzero(opens <= closes + SLACK)
    own, jobs = own[row], arrays.jobs[reach.jobs[own[row]]]

    nodes = np.zeros(len(row), NODE)
    nodes["job"], nodes["place"], nodes["breaks"] = reach.jobs[own], jobs["place"], behind
    nodes["opens"], nodes["closes"] = opens[row, behind], np.maximum(opens, closes)[row, behind]
    nodes["work"], nodes["setup"] = reach.work[own], reach.waivable[own]
    nodes["outward_minutes"], nodes["outward_km"] = reach.outward.pick(own)
    nodes["homeward_minutes"], nodes["homeward_km"] = reach.homeward.pick(own)
    nodes["cost"] = assignment_costs(arrays, vehicle, jobs)
    nodes["crew"] = jobs["crew"]

    starts, ends = np.zeros((2, len(since)), NODE)
    starts["job"], ends["job"], starts["place"] = count, count + 1, -1
    starts["breaks"] = ends["breaks"] = np.arange(len(since))
    starts["opens"] = np.maximum.accumulate(np.append(vehicle["earliest"], breaks["waived_from"]))
    starts["closes"], ends["opens"], ends["closes"] = until.clip(max=vehicle["leave_by"]), since, until
    starts["cost"] = vehicle["fixed"] - reach.idle_cost(arrays)
    if arrays.firm:
        starts["place"] = vehicle["last_place"]
        nodes["due"] = jobs["due"] - arrays.firm.offsets[period[row]] + nodes["setup"] + SLACK
        nodes["per_late_minute"] = jobs["per_late_minute"] * (nodes["due"] < nodes["closes"])
        ends["due"] = vehicle["overtime_from"] + SLACK
        ends["per_late_minute"] = vehicle["per_overtime_minute"] * (ends["due"] < ends["closes"])
    nodes = np.concatenate([nodes, starts, ends], dtype=NODE)
    nodes["rested"] = rested[nodes["breaks"]]
    nodes = nodes[nodes["opens"] <= nodes["closes"] + SLACK]
    nodes["closes"] = np.maximum(nodes["opens"], nodes["closes"])
    crews = np.unique(jobs["crew"].clip(min=vehicle["min_crew"]))
    if not (detailed and vehicle["per_crew"] and len(crews)):
        crews, nodes["crew"] = np.array([vehicle["min_crew"]]), 0
    node, crew = np.nonzero(nodes["crew"][:, None] <= crews)
    nodes = nodes[node]
    nodes["crew"] = crews[crew]
    nodes["cost"] += vehicle["per_crew"] * nodes["crew"] * (nodes["job"] == count)
    return nodes


def _intervals(arrays: Arrays, reach: Reach, detailed: bool) -> tuple[Array, Array, Array, Array]:
    """For each: the job's row in `reach`, from when to when its work may start, and the (first) period."""
    periods, jobs = arrays.periods, arrays.jobs[reach.jobs]
    if not detailed:
        period = np.searchsorted(periods["close"][:-1], reach.earliest - SLACK)
        return np.arange(len(jobs)), reach.earliest, reach.latest, period
    counts = (jobs["end_window"] - jobs["first_window"]).astype(int)
    own = np.repeat(np.arange(len(jobs)), counts)
    windows = arrays.windows[np.arange(len(own)) + (jobs["first_window"] + counts - counts.cumsum())[own]]
    closes = np.minimum(windows["close"], reach.latest[own])
    if arrays.firm:
        closes = np.minimum(closes, windows["finish_by"] - reach.work[own])
    opens = np.maximum(np.maximum(windows["open"], reach.earliest[own])[:, None], periods["open"])
    closes = np.minimum(closes[:, None], periods["close"] - reach.work[own, None])
    row, period = np.nonzero(opens <= closes + SLACK)
    return own[row], opens[row, period], closes[row, period], period
