"""Calls to CP-SAT, which share one run's limits."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from cpmodels.stopping import Budget, Deadline
from fieldmodel.engine import Task
from fieldmodel.errors import InputError, Mistake, RefusedError

ITERATIONS_PER_SECOND = 1000
"""This many iterations stand for one second of CP-SAT's deterministic time."""
LARGE = 20_000
"""With more variables than this, the costlier steps of presolve would eat a usual time limit."""
SECONDS_PER_VARIABLE = 2e-5
"""This time is held back, since CP-SAT does not look at the clock while it loads or frees a model."""

OnSolution = Callable[[Callable[[Any], int]], bool]
"""A callback that is given the function to read a solution's values, and says whether to go on."""


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: OnSolution) -> None:
        super().__init__()
        self.on_solution = on_solution
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            if self.error is None and self.on_solution(self.value):
                return
        except BaseException as error:  # one that escapes a solver's thread ends the process
            self.error = error
        self.stop_search()


class Solver(Budget):
    def __init__(self, task: Task, deadline: Deadline, overrides: str) -> None:
        super().__init__(
            deadline, math.inf if task.iterations is None else task.iterations / ITERATIONS_PER_SECOND
        )
        self.task, self.overrides = task, overrides
        self.bisects = False
        """Whether to halve the range of the objective, where solutions would else improve tick by tick."""
        if not cp_model.CpSolver().parameters.merge_text_format(overrides):
            raise InputError([Mistake("CP-SAT cannot read this", where="parameter sat_parameters")])

    def iterations(self) -> int:
        return round(min(self.spent, self.allowance) * ITERATIONS_PER_SECOND)

    def complete_hint(self, cp: cp_model.CpModel, on_solution: OnSolution) -> None:
        """Give every other variable its best value, if the hinted ones allow a solution."""
        solver = self._solver(cp, threads=1)
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.max_deterministic_time = 0.5
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        if self.task.arrays.firm:  # with the routes fixed, only the full LP weighs the prices of their times
            solver.parameters.linearization_level = 2
        self._run(solver, cp, on_solution, 0.5)
        if values := list(solver.response_proto.solution):
            cp.clear_hints()
            cp.proto.solution_hint.vars.extend(range(len(values)))
            cp.proto.solution_hint.values.extend(values)

    def search(self, cp: cp_model.CpModel, on_solution: OnSolution, share: float, gap: float = 0.0) -> Any:
        """CP-SAT's response, after at most this share of what is left."""
        self.check()
        solver = self._solver(cp, self.task.threads)
        parameters = solver.parameters
        parameters.absolute_gap_limit = gap
        # The full LP knows circuits, but sees little of the drives to and from a night's place.
        parameters.linearization_level = 1 if self.task.arrays.nights_at_places else 2
        parameters.extra_subsolvers.append("default_lp" if self.task.arrays.nights_at_places else "max_lp")
        # General cuts slow the LP by more than they tighten it. Those for routes stay.
        parameters.add_zero_half_cuts = parameters.add_mir_cuts = False
        parameters.add_cg_cuts = parameters.add_rlt_cuts = False
        parameters.max_deterministic_time = share * (self.allowance - self.spent)
        parameters.interleave_search = self.task.iterations is not None and self.task.threads > 1
        if self.bisects:
            parameters.binary_search_num_conflicts = 10
        parameters.merge_text_format(self.overrides)
        self._run(solver, cp, on_solution, share)
        self.spent += solver.deterministic_time
        if solver.response_proto.status == cp_model.INFEASIBLE:  # presolve is known to say so wrongly
            parameters.cp_model_presolve = False
            self._run(solver, cp, on_solution, share)
            self.spent += solver.deterministic_time
        return solver.response_proto

    def _solver(self, cp: cp_model.CpModel, threads: int) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers = threads
        parameters.random_seed = self.task.seed % 2**31
        parameters.catch_sigint_signal = False
        if self.task.arrays.firm:
            # Substitution mixes prices into the constraints on times, which then propagate tick by tick.
            parameters.presolve_substitution_level = 0
        if len(cp.proto.variables) > LARGE:
            parameters.cp_model_probing_level = parameters.symmetry_level = 0
            parameters.max_presolve_iterations = 1
        elif (links := self.task.arrays.links) and links.has_gaps:
            # Until the LP has the gaps, routes that wait for each other are moved later tick by tick.
            parameters.add_lp_constraints_lazily = False
        return solver

    def _run(
        self, solver: cp_model.CpSolver, cp: cp_model.CpModel, on_solution: OnSolution, share: float
    ) -> None:
        seconds = self.deadline.left() - SECONDS_PER_VARIABLE * len(cp.proto.variables)
        if seconds <= 0:
            raise TimeoutError
        solver.parameters.max_time_in_seconds = share * seconds
        listener = _Listener(on_solution)
        with self.deadline.enforced(solver.stop_search):
            status = solver.solve(cp, listener)
        if listener.error is not None:
            raise listener.error
        if status == cp_model.MODEL_INVALID:
            raise RefusedError(f"CP-SAT does not take this model: {solver.solution_info().splitlines()[0]}")
