"""The home-care problems of Mankowska, Meisel and Bierwirth, in the JSON of Ceschia and others."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake, warn
from fieldmodel.problem import Problem
from fieldmodel.wording import did_you_mean, first_mistakes, shown
from instances.files.validation import FORWARDS, Number, Part, located, validated

SHARE = 1 / 3
"""The published cost is the mean of the distance, the total lateness and the largest lateness."""
LABELS = {"name", "area"}
"""Keys that describe a file and set no rule."""

Name = Annotated[
    str,
    Field(min_length=1, max_length=limits.MOST_CHARACTERS - 10),
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
]
Minutes = Annotated[float, Field(strict=True, ge=0, le=limits.MOST_MINUTES)]
Span = Annotated[tuple[Minutes, Minutes], FORWARDS]


class Site(Part):
    id: Name
    location: tuple[Number, Number] | None = None


class Need(Part):
    service: Name
    duration: Minutes | None = None


class Synchronization(Part):
    type: Literal["simultaneous", "sequential"]
    distance: Span | None = None


class Patient(Site):
    time_window: Span
    required_caregivers: list[Need]
    synchronization: Synchronization | None = None

    @property
    def job_ids(self) -> list[str]:
        return [self.id, f"{self.id}#2"][: len(self.required_caregivers)]


class Service(Part):
    id: Name
    default_duration: Minutes | None = None


class Caregiver(Part):
    id: Name
    abilities: list[Name]


class HomeCare(Part):
    patients: list[Patient]
    services: list[Service]
    caregivers: list[Caregiver]
    central_offices: list[Site]
    distances: Any


def is_home_care(data: Mapping[str, Any]) -> bool:
    """Whether parsed JSON is of this kind, and not a problem of ours with a misnamed key."""
    own = data.keys() & {"patients", "caregivers", "central_offices"}
    return bool(own) and not data.keys() & {"workers", "jobs", "places", "vehicles"}


def read_home_care(data: Mapping[str, Any], where: str) -> Problem:
    try:
        case = validated(HomeCare, data)
        if mistakes := first_mistakes(_faults(case)):
            raise InputError(mistakes)
        problem = _problem(case, Path(where).stem)
    except InputError as error:
        raise InputError(located(mistake, where) for mistake in error.mistakes) from None
    for key in sorted((case.model_extra or {}).keys() - LABELS):
        warn(where, f"the key {shown(key)} is not used")
    return problem


def _faults(case: HomeCare) -> Iterator[Mistake]:
    if len(case.central_offices) != 1:
        yield Mistake(f"must list one office, not {len(case.central_offices)}", ("central_offices",))
    services = {service.id: service for service in case.services}
    for key in ("central_offices", "patients", "services", "caregivers"):
        parts = getattr(case, key)
        # Services become skills, whose names ignore case.
        names = Counter(part.id.casefold() if key == "services" else part.id for part in parts)
        yield from (Mistake(f"the id {shown(name)} is repeated", (key,)) for name in names if names[name] > 1)
        for index, part in enumerate(parts):
            yield from _unknown_keys(part, (key, index))
    for index, carer in enumerate(case.caregivers):
        yield from _unknown_services(carer.abilities, services, ("caregivers", index, "abilities"))
    for index, patient in enumerate(case.patients):
        yield from _patient_faults(patient, services, ("patients", index))
    size = 1 + len(case.patients)
    if not isinstance(case.distances, list) or len(case.distances) != size:
        yield Mistake(f"must have {size} rows: the office's, and then each patient's", ("distances",))


def _patient_faults(
    patient: Patient, services: dict[str, Service], path: tuple[str | int, ...]
) -> Iterator[Mistake]:
    needs, tie = patient.required_caregivers, patient.synchronization
    if len(needs) not in (1, 2):
        yield Mistake(f"must list one service or two, not {len(needs)}", (*path, "required_caregivers"))
    for index, need in enumerate(needs):
        inside = (*path, "required_caregivers", index)
        yield from _unknown_keys(need, inside)
        yield from _unknown_services([need.service], services, (*inside, "service"))
        if need.duration is None and need.service in services:
            if services[need.service].default_duration is None:
                yield Mistake("is missing, and the service has no default_duration", (*inside, "duration"))
    path = (*path, "synchronization")
    if tie is None:
        if len(needs) == 2:
            yield Mistake("is missing: two services are simultaneous or sequential", path)
        return
    yield from _unknown_keys(tie, path)
    if len(needs) == 1:
        yield Mistake("needs two services, but the patient has one", path)
    elif tie.type == "sequential" and tie.distance is None:
        yield Mistake("is missing: the least and most minutes between the two starts", (*path, "distance"))
    elif tie.type == "simultaneous" and any(tie.distance or ()):
        yield Mistake("does not apply to simultaneous services", (*path, "distance"))


def _unknown_keys(part: Part, path: tuple[str | int, ...]) -> Iterator[Mistake]:
    """Later sets add rules, such as shifts, under keys of their own."""
    for key, value in (part.model_extra or {}).items():
        if key not in LABELS and value not in (None, []):
            hint = did_you_mean(key, type(part).model_fields)
            yield Mistake(f"the key {shown(key)} is not supported{hint}", path)


def _unknown_services(
    names: Sequence[str], services: dict[str, Service], path: tuple[str | int, ...]
) -> Iterator[Mistake]:
    for name in names:
        if name not in services:
            yield Mistake(f"{shown(name)} is not among the services{did_you_mean(name, services)}", path)


def _problem(case: HomeCare, name: str) -> Problem:
    sites = [*case.central_offices, *case.patients]
    drawn = all(site.location for site in sites)
    usual = {service.id: service.default_duration for service in case.services}
    data = {
        "name": name,
        "places": [
            {"id": site.id, **dict(zip("xy", site.location or () if drawn else (), strict=False))}
            for site in sites
        ],
        "travel": {"km": case.distances, "speed_kmh": 60},
        "workers": [
            {
                "id": carer.id,
                "start": sites[0].id,
                "skills": dict.fromkeys(carer.abilities, 1),
                "cost_per_km": SHARE,
            }
            for carer in case.caregivers
        ],
        "jobs": [
            {
                "id": job,
                "place": patient.id,
                "duration": usual[need.service] if need.duration is None else need.duration,
                "skills": [need.service],
                "windows": [(patient.time_window[0], None)],
                "due": patient.time_window[1],
                "late_cost_per_hour": 60 * SHARE,
            }
            for patient in case.patients
            for job, need in zip(patient.job_ids, patient.required_caregivers, strict=True)
        ],
        "links": [
            dict(zip(("first", "second"), patient.job_ids, strict=True))
            | {"from": "start", "gap": patient.synchronization.distance or (0, 0), "worker": "different"}
            for patient in case.patients
            if patient.synchronization
        ],
        "worst_late_cost_per_hour": 60 * SHARE,
    }
    try:
        return Problem.model_validate(data)
    except InputError as error:
        raise InputError(map(_in_the_file, error.mistakes)) from None


def _in_the_file(mistake: Mistake) -> Mistake:
    """The model names its own keys, which the file does not have."""
    if mistake.path[:2] == ("travel", "km"):
        return Mistake(mistake.message, ("distances", *mistake.path[2:]))
    return Mistake(mistake.message, ("caregivers" if mistake.path[:1] == ("workers",) else "patients",))
