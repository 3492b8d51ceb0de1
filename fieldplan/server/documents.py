"""A problem and a plan as the JSON texts that are stored and sent to workers."""

import json

from fieldmodel.errors import silently
from fieldmodel.job_update import Update
from fieldmodel.problem import Problem
from fieldmodel.updates.applying import with_own_updates
from fieldmodel.updates.history import undone
from fieldplan.plans.plan import Plan
from instances.vroom.request import parse_request


def problem_text(problem: Problem) -> str:
    return parts_text(*undone(problem))


def parts_text(base: Problem, updates: list[Update]) -> str:
    """A problem file, with what its table of jobs said of them, and any VROOM request that it came from."""
    request = base._source and base._source.model_dump(mode="json", exclude_unset=True)
    notes = [own.model_dump(exclude_defaults=True) | {"where": own.where} for own in updates]
    return json.dumps({"problem": base.to_dict(), "updates": notes, "request": request})


def parts_of(text: str) -> tuple[Problem, list[Update]]:
    data = json.loads(text)
    base = Problem.model_validate(data["problem"])
    base._source = data["request"] and parse_request(data["request"])
    return base, [Update(**own) for own in data["updates"]]


def problem_of(text: str) -> Problem:
    with silently():  # its warnings were given when it was read
        return with_own_updates(*parts_of(text))


def plan_text(plan: Plan) -> str:
    return json.dumps(plan.to_dict())


def plan_of(text: str) -> Plan:
    return Plan.model_validate_json(text)
