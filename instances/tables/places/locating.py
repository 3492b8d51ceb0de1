"""The places of a problem: those listed, those that rows give by coordinates, and those of a matrix."""

from collections.abc import Iterable
from itertools import chain, count
from typing import Any

import numpy as np

from fieldmodel.errors import Mistake, warn
from fieldmodel.problem import Place, Problem
from fieldmodel.wording import did_you_mean, first_mistakes, shown
from instances.tables import cells
from instances.tables.cells.details import is_address
from instances.tables.cells.entries import Ids
from instances.tables.columns.declared import Line, offer
from instances.tables.columns.fields import ADDRESS_PARTS
from instances.tables.matrix import Matrix
from instances.tables.places.addresses import Lookups, Parts, address_of, same_address
from instances.tables.rows.draft import Draft
from instances.tables.table import Table

COORDINATES = ("lat", "lon", "x", "y")
_NOWHERE_YET = {"lat": 0.0, "lon": 0.0}
"""An address is looked up only when all else is right. Until then its place is here."""
_LOOK_UP = "give --geocoder URL or --postcodes FILE to look addresses up, or give lat and lon"


class Places:
    def __init__(
        self, matrices: list[Matrix], has_travel: bool, lookups: Lookups, mistakes: list[Mistake]
    ) -> None:
        """With `has_travel`, a matrix gives the travel, so that a place needs no coordinates."""
        self.mistakes, self.has_travel, self.lookups = mistakes, has_travel, lookups
        self.data: list[dict[str, Any]] = []
        self.origins: list[tuple[Draft | None, str]] = []
        """Each place's row, and the prefix of its columns."""
        self.by_id: dict[Any, dict[str, Any]] = {}
        self.labels = dict.fromkeys(label for matrix in matrices for label in matrix.labels or ())
        self.listed: set[str] = set()
        self.lacking: list[Table] = []
        """The tables that lack a column to say where their rows are."""
        self._by_address: dict[Parts, int] = {}
        self._sought: set[str] = set()
        self._known = Ids(())
        self._depots: list[str] = []
        self._unsought: dict[int, list[tuple[Draft, str]]] = {}
        """By table, the rows whose addresses nothing can look up."""

    def start_from(self, places: Iterable[Place]) -> None:
        """For adding to a problem that has these already."""
        for place in places:
            self._add({name: value for name, value in vars(place).items() if value is not None}, None)

    def locate(self, listed: list[Draft], jobs: list[Draft], workers: list[Draft], known: Ids) -> None:
        """Give each draft the ids of its places, in place of coordinates. `known` has the listed places."""
        self._known = known
        # Jobs first, so that a job keeps its own id for its place when a worker has the same.
        uses = [(job, "place") for job in jobs]
        uses += [(worker, key) for worker in workers for key in ("start", "end")]
        for draft, key in uses:
            if key in draft.data and not self._has_point(draft, key):
                draft.data[key] = known.spelling(draft.data[key])
        named = {draft.data.get(key) for draft, key in uses}
        self._add_listed(
            listed, named | {known.spelling(draft.data.get("id", "")) for draft, _ in uses if known.exact}
        )
        # Workers who are given no place start from the depot, if a table of places lists just one.
        self._depots = [row.data["id"] for row in listed if "id" in row.data and len(row.table.rows) == 1]
        unplaced = [(draft, key) for draft, key in uses if not self._by_point(draft, key, named)]
        for draft, key in unplaced:
            self._without_point(draft, key, named)
        ids = Ids([*self.by_id, *(() if self.listed else self.labels)]) if unplaced else known
        for draft, key in unplaced:
            if (name := draft.data.get(key)) is not None:
                is_open = key == "end" and cells.says(name, "open_end") and name not in ids
                draft.data[key] = None if is_open else ids.spelling(name)
        used = {draft.data.get(key) for draft, key in uses}
        for label in self.labels:
            if label not in self.by_id and (label in used or not self.listed):
                self._add({"id": label}, None)
        self._report_unsought()

    def _add_listed(self, listed: list[Draft], needed: set[str | None]) -> None:
        for draft in listed:
            point = self._point(draft, "")
            place = {"id": draft.data.get("id"), **point, "details": draft.data.get("details")}
            if not point and not self.has_travel:
                if address := address_of(draft):
                    # Of a long list of customers, only those who are visited are looked up.
                    if place["id"] not in needed and len(draft.table.rows) > 1:
                        continue
                    self._seek(address, len(self.data), draft, "")
                    place |= _NOWHERE_YET
                elif not draft.table.having("coordinates", *COORDINATES, *ADDRESS_PARTS):
                    self._lack(
                        draft, "needs columns lat and lon, or x and y, or an address, or a travel matrix"
                    )
                    place |= _NOWHERE_YET
            self._add(place, draft)
        self.listed = set(self.by_id)

    def _has_point(self, draft: Draft, key: str) -> bool:
        return (
            ("end_lat" in draft.data or "end_x" in draft.data)
            if key == "end"
            else ("lat" in draft.data or "x" in draft.data)
        )

    def _by_point(self, draft: Draft, key: str, named: set[str | None]) -> bool:
        """Whether the row has coordinates. If so, it gets a place there."""
        prefix = "end_" if key == "end" else ""
        point, name = self._point(draft, prefix), draft.data.get(key)
        if not point:
            return False
        known = self.by_id.get(name)
        if known is not None and _point_of(known) in ({}, point):
            known.update(point)
        elif (
            name in self.listed
            and not draft.failed
            and known is not None
            and _point_of(known) != _NOWHERE_YET
        ):
            message = f"place {shown(name)} has other coordinates in the table of places"
            self.mistakes.append(Mistake(message, where=draft.where(key)))
        else:
            self._add_own(draft, key, point, named)
        return True

    def _add_own(self, draft: Draft, key: str, point: dict[str, float], named: set[str | None]) -> None:
        """A place with the name that the row gives it, if that is free, and else with the row's own id."""
        name = draft.data.get(key)
        if name is None or name in self.by_id:
            base = (draft.data.get("id") or f"row {draft.number}")[:900]
            name = f"{base} (end)" if key == "end" else base
            if name in self.listed and _point_of(self.by_id[name]) == point != _NOWHERE_YET:
                draft.data[key] = name
                return
            if name in self.by_id or name in named:
                others = (f"{base} ({key} {number})" for number in count(len(self.data)))
                names = chain([f"{base} ({key})"], others)
                name = next(free for free in names if free not in self.by_id and free not in named)
        draft.data[key] = name
        self._add({"id": name, **point}, draft, "end_" if key == "end" else "")

    def _without_point(self, draft: Draft, key: str, named: set[str | None]) -> None:
        name, own = draft.data.get(key), self._known.spelling(draft.data.get("id", ""))
        if name is None and key != "end" and (own in self.listed or own in self.labels):
            draft.data[key] = own
            return
        address = address_of(draft, key == "end") if draft.notes and key not in draft.failed else ()
        if name is not None:
            # A name that is not among the listed places is a slip, unless the row's address can settle it.
            is_known = name in self.labels or (
                name in self.by_id and (name in self.listed or name not in self._sought)
            )
            if is_known or not address or (self.listed and self.lookups.locator is None):
                return
        if address and not self.labels:
            self._by_its_address(draft, key, address, named)
        elif name is None and key != "end" and key not in draft.failed:
            self._nowhere(draft, key)

    def _by_its_address(self, draft: Draft, key: str, address: Parts, named: set[str | None]) -> None:
        position = self._by_address.setdefault(same_address(address), len(self.data))
        if position == len(self.data):
            if draft.table.kind != "jobs" and draft.table.having(key) and is_address(draft.data.get(key)):
                del draft.data[key]
            self._add_own(draft, key, _NOWHERE_YET, named)
            self._sought.add(draft.data[key])
        draft.data[key] = self.data[position]["id"]
        self._seek(address, position, draft, "end_" if key == "end" else "")

    def _seek(self, address: Parts, position: int, draft: Draft, prefix: str) -> None:
        if self.lookups.locator is None:
            self._unsought.setdefault(id(draft.table), []).append((draft, prefix))
        else:
            self._by_address.setdefault(same_address(address), position)
            self.lookups.add(address, position, draft.where(f"{prefix}address"))

    def _nowhere(self, draft: Draft, key: str) -> None:
        columns = draft.table.having(key, "coordinates", *COORDINATES) or draft.table.having(
            *ADDRESS_PARTS[:5]
        )
        if (
            key == "start"
            and not draft.table.having(key, "coordinates", *COORDINATES)
            and len(self._depots) == 1
        ):
            draft.data[key] = self._depots[0]
            return
        draft.failed.add(key)
        if columns:
            message = "is missing: give the id of a place, or coordinates" + (
                ", or an address" * (not self.labels)
            )
            self.mistakes.append(Mistake(message, where=draft.where(tuple(columns[:1]))))
        else:
            self._lack(draft, f"needs a column {key}, or lat and lon, or x and y, or an address")

    def _lack(self, draft: Draft, message: str) -> None:
        if all(table is not draft.table for table in self.lacking):
            self.lacking.append(draft.table)
            remedy = "a file given with --columns can say which header is which"
            self.mistakes.append(Mistake(f"{message}; {remedy}", where=draft.table.sheet.where))

    def _report_unsought(self) -> None:
        for rows in self._unsought.values():
            table = rows[0][0].table
            if table.having("coordinates", *COORDINATES, "place", "start") and len(rows) < len(table.rows):
                for draft, prefix in rows:
                    column = table.having(f"{prefix}lat", f"{prefix}coordinates")[:1]
                    where = draft.where(tuple(column) or f"{prefix}address")
                    self.mistakes.append(
                        Mistake(f"is missing: the row has only an address; {_LOOK_UP}", where=where)
                    )
            else:
                self.lacking.append(table)
                self.mistakes.append(
                    Mistake(f"has addresses but no coordinates; {_LOOK_UP}", where=table.sheet.where)
                )

    def _point(self, draft: Draft, prefix: str) -> dict[str, float]:
        """A coordinate that could not be read counts as 0, so that its mistake is the only one."""
        point = {
            axis: draft.data.pop(prefix + axis, 0)
            for axis in COORDINATES
            if prefix + axis in draft.data or prefix + axis in draft.failed
        }
        if (
            len(point) == 1
            and not prefix
            and not all(map(draft.table.having, ("lat", "lon")))
            and "x" not in point
            and "y" not in point
        ):
            self._lack(draft, f"needs a column {'lon' if 'lat' in point else 'lat'} too")
            return {"lat": 0, "lon": 0}
        # Exports write 0, 0 for an address that their own system did not find.
        is_unfound = (
            point == _NOWHERE_YET
            and not draft.failed
            and self.lookups.locator
            and address_of(draft, bool(prefix))
        )
        return {} if is_unfound else point

    def _add(self, place: dict[str, Any], draft: Draft | None, prefix: str = "") -> None:
        self.data.append(place)
        self.origins.append((draft, prefix))
        if place["id"] is not None:
            self.by_id.setdefault(place["id"], place)

    def legs(self, matrix: Matrix) -> np.ndarray | None:
        """The matrix in the order of the places."""
        if matrix.labels is None:
            return matrix.legs
        ids = Ids(self.by_id)
        order = {ids.spelling(label): index for index, label in enumerate(matrix.labels)}
        spare = [label for label in order if label not in self.by_id][:50]
        missing = first_mistakes(
            Mistake(
                f"has no row and column for place {shown(name)}{did_you_mean(name, spare)}",
                where=matrix.where,
            )
            for name in self.by_id
            if name not in order
        )
        self.mistakes += missing
        if missing or len(self.by_id) < len(self.data):
            return None
        rows = [order[name] for name in self.by_id]
        return matrix.legs[np.ix_(rows, rows)]


def _point_of(place: dict[str, Any]) -> dict[str, float]:
    return {axis: place[axis] for axis in COORDINATES if axis in place}


def warn_of_degrees(tables: list[Table], problem: Problem) -> None:
    """Mapping programs head the longitude X and the latitude Y, but here those are kilometres."""
    points = [(place.x, place.y) for place in problem.places if place.x is not None and place.y is not None]
    if len(points) > 1 and all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        is_close = all(
            max(axis) - min(axis) < 3 < max(map(abs, points[0])) for axis in zip(*points, strict=True)
        )
        if is_close and any(round(x, 2) != x for x, _ in points):
            columns = [(table, column) for table in tables for column in table.having("x", "y")]
            lines = [Line(table.kind, c.name, "lon" if c.field == "x" else "lat") for table, c in columns]
            message = "x and y are read as kilometres on a plane; if they are degrees"
            for table, _ in columns[:1]:
                warn(table.sheet.where, f"{message}, {offer(lines)}")
