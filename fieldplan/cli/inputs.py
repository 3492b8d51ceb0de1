"""Reading a command's inputs."""

import contextlib
import os
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fieldplan
from fieldmodel.errors import InputError
from fieldplan.cli.terminal import counting
from fieldplan.imports import import_own

if TYPE_CHECKING:
    from fieldmodel.problem import Problem

HEAD_BYTES = 2000


def read_problem(inputs: list[Path], reading: dict[str, Any]) -> "Problem":
    if "osrm" not in reading:
        return fieldplan.read(*inputs, **reading)
    with counting("Road times") as progress:
        return fieldplan.read(*inputs, **reading, osrm_progress=progress)


def vroom_request(inputs: list[Path], outputs: list[Path]) -> Any:
    """The input as parsed JSON, if it is a VROOM request and an answer to it is wanted."""
    from fieldplan.plans.write import is_vroom

    if len(inputs) == 1 and inputs[0].is_file() and any(map(is_vroom, outputs)):
        with contextlib.suppress(InputError):
            data = import_own("instances.jsonfile").load_json(inputs[0])
            if isinstance(data, dict) and import_own("instances.vroom").recognise(data):
                return data
    return None


def input_files(inputs: list[Path]) -> list[Path]:
    """The files that no output may replace: those given, and a given folder's, but for earlier outputs."""
    files = [path for path in inputs if not os.path.isdir(path)]
    for folder in filter(os.path.isdir, inputs):
        files += [path for path in Path(folder).iterdir() if path.is_file() and not _is_output(path)]
    return files


def _is_output(path: Path) -> bool:
    with contextlib.suppress(OSError, KeyError, zipfile.BadZipFile):
        if path.suffix.lower() == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as sheets:
                return b'name="Left out"' in sheets.read(10 * HEAD_BYTES)
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if b'"routes"' in head or b"worker,route,kind," in head:
            return True
    return path.suffix.lower() in (".html", ".geojson", ".ics")
