"""Exact answers to tiny problems with the firms' rules, links and pickups, written from the rules alone.

The answers owe nothing to the arrays or the timing, and to the checker only skills and crews.
The times of a problem must lie on a coarse grid, as in `tiny_firm_problem` and `tiny_linked_problem`.
"""

import hashlib
import itertools
import json
import math
import os
from collections import defaultdict
from pathlib import Path

from fieldmodel.checker import check
from fieldmodel.plan import Plan
from tests.support import linked_plans
from tests.support.firm_plans import fair_shares, imbalance, jobs_in, left_out, outsourcing
from tests.support.firm_routes import Grid, Option, Shift, keep

NOTHING = {0: [Option(0.0, 0, 0, ())]}


def best(problem):
    """The must-serve jobs left out, counted as by `left_out`, and the least cost with so few."""
    return _optimum(problem)[:2]


def score(problem, plan):
    """A plan's figures, to compare with those of `best`."""
    return left_out(problem, (name for route in plan.routes for name in route.jobs)), plan.cost


def fault(problem, plan, exact=True):
    """What is wrong with an engine's plan, or None. Unless `exact`, a plan may be worse than the best."""
    (missing, cost), (fewest, least) = score(problem, plan), best(problem)
    figures = f"leaves out {missing} at {cost:.2f}, and the best plan {fewest} at {least:.2f}"
    if not (verdict := check(problem, plan)):
        return str(verdict)
    if (missing, cost) < (fewest, least - 0.01):
        return f"beats brute force: {figures}"
    if plan.bound is not None and not any(fewest) and plan.bound > least + 0.01:
        return f"has a bound of {plan.bound:.2f}, above the least cost of {least:.2f}"
    return figures if exact and (missing, cost) > (fewest, least + 0.01) else None


def best_plan(problem):
    """A plan with the figures of `best`."""
    missing, cost, timed = _optimum(problem)
    tick, routes = Grid(problem).tick, []
    for worker, events in timed:
        stops = [
            {"kind": kind, "job": job, "place": place, "start": start * tick, "end": end * tick}
            for kind, job, place, start, end in events
        ]
        routes.append({"worker": worker, "stops": stops})
    served = {stop["job"] for route in routes for stop in route["stops"]}
    unassigned = [{"job": job.id} for job in problem.jobs if job.id not in served]
    status = "incomplete" if any(missing) else "feasible"
    return Plan(status=status, cost=cost, routes=routes, unassigned=unassigned)


def routes_cost(problem, routes):
    """The least cost of a plan with these routes, each (worker's id, shift's index, jobs' ids), or inf.

    It is the whole plan's cost, with balance, the worst lateness and the outsourcing of the other jobs.
    """
    if linked_plans.is_linked(problem):
        return linked_plans.least_cost(problem, routes)
    grid, rows = Grid(problem), {job.id: row for row, job in enumerate(problem.jobs)}
    routes = [route for route in routes if route[2]]

    def choices(worker, shift):
        orders = [names for *whose, names in routes if whose == [worker.id, shift]]
        for names in orders[: worker.count]:
            jobs = [problem.jobs[rows[name]] for name in names]
            found = Shift(problem, grid, worker, shift).options(jobs, in_order=True)
            yield {sum(1 << rows[name] for name in names): found.get(2 ** len(jobs) - 1, [])}

    served = [rows[name] for *_, names in routes for name in names]
    done = sum(1 << row for row in served)
    options = _plans(problem, grid, choices).get(done, []) if len(set(served)) == len(served) else []
    return min((_cost(problem, grid, done, option) for option in options), default=math.inf)


def keep_answers_in(folder):
    """From now on, store each answer in this folder, and look there first."""
    _store[:] = [Path(folder)]
    _store[0].mkdir(parents=True, exist_ok=True)


_answers, _store = {}, []


def _optimum(problem):
    if id(problem) not in _answers:
        work_out = linked_plans.optimum if linked_plans.is_linked(problem) else _unlinked_optimum
        answer = _stored(problem, work_out) if _store else work_out(problem)
        _answers[id(problem)] = problem, answer  # holding the problem keeps its id from being reused
    return _answers[id(problem)][1]


def _stored(problem, work_out):
    sources = sorted(
        path for kind in ("firm", "linked") for path in Path(__file__).parent.glob(f"{kind}_*.py")
    )
    text = problem.to_json() + "".join(path.read_text() for path in sources)
    path = _store[0] / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.json"
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")  # another run may be reading the folder
        draft.write_text(json.dumps(work_out(problem)))
        draft.replace(path)
    missing, cost, routes = json.loads(path.read_text())
    return tuple(missing), cost, routes


def _unlinked_optimum(problem):
    grid = Grid(problem)

    def choices(worker, shift):
        copies = min(worker.count, len(problem.jobs))
        return [Shift(problem, grid, worker, shift).options(problem.jobs)] * copies if copies else []

    return min(
        (
            (
                left_out(problem, (job.id for job in jobs_in(problem, done))),
                _cost(problem, grid, done, own),
                own.routes,
            )
            for done, options in _plans(problem, grid, choices).items()
            for own in options
        ),
        key=lambda row: row[:2],
    )


def _cost(problem, grid, done, option):
    lateness = option.worst * grid.tick / 60 * problem.worst_late_cost_per_hour
    return option.cost + outsourcing(problem, done) + lateness


def _plans(problem, grid, choices):
    """The plans worth keeping, by the jobs served. `choices` gives a table of options for each route."""
    plans = NOTHING
    for worker in problem.workers:
        own, shares = NOTHING, fair_shares(problem, worker)
        for shift, share in enumerate(shares):
            for routes in choices(worker, shift):
                routes = routes if worker.count == 1 else _settled(problem, routes, share)
                own = _together(own, NOTHING | routes, grid.ticks(worker.max_total_duration))
        plans = _together(plans, _settled(problem, own, sum(shares)) if worker.count == 1 else own, math.inf)
    return plans


def _together(these, those, most_paid):
    both = defaultdict(list)
    for (done, ones), (more, others) in itertools.product(these.items(), those.items()):
        for a, b in itertools.product(ones, others) if not done & more else ():
            if a.paid + b.paid <= most_paid:
                joined = Option(a.cost + b.cost, a.paid + b.paid, max(a.worst, b.worst), a.routes + b.routes)
                keep(both[done | more], joined, 3)
    return both


def _settled(problem, table, share):
    """All that one person does: their work above this share is charged, and their hours matter no more."""
    settled = {}
    for done, options in table.items():
        charge = imbalance(problem, done, share)
        settled[done] = [option._replace(cost=option.cost + charge, paid=0) for option in options]
    return settled
