"""The bound of branch-cut-and-price when it knows no good plan, so that no cost can mask a bound too high."""

import math

from cpmodels.columns import Tree
from cpmodels.stopping import Budget, Deadline
from fieldmodel.arrays.build import build_arrays


class BlindTree(Tree):
    def offer(self, routes):
        pass


def blind_bounds(arrays, cost, efforts=(0.002, 0.01, 2)):
    """The bound at each of several stops, under a ceiling well above the best cost."""
    tree, bounds = BlindTree(arrays, {}, Deadline(math.inf)), []
    tree.ceiling = 1.3 * cost + 5 - tree.networks.settled
    tree.root.duals.jobs.clip(max=tree.ceiling, out=tree.root.duals.jobs)
    for effort in efforts:
        tree.grow(Budget(Deadline(math.inf), effort))
        bounds.append(tree.bound())
    return bounds


def blind_bound(problem, cost):
    return max(blind_bounds(build_arrays(problem), cost))
