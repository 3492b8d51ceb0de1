"""What the firms' rules add to the arrays of vehicles and breaks."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fieldmodel.arrays.clock import NEVER, NIGHT, WorkingClock
from fieldmodel.arrays.commitments import Commitments
from fieldmodel.problem import Break, Problem, Worker


class Account(NamedTuple):
    """What the routes of one person have between them."""

    number: int
    """-1 where nothing ties them together."""
    share: float
    max_total: float


class Piece(NamedTuple):
    """A part of an absence."""

    begins: float
    ends: float
    work_by: float


def _limit(value: float | None) -> float:
    return NEVER if value is None else value


def shift_shares(problem: Problem) -> dict[str, Sequence[float]]:
    """By worker, the fair share of each shift of one copy."""
    lengths = {
        worker.id: [math.inf if ends is None else ends - begins for begins, ends in worker.shifts]
        for worker in problem.workers
    }
    staff = [worker for worker in problem.workers if worker.count]
    if not 0 < (whole := sum(worker.count * sum(lengths[worker.id]) for worker in staff)) < math.inf:
        lengths = {name: [1.0] * len(own) for name, own in lengths.items()}
        whole = sum(worker.count * len(worker.shifts) for worker in staff)
    weight = float(len(problem.jobs))
    if problem.balance and problem.balance.by == "minutes":
        weight = math.fsum(job.duration * job.difficulty for job in problem.jobs)
    return {worker.id: [weight * own / whole for own in lengths[worker.id]] for worker in staff}


class FirmFleet:
    def __init__(
        self,
        problem: Problem,
        places: Mapping[str, int],
        clock: WorkingClock,
        commitments: Commitments,
        groups: Sequence[int],
        profiles: Mapping[str | None, Mapping[str, float]],
    ) -> None:
        self.problem, self.places, self.clock, self.commitments = problem, places, clock, commitments
        self.groups, self.profiles = groups, profiles
        self.balanced = bool(problem.balance and problem.balance.cost)
        self.shares = shift_shares(problem) | dict(commitments.shares)
        persons = defaultdict(list)
        for worker in problem.workers:
            if worker.count == 1:
                name = commitments.persons.get(worker.id)
                persons[name, worker.id if name is None else None].append(worker)
        self.accounts: dict[str, Account] = {}
        for number, workers in enumerate(persons.values()):
            self.accounts |= dict.fromkeys((own.id for own in workers), self._account(number, workers))

    def _account(self, number: int, workers: list[Worker]) -> Account:
        longest = [
            min(_limit(own.max_duration), self._latest(own, shift) - self.clock.at_or_after(begins))
            for own in workers
            for shift, (begins, _) in enumerate(own.shifts)
        ]
        max_total = min(_limit(own.max_total_duration) for own in workers)
        if binds := max_total < min(NEVER, sum(max(0.0, minutes) for minutes in longest)):
            max_total += NIGHT * (len(self.clock.opens) - 1)
        share = max(0.0, sum(sum(self.shares[own.id]) for own in workers))
        tied = len(longest) > 1 and (binds or self.balanced)
        return Account(number if tied else -1, share, max_total if binds else NEVER)

    def _latest(self, worker: Worker, shift: int) -> float:
        """The end of the shift's overtime."""
        if (ends := worker.shifts[shift][1]) is None:
            return self.clock.at_or_before(None)
        following = worker.shifts[shift + 1][0] if shift + 1 < len(worker.shifts) else math.inf
        return self.clock.at_or_before(max(ends, min(ends + worker.overtime, following)))

    def fields(self, row: int, shift: int, plain: Mapping[str, Any]) -> dict[str, Any]:
        """Those that a vehicle gains, and those of its plain ones that change."""
        worker = self.problem.workers[row]
        account = self.accounts.get(worker.id) or Account(-1, max(0.0, self.shares[worker.id][shift]), NEVER)
        latest, last_place = (
            self._latest(worker, shift),
            self.commitments.last_places.get(worker.id, worker.start),
        )
        per_overtime_minute = worker.overtime_cost_per_hour / 60 if latest > plain["latest"] else 0.0
        max_paid = min(plain["max_paid"], account.max_total)
        capped = account.max_total < NEVER or max_paid < latest - plain["earliest"]
        return {
            **self.profiles[worker.profile],
            "latest": latest,
            "max_paid": max_paid,
            "timed": plain["timed"] or per_overtime_minute > 0 or capped,
            "group": self.groups[row],
            "account": account.number,
            "share": account.share if self.balanced else 0.0,
            "max_total": account.max_total if account.number >= 0 else NEVER,
            "last_place": -1 if last_place is None else self.places[last_place],
            "max_km": _limit(worker.max_km),
            "max_driving": _limit(worker.max_driving),
            "max_jobs": _limit(worker.max_jobs),
            "overtime_from": plain["latest"],
            "per_overtime_minute": per_overtime_minute,
            "per_night": worker.night_cost if len(self.clock.opens) > 1 else 0.0,
            "late_level": self.commitments.worst_late,
        }

    @staticmethod
    def owed_breaks(worker: Worker) -> list[Break]:
        """Those whose window no absence overlaps."""
        absences = list(_joined(worker))
        return [
            rest
            for rest in worker.breaks
            if not any(
                rest.window[0] < ends and (begins < _limit(rest.window[1]) or begins <= rest.window[0])
                for begins, ends in absences
            )
        ]

    def add_absences(self, worker: Worker, vehicle: dict[str, Any], breaks: list[Any]) -> list[Any]:
        """The vehicle's breaks and absences in order. An absence at either end shortens its shift instead."""
        pieces, clock = list(self._pieces(worker, vehicle)), self.clock
        while pieces and pieces[0].begins <= vehicle["earliest"] + NIGHT * 1.5 and not vehicle["underway"]:
            if (
                pieces[0].begins >= vehicle["leave_by"] - NIGHT * 1.5
                and vehicle["leave_by"] < vehicle["latest"]
            ):
                break  # a route may still leave as the shift ends, and work in the overtime
            vehicle["earliest"] = pieces.pop(0).ends
        while pieces and pieces[-1].ends >= vehicle["latest"] - NIGHT * 1.5:
            vehicle["latest"] = max(vehicle["earliest"], pieces.pop().work_by)
        if vehicle["earliest"] >= vehicle["latest"] and any(
            clock.at_or_before(first) < vehicle["latest"] < clock.at_or_after(last)
            for first, last in _joined(worker)
        ):
            vehicle |= {"max_jobs": 0} if vehicle["underway"] else {"earliest": 2 * NEVER}
        vehicle["leave_by"] = min(vehicle["leave_by"], vehicle["latest"])
        owed = (rest for rest in breaks if rest[3] > vehicle["earliest"] and rest[1] < vehicle["latest"])
        rows = [(*rest, rest[1], False) for rest in owed]
        for begins, ends, work_by in pieces:
            waived_from = 2 * NEVER if vehicle["underway"] else ends
            rows.append((begins, begins, ends - begins, waived_from, work_by, True))
        return sorted(rows, key=lambda row: row[1]) if pieces else rows

    def _pieces(self, worker: Worker, vehicle: Mapping[str, Any]) -> Iterator[Piece]:
        """The absences in working time, cut at each night and at the end of the shift.

        One that ends in a night has an empty piece next morning, so that nothing fits at the evening's close.
        """
        clock, shift_ends = self.clock, vehicle["overtime_from"]
        for first, last in _joined(worker):
            begins = max(clock.at_or_after(first), vehicle["earliest"])
            ends, work_by = min(clock.at_or_after(last), vehicle["latest"]), clock.at_or_before(first)
            for opens, closes in zip(clock.opens, clock.closes, strict=True) if begins < ends else ():
                if begins < opens == ends and opens not in clock.closes:
                    yield Piece(ends, ends, work_by)
                opens, closes = max(opens, begins), min(closes, ends)
                halves = (opens, min(closes, shift_ends)), (max(opens, shift_ends), closes)
                yield from (Piece(*half, work_by) for half in halves if half[0] < half[1])


def _joined(worker: Worker) -> Iterator[tuple[float, float]]:
    """The absences in order, with those that overlap made one."""
    begins = ends = -math.inf
    for first, last in sorted((first, _limit(last)) for first, last in worker.absences):
        if first > ends:
            if begins < ends:
                yield begins, ends
            begins = first
        ends = max(ends, last)
    if begins < ends:
        yield begins, ends
