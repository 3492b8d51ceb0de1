"""The table of what holds for the whole problem: a row for each setting, with its value beside it."""

import re
from collections.abc import Mapping
from typing import Any

from fieldmodel.errors import Mistake
from fieldmodel.wording import did_you_mean, shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.times import Clock
from instances.tables.columns import COLUMN_KEYS, rule_column
from instances.tables.rows.habits import Conventions
from instances.tables.sheets import Cell, Sheet
from instances.tables.vocabulary import key, names, pattern, unaccented, words

SETTINGS = ("name", "start_date", "speed_kmh", "overnight", "worst_late_cost_per_hour", "balance")
OF_TRAVEL = ("speed_kmh", "rounding")
JOB_PRICES = {"late_cost_per_hour": "due", "preference_cost": "preferred_workers"}
"""Keys of a job that exports lack, so that a setting may stand in for them. Each is the price of another."""
_BALANCE = re.compile(
    rf"(.*?) ?(?:(?:/|\b{pattern(words('per'))} )? ?({pattern(words('hours') | words('jobs'))}))?"
)
_BALANCE_REMEDY = "write it like 20 per hour or 15 per job"


def _setting(label: Cell) -> str | None:
    name = key(cells.text(label))
    known = (*SETTINGS, *JOB_PRICES, "rounding", "balance_cost", "value")
    own = [setting for setting in known if key(setting) == name]
    own += [found.term for found in names("settings").get(name, ())]
    own += [rule.field for rule in [rule_column("jobs", 0, label)] if rule and rule.term in JOB_PRICES]
    return next(iter(own), None)


def prices_lateness(sheet: Sheet) -> bool:
    return any(_setting(label) == "late_cost_per_hour" and cell != "" for _, label, cell in _rows(sheet))


def spread_prices(prices: dict[str, float], jobs: list[dict[str, Any]]) -> None:
    """Where no job has what a price is for, all get it, so that a warning says that it has no effect."""
    for name, price in prices.items():
        for job in [job for job in jobs if JOB_PRICES[name] in job] or jobs:
            job.setdefault(name, price)


def _rows(sheet: Sheet) -> list[tuple[Any, str, Cell]]:
    """Each setting's row, label and value. The labels may also stand above the values."""
    rows = [
        (number, row[next(i for i, cell in enumerate(row) if cell != "") :]) for number, row in sheet.rows
    ]
    if len(rows) == 2 and sum(bool(_setting(cell)) for cell in rows[0][1]) > 1:
        rows = [(rows[1][0], list(pair)) for pair in zip(sheet.rows[0][1], sheet.rows[1][1], strict=False)]
    return [(number, cells.text(row[0]), [*row, ""][1]) for number, row in rows]


def read_settings(
    sheet: Sheet, conventions: Conventions, mistakes: list[Mistake]
) -> dict[str, tuple[Any, str]]:
    """Each setting's value, and where it stands."""
    settings: dict[str, tuple[Any, str]] = {}
    for number, label, cell in _rows(sheet):
        where = f"{sheet.where}, row {number}"
        if cell == "" or _setting(cell) == "value":
            continue
        try:
            if (name := _setting(label)) in (None, "value"):
                raise ValueError(
                    f"unknown setting {shown(label)}{did_you_mean(label, [*SETTINGS, *JOB_PRICES])}"
                )
            value = _value(str(name), cell, conventions, sheet.separator)
            name = "speed_kmh" if name == "speed_mph" else str(name)
            if name in settings:
                raise ValueError(f"{name} is set twice")
            settings[name] = value, f"{where}, {name}"
        except ValueError as error:
            mistakes.append(Mistake(str(error), where=where))
    if parts := [settings.pop(name) for name in ("balance", "balance_cost") if name in settings]:
        balance, where = parts[0][0] | parts[-1][0], parts[-1][1]
        if len(balance) < 2 or not parts[0][0].items() <= balance.items():
            mistakes.append(Mistake(f"needs one price, and what it is for; {_BALANCE_REMEDY}", where=where))
        else:
            settings["balance"] = balance, where
    return settings


def _balance(cell: Cell, mark: cells.Mark) -> dict[str, Any]:
    """As much as the cell says: the price, what it is for, or both."""
    if isinstance(given := entries.structured(cell), Mapping):
        return dict(given)
    text = unaccented(cells.simplified(cells.text(cell)))[:100]
    # "jobs: 15" is "15 jobs".
    parts = _BALANCE.fullmatch(re.sub(r"^([a-z]+) ?[:;,] ?(.+)", r"\2 \1", text))
    if not parts or (parts[1] and not re.search(r"\d", parts[1])):
        raise ValueError(f"{shown(cells.text(cell))} is not a balance; {_BALANCE_REMEDY}")
    balance: dict[str, Any] = {"by": "jobs" if parts[2] in words("jobs") else "minutes"} if parts[2] else {}
    return balance | (
        {"cost": cells.money(parts[1] if isinstance(cell, str) else cell, mark)} if parts[1] else {}
    )


def _value(name: str, cell: Cell, conventions: Conventions, separator: str) -> Any:
    mark = conventions.mark(set(), separator)
    if name in ("speed_kmh", "speed_mph"):
        return cells.speed(cell, in_miles=name == "speed_mph")
    if name == "worst_late_cost_per_hour":
        return cells.money(cell, mark, "hour")
    if name in JOB_PRICES:
        return COLUMN_KEYS[name].kind.check(cells.money(cell, mark, COLUMN_KEYS[name].per))
    if name in ("balance", "balance_cost"):
        return _balance(cell, mark)
    if name == "start_date":
        day = Clock("hours", conventions.date_order).moment(cell).day
        return cells.text(cell) if day is None or isinstance(day, int) else day
    return cells.text(cell).lower() if name == "overnight" else cells.text(cell)
