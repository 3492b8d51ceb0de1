"""Reasons for the jobs that a replan leaves out."""

from fieldmodel.arrays import Arrays
from fieldmodel.checker.verdict import clock
from fieldmodel.engine import Sequences
from fieldmodel.plan import Unassigned
from fieldplan.eligibility import Workforce
from fieldplan.reasons import explain
from fieldplan.replanning.remainder import Remainder


def explain_rest(
    rest: Remainder, arrays: Arrays, sequences: Sequences, only: list[int] | None = None
) -> list[Unassigned]:
    """The reasons of the remaining problem, in the names of the whole one and with the terms they rest on."""
    jobs = arrays.jobs.copy()
    jobs["must"] = [job.outsource_cost is None for job in rest.problem.jobs]
    workers = tuple(own.model_copy(update={"id": rest.real[own.id]}) for own in rest.problem.workers)
    renamed = rest.problem.model_copy(update={"workers": workers})
    hopeless = {
        job.id for job, able in zip(renamed.jobs, arrays.allowed.any(axis=1), strict=True) if not able
    }
    workforce = Workforce(rest.whole)
    reasons = []
    for row in explain(renamed, arrays._replace(jobs=jobs), sequences, only):
        if row.job in hopeless:
            if lasting := workforce.obstacle(rest.facts.jobs[row.job]):
                reasons.append(lasting)
                continue
            row.code, row.reason = "full", "The qualified workers are off duty, finished or out of room."
        elif row.code == "unreachable" and rest.settled:
            # Room and time that went on work already done are no fault of the job's.
            row.reason = row.reason.replace("Nobody qualified can", "Nobody qualified who still has room can")
            row.reason = row.reason.replace("any qualified worker", "any qualified worker still at work")
        row.reason = " ".join([row.reason, *_conditions(rest, row)])
        reasons.append(row)
    return reasons


def _conditions(rest: Remainder, row: Unassigned) -> list[str]:
    notes = []
    worker, start = rest.pins.get(row.job, (None, None))
    if held := [text for text in (worker, None if start is None else clock(start)) if text]:
        notes.append(f"It is pinned to {' at '.join(held)}.")
    if row.job in rest.commitments.keepers and row.code in ("outsourced", "overlooked"):
        notes.append("Prices include that of moving it.")
    if rest.terms.off_duty:
        notes.append("Workers who are off duty do not count.")
    if rest.terms.now is not None and row.code in ("full", "unreachable"):
        notes.append(f"That is as of {clock(rest.terms.now)}.")
    return notes
