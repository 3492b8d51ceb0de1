"""The status of a job, in the words of the system that exported it."""

import functools
import re

from instances.tables import cells, vocabulary
from instances.tables.sheets import Cell
from instances.tables.vocabulary import key

_MEANINGS = {"in_progress": "in progress", "missed": "not done"}
_PARTS = re.compile(r" [-–] |[:/(),>]")


@functools.cache
def _known() -> dict[str, str]:
    terms = vocabulary.terms("statuses")
    return {key(word): _MEANINGS.get(t, t) for t in terms for word in vocabulary.words(t, "statuses")}


def status_of(cell: Cell) -> str | None:
    """One of done, in progress, cancelled, not done, open and unclear, or None for an unknown word."""
    return _status(cell) if isinstance(cell, str) and len(cell) < 100 else None


@functools.lru_cache(maxsize=1024)
def _status(text: str) -> str | None:
    known = _known()
    if "?" in text:
        return "unclear" if _status(text.replace("?", "")) else None
    if whole := known.get(key(re.sub(r"^\d+\W", "", text))):
        return whole
    parts = [part for part in _PARTS.split(text) if re.search(r"[^\W\d]", part)]
    found = [known.get(key(part)) for part in parts]
    # In "Open - Completed" the last part says the most, but "Completed (partly)" is not done.
    if found and found[-1]:
        return found[-1]
    words = [known.get(key(word)) for word in cells.text(text).split()]
    if "cancelled" in (*found[:1], *words[:1]):
        return "cancelled"
    if found and found[0] in ("open", "in progress", "not done"):
        return found[0]
    return "unclear" if {"done", "cancelled"} & {*found, *words} else None
