"""Listing every route that could be in a better plan (Baldacci, Christofides and Mingozzi 2008).

These visit no job twice. Of the orders of one set of jobs, only the cheapest is kept.
"""

from typing import NamedTuple

import numpy as np

from cpmodels.columns.graphs import Graph
from cpmodels.columns.joins import best_partner, partners_end
from cpmodels.columns.labels import LABEL, Prizes, Side, advance, handicap, penalty, plant
from cpmodels.columns.routes import Columns
from fieldmodel.arrays import Array, extended
from fieldmodel.compiler import inline, kernel
from fieldmodel.compiler.intrinsics import read_flag

PATH = extended(
    LABEL,
    unpriced="f8",  # its cost with no prize or penalty
    key="i8",  # of its set of jobs
    node="i4",  # -1 once it is home
    size="i4",
    next="i4",  # in its slot of the hash table
)
"""It is `real` until a better one is found."""


class Paths(NamedTuple):
    paths: Array
    slots: Array
    marks: Array
    """[job]: a random number."""
    seen: Array
    """[job]: the last path that was found to hold it."""


@inline
def _is_new(graph: Graph, space: Paths, count: int) -> bool:
    """Compare the last path with those of the same jobs and node, and file it if none is as good."""
    new, terms = space.paths[count], graph.terms[0]
    slot = (new.key + new.node) & (len(space.slots) - 1)
    index = int(space.slots[slot])
    while index >= 0:
        other = space.paths[index]
        if other.real and other.key == new.key and other.node == new.node:
            if other.unpriced + (handicap(terms, other, new) if new.node >= 0 else 0.0) <= new.unpriced:
                return False
            other.real = (
                new.unpriced + (handicap(terms, new, other) if new.node >= 0 else 0.0) > other.unpriced
            )
        index = int(other.next)
    new.next, space.slots[slot] = space.slots[slot], count
    return True


@kernel
def _list_paths(
    graph: Graph, mirror: Graph, prizes: Prizes, backward: Side, space: Paths, limit: float, effort: float
) -> int:
    """Returns their number, or -1 if room or effort ran out."""
    terms, paths, count, parent = graph.terms[0], space.paths, 0, -1
    for node in range(len(graph.nodes)):
        if graph.nodes[node].job == graph.root:
            root = paths[count]
            plant(graph.nodes[node], root)
            root.unpriced, root.key, root.node, root.size, count = root.cost, 0, node, 0, count + 1
    while parent + 1 < count:
        parent += 1
        path, index = paths[parent], parent
        if not path.real or path.node < 0:
            continue
        for _ in range(path.size):
            space.seen[graph.nodes[paths[index].node].job], index = parent, int(paths[index].parent)
        backward.work[0] += 2 * (mirror.starts[path.node + 1] - mirror.starts[path.node]) + 20
        for index in range(mirror.starts[path.node], mirror.starts[path.node + 1]):
            arc, memory = mirror.arcs[index], 0
            end = 0 if space.seen[arc.job] == parent else partners_end(graph, backward, path, arc, limit)
            if not end:
                continue
            for rank in range(prizes.neighbours.shape[1]):
                memory |= int(space.seen[prizes.neighbours[arc.job, rank]] == parent) << rank
            if best_partner(graph, prizes, backward, path, arc, (end, memory, True), (limit, limit))[2] < 0:
                continue
            if count == len(paths) or backward.work[0] > effort or read_flag(backward.stop):
                return -1
            new, members, is_home = paths[count], prizes.members[arc.job], arc.job == mirror.root
            advance(terms, prizes, path, arc, graph.nodes[arc.node], new)
            duals = prizes.jobs[arc.job] - penalty(prizes, path.odd & members[0], path.more_odd & members[1])
            new.unpriced, new.key = (
                path.unpriced + (new.cost - path.cost + duals),
                path.key ^ space.marks[arc.job],
            )
            new.node, new.size, new.parent = -1 if is_home else arc.node, path.size + (not is_home), parent
            count += _is_new(graph, space, count)
            backward.work[0] += 30
    return count


def routes_within(
    graphs: tuple[Graph, Graph],
    prizes: Prizes,
    backward: Side,
    kind: int,
    limit: float,
    most: tuple[int, float],
) -> Columns | None:
    """Those whose cost less prizes is below the limit. None if that takes more paths or effort."""
    jobs = len(prizes.jobs)
    slots, marks = (
        np.full(1 << most[0].bit_length(), -1, np.int32),
        np.random.default_rng(0).integers(2**62, size=jobs),
    )
    space = Paths(np.empty(most[0], PATH), slots, marks, np.full(jobs, -1))
    if (count := _list_paths(*graphs, prizes, backward, space, limit, most[1])) < 0:
        return None
    paths = space.paths[:count]
    homes = np.flatnonzero((paths["node"] < 0) & paths["real"])
    starts = np.append(0, paths["size"][homes].cumsum(dtype=np.int64))
    visits, positions, parents = np.empty(starts[-1], np.int64), starts[1:] - 1, paths["parent"][homes]
    while len(parents):
        visits[positions] = graphs[0].nodes["job"][paths["node"][parents]]
        goes_on = paths["size"][parents] > 1
        positions, parents = positions[goes_on] - 1, paths["parent"][parents[goes_on]]
    return Columns(np.full(len(homes), kind), paths["unpriced"][homes], starts, visits)
