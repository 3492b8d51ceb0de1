"""The report's map and timeline as plain data, for the board to draw."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fieldmodel import checker
from fieldmodel.checker import Verdict
from fieldmodel.checker.facts import SLACK
from fieldmodel.plan import COST_NAMES, Plan
from fieldmodel.problem import Job, Problem
from fieldmodel.series import booked
from fieldmodel.updates.history import history_of
from fieldplan.outputs.overview import working_spans
from fieldplan.outputs.report.map import lay_out
from fieldplan.outputs.report.staff import colour
from fieldplan.outputs.report.timeline import Axis, Bar, absence_bars, bars
from fieldplan.outputs.rows import calendar_of, windows_text
from fieldplan.outputs.sheets.content import Content
from fieldplan.outputs.sheets.days import LONGEST_SHIFT, Person, people_at_work

Data = dict[str, Any]
_CLAIMS = ("cost", "status", "bound")
"""What a plan says of itself. That is out of date whenever its problem has changed, and breaks no rule."""


def board_data(plan: Plan, problem: Problem) -> Data:
    """The problem is up to date with the plan's notes. A plan that breaks rules is shown as it is."""
    verdict = checker.check(problem, plan)
    at_work = people_at_work(plan, problem, verdict)
    content, calendar = Content(plan, problem, at_work), calendar_of(plan, problem)
    team = _with_the_idle(problem, at_work)
    shifts = {own for worker in problem.workers if worker.count for own in working_spans(problem, worker)}
    # A shift of many days, or with no end, would leave the jobs no room.
    days = [(opens, closes) for opens, closes in shifts if closes - opens <= LONGEST_SHIFT]
    axis = Axis([route for who in at_work for route in who.routes], days or [(0, 60)] * (not at_work))
    ends = {place for worker in problem.workers for place in (worker.start, worker.end) if place}
    paths = [[path for sheet in who.sheets for path in sheet.paths()] for who in team]
    visited = {place for own in paths for path in own for place in path}
    layout = lay_out(problem, ends | visited | {job.place for job in problem.jobs})
    colours = {worker.id: row for row, worker in enumerate(problem.workers)}

    def lane(who: Person) -> Iterator[Bar]:
        for opens, closes in working_spans(problem, who.worker) if who.worker else ():
            yield axis.bar("shift", opens, min(closes, axis.stretches[-1][1]), "")
        yield from absence_bars(who, axis, calendar)
        for sheet in who.sheets:
            yield from (bar for bar in bars(sheet, axis, content, calendar) if bar.kind != "window")

    rows = [
        {
            "worker": who.id,
            "copy": who.copy,
            "name": who.name,
            "colour": colour(colours.get(who.id, 0) + (who.copy - 1) * len(colours)),
            "start": who.worker and who.worker.start,
            "off_duty": who.id in plan.off_duty,
            "km": who.total("km"),
            "paths": own,
            "bars": [_bar(bar) for bar in lane(who)],
        }
        for who, own in zip(team, paths, strict=True)
    ]
    visits, reasons = {own.job: own for own in booked(plan)}, {own.job: own.reason for own in plan.unassigned}
    applied = history_of(problem).applied

    def about(job: Job, is_gone: bool = False) -> Data:
        visit, note = visits.get(job.id), applied.get(job.id)
        return {
            "id": job.id,
            "line": job.id if is_gone else content.job_line(job.id),
            "place": None if is_gone else job.place,
            "details": dict(job.details),
            "windows": [list(window) for window in job.windows],
            "windows_text": windows_text(job, calendar),
            "skills": list(job.skills),
            "duration": job.duration * job.difficulty,
            "price": job.outsource_cost,
            "promise": content.promise(job.id, None if calendar.several_days else 0),
            "status": (note and note.state) or ("cancelled" if is_gone else _status(job)),
            "is_gone": is_gone,
            "reason": reasons.get(job.id, ""),
            **({"worker": visit.worker, "start": visit.start, "end": visit.end} if visit else {}),
        }

    return {
        "day": content.long_day(0) if problem.start_date else "",
        "start_date": problem.start_date and problem.start_date.isoformat(),
        "several_days": calendar.several_days,
        "now": plan.now,
        "cost": verdict.cost,
        "gap": plan.gap,
        "costs": {COST_NAMES[name]: amount for name, amount in vars(verdict.breakdown).items() if amount},
        "violations": [str(own) for own in verdict.violations if own.rule not in _CLAIMS],
        "notes": [*map(str, verdict.broken_promises), *map(str, verdict.forced)],
        "to_hand_on": _to_hand_on(plan, problem, verdict),
        "changes": [own.model_dump() for own in plan.changes],
        "axis": {
            "stretches": axis.stretches,
            "offsets": axis.offsets,
            "length": axis.length,
            "step": axis.step,
            "ticks": [tick._asdict() for tick in axis.ticks(content, calendar.several_days)],
        },
        "map": {
            "points": {name: list(map(float, spot.split())) for name, spot in layout.points.items()},
            "world": layout.world,
            "has_matrix": any(own.has_matrix for own in (problem.travel, *problem.travel.profiles.values())),
        },
        "rows": rows,
        "jobs": [*map(about, problem.jobs), *(about(job, True) for _, job in history_of(problem).removed)],
    }


def _with_the_idle(problem: Problem, at_work: list[Person]) -> list[Person]:
    """Of the workers that a `count` stands for, one that has no route is enough."""
    used = Counter(who.id for who in at_work)
    idle = [Person(own.id, own, used[own.id] + 1) for own in problem.workers if used[own.id] < own.count]
    order = {worker.id: row for row, worker in enumerate(problem.workers)}
    return sorted([*at_work, *idle], key=lambda who: (order.get(who.id, math.inf), who.copy))


def _status(job: Job) -> str:
    return "" if job.actual is None else "in progress" if job.actual.end is None else "done"


def _to_hand_on(plan: Plan, problem: Problem, verdict: Verdict) -> list[str]:
    """The jobs that workers who are off duty have yet to start. Only the next of each may be on its way."""
    begun, now = {job.id for job in problem.jobs if job.actual}, -math.inf if plan.now is None else plan.now
    pairs = zip(plan.routes, verdict.routes, strict=True)
    return [
        stop.job
        for route, totals in pairs
        if route.worker in plan.off_duty
        for stop, drive in zip(route.stops, totals.drives, strict=True)
        if stop.job and stop.job not in begun and stop.start - drive > now
    ]


def _bar(bar: Bar) -> Data:
    data: Data = {"kind": bar.kind, "left": bar.left, "width": bar.width, "title": bar.title}
    if visit := bar.visit:
        data |= {"job": visit.stop.job, "number": visit.number, "late": visit.late > SLACK}
        data["partners"] = bar.partners
    return data
