"""Timing: the cheapest way to drive sequences of jobs, and among those the least paid time."""

import functools

from fieldmodel.arrays.build import build_arrays
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.timing.coupling import debited
from fieldmodel.timing.links.holding import held
from fieldmodel.timing.one_route import route_cost, scratch_labels, time_route
from fieldmodel.timing.whole_plan import alone, is_coupled, plan_cost, settled

__all__ = [
    "alone", "debited", "held", "is_coupled", "plan_cost", "prepare", "route_cost", "sample_problem",
    "scratch_labels", "settled", "time_route",
]  # fmt: skip


def sample_problem(variant: Variant = Variant.PLAIN) -> Problem:
    """A tiny problem to run kernels on once, which compiles or loads them for every problem.

    Each variant of problem has kernels of its own.
    """
    places = [{"id": f"p{index}", "x": index, "y": index % 2} for index in range(5)]
    jobs = [{"id": f"j{index}", "place": f"p{index}", "load": 1, "due": 1} for index in range(1, 5)]
    workers = [{"id": "w", "start": "p0", "count": 2, "capacity": 3}]
    links = [{"first": "j1", "second": "j2"}] if variant == Variant.LINKED else []
    return Problem(
        places=places, workers=workers, jobs=jobs, links=links, worst_late_cost_per_hour=min(1, variant)
    )


@functools.cache
def prepare(variant: Variant = Variant.PLAIN) -> None:
    """Compile the timing kernels, or load them from the cache."""
    arrays = build_arrays(sample_problem(variant))
    route_cost(arrays, 0, [0])
    settled(arrays, {0: [0], 1: [1]})
