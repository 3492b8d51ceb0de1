"""Details as the columns of a workbook."""

import graphlib
import json
from itertools import pairwise

from instances.tables.columns import readings, rule_column
from instances.tables.columns.fields import kind_of
from instances.tables.columns.weekly import day_column
from instances.tables.sheets import tidy
from instances.tables.sheets.errors import in_english

_MOST_COLUMNS = 200


def detail_columns(kind: str, details: list[dict[str, str]], in_one_cell: bool) -> list[list[str]]:
    """A header, and a row for each part. If columns would change them, they go into one as JSON."""
    if not any(details):
        return [[] for _ in range(len(details) + 1)]
    headings = None if in_one_cell else _headings(details)
    if headings is None:
        return [["details"], *([_json(own)] for own in details)]
    rows = ([own.get(heading, "") for heading in headings] for own in details)
    return [[_header(kind, heading) for heading in headings], *rows]


def _headings(details: list[dict[str, str]]) -> list[str] | None:
    """All the headings, in an order that agrees with each row's own."""
    orders = dict.fromkeys(tuple(own) for own in details)
    sorter = graphlib.TopologicalSorter({heading: [] for order in orders for heading in order})
    for order in orders:
        for earlier, later in pairwise(order):
            sorter.add(later, earlier)
    try:
        headings = list(sorter.static_order())
    except graphlib.CycleError:
        return None
    is_kept = all(text and in_english(tidy(text).strip()) == text for own in details for text in own.values())
    is_kept &= all(" ".join(tidy(heading).split()) == heading for heading in headings)
    return headings if is_kept and len(headings) <= _MOST_COLUMNS else None


def _header(kind: str, heading: str) -> str:
    """A heading that could be taken for a key is marked as a detail."""
    # Beside the columns id and place, no other header is taken for either.
    meanings = [
        c for c in readings(kind, 0, heading) if not c.rank or c.field not in ("id", "place", "start")
    ]
    is_plain = all(kind_of(c.field) == "address" for c in meanings) and not day_column(0, heading)
    is_plain &= not rule_column(kind, 0, heading)
    return heading if is_plain else f"details: {heading}"


def _json(details: dict[str, str]) -> str:
    text = json.dumps(details, ensure_ascii=False) if details else ""
    return text if tidy(text) == text else json.dumps(details)
