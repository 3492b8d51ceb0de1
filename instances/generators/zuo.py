"""The choice of skills to hire of Zuo, Li, Fu and Wu (2019, section 4), from a Solomon problem."""

from itertools import combinations

import numpy as np

from fieldmodel.problem import Problem
from instances.generators.arguments import MOST_SEED, depot_vehicle, require_amount, require_whole

NAMES = "abcdefgh"


def skill_mix(base: Problem, skills: int = 3, salary: float = 100, seed: int = 0) -> Problem:
    """Each customer needs one skill at random in place of its demand, and every set of skills is for hire.

    A person costs `salary` for each skill. There are as many of each type as the file has vehicles.
    """
    require_whole("skills", skills, 1, len(NAMES))
    require_amount("salary", salary)
    require_whole("seed", seed, 0, MOST_SEED)
    vehicle = depot_vehicle(base)
    needs = np.random.default_rng(seed).integers(skills, size=len(base.jobs))
    types = [mix for size in range(1, skills + 1) for mix in combinations(NAMES[:skills], size)]
    fleet = sum(worker.count for worker in base.workers)
    terms = {"start": vehicle.start, "shifts": vehicle.shifts, "count": fleet}
    return Problem(
        name=f"{base.name}-skill-mix-{skills}-{seed}",
        places=base.places,
        travel=base.travel,
        workers=[
            terms | {"id": "".join(mix), "skills": mix, "fixed_cost": salary * len(mix)} for mix in types
        ],
        jobs=[
            {key: getattr(job, key) for key in ("id", "place", "duration", "windows")}
            | {"skills": [NAMES[need]]}
            for job, need in zip(base.jobs, needs, strict=True)
        ],
    )
