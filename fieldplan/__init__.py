"""Plan a mobile workforce: who does which job, in what order and when.

Names load on first use, so that importing the package costs next to nothing.
"""

from typing import TYPE_CHECKING, Any

from fieldplan.imports import import_own
from fieldplan.version import __version__ as __version__

if TYPE_CHECKING:
    from fieldmodel.engine import Engine as Engine
    from fieldmodel.engine import Outcome as Outcome
    from fieldmodel.engine import Progress as Progress
    from fieldmodel.engine import Task as Task
    from fieldmodel.errors import FieldplanError as FieldplanError
    from fieldmodel.errors import InputError as InputError
    from fieldmodel.errors import InputWarning as InputWarning
    from fieldmodel.errors import RefusedError as RefusedError
    from fieldmodel.plan import Route as Route
    from fieldmodel.plan import Stop as Stop
    from fieldmodel.plan import Unassigned as Unassigned
    from fieldplan.dispatch.staffing.result import WhatIf as WhatIf
    from fieldplan.dispatch.staffing.study import whatif as whatif
    from fieldplan.dispatch.suggesting import Suggestion as Suggestion
    from fieldplan.dispatch.suggesting import suggest as suggest
    from fieldplan.experiments.comparing import compare as compare
    from fieldplan.experiments.comparing import solve_many as solve_many
    from fieldplan.experiments.generating import generate as generate
    from fieldplan.experiments.suites.running import bench as bench
    from fieldplan.plans.checking import check as check
    from fieldplan.plans.plan import Plan as Plan
    from fieldplan.plans.read import read_plan as read_plan
    from fieldplan.plans.sequences import route_cost as route_cost
    from fieldplan.problems import Actual as Actual
    from fieldplan.problems import Balance as Balance
    from fieldplan.problems import Break as Break
    from fieldplan.problems import Job as Job
    from fieldplan.problems import Link as Link
    from fieldplan.problems import Place as Place
    from fieldplan.problems import Problem as Problem
    from fieldplan.problems import Profile as Profile
    from fieldplan.problems import Promise as Promise
    from fieldplan.problems import Travel as Travel
    from fieldplan.problems import Worker as Worker
    from fieldplan.reading import read as read
    from fieldplan.solving import solve as solve
    from instances.roads import road_times as road_times

# A module must not share its name with a function listed here, or importing it would replace the function.
_NAMES = {
    "fieldmodel.engine": ["Engine", "Outcome", "Progress", "Task"],
    "fieldmodel.errors": ["FieldplanError", "InputError", "InputWarning", "RefusedError"],
    "fieldmodel.plan": ["Route", "Stop", "Unassigned"],
    "fieldplan.plans.checking": ["check"],
    "fieldplan.experiments.comparing": ["compare", "solve_many"],
    "fieldplan.experiments.generating": ["generate"],
    "fieldplan.plans.plan": ["Plan"],
    "fieldplan.plans.read": ["read_plan"],
    "fieldplan.problems": [
        "Actual",
        "Balance",
        "Break",
        "Job",
        "Link",
        "Place",
        "Problem",
        "Profile",
        "Promise",
        "Travel",
        "Worker",
    ],
    "fieldplan.reading": ["read"],
    "fieldplan.plans.sequences": ["route_cost"],
    "fieldplan.solving": ["solve"],
    "fieldplan.dispatch.staffing.result": ["WhatIf"],
    "fieldplan.dispatch.staffing.study": ["whatif"],
    "fieldplan.dispatch.suggesting": ["Suggestion", "suggest"],
    "fieldplan.experiments.suites.running": ["bench"],
    "instances.roads": ["road_times"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_HOMES)

if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'fieldplan' has no attribute {name!r}")
        value = globals()[name] = getattr(import_own(_HOMES[name]), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
