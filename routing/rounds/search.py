"""Annealing over rounds. Between them the next part is chosen, and the routes seen are recombined."""

import contextlib
import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.terms import shortfall
from fieldmodel.borders import bordered
from fieldmodel.engine import Sequences, Task
from fieldmodel.subproblems import Part, joined, vehicle_of, with_own_places, with_prices
from routing.incumbent import Incumbent
from routing.model.network import timing_can_fail
from routing.rounds import links, tuning
from routing.rounds.budget import Budget
from routing.rounds.choice import choose_part
from routing.rounds.hours import with_hours_shared_out
from routing.rounds.penalties import Penalties
from routing.rounds.pool import RoutePool
from routing.rounds.processes import Players
from routing.rounds.round import Found, Round
from routing.rounds.stretches import Stretches
from routing.settings import Perturbation, RoutingParams
from routing.temperature import leg_cost

Recombine = Callable[..., Sequences | None]
"""Has the signature of `cpmodels.partition.recombine`."""


class _Playing(NamedTuple):
    chain: int
    part: Part
    prices: Array
    order: Round


class RoundSearch:
    """Anneals from `plan`, and offers what it finds to `best`."""

    def __init__(
        self, task: Task, params: RoutingParams, best: Incumbent, plan: Sequences, recombine: Recombine | None
    ) -> None:
        self.task, self.params, self.best, self.recombine = task, params, best, recombine
        self.arrays, self.size = task.arrays, len(task.arrays.jobs)
        self.budget, self.draw = Budget(task), np.random.default_rng(abs(task.seed))
        self.leg = leg_cost(self.arrays, plan)
        self.penalties = Penalties(self.arrays, plan, self.leg)
        self.pool = RoutePool(self.arrays) if recombine and self.size <= tuning.MOST_RECOMBINED else None
        self.whole = self.size <= tuning.FEW_JOBS if params.parts is None else not params.parts
        self.processes = min(task.threads, tuning.MOST_PROCESSES) if self.size > tuning.FEW_JOBS else 1
        sharing = 1 if self.whole or self.size <= tuning.MEDIUM_JOBS else self.size // tuning.JOBS_PER_PROCESS
        self.chains = [plan] * math.ceil(self.processes / sharing)
        """The plans that the annealing stands on."""
        self.playing: dict[Future[Found], _Playing] = {}
        self.final_phase = False
        self._recombined_at = 0.0, 0

    def run(self) -> int:
        """Returns the number of iterations."""
        with contextlib.closing(Players(self.processes, self.task.cancel)) as players:
            if self.processes > 1 and self.budget.length > tuning.START_SECONDS:
                players.start()
            while True:
                while len(self.playing) < self.processes and (chosen := self._next_round()):
                    self.playing[players.submit(chosen.order)] = chosen
                if not self.playing:
                    break
                # In a run by iterations, the order of the answers must not depend on the clock.
                awaited = list(self.playing)[: None if self.budget.by_clock else 1]
                done = wait(awaited, 0.05, FIRST_COMPLETED).done
                for future in done:
                    self._take(self.playing.pop(future), future.result())
                if not done and not self.task.remaining():
                    break
        return self.budget.iterations

    def _next_round(self) -> _Playing | None:
        iterations = self.budget.iterations_left() - sum(
            each.order.iterations for each in self.playing.values()
        )
        if iterations <= 0 or not self._recombine_when_due():
            return None
        chain = min(range(len(self.chains)), key=lambda chain: len(self._parts_in_play(chain)))
        if (part := self._part(chain)) is None:
            return None
        scarce, medium = self._scarce(), self.size <= tuning.MEDIUM_JOBS
        first, final = tuning.SCARCE_TEMPERATURES if scarce else tuning.TEMPERATURES
        first, final = tuning.VAST_TEMPERATURES if self.size > tuning.LARGE_JOBS else (first, final)
        temperature = self.leg * first * (final / first) ** self.budget.progress()
        whole_routes = not isinstance(part, Stretches) and (medium or self.draw.random() < 0.5)
        prices = self.penalties.prices(scarce and not self.final_phase)
        most = tuning.ALL_ROUTES_ITERATIONS if len(part.jobs) > 0.8 * self.size else tuning.PART_ITERATIONS
        start = part.cut(self.chains[chain])
        own = part.arrays(bordered(self.arrays, self.chains[chain], part, quick=True))
        if own.firm and self.draw.random() < (tuning.FEW_SHARED_HOURS if self.whole else tuning.SHARED_HOURS):
            own = with_hours_shared_out(own, start, self.draw)
        descend = self.size <= tuning.FEW_JOBS
        own_prices = prices[part.jobs]
        if own.links:
            # A job that one outside the part needs has become a must.
            own_prices = own_prices + prices.max() * (own.jobs["must"] > self.arrays.jobs["must"][part.jobs])
            own = links.with_groups_resting(own, start, self.penalties.failures[part.jobs], self.draw)
            if self.draw.random() < tuning.DEADLINE_SHARE:
                own = links.with_deadlines(own, start, self.leg, self.draw)
            own = links.with_room_for_rounding(own, start)
            most = most if self.size > tuning.FEW_LINKED else tuning.FEW_LINKED_ITERATIONS
            descend = self.size <= tuning.FEW_LINKED
        if timing_can_fail(own) and not descend and self.draw.random() < tuning.DESCENT_SHARE:
            descend, most = True, tuning.DESCENT_ITERATIONS
        order = Round(
            with_prices(with_own_places(own), own_prices),
            start,
            self.params,
            Perturbation(temperature, temperature, descend, whole_routes),
            int(min(iterations, most)),
            self.budget.round_seconds(len(part.jobs)),
            int(self.draw.integers(1, 2**31)),
            collect=self.pool is not None,
        )
        return _Playing(chain, part, prices, order)

    def _parts_in_play(self, chain: int) -> list[Part]:
        return [each.part for each in self.playing.values() if each.chain == chain]

    def _part(self, chain: int) -> Part | None:
        if self.whole:
            return Part(list(range(self.size)), list(range(len(self.arrays.vehicles))))
        taken = joined(self._parts_in_play(chain))
        all_routes = self.params.parts is None and self.size <= tuning.MEDIUM_JOBS
        return choose_part(
            self.arrays, self.chains[chain], taken, self.penalties.failures, all_routes, self.draw
        )

    def _scarce(self) -> bool:
        """Whether jobs are outsourced at far more than it usually costs to serve one."""
        if not tuning.FEW_JOBS < self.size <= tuning.MEDIUM_JOBS:
            return False
        left_out = (vehicle_of(self.arrays, self.best.routes) < 0) & self.arrays.allowed.any(axis=1)
        return bool((self.arrays.jobs["price"][left_out] > tuning.SCARCE_PRICE * self.leg).any())

    def _take(self, played: _Playing, found: Found) -> None:
        part, plan, score = played.part, self.chains[played.chain], self.best.score
        self.budget.iterations += min(played.order.iterations, max(1, found.iterations))
        new = part.paste(found.last, plan)
        if found.best != found.last:
            self.best.offer(part.paste(found.best, plan))
        if not self.best.offer(new):  # the model is looser than the rules
            repaired = self.best.repair(new)
            new = plan if self._parts_in_play(played.chain) else repaired
        rise = self._penalised(new, played.prices) - self._penalised(plan, played.prices)
        most_rise = tuning.MOST_RISE * played.order.perturbation.final_temperature
        if rise < math.inf and (self._urgent(new), rise) <= (self._urgent(plan), most_rise):
            self.chains[played.chain] = plan = new
        self.penalties.record(part.jobs, vehicle_of(self.arrays, plan)[part.jobs] < 0)
        if self.pool is not None:
            seen = [part.whole_route(vehicle, jobs) for vehicle, jobs in found.routes]
            dropped = tuning.MOST_DROPPED_SCARCE if self._scarce() else tuning.MOST_DROPPED
            self.pool.add(seen, part.vehicles, dropped)
        if self.best.score < score:
            self.budget.improved_at = self.budget.iterations

    def _penalised(self, plan: Sequences, prices: Array) -> float:
        return self.best.routes_cost(plan) + float(prices[vehicle_of(self.arrays, plan) < 0].sum())

    def _urgent(self, plan: Sequences) -> int:
        """The shortfall above the lowest priority, which no saving makes up for."""
        if not self.arrays.firm:
            return 0
        return shortfall(self.arrays, (vehicle_of(self.arrays, plan) < 0) & (self.arrays.jobs["rank"] > 0))

    def _recombine_when_due(self) -> bool:
        """False if the rounds in play must end first, since their plans are about to be replaced."""
        progress, iterations = self.budget.progress(), self.budget.iterations
        if self.final_phase:
            return True
        if progress >= tuning.FINAL_PHASE:
            if self.playing:
                return False
            self._recombined(self.arrays, self.best.routes, tuning.LAST_RECOMBINING_SHARE)
            self.chains, self.final_phase = [self.best.routes] * len(self.chains), True
        elif self.pool is not None and progress >= self._recombined_at[0] + tuning.RECOMBINING_INTERVAL:
            if iterations >= self._recombined_at[1] + tuning.RECOMBINING_ITERATIONS:
                idle = [chain for chain in range(len(self.chains)) if not self._parts_in_play(chain)]
                if not idle:
                    return False
                arrays = with_prices(self.arrays, self.penalties.prices(self._scarce()))
                self.chains[idle[0]] = self._recombined(
                    arrays, self.chains[idle[0]], tuning.RECOMBINING_SHARE
                )
                self._recombined_at = progress, iterations
        return True

    def _recombined(self, arrays: Arrays, plan: Sequences, share: float) -> Sequences:
        """The best plan that the routes seen make up, at these prices."""
        budget = self.budget
        if self.pool is None or self.recombine is None or budget.iterations < tuning.RECOMBINING_ITERATIONS:
            return plan
        seconds, columns = min(share * budget.length, budget.seconds() / 2), self.pool.columns(plan)
        better = self.recombine(
            arrays, columns, plan, seconds, self.task.cancel, not budget.by_clock, cover=True
        )
        if better is None:
            return plan
        self.best.offer(better)
        return better if self._urgent(better) <= self._urgent(plan) else plan
