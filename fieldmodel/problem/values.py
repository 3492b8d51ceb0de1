"""Checking and normalising single values. Each function raises InputError with paths below the value."""

import datetime
import math
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from fieldmodel.wording import did_you_mean, first_mistakes, shown, too_many

Interval = tuple[float, float | None]
"""From and to, in minutes after midnight of day one. None means no end."""
Check = Callable[[Any], Any]
_BUILT_IN = {float, int, bool, str, list, tuple, dict, type(None)}
"""Told apart first, since asking an abstract class is slow."""


def is_number(value: Any) -> bool:
    if type(value) in _BUILT_IN:
        return type(value) in (float, int)
    return isinstance(value, Real | Decimal)


def is_list(value: Any) -> bool:
    if type(value) in _BUILT_IN:
        return type(value) in (list, tuple)
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)


def number(value: Any, least: float, most: float) -> float:
    if not is_number(value):
        hint = "; times are minutes after midnight" if isinstance(value, str) and ":" in value else ""
        raise InputError(f"must be a number, not {shown(value)}{hint}")
    if value != value or value in (math.inf, -math.inf):
        raise InputError(f"must be a finite number, not {shown(float(value))}")
    if least <= value <= most:
        return float(value)
    if least < 0:
        rule = f"is out of range: it must be between {least:,.0f} and {most:,.0f}"
    elif value > most:
        rule = f"is too large: the limit is {most:,.0f}"
    elif least == 0:
        rule = "is negative: it must be 0 or more"
    else:
        rule = f"is too small: it must be positive, and at least {least:f}"
    raise InputError(f"{shown(value)} {rule}")


def whole(value: Any, most: int, least: int = 0) -> int:
    if not number(value, least, most).is_integer():
        raise InputError(f"must be a whole number, not {shown(value)}")
    return int(value)


def flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"must be true or false, not {shown(value)}")
    return bool(value)


def minutes(value: Any) -> float:
    return number(value, 0, limits.MOST_MINUTES)


def amount(value: Any) -> float:
    return number(value, 0, limits.MOST_AMOUNT)


def text(value: Any, most: int = limits.MOST_CHARACTERS) -> str:
    if is_number(value) and value == value and abs(value) < 1e30:
        return str(int(value) if value == int(value) else value)
    if not isinstance(value, str):
        raise InputError(f"must be text, not {shown(value)}")
    if len(value) > most:
        raise InputError(too_many(len(value), "characters", most))
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{shown(value)} is not valid Unicode")
    return str(value)


def name(value: Any) -> str:
    if not (given := text(value)).strip():
        raise InputError("must not be empty")
    return given


def is_name(value: Any) -> bool:
    try:
        return bool(name(value))
    except InputError:
        return False


def choice(value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        options = " or ".join(map(repr, choices))
        raise InputError(f"must be {options}, not {shown(value)}{did_you_mean(shown(value), choices)}")
    return value


def date(value: Any) -> datetime.date:
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    try:
        return datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f"must be a date such as 2027-03-01, not {shown(value)}") from None


def each(pairs: Iterable[tuple[Any, Any]], check: Check) -> list[Any]:
    """Check every value of these (key, value) pairs, and report all their mistakes together."""
    checked = []

    def mistakes() -> Iterator[Mistake]:
        for key, value in pairs:
            try:
                checked.append(check(value))
            except InputError as error:
                yield from (Mistake(m.message, (key, *m.path)) for m in error.mistakes)

    if found := first_mistakes(mistakes()):
        raise InputError(found)
    return checked


def listed(value: Any, check: Check, things: str, most: int = limits.MOST_ENTRIES) -> tuple[Any, ...]:
    if not is_list(value):
        raise InputError(f"must be a list of {things}, not {shown(value)}")
    if len(value) > most:
        raise InputError(too_many(len(value), things, most))
    return tuple(each(enumerate(value), check))


def _clock(minute: float) -> str:
    if minute >= 1440 or not minute.is_integer():
        return shown(minute)
    return f"{minute:.0f} ({minute // 60:02.0f}:{minute % 60:02.0f})"


def interval(value: Any) -> Interval:
    if not is_list(value) or len(value) != 2:
        given = f"a list of {len(value)}" if is_list(value) else shown(value)
        raise InputError(f"must be a pair [start, end], not {given}")
    start, end = value
    if end is None:
        return each([(0, start)], minutes)[0], None
    start, end = each(enumerate(value), minutes)
    if end < start:
        raise InputError(f"is backwards: it ends at {_clock(end)}, before it starts at {_clock(start)}")
    return start, end


def intervals(value: Any) -> tuple[Interval, ...]:
    if is_list(value) and len(value) == 2 and is_number(next(iter(value))):
        raise InputError("must be a list of pairs, such as [[480, 600]], not a bare pair")
    return listed(value, interval, "[start, end] pairs")


