"""The columns that fill no key: they become details, and some of them deserve a warning."""

import difflib
import functools
import re
from collections.abc import Iterator

from fieldmodel import limits
from fieldmodel.errors import warn
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.details import displayed
from instances.tables.columns import KEYS, Column
from instances.tables.columns.contents import Context, share
from instances.tables.columns.declared import Line, offer, vocabulary_of
from instances.tables.columns.fields import TERMS, kind_of
from instances.tables.columns.names import known_names, other_terms
from instances.tables.columns.weekly import day_columns
from instances.tables.preparing.choosing import Choice
from instances.tables.preparing.proposals import TIMES, Guesser
from instances.tables.table import Table
from instances.tables.vocabulary import key

_SLIP_FOR_A_KEY, _SLIP_FOR_A_NAME = 0.8, 0.87
_HOLDS = {"duration": "durations", "intervals": "times", "time": "times", "date": "dates", "breaks": "breaks"}


def keep_details(table: Table) -> None:
    """Give a heading to each column that is kept as text: those left over, addresses and customers' names."""
    if table.kind == "periods":
        return
    used = {column.index for column in table.columns if not _is_also_a_detail(table, column)}
    headings = {column.index: column.unit for column in table.having("details")}
    taken: set[str] = set()
    rules, named = {column.index for column in table.rules}, set(headings.values())
    for index, cell in enumerate(table.header[: limits.MOST_ENTRIES]):
        if index not in used:
            heading = headings.get(index) or " ".join(displayed(cell).split()) or f"Column {index + 1}"
            heading = heading[: limits.MOST_CHARACTERS - 10]
            table.details[index] = next(
                name
                for n in range(1, 1002)
                if (name := f"{heading} ({n})" if n > 1 else heading) not in taken
                if index not in rules or name not in named
            )
            taken.add(table.details[index])


def _is_also_a_detail(table: Table, column: Column) -> bool:
    is_customer = (
        "details" in other_terms(column.header) and column.field in ("id", "place") and table.kind == "jobs"
    )
    return kind_of(column.field) in ("address", "details") or is_customer or column.term == "customer"


def warn_of_unused(table: Table, choice: Choice, context: Context) -> None:
    used = {column.index for column in (*table.columns, *table.rules)}
    left = [index for index in choice.samples if index not in used and choice.samples[index]]
    doubts = dict(reversed(list(_doubts(table, left, choice, context))))
    if table.kind == "periods":
        doubts = dict.fromkeys(left, "")
    told = [
        f"{shown(cells.text(table.header[index]))}{doubts[index]}"
        if table.header[index] != ""
        else f"column {index + 1}, which has no name"
        for index in sorted(doubts)
    ]
    if told:
        kept = (
            "" if table.kind == "periods" else "; they are kept as details, unless --columns says otherwise"
        )
        warn(table.sheet.where, f"columns not used: {', '.join(told)}{kept}")
    if len(table.header) > limits.MOST_ENTRIES:
        warn(table.sheet.where, f"only the first {limits.MOST_ENTRIES:,} columns are read")
    if table.kind in TIMES:
        _warn_of_lookalikes(table, context, {*doubts, *used})


def _doubts(table: Table, left: list[int], choice: Choice, context: Context) -> Iterator[tuple[int, str]]:
    """Each doubtful column, with a remark. The first remark on a column is the one that counts."""
    kind = vocabulary_of(table.kind)
    for loser, winner in choice.rivals:
        if loser.index in left and kind_of(loser.field) not in ("id", "address"):
            yield loser.index, f" ({shown(winner.name)} is used in its place)"
    for column in choice.unfit:
        if (
            column.index in left
            and (holds := _HOLDS.get(kind_of(column.field)))
            and _is_lacking(table, column)
        ):
            yield column.index, f" (it does not hold {holds})"
        elif column.field == "days_off" and any(
            re.search("[a-z]", cells.text(c)) for c in choice.samples[column.index]
        ):
            yield column.index, " (write days off like Sat, Sun or 2027-03-01)"
    days = {column.index for column in day_columns(table.header)} if kind == "jobs" else set()
    for index in left:
        header = cells.text(table.header[index])
        terms = other_terms(header)
        if not header:
            yield index, ""
        elif "rules" in terms or index in days:
            yield index, " (no such rule is applied)"
        elif "assigned" in terms and kind == "jobs" and not table.having("workers"):
            yield index, " (the plan may choose other workers; to keep these, head the column workers)"
        elif not terms and (meant := _slip(table, header)):
            if (
                kind_of(meant) == "id"
                or share(Column(index, header, meant), choice.samples[index], context) >= 0.5
            ):
                yield index, f" (did you mean {meant!r}?)"


def _is_lacking(table: Table, column: Column) -> bool:
    """Whether nothing else gives what the column seemed to."""
    times = TIMES.get(vocabulary_of(table.kind), ())
    if column.term in ("first_date", "end_date", "due_date") or table.kind == "places":
        return False
    if column.field == "shifts":
        return not table.having("shifts", "shift_end", "day")
    return not table.having(*(times if column.field in times else [column.field]))


@functools.cache
def _sure_names(kind: str) -> dict[str, str]:
    found = ((name, own) for name, listed in known_names(kind).items() for own in listed if not own.vague)
    return {name: own.term for name, own in found if own.term not in TERMS and kind_of(own.term) != "address"}


def _slip(table: Table, header: str) -> str | None:
    """The lacking field whose name the header nearly is. A word such as "rate" is no slip for "km rate"."""
    kind, word = vocabulary_of(table.kind), key(header)[:60]
    names = _sure_names(kind)
    taken = {column.field for column in (*table.columns, *table.rules)} | {"setups", "durations", "actual"}
    taken |= {"place", "start"} if table.having("lat", "x", "coordinates") else set()
    near = [
        name
        for name, field in names.items()
        if name[0] == word[:1] and abs(len(name) - len(word)) < 3 and field not in taken
        if not (word in name and len(name) > len(word) + 1)
    ]
    keys = {key(name): name for name in KEYS.get(kind, ()) if name not in taken and len(name) > 3}
    found = difflib.get_close_matches(word, keys, 1, _SLIP_FOR_A_KEY)
    found = found or difflib.get_close_matches(word, near, 1, _SLIP_FOR_A_NAME)
    return (names | keys)[found[0]] if found else None


def _warn_of_lookalikes(table: Table, context: Context, warned: set[int]) -> None:
    """A table without durations, times or dates may have them under a header that is not known."""
    guesser = Guesser(table, context)
    guesser.forget_plain_details()
    guesser.headers = {index: header for index, header in guesser.headers.items() if index not in warned}
    if table.kind == "jobs" and not table.having("duration", "booked_end", "booked_slot"):
        guesser.duration(strict=True)
    if not table.having(*TIMES[table.kind]):
        guesser.times()
    if table.kind == "jobs" and not table.having("date", "weekdays", "earliest", "booked_start"):
        guesser.date()
    if guesser.guesses:
        guesses = ", and ".join(
            f"{shown(header)} looks like {field}" for header, field in guesser.guesses.items()
        )
        lines = [Line(table.kind, header, field) for header, field in guesser.guesses.items()]
        warn(table.sheet.where, f"{guesses}, but is only kept as a detail; to use it, {offer(lines)}")
