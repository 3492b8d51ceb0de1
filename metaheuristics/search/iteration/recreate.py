"""Recreate: put each pooled job at its cheapest position, or leave it out where that is cheaper."""

import math
from itertools import accumulate

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller
from metaheuristics.kernels.insertion import close_gap, open_gap
from metaheuristics.kernels.refresh import penalised_cost, refresh
from metaheuristics.kernels.rng import below, uniform
from metaheuristics.kernels.routes import LEFT_OUT, Routes
from metaheuristics.search.iteration.links.groups import gather, insert_group
from metaheuristics.search.iteration.links.mending import all_have_partners
from metaheuristics.search.iteration.positions import ALL, NEAR, TOUCHED, cheapest_position, list_candidates
from metaheuristics.search.iteration.state import SERVING_ALL, State
from metaheuristics.search.iteration.undo_log import touch
from metaheuristics.search.iteration.whole_plan import outranked_penalties
from metaheuristics.search.tuning import (
    AT_A_LOSS_RATE,
    ATTEMPTS,
    BLINK_RATE,
    EXPECTED_WAGES,
    FULL_SCAN_ATTEMPTS,
    HIGH_BLINK_RATE,
    MISSING_GROWTH,
    MUST_SCAN,
    ORDER_NOISE,
    ORDERS,
    PRICED_SCAN,
    PRIORITY_FIRST_RATE,
    WIDER_RETRY_RATE,
    WORTH_NOISE,
)

LARGEST, FARTHEST, NEAREST, NARROWEST, EARLIEST, LATEST, FEWEST, DEAREST, RANDOM = accumulate(ORDERS.values())
"""A draw below each of these, and not below the one before, picks that order."""


@inline
def _sort_pool(arrays: Arrays, state: State) -> None:
    """Order the jobs by one key, drawn at random."""
    control, pool, draw = state.control[0], state.pool, below(state.rng, RANDOM)
    by_worth = control.by_worth_rate > 0 and uniform(state.rng) < control.by_worth_rate
    if arrays.firm:
        by_priority = len(arrays.firm.rank_sizes) > 1 and uniform(state.rng) < PRIORITY_FIRST_RATE
    for index in range(control.pool):
        job = pool[index].job
        own, note = arrays.jobs[job], state.job_notes[job]
        key = ORDER_NOISE * uniform(state.rng)
        if by_worth:
            key -= note.penalty / (own.work + control.leg_minutes) * (1 + WORTH_NOISE * uniform(state.rng))
        elif draw < LARGEST:
            key -= own.load + own.work
        elif draw < FARTHEST:
            key -= note.depot_minutes
        elif draw < NEAREST:
            key += note.depot_minutes
        elif draw < NARROWEST:
            key += own.latest - own.earliest
        elif draw < EARLIEST:
            key += own.earliest
        elif draw < LATEST:
            key -= own.latest
        elif draw < FEWEST:
            key += note.choices
        elif draw < DEAREST:
            key -= note.penalty
        if arrays.firm and by_priority and note.absent_at >= 0 and own.rank > 0:
            key = -10 * NEVER * (own.rank + uniform(state.rng))
        while index and pool[index - 1].key > key:
            pool[index] = pool[index - 1]
            index -= 1
        pool[index].job, pool[index].key = job, key


@inline
def _insert(arrays: Arrays, routes: Routes, state: State, job: int, reach: int, bound: float) -> float:
    """Place a job for less than `bound` and return the cost, or return infinity."""
    place, count = (-math.inf, 0, 0), list_candidates(arrays, routes, state, job, reach)
    for _ in range(FULL_SCAN_ATTEMPTS if reach == ALL else ATTEMPTS):
        place = cheapest_position(arrays, routes, state, job, (count, bound), place)
        if place[1] < 0:
            break
        route, position = state.candidates[place[1]], place[2]
        touch(routes, state, route)
        before = penalised_cost(routes, routes.totals[route])
        open_gap(routes, route, position + 1, job)
        refresh(arrays, routes, route, position + 1, position + 1)
        cost = penalised_cost(routes, routes.totals[route]) - before
        if cost < bound:
            return cost
        close_gap(routes, route, position + 1, 1)
        refresh(arrays, routes, route, 1, routes.totals[route].size)
        routes.route_of[job] = LEFT_OUT
    return math.inf


@inline
def _followers(arrays: Arrays, state: State, jobs: Array) -> tuple[float, float, float, bool]:
    """Their penalties, the part of those that is being paid, the others' wages, and whether one is a must."""
    penalties = prizes = wages = 0.0
    has_must = False
    for job in jobs:
        note = state.job_notes[job]
        penalties, has_must = penalties + note.penalty, has_must or arrays.jobs[job].must
        prizes += note.penalty if note.absent_at >= 0 else 0.0
        wages += 0.0 if note.absent_at >= 0 else note.wages
    return penalties, prizes, wages, has_must


