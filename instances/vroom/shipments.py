"""Which of a problem's links are VROOM's shipments."""

from collections import Counter
from collections.abc import Iterator

from fieldmodel.checker.assignment import named
from fieldmodel.errors import Mistake
from fieldmodel.problem import Link, Problem


def binding_links(problem: Problem) -> dict[int, Link]:
    """By row, all but those that allow every plan."""
    return {
        row: link
        for row, link in enumerate(problem.links)
        if (link.gap, link.worker, link.needs) != (False, "any", "none")
    }


def task_kinds(problem: Problem) -> dict[str, str]:
    """By job, its type in the request, in the order of the request's tasks."""
    halves = {
        name: kind
        for link in binding_links(problem).values()
        for name, kind in ((link.first, "pickup"), (link.second, "delivery"))
    }
    return {job.id: "job" for job in problem.jobs if job.id not in halves} | halves


def unshippable(problem: Problem) -> Iterator[Mistake]:
    """One mistake for each reason."""
    links, jobs = binding_links(problem), {job.id: job for job in problem.jobs}
    uses = Counter(name for link in links.values() for name in (link.first, link.second))
    one_route = all(worker.count != 1 or len(worker.shifts) == 1 for worker in problem.workers)
    limited = any(worker.capacity is not None or worker.seats is not None for worker in problem.workers)
    rows: dict[str, list[int]] = {}
    for row, link in links.items():
        ends = jobs[link.first], jobs[link.second]
        in_turn = link.worker == "same" and one_route and link.gap is not False and link.needs == "both"
        if link.worker == "different" or (link.load is None and not in_turn):
            what = "a link other than a shipment, whose two jobs are on one route, in order, or both left out"
        elif link.gap not in (False, (0, None)):
            what = "a least or a most gap between a pickup and its delivery"
        elif any(uses[job.id] > 1 for job in ends):
            what = "a job in several links"
        elif limited and any(
            any([job.seats, *named(job.load).values(), *named(job.pickup).values()]) for job in ends
        ):
            what = "a shipment whose job has a load, a pickup or seats of its own"
        elif ends[0].priority != ends[1].priority:
            what = "a shipment whose jobs differ in priority"
        else:
            continue
        rows.setdefault(what, []).append(row)
    for what, (first, *others) in rows.items():
        more = f" (here and in {len(others)} more)" if others else ""
        yield Mistake(f"VROOM cannot express {what}{more}", ("links", first))
