"""Reading a command's inputs."""

import contextlib
import os
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fieldplan
from fieldplan.cli.terminal import counting

if TYPE_CHECKING:
    from fieldmodel.problem import Problem

HEAD_BYTES = 2000


def read_problem(inputs: list[Path], reading: dict[str, Any]) -> "Problem":
    if "osrm" not in reading:
        return fieldplan.read(*inputs, **reading)
    with counting("Road times") as progress:
        return fieldplan.read(*inputs, **reading, osrm_progress=progress)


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
