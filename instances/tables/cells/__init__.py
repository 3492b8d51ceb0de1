"""Text, numbers and durations as people type them. A cell that cannot be read raises ValueError."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from fieldmodel.problem.values import is_number
from fieldmodel.wording import shown
from instances.tables.sheets import Cell
from instances.tables.vocabulary import numbered, unaccented, words

Mark = Literal[".", ",", "either", "usual"]
"""A table's decimal mark. With "either" nothing settles 1,500 or 1.500; with "usual" the latter is 1.5."""

MINUTES_IN = {
    word: size
    for unit, size in (("s", 1 / 60), ("min", 1.0), ("h", 60.0), ("d", 1440.0))
    for word in words(unit, "units")
}
KM_IN = {
    **dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metres", "meters"), 0.001),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
}
CURRENCY = (
    r"(?:(?:us|ca?|au?|nz|r|s|hk)?\$|[€£¥₹₩₽₺₪₫฿]|zł|kč"
    r"|(?<![a-z])(?:euros?|eur|usd|gbp|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|jpy|cny|inr|brl|zar|kr|fr)(?![a-z])\.?)"
)

_LIMITING = {name for names in numbered("weekdays") for name in names if len(name) > 1}.union(
    *map(words, ("weekend", "morning", "afternoon")), words("limiting")
)
"""Words that limit a remark such as "off" to some of the time, as in "Sat off"."""
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_PLAIN = re.compile(r"[-+]?(?:\d+|\d*[.,]\d+|\d+\.)(?:e[-+]?\d+)?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d+))?")
_DURATION_PART = re.compile(r"(\d[\d.,]*+|[.,]\d++) ?([a-z']*+)\.?(?:,? (?:and|und|en|et|y) |, | )?")


def text(cell: Cell) -> str:
    """The cell as an id or a name."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell)


def require_no_error(cell: Cell) -> None:
    if cell == "#UNCALCULATED!":
        raise ValueError(
            "holds a formula that was never calculated; open the workbook and save it again "
            "(in LibreOffice, press Ctrl+Shift+F9 first)"
        )
    if _ERROR.fullmatch(cell):
        raise ValueError(f"holds the spreadsheet error {cell}")


def simplified(cell: str) -> str:
    """In lower case, with plain digits, dashes and spaces."""
    if len(cell) > 50_000:
        raise ValueError("is too long")
    if not cell.isascii():
        cell = re.sub("[‐‑‒–—―−〜]", "-", unicodedata.normalize("NFKC", cell))
    return re.sub(r"[^\S\n]+", " ", cell).strip().lower()


def says(cell: Cell, *entries: str) -> bool:
    """Whether the cell is one of the words that these entries of the vocabulary list."""
    if not isinstance(cell, str):
        cell = text(cell) if isinstance(cell, int | float) else ""
    word = unaccented(cell.lower()) if len(cell) < 40 else ""
    return any(word in words(entry) for entry in entries)


def says_off(cell: Cell) -> bool:
    """Whether it says that somebody does not work, perhaps with a remark, as in "Sick (back Monday)"."""
    if not isinstance(cell, str):
        return False
    remarked = re.fullmatch(r"(\D+?) ?(?:[(:,!]| - )\D*", cell[:200])
    if says(cell, "off") or (remarked and says(remarked[1], "off")):
        return True
    parts = re.findall(r"\w+", unaccented(cell[:200].lower()))
    is_remark = len(parts) <= 3 and all(part.isalpha() for part in parts)
    return is_remark and not words("off_within").isdisjoint(parts) and _LIMITING.isdisjoint(parts)


def decimal_mark(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of those numbers that can be read in one way only."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            digits = re.search(r"\d[\d.,]*\d", cell)
            if not digits or _TWO_WAYS.fullmatch(digits[0]):
                continue
            if (grouped := _GROUPED.fullmatch(digits[0])) and not grouped[3]:
                marks.add("," if grouped[2] == "." else ".")
            else:
                marks.update(re.findall("[.,]", digits[0])[-1:])
    return marks


def number(cell: Cell, mark: Mark | None = "usual") -> float:
    """With no mark, the quantity is never in the thousands, so a lone comma or point is the decimal one."""
    if is_number(cell) and abs(cell) < 1e300:
        return float(cell)
    if not isinstance(cell, str):
        raise ValueError(f"must be a number, not {shown(cell) if is_number(cell) else text(cell)[:60]}")
    digits = cell if _PLAIN.fullmatch(cell) else simplified(cell)
    if mark and (doubtful := _TWO_WAYS.fullmatch(digits)):
        if mark == "either" or (mark, doubtful[1]) == ("usual", ","):
            large, small = digits.replace(doubtful[1], ""), f"{float(digits.replace(',', '.')):g}"
            raise ValueError(
                f"{shown(cell)} is ambiguous: it could mean {large} or {small}; write one of those"
            )
        if mark not in ("usual", doubtful[1]):
            return float(digits.replace(doubtful[1], ""))
    if _PLAIN.fullmatch(digits):
        return float(digits.replace(",", "."))
    if grouped := _GROUPED.fullmatch(digits):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    raise ValueError(f"{shown(cell)} is not a number")


def _without(cell: Cell, pattern: str) -> Cell:
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return cell
    return rest if re.search(r"^[-+\d.,]", rest := re.sub(pattern, "", simplified(cell)).strip()) else cell


def money(cell: Cell, mark: Mark, per: str = "") -> float:
    """`per` matches the unit that a rate may be followed by, as in $38/h."""
    if "hour" in per:
        per = "|".join(words("h", "units"))
    rate = rf"| ?(?:/|per |pro |par |por ) ?(?:{per})\.?$" if per else ""
    return number(_without(cell, rf"{CURRENCY} ?|[.,]-$" + rate), mark)


def factor(cell: Cell, percent: bool = False) -> float:
    if isinstance(cell, str) and simplified(cell).endswith("%"):
        return number(simplified(cell)[:-1], None) / 100
    return number(_without(cell, "[x×]$"), None) / (100 if percent else 1)


def speed(cell: Cell, in_miles: bool = False) -> float:
    """In km/h. A unit in the cell goes before `in_miles`."""
    if isinstance(cell, str) and (own := re.fullmatch(r"(.*?) ?(km/?[hu]|[km]ph)", simplified(cell))):
        cell, in_miles = own[1], own[2] == "mph"
    return number(cell, None) * (KM_IN["mile"] if in_miles else 1)


def degrees(cell: Cell, positive: str, negative: str) -> float:
    """A latitude or longitude, given the letters of its two hemispheres."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return number(cell, None)
    side = f"([{positive}{negative}]?)"
    fractions = r"(?<=[° ])([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:[\"”]|′′|''))?"
    pattern = rf"{side} ?(-?)([\d.,]+) ?(?:°|deg)? ?(?:{fractions})? ?{side}"
    parts = re.fullmatch(pattern, simplified(cell.replace("º", "°"))[:100])
    if not parts:
        return number(cell, None)
    size = sum(number(part, None) / 60**power for power, part in enumerate(parts.group(3, 4, 5)) if part)
    return -size if parts[2] or negative in (parts[1], parts[6]) else size


