"""A VROOM request as it is written: seconds, metres, and coordinates with the longitude first."""

# Pydantic copies a default that can change.
# ruff: noqa: RUF012

from collections import Counter
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import AfterValidator, Field

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake
from instances.files.validation import FORWARDS, Number, Part, validated

LARGEST = 2**32 - 1
"""Of any number but an id. As the end of a window it means no end."""


Id = Annotated[int, Field(strict=True, ge=0, lt=2**64)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Window = Annotated[tuple[Amount, Amount], FORWARDS]
Location = tuple[Number, Number]
Priority = Annotated[int, Field(strict=True, ge=0, le=100)]
Spot = int | tuple[float, float] | None
"""A row of the matrices, or else coordinates."""


class Visit(Part):
    id: Id
    description: str | None = None
    location: Location | None = None
    location_index: Id | None = None
    setup: Amount = 0
    service: Amount = 0
    setup_per_type: dict[str, Amount] = {}
    service_per_type: dict[str, Amount] = {}
    time_windows: list[Window] = []


class Job(Visit):
    kind: ClassVar[str] = "job"

    delivery: list[Amount] = []
    pickup: list[Amount] = []
    amount: list[Amount] = []
    skills: list[Id] = []
    priority: Priority = 0

    @property
    def name(self) -> str:
        """Its id in the problem. A job, a pickup and a delivery may have the same number."""
        return str(self.id) if self.kind == "job" else f"{self.kind}-{self.id}"

    @property
    def spot(self) -> Spot:
        return self.location if self.location_index is None else self.location_index

    @property
    def delivered(self) -> list[float]:
        return self.delivery if self.delivery or self.pickup else self.amount

    def seconds(self, vehicle_type: str) -> tuple[float, float]:
        """Its setup and its service."""
        setup = self.setup_per_type.get(vehicle_type, self.setup)
        return setup, self.service_per_type.get(vehicle_type, self.service)


class Pickup(Job):
    kind = "pickup"


class Delivery(Job):
    kind = "delivery"


class Shipment(Part):
    pickup: Visit
    delivery: Visit
    amount: list[Amount] = []
    skills: list[Id] = []
    priority: Priority = 0

    def halves(self) -> list[Job]:
        shared = {"skills": self.skills, "priority": self.priority}
        return [
            half.model_validate(
                {key: getattr(visit, key) for key in Visit.model_fields} | shared | {half.kind: self.amount}
            )
            for half, visit in ((Pickup, self.pickup), (Delivery, self.delivery))
        ]


class Break(Part):
    id: Id
    description: str | None = None
    service: Amount = 0
    time_windows: list[Window] = []
    max_load: list[Amount] | None = None


class Costs(Part):
    fixed: Amount = 0
    per_hour: Amount = 3600
    per_task_hour: Amount = 0
    per_km: Amount = 0


class Pace(NamedTuple):
    """How a vehicle travels."""

    profile: str
    slowness: float = 1
    """The profile's durations are multiplied by this."""


class Vehicle(Part):
    id: Id
    description: str | None = None
    start: Location | None = None
    start_index: Id | None = None
    end: Location | None = None
    end_index: Id | None = None
    profile: Annotated[str, AfterValidator(lambda name: name or "car")] = "car"
    type: str = ""
    capacity: list[Amount] = []
    skills: list[Id] = []
    time_window: Window = (0, LARGEST)
    breaks: list[Break] = []
    costs: Costs = Costs()
    speed_factor: Annotated[float, Field(strict=True, ge=0.001, le=5)] = 1
    max_tasks: Amount | None = None
    max_travel_time: Amount | None = None
    max_distance: Amount | None = None
    steps: list[Any] = []

    @property
    def start_spot(self) -> Spot:
        return self.start if self.start_index is None else self.start_index

    @property
    def end_spot(self) -> Spot:
        return self.end if self.end_index is None else self.end_index

    @property
    def is_capped(self) -> bool:
        return self.max_distance is not None and self.max_distance < LARGEST

    @property
    def pace(self) -> Pace:
        # VROOM keeps the factor's inverse to two decimals.
        return Pace(self.profile, int(100 / self.speed_factor + 0.5) / 100)


class Matrices(Part):
    durations: Any = None
    distances: Any = None
    costs: Any = None


class Request(Part):
    vehicles: Annotated[list[Vehicle], Field(max_length=limits.MOST_ROUTES)]
    jobs: Annotated[list[Job], Field(max_length=limits.MOST_JOBS)] = []
    shipments: Annotated[list[Shipment], Field(max_length=limits.MOST_JOBS // 2)] = []
    matrices: dict[str, Matrices] = {}
    matrix: Any = None
    options: Any = None
    """Meant for the web server in front of VROOM."""

    @cached_property
    def tasks(self) -> list[Job]:
        """The jobs, and then each shipment's pickup and delivery. So are the problem's jobs ordered."""
        return [*self.jobs, *(half for shipment in self.shipments for half in shipment.halves())]

    def path_of(self, task: int) -> tuple[str | int, ...]:
        half = task - len(self.jobs)
        return ("jobs", task) if half < 0 else ("shipments", half // 2, self.tasks[task].kind)

    def has_costs(self, profile: str) -> bool:
        return profile in self.matrices and self.matrices[profile].costs is not None

    @property
    def paces(self) -> dict[Pace, str | None]:
        """Each with its name in `travel.profiles`. The first has None, for it is `travel` itself."""
        used = dict.fromkeys(v.pace for v in self.vehicles) or [Pace(next(iter(self.matrices), "car"))]
        main = min(used, key=lambda pace: (pace.profile != "car", pace.slowness != 1))
        factors = {vehicle.pace: vehicle.speed_factor for vehicle in self.vehicles}
        names: dict[Pace, str | None] = {main: None}
        for pace in used:
            name = pace.profile if pace.slowness == 1 else f"{pace.profile} at {factors[pace]:g}"
            while name in names.values():
                name += "#2"
            names.setdefault(pace, name)
        return names

    @property
    def profile(self) -> str:
        """That of `travel` itself."""
        return next(iter(self.paces)).profile

    def crowded_tasks(self) -> list[int]:
        """Those at which a vehicle may arrive without having driven."""
        uses = Counter(job.spot for job in self.tasks)
        uses.update({vehicle.start_spot for vehicle in self.vehicles})
        return [index for index, job in enumerate(self.tasks) if uses[job.spot] > 1]

    @property
    def worker_ids(self) -> list[str]:
        """Vehicles may share an id and workers may not, so a repeat of 7 is called 7#2."""
        seen: Counter[int] = Counter()
        ids = []
        for vehicle in self.vehicles:
            seen[vehicle.id] += 1
            ids.append(str(vehicle.id) + (f"#{seen[vehicle.id]}" if seen[vehicle.id] > 1 else ""))
        return ids


def is_car(profile: str) -> bool:
    """Whether this is what VROOM, OSRM, openrouteservice or Valhalla calls an ordinary car."""
    return profile.lower() in ("car", "driving", "driving-car", "auto")


def parse_request(data: Any) -> Request:
    try:
        return validated(Request, data)
    except InputError as error:
        raise InputError(map(_with_hint, error.mistakes)) from None


def _with_hint(mistake: Mistake) -> Mistake:
    if "less than or equal" in mistake.message and {"time_window", "time_windows"} & set(mistake.path):
        return Mistake(f"{mistake.message}; times are seconds, not milliseconds", mistake.path)
    return mistake
