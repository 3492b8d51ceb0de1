"""Stored versions as problems and plans, of which the latest few are kept ready."""

import functools
import threading
from dataclasses import dataclass, field

from fieldmodel.errors import silently
from fieldmodel.problem import Problem
from fieldplan.dispatch.editing.moving import Mover
from fieldplan.dispatch.replanning.terms import Moment, read_terms
from fieldplan.plans.plan import Plan
from fieldplan.plans.updates import up_to_date
from fieldplan.server import documents
from fieldplan.server.refusals import ConflictError
from fieldplan.server.store import Store

KEPT = 8


@dataclass
class Version:
    problem: Problem
    """As it was read, without what has been noted on the plan."""
    plan: Plan | None
    lock: threading.Lock = field(default_factory=threading.Lock)
    """For the use of its mover."""
    _mover: tuple[float | None, Mover] | None = None

    @functools.cached_property
    def current(self) -> tuple[Problem, Plan]:
        """Each in the light of the other. Where there is no plan, one with no routes stands in."""
        plan = self.plan or Plan()
        with silently():
            return up_to_date(self.problem, plan, plan.now, quiet=True)

    def required_plan(self) -> Plan:
        if self.plan is None:
            raise ConflictError("this version has no plan yet: start a solve first")
        return self.plan

    def mover(self, now: Moment | None) -> Mover:
        plan = self.required_plan()
        minute = plan.now if now is None else read_terms(self.problem, plan, now).now
        if self._mover is None or self._mover[0] != minute:
            self._mover = minute, Mover(self.problem, plan, minute)
        return self._mover[1]


class Versions:
    def __init__(self, store: Store) -> None:
        self.store = store
        # A version never changes, and no id is used twice.
        self._problem = functools.lru_cache(KEPT)(self._load_problem)
        self._version = functools.lru_cache(KEPT)(self._load)

    def _load_problem(self, problem: str, digest: str) -> Problem:
        return documents.problem_of(self.store.document(problem, digest))

    def _load(self, problem: str, version: int) -> Version:
        digest, plan = self.store.texts(problem, version)
        return Version(self._problem(problem, digest), None if plan is None else documents.plan_of(plan))

    def get(self, problem: str, version: int) -> Version:
        self.store.version(problem, version)  # one that is kept ready may have been deleted
        return self._version(problem, version)

    def latest(self, problem: str, base: int) -> Version:
        """Refused unless `base` is."""
        self.store.require_latest(problem, base)
        return self._version(problem, base)

    def proposed(self, solve: str) -> Version:
        row = self.store.solve(solve)
        if row["version"] is not None:
            return self.get(row["problem"], row["version"])
        if (plan := self.store.proposal(solve)) is None:
            raise ConflictError(f"the solve is {row['state']}, and has no plan")
        return Version(self.get(row["problem"], row["base"]).problem, documents.plan_of(plan))