def duration(cell: Cell, mark: Mark = "usual", unit: float = 1) -> float:
    """In minutes. A bare number counts `unit` minutes each."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        if (elapsed := elapsed_minutes(cell)) is None:
            raise ValueError(f"{text(cell)} is a date, not a duration")
        return elapsed
    if not isinstance(cell, str):
        return _scaled(number(cell), unit)
    typed = unaccented(simplified(cell))
    if _PLAIN.fullmatch(typed) or _GROUPED.fullmatch(typed):
        return _scaled(number(cell, mark), unit)
    sign, typed = (-1, typed[1:].lstrip()) if typed.startswith("-") else (1, typed)
    if clock := re.fullmatch(
        r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|hours?|std\.?|uur))?",
        typed,
    ):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return sign * (days * 1440 + hours * 60 + minutes + seconds / 60)
    if re.match(r"pt?\d", typed):
        typed = typed[1:].replace("t", "") if re.fullmatch(r"p(\d+d)?(t[\d.hms]+)?", typed) else typed
    total, position, last = 0.0, 0, 0.0
    while part := _DURATION_PART.match(typed, position):
        # The minutes in 1h30 need no unit.
        size = MINUTES_IN.get(part[2], 1 if last == 60 and not part[2] and part[1].isdigit() else 0)
        if not size or (last and size >= last):
            break
        total, position, last = total + _scaled(number(part[1], mark), size), part.end(), size
    if not last or position < len(typed):
        raise ValueError(f"{shown(cell)} is not a duration; write it like 45, 45 min, 1h30 or 1:30")
    return sign * total


def _scaled(size: float, unit: float) -> float:
    return size if unit == 1 else round(size * unit, 9)


def elapsed_minutes(cell: datetime.date | datetime.time | datetime.timedelta) -> float | None:
    """A spreadsheet's time cell in minutes, or None for a real date."""
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 3) / 60
    if isinstance(cell, datetime.time):
        return round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6, 3) / 60
    if cell.year > 1900:
        return None
    # From 24:00 on, a time cell comes as a date early in 1900.
    days = max(0, cell.toordinal() - datetime.date(1899, 12, 31).toordinal())
    return days * 1440 + (elapsed_minutes(cell.time()) or 0 if isinstance(cell, datetime.datetime) else 0)
