"""New times for a few routes of a plan with links, while the others keep theirs."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.arrays.terms import stop_minutes
from fieldmodel.engine import Sequences
from fieldmodel.insertion.linked.holds import timed_links
from fieldmodel.subproblems import Part, vehicle_of
from fieldmodel.timing.coupling import has_shared_terms, routes_cost, usage

HOLDS = ["held_from", "held_by"]


class Patch(NamedTuple):
    extra: float
    """What the plan costs more."""
    routes: Sequences
    """All that are timed anew."""
    holds: Array
    """The records of their jobs, in that order."""
    is_cheapest: bool
    """No other times of these routes cost less."""


class Patcher:
    """`held` are the arrays with the plan's linked jobs held where they are."""

    def __init__(self, arrays: Arrays, held: Arrays, routes: Sequences) -> None:
        assert arrays.links
        self.arrays, self.held, self.routes, self.links = arrays, held, routes, arrays.links
        self.owners = vehicle_of(arrays, routes)
        self.timed = timed_links(arrays, self.owners >= 0)
        self.used = usage(held, routes) if has_shared_terms(arrays) else None
        self.has_setups = bool(
            arrays.firm and (arrays.jobs["setup"].any() or (arrays.firm.terms["setup"] > 0).any())
        )

    def with_partners(self, change: Sequences, group: list[int]) -> set[int]:
        """The vehicles that change, and those of the jobs to which the group is linked."""
        spans = self.arrays.jobs[group][["first_tie", "end_tie"]].tolist()
        others = [other for first, end in spans for other in self.links.ties["other"][first:end].tolist()]
        return {*change, *self.owners[others].tolist()} - {-1}

    def widened(self, vehicles: Collection[int]) -> set[int]:
        """These, and the vehicles that wait for them or that they wait for."""
        ends = self.owners[self.timed["first"]], self.owners[self.timed["second"]]
        inside = self._mask(vehicles)
        return {*vehicles, *ends[0][inside[ends[1]]].tolist(), *ends[1][inside[ends[0]]].tolist()}

    def _mask(self, vehicles: Collection[int]) -> Array:
        mask = np.zeros(len(self.arrays.vehicles), bool)
        mask[list(vehicles)] = True
        return mask

    def changes_a_gap(self, vehicle: int, jobs: list[int], links: Array) -> bool:
        """Whether a stop from whose end one of these links counts gains or loses its set-up."""
        if not self.has_setups:
            return False
        own, before = self.arrays.vehicles[vehicle], self.routes[vehicle]
        old, new = (stop_minutes(self.arrays, own, self.arrays.jobs[each]) for each in (before, jobs))
        changed = np.array(before, int)[np.abs(new[np.isin(jobs, before)] - old) > TOLERANCE]
        return bool(np.isin(changed, links["first"][links["from_end"]]).any())

    def patch(
        self, change: Sequences, vehicles: Collection[int], only_later: bool, quick: bool
    ) -> Patch | None:
        """None if no times were found for these vehicles. `quick` is that of `timing.held`."""
        fleet, inside = self.arrays.vehicles, self._mask(vehicles)
        if self.used:
            inside |= np.isin(fleet["account"], fleet["account"][inside]) & (fleet["account"] >= 0)
        routes = {
            own: change.get(own, self.routes[own])
            for own in np.flatnonzero(inside).tolist()
            if own in self.routes
        }
        first, second = (inside[self.owners[self.timed[end]]] for end in ("first", "second"))
        crossing = self.timed[first != second]
        if any(self.changes_a_gap(*route, crossing) for route in change.items()):
            return None
        rows = np.array([job for jobs in routes.values() for job in jobs], int)
        numbers = np.full(len(self.arrays.jobs), -1)
        numbers[rows] = np.arange(len(rows))
        part, holds = self._part(rows, list(routes)), self.held.jobs[rows]
        kept = numbers[np.concatenate([crossing["first"], crossing["second"]])]
        for name, jobs in (
            ("held_by", kept[kept >= 0]),
            ("held_from", self.owners[rows] >= 0 if only_later else kept[kept >= 0]),
        ):
            part.jobs[name][jobs] = holds[name][jobs]
        before, after = (
            {row: numbers[own[vehicle]].tolist() for row, vehicle in enumerate(routes)}
            for own in (self.routes, routes)
        )
        held = timing.held(part, after, quick, shortest=not quick)
        if held is None or (cost := routes_cost(held, after)) == math.inf:
            return None
        as_it_is = part._replace(
            jobs=part.jobs.copy(), links=part.links and part.links._replace(has_cargo=False)
        )
        as_it_is.jobs[HOLDS] = holds[HOLDS]
        return Patch(cost - routes_cost(as_it_is, before), routes, held.jobs, not quick)

    def _part(self, rows: Array, vehicles: list[int]) -> Arrays:
        part = Part(rows.tolist(), vehicles).arrays(self.arrays)
        if self.used and part.firm:
            floor = float(np.delete(self.used.worst, vehicles).max(initial=part.firm.late_floor))
            return part._replace(firm=part.firm._replace(late_floor=floor))
        return part

    def applied(self, patch: Patch) -> Arrays:
        """Arrays with the holds of the patched plan."""
        jobs, rows = self.held.jobs.copy(), [job for own in patch.routes.values() for job in own]
        for name in HOLDS:
            jobs[name][rows] = patch.holds[name]
        return self.held._replace(jobs=jobs, links=self.links)
