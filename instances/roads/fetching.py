"""Filling in the table of road times, block by block."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import platformdirs

from fieldmodel import limits
from fieldmodel.arrays.legs import points_of
from fieldmodel.errors import InputError, warn
from fieldmodel.problem import Place, Problem, Profile, Travel
from fieldmodel.wording import shown
from instances.roads.cache import Cache, Table
from instances.roads.client import NoSegmentError, Server, TooBigError, coordinate
from instances.roads.negatives import ask_again, estimate
from instances.roads.servers import (
    Osrm,
    as_requested,
    left_in_straight_lines,
    on_the_map,
    urls_by_profile,
    wrong_vehicle,
)

BLOCK = 100
"""OSRM's default --max-table-size. It is halved for a server that takes less."""
FAR_METRES = 500
MOST_NAMED = 10
CACHE_VARIABLE = "FIELDPLAN_OSRM_CACHE"

Progress = Callable[[int, int], None]


def road_times(
    problem: Problem,
    url: Osrm,
    *,
    cache: bool | str | os.PathLike[str] = True,
    progress: Progress | None = None,
) -> Problem:
    """The problem with minutes and kilometres from the OSRM server at `url`.

    A lone URL serves the workers who have no travel profile. For others, give URLs by profile, as in
    `{None: car_url, "bike": bike_url}`. A profile that has no server keeps its travel as it is.
    `cache` is a folder, True for the usual one, or False to keep nothing and fetch everything.
    `progress` is called with the number of pairs fetched so far from one server, and the number to fetch.
    """
    mapped = on_the_map(problem)
    _check_places(mapped.places)
    urls = urls_by_profile(problem, url)
    servers = {name: Server(own) for name, own in urls.items()}
    profiles: dict[str | None, Profile] = dict([(None, problem.travel), *problem.travel.profiles.items()])
    fetched: dict[str, Profile] = {}
    for name, server in servers.items():
        where = "" if name is None else f"profile {shown(name)}"
        doubts = [] if name is not None else list(wrong_vehicle(problem, url, server))
        # A start anywhere puts the straight lines in a matrix of kilometres.
        if profiles[name].has_matrix and (mapped is problem or profiles[name].minutes is not None):
            whose = "the problem's" if name is None else "its"
            doubts.append(f"{whose} own travel matrices are replaced by road times")
        if server.cache_key not in fetched:
            fetched[server.cache_key], of_roads = _from_server(mapped, server, _cache_folder(cache), progress)
            doubts += of_roads
        profiles[name] = as_requested(problem, name, fetched[server.cache_key])
        for doubt in doubts:
            warn(where, doubt)
    for doubt in left_in_straight_lines(problem, urls):
        warn("", doubt)
    usual = profiles.pop(None)
    named = {name: own for name, own in profiles.items() if name is not None}
    travel = Travel(speed_kmh=usual.speed_kmh, minutes=usual.minutes, km=usual.km, profiles=named)
    # Unlike `replace`, this keeps the request that the problem may have been read from.
    return problem.model_copy(update={"travel": travel})


def _from_server(
    problem: Problem, server: Server, folder: Path | None, progress: Progress | None
) -> tuple[Profile, list[str]]:
    """The server's matrices, and what their user should know about them."""
    points = [coordinate(place.lat or 0, place.lon or 0) for place in problem.places]
    table = Table(list(dict.fromkeys(points)))
    store = Cache(folder, server.cache_key) if folder else None
    if store:
        store.fill(table)
    missing = table.unknown.sum()
    try:
        if missing:
            with server:
                _fetch(server, table, progress or (lambda done, total: None))
                ask_again(server, table)
    except NoSegmentError as error:
        server.fail(_off_the_map(problem.places, points, error))
    finally:
        # Also after a failure, so that the next run goes on from here.
        if store and table.unknown.sum() < missing:
            store.keep(table)
    row = {point: index for index, point in enumerate(table.points)}
    rows = np.array([row[point] for point in points], int)
    doubts = list(_doubts(problem.places, table, rows))
    estimate(table, points_of(problem)[0][np.unique(rows, return_index=True)[1]])
    seconds, metres = (layer[np.ix_(rows, rows)].astype(float).round(1) for layer in table.legs)
    seconds /= 60
    metres /= 1000
    return Profile(minutes=seconds, km=metres), doubts


