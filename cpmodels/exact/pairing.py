"""What links say apart from times: which jobs are served together, by whom, and in which order."""

import functools
from collections import defaultdict

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpmodels.exact.fleets import DEPOT
from cpmodels.exact.variables import FleetVariables, Term, Variables
from cpmodels.reach import SLACK, least_by_any_way
from fieldmodel.arrays import ANY, DIFFERENT, SAME, Links, Record


def pair_jobs(model: Variables, links: Links) -> None:
    pairing = _Pairing(model)
    for link in links.rows:
        model.deadline.check()
        first, second = int(link["first"]), int(link["second"])
        one, other = (model.left_out.get(job, 1) for job in (first, second))
        if link["needs_first"]:
            model.cp.add(other >= one)
        if link["needs_second"]:
            model.cp.add(one >= other)
        if first in model.starts and second in model.starts:
            if link["carries"]:
                pairing.carry(first, second)
            if link["worker"] != ANY:
                pairing.choose_workers(link, first, second)


def _serves(fleets: list[FleetVariables], job: int) -> Term:
    return LinearExpr.sum([own.serves[job] for own in fleets if job in own.serves])


def _drive(model: Variables, own: FleetVariables, first: int, second: int) -> float:
    """Minutes that the route is sure to drive between two of its jobs."""
    arrays = model.arrays
    minutes = float(least_by_any_way(arrays, own.vehicle, arrays.jobs["place"][[first, second]])[0, 1])
    return max(0.0, minutes - SLACK)


class _Pairing:
    def __init__(self, model: Variables) -> None:
        self.model, self.cp = model, model.cp
        self.persons: dict[int, list[FleetVariables]] = defaultdict(list)
        """Fleets by person, and under a negative number each one in which every route is another person."""
        for row, own in enumerate(model.fleets):
            self.persons[own.vehicle["person"] if own.vehicle["person"] >= 0 else -1 - row].append(own)

    def carry(self, first: int, second: int) -> None:
        model, cp = self.model, self.cp
        for own in model.fleets:
            cp.add(_serves([own], first) == _serves([own], second))
            if own.shared and first in own.serves:
                cp.add(self.routes[first] == self.routes[second]).only_enforce_if(own.serves[first])
        able = [own for own in model.fleets if first in own.serves and second in own.serves]
        served = ~model.left_out[first]
        ticks = min(
            (model.grid.ticks(own.fleet.work[first] + _drive(model, own, first, second)) for own in able),
            default=1,
        )
        cp.add(model.starts[second] >= model.starts[first] + ticks).only_enforce_if(served)
        if not ticks:  # the times may be equal, and then tell nothing of the order
            cp.add(self.turns[second] > self.turns[first]).only_enforce_if(served)

    def choose_workers(self, link: Record, first: int, second: int) -> None:
        cp, left_out = self.cp, self.model.left_out
        for person, fleets in self.persons.items():
            one, other = _serves(fleets, first), _serves(fleets, second)
            hired = fleets[0] if person < 0 and fleets[0].shared else None
            if link["worker"] == SAME:
                cp.add(one <= other + (0 if link["needs_second"] else left_out[second]))
                cp.add(other <= one + (0 if link["needs_first"] else left_out[first]))
            elif not hired:
                cp.add(one + other <= 1)
            if hired and first in hired.serves and second in hired.serves:
                here, there = self.routes[first], self.routes[second]
                rule = here != there if link["worker"] == DIFFERENT else here == there
                cp.add(rule).only_enforce_if([hired.serves[first], hired.serves[second]])

    @functools.cached_property
    def routes(self) -> dict[int, IntVar]:
        """For a job on a shared circuit, the first job of its route, which tells the routes apart."""
        cp, count = self.cp, len(self.model.arrays.jobs)
        routes = {job: cp.new_int_var(0, count - 1, "") for job in self.model.starts}
        for own in self.model.fleets:
            self.model.deadline.check()
            for (tail, head), driven in own.arcs.items() if own.shared else ():
                if head != DEPOT:
                    cp.add(routes[head] == (head if tail == DEPOT else routes[tail])).only_enforce_if(driven)
        return routes

    @functools.cached_property
    def turns(self) -> dict[int, IntVar]:
        """For each job, a number that grows along its route."""
        turns = {job: self.cp.new_int_var(0, len(self.model.starts), "") for job in self.model.starts}
        for (tail, head), follows in self.model.successions.items():
            self.cp.add(turns[head] > turns[tail]).only_enforce_if(follows)
        return turns
