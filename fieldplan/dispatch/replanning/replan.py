"""From an earlier plan and a changed problem to a new plan for the whole day."""

import dataclasses
import math
import time

from fieldmodel import plan as model
from fieldmodel import timing
from fieldmodel.engine import Progress, Sequences
from fieldmodel.problem import Job, Problem
from fieldmodel.problem.firm_rules import variant_of
from fieldplan.dispatch import reasons
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.dispatch.replanning.explanation import explain_rest
from fieldplan.dispatch.replanning.remainder import Remainder
from fieldplan.dispatch.replanning.terms import Terms
from fieldplan.dispatch.replanning.whole_day import WholeDay
from fieldplan.engines.run import FINISH_SECONDS_PER_JOB, finish, prepare_engine, run_engine
from fieldplan.engines.settings import Settings
from fieldplan.plans.plan import Plan
from fieldplan.plans.sequences import accepted_sequences, starting_sequences, timed_routes


def replan(problem: Problem, settings: Settings, old: model.Plan, terms: Terms) -> Plan:
    timing.prepare()  # for the ways home, which may be free of the problem's further rules
    started = time.monotonic()
    rest = Remainder(problem, old, terms)
    day, remaining = WholeDay(rest, old), _with_pins_first(rest, old)
    started += _seconds_to_prepare(settings, remaining)
    run = run_engine(remaining, _for_the_rest(settings, day, started), rest.start, rest.commitments)
    # The earlier plan stands unless the engine has bettered it, so that nothing changes for nothing.
    kept = accepted_sequences(
        run.arrays, starting_sequences(rest.problem, run.arrays, rest.start), run.engine
    )
    choices = [(run.sequences, day.routes(run.arrays, run.routes, keep_old=not run.own_constraints))]
    if kept != run.sequences and not run.own_constraints:
        timed = timed_routes(rest.problem, run.arrays, kept, run.engine)
        choices.insert(0, (kept, day.routes(run.arrays, timed)))
    sequences, routes = _best(day, old, choices)
    # A bound on what is left, under pins and prices on moves, is no bound on the problem.
    run = dataclasses.replace(run, bound=None, started=started, began=None)
    return finish(problem, routes, explain_rest(rest, run.arrays, sequences), run, **rest.standing())


def _seconds_to_prepare(settings: Settings, remaining: Problem) -> float:
    """What is left of a problem may use none of its firm's rules, and then needs other kernels."""
    began, variant = time.monotonic(), variant_of(remaining)
    prepare_engine(settings, variant)
    reasons.prepare(variant)
    return time.monotonic() - began


def _rank(rest: Remainder, job: Job) -> tuple[bool, float]:
    """Pins go before all other must-serve jobs, and among themselves by priority."""
    is_must = rest.facts.jobs[job.id].outsource_cost is None
    return job.id in rest.pins, job.priority if is_must else -math.inf


def _with_pins_first(rest: Remainder, old: model.Plan) -> Problem:
    """A promise outranks other must-serve jobs, by priority or else by a price above any cost of those."""
    if not rest.pins:
        return rest.problem
    if variant_of(rest.problem):
        ranks = [_rank(rest, job) for job in rest.problem.jobs]
        levels = {rank: level for level, rank in enumerate(sorted(set(ranks)))}
        pairs = zip(rest.problem.jobs, ranks, strict=True)
        ranked = (job.model_copy(update={"priority": levels[rank]}) for job, rank in pairs)
        return rest.problem.model_copy(update={"jobs": tuple(ranked)})
    jobs, crew = rest.problem.jobs, max(job.crew for job in rest.problem.jobs)
    dearest_day = max(
        (
            own.fixed_cost
            + crew * own.cost_per_crew
            + 24 * (own.cost_per_hour + own.cost_per_driving_hour)
            + 1000 * own.cost_per_km
            for own in rest.problem.workers
        ),
        default=0.0,
    )
    prices = math.fsum(job.outsource_cost or 0 for job in jobs) + len(jobs) * rest.terms.move_cost
    price = {"outsource_cost": 10 * (1 + abs(old.cost) + prices + dearest_day)}
    priced = (
        job.model_copy(update=price) if job.outsource_cost is None and job.id not in rest.pins else job
        for job in jobs
    )
    return rest.problem.model_copy(update={"jobs": tuple(priced)})


def _for_the_rest(settings: Settings, day: WholeDay, started: float) -> Settings:
    """The time that is left, and progress in terms of the whole day."""
    rest = day.rest
    spent = day.cost([each.shortest for each in rest.settled]) - sum(each.to_go for each in rest.settled)
    report, seconds = settings.on_progress, settings.time_limit

    def on_progress(progress: Progress) -> None:
        if report is not None:
            report(dataclasses.replace(progress, cost=progress.cost + spent))

    if seconds is not None:
        joining = 2 * FINISH_SECONDS_PER_JOB * len(rest.whole.jobs)
        seconds = max(0.0, seconds - (time.monotonic() - started) - joining)
    return dataclasses.replace(settings, time_limit=seconds, bound=False, on_progress=report and on_progress)


def _best(
    day: WholeDay, old: model.Plan, choices: list[tuple[Sequences, list[model.Route]]]
) -> tuple[Sequences, list[model.Route]]:
    """By the whole day's true cost, which the remaining problem only comes close to. The first wins a tie."""
    if len(choices) == 1:
        return choices[0]
    rest, before = day.rest, appointments(old)
    scores: list[tuple[list[tuple[bool, float]], float]] = []
    for _, routes in choices:
        after = {job: route.worker for route in routes for job in route.jobs}
        out = [job for job in rest.whole.jobs if job.id not in after]
        moved = sum(after.get(job) != before[job][0] for job in rest.commitments.assignees)
        cost = math.fsum([day.cost(routes), *(job.outsource_cost or 0 for job in out)])
        missing = (_rank(rest, job) for job in out if job.id in rest.pins or job.outsource_cost is None)
        scores.append(
            (sorted(missing, reverse=True), cost + moved * rest.terms.move_cost + 1e-4 * len(scores))
        )
    return choices[scores.index(min(scores))]
