"""The model's variables."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from cpmodels.exact.fleets import DEPOT, Fleet, night_node
from cpmodels.exact.grid import Grid
from cpmodels.stopping import Deadline
from fieldmodel.arrays import OPEN, Array, Arrays
from fieldmodel.arrays.terms import by_account

Term = Any
"""A variable, a linear expression or a whole number."""
Arc = tuple[int, int]


class NightLeg(NamedTuple):
    """A drive to or from a night's place, made if all of `when` hold."""

    when: list[IntVar]
    beds: list[IntVar]
    """For each place, whether the night is spent there."""
    minutes: Array
    km: Array


class FleetVariables:
    def __init__(self, cp: CpModel, arrays: Arrays, grid: Grid, fleet: Fleet) -> None:
        self.fleet = fleet
        vehicle = self.vehicle = fleet.vehicle
        self.shared = len(fleet.vehicles) > 1
        self.serves = {job: cp.new_bool_var("") for job in fleet.work}
        self.visits = self.serves | {night_node(night): cp.new_bool_var("") for night in fleet.nights}
        direct = list(zip(fleet.legs.tails.tolist(), fleet.legs.heads.tolist(), strict=True))
        self.arcs = {arc: cp.new_bool_var("") for arc in [*direct, *_night_arcs(fleet)]}
        self.direct = list(self.arcs.values())[: len(direct)]
        """Parallel to `fleet.legs`."""
        self.used: Term = 1 if vehicle["underway"] else cp.new_int_var(0, len(fleet.vehicles), "")
        """How many of its vehicles go out."""
        self.crew: Term = 0
        self.paid: Term = 0
        self.sets_up = {job: cp.new_bool_var("") for job in fleet.setups}
        self.nights_out: list[IntVar] = []
        """Whether it is out for each night, if that has a price."""

        self.breaks = arrays.breaks[vehicle["first_break"] : vehicle["end_break"]]
        pays_nights = arrays.firm and vehicle["per_night"]
        self.time_matters = bool(vehicle["timed"] or len(self.breaks) or fleet.nights or pays_nights)
        self.leaves: Term = grid.since(vehicle["earliest"])
        self.returns: Term = grid.by(vehicle["latest"])
        if self.time_matters:
            earliest = self.leaves
            self.leaves = cp.new_int_var(earliest, grid.by(vehicle["leave_by"]), "")
            self.returns = cp.new_int_var(earliest, self.returns, "")
        self.rests: dict[int, tuple[Term, Term]] = {}
        """By node: the ticks of break on the leg from it, and when the last such break is over."""
        self.night_legs: list[list[NightLeg]] = []
        """They come in groups, and at most one leg of each group is driven."""


def _night_arcs(fleet: Fleet) -> list[Arc]:
    arcs = []
    for night in fleet.nights:
        node = night_node(night)
        arcs.append((DEPOT, node))
        if fleet.vehicle["end"] != OPEN:
            arcs.append((node, DEPOT))
        if night + 1 in fleet.nights:
            arcs.append((node, night_node(night + 1)))
        for job, intervals in fleet.intervals.items():
            periods = {period for _, _, period in intervals}
            arcs += [(job, node)] * (night in periods) + [(node, job)] * (night + 1 in periods)
    return arcs


def _ways_between_jobs(own: FleetVariables) -> Iterator[tuple[Arc, list[IntVar]]]:
    """Two jobs, and legs that lead from the one to the other, directly or through nights."""
    yield from ((arc, [driven]) for arc, driven in own.arcs.items() if min(arc) >= 0)
    nights = list(map(night_node, own.fleet.nights))
    for first, last in itertools.combinations_with_replacement(range(len(nights)), 2):
        for tail, head in itertools.permutations(own.serves, 2):
            way = list(itertools.pairwise([tail, *nights[first : last + 1], head]))
            if all(arc in own.arcs for arc in way):
                yield (tail, head), [own.arcs[arc] for arc in way]


