"""After a ruin, which knows nothing of links: taking out what breaks one, and what goes with the rest."""

import math

from fieldmodel.arrays import Arrays, Links, Record
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.links.lags import is_linked, suits_workers
from metaheuristics.kernels.insertion import close_gap
from metaheuristics.kernels.refresh import refresh
from metaheuristics.kernels.rng import uniform
from metaheuristics.kernels.routes import LEFT_OUT, Holds, Routes, locate
from metaheuristics.search.iteration.links.settling import SETTLED, release, settle
from metaheuristics.search.iteration.perturb import repair
from metaheuristics.search.iteration.state import State
from metaheuristics.search.iteration.undo_log import add_to_pool, touch
from metaheuristics.search.tuning import MOST_RUINED, PARTNERS_RATE


@inline
def needs_other(link: Record, is_first: bool) -> bool:
    """Whether this job of the link is only served if the other is."""
    return link.needs_second if is_first else link.needs_first


@inner
def evict(arrays: Arrays, routes: Routes, state: State, job: int) -> None:
    if routes.links and routes.route_of[job] >= 0:
        route, position = routes.route_of[job], locate(routes, job)
        touch(routes, state, route)
        close_gap(routes, route, position, 1)
        add_to_pool(routes, state, job)
        if routes.totals[route].cost < math.inf:
            refresh(arrays, routes, route, position, position - 1)


@inline
def ruin_partners(arrays: Arrays, links: Links, routes: Routes, state: State) -> None:
    """Take out the other ends of shipments, and in most iterations the jobs of every other link too."""
    control, index, everything = state.control[0], 0, uniform(state.rng) < PARTNERS_RATE
    while index < control.pool:
        job, index = state.pool[index].job, index + 1
        for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
            tie = links.ties[row]
            wanted = links.rows[tie.link].carries or (everything and control.pool < MOST_RUINED)
            if wanted and routes.route_of[job] == LEFT_OUT:
                evict(arrays, routes, state, tie.other)


@inline
def _clash(arrays: Arrays, links: Links, routes: Routes, holds: Holds, route: int, position: int) -> int:
    """A job that cannot be where it is, given the one at this position; or -1."""
    job = arrays.jobs[routes.visits[route, position].job]
    for row in range(job.first_tie, job.end_tie):
        tie = links.ties[row]
        link, other = links.rows[tie.link], routes.route_of[tie.other]
        if other >= 0:
            if not suits_workers(arrays, link, route, other):
                return tie.other
            if link.carries and tie.is_first and locate(routes, tie.other) < position:
                return tie.other
    return -1


@inline
def _first_change(routes: Routes, state: State, index: int) -> int:
    """The first position at which this touched route differs from how it was."""
    route, position = state.touched[index], 1
    saved = state.saved_visits[state.route_notes[route].saved_at :]
    most = min(routes.totals[route].size, state.saved_totals[index].size)
    while position <= most and routes.visits[route, position].job == saved[position].job:
        position += 1
    return position


@inner
def mend(arrays: Arrays, routes: Routes, state: State, reordered: bool) -> bool:
    """Make every link hold among the jobs on the routes, or say that they cannot.

    Jobs may still lack those that they need, which are then in the pool.
    """
    if not (arrays.links and routes.links):
        return True
    links, control = arrays.links, state.control[0]
    for index in range(control.touched if reordered else 0):
        route, position = state.touched[index], 1
        while position <= routes.totals[route].size:
            other = _clash(arrays, links, routes, routes.links, route, position)
            if other >= 0:
                evict(arrays, routes, state, routes.visits[route, position].job)
                evict(arrays, routes, state, other)
            position = position + 1 if other < 0 else max(1, position - 1)
    for index in range(control.touched):
        if routes.totals[state.touched[index]].cost == math.inf:
            repair(arrays, routes, state, state.touched[index])
    index, changed = 0, control.touched
    while index < control.pool:
        job, index = state.pool[index].job, index + 1
        for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
            tie = links.ties[row]
            if routes.route_of[tie.other] == LEFT_OUT and needs_other(links.rows[tie.link], tie.is_first):
                add_to_pool(routes, state, tie.other)
    if not links.has_gaps:
        return True
    for index in range(control.pool):
        job = state.pool[index].job
        if routes.route_of[job] == LEFT_OUT and is_linked(arrays.jobs[job]):
            release(arrays, routes, state, -1, job)
    for index in range(changed):
        release(arrays, routes, state, state.touched[index], _first_change(routes, state, index))
    return settle(arrays, routes, state) == SETTLED


@inline
def all_have_partners(arrays: Arrays, links: Links, routes: Routes, state: State) -> bool:
    """Whether no job lacks one that it needs."""
    for index in range(state.control[0].pool):
        job = state.pool[index].job
        served = routes.route_of[job] >= 0
        for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
            tie = links.ties[row]
            if served != (routes.route_of[tie.other] >= 0):
                if needs_other(links.rows[tie.link], tie.is_first == served):
                    return False
    return True
