"""Linear and integer programs, built in bulk from arrays. Loads none of OR-Tools' modelling layers."""

import math
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder_helper as builder
from ortools.pdlp import solvers_pb2
from ortools.pdlp.python import pdlp
from scipy import sparse

from cpmodels.stopping import Deadline
from fieldmodel.arrays import Array

SAT_SETTINGS = """num_workers:1 catch_sigint_signal:false linearization_level:2
add_lp_constraints_lazily:false
cut_level:0 cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0"""
"""For choosing among routes."""


class Program(NamedTuple):
    """Minimise `costs @ x` with `low <= matrix @ x <= high` and `0 <= x <= most`."""

    costs: Array
    most: Array
    matrix: Any
    low: Array
    high: Array

    def only(self, columns: Array) -> "Program":
        matrix = self.matrix.tocsc()[:, columns]
        return self._replace(costs=self.costs[columns], most=self.most[columns], matrix=matrix)

    def price(self, duals: Array) -> tuple[float, Array]:
        """A lower bound and the reduced costs. The bound holds for any duals if `most` is finite."""
        side = np.where(duals > 0, self.low, self.high)
        duals = np.where(np.isfinite(side), duals, 0.0)
        reduced = self.costs - self.matrix.T @ duals
        terms = np.concatenate([duals * np.where(duals, side, 0.0), np.minimum(reduced, 0.0) * self.most])
        return float(terms.sum() - 1e-13 * np.abs(terms).sum()), reduced


class Draft:
    """A program in the making. Columns and rows come in blocks, each named by an array of its indices."""

    def __init__(self) -> None:
        self._columns: list[list[Array]] = []
        self._rows: list[list[Array]] = []
        self._entries: list[list[Array]] = []
        self.width = self.height = 0

    def columns(self, costs: Array, most: Array | float = 1.0) -> Array:
        self._columns.append([costs, np.broadcast_to(most, len(costs))])
        self.width += len(costs)
        return np.arange(self.width - len(costs), self.width)

    def rows(self, count: int, low: Array | float = -math.inf, high: Array | float = math.inf) -> Array:
        self._rows.append([np.broadcast_to(low, count), np.broadcast_to(high, count)])
        self.height += count
        return np.arange(self.height - count, self.height)

    def put(self, rows: Array, columns: Array, values: Array | float = 1.0) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(values, rows, columns)])

    def program(self) -> Program:
        costs, most = (np.concatenate(part).astype(float) for part in zip(*self._columns, strict=True))
        low, high = (np.concatenate(part).astype(float) for part in zip(*self._rows, strict=True))
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_matrix((values, (rows, columns)), (self.height, self.width), float)
        matrix.eliminate_zeros()
        return Program(costs, most, matrix, low, high)


class Relaxed(NamedTuple):
    values: Array
    duals: Array


def relax(
    program: Program, seconds: float, steps: int, accuracy: float, start: Relaxed | None = None
) -> Relaxed | None:
    """Approach the linear optimum by PDLP, which has usable duals whenever it is stopped.

    `start` is an answer from before rows were added. None means that the program has no solution.
    """
    positive = program.costs[program.costs > 0]
    unit = float(np.median(positive)) if len(positive) else 1.0
    lp = pdlp.QuadraticProgram()
    lp.objective_vector = program.costs / unit
    lp.variable_lower_bounds, lp.variable_upper_bounds = np.zeros(len(program.most)), program.most
    lp.constraint_matrix = program.matrix.tocsc()
    lp.constraint_lower_bounds, lp.constraint_upper_bounds = program.low, program.high
    settings = solvers_pb2.PrimalDualHybridGradientParams()
    ending = settings.termination_criteria
    ending.time_sec_limit, ending.iteration_limit = seconds, steps
    ending.simple_optimality_criteria.eps_optimal_relative = accuracy
    ending.simple_optimality_criteria.eps_optimal_absolute = accuracy
    warm = None
    if start is not None:
        warm = pdlp.PrimalAndDualSolution()
        warm.primal_solution = start.values
        warm.dual_solution = np.pad(start.duals / unit, (0, len(program.low) - len(start.duals)))
    result = pdlp.primal_dual_hybrid_gradient(lp, settings, warm)
    duals = np.array(result.dual_solution) * unit
    if len(duals) != len(program.low) or not np.isfinite(duals).all():
        return None
    return Relaxed(np.array(result.primal_solution), duals)


def solve_linear(program: Program, deadline: Deadline) -> Relaxed | None:
    """The linear optimum by GLOP's simplex, which is quicker than PDLP up to a few hundred rows."""
    solver = _solve(program, "glop", "use_dual_simplex:true", deadline, integer=False)
    return None if solver is None else Relaxed(solver.variable_values(), solver.dual_values())


def solve_integer(
    program: Program, backend: str, settings: str, deadline: Deadline
) -> tuple[Array, float] | None:
    """The best whole-numbered solution found, and the solver's bound."""
    solver = _solve(program, backend, settings, deadline, integer=True)
    return None if solver is None else (np.rint(solver.variable_values()), solver.best_objective_bound())


def _solve(program: Program, backend: str, settings: str, deadline: Deadline, integer: bool) -> Any:
    model: Any = builder.ModelBuilderHelper()
    width = len(program.costs)
    model.fill_model_from_sparse_data(
        np.zeros(width), program.most, program.costs, program.low, program.high, program.matrix.tocsr()
    )
    for column in range(width if integer else 0):
        model.set_var_integrality(column, True)
    solver = builder.ModelSolverHelper(backend)
    solver.set_solver_specific_parameters(settings)
    seconds = deadline.left()
    if seconds < 0.002:  # a limit that rounds to zero would mean none
        return None
    if seconds < math.inf:
        solver.set_time_limit_in_seconds(seconds)
    with deadline.enforced(solver.interrupt_solve):
        solver.solve(model)
    return solver if solver.has_solution() else None
