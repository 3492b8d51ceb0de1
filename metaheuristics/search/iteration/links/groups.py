"""Inserting a job together with those that it needs, as one unit."""

import math

from fieldmodel.arrays import Arrays, Links
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import smaller
from fieldmodel.timing.links.lags import lag, no_later, no_sooner, suits_workers
from metaheuristics.kernels.insertion import close_gap, open_gap
from metaheuristics.kernels.refresh import penalised_cost, refresh
from metaheuristics.kernels.routes import LEFT_OUT, Holds, Routes, locate
from metaheuristics.search.iteration.links.holds import hold_from, log_hold, mark, roll_back
from metaheuristics.search.iteration.links.mending import needs_other
from metaheuristics.search.iteration.links.settling import SETTLED, release, settle
from metaheuristics.search.iteration.links.shipments import Places, cheapest_places
from metaheuristics.search.iteration.positions import ALL, cheapest_position, list_candidates
from metaheuristics.search.iteration.state import LinkState, State
from metaheuristics.search.iteration.undo_log import find_spares, touch
from metaheuristics.search.tuning import ATTEMPTS, FULL_SCAN_ATTEMPTS, GROUP_ATTEMPTS

UNTRIED = (-math.inf, 0, 0, 0)


@inline
def gather(arrays: Arrays, links: Links, routes: Routes, state: State, job: int) -> tuple[int, bool]:
    """List the job and all that it needs of those left out, as `group`.

    Returns their number, or 0 if one of them has had its turn; and whether a job on a route needs this one.
    """
    if not state.links:
        return 0, False
    own, control = state.links, state.control[0]
    control.stamp += 1
    own.group[0], own.notes[job].grouped, size, index, is_needed = job, control.stamp, 1, 0, False
    while index < size:
        member, index = arrays.jobs[own.group[index]], index + 1
        for row in range(member.first_tie, member.end_tie):
            tie = links.ties[row]
            link, note = links.rows[tie.link], own.notes[tie.other]
            if routes.route_of[tie.other] >= 0:
                is_needed |= index == 1 and needs_other(link, not tie.is_first)
            elif needs_other(link, tie.is_first) and note.grouped != control.stamp:
                if routes.route_of[tie.other] != LEFT_OUT or note.turn == control.iteration:
                    return 0, is_needed
                own.group[size], note.grouped, size = tie.other, control.stamp, size + 1
    return size, is_needed


@inline
def _spent(routes: Routes, state: State) -> float:
    """What the iteration has added to the cost of the routes so far."""
    cost = 0.0
    for index in range(state.control[0].touched):
        now = penalised_cost(routes, routes.totals[state.touched[index]])
        cost += now - penalised_cost(routes, state.saved_totals[index])
    return cost


@inline
def _await_partners(
    arrays: Arrays, links: Links, routes: Routes, holds: Holds, own: LinkState, job: int
) -> float:
    """Hold a job that is left out until those on the routes let it start. Returns when it must have."""
    latest, new = NEVER, arrays.jobs[job]
    for row in range(new.first_tie, new.end_tie):
        tie = links.ties[row]
        link, route = links.rows[tie.link], routes.route_of[tie.other]
        if link.timed and route >= 0:
            other = routes.visits[route, locate(routes, tie.other)]
            # The job's own stop is not known yet, so what counts from its end is left to the settling.
            if not (tie.is_first and link.from_end):
                start = no_sooner(
                    arrays, other.ready - other.work, lag(link, not tie.is_first, other.work, 0.0)
                )
                if start > new.held_from:
                    log_hold(arrays, holds, own, job)
                    hold_from(arrays, own, job, start, tie.other)
            if not own.control[0].careful:
                minutes = lag(link, tie.is_first, 0.0, other.work)
                latest = smaller(latest, no_later(arrays, other.latest + TOLERANCE, minutes))
    return latest


@inline
def _shipment(arrays: Arrays, links: Links, routes: Routes, job: int) -> int:
    """The link of a shipment whose two ends can be placed at once, or -1."""
    found = -1
    for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[row]
        if links.rows[tie.link].carries:
            if routes.route_of[tie.other] >= 0:
                return -1
            found = tie.link
    return found


@inline
def _is_in_order(arrays: Arrays, links: Links, routes: Routes, holds: Holds, job: int) -> bool:
    for row in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[row]
        link, other = links.rows[tie.link], routes.route_of[tie.other]
        if other >= 0:
            if not suits_workers(arrays, link, routes.route_of[job], other):
                return False
            if link.carries and tie.is_first != (locate(routes, job) < locate(routes, tie.other)):
                return False
    return True


