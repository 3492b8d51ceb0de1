"""The installation technicians of Han (2016, section 5.1)."""

import math
from typing import NamedTuple

import numpy as np

from fieldmodel import limits
from fieldmodel.problem import Problem
from instances.generators.arguments import MOST_SEED, require_amount, require_whole
from instances.generators.region import KM_PER_DEGREE

SLOTS = np.array([(480, 600), (600, 720), (720, 840), (840, 960)])
AVAILABILITIES = np.array([(480, 720), (480, 840), (480, 960), (600, 840), (600, 960), (720, 960)])
ALL_DAY, BACK_BY = 2, 1080
SPEED_KMH = 40
SIDE_KM = 80 / 60 * SPEED_KMH / math.sqrt(2)
"""Of a square whose diagonal takes 80 minutes."""
SOUTH_WEST = (44.65, -63.95)
PARETO_SHAPE = 5
"""Not in the thesis. Cut off at 2, it gives the mean difficulty of 1.2 that the thesis reckons with."""
MOST_JOBS = 5_000
"""Each job lists the technicians who are available for it, so the problem grows with the square."""
MOST_JOBS_DRAWN = 20_000
"""Over all draws of one problem."""


class _Draw(NamedTuple):
    points: np.ndarray
    """East and north in km; the depot comes first."""
    durations: np.ndarray
    difficulties: np.ndarray
    windows: np.ndarray
    needs: np.ndarray
    efficiencies: np.ndarray
    hours: np.ndarray
    skills: np.ndarray

    def available(self, job: int) -> np.ndarray:
        return (self.hours[:, 0] <= self.windows[job, 0]) & (self.windows[job, 1] <= self.hours[:, 1])


def technicians(
    jobs: int = 25, workers: int | None = None, wage: float = 20, vehicle_rate: float = 15, seed: int = 0
) -> Problem:
    """Customers in two-hour slots, and technicians who differ in skills, hours and efficiency.

    As in the thesis, data that cannot all be served are drawn again, judged by a quick dispatch. If no draw
    passes, the one that came closest is kept. `wage` is per paid hour and `vehicle_rate` per hour driven.
    """
    require_whole("jobs", jobs, 1, MOST_JOBS)
    require_whole("seed", seed, 0, MOST_SEED)
    if workers is None:
        workers = max(2, int(jobs / (2.5 if jobs <= 10 else 3 if jobs <= 20 else 3.2)))
    require_whole("workers", workers, 2, limits.MOST_WORKERS)
    require_amount("wage", wage)
    require_amount("vehicle_rate", vehicle_rate)
    rng = np.random.default_rng(seed)
    fewest, kept = math.inf, None
    for _ in range(max(1, MOST_JOBS_DRAWN // jobs)):
        draw = _draw(rng, jobs, workers)
        if (unserved := _unserved(draw)) < fewest:
            fewest, kept = unserved, draw
        if not fewest:
            break
    assert kept is not None
    return _problem(f"technicians-{jobs}-{seed}", kept, wage, vehicle_rate)


def _draw(rng: np.random.Generator, jobs: int, workers: int) -> _Draw:
    efficiencies = np.zeros(workers)
    while (void := efficiencies <= 0).any():
        efficiencies[void] = rng.normal(1, 0.4, void.sum()).round(2)
    hours = AVAILABILITIES[rng.integers(len(AVAILABILITIES), size=workers)]
    extra = rng.permuted(np.tile([2, 3, 4, 5], (workers, 1)), axis=1)[:, :2]
    hours[:2], extra[:2] = AVAILABILITIES[ALL_DAY], [(3, 5), (2, 4)]
    return _Draw(
        points=rng.uniform(0, SIDE_KM, (jobs + 1, 2)),
        durations=rng.integers(30, 91, jobs),
        difficulties=(rng.uniform(2.0**-PARETO_SHAPE, 1, jobs) ** (-1 / PARETO_SHAPE)).round(2),
        windows=SLOTS[rng.integers(len(SLOTS), size=jobs)],
        needs=rng.integers(1, 6, jobs),
        efficiencies=efficiencies,
        hours=hours,
        skills=np.column_stack([np.ones(workers, int), np.sort(extra)]),
    )


def _unserved(draw: _Draw) -> int:
    """The jobs left over when each, slot by slot, goes to whoever would be done with it first."""
    at = np.tile(draw.points[0], (len(draw.hours), 1))
    free, work = draw.hours[:, 0].astype(float), draw.durations * draw.difficulties
    pace = 1.005 * 60 / SPEED_KMH  # the flat map is a little off the globe
    unserved = 0
    for job in np.lexsort((work, draw.needs == 1, draw.windows[:, 0])):
        site, (opens, closes) = draw.points[job + 1], draw.windows[job]
        begins = np.maximum(free + pace * np.hypot(*(at - site).T), opens)
        done = begins + work[job] / draw.efficiencies
        able = draw.available(job) & (draw.skills == draw.needs[job]).any(axis=1) & (begins <= closes)
        able &= done + pace * math.dist(site, draw.points[0]) <= BACK_BY
        if able.any():
            worker = np.where(able, done, np.inf).argmin()
            at[worker], free[worker] = site, done[worker]
        else:
            unserved += 1
    return unserved


def _problem(name: str, draw: _Draw, wage: float, vehicle_rate: float) -> Problem:
    lats = SOUTH_WEST[0] + draw.points[:, 1] / KM_PER_DEGREE
    lons = SOUTH_WEST[1] + draw.points[:, 0] / KM_PER_DEGREE / math.cos(math.radians(SOUTH_WEST[0]))
    sites = ["depot", *(f"site-{number}" for number in range(1, len(lats)))]
    staff = np.array([f"tech-{number}" for number in range(1, len(draw.hours) + 1)], object)
    rates = {"cost_per_hour": wage, "cost_per_driving_hour": vehicle_rate, "cost_per_km": 0}
    return Problem(
        name=name,
        travel={"speed_kmh": SPEED_KMH},
        places=[
            {"id": site, "lat": lat, "lon": lon}
            for site, lat, lon in zip(sites, lats.round(5).tolist(), lons.round(5).tolist(), strict=True)
        ],
        workers=[
            {"id": worker, "start": "depot", "shifts": [(int(hours[0]), BACK_BY)], "efficiency": float(speed)}
            | {"skills": [f"skill-{skill}" for skill in skills], **rates}
            for worker, hours, speed, skills in zip(
                staff, draw.hours, draw.efficiencies, draw.skills, strict=True
            )
        ],
        jobs=[
            {
                "id": f"job-{job + 1}",
                "place": site,
                "duration": int(draw.durations[job]),
                "difficulty": float(draw.difficulties[job]),
                "windows": [draw.windows[job].tolist()],
                "skills": [f"skill-{draw.needs[job]}"],
                "workers": staff[draw.available(job)].tolist(),
            }
            for job, site in enumerate(sites[1:])
        ],
    )
