"""The report's chart of each worker's work against their fair share."""

from typing import NamedTuple

from fieldmodel.checker import Verdict, Workload
from fieldmodel.problem import Problem
from fieldmodel.problem.details import worker_name
from fieldplan.outputs.sheets.days import Person, day_of


class Share(NamedTuple):
    load: Workload
    name: str
    member: int | None
    """The position in the team, or None for someone idle."""
    day: int | None
    """For one of several routes that each have a share of their own."""


def shares(problem: Problem, verdict: Verdict, team: list[Person]) -> list[Share]:
    """In the order of the team, with the idle last."""
    workers = {worker.id: worker for worker in problem.workers}
    members = {position: member for member, person in enumerate(team) for position in person.positions}
    rows = []
    for load in verdict.workloads:
        if not load.routes:
            rows.append(Share(load, worker_name(workers[load.worker]), None, None))
            continue
        member = members[load.routes[0]]
        person = team[member]
        leaves = person.routes[person.positions.index(load.routes[0])].stops[0].start
        by_route = person.has_copies and len(workers[load.worker].shifts) > 1
        rows.append(Share(load, person.name, member, day_of(leaves) if by_route else None))
    return sorted(rows, key=lambda row: (len(team) if row.member is None else row.member, row.day or 0))
