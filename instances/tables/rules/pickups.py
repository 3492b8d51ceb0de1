"""What jobs pick up. Exports also use the header for a time, an address or a tick."""

import re
from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.wording import did_you_mean, shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.columns import COLUMN_KEYS
from instances.tables.rows.draft import Draft
from instances.tables.rows.habits import Habits
from instances.tables.rules.trial import Entry, Trial


def load_names(jobs: list[Draft], workers: list[Draft]) -> set[str]:
    """The names of the problem's loads. A bare number has the empty one."""
    amounts = [job.data.get("load") or None for job in jobs] + [own.data.get("capacity") for own in workers]
    found = (own if isinstance(own, dict) else [""] for own in amounts if own is not None)
    return {str(name).casefold() for own in found for name in own}


def read_pickups(trial: Trial, habits: Habits, names: set[str]) -> None:
    unit = "" if names == {""} else trial.column.unit

    def amounts(entry: Entry) -> Any:
        if cells.says(entry.cell, "no"):
            return None
        found = entries.loads(entry.cell, habits.mark, unit)
        is_spelt_out = trial.is_exact and (unit or not isinstance(entry.cell, str) or ":" in entry.cell)
        for name in map(str, found):
            if name and name.casefold() not in names and not (is_spelt_out and re.match(r"[^\W\d]", name)):
                raise ValueError(f"no capacity or load is called {shown(name)}{did_you_mean(name, names)}")
            if names and (name == "") != ("" in names):
                raise InputError("loads and capacities mix bare numbers and names: use one form throughout")
        if not names and not trial.is_exact:
            raise ValueError("no worker has a capacity")
        return COLUMN_KEYS["pickup"].kind.check(found[""] if list(found) == [""] else found)

    for entry in trial.read(amounts):
        if isinstance(own := entry.owner.data.get("pickup"), dict) and isinstance(entry.value, dict):
            entry.owner.data["pickup"] = own | entry.value
        else:
            trial.put(entry, entry.value)
