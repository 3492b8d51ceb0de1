"""The rules whose cells stand for themselves: caps, lengths of time, prices, flags and workers."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from fieldmodel.problem import values
from fieldmodel.wording import did_you_mean, shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.columns import COLUMN_KEYS
from instances.tables.columns.names import split_words
from instances.tables.preparing.rule_columns import ONE_WORKER, worker_in
from instances.tables.rows.habits import Habits
from instances.tables.rules.trial import Entry, Trial
from instances.tables.sheets import Cell
from instances.tables.vocabulary import words

_MOST_HOURS = {"overtime": 8, "max_driving": 16, "max_total_duration": 100}
"""Bare numbers up to these would make no sense as minutes."""
_CAPS = ("max_km", "max_driving", "max_jobs", "max_total_duration")
_USUAL_OVERTIME = (15, 240)
_MOST_MULTIPLE = 3
_MOST_HINTS = 20
_BARE = re.compile(r"\d+([.,]\d+)?")


class Amounts:
    def __init__(self, trial: Trial, habits: Habits, worker_ids: entries.Ids) -> None:
        self.trial, self.habits, self.worker_ids = trial, habits, worker_ids
        self.column, self.key = trial.column, COLUMN_KEYS[trial.column.field]
        self.unit = self.column.unit
        self.remark = ""
        """How the column is read, where its author may have meant something else."""
        self._hints = 0

    def read(self) -> None:
        trial, name = self.trial, self.column.field
        if not self.unit and not trial.is_exact and name in _MOST_HOURS:
            self._guess_hours()
        found = trial.read(self._value)
        for entry in found:
            count = entry.owner.data.get("count", 1)
            if name in _CAPS and not entry.value and not trial.is_exact:
                trial.pass_over(entry, f"0 may mean no limit; to mean 0, head the column {name}")
            elif name == "max_total_duration" and values.is_number(count) and count > 1:
                message = f"needs a count of at most 1, not {shown(count)}: list each of these workers apart"
                trial.reject(entry, message)
            elif self.key.kind.name == "durations":
                entry.owner.data[name] = entry.value | entry.owner.data.get(name, {})
            else:
                trial.put(entry, entry.value)
        if name == "overtime" and not trial.is_exact:
            # A staff list may give the overtime that has been worked so far.
            if odd := [
                e.value for e in found if e.value and not _USUAL_OVERTIME[0] <= e.value <= _USUAL_OVERTIME[1]
            ]:
                self.remark = (
                    f"is read as how long each route may run past its shift, such as {odd[0]:g} minutes"
                )
        if found and self.remark:
            trial.warn(self.remark)

    def _guess_hours(self) -> None:
        texts = (cells.text(entry.cell) for entry in self.trial.entries)
        numbers = [cells.number(text, None) for text in texts if _BARE.fullmatch(text)]
        if 0 < max(numbers, default=0) <= _MOST_HOURS[self.column.field]:
            self.unit = "h"
            if self.column.term != "weekly_hours":
                self.remark = f"{max(numbers):g} is read as hours; add (h) or (min) to the header"

    def _value(self, entry: Entry) -> Any:
        cell, kind = entry.cell, self.key.kind.name
        if kind == "flag":
            if not cells.says(cell, "yes", "no"):
                raise ValueError(f"must be yes or no, not {shown(cells.text(cell))}")
            return cells.says(cell, "yes")
        if cells.says(cell, "no") and cells.text(cell) != "0" and cells.text(cell) not in self.worker_ids:
            return None
        if self.column.field == "overtime_cost_per_hour":
            return self.key.kind.check(self._overtime_price(cell, entry.owner.data.get("cost_per_hour", 0)))
        readers: dict[str, Callable[[Cell], Any]] = {
            "duration": self._minutes,
            "long duration": self._minutes,
            "distance": self._km,
            "number": self._count,
            "price": self._price,
            "worker ids": self._workers,
            "durations": self._durations,
        }
        return self.key.kind.check(readers[kind](cell))

    def _minutes(self, cell: Cell) -> float:
        if cells.says(cell, "yes") and not cells.text(cell).isdigit():
            raise ValueError(f"{shown(cells.text(cell))} does not say how long; write it like 45 min or 2h")
        return self.habits.duration(cell, self.unit, long=self.key.kind.name == "long duration")

    def _km(self, cell: Cell) -> float:
        unit = self.unit
        if isinstance(cell, str) and (own := re.fullmatch(r"(.*\d) ?([a-z]+)\.?", cells.simplified(cell))):
            cell, unit = (own[1], own[2]) if own[2] in cells.KM_IN else (cell, unit)
        if unit and unit not in cells.KM_IN:
            raise ValueError(f"the column's unit {shown(unit)} is not known; use km or miles")
        if not unit and self.trial.table.having("cost_per_mile"):
            self.remark = "is read as kilometres; add (km) or (miles) to the header"
        return cells.number(cell, self.habits.mark) * cells.KM_IN.get(unit, 1)

    def _count(self, cell: Cell) -> float:
        if self.unit:
            raise ValueError(
                f"the cap is for one route, so {shown(self.unit)} in the header is not understood"
            )
        return cells.number(cell, self.habits.mark)

    def _price(self, cell: Cell) -> float:
        per = set(split_words(self.unit)) - words("per")
        if not per <= (words("h", "units") if "hour" in self.key.per else {self.key.per}):
            raise ValueError(f"the column's unit {shown(self.unit)} is not known")
        if self.column.term == "late_fee" and not per and not re.search(r"/|p[eao]r|pro", cells.text(cell)):
            self.remark = "is read as the price of each hour late; add (per hour) to the header"
        return cells.money(cell, self.habits.mark, self.key.per)

    def _overtime_price(self, cell: Cell, wage: float) -> float:
        """What an hour costs on top of the wage. A firm's overtime rate mostly includes the wage."""
        text, is_rate = cells.simplified(cells.text(cell)), self.column.term == "overtime_rate"
        is_factor = self.column.term == "overtime_factor"
        is_rate |= is_factor
        is_percent = text.endswith("%") or self.unit in ("%", "percent")
        if is_percent or re.fullmatch(r"[x×].*|.*[x×]", text):
            share = cells.factor(text.lstrip("x× "), percent=is_percent and isinstance(cell, str))
            share /= 100 if is_percent and not isinstance(cell, str) else 1
            is_total = not is_percent or share > 1 or (is_rate and share == 1)
        elif (share := self._price(cell)) and share <= _MOST_MULTIPLE and not self.trial.is_exact:
            # A workbook holds 150% as 1.5.
            is_total = share >= 1
            if not (is_factor and is_total):
                self.remark = f"{share:g} is read as {share:.0%} of the cost_per_hour"
        elif is_rate and wage and share >= wage:
            self.remark = (
                f"is read as the whole price of an hour, so {share:g} is {share - wage:g} on top of the "
                "cost_per_hour; if all of it comes on top, head the column overtime_cost_per_hour"
            )
            return share - wage
        else:
            return share
        if not wage:
            raise ValueError(
                f"{shown(cells.text(cell))} is a multiple of the cost_per_hour, which is not given"
            )
        return round(wage * (share - is_total), 9)

    def _worker(self, name: Any) -> str:
        name = self.worker_ids.spelling(values.name(name))
        if name not in self.worker_ids:
            self._hints += 1
            hint = did_you_mean(name, self.worker_ids.exact, 0.8) if self._hints < _MOST_HINTS else ""
            raise ValueError(f"unknown worker {shown(name)}{hint}")
        return str(name)

    def _workers(self, cell: Cell) -> list[str]:
        return [self._worker(name) for name in entries.worker_ids(cell, self.worker_ids) or ()]

    def _durations(self, cell: Cell) -> dict[str, float]:
        if self.column.term == ONE_WORKER:
            return {self._worker(worker_in(self.column.header, self.column.number)): self._minutes(cell)}
        given = entries.structured(cell)
        pairs = given.items() if isinstance(given, Mapping) else map(self._pair, entries.split(cell))
        found: dict[str, float] = {}
        for name, length in pairs:
            if found.setdefault(self._worker(name), minutes := self._minutes(length)) != minutes:
                raise ValueError(f"gives {shown(name)} twice")
        return found

    def _pair(self, text: str) -> tuple[str, str]:
        """Both an id and a duration may hold a colon or a space."""
        gaps = list(re.finditer(r" ?[:=] ?| ", text))
        gap = next((gap for gap in gaps[::-1] if self.worker_ids.knows(text[: gap.start()])), None)
        gap = gap or next((gap for gap in gaps if gap[0] != " " and not text[: gap.start()].isdigit()), None)
        if gap is None:
            raise ValueError(f"{shown(text)} is not a worker with a duration; write it like van-1:45")
        return text[: gap.start()], text[gap.end() :]
