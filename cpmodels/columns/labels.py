"""Labelling: the cheapest paths from the depot, in one direction, when each job earns a prize.

The paths are ng-routes (Baldacci, Mingozzi and Roberti 2011): a job may be visited again, but only after a
job that does not count it among its neighbours. Labels lie in cells, one for each node and bucket of time
(Sadykov, Uchoa and Pessoa 2021), and a cell takes only its cheapest few. If it `merges`, one made-up label
that is as good as any of them stands for the rest. So the work is limited, and yet no path is undercut.
"""

import math
from typing import NamedTuple

from cpmodels.columns.graphs import Graph
from fieldmodel.arrays import Array, Record, record
from fieldmodel.compiler import inline, inner, kernel
from fieldmodel.compiler.intrinsics import read_flag, trailing_zeros
from fieldmodel.timing.driving import larger, smaller

LABEL = record(
    cost="f8",
    memory="i8",  # a bit for each of its job's neighbours that it may not visit next
    time="f8",  # the earliest start of work
    free="f8",  # the latest start of work that needs no more paid waiting
    load="f8",
    paid="f8",
    odd="i8",  # a bit for each subset row of which it remembers an odd number of jobs,
    more_odd="i8",  # in two words
    least="f8",  # the lowest cost at its node, up to its own cell
    first="i4",  # the first label of that cell
    parent="i4",
    real="?",  # no merged label lies on its path
)
CELL = record(cheapest="f8", end="i8")
OFFER = record(cost="f8", label="i4", arc="i4")
ROOT_ROW = 1


class Prizes(NamedTuple):
    jobs: Array
    members: Array
    """[job, word]: the subset rows that it is in."""
    remembers: Array
    """[job, word]: those whose count goes on past it."""
    penalties: Array
    """[subset row]: the price of every second visit."""
    neighbours: Array
    """[job, rank], each job its own first."""
    bits: Array
    """[job, other]: the other's bit in a memory at the job, or 0."""


class Side(NamedTuple):
    """The labels of one direction. Each node has an equal stretch of them."""

    labels: Array
    cells: Array
    """A row of one for each node: first an empty row, then the roots, then at least one for each bucket."""
    rows: Array
    """[bucket]: its first row."""
    offers: Array
    least: Array
    """[node]: the cost of its cheapest label."""
    cutoffs: Array
    """[node]: no dearer label is of use."""
    work: Array
    stop: Array
    """A flag that another thread may set."""


@inline
def penalty(prizes: Prizes, rows: int, more_rows: int) -> float:
    total = 0.0
    while rows:
        total += prizes.penalties[trailing_zeros(rows)]
        rows &= rows - 1
    while more_rows:
        total += prizes.penalties[64 + trailing_zeros(more_rows)]
        more_rows &= more_rows - 1
    return total


@inline
def carried(prizes: Prizes, memory: int, tail: int, head: int) -> int:
    """What the head remembers of a memory at the tail."""
    kept = 0
    while memory:
        kept |= int(prizes.bits[head, prizes.neighbours[tail, trailing_zeros(memory)]])
        memory &= memory - 1
    return kept


@inline
def late_cost(node: Record, time: float) -> float:
    return node.per_late_minute * larger(0.0, time - node.due)


@inline
def plant(node: Record, root: Record) -> None:
    root.cost = root.least = node.cost
    root.time, root.free, root.parent, root.real = node.opens, node.closes, -1, True
    root.load = root.paid = 0.0
    root.memory = root.odd = root.more_odd = 0


@inline
def advance(terms: Record, prizes: Prizes, label: Record, arc: Record, head: Record, new: Record) -> bool:
    """Fill in the new label but for its memory, and say whether it keeps to the load and the paid time."""
    job, ready = head.job, label.free + arc.gap
    waiting = larger(0.0, head.opens - ready)
    new.time, new.free = larger(label.time + arc.gap, head.opens), smaller(ready + waiting, head.closes)
    new.load, new.paid = label.load + head.load, label.paid + terms.counts_paid * (arc.gap + waiting)
    new.real = label.real
    new.odd = label.odd & prizes.remembers[job, 0] ^ prizes.members[job, 0]
    new.more_odd = label.more_odd & prizes.remembers[job, 1] ^ prizes.members[job, 1]
    extra = terms.wage * waiting + late_cost(head, new.time)
    extra += penalty(prizes, label.odd & prizes.members[job, 0], label.more_odd & prizes.members[job, 1])
    new.cost = label.cost + (arc.cost + head.cost - prizes.jobs[job]) + extra
    return new.load <= terms.capacity and new.paid <= terms.max_paid


