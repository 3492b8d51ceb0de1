"""The `cpsat` engine."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any

from cpmodels import columns
from cpmodels.bounds import lower_bound
from cpmodels.columns import diving
from cpmodels.custom import BuiltModel
from cpmodels.exact.fleets import TooLargeError, build_fleets, narrowed
from cpmodels.exact.model import build_model
from cpmodels.parts import PartSearch
from cpmodels.proof import Proof
from cpmodels.solver import Solver
from cpmodels.stopping import Deadline
from fieldmodel import insertion, timing
from fieldmodel.arrays import Array
from fieldmodel.engine import Outcome, Sequences, Task
from fieldmodel.errors import InputError, Mistake, RefusedError
from fieldmodel.insertion.linked_repair import repairer_of
from fieldmodel.params import Params, read_params
from fieldmodel.problem.firm_rules import Variant
from fieldmodel.rules import CORE_RULES, FIRM_RULES, LINK_RULES
from fieldmodel.subproblems import vehicle_of
from fieldmodel.timing.pins import timed_outcome

DEFAULT_SECONDS = 60.0
FEW_JOBS = 50
"""With more, CP-SAT may not reach a useful bound of its own in time."""
ALWAYS_BRANCHED = 120
"""With more jobs, branch-cut-and-price only runs if it is likely to give a bound in time."""
FEW_JOBS_COLD = 15
"""With more, the whole model is slow to find a good plan from nothing."""
PARTS_SHARE, PARTS_SHARE_COLD = 0.04, 0.6
"""Of the limits, for the search in parts where the whole model follows it."""
DIVING_SHARE, DIVING_SHARE_COLD = 0.2, 0.5
"""Of the limits, for the dive. It often beats a starting plan that leaves must-serve jobs out."""
STALLED_PARTS = 10
"""For each job. The run ends after so many parts in a row have gained nothing."""
TREE_SHARE, TREE_SHARE_SMALL = 0.99, 0.6
"""Of what is left of the limits, for branch-cut-and-price. On few jobs the model may finish the proof."""


class Settings(Params):
    customize: Callable[[BuiltModel], Any] | None = None
    """Called with the built model, to add constraints to it."""
    narrow: bool = True
    """First run branch-cut-and-price, and drop the legs that it rules out from the model."""
    warm_start: bool = True
    """Without a starting plan, have `search` find one."""
    parts: bool | None = None
    """Work only on a few routes at a time, or never. By default the problem's size decides."""
    sat_parameters: str = ""
    """CP-SAT's own, in its text format. They override ours."""


class CpSat:
    """An exact CP-SAT model of every rule, which proves small problems optimal."""

    name = "cpsat"
    supported_rules = CORE_RULES | FIRM_RULES | LINK_RULES
    proves_bound = True
    wants_good_start = True

    def prepare(self, variant: Variant = Variant.PLAIN) -> None:
        timing.prepare(variant)
        insertion.prepare(variant)
        columns.prepare(variant)

    def wants_start(self, params: Mapping[str, Any]) -> bool:
        return read_params(Settings, params).warm_start

    def solve(self, task: Task) -> Outcome:
        settings = read_params(Settings, task.params)
        if settings.parts and settings.customize is not None:
            raise InputError([Mistake("customize needs the whole model", where="parameter parts")])
        unlimited = task.time_limit is None and task.iterations is None
        deadline = Deadline(DEFAULT_SECONDS if unlimited else task.remaining(), task.cancel)
        solver = Solver(task, deadline, settings.sat_parameters)
        proof = Proof(task, solver, customized=settings.customize is not None)
        with contextlib.suppress(TimeoutError):
            if settings.parts or (settings.parts is None and _wants_parts(task, proof)):
                _solve_in_parts(task, settings, proof, solver)
            else:
                _solve_whole(task, settings, proof, solver)
        if proof.best is None:
            raise RefusedError("cpsat was stopped before it found a plan that meets the added constraints")
        outcome = timed_outcome(task, proof.best, proof.pins)
        return dataclasses.replace(
            outcome, bound=proof.bound(), iterations=solver.iterations(), is_rough=proof.is_rough
        )


def _wants_parts(task: Task, proof: Proof) -> bool:
    most = FEW_JOBS if task.start else FEW_JOBS_COLD
    return not proof.customized and (len(task.arrays.jobs) > most or not _fits(task))


