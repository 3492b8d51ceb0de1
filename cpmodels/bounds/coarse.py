"""Fewer kinds of vehicle, for a problem too large to go through kind by kind."""

import numpy as np

from fieldmodel.arrays import OPEN, Arrays, one_of_each_kind

MOST_PAIRS = 1_000_000
"""Kinds are merged until the number of jobs times the number of kinds is at most this."""
LEAST_OF = (
    "earliest",
    "pace",
    "min_crew",
    "fixed",
    "per_paid_minute",
    "per_drive_minute",
    "per_km",
    "per_crew",
)
MOST_OF = ("latest", "max_paid", "seats")


def coarsen(arrays: Arrays) -> Arrays:
    """Merge kinds whose work costs about the same into one that has the best of each.

    Its routes end with their last job, and its start is not to be counted. The firms' rules and links are
    relaxed away.
    """
    vehicles, jobs = arrays.vehicles.copy(), arrays.jobs.copy()
    capacities, kinds = arrays.capacities.copy(), arrays.vehicles["kind"]
    first = one_of_each_kind(vehicles)
    order = np.argsort((vehicles["per_paid_minute"] * vehicles["pace"])[first], kind="stable")
    groups = np.array_split(order, min(len(order), max(1, MOST_PAIRS // len(jobs))))
    for kind, group in enumerate(groups):
        members = np.isin(kinds, group)
        vehicles["kind"][members] = kind
        capacities[members] = capacities[members].max(axis=0)
        for names, best in ((LEAST_OF, np.min), (MOST_OF, np.max)):
            for name in names:
                vehicles[name][members] = best(vehicles[name][members])
    vehicles["end"], vehicles["underway"], jobs["move_cost"] = OPEN, False, 0.0
    bits, everyone = np.packbits(arrays.allowed, axis=1), np.arange(arrays.allowed.shape[1])
    allowed = np.column_stack([(bits & np.packbits(np.isin(everyone, own))).any(axis=1) for own in groups])
    return arrays._replace(
        vehicles=vehicles, jobs=jobs, capacities=capacities, allowed=allowed, firm=None, links=None
    )
