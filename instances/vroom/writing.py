"""From a problem to a VROOM request."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

from fieldmodel.checker.assignment import Load, named
from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Job, Problem, Worker
from fieldmodel.problem.details import job_details, worker_name
from instances.vroom.fleet import fleet, shift_breaks
from instances.vroom.matrices import matrices, profile_names
from instances.vroom.prices import points_of_priorities
from instances.vroom.request import LARGEST
from instances.vroom.shipments import binding_links, task_kinds
from instances.vroom.stops import Stops
from instances.vroom.units import SLACK, whole_limit, window
from instances.vroom.unwritable import unwritable

Record = dict[str, Any]
Amounts = dict[str | None, float]
"""By name, with seats under None."""
SCALES = (1, 10, 100, 1000, 10_000)


def write_request(problem: Problem) -> str:
    """The request as JSON text. It holds both matrices, so VROOM needs no road server for it."""
    request = request_without_matrices(problem)
    if not problem.jobs or not request["vehicles"]:
        raise InputError("VROOM needs at least one job and one vehicle")
    return json.dumps(request | {"matrices": matrices(problem, request)}, ensure_ascii=False) + "\n"


def request_without_matrices(problem: Problem) -> Record:
    """Its tasks are in the order of `task_kinds`, and its vehicles in that of `fleet`."""
    stops = Stops(problem)
    if mistakes := list(unwritable(problem, stops)):
        raise InputError(mistakes)
    vans = fleet(problem)
    spots = {place.id: row for row, place in enumerate(problem.places)}
    skills = _skill_numbers(problem)
    loads = _load_entries(problem)
    rates = [(w.fixed_cost, w.cost_per_driving_hour, w.cost_per_km) for w in problem.workers]
    money = _scale(rate for own in rates for rate in own) or SCALES[-1]
    points, profiles = points_of_priorities(problem), profile_names(problem)

    def located(key: str, place_id: str | None) -> Record:
        if place_id is None:
            return {}
        place = problem.places[spots[place_id]]
        return {f"{key}_index": spots[place_id]} | (
            {} if place.lat is None else {key: [place.lon, place.lat]}
        )

    def amounts(load: Amounts) -> list[int]:
        return [round(load.get(name, 0) * scale) for name, (scale, _) in loads.items()]

    def visit(job: Job) -> Record:
        number, details = numbers[job.id], job_details(job, problem.places[spots[job.place]])
        description = _description(number, job.id, _lines(details), kinds[job.id])
        return _filled(
            {"id": number, "description": description, **located("location", job.place), **stops.keys(job)}
        )

    def terms(*jobs: Job) -> Record:
        needs = dict.fromkeys(need for job in jobs for need in _needs(job))
        return {"priority": points[jobs[0].priority] or None, "skills": [skills[need] for need in needs]}

    kinds, by_id = task_kinds(problem), {job.id: job for job in problem.jobs}
    numbers: dict[str, int] = {}
    for kind in set(kinds.values()):
        own = [name for name in kinds if kinds[name] == kind]
        numbers |= zip(
            own,
            _numbers([name.removeprefix(f"{kind}-") if kind != "job" else name for name in own]),
            strict=True,
        )
    jobs = [
        visit(job)
        | terms(job)
        | {"delivery": amounts(_load(job)), "pickup": amounts(_by_name(job.pickup)) if job.pickup else None}
        for job in problem.jobs
        if kinds[job.id] == "job"
    ]
    shipments = [
        {"pickup": visit(by_id[link.first]), "delivery": visit(by_id[link.second])}
        | terms(by_id[link.first], by_id[link.second])
        | {"amount": amounts(_by_name(link.load))}
        for link in binding_links(problem).values()
    ]
    held = {
        worker.id: [n for need, n in skills.items() if _meets(worker, need)] for worker in problem.workers
    }
    names = {worker.id: worker_name(worker) for worker in problem.workers}
    vehicles = [
        {
            "id": number,
            "description": _description(number, worker.id, [names[worker.id]]),
            **located("start", worker.start),
            **located("end", worker.end),
            "type": stops.types[worker.id],
            "profile": None if profiles[worker.profile] == "car" else profiles[worker.profile],
            "time_window": window(shift),
            "max_tasks": worker.max_jobs,
            "max_travel_time": _cap(worker.max_driving, 60),
            "max_distance": _cap(worker.max_km, 1000),
            "skills": held[worker.id],
            "capacity": [
                min(total, math.floor(_room(worker).get(name, total) * scale + SLACK))
                for name, (scale, total) in loads.items()
            ],
            "breaks": [
                {"id": index, "service": rest.length, "time_windows": [[rest.opens, rest.closes]]}
                for index, rest in enumerate(shift_breaks(worker, shift), 1)
            ],
            "costs": {
                "fixed": round(worker.fixed_cost * money),
                "per_hour": round(worker.cost_per_driving_hour * money),
                "per_km": round(worker.cost_per_km * money),
            },
        }
        for number, (worker, shift) in zip(_numbers([van.worker.id for van in vans]), vans, strict=True)
    ]
    request = {"vehicles": [_filled(one) for one in vehicles], "jobs": [_filled(one) for one in jobs]}
    request |= {"shipments": [_filled(one) for one in shipments]} if shipments else {}
    if too_large := next(_too_large(request, ()), None):
        raise InputError([Mistake(f"is too large for VROOM, whose limit is {LARGEST:,}", too_large)])
    return request


def _cap(amount: float | None, unit: int) -> int | None:
    return None if amount is None else whole_limit(amount * unit)


def _numbers(ids: list[str]) -> list[int]:
    """The ids themselves where they are distinct whole numbers, or else 1, 2, 3..."""
    numbers = [int(name) for name in ids if name.isascii() and name.isdigit() and len(name) < 19]
    return numbers if len(set(numbers)) == len(ids) else list(range(1, len(ids) + 1))


def _lines(details: dict[str, str]) -> list[str]:
    return [text if heading == "description" else f"{heading}: {text}" for heading, text in details.items()]


def _description(number: int, name: str, lines: list[str], kind: str = "job") -> str:
    """Our id comes first, unless VROOM's id is the same and there is something else to say."""
    is_kept = name == (str(number) if kind == "job" else f"{kind}-{number}")
    return "\n".join(lines if lines and is_kept else dict.fromkeys([name, *lines]))


