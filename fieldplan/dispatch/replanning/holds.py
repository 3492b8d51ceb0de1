"""What holds a job that is still to do: linked jobs that are done, its pins, and its promise."""

import math
from collections.abc import Collection, Iterable, Mapping
from enum import IntEnum
from typing import Any

from fieldmodel.checker.actuals import latest_start
from fieldmodel.checker.assignment import named, qualifications
from fieldmodel.checker.facts import SLACK, Facts, span, work_minutes
from fieldmodel.checker.verdict import clock
from fieldmodel.limits import MOST_MINUTES
from fieldmodel.plan import Stop
from fieldmodel.problem import Job, Link, Promise

PIN_WIDTH = 0.001
"""A time that is to be kept may have been rounded down by this much."""


class Claim(IntEnum):
    """Why a job goes before others, whatever their priority."""

    NONE, PROMISE, PIN, PARTNER, ON_BOARD = range(5)


class Ease(IntEnum):
    """How far a job's promise has been given up."""

    KEPT, NEAR, FREE = range(3)


class Hold:
    """One job's terms in the remaining problem, narrowed step by step. Its workers are stand-ins."""

    def __init__(self, facts: Facts, job: Job, stand_ins: Mapping[str, tuple[str, ...]]) -> None:
        self.facts, self.job, self.stand_ins = facts, job, stand_ins
        self.changes: dict[str, Any] = {}
        self.workers: tuple[str, ...] | None = None if job.workers is None else self._ids(job.workers)
        self.windows = [span(window) for window in job.windows or [(0, None)]]
        self.start_by = math.inf
        self.claim = Claim.NONE
        self.must = False
        self.due: float | None = None
        """A time that it has had to miss, and should miss by little."""
        self.wanted: tuple[str, ...] = ()
        """Those who should do it, but need not."""
        self.can_ease = False
        self.barred = ""
        """Why no plan can serve it any more."""
        self.notes: list[str] = []
        self._narrowed = False

    def _ids(self, workers: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for worker in workers for name in self.stand_ins.get(worker, ()))

    def _among(self, names: Collection[str]) -> tuple[str, ...]:
        return tuple(name for name in names if self.workers is None or name in self.workers)

    def _within(self, opens: float, closes: float) -> list[tuple[float, float]]:
        """The windows for a start in this time. Where the work must end in its window too, the best one."""
        opens, closes = max(opens, self.facts.now or 0.0), min(closes, self.start_by)
        shared = [(max(first, opens), min(last, closes), last) for first, last in self.windows]
        shared = [(min(first, last), last, end) for first, last, end in shared if first <= last + SLACK / 3]
        if shared and self.job.finish_in_window and self.job.windows and closes < math.inf:
            first, _, end = max(shared, key=lambda own: own[2] - own[0])
            return [(first, end)]
        return [(first, last) for first, last, _ in shared]

    def _narrow(self, opens: float, closes: float) -> bool:
        if windows := self._within(opens, closes):
            self.windows, self.start_by, self._narrowed = windows, min(self.start_by, closes), True
        return bool(windows)

    def _raise(self, claim: Claim) -> None:
        self.claim, self.must = max(self.claim, claim), True

    def tie(
        self, link: Link, other: Stop, worker: str, own: tuple[str, ...], route: str | None, eased: bool
    ) -> None:
        """To a job whose stop stays. `own` stand for its worker, and `route` for the rest of its route."""
        is_second = self.job.id == link.second
        needed = link.needs == "both" or (link.needs == "first" and not is_second)
        on_board = link.load is not None and is_second
        self.notes.append(f"It is linked to {other.job}, which is with {worker} at {clock(other.start)}.")
        if needed:
            self._raise(Claim.ON_BOARD if on_board else Claim.PARTNER)
        if link.load is not None:
            self._add("load" if on_board else "pickup", link.load)
        if on_board or (link.worker == "same" and link.load is None):
            self.workers = self._among(own if not on_board else (route,) if route else ())
            if not self.workers:
                self.barred = f"It needs the worker of {other.job}, and {worker} cannot take it."
        elif link.worker == "different":
            self.workers = tuple(name for name in self._among(self._ids(self.stand_ins)) if name not in own)
        if link.gap is not False:
            self._tie_in_time(link, other, needed and not on_board, eased)

    def _tie_in_time(self, link: Link, other: Stop, may_be_late: bool, eased: bool) -> None:
        job, (least, most) = self.job, span(link.gap or (0, None))
        if job.id == link.second:
            opens = least + (other.end if link.from_ == "end" else other.start)
            closes = last_chance = latest_start(link, job.id, other, 0)
        else:
            workers = self.facts.problem.workers
            minutes = [work_minutes(own, job, place) for own in workers for place in (None, job.place)]
            closes, last_chance = (latest_start(link, job.id, other, pick(minutes)) for pick in (max, min))
            opens = last_chance + least - most
        if may_be_late and last_chance <= self.facts.known_until() + SLACK / 2:
            # The link is broken either way, so the job is done late. A helper must still come in time.
            until = other.end if link.from_ == "start" and most == 0 else math.inf
            if eased or not self._within(opens, closes + PIN_WIDTH / 2):
                self.due, closes = closes, max(closes, until)
            else:
                self.can_ease = True
        if not self._narrow(opens, closes + PIN_WIDTH / 2):
            self.barred = f"No time is left that suits its link to {other.job}."

    def _add(self, key: str, load: float | Mapping[str, float]) -> None:
        own, more = named(self.changes.get(key, getattr(self.job, key))), named(load)
        self.changes[key] = {name: own.get(name, 0) + more.get(name, 0) for name in (*own, *more)}

    def pin_worker(self, worker: str) -> bool:
        if names := self._able(worker):
            self.workers = names
            self._raise(Claim.PIN)
        return bool(names)

    def _able(self, worker: str) -> tuple[str, ...]:
        names = self._among(self._ids([worker]))
        return names if names and not any(qualifications(self.facts.workers[worker], self.job)) else ()

    def pin_time(self, worker: str, start: float) -> bool:
        """The window is one instant, unless the job must also finish within it."""
        job, own = self.job, self.facts.workers.get(worker)
        finishes = job.finish_in_window and job.windows
        for opens, closes in (
            sorted(self.windows, key=lambda window: -window[1]) if finishes else self.windows
        ):
            if max(opens, self.facts.now or 0) - SLACK <= start <= min(closes, self.start_by) + SLACK:
                begins = min(max(start, opens), closes)
                if not finishes:
                    self.windows = [(begins, min(begins + PIN_WIDTH, closes))]
                elif own is None or start + work_minutes(own, job, job.place) <= closes + SLACK:
                    self.windows = [(begins, min(closes + PIN_WIDTH / 2, MOST_MINUTES))]
                else:
                    continue
                self.start_by, self._narrowed = begins + PIN_WIDTH, True
                self._raise(Claim.PIN)
                return True
        return False

    def promise(self, promise: Promise, ease: Ease) -> None:
        if promise.worker is None and promise.window is None:
            return
        opens, closes = span(promise.window or (0, None))
        names = None if promise.worker is None else self._able(promise.worker)
        self.must = True
        if ease == Ease.KEPT and names != () and self._narrow(opens, closes):
            self.workers, self.can_ease = names or self.workers, True
            self._raise(Claim.PROMISE)
            return
        self.notes.append("That is without regard to its promise, which cannot be kept.")
        self.wanted = names or ()
        if closes < math.inf:
            self.due = closes if self.due is None else min(closes, self.due)
        # A customer can be kept waiting, but may not be there yet.
        if ease != Ease.FREE and opens > (self.facts.now or 0) and self._narrow(opens, math.inf):
            self.can_ease = True

    def held(self) -> tuple[Job, float | None]:
        """The job on these terms, and the time by which it starts if its window does not say so."""
        changes, finishes = dict(self.changes), self.job.finish_in_window and self.job.windows
        if self.barred or self.workers is not None:
            changes["workers"] = () if self.barred else self.workers
        if self._narrowed:
            changes["windows"] = tuple(
                (first, None if last == math.inf else last) for first, last in self.windows
            )
            changes["finish_in_window"] = bool(finishes)
        if self.must:
            changes["outsource_cost"] = None
        start_by = self.start_by if finishes and self.start_by < math.inf else None
        return self.job.model_copy(update=changes), start_by
