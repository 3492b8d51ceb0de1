"""Why each job was left out. Each reason is tested against the plan, so it holds for any engine."""

from collections.abc import Iterable

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Sequences
from fieldmodel.insertion import prepare
from fieldmodel.insertion.linked.needs import Needs
from fieldmodel.plan import Route, Unassigned
from fieldmodel.problem import Problem
from fieldplan.dispatch.eligibility import Workforce
from fieldplan.dispatch.hindrances import Absences
from fieldplan.dispatch.linked.trial import LinkedTrial
from fieldplan.dispatch.trial import Reason, Trial

__all__ = ["explain", "prepare"]


def explain(
    problem: Problem,
    arrays: Arrays,
    sequences: Sequences,
    only: list[int] | None = None,
    timed: Iterable[Route] = (),
) -> list[Unassigned]:
    """A code and a sentence for each job on no route, or for `only` those, in the problem's order.

    The `timed` routes tell when linked jobs are planned. Without them, those are taken to start early.
    """
    served = {job for jobs in sequences.values() for job in jobs}
    asked = [job for job in range(len(problem.jobs)) if job not in served] if only is None else only
    left_out = asked if only is None else Needs(arrays).group(only, served)
    reasons: dict[int, Reason] = {}
    workforce = Workforce(problem)
    absences = Absences(problem, arrays, workforce)
    for job in np.array(left_out, int)[~arrays.allowed[left_out].any(axis=1)].tolist():
        off_duty = "No qualified worker has a shift in the working periods."
        if absent := absences.around(job):
            off_duty = f"No qualified worker is on duty. {absent[0]}"
        obstacle = workforce.obstacle(problem.jobs[job])
        reasons[job] = Reason(obstacle.code, obstacle.reason) if obstacle else Reason("unreachable", off_duty)
    if possible := [job for job in left_out if job not in reasons]:
        if problem.links:
            tried = LinkedTrial(problem, arrays, sequences, timed).reasons(possible, reasons)
        else:
            tried = dict(Trial(problem, arrays).reasons(sequences, possible))
        for job, reason in tried.items():
            absent = absences.around(job) if reason.code in ("full", "unreachable") else []
            reasons[job] = reason._replace(text=" ".join([reason.text, *absent]))
    return [
        Unassigned(job=problem.jobs[job].id, code=reasons[job].code, reason=reasons[job].text)
        for job in asked
    ]
