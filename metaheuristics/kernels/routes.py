"""The routes that a search works on, with the running totals that make its tests O(1).

A route is a row of visits: the start at position 0, its jobs at 1 to `size`, and the end after them. Each
visit sums up the route before and after it (Vidal et al. 2013). Those sums are exact, except for a vehicle
marked `exact_timing`: there they are optimistic, and the exact timing decides.
"""

from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import UNLIMITED, Array, Arrays, extended, record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline
from fieldmodel.timing.labels import label_pool, pool_size

LEFT_OUT = -1
"""The route of a job that is on none."""
DEPOT = -1
"""The job of a route's first and last visit."""
NOWHERE = -2
"""The job of an open route's last visit, which takes no driving."""
MOST_VISITS = 2_000_000
"""In all rows together. It only binds where thousands of vehicles could each take thousands of jobs."""

VISIT = record(
    job="i4",
    place="u4",
    ready="f8",  # the earliest time at which it is done
    latest="f8",  # the latest arrival that keeps the rest on time
    leg_cost="f8",  # to the next visit
    minutes="f8",  # to the next visit
    late="f8",  # time warp up to here, where lateness is tolerated
    late_after="f8",  # time warp from here on
    # Kept for `timed` vehicles only:
    busy="f8",  # driving and work from the start until it is done
    leave_by="f8",  # the latest departure that is on time up to here
    busy_after="f8",  # driving and work from its beginning to the end
    finish="f8",  # the earliest end of the route, however early the arrival here
)
ROUTE = record(
    size="u4",
    crew="i4",
    cost="f8",  # everything; infinite if it breaks a rule
    load="f8",
    seats="f8",  # without the crew
    minutes="f8",  # of its legs
    driving="f8",  # the cost of its legs
    wages="f8",  # the cost of its paid time, and of detours to waypoints
    late="f8",  # minutes of time warp and overtime, where tolerated
    overload="f8",
    break_minutes="f8",  # minutes of the breaks that it must take however it is timed
)
FIRM_VISIT = extended(
    VISIT,
    work="f8",  # on this vehicle, with the set-up
    setup="f8",
    km="f8",  # to the next visit
    preference="f8",
)
FIRM_ROUTE = extended(
    ROUTE,
    km="f8",
    weight="f8",
    paid="f8",  # the minutes that it claims of its account's hours
    worst="f8",  # lateness, whose price is no part of `cost`
    extras="f8",  # lateness, overtime, nights and detours to waypoints; `wages` is then only that
    shared="f8",  # what it adds to its cost so that those of its account add up to their price of balance
)
LINKED_ROUTE = extended(
    FIRM_ROUTE,
    peak="f8",  # the most on board, in the first dimension
    last_linked="i4",  # the position of its last job that has a link, or 0 if no link has a gap
    strained="?",  # its jobs cannot all start early enough for those that wait for them, so `cost` is too low
)
HOLD = record(
    limit="f8",  # starting later would delay a job that waits for it, so it does not unless it must
    trial="i8",  # the last trial that moved it,
    start="f8",  # and to when
)
DELAY = record(job="i8", start="f8")
PENALTIES = record(
    driving_penalty="f8",  # a price per minute driven, for problems where driving is free
    relaxed="?",  # tolerate lateness and overload, at the next two prices; not with labels
    per_late_minute="f8",
    per_overload="f8",
    late_level="f8",  # a route's worst lateness costs `per_minute_above` from here,
    per_minute_above="f8",
    late_top="f8",  # and `per_minute_beyond` more from the plan's worst
    per_minute_beyond="f8",
    least_hours="?",  # a route claims the least hours that it could do with, not those of its cheapest timing
    looks_ahead="?",  # an insertion's price includes the delays that it passes on through links
)


class Accounts(NamedTuple):
    """What the routes need besides where there are firms' rules."""

    next_route: Array
    """The routes of one account form a ring."""
    vehicle: Array
    """Scratch space for one vehicle, with the limits that the other routes leave it."""


class Holds(NamedTuple):
    """What the routes need besides where there are links."""

    jobs: Array
    trials: Array
    """One number, which counts the trials of what a delay would do."""
    delays: Array
    """Scratch space for those."""


