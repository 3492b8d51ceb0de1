"""The timing of a whole plan: first its links are settled, and then what its routes share."""

import itertools
import math

import numpy as np

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.terms import shortfall
from fieldmodel.timing.coupling import Routes, beside, has_shared_terms, routes_cost, shared_out, usage
from fieldmodel.timing.links.holding import held


def is_coupled(arrays: Arrays) -> bool:
    """Whether a plan may cost more than its routes do apart, or be infeasible though each of them is not."""
    return has_shared_terms(arrays) or bool(arrays.links and len(arrays.links.rows))


def plan_cost(arrays: Arrays, routes: Routes, quick: bool = False) -> tuple[int, float]:
    """The `shortfall` of must-serve jobs, and the cost of the routes and the outsourcing.

    If `quick`, linked jobs start as early as they can, which may cost more or even break a rule.
    """
    left_out = np.ones(len(arrays.jobs), bool)
    left_out[list(itertools.chain.from_iterable(routes.values()))] = False
    linked = held(arrays, routes, quick)
    cost = math.inf if linked is None else routes_cost(linked, routes)
    return shortfall(arrays, left_out), cost + float(arrays.jobs["price"][left_out].sum())


def settled(arrays: Arrays, routes: Routes, quick: bool = False) -> Arrays | None:
    """Arrays in which each of these routes, timed by itself, gets the times that are cheapest for all.

    None if no times keep the links and the caps on the workers' hours.
    """
    linked = held(arrays, routes, quick, shortest=True)
    if linked is None or (quick and linked is not arrays and routes_cost(linked, routes) == math.inf):
        return None
    return shared_out(linked, routes)


def alone(arrays: Arrays, routes: Routes) -> Arrays:
    """Arrays in which any one route can change, while the others keep their jobs and times.

    A route that is feasible here keeps the plan so, and the plan's cost rises by at most as much as its own.
    Its linked jobs must stay on it, in their order and with their set-ups.
    """
    linked = held(arrays, routes) or arrays
    return beside(linked, usage(linked, routes)) if has_shared_terms(arrays) else linked
