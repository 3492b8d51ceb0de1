"""The places of a VROOM request, and the travel between them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fieldmodel import limits
from fieldmodel.arrays import EARTH_RADIUS_KM, distances
from fieldmodel.arrays.legs import points_of
from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem, values
from fieldmodel.wording import shown
from instances.vroom.refusals import Path, unsupported
from instances.vroom.request import Pace, Request, Spot

ANYWHERE = "anywhere"
"""The start of a vehicle that has none: a place from which every other is no way off."""
DEFAULT_SPEED_KMH = 40
DETOUR = 2
"""A road is taken to be at most this many times as long as the straight line."""


class Legs(NamedTuple):
    """The matrices of one of the request's profiles."""

    seconds: np.ndarray | None = None
    metres: np.ndarray | None = None
    """Or the costs, where there is a matrix of those."""


class Geography:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.mistakes: list[Mistake] = []
        self.paces = request.paces
        self.legs = self._matrices()
        self.rows = min((len(own) for own, _ in self.legs.values() if own is not None), default=None)
        """Of the smallest matrix. None if there are no matrices."""
        self.ids: dict[Spot, str] = {}
        self.locations: dict[Spot, tuple[float, float] | None] = {}
        if not self.mistakes:
            for path, index, location in self._uses():
                self._add(path, index, location)
            self._add_anywhere()

    def places(self) -> list[dict[str, Any]]:
        # With matrices a location is only a note, and may be anything.
        on_globe = all(_on_globe(location) for location in self.locations.values())
        return [
            {
                "id": name,
                **(
                    dict(zip(("lon", "lat"), self.locations.get(spot) or (), strict=False))
                    if on_globe
                    else {}
                ),
            }
            for spot, name in self.ids.items()
        ]

    def travel(self) -> dict[str, Any]:
        main, *others = self.paces
        return self._profile(main) | {"profiles": {self.paces[pace]: self._profile(pace) for pace in others}}

    def longest_leg(self, travel: dict[str, Any]) -> tuple[float, float]:
        """The most hours and kilometres of a leg that fits in a shift. Without matrices, a generous guess."""
        hours, km = zip(*map(self._longest_leg, [travel, *travel["profiles"].values()]), strict=True)
        return max(hours), max(km)

    def _profile(self, pace: Pace) -> dict[str, Any]:
        seconds, metres = self.legs[pace.profile]
        if seconds is None and None in self.ids:
            return {"speed_kmh": DEFAULT_SPEED_KMH / pace.slowness, "km": self._straight_lines()}
        if seconds is None:
            return {"speed_kmh": DEFAULT_SPEED_KMH / pace.slowness} if pace.slowness != 1 else {}
        travel = {"minutes": self._used(seconds) * pace.slowness / 60}
        return travel if metres is None else travel | {"km": self._used(metres) / 1000}

    def _straight_lines(self) -> np.ndarray:
        """Only a matrix can say that travel from anywhere is free."""
        points, rows = points_of(Problem(places=self.places()[:-1]))[0], np.arange(len(self.ids) - 1)
        return np.pad(distances(points, rows[:, None], rows, on_globe=True), (0, 1))

    def _longest_leg(self, travel: dict[str, Any]) -> tuple[float, float]:
        if "minutes" not in travel:
            lon, lat = np.radians(np.reshape([spot for spot in self.ids if spot], (-1, 2))).T
            span = np.hypot(np.ptp(lon), np.ptp(lat)) if self.ids else 0
            km = float(DETOUR * EARTH_RADIUS_KM * min(span, np.pi))
            return km / travel.get("speed_kmh", DEFAULT_SPEED_KMH), km
        # A huge number in a matrix is the usual way to say that there is no road.
        shifts = [end - start for start, end in (vehicle.time_window for vehicle in self.request.vehicles)]
        drivable = travel["minutes"] <= max(shifts, default=0) / 60
        minutes, km = travel["minutes"], travel.get("km", travel["minutes"])
        return (
            float(minutes.max(initial=0, where=drivable)) / 60,
            float(km.max(initial=0, where=drivable & np.isfinite(km))),
        )

    def _used(self, matrix: np.ndarray) -> np.ndarray:
        rows = [spot for spot in self.ids if isinstance(spot, int)]
        return np.pad(matrix[np.ix_(rows, rows)], (0, len(self.ids) - len(rows)))

    def _matrices(self) -> dict[str, Legs]:
        profiles = dict.fromkeys(pace.profile for pace in self.paces)
        if not self.request.matrices:
            return dict.fromkeys(profiles, Legs(self._matrix(self.request.matrix, ("matrix",))))
        return {profile: self._legs(profile) for profile in profiles}

    def _legs(self, profile: str) -> Legs:
        given = self.request.matrices.get(profile)
        if given is None or given.durations is None:
            message = f"is missing, and is needed for the vehicles' profile {shown(profile)}"
            self.mistakes.append(Mistake(message, ("matrices", profile, "durations")))
            return Legs()
        seconds = self._matrix(given.durations, ("matrices", profile, "durations"))
        metres = self._matrix(given.distances, ("matrices", profile, "distances"))
        costs = self._matrix(given.costs, ("matrices", profile, "costs"))
        for key, other in (("distances", metres), ("costs", costs)):
            if seconds is not None and other is not None and len(seconds) != len(other):
                self.mistakes.append(Mistake("must be as large as the durations", ("matrices", profile, key)))
        return Legs(seconds, metres if costs is None else costs)

    def _matrix(self, rows: Any, path: Path) -> np.ndarray | None:
        if rows is None:
            return None
        try:
            matrix = values.matrix(rows)
        except InputError as error:
            self.mistakes += [Mistake(mistake.message, (*path, *mistake.path)) for mistake in error.mistakes]
            return None
        spots = {self.request.tasks[index].location_index for index in self.request.crowded_tasks()}
        spots |= {job.location_index for job in self.request.tasks} & {
            v.end_index for v in self.request.vehicles
        }
        loops = [(*path, row, row) for row in spots if row is not None and row < len(rows) and rows[row][row]]
        self.mistakes += unsupported("travel from a location to itself", loops)
        return matrix

    def _uses(self) -> Iterator[tuple[Path, int | None, tuple[float, float] | None]]:
        for row, vehicle in enumerate(self.request.vehicles):
            if vehicle.start_spot is not None:
                yield ("vehicles", row, "start"), vehicle.start_index, vehicle.start
            if vehicle.end_spot is not None:
                yield ("vehicles", row, "end"), vehicle.end_index, vehicle.end
        for row, job in enumerate(self.request.tasks):
            yield (*self.request.path_of(row), "location"), job.location_index, job.location

    def _add(self, path: Path, index: int | None, location: tuple[float, float] | None) -> None:
        index_path = (*path[:-1], f"{path[-1]}_index")
        if self.rows is None:
            if index is not None:
                self.mistakes.append(Mistake("needs matrices, and the request has none", index_path))
            elif not _on_globe(location):
                self.mistakes.append(Mistake("must be given as [longitude, latitude]", path))
            else:
                self.ids.setdefault(location, f"place-{len(self.ids) + 1}")
                self.locations[location] = location
        elif index is None:
            self.mistakes.append(Mistake("is missing, and is needed with matrices", index_path))
        elif index >= self.rows:
            self.mistakes.append(Mistake(f"is past the matrix, which has {self.rows} rows", index_path))
        else:
            self.ids[index] = str(index)
            self.locations[index] = self.locations.get(index) or location

    def _add_anywhere(self) -> None:
        fleet = enumerate(self.request.vehicles)
        homeless = [("vehicles", row) for row, v in fleet if v.start_spot is None and v.end_spot is not None]
        if self.rows is None and len(self.ids) >= limits.MOST_MATRIX_PLACES:
            what = f"among {limits.MOST_MATRIX_PLACES:,} locations or more, a vehicle with no start"
            self.mistakes += unsupported(what, homeless)
        elif homeless:
            self.ids[None] = ANYWHERE


def _on_globe(location: tuple[float, float] | None) -> bool:
    return location is not None and abs(location[0]) <= 180 and abs(location[1]) <= 90
