"""Times for a route that breaks rules, chosen so that it breaks few and the checker can name them."""

from collections.abc import Iterator
from typing import Any

from fieldmodel import timing
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.errors import InputError
from fieldmodel.plan import Route
from fieldmodel.problem import Job, Worker
from fieldplan.dispatch.replanning.remainder import Remainder

_NO_CAPS = dict.fromkeys(("capacity", "seats", "max_km", "max_driving", "max_jobs", "max_total_duration"))
_FOR_ANYBODY: dict[str, Any] = {"skills": {}, "workers": None, "preferred_workers": (), "promised": None}


def forced_route(
    rest: Remainder,
    arrays: Arrays,
    vehicle: int,
    jobs: list[int],
    moved: Job | None = None,
    time: float | None = None,
) -> Route:
    """The `moved` job starts at the `time` if it can, and else as soon after it as it can."""
    row, shift = arrays.vehicles[["worker", "shift"]][vehicle].tolist()
    worker = rest.problem.workers[row]
    worker = worker.model_copy(update=_NO_CAPS | {"shifts": (worker.shifts[shift],), "count": 1})
    own = [_for(worker, rest.problem.jobs[job]) for job in jobs]
    linked = {
        name for link in rest.problem.links if link.gap is not False for name in (link.first, link.second)
    }
    waiting = (linked & rest.booked.keys()) - {moved and moved.id}
    own = [_not_before(job, rest.booked[job.id][1]) if job.id in waiting else job for job in own]
    whole = rest.commitments
    commitments = Commitments(
        underway={name: crew for name, crew in whole.underway.items() if name == worker.id},
        last_places={name: place for name, place in whole.last_places.items() if name == worker.id},
    )
    for eased, visits, leaves_at_once in _easings(worker, own, moved, time):
        alone = {"workers": (eased,), "jobs": tuple(visits), "links": (), "balance": None}
        problem = rest.problem.model_copy(update=alone)
        small = build_arrays(problem, commitments, tabulate=False)
        if leaves_at_once:  # or it would leave late to save wages, and miss windows that it could keep
            small.vehicles["leave_by"] = small.vehicles["earliest"]
        if len(small.vehicles) and (route := timing.time_route(problem, small, 0, range(len(visits)))):
            return route
    raise InputError(f"{rest.real[worker.id]} has no road for that, or no time within the working periods")


def _for(worker: Worker, job: Job) -> Job:
    times = {
        key: {name: minutes for name, minutes in getattr(job, key).items() if name == worker.id}
        for key in ("setups", "durations")
    }
    return job.model_copy(update=_FOR_ANYBODY | times)


def _not_before(job: Job, start: float) -> Job:
    """A linked job's partners may not be able to follow it to an earlier time."""
    later = (own for own in job.windows or [(0, None)] if own[1] is None or own[1] >= start)
    windows = tuple((max(start, opens), closes) for opens, closes in later)
    return job.model_copy(update={"windows": windows or job.windows})


def _easings(
    worker: Worker, jobs: list[Job], moved: Job | None, time: float | None
) -> Iterator[tuple[Worker, list[Job], bool]]:
    """Ever fewer rules: first those go that leave the times alone, then the shift's end, then windows."""

    def with_own(visits: list[Job], windows: Any) -> list[Job]:
        name, changes = moved and moved.id, {"windows": windows, "finish_in_window": False}
        return [job.model_copy(update=changes) if job.id == name else job for job in visits]

    own_windows = moved.windows if moved else ()
    exact = with_own(jobs, own_windows if time is None else ((time, time),))
    soon = with_own(jobs, own_windows if time is None else ((time, None),))
    yield worker, exact, False
    yield (worker := worker.model_copy(update={"max_duration": None})), exact, False
    worker = worker.model_copy(update={"shifts": ((worker.shifts[0][0], None),), "overtime": 0})
    yield worker, exact, False
    yield worker, [_never_late(job) for job in soon], True
    yield worker.model_copy(update={"breaks": ()}), [_never_late(job) for job in soon], True


def _never_late(job: Job) -> Job:
    windows = (*job.windows[:-1], *((opens, None) for opens, _ in job.windows[-1:]))
    return job.model_copy(update={"windows": windows, "finish_in_window": False})
