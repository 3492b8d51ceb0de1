"""The kinds of value that keys hold, each with its check and its JSON Schema."""

import datetime
from functools import partial
from typing import Annotated

import numpy as np

from fieldmodel import limits
from fieldmodel.problem import values
from fieldmodel.problem.keys import Kind, Schema
from fieldmodel.problem.record import Record
from fieldmodel.problem.values import Interval

NULL: Schema = {"type": ["null"]}


def either(first: Schema, second: Schema) -> Schema:
    """Either of two schemas of different types."""
    return first | second | {"type": first["type"] + second["type"]}


def reference(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def list_schema(items: Schema, most: int = limits.MOST_ENTRIES) -> Schema:
    return {"type": ["array"], "items": items, "maxItems": most}


def mapping_schema(items: Schema, most: int = limits.MOST_ENTRIES) -> Schema:
    return {"type": ["object"], "additionalProperties": items, "maxProperties": most}


def number(name: str, least: float, most: float, example: str = "") -> Kind:
    schema = {"type": ["number"], "minimum": least, "maximum": int(most)}
    return Kind(name, partial(values.number, least=least, most=most), schema, example)


def whole(most: int, least: int = 0, name: str = "number", example: str = "") -> Kind:
    schema = {"type": ["integer"], "minimum": least, "maximum": most}
    return Kind(name, partial(values.whole, most=most, least=least), schema, example)


def choice(*choices: str) -> Kind:
    schema = {"type": ["string"], "enum": [*choices, None]}
    return Kind("choice", partial(values.choice, choices=choices), schema)


def records(record: type[Record], most: int) -> Kind:
    thing = record.__name__.lower()
    check = partial(values.listed, check=record.model_validate, things=f"{thing}s", most=most)
    return Kind("records", check, list_schema(reference(thing), most))


_TEXT: Schema = {"type": ["string", "number"], "maxLength": limits.MOST_CHARACTERS}
_ID = _TEXT | {"pattern": r"\S"}
_MINUTES = number("duration", 0, limits.MOST_MINUTES, "Such as 45, 1h30 or 1:30.")
_AMOUNT = number("number", 0, limits.MOST_AMOUNT)
_BY_NAME = mapping_schema(_AMOUNT.schema)
_INTERVALS = list_schema(reference("interval"))
_SKILLS = Kind("skills", values.skills, either(list_schema(_ID), _BY_NAME), "Such as gas:2; power.")
_LOAD_SCHEMA = either(either(_AMOUNT.schema, _BY_NAME), {"type": ["array"], "maxItems": 0})
_LOAD = Kind("load", values.load, _LOAD_SCHEMA, "A number, or names such as kg:40; parts:2.")
_WORKER_IDS = Kind(
    "worker ids",
    partial(values.listed, check=values.name, things="worker ids", most=limits.MOST_WORKERS),
    list_schema(_ID, limits.MOST_WORKERS),
    "Such as van-1; van-2, or nobody.",
)
_DURATIONS = Kind(
    "durations",
    values.durations,
    mapping_schema(_MINUTES.schema, limits.MOST_WORKERS),
    "Such as van-1:45; van-2:60.",
)
_DETAILS = Kind(
    "details", values.details, mapping_schema(_TEXT | {"maxLength": limits.MOST_DETAIL_CHARACTERS})
)

PAIR = list_schema(either(_MINUTES.schema, NULL), 2) | {"minItems": 2, "prefixItems": [_MINUTES.schema]}
DEFINITIONS = {
    "interval": PAIR
    | {"description": "Start and end, in minutes after midnight of day one. A null end means no end."},
    "row": list_schema(either(_MINUTES.schema, NULL), limits.MOST_MATRIX_PLACES),
}
"""The schemas that those of the kinds refer to."""

Id = Annotated[str, Kind("id", values.name, _ID)]
Text = Annotated[str, Kind("text", values.text, _TEXT)]
Date = Annotated[datetime.date, Kind("date", values.date, {"type": ["string"], "format": "date"})]
Minutes = Annotated[float, _MINUTES]
LongMinutes = Annotated[float, number("long duration", 0, limits.MOST_MINUTES, "Such as 480 or 8h.")]
"""The length of a day's work or more, so that a cell of 14:00 means hours."""
Moment = Annotated[float, number("moment", 0, limits.MOST_MINUTES, "Such as 14:00, or 2027-03-01 14:00.")]
Distance = Annotated[float, number("distance", 0, limits.MOST_KM)]
Flag = Annotated[bool, Kind("flag", values.flag, {"type": ["boolean"]}, "Write yes or no.")]
Priority = Annotated[
    int, whole(limits.MOST_PRIORITY, -limits.MOST_PRIORITY, "priority", "A number, or high, normal or low.")
]
Amount = Annotated[float, _AMOUNT]
Price = Annotated[float, number("price", 0, limits.MOST_AMOUNT)]
Factor = Annotated[float, number("factor", 0, limits.MOST_FACTOR)]
PositiveFactor = Annotated[float, number("factor", 1 / limits.MOST_FACTOR, limits.MOST_FACTOR)]
Latitude = Annotated[float, number("latitude", -90, 90)]
Longitude = Annotated[float, number("longitude", -180, 180)]
PlaneKm = Annotated[float, number("km", -limits.MOST_KM, limits.MOST_KM)]
Window = Annotated[Interval, Kind("interval", values.interval, reference("interval"))]
Windows = Annotated[tuple[Interval, ...], Kind("intervals", values.intervals, _INTERVALS)]
Shifts = Annotated[tuple[Interval, ...], Kind("intervals", values.shifts, _INTERVALS)]
"""In order of time, however they were given."""
Periods = Annotated[tuple[Interval, ...], Kind("intervals", values.periods, _INTERVALS)]
Skills = Annotated[dict[str, float], _SKILLS]
Load = Annotated[float | dict[str, float], _LOAD]
WorkerIds = Annotated[tuple[str, ...], _WORKER_IDS]
Durations = Annotated[dict[str, float], _DURATIONS]
Details = Annotated[dict[str, str], _DETAILS]
Matrix = Annotated[
    np.ndarray, Kind("matrix", values.matrix, list_schema(reference("row"), limits.MOST_MATRIX_PLACES))
]
"""Square, of floats and read-only, with infinity for no road and zeros on the diagonal."""
