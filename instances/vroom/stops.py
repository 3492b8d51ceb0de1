"""How long each job takes in the requests that we write, and when it may start."""

from collections import Counter, defaultdict
from typing import Any

from fieldmodel.checker.assignment import qualifications
from fieldmodel.checker.facts import work_minutes
from fieldmodel.problem import Interval, Job, Problem, Worker
from instances.vroom.efficiency import type_name
from instances.vroom.units import SLACK, whole_seconds, window


class Stops:
    def __init__(self, problem: Problem) -> None:
        self.workers = [worker for worker in problem.workers if worker.count]
        self.jobs_at = Counter(job.place for job in problem.jobs)
        own: dict[str, list[tuple[str, float | None, float | None]]] = defaultdict(list)
        for job in problem.jobs:
            for name in job.durations | job.setups:
                own[name].append((job.id, job.durations.get(name), job.setups.get(name)))
        names: dict[Any, str] = {}
        self.types: dict[str, str] = {}
        """By worker's id. Those who take equally long over every job share a type."""
        self.examples: dict[str, Worker] = {}
        """A worker of each type."""
        for worker in sorted(problem.workers, key=lambda worker: worker.efficiency):
            name = f"like {worker.id}" if own[worker.id] else type_name(worker.efficiency)
            self.types[worker.id] = name = names.setdefault((worker.efficiency, *own[worker.id]), name)
            self.examples.setdefault(name, worker)

    def keys(self, job: Job) -> dict[str, Any]:
        """Those of VROOM's job."""
        per_type = {
            name: whole_seconds(work_minutes(worker, job, job.place))
            for name, worker in self.examples.items()
            if worker.efficiency != 1 or worker.id in job.durations
        }
        setups = {
            name: whole_seconds(job.setups[worker.id])
            for name, worker in self.examples.items()
            if worker.id in job.setups
        }
        return {
            "setup": whole_seconds(job.setup) or None,
            "setup_per_type": setups,
            "service": whole_seconds(job.duration * job.difficulty),
            "service_per_type": per_type,
            "time_windows": _joined(self.starts(job) or []),
        }

    def starts(self, job: Job) -> list[Interval] | None:
        """The windows for the job's start. None if, to finish in time, no one list holds for every plan."""
        if not job.finish_in_window or all(closes is None for _, closes in job.windows):
            return list(job.windows)
        lengths = set()
        for worker in self.workers:
            if not any(qualifications(worker, job)):
                lengths.add(work_minutes(worker, job, None))
                if self.jobs_at[job.place] > 1 or worker.start == job.place:
                    lengths.add(work_minutes(worker, job, job.place))
        length = min(lengths, default=0)
        if max(lengths, default=0) > length + SLACK:
            return None
        return [
            (opens, None if closes is None else max(opens, closes - length))
            for opens, closes in job.windows
            if closes is None or opens + length <= closes + SLACK
        ] or None


def _joined(windows: list[Interval]) -> list[list[int]]:
    """VROOM refuses windows that overlap or touch."""
    joined: list[list[int]] = []
    for opens, closes in sorted(map(window, windows)):
        if joined and opens <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], closes)
        else:
            joined.append([opens, closes])
    return joined
