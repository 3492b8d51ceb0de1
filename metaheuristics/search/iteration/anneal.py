"""The loop: ruin, recreate, and accept as simulated annealing does."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.compiler import inline, kernel
from fieldmodel.timing.driving import smaller
from metaheuristics.kernels.insertion import open_gap
from metaheuristics.kernels.refresh import refresh
from metaheuristics.kernels.rng import below, uniform
from metaheuristics.kernels.routes import LEFT_OUT, Routes
from metaheuristics.search.iteration.links.candidates import note_candidate
from metaheuristics.search.iteration.links.holds import mark, roll_back
from metaheuristics.search.iteration.links.mending import mend, ruin_partners
from metaheuristics.search.iteration.links.settling import SETTLED, settle
from metaheuristics.search.iteration.perturb import perturb, random_vehicle, repair
from metaheuristics.search.iteration.recreate import recreate
from metaheuristics.search.iteration.ruin import ruin
from metaheuristics.search.iteration.state import State
from metaheuristics.search.iteration.undo_log import accept, add_to_pool, find_spares, touch, undo
from metaheuristics.search.iteration.whole_plan import update_coupling
from metaheuristics.search.tuning import (
    ABSENT_SEED_RATE,
    ABSENT_SEED_WEIGHT,
    EMPTYING_RATE,
    EMPTYING_RATE_AFTER_HIRE,
    OPENING_RATE,
    STRINGS_AFTER_PERTURBATION,
)


@inline
def _open_route(routes: Routes, state: State, seed: int) -> None:
    """Give the seed job to an idle vehicle. Cheapest insertion would never pay a fixed cost for one job."""
    route = random_vehicle(state, seed)
    if route >= 0 and routes.totals[route].size == 0 and routes.route_of[seed] == LEFT_OUT:
        touch(routes, state, route)
        open_gap(routes, route, 1, seed)
        routes.totals[route].cost = math.inf


@inline
def _has_hired(arrays: Arrays, routes: Routes, state: State) -> bool:
    """Whether this iteration has raised the fixed costs."""
    rise = 0.0
    for index in range(state.control[0].touched):
        route = state.touched[index]
        opened = int(routes.totals[route].size > 0) - int(state.saved_totals[index].size > 0)
        rise += opened * arrays.vehicles[route].fixed
    return rise > 0


@inline
def _retime(arrays: Arrays, routes: Routes, state: State) -> None:
    """Refresh the routes whose cheapest times may have moved with the price of the worst lateness."""
    control = state.control[0]
    for route in range(len(arrays.vehicles) if control.retime_from < math.inf else 0):
        total = routes.totals[route]
        if state.route_notes[route].own and total.worst >= control.retime_from and total.size:
            control.excess -= total.cost
            control.excess += refresh(arrays, routes, route, 1, total.size)
    if control.stale or control.retime_from < math.inf:
        update_coupling(arrays, routes, state, True)
    control.retime_from = math.inf


@inline
def _settle_anew(arrays: Arrays, routes: Routes, state: State) -> bool:
    control = state.control[0]
    control.touched = control.saved_visits = 0
    for route in range(len(arrays.vehicles)):
        if routes.totals[route].size:
            mark(routes, state, route, 1, True)
    settled = settle(arrays, routes, state) == SETTLED
    for index in range(control.touched):
        state.route_notes[state.touched[index]].saved_at = -1
    return settled


@kernel
def anneal(arrays: Arrays, routes: Routes, state: State, iterations: int) -> None:
    """Run so many iterations at one temperature. A plan that cannot keep its links stays `stale`."""
    control, rng = state.control[0], state.rng
    for route in range(len(arrays.vehicles) if control.stale else 0):
        if state.route_notes[route].own:
            refresh(arrays, routes, route, 1, routes.totals[route].size)
    if arrays.links:
        if control.stale and arrays.links.has_gaps and not _settle_anew(arrays, routes, state):
            return
    if arrays.firm:
        _retime(arrays, routes, state)
    control.stale = False
    spares_changed = True
    for _ in range(iterations):
        if spares_changed:
            find_spares(arrays, routes, state)
        control.iteration += 1
        control.pool = control.touched = control.saved_visits = 0
        # Seeds sweep the map, so that what one iteration reads is still in the cache for the next.
        control.cursor = control.cursor + 1 if control.cursor + 1 < control.seeds else 0
        seed = state.seeds[control.cursor]
        allowance, reordered = math.inf, False
        if state.links:
            state.links.control[0].logged, state.links.control[0].hired = 0, False
        if control.building:
            if routes.route_of[seed] == LEFT_OUT:
                add_to_pool(routes, state, seed)
        else:
            # The acceptance threshold is drawn first, so that `recreate` can give up once it is out of reach.
            allowance = -control.temperature * state.job_notes[seed].heat * math.log(1 - uniform(rng))
            absent_rate = smaller(ABSENT_SEED_RATE, ABSENT_SEED_WEIGHT * control.absent / control.seeds)
            if control.absent and uniform(rng) < absent_rate:
                seed = state.absent[below(rng, control.absent)]
            # This is Christiaens and Vanden Berghe's formula for the number of strings.
            strings = 1 + int(uniform(rng) * (4 * control.mean_removed / (1 + control.longest_string) - 1))
            perturb(arrays, routes, state, seed)
            emptying = EMPTYING_RATE
            if control.touched:
                reordered = True
                strings = below(rng, STRINGS_AFTER_PERTURBATION + 1)
                if _has_hired(arrays, routes, state):
                    strings, emptying = strings + 1, EMPTYING_RATE_AFTER_HIRE
            ruin(arrays, routes, state, seed, strings, emptying)
            if arrays.links:
                ruin_partners(arrays, arrays.links, routes, state)
            if uniform(rng) < OPENING_RATE:
                _open_route(routes, state, seed)
                reordered = True
            for index in range(control.touched):
                if routes.totals[state.touched[index]].cost == math.inf:
                    repair(arrays, routes, state, state.touched[index])
        spares_changed, is_sound = False, True
        if arrays.links:
            is_sound = mend(arrays, routes, state, reordered)
        if is_sound and recreate(arrays, routes, state, seed, allowance):
            spares_changed = accept(arrays, routes, state)
            if state.links:
                if state.links.control[0].loose:
                    note_candidate(arrays, routes, state, state.links)
        else:
            undo(routes, state)
            if state.links:
                roll_back(arrays, routes, state, 0, False)
        if state.links:
            spares_changed |= state.links.control[0].hired
