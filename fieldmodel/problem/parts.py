"""The parts of a problem: places, travel, workers and jobs. Each key is declared here, once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np

from fieldmodel import limits
from fieldmodel.errors import Mistake
from fieldmodel.problem import kinds, values
from fieldmodel.problem.conflicts import place_conflicts, worker_conflicts
from fieldmodel.problem.day import Actual, Promise
from fieldmodel.problem.keys import Kind, key
from fieldmodel.problem.record import Record
from fieldmodel.problem.rounding import UNROUNDED, parse_rounding

# The constructors take more forms than the attributes hold, so they are spelled out for type checkers.
Spans = Iterable[Sequence[float | None]]
Levels = Mapping[str, float] | Iterable[str]
Rows = Sequence[Sequence[float | None]] | np.ndarray
Keys = Mapping[str, Any]

_DETAILS = "Text by heading, such as {}. It has no effect on the plan."
_OR_COORDINATES = "Or leave it empty and give lat and lon."


class Place(Record):
    """Somewhere to start, work or end, with lat and lon, or x and y in kilometres."""

    id: kinds.Id = key("A name that no other place has.")
    lat: kinds.Latitude | None = key("Latitude in degrees.", None, unset="none")
    lon: kinds.Longitude | None = key("Longitude in degrees.", None, unset="none")
    x: kinds.PlaneKm | None = key("Kilometres east on a plane, in place of `lon`.", None, unset="none")
    y: kinds.PlaneKm | None = key("Kilometres north on a plane, in place of `lat`.", None, unset="none")
    details: kinds.Details = key(_DETAILS.format("the address or a door code"), {}, unset="none")

    @classmethod
    def _conflicts(cls, given: dict[str, Any]) -> Iterator[Mistake]:
        return place_conflicts(given) if given.keys() <= cls.__pydantic_fields__.keys() else iter(())


class Profile(Record):
    """A speed, and matrices [from][to] in the order of the places, where None means no road."""

    speed_kmh: kinds.PositiveFactor | None = key(
        "The driving speed, which turns kilometres into minutes and back.",
        None,
        unset="40 with `lat` and `lon`, otherwise 60",
    )
    minutes: kinds.Matrix | None = key(
        "Driving times as a square matrix, `[from][to]`, in the order of the places. `null` means no road.",
        None,
        unset="from `km`, or from the coordinates",
    )
    km: kinds.Matrix | None = key(
        "Distances, in the same form as `minutes`.", None, unset="from `minutes`, or from the coordinates"
    )

    if TYPE_CHECKING:

        def __init__(
            self, *, speed_kmh: float | None = None, minutes: Rows | None = None, km: Rows | None = None
        ) -> None: ...

    @property
    def has_matrix(self) -> bool:
        return self.minutes is not None or self.km is not None


def _profiles(value: Any) -> dict[str, Profile]:
    def profile(given: Any) -> Profile:
        if isinstance(given, Travel):
            given = {name: own for name, own in vars(given).items() if name in Profile.model_fields or own}
        return Profile.model_validate(given)

    return values.named(value, profile, "profiles", '{"bike": {"speed_kmh": 15}}', limits.MOST_PROFILES)


_PROFILES = Kind(
    "profiles", _profiles, kinds.mapping_schema(kinds.reference("profile"), limits.MOST_PROFILES)
)
_ROUNDING = Kind(
    "rounding",
    lambda value: None if (way := parse_rounding(value)) == UNROUNDED else str(way),
    {"type": ["string"]},
    "Such as nearest, up or truncate-1.",
)


class Travel(Profile):
    """A speed, and matrices [from][to] in the order of the places, where None means no road."""

    profiles: Annotated[dict[str, Profile], _PROFILES] = key(
        "Other ways to travel, by name. Each has its own `speed_kmh`, `minutes` and `km`, and inherits none.",
        {},
        unset="none",
    )
    rounding: Annotated[str | None, _ROUNDING] = key(
        "Kilometres from coordinates are rounded: `nearest`, `truncate` or `up`, and any decimals to keep, "
        "as in `truncate-1`. It goes with no matrix and no profile.",
        None,
        unset="none",
    )

    if TYPE_CHECKING:

        def __init__(
            self, *, speed_kmh: float | None = None, minutes: Rows | None = None, km: Rows | None = None,
            profiles: Mapping[str, Profile | Keys] | None = None, rounding: str | None = None,
        ) -> None: ...  # fmt: skip


class Balance(Record):
    """The price of giving a worker more than a fair share of the work."""

    by: Annotated[Literal["minutes", "jobs"], kinds.choice("minutes", "jobs")] = key(
        "What a job weighs: `minutes` is its `duration × difficulty`, and with `jobs` each counts as one."
    )
    cost: kinds.Price = key("The price of each hour, or each job, that a worker has above a fair share.")

    if TYPE_CHECKING:

        def __init__(self, *, by: Literal["minutes", "jobs"], cost: float) -> None: ...


class Break(Record):
    """A rest that starts within its window."""

    duration: kinds.Minutes = key("The length of the break, in minutes.")
    window: kinds.Window = key("The break starts within this.")

    if TYPE_CHECKING:

        def __init__(self, *, duration: float, window: Sequence[float | None]) -> None: ...


def _breaks(value: Any) -> tuple[Break, ...]:
    breaks = values.listed(value, Break.model_validate, "breaks")
    values.require_in_order(enumerate(rest.window for rest in breaks), "break's window")
    return breaks


_BREAKS = Kind("breaks", _breaks, kinds.list_schema(kinds.reference("break")), "Such as 30 @ 11:30-13:30.")


class Worker(Record):
    """A person, team or vehicle that can make one route in each shift."""

    id: kinds.Id = key("A name that no other worker has.")
    start: kinds.Id = key("The id of the place that each route leaves from.", example=_OR_COORDINATES)
    end: kinds.Id | None = key(
        "The id of the place where each route ends.",
        None,
        unset="the start",
        example="Write open for a route that stops at its last job.",
    )
    shifts: kinds.Shifts = key(
        "The times of work, which do not overlap. Each shift holds at most one route.",
        ((0, None),),
        unset="any time",
        example="Such as 08:00-17:00, or 22:00-06:00 across midnight.",
    )
    count: Annotated[int, kinds.whole(limits.MOST_COUNT)] = key(
        "How many identical workers there are to use. 0 sets the worker aside.", 1
    )
    skills: kinds.Skills = key(
        "The skills held, each with its level. A name alone is level 1.", {}, unset="none"
    )
    efficiency: kinds.PositiveFactor = key("The speed of work: 1.25 does an hour's job in 48 minutes.", 1)
    max_duration: kinds.LongMinutes | None = key(
        "The most paid minutes on one route.", None, unset="no limit"
    )
    breaks: Annotated[tuple[Break, ...], _BREAKS] = key(
        "The breaks, each with its `duration` and the `window` in which it starts.", (), unset="none"
    )
    capacity: kinds.Load | None = key(
        "The most that may be on board at any time. A load that it does not name has no limit.",
        None,
        unset="no limit",
    )
    seats: kinds.Amount | None = key(
        "Room for the jobs' `seats` and the crew together.", None, unset="no limit"
    )
    fixed_cost: kinds.Price = key("The price of each route used.", 0, per="route|shift")
    cost_per_hour: kinds.Price = key(
        "The price of each paid hour, from leaving the start to reaching the end.", 0, per="h|hr|hour"
    )
    cost_per_driving_hour: kinds.Price = key(
        "The price of each hour driven, on top of `cost_per_hour`.", 0, per="h|hr|hour"
    )
    cost_per_crew: kinds.Price = key("The price of each crew member on a route.", 0, per="crew")
    cost_per_km: kinds.Price = key("The price of each kilometre driven.", 1, per="km")
    max_km: kinds.Distance | None = key("The most kilometres on one route.", None, unset="no limit")
    max_driving: kinds.LongMinutes | None = key(
        "The most minutes driven on one route.", None, unset="no limit"
    )
    max_jobs: Annotated[int, kinds.whole(limits.MOST_COUNT)] | None = key(
        "The most jobs on one route.", None, unset="no limit"
    )
    overtime: kinds.Minutes = key(
        "A route may end so many minutes after its shift, but not after the next shift has begun.", 0
    )
    overtime_cost_per_hour: kinds.Price = key(
        "The price of each paid hour after the shift, on top of `cost_per_hour`.", 0, per="h|hr|hour"
    )
    max_total_duration: kinds.LongMinutes | None = key(
        "The most paid minutes on all routes together, such as a week's. It needs a `count` of at most 1.",
        None,
        unset="no limit",
        example="Such as 2280 or 38h.",
    )
    absences: kinds.Windows = key(
        "Times without work, driving or breaks. A route may stand still through one, and that time is paid.",
        (),
        unset="none",
        example="Such as 13:00-14:30, or 2027-03-02 08:00-12:00.",
    )
    profile: kinds.Id | None = key(
        "How the worker travels: a name in `travel.profiles`.", None, unset="as `travel` itself says"
    )
    night_cost: kinds.Price = key("The price of each night that a route spans.", 0, per="night")
    details: kinds.Details = key(_DETAILS.format("the worker's name"), {}, unset="none")

    if TYPE_CHECKING:

        def __init__(
            self, *, id: str, start: str, end: str | None = ..., shifts: Spans | None = None, count: int = 1,
            skills: Levels | None = None, efficiency: float = 1, max_duration: float | None = None,
            breaks: Iterable[Break | Keys] | None = None, capacity: float | Mapping[str, float] | None = None,
            seats: float | None = None, fixed_cost: float = 0, cost_per_hour: float = 0,
            cost_per_driving_hour: float = 0, cost_per_crew: float = 0, cost_per_km: float = 1,
            max_km: float | None = None, max_driving: float | None = None, max_jobs: int | None = None,
            overtime: float = 0, overtime_cost_per_hour: float = 0, max_total_duration: float | None = None,
            absences: Spans | None = None, profile: str | None = None, night_cost: float = 0,
            details: Mapping[str, str] | None = None,
        ) -> None: ...  # fmt: skip

    @classmethod
    def _given(cls, data: dict[str, Any]) -> dict[str, Any]:
        given = super()._given(data)
        if "end" not in given and data.get("end", ()) is not None and values.is_name(given.get("start")):
            given["end"] = given["start"]
        return given

    @classmethod
    def _conflicts(cls, given: dict[str, Any]) -> Iterator[Mistake]:
        return worker_conflicts(given)

    def to_dict(self) -> dict[str, Any]:
        ends = {} if self.end == self.start else {"end": self.end}
        others = {name: value for name, value in super().to_dict().items() if name != "end"}
        return {"id": self.id, "start": self.start} | ends | others


class Job(Record):
    """Work to be done at a place. It must be served unless it has an outsource_cost."""

    _empty_is_a_value = ("workers",)

    id: kinds.Id = key("A name that no other job has.")
    place: kinds.Id = key("The id of the place where the work is done.", example=_OR_COORDINATES)
    duration: kinds.Minutes = key("Minutes of work, done in one stretch and so within one period.", 0)
    difficulty: kinds.Factor = key("The work takes `duration × difficulty / efficiency`.", 1)
    windows: kinds.Windows = key(
        "The work starts within one of these, ends included. A worker who is early waits.",
        (),
        unset="any time",
        example="Such as 08:00-10:00; 14:00-16:00.",
    )
    skills: kinds.Skills = key(
        "The worker needs each of these at that level or higher. A name alone is level 1.", {}, unset="none"
    )
    workers: kinds.WorkerIds | None = key("The ids of those who may do it.", None, unset="everybody")
    load: kinds.Load = key(
        "What it takes up of the worker's `capacity`, from the start of the route to the job.", 0.0, unset="0"
    )
    pickup: kinds.Load = key("What it takes up of that from the job to the end of the route.", 0.0, unset="0")
    seats: kinds.Amount = key("What it takes up of the worker's `seats`.", 0)
    crew: Annotated[int, kinds.whole(limits.MOST_CREW)] = key(
        "The staff that it needs on board. A route carries the largest crew that any of its jobs needs.", 0
    )
    outsource_cost: kinds.Price | None = key(
        "The price of leaving the job out.", None, unset="the job must be served"
    )
    priority: kinds.Priority = key(
        "If not all must-serve jobs fit, one of a higher priority goes before any number of lower ones.", 0
    )
    due: kinds.Moment | None = key(
        "Work that starts after this is late, which has a price but breaks no rule.", None, unset="never late"
    )
    late_cost_per_hour: kinds.Price = key(
        "The price of each hour on the clock from `due` to the start of the work.", 0, per="h|hr|hour"
    )
    finish_in_window: kinds.Flag = key(
        "The work must also end inside the window in which it starts.", False, unset="no"
    )
    setup: kinds.Minutes = key(
        "Minutes added to the stop, unless the last job or the start was at the same place.", 0
    )
    setups: kinds.Durations = key(
        "Minutes by worker's id, which for that worker replace `setup`.", {}, unset="none"
    )
    durations: kinds.Durations = key(
        "Minutes by worker's id, which for that worker replace `duration × difficulty / efficiency`.",
        {},
        unset="none",
    )
    preferred_workers: kinds.WorkerIds = key(
        "The ids of those who should do it.", (), unset="none", example="Such as van-1; van-2."
    )
    preference_cost: kinds.Price = key("The price of anyone but the `preferred_workers` doing it.", 0)
    actual: Annotated[Actual, Kind("record", Actual.model_validate, {})] | None = key(
        "What really happened: the `worker`, the `start` and the `end`.", None, unset="nothing is known"
    )
    promised: Annotated[Promise, Kind("record", Promise.model_validate, {})] | None = key(
        "What the customer was told: a `worker`, a `window` or both.", None, unset="nothing"
    )
    details: kinds.Details = key(_DETAILS.format("the customer and a phone number"), {}, unset="none")

    if TYPE_CHECKING:

        def __init__(
            self, *, id: str, place: str, duration: float = 0, difficulty: float = 1,
            windows: Spans | None = None, skills: Levels | None = None, workers: Iterable[str] | None = None,
            load: float | Mapping[str, float] = 0, pickup: float | Mapping[str, float] = 0,
            seats: float = 0, crew: int = 0,
            outsource_cost: float | None = None, priority: int = 0, due: float | None = None,
            late_cost_per_hour: float = 0, finish_in_window: bool = False, setup: float = 0,
            setups: Mapping[str, float] | None = None, durations: Mapping[str, float] | None = None,
            preferred_workers: Iterable[str] | None = None, preference_cost: float = 0,
            actual: Actual | Keys | None = None, promised: Promise | Keys | None = None,
            details: Mapping[str, str] | None = None,
        ) -> None: ...  # fmt: skip
