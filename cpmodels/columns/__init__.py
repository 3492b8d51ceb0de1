"""Branch-cut-and-price: bounds and proofs from a linear program over whole routes."""

import functools
import math
from typing import Any

import numpy as np

from cpmodels.columns.routes import Columns
from cpmodels.columns.subset_rows import SubsetRows
from cpmodels.columns.tree import Tree
from cpmodels.stopping import Budget, Deadline
from fieldmodel.arrays import Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Sequences, Task
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.timing import sample_problem

__all__ = ["Tree", "grow", "grown", "prepare", "seconds_needed"]

MOST_JOBS = 1200
SECONDS_PER_JOB, SECONDS_PER_PAIR = 0.01, 7e-7
"""A pair is two jobs that one kind of vehicle may do."""


def seconds_needed(arrays: Arrays, threads: int) -> float:
    """About the least time in which the tree gives a better bound than the quick ones."""
    jobs, kinds = arrays.allowed.shape
    if jobs > MOST_JOBS:
        return math.inf
    pairs = float((arrays.allowed.sum(axis=0) ** 2).sum())
    return SECONDS_PER_JOB * jobs + SECONDS_PER_PAIR * pairs / min(threads, kinds)


def grown(
    task: Task, plan: Sequences, seconds: float, effort: float = math.inf, seen: Any = None
) -> Tree | None:
    """The tree after so many seconds, or so much deterministic time. None if it could not even be begun."""
    budget = Budget(Deadline(seconds, task.cancel), effort)
    prepare(task.arrays.variant)
    try:
        tree = Tree(task.arrays, plan, budget.deadline, task.threads, seen and Columns(*seen))
    except TimeoutError:
        return None
    tree.grow(budget)
    return tree


def grow(tree: Tree, task: Task, seconds: float) -> None:
    tree.grow(Budget(Deadline(seconds, task.cancel)))


@functools.cache
def prepare(variant: Variant = Variant.PLAIN) -> None:
    """Compile the kernels, or load them from the cache. Only the timing's differ by variant."""
    budget = Budget(Deadline(math.inf))
    tree = Tree(build_arrays(sample_problem(variant)), {0: [0, 1], 1: [2, 3]}, budget.deadline)
    node, limits = tree.root, np.zeros(1)
    tree.pricing.routes_within(node.scope, node.duals, limits, budget)
    tree.grow(budget, most=1)
    SubsetRows(*np.ones((2, 1, 6), bool)).counts(node.routes)
