"""From a header to the firm's rule that it may stand for."""

import dataclasses
import functools
import re

from instances.tables import cells, vocabulary
from instances.tables.columns.fields import (
    FACT_FIELDS,
    GUESSED,
    KEYS,
    LINK_FIELDS,
    RULE_KEYS,
    RULE_SECTIONS,
    RULE_TERMS,
    STATUS_FIELDS,
    Column,
)
from instances.tables.columns.names import (
    attempts,
    is_aside,
    name_and_note,
    other_terms,
    readings,
    split_words,
    unit_within,
)
from instances.tables.sheets import Cell
from instances.tables.vocabulary import key

_MOST_WORDS = 10
_PLAIN_WORDS = (LINK_FIELDS | FACT_FIELDS) - STATUS_FIELDS
"""Fields that are no keys, and that we write with spaces."""
_MILES = re.compile("mile|mph")


@functools.cache
def _terms(kind: str) -> dict[str, str]:
    listed = {name: own[0].term for name, own in vocabulary.names(RULE_SECTIONS[kind]).items()}
    own = [*(name for name in KEYS[kind] if name in RULE_KEYS), *(_PLAIN_WORDS if kind == "jobs" else ())]
    return listed | {key(name): name for name in own}


def rule_column(kind: str, index: int, cell: Cell) -> Column | None:
    """Its `unit` is the header's remark, if that is no part of the name."""
    if kind not in RULE_SECTIONS or not isinstance(cell, str) or not 0 < len(cell) < 100:
        return None
    found = _rule_column(kind, cell)
    return found and dataclasses.replace(found, index=index)


@functools.lru_cache(maxsize=4096)
def _rule_column(kind: str, header: str) -> Column | None:
    if (
        kind == "jobs"
        and (named := re.fullmatch(r"pickup_(\w+)", header))
        and key(header) not in _terms(kind)
    ):
        if (not other_terms(named[1]) and not readings(kind, 0, named[1])) or named[1] in (
            "kg",
            "weight",
            "volume",
        ):
            return Column(0, header, "pickup", unit=named[1], term="pickup")
    name, note = name_and_note(header)
    words, noted = split_words(name), split_words(note)
    if len(words) > _MOST_WORDS or header.lower().startswith("details:"):
        return None
    remark = cells.simplified(note).removeprefix("in ").rstrip(".")
    remark = "" if is_aside(kind, noted) and remark not in cells.MINUTES_IN else remark
    # In "Max hours (weekly)" the brackets hold a part of the name.
    wholes = [(words + noted[:_MOST_WORDS], "")] if noted and remark not in cells.MINUTES_IN else []
    for own, unit in (*wholes, (words, remark)):
        for attempt in attempts(kind, own):
            spelt = "".join(attempt.words)
            is_cut = attempt.guessed or attempt.unit
            if (term := _terms(kind).get(spelt)) and attempt.number == 1 and (own == words or not is_cut):
                field = RULE_TERMS.get(term, term)
                # The status of an account or of a payment is not that of the job.
                if (attempt.guessed and field in (*FACT_FIELDS, *LINK_FIELDS, "pickup")) or (
                    noted and own == words and field in STATUS_FIELDS
                ):
                    continue
                rank = GUESSED if attempt.guessed else int(spelt != key(field))
                unit = unit or attempt.unit or _implied_unit(field, spelt)
                return Column(0, header, field, unit=unit, rank=rank, term=term)
    return None


def _implied_unit(field: str, name: str) -> str:
    if field in ("max_km", "speed"):
        return "miles" if _MILES.search(name) else "km" if re.search("km|kph|kilom", name) else ""
    return (
        unit_within(name) if field in ("max_driving", "max_total_duration", "overtime", "durations") else ""
    )


def is_spelt_as_key(column: Column) -> bool:
    """Whether the header is the key to the letter, as in the template."""
    name = name_and_note(column.header)[0]
    return column.field == (name.replace(" ", "_") if column.field in _PLAIN_WORDS else name)
