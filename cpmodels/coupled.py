"""Hours, fair shares and the worst lateness, which tie routes together, in a program that picks routes."""

import numpy as np
from scipy import sparse

from cpmodels.linear import Draft, Program
from fieldmodel.arrays import Array, Arrays, Firm
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.timing import scratch_labels
from fieldmodel.timing.costs import sequence_cost

STEP = 0.01
"""The money that one unit of a further column stands for, since every column is a whole number."""


def tied(arrays: Arrays, firm: Firm, program: Program, routes: list[tuple[int, Array]]) -> Program:
    """The program with further rows and columns. Its first columns are these vehicles doing these jobs.

    The caps on hours are exact. The costs are close, since each route keeps the times that suit it alone.
    """
    paid, worst, weight = np.array([_measures(arrays, *route) for route in routes]).reshape(-1, 3).T
    fleet = arrays.vehicles[[vehicle for vehicle, _ in routes]]
    shared = np.flatnonzero(fleet["account"] >= 0)
    _, first, account = np.unique(fleet["account"][shared], return_index=True, return_inverse=True)
    accounts = fleet[shared[first]]

    draft, costs, entries = Draft(), program.costs.copy(), sparse.coo_matrix(program.matrix)
    costs[shared] -= firm.per_excess * (weight - fleet["share"])[shared].clip(min=0)
    draft.columns(costs, program.most)
    draft.rows(len(program.low), program.low, program.high)
    draft.put(entries.row, entries.col, entries.data)

    caps = np.where(accounts["max_total"] < NEVER, accounts["max_total"] + TOLERANCE, np.inf)
    draft.put(draft.rows(len(accounts), high=caps)[account], shared, paid[shared])
    if firm.per_excess:
        steps = firm.per_excess / STEP
        rows = draft.rows(len(accounts), high=steps * accounts["share"])
        draft.put(rows[account], shared, steps * weight[shared])
        most = np.ceil(steps * arrays.jobs["weight"].sum())
        draft.put(rows, draft.columns(np.full(len(accounts), STEP), most), -1.0)
    if (late := np.floor(firm.per_worst_minute * (worst - firm.late_floor).clip(min=0) / STEP)).any():
        # Only one of a job's routes is chosen, so a row for each job holds, and is tighter than by route.
        rows = draft.rows(len(arrays.jobs), high=0)
        for column in np.flatnonzero(late).tolist():
            draft.put(rows[routes[column][1]], np.array([column]), late[column])
        draft.put(rows, draft.columns(np.array([STEP]), late.max()), -1.0)
    return draft.program()


def _measures(arrays: Arrays, vehicle: int, jobs: Array) -> tuple[float, float, float]:
    """The least paid time, the worst lateness at the cheapest times, and the weight."""
    labels = scratch_labels(arrays, len(jobs))
    sequence_cost(arrays, vehicle, jobs.astype(np.int64), labels, np.empty(len(jobs)), False)
    return labels[-1]["drive_from"], labels[-1]["worst"], arrays.jobs["weight"][jobs].sum()
