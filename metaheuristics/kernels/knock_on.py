"""What a new job's delays would cost along routes and links, worked out without changing anything.

It takes breaks to give way, so it is exact only where there are none.
"""

import math

from fieldmodel.arrays import Arrays, Firm, Links, Record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.links.lags import NUDGE, lag, no_sooner
from metaheuristics.kernels.firm_totals import minutes_late, worst_penalty
from metaheuristics.kernels.routes import Holds, Routes, locate
from metaheuristics.kernels.windows import earliest_start

Newcomer = tuple[int, int, int, float, float, float]
"""A job, its route, the position that it follows, the drive to it, its start and the length of its stop."""


@inline
def _start(holds: Holds, visit: Record) -> float:
    hold = holds.jobs[visit.job]
    return hold.start if hold.trial == holds.trials[0] else visit.ready - visit.work


@inline
def _pass_on(
    arrays: Arrays,
    links: Links,
    routes: Routes,
    holds: Holds,
    moved: tuple[int, float, float],
    new: Newcomer,
    count: int,
) -> int:
    """List the delays to the jobs that wait for one, given its start and stop. Returns -1 for a circle."""
    job, start, stop = moved
    for index in range(arrays.jobs[job].first_tie, arrays.jobs[job].end_tie):
        tie = links.ties[index]
        link, route = links.rows[tie.link], routes.route_of[tie.other]
        if not link.timed or (not tie.is_first and link.most >= NEVER):
            continue
        if tie.other == new[0]:
            if no_sooner(arrays, start, lag(link, tie.is_first, stop, new[5])) > new[4] + TOLERANCE:
                return -1
        elif route >= 0:
            other = routes.visits[route, locate(routes, tie.other)]
            begins = no_sooner(arrays, start, lag(link, tie.is_first, stop, other.work))
            if begins > _start(holds, other) + NUDGE:
                if count == len(holds.delays):
                    return -1
                holds.delays[count].job, holds.delays[count].start = tie.other, begins
                count += 1
    return count


@inline
def _late_cost(arrays: Arrays, firm: Firm, job: Record, began: float, begins: float) -> tuple[float, float]:
    """Of a later start, and the lateness then."""
    late = minutes_late(arrays, firm, job, begins)
    return job.per_late_minute * (late - minutes_late(arrays, firm, job, began)) if late > 0 else 0.0, late


@inner
def knock_on_cost(arrays: Arrays, routes: Routes, new: Newcomer, arrival: float, bound: float) -> float:
    """All the lateness that a new job adds, and other routes' wages. `arrival` is at the visit after it.

    Infinity if a delay breaks a limit, or comes back round to the job, and perhaps from `bound` up.
    """
    if not (arrays.firm and arrays.links and routes.links):
        return 0.0
    firm, links, holds, penalties = arrays.firm, arrays.links, routes.links, routes.penalties[0]
    holds.trials[0] += 1
    worst = minutes_late(arrays, firm, arrays.jobs[new[0]], new[4])
    cost = arrays.jobs[new[0]].per_late_minute * worst
    count = _pass_on(arrays, links, routes, holds, (new[0], new[4], new[5]), new, 0)
    route, first = new[1], new[2] + 1
    while count >= 0:
        row, total, vehicle = routes.visits[route], routes.totals[route], arrays.vehicles[route]
        passes_new = route == new[1] and first <= new[2]
        slid = larger(0.0, arrival - row[first].ready + row[first].work)
        for position in range(first, (new[2] if passes_new else int(total.size)) + 1):
            visit = row[position]
            began, job = _start(holds, visit), arrays.jobs[visit.job]
            if arrival <= began + NUDGE:
                arrival = -NEVER
                break
            begins = earliest_start(arrays, job, visit.work, arrival)
            if begins > visit.latest + 2 * TOLERANCE:
                return math.inf
            holds.jobs[visit.job].trial, holds.jobs[visit.job].start = holds.trials[0], begins
            extra, late = _late_cost(arrays, firm, job, began, begins)
            cost, worst, arrival = cost + extra, larger(worst, late), begins + visit.work + visit.minutes
            count = _pass_on(arrays, links, routes, holds, (int(visit.job), begins, visit.work), new, count)
            if count < 0 or cost >= bound:
                return math.inf
        if passes_new and arrival - row[new[2]].minutes + new[3] > new[4] + TOLERANCE:
            return math.inf
        if worst > total.worst:
            cost += worst_penalty(penalties, worst) - worst_penalty(penalties, total.worst)
        if vehicle.timed and route != new[1] and arrival > 0:
            # The route ends later, and leaves later too as far as its earlier jobs allow.
            slid = smaller(slid, row[first - 1].leave_by - row[first].leave_by)
            later = arrival - row[total.size].ready - row[total.size].minutes
            cost += vehicle.per_paid_minute * larger(0.0, later - slid)
        if count == 0:
            return cost
        count -= 1
        delay = holds.delays[count]
        route, first, arrival, worst = (
            routes.route_of[delay.job],
            locate(routes, delay.job),
            delay.start,
            0.0,
        )
    return math.inf