def require_in_order(spans: Iterable[tuple[int, Interval]], thing: str) -> None:
    mistakes = []
    for (_, (start, end)), (index, (next_start, _)) in pairwise(spans):
        if next_start < start:
            message = f"is out of order: it starts before the previous {thing}, at {_clock(start)}"
        elif end is None or next_start < end:
            until = "has no end" if end is None else f"ends at {_clock(end)}"
            message = f"starts at {_clock(next_start)} and so overlaps the previous {thing}, which {until}"
        else:
            continue
        mistakes.append(Mistake(message, (index,)))
    if mistakes:
        raise InputError(mistakes)


def periods(value: Any) -> tuple[Interval, ...]:
    spans = intervals(value)
    require_in_order(enumerate(spans), "period")
    return spans


def shifts(value: Any) -> tuple[Interval, ...]:
    spans = sorted(enumerate(intervals(value)), key=lambda at: (at[1][0], at[1][1] is None, at[1][1]))
    require_in_order(spans, "shift")
    return tuple(span for _, span in spans)


def skill_name(value: Any) -> str:
    return unicodedata.normalize("NFC", name(value).strip().casefold())


def _by_name(value: Mapping[Any, Any], check_name: Check, things: str) -> dict[str, float]:
    if len(value) > limits.MOST_ENTRIES:
        raise InputError(too_many(len(value), things, limits.MOST_ENTRIES))
    amounts: dict[str, float] = {}

    def add(item: tuple[Any, Any]) -> None:
        key, size = check_name(item[0]), amount(item[1])
        if amounts.setdefault(key, size) != size:
            raise InputError(f"is given twice, as {shown(amounts[key])} and as {shown(size)}")

    each(_labelled(value), add)
    return amounts


def _labelled(value: Mapping[Any, Any]) -> Iterator[tuple[str, tuple[Any, Any]]]:
    """Each item, after its key as a message can show it."""
    for key, item in value.items():
        yield key if isinstance(key, str) and key.isprintable() else shown(key), (key, item)


def details(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f'must be like {{"Phone": "0171 555 0100"}}, not {shown(value)}')
    if len(value) > limits.MOST_ENTRIES:
        raise InputError(too_many(len(value), "details", limits.MOST_ENTRIES))
    given = [item for item in _labelled(value) if item[1][1] is not None]
    return dict(each(given, lambda item: (name(item[0]), text(item[1], limits.MOST_DETAIL_CHARACTERS))))


def named(value: Any, check: Check, things: str, example: str, most: int) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"must be like {example}, not {shown(value)}")
    if len(value) > most:
        raise InputError(too_many(len(value), things, most))
    return dict(each(_labelled(value), lambda item: (name(item[0]), check(item[1]))))


def durations(value: Any) -> dict[str, float]:
    return named(value, minutes, "durations", '{"van-1": 45}', limits.MOST_WORKERS)


def skills(value: Any) -> dict[str, float]:
    if isinstance(value, Mapping):
        return _by_name(value, skill_name, "skills")
    if not is_list(value):
        raise InputError(f'must be like ["gas"] or {{"gas": 2}}, not {shown(value)}')
    return dict.fromkeys(listed(value, skill_name, "skills"), 1.0)


def load(value: Any) -> float | dict[str, float]:
    return _by_name(value, name, "loads") if isinstance(value, Mapping) else amount(value)


def _leg(value: Any) -> float:
    return math.inf if value is None or (is_number(value) and value == math.inf) else minutes(value)


def _matrix_row(row: Any, index: int, size: int) -> Any:
    if not is_list(row):
        raise InputError(f"must be a list of numbers, not {shown(row)}")
    if len(row) != size:
        raise InputError(f"has {len(row)} entries, but the matrix has {size} rows and must be square")
    if row.dtype.kind in "iuf" and row.ndim == 1 if isinstance(row, np.ndarray) else _is_plain(row):
        legs = np.array(row if isinstance(row, np.ndarray) else [math.inf if x is None else x for x in row])
        if legs.dtype.kind != "O" and ((legs >= 0) & ((legs <= limits.MOST_MINUTES) | np.isinf(legs))).all():
            return legs
    cells = list(row)
    if is_number(cells[index]) and cells[index] == cells[index]:
        cells[index] = 0
    return each(enumerate(cells), _leg)


def _is_plain(row: Any) -> bool:
    return set(map(type, row)) <= {int, float, type(None)}


def matrix(value: Any) -> np.ndarray:
    """Square, of floats and read-only, with infinity for no road and zeros on the diagonal."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if not is_list(value):
        raise InputError(f"must be a list of rows, not {shown(value)}")
    size = len(value)
    if size > limits.MOST_MATRIX_PLACES:
        raise InputError(too_many(size, "rows of a matrix", limits.MOST_MATRIX_PLACES))
    widths = {len(row) if is_list(row) else None for row in value}
    if len(widths) == 1 and widths != {size}:
        width = widths.pop()
        found = "it is a flat list" if width is None else f"it has {size} rows of {width}"
        raise InputError(f"must be a square matrix, but {found}")
    legs = np.empty((size, size))

    def fill(item: tuple[int, Any]) -> None:
        legs[item[0]] = _matrix_row(item[1], item[0], size)

    each(enumerate(enumerate(value)), fill)
    np.fill_diagonal(legs, 0)
    legs.flags.writeable = False
    return legs
