"""An iteration's changes: noting them, and then accepting or undoing them."""

from fieldmodel.arrays import Arrays
from fieldmodel.compiler import inline, inner
from metaheuristics.kernels.routes import LEFT_OUT, Routes
from metaheuristics.search.iteration.state import State
from metaheuristics.search.iteration.whole_plan import leading, update_coupling


@inline
def touch(routes: Routes, state: State, route: int) -> None:
    """Save a route before its first change."""
    control, note = state.control[0], state.route_notes[route]
    if note.saved_at < 0:
        note.saved_at = control.saved_visits
        state.touched[control.touched] = route
        state.saved_totals[control.touched] = routes.totals[route]
        control.touched += 1
        count = routes.totals[route].size + 2
        row, saved = routes.visits[route], state.saved_visits[control.saved_visits :]
        for position in range(count):
            saved[position] = row[position]
        control.saved_visits += count


@inline
def add_to_pool(routes: Routes, state: State, job: int) -> None:
    control, note = state.control[0], state.job_notes[job]
    routes.route_of[job] = LEFT_OUT
    if note.pooled != control.iteration:
        note.pooled = control.iteration
        state.pool[control.pool].job = job
        control.pool += 1


@inline
def undo(routes: Routes, state: State) -> None:
    control = state.control[0]
    for index in range(control.pool):
        routes.route_of[state.pool[index].job] = LEFT_OUT
    for index in range(control.touched):
        route = state.touched[index]
        note = state.route_notes[route]
        routes.totals[route] = state.saved_totals[index]
        row, saved = routes.visits[route], state.saved_visits[note.saved_at :]
        size = routes.totals[route].size
        for position in range(size + 2):
            row[position] = saved[position]
        for position in range(1, size + 1):
            routes.route_of[row[position].job], routes.seen_at[row[position].job] = route, position
        note.saved_at = -1


@inline
def find_spares(arrays: Arrays, routes: Routes, state: State) -> None:
    """Note one of this thread's vehicles for each kind, an idle one if there is any."""
    for kind in range(len(state.spare)):
        state.spare[kind] = -1
    for route in range(len(arrays.vehicles) - 1, -1, -1):
        kind = arrays.vehicles[route].kind
        if state.route_notes[route].own and (state.spare[kind] < 0 or routes.totals[route].size == 0):
            state.spare[kind] = route


@inner
def accept(arrays: Arrays, routes: Routes, state: State) -> bool:
    """Accept the iteration, and save the plan if it is the best. Says whether the spares have changed."""
    control = state.control[0]
    spares_changed = False
    for index in range(control.touched):
        route = state.touched[index]
        note, now, before = state.route_notes[route], routes.totals[route], state.saved_totals[index]
        control.excess += now.cost - before.cost
        control.infeasible += int(now.late + now.overload > 0) - int(before.late + before.overload > 0)
        spares_changed |= (now.size == 0) != (before.size == 0)
        note.saved_at = -1
        if not note.changed:
            note.changed = True
            state.changed[control.changed] = route
            control.changed += 1
    # Prices are summed apart, so that swapping one huge price for another does not swallow a small saving.
    prices = 0.0
    for index in range(control.pool):
        job = state.pool[index].job
        note = state.job_notes[job]
        if routes.route_of[job] == LEFT_OUT and note.absent_at < 0:
            note.absent_at = control.absent
            state.absent[control.absent] = job
            control.absent += 1
            control.missing += arrays.jobs[job].must
            prices += arrays.jobs[job].price
            if state.firm:
                state.firm.missing[arrays.jobs[job].rank] += arrays.jobs[job].must
        elif routes.route_of[job] != LEFT_OUT and note.absent_at >= 0:
            control.absent -= 1
            last = state.absent[control.absent]
            state.absent[note.absent_at] = last
            state.job_notes[last].absent_at = note.absent_at
            note.absent_at = -1
            control.missing -= arrays.jobs[job].must
            prices -= arrays.jobs[job].price
            if state.firm:
                state.firm.missing[arrays.jobs[job].rank] -= arrays.jobs[job].must
    control.excess += prices
    missing = control.missing
    if state.firm:
        update_coupling(arrays, routes, state, False)
        missing = leading(state.firm.missing)
    better = missing < 0 or (missing == 0 and control.excess < -1e-7)
    if better and not control.infeasible:
        control.excess, control.missing = 0.0, 0
        if state.firm:
            for rank in range(len(state.firm.missing)):
                state.firm.missing[rank] = 0
        for index in range(control.changed):
            route = state.changed[index]
            state.route_notes[route].changed = False
            state.best[route, 0] = routes.totals[route].size
            for position in range(1, routes.totals[route].size + 1):
                state.best[route, position] = routes.visits[route, position].job
        control.changed = 0
    return spares_changed
