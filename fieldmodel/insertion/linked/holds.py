"""The times within which a plan's linked jobs stay, and those within which they could be moved."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import ANY, Array, Arrays
from fieldmodel.arrays.clock import NEVER, TOLERANCE, WorkingClock
from fieldmodel.engine import Sequences
from fieldmodel.insertion.gaps import Gaps, plan_gaps, sum_up
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldmodel.timing.coupling import routes_cost

ROUNDING = 6e-4
"""Minutes by which a plan's times may lie after the true ones."""
ROUNDS = 4
"""A limit is passed on along so many links."""


def timed_links(arrays: Arrays, served: Array) -> Array:
    """Those whose gap binds, given a mask of the jobs."""
    assert arrays.links
    rows = arrays.links.rows
    return rows[rows["timed"] & served[rows["first"]] & served[rows["second"]]]


def planned_starts(problem: Problem, timed: Iterable[Route]) -> dict[int, float]:
    """In working time, for the linked jobs on these routes."""
    linked = {name for link in problem.links for name in (link.first, link.second)}
    rows, clock = (
        {job.id: row for row, job in enumerate(problem.jobs) if job.id in linked},
        WorkingClock(problem.periods),
    )
    stops = (stop for route in timed for stop in route.stops)
    return {rows[stop.job]: clock.at_or_before(stop.start) for stop in stops if stop.job in rows}


def held_as_planned(arrays: Arrays, routes: Sequences, starts: Mapping[int, float]) -> Arrays | None:
    """`timing.held`, at these starts or as soon after them as can be, and else wherever the links hold."""
    served = np.zeros(len(arrays.jobs), bool)
    served[[job for jobs in routes.values() for job in jobs]] = True
    links = timed_links(arrays, served)
    jobs = [job for job in np.union1d(links["first"], links["second"]).tolist() if job in starts]

    def floored(leeway: float) -> Arrays:
        own, floors = arrays.jobs.copy(), np.array([starts[job] for job in jobs]) - leeway
        own["held_from"][jobs] = np.maximum(floors, own["held_from"][jobs])
        return arrays._replace(jobs=own)

    for own, quick in ((floored(0), True), (floored(ROUNDING), True), (arrays, True), (arrays, False)):
        if (held := timing.held(own, routes, quick)) and routes_cost(held, routes) < math.inf:
            return held
    return None


def untied(arrays: Arrays, served: Array) -> Arrays:
    """Arrays whose links only carry loads among the jobs of this mask, and whose quick tests see holds."""
    assert arrays.links
    rows, jobs = arrays.links.rows.copy(), arrays.jobs.copy()
    rows["worker"] = ANY
    rows["timed"] = rows["needs_first"] = rows["needs_second"] = rows["carries"] = False
    loads = arrays.links.loads * (served[rows["first"]] & served[rows["second"]])[:, None]
    jobs["earliest"] = np.maximum(jobs["earliest"], jobs["held_from"])
    jobs["latest"] = np.minimum(jobs["latest"], jobs["held_by"])
    return arrays._replace(jobs=jobs, links=arrays.links._replace(rows=rows, loads=loads, has_gaps=False))


def wall_clock(arrays: Arrays, instants: Array) -> Array:
    assert arrays.firm
    closes = arrays.periods["close"][:-1]
    return instants + arrays.firm.offsets[np.searchsorted(closes, instants - TOLERANCE)]


def working_time(arrays: Arrays, minutes: Array) -> Array:
    """A minute in a night becomes the evening before it."""
    assert arrays.firm
    offsets, periods = arrays.firm.offsets, arrays.periods
    days = np.searchsorted((periods["open"] + offsets)[1:], minutes, "right")
    return np.minimum(minutes - offsets[days], periods["close"][days])


def ranges(plan: Gaps, gaps: Array) -> tuple[Array, Array, Array]:
    """Of the jobs after these gaps, the first and last start that their routes allow, and their stops."""
    own = plan.gaps[gaps]
    begins = plan.gaps["ready"][gaps + 1] - own["stop"]
    return begins, np.maximum(begins, own["arrive_by"]), own["stop"]


def gap_before(arrays: Arrays, plan: Gaps) -> Array:
    """By job, or -1."""
    rows, gaps = np.flatnonzero(plan.gaps["job"] >= 0), np.full(len(arrays.jobs), -1)
    gaps[plan.gaps["job"][rows]] = rows
    return gaps


def movable(arrays: Arrays, routes: Sequences, links: Array) -> tuple[Arrays, Gaps]:
    """Untied arrays whose quick tests know how far these links would let each job move, and their gaps."""
    plan, jobs = plan_gaps(arrays, routes), arrays.jobs.copy()
    gaps, first, second = gap_before(arrays, plan), links["first"], links["second"]
    arrays = arrays._replace(jobs=jobs)
    for _ in range(ROUNDS if len(links) else 0):
        *one, stop = ranges(plan, gaps[first])
        *other, _ = ranges(plan, gaps[second])
        least, most = (links[end] + stop * links["from_end"] for end in ("least", "most"))
        for own, (opens, closes), sooner, later in (
            (second, one, least, most),
            (first, other, -most, -least),
        ):
            opens, closes = wall_clock(arrays, opens) + sooner, wall_clock(arrays, closes) + later
            np.maximum.at(jobs["earliest"], own, working_time(arrays, opens.clip(min=0)))
            np.minimum.at(jobs["latest"], own, working_time(arrays, closes.clip(max=NEVER)) + ROUNDING)
        sum_up(arrays, plan)
    return arrays, plan
