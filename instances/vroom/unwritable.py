"""What in a problem a VROOM request cannot express."""

from collections.abc import Iterator

import numpy as np

from fieldmodel.checker.facts import span
from fieldmodel.errors import Mistake
from fieldmodel.problem import Problem, Worker
from fieldmodel.problem.firm_rules import FIRM_RULES
from instances.vroom.breaks import usable_windows
from instances.vroom.fleet import hours_of, shift_breaks
from instances.vroom.prices import TOP_PRIORITY, points_of_priorities
from instances.vroom.shipments import unshippable
from instances.vroom.stops import Stops
from instances.vroom.units import window

WRITTEN = {"setup", "durations", "max_km", "max_driving", "max_jobs", "absences", "profile"}
LOOKED_INTO = {"priority", "due", "finish_in_window", "preferred_workers", "overtime", "max_total_duration"}
"""Any rule that is in neither set is refused whenever the problem uses it."""


def unwritable(problem: Problem, stops: Stops) -> Iterator[Mistake]:
    for (section, key, what), used in (_of_jobs(problem, stops) | _of_workers(problem)).items():
        if any(used):
            more = f" (here and in {sum(used) - 1} more)" if sum(used) > 1 else ""
            yield Mistake(f"VROOM cannot express {what}{more}", (section, used.index(True), key))
    for name, (_, is_used) in FIRM_RULES.items():
        if name not in WRITTEN | LOOKED_INTO and is_used(problem):
            yield Mistake(f"VROOM cannot express {name}", (name,) if name in vars(problem) else ())
    yield from unshippable(problem)
    if problem.periods:
        yield Mistake("VROOM cannot express periods", ("periods",))
    for own, worker in {worker.profile: worker for worker in problem.workers if worker.count}.items():
        for key in ("minutes", "km"):
            matrix = getattr(problem.profile_of(worker), key)
            if matrix is not None and np.isinf(matrix).any():
                path = ("travel", key) if own is None else ("travel", "profiles", own, key)
                yield Mistake("VROOM cannot express a missing road", path)


def _of_jobs(problem: Problem, stops: Stops) -> dict[tuple[str, str, str], list[bool]]:
    jobs, points = problem.jobs, points_of_priorities(problem)
    crews_matter = any(worker.seats is not None or worker.cost_per_crew for worker in problem.workers)
    ranks = f"a priority that goes before so many lower ones, since its points stop at {TOP_PRIORITY}"
    finish = "an end within the window, unless the job fits in one and always takes equally long"
    return {
        ("jobs", "outsource_cost", "a price for leaving a job out"): [
            job.outsource_cost is not None for job in jobs
        ],
        ("jobs", "actual", "what has already happened"): [job.actual is not None for job in jobs],
        ("jobs", "promised", "a promise"): [
            bool(job.promised and (job.promised.worker or job.promised.window)) for job in jobs
        ],
        ("jobs", "crew", "a crew"): [crews_matter and job.crew > 0 for job in jobs],
        ("jobs", "priority", ranks): [points.get(job.priority, 0) > TOP_PRIORITY for job in jobs],
        ("jobs", "due", "a price for lateness"): [
            job.due is not None and job.late_cost_per_hour > 0 for job in jobs
        ],
        ("jobs", "finish_in_window", finish): [stops.starts(job) is None for job in jobs],
        ("jobs", "preferred_workers", "a preference for some workers"): [
            bool(job.preferred_workers and job.preference_cost) for job in jobs
        ],
    }


def _of_workers(problem: Problem) -> dict[tuple[str, str, str], list[bool]]:
    workers = problem.workers
    return {
        ("workers", "cost_per_hour", "a wage that pays for waiting"): [w.cost_per_hour > 0 for w in workers],
        ("workers", "max_duration", "a cap on a route's duration"): [
            w.max_duration is not None and max(_lengths(w), default=0) > w.max_duration for w in workers
        ],
        ("workers", "max_total_duration", "a cap on the duration of all a worker's routes"): [
            w.max_total_duration is not None and w.count * sum(_lengths(w)) > w.max_total_duration
            for w in workers
        ],
        ("workers", "overtime_cost_per_hour", "a price for overtime"): [
            bool(w.count and w.overtime and w.overtime_cost_per_hour) for w in workers
        ],
        ("workers", "breaks", "a break that may not fit in the shift, or before an absence"): [
            _is_cramped(worker) for worker in workers
        ],
    }


def _lengths(worker: Worker) -> list[float]:
    return [end - start for start, end in map(span, hours_of(worker))]


def _is_cramped(worker: Worker) -> bool:
    shifts = [(shift_breaks(worker, shift), window(shift)) for shift in hours_of(worker)]
    return any(usable_windows(rests, hours) != rests for rests, hours in shifts)
