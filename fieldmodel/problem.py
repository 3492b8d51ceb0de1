"""The problem: places, travel, workers and jobs, in minutes, kilometres and one currency."""

import datetime
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

Interval = tuple[float, float | None]
"""From and to, in minutes after midnight of day one. None means no end."""


def _skill_levels(skills: Any) -> Any:
    levels = skills if isinstance(skills, dict) else dict.fromkeys(skills, 1)
    return {name.strip().casefold(): level for name, level in levels.items()}


def _matrix(rows: Any) -> Any:
    matrix = np.array(rows, dtype=float)
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, 0)
    return matrix


Skills = Annotated[dict[str, float], BeforeValidator(_skill_levels)]
Matrix = Annotated[np.ndarray, BeforeValidator(_matrix)]
"""Square and of floats, with infinity for no road and zeros on the diagonal."""


class Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, arbitrary_types_allowed=True
    )

    @model_validator(mode="before")
    @classmethod
    def _apply_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        given = {
            key: value
            for key, value in data.items()
            if (value is not None or key == "end")
            and not (isinstance(value, list | tuple) and not value and (cls, key) != (Job, "workers"))
        }
        if cls is Worker and "end" not in given:
            given["end"] = given.get("start")
        return given


class Place(Model):
    id: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None


class Travel(Model):
    speed_kmh: float | None = None
    minutes: Matrix | None = None
    km: Matrix | None = None


class Break(Model):
    duration: float
    window: Interval


class Worker(Model):
    id: str
    start: str
    end: str | None = None
    """The start when not given. None: the route ends with its last job."""
    shifts: tuple[Interval, ...] = ((0, None),)
    count: int = 1
    skills: Skills = {}
    efficiency: float = 1
    max_duration: float | None = None
    breaks: tuple[Break, ...] = ()
    capacity: float | dict[str, float] | None = None
    seats: float | None = None
    fixed_cost: float = 0
    cost_per_hour: float = 0
    cost_per_driving_hour: float = 0
    cost_per_crew: float = 0
    cost_per_km: float = 1


class Job(Model):
    id: str
    place: str
    duration: float = 0
    difficulty: float = 1
    windows: tuple[Interval, ...] = ()
    """Empty means any time."""
    skills: Skills = {}
    workers: tuple[str, ...] | None = None
    """None means everybody, and empty means nobody."""
    load: float | dict[str, float] = 0
    seats: float = 0
    crew: int = 0
    outsource_cost: float | None = None


class Problem(Model):
    version: Literal[1] = 1
    name: str = ""
    start_date: datetime.date | None = None
    """The date of day one, where known."""
    places: tuple[Place, ...] = ()
    travel: Travel = Travel()
    periods: tuple[Interval, ...] = ()
    """Empty means one endless period."""
    overnight: Literal["anywhere", "places"] = "anywhere"
    workers: tuple[Worker, ...] = ()
    jobs: tuple[Job, ...] = ()

    @property
    def speed_kmh(self) -> float:
        """The given speed, or the default for this kind of coordinates."""
        if self.travel.speed_kmh is not None:
            return self.travel.speed_kmh
        return 40 if any(place.lat is not None for place in self.places) else 60
