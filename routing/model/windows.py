"""When each job may be done: within its windows, and within one period."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from routing.model.model import Model

Intervals = tuple[list[int], list[int]]
"""The ticks at which they open, and those at which they close, each in order."""


def add_windows(model: Model, node: int, night_breaks: bool) -> None:
    network, begins = model.network, model.time.CumulVar(node)
    starts = _starts(model, node, night_breaks, 0.0)
    if not starts[0]:
        model.routing.ActiveVar(node).SetValue(0)
        return
    if setup := network.waivable[node]:
        # The dimension holds the start of the work, and the windows are for that of the stop.
        if starts != ([0], [model.clock.horizon]):
            _confine(model, model.stop_begins(node), starts)
        starts = _starts(model, node, night_breaks, setup)
        for stop, work in zip(
            *(mornings_passed(model, node, own) for own in (model.stop_begins(node), begins)), strict=True
        ):
            model.solver.Add(stop == work)
    _confine(model, begins, starts)
    if network.arrays.firm and network.jobs["finish_by"][node] < NEVER:
        # The starts are those of the fastest worker. Another must begin sooner, by the time that they add.
        work, allowed = model.clock.lasting(network.work[node]), network.allowed[node]
        if (extra := (work - work[allowed].min()) * allowed).any():
            added = model.solver.Element([0, *extra.tolist()], (model.routing.VehicleVar(node) + 1).Var())
            _confine(model, (begins + added).Var(), starts)


def mornings_passed(model: Model, node: int, tick: Any) -> list[Any]:
    """For each period but the first, whether it has begun by this tick of the job."""
    # A morning's first tick is also the evening's last, at which only a job that takes no time can start.
    mornings = model.clock.since(model.network.arrays.periods["open"][1:]) + (
        not model.network.work[node].any()
    )
    return [model.solver.IsGreaterOrEqualCstVar(tick, morning) for morning in mornings.tolist()]


def _starts(model: Model, node: int, night_breaks: bool, leeway: float) -> Intervals:
    """When the job may start, if each window closed so many minutes later."""
    network, clock = model.network, model.clock
    job, periods = network.jobs[node], network.arrays.periods
    windows = network.arrays.windows[job["first_window"] : job["end_window"]]
    opens, closes = windows["open"], windows["close"] + leeway
    if network.arrays.links:
        opens, closes = np.maximum(opens, job["held_from"]), np.minimum(closes, job["held_by"] + leeway)
    if network.arrays.firm:
        closes = np.minimum(closes, windows["finish_by"] - network.work[node, network.allowed[node]].min())
    if len(periods) > 1:
        opens = np.maximum(opens[:, None], periods["open"])
        works: Array = np.unique(network.work[node, network.allowed[node]])
        closes = np.minimum(closes[:, None], periods["close"] - works[:, None, None])
        if night_breaks:
            # The breaks hold each worker to their own pace. What even the fastest cannot do is ruled out
            # here as well, since the search's filters see that sooner.
            closes = closes[0]
        else:
            # Each day's last start is that of the slowest worker who could finish the job that day.
            closes = np.where(closes >= opens - TOLERANCE, closes, closes[0]).min(axis=0)
    # A window that closes at nightfall does not reach the next morning, though both round to one tick.
    real = opens <= closes + TOLERANCE
    opens, closes = clock.since(opens), clock.until(closes)
    real &= opens <= closes
    return np.sort(opens[real]).tolist(), np.sort(closes[real]).tolist()


def _confine(model: Model, tick: Any, intervals: Intervals) -> None:
    opens, closes = intervals
    tick.SetRange(opens[0], closes[-1])
    gaps = [(shut + 1, again - 1) for shut, again in zip(closes, opens[1:], strict=False) if again > shut + 1]
    if gaps:
        # Unlike holes in the variable's domain, this is seen by the search's filters and is quick to post.
        model.solver.Add(model.solver.NotMemberCt(tick, *map(list, zip(*gaps, strict=True))))
