"""Weights and prices that stand for the must-serve jobs' priorities in a program with one objective."""

import numpy as np

from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.arrays.terms import claims

MOST_WEIGHT = 1e5
"""More would leave a solver too few digits for the other costs."""
MOST_STAGE_WEIGHT = 2**30

Stage = dict[int, int]
"""Must-serve jobs, each with a weight above that of all those of lower priorities together."""


def priority_stages(arrays: Arrays, jobs: list[int]) -> list[Stage]:
    """The must-serve jobs among these, the most urgent stage first. A few priorities make only one stage."""
    own, stages = claims(arrays, arrays.jobs[jobs]), [Stage()]
    for rank in np.unique(own[own >= 0]):
        if sum(stages[0].values()) >= MOST_STAGE_WEIGHT:
            stages.insert(0, {})
        stages[0] |= dict.fromkeys(np.array(jobs)[own == rank].tolist(), 1 + sum(stages[0].values()))
    return stages


def priority_weights(arrays: Arrays, left_out: Array) -> Array:
    """Factors on the price of leaving out each job, by which to improve a plan that leaves out these.

    A job outweighs all those of lower priorities together, as far as `MOST_WEIGHT` allows.
    """
    own, weights = claims(arrays, arrays.jobs), np.ones(len(arrays.jobs))
    must = own >= 0
    # No better plan leaves out a job above the highest rank that is left out now, so those are alike.
    alike = own[must].clip(max=own[left_out].max(initial=-1) + 1)
    _, level, counts = np.unique(alike, return_inverse=True, return_counts=True)
    steps = np.minimum(counts[:-1] + 1, MOST_WEIGHT ** (1 / max(1, len(counts) - 1)))
    weights[must] = np.cumprod([1.0, *steps])[level]
    return weights


def most_firm_costs(arrays: Arrays) -> float:
    """The most that serving a job can add in lateness and balance, by what it does to the other jobs.

    Where shifts have no end, it supposes that no job starts over a day after the last is due.
    """
    if not (firm := arrays.firm):
        return 0.0
    jobs = arrays.jobs[arrays.jobs["due"] < NEVER]
    end = arrays.vehicles["latest"].max(initial=0) + firm.offsets[-1]
    late = ((end if end < NEVER / 2 else jobs["due"].max(initial=0) + 1440) - jobs["due"]).clip(min=0)
    lateness = jobs["per_late_minute"] @ late + firm.per_worst_minute * late.max(initial=0)
    return float(lateness + firm.per_excess * arrays.jobs["weight"].max(initial=0))
