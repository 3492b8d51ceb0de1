"""How each worker travels: by a profile that the tables define, or at a speed of the worker's own."""

import re
from collections import defaultdict
from typing import Any

from fieldmodel import limits
from fieldmodel.problem import Profile
from fieldmodel.wording import did_you_mean, shown, too_many
from instances.tables import cells
from instances.tables.cells.entries import Ids
from instances.tables.rows.draft import Draft
from instances.tables.rules.trial import Entry, Trial

_SLOWEST, _FASTEST = 3, 130
"""Outside these, a bare number under Speed is more likely how fast somebody works."""


def read_profiles(types: Trial | None, speeds: Trial | None, travel: dict[str, Any]) -> None:
    """Give the workers their profiles, and add to `travel` those that their speeds make."""
    profiles = dict(travel.get("profiles") or {})
    named = {entry.owner: cells.text(entry.cell) for entry in types.entries} if types else {}
    if speeds:
        has_matrix = any(travel.get(kind) is not None for kind in ("minutes", "km"))
        _add_speeds(speeds, named, profiles, has_matrix)
    if profiles:
        travel["profiles"] = profiles
    if types is None:
        return
    known = Ids(profiles)

    def profile(entry: Entry) -> str | None:
        name = known.spelling(cells.text(entry.cell))
        if name not in known and "profile" not in entry.owner.data:
            remedy = did_you_mean(name, profiles) or "; give its speed in a table called profiles"
            raise ValueError(f"unknown travel profile {shown(name)}{remedy}")
        return name if name in known else None

    types.is_strict |= types.is_exact and bool(profiles)
    for entry in types.read(profile, needs_half=False):
        entry.owner.data.setdefault("profile", entry.value)


def _add_speeds(trial: Trial, named: dict[Draft, str], profiles: dict[str, Any], has_matrix: bool) -> None:
    if has_matrix and trial.entries:
        return trial.give_up("the travel matrix holds for all, so give each profile a matrix of its own")
    found = trial.read(lambda entry: _speed(entry, trial.column.unit))
    known, speeds = Ids(profiles), defaultdict(set)
    for entry in found:
        speeds[named.get(entry.owner)].add(entry.value)
    for entry in found:
        name = named.get(entry.owner)
        if name is not None and known.knows(name):
            trial.pass_over(entry, f"the worker travels by the profile {shown(name)}")
            continue
        if name is None or len(speeds[name]) > 1 or len(name) > limits.MOST_CHARACTERS:
            name = f"{entry.value:g} km/h"
        if name not in profiles and len(profiles) >= limits.MOST_PROFILES:
            trial.reject(entry, too_many(len(profiles) + 1, "speeds", limits.MOST_PROFILES))
        else:
            profiles[name] = {"speed_kmh": entry.value}
            trial.put(entry, name, "profile")
    return None


def _speed(entry: Entry, unit: str) -> float | None:
    if unit and not re.fullmatch(r"km|miles|km/?[hu]|[km]ph", unit):
        raise ValueError(f"the column's unit {shown(unit)} is not known; use km/h or mph")
    speed = cells.speed(entry.cell, in_miles=unit in ("miles", "mph"))
    if not unit and not cells.text(entry.cell)[-1].isalpha() and not _SLOWEST <= speed <= _FASTEST:
        raise ValueError(f"{speed:g} does not look like a speed of travel; add (km/h) to the header if it is")
    return Profile(speed_kmh=speed).speed_kmh
