"""A job for several workers becomes a job for each, and they start together."""

import dataclasses
from collections.abc import Iterator
from itertools import combinations
from typing import Any

from instances.tables.columns import KEYS
from instances.tables.rows.draft import Draft

_ONCE = (
    "load",
    "pickup",
    "seats",
    "crew",
    "due",
    "late_cost_per_hour",
    "preferred_workers",
    "preference_cost",
)
"""What is carried or paid for stays with the first, so that it is counted once."""


def copy_ids(name: str, count: int) -> list[str]:
    """The job's own id comes first."""
    return [name, *(f"{name}#{number}" for number in range(2, count + 1))]


def with_copies(job: Draft, count: int) -> Iterator[Draft]:
    yield job
    data = {name: value for name, value in job.data.items() if name not in _ONCE}
    # They are left out together, for the first one's price.
    data |= {"outsource_cost": 0} if "outsource_cost" in data else {}
    for name in copy_ids(job.data["id"], count)[1:] if count > 1 else ():
        yield dataclasses.replace(job, data=data | {"id": name}, failed=set(KEYS["jobs"]) - {"id"})


def together(name: str, count: int) -> Iterator[dict[str, Any]]:
    for first, second in combinations(copy_ids(name, count), 2):
        yield {"first": first, "second": second, "gap": (0, 0), "from": "start", "worker": "different"}
