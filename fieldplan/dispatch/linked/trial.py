"""Trying the jobs that a plan with links leaves out, each with the others that it needs."""

import functools
import math
from collections.abc import Iterable, Mapping

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.checker.assignment import Shipments, named, peak_load
from fieldmodel.checker.facts import Facts
from fieldmodel.checker.verdict import figure
from fieldmodel.engine import Sequences
from fieldmodel.insertion import find_insertions, with_spares
from fieldmodel.insertion.linked.holds import planned_starts
from fieldmodel.insertion.linked.needs import Needs
from fieldmodel.insertion.linked.plan import LinkedPlan
from fieldmodel.insertion.whole_plan import WholePlan
from fieldmodel.plan import Route
from fieldmodel.problem import Problem
from fieldplan.dispatch.linked.contradictions import Contradictions
from fieldplan.dispatch.trial import HALF_A_CENT, Reason, Trial, has_links
from fieldplan.wording import listing

PLACED = ("overlooked", "outsourced")
HELD_UP = Reason("full", "Wherever it has room, it would move other jobs further than their links allow.")
MOST_TRIED = 120
"""Jobs that are tried with their links, among the linked ones and again among the others."""
MOST_IN_GROUP = 20
"""Jobs that are tried at once."""
MOST_NEEDED = 60
"""Beyond the jobs that need each other, those whose links are searched for contradictions."""


