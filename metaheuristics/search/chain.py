"""One thread's chain of simulated annealing: the Python side of the kernels in `iteration`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Arrays, one_of_each_kind
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.arrays.terms import claims, shortfall, shortfall_by_rank
from fieldmodel.engine import Sequences
from fieldmodel.insertion.trimming import within_links
from fieldmodel.timing.links.earliest import ROUNDS_PER_LINK, SPARE_ROUNDS
from metaheuristics.kernels.routes import LEFT_OUT, new_routes
from metaheuristics.search import tuning
from metaheuristics.search.iteration.anneal import anneal
from metaheuristics.search.iteration.proximity import Proximity
from metaheuristics.search.iteration.state import ELSEWHERE, FILLING, SERVING_ALL, new_state
from metaheuristics.search.linked import has_limits

Score = tuple[int, float]
"""The `shortfall` of must-serve jobs, then cost."""


@dataclass(frozen=True)
class Zone:
    """The part of a plan that one chain works on, as masks."""

    routes: Array
    jobs: Array


def to_table(sequences: Sequences, vehicles: int) -> Array:
    """A plan as one row per vehicle: the number of jobs, then the jobs."""
    table = np.zeros((vehicles, 1 + max(map(len, sequences.values()), default=0)), np.int32)
    for route, jobs in sequences.items():
        table[route, : len(jobs) + 1] = [len(jobs), *jobs]
    return table


def from_table(table: Array) -> Sequences:
    return {
        int(route): table[route, 1 : table[route, 0] + 1].tolist() for route in np.flatnonzero(table[:, 0])
    }


class Chain:
    def __init__(self, arrays: Arrays, proximity: Proximity, rng: Array) -> None:
        self.unheld = arrays
        if arrays.links:  # the kernels write in the jobs how long their links make them wait
            arrays = arrays._replace(jobs=arrays.jobs.copy())
        self.arrays, self.proximity = arrays, proximity
        self.routes = new_routes(arrays)
        self.state = new_state(arrays, self.routes, proximity, rng)
        self.control = self.state.control[0]
        self._whole = Zone(np.ones(len(arrays.vehicles), bool), np.ones(len(arrays.jobs), bool))
        self._cost, self._sizes = self.routes.totals["cost"], self.routes.totals["size"]
        self._price, self._must = arrays.jobs["price"].copy(), arrays.jobs["must"].copy()
        self._unreachable = proximity.near_kinds[:, 0] < 0
        fleet = arrays.vehicles[one_of_each_kind(arrays.vehicles)]
        starts = proximity.flat_map[fleet["start"][proximity.near_kinds[:, 0]]]
        notes = self.state.job_notes
        notes["depot_minutes"] = np.linalg.norm(proximity.flat_map[arrays.jobs["place"]] - starts, axis=1)
        notes["choices"] = arrays.allowed[:, :: 1 + len(fleet) // tuning.COUNTED_KINDS].sum(axis=1)
        notes["penalty"], notes["heat"] = self._price, 1.0
        notes["wages"] = arrays.jobs["work"] * (fleet["per_paid_minute"] * fleet["pace"]).min()
        count = len(arrays.jobs)
        self.configure(near=min(tuning.NEAR_NEIGHBOURS, count), longest_string=1, retime_from=np.inf)
        self.configure(high_blink_rate=min(tuning.HIGH_BLINK_CAP, tuning.HIGH_BLINK_JOBS / count))
        if not arrays.metric:
            self.configure(multiple_insertion_rate=tuning.MULTIPLE_RATE / count**tuning.MULTIPLE_EXPONENT)
        if arrays.firm:
            rate = min(tuning.FIRM_MULTIPLE_CAP, (tuning.FIRM_MULTIPLE_JOBS / count) ** 3)
            self.configure(multiple_insertion_rate=max(rate, self.control["multiple_insertion_rate"]))
        self.is_intricate = bool(arrays.firm and arrays.vehicles["exact_timing"].any())
        """Each insertion is slow and often fails, so smaller ruins at a higher temperature do better."""
        self.only_legs_differ = not (self.routes.time_matters or arrays.firm)
        """All positions on a route are as feasible as each other, so the cheapest is beside a neighbour."""
        self.configure(mean_removed=tuning.MEAN_REMOVED, sparing=self.only_legs_differ)
        self.shares_hours = bool(arrays.firm and (arrays.vehicles["max_total"] < NEVER).any())
        if arrays.firm and (arrays.firm.per_worst_minute or self.shares_hours):
            self.charge_for_worst_lateness(0.0)
        self.is_loose = False
        self.loosen(False)
        if links := self.state.links:
            links.control["has_limits"], links.control["careful"] = (
                has_limits(arrays),
                count <= tuning.MOST_CAREFUL,
            )
            self.routes.penalties["looks_ahead"] = (
                arrays.links and arrays.links.has_gaps and count > tuning.MOST_CAREFUL
            )

    def loosen(self, loose: bool) -> None:
        """From the next `load` on, let each route time its linked jobs as suits it, or no longer."""
        firm, self.is_loose = self.arrays.firm, loose
        shares = bool(firm and (firm.per_worst_minute or self.shares_hours))
        is_held = bool(self.arrays.links and self.arrays.links.has_gaps) and not loose
        self.configure(jointly=shares and not is_held and len(self.arrays.jobs) <= tuning.MOST_TIMED_JOINTLY)
        if self.state.links:
            self.state.links.control["loose"] = loose

    def configure(self, **settings: Any) -> None:
        for name, value in settings.items():
            self.control[name] = value

    def load(self, table: Array, zone: Zone | None = None) -> None:
        """Go on from this plan, which becomes the chain's best."""
        routes, state = self.routes, self.state
        if zone is not None and self.arrays.firm and self.arrays.firm.per_worst_minute:
            self.load(table)  # the other zones' lateness counts as it is now
        zone = zone or self._whole
        state.best[:, : table.shape[1]] = table
        state.best[~zone.routes, 0] = 0
        routes.visits["job"][:, : table.shape[1]] = table
        self._sizes[:], self._cost[:] = state.best[:, 0], 0
        routes.route_of[:] = np.where(zone.jobs & ~self._unreachable, LEFT_OUT, ELSEWHERE)
        notes = state.route_notes[:-1]
        notes["own"], notes["saved_at"], notes["changed"] = zone.routes, -1, False
        if state.firm:
            state.firm.missing[:] = 0
            for name in ("weight", "shared", "paid"):
                routes.totals[name] = 0
        # A worker's routes first claim the hours that they need, and then those that make them cheaper.
        least_only = bool(self.control["jointly"])
        for least_hours in (True, False) if self.shares_hours and not least_only else (least_only,):
            routes.penalties["least_hours"], self.control["stale"] = least_hours, True
            self._refresh()
        if self.control["stale"]:  # its links only hold at other times than the earliest
            sequences = from_table(table * zone.routes[:, None])
            kept = within_links(self.unheld, sequences, quick=True)
            if kept == sequences:  # the routes claimed their workers' hours in an unlucky order
                kept = within_links(self.unheld, {own: jobs[:-1] for own, jobs in kept.items()}, quick=True)
            self.load(to_table(kept, len(table)), zone)
            return
        absent = np.flatnonzero(routes.route_of == LEFT_OUT)
        state.absent[: len(absent)] = absent
        state.job_notes["absent_at"] = -1
        state.job_notes["absent_at"][absent] = np.arange(len(absent))
        self.configure(absent=len(absent), changed=0, excess=0, missing=0, infeasible=0)
        self._unserved = self._score_of(np.flatnonzero(zone.jobs & self._unreachable))
        self._visit_in_order(self.proximity.sweep[zone.jobs[self.proximity.sweep]])
        # A large prime makes each round of a zone begin its sweep somewhere else.
        self.control["cursor"] = self.control["iteration"] * 7919 % max(1, self.control["seeds"])

    def _refresh(self) -> None:
        state, jobs = self.state, self.arrays.jobs
        if not (state.links and self.routes.links and self.arrays.links):
            anneal(self.arrays, self.routes, state, 0)
            return
        jobs[:], self.routes.links.jobs["limit"], state.links.notes["cause"] = self.unheld.jobs, NEVER, -1
        control, state.links.stale["queued"] = state.links.control[0], False
        control["queued"], control["most_delays"] = (
            0,
            SPARE_ROUNDS + ROUNDS_PER_LINK * len(self.arrays.links.rows),
        )
        anneal(self.arrays, self.routes, state, 0)
        if not control["careful"]:
            control["most_delays"] = tuning.MOST_DELAYS

    def build(self, at_any_cost: bool, may_go_on: Callable[[], bool], keys: Array | None = None) -> None:
        """Place the jobs left out: must-serve ones first and by priority, then the remote or by `keys`."""
        keys = -self.state.job_notes["depot_minutes"] if keys is None else keys
        absent = self.state.absent[: self.control["absent"]]
        ranks = claims(self.arrays, self.arrays.jobs[absent])
        order = absent[np.lexsort((keys[absent], -ranks))]
        self.charge_for_missing(0, 0)
        self.charge_for_outsourcing(0)
        self.routes.penalties["relaxed"] = False
        self.configure(building=SERVING_ALL if at_any_cost else FILLING, sparing=False)
        for first in range(0, len(order), tuning.BUILD_BATCH):
            if may_go_on():
                batch = order[first : first + tuning.BUILD_BATCH]
                self._visit_in_order(batch)
                self.run(len(batch), 0)
        self.configure(building=0, sparing=self.only_legs_differ)

    def charge_for_missing(self, penalty: float, cap: float) -> None:
        """Price the must-serve jobs. The price of one that stays out grows, up to the cap."""
        self.state.job_notes["penalty"][self._must] = penalty
        self.control["penalty_cap"] = cap

    def charge_more_for_missing(self, factor: float) -> None:
        notes = self.state.job_notes
        out = self._must & (notes["absent_at"] >= 0)
        notes["penalty"][out] = np.minimum(factor * notes["penalty"][out], self.control["penalty_cap"])

    def charge_for_outsourcing(self, surcharge: float | Array) -> None:
        np.copyto(self.state.job_notes["penalty"], self._price + surcharge, where=~self._must)

    def charge_for_worst_lateness(self, band: float) -> None:
        """Share the price among the routes that are within so many minutes of the worst.

        The worst lateness only falls once all those improve, so each must gain by doing so alone.
        """
        if not (firm := self.arrays.firm):
            return
        worst, prices = self.routes.totals["worst"], self.routes.penalties[0]
        top = max(firm.late_floor, worst.max())
        level = max(firm.late_floor, top - band)
        share = firm.per_worst_minute / max(1, int(np.count_nonzero(worst > level)))
        moved = abs(level - prices["late_level"]) > TOLERANCE
        self.configure(retime_from=min(level, prices["late_level"]) - TOLERANCE if moved else np.inf)
        prices["late_level"], prices["per_minute_above"] = level, share
        prices["late_top"], prices["per_minute_beyond"] = top, firm.per_worst_minute - share

    def _visit_in_order(self, seeds: Array) -> None:
        self.state.seeds[: len(seeds)] = seeds
        self.configure(seeds=len(seeds), cursor=len(seeds))

    def run(self, iterations: int, temperature: float) -> None:
        if self.control["seeds"]:
            self.control["temperature"] = temperature
            anneal(self.arrays, self.routes, self.state, iterations)

    def _score_of(self, left_out: Array) -> Score:
        return shortfall(self.arrays, left_out), float(self._price[left_out].sum())

    def score(self) -> Score:
        missing, prices = self._score_of(self.state.absent[: self.control["absent"]])
        cost = float(self._cost.sum() + self.control["coupling"])
        return missing + self._unserved[0], cost + prices + self._unserved[1]

    def best_score(self) -> Score:
        missing, cost = self.score()
        firm = self.state.firm
        more = shortfall_by_rank(self.arrays, firm.missing) if firm else int(self.control["missing"])
        return missing - more, cost - float(self.control["excess"])

    def table(self) -> Array:
        table = self.routes.visits["job"][:, : self._sizes.max() + 1].copy()
        table[:, 0] = self._sizes
        return table

    def best_table(self) -> Array:
        return self.state.best[:, : self.state.best[:, 0].max() + 1].copy()
