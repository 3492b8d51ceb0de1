"""From files to a problem. The format is recognised from the content."""

import contextlib
import dataclasses
import inspect
import os
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fieldmodel.errors import InputError, Mistake, strictly
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of
from fieldmodel.wording import did_you_mean, shown
from instances import benchmark
from instances.doubts import warn_of_doubts
from instances.files.decode import AnyPath, decode, marked_encoding, read_bytes, refusal
from instances.files.jsonfile import parse_json
from instances.tables.assemble import assemble
from instances.tables.collect import Collected
from instances.tables.columns.declared import read_declared
from instances.tables.layout import TableLayout, all_layouts, layout_of
from instances.tables.places import addresses
from instances.tables.rows.habits import Conventions
from instances.tables.sheets import csv_sheet, is_workbook, workbook_sheets
from instances.tables.table import PLAN_SHEETS, is_plan

if TYPE_CHECKING:
    from instances.roads.servers import Osrm

OnTables = Callable[[list[TableLayout]], object]
_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_TABLE_OPTIONS = ("encoding", "decimal", "date_order", "columns", *addresses.OPTIONS)
_BENCHMARK_OPTIONS = tuple(inspect.signature(benchmark.read_benchmark).parameters)[1:]
_MOST_FILES = 200
_GEONAMES = re.compile(rb"(\xef\xbb\xbf)?[A-Z]{2}\t([^\t]*\t){8}-?[\d.]+\t-?[\d.]+\t?\d?\s*$")


def read(*inputs: AnyPath, **options: Any) -> Problem:
    """Read a problem file, a workbook, the CSV files of one problem, or a folder that holds them.

    Tables take the options `encoding`, `decimal`, `date_order`, `columns`, `geocoder`, `postcodes` and
    `country`, and benchmark files those of `read_benchmark`. `osrm` is the address of a server to fetch
    road times from, or such addresses by travel profile. With `strict`, every warning is an error.
    """
    return read_described(*inputs, **options)[0]


