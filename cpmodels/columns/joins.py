"""Joining forward and backward labels into routes."""

import math
from typing import NamedTuple

from cpmodels.columns.graphs import Graph
from cpmodels.columns.labels import Prizes, Side, carried, late_cost, penalty
from fieldmodel.arrays import Array, Record, record
from fieldmodel.compiler import inline, kernel
from fieldmodel.timing.driving import larger, smaller

JOINT = record(value="f8", forward="i4", backward="i4")
FOUND = record(value="f8", kind="i8", size="i8")


class Finds(NamedTuple):
    joints: Array
    """[node]: the best real route that has it as the last of its forward part."""
    routes: Array
    jobs: Array
    used: Array
    """The number of routes, and of their jobs."""


@inline
def partners_end(graph: Graph, backward: Side, label: Record, arc: Record, limit: float) -> int:
    """The end of the backward labels that may follow this one for less than the limit, or else 0."""
    terms, count, arrival = graph.terms[0], len(graph.nodes), label.time + arc.gap
    if arrival > graph.nodes[arc.node].closes:
        return 0
    row = backward.rows[int((terms.span - arrival) / terms.step + 1e-6) + 1] - 1
    end = backward.cells[row * count + arc.node].end
    if end == backward.cells[arc.node].end:
        return 0
    return end if label.cost + arc.cost + backward.labels[end - 1].least < limit else 0


@inline
def best_partner(
    graph: Graph,
    prizes: Prizes,
    backward: Side,
    label: Record,
    arc: Record,
    scan: tuple[int, int, bool],
    limits: tuple[float, float],
) -> tuple[float, float, int]:
    """Lower the `limits` to the cheapest route and to the cheapest real one, whose backward label comes last.

    `scan` is `partners_end`, the label's memory at the arc's head, and whether any route will do.
    """
    (end, memory, any_will_do), (least, best), partner = scan, limits, -1
    terms, head, labels = graph.terms[0], graph.nodes[arc.node], backward.labels
    spare, begin = terms.span - label.time - arc.gap, backward.cells[arc.node].end
    base = label.cost + arc.cost + late_cost(head, larger(head.opens, label.time + arc.gap))
    best = best if label.real else least
    while end > begin and base + labels[end - 1].least < best:
        first = int(labels[end - 1].first)
        for index in range(first, end):
            other = labels[index]
            if base + other.cost >= best:
                break
            backward.work[0] += 1
            if other.time > spare or memory & other.memory or label.load + other.load > terms.capacity:
                continue
            waiting = larger(0.0, terms.span - other.free - label.free - arc.gap)
            if label.paid + other.paid + terms.counts_paid * (arc.gap + waiting) > terms.max_paid:
                continue
            value = base + other.cost + terms.wage * waiting
            value += penalty(prizes, label.odd & other.odd, label.more_odd & other.more_odd)
            if value < best:
                least = smaller(least, value)
                if any_will_do:
                    return least, value, index
                if not label.real:
                    best = least
                elif other.real:
                    best, partner = value, index
        end = first
    return least, best, partner


@kernel
def join(
    graph: Graph,
    mirror: Graph,
    prizes: Prizes,
    forward: Side,
    backward: Side,
    joints: Array,
    usable: Array,
    middle: float,
    limit: float,
) -> float:
    """Note the real routes below the limit in `joints`, and return what no route is below, up to the limit.

    If the `middle` is negative, both sides are whole. The legs of all such routes are then marked `usable`.
    """
    terms, count, labels, least = graph.terms[0], len(graph.nodes), forward.labels, limit
    last_forward, last_backward = (forward.rows[-1] - 1) * count, (backward.rows[-1] - 1) * count
    marking = middle < 0
    for tail in range(count):
        joint, job, begin = joints[tail], graph.nodes[tail].job, forward.cells[tail].end
        joint.value, joint.forward = limit, -1
        for index in range(mirror.starts[tail], mirror.starts[tail + 1]):
            arc, end = mirror.arcs[index], forward.cells[last_forward + tail].end
            others = backward.cells[last_backward + arc.node].end
            if others == backward.cells[arc.node].end or (marking and usable[job, arc.job]):
                continue
            base = arc.cost + backward.labels[others - 1].least
            # Each route is joined once: at the arc that takes it past the middle.
            after = middle - arc.gap - 1e-7
            if marking or arc.job == mirror.root or graph.nodes[arc.node].opens > middle:
                after = -math.inf
            while end > begin and base + labels[end - 1].least < joint.value:
                if labels[end - 1].time + 1.001 * terms.step < after:
                    break
                first = int(labels[end - 1].first)
                for own in range(first, end):
                    label = labels[own]
                    if base + label.cost >= joint.value:
                        break
                    backward.work[0] += 3
                    others = (
                        partners_end(graph, backward, label, arc, joint.value) if label.time >= after else 0
                    )
                    if others:
                        scan = (others, carried(prizes, label.memory, job, arc.job), marking)
                        limits = (limit if marking else least, joint.value)
                        least, value, partner = best_partner(
                            graph, prizes, backward, label, arc, scan, limits
                        )
                        if partner >= 0 and marking:
                            usable[job, arc.job], first = True, begin
                            break
                        if partner >= 0:
                            joint.value, joint.forward, joint.backward = value, own, partner
                end = first
    return least


@kernel
def write_routes(graph: Graph, forward: Array, backward: Array, finds: Finds, kind: int, most: int) -> float:
    """Add the best few of the joints to the routes found, and return the value of the best."""
    room, used, best = len(forward) // len(graph.nodes), finds.used, math.inf
    for _ in range(most):
        chosen = -1
        for node in range(len(graph.nodes)):
            joint = finds.joints[node]
            if joint.forward >= 0 and (chosen < 0 or joint.value < finds.joints[chosen].value):
                chosen = node
        if chosen < 0:
            break
        joint, before, after = finds.joints[chosen], 0, 0
        one, other = int(joint.forward), int(joint.backward)
        while forward[one].parent >= 0:
            one, before = int(forward[one].parent), before + 1
        while backward[other].parent >= 0:
            other, after = int(backward[other].parent), after + 1
        if used[0] == len(finds.routes) or used[1] + before + after > len(finds.jobs):
            return smaller(best, joint.value)
        one, other = int(joint.forward), int(joint.backward)
        for position in range(used[1] + before - 1, used[1] - 1, -1):
            finds.jobs[position], one = graph.nodes[one // room].job, int(forward[one].parent)
        for position in range(used[1] + before, used[1] + before + after):
            finds.jobs[position], other = graph.nodes[other // room].job, int(backward[other].parent)
        found = finds.routes[used[0]]
        found.value, found.kind, found.size = joint.value, kind, before + after
        used[0], used[1] = used[0] + 1, used[1] + before + after
        joint.forward, best = -1, smaller(best, joint.value)
    return best
