"""Lateness, which runs on the wall clock, while the model's times skip the nights."""

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from cpmodels.exact.variables import Variables
from cpmodels.reach import SLACK
from fieldmodel.arrays import Firm
from fieldmodel.arrays.clock import NEVER


def count_lateness(model: Variables, firm: Firm) -> None:
    jobs = model.arrays.jobs
    priced = (jobs["due"] < NEVER) & (jobs["per_late_minute"] + firm.per_worst_minute > 0)
    for job in np.flatnonzero(priced).tolist():
        model.deadline.check()
        if job in model.starts:
            _count(model, firm, job)


def _count(model: Variables, firm: Firm, job: int) -> None:
    cp, grid, start = model.cp, model.grid, model.starts[job]
    able = [own for own in model.fleets if job in own.serves]
    domains = model.domains_by_period(job)
    # The start plus this is the lateness.
    shifts = {
        period: grid.ticks(grid.origin + firm.offsets[period] - model.arrays.jobs["due"][job])
        for period in domains
    }
    if (most := max(domains[period].max() + shifts[period] for period in domains)) <= 0:
        return
    late = model.late[job] = cp.new_int_var(0, most, "")
    served = ~model.left_out[job]
    cp.add(late >= start + min(shifts.values())).only_enforce_if(served)
    if len(domains) > 1:
        chosen = model.periods_of(job)
        for period, then in chosen.items():
            cp.add(late >= start + shifts[period]).only_enforce_if(then)
        least = [max(0, domains[period].min() + shifts[period]) for period in domains]
        cp.add(late >= LinearExpr.weighted_sum(list(chosen.values()), least))
    # Implied, but only in this form does the LP see it.
    least = [min(most, grid.ticks(max(0.0, own.fleet.late[job] - SLACK))) for own in able]
    cp.add(late >= LinearExpr.weighted_sum([own.serves[job] for own in able], least))
