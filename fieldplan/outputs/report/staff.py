"""Who works on which day, who is idle, and the colour that each has throughout the report."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from fieldmodel.checker.facts import absences_of, span
from fieldmodel.problem import Problem, Worker
from fieldmodel.problem.details import worker_name
from fieldplan.outputs.sheets.days import LONGEST_SHIFT, Person, Sheet, day_of, has_shift_on
from fieldplan.outputs.timekeeping import clipped
from fieldplan.wording import DAY

COLOURS = ("#2563c9", "#d9640a", "#12875a", "#b5338a", "#7451c9", "#0b8a9e", "#a07a00", "#c2352f", "#5b6b1f")
MOST_NAMED = 4


class Idle(NamedTuple):
    id: str
    name: str
    heads: int
    """More than one for a worker with a `count`."""
    absent: bool


class Day(NamedTuple):
    number: int
    """0 is day one."""
    sheets: list[Sheet]
    idle: list[Idle]
    """Those who have a shift on this day, and no route."""

    @property
    def jobs(self) -> int:
        return sum(len(sheet.visits) for sheet in self.sheets)


def colour(number: int) -> str:
    if number < len(COLOURS):
        return COLOURS[number]
    return f"hsl({number * 137.508 % 360:.0f} 62% {30 + number % 3 * 5}%)"


def idle(workers: Iterable[Worker], at_work: Iterable[Person], day: int | None = None) -> list[Idle]:
    """Those who could take on work come first."""
    used = Counter(person.id for person in at_work)
    found = [
        Idle(worker.id, worker_name(worker), worker.count - used[worker.id], _is_absent(worker, day))
        for worker in workers
        if worker.count > used[worker.id]
    ]
    return sorted(found, key=lambda each: each.absent)


def _is_absent(worker: Worker, day: int | None) -> bool:
    """Whether absences cover all the worker's shifts, or all those of one day."""
    if not (absences := absences_of(worker)):
        return False
    shifts = list(map(span, worker.shifts))
    if day is not None:
        long = [(start, end) for start, end in shifts if end - start > LONGEST_SHIFT]
        shifts = [own for own in shifts if own not in long and day_of(own[0]) == day]
        shifts += clipped(long, day * DAY, (day + 1) * DAY)
    return all(any(first <= start and end <= last for first, last in absences) for start, end in shifts)


def idle_names(workers: list[Idle], most: int = MOST_NAMED) -> str:
    names = [
        each.name + (f" × {each.heads:,}" if each.heads > 1 else "") + " (absent)" * each.absent
        for each in workers[:most]
    ]
    more = sum(each.heads for each in workers[most:])
    return ", ".join(names) + (f" and {more:,} more" if more else "")


def days(problem: Problem, team: list[Person]) -> list[Day]:
    at_work: dict[int, list[tuple[Person, Sheet]]] = {}
    for person in team:
        for sheet in person.sheets:
            at_work.setdefault(sheet.day, []).append((person, sheet))
    return [
        Day(
            day,
            [sheet for _, sheet in pairs],
            idle(
                (each for each in problem.workers if has_shift_on(each, day)), (who for who, _ in pairs), day
            ),
        )
        for day, pairs in sorted(at_work.items())
    ]