def read_described(
    *inputs: AnyPath,
    osrm: "Osrm | None" = None,
    osrm_progress: Callable[[int, int], None] | None = None,
    geocoder_progress: Callable[[int, int], None] | None = None,
    strict: bool = False,
    on_tables: OnTables | None = None,
    **options: Any,
) -> tuple[Problem, list[TableLayout]]:
    """As `read`, with how each table was understood. JSON and benchmark files have no tables.

    `on_tables` is told of every sheet, even if the input is then refused.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if "geocoder" in options and geocoder_progress is not None:
        options["geocoder_progress"] = geocoder_progress
    named, found = _files(inputs)
    # These files may lie among the inputs, but they hold no part of the problem.
    beside = [options.get(name) for name in ("columns", "postcodes")]
    beside = [os.path.realpath(path) for path in beside if isinstance(path, str | os.PathLike)]
    named = [path for path in named if os.path.realpath(path) not in beside]
    found = [path for path in found if os.path.realpath(path) not in beside and not _is_postcode_table(path)]
    with strictly(strict):
        try:
            where = ", ".join(map(str, inputs))
            problem, layouts = _read(named, found, options, where, osrm is not None, on_tables)
        except MemoryError:
            raise refusal(inputs[0], "is too large for the memory at hand") from None
    if osrm is not None:
        from instances.roads import road_times

        with strictly(strict):
            problem = road_times(problem, osrm, progress=osrm_progress)
    return problem, layouts


def _files(inputs: tuple[Any, ...]) -> tuple[list[Path], list[Path]]:
    """The files that were named, and those found in the folders that were."""
    if not inputs:
        raise InputError("no input was given")
    named, found, mistakes = [], [], []
    for given in inputs:
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"each input must be the path of a file or folder, not a {type(given).__name__}")
        if not os.path.exists(given):
            mistakes.append(Mistake("no such file or folder", where=str(given)))
        elif not os.path.isdir(given):
            named.append(Path(given))
        elif not os.access(given, os.R_OK | os.X_OK):
            mistakes.append(Mistake("the folder cannot be read", where=str(given)))
        else:
            # Hidden files, and the lock files of an open workbook, are not the user's.
            found += sorted(
                p for p in Path(given).iterdir() if p.is_file() and not p.name.startswith((".", "~$"))
            )
    if mistakes:
        raise InputError(mistakes)
    return list(dict.fromkeys(named)), [path for path in found if path not in named]


def _read(
    named: list[Path],
    found: list[Path],
    options: dict[str, Any],
    where: str,
    roads_follow: bool,
    on_tables: OnTables | None = None,
) -> tuple[Problem, list[TableLayout]]:
    tables = [path for path in found if path.suffix.lower() in _TABLE_SUFFIXES]
    documents = [path for path in found if path.suffix.lower() == ".json"]
    others = [
        path
        for path in found
        if path.suffix.lower() not in (".json", ".sol", ".md", ".html", ".geojson", ".ics")
    ]
    if len(tables) > _MOST_FILES:
        raise refusal(where, f"holds {len(tables):,} tables; give the files of one problem")
    if (named or others) and benchmark.recognise(named + others):
        _require_options(options, _BENCHMARK_OPTIONS, "benchmark files")
        return benchmark.read_benchmark(named + others, **options), []
    conventions = Conventions(options.get("decimal"), options.get("date_order"))
    collected = Collected(conventions, read_declared(options.get("columns"), options.get("encoding")))
    workbook = False
    for path in named + tables:
        try:
            data = read_bytes(path)
            if path in named and _is_json(data, path):
                if len(named + tables) > 1:
                    raise refusal(path, "a JSON file holds a whole problem, so give it alone")
                text = decode(data, str(path), options.get("encoding"))
                del data
                return _read_json(text, str(path), options, roads_follow), []
            is_alone = [path] == named and not found
            workbook = _collect(collected, data, path, path in named, options.get("encoding"), is_alone)
        except InputError as error:
            if len(named + tables) == 1 and not documents:
                raise
            collected.mistakes += error.mistakes
    collected.add_hidden()
    if not named and collected.is_empty and not collected.mistakes and (documents or not collected.unused):
        problems = [
            path for path in documents if not re.search(rb'"(routes|\$defs)"', read_bytes(path)[:2000])
        ]
        if len(problems) != 1:
            listing = (
                f"several JSON files ({problems[0].name}, {problems[1].name}); give one" if problems else ""
            )
            raise refusal(
                where, f"the folder holds {listing or 'no problem file and no tables of jobs and workers'}"
            )
        return _read(problems, [], options, str(problems[0]), roads_follow)
    _require_options(options, _TABLE_OPTIONS, "tables")
    try:
        problem = assemble(collected, where, lookups=addresses.lookups(**options))
    finally:
        if on_tables is not None:
            on_tables(all_layouts(collected))
    if workbook:
        problem._history = dataclasses.replace(history_of(problem), workbook=str(named[0]))
    return problem, [layout_of(table) for table in (*collected.tables, *collected.links)]


def _is_postcode_table(path: Path) -> bool:
    """Whether it starts like a file from GeoNames, with a country, and coordinates in columns 10 and 11."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return bool(_GEONAMES.match(file.readline(1000)))
    return False


def _is_json(data: bytes, path: Path) -> bool:
    head = data[:4096].decode(marked_encoding(data) or "utf-8", "ignore").lstrip("\ufeff \t\r\n")
    if re.match(r"(```\w*\s*)?(\{|\[\s*[\[{\]])", head):
        return True
    return path.suffix.lower() == ".json" and not is_workbook(data) and not re.search(r"^[^{]*,[^{]*$", head)


