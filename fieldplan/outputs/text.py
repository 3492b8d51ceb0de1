"""The plan as text for a terminal."""

from collections.abc import Iterator, Mapping

from fieldmodel.plan import COST_NAMES, Plan, Route
from fieldmodel.problem import Job, Problem
from fieldplan.outputs.rows import calendar_of, details_by_job, numbered, windows_text, worker_names
from fieldplan.outputs.rule_notes import RuleNotes
from fieldplan.wording import Calendar, counted, duration, money, table, visible

LONGEST_DETAIL = 300
"""More characters than this would flood a terminal. The files hold the rest."""


def plan_text(plan: Plan, problem: Problem | None, every_stop: bool = True) -> str:
    calendar = calendar_of(plan, problem)
    jobs = {job.id: job for job in problem.jobs} if problem else {}
    details = {job: _details_text(own) for job, own in details_by_job(problem).items()}
    names = {worker: f"{worker} ({name})" for worker, name in worker_names(problem).items()}
    notes = RuleNotes(plan, problem, calendar)
    if every_stop:
        parts = list(_stops(plan, jobs, calendar, details, names, notes))
    else:
        parts = [_routes(plan, calendar, names, notes)]
    if plan.unassigned:
        left_out = (
            (row.job, *notes.of_left_out(row.job), row.reason, details.get(row.job, ""))
            for row in plan.unassigned
        )
        parts.append("Left out\n" + table(left_out, indent="  "))
    if plan.changes:
        rows = ((change.job, change.kind, change.message) for change in plan.changes)
        parts.append("Changes\n" + table(rows, indent="  "))
    elif plan.now is not None:
        parts.append("Changes: none")
    parts += [notes.promises(), notes.fair_shares(names), notes.totals()]
    if plan.breakdown is not None:
        parts.append(breakdown_text(plan.breakdown.model_dump(), plan.cost))
    return "\n\n".join([*filter(None, [*parts, getattr(plan, "bound_note", None)]), summary(plan)])


def breakdown_text(costs: Mapping[str, float], total: float) -> str:
    rows = [(COST_NAMES[name], money(amount)) for name, amount in costs.items() if amount]
    return "Cost\n" + table([*rows, ("Total", money(total))], right={1}, indent="  ")


def summary(plan: Plan) -> str:
    served = sum(len(route.jobs) for route in plan.routes)
    jobs = counted(served + len(plan.unassigned), "job")
    text = f"{plan.status.capitalize()}: {served:,} of {jobs} on {counted(len(plan.routes), 'route')}"
    if "cost" in plan.model_fields_set:
        text += f", cost {money(plan.cost)}"
    if plan.bound is not None:
        text += f", bound {money(plan.bound)}, gap {plan.gap:.2%}"
    return text + ("" if plan.seconds is None else f" ({plan.engine}, {plan.seconds:.1f} s)")


def route_facts(route: Route) -> str:
    facts = [counted(len(route.jobs), "job")]
    if route.crew:
        facts.append(f"crew of {route.crew}")
    if totals := route.totals:
        facts += [
            f"{totals.km:.1f} km",
            f"{duration(totals.paid_minutes)} paid",
            f"cost {money(totals.cost)}",
        ]
    return ", ".join(facts)


def _details_text(details: Mapping[str, str]) -> str:
    texts = []
    for heading, text in details.items():
        if len(text) > LONGEST_DETAIL:
            text = f"{text[:LONGEST_DETAIL]}... ({counted(len(text) - LONGEST_DETAIL, 'more character')})"
        texts.append(f"{heading}: {text}")
    return "; ".join(texts).replace("\r\n", "\n").replace("\n", ", ")


def _stops(
    plan: Plan,
    jobs: Mapping[str, Job],
    calendar: Calendar,
    details: Mapping[str, str],
    names: Mapping[str, str],
    notes: RuleNotes,
) -> Iterator[str]:
    for index, (number, route) in enumerate(numbered(plan)):
        rows = []
        for position, stop in enumerate(route.stops):
            rows += [(calendar.span(*own), "absent", "", "", "") for own in notes.absences(route, position)]
            when = calendar.span(stop.start, stop.end) if stop.end > stop.start else calendar.time(stop.start)
            job = jobs.get(stop.job or "")
            wishes = [f"window {windows_text(job, calendar)}"] if job and job.windows else []
            remarks = ", ".join(wishes + notes.of_stop(index, position))
            # A job with coordinates of its own lends its id to its place.
            place = "" if stop.place in (None, stop.job) else stop.place
            rows.append((when, stop.job or stop.kind, place, remarks, details.get(stop.job or "", "")))
        name = visible(names.get(route.worker, route.worker)) + (f" (route {number})" if number > 1 else "")
        yield f"{name}: {', '.join([route_facts(route), *notes.of_route(index)])}\n{table(rows, indent='  ')}"


def _routes(plan: Plan, calendar: Calendar, names: Mapping[str, str], notes: RuleNotes) -> str:
    return table(
        (
            names.get(route.worker, route.worker),
            calendar.span(route.stops[0].start, route.stops[-1].end),
            ", ".join([route_facts(route), *notes.of_route(index)]),
        )
        for index, route in enumerate(plan.routes)
    )