@inner
def recreate(arrays: Arrays, routes: Routes, state: State, seed: int, allowance: float) -> bool:
    """Insert the pool's jobs, and say whether the plan gets less than `allowance` dearer.

    It gives up as soon as that is unlikely, judging by the jobs still pending: those that were left out may
    earn their penalties back as prizes, and those that were removed will cost their wages again.
    """
    control, rng = state.control[0], state.rng
    _sort_pool(arrays, state)
    saving = pending_prizes = largest_prize = pending_wages = 0.0
    for index in range(control.touched):
        now, before = routes.totals[state.touched[index]], state.saved_totals[index]
        saving += penalised_cost(routes, before) - penalised_cost(routes, now)
    allowance += saving
    for index in range(control.pool):
        note = state.job_notes[state.pool[index].job]
        if note.absent_at >= 0:
            pending_prizes += note.penalty
            largest_prize = larger(largest_prize, note.penalty)
        else:
            pending_wages += note.wages
    # The jobs still to be placed will cost most of their wages, unless waiting absorbs them.
    wage_share = EXPECTED_WAGES
    if pending_wages > saving:
        wage_share *= larger(0.0, saving) / (pending_wages + 1e-9)
    at_a_loss = control.building == SERVING_ALL or uniform(rng) < AT_A_LOSS_RATE
    control.blink = HIGH_BLINK_RATE if uniform(rng) < control.high_blink_rate else BLINK_RATE
    if control.building:
        control.blink = 0.0
    rank_gained, forgiven = 0, 0.0
    for index in range(control.pool):
        job = state.pool[index].job
        note = state.job_notes[job]
        was_absent = note.absent_at >= 0
        if state.links:
            if state.links.notes[job].turn == control.iteration:  # it went in with another
                continue
        if was_absent:
            pending_prizes -= note.penalty
            allowance += note.penalty
        else:
            pending_wages -= note.wages
        if routes.route_of[job] != LEFT_OUT:
            continue
        # Of the jobs left out that are still to come, one at best is counted on to fit.
        affordable = allowance + smaller(pending_prizes, largest_prize) - wage_share * pending_wages
        bound = affordable if at_a_loss or arrays.jobs[job].must else smaller(affordable, note.penalty)
        if arrays.links and state.links:
            size, is_needed = gather(arrays, arrays.links, routes, state, job)
            state.links.notes[job].turn = control.iteration
            penalties, prizes, wages, has_must = _followers(arrays, state, state.links.group[1:size])
            affordable += prizes + wage_share * wages
            is_forced = at_a_loss or is_needed or has_must or arrays.jobs[job].must
            bound = affordable if is_forced else smaller(affordable, note.penalty + penalties)
        # A job that was out already is unlikely to fit a route that has not changed.
        reach = TOUCHED if was_absent and job != seed and uniform(rng) > WIDER_RETRY_RATE else NEAR
        cost = math.inf
        while True:
            if state.links:
                cost = insert_group(arrays, routes, state, size, reach, bound) if size else math.inf
            else:
                cost = _insert(arrays, routes, state, job, reach, bound)
            if cost < math.inf or reach == ALL or not (was_absent and job == seed):
                break
            # Looking everywhere takes time in proportion to the fleet.
            routes_afforded = MUST_SCAN if arrays.jobs[job].must else PRICED_SCAN
            if not control.building and uniform(rng) * len(routes.totals) > routes_afforded:
                break
            reach = ALL
        allowance -= cost if cost < math.inf else note.penalty
        if state.links:
            if cost == math.inf and is_needed:
                return False
            if cost < math.inf:
                allowance, pending_prizes, pending_wages = (
                    allowance + prizes,
                    pending_prizes - prizes,
                    pending_wages - wages,
                )
                for member in state.links.group[1:size]:
                    state.links.notes[member].turn = control.iteration
        if arrays.firm and arrays.jobs[job].must:
            if was_absent and cost < math.inf:
                rank_gained = max(rank_gained, arrays.jobs[job].rank)
            elif not was_absent and cost == math.inf and arrays.jobs[job].rank < rank_gained:
                allowance, forgiven = allowance + note.penalty, forgiven + note.penalty
        if cost == math.inf and was_absent and arrays.jobs[job].must:
            note.penalty = smaller(note.penalty * MISSING_GROWTH, control.penalty_cap)
        if allowance + smaller(pending_prizes, largest_prize) <= wage_share * pending_wages:
            return False
    if state.firm and len(state.firm.tally) > 1:
        allowance += outranked_penalties(arrays, routes, state, state.firm.tally) - forgiven
    if arrays.links:
        return allowance > 0 and all_have_partners(arrays, arrays.links, routes, state)
    return allowance > 0
