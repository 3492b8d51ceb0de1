"""Noting on a plan what has become of a job or a worker, as its workbook's columns would."""

import math

from fieldmodel.errors import InputError, Mistake
from fieldmodel.job_update import Status, Update
from fieldmodel.problem import Problem
from fieldmodel.series import booked
from fieldmodel.updates.history import undone
from fieldplan.dispatch.editing.moving import Mover, require_known
from fieldplan.dispatch.replanning.terms import Moment, read_minute, read_terms
from fieldplan.plans.plan import Plan


def with_status(
    problem: Problem,
    plan: Plan,
    job: str,
    status: Status | None,
    worker: str | None = None,
    start: Moment | None = None,
    end: Moment | None = None,
) -> Plan:
    """What is not given is taken from the plan. With no status, the note on the job is taken back."""
    require_known(job, [own.id for own in undone(problem)[0].jobs], "job")
    if worker is not None:
        require_known(worker, [own.id for own in problem.workers], "worker")
    mistakes: list[Mistake] = []
    given = {"start": start, "end": end}
    times = {key: read_minute(own, problem, mistakes, key) for key, own in given.items() if own is not None}
    if (times or worker) and status not in ("done", "in progress"):
        mistakes.append(
            Mistake("only a job that is done or in progress has a worker and times", where="status")
        )
    elif status == "in progress" and "end" in times:
        mistakes.append(Mistake("a job in progress has none; say by how much it overruns", where="end"))
    elif not mistakes and len(times) == 2 and times["end"] < times["start"]:
        mistakes.append(Mistake("is before the start", where="end"))
    if mistakes:
        raise InputError(mistakes)
    if status in ("done", "in progress"):
        # These are fixed now, since the job may have another worker and time in a later plan.
        visit = next((own for own in booked(plan) if own.job == job), None)
        if visit is None and not (worker and times):
            raise InputError(f"{job} is on no route, so say who did it and when")
        if visit is not None:
            worker = worker or visit.worker
            if times.get("end", math.inf) > visit.start:
                times.setdefault("start", visit.start)
    return _updated(
        without_bound(plan), job, status=status, worker=worker, start=times.get("start"), end=times.get("end")
    )


def with_promise(plan: Plan, job: str) -> Plan:
    """The job's worker and start become its promise, so that replans keep them."""
    visit = next(own for own in booked(plan) if own.job == job)
    return _updated(plan, job, promised_worker=visit.worker, promised_window=(visit.start, visit.start))


def _updated(plan: Plan, job: str, **changes: object) -> Plan:
    old = next((own for own in plan.updates if own.job == job), Update(job=job))
    new = old.model_copy(update=changes | {"copied": False})
    others = [own for own in plan.updates if own.job != job]
    return plan.model_copy(update={"updates": [*others, new] if new.says_anything else others})


def with_overrun(problem: Problem, plan: Plan, job: str, minutes: float) -> Problem:
    """The job takes its worker so much longer."""
    jobs = {own.id: own for own in problem.jobs}
    require_known(job, list(jobs), "job")
    noted = next((own.worker for own in plan.updates if own.job == job), None)
    name = noted or next((own.worker for own in booked(plan) if own.job == job), None)
    own, pace = jobs[job], next((worker.efficiency for worker in problem.workers if worker.id == name), 1.0)
    if name in own.durations:
        longer = own.replace(durations=own.durations | {name: own.durations[name] + minutes})
    else:
        longer = own.replace(duration=own.duration * own.difficulty + minutes * pace, difficulty=1)
    return problem.replace(jobs=tuple((jobs | {job: longer}).values()))


def with_duty(problem: Problem, plan: Plan, worker: str, is_off: bool) -> Plan:
    """A worker who is off duty finishes what they have started, and the next replan hands on the rest."""
    require_known(worker, [own.id for own in problem.workers], "worker")
    others = [name for name in plan.off_duty if name != worker]
    return plan.model_copy(update={"off_duty": others + [worker] * is_off})


def without_bound(plan: Plan) -> Plan:
    """For a plan whose problem has changed, of which the bound says nothing."""
    return plan.model_copy(update={"bound": None, "status": plan.status.replace("optimal", "feasible")})


def caught_up(problem: Problem, plan: Plan, now: Moment | None) -> Plan:
    """With its times pushed to where the facts leave them, if every job still fits. If not, as it is."""
    read_terms(problem, plan, now)
    try:
        return Mover(problem, plan, now).plan
    except InputError:  # a fact is never refused
        return plan.model_copy(update={"changes": []})
