"""Outside kernels: what jobs take and cost on a vehicle, which vehicles share, and which jobs go first."""

from collections.abc import Iterable, Sequence

import numpy as np

from fieldmodel.arrays import TERM, Array, Arrays, Record


def _terms(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    found = np.zeros(len(jobs), TERM)
    found["minutes"] = found["setup"] = -1
    if arrays.firm and vehicle["group"] >= 0:
        counts = (jobs["end_term"] - jobs["first_term"]).astype(int)
        owners = np.repeat(np.arange(len(jobs)), counts)
        rows = np.arange(len(owners)) + (jobs["first_term"] + counts - np.cumsum(counts))[owners]
        terms = arrays.firm.terms[rows]
        own = terms["group"] == vehicle["group"]
        found[owners[own]] = terms[own]
    return found


def work_minutes(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    """For these records of jobs, without their set-up."""
    if not arrays.firm:
        return jobs["work"] * vehicle["pace"]
    own = _terms(arrays, vehicle, jobs)["minutes"]
    return np.where(own < 0, jobs["usual_work"] * vehicle["pace"], own)


def setup_minutes(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    """For these records of jobs, where it is not waived."""
    if not arrays.firm:
        return np.zeros(len(jobs))
    own = _terms(arrays, vehicle, jobs)["setup"]
    return np.where(own < 0, jobs["setup"], own)


def stop_minutes(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    """For the records of a route's jobs in order, with the set-up that each then needs."""
    minutes = work_minutes(arrays, vehicle, jobs)
    if not arrays.firm:
        return minutes
    last_places = np.concatenate([[vehicle["last_place"]], jobs["place"]])[:-1]
    return minutes + setup_minutes(arrays, vehicle, jobs) * (jobs["place"] != last_places)


def preference_costs(arrays: Arrays, vehicle: Record, jobs: Array) -> Array:
    if not arrays.firm:
        return np.zeros(len(jobs))
    return np.where(_terms(arrays, vehicle, jobs)["preferred"], 0.0, jobs["preference"])


def by_account(accounts: Iterable[int]) -> list[list[int]]:
    """The positions of these vehicles' accounts, in groups with one fair share and one cap on hours."""
    groups: dict[int, list[int]] = {}
    for row, account in enumerate(accounts):
        groups.setdefault(account if account >= 0 else -1 - row, []).append(row)
    return list(groups.values())


def claims(arrays: Arrays, jobs: Array) -> Array:
    """For these records of jobs, the rank of the priority from 0 up, and -1 where one may be outsourced."""
    return np.where(jobs["must"], jobs["rank"] if arrays.firm else 0, -1)


def shortfall(arrays: Arrays, left_out: Array | Sequence[int]) -> int:
    """A number by which plans rank before their cost counts, given a mask or a list of the jobs left out.

    Without priorities it is the number of must-serve jobs among them. With priorities it may be huge, and
    `missing_jobs` recovers that number. It adds up over disjoint sets of jobs.
    """
    must = arrays.jobs["must"][left_out]
    if not arrays.firm or len(arrays.firm.rank_sizes) == 1:
        return int(must.sum())
    counts = np.bincount(arrays.jobs["rank"][left_out][must], minlength=len(arrays.firm.rank_sizes))
    return shortfall_by_rank(arrays, counts)


def shortfall_by_rank(arrays: Arrays, counts: Array) -> int:
    """Each rank is a digit, and the lowest digit is the sum of all."""
    if not arrays.firm or len(counts) == 1:
        return int(counts.sum())
    number = 0
    for count, size in zip(counts[::-1].tolist(), arrays.firm.rank_sizes[::-1].tolist(), strict=True):
        number = number * (size + 1) + count
    return number * (len(arrays.jobs) + 1) + int(counts.sum())


def missing_jobs(arrays: Arrays, shortfall: int) -> int:
    return shortfall % (len(arrays.jobs) + 1) if arrays.firm else shortfall
