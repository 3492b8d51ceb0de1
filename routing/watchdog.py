"""Cutting short the timing of a solution that the search's filters have misjudged.

They miss some of the firms' rules. Where one of those rules out the best times of a solution, OR-Tools tries
every other time, tick by tick. Work is counted here rather than seconds, so that a run can be repeated.
"""

from routing.model.model import Model

MOST_FAILURES = 100
"""In timing one solution, beyond those of sliding its breaks."""
MOVE_DEPTH = 4
"""A search that is nested this deep times a local move."""
MOST_MOVE_FAILURES, MOST_MOVE_CHECKS = 5, 20
"""There are many other moves, so one is soon given up."""


class Watchdog:
    def __init__(self, model: Model) -> None:
        self.model, self.iterated = model, model.search.use_iterated_local_search
        self.reset()

    def reset(self) -> None:
        self._depth = self._failures = self._branches = -1
        self._checks = 0

    def check(self) -> bool:
        """OR-Tools calls this at each decision, and now and then in propagation. True ends the descent."""
        solver = self.model.solver
        depth, failures = solver.SolveDepth(), solver.Failures()
        most = MOST_MOVE_FAILURES if depth >= MOVE_DEPTH else MOST_FAILURES + self.model.break_ticks
        if depth != self._depth:
            self._depth, self._failures, self._branches = depth, failures, -1
        elif failures > self._failures + most:
            self._failures = failures
            solver.FinishCurrentSearch()
        if depth < MOVE_DEPTH or not self.iterated:  # any other search would end with its descent
            return False
        # Two bounds can also push each other along, with no decision and no failure.
        branches = solver.Branches()
        self._checks, self._branches = (self._checks + 1) * (branches == self._branches), branches
        return self._checks > MOST_MOVE_CHECKS + self.model.network.size // 10
