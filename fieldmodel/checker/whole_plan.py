"""The rules that span routes: shifts, total hours, links, every job once, and what the plan claims."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fieldmodel.checker.actuals import altered_facts, clashes, judge_links
from fieldmodel.checker.facts import SLACK, Facts, outside_shift
from fieldmodel.checker.fairness import balance_cost, workloads
from fieldmodel.checker.one_route import RouteCheck
from fieldmodel.checker.past import Past
from fieldmodel.checker.promises import broken_promises
from fieldmodel.checker.verdict import RouteTotals, Verdict, Violation, clock, figure
from fieldmodel.costs import Costs, add_costs
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem, Worker


def check(problem: Problem, plan: Plan) -> Verdict:
    """Judge a plan by every rule of the problem, and work out its cost afresh."""
    facts = Facts(problem, plan.now, plan.worked)
    violations = list(altered_facts(facts, plan.routes))
    forced = list(clashes(facts, plan.routes))
    pasts: dict[int, Past] = {}
    totals = []
    timed = defaultdict(list)
    hourly = problem.worst_late_cost_per_hour
    for row, route in enumerate(plan.routes):
        worker = facts.workers.get(route.worker)
        if worker is None:
            violations.append(
                Violation("unknown_worker", f"There is no worker {route.worker}.", route.worker)
            )
            zeros = (0.0,) * len(route.stops)
            totals.append(RouteTotals(route.worker, drives=zeros, late=zeros))
            continue
        checked = RouteCheck(facts, worker, route)
        violations += checked.violations
        forced += checked.forced
        totals.append(checked.totals)
        hourly += worker.cost_per_hour + worker.overtime_cost_per_hour
        hourly += sum(job.late_cost_per_hour for _, job in checked.visits)
        if checked.timed:
            timed[worker.id].append(checked)
        if checked.past:
            pasts[row] = checked.past
    for name, own in timed.items():
        for fault, is_forced in judge_hours(facts, facts.workers[name], own):
            (forced if is_forced else violations).append(fault)
    violations += _every_job_once(facts, plan)
    for fault, is_forced in judge_links(facts, plan.routes, pasts):
        (forced if is_forced else violations).append(fault)

    served = {stop.job for route in plan.routes for stop in route.stops if stop.kind == "job"}
    left_out = [job for job in problem.jobs if job.id not in served]
    missing = tuple(job.id for job in left_out if job.outsource_cost is None)
    loads = workloads(facts, plan.routes, problem.balance.by) if problem.balance else ()
    worst = max((late for route in totals for late in route.late), default=0.0)
    shared = Costs(
        outsourcing=math.fsum(job.outsource_cost or 0 for job in left_out),
        lateness=problem.worst_late_cost_per_hour * worst / 60,
        balance=balance_cost(problem, loads),
    )
    breakdown = add_costs([shared, *(route.breakdown for route in totals)])
    violations += _claims(
        plan, breakdown.total, missing, 0.01 + hourly * SLACK / 60 + 1e-12 * breakdown.total
    )
    broken = tuple(broken_promises(facts, plan.routes))
    return Verdict(tuple(violations), breakdown, tuple(totals), missing, loads, tuple(forced), broken)


def judge_hours(
    facts: Facts, worker: Worker, routes: Sequence[RouteCheck]
) -> Iterator[tuple[Violation, bool]]:
    """Each fault in the shifts and the total hours of a worker's routes, and whether the facts force it."""
    times = []
    for route in routes:
        given = route.leaves, route.arrives
        judged = route.past.times_to_judge() if route.past and route.past.bound else given
        if judged != given and not (judged and any(_outside(worker, judged))):
            yield from ((fault, True) for fault in _outside(worker, given))
        else:
            judged = given
        times += [judged] if judged else []
    closed = all(route.past and route.past.is_closed for route in routes)
    for fault in check_shifts(worker, times):
        yield fault, closed and fault.rule == "count" and not worker.count
    paid = facts.worked.get(worker.id, 0.0) + sum(route.totals.paid for route in routes)
    yield from ((fault, closed) for fault in check_total(worker, paid, len(routes)))


