"""The plan as JSON, and its schema."""

import json
from typing import Any

from pydantic import ValidationError

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import Problem
from fieldmodel.wording import first_mistakes
from fieldplan.plans.plan import Plan


def plan_json(plan: Plan, _problem: Problem | None = None) -> str:
    return _indented(plan.to_dict(), "\n") + "\n"


def _indented(value: Any, newline: str) -> str:
    """JSON with each stop on one line, which is how a person would edit it."""
    inner = newline + "  "
    if isinstance(value, list) and value:
        return f"[{inner}{f',{inner}'.join(_indented(item, inner) for item in value)}{newline}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        members = (f'"{key}": {_indented(item, inner)}' for key, item in value.items())
        return f"{{{inner}{f',{inner}'.join(members)}{newline}}}"
    return json.dumps(value, ensure_ascii=False)


def plan_from_json(data: Any, source: str) -> Plan:
    if not isinstance(data, dict) or "routes" not in data:
        raise InputError([Mistake("this is not a plan: it has no 'routes'", where=source)])
    try:
        return Plan.model_validate({key: value for key, value in data.items() if value is not None})
    except ValidationError as error:
        faults = (Mistake(fault["msg"], fault["loc"]) for fault in error.errors())
        mistakes = first_mistakes(Mistake(str(fault), where=source) for fault in faults)
        raise InputError(mistakes) from None


def plan_schema() -> dict[str, Any]:
    schema = Plan.model_json_schema(mode="serialization")
    schema["properties"]["gap"] = {"type": ["number", "null"], "description": "1 - bound / cost."}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": ["routes"]}
