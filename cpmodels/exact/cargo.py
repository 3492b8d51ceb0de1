"""Loads that are taken on along the way, so that the capacity must hold on every leg."""

import numpy as np

from cpmodels.exact.routes import whole_loads
from cpmodels.exact.variables import Term, Variables
from cpmodels.reach import SLACK
from fieldmodel.arrays import Links


def limit_running_loads(model: Variables, links: Links) -> None:
    arrays = model.arrays
    for dimension in range(arrays.loads.shape[1]):
        if links.loads[:, dimension].any() or links.pickups[:, dimension].any():
            _limit(model, links, dimension)


def _limit(model: Variables, links: Links, dimension: int) -> None:
    """After a job, what is still to be delivered and what has been taken on fit together."""
    cp, arrays, count = model.cp, model.arrays, len(model.arrays.jobs)
    capacities = [float(arrays.capacities[own.fleet.vehicles[0], dimension]) for own in model.fleets]
    amounts = np.concatenate([arrays.loads, links.pickups, links.loads])[:, dimension]
    if not (binding := [room for room in capacities if room < amounts.sum()]):
        return
    # Any amount above every capacity that binds is as good as another.
    amounts = amounts.clip(max=2 * max(binding) + 1)
    units, _, scale = whole_loads(amounts, amounts.sum())
    loads, taken_on, shipped = np.split(np.array(units), [count, 2 * count])
    np.add.at(taken_on, links.rows["first"], shipped)
    changes = taken_on.copy()
    np.subtract.at(changes, links.rows["second"], shipped)

    taken = {job: cp.new_int_var(taken_on[job], sum(units), "") for job in model.starts}
    to_deliver: dict[int, Term] = {job: cp.new_int_var(0, loads.sum(), "") for job in model.starts}
    for (tail, head), follows in model.successions.items():
        cp.add(taken[head] >= taken[tail] + changes[head]).only_enforce_if(follows)
        if loads.any():
            cp.add(to_deliver[tail] >= to_deliver[head] + loads[head]).only_enforce_if(follows)
    for own, capacity in zip(model.fleets, capacities, strict=True):
        model.deadline.check()
        for job, serves in own.serves.items() if capacity in binding else ():
            cp.add(taken[job] + to_deliver[job] <= int((capacity + SLACK) * scale)).only_enforce_if(serves)
