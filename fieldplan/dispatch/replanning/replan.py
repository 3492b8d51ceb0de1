"""From an earlier plan and a changed problem to a new plan for the whole day."""

import dataclasses
import math
import time

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Progress, Sequences
from fieldmodel.insertion.trimming import within_links
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import variant_of
from fieldmodel.rules import unsupported_rules
from fieldmodel.updates.history import history_of
from fieldplan.dispatch import reasons
from fieldplan.dispatch.replanning import notices
from fieldplan.dispatch.replanning.explanation import explain_rest
from fieldplan.dispatch.replanning.holds import Claim
from fieldplan.dispatch.replanning.remainder import Remainder
from fieldplan.dispatch.replanning.steering import Steering
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.whole_day import SAME_COST, WholeDay
from fieldplan.engines.registry import load_engine
from fieldplan.engines.run import FINISH_SECONDS_PER_JOB, Run, finish, prepare_engine, run_engine
from fieldplan.engines.settings import Settings
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, fitted, starting_sequences, timed_routes

TRIAL_SHARE = 0.3
"""Of the time that is left, for a run that finds out which promises can be kept."""


def replan(problem: Problem, settings: Settings, old: model.Plan, terms: Terms) -> Plan:
    timing.prepare()  # for the ways home, which may be free of the problem's further rules
    started = time.monotonic()
    rest = Remainder(problem, old, terms, afresh=True)
    rest.ease([job for job, hold in rest.holds.items() if hold.barred])
    unsupported, start, iterations = unsupported_rules(load_engine(settings.engine)), rest.start, 0
    may_try = settings.time_limit is not None
    while True:
        day, steering = WholeDay(rest, rest.old), Steering(rest, unsupported)
        remaining = steering.problem()
        started += _seconds_to_prepare(settings, remaining)
        is_trial = may_try and _is_in_doubt(rest, remaining, start)
        own = _for_the_rest(settings, day, started, TRIAL_SHARE if is_trial else 1.0)
        run = run_engine(remaining, own, start, rest.commitments)
        start, iterations = model.Plan(routes=list(run.routes.values())), iterations + (run.iterations or 0)
        # A trial only has to show which jobs find a place.
        sequences, routes = (run.sequences, start.routes) if is_trial else _best(day, steering, run)
        served = {job for route in routes for job in route.jobs}
        if not rest.ease([job for job in rest.holds if job not in served]):
            if not is_trial:
                break
            may_try = False
    # A bound on what is left, under pins and prices on moves, is no bound on the problem.
    total = None if run.iterations is None else iterations
    run = dataclasses.replace(run, bound=None, started=started, began=None, iterations=total)
    plan, verdict = finish(problem, routes, explain_rest(rest, run.arrays, sequences), run, **rest.standing())
    notices.warn_of_guesses(rest.facts, rest.old, plan, rest.not_done, rest.rolled.carried_over)
    notices.warn_of_verdict(verdict, history_of(problem).clashing)
    return plan


def _seconds_to_prepare(settings: Settings, remaining: Problem) -> float:
    """What is left of a problem may use other rules than the whole, and then needs other kernels."""
    began, variant = time.monotonic(), variant_of(remaining)
    prepare_engine(settings, variant)
    reasons.prepare(variant)
    return time.monotonic() - began


def _is_in_doubt(rest: Remainder, remaining: Problem, start: model.Plan) -> bool:
    """Whether the start lacks a job whose terms would have to be loosened if it found no place."""
    held = {job for job, hold in rest.holds.items() if hold.can_ease or hold.claim == Claim.ON_BOARD}
    if not held:
        return False
    arrays = build_arrays(remaining, rest.commitments, tabulate=False)

    def lacks(routes: Sequences) -> bool:
        return not held <= {remaining.jobs[row].id for jobs in routes.values() for row in jobs}

    apart = {vehicle: jobs for _, vehicle, jobs in fitted(remaining, arrays, start.routes)}
    return lacks(apart) or lacks(within_links(arrays, apart))


def _for_the_rest(settings: Settings, day: WholeDay, started: float, share: float) -> Settings:
    """This share of the time that is left, and progress in terms of the whole day."""
    rest = day.rest
    report, seconds = settings.on_progress, settings.time_limit
    so_far = day.cost([each.shortest for each in rest.settled]) if report else 0.0
    spent = so_far - sum(each.to_go for each in rest.settled)

    def on_progress(progress: Progress) -> None:
        if report is not None:
            report(dataclasses.replace(progress, cost=progress.cost + spent))

    if seconds is not None:
        joining = FINISH_SECONDS_PER_JOB * len(rest.whole.jobs)
        seconds = share * max(0.0, seconds - (time.monotonic() - started) - joining)
    return dataclasses.replace(settings, time_limit=seconds, bound=False, on_progress=report and on_progress)


def _best(day: WholeDay, steering: Steering, run: Run) -> tuple[Sequences, list[model.Route]]:
    """The earlier plan stands unless the engine has bettered it, so that nothing changes for nothing.

    They are compared by the whole day's true cost, which the remaining problem only comes close to.
    """
    rest = day.rest
    found = run.sequences, day.routes(run.arrays, run.routes, keep_old=not run.own_constraints)
    kept = accepted_sequences(
        run.arrays, starting_sequences(rest.problem, run.arrays, rest.start), run.engine
    )

    def missing(sequences: Sequences) -> list[tuple[Claim, float]]:
        served = {row for jobs in sequences.values() for row in jobs}
        out = (job.id for row, job in enumerate(rest.problem.jobs) if row not in served)
        return sorted(filter(None, map(steering.rank, out)), reverse=True)

    if kept == run.sequences or run.own_constraints or missing(run.sequences) < missing(kept):
        return found
    earlier = kept, day.routes(run.arrays, timed_routes(rest.problem, run.arrays, kept, run.engine))

    def price(routes: list[model.Route]) -> float:
        after = {job: route.worker for route in routes for job in route.jobs}
        out = [job for job in rest.whole.jobs if job.id not in after]
        moved = sum(after.get(job) != rest.booked[job][0] for job in rest.commitments.assignees)
        cost = math.fsum(
            [day.cost(routes), steering.penalty(routes), *(job.outsource_cost or 0 for job in out)]
        )
        return cost + moved * rest.terms.move_cost

    stands = missing(kept) < missing(run.sequences) or price(earlier[1]) <= price(found[1]) + SAME_COST
    return earlier if stands else found
