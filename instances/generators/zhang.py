"""The ambulances with crews of Zhang, Qin, Wang, He and Liu (2017, section 5.1), from a CVRP problem."""

import math

import numpy as np

from fieldmodel import limits
from fieldmodel.problem import Problem
from instances.generators.arguments import MOST_SEED, depot_vehicle, require_amount, require_whole

SEATS = 12
PENALTY = 10_000
"""The price of outsourcing a request, per seat and crew member that it needs."""


def ambulances(
    base: Problem, scenario: int = 1, vehicles: int | None = None, crew_cost: float = 0, seed: int = 0
) -> Problem:
    """Each customer is a patient who takes one to three seats and needs a crew of one to three.

    In scenario 1 the fleet is ample. In scenario 2 it is one ambulance short, so someone is outsourced.
    `vehicles` sets the fleet's size instead.
    """
    require_whole("scenario", scenario, 1, 2)
    require_amount("crew_cost", crew_cost)
    require_whole("seed", seed, 0, MOST_SEED)
    hospital = depot_vehicle(base).start
    seats, crews = np.random.default_rng(seed).integers(1, 4, (2, len(base.jobs))).tolist()
    if vehicles is None:
        ample = math.ceil((sum(seats) + sum(crews)) / SEATS)
        vehicles = max(1, ample if scenario == 1 else _fewest_ambulances(seats, crews) - 1)
    require_whole("vehicles", vehicles, 1, limits.MOST_COUNT)
    ambulance = {"id": "ambulance", "start": hospital, "seats": SEATS, "cost_per_crew": crew_cost}
    return Problem(
        name=f"{base.name}-ambulances-{vehicles}-{seed}",
        places=base.places,
        travel=base.travel,
        workers=[ambulance | {"count": vehicles}],
        jobs=[
            {"id": job.id, "place": job.place, "seats": taken, "crew": crew}
            | {"outsource_cost": PENALTY * taken * crew}
            for job, taken, crew in zip(base.jobs, seats, crews, strict=True)
        ],
    )


def _fewest_ambulances(seats: list[int], crews: list[int]) -> int:
    """A lower bound: fill them seat by seat, the largest crews first, as if a party could be split."""
    count = free = 0
    for crew, taken in sorted(zip(crews, seats, strict=True), reverse=True):
        if taken > free:
            count += 1
            free += SEATS - crew
        free -= taken
    return count
