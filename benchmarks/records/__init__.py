"""The plans that beat a published cost, or that were proved optimal where the papers had no proof."""

import json
from pathlib import Path
from typing import Any

import fieldplan as fp
from fieldmodel.files import write_atomically

FOLDER = Path(__file__).parent
MARGIN = 0.015
"""Published costs are rounded to a hundredth."""


def keep(folder: str, name: str, plan: fp.Plan) -> None:
    """Save the plan if it is cheaper than the one saved before, or the first to come with a proof."""
    path = FOLDER / folder / f"{name}.json"
    is_proved = plan.status == "optimal"
    if path.exists():
        old = fp.read_plan(path)
        if plan.cost > old.cost - 1e-4 and (old.status == "optimal" or not is_proved):
            return
    stops = {"__all__": {"worker": True, "stops": True}}
    kept: Any = {"version": True, "cost": True, "routes": stops, "unassigned": {"__all__": {"job"}}}
    data = plan.model_dump(
        include=kept | dict.fromkeys(["status", "bound"] * is_proved, True), exclude_none=True
    )
    path.parent.mkdir(exist_ok=True)
    write_atomically(path, json.dumps(data, separators=(",", ":")) + "\n")
