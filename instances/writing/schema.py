"""The JSON Schema of a problem file, from the declarations of its keys."""

from typing import Any

from fieldmodel.problem import (
    Actual,
    Balance,
    Break,
    Job,
    Link,
    Place,
    Problem,
    Profile,
    Promise,
    Travel,
    Worker,
)
from fieldmodel.problem.keys import Schema, keys_of
from fieldmodel.problem.kinds import DEFINITIONS, NULL, either
from fieldmodel.problem.record import Record

_NESTED: dict[str, type[Record]] = {
    "travel": Travel,
    "balance": Balance,
    "actual": Actual,
    "promised": Promise,
}


def problem_schema() -> Schema:
    schema = _object(Problem)
    schema["properties"]["$schema"] = {"type": "string"}
    parts = {
        record.__name__.lower(): _object(record) for record in (Place, Worker, Job, Link, Break, Profile)
    }
    heading = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A fieldplan problem"}
    return _tidied(heading | schema | {"$defs": parts | DEFINITIONS})


def _object(record: type[Record]) -> Schema:
    keys = keys_of(record)
    properties = {}
    for name, key in keys.items():
        value = _object(_NESTED[name]) if name in _NESTED else key.kind.schema
        properties[name] = {"description": key.description} | (either(value, NULL) if key.default else value)
    required = [name for name, key in keys.items() if not key.default]
    return {"type": ["object"], "properties": properties, "required": required, "additionalProperties": False}


def _tidied(value: Any) -> Any:
    """With a lone type written as a string."""
    if isinstance(value, dict):
        return {
            key: item[0] if key == "type" and len(item) == 1 else _tidied(item) for key, item in value.items()
        }
    return [_tidied(item) for item in value] if isinstance(value, list) else value