def _needs(job: Job) -> list[Any]:
    """Each skill with its level, and the set of allowed workers as one more skill."""
    return [*job.skills.items(), *([] if job.workers is None else [frozenset(job.workers)])]


def _meets(worker: Worker, need: Any) -> bool:
    return worker.id in need if isinstance(need, frozenset) else worker.skills.get(need[0], -1) >= need[1]


def _skill_numbers(problem: Problem) -> dict[Any, int]:
    needs = dict.fromkeys(need for job in problem.jobs for need in _needs(job))
    return {need: number for number, need in enumerate(needs, 1)}


def _by_name(load: Load) -> Amounts:
    return dict([*named(load).items()])


def _load(job: Job) -> Amounts:
    return _by_name(job.load) | {None: job.seats}


def _room(worker: Worker) -> Amounts:
    return _by_name(worker.capacity) | ({} if worker.seats is None else {None: worker.seats})


def _load_entries(problem: Problem) -> dict[str | None, tuple[int, int]]:
    """For each load that some worker limits, the scale that makes it whole, and its scaled total."""
    entries, carried = {}, [_load(job) for job in problem.jobs]
    carried += map(_by_name, (*(job.pickup for job in problem.jobs), *(link.load for link in problem.links)))
    for name in dict.fromkeys(name for worker in problem.workers for name in _room(worker)):
        amounts = [load.get(name, 0) for load in carried]
        scale = _scale(amounts)
        if scale is None:
            raise InputError("VROOM cannot express a load or seats with more than four decimals")
        entries[name] = scale, round(sum(amounts) * scale)
    return entries


def _scale(amounts: Iterable[float]) -> int | None:
    distinct = set(amounts)
    return next((s for s in SCALES if all(abs(a * s - round(a * s)) < SLACK for a in distinct)), None)


def _filled(record: Record) -> Record:
    return {key: value for key, value in record.items() if value not in (None, "", [], {})}


def _too_large(value: Any, path: tuple[str | int, ...]) -> Iterator[tuple[str | int, ...]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key != "id":
                yield from _too_large(item, (*path, key))
    elif isinstance(value, int) and value > LARGEST:
        yield path
