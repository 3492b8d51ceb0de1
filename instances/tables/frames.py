"""From DataFrames to a problem. Their columns and cells are read like a spreadsheet's."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fieldmodel.errors import InputError, Mistake, strictly
from fieldmodel.problem import Link, Problem, Profile, Travel, values
from fieldmodel.wording import did_you_mean, shown
from instances.tables.assemble import assemble
from instances.tables.collect import Collected
from instances.tables.columns import column
from instances.tables.columns.declared import Declared, read_declared, vocabulary_of
from instances.tables.matrix import CORNER
from instances.tables.places import addresses
from instances.tables.rows.habits import Conventions
from instances.tables.sheets import Cell, Sheet, tidy
from instances.tables.table import Table, header_columns

_TRAVEL = ("speed_kmh", "minutes", "km")
_READING = ("decimal", "date_order", "columns", *addresses.OPTIONS)
_WHOLE = ("overnight", "start_date", "name", "worst_late_cost_per_hour", "balance")
_SETTINGS = (*_TRAVEL, "travel", "periods", "rota", "links", *_WHOLE, *_READING)


def read_frames(*frames: pd.DataFrame | None, strict: bool = False, **settings: Any) -> Problem:
    """From the frames of jobs, workers and places."""
    with strictly(strict):
        return _read(frames, settings)


def _read(given_frames: tuple[pd.DataFrame | None, ...], settings: dict[str, Any]) -> Problem:
    jobs, workers, places = given_frames
    if unknown := [name for name in settings if name not in _SETTINGS]:
        raise InputError(Mistake(f"unknown setting {shown(n)}{did_you_mean(n, _SETTINGS)}") for n in unknown)
    given = {name: value for name, value in settings.items() if value is not None}
    options = {name: given.pop(name, None) for name in _READING}
    conventions = Conventions(options["decimal"], options["date_order"], frames=True)
    collected = Collected(conventions, read_declared(options["columns"]))
    lookups = addresses.lookups(**options)
    periods, rota = given.pop("periods", None), given.pop("rota", None)
    if periods is not None and not isinstance(periods, pd.DataFrame):
        periods = pd.DataFrame(
            {"periods": list(periods) if values.is_list(periods) else [periods]}, dtype=object
        )
    frames = {"jobs": jobs, "workers": workers, "places": places, "periods": periods, "rota": rota}
    for kind, frame in frames.items():
        if frame is not None or kind in ("jobs", "workers"):
            collected.tables.append(_table(kind, frame, collected.declared))
    if (links := given.pop("links", None)) is not None:
        collected.links.append(_table("links", _link_frame(links), collected.declared))
    travel = given.pop("travel", {})
    if not isinstance(travel, Travel | Mapping):
        raise InputError(f"travel must be a Travel or a dict, not {shown(travel)}")
    given["travel"] = dict(travel) | {name: given.pop(name) for name in _TRAVEL if name in given}
    profiles = given["travel"].get("profiles") or {}
    if not isinstance(profiles, Mapping) or not all(
        isinstance(p, Profile | Mapping) for p in profiles.values()
    ):
        raise InputError(
            f"profiles must be a dict with a Profile or a dict for each name, not {shown(profiles)}"
        )
    profiles = given["travel"]["profiles"] = {str(name): dict(own) for name, own in profiles.items()}
    for corner, own in {
        "": given["travel"],
        **{CORNER + name: own for name, own in profiles.items()},
    }.items():
        for kind in ("minutes", "km"):
            if _is_labelled(matrix := own.get(kind)):
                collected.add_matrix(_matrix_sheet(kind, own.pop(kind), corner), kind, 0)
            elif matrix is not None and places is None:
                raise InputError(
                    f"{kind} needs the ids of the places as its index and columns, or else a table of places"
                )
    if "start_date" in given:
        given["start_date"] = values.each([("start_date", given["start_date"])], values.date)[0]
    return assemble(collected, "", given, lookups)


def _link_frame(links: Any) -> Any:
    """The links may also be a list of the problem's own."""
    if isinstance(links, pd.DataFrame) or not values.is_list(links):
        return links
    if not all(isinstance(link, Link | Mapping) for link in links):
        raise InputError("links must be a DataFrame, or a list with a Link or a dict for each")
    return pd.DataFrame([link.to_dict() if isinstance(link, Link) else link for link in links], dtype=object)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(str(value)).strip()
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Series([value]).iloc[0]
    if isinstance(value, np.ndarray | np.generic):
        # By way of text, so that a float32 of 0.3 stays 0.3.
        value = float(str(value)) if isinstance(value, np.floating) else value.tolist()
    if value is None or value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, pd.Interval):
        return _cell(value.left), _cell(value.right)
    return value.replace(tzinfo=None) if isinstance(value, datetime.datetime) else value


def _rows(frame: pd.DataFrame) -> list[tuple[Any, list[Cell]]]:
    columns = [frame.iloc[:, index] for index in range(frame.shape[1])]
    cells = [list(map(_cell, c.to_numpy() if c.dtype == np.float32 else c.tolist())) for c in columns]
    rows = zip(frame.index, map(list, zip(*cells, strict=True)), strict=False)
    return [(label, row) for label, row in rows if any(not isinstance(cell, str) or cell for cell in row)]


def _table(kind: str, frame: Any, declared: Declared) -> Table:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{kind} must be a DataFrame, not a {type(frame).__name__}")
    sheet = Sheet(kind, kind, [])
    header = [name if isinstance(name, datetime.date) else str(name).strip() for name in frame.columns]
    ids = [c.header for c in header_columns(kind, sheet, header, declared) if c.field == "id" and not c.vague]
    own = declared.columns(kind, sheet, [str(frame.index.name)])
    named = own[0] if own else column(vocabulary_of(kind), 0, frame.index.name)
    if named:
        index_is_id = named.field == "id" and frame.index.name not in ids
    else:
        index_is_id = not ids and frame.index.inferred_type == "string"
    if index_is_id and kind not in ("periods", "links"):
        name = str(frame.index.name) if named else "id"
        frame, header = frame.assign(**{name: frame.index}), header + [name] * (name not in frame.columns)
    sheet.rows = _rows(frame)
    return Table(kind, sheet, header, header_columns(kind, sheet, header, declared), list(sheet.rows))


def _is_labelled(matrix: Any) -> bool:
    return isinstance(matrix, pd.DataFrame) and not isinstance(matrix.columns, pd.RangeIndex)


def _matrix_sheet(kind: str, frame: pd.DataFrame, corner: str) -> Sheet:
    if len(frame.columns) == len(frame) + 1:
        frame = frame.set_index(frame.columns[0])
    rows = zip(frame.index, frame.replace(math.inf, math.nan).to_numpy(), strict=True)
    cells = [(label, [_cell(label), *map(_cell, row.tolist())]) for label, row in rows]
    return Sheet(kind, kind, [("", [corner, *map(_cell, frame.columns)]), *cells])
