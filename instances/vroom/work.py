"""VROOM's setup and service, which may differ by vehicle type, as our set-ups and durations.

A setup that cannot be waived is simply part of the duration. That needs no rule, so every engine takes it.
"""

from collections import Counter, defaultdict
from typing import Any

from instances.vroom.efficiency import ratios_of
from instances.vroom.request import Job, Request, Spot


class Work:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.fleet: dict[str, list[str]] = defaultdict(list)
        """The workers' ids by vehicle type."""
        for name, vehicle in zip(request.worker_ids, request.vehicles, strict=True):
            self.fleet[vehicle.type].append(name)
        self.setups = {name: [0.0] * len(request.tasks) for name in self.fleet or [""]}
        """By vehicle type, the seconds of each job that may be waived. `times` has the rest."""
        self._settle_setups()
        self.times = {
            name: [
                max(0, sum(job.seconds(name)) - setup)
                for job, setup in zip(request.tasks, setups, strict=True)
            ]
            for name, setups in self.setups.items()
        }
        self.ratios = ratios_of(self.times)

    @property
    def is_fixed(self) -> bool:
        """Whether each job takes as long in every plan."""
        return not any(map(any, self.setups.values())) and len(set(map(tuple, self.times.values()))) == 1

    def efficiency(self, vehicle_type: str) -> float:
        return self.ratios.efficiencies[vehicle_type] if self.ratios else 1

    def keys(self, index: int) -> dict[str, Any]:
        """Those of our job that say how long it takes."""
        setup, setups = self._usual_and_own(self.setups, index)
        duration, durations = (
            (self.ratios.seconds[index] / 60, {}) if self.ratios else self._usual_and_own(self.times, index)
        )
        return {"setup": setup, "setups": setups, "duration": duration, "durations": durations}

    def _usual_and_own(self, seconds: dict[str, list[float]], index: int) -> tuple[float, dict[str, float]]:
        """The minutes that most workers need for a job, and those of the others by their ids."""
        shares: Counter[float] = Counter()
        for name, workers in self.fleet.items():
            shares[seconds[name][index]] += len(workers)
        usual = max(shares, key=shares.__getitem__, default=0)
        return usual / 60, {
            worker: seconds[name][index] / 60
            for name, workers in self.fleet.items()
            if seconds[name][index] != usual
            for worker in workers
        }

    def _settle_setups(self) -> None:
        jobs = self.request.tasks
        neighbours: dict[Spot, list[int]] = defaultdict(list)
        for index in self.request.crowded_tasks():
            neighbours[jobs[index].spot].append(index)
        kinds = {(v.type, frozenset(v.skills), v.start_spot) for v in self.request.vehicles}
        for spot, indices in neighbours.items():
            if not any(jobs[index].setup or jobs[index].setup_per_type for index in indices):
                continue
            able: dict[int, set[str]] = defaultdict(set)
            spared: dict[int, set[str]] = defaultdict(set)
            for name, skills, start in kinds:
                own = [index for index in indices if skills.issuperset(jobs[index].skills)]
                for index in own:
                    able[index].add(name)
                    if start == spot or len(own) > 1:
                        spared[index].add(name)
            for index in indices:
                setup = _one_setup(jobs[index], able[index], spared[index])
                for name, setups in self.setups.items():
                    setups[index] = jobs[index].seconds(name)[0] if setup is None else setup


def _one_setup(job: Job, able: set[str], spared: set[str]) -> float | None:
    """The one setup of all types that may be spared it, if the others' durations can make up for it."""
    setup, *others = {job.seconds(name)[0] for name in spared} or {0}
    return None if others or any(sum(job.seconds(name)) < setup for name in able) else setup