def _fits(task: Task) -> bool:
    """Few jobs can still make too large a model, with many vehicles or many places for the night."""
    try:
        build_fleets(task.arrays, False, Deadline(task.remaining(), task.cancel))
    except TooLargeError:
        return False
    return True


def _solve_in_parts(task: Task, settings: Settings, proof: Proof, solver: Solver) -> None:
    """The whole problem follows where it can prove a bound, and wherever the parts have stopped gaining."""
    search, jobs = PartSearch(task, proof, solver), len(task.arrays.jobs)
    _first_plan(task, proof, solver)
    share = PARTS_SHARE if task.start else PARTS_SHARE_COLD
    if settings.parts or not _has_time_to_branch(task, solver):
        _quick_bound(task, proof, solver.deadline)
        share = 1.0
    if not settings.parts:
        search.run(share, patience=jobs)
        with contextlib.suppress(TooLargeError):
            solver.check()
            _solve_whole(task, settings, proof, solver)
            return
        _quick_bound(task, proof, solver.deadline)
    if not proof.done():
        search.run(1.0, patience=STALLED_PARTS * jobs)


def _first_plan(task: Task, proof: Proof, solver: Solver) -> None:
    """Cheapest insertion makes one that stands in until the dive ends, and completes the dive's."""

    def offer_filled(routes: Sequences) -> None:
        repairer = repairer_of(task.arrays, routes, lambda: solver.deadline.left() > 0)
        repairer.fill()
        proof.offer(repairer.routes())

    if not task.start:
        offer_filled({})
    left_out = (vehicle_of(task.arrays, task.start or {}) < 0) & task.arrays.allowed.any(axis=1)
    if task.start and not proof.missing:  # branch-cut-and-price will do better
        return
    if len(task.arrays.jobs) <= diving.MOST_JOBS and left_out.any():
        own = solver.part(DIVING_SHARE if task.start else DIVING_SHARE_COLD)
        with contextlib.suppress(TimeoutError):
            offer_filled(diving.dive(task.arrays, own))
        solver.spent += own.spent


def _solve_whole(task: Task, settings: Settings, proof: Proof, solver: Solver) -> None:
    arrays, deadline, usable = task.arrays, solver.deadline, None
    fleets = None
    if settings.parts is False or proof.customized:  # a refusal should come at once
        fleets = build_fleets(arrays, proof.customized, deadline)
    if proof.best is not None and not proof.missing:
        if len(arrays.jobs) > FEW_JOBS:
            _quick_bound(task, proof, deadline)
        if settings.narrow and _has_time_to_branch(task, solver) and not proof.done():
            usable = _branch_and_price(task, proof.best, proof, solver)
    if not proof.done():
        solver.check()
        fleets = build_fleets(arrays, proof.customized, deadline) if fleets is None else fleets
        fleets = fleets if usable is None else narrowed(fleets, usable)
        model = build_model(arrays, fleets, proof.customized, deadline)
        if settings.customize is not None:
            settings.customize(BuiltModel(task.problem, model))
        proof.run(model)


def _has_time_to_branch(task: Task, solver: Solver) -> bool:
    seconds = min(solver.deadline.left(), solver.allowance - solver.spent)
    return (
        len(task.arrays.jobs) <= ALWAYS_BRANCHED
        or columns.seconds_needed(task.arrays, task.threads) <= seconds
    )


def _branch_and_price(task: Task, plan: Sequences, proof: Proof, solver: Solver) -> Array:
    """Returns the legs that are left for the model."""
    is_small = len(task.arrays.jobs) <= FEW_JOBS
    budget = solver.part(TREE_SHARE_SMALL if is_small else TREE_SHARE)
    tree = columns.Tree(task.arrays, plan, solver.deadline, task.threads)
    tree.on_plan = proof.offer
    # Branching cannot make up for the rules that tie routes together, and on few jobs the model can.
    tree.grow(budget, most=1 if is_small and timing.is_coupled(task.arrays) else math.inf)
    solver.spent += budget.spent
    proof.is_rough &= tree.bound() <= proof.least
    proof.least = max(proof.least, tree.bound())
    return tree.usable()


def _quick_bound(task: Task, proof: Proof, deadline: Deadline) -> None:
    if proof.least < 0:
        proof.least = lower_bound(task.arrays, min(1.0, deadline.left() / 25), None, task.cancel) or 0.0
