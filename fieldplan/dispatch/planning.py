"""Planning a day afresh, or again from an earlier plan."""

from fieldmodel import plan as model
from fieldmodel.checker.facts import Facts
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import variant_of
from fieldmodel.series import continue_series
from fieldplan.dispatch import reasons
from fieldplan.dispatch.replanning.changes import list_changes
from fieldplan.dispatch.replanning.notices import warn_of_forgotten_pins
from fieldplan.dispatch.replanning.rolling import rolled
from fieldplan.dispatch.replanning.terms import Terms, has_facts_or_promises
from fieldplan.dispatch.replanning.updates import for_replanning
from fieldplan.engines.run import finish, prepare_engine, run_engine
from fieldplan.engines.settings import Settings
from fieldplan.plans.plan import Plan


def prepare(problem: Problem, settings: Settings) -> None:
    """Import, and compile or load, all that planning needs. None of it counts against the time limit."""
    variant = variant_of(problem)
    prepare_engine(settings, variant)
    reasons.prepare(variant)


def solve_with(
    problem: Problem, settings: Settings, start: model.Plan | None = None, terms: Terms | None = None
) -> Plan:
    problem, old, terms = for_replanning(problem, start or model.Plan(), terms or Terms())
    start = None if start is None else old
    prepare(problem, settings)
    plan: Plan
    if start is not None and start.pinned:
        warn_of_forgotten_pins(Facts(problem, terms.now), start, terms)
    # The hours of days that are over count even where nothing else is asked of a replan.
    rolls = start is not None and rolled(Facts(problem), start, None).worked
    if terms != Terms() or rolls or has_facts_or_promises(problem):
        from fieldplan.dispatch.replanning.replan import replan

        plan = replan(problem, settings, old, terms)
    else:
        run = run_engine(problem, settings, start)
        unassigned = reasons.explain(problem, run.arrays, run.sequences, timed=run.routes.values())
        plan, _ = finish(problem, list(run.routes.values()), unassigned, run)
    if start is not None:
        plan.changes = list(list_changes(problem, start, plan))
    continue_series(problem, start, plan)
    return plan
