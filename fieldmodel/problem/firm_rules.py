"""The rules that firms add to plain routing, and whether a problem uses each."""

from collections.abc import Callable
from enum import IntEnum

from fieldmodel.problem.parts import Job, Worker
from fieldmodel.problem.whole import Problem

Test = Callable[[Problem], object]


def _any_job(test: Callable[[Job], object]) -> Test:
    return lambda problem: any(map(test, problem.jobs))


def _any_worker(test: Callable[[Worker], object]) -> Test:
    return lambda problem: any(worker.count and test(worker) for worker in problem.workers)


def priorities(problem: Problem) -> list[int]:
    """Those of the must-serve jobs, lowest first."""
    return sorted({job.priority for job in problem.jobs if job.outsource_cost is None})


FIRM_RULES: dict[str, tuple[str, Test]] = {
    "priority": (
        "Must-serve jobs of a higher priority go before any number of lower ones.",
        lambda problem: len(priorities(problem)) > 1,
    ),
    "due": (
        "Starting a job after it is due has a price.",
        _any_job(lambda job: job.due is not None and job.late_cost_per_hour),
    ),
    "worst_late_cost_per_hour": (
        "The largest lateness in the plan has a price.",
        lambda problem: problem.worst_late_cost_per_hour and any(j.due is not None for j in problem.jobs),
    ),
    "finish_in_window": (
        "A job also ends within its window.",
        _any_job(lambda job: job.finish_in_window and job.windows),
    ),
    "setup": (
        "A job takes longer after a change of place.",
        _any_job(lambda job: job.setup or any(job.setups.values())),
    ),
    "durations": ("A job has its own duration for certain workers.", _any_job(lambda job: job.durations)),
    "preferred_workers": (
        "Giving a job to anyone but its preferred workers has a price.",
        _any_job(lambda job: job.preferred_workers and job.preference_cost),
    ),
    "max_km": ("A route's distance has a cap.", _any_worker(lambda own: own.max_km is not None)),
    "max_driving": (
        "A route's driving time has a cap.",
        _any_worker(lambda own: own.max_driving is not None),
    ),
    "max_jobs": ("A route's number of jobs has a cap.", _any_worker(lambda own: own.max_jobs is not None)),
    "overtime": ("A route may end after its shift, at a price.", _any_worker(lambda own: own.overtime)),
    "max_total_duration": (
        "The paid time of all a worker's routes together has a cap.",
        _any_worker(lambda own: own.max_total_duration is not None),
    ),
    "absences": ("A worker stands still during each absence.", _any_worker(lambda own: own.absences)),
    "profile": ("Workers travel in different ways.", _any_worker(lambda own: own.profile is not None)),
    "night_cost": (
        "Each night on a route has a price.",
        lambda problem: len(problem.periods) > 1 and any(own.night_cost for own in problem.workers),
    ),
    "balance": (
        "Work above a fair share has a price.",
        lambda problem: problem.balance is not None and problem.balance.cost,
    ),
}
"""By name, the meaning, and a test that holds where ignoring the rule could change the plan or its cost."""
LINK_RULES: dict[str, tuple[str, Test]] = {
    "links": (
        "Jobs are tied together in time, by their workers or by a load.",
        lambda problem: problem.links,
    ),
    "pickup": (
        "What a job picks up stays on board to the end of the route.",
        lambda problem: (
            any(job.pickup for job in problem.jobs)
            and any(worker.capacity is not None for worker in problem.workers)
        ),
    ),
}


class Variant(IntEnum):
    """Which kernels a problem needs. Each variant is compiled apart, and takes the rules of those before."""

    PLAIN, FIRM, LINKED = range(3)


def variant_of(problem: Problem) -> Variant:
    if any(test(problem) for _, test in LINK_RULES.values()):
        return Variant.LINKED
    return Variant.FIRM if uses_firm_rules(problem) else Variant.PLAIN


def uses_firm_rules(problem: Problem) -> bool:
    return any(test(problem) for _, test in FIRM_RULES.values())
