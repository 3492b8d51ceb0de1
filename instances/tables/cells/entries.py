"""Cells that hold several entries: skills, loads, workers, breaks. A bad cell raises ValueError."""

import contextlib
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from fieldmodel.problem.values import is_list, skill_name
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.sheets import Cell
from instances.tables.vocabulary import pattern, unaccented, words

_LEVEL = r"\d+(?:[.,]\d+)?"
# After a bare space only a small number is a level: ISO 9001 is a name.
_SKILL = re.compile(
    rf"(.+?)(?: ?[:=] ?(?:level ?)?(-?{_LEVEL})| ?\((?:level ?)?({_LEVEL})\)"
    r"| (?:level ?|lvl ?)?(\d(?:[.,]\d)?|10))?"
)
_BREAK = re.compile(rf"(.+?) ?(?:@| {pattern(words('at') | words('between') | {'from'})} |\() ?(.+?)\)?")
_BARE_BREAK = re.compile(r"(\d+ ?min[a-z.]*),? (\d\d?:\d\d.*-.*\d.*)")
_AND = re.compile(rf" {pattern(words('and') - {'or'})} ")
_WKT_POINT = re.compile(r"(?i)(?:srid=4326;)?point ?z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")


class Ids:
    """Ids, which other cells may refer to in another letter case, or with the .0 that an export added."""

    def __init__(self, ids: Iterable[str | None], other_names: Iterable[tuple[str, str]] = ()) -> None:
        """`other_names` pairs a name, such as a worker's full name, with the id that it stands for."""
        self.exact = set(filter(None, ids))
        self.folded: dict[str, str | None] = {}
        for pairs in (other_names, ((name, name) for name in self.exact)):
            own: dict[str, str | None] = {}
            for name, meant in pairs:
                own[_folded(name)] = meant if own.get(_folded(name), meant) == meant else None
            self.folded |= own

    def __contains__(self, name: str) -> bool:
        return name in self.exact

    def along_with(self, more: Iterable[str]) -> "Ids":
        ids = Ids([*self.exact, *more])
        ids.folded = self.folded | ids.folded
        return ids

    def spelling(self, name: str) -> str:
        """The one id that is meant, if there is one."""
        return name if name in self.exact else self.folded.get(_folded(name)) or name

    def knows(self, name: str) -> bool:
        return self.spelling(name) in self.exact


def _folded(name: str) -> str:
    whole = name.endswith("0") and re.fullmatch(r"(-?\d+)[.,]0+", name)
    return whole[1] if whole else name.casefold()


def structured(cell: Cell) -> Any:
    """The list or dict that a DataFrame's cell holds, or held before it was saved. Otherwise None."""
    if not isinstance(cell, str):
        return cell if is_list(cell) or isinstance(cell, Mapping) else None
    if cell[:1] in "[{" and len(cell) < 50_000 and cell.count("[") + cell.count("(") + cell.count("{") < 2100:
        for text in (cell, cell.translate(str.maketrans("'()", '"[]')).replace("None", "null")):
            with contextlib.suppress(ValueError, RecursionError):
                return json.loads(text)
    return None


def split(cell: Cell, decimal_comma: bool = True) -> list[str]:
    comma = r"(?<!\d),|,(?!\d+(?!\w))" if decimal_comma else ","
    entries = [entry.strip() for entry in re.split(rf"[;\n|]|{comma}", cells.text(cell))]
    if any(len(entry) > 1100 for entry in entries):
        raise ValueError("is too long")
    return [" ".join(entry.split()) for entry in entries if entry]


def _add(amounts: dict[str, Any], name: str, amount: Any) -> None:
    if amounts.setdefault(name, amount) != amount:
        raise ValueError(f"gives {shown(name)} twice, as {shown(amounts[name])} and as {shown(amount)}")


def skills(cell: Cell) -> dict[str, Any]:
    if (given := structured(cell)) is not None:
        return dict(given) if isinstance(given, Mapping) else dict.fromkeys(map(skill_name, given), 1)
    levels: dict[str, Any] = {}
    for entry in split(cell, decimal_comma=":" in cells.text(cell)):
        parts = _SKILL.fullmatch(entry.casefold())
        level = parts and (parts[2] or parts[3] or parts[4])
        if not parts or (not level and ":" in entry):
            raise ValueError(
                f"{shown(entry)} is not a skill; write it like gas or gas:2, with a number as level"
            )
        _add(levels, skill_name(parts[1]), cells.number(level, None) if level else 1)
    return levels


def one_skill(cell: Cell, name: str) -> dict[str, Any]:
    """In a column for one skill, a cell holds yes, no or a level."""
    if cells.says(cell, "no"):
        return {}
    return {skill_name(name): 1 if cells.says(cell, "yes") else cells.number(cell, None)}


