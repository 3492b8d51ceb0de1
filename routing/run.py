"""One OR-Tools search: its limits, and what happens at each solution."""

import math
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress

from fieldmodel.engine import Sequences, Task
from routing.model.model import Model, Stopped
from routing.model.network import timing_can_fail
from routing.watchdog import Watchdog

FINISH_SECONDS_PER_NODE = 1e-4
"""This much of the time limit is held back for OR-Tools to unwind."""


def most_iterations(task: Task) -> int | None:
    unlimited = task.time_limit is None and task.iterations is None
    return 1000 + 5 * len(task.arrays.jobs) if unlimited else task.iterations


def patience(task: Task) -> float:
    """Iterations without a better plan that end a run. With a limit, only a tiny problem lasts so long."""
    unlimited = task.time_limit is None and task.iterations is None
    return min(100 + 10 * len(task.arrays.jobs) ** 2, 500 if unlimited else math.inf)


class Run:
    """Calls `watch` with the cost of each solution, while the model's variables hold that solution."""

    def __init__(self, task: Task, model: Model, watch: Callable[[int], None]) -> None:
        self.task, self.model, self.watch = task, model, watch
        self.most, self.patience = most_iterations(task), patience(task)
        self.iterations = self._improved_at = 0
        self._least = math.inf
        self._locked = False
        self._watchdog = Watchdog(model)
        self._searches_without_solution = 0
        self._error: BaseException | None = None

    def search(self, start: Sequences | None) -> None:
        routing, search = self.model.routing, self.model.search
        if self.most is not None:
            search.solution_limit = max(1, self.most)
        if self.task.time_limit is None:
            search.lns_time_limit.FromSeconds(60)  # were it ever met, the run would depend on the clock
        self._limit_time()
        steps = [self._guarded(step, self.model.stop) for step in (self._at_solution, self._at_entry)]
        steps.append(self._guarded(lambda: None, self.model.interrupt))
        # Closing them lets go of this run. OR-Tools would otherwise keep it and the model alive for ever.
        with ExitStack() as closer, suppress(Stopped):
            for step in steps:
                closer.callback(step.close)
                next(step)
            at_solution, at_entry, heartbeat = steps
            self.model.add_heartbeat(heartbeat)
            if timing_can_fail(self.model.network.arrays):
                closer.callback((checks := self._guarded(self._watchdog.check, None)).close)
                routing.AddSearchMonitor(self.model.solver.CustomLimit(checks.__next__))
            routing.CloseModelWithParameters(search)
            self._cost = routing.CostVar()
            first = self._admitted(start) if start else None
            routing.AddAtSolutionCallback(at_solution.__next__)
            routing.AddEnterSearchCallback(at_entry.__next__)
            if self._limit_time():
                self._solve(first)
        if self._error is not None:
            raise self._error

    def _admitted(self, start: Sequences) -> Sequences | None:
        """The starting plan, less the routes that rounding or the user's constraints rule out."""
        if self.model.admits(start):
            return start
        kept: Sequences = {}
        for vehicle, jobs in start.items():
            if self.task.remaining() > 0:
                if self.model.admits(kept | {vehicle: jobs}):
                    kept[vehicle] = jobs
        return kept or None

    def _solve(self, first: Sequences | None) -> None:
        routing, search = self.model.routing, self.model.search
        if search.use_iterated_local_search:
            # It takes no starting solution, so the routes are locked until they are its first one.
            self._locked = first is not None and routing.ApplyLocksToAllVehicles(
                self.model.tours(first), False
            )
            routing.SolveWithIteratedLocalSearch(search)
            return
        if self.most is not None:
            # A metaheuristic with no move left circles for ever without a solution to count.
            routing.AddSearchMonitor(self.model.solver.FailuresLimit(10_000 + 100 * self.most))
        routing.SolveFromAssignmentWithParameters(first and self.model.assignment(first), search)

    def _limit_time(self) -> bool:
        """Give the search what is left of the time. False if there is none."""
        seconds = self.task.remaining() - FINISH_SECONDS_PER_NODE * self.model.network.size
        if seconds < math.inf:
            self.model.search.time_limit.FromMicroseconds(max(1000, int(1e6 * seconds)))
        return seconds > 0

    def _guarded(
        self, step: Callable[[], bool | None], end: Callable[[], None] | None
    ) -> Generator[bool, object, None]:
        """OR-Tools drops what a callback raises, so that is kept for afterwards.

        Ctrl-C strikes as Python resumes: a function is then outside its `try`, but a generator is inside.
        """
        while True:
            try:
                answer = False
                while True:
                    yield answer
                    answer = bool(step())
                    if end and self._finished():
                        end()
            except GeneratorExit:
                return
            except BaseException as error:
                self._error = self._error or error
                if end:
                    end()

    def _finished(self) -> bool:
        if self._error or self.iterations >= (self.most or math.inf) or self.task.remaining() <= 0:
            return True
        return self.iterations - self._improved_at > self.patience

    def _at_entry(self) -> None:
        """A perturbation that leads to no solution counts as an iteration too, or a run might never end."""
        self._watchdog.reset()
        if self._locked and self.iterations:
            self.model.routing.MutablePreAssignment().Clear()
            self._locked = False
        self._searches_without_solution += 1
        self.iterations += self._searches_without_solution > 3

    def _at_solution(self) -> None:
        self.iterations += 1
        self._searches_without_solution = 0
        cost = self._cost.Min()
        if cost < self._least:
            self._least, self._improved_at = cost, self.iterations
        self.watch(cost)
