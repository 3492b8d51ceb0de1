"""The cells of a row that say when: windows, shifts, breaks, dates and days off."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from fieldmodel.errors import Mistake
from fieldmodel.problem import Break
from fieldmodel.problem.values import is_list, is_number
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.times import WHOLE_DAY, Moment, Span
from instances.tables.cells.weekdays import Week
from instances.tables.columns import Column
from instances.tables.columns.contents import sample
from instances.tables.rows.draft import SOURCES, SPANS, UNSAID, Draft, Typed
from instances.tables.rows.habits import Habits
from instances.tables.sheets import Cell
from instances.tables.table import Table

Pieces = dict[tuple[str, int], tuple[Any, Column]]
"""A row's values that are parts of spans, by field and number."""
OFF = object()
"""What a word such as "sick" is read as in a column for the start or the end of a shift."""
_HOURS = ("shifts", "shift_start", "shift_end", "opening_hours", "opens", "closes", "day")
_LONGEST_BREAK = 4 * 60


class SpanReader:
    def __init__(self, table: Table, habits: Habits) -> None:
        self.habits = habits
        self.week = Week(
            sample(table.cells_of("weekdays", "days_off", "date", "shifts", "windows", "opening_hours"))
        )

    def value(self, cell: Cell, column: Column, kind: str) -> Any:
        match kind:
            case "date":
                return self.habits.day(cell)
            case "weekdays":
                return self.week.days(cell)
            case "days_off":
                return self._days_off(cell, column)
            case "breaks":
                return self.breaks(cell, column)
            case "intervals":
                return self.typed(cell, column)
        if column.field in (*_HOURS, "break_earliest", "break_latest") and cells.says_off(cell):
            return OFF
        return self.habits.clock(column).moment(cell)

    def _days_off(self, cell: Cell, column: Column) -> list[Typed]:
        if cells.says(cell, "no"):
            return []
        if cells.says(cell, "yes") or cells.says_off(cell):
            return [Typed(WHOLE_DAY, (column,), role="off")]
        found = []
        for typed in self.typed(cell, column):
            found.append(typed._replace(span=WHOLE_DAY if typed.span is UNSAID else typed.span, role="off"))
            if (
                typed.span is not UNSAID
                and not typed.weekdays
                and all(not end or end.day in (None, 0) for end in typed.span)
            ):
                raise ValueError(
                    f"{shown(cells.text(cell))} is not a day off; write it like Sat, Sun or 2027-03-01"
                )
        return found

    def typed(self, cell: Cell, column: Column) -> list[Typed]:
        """The spans in a cell, each with the weekdays that it names."""
        found = []
        is_hours = column.field in _HOURS
        parts = (
            [(None, cell)]
            if entries.structured(cell) is not None or cells.says_off(cell)
            else self.week.split(cell)
        )
        for weekdays, hours in parts:
            if is_hours and (cells.says_off(hours) or (isinstance(hours, str) and cells.says(hours, "no"))):
                found.append(Typed(WHOLE_DAY, (column,), weekdays=weekdays, role="off"))
            elif isinstance(hours, str) and not hours:
                found.append(
                    Typed(UNSAID if column.field != "windows" else WHOLE_DAY, (column,), weekdays=weekdays)
                )
            else:
                found += [Typed(span, (column,), weekdays=weekdays) for span in self._spans(hours, column)]
        return found

    def _spans(self, cell: Any, column: Column) -> list[Span]:
        clock = self.habits.clock(column)
        if (given := entries.structured(cell)) is None:
            return clock.spans(cell)

        def moment(end: Any) -> Moment | None:
            if is_number(end):
                return clock.moment(end) if clock.bare == "seconds" else Moment(0, cells.number(end))
            return None if end is None else clock.moment(end)

        pairs = list(given)
        if (
            len(pairs) == 2
            and not is_list(pairs[0])
            and (isinstance(given, tuple) or not isinstance(pairs[0], str))
        ):
            pairs = [pairs]
        spans = []
        for pair in pairs:
            if isinstance(pair, str):
                spans += clock.spans(pair)
            elif is_list(pair) and len(pair) == 2:
                start, end = map(moment, pair)
                spans.append(Span(start or Moment(0, 0), None) if end is None else Span(start, end))
            else:
                raise ValueError("must be a list of [start, end] pairs")
        return spans

    def breaks(self, cell: Any, column: Column) -> list[Typed]:
        given = entries.structured(cell)
        if given is None:
            found: list[Any] = [] if cells.says(cell, "no") or cells.says_off(cell) else entries.breaks(cell)
        else:
            rests = [given] if isinstance(given, Mapping) else given
            rests = [rest.to_dict() if isinstance(rest, Break) else rest for rest in rests]
            if not all(isinstance(rest, Mapping) and set(rest) == {"duration", "window"} for rest in rests):
                raise ValueError("each break needs a duration and a window, and nothing else")
            found = [(rest["duration"], [rest["window"]]) for rest in rests]
        unit = column.unit if column.unit in cells.MINUTES_IN and column.field != "day" else ""
        breaks = []
        for length, times in found:
            own_unit = unit if times == "" or cells.MINUTES_IN.get(unit, 1) < 1 else ""
            is_time = (
                times == "" and isinstance(length, str) and re.fullmatch(r"(1\d|2[0-3]):[0-5]\d", length)
            )
            duration = None if length == "" else self.habits.duration(length, own_unit, long=bool(is_time))
            if times != "":
                role = "hours" if duration is None else ""
                breaks += [Typed(span, (column,), duration, role=role) for span in self._spans(times, column)]
            elif (
                duration is not None
                and duration > _LONGEST_BREAK
                and re.search(r"\d[:h]", cells.text(length))
            ):
                # 12:30 is when the lunch starts, and not how long it takes.
                breaks += [Typed(span, (column,), role="hours") for span in self._spans(length, column)]
            elif duration:
                breaks.append(Typed(UNSAID, (column,), duration))
        return breaks