class LinkedTrial:
    def __init__(
        self, problem: Problem, arrays: Arrays, sequences: Sequences, timed: Iterable[Route]
    ) -> None:
        self.problem, self.arrays, self.sequences, self.needs = problem, arrays, sequences, Needs(arrays)
        self.served = {job for jobs in sequences.values() for job in jobs}
        self.starts, self.tried = planned_starts(problem, timed), 0
        self._plans: dict[tuple[bool, bool, int], LinkedPlan] = {}
        self.trial = Trial(problem, self._plan(1).held)

    def _plan(self, copies: int, idle: bool = False, weightless: bool = False) -> LinkedPlan:
        """With so many spare vehicles of each kind. It may have no jobs, or pick up nothing."""
        arrays, routes = self.arrays, {} if idle else self.sequences
        assert arrays.links
        copies = min(copies, self._most_copies)
        if (key := (idle, weightless, copies)) not in self._plans:
            if weightless:
                loads, pickups = 0 * arrays.links.loads, 0 * arrays.links.pickups
                links = arrays.links._replace(loads=loads, pickups=pickups, has_cargo=False)
                arrays = arrays._replace(links=links)
            underway = {own: list[int]() for own in np.flatnonzero(arrays.vehicles["underway"]).tolist()}
            self._plans[key] = LinkedPlan(arrays, underway | with_spares(arrays, routes, copies), self.starts)
        return self._plans[key]

    @functools.cached_property
    def _most_copies(self) -> int:
        return int(np.bincount(self.arrays.vehicles["kind"]).max())

    def reasons(self, jobs: list[int], known: Mapping[int, Reason]) -> dict[int, Reason]:
        """For jobs that somebody may do. Those that nobody may are `known`."""
        is_linked = has_links(self.arrays, jobs)
        linked, others = (np.array(jobs)[mask].tolist() for mask in (is_linked, ~is_linked))
        found = self._of_unlinked(others) if others else {}
        self.tried = 0
        return found | (self._of_linked(linked, known) if linked else {})

    def _of_unlinked(self, jobs: list[int]) -> dict[int, Reason]:
        """First with the plan's linked jobs where they are, and then with those moved if that may help."""
        plan, found = self._plan(1), dict(self.trial.reasons(self.sequences, jobs))
        if not len(plan.patcher.timed):
            return found
        for job, reason in found.items():
            if any(plan.patcher.changes_a_gap(*route, plan.patcher.timed) for route in reason.change.items()):
                found[job] = self._untried([job])
        jobs = [job for job in jobs if found[job].code not in ("overlooked", "unreachable")]
        worth, roomiest = self.trial.worth(jobs), plan.roomiest
        limits = np.where([found[job].code == "outsourced" for job in jobs], worth, math.inf)
        likely = (
            find_insertions(roomiest.arrays, roomiest.plan, jobs, enough=limits, extra=limits)["extra"]
            < limits
        )
        full = [job for job in jobs if found[job].code == "full"]
        apart = WholePlan(plan.unheld, plan.routes).find_any(np.array(full, int))
        found |= dict.fromkeys(apart["job"][apart["extra"] < math.inf].tolist(), HELD_UP)
        for at in (-worth).argsort(kind="stable").tolist():
            if likely[at] or plan.is_tiny or found[jobs[at]].code == "untried":
                found[jobs[at]] = self._with_links_moved(jobs[at], found[jobs[at]])
        return found

    def _with_links_moved(self, job: int, otherwise: Reason) -> Reason:
        if self.tried >= MOST_TRIED:
            return otherwise if otherwise.change else self._untried([job])
        if (placed := self._placed([job])) and placed[0].extra < otherwise.extra:
            return placed[0]
        return HELD_UP if otherwise.code == "untried" else otherwise

    def _placed(self, group: list[int]) -> list[Reason]:
        """For each job of the group, if it fits."""
        self.tried += len(group)
        worth = float(self.trial.worth(group).sum())
        for patch in self._plan(len(group)).best(group, enough=worth - HALF_A_CENT):
            groups = ([job, *(other for other in group if other != job)] for job in group)
            return [self.trial.has_a_place(own, patch.extra, patch.routes) for own in groups]
        return []

    def _ids(self, jobs: Iterable[int]) -> str:
        return listing([self.problem.jobs[job].id for job in jobs])

    def _untried(self, group: list[int]) -> Reason:
        if len(group) > MOST_IN_GROUP:
            return Reason(
                "untried",
                f"It needs {MOST_IN_GROUP} or more other jobs that are left out, too many to try at once.",
            )
        return Reason(
            "untried", "It was not tried with the links that bear on it, since so many jobs are left out."
        )

    def _of_linked(self, jobs: list[int], known: Mapping[int, Reason]) -> dict[int, Reason]:
        apart = Trial(self.problem, self._plan(1).unheld).reasons(self.sequences, jobs)
        own = {job: reason for job, reason in apart if reason.code not in PLACED}
        contradictions, found = Contradictions(self.problem, self.arrays), dict(known)
        causes = {job: job for job in known}  # by a job that cannot be served, the one whose reason says why
        for unit in self.needs.units([*jobs, *known]):
            needed = (other for job in unit for other in (job, *self.needs.needed.get(job, ())))
            cause = next((causes[other] for other in needed if other in causes), None)
            bound = [job for job in self.needs.group(unit, most=len(unit) + MOST_NEEDED) if job not in known]
            if cause is None and (text := contradictions.among(bound)):
                found |= dict.fromkeys(unit, Reason("links", text))
            elif cause is None:
                found |= self._together(unit, own)
            stuck = [job for job in unit if job in own and job not in found]
            found |= {job: own[job] for job in stuck}
            causes |= {
                job: job for job in unit if job in found and found[job].code not in (*PLACED, "untried")
            }
            if cause is None and stuck:
                cause = min(stuck, key=lambda job: own[job].code != "unreachable")
            for job in unit:
                if job not in found and cause is not None:
                    found[job], causes[job] = self._for_want_of(cause, found[cause]), cause
        return {job: found[job] for job in jobs}

    def _for_want_of(self, partner: int, reason: Reason) -> Reason:
        return Reason(
            "partner", f"Its partner {self._ids([partner])} has nobody. {self._ids([partner])}: {reason.text}"
        )

    def _together(self, unit: list[int], own: Mapping[int, Reason]) -> dict[int, Reason]:
        """Empty if one of the jobs has no place even by itself."""
        group = self.needs.group(unit, self.served, MOST_IN_GROUP + 1)[::-1]
        is_stuck = any(job in own for job in unit)
        if is_stuck and not self._plan(len(group)).is_exact_for(group):
            return {}
        if len(group) > MOST_IN_GROUP or self.tried >= MOST_TRIED:
            return dict.fromkeys(unit, self._untried(group))
        if placed := self._placed(group):
            return {job: reason for job, reason in zip(group, placed, strict=True) if job in unit}
        return {} if is_stuck else dict.fromkeys(unit, self._apart(group))

    @functools.cached_property
    def _shipments(self) -> Shipments:
        return Facts(self.problem).shipments

    def _overloaded(self, routes: Sequences) -> str:
        vehicles = self.arrays.vehicles
        for vehicle, jobs in routes.items():
            worker = self.problem.workers[vehicles["worker"][vehicle]]
            for name, load in peak_load([self.problem.jobs[job] for job in jobs], self._shipments).items():
                if (excess := load - named(worker.capacity).get(name, math.inf)) > TOLERANCE:
                    return f": {worker.id} would be {f'{figure(excess)} {name}'.strip()} over capacity"
        return ""

    def _apart(self, group: list[int]) -> Reason:
        """Why jobs that each have a place do not fit together."""
        assert self.arrays.links
        ties, spans = self.arrays.links.ties, self.arrays.jobs[group][["first_tie", "end_tie"]].tolist()
        planned = sorted(
            {own for first, end in spans for own in ties["other"][first:end].tolist()} & self.served
        )
        names, both = self._ids(sorted(group)), "both" if len(group) == 2 else f"all {len(group)}"
        links = f"link{'s' * (len(planned) > 1)} to {self._ids(planned)}" if planned else ""
        if self.arrays.links.has_cargo:
            for patch in self._plan(len(group), weightless=True).best(group, enough=math.inf):
                excess = self._overloaded(patch.routes)
                return Reason("full", f"There is time for {names}, but no room for the load{excess}.")
        if len(group) == 1:
            kept = f"its {links}" if links else "the links of other jobs"
            return Reason("full", f"It has a place by itself, but none that keeps {kept}.")
        never = f"there is no time at which {both} fit"
        if not planned and not self._plan(len(group), idle=True).best(group, enough=math.inf):
            return Reason("unreachable", f"{names} can each be done, but {never}, even with no other job.")
        return Reason("full", f"{names} each have a place, but {never}{links and f' and keep the {links}'}.")
