"""The prices of lateness. It is counted on the wall clock, so the nights count too."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Firm
from routing.model.model import Model
from routing.model.windows import mornings_passed


def add_lateness(model: Model, firm: Firm) -> None:
    network, clock, time = model.network, model.clock, model.time
    jobs, periods = network.jobs, network.arrays.periods
    latest = np.minimum(jobs["latest"], clock.end)
    most_late = latest + firm.offsets[np.searchsorted(periods["open"], latest, "right") - 1] - jobs["due"]
    nights = np.rint((firm.offsets - firm.offsets[0]) * clock.scale).astype(np.int64)
    slept = worst = None
    for node in np.flatnonzero(most_late > 0).tolist():
        # A deadline is so much working time and so much night, and lateness is the excess of each.
        due, rate = jobs["due"][node], jobs["per_late_minute"][node]
        day = max(0, np.searchsorted(periods["open"] + firm.offsets, due, "right") - 1)
        working = min(due - firm.offsets[day], periods["close"][day])
        due_tick = round((working - clock.origin) * clock.scale)
        due_nights = round((due - working - firm.offsets[0]) * clock.scale)
        mornings = mornings_passed(model, node, time.CumulVar(node))
        passed = model.solver.ScalProd(mornings, np.diff(nights).tolist()) if nights.any() else None
        if rate:
            setup = model.ticks(network.waivable[node])
            time.SetCumulVarSoftUpperBound(node, due_tick + setup, model.per_tick(rate))
            if passed is not None and due_nights < nights[-1]:
                slept = slept or model.rising("nights passed", int(nights[-1]))
                model.solver.Add(slept.CumulVar(node) >= passed)
                slept.SetCumulVarSoftUpperBound(node, due_nights, model.per_tick(rate))
        if firm.per_worst_minute and most_late[node] > firm.late_floor:
            worst = worst or _add_worst(model, firm, (most_late + network.waivable).max())
            begins = model.stop_begins(node) if passed is None else model.stop_begins(node) + passed
            harmless = due_tick + due_nights + round(firm.late_floor * clock.scale)
            # A job that is left out is on no route, so its value reaches no route's end.
            model.solver.Add(worst.CumulVar(node) >= begins - harmless)


def _add_worst(model: Model, firm: Firm, minutes: float) -> Any:
    """A dimension that ends at each route's worst lateness, and whose global span is the plan's."""
    worst = model.rising("worst lateness", round(minutes * model.clock.scale) + 3)
    worst.SetGlobalSpanCostCoefficient(model.per_tick(firm.per_worst_minute))
    return worst