def loads(cell: Cell, mark: cells.Mark, name: str) -> dict[str, Any]:
    """Amounts by name. A bare number goes under `name`, which is empty for a load that has none."""
    if isinstance(given := structured(cell), Mapping):
        return dict(given)
    if not isinstance(cell, str):
        return {name: cells.number(cell)}
    amounts: dict[str, Any] = {}
    for entry in map(str.casefold, split(cell)):
        if parts := re.fullmatch(r"(?P<name>.+?) ?[:=] ?(?P<size>[^:=]+)", entry) or (
            re.fullmatch(r"(?P<size>[-\d][\d., ]*?) ?(?P<name>(?!e[-+]?\d)[^\W\d].*)", entry)
            or re.fullmatch(r"(?P<name>[^\W\d].*?) (?P<size>[-\d][\d.,]*)", entry)
        ):
            _add(amounts, parts["name"], cells.number(parts["size"], mark))
        else:
            _add(amounts, name, cells.number(entry, mark))
    return amounts


def point(cell: Cell, lon_first: bool = False) -> dict[str, float]:
    """A latitude and a longitude in one cell, as a map or a database gives them."""
    given = structured(cell)
    if isinstance(given, Mapping) and is_list(given.get("coordinates")):
        given, lon_first = given["coordinates"], True
    text = ", ".join(map(str, given)) if is_list(given) else cells.text(cell)
    if well_known := _WKT_POINT.fullmatch(text):
        text, lon_first = f"{well_known[1]} {well_known[2]}", True
    text = text.strip("()[] ")
    for separator in (";", "/", "|", ", ", "(?<=[NSEW]) (?=-?\\d)", " ", ","):
        # Without a point, 52,5 could be one number.
        if len(parts := re.split(separator, text)) == 2 and (separator != "," or "." in text):
            if re.search("(?i)(?<!d)[ew](?![-+]?\\d+$)", parts[0]) or (
                lon_first and not re.search("(?i)[ns]", parts[0])
            ):
                parts.reverse()
            lat, lon = (part.strip() for part in parts)
            return {"lat": cells.degrees(lat, "n", "s"), "lon": cells.degrees(lon, "e", "w")}
    both = "a longitude and a latitude; write it like 5.12, 52.09"
    both = both if lon_first else "a latitude and a longitude; write it like 52.09, 5.12"
    raise ValueError(f"{shown(text)} is not {both}")


def worker_ids(cell: Cell, known: Ids) -> Any:
    """None for everybody."""
    text = cells.text(cell)
    if text in known:
        return [text]
    if (given := structured(cell)) is not None:
        return given
    if cells.says(text, "everyone"):
        return None
    if cells.says(text, "nobody"):
        return []
    entries = [entry.strip() for entry in re.split(r"[;\n]", text)]
    names = [
        name for entry in entries for name in ([entry] if known.knows(entry) else re.split(r"[,|]", entry))
    ]
    return [known.spelling(name.strip()) for name in names if name.strip()]


def breaks(cell: Cell) -> list[tuple[Cell, Cell]]:
    """Each break's length and times, as typed. One of the two may be empty."""
    if not isinstance(cell, str):
        return [(cell, "")]
    typed = unaccented(cells.simplified(cell))
    typed = re.sub(
        r"(?<![\d:])([13])[/⁄]([24])(?= ?[a-z])", lambda part: str(int(part[1]) / int(part[2])), typed
    )
    found: list[tuple[Cell, Cell]] = []
    for entry in filter(None, map(str.strip, re.split(r"[;\n|]|,(?= ?[^,@]{1,20}@)(?<=:\d\d,)", typed))):
        if len(entry) > 200 or not re.search(r"\d", entry):
            raise ValueError(
                f"{shown(entry)} is not a break; write it like 30 @ 11:30-13:30, 12:00-12:30 or 30"
            )
        parts = _BREAK.fullmatch(_AND.sub("-", entry))
        if parts and _is_duration(parts[1]):
            found.append((parts[1], parts[2]))
        elif parts and "(" in entry and _is_duration(parts[2]):
            found.append((parts[2], parts[1]))
        elif "@" in entry and parts:
            found.append((parts[1], parts[2]))
        elif (bare := _BARE_BREAK.fullmatch(entry)) and _is_duration(bare[1]):
            found.append((bare[1], bare[2]))
        else:
            found.append((entry, "") if _is_duration(entry) else ("", entry))
    return found


def _is_duration(text: str) -> bool:
    try:
        cells.duration(text, ".")
    except ValueError:
        return False
    return True
