"""What is put down and picked up at each job, and what is then on board."""

from collections import defaultdict

from fieldmodel.checker.assignment import Load, loads_on_board, named
from fieldmodel.checker.verdict import figure
from fieldmodel.plan import Plan
from fieldmodel.problem import Link, Problem

LEAST_AMOUNT = 5e-4
"""What rounding may leave of a load that has been put down."""


def amount_text(load: Load) -> str:
    """Empty for no load at all."""
    amounts = (f"{figure(size)} {name}".strip() for name, size in named(load).items() if size > LEAST_AMOUNT)
    return " and ".join(amounts)


class Cargo:
    """It is silent unless something is taken on along the way: a `load` alone may stand for work."""

    def __init__(self, plan: Plan, problem: Problem | None) -> None:
        self.moves: dict[str, list[str]] = defaultdict(list)
        """By job, in the order in which they happen."""
        self.after: dict[str, str] = {}
        """By job, what is on board when the worker leaves it."""
        self.at_start: dict[str, str] = {}
        """By the first job of a route."""
        if problem is None:
            return
        leaving, arriving = defaultdict[str, list[Link]](list), defaultdict[str, list[Link]](list)
        for link in problem.links:
            if link.load is not None:
                leaving[link.first].append(link)
                arriving[link.second].append(link)
        if not leaving and not any(amount_text(job.pickup) for job in problem.jobs):
            return
        known = {job.id: job for job in problem.jobs}
        for route in plan.routes:
            jobs = [known[name] for name in route.jobs if name in known]
            legs = [amount_text(leg) for leg in loads_on_board(jobs, leaving)]
            for job in jobs:
                moves = self.moves[job.id]
                moves += [f"put down {amount}" for amount in [amount_text(job.load)] if amount]
                moves += [f"put down {_shipment(link)} from {link.first}" for link in arriving[job.id]]
                moves += [f"pick up {amount}" for amount in [amount_text(job.pickup)] if amount]
                moves += [f"pick up {_shipment(link)} for {link.second}" for link in leaving[job.id]]
            if any(legs):
                self.at_start[jobs[0].id] = legs[0] or "nothing"
                self.after |= {job.id: leg or "nothing" for job, leg in zip(jobs, legs[1:], strict=True)}

    def of_job(self, job: str | None) -> list[str]:
        moves = self.moves.get(job or "", [])
        return [*moves, f"then {self.after[job]} on board"] if moves and job in self.after else moves

    def of_start(self, first_job: str | None) -> list[str]:
        return [f"{self.at_start[first_job]} on board"] if first_job in self.at_start else []


def _shipment(link: Link) -> str:
    return amount_text(link.load) or "the load"
