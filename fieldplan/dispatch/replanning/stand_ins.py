"""The workers of the remaining problem: one for each route that goes on, and others for later shifts."""

import itertools
import math
from collections import Counter, defaultdict
from typing import Any

from fieldmodel.arrays.firm_vehicles import shift_shares
from fieldmodel.checker.facts import SLACK, Facts, span, with_overtime
from fieldmodel.checker.fairness import weight_of
from fieldmodel.problem import Worker
from fieldplan.dispatch.replanning.history import ROUNDING
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.underway import Underway, paid_minutes


class StandIns:
    def __init__(self, facts: Facts, settled: list[Underway], terms: Terms) -> None:
        self.facts, self.settled = facts, settled
        self.of: dict[str, list[Worker]] = {name: [] for name in facts.workers}
        """By the id of the real worker."""
        self.real: dict[str, str] = {}
        """A stand-in's id to its worker's."""
        self.underway: dict[str, Underway] = {}
        self.out_of_hours: list[Worker] = []
        """Those who have worked more than their `max_total_duration`."""
        self.shifts: dict[str, list[int]] = {}
        """A stand-in's id to the shifts of its worker that it has."""
        used: Counter[tuple[str, int | None]] = Counter()
        paid: dict[str, float] = defaultdict(float, facts.worked)
        out = defaultdict(list)
        for each in settled:
            cut, stops = each.cut, each.shortest.stops
            if cut.takes_more or each.shortest.jobs:
                used[cut.worker.id, cut.shift(facts)] += 1
                paid[cut.worker.id] += (
                    cut.paid(facts) if cut.takes_more else paid_minutes(facts, each.shortest)
                )
                if each.checked.past and each.checked.past.bound and cut.worker.count == 1:
                    out[cut.worker.id].append((stops[0].end, stops[-1].start))
        for each in settled:
            if (cut := each.cut).takes_more:
                stand_in = cut.stand_in(facts, cut.worker.id, paid[cut.worker.id] - cut.paid(facts))
                self.underway[self._add(stand_in, [cut.shift(facts) or 0], {})] = each
        for worker in facts.problem.workers:
            if worker.id in terms.off_duty:
                continue
            if worker.max_total_duration is not None and paid[worker.id] > worker.max_total_duration + SLACK:
                self.out_of_hours.append(worker)
                continue
            by_count = defaultdict(list)
            shifts = [
                _free_part(span(shift), terms.now or 0.0, out.get(worker.id, [])) for shift in worker.shifts
            ]
            for row, (begins, ends) in enumerate(shifts):
                if begins <= ends:
                    by_count[worker.count - used[worker.id, row]].append(row)
            for count, rows in by_count.items():
                if count > 0:
                    self._add(
                        worker, rows, {"count": count} | _hours_left(worker, rows, shifts, paid[worker.id])
                    )

    def _add(self, worker: Worker, shifts: list[int], changes: dict[str, Any]) -> str:
        own = self.of[worker.id]
        names = (f"{worker.id} ({number})" for number in itertools.count(len(own) + 1))
        name = (
            next(n for n in names if n not in self.facts.workers and n not in self.real) if own else worker.id
        )
        own.append(worker.model_copy(update=changes | {"id": name}))
        self.real[name], self.shifts[name] = worker.id, shifts
        return name

    def shares_left(self) -> dict[str, list[float]]:
        """By stand-in and shift. A person's first has all that is left of theirs, past shifts included."""
        if (balance := self.facts.problem.balance) is None:
            return {}
        shares, left = shift_shares(self.facts.problem), {}
        for name, rows in self.shifts.items():
            worker = self.facts.workers[self.real[name]]
            own = shares.get(worker.id) or [0.0] * len(worker.shifts)
            left[name] = [0.0 if worker.count == 1 else own[row] for row in rows]
            if worker.count == 1 and name == worker.id:
                left[name][0] = sum(own)
        going_on = {id(each): name for name, each in self.underway.items()}
        for each in self.settled:
            worker = each.cut.worker
            if (debtor := worker.id if worker.count == 1 else going_on.get(id(each))) in left:
                left[debtor][0] -= sum(weight_of(job, balance.by) for job in each.cut.jobs(self.facts))
        return left


def _free_part(shift: tuple[float, float], now: float, out: list[tuple[float, float]]) -> tuple[float, float]:
    """What is left of a shift from now on, after routes that really ran into it."""
    begins, ends = max(now, shift[0]), shift[1]
    return max([begins, *(arrives for leaves, arrives in out if leaves < ends)]), ends


def _hours_left(
    worker: Worker, rows: list[int], shifts: list[tuple[float, float]], paid: float
) -> dict[str, Any]:
    """For a stand-in who has not left, with these of the worker's shifts."""
    own = (shifts[row] for row in rows)
    left: dict[str, Any] = {
        "shifts": tuple((begins, None if ends == math.inf else ends) for begins, ends in own)
    }
    if worker.overtime and (ends := shifts[rows[-1]][1]) < math.inf:
        # The next shift, at which overtime ends, may be another stand-in's.
        left["overtime"] = with_overtime(worker, rows[-1])[1] - ends
    if worker.max_total_duration is not None:
        left["max_total_duration"] = max(0.0, worker.max_total_duration - paid) + ROUNDING
    return left
