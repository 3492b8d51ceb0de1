"""The gaps of links, which run on the wall clock, while the model's times skip the nights.

Two instants that are rounded down may lie up to a tick nearer or further apart than they really do. So every
length is rounded down for a least gap, and up for a longest one.
"""

import functools
from collections.abc import Callable

from ortools.sat.python.cp_model import LinearExpr

from cpmodels.exact.variables import Term, Variables
from fieldmodel.arrays import Firm, Links
from fieldmodel.arrays.clock import NEVER

Rounding = Callable[[float], int]


def keep_gaps(model: Variables, firm: Firm, links: Links) -> None:
    cp, grid = model.cp, model.grid
    down, up = grid.ticks, grid.ticks_up
    nights = functools.partial(_nights_before, model, firm)
    longest = grid.end - grid.origin + firm.offsets[-1] - firm.offsets[0] + 1
    gaps = links.rows[links.rows["timed"]][["first", "second", "least", "most", "from_end"]]
    for first, second, least, most, from_end in gaps.tolist():
        model.deadline.check()
        if first not in model.starts or second not in model.starts:
            continue
        model.gapped |= {first, second}
        both = [~model.left_out[first], ~model.left_out[second]]
        apart = model.starts[second] - model.starts[first]
        stop = functools.partial(_stop, model, first) if from_end else lambda _: 0
        widest = apart + nights(second, up) - nights(first, down) - stop(down)
        cp.add(widest >= down(min(least, longest))).only_enforce_if(both)
        if most < min(longest, NEVER):
            narrowest = apart + nights(second, down) - nights(first, up) - stop(up)
            cp.add(narrowest <= up(most)).only_enforce_if(both)


def _nights_before(model: Variables, firm: Firm, job: int, ticks: Rounding) -> Term:
    """What the wall clock has gained on working time by the job's start."""
    periods = model.periods_of(job)
    gains = [ticks(firm.offsets[period] - firm.offsets[0]) for period in periods]
    return LinearExpr.weighted_sum(list(periods.values()), gains) if len(gains) > 1 else sum(gains)


def _stop(model: Variables, job: int, ticks: Rounding) -> Term:
    able = [own for own in model.fleets if job in own.serves]
    works = [ticks(own.fleet.work[job]) for own in able]
    setups = [ticks(own.fleet.setups[job].minutes) * own.sets_up[job] for own in able if job in own.sets_up]
    beyond = LinearExpr.weighted_sum([own.serves[job] for own in able], [own - min(works) for own in works])
    return min(works) + beyond + LinearExpr.sum(setups)
