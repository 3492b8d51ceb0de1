"""Mistakes that lie between the parts of a problem.

These run on the input as given, so that they are reported along with mistakes in single values.
Whatever is malformed has been reported there, and is passed over here.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from fieldmodel import limits
from fieldmodel.errors import Mistake
from fieldmodel.problem import values
from fieldmodel.problem.record import Record
from fieldmodel.wording import did_you_mean, shown, too_many

Part = Mapping[str, Any]
_ENDS = ("first", "second")
_MOST_HINTS = 20
"""Looking for a near match is slow."""


def place_conflicts(place: Part) -> Iterator[Mistake]:
    for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if one in place and other not in place:
            yield Mistake(f"is missing, though {one} is given", (other,))
    if place.keys() >= {"lat", "lon", "x", "y"}:
        yield Mistake("give either lat and lon, or x and y, not both", ("x",))


def worker_conflicts(worker: Part) -> Iterator[Mistake]:
    count = worker.get("count", 1)
    if "max_total_duration" in worker and values.is_number(count) and count > 1:
        message = f"needs a count of at most 1, not {shown(count)}: list each of these workers apart"
        yield Mistake(message, ("max_total_duration",))


def link_conflicts(link: Part) -> Iterator[Mistake]:
    if (name := _name(link.get("first"))) is not None and name == _name(link.get("second")):
        yield Mistake(f"links job {shown(name)} to itself: name two different jobs", ("second",))
    if "load" in link and isinstance(needs := link.get("needs"), str) and needs.lower() in ("first", "none"):
        yield Mistake(f"must be 'both' for a link with a load, not {shown(needs)}", ("needs",))


def actual_conflicts(actual: Part) -> Iterator[Mistake]:
    start, end = actual.get("start", 0), actual.get("end")
    if end is not None and values.is_number(start) and values.is_number(end) and end < start:
        yield Mistake(f"is minute {shown(end)}, before the start at minute {shown(start)}", ("end",))


def problem_conflicts(problem: Part, all_keys_known: bool) -> Iterator[Mistake]:
    places = _parts(problem.get("places", ()), limits.MOST_PLACES)
    workers = _parts(problem.get("workers", ()), limits.MOST_WORKERS)
    jobs = _parts(problem.get("jobs", ()), limits.MOST_JOBS)
    for key, parts in (("places", places), ("workers", workers), ("jobs", jobs)):
        yield from _duplicates(key, parts or [])
    # A list under a misspelt key has been reported, and would make every reference to it look wrong.
    if places is not None and (places or all_keys_known):
        yield from _unknown("place", places, _places_named(workers or [], jobs or []))
        yield from _travel(places, _part(problem.get("travel", {})), workers or [], all_keys_known)
    if all_keys_known:
        yield from _unknown_profiles(_part(problem.get("travel", {})), workers or [])
    if workers is not None and (workers or all_keys_known):
        yield from _unknown("worker", workers, _workers_named(jobs or []))
    links = _parts(problem.get("links", ()), limits.MOST_LINKS) or []
    if links and jobs is not None and (jobs or all_keys_known):
        ends = ((own.get(end), ("links", row, end)) for row, own in enumerate(links) for end in _ENDS)
        yield from _unknown("job", jobs, ends)
    yield from _loads(workers or [], jobs or [], links)
    yield from _size(workers or [], len(jobs or []))


def _part(item: Any) -> Part:
    return item.__dict__ if isinstance(item, Record) else item if isinstance(item, Mapping) else {}


def _parts(items: Any, most: int) -> list[Part] | None:
    return [_part(item) for item in items] if values.is_list(items) and len(items) <= most else None


def _name(value: Any) -> str | None:
    return values.name(value) if value is not None and values.is_name(value) else None


def _duplicates(key: str, parts: list[Part]) -> Iterator[Mistake]:
    seen = set()
    for index, part in enumerate(parts):
        name = _name(part.get("id"))
        if name is not None and name in seen:
            yield Mistake(f"duplicate id {shown(name)}: another {key[:-1]} has it", (key, index, "id"))
        seen.add(name)


def _places_named(workers: list[Part], jobs: list[Part]) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    for index, worker in enumerate(workers):
        yield worker.get("start"), ("workers", index, "start")
        if _name(worker.get("end")) != _name(worker.get("start")):
            yield worker.get("end"), ("workers", index, "end")
    for index, job in enumerate(jobs):
        yield job.get("place"), ("jobs", index, "place")


def _workers_named(jobs: list[Part]) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    for index, job in enumerate(jobs):
        for key in ("workers", "preferred_workers", "setups", "durations"):
            names = job.get(key)
            if names is not None and (
                isinstance(names, Mapping) if key in ("setups", "durations") else values.is_list(names)
            ):
                yield from ((name, ("jobs", index, key)) for name in names)
        for key in ("actual", "promised"):
            if job.get(key) is not None:
                yield _part(job[key]).get("worker"), ("jobs", index, key, "worker")


def _profiles(travel: Part) -> dict[str | None, Part]:
    return {_name(name): _part(profile) for name, profile in _part(travel.get("profiles")).items()}


def _unknown_profiles(travel: Part, workers: list[Part]) -> Iterator[Mistake]:
    uses = ((worker.get("profile"), ("workers", index, "profile")) for index, worker in enumerate(workers))
    return _unknown("travel profile", [{"id": name} for name in _profiles(travel)], uses)


def _unknown(thing: str, parts: list[Part], uses: Iterator[tuple[Any, tuple[Any, ...]]]) -> Iterator[Mistake]:
    known = {name: None for part in parts if (name := _name(part.get("id")))}
    hints: dict[str, str] = {}
    for value, path in uses:
        if (type(value) is str and value in known) or (name := _name(value)) is None or name in known:
            continue
        if name not in hints:
            hints[name] = did_you_mean(name, known, 0.8) if len(hints) < _MOST_HINTS else ""
        yield Mistake(f"unknown {thing} {shown(name)}{hints[name]}", path)


def _has(part: Part, *keys: str) -> bool:
    return any(part.get(key) is not None for key in keys)


def _matrix_sizes(profile: Part, places: int, path: tuple[Any, ...]) -> Iterator[Mistake]:
    for key in ("minutes", "km"):
        if size := _length(rows := profile.get(key, ())):
            square = hasattr(rows, "shape") or all(_length(row) == size for row in rows)
            if size != places and square and size <= limits.MOST_MATRIX_PLACES:
                yield Mistake(f"has {size} rows and columns, but there are {places} places", (*path, key))


def _needs_coordinates(profile: Part) -> bool:
    others = [value for key, value in profile.items() if key not in ("speed_kmh", "profiles", "rounding")]
    return all(value is None or (values.is_list(value) and not len(value)) for value in others)


def _travel(places: list[Part], travel: Part, workers: list[Part], all_keys_known: bool) -> Iterator[Mistake]:
    profiles = _profiles(travel)
    yield from _matrix_sizes(travel, len(places), ("travel",))
    for name, profile in profiles.items():
        yield from _matrix_sizes(profile, len(places), ("travel", "profiles", name))
    if travel.get("rounding") not in (None, "none") and (profiles or not _needs_coordinates(travel)):
        message = "only rounds distances from coordinates, and so goes with no matrix and no profile"
        yield Mistake(message, ("travel", "rounding"))
    on_globe = [index for index, place in enumerate(places) if _has(place, "lat", "lon")]
    on_plane = [
        i for i, place in enumerate(places) if _has(place, "x", "y") and not _has(place, "lat", "lon")
    ]
    if on_globe and on_plane:
        odd, key = (on_plane, "x") if len(on_plane) <= len(on_globe) else (on_globe, "lat")
        message = "coordinates are mixed: give every place lat and lon, or every place x and y"
        yield Mistake(message, ("places", odd[0], key))
    used = dict.fromkeys(_name(worker.get("profile")) for worker in workers) or {None: None}
    ways = profiles | {None: travel}
    bare = [name for name in used if name in ways and _needs_coordinates(ways[name])]
    if all_keys_known and bare:
        yield from _unlocated(places, "" if None in bare else f" for the profile {shown(bare[0])}")


def _unlocated(places: list[Part], whose: str) -> Iterator[Mistake]:
    for index, place in enumerate(places):
        if (
            place
            and place.keys() <= {"id", "lat", "lon", "x", "y", "details"}
            and not _has(place, "lat", "lon", "x", "y")
        ):
            message = f"has no coordinates: give lat and lon, or x and y, or a travel matrix{whose}"
            yield Mistake(f"place {shown(place.get('id'))} {message}", ("places", index))


def _length(value: Any) -> int:
    return len(value) if values.is_list(value) else 0


def _loads(workers: list[Part], jobs: list[Part], links: list[Part]) -> Iterator[Mistake]:
    amounts = [(worker.get("capacity"), ("workers", i, "capacity")) for i, worker in enumerate(workers)]
    amounts += [(job.get("load"), ("jobs", index, "load")) for index, job in enumerate(jobs)]
    amounts += [
        (job["pickup"], ("jobs", i, "pickup")) for i, job in enumerate(jobs) if job.get("pickup") is not None
    ]
    amounts += [(link.get("load"), ("links", index, "load")) for index, link in enumerate(links)]
    named = [path for amount, path in amounts if isinstance(amount, Mapping) and amount]
    bare = [
        path
        for amount, path in amounts
        if named and values.is_number(amount) and (amount or "capacity" in path)
    ]
    if bare:
        message = "loads and capacities mix bare numbers and names: use one form throughout the problem"
        yield Mistake(message, min(bare, named, key=len)[0])
    names = {name for amount, _ in amounts if isinstance(amount, Mapping) for name in amount}
    if len(names) > limits.MOST_LOAD_NAMES:
        yield Mistake(too_many(len(names), "names of loads", limits.MOST_LOAD_NAMES), named[0])


def _size(workers: Collection[Part], jobs: int) -> Iterator[Mistake]:
    shifts = routes = 0
    for worker in workers:
        own, count = _length(worker.get("shifts")) or 1, worker.get("count", 1)
        shifts += own
        routes += own * (
            int(min(count, jobs)) if values.is_number(count) and count == count and count >= 0 else 1
        )
    if routes > limits.MOST_ROUTES:
        yield Mistake(too_many(routes, "possible routes (shifts × count)", limits.MOST_ROUTES), ("workers",))
    elif shifts * jobs > limits.MOST_PAIRS:
        yield Mistake(too_many(shifts * jobs, "pairs of a job and a shift", limits.MOST_PAIRS), ("workers",))
