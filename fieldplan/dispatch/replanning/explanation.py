"""Reasons for the jobs that a replan leaves out."""

from collections.abc import Iterator

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.checker.assignment import qualifications
from fieldmodel.checker.facts import shift_of, with_overtime
from fieldmodel.checker.verdict import clock
from fieldmodel.engine import Sequences
from fieldmodel.plan import Unassigned
from fieldmodel.problem import Worker
from fieldplan.dispatch.eligibility import Workforce
from fieldplan.dispatch.hindrances import Absences
from fieldplan.dispatch.linked.contradictions import CIRCLE
from fieldplan.dispatch.reasons import explain
from fieldplan.dispatch.replanning.remainder import Remainder

MOST_TO_RECALL = 20
NOBODY_LEFT = "The qualified workers are off duty, finished or out of room."


def explain_rest(
    rest: Remainder, arrays: Arrays, sequences: Sequences, only: list[int] | None = None
) -> list[Unassigned]:
    """The reasons of the remaining problem, in the names of the whole one and with the terms they rest on."""
    jobs = arrays.jobs.copy()
    jobs["must"] = [job.outsource_cost is None for job in rest.problem.jobs]
    workers = tuple(own.model_copy(update={"id": rest.real[own.id]}) for own in rest.problem.workers)
    renamed = rest.problem.model_copy(update={"workers": workers})
    unservable = {renamed.jobs[row].id: row for row in np.flatnonzero(~arrays.allowed.any(axis=1)).tolist()}
    absences = Absences(renamed, arrays, Workforce(renamed))
    workforce = Workforce(rest.whole)
    finished = list(_finished_early(rest))[:MOST_TO_RECALL]
    reasons = []
    for row in explain(renamed, arrays._replace(jobs=jobs), sequences, only):
        if (hold := rest.holds.get(row.job)) and hold.barred:
            row.code, row.reason = "unreachable", hold.barred
        elif row.job in unservable:
            if lasting := workforce.obstacle(rest.facts.jobs[row.job]):
                reasons.append(lasting)
                continue
            row.code, row.reason = "full", " ".join([NOBODY_LEFT, *absences.around(unservable[row.job])])
        row.reason = " ".join([row.reason, *_conditions(rest, row, finished)])
        reasons.append(row)
    return reasons


def _finished_early(rest: Remainder) -> Iterator[Worker]:
    for each in rest.settled:
        worker, stops, now = each.cut.worker, each.shortest.stops, rest.terms.now or 0
        asked = worker.id in rest.terms.off_duty or worker.id in rest.terms.recall
        _, ends = with_overtime(worker, shift_of(worker, stops[0].end, stops[-1].start))
        if not asked and not each.cut.takes_more and stops[-1].start <= now < ends:
            yield worker


def _conditions(rest: Remainder, row: Unassigned, finished: list[Worker]) -> list[str]:
    notes = list(rest.holds[row.job].notes) if row.job in rest.holds else []
    worker, start = rest.pins.get(row.job, (None, None))
    if held := [text for text in (worker, None if start is None else clock(start)) if text]:
        notes.append(f"It is pinned to {' at '.join(held)}.")
    if row.job in rest.commitments.assignees and row.code in ("outsourced", "overlooked"):
        notes.append("Prices include that of moving it.")
    job = rest.facts.jobs[row.job]
    if spent := next((own for own in rest.out_of_hours if not any(qualifications(own, job))), None):
        notes.append(f"{spent.id} is qualified, but has worked more than max_total_duration.")
    if row.reason.endswith(CIRCLE):  # no hour or worker could mend that
        return notes
    if rest.terms.now is not None and row.code in ("full", "unreachable", "links"):
        if not row.reason.startswith(NOBODY_LEFT):
            notes.append(f"That is as of {clock(rest.terms.now)}, for those on duty who have room left.")
        if idle := next((worker for worker in finished if not any(qualifications(worker, job))), None):
            notes.append(f"{idle.id} is qualified but has finished, and was not recalled.")
    elif rest.terms.off_duty:
        notes.append("That is without the workers who are off duty.")
    return notes