def _outside(worker: Worker, times: tuple[float, float]) -> Iterator[Violation]:
    return (fault for fault in check_shifts(worker, [times]) if fault.rule == "shifts")


def check_total(worker: Worker, paid: float, routes: int) -> Iterator[Violation]:
    if worker.max_total_duration is not None and (size := paid - worker.max_total_duration) > SLACK * routes:
        message = (
            f"{worker.id} is paid for {figure(paid)} min in all, which is {figure(size)} over the limit."
        )
        yield Violation("max_total_duration", message, worker.id, size=size)


def check_shifts(worker: Worker, times: list[tuple[float, float]]) -> Iterator[Violation]:
    used: Counter[int] = Counter()
    for leaves, arrives in sorted(times):
        overhangs = [outside_shift(worker, row, leaves, arrives) for row in range(len(worker.shifts))]
        fitting = [row for row, size in enumerate(overhangs) if size <= SLACK]
        if fitting:
            used[next((row for row in fitting if used[row] < worker.count), fitting[0])] += 1
        else:
            size = min(overhangs)
            message = f"{worker.id} is out from {clock(leaves)} to {clock(arrives)}"
            yield Violation(
                "shifts", f"{message}, {figure(size)} min outside the shift.", worker.id, size=size
            )
    for row, routes in used.items():
        if routes > worker.count:
            shift = f"the shift from {clock(worker.shifts[row][0])}"
            message = f"{worker.id} has {routes} routes in {shift}, and may have {worker.count}."
            yield Violation("count", message, worker.id, size=routes - worker.count)


def _every_job_once(facts: Facts, plan: Plan) -> Iterator[Violation]:
    mentions: list[tuple[str | None, str | None]] = [
        (stop.job, route.worker) for route in plan.routes for stop in route.stops if stop.kind == "job"
    ]
    mentions += [(row.job, None) for row in plan.unassigned]
    first: dict[str, str | None] = {}
    for job, worker in mentions:
        if job is None:
            yield Violation("unknown_job", f"{worker} has a job stop that names no job.", worker)
        elif job not in facts.jobs:
            yield Violation("unknown_job", f"There is no job {job}.", worker, job)
        elif job in first:
            once, again = (f"done by {name}" if name else "left out" for name in (first[job], worker))
            yield Violation("duplicate", f"{job} appears twice: {once}, and {again}.", worker, job, 1)
        else:
            first[job] = worker
    for job in facts.jobs:
        if job not in first:
            yield Violation("forgotten", f"{job} is on no route, and not listed as left out.", job=job)


def _claims(plan: Plan, cost: float, missing: tuple[str, ...], slack: float) -> Iterator[Violation]:
    """A plan that states no cost, as one typed by hand may, is not judged on it."""
    if "cost" in plan.model_fields_set and not abs(plan.cost - cost) <= slack:
        message = f"The plan states a cost of {plan.cost:.2f}, but costs {cost:.2f}."
        yield Violation("cost", message, size=abs(plan.cost - cost))
    if plan.status != "incomplete":
        for job in missing:
            message = f"{job} must be served and is not, so the plan is incomplete, not {plan.status}."
            yield Violation("status", message, job=job)
    elif not missing:
        yield Violation("status", "The plan is marked incomplete, but serves every must-serve job.")
    if plan.status == "optimal" and (plan.bound is None or cost - plan.bound > slack + 0.01):
        message = "The plan is marked optimal, but has no bound within 0.01 of its cost."
        yield Violation("status", message, size=None if plan.bound is None else cost - plan.bound)
    if plan.bound is not None and not missing and not plan.bound <= cost + slack:
        message = f"The bound of {plan.bound:.2f} is above the plan's own cost of {cost:.2f}."
        yield Violation("bound", message, size=plan.bound - cost)
