"""VROOM's setup and service, which may differ by vehicle type, as our set-up and durations.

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
        self.setups = [0.0] * len(request.jobs)
        self.unlike_setups: list[int] = []
        """The jobs for which no one set-up gives every vehicle its own times."""
        self._settle_setups()
        self.times = {
            name: [
                max(0, sum(job.seconds(name)) - setup)
                for job, setup in zip(request.jobs, self.setups, strict=True)
            ]
            for name in self.fleet or [""]
        }
        self.ratios = ratios_of(self.times)

    def efficiency(self, vehicle_type: str) -> float:
        return self.ratios.efficiencies[vehicle_type] if self.ratios else 1

    def keys(self, index: int) -> dict[str, Any]:
        """Those of our job that say how long it takes."""
        setup = {"setup": self.setups[index] / 60}
        if self.ratios:
            return setup | {"duration": self.ratios.seconds[index] / 60}
        shares: Counter[float] = Counter()
        for name, workers in self.fleet.items():
            shares[self.times[name][index]] += len(workers)
        usual = max(shares, key=shares.__getitem__)
        durations = {
            worker: self.times[name][index] / 60
            for name, workers in self.fleet.items()
            if self.times[name][index] != usual
            for worker in workers
        }
        return setup | {"duration": usual / 60, "durations": durations}

    def _settle_setups(self) -> None:
        jobs = self.request.jobs
        neighbours: dict[Spot, list[int]] = defaultdict(list)
        for index in self.request.crowded_jobs():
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
                if (setup := _one_setup(jobs[index], able[index], spared[index])) is None:
                    self.unlike_setups.append(index)
                else:
                    self.setups[index] = setup
        self.unlike_setups.sort()


def _one_setup(job: Job, able: set[str], spared: set[str]) -> float | None:
    """The setup of the types that may be spared it. The other types make up for it in their durations."""
    setup, *others = {job.seconds(name)[0] for name in spared} or {0}
    return None if others or any(sum(job.seconds(name)) < setup for name in able) else setup
