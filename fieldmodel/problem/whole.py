"""The whole problem, and its JSON text."""

import datetime
import json
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import PrivateAttr

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import kinds, values
from fieldmodel.problem.conflicts import problem_conflicts
from fieldmodel.problem.keys import Kind, key
from fieldmodel.problem.links import Link
from fieldmodel.problem.parts import Balance, Job, Keys, Place, Profile, Spans, Travel, Worker
from fieldmodel.problem.record import Record
from fieldmodel.wording import shown

if TYPE_CHECKING:
    from pandas import DataFrame

VERSION = 1
Overnight = Literal["anywhere", "places"]
_VERSION = Kind("number", int, {"type": ["integer"], "minimum": VERSION, "maximum": VERSION})


class Problem(Record):
    """Jobs, the workers who may do them, and the places and travel between them."""

    version: Annotated[Literal[1], _VERSION] = key("The version of this format.", 1)
    name: kinds.Text = key("A title for the plan.", "", unset="none")
    start_date: kinds.Date | None = key("The date of day one. With it, plans show dates.", None, unset="none")
    places: Annotated[tuple[Place, ...], kinds.records(Place, limits.MOST_PLACES)] = key(
        "Where routes start and end, and where jobs are.", (), unset="none"
    )
    travel: Annotated[Travel, Kind("record", Travel.model_validate, {})] = key(
        "How long it takes to get from one place to another.", Travel(), unset="as the crow flies"
    )
    periods: kinds.Periods = key(
        "The working days, in order. The time between them is neither worked nor paid.",
        (),
        unset="one period with no end",
        example="One in a row, such as 2027-03-01 08:00-17:00.",
    )
    overnight: Annotated[Overnight, kinds.choice("anywhere", "places")] = key(
        "With `anywhere`, a drive may pause for the night. With `places`, nights are spent at listed places.",
        "anywhere",
    )
    workers: Annotated[tuple[Worker, ...], kinds.records(Worker, limits.MOST_WORKERS)] = key(
        "Those who can do the jobs.", (), unset="none"
    )
    jobs: Annotated[tuple[Job, ...], kinds.records(Job, limits.MOST_JOBS)] = key(
        "The work to be done.", (), unset="none"
    )
    links: Annotated[tuple[Link, ...], kinds.records(Link, limits.MOST_LINKS)] = key(
        "What ties one job to another.", (), unset="none"
    )
    worst_late_cost_per_hour: kinds.Price = key(
        "The price of each hour of the largest lateness in the plan, on top of each job's own.",
        0,
        per="h|hr|hour",
    )
    balance: Annotated[Balance, Kind("record", Balance.model_validate, {})] | None = key(
        "The price of giving a worker more than a fair share of the work.",
        None,
        unset="none",
        example="Such as 20 per hour, or 15 per job.",
    )
    _source: Any = PrivateAttr(None)
    """The request that it was read from, which an answer echoes. A copy made by `replace` has none."""
    _history: Any = PrivateAttr(None)
    """The updates that it has had, with the jobs that they took out."""

    if TYPE_CHECKING:

        def __init__(
            self, *, version: int = 1, name: str = "", start_date: datetime.date | str | None = None,
            places: Iterable[Place | Keys] = (), travel: Travel | Keys | None = None,
            periods: Spans | None = None, overnight: Overnight = "anywhere",
            workers: Iterable[Worker | Keys] = (), jobs: Iterable[Job | Keys] = (),
            links: Iterable[Link | Keys] = (),
            worst_late_cost_per_hour: float = 0, balance: Balance | Keys | None = None,
        ) -> None: ...  # fmt: skip

    @classmethod
    def _given(cls, data: dict[str, Any]) -> dict[str, Any]:
        given = super()._given(data)
        version = given.pop("version", VERSION)
        if not values.is_number(version) or version != VERSION:
            # Nothing else is checked, since another version may have other keys.
            newer = "; upgrade fieldplan" if values.is_number(version) and version > VERSION else ""
            message = f"must be {VERSION}, the version that this fieldplan reads, not {shown(version)}{newer}"
            raise InputError([Mistake(message, ("version",))])
        return given

    @classmethod
    def _conflicts(cls, given: dict[str, Any]) -> Iterator[Mistake]:
        return problem_conflicts(given, all_keys_known=given.keys() <= cls.__pydantic_fields__.keys())

    @staticmethod
    def from_frames(
        jobs: "DataFrame", workers: "DataFrame", places: "DataFrame | None" = None, **settings: Any
    ) -> "Problem":
        """The problem in these tables, whose columns and cells are those of a spreadsheet.

        The settings are links, minutes, km, periods, rota, travel, speed_kmh, overnight, start_date, name,
        balance and worst_late_cost_per_hour, and the options of `read`: decimal, date_order, columns,
        geocoder, postcodes, country and strict.
        """
        if not _frame_readers:
            raise ImportError("import fieldplan before calling Problem.from_frames")
        return _frame_readers[0](jobs, workers, places, **settings)

    def replace(self, **changes: Any) -> "Problem":
        """A checked copy with some values changed."""
        changed = super().replace(**changes)
        changed._history = getattr(self, "_history", None)
        return changed

    @property
    def speed_kmh(self) -> float:
        """The given speed, or the default for this kind of coordinates."""
        return self.speed_of(self.travel)

    def speed_of(self, profile: Profile) -> float:
        if profile.speed_kmh is not None:
            return profile.speed_kmh
        return 40 if any(place.lat is not None for place in self.places) else 60

    def profile_of(self, worker: Worker) -> Profile:
        """How this worker travels."""
        return self.travel if worker.profile is None else self.travel.profiles[worker.profile]

    def to_dict(self) -> dict[str, Any]:
        data = {"version": VERSION} | super().to_dict()
        return data | {name: data.get(name, []) for name in ("places", "workers", "jobs")}

    def to_json(self) -> str:
        """The problem file's text, with a line for each place, worker, job and matrix row."""
        return _json(self.to_dict(), "") + "\n"

    def __repr__(self) -> str:
        counts = f"{len(self.jobs)} jobs, {len(self.workers)} workers, {len(self.places)} places"
        return f"<Problem {self.name!r}: {counts}>" if self.name else f"<Problem: {counts}>"

    __str__ = __repr__


def _json(value: Any, indent: str) -> str:
    inner = f"{indent}  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_json(name, '')}: {_json(item, inner)}" for name, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        lines = [inner + json.dumps(item, ensure_ascii=False) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


_frame_readers: list[Callable[..., Problem]] = []


def set_frame_reader(reader: Callable[..., Problem]) -> None:
    """Say what `Problem.from_frames` calls: tables are read a floor above this package."""
    _frame_readers[:] = [reader]