def _check_places(places: tuple[Place, ...]) -> None:
    if len(places) > limits.MOST_MATRIX_PLACES:
        most = limits.MOST_MATRIX_PLACES
        raise InputError(
            f"road times are held for up to {most:,} places, and the problem has {len(places):,}"
        )
    if lost := [place.id for place in places if place.lat is None]:
        raise InputError(f"road times need lat and lon for every place, and these have none: {_some(lost)}")


def _cache_folder(cache: bool | str | os.PathLike[str]) -> Path | None:
    if not isinstance(cache, bool):
        return Path(cache)
    chosen = os.environ.get(CACHE_VARIABLE)
    if not cache or chosen == "off":
        return None
    return Path(chosen) if chosen else platformdirs.user_cache_path("fieldplan") / "osrm"


def _fetch(server: Server, table: Table, progress: Progress) -> None:
    size, done, total = BLOCK, 0, int(table.unknown.sum())
    progress(0, total)
    while done < total:
        try:
            for rows, columns, pairs in _blocks(table.unknown, size):
                block = server.table([table.points[i] for i in rows], [table.points[i] for i in columns])
                table.legs[:, rows[:, None], columns] = np.where(rows[:, None] == columns, 0, block.legs)
                table.snaps[rows], table.snaps[columns] = block.source_snaps, block.destination_snaps
                done += pairs
                progress(done, total)
        except TooBigError:
            if size == 1:
                server.fail("refuses even a table of two points as too big")
            size //= 2


def _blocks(unknown: np.ndarray, size: int) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
    """The rows and columns to ask for, and how many unknown pairs they hold."""
    # Points that are new since the cached table come together, and so take few requests.
    order = np.argsort(unknown.sum(axis=1), kind="stable")
    groups = [order[start : start + size] for start in range(0, len(order), size)]
    for rows in groups:
        for columns in groups:
            wanted = unknown[np.ix_(rows, columns)]
            if wanted.any():
                yield rows[wanted.any(axis=1)], columns[wanted.any(axis=0)], int(wanted.sum())


def _off_the_map(places: tuple[Place, ...], points: list[str], error: NoSegmentError) -> str:
    suspects = set(error.points)
    named = [
        f"{place.id} (lat {place.lat}, lon {place.lon})"
        for place, point in zip(places, points, strict=True)
        if point in suspects
    ]
    which = "the place" if len(suspects) == 1 else "one of the places"
    return (
        f"has no road near {which} {_some(named)}; check that lat and lon are right and on the "
        f"server's map. It answered: {error}"
    )


def _doubts(places: tuple[Place, ...], table: Table, rows: np.ndarray) -> Iterator[str]:
    snaps, no_road = table.snaps[rows], np.isinf(table.legs[0])
    far = [f"{places[i].id} ({snaps[i] / 1000:,.1f} km)" for i in np.argsort(-snaps) if snaps[i] > FAR_METRES]
    if far:
        yield f"far from any road on the server's map, so check lat and lon: {_some(far)}"
    if no_road.any():
        lacking = (no_road | no_road.T).sum(axis=1)[rows]
        worst = [places[i].id for i in np.flatnonzero(lacking * 2 > lacking.max())]
        yield f"there is no road for {no_road.sum():,} pairs of points, mostly to or from: {_some(worst)}"
    if len(negative := np.argwhere((table.legs < 0).any(axis=0))):
        ids = {row: place.id for row, place in zip(rows.tolist(), places, strict=True)}
        legs = [
            f"{ids[source]} to {ids[destination]}" for source, destination in negative[:MOST_NAMED].tolist()
        ]
        yield (
            f"the server gave a negative time or distance for {len(negative):,} of the legs, "
            f"so these are estimated: {_some(legs, len(negative))}"
        )


def _some(names: list[str], count: int = 0) -> str:
    count = count or len(names)
    more = f" and {count - MOST_NAMED:,} more" if count > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
