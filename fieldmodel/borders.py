"""What the links that cross its border ask of a part of a plan, while the rest stays as it is."""

import numpy as np

from fieldmodel.arrays import DIFFERENT, SAME, Array, Arrays, Firm, Record, one_of_each_kind
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.arrays.terms import stop_minutes
from fieldmodel.engine import Sequences
from fieldmodel.subproblems import Part, vehicle_of
from fieldmodel.timing import debited, held, settled
from fieldmodel.timing.one_route import timetable
from fieldmodel.timing.stops import beginnings


def bordered(arrays: Arrays, routes: Sequences, part: Part, quick: bool = False) -> Arrays:
    """`debited` arrays for `Part.arrays`, in which each link out of the part is a limit on its job inside.

    The job keeps the gap to its partner's present time, and has a worker who suits the partner's. If the
    partner needs it, it must be served. A gap from the job's end supposes that its stop keeps its length, so
    only `plan_cost` can tell that the part's new routes keep every link. If `quick`, the present times are
    the earliest, where those keep the rules.
    """
    if not (arrays.firm and arrays.links):
        return debited(arrays, routes, part.vehicles)
    early = settled(arrays, routes, quick=True) if quick else None
    own = debited(held(arrays, routes, quick=early is not None) or arrays, routes, part.vehicles)
    own = own._replace(jobs=arrays.jobs.copy(), allowed=arrays.allowed.copy(), links=arrays.links)
    rows, owners = arrays.links.rows, vehicle_of(arrays, routes)
    has_first, has_second = np.isin(rows["first"], part.jobs), np.isin(rows["second"], part.jobs)
    crossing = has_first != has_second
    clock = _Clock(arrays, arrays.firm, routes, early) if rows["timed"][crossing].any() else None
    persons = arrays.vehicles["person"][one_of_each_kind(arrays.vehicles)]
    for link, is_first in zip(rows[crossing], has_first[crossing].tolist(), strict=True):
        ends, needs = (link["first"], link["second"]), (link["needs_second"], link["needs_first"])
        (job, partner), (needs_it, is_needed) = (pair if is_first else pair[::-1] for pair in (ends, needs))
        if owners[partner] < 0:
            own.allowed[job] &= not needs_it
            continue
        if is_needed:
            own.jobs["must"][job], own.jobs["rank"][job] = True, len(arrays.firm.rank_sizes) - 1
        same = (persons >= 0) & (persons == arrays.vehicles["person"][owners[partner]])
        if link["worker"] in (SAME, DIFFERENT):
            own.allowed[job] &= same == (link["worker"] == SAME)
        if clock and link["timed"]:
            clock.hold(own.jobs[job], link, is_first)
    return own


class _Clock:
    """The plan's present times."""

    def __init__(self, arrays: Arrays, firm: Firm, routes: Sequences, timed: Arrays | None) -> None:
        self.periods, self.offsets = arrays.periods, firm.offsets
        self.starts, self.stops = np.full(len(arrays.jobs), np.nan), arrays.jobs["work"].copy()
        """By job; the starts are on the wall clock."""
        timed = timed or settled(arrays, routes) or arrays
        for vehicle, jobs in routes.items():
            self.stops[jobs] = stop_minutes(arrays, arrays.vehicles[vehicle], arrays.jobs[jobs])
            if table := timetable(timed, vehicle, jobs):
                for step, begins in zip(table.steps, beginnings(table.steps, table.departure), strict=True):
                    if step.job is not None:
                        self.starts[step.job] = begins + firm.offsets[step.day]

    def hold(self, job: Record, link: Record, is_first: bool) -> None:
        gap = np.array([link["least"], link["most"]]) + self.stops[link["first"]] * link["from_end"]
        since, by = self.starts[link["second"]] - gap[::-1] if is_first else self.starts[link["first"]] + gap
        opens, closes = self._within(since - TOLERANCE / 4, by + TOLERANCE / 4)
        job["held_from"] = max(job["held_from"], opens.min(initial=NEVER))
        job["held_by"] = min(job["held_by"], closes.max(initial=-1.0))

    def _within(self, since: float, by: float) -> tuple[Array, Array]:
        """The working time between two minutes, period by period."""
        opens = np.maximum(self.periods["open"], since - self.offsets)
        closes = np.minimum(self.periods["close"], by - self.offsets)
        return opens[opens <= closes], closes[opens <= closes]
