"""The bodies of requests. None has a place for a path, a URL or code."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from fieldmodel import limits
from fieldmodel.job_update import Status
from fieldplan.engines.registry import ENGINES
from fieldplan.engines.settings import MOST_ITERATIONS, MOST_SEED

Name = Annotated[str, Field(min_length=1, max_length=limits.MOST_CHARACTERS)]
Text = Annotated[str, Field(max_length=limits.MOST_CHARACTERS)]
Number = Annotated[int, Field(ge=1, le=2**31 - 1)]
Moment = (
    Annotated[float, Field(ge=0, le=limits.MOST_MINUTES)] | Annotated[str, Field(min_length=1, max_length=50)]
)
Ids = Annotated[list[Name], Field(max_length=limits.MOST_JOBS)] | bool


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Options(Body):
    """How to read tables, as the command's options of the same names."""

    columns: list[Annotated[list[Text], Field(min_length=3, max_length=3)]] = Field([], max_length=5000)
    """Rows of table, header and key."""
    encoding: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,30}$")] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    country: Name | None = None

    def for_reading(self) -> dict[str, Any]:
        return self.model_dump(include=set(Options.model_fields), exclude_defaults=True)


class Mapping(Options):
    """Options that are kept for later exports."""

    headers: dict[Text, list[Text]] = {}
    """By table, those of the export that it was made for. The board knows the next one by them."""


class Edit(Body):
    base: Number
    """The version that this is for. Unless that is the latest, the request is refused with status 409."""


class TimedEdit(Edit):
    now: Moment | None = None
    """Such as "11:20", or minutes. What has started by then stays. The default is the plan's own."""


class Solve(TimedEdit):
    """The arguments of `fieldplan.solve`. If the version has a plan, this is a replan of it."""

    engine: str = Field("auto", json_schema_extra={"enum": list(ENGINES)}, max_length=50)
    time_limit: Annotated[float, Field(ge=0)] | None = None
    iterations: Annotated[int, Field(ge=0, le=MOST_ITERATIONS)] | None = None
    seed: Annotated[int, Field(ge=0, le=MOST_SEED)] = 0
    threads: Number = 1
    """It gets no more than the machine has cores."""
    params: dict[Name, bool | int | float | Text] = {}
    bound: bool = False
    pin_worker: Ids = []
    pin_time: Ids = []
    off_duty: list[Name] = []
    recall: Ids = []
    not_done: Ids = []
    move_cost: Annotated[float, Field(ge=0, le=limits.MOST_AMOUNT)] = 0
    review: bool = False
    """Keep the plan as a proposal, until it is accepted."""


class Move(TimedEdit):
    job: Name
    worker: Name | None
    """With none, the job is left out."""
    copy_number: Number | None = None
    """Which of the workers that a `count` stands for, as the day sheets number them."""
    time: Moment | None = None
    """When it is to start. With none, it gets the worker's cheapest time."""
    promise: bool = False
    """Make the new worker and time its promise, so that replans keep them."""
    trial: bool = False
    """Only say what it would cost, or which rules it would break."""


class Mark(TimedEdit):
    job: Name
    status: Status | None
    """With none, an earlier mark is taken back."""
    worker: Name | None = None
    start: Moment | None = None
    end: Moment | None = None
    """These three default to those of the plan."""
    overrun: Annotated[float, Field(ge=0, le=100_000)] = 0
    """The minutes that the job takes longer than planned."""


class Duty(Edit):
    worker: Name
    off: bool = True


class Wanted(TimedEdit):
    """The arguments of `fieldplan.suggest`."""

    job: Name | dict[str, Any] | Annotated[list[Name | dict[str, Any]], Field(max_length=20)]
    """The id of a job on no route, a new job as JSON or as a spreadsheet's row, or a list of those."""
    place: dict[str, Any] | None = None
    links: list[dict[str, Any]] = Field([], max_length=100)
    window: Moment | None = None
    """A width, such as "2h". There is then one suggestion for each window that can be promised."""
    count: Annotated[int, Field(ge=1, le=50)] = 3
    recall: Ids = []


class Booking(Wanted):
    take: Annotated[int, Field(ge=1, le=50)] = 1
    """The number of the suggestion."""


class Restore(Edit):
    version: Number | None = None
    """The one to bring back. With none, the last change that is still in force is undone."""
