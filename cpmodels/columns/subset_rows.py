"""Subset-row cuts (Jepsen et al. 2008): of any three jobs, at most one route serves two.

A route forgets its first visit once it leaves the cut's memory (Pecin et al. 2017), which weakens the cut a
little and keeps pricing quick.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpmodels.columns.routes import Columns
from fieldmodel.arrays import Array
from fieldmodel.compiler import kernel
from fieldmodel.compiler.intrinsics import trailing_zeros

MOST_CUTS = 128
"""A label has this many bits for them."""
NEW_CUTS, NEW_CUTS_PER_JOB = 40, 4
LEAST_VIOLATION = 0.04


@dataclass(frozen=True)
class SubsetRows:
    """[cut, job], with two more jobs for the start and the end."""

    members: Array
    remembers: Array

    @classmethod
    def none(cls, jobs: int) -> "SubsetRows":
        return cls(np.zeros((0, jobs + 2), bool), np.zeros((0, jobs + 2), bool))

    def take(self, cuts: Array) -> "SubsetRows":
        return SubsetRows(self.members[cuts], self.remembers[cuts])

    @cached_property
    def words(self) -> tuple[Array, Array]:
        """The same as [job, word], with a bit for each cut."""
        padded = np.zeros((2, self.members.shape[1], MOST_CUTS), bool)
        padded[0, :, : len(self.members)], padded[1, :, : len(self.members)] = (
            self.members.T,
            self.remembers.T,
        )
        members, remembers = np.packbits(padded, axis=2, bitorder="little").view("<i8")
        return members, remembers

    def counts(self, routes: Columns) -> Array:
        """[route, cut]: its coefficient."""
        counts = np.zeros((len(routes.kinds), len(self.members)), np.uint8)
        if len(self.members):
            _count(*self.words, routes.starts, routes.jobs, counts)
        return counts


@kernel
def add_up(
    words: tuple[Array, Array], by_job: Array, by_cut: Array, starts: Array, jobs: Array, sums: Array
) -> None:
    """For each route, the sum of `by_job` over its visits and of `by_cut` times its coefficients."""
    members, remembers = words
    for route in range(len(sums)):
        total = 0.0
        for index in range(starts[route], starts[route + 1]):
            total += by_job[jobs[index]]
        for word in range((len(by_cut) + 63) // 64):
            odd = 0
            for index in range(starts[route], starts[route + 1]):
                second = odd & members[jobs[index], word]
                odd = odd & remembers[jobs[index], word] ^ members[jobs[index], word]
                while second:
                    total += by_cut[64 * word + trailing_zeros(second)]
                    second &= second - 1
        sums[route] = total


@kernel
def _count(members: Array, remembers: Array, starts: Array, jobs: Array, counts: Array) -> None:
    for route in range(len(counts)):
        for word in range(2):
            odd = 0
            for index in range(starts[route], starts[route + 1]):
                second = odd & members[jobs[index], word]
                odd = odd & remembers[jobs[index], word] ^ members[jobs[index], word]
                while second:
                    counts[route, 64 * word + trailing_zeros(second)] += 1
                    second &= second - 1


def with_violated(cuts: SubsetRows, routes: Columns, values: Array, forgets: bool) -> SubsetRows | None:
    """These cuts, and then some that the routes break at these values. None if they break none."""
    jobs = cuts.members.shape[1]
    visits = np.zeros((jobs, len(values)), np.uint8)
    np.add.at(visits, (routes.jobs, routes.owners), 1)
    together = (visits.clip(max=1) * values) @ visits.clip(max=1).T
    one, other = np.nonzero(np.triu((together > 0.02) & (together < 0.98), 1))
    pair, third = np.nonzero(
        together[one, other][:, None] + together[one] + together[other] > 1 + LEAST_VIOLATION
    )
    triples = np.sort(np.column_stack([one[pair], other[pair], third]), axis=1)
    triples = triples[(triples[:, 0] < triples[:, 1]) & (triples[:, 1] < triples[:, 2])]
    triples = triples[np.unique(triples @ [jobs**2, jobs, 1], return_index=True)[1]]
    pairs = (visits[triples[:, 0]] + visits[triples[:, 1]] + visits[triples[:, 2]]) >> 1
    excess = pairs @ values - 1
    members, remembers = list(cuts.members), list(cuts.remembers)
    known = {tuple(np.flatnonzero(row).tolist()): cut for cut, row in enumerate(members)}
    uses, added, shapes = np.zeros(jobs, int), 0, set[bytes]()
    for row in np.argsort(-excess.round(6), kind="stable")[: 200 * NEW_CUTS].tolist():
        if excess[row] < LEAST_VIOLATION or added == NEW_CUTS:
            break
        triple, shape = triples[row], pairs[row].tobytes()
        cut = known.get(tuple(triple.tolist()), len(members))
        if shape in shapes or uses[triple].max() >= NEW_CUTS_PER_JOB or cut == MOST_CUTS:
            continue
        member = np.isin(np.arange(jobs), triple)
        memory = _memory(member, routes, np.flatnonzero(pairs[row])) if forgets else np.ones(jobs, bool)
        if cut == len(members):
            members.append(member)
            remembers.append(memory)
        elif (memory & ~remembers[cut]).any():
            remembers[cut] = remembers[cut] | memory
        else:
            continue
        uses[triple], added = uses[triple] + 1, added + 1
        shapes.add(shape)
    return SubsetRows(np.array(members), np.array(remembers)) if added else None


def _memory(member: Array, routes: Columns, counted: Array) -> Array:
    """The jobs that the cut must remember for these routes to count in full."""
    memory = member.copy()
    for route in counted.tolist():
        jobs = routes.jobs_of(route)
        visits = np.flatnonzero(member[jobs]).tolist()
        if len(visits) == 3 and visits[2] - visits[1] < visits[1] - visits[0]:
            del visits[0]
        for first, second in zip(visits[::2], visits[1::2], strict=False):
            memory[jobs[first:second]] = True
    return memory
