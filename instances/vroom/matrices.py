"""The matrices of the requests that we write: two for each profile in use."""

from typing import Any

import numpy as np

from fieldmodel import limits
from fieldmodel.arrays import distances
from fieldmodel.arrays.legs import points_of
from fieldmodel.errors import InputError
from fieldmodel.problem import Problem, Profile
from fieldmodel.problem.rounding import parse_rounding
from instances.vroom.request import LARGEST
from instances.vroom.units import SLACK, whole_metres

Record = dict[str, Any]


def profile_names(problem: Problem) -> dict[str | None, str]:
    """VROOM's name for each profile that a worker uses. `travel` itself is the car, unless that is taken."""
    used = dict.fromkeys(worker.profile for worker in problem.workers if worker.count)
    own = "car"
    while own in used:
        own = f"usual {own}"
    return {name: name or own for name in used}


def matrices(problem: Problem, request: Record) -> Record:
    size = len(problem.places)
    if size > limits.MOST_MATRIX_PLACES:
        raise InputError(
            f"a request holds matrices, for up to {limits.MOST_MATRIX_PLACES:,} places, not {size:,}"
        )
    written = {}
    for ours, theirs in profile_names(problem).items():
        minutes, km = _legs(problem, problem.travel if ours is None else problem.travel.profiles[ours])
        own = {"durations": np.floor(minutes * 60 + SLACK), "distances": whole_metres(problem)(km)}
        if max(matrix.max() for matrix in own.values()) > LARGEST:
            raise InputError(f"a leg is too long for VROOM, whose limit is {LARGEST:,} seconds or metres")
        if _longest_plan(own["durations"], request) > LARGEST:
            raise InputError(f"the longest legs add up to more than VROOM's limit of {LARGEST:,} seconds")
        written[theirs] = {key: matrix.astype(np.int64).tolist() for key, matrix in own.items()}
    return written


def _legs(problem: Problem, profile: Profile) -> tuple[np.ndarray, np.ndarray]:
    minutes, km, speed = profile.minutes, profile.km, problem.speed_of(profile)
    if km is None and minutes is not None:
        km = minutes / 60 * speed
    elif km is None:
        points, on_globe = points_of(problem)
        places = np.arange(len(points))
        km = parse_rounding(problem.travel.rounding).apply(
            distances(points, places[:, None], places, on_globe)
        )
    return km / speed * 60 if minutes is None else minutes, km


def _longest_plan(seconds: np.ndarray, request: Record) -> float:
    """VROOM's own bound on the driving time. It refuses a request in which this overflows."""
    halves = [one[key] for one in request.get("shipments", ()) for key in ("pickup", "delivery")]
    jobs = [job["location_index"] for job in (*request.get("jobs", ()), *halves)]
    starts, ends = ([v[key] for v in request["vehicles"] if key in v] for key in ("start_index", "end_index"))
    used = np.zeros(len(seconds), bool)
    used[jobs + starts + ends] = True
    out, into = (
        seconds.max(axis=1, initial=0, where=used),
        seconds.max(axis=0, initial=0, where=used[:, None]),
    )
    return float(max(out[jobs].sum(), into[jobs].sum()) + out[starts].sum() + into[ends].sum())
