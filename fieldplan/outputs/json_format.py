"""The plan as JSON, and its schema."""

import json
from typing import Any

from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.rows import NAME_COLUMN, details_by_job, worker_names


def plan_json(plan: Plan, problem: Problem | None = None) -> str:
    data = plan.to_dict()
    details, names = details_by_job(problem), worker_names(problem)
    for row in (*(stop for route in data["routes"] for stop in route["stops"]), *data["unassigned"]):
        if row.get("job") in details:
            row["details"] = details[row["job"]]
    data["routes"] = [
        {"worker": route["worker"], NAME_COLUMN: names[route["worker"]]} | route
        if route["worker"] in names
        else route
        for route in data["routes"]
    ]
    return _indented(data, "\n") + "\n"


def _indented(value: Any, newline: str) -> str:
    """JSON with each stop on one line, which is how a person would edit it."""
    inner = newline + "  "
    if isinstance(value, list) and value:
        return f"[{inner}{f',{inner}'.join(_indented(item, inner) for item in value)}{newline}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        members = (f'"{key}": {_indented(item, inner)}' for key, item in value.items())
        return f"{{{inner}{f',{inner}'.join(members)}{newline}}}"
    return json.dumps(value, ensure_ascii=False)


def plan_schema() -> dict[str, Any]:
    schema = Plan.model_json_schema(mode="serialization")
    schema["properties"]["gap"] = {"type": ["number", "null"], "description": "1 - bound / cost."}
    declared = Plan.model_json_schema()
    unseen = (key for key in declared["properties"] if key not in ("seconds", "iterations"))
    schema["properties"] |= {
        key: declared["properties"][key] for key in unseen if Plan.model_fields[key].exclude
    }
    parts = schema["$defs"]
    parts |= {name: declared["$defs"][name] for name in ("Appointment", "Planned", "Worked", "Update")}
    parts["Route"]["properties"][NAME_COLUMN] = {
        "type": "string",
        "description": "The name among the worker's details.",
    }
    for part in ("Stop", "Unassigned"):
        parts[part]["properties"]["details"] = {
            "type": "object",
            "additionalProperties": {"type": "string"},
            "description": "The details of the job and of its place.",
        }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "required": ["routes"]}
