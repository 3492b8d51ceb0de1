"""The arguments and options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from fieldmodel.errors import InputError, Mistake, strictly, warn
from fieldmodel.wording import shown


@dataclass(frozen=True)
class Group:
    """Marks a command's parameter as the result of a function whose own parameters are options."""

    gather: Callable[..., Any]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each group spelt out as its options, which is the form that Typer reads."""
    groups: dict[str, tuple[Group, list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        marks = [
            mark for mark in getattr(parameter.annotation, "__metadata__", ()) if isinstance(mark, Group)
        ]
        members = list(inspect.signature(marks[0].gather).parameters.values()) if marks else [parameter]
        if marks:
            groups[parameter.name] = marks[0], [member.name for member in members]
        flat += [member.replace(kind=inspect.Parameter.KEYWORD_ONLY) for member in members]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        for name, (group, members) in groups.items():
            arguments[name] = group.gather(**{member: arguments.pop(member) for member in members})
        command(**arguments)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...",
        help="A problem file, a workbook, the CSV files of one problem, or a folder that holds them.",
    ),
]
EngineName = Annotated[str, typer.Option(metavar="NAME", help="One of those that `fieldplan engines` lists.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for building and searching.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after this many iterations.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed and --iterations give the same plan.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Defaults to the machine's cores.")]
ParamTexts = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="NAME=VALUE", help="A setting of the engine. May be repeated."),
]


def parse_params(texts: list[str] | None) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts or []]
    wrong = [name + sign + value for name, sign, value in pairs if not sign or not name.strip()]
    if wrong:
        raise InputError(Mistake("write it as name=value", where=f"--param {text}") for text in wrong)
    return {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs}


def parse_servers(texts: list[str]) -> dict[str | None, str]:
    """URLs by travel profile. No message repeats a text, since it may hold a password."""
    urls: dict[str | None, str] = {}
    for text in texts:
        # A URL may have an equals sign of its own, in its query.
        named = re.fullmatch(r"((?:(?!://).)+?)=\s*(\w+://.*)", text)
        profile, url = (named[1].strip(), named[2]) if named else (None, text)
        if profile in urls:
            whose = "without a profile" if profile is None else f"for the profile {shown(profile)}"
            warn("--osrm", f"is given more than once {whose}, and the last counts")
        urls[profile] = url
    return urls


def _reading(
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of CSV files that are not UTF-8, such as cp1251.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The tables' decimal mark.")] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy", help="How the tables mean a date such as 03/04/2027.")
    ] = None,
    columns: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV of table,header,key that says what headers mean."),
    ] = None,
    geocoder: Annotated[
        str | None, typer.Option(metavar="URL", help="Look addresses up on this Nominatim or Photon server.")
    ] = None,
    postcodes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Look postcodes up in this table from GeoNames.")
    ] = None,
    country: Annotated[
        str | None, typer.Option(metavar="CODE", help="The country of addresses that name none, such as GB.")
    ] = None,
    rounding: Annotated[
        str | None, typer.Option(metavar="RULE", help="How a benchmark file's distances are rounded.")
    ] = None,
    vehicles: Annotated[
        int | None, typer.Option("--vehicles", "--routes", metavar="N", help="A benchmark file's fleet size.")
    ] = None,
    capacity: Annotated[float | None, typer.Option(metavar="N", help="A benchmark file's capacity.")] = None,
    first_jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Take only the first jobs of a benchmark file.")
    ] = None,
    first_workers: Annotated[
        int | None, typer.Option(metavar="N", help="Take only the first workers of a benchmark file.")
    ] = None,
    osrm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[PROFILE=]URL",
            help="Fetch road times from your own OSRM server. Repeat it for each travel profile.",
        ),
    ] = None,
    strict: Annotated[
        bool | None, typer.Option("--strict", help="Make every warning about the input an error.")
    ] = None,
) -> dict[str, Any]:
    given = {name: value for name, value in locals().items() if value is not None and name != "osrm"}
    with strictly(bool(strict)):
        return given | ({"osrm": parse_servers(osrm)} if osrm else {})


def _searching(
    engine: EngineName = "auto",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    param: ParamTexts = None,
) -> dict[str, Any]:
    limits = {"time_limit": time_limit, "iterations": iterations, "threads": threads}
    return {"engine": engine, "seed": seed, "params": parse_params(param), **limits}


Reading = Annotated[dict[str, Any], Group(_reading)]
"""Keyword arguments for `read`."""
Searching = Annotated[dict[str, Any], Group(_searching)]
"""Keyword arguments for `solve`."""
