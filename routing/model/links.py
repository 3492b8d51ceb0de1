"""Which jobs need each other, and who may do linked jobs.

OR-Tools' insertion learns of a plain constraint only once a plan is complete, and then loses that plan. So
each rule is put in a form that the search's filters can see.
"""

from collections import Counter

import numpy as np

from fieldmodel.arrays import DIFFERENT, SAME, Array, Record
from routing.model.model import Model


def add_disjunctions(model: Model) -> None:
    """A job's penalty is due unless it is served together with all the jobs that it needs.

    Insertion places one job at a time. Were half a group forbidden, a group that cannot be completed would
    spoil every iteration. This way the half only gains nothing, and is taken out of the solution afterwards.
    """
    network, routing = model.network, model.routing
    penalties = Counter[frozenset[int]]()
    for node, penalty in enumerate(model.money.penalties.tolist()):
        penalties[network.needed.get(node, frozenset([node]))] += penalty
    pairs = {frozenset(pair) for pair in network.links[["first", "second"]][network.paired].tolist()}
    for nodes, penalty in penalties.items():
        if len(nodes) > 1 and nodes not in pairs:
            routing.AddDisjunction(sorted(nodes), penalty, len(nodes), routing.PENALIZE_ONCE)
        else:
            for node in sorted(nodes):
                routing.AddDisjunction([node], int(model.money.penalties[node]))


def add_links(model: Model) -> None:
    """Pairs, and the same or a different worker."""
    network, routing = model.network, model.routing
    links, fleet = network.links, network.vehicles
    for first, second in links[["first", "second"]][network.paired].tolist():
        routing.AddPickupAndDelivery(first, second)
        model.solver.Add(routing.VehicleVar(first) == routing.VehicleVar(second))
    _add_other_shipments(model, links[links["carries"] & ~network.paired])
    persons = np.where(fleet["person"] < 0, -1 - np.arange(len(fleet)), fleet["person"])
    persons = np.unique(persons, return_inverse=True)[1]
    _add_same(model, links[(links["worker"] == SAME) & ~links["carries"] & ~network.paired], persons)
    for link in links[links["worker"] == DIFFERENT]:
        if not _overlap(model, link):
            _add_different(model, int(link["first"]), int(link["second"]), persons)


def _add_other_shipments(model: Model, links: Array) -> None:
    """A job can be in one pair only. So stops are numbered, with wide spaces between the routes."""
    if not len(links):
        return
    count = len(model.network.jobs)
    firsts = np.arange(len(model.network.vehicles)) * 2 * (count + 1)
    _add_numbers(model, "stop", firsts, 1, links, (1, count))


def _add_same(model: Model, links: Array, persons: Array) -> None:
    if len(links):
        _add_numbers(model, "person", persons, 0, links, (0, 0))


def _add_numbers(
    model: Model, name: str, firsts: Array, step: int, links: Array, apart: tuple[int, int]
) -> None:
    """Each route counts on from its own number, and the numbers of linked jobs lie so far apart."""
    routing, count = model.routing, len(model.network.jobs)
    routing.AddDimension(model.vector(np.full(count, step)), 0, int(firsts.max()) + count, False, name)
    numbers = routing.GetDimensionOrDie(name)
    for vehicle, number in enumerate(firsts.tolist()):
        numbers.CumulVar(routing.Start(vehicle)).SetValue(number)
    for first, second in links[["first", "second"]].tolist():
        numbers.AddNodePrecedence(first, second, apart[0])
        numbers.AddNodePrecedence(second, first, -apart[1])


def _overlap(model: Model, link: Record) -> bool:
    """Whether the gap alone has the jobs done at the same time, which takes two workers."""
    network, clock = model.network, model.clock
    first, second = (network.work[node, network.allowed[node]].min() for node in link[["first", "second"]])
    starts_during = clock.lasting(link["most"]) < clock.lasting(first)
    return bool(link["timed"] and not link["from_end"] and starts_during and second > 0)


def _add_different(model: Model, first: int, second: int, persons: Array) -> None:
    routing, solver = model.routing, model.solver
    for node in (first, second):
        if routing.GetVisitType(node) < 0:
            routing.SetVisitType(node, routing.GetNumberOfVisitTypes(), routing.TYPE_ADDED_TO_VEHICLE)
    routing.AddHardTypeIncompatibility(routing.GetVisitType(first), routing.GetVisitType(second))
    if persons.max() + 1 < len(persons):
        # Types only keep the jobs off one route. Each that is left out gets a person of its own.
        one, other = (
            solver.Element([nobody, *persons.tolist()], (routing.VehicleVar(node) + 1).Var())
            for nobody, node in ((-1, first), (-2, second))
        )
        solver.Add(one != other)
