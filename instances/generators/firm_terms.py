"""The firms' rules for the generated company: the workers' contracts, and what customers are promised.

Whatever takes time or sets a limit is drawn before a day is pencilled in, so that the day obeys it.
"""

import math
from typing import Any

import numpy as np

Record = dict[str, Any]

SPEEDS_KMH = {"lorry": 32, "cargo-bike": 22}
WHOLE_PLAN = {
    "travel": {"profiles": {name: {"speed_kmh": speed} for name, speed in SPEEDS_KMH.items()}},
    "worst_late_cost_per_hour": 30,
    "balance": {"by": "minutes", "cost": 10},
}
PART_TIME = 330
"""Paid minutes a day, on average."""
ABSENCE, QUARTER = 60, 15


def sign_contracts(staff: list[Record]) -> None:
    """Each term goes to every n-th worker, so even the smallest company has them all.

    Limits are those of one day, until `extend_contract`.
    """
    terms: list[tuple[int, Record]] = [
        (2, {"overtime": 120, "overtime_cost_per_hour": 12, "max_duration": None}),
        (3, {"max_jobs": 7}),
        (4, {"max_total_duration": PART_TIME}),
        (5, {"max_km": 25}),
        (7, {"max_driving": 45}),
        (9, {"profile": "lorry", "capacity": 24}),
    ]
    for every, term in terms:
        for worker in staff[::every]:
            worker |= term
    for worker in staff:
        # Overtime takes the place of the end of the usual day, so a full day needs some of it.
        worker["shifts"] = [(start, end - worker.get("overtime", 0)) for start, end in worker["shifts"]]
    for worker in staff[5::10]:
        worker |= {"profile": "cargo-bike", "cost_per_km": 0.05, "fixed_cost": 5, "capacity": 8}


def extend_contract(worker: Record, days: int, tour_day: int | None) -> None:
    """From one day to all of them. On a tour, one route spans days of `tour_day` paid minutes."""
    worker.get("absences", []).sort()
    if "max_total_duration" in worker:
        worker["max_total_duration"] += (days - 1) * (tour_day or PART_TIME)
    if tour_day:
        worker["night_cost"] = 45
        for cap in worker.keys() & {"max_km", "max_driving", "max_jobs"}:
            worker[cap] *= days


def prepare_day(rng: np.random.Generator, jobs: list[Record], with_absence: bool) -> list[Record]:
    """The day's jobs with their set-up times, and perhaps an entry with no id: room for an absence."""
    for row, job in enumerate(jobs):
        # A set-up before a longer job could stand in the way of lunch.
        if job["duration"] <= 60 and rng.random() < 0.4:
            job["setup"] = 10
            if row and rng.random() < 0.3:
                job["place"] = jobs[row - 1]["place"]
    if not (with_absence and jobs):
        return jobs
    after = int(rng.integers(min(4, len(jobs))))
    room = {"place": jobs[after]["place"], "duration": ABSENCE + QUARTER, "difficulty": 0, "load": 0}
    return [*jobs[: after + 1], room | {"optional": True}, *jobs[after + 1 :]]


def agree_terms(rng: np.random.Generator, worker: Record, job: Record, start: float, end: float) -> None:
    """Terms for an entry that is pencilled in from start to end, within the first of its windows."""
    if "id" not in job:
        leaves = QUARTER * math.ceil(start / QUARTER)
        worker.setdefault("absences", []).append((leaves, leaves + ABSENCE))
        return
    urgency, deadline, finish, regular = rng.random(4).tolist()
    if job["outsource_cost"] is None:
        job["priority"] = 1 if urgency < 0.2 else -1 if urgency > 0.8 else 0
    opens, closes = job["windows"][0] if job["windows"] else (60 * (start // 60 - 1), None)
    if deadline < 0.35:
        # A deadline may lie before the pencilled start, so not all of them can be met.
        job |= {"due": opens + 60, "late_cost_per_hour": 40 if urgency < 0.2 else 15}
    if finish < 0.4 and closes is not None and end <= closes:
        job["finish_in_window"] = True
    if regular < 0.25:
        job |= {"preferred_workers": [worker["id"]], "preference_cost": 12}
        # The regular technician knows the site.
        job["durations"] = {worker["id"]: round(0.7 * job["duration"])}
