"""The cheapest ways to put a group of jobs into a plan with links.

In a tiny plan every way is timed with the whole plan. In a larger one the likeliest are timed with their own
routes, and with the routes linked to those only if the group does not fit otherwise.
"""

import copy
import functools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.engine import Sequences
from fieldmodel.errors import InvalidPlanError
from fieldmodel.insertion.gaps import plan_gaps
from fieldmodel.insertion.linked.holds import held_as_planned, movable, untied
from fieldmodel.insertion.linked.patch import Patch, Patcher
from fieldmodel.insertion.linked.ways import Screen, Way, every_way
from fieldmodel.insertion.narrowing import narrowed
from fieldmodel.insertion.whole_plan import loosest
from fieldmodel.subproblems import vehicle_of
from fieldmodel.timing.coupling import routes_cost
from fieldmodel.timing.links.pairing import misplaced_jobs

MOST_GAPS, MOST_WAYS = 16, 2500
"""Of a tiny plan."""
WIDTH, TRIALS = 8, 3
"""In a larger one, so many ways are screened and timed for each that is wanted, and for two more."""
MOST_ROUTES = 40
"""That are timed anew for one way."""
SAVING = 1e-6


class BrokenLinksError(InvalidPlanError):
    pass


def as_served(arrays: Arrays, served: list[int]) -> Arrays:
    """Arrays in which these jobs need no others, as in a plan that was made before those were known."""
    if not arrays.links:
        return arrays
    rows, mask = arrays.links.rows.copy(), np.isin(np.arange(len(arrays.jobs)), served)
    both = mask[rows["first"]] & mask[rows["second"]]
    for name in ("needs_first", "needs_second"):
        rows[name] &= both
    allowed, halves = arrays.allowed, rows[rows["carries"] & ~both]
    if mask[ends := np.concatenate([halves["first"], halves["second"]])].any():
        allowed = allowed.copy()
        allowed[ends[mask[ends]]] = True  # it may be the new load that is too large
    links = arrays.links._replace(rows=rows, loads=arrays.links.loads * both[:, None])
    return arrays._replace(allowed=allowed, links=links)


