"""The bodies of answers, for the OpenAPI description."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from fieldmodel.checker.verdict import Violation
from fieldmodel.plan import Appointment, Change
from fieldplan.server import requests

State = Literal[
    "queued", "running", "proposed", "accepted", "discarded", "cancelled", "failed", "interrupted"
]


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Error(Answer):
    error: str
    mistakes: list[str]
    """Each with its file, row and column, where it has those."""


class VroomError(Answer):
    code: int
    """1 for an internal error, 2 for bad input, 3 for the road server, and 4 for a request too large."""
    error: str


class Settings(Answer):
    version: str
    engines: list[str]
    workers: int
    cores: int
    most_bytes: int
    most_jobs: int
    most_seconds: float
    tiles: dict[str, str] | None
    finds_addresses: bool
    keys: dict[str, list[str]]
    """For each kind of table, what a column can be."""


class Table(Answer):
    kind: str
    """Empty if the sheet was not understood."""
    name: str
    where: str
    columns: list[tuple[str, str]]
    """Each header, with what it became."""


class Reading(Answer):
    name: str
    summary: str
    tables: list[Table]
    warnings: list[str]
    mistakes: list[str]
    guesses: list[list[str]]
    """Rows for the option `columns` that might mend the mistakes. The last mistake lists the same."""


class Mapping(requests.Mapping):
    name: str


class Version(Answer):
    problem: str
    version: int
    created: str
    note: str
    undo: int | None
    """The version that undoing this one would bring back."""
    status: str | None
    cost: float | None
    """These two are its plan's, if it has one."""
    warnings: list[str]


class Solve(Answer):
    id: str
    problem: str
    base: int
    created: str
    request: dict[str, Any]
    state: State
    message: str
    warnings: list[str]
    seconds: float | None
    cost: float | None
    missing: int | None
    """These three are of the best plan so far. `missing` counts the must-serve jobs that it leaves out."""
    version: int | None
    """That its plan became."""


class Listed(Answer):
    id: str
    name: str
    created: str
    version: int
    """The latest."""


class Problem(Listed):
    versions: list[Version]
    solves: list[Solve]
    """Those that are queued, running or proposed."""


class Verdict(Answer):
    ok: bool
    cost: float
    violations: list[Violation]
    forced: list[Violation]
    broken_promises: list[Violation]
    missing: list[str]


class Moved(Answer):
    ok: bool
    cost: float
    extra_cost: float
    worker: str | None
    start: float | None
    violations: list[Violation]
    warnings: list[str]
    changes: list[Change]
    version: int | None = None
    """The new one, unless this was a trial."""


class Suggestion(Answer):
    worker: str
    start: float
    end: float
    extra_cost: float
    after: str | None
    before: str | None
    shifted: dict[str, float]
    late: dict[str, float]
    overtime: float
    window: tuple[float, float] | None
    others: list[Appointment]


class Suggestions(Answer):
    jobs: list[str]
    suggestions: list[Suggestion]
    reason: str
    """Why there are none."""
    warnings: list[str]
