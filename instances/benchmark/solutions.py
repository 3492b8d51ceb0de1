"""Solution files (`Route #1: 5 3 7`, `Cost 827.3`), and the best known values they state."""

import math
import os
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from fieldmodel.problem import Problem
from instances.benchmark.source import Line, Source, open_source

ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
COST = re.compile(r"cost[\s:=]+(\S+)", re.IGNORECASE)


class Solution(NamedTuple):
    routes: list[tuple[str, list[str]]]
    """A worker's id and their jobs' ids in order, for each route that has jobs."""
    cost: float | None
    """The stated cost, in the problem's units. With shipments it is worked out, routes' price and all."""


def is_solution(lines: list[Line]) -> bool:
    """Routes come first, or after a heading that credits the authors and ends in "Solution"."""
    heading = next((at for at, line in enumerate(lines) if line.text.lower().strip(" :") == "solution"), 0)
    routes = (ROUTE.match(line.text) for line in lines[: heading + 5])
    return any(route and re.fullmatch(r"[\d\s]+", route[2]) for route in routes)


def read_solution(path: str | os.PathLike[str], problem: Problem) -> Solution:
    """Route k belongs to the k-th vehicle, and client k is the k-th place after the first.

    Routes may be counted from 0.
    """
    source = open_source(Path(path))
    fleet = [worker.id for worker in problem.workers for _ in range(worker.count)]
    jobs = {job.place: job.id for job in problem.jobs}
    routes, cost = [], None
    first = 0 if any((route := ROUTE.match(line.text)) and not int(route[1]) for line in source.lines) else 1
    for line in source.lines:
        if stated := COST.fullmatch(line.text):
            cost = source.number(line, stated[1], "the cost")
        elif (route := ROUTE.match(line.text)) and route[2].strip():
            visits = [_job(source, line, cell, problem, jobs) for cell in route[2].split()]
            if int(route[1]) - first < len(fleet):
                routes.append((fleet[int(route[1]) - first], visits))
            else:
                source.note(line, f"route {route[1]} has no vehicle, as the problem has {len(fleet)}")
    if not routes and cost is None:
        source.note(None, "expected lines such as 'Route #1: 5 3 7' and 'Cost 827.3'")
    source.stop_at_mistakes()
    if problem.links:
        return Solution(routes, _rough_cost(problem, routes) or None)
    return Solution(routes, cost and cost / _scale(cost, _rough_cost(problem, routes)))


def _job(source: Source, line: Line, cell: str, problem: Problem, jobs: dict[str, str]) -> str:
    client = source.whole(line, cell, "a client")
    job = jobs.get(problem.places[client].id) if client < len(problem.places) else None
    if job is None:
        source.note(line, f"the problem has no client {cell[:40]}")
    return job or ""


def _scale(stated: float, rough: float) -> float:
    """Solvers that work in integers state their cost times a power of ten, and do not say which."""
    return 10.0 ** max(0, round(math.log10(stated) - math.log10(rough))) if 0 < rough < math.inf else 1


def _rough_cost(problem: Problem, routes: list[tuple[str, list[str]]]) -> float:
    index = {place.id: row for row, place in enumerate(problem.places)}
    workers = {worker.id: worker for worker in problem.workers}
    jobs = {job.id: job for job in problem.jobs}
    served = {job for _, visits in routes for job in visits}
    cost = sum(job.outsource_cost or 0 for job in problem.jobs if job.id not in served)
    points = [(place.x or 0, place.y or 0) for place in problem.places]
    km = problem.travel.km
    for name, visits in routes:
        worker = workers[name]
        rows = [index[worker.start], *(index[jobs[job].place] for job in visits)]
        rows += [index[worker.end]] if worker.end else []
        legs = [math.dist(points[a], points[b]) if km is None else km[a, b] for a, b in pairwise(rows)]
        cost += worker.fixed_cost + worker.cost_per_km * sum(legs)
    return cost if routes else 0
