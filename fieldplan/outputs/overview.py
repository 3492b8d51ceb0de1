"""A few lines on how the input was read, so that a misreading shows before the search begins."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from fieldmodel.checker.facts import absences_of, span
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem, Worker
from fieldplan.outputs.timekeeping import clipped, length
from fieldplan.wording import DAY, Calendar, counted, duration

if TYPE_CHECKING:
    from instances.tables.layout import TableLayout

MOST_DETAILS_NAMED = 12


def overview(problem: Problem, layouts: Iterable["TableLayout"] = ()) -> str:
    workers = [worker for worker in problem.workers if worker.count]
    staff = counted(sum(worker.count for worker in workers), "worker")
    lines = [f"Read {counted(len(problem.jobs), 'job')} and {staff}, for {_days(problem, workers)}."]
    work = duration(math.fsum(job.duration * job.difficulty for job in problem.jobs))
    lines.append(f"The jobs hold {work} of work, against {_shift_hours(problem, workers)}.")
    return "\n".join([*lines, *map(_columns, layouts)])


def filled_in(plan: Plan) -> str:
    """How many jobs have each kind of news on the plan's rows, which shows if the file was not saved."""
    kinds = Counter[str](filter(None, (update.state for update in plan.updates)))
    kinds["promised"] = sum(bool(own.promised_worker or own.promised_window) for own in plan.updates)
    return ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)


def working_spans(problem: Problem, worker: Worker) -> Iterator[tuple[float, float]]:
    """The parts of the worker's shifts that lie within the periods."""
    for opens, closes in map(span, worker.shifts):
        for begins, ends in map(span, problem.periods or [(0, None)]):
            if max(opens, begins) < min(closes, ends):
                yield max(opens, begins), min(closes, ends)


def _days(problem: Problem, workers: list[Worker]) -> str:
    """A shift counts for the day on which it begins, and one with no end for the days of the windows too."""
    spans = {own for worker in workers for own in working_spans(problem, worker)}
    days = {int(start // DAY) for start, _ in spans}
    if any(end - start > DAY for start, end in spans) or not days:
        wanted = {int(start // DAY) for job in problem.jobs for start, _ in job.windows}
        days = (wanted | {int(start // DAY) for start, end in spans if end < math.inf}) or days or {0}
    first, last = (Calendar(problem.start_date).day(day * DAY) for day in (min(days), max(days)))
    if len(days) > 1:
        return f"{counted(len(days), 'day')} ({first} to {last})"
    return f"1 day ({first})" if problem.start_date else "1 day"


def _shift_hours(problem: Problem, workers: list[Worker]) -> str:
    minutes = [sum(end - start for start, end in working_spans(problem, worker)) for worker in workers]
    limited = [(worker.count, own) for worker, own in zip(workers, minutes, strict=True) if own < math.inf]
    if workers and not limited:
        return "shifts with no end"
    text = f"{duration(sum(count * own for count, own in limited))} of shifts"
    pairs = zip(workers, minutes, strict=True)
    if absent := sum(worker.count * _absent(problem, worker) for worker, own in pairs if own < math.inf):
        text += f" less {duration(absent)} of absences"
    endless = sum(worker.count for worker in workers) - sum(count for count, _ in limited)
    return f"{text}, and {counted(endless, 'worker')} with no end of shift" if endless else text


def _absent(problem: Problem, worker: Worker) -> float:
    absences = absences_of(worker)
    return sum(length(clipped(absences, *own)) for own in working_spans(problem, worker)) if absences else 0


def _columns(layout: "TableLayout") -> str:
    columns = [(" ".join(header.split()), became) for header, became in layout.columns]
    keys = [h if h == became else f"{h} -> {became}" for h, became in columns if became != "details"]
    details = [header for header, became in columns if became == "details"]
    if len(details) > MOST_DETAILS_NAMED:
        details[MOST_DETAILS_NAMED - 1 :] = [f"{len(details) - MOST_DETAILS_NAMED + 1} more"]
    kept = f"; kept as details: {', '.join(details)}" if details else ""
    return f"{layout.kind.capitalize()} from {layout.where}: {', '.join(keys)}{kept}"
