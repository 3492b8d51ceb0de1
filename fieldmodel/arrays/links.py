"""What links and pickups add to the arrays."""

from collections import Counter

import numpy as np

from fieldmodel.arrays import ANY, DIFFERENT, LINK, LINKED_JOB, SAME, TIE, Array, Arrays, Links, widened
from fieldmodel.arrays.clock import NEVER
from fieldmodel.arrays.commitments import Commitments
from fieldmodel.problem import Problem

_WORKER = {"any": ANY, "same": SAME, "different": DIFFERENT}


def link_rows(problem: Problem) -> Array:
    jobs, rows = {job.id: row for row, job in enumerate(problem.jobs)}, []
    for link in problem.links:
        least, most = link.gap or (0, None)
        carries = link.load is not None
        timed = link.gap is not False and not (carries and least == 0 and most is None)
        ends, gap = (jobs[link.first], jobs[link.second]), (least, NEVER if most is None else most)
        needs = link.needs != "none", link.needs == "both"
        rows.append((*ends, *gap, _WORKER[link.worker], timed, link.from_ == "end", *needs, carries))
    return np.array(rows, LINK)


def with_links(arrays: Arrays, rows: Array, loads: Array, pickups: Array) -> Arrays:
    """The arrays with these links between their jobs, in place of any others."""
    jobs, ties = widened(arrays.jobs, LINKED_JOB), np.zeros(2 * len(rows), TIE)
    if not arrays.links:
        jobs["held_by"] = NEVER
    owners = np.concatenate([rows["first"], rows["second"]])
    ties["link"], ties["is_first"][: len(rows)] = np.tile(np.arange(len(rows)), 2), True
    ties["other"] = np.concatenate([rows["second"], rows["first"]])
    counts = np.bincount(owners, minlength=len(jobs))
    jobs["first_tie"], jobs["end_tie"] = np.cumsum(counts) - counts, np.cumsum(counts)
    links = Links(
        rows=np.ascontiguousarray(rows),
        ties=ties[np.argsort(owners, kind="stable")],
        loads=np.ascontiguousarray(loads),
        pickups=np.ascontiguousarray(pickups),
        has_gaps=bool(rows["timed"].any()),
        has_cargo=bool(loads.any() or pickups.any()),
    )
    return arrays._replace(jobs=jobs, links=links)


def persons(problem: Problem, commitments: Commitments) -> list[int]:
    """By worker, a number for the person, where a link asks who works and that person has several routes."""
    if all(link.worker == "any" for link in problem.links):
        return [-1] * len(problem.workers)
    names = [
        (own.id in commitments.persons, commitments.persons.get(own.id, own.id)) for own in problem.workers
    ]
    routes = Counter[tuple[bool, str]]()
    for name, worker in zip(names, problem.workers, strict=True):
        routes[name] += len(worker.shifts) * (worker.count == 1 and worker.id not in commitments.pooled)
    numbers = {name: number for number, name in enumerate(routes)}
    return [numbers[name] if routes[name] > 1 else -1 for name in names]
