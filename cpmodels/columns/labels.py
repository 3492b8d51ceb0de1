"""Kernels for cheapest ng-routes (Baldacci, Mingozzi and Roberti 2011).

Such a route keeps windows and one capacity. It may revisit a job, but only after it has been to a job that
does not count that one among its neighbours. So every real route is one, and they are far easier to search.
"""

import math
from typing import NamedTuple

from fieldmodel.arrays import Array, Record, record
from fieldmodel.compiler import inline, kernel

LABEL = record(
    cost="f8",
    time="f8",  # when work starts
    load="f8",
    memory="i8",  # a bit for each of its node's neighbours that it may not visit next
    node="i4",
    parent="i4",
    next_at_node="i4",  # the next living label at its node
    next_in_bucket="i4",  # the next label in its bucket
    alive="?",
)
NODE = record(opens="f8", closes="f8", load="f8", due="f8", per_late_minute="f8")
"""A route pays for the minutes by which it starts a job, or comes home, after `due`."""
BUCKETS = 512


class Graph(NamedTuple):
    """Jobs, then the depot."""

    nodes: Array
    costs: Array
    gaps: Array
    """[from, to]: minutes from one start of work to the next; infinite where there is no leg."""
    neighbours: Array
    """[node, rank], each node its own first."""
    bits: Array
    """[node, other]: the other's bit in a memory at the node, or 0."""
    capacity: float
    buckets_per_minute: float
    buckets_per_load: float


@inline
def _carried(graph: Graph, memory: int, tail: int, head: int) -> int:
    """What the head remembers of a memory at the tail."""
    kept = 0
    for rank in range(graph.neighbours.shape[1]):
        if memory >> rank & 1:
            kept |= graph.bits[head, graph.neighbours[tail, rank]]
    return kept


@inline
def _late_cost(node: Record, time: float) -> float:
    return node.per_late_minute * (time - node.due) if time > node.due else 0.0


@kernel
def extend_labels(graph: Graph, labels: Array, firsts: Array, mask: int, effort: int) -> tuple[int, int]:
    """Label every undominated path from the depot. Dominance compares only the bits of memory in `mask`.

    `firsts` holds -1 for each bucket and node. Returns the number of labels, or 0 if room or effort ran out,
    and the effort left.
    """
    depot = len(graph.nodes) - 1
    root = labels[0]
    root.cost, root.time, root.load, root.memory = 0.0, graph.nodes[depot].opens, 0.0, 0
    root.node, root.parent, root.next_in_bucket, root.alive = depot, -1, -1, True
    firsts[0], count, bucket = 0, 1, 0
    while bucket < BUCKETS:
        parent = firsts[bucket]
        if parent < 0:
            bucket += 1
            continue
        label = labels[parent]
        firsts[bucket] = label.next_in_bucket
        for head in range(depot if label.alive else 0):
            node = graph.nodes[head]
            time, load = label.time + graph.gaps[label.node, head], label.load + node.load
            if time > node.closes or load > graph.capacity or label.memory & graph.bits[label.node, head]:
                continue
            time = time if time > node.opens else node.opens
            cost = label.cost + graph.costs[label.node, head] + _late_cost(node, time)
            memory = _carried(graph, label.memory, label.node, head) | 1
            index, before = firsts[BUCKETS + head], -1
            while index >= 0:
                other = labels[index]
                effort -= 1
                if other.cost <= cost and other.time <= time and other.load <= load:
                    if not other.memory & ~memory & mask:
                        break
                if cost <= other.cost and time <= other.time and load <= other.load:
                    other.alive = (memory & ~other.memory & mask) != 0
                if other.alive:
                    before = index
                elif before < 0:
                    firsts[BUCKETS + head] = other.next_at_node
                else:
                    labels[before].next_at_node = other.next_at_node
                index = other.next_at_node
            if effort < 0 or count == len(labels):
                return 0, effort
            if index < 0:
                new = labels[count]
                new.cost, new.time, new.load, new.memory = cost, time, load, memory
                new.node, new.parent, new.alive = head, parent, True
                share = (time - root.time) * graph.buckets_per_minute + load * graph.buckets_per_load
                later = int(share) if share < BUCKETS else BUCKETS - 1
                later = later if later > bucket else bucket
                new.next_at_node, new.next_in_bucket = firsts[BUCKETS + head], firsts[later]
                firsts[BUCKETS + head] = firsts[later] = count
                count += 1
    return count, effort


@kernel
def extend_beam(graph: Graph, heads: Array, labels: Array, slots: Array, seen: Array) -> int:
    """Label some cheap paths that visit no job twice, and return the number of labels.

    A path goes on only to `heads[node]`. `slots[step, node]` holds -1, and then the cheapest label that
    starts work there within that step of time and load.
    """
    depot, steps = len(graph.nodes) - 1, len(slots)
    root = labels[0]
    root.cost, root.time, root.load = 0.0, graph.nodes[depot].opens, 0.0
    root.node, root.parent, root.alive = depot, -1, True
    count, parent, step, at = 1, 0, 0, -1
    while True:
        label, index = labels[parent], parent
        while index > 0:
            seen[labels[index].node] = parent
            index = labels[index].parent
        for rank in range(heads.shape[1] if parent else depot):
            head = heads[label.node, rank] if parent else rank
            node = graph.nodes[head]
            time, load = label.time + graph.gaps[label.node, head], label.load + node.load
            if time > node.closes or load > graph.capacity or seen[head] == parent:
                continue
            time = time if time > node.opens else node.opens
            cost = label.cost + graph.costs[label.node, head] + _late_cost(node, time)
            share = (time - root.time) * graph.buckets_per_minute + load * graph.buckets_per_load
            later = int(share * steps / BUCKETS) if share < BUCKETS else steps - 1
            later = later if later > step or not parent else step + 1
            if later >= steps or cost == math.inf:
                continue
            index = slots[later, head]
            if index < 0:
                index = slots[later, head] = count
                count += 1
            elif labels[index].cost <= cost:
                continue
            new = labels[index]
            new.cost, new.time, new.load, new.node, new.parent, new.alive = (
                cost,
                time,
                load,
                head,
                parent,
                True,
            )
        parent = -1
        while parent < 0:
            at += 1
            if at == depot:
                step, at = step + 1, 0
                if step == steps:
                    return count
            parent = slots[step, at]


@kernel
def leads_on(graph: Graph, forward: Array, backward: Array, limit: float) -> bool:
    """Whether a label at one node and a backward label at another join into a route of at most this cost.

    Both come cheapest first. A backward label's time is minus the latest start.
    """
    tail, head = forward[0].node, backward[0].node
    limit -= graph.costs[tail, head]
    for first in range(len(forward)):
        label = forward[first]
        if label.cost + backward[0].cost > limit:
            break
        memory = _carried(graph, label.memory, tail, head)
        arrival = label.time + graph.gaps[tail, head]
        for second in range(len(backward)):
            rest = backward[second]
            if label.cost + rest.cost > limit:
                break
            if (
                arrival <= -rest.time
                and label.load + rest.load <= graph.capacity
                and not memory & rest.memory
            ):
                return True
    return False
