"""Which jobs are only served if others are."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator

from fieldmodel.arrays import Arrays


class Needs:
    def __init__(self, arrays: Arrays) -> None:
        self.needed: dict[int, list[int]] = defaultdict(list)
        self.needing: dict[int, list[int]] = defaultdict(list)
        rows = arrays.links.rows[["first", "second", "needs_first", "needs_second"]] if arrays.links else None
        for first, second, needs_first, needs_second in () if rows is None else rows.tolist():
            for job, other in [(second, first)] * needs_first + [(first, second)] * needs_second:
                self.needed[job].append(other)
                self.needing[other].append(job)

    def group(self, jobs: Collection[int], served: Container[int] = (), most: float = 1e9) -> list[int]:
        """These jobs and all that they need but for the served ones, the nearest first and up to so many."""
        found, seen = list(jobs), set(jobs)
        for job in found:
            for other in self.needed.get(job, ()):
                if other not in seen and other not in served and len(found) < most:
                    found.append(other)
                    seen.add(other)
        return found

    def units(self, jobs: Collection[int]) -> Iterator[list[int]]:
        """These jobs in sets that need each other, each set after those that it needs."""
        unseen, finished = set(jobs), list[int]()
        for root in sorted(jobs):
            path = [(root, iter(self.needing.get(root, ())))] if root in unseen else []
            unseen.discard(root)
            while path:
                if (job := next((own for own in path[-1][1] if own in unseen), None)) is None:
                    finished.append(path.pop()[0])
                else:
                    unseen.remove(job)
                    path.append((job, iter(self.needing.get(job, ()))))
        unseen = set(jobs)
        for root in reversed(finished):
            unit = [root] if root in unseen else []
            unseen.discard(root)
            for job in unit:
                unit += (more := unseen.intersection(self.needed.get(job, ())))
                unseen -= more
            if unit:
                yield sorted(unit)
