"""Cells on trial that name jobs or workers."""

import re
from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.wording import did_you_mean, shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.rules.trial import Trial
from instances.tables.sheets import Cell

_MOST_HINTS = 20


class References:
    def __init__(self, trial: Trial, ids: entries.Ids, thing: str) -> None:
        self.trial, self.ids, self.thing = trial, ids, thing
        self._shapes = set(map(_shape, ids.exact))
        self._hints = 0

    def one(self, name: str) -> str:
        """An unknown name that looks like an id has the column's form, and so raises an InputError."""
        if self.ids.knows(name):
            return self.ids.spelling(name)
        self._hints += 1
        hint = did_you_mean(name, sorted(self.ids.exact), 0.7) if self._hints < _MOST_HINTS else ""
        fault = InputError if hint or _shape(name) in self._shapes else ValueError
        raise fault(f"unknown {self.thing} {shown(name)}{hint}")

    def listed(self, cell: Cell) -> list[str]:
        return list(dict.fromkeys(map(self.one, self.names(cell))))

    def names(self, cell: Cell) -> list[str]:
        """As they were typed."""
        if self.ids.knows(text := cells.text(cell)):
            return [text]
        given: Any = [] if cells.says(cell, "no") else entries.worker_ids(cell, self.ids)
        if given is None:
            raise ValueError(f"{shown(text)} names no {self.thing}")
        names = [cells.text(name) for name in given]
        return [part for name in names for part in ([name] if self.ids.knows(name) else name.split(" & "))]


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name.casefold())