def join_spans(draft: Draft, pieces: Pieces, mistakes: list[Mistake]) -> None:
    """Put the row's spans together from their columns."""
    name = SPANS.get(draft.table.kind, "shifts")
    if len(pieces) == 1 and (only := pieces.get((name, 1))) and not draft.failed:
        draft.spans[name] = only[0]
        return
    numbers = sorted({number for _, number in pieces}, key=lambda number: (not number, number))
    if draft.failed.isdisjoint(SOURCES[name]):
        spans: list[Typed] = []
        for number in numbers:
            spans += _own_spans(draft, pieces, name, number) if number or not spans else []
        draft.spans[name] = _booked(draft, pieces, mistakes) or spans
    if name == "shifts" and draft.failed.isdisjoint(SOURCES["breaks"]):
        draft.spans["breaks"] = [
            rest for number in numbers for rest in _own_breaks(draft, pieces, number, mistakes)
        ]


def _own_spans(draft: Draft, pieces: Pieces, name: str, number: int) -> list[Typed]:
    whole, first, last = (pieces.get((part, number)) for part in SOURCES[name][:3])
    own: list[Typed] = whole[0] if whole else []
    return [*own, between(draft, first, last)] if first or last else own


def between(draft: Draft, first: tuple[Any, Column] | None, last: tuple[Any, Column] | None) -> Typed:
    """The span from one column's time to another's."""
    columns = tuple(piece[1] for piece in (first, last) if piece)
    start, end = (piece[0] if piece else None for piece in (first, last))
    if start is OFF or end is OFF:
        return Typed(WHOLE_DAY, columns, role="off")
    # A workbook does not tell the midnight that ends an evening from the whole of the next day.
    if start and start.minute and last and type(day := draft.cell(last[1])) is datetime.date:
        if isinstance(start.day, datetime.date) and (day - start.day).days == 1:
            end = Moment(day, 0)
    return Typed(Span(start, end), columns)


def _booked(draft: Draft, pieces: Pieces, mistakes: list[Mistake]) -> list[Typed]:
    """An appointment takes the place of the row's windows."""
    start, end, slot = (pieces.get((part, 1)) for part in ("booked_start", "booked_end", "booked_slot"))
    if slot:
        return [typed._replace(role="booked") for typed in slot[0]]
    if start and end:
        if len(start[0]) == 1 and (span := start[0][0].span).start is span.end:
            return [between(draft, (span.start, start[1]), end)._replace(role="booked")]
        mistakes.append(Mistake("must be one time, as the slot has an end", where=draft.where((start[1],))))
    elif end:
        mistakes.append(Mistake("the slot has an end but no start", where=draft.where((end[1],))))
    return start[0] if start else []


def _own_breaks(draft: Draft, pieces: Pieces, number: int, mistakes: list[Mistake]) -> list[Typed]:
    windows = [typed for typed in _own_spans(draft, pieces, "breaks", number) if typed.role != "off"]
    whole: list[Typed] = pieces.get(("breaks", number), ([], None))[0]
    length, column = pieces.get(("break_duration", number), (None, None))
    if length is None and windows and len(whole) == 1 and whole[0].span is UNSAID:
        length, whole = whole[0].duration, []
    windows = [
        typed._replace(role="hours") if typed.columns[0].term in ("break_start", "break_end") else typed
        for typed in windows
    ]
    if length is None:
        for typed in windows:
            if typed.role != "hours":
                message = "a break needs a length too, in a column called break duration"
                mistakes.append(Mistake(message, where=draft.where(typed.columns)))
        return [typed for typed in windows if typed.role == "hours"] + whole
    windows += [typed for typed in whole if typed.duration is None]
    if not windows and length and column:
        windows = [Typed(UNSAID, (column,))]
    return [typed._replace(duration=length) for typed in windows] + [
        t for t in whole if t.duration is not None
    ]
