"""Priorities as words, codes and numbers. Firms disagree on whether 1 is the most urgent or the least."""

import re
from collections.abc import Callable

from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.columns import COLUMN_KEYS
from instances.tables.columns.fields import DECLARED
from instances.tables.rules.trial import Entry, Trial
from instances.tables.sheets import Cell
from instances.tables.vocabulary import key, pattern, unaccented, words

_LEVELS = {"emergency": 3, "urgent": 2, "high": 1, "normal": 0, "low": -1, "lowest": -2}
_WORDS = {key(word): level for name, level in _LEVELS.items() for word in words(name, "priorities")}
_NORMAL_CODE = 3
"""P3 and C count as normal, so that P1 is urgent."""
_LETTERS = "abcde"
_CODE = re.compile(r"(?:p|prio|priority|sev|severity)[ .-]?(\d)\b.*")
_BESIDE_A_WORD = re.compile(r"^\d+\b|\b\d+\W*$|\b(?:priority|prio|prioritat|prioriteit|priorite|prioridad)\b")
_LEGEND = re.compile(rf"(\d+) ?(?:[=:]|{pattern(words('per'))} )? ?([a-z][a-z ]*)")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_REMEDY = "head the column like priority (1 = highest) or priority (1 = lowest)"


def looks_like_ranks(numbers: set[float]) -> bool:
    """Whether these could well be a scale on which 1 comes first."""
    return len(numbers) > 1 and numbers <= {1, 2, 3, 4, 5}


def read_priorities(trial: Trial) -> None:
    texts = {_text(entry.cell) for entry in trial.entries}
    numbers = {cells.number(text, None) for text in texts if _NUMBER.fullmatch(text)}
    are_letters = texts <= set(_LETTERS)
    one_is_first = _one_is_first(trial.column.unit)
    doubt = "is 1 the most urgent or the least?"
    is_doubtful = one_is_first is None and _is_doubtful(trial, numbers)
    if is_doubtful and trial.column.rank > 0:
        return trial.give_up(f"{doubt} To say so, {_REMEDY}")

    check: Callable[[float], int] = COLUMN_KEYS["priority"].kind.check

    def value_of(entry: Entry) -> int:
        text = _text(entry.cell)
        if not _NUMBER.fullmatch(text):
            return _NORMAL_CODE - 1 - _LETTERS.index(text) if are_letters else _level(text, entry.cell)
        number = check(cells.number(text, None))
        return check(int(max(numbers)) + 1 - number) if one_is_first else number

    entries = trial.read(value_of)
    if is_doubtful and entries:
        trial.warn(f"a higher number is read as more urgent, so {max(numbers):g} goes first; {_REMEDY}")
    for entry in entries:
        trial.put(entry, entry.value)
    return None


def _text(cell: Cell) -> str:
    return unaccented(cells.simplified(cells.text(cell)[:100]))


def _is_doubtful(trial: Trial, numbers: set[float]) -> bool:
    if trial.column.rank == DECLARED or numbers <= {0, 1}:
        return False
    if trial.is_exact:
        return looks_like_ranks(numbers)
    is_alike = len(trial.entries) == len(trial.rows) and len({_text(e.cell) for e in trial.entries}) == 1
    return not is_alike


def _one_is_first(remark: str) -> bool | None:
    """What a remark such as "1 = highest" or "5 = low" says."""
    for number, word in _LEGEND.findall(unaccented(remark)):
        if level := _WORDS.get(key(word)):
            return (int(number) <= 1) == (level > 0)
    return None


def _level(text: str, cell: Cell) -> int:
    if code := _CODE.fullmatch(text):
        return _NORMAL_CODE - int(code[1])
    # In "2 - High" the word decides.
    for name in (text, _BESIDE_A_WORD.sub("", text)):
        if key(name) in _WORDS:
            return _WORDS[key(name)]
    if cells.says(text, "yes", "no"):
        return int(cells.says(text, "yes"))
    remedy = "write a whole number, P1 to P5, or urgent, high, normal or low"
    raise ValueError(f"{shown(cells.text(cell))} is not a priority; {remedy}")
