"""From benchmark files and the user's options to a problem."""

import math
import os
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path

from fieldmodel.checker import check
from fieldmodel.errors import InputError, warn
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldmodel.problem.rounding import parse_rounding
from instances.benchmark.home_care import is_home_care, read_home_care
from instances.benchmark.home_care_plans import read_home_care_plan
from instances.benchmark.instance import Instance, to_problem
from instances.benchmark.kovacs import read_kovacs
from instances.benchmark.layouts import layout_of, peek
from instances.benchmark.li_lim import read_li_lim
from instances.benchmark.orienteering import read_orienteering
from instances.benchmark.solomon import read_solomon
from instances.benchmark.solutions import read_solution
from instances.benchmark.source import open_source
from instances.benchmark.vrplib import read_vrplib
from instances.files.jsonfile import load_json

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

READERS = {
    "vrplib": read_vrplib,
    "solomon": read_solomon,
    "bare solomon": read_solomon,
    "orienteering": read_orienteering,
    "li-lim": read_li_lim,
}
REFUSALS = {
    None: "this is not a Solomon, VRPLIB, Kovacs, Li and Lim or orienteering file",
    "solution": "this is a solution, not a problem",
    "kovacs tasks": "a Kovacs task file needs exactly one technician file with it",
    "kovacs technicians": "a Kovacs technician file needs exactly one task file with it",
}


def recognise(paths: Paths) -> bool:
    """Whether these are benchmark files, be they of a kind that `read_benchmark` refuses by name."""
    layouts = [peek(path) for path in _listed(paths)]
    # Among other tables, Solomon's columns are more likely the user's own jobs, or a travel matrix.
    unmistakable = any(layout not in (None, "solomon", "bare solomon") for layout in layouts)
    return unmistakable or (bool(layouts) and None not in layouts)


def read_benchmark(
    paths: Paths,
    *,
    rounding: str | None = None,
    vehicles: int | None = None,
    capacity: float | None = None,
    first_jobs: int | None = None,
    first_workers: int | None = None,
) -> Problem:
    """Read one benchmark problem. An option left at None follows the file and its set's convention.

    `rounding` is none, nearest, truncate or up, with the decimals to keep as in "truncate-1".
    `vehicles` sets the size of a fleet of like vehicles, and `capacity` their capacity (inf for none).
    `first_jobs` and `first_workers` keep only so many from the top of the file.
    """
    instance = _read(_listed(paths))
    if rounding is not None:
        instance.rounding = parse_rounding(rounding)
    if first_jobs is not None:
        instance.keep_first_clients(_count("first_jobs", first_jobs, len(instance.clients)))
    if vehicles is not None:
        _resize_fleet(instance, _count("vehicles", vehicles))
    if first_workers is not None:
        fleet = sum(vehicle.count for vehicle in instance.vehicles)
        instance.keep_first_vehicles(_count("first_workers", first_workers, fleet))
    if capacity is not None:
        if not isinstance(capacity, Real) or not capacity >= 0:
            raise InputError(f"capacity must be a number, 0 or more, not {capacity!r}")
        for vehicle in instance.vehicles:
            vehicle.terms["capacity"] = None if math.isinf(capacity) else capacity
    problem = to_problem(instance)
    for option, given in (("vehicles", vehicles), ("capacity", capacity)):
        if given is None and option in instance.doubts:
            doubt = f"{instance.source.path.name}: {instance.doubts[option]} (option: {option})"
            warn("", doubt)
    return problem


def is_solution_file(path: Path) -> bool:
    return path.suffix.lower() == ".sol" or peek(path) == "solution"


def family_of(path: Path) -> str | None:
    """Such as "li-lim" or "home-care"."""
    if path.suffix.lower() != ".json":
        return peek(path)
    try:
        data = load_json(path)
    except InputError:
        return None
    return "home-care" if isinstance(data, dict) and is_home_care(data) else None


def best_known(path: str | os.PathLike[str], problem: Problem | None = None) -> float | None:
    """The cost of the `.sol` or `.sol.json` file beside a benchmark file, if there is one.

    It holds for the problem as read with no options. Pass that problem to save reading it again.
    """
    beside = (Path(path).with_suffix(suffix) for suffix in (".sol", ".sol.json"))
    solution = next(filter(Path.is_file, beside), None)
    if solution is None:
        return None
    if solution.suffix == ".sol":
        return read_solution(solution, problem or read_benchmark(path)).cost
    problem = problem or read_home_care(load_json(path), str(path))
    return check(problem, Plan(routes=read_home_care_plan(load_json(solution), problem, str(solution)))).cost


def _listed(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def _read(paths: list[Path]) -> Instance:
    if not paths:
        raise InputError("no file was given")
    if len(paths) > 2:
        raise InputError(f"give one benchmark problem at a time, not {len(paths)} files")
    sources = [open_source(path) for path in paths]
    layouts = [layout_of(source.lines) for source in sources]
    if set(layouts) == {"kovacs tasks", "kovacs technicians"}:
        return read_kovacs(*(sources if layouts[0] == "kovacs tasks" else reversed(sources)))
    for source, layout in sorted(zip(sources, layouts, strict=True), key=lambda pair: pair[1] is not None):
        if layout in REFUSALS:
            source.refuse(None, REFUSALS[layout])
    if len(sources) > 1:
        raise InputError(f"{paths[0].name} and {paths[1].name} each hold a problem: give one at a time")
    return READERS[str(layouts[0])](sources[0])


def _count(option: str, value: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"{option} must be a whole number, 1 or more, not {value!r}")
    if value > most:
        raise InputError(f"{option} is {value}, but the file has only {most}")
    return int(value)


def _resize_fleet(instance: Instance, count: int) -> None:
    """Share the vehicles among the depots, as evenly as can be."""
    fleet = instance.vehicles
    if len({vehicle.depot.id for vehicle in fleet}) < len(fleet) or not fleet:
        instance.source.refuse(
            None, "the file lists each vehicle, so their number cannot be set; first_workers keeps fewer"
        )
    for index, vehicle in enumerate(fleet):
        vehicle.count = len(range(index, count, len(fleet)))
    instance.vehicles = [vehicle for vehicle in fleet if vehicle.count]
