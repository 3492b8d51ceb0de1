"""On a tiny problem: noting the plans that may be the best once they have their cheapest times."""

from fieldmodel.arrays import Arrays
from fieldmodel.compiler import inline
from metaheuristics.kernels.routes import Routes
from metaheuristics.search.iteration.state import LinkState, State


@inline
def note_candidate(arrays: Arrays, routes: Routes, state: State, own: LinkState) -> None:
    control, jobs = own.control[0], len(arrays.jobs)
    if control.found == len(own.found):
        return
    missing, cost, plan = 0.0, state.control[0].coupling, own.found[control.found]
    for job in range(jobs):
        if routes.route_of[job] < 0:
            missing, cost, plan[job] = missing + own.notes[job].weight, cost + arrays.jobs[job].price, -1
    for route in range(len(routes.totals)):
        cost += routes.totals[route].cost
        for position in range(routes.totals[route].size):
            plan[routes.visits[route, position + 1].job] = route * jobs + position
    if (missing, cost) < (control.missing, control.cost):
        own.scores[control.found, 0], own.scores[control.found, 1] = missing, cost
        control.found += 1
