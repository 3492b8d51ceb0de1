"""The inspectors' tours of Qin, Ming, Zhang, Xie and Lim (2015, section 7.1), from a Solomon problem."""

from itertools import pairwise

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem
from instances.generators.arguments import depot_vehicle, require_whole

MOST_PERIODS = 366


def inspectors(base: Problem, inspectors: int = 11, periods: int = 5, workload: float = 200) -> Problem:
    """Cut the depot's window into equal periods, with nights at places, for inspectors of limited workload.

    A customer's demand is its workload, and also the price of leaving it out. Nothing else costs, so the
    workload served is the total less the plan's cost.
    """
    require_whole("inspectors", inspectors, 1, limits.MOST_COUNT)
    require_whole("periods", periods, 1, MOST_PERIODS)
    vehicle = depot_vehicle(base)
    opens, closes = vehicle.shifts[0]
    if closes is None or closes <= opens:
        raise InputError("inspectors' tours are built on a file whose depot has a time window")
    if any(isinstance(job.load, dict) for job in base.jobs):
        raise InputError("inspectors' tours are built on a file with one demand for each customer")
    team = {"id": "inspector", "start": vehicle.start, "count": inspectors, "shifts": [(opens, closes)]}
    return Problem(
        name=f"{base.name}-inspectors-{inspectors}-{periods}",
        places=base.places,
        travel=base.travel,
        periods=list(pairwise(np.linspace(opens, closes, periods + 1).tolist())),
        overnight="places",
        workers=[team | {"capacity": workload, "cost_per_km": 0}],
        jobs=[
            {key: getattr(job, key) for key in ("id", "place", "duration", "windows", "load")}
            | {"outsource_cost": job.load}
            for job in base.jobs
        ],
    )
