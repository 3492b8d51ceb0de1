"""The `cpsat` engine."""

import contextlib
from collections.abc import Callable
from typing import Any

from cpmodels.custom import BuiltModel
from cpmodels.exact.model import build_model
from cpmodels.proof import Proof
from cpmodels.solver import Solver
from cpmodels.stopping import Deadline
from fieldmodel import timing
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import Params, read_params

DEFAULT_SECONDS = 60.0


class Settings(Params):
    customize: Callable[[BuiltModel], Any] | None = None
    """Called with the built model, to add constraints to it."""
    sat_parameters: str = ""
    """CP-SAT's own, in its text format. They override ours."""


class CpSat:
    """An exact CP-SAT model of every rule, which proves small problems optimal."""

    name = "cpsat"
    wants_start = True
    proves_bound = True

    def prepare(self) -> None:
        timing.prepare()

    def solve(self, task: Task) -> Outcome:
        settings = read_params(Settings, task.params)
        unlimited = task.time_limit is None and task.iterations is None
        deadline = Deadline(DEFAULT_SECONDS if unlimited else task.remaining(), task.cancel)
        solver = Solver(task, deadline, settings.sat_parameters)
        proof = Proof(task, solver, customized=settings.customize is not None)
        with contextlib.suppress(TimeoutError):
            model = build_model(task.arrays, proof.customized, deadline)
            if settings.customize is not None:
                settings.customize(BuiltModel(task.problem, model))
            proof.run(model)
        if proof.best is None:
            raise RefusedError("cpsat was stopped before it found a plan that meets the added constraints")
        return Outcome(proof.best, proof.bound(), solver.iterations())
