"""What is wrong with a VROOM request, and what in it our model cannot express."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from fieldmodel import limits
from fieldmodel.errors import Mistake
from instances.vroom.request import Request, Vehicle, possible_windows, rests_of

Path = tuple[str | int, ...]


def unsupported(what: str, paths: Iterable[Path]) -> Iterator[Mistake]:
    """One mistake for a feature, however often it is used."""
    if found := list(paths):
        more = f" (here and in {len(found) - 1} more)" if found[1:] else ""
        yield Mistake(f"{what} cannot be expressed in fieldplan{more}", found[0])


def faults(request: Request) -> Iterator[Mistake]:
    if request.shipments:
        yield from unsupported("shipments (a pickup and its delivery by one vehicle)", [("shipments",)])
    yield from _vehicles(request)
    yield from _breaks(request)
    yield from _loads(request)


def _vehicles(request: Request) -> Iterator[Mistake]:
    fleet = list(enumerate(request.vehicles))
    priced = (("vehicles", i, "costs", "per_task_hour") for i, v in fleet if v.costs.per_task_hour)
    yield from unsupported("per_task_hour", priced)
    if len(request.paces) > limits.MOST_PROFILES:
        what = f"more than {limits.MOST_PROFILES} pairs of a profile and a speed_factor"
        yield from unsupported(what, [("vehicles",)])
    for profile in {vehicle.profile for vehicle in request.vehicles} & request.matrices.keys():
        if request.matrices[profile].costs is not None:
            yield from unsupported("a costs matrix", [("matrices", profile, "costs")])
    for index, vehicle in fleet:
        if vehicle.start_spot is None and vehicle.end_spot is None:
            yield Mistake("needs a start or an end", ("vehicles", index))


def _breaks(request: Request) -> Iterator[Mistake]:
    fleet = list(enumerate(request.vehicles))
    breaks = [(("vehicles", i, "breaks", k), one, v) for i, v in fleet for k, one in enumerate(v.breaks)]
    loaded = ((*path, "max_load") for path, one, _ in breaks if one.max_load is not None)
    yield from unsupported("a break's max_load", loaded)
    choosy = [(*path, "time_windows") for path, one, v in breaks if possible_windows(one, v.time_window)[1:]]
    yield from unsupported("a break with several time_windows in its vehicle's time_window", choosy)
    overlapping = (("vehicles", i, "breaks") for i, vehicle in fleet if _overlap(vehicle))
    yield from unsupported("breaks whose time_windows overlap", overlapping)
    for index, vehicle in fleet:
        if not choosy and any(rest.closes < rest.opens for _, rest in rests_of(vehicle)):
            yield Mistake("do not fit in the vehicle's time_window", ("vehicles", index, "breaks"))


def _overlap(vehicle: Vehicle) -> bool:
    return any(second.opens < first.closes for (_, first), (_, second) in pairwise(rests_of(vehicle)))


def _loads(request: Request) -> Iterator[Mistake]:
    if not request.vehicles:
        return
    size = len(request.vehicles[0].capacity)
    lengths = [(("vehicles", i, "capacity"), len(v.capacity)) for i, v in enumerate(request.vehicles)]
    for key in ("delivery", "pickup", "amount"):
        lengths += [
            (("jobs", i, key), n) for i, job in enumerate(request.jobs) if (n := len(getattr(job, key)))
        ]
    wrong = [(path, length) for path, length in lengths if length != size]
    for path, length in wrong:
        yield Mistake(f"has {length} entries, but the first vehicle's capacity has {size}", path)
    for entry in range(0 if wrong else size):
        out = sum(job.delivered[entry] for job in request.jobs if job.delivered)
        back = {
            i: job.pickup[entry] for i, job in enumerate(request.jobs) if job.pickup and job.pickup[entry]
        }
        if out and back and out + sum(back.values()) > min(v.capacity[entry] for v in request.vehicles):
            what = f"a pickup that uses the room freed by a delivery (entry {entry} of the capacity)"
            yield from unsupported(what, (("jobs", index, "pickup") for index in back))
