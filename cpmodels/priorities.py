"""The must-serve jobs' priorities, for programs that have only one objective."""

import numpy as np

from fieldmodel.arrays import Array, Arrays

MOST_WEIGHT = 1e5
"""More would leave a solver too few digits for the other costs."""


def ranks(arrays: Arrays) -> Array:
    """Each must-serve job's rank, from 0 up, and -1 for the other jobs."""
    return np.where(arrays.jobs["must"], arrays.jobs["rank"] if arrays.firm else 0, -1)


def priority_weights(arrays: Arrays, left_out: Array) -> Array:
    """Factors on the price of leaving out each job, by which to improve a plan that leaves out these.

    A job outweighs all those of lower priorities together, as far as `MOST_WEIGHT` allows.
    """
    own, weights = ranks(arrays), np.ones(len(arrays.jobs))
    must = own >= 0
    # No better plan leaves out a job above the highest rank that is left out now, so those are alike.
    alike = own[must].clip(max=own[left_out].max(initial=-1) + 1)
    _, level, counts = np.unique(alike, return_inverse=True, return_counts=True)
    steps = np.minimum(counts[:-1] + 1, MOST_WEIGHT ** (1 / max(1, len(counts) - 1)))
    weights[must] = np.cumprod([1.0, *steps])[level]
    return weights
