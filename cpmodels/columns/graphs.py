"""The graph that pricing searches for one kind of vehicle, and the kernel that lists its arcs.

A node is a job in one of its windows, with so many breaks behind it and so large a crew. So windows, periods,
breaks and crews need no rule of their own. Two more "jobs" stand for the start and the end of a route.
"""

from typing import NamedTuple

from fieldmodel.arrays import NO_ROAD, Array, record
from fieldmodel.compiler import kernel

NODE = record(
    job="i4",
    place="i4",
    crew="i4",  # of its route, where that has a price
    breaks="i4",  # behind it
    rested="f8",  # the minutes of those
    opens="f8",
    closes="f8",
    work="f8",
    setup="f8",  # it counts as part of the drive from another place
    stride="f8",  # what stands in for time where that does not matter
    load="f8",
    cost="f8",
    due="f8",
    per_late_minute="f8",
    outward_minutes="f8",
    outward_km="f8",
    homeward_minutes="f8",
    homeward_km="f8",
)
ARC = record(gap="f8", cost="f8", node="i4", job="i4")
"""The time from one start of work to the next, its cost with wages, and the node at the other end."""
TERMS = record(
    wage="f8",  # for a minute of waiting
    per_busy_minute="f8",
    per_drive_minute="f8",
    per_km="f8",
    capacity="f8",
    max_paid="f8",
    counts_paid="f8",  # 1 if that cap may bind, or else 0
    by_time="?",
    span="f8",  # all times lie between 0 and this
    step="f8",  # the length of a bucket
    least_gap="f8",  # between two jobs
    turns="i8",  # the most jobs that a route may start within one bucket
)


class Graph(NamedTuple):
    """In one direction. Going backward, time runs from the end of the span."""

    nodes: Array
    arcs: Array
    starts: Array
    """[node]: the first of the arcs by which a path in this direction comes to it."""
    terms: Array
    root: int
    """The job at which paths begin."""


class Roads(NamedTuple):
    """[job, job]."""

    minutes: Array
    km: Array
    before: Array
    after: Array
    """[job, rank]: the jobs by how well they go before it, and after it."""


@kernel
def list_arcs(
    graph: Graph, nodes: Array, firsts: Array, roads: Roads, usable: Array, near: Array, most: int
) -> int:
    """Fill in the graph's arcs, at `most` so many from jobs to each job, and return their number.

    `nodes` are the forward graph's, `firsts[job]` is the first node of a job, and `usable` is [job, job].
    Only the jobs that are `near` get any.
    """
    terms, jobs, count = graph.terms[0], len(roads.minutes), 0
    forward = graph.root == jobs
    for node in range(len(nodes)):
        graph.starts[node], own = count, nodes[node]
        if own.job == graph.root or (forward and own.job > jobs) or not near[own.job]:
            continue
        for rank in range(-1 if own.job < jobs else 0, jobs):
            job = graph.root if rank < 0 else rank
            if rank >= 0 and own.job < jobs:
                job = int((roads.before if forward else roads.after)[own.job, rank])
                if count - graph.starts[node] > most:
                    break
            if (
                job == own.job
                or not near[job]
                or not (usable[job, own.job] if forward else usable[own.job, job])
            ):
                continue
            for other in range(firsts[job], firsts[job + 1]):
                tail, head = (nodes[other], own) if forward else (own, nodes[other])
                if tail.breaks > head.breaks or tail.crew != head.crew:
                    continue
                if tail.job >= jobs:
                    minutes, km = head.outward_minutes, head.outward_km
                elif head.job >= jobs:
                    minutes, km = tail.homeward_minutes, tail.homeward_km
                else:
                    minutes, km = roads.minutes[tail.job, head.job], roads.km[tail.job, head.job]
                busy = tail.work + minutes + head.rested - tail.rested
                busy += head.setup if tail.place != head.place else 0.0
                gap = busy if terms.by_time else tail.stride
                if minutes < NO_ROAD and tail.opens + gap <= head.closes:
                    arc = graph.arcs[count]
                    arc.gap, arc.node, arc.job = gap, other, job
                    arc.cost = (
                        terms.per_busy_minute * busy + terms.per_drive_minute * minutes + terms.per_km * km
                    )
                    count += 1
    graph.starts[len(nodes)] = count
    return count