class Routes(NamedTuple):
    """One plan under change. Route r belongs to vehicle r."""

    visits: Array
    """[route, position]."""
    totals: Array
    route_of: Array
    seen_at: Array
    """[job]: the position at which it was last seen on its route."""
    penalties: Array
    """One PENALTIES record. Insertions pay these, but they are no part of a route's cost."""
    sequence: Array
    """Scratch space for the exact timing, like the next two."""
    ready: Array
    labels: Array
    time_matters: bool
    """Time can make a route infeasible, or has a price."""
    side_rules: bool
    """There are seats, crews, prices on moving, or several kinds of load."""
    firm: Accounts | None = None
    links: Holds | None = None


def _longest_route(arrays: Arrays) -> int:
    """A bound on the jobs of one route."""
    jobs, vehicles = arrays.jobs, arrays.vehicles
    hours = np.minimum(vehicles["latest"] - vehicles["earliest"], vehicles["max_paid"]) / vehicles["pace"]
    by_time = np.searchsorted(np.cumsum(np.sort(jobs["work"])), hours.max(initial=0) + 1, "right")
    capacity = vehicles["capacity"].max(initial=0) + TOLERANCE
    by_load = np.searchsorted(np.cumsum(np.sort(jobs["load"])), capacity, "right")
    return int(min(by_time, by_load, max(16, MOST_VISITS // max(1, len(vehicles)))))


def rings(owners: Array) -> Array:
    """For each route, the next that has the same owner. A negative one is the route's alone."""
    rows = np.arange(len(owners))
    owners = np.where(owners < 0, -1 - rows, owners)
    order = np.argsort(owners, kind="stable")
    owners, next_route = owners[order], np.empty(len(rows), np.int32)
    is_last = np.append(owners[1:] != owners[:-1], True)
    next_route[order] = order[np.where(is_last, np.searchsorted(owners, owners), rows + 1)]
    return next_route


def _holds(arrays: Arrays, ties: int) -> Holds:
    jobs = np.zeros(len(arrays.jobs), HOLD)
    jobs["limit"] = NEVER
    return Holds(jobs, np.zeros(1, np.int64), np.zeros(2 * ties + 16, DELAY))


def new_routes(arrays: Arrays) -> Routes:
    """Space for a plan. Every route needs a refresh before it is used, an empty one too."""
    jobs, vehicles = arrays.jobs, arrays.vehicles
    width = (_longest_route(arrays) + 2) | 1  # an odd stride spreads the rows over the cache
    limits = np.concatenate([jobs["latest"], vehicles["latest"]])
    missing_roads = not arrays.metric and bool(arrays.legs.max(initial=0) >= NEVER)
    time_matters: object = missing_roads or arrays.calendar or (limits < NEVER / 2).any()
    time_matters = time_matters or vehicles["timed"].any() or vehicles["exact_timing"].any()
    if arrays.links and arrays.firm:
        time_matters = time_matters or arrays.links.has_gaps or arrays.firm.has_lateness
    crews = jobs["crew"].any() or vehicles["min_crew"].any() or (vehicles["seats"] < UNLIMITED).any()
    return Routes(
        visits=np.zeros((len(vehicles), width), FIRM_VISIT if arrays.firm else VISIT),
        totals=np.zeros(len(vehicles), (ROUTE, FIRM_ROUTE, LINKED_ROUTE)[arrays.variant]),
        route_of=np.full(len(jobs), LEFT_OUT, np.int32),
        seen_at=np.zeros(len(jobs), np.int32),
        penalties=np.zeros(1, PENALTIES),
        sequence=np.zeros(len(jobs) + 1, np.int64),
        ready=np.zeros(len(jobs) + 1),
        labels=label_pool(arrays, pool_size(arrays, width)),
        time_matters=bool(time_matters),
        side_rules=bool(crews or jobs["move_cost"].any() or arrays.loads.shape[1] > 1),
        firm=Accounts(rings(vehicles["account"]), np.zeros(1, vehicles.dtype)) if arrays.firm else None,
        links=_holds(arrays, len(arrays.links.ties)) if arrays.links else None,
    )


@inline
def position_of(routes: Routes, route: int, job: int) -> int:
    """Where a job lies in the route, which must hold it."""
    position = int(routes.seen_at[job])
    if position > routes.totals[route].size or routes.visits[route, position].job != job:
        position = 1
        while routes.visits[route, position].job != job:
            position += 1
        routes.seen_at[job] = position
    return position


@inline
def locate(routes: Routes, job: int) -> int:
    """`position_of` for a job on any route."""
    return position_of(routes, routes.route_of[job], job)


@inline
def excess(amount: float, limit: float) -> float:
    return amount - limit if amount > limit + TOLERANCE else 0.0
