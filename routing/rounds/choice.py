"""Which part of the plan the next round takes."""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.engine import Sequences
from fieldmodel.subproblems import Part, PartSize, part_around, vehicle_of
from routing.rounds import tuning
from routing.rounds.stretches import can_fold, stretches_around


def choose_part(
    arrays: Arrays, plan: Sequences, taken: Part, failures: Array, all_routes: bool, draw: np.random.Generator
) -> Part | None:
    """One that shares nothing with `taken`. With `all_routes`, it may hold every route."""
    if (centre := _centre(arrays, plan, taken, failures, draw)) is None:
        return None
    jobs = len(arrays.jobs)
    size = tuning.MEDIUM_ROUTES if jobs <= tuning.MEDIUM_JOBS else tuning.ROUTES
    # Stretches leave too little slack to make room for a job that fits nowhere.
    missing = arrays.jobs["must"][centre] and vehicle_of(arrays, plan)[centre] < 0
    gaps = arrays.links and arrays.links.has_gaps
    if all_routes and draw.random() < (tuning.LINKED_ALL_ROUTES_SHARE if gaps else tuning.ALL_ROUTES_SHARE):
        size = PartSize(jobs + 1, 0, jobs, size.idle)
    elif not missing and can_fold(arrays) and draw.random() < tuning.STRETCH_SHARE:
        if (stretches := stretches_around(arrays, plan, centre, tuning.STRETCHES, draw, taken)).vehicles:
            return stretches
    part = part_around(arrays, plan, centre, size, draw, taken)
    return part if part.vehicles else None


def _centre(
    arrays: Arrays, plan: Sequences, taken: Part, failures: Array, draw: np.random.Generator
) -> int | None:
    """Must-serve jobs that are left out get up to half the rounds, and fewer the longer they have failed."""
    owners = vehicle_of(arrays, plan)
    chances = (arrays.allowed.any(axis=1) & ~np.isin(owners, taken.vehicles)).astype(float)
    chances[taken.jobs] = 0
    if not chances.any():
        return None
    missing = chances * (owners < 0) * arrays.jobs["must"] / (1 + failures / 20) ** 2
    if draw.random() < min(0.5, missing.sum()):
        chances = missing
    return int(draw.choice(len(chances), p=chances / chances.sum()))
