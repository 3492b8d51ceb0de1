"""Pieces that messages about bad input share."""

import difflib
import reprlib
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from fieldmodel.errors import Mistake
from fieldmodel.limits import MOST_MISTAKES


def shown(value: Any) -> str:
    """The value as its author wrote it, cut short."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else f"{value[:57]}...")
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number of over 30 digits"
    if isinstance(value, float):
        return f"{value:.12g}".replace("nan", "NaN").replace("inf", "Infinity")
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else reprlib.repr(value)


def closest(word: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The known word that this one may be a slip for."""
    folded = {name[:60].casefold(): name for name in islice(known, 2000)}
    matches = difflib.get_close_matches(word[:60].strip().casefold(), folded, 1, cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    match = closest(word, known, cutoff)
    return "" if match is None else f"; did you mean {shown(match)}?"


def too_many(count: int, things: str, most: float) -> str:
    return f"{count:,} {things} are more than the limit of {most:,.0f}"


def first_mistakes(mistakes: Iterable[Mistake]) -> list[Mistake]:
    """All of them, unless they are so many that finding the rest would only cost time and memory."""
    first = list(islice(mistakes, MOST_MISTAKES + 1))
    if len(first) > MOST_MISTAKES:
        first[-1] = Mistake(f"checking stopped after {MOST_MISTAKES:,} mistakes")
    return first
