"""Reading what a client has sent. The only files that are opened are its own, in a temporary folder."""

import contextlib
import csv
import datetime
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fieldmodel.errors import InputError, Mistake, silently
from fieldmodel.problem import Problem
from fieldmodel.updates.history import history_of, undone
from fieldplan.outputs.overview import overview
from fieldplan.plans.read import read_plan
from fieldplan.server import documents
from fieldplan.server.config import Config
from fieldplan.server.refusals import TooLargeError
from instances.read import read_described
from instances.tables.columns.declared import HEADER
from instances.tables.layout import TableLayout

MOST_FILES, LONGEST_NAME = 50, 120
_FOR_TABLES = ("geocoder", "postcodes", "country")
Files = Sequence[tuple[str, bytes]]


@dataclass
class Upload:
    name: str = ""
    problem: str | None = None
    """As it is stored. None if there are mistakes."""
    plan: str | None = None
    """That of a plan's workbook."""
    jobs: frozenset[str] = frozenset()
    summary: str = ""
    tables: list[TableLayout] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)

    @property
    def guesses(self) -> list[list[str]]:
        """The rows of the file of columns that the last mistake proposes, if it does."""
        return list(
            csv.reader("".join(self.mistakes[-1:]).partition(f"\n{','.join(HEADER)}\n")[2].splitlines())
        )

    def accepted(self) -> "Upload":
        if self.problem is None:
            raise InputError(map(Mistake, self.mistakes))
        return self


def require_size(jobs: int, config: Config) -> None:
    if jobs > config.most_jobs:
        raise TooLargeError(f"there are {jobs:,} jobs, and this server takes at most {config.most_jobs:,}")


def read_upload(files: Files, options: dict[str, Any], config: Config) -> Upload:
    """`options` are the client's, and hold neither a path nor a URL."""
    upload = Upload()
    with _written(files) as paths, silently() as doubts:
        folder = f"{paths[0].parent}{os.sep}"

        def public(text: object) -> str:
            return str(text).replace(folder, "").encode(errors="replace").decode()

        try:
            problem = _read(paths, options, config, upload.tables)
            if workbook := history_of(problem).workbook:
                upload.plan = documents.plan_text(read_plan(workbook, problem))
        except InputError as error:
            upload.mistakes = list(map(public, error.mistakes))
        else:
            base, notes = undone(problem)
            notes = [own.model_copy(update={"where": public(own.where)}) for own in notes]
            upload.problem, upload.jobs = (
                documents.parts_text(base, notes),
                frozenset(job.id for job in base.jobs),
            )
            upload.name = problem.name or str(problem.start_date or _named_after(paths))
            upload.summary = overview(problem)
    upload.tables = [replace(own, where=public(own.where)) for own in upload.tables]
    upload.warnings = list(map(public, doubts))
    return upload


def _named_after(paths: list[Path]) -> str:
    return paths[0].stem if len(paths) == 1 else f"Exports of {datetime.date.today()}"


def _read(paths: list[Path], options: dict[str, Any], config: Config, tables: list[TableLayout]) -> Problem:
    servers = {name: value for name, value in config.reading.items() if name in _FOR_TABLES}
    if any(path.suffix.lower() in (".json", ".vrp") for path in paths):
        servers = {}
    problem = read_described(*paths, on_tables=tables.extend, **(servers | options))[0]
    require_size(len(problem.jobs), config)
    return with_roads(problem, config.reading.get("osrm"))


def with_roads(problem: Problem, osrm: Any) -> Problem:
    """The operator's road server serves the problems that lie on the earth and lack travel times."""
    from instances.roads import road_times

    ways = (problem.travel, *problem.travel.profiles.values())
    lacks = not all(own.has_matrix for own in ways) and any(own.lat is not None for own in problem.places)
    return road_times(problem, osrm) if osrm and lacks else problem


@contextlib.contextmanager
def _written(files: Files) -> Iterator[list[Path]]:
    names = [_plain(name) for name, _ in files]
    if not 1 <= len(names) <= MOST_FILES:
        raise InputError(f"send from 1 to {MOST_FILES} files")
    if len({name.casefold() for name in names}) < len(names):
        raise InputError("two of the files have the same name")
    with tempfile.TemporaryDirectory(prefix="fieldplan-") as outer:
        # Some benchmark files are looked for in a folder beside their own.
        (folder := Path(outer, "upload")).mkdir()
        for name, (_, content) in zip(names, files, strict=True):
            (folder / name).write_bytes(content)
        yield [folder / name for name in names]


def _plain(name: str) -> str:
    """A name that no system takes for a path or a device. Its words stay, since they say what a table is."""
    name = re.sub(r"[^\w .,()#&+\-]", "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    name = name.encode()[-LONGEST_NAME:].decode(errors="ignore") or "upload"
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name) else name