class LinkedPlan:
    """Routes that are feasible together, with an empty one for each vehicle that may be added.

    `starts` are the instants of working time at which jobs are planned, as far as those are known.
    """

    def __init__(self, arrays: Arrays, routes: Sequences, starts: Mapping[int, float] | None = None) -> None:
        self.arrays, self.routes, self.served = arrays, routes, vehicle_of(arrays, routes) >= 0
        self._own = as_served(arrays, np.flatnonzero(self.served).tolist())
        self.is_tiny = self.served.sum() + len(routes) <= MOST_GAPS
        held = held_as_planned(self._own, routes, starts or {})
        if held and self.is_tiny and (best := timing.held(self._own, routes, shortest=True)):
            held = best if routes_cost(best, routes) < routes_cost(held, routes) - 1e-3 else held
        if held is None:
            raise BrokenLinksError("the routes break a link")
        self.held = untied(held, self.served)
        """Arrays in which a job without links fits wherever it fits its route, but for `changes_a_gap`."""
        self.unheld = untied(self._own, self.served)
        """What does not fit a route in these does not fit the plan."""
        self.patcher = Patcher(arrays, held, routes)

    @functools.cached_property
    def _screens(self) -> list[Screen]:
        """With the linked jobs where they are, and as far as they could move."""
        still = timing.alone(self.held, self.routes)
        screens = [Screen(self.arrays, still, plan_gaps(still, self.routes), self.routes)]
        if len(self.patcher.timed) or self.patcher.used:
            loose = loosest(self.unheld, self.routes)
            screens.append(Screen(self.arrays, *movable(loose, self.routes, self.patcher.timed), self.routes))
        return screens

    @property
    def roomiest(self) -> Screen:
        """What fits no gap of this does not fit the plan."""
        return self._screens[-1]

    def narrowed(self, job: int, opens: float, closes: float) -> "LinkedPlan":
        """The same plan, for a job that is to start within these instants."""
        screens = list(map(copy.copy, self._screens))
        own = copy.copy(self)
        own._screens, own.patcher = screens, copy.copy(self.patcher)
        for screen in screens:
            screen.arrays = narrowed(screen.arrays, job, opens, closes)
        own.arrays = narrowed(own.arrays, job, opens, closes)
        own.patcher.arrays = narrowed(own.patcher.arrays, job, opens, closes)
        own.patcher.held = narrowed(own.patcher.held, job, opens, closes)
        return own

    def is_exact_for(self, group: list[int]) -> bool:
        gaps = int(self.served.sum()) + len(self.routes)
        return self.is_tiny and len(group) < 9 and math.prod(range(gaps, gaps + len(group))) <= MOST_WAYS

    def best(
        self,
        group: list[int],
        count: int = 1,
        kind: Callable[[Sequences], Hashable] = lambda _: 0,
        enough: float = -math.inf,
    ) -> list[Patch]:
        """Up to so many ways, the cheapest first and no two of one `kind`.

        One below `enough` ends the search. The group holds all that it needs and that the plan lacks.
        """
        found: dict[Hashable, Patch] = {}
        exact, tried = self.is_exact_for(group), set()
        for ways in [self._every_way(group)] if exact else self._likely_ways(group, count):
            trials = math.inf if exact else TRIALS * (count + 2)
            for estimate, change in ways:
                extras = sorted(patch.extra for patch in found.values())
                if not trials or (len(extras) >= count and estimate >= extras[count - 1] - SAVING):
                    break
                own, name = kind(change), tuple((vehicle, *jobs) for vehicle, jobs in sorted(change.items()))
                to_beat = found[own].extra - SAVING if own in found else math.inf
                if estimate < to_beat and name not in tried:
                    tried.add(name)
                    trials -= 1
                    patch = (
                        self.patcher.patch(change, self.routes, False, False)
                        if exact
                        else self._fitted(change, group)
                    )
                    if patch and patch.extra < to_beat:
                        found[own] = patch
                        if patch.extra < enough:
                            return [patch]
        return sorted(found.values(), key=lambda patch: patch.extra)[:count]

    def _every_way(self, group: list[int]) -> list[Way]:
        """Their estimates leave out the gaps, so none is too high."""
        arrays, before = self.arrays, routes_cost(self.held, self.routes)
        ways = (
            Way(routes_cost(arrays, routes) - before, change)
            for change in every_way(arrays, self.routes, group)
            if not len(misplaced_jobs(arrays, routes := self.routes | change))
        )
        return sorted((way for way in ways if way.estimate < math.inf), key=lambda way: way.estimate)

    def _likely_ways(self, group: list[int], count: int) -> Iterator[list[Way]]:
        return (screen.ways(group, WIDTH * (count + 2)) for screen in self._screens)

    def _fitted(self, change: Sequences, group: list[int]) -> Patch | None:
        """Delaying linked jobs is tried before moving them anywhere, and few routes before more."""
        patcher = self.patcher
        near = patcher.with_partners(change, group)
        if patch := patcher.patch(change, near, True, True):
            return patch
        wider = patcher.widened(near)
        widest = patcher.widened(patcher.widened(wider))
        for vehicles, only_later in ((wider, True), (widest, True), (wider, False), (widest, False)):
            if len(vehicles) <= MOST_ROUTES and (patch := patcher.patch(change, vehicles, only_later, True)):
                return patch
        return None

    def refined(self, patch: Patch) -> Patch:
        """With the cheapest times for its routes, which takes longer to work out."""
        change = {own: jobs for own, jobs in patch.routes.items() if jobs != self.routes[own]}
        better = None if patch.is_cheapest else self.patcher.patch(change, patch.routes, False, False)
        return better if better and better.extra < patch.extra + SAVING else patch
