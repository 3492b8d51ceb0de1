"""A link's gap as people type it. A cell that cannot be read raises ValueError."""

import datetime
import re
from collections.abc import Callable
from typing import Any

from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.sheets import Cell
from instances.tables.vocabulary import pattern, unaccented, words

_LEAST, _MOST, _EXACTLY = (
    re.compile(rf"{pattern(words(entry, 'link_cells'))}\.? ?(\d.*)")
    for entry in ("at_least", "at_most", "exactly")
)
_TO = re.compile(rf" {pattern(words('to'))} | ?(?:-|\.\.+) ?")
_UNIT = re.compile(r"[\d.,]+ ?([a-z]+)")


def gap_in(cell: Cell, minutes: Callable[[Cell], float]) -> Any:
    """False, or the least and the most. One length alone is the least."""
    if (given := entries.structured(cell)) is not None:
        return given
    if isinstance(cell, datetime.date) and cell.year > 1900:
        raise ValueError(
            f"{cells.text(cell)} is a date; write a gap like 1 to 2, which a spreadsheet leaves alone"
        )
    if not isinstance(cell, str | bool):
        return minutes(cell), None
    text = unaccented(cells.simplified(cells.text(cell)))[:200]
    if text in words("free", "link_cells") or (cells.says(text, "no") and text != "0"):
        return False
    if exactly := _EXACTLY.fullmatch(text):
        return minutes(exactly[1]), minutes(exactly[1])
    if most := _MOST.fullmatch(text):
        return 0, minutes(most[1])
    least, *rest = _TO.split(
        (found[1] if (found := _LEAST.fullmatch(text)) else text).removesuffix("+").strip()
    )
    if not least:
        raise ValueError(
            f"{shown(cells.text(cell))} is negative; for a longest gap, write it like at most 30"
        )
    if len(rest) > 1:
        raise ValueError(f"{shown(cells.text(cell))} is not a gap; write it like 0-30, at least 2h, or free")
    if not any(rest):
        return minutes(least), None
    # The unit in "1-2 h" is that of both ends.
    if re.fullmatch(r"[\d.,]+", least) and (unit := _UNIT.fullmatch(rest[0])):
        if minutes(f"{least} {unit[1]}") <= minutes(rest[0]):
            least = f"{least} {unit[1]}"
    return minutes(least), minutes(rest[0])
