"""The Skill VRP of Xie, Potts and Bektaş (2017, section 5.6), on the map of a benchmark problem."""

import numpy as np

from fieldmodel.problem import Problem
from instances.generators.arguments import MOST_SEED, depot_vehicle, require_whole

LEVELS = (1, 2, 3)
PATTERNS = {1: (0.5, 0.1, 0.4), 2: (0.5, 0.2, 0.3), 3: (0.4, 0.4, 0.2), 4: (0.3, 0.3, 0.4)}
"""The chance that a job needs each level."""


def skill_vrp(base: Problem, jobs: int = 20, pattern: int = 1, seed: int = 0) -> Problem:
    """The first `jobs` customers, without windows or loads, each needing a skill level drawn by `pattern`.

    There is one technician of each level, and a kilometre costs as much as the technician's level.
    """
    require_whole("jobs", jobs, 1, len(base.jobs))
    require_whole("pattern", pattern, 1, len(PATTERNS))
    require_whole("seed", seed, 0, MOST_SEED)
    depot = depot_vehicle(base).start
    needs = np.random.default_rng(seed).choice(LEVELS, jobs, p=PATTERNS[pattern]).tolist()
    customers = base.jobs[:jobs]
    used = {depot, *(job.place for job in customers)}
    has_matrix = base.travel.minutes is not None or base.travel.km is not None
    return Problem(
        name=f"{base.name}-skills-{jobs}-{pattern}-{seed}",
        places=[place for place in base.places if has_matrix or place.id in used],
        travel=base.travel,
        workers=[
            {"id": f"level-{level}", "start": depot, "skills": {"skill": level}, "cost_per_km": level}
            for level in LEVELS
        ],
        jobs=[
            {"id": job.id, "place": job.place, "skills": {"skill": level}}
            for job, level in zip(customers, needs, strict=True)
        ],
    )
