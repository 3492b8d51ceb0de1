"""What one job takes and costs on one vehicle, inside a kernel. Only with the firms' rules."""

import numpy as np

from fieldmodel.arrays import Array, Record
from fieldmodel.compiler import inline, inner


@inner
def _find_term(terms: Array, job: Record, group: int) -> int:
    """The job's term for this group of workers, or -1."""
    low, high = np.int64(job.first_term), np.int64(job.end_term)
    while low < high:
        middle = (low + high) >> 1
        if terms[middle].group == group:
            return int(middle)
        if terms[middle].group < group:
            low = middle + 1
        else:
            high = middle
    return -1


@inline
def own_work(terms: Array, vehicle: Record, job: Record) -> float:
    """The minutes of work, without set-up."""
    if job.end_term > job.first_term and vehicle.group >= 0:
        row = _find_term(terms, job, vehicle.group)
        if row >= 0 and terms[row].minutes >= 0:
            return terms[row].minutes
    return job.usual_work * vehicle.pace


@inline
def setup_after(terms: Array, vehicle: Record, job: Record, last_place: int) -> float:
    if int(job.place) == last_place:
        return 0.0
    if job.end_term > job.first_term and vehicle.group >= 0:
        row = _find_term(terms, job, vehicle.group)
        if row >= 0 and terms[row].setup >= 0:
            return terms[row].setup
    return job.setup


@inline
def preference_cost(terms: Array, vehicle: Record, job: Record) -> float:
    if job.preference > 0 and vehicle.group >= 0:
        row = _find_term(terms, job, vehicle.group)
        if row >= 0 and terms[row].preferred:
            return 0.0
    return job.preference