@inline
def handicap(terms: Record, one: Record, other: Record) -> float:
    """How much more the rest of a route may cost after one label than after the other, at the same node."""
    waiting = larger(0.0, other.free - one.free)
    if one.time > other.time or one.load > other.load or one.paid + terms.counts_paid * waiting > other.paid:
        return math.inf
    return terms.wage * waiting


@inline
def _is_dominated(terms: Record, prizes: Prizes, side: Side, begin: int, end: int) -> bool:
    """Whether the label at `end` is, by one from `begin` on."""
    labels = side.labels
    new = labels[end]
    cost, unseen = new.cost, ~new.memory
    while end > begin and labels[end - 1].least <= cost:
        first = int(labels[end - 1].first)
        for index in range(first, end):
            other = labels[index]
            if other.cost > cost:
                break
            if other.memory & unseen == 0:
                spare = cost - other.cost - handicap(terms, other, new)
                if spare >= 0 and spare >= penalty(
                    prizes, other.odd & ~new.odd, other.more_odd & ~new.more_odd
                ):
                    return True
        side.work[0] += 1 + (end - first) // 4
        end = first
    return False


@inner
def _sink(heap: Array, size: int, cost: float, label: int, arc: int) -> None:
    """Put an offer in the place of the dearest."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap[child + 1].cost > heap[child].cost
        if heap[child].cost <= cost:
            break
        heap[at], at = heap[child], child
    heap[at].cost, heap[at].label, heap[at].arc = cost, label, arc


@inline
def _rise(heap: Array, at: int, cost: float, label: int, arc: int) -> None:
    while at and heap[(at - 1) >> 1].cost < cost:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at].cost, heap[at].label, heap[at].arc = cost, label, arc


@inline
def _gather(
    graph: Graph, prizes: Prizes, side: Side, node: int, cell: tuple[int, int, int], until: float, width: int
) -> int:
    """Heap up the cheapest ways into a cell, and return their number. `cell` is a bucket, turn and row."""
    bucket, turn, row = cell
    terms, own, count, heap = graph.terms[0], graph.nodes[node], len(graph.nodes), side.offers
    low, high, per_step = bucket * terms.step, (bucket + 1) * terms.step, 1 / terms.step
    closes, new = smaller(own.closes, until), side.labels[side.cells[row * count + node].end]
    size, cutoff, own_cost = 0, side.cutoffs[node], own.cost - prizes.jobs[own.job]
    work = (graph.starts[node + 1] - graph.starts[node]) // 2
    for index in range(graph.starts[node], graph.starts[node + 1]):
        arc = graph.arcs[index]
        first, last, base = row - 1, row, arc.cost + own_cost
        if side.least[arc.node] + base >= cutoff:
            continue
        if turn:
            if arc.gap > 1.0001 * terms.step or arc.job == graph.root:
                continue
        elif arc.job == graph.root:
            first, last = ROOT_ROW, ROOT_ROW + 1
        else:
            earliest, latest = (low - arc.gap) * per_step - 1e-6, (high - arc.gap) * per_step + 1e-6
            if latest < 0:
                continue
            first = side.rows[0 if own.opens >= low or earliest < 0 else int(earliest)]
            last = row if latest >= bucket else side.rows[int(latest) + 1]
        for source in range(first * count + arc.node, last * count, count):
            work += 1
            if side.cells[source].cheapest + base >= cutoff:
                continue
            bit = int(prizes.bits[arc.job, own.job])
            for parent in range(side.cells[source - count].end, side.cells[source].end):
                label = side.labels[parent]
                if label.cost + base >= cutoff:
                    break
                time, work = larger(label.time + arc.gap, own.opens), work + 2
                if time < low or time >= high or time > closes or label.memory & bit:
                    continue
                if advance(terms, prizes, label, arc, own, new) and new.cost < cutoff:
                    if size < width:
                        _rise(heap, size, new.cost, parent, index)
                        size += 1
                    else:
                        _sink(heap, size, new.cost, parent, index)
                    cutoff, work = heap[0].cost if size == width else cutoff, work + 8
    side.work[0] += work
    return size


@inline
def _settle(
    graph: Graph, prizes: Prizes, side: Side, node: int, cell: Record, size: int, merged_at: float
) -> None:
    """Make labels of the offers, cheapest first. Unless `merged_at` is negative, the last is merged."""
    terms, own, heap, labels = graph.terms[0], graph.nodes[node], side.offers, side.labels
    begin, first = node * (len(labels) // len(graph.nodes)), cell.end
    for last in range(size - 1, 0, -1):
        cost, parent, index = heap[last].cost, heap[last].label, heap[last].arc
        heap[last] = heap[0]
        _sink(heap, last, cost, parent, index)
    for rank in range(size):
        label, arc, new = labels[heap[rank].label], graph.arcs[heap[rank].arc], labels[cell.end]
        advance(terms, prizes, label, arc, own, new)
        new.memory, new.parent = carried(prizes, label.memory, arc.job, own.job) | 1, heap[rank].label
        if merged_at >= 0 and rank == size - 1:
            new.time, new.free, new.load, new.paid = smaller(merged_at, new.time), own.closes, own.load, 0.0
            new.memory, new.odd, new.more_odd, new.real = 1, 0, 0, False
            side.cutoffs[node] = new.cost
        if not _is_dominated(terms, prizes, side, begin, cell.end):
            new.first = first
            new.least = smaller(new.cost, labels[cell.end - 1].least) if cell.end > begin else new.cost
            cell.cheapest, cell.end = smaller(cell.cheapest, new.cost), cell.end + 1
    side.work[0] += 12 * size


@kernel
def extend(
    graph: Graph, prizes: Prizes, side: Side, until: float, width: int, slack: float, effort: float
) -> bool:
    """Label the paths that start their last job by `until`, and say whether room and effort sufficed.

    If `slack` is finite, nothing is merged, and labels that much dearer than an earlier one are dropped.
    """
    terms, count, cells = graph.terms[0], len(graph.nodes), side.cells
    room, buckets, row = len(side.labels) // count, int(until / terms.step) + 1, ROOT_ROW + 1
    side.work[0], merges = 0, slack == math.inf
    for node in range(count):
        root = cells[ROOT_ROW * count + node]
        cells[node].end = root.end = node * room
        root.cheapest = side.cutoffs[node] = side.least[node] = math.inf
        if graph.nodes[node].job == graph.root:
            plant(graph.nodes[node], side.labels[root.end])
            side.labels[root.end].first, root.cheapest, root.end = (
                root.end,
                graph.nodes[node].cost,
                root.end + 1,
            )
            side.least[node] = root.cheapest
    for bucket in range(buckets):
        side.rows[bucket], low, high = row, bucket * terms.step, (bucket + 1) * terms.step
        for turn in range(terms.turns):
            if (row + 1) * count > len(cells) or side.work[0] > effort or read_flag(side.stop):
                return False
            made = False
            for node in range(count):
                own, cell = graph.nodes[node], cells[row * count + node]
                cell.cheapest, cell.end = math.inf, cells[(row - 1) * count + node].end
                is_linked = graph.starts[node] < graph.starts[node + 1] and own.job + 2 < len(prizes.jobs)
                if is_linked and own.opens < high and own.closes >= low:
                    most = min(width, (node + 1) * room - cell.end - 2 * (buckets - bucket))
                    if most < 1:
                        return False
                    size = _gather(graph, prizes, side, node, (bucket, turn, row), until, most)
                    soonest = larger(own.opens, low + turn * terms.least_gap * 0.999)
                    _settle(
                        graph, prizes, side, node, cell, size, soonest if merges and size == most else -1.0
                    )
                    side.least[node] = smaller(side.least[node], cell.cheapest)
                    side.cutoffs[node] = smaller(side.cutoffs[node], side.least[node] + slack)
                    made |= cell.cheapest < math.inf
            row += 1
            if not made:
                break
    for bucket in range(buckets, len(side.rows)):
        side.rows[bucket] = row
    return True