class Variables:
    """All the variables of the model. A job that no vehicle can do has no variables."""

    def __init__(self, arrays: Arrays, fleets: list[Fleet], customized: bool, deadline: Deadline) -> None:
        self.cp = cp = CpModel()
        self.arrays, self.deadline = arrays, deadline
        self.grid = grid = Grid(arrays, fleets, customized)
        self.fleets: list[FleetVariables] = []
        intervals = defaultdict(set)
        for fleet in fleets:
            deadline.check()
            self.fleets.append(FleetVariables(cp, arrays, grid, fleet))
            for job, own in fleet.intervals.items():
                intervals[job].update(own)
        self.left_out = {job: cp.new_bool_var("") for job in sorted(intervals)}
        self.domains = {job: grid.domain(intervals[job]) for job in self.left_out}
        self.starts = {job: cp.new_int_var_from_domain(domain, "") for job, domain in self.domains.items()}
        self.constrained_starts: set[int] = set()
        """The jobs whose start the user's constraints read."""
        self.gapped: set[int] = set()
        """The jobs whose start a link's gap reads."""
        self.late: dict[int, IntVar] = {}
        """By job, the ticks of lateness where that can cost something."""
        self._periods: dict[int, dict[int, Term]] = {}

    def domains_by_period(self, job: int) -> dict[int, Domain]:
        intervals = defaultdict(set)
        for own in self.fleets:
            for interval in own.fleet.intervals.get(job, ()):
                intervals[interval[2]].add(interval)
        domains = {period: self.grid.domain(intervals[period]) for period in sorted(intervals)}
        return {period: domain for period, domain in domains.items() if not domain.is_empty()}

    def periods_of(self, job: int) -> dict[int, Term]:
        """For each period in which the job can start, whether it does."""
        if job not in self._periods:
            domains = self.domains_by_period(job)
            chosen = self._periods[job] = dict.fromkeys(domains, ~self.left_out[job])
            if len(domains) > 1:
                for period, domain in domains.items():
                    then = chosen[period] = self.cp.new_bool_var("")
                    self.cp.add_linear_expression_in_domain(self.starts[job], domain).only_enforce_if(then)
                self.cp.add_exactly_one([self.left_out[job], *chosen.values()])
        return self._periods[job]

    @functools.cached_property
    def successions(self) -> dict[Arc, IntVar]:
        """For two jobs, a literal that holds if anyone does the one next after the other."""
        ways: dict[Arc, list[list[IntVar]]] = defaultdict(list)
        for own in self.fleets:
            self.deadline.check()
            for arc, way in _ways_between_jobs(own):
                ways[arc].append(way)
        follows = {}
        for arc, own_ways in ways.items():
            if len(own_ways) == len(own_ways[0]) == 1:
                follows[arc] = own_ways[0][0]
                continue
            follows[arc] = self.cp.new_bool_var("")
            for way in own_ways:
                self.cp.add_bool_or([follows[arc], *(~driven for driven in way)])
        return follows

    def accounts(self) -> list[list[FleetVariables]]:
        """The fleets in groups, each with one fair share and one cap on hours. Only with the firms' rules."""
        groups = by_account(own.vehicle["account"] for own in self.fleets)
        return [[self.fleets[row] for row in rows] for rows in groups]

    def setup(self, own: FleetVariables, job: int) -> Term:
        """The ticks of a set-up that may be waived."""
        return self.grid.ticks(own.fleet.setups[job].minutes) * own.sets_up[job]

    def free(self, own: FleetVariables, node: int) -> Term:
        """When the leg from a node can begin."""
        if node >= 0:
            done = self.starts[node] + self.grid.ticks(own.fleet.work[node])
            return done + self.setup(own, node) if node in own.sets_up else done
        if node == DEPOT:
            return own.leaves
        return self.grid.since(self.arrays.periods["open"][night_node(node) + 1])

    def due(self, own: FleetVariables, node: int) -> Term:
        """When the leg to a node must be over."""
        if node >= 0:
            return self.starts[node]
        return own.returns if node == DEPOT else self.grid.by(self.arrays.periods["close"][night_node(node)])
