"""From a header to the fields that it may stand for."""

import dataclasses
import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from instances.tables import cells, vocabulary
from instances.tables.columns.fields import (
    FACT_FIELDS,
    GUESSED,
    KEYS,
    REPEATED,
    RULE_KEYS,
    RULE_SECTIONS,
    TERMS,
    WEAK_TERMS,
    Column,
    kind_of,
)
from instances.tables.sheets import Cell
from instances.tables.vocabulary import Name, key

LON_FIRST = "lon, lat"
"""The unit of a column that holds both coordinates, the longitude first."""

Words = tuple[str, ...]
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_HUMP = re.compile(r"(?<=[a-zà-ÿ])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_PREFIX = re.compile(r".*(?:[^\W\d]{2}\d?\.(?=[^\W\d])|__(?!c$)|: ?| - | > )")
_NAMED = re.compile(
    r"([^\W\d_]+)[ _:.-]+(?!(?:date|time|id|no|type|status|notes?|level|unit)$)(\D.*|\d.*\D.*)"
)
_OTHER_UNITS = {"%", "percent", "km", "deg", "degrees", "hhmm", "hh", "mm", "ss"}
_MOST_WORDS = 10


class _Attempt(NamedTuple):
    words: Words
    number: int = 1
    unit: str = ""
    guessed: bool = False


@functools.cache
def known_names(kind: str) -> dict[str, list[Name]]:
    """What each name may stand for in this kind of table. A field's own name comes first."""
    sections = [kind] if kind in ("periods", "links") else [kind, "anywhere"]
    terms = [term for section in sections for term in vocabulary.terms(section) if term not in TERMS]
    known = {key(field): [Name(field, 0, False)] for field in [*KEYS.get(kind, ()), *terms] if _is_own(field)}
    for section in sections:
        for name, listed in vocabulary.names(section).items():
            own = known.setdefault(name, [])
            own += [other for other in listed if not own or all(other.term != first.term for first in own)]
    return known


def _is_own(field: str) -> bool:
    """Headers such as "Status" or "End date" are too common to be taken at their word."""
    return field not in ("status", "end_date", "weekdays", "days_off", *RULE_KEYS)


def column(kind: str, index: int, cell: Cell) -> Column | None:
    """What a header stands for whatever its cells hold, if anything."""
    return next((found for found in readings(kind, index, cell) if not found.vague), None)


def readings(kind: str, index: int, cell: Cell) -> list[Column]:
    """All that a header may stand for in this kind of table."""
    if not isinstance(cell, str) or not cell or cell[0].isdigit():
        return []
    if kind != "periods" and (detail := re.fullmatch(r"(?is)details(?:: ?(.+))?", cell)):
        return [Column(index, cell, "details", unit=detail[1] or "")]
    found = _readings(kind, cell) if len(cell) < 100 else ()
    return [dataclasses.replace(reading, index=index) for reading in found]


@functools.lru_cache(maxsize=4096)
def _readings(kind: str, header: str) -> tuple[Column, ...]:
    name, note = name_and_note(header)
    words, noted = split_words(name), split_words(note)
    if len(words) + len(noted) > _MOST_WORDS:
        noted = ()
    if len(words) > _MOST_WORDS:
        return ()
    if pair := _coordinate_pair(kind, header, words + noted):
        return (pair,)
    unit = header_unit(header)
    # In "Latitude (end)" and "Rate (per hour)" the brackets hold a part of the name.
    if (
        noted
        and noted != (unit,)
        and (found := _first_match(kind, header, words + noted, "", only_name=bool(unit)))
    ):
        plain = {reading.field for reading in _first_match(kind, header, words, "")}
        if found[0].rank < GUESSED or plain.isdisjoint(reading.field for reading in found):
            return found
    note = cells.simplified(note).removeprefix("in ").rstrip(".")
    found = _first_match(kind, header, words, unit or ("" if noted and is_aside(kind, noted) else note))
    if found and _is_foreign(noted):
        return ()
    found = (
        found or _named_column(kind, header, name) or _after_prefix(kind, header, name, words, unit or note)
    )
    if any(kind_of(reading.field) == "load" for reading in found) and note:
        return tuple(dataclasses.replace(r, unit=note) if kind_of(r.field) == "load" else r for r in found)
    return found


def is_aside(kind: str, noted: Words) -> bool:
    """Whether the words in a header's brackets only qualify its name."""
    return all(word in _qualifiers(kind) for word in noted)


def name_and_note(header: str) -> tuple[str, str]:
    header = " ".join(header.split()).removesuffix("__c")
    if _BRACKETS.fullmatch(header):
        header = header[1:-1]
    # The (s) of "Skill(s)" is a plural.
    header = re.sub(r"(?i)\b(skill|worker|window|shift|break|qualification|day)\(s\)", r"\1s", header)
    return _BRACKETS.sub(" ", header).strip("*:? "), " ".join(_BRACKETS.findall(header)).strip()


def split_words(text: str) -> Words:
    spelt = vocabulary.spelt_out(_HUMP.sub(" ", text))
    words = re.findall(r"wgs ?84|[^\W\d_]+|\d+|%", spelt)
    # A currency says nothing about the field.
    return tuple(w.replace(" ", "") for w in words if w == "fr" or not re.fullmatch(cells.CURRENCY, w))


def header_unit(header: str) -> str:
    """The unit of time or the percent sign in the header's brackets."""
    note = name_and_note(header)[1]
    words = split_words(note)
    if "mm" in words or "hhmm" in words:
        return cells.simplified(note)
    return next((word for word in words if word in cells.MINUTES_IN or word in ("%", "percent")), "")


def _first_match(
    kind: str, header: str, words: Words, unit: str, only_name: bool = False
) -> tuple[Column, ...]:
    known = known_names(kind)
    for attempt in attempts(kind, words):
        if only_name and (attempt.unit or attempt.guessed):
            break
        name = "".join(attempt.words)
        if name in known and not (attempt.guessed and _is_plain_detail(words)):
            found = (_column(header, listed, attempt, attempt.unit or unit) for listed in known[name])
            if fitting := tuple(filter(None, found)):
                return fitting
    return ()


def _column(header: str, name: Name, attempt: _Attempt, unit: str) -> Column | None:
    field, rank = TERMS.get(name.term, (name.term, 0))
    kind = kind_of(field)
    if (attempt.number != 1 and field not in REPEATED) or (
        attempt.unit and kind in ("id", "address", "date")
    ):
        return None
    if "duration" in kind and field != "duration_unit" and not unit:
        unit = unit_within("".join(attempt.words))
    # "Max" alone could cap anything.
    if name.term == "max" and unit not in cells.MINUTES_IN:
        return None
    rank += name.rank + GUESSED * attempt.guessed
    vague = name.vague or (attempt.guessed and kind != "address")
    return Column(0, header, field, attempt.number, unit, rank, name.term, vague)


def unit_within(name: str) -> str:
    """The unit in a name such as "Hours on site" or "Planstunden"."""
    units = (
        unit
        for unit, size in cells.MINUTES_IN.items()
        if size <= 60 and (len(unit) > 3 or unit in ("hrs", "std"))
    )
    return max((unit for unit in units if unit in name), key=len, default="")


def attempts(kind: str, words: Words) -> Iterator[_Attempt]:
    """Ever shorter forms of the name: without its number, its unit, and the words that only qualify it."""
    fillers = _header_words("fillers")
    forms = [_Attempt(words), _Attempt(tuple(word for word in words if word not in fillers))]
    if (long := tuple(vocabulary.long_forms().get(word, word) for word in forms[1].words)) != forms[1].words:
        forms.append(_Attempt(long))
    for form in forms[:]:
        digits = [word for word in form.words if word.isdecimal() and len(word) < 4]
        if len(digits) == 1:
            forms.append(_Attempt(tuple(w for w in form.words if w != digits[0]), int(digits[0])))
    for form in forms[:]:
        rest = form.words
        while rest[1:] and (rest[-1] in cells.MINUTES_IN or rest[-1] in _OTHER_UNITS):
            rest = rest[:-1]
            unit = ":".join(form.words[len(rest) :])
            if cells.MINUTES_IN.get(unit) != 1440 or kind == "jobs":
                forms.append(form._replace(words=rest[:-1] if rest[-1] == "per" else rest, unit=unit))
    # The s of "start_s" is a unit, and no plural.
    yield from sorted(forms, key=lambda form: form.words[-1:] == ("s",))
    if _is_foreign(words):
        return
    # Of "Customer address", both of whose words can qualify another, the last is the name.
    shorter = [
        form._replace(words=form.words[start:end], guessed=True)
        for form in forms
        for end in _cuts(kind, form.words, from_left=False)
        for start in _cuts(kind, form.words, from_left=True)
        if start < end and end - start < len(form.words)
    ]
    yield from sorted(shorter, key=lambda form: -len(form.words))


def _cuts(kind: str, words: Words, from_left: bool) -> list[int]:
    """The positions up to which, or from which, all the words are qualifiers."""
    cuts = [0 if from_left else len(words)]
    for cut in cuts:
        for other in range(cut + 1, len(words)) if from_left else range(cut - 1, 0, -1):
            if other not in cuts and "".join(words[min(cut, other) : max(cut, other)]) in _qualifiers(kind):
                cuts.append(other)
    return cuts


@functools.cache
def _header_words(entry: str) -> frozenset[str]:
    return frozenset(map(key, vocabulary.words(entry, "headers")))


@functools.cache
def _qualifiers(kind: str) -> frozenset[str]:
    return _header_words("any") | _header_words(kind)


def _is_foreign(words: Words) -> bool:
    return not _header_words("foreign").isdisjoint(words)


def other_terms(header: str) -> set[str]:
    """The entries under `others` in the vocabulary that list this header. Any rule's name is in `rules`."""
    return _other_terms(split_words(name_and_note(header[:100])[0]))


def _other_terms(words: Words) -> set[str]:
    forms = "".join(words), "".join(word for word in words if word not in _header_words("fillers"))
    terms = {name.term for form in forms for name in vocabulary.names("others").get(form, ())}
    rules = (vocabulary.names(own).get(form, ()) for form in forms for own in RULE_SECTIONS.values())
    is_rule = any(name.term not in (*WEAK_TERMS, *FACT_FIELDS) for listed in rules for name in listed)
    return terms | {"rules"} if is_rule else terms


def _is_plain_detail(words: Words) -> bool:
    return not _other_terms(words).isdisjoint(("details", "rules", "logged"))


def _coordinate_pair(kind: str, header: str, words: Words) -> Column | None:
    """A header that names both coordinates, whose order then counts."""
    lat, lon = (
        "(?:lat(?:itude?)?|breite(?:ngrad|graad)?)",
        "(?:lo?ng(?:itude?)?|lon|la?e?n(?:ge|gte)(?:ngrad|graad)?)",
    )
    name = "".join(words)
    pair = re.search(rf"{lat}(?:per|and)?{lon}|({lon}(?:per|and)?{lat})", name)
    if not pair and (axes := re.search(r"(?:y(?:per)?x|(x(?:per)?y))$", name)):
        rest = name[: axes.start()]
        pair = axes if any(n.term.endswith("coordinates") for n in known_names(kind).get(rest, ())) else None
    if not pair or kind == "periods" or _is_foreign(words):
        return None
    rest = name[: pair.start()] + name[pair.end() :]
    listed = [*known_names(kind).get(rest, ()), *known_names(kind).get(f"{rest}lat", ())]
    field = "end_coordinates" if any(other.term.startswith("end") for other in listed) else "coordinates"
    is_sure = not rest or any(other.term == field for other in listed)
    return Column(0, header, field, unit=LON_FIRST if pair[1] else "", rank=1, term=field, vague=not is_sure)


def _named_column(kind: str, header: str, name: str) -> tuple[Column, ...]:
    """A column for one load or one skill, such as "load_kg" or "Skill: gas"."""
    if named := _NAMED.fullmatch(cells.simplified(name)):
        for listed in known_names(kind).get(key(named[1]), ()):
            field, rank = TERMS.get(listed.term, (listed.term, 0))
            if kind_of(field) in ("load", "skills"):
                vague = named[1] not in ("load", "demand", "capacity")
                term = "one skill" if field == "skills" else listed.term
                return (Column(0, header, field, 1, named[2], rank + listed.rank, term, vague),)
    return ()


def _after_prefix(kind: str, header: str, name: str, words: Words, unit: str) -> tuple[Column, ...]:
    """A name behind that of its table or its system, as in "Asset.Latitude" or "acme_lat"."""
    if _is_foreign(words) or _is_plain_detail(words):
        return ()
    if prefix := _PREFIX.match(name):
        found = _first_match(kind, header, split_words(name[prefix.end() :]), unit)
        found = tuple(reading for reading in found if reading.field != "id")
    else:
        # Coordinates are so plain from their cells that any prefix will do.
        found = tuple(r for r in _first_match(kind, header, words[-1:], unit) if r.field in ("lat", "lon"))
    return tuple(
        dataclasses.replace(r, rank=r.rank + 2 * GUESSED, vague=kind_of(r.field) != "address" or r.vague)
        for r in found
    )