def _collect(
    collected: Collected, data: bytes, path: Path, named: bool, encoding: str | None, is_alone: bool
) -> bool:
    """Whether the file is a plan's workbook, which may hold its problem."""
    hidden = []
    if is_workbook(data):
        sheets = workbook_sheets(data, str(path))
        hidden = [sheet for sheet in sheets if sheet.hidden and sheet.rows and not is_plan(sheet)]
        sheets = [sheet for sheet in sheets if not sheet.hidden]
    elif data.lstrip()[:1] == b"<" and re.search(rb"(?i)<(\?xml|html|table|!doctype)", data[:200]):
        raise refusal(path, "is HTML or XML; open it in a spreadsheet program and save it as .xlsx or CSV")
    else:
        sheets = [csv_sheet(decode(data, str(path), encoding), str(path))]
    if has_plan := any(map(is_plan, sheets)):
        if not named:
            return False
        if not is_alone or not {"Jobs", "Workers"} <= {sheet.name for sheet in [*sheets, *hidden]}:
            raise refusal(
                path, "is a plan, not a problem; give its problem, and the plan with --from or --plan"
            )
        sheets = [sheet for sheet in sheets if sheet.name not in PLAN_SHEETS and not is_plan(sheet)]
    collected.hidden += hidden
    filled = [sheet for sheet in sheets if sheet.rows]
    if is_workbook(data) and len(filled) == 1 and re.fullmatch(r"\w+ ?1", filled[0].name):
        # A workbook of one table, on a sheet that was never named, goes by the name of its file.
        filled[0].name = path.stem
    for sheet in sheets:
        collected.add(sheet, required=named and not is_workbook(data))
    return has_plan


def _read_json(text: str, where: str, options: dict[str, Any], roads_follow: bool) -> Problem:
    from instances import vroom

    _require_options(options, ("encoding",), "JSON files")
    data, mistakes = parse_json(text, where)
    if not isinstance(data, Mapping):
        raise refusal(where, f"must hold one object with places, workers and jobs, not {shown(data)}")
    if "routes" in data and "jobs" not in data:
        raise refusal(where, "is a plan, not a problem")
    if benchmark.is_home_care(data):
        if mistakes:
            raise InputError(mistakes)
        return benchmark.read_home_care(data, where)
    is_vroom = vroom.recognise(data)
    try:
        if is_vroom:
            problem = vroom.read_vroom(data, where, road_times_follow=roads_follow)
        else:
            problem = Problem.model_validate({key: value for key, value in data.items() if key != "$schema"})
    except InputError as error:
        mistakes += (
            mistake if mistake.where or is_vroom else _located(mistake, where, data)
            for mistake in error.mistakes
        )
    if mistakes:
        raise InputError(mistakes)
    warn_of_doubts(problem, where, typed=not is_vroom)
    return problem


def _located(mistake: Mistake, where: str, data: Mapping[str, Any]) -> Mistake:
    """The mistake with its file, and the id of its job, worker or place: easier to find than an index."""
    if mistake.path:
        where += f", {str(Mistake('', mistake.path)).removesuffix(': ')}"
    match mistake.path:
        case ("jobs" | "workers" | "places" as kind, int(index), *rest) if rest != ["id"]:
            item = data[kind][index]
            if isinstance(item, dict) and isinstance(item.get("id"), str | int):
                where += f" ({kind[:-1]} {shown(item['id'])})"
    return Mistake(mistake.message, mistake.path, where)


def _require_options(options: dict[str, Any], allowed: Collection[str], what: str) -> None:
    known = (*_TABLE_OPTIONS, *_BENCHMARK_OPTIONS, "osrm", "strict")
    mistakes = [
        Mistake(
            f"the option {name} does not apply to {what}"
            if name in known
            else f"unknown option {shown(name)}{did_you_mean(name, known)}"
        )
        for name in options
        if name not in allowed and name != "geocoder_progress"
    ]
    if mistakes:
        raise InputError(mistakes)
