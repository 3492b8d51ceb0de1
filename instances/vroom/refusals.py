"""What is wrong with a VROOM request, and what in it our model cannot express."""

from collections.abc import Iterable, Iterator

from fieldmodel import limits
from fieldmodel.errors import Mistake
from instances.vroom.breaks import all_fit, rests_of
from instances.vroom.loads import Loads, wrong_lengths
from instances.vroom.request import Costs, Request

Path = tuple[str | int, ...]


def unsupported(what: str, paths: Iterable[Path]) -> Iterator[Mistake]:
    """One mistake for a feature, however often it is used."""
    if found := list(paths):
        more = f" (here and in {len(found) - 1} more)" if found[1:] else ""
        yield Mistake(f"{what} cannot be expressed in fieldplan{more}", found[0])


def faults(request: Request) -> Iterator[Mistake]:
    yield from _vehicles(request)
    yield from _repeated_ids(request)
    if wrong := list(wrong_lengths(request)):
        yield from wrong
    else:
        yield from _breaks(request)


def _vehicles(request: Request) -> Iterator[Mistake]:
    if len(request.paces) > limits.MOST_PROFILES:
        what = f"more than {limits.MOST_PROFILES} pairs of a profile and a speed_factor"
        yield from unsupported(what, [("vehicles",)])
    priced = [(index, v) for index, v in enumerate(request.vehicles) if request.has_costs(v.profile)]
    capped = (("vehicles", index, "max_distance") for index, v in priced if v.is_capped)
    yield from unsupported("max_distance together with a costs matrix", capped)
    for index, vehicle in priced:
        if vehicle.costs.per_hour != Costs().per_hour:
            yield Mistake("does not go with a costs matrix", ("vehicles", index, "costs", "per_hour"))
    for index, vehicle in enumerate(request.vehicles):
        if vehicle.start_spot is None and vehicle.end_spot is None:
            yield Mistake("needs a start or an end", ("vehicles", index))


def _repeated_ids(request: Request) -> Iterator[Mistake]:
    """Of pickups and deliveries. The problem finds those of jobs."""
    seen = set()
    for index, task in enumerate(request.tasks):
        if task.kind != "job" and task.name in seen:
            yield Mistake(f"duplicate id {task.id}", (*request.path_of(index), "id"))
        seen.add(task.name)


def _breaks(request: Request) -> Iterator[Mistake]:
    fleet, loads = list(enumerate(request.vehicles)), Loads(request)
    loaded = (
        ("vehicles", index, "breaks", turn, "max_load")
        for index, vehicle in fleet
        for turn, one in enumerate(vehicle.breaks)
        if one.max_load is not None and loads.may_exceed(vehicle, one.max_load)
    )
    yield from unsupported("a break's max_load", loaded)
    for index, vehicle in fleet:
        if not all_fit(rests_of(vehicle)):
            yield Mistake("do not fit in the vehicle's time_window", ("vehicles", index, "breaks"))
