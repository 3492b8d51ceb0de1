"""Sharing out a worker's hours among their routes, for one round.

OR-Tools' insertion heeds a cap on one route, but learns of a cap on several only when the plan is complete.
"""

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import NEVER
from fieldmodel.engine import Sequences
from fieldmodel.timing import held
from fieldmodel.timing.coupling import usage


def with_hours_shared_out(arrays: Arrays, routes: Sequences, draw: np.random.Generator) -> Arrays:
    """Each route keeps the hours that it has, and gets a random part of those that its worker has left."""
    if not arrays.firm or not (capped := arrays.vehicles["max_total"] < NEVER).any():
        return arrays
    fleet, paid = arrays.vehicles.copy(), usage(held(arrays, routes) or arrays, routes).paid
    for account in np.unique(fleet["account"][capped]):
        own = np.flatnonzero(fleet["account"] == account)
        spare = max(0.0, fleet["max_total"][own[0]] - paid[own].sum())
        hours = paid[own] + spare * draw.dirichlet(np.full(len(own), 0.5))
        fleet["max_paid"][own], fleet["max_total"][own] = np.minimum(fleet["max_paid"][own], hours), NEVER
    return arrays._replace(vehicles=fleet)