@inner
def _withdraw(arrays: Arrays, routes: Routes, state: State, jobs: tuple[int, int]) -> None:
    """Take one or two jobs off their route again. It is refreshed by the `roll_back` that must follow."""
    for job in jobs:
        if routes.links and routes.route_of[job] >= 0:
            route = routes.route_of[job]
            close_gap(routes, route, locate(routes, job), 1)
            routes.route_of[job], routes.totals[route].cost = LEFT_OUT, math.inf
            mark(routes, state, route, 1, False)


@inner
def _place(
    arrays: Arrays, routes: Routes, state: State, job: int, terms: tuple[int, float], tried: Places
) -> Places:
    """Place a job, and the other end of its shipment, at the first places after `tried` that hold.

    `terms` are the reach, and the most that the iteration may then have spent. The route is -1 if none do.
    """
    if not (arrays.links and routes.links and state.links):
        return tried
    links, holds, own, control = arrays.links, routes.links, state.links, state.links.control[0]
    (reach, most), begun, link = terms, control.logged, _shipment(arrays, links, routes, job)
    jobs = (int(job), int(job)) if link < 0 else (int(links.rows[link].first), int(links.rows[link].second))
    bound, latest, new = most - _spent(routes, state), NEVER, arrays.jobs[job]
    for turn in range((1 + (link >= 0)) * links.has_gaps):
        latest = _await_partners(arrays, links, routes, holds, own, jobs[turn])
    count, logged, closes = list_candidates(arrays, routes, state, job, reach), control.logged, new.latest
    for _ in range(FULL_SCAN_ATTEMPTS if reach == ALL or control.careful else ATTEMPTS):
        if link >= 0:
            tried = cheapest_places(arrays, routes, state, link, (count, bound), tried)
        else:
            new.latest = smaller(closes, latest)
            found = cheapest_position(
                arrays, routes, state, job, (count, bound), (tried[0], tried[1], tried[2])
            )
            tried, new.latest = (found[0], found[1], found[2], found[2]), closes
        route, first, last = tried[1], tried[2] + 1, tried[3] + 1 + (link >= 0)
        if route < 0:
            break
        touch(routes, state, route)
        open_gap(routes, route, first, jobs[0])
        if link >= 0:
            open_gap(routes, route, last, jobs[1])
        holds_up = refresh(arrays, routes, route, first, last) < math.inf
        for turn in range(2 * (link >= 0)):
            holds_up = holds_up and _is_in_order(arrays, links, routes, holds, jobs[turn])
        if holds_up and routes.totals[route].last_linked:
            mark(routes, state, route, first, True)
            if control.careful:  # a new job can make others earlier, by a shorter way or a set-up saved
                release(arrays, routes, state, route, first)
            holds_up = settle(arrays, routes, state) == SETTLED
        if holds_up and _spent(routes, state) < most:
            return tried
        _withdraw(arrays, routes, state, jobs)
        roll_back(arrays, routes, state, logged, True)
    roll_back(arrays, routes, state, begun, True)
    return math.inf, -1, 0, 0


@inner
def insert_group(arrays: Arrays, routes: Routes, state: State, size: int, reach: int, bound: float) -> float:
    """Place the whole `group` for less than `bound` and return the cost, or return infinity.

    Each job takes its cheapest place given those before it. If one has none, the first tries its next.
    """
    if not state.links:
        return math.inf
    own, control = state.links, state.links.control[0]
    before, logged, first_tried = _spent(routes, state), control.logged, UNTRIED
    for _ in range(FULL_SCAN_ATTEMPTS if reach == ALL else GROUP_ATTEMPTS):
        complete = True
        for index in range(size):
            job = own.group[index]
            if routes.route_of[job] == LEFT_OUT:
                terms = (int(reach), before + bound)
                tried = _place(arrays, routes, state, job, terms, UNTRIED if index else first_tried)
                complete, first_tried = tried[1] >= 0, first_tried if index else tried
                if not complete:
                    break
                is_linked = arrays.jobs[job].end_tie > arrays.jobs[job].first_tie
                if is_linked and routes.totals[tried[1]].size == 1:
                    find_spares(arrays, routes, state)  # its partner may need another idle vehicle
                    control.hired = True
        if complete:
            return _spent(routes, state) - before
        if first_tried[1] < 0:
            break
        for index in range(size):
            _withdraw(arrays, routes, state, (int(own.group[index]), int(own.group[index])))
        roll_back(arrays, routes, state, logged, True)
        first_tried = (
            first_tried[0] + TOLERANCE * (not control.careful),
            first_tried[1],
            first_tried[2],
            first_tried[3],
        )
    return math.inf
