"""The `cpsat` engine."""

import contextlib
from collections.abc import Callable
from typing import Any

from cpmodels import narrowing
from cpmodels.custom import BuiltModel
from cpmodels.exact.fleets import build_fleets
from cpmodels.exact.model import build_model
from cpmodels.proof import Proof
from cpmodels.solver import Solver
from cpmodels.stopping import Deadline
from fieldmodel import timing
from fieldmodel.engine import Outcome, Task
from fieldmodel.errors import RefusedError
from fieldmodel.params import Params, read_params

DEFAULT_SECONDS = 60.0
NARROWING_SECONDS = 20.0
EFFORT_PER_SECOND = 2e8
"""Comparisons of labels that count as a second of deterministic time."""


class Settings(Params):
    customize: Callable[[BuiltModel], Any] | None = None
    """Called with the built model, to add constraints to it."""
    narrow: bool = True
    """First bound the cost by column generation, and drop the legs that this rules out."""
    sat_parameters: str = ""
    """CP-SAT's own, in its text format. They override ours."""


class CpSat:
    """An exact CP-SAT model of every rule, which proves small problems optimal."""

    name = "cpsat"
    wants_start = True
    proves_bound = True

    def prepare(self) -> None:
        timing.prepare()
        narrowing.prepare()

    def solve(self, task: Task) -> Outcome:
        settings = read_params(Settings, task.params)
        unlimited = task.time_limit is None and task.iterations is None
        deadline = Deadline(DEFAULT_SECONDS if unlimited else task.remaining(), task.cancel)
        solver = Solver(task, deadline, settings.sat_parameters)
        proof = Proof(task, solver, customized=settings.customize is not None)
        with contextlib.suppress(TimeoutError):
            fleets = build_fleets(task.arrays, proof.customized, deadline)
            if settings.narrow and proof.best is not None and not proof.missing:
                effort = int(min(NARROWING_SECONDS, solver.allowance) * EFFORT_PER_SECOND)
                fleets, proof.least = narrowing.narrow(
                    task.arrays, fleets, proof.best, effort, deadline.part(0.5)
                )
            if not proof.done():
                model = build_model(task.arrays, fleets, deadline)
                if settings.customize is not None:
                    settings.customize(BuiltModel(task.problem, model))
                proof.run(model)
        if proof.best is None:
            raise RefusedError("cpsat was stopped before it found a plan that meets the added constraints")
        return Outcome(proof.best, proof.bound(), solver.iterations())
