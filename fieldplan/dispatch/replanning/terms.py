"""What the dispatcher asks of a new plan."""

import datetime
import numbers
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of
from fieldplan.imports import import_own

Moment = float | str | datetime.time | datetime.datetime
Ids = Iterable[str] | bool


@dataclass(frozen=True)
class Terms:
    now: float | None = None
    pin_worker: frozenset[str] = frozenset()
    pin_time: frozenset[str] = frozenset()
    off_duty: frozenset[str] = frozenset()
    recall: frozenset[str] = frozenset()
    move_cost: float = 0.0
    not_done: frozenset[str] = frozenset()


def has_facts_or_promises(problem: Problem) -> bool:
    return any(job.actual or job.promised for job in problem.jobs)


def read_terms(
    problem: Problem,
    old: Plan | None,
    now: Moment | None = None,
    pin_worker: Ids = (),
    pin_time: Ids = (),
    off_duty: Iterable[str] = (),
    recall: Ids = (),
    move_cost: float = 0.0,
    not_done: Ids = (),
) -> Terms:
    """The replanning arguments of `solve`, checked."""
    mistakes: list[Mistake] = []
    planned = {job for route in old.routes for job in route.jobs} if old is not None else set()
    jobs = "is on no route of the earlier plan"
    workers = {worker.id for worker in problem.workers}
    if old is None:
        of_the_day = (now is not None or off_duty or recall) and not has_facts_or_promises(problem)
        if (
            (of_the_day and not history_of(problem).applied)
            or pin_worker
            or pin_time
            or move_cost
            or not_done
        ):
            raise InputError("replanning needs the earlier plan: give --from, or start= in Python")
        old = Plan()
    if not_done and now is None:
        mistakes.append(Mistake("needs the time of day: give --now, or now= in Python", where="not done"))
    if isinstance(move_cost, bool) or not isinstance(move_cost, numbers.Real):
        move_cost = -1
    if not 0 <= move_cost <= limits.MOST_AMOUNT:
        mistakes.append(Mistake(f"must be a price from 0 to {limits.MOST_AMOUNT:,.0f}", where="move cost"))
    terms = Terms(
        None if now is None else read_minute(now, problem, mistakes),
        _ids(pin_worker, planned, Mistake(jobs, where="pin worker"), mistakes),
        _ids(pin_time, planned, Mistake(jobs, where="pin time"), mistakes),
        _ids(off_duty, workers, Mistake("is not a worker of the problem", where="off duty"), mistakes),
        _ids(recall, workers, Mistake("is not a worker of the problem", where="recall"), mistakes),
        float(move_cost),
        _ids(not_done, planned, Mistake(jobs, where="not done"), mistakes),
    )
    if mistakes:
        raise InputError(mistakes)
    # Only a recall by name puts a worker back on duty.
    still_off = set(old.off_duty) - (set() if recall is True else terms.recall)
    return replace(terms, off_duty=terms.off_duty | (still_off & workers))


def read_minute(now: Any, problem: Problem, mistakes: list[Mistake], where: str = "now") -> float:
    try:
        if isinstance(now, bool) or not isinstance(
            now, numbers.Real | str | datetime.time | datetime.datetime
        ):
            raise ValueError(f"must be a time such as '11:20', or minutes, not {now!r}")
        if isinstance(now, str) and re.fullmatch(r"\d\d?[.,]\d\d|0\d\d\d", now.strip()):
            raise ValueError(f"{now} could be a time or a number of minutes; write a time like 11:20")
        if isinstance(now, numbers.Real):
            minute = float(now)
        else:
            minute = float(import_own("instances.tables.cells.times").moment(now, problem.start_date))
        if not 0 <= minute <= limits.MOST_MINUTES:
            raise ValueError(f"{now} is before day one, or too far after it")
    except ValueError as error:
        mistakes.append(Mistake(str(error), where=where))
        return 0.0
    return minute


def _ids(given: Any, known: Collection[str], unknown: Mistake, mistakes: list[Mistake]) -> frozenset[str]:
    if given is None or isinstance(given, bool):
        return frozenset(known if given else ())
    ids = (
        list(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]
    )
    mistakes += [
        Mistake(f"'{name}' {unknown.message}", where=unknown.where) for name in ids if name not in known
    ]
    return frozenset(ids)
