"""The last step at a node whose routes are listed and few: CP-SAT chooses among them."""

import math

import numpy as np
from scipy import sparse

from cpmodels.columns.master import FirstOrder
from cpmodels.columns.routes import Columns
from cpmodels.columns.scope import Scope
from cpmodels.linear import SAT_SETTINGS, Program, solve_integer
from cpmodels.stopping import Budget

EFFORT = 1.0
"""Seconds of deterministic time."""


def finish(scope: Scope, listed: Columns, ceiling: float, budget: Budget) -> tuple[float, Columns | None]:
    """A bound on the scope's plans, up to the ceiling, and the routes of the best one found below that."""
    master = FirstOrder(scope, listed, ceiling + 1, 1.0, exactly_once=True)
    program, spares = master.program(), len(master.spares)
    most = np.ones(len(program.costs) + 1)
    most[:spares] = np.append(scope.prices <= ceiling, np.zeros(spares - len(scope.prices)))
    # One more column is a whole plan at the ceiling, so that there is always a solution, and none dearer.
    ceiling_plan = np.where(program.high < np.inf, program.high, program.low)
    matrix = sparse.hstack([program.matrix, ceiling_plan[:, None]], "csc")
    costs = np.append(program.costs, ceiling)
    per_unit = 2.0 ** min(16, math.floor(math.log2(2**52 / (1 + np.abs(costs).sum()))))
    effort = min(EFFORT, budget.allowance - budget.spent)
    whole = Program(np.floor(costs * per_unit), most, matrix, program.low, program.high)
    settings = (
        f"{SAT_SETTINGS} max_deterministic_time:{max(0.0, effort)} absolute_gap_limit:{per_unit / 1000}"
    )
    solved = solve_integer(whole, "sat", settings, budget.deadline)
    if solved is None:
        budget.spent += effort
        return -math.inf, None
    values, bound = solved
    budget.spent += effort if whole.costs @ values - bound > per_unit / 500 else 2e-5 * len(costs)
    return bound / per_unit, None if values[-1] else master.routes.take(values[spares:-1] > 0)
