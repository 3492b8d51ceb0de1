"""How the day stands, as words for a table's column `calendar`, so that the next replan starts from there.

Each word is a name and its parts, as in `off:van-1` or `planned:job/worker/start/end`, quoted so that no
spreadsheet reformats it.
"""

import contextlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote, unquote

from pydantic import ValidationError

from fieldmodel.plan import Plan, Planned, Worked

_SINGLE = ("start_date", "now", "horizon")
_IDS = ("off_duty", "pinned")
_RECORDS: dict[str, type[Planned | Worked]] = {"planned": Planned, "worked": Worked}


def quoted(text: str) -> str:
    return text if text.isascii() and text.isalnum() else quote(text, safe="").replace(".", "%2E")


def _word(name: str, *parts: Any) -> str:
    return f"{name}:{'/'.join('' if part is None else quoted(str(part)) for part in parts)}"


def words_for_each_route(plan: Plan) -> list[str]:
    """The few that matter most, and that should outlast a deleted row."""
    return [_word(name, value) for name in _SINGLE if (value := getattr(plan, name)) is not None]


def other_words(plan: Plan) -> Iterator[tuple[str | None, str]]:
    """Each with the job on whose row it belongs, if any."""
    yield from ((None, _word("off_duty", name)) for name in plan.off_duty)
    yield from ((name, _word("pinned", name)) for name in plan.pinned)
    yield from ((None, _word("worked", *vars(each).values())) for each in plan.worked)
    yield from ((each.job, _word("planned", *vars(each).values())) for each in plan.planned)


def add_word(standing: dict[str, Any], word: str) -> None:
    """Note a word among the keys of a plan. One that is not ours, or is damaged, is passed over."""
    name, _, rest = word.partition(":")
    parts = [unquote(part) or None for part in rest.split("/")]
    with contextlib.suppress(ValidationError):
        if name in _SINGLE and name not in standing:
            standing[name] = getattr(Plan.model_validate({name: parts[0]}), name)
        elif name in _IDS and parts[0] and parts[0] not in standing.setdefault(name, []):
            standing[name].append(parts[0])
        elif record := _RECORDS.get(name):
            each = record.model_validate(dict(zip(record.model_fields, parts, strict=False)))
            if name != "worked" or each not in standing.get(name, ()):
                standing.setdefault(name, []).append(each)
