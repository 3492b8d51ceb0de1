"""VROOM's times per vehicle type, as one duration for each job and one efficiency for each type."""

import re
from typing import NamedTuple

from fieldmodel import limits

EXACT = 1e-6
ROUNDING = 3
"""Seconds. Times that were rounded to whole seconds are in one ratio only to within this."""


class Ratios(NamedTuple):
    seconds: list[float]
    """For each job, at an efficiency of 1."""
    efficiencies: dict[str, float]
    """By vehicle type."""


def type_name(efficiency: float) -> str:
    """The vehicle type that stands for this efficiency in the requests that we write."""
    return "" if efficiency == 1 else f"efficiency {efficiency}"


def ratios_of(times: dict[str, list[float]]) -> Ratios | None:
    """From each type's seconds for each job. None if they are not in the same ratio for every job."""
    totals = {name: sum(own) for name, own in times.items()}
    first = next(iter(totals.values()))
    ratios = {name: first / total if first and total else 1 for name, total in totals.items()}
    named = {name: _named_efficiency(name) for name in times}
    return _fit(times, ratios, EXACT) or _fit(times, named, 1) or _fit(times, ratios, ROUNDING)


def _is_efficiency(ratio: float) -> bool:
    return 1 / limits.MOST_FACTOR <= ratio <= limits.MOST_FACTOR


def _named_efficiency(name: str) -> float:
    found = re.fullmatch(r"efficiency (\d+(\.\d+)?(e-\d+)?)", name)
    return float(found[1]) if found and _is_efficiency(float(found[1])) else 1


def _fit(times: dict[str, list[float]], efficiencies: dict[str, float], tolerance: float) -> Ratios | None:
    """No job gets less time than the request gives it, so that our plans hold in VROOM."""
    if not all(map(_is_efficiency, efficiencies.values())):
        return None
    seconds = []
    for given in zip(*times.values(), strict=True):
        pairs = list(zip(given, efficiencies.values(), strict=True))
        seconds.append(round(max(time * efficiency for time, efficiency in pairs), 9))
        if any(seconds[-1] / efficiency - time > tolerance + EXACT for time, efficiency in pairs):
            return None
    return Ratios(seconds, efficiencies)
