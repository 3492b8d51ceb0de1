"""One route's times as part of a linear program.

Where a timetable is given, the route keeps its choice of windows, periods and places for its breaks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import OPEN, Arrays, own_travel
from fieldmodel.arrays.clock import NEVER, NIGHT, TOLERANCE
from fieldmodel.arrays.terms import stop_minutes
from fieldmodel.timing.labels import REST, WORK
from fieldmodel.timing.links.program import ONE, Program, Terms
from fieldmodel.timing.one_route import Timetable
from fieldmodel.timing.stops import ABSENCE, beginnings

SHORTER, SOONER = 1e-2, 1e-5
"""Tie-breaks on each minute: of the cheapest times, those with the least paid time, and then the first."""
WAIVED, NOT_OWED = -1, 2**31
"""In place of the leg in which a break is taken: the route leaves after it, or is over before it."""


class Moment(NamedTuple):
    """Something that happens within one period."""

    instant: int
    days: list[tuple[int, int]]
    """Options, each with its period."""


class RouteModel:
    def __init__(
        self,
        program: Program,
        arrays: Arrays,
        route: tuple[int, Sequence[int]],
        horizon: float,
        kept: Timetable | None,
    ) -> None:
        self.program, self.arrays, self.vehicle = program, arrays, arrays.vehicles[route[0]]
        self.periods: list[tuple[float, float]] = arrays.periods.tolist()
        self.jobs, own = arrays.jobs[list(route[1])], self.vehicle
        self.stops: list[float] = stop_minutes(arrays, own, self.jobs).tolist()
        self.first, self.last = float(own["earliest"]), min(float(own["latest"]), horizon)
        self.kept = kept
        self._times = list(beginnings(kept.steps, kept.departure)) if kept else []
        wage = float(own["per_paid_minute"])
        self.leaves = program.variable(self.first, min(own["leave_by"], self.last), -wage, -SHORTER)
        self.ends = program.variable(self.first, self.last, wage, SHORTER)
        self.starts = self._add_jobs()
        self._points = [self.leaves, *(start.instant for start in self.starts), self.ends]
        self._lengths = [0.0, *self.stops]
        self._add_legs(self._add_breaks())
        if own["max_paid"] < NEVER:
            program.at_least([(self.leaves, 1), (self.ends, -1)], -own["max_paid"])
        if own["per_overtime_minute"] > 0:
            overtime = program.variable(0, np.inf, own["per_overtime_minute"])
            program.at_least([(overtime, 1), (self.ends, -1)], -own["overtime_from"])
        if own["per_night"] > 0:
            self._add_nights()

    def wall_clock(self, position: int, sign: int) -> Terms:
        """The start of the job at this position, or minus that."""
        assert self.arrays.firm
        start, offsets = self.starts[position], self.arrays.firm.offsets
        return [(start.instant, sign), *((option, sign * offsets[day]) for option, day in start.days)]

    def _within(self, instant: int, slots: list[tuple[float, float, int]], kept: float | None) -> Moment:
        """Keep a time to one of these ranges, each with its period."""
        program = self.program
        low, high = program.lows[instant], program.highs[instant]
        slots = [(max(low, opens), min(high, closes), day) for opens, closes, day in slots]
        slots = [
            (opens, max(opens, closes), day) for opens, closes, day in slots if opens <= closes + TOLERANCE
        ]
        if kept is not None and len(slots) > 1:
            slots = [
                min(
                    slots,
                    key=lambda slot: (max(slot[0] - kept, kept - slot[1], TOLERANCE), slot[0] - slot[1]),
                )
            ]
        options = program.one_of(len(slots))
        if slots:
            program.lows[instant] = min(slot[0] for slot in slots)
            program.highs[instant] = max(slot[1] for slot in slots)
        for sign, side in ((1, 0), (-1, 1)) if len(slots) > 1 else ():
            limits = ((option, -sign * slot[side]) for option, slot in zip(options, slots, strict=True))
            program.at_least([(instant, sign), *limits], 0)
        return Moment(instant, [(option, slot[2]) for option, slot in zip(options, slots, strict=True)])

    def _slots(self, opens: float, closes: float, minutes: float) -> list[tuple[float, float, int]]:
        return [
            (max(opens, begins), min(closes, ends - minutes), day)
            for day, (begins, ends) in enumerate(self.periods)
            if begins <= closes + TOLERANCE and opens <= ends + TOLERANCE
        ]

    def _add_jobs(self) -> list[Moment]:
        steps = self.kept.steps if self.kept else []
        kept = (begins for step, begins in zip(steps, self._times, strict=True) if step.activity == WORK)
        starts, names = [], ["first_window", "end_window", "held_from", "held_by"]
        for (first, end, held_from, held_by), stop in zip(self.jobs[names].tolist(), self.stops, strict=True):
            start = self.program.variable(
                max(self.first, held_from), min(self.last - stop, held_by), 0, SOONER
            )
            slots = [
                slot
                for opens, closes, finish_by in self.arrays.windows[first:end].tolist()
                for slot in self._slots(opens, min(closes, finish_by - stop), stop)
            ]
            starts.append(self._within(start, slots, next(kept, None)))
        return starts

    def _kept_breaks(self) -> dict[int, tuple[int, float]]:
        """By the row of each break that the timetable takes, its leg and its start."""
        assert self.kept
        taken, leg = {}, 0
        for step, next_break, begins in zip(self.kept.steps, self.kept.breaks, self._times, strict=True):
            leg += step.activity == WORK
            if step.activity in (REST, ABSENCE):
                taken[next_break - 1] = leg, begins
        return taken

    def _add_breaks(self) -> list[list[tuple[int, float]]]:
        """Returns for each leg the options that put a break in it, with minus its length."""
        program, own, points, lengths = self.program, self.vehicle, self._points, self._lengths
        pauses: list[list[tuple[int, float]]] = [[] for _ in lengths]
        taken = self._kept_breaks() if self.kept else {}
        previous: tuple[int, float, list[int]] | None = None
        for row in range(own["first_break"], own["end_break"]):
            opens, closes, minutes, waived_from, work_by, _ = self.arrays.breaks[row].tolist()
            begins, kept = program.variable(opens, min(closes, self.last)), None
            if self.kept:
                leg, kept = taken.get(row, (WAIVED if row < self.kept.breaks[0] else NOT_OWED, None))
                legs = [leg]
            else:
                legs = [WAIVED] * bool(waived_from <= program.highs[self.leaves] + TOLERANCE) + [NOT_OWED]
                legs += [
                    leg
                    for leg in range(len(lengths) - (own["end"] == OPEN))
                    if program.lows[points[leg]] + lengths[leg] <= closes + TOLERANCE
                    and opens + minutes <= program.highs[points[leg + 1]] + TOLERANCE
                ]
            slots = [slot for slot in self._slots(opens, closes, minutes) if slot[0] <= slot[1] + TOLERANCE]
            if slots and not (self.kept and kept is None):
                self._within(begins, slots, kept)
            else:
                legs = [leg for leg in legs if leg in (WAIVED, NOT_OWED)]
            options = dict(zip(legs, program.one_of(len(legs)), strict=True))
            for leg, option in options.items():
                others = [other for other in options.values() if other != option]
                if leg == WAIVED:
                    program.at_least([(self.leaves, 1)], waived_from, others)
                    continue
                if (last := min(leg, len(self.stops))) and work_by < closes:
                    program.at_least([(points[last], -1)], lengths[last] - work_by, others)
                if leg == NOT_OWED:
                    program.at_least([(self.ends, -1)], -closes, others)
                    continue
                program.at_least([(begins, 1), (points[leg], -1)], lengths[leg], others)
                program.at_least([(points[leg + 1], 1), (begins, -1)], minutes, others)
                pauses[leg].append((option, -minutes))
            skipped = [options[leg] for leg in (WAIVED, NOT_OWED) if leg in options]
            if previous:
                program.at_least([(begins, 1), (previous[0], -1)], previous[1], [*previous[2], *skipped])
            previous = begins, minutes, skipped
        return pauses

    def _add_legs(self, pauses: list[list[tuple[int, float]]]) -> None:
        own, points = self.vehicle, self._points
        places = [int(own["start"]), *self.jobs["place"].tolist()]
        stops = np.array([*places, places[-1] if own["end"] == OPEN else own["end"]])
        for leg, minutes in enumerate(own_travel(self.arrays, own, stops[:-1], stops[1:])[0].tolist()):
            terms = [(points[leg + 1], 1), (points[leg], -1), *pauses[leg]]
            self.program.at_least(terms, self._lengths[leg] + minutes)

    def _add_nights(self) -> None:
        program = self.program
        leaves = self._within(self.leaves, self._slots(0, NEVER, 0), next(iter(self._times), None))
        last_day = (self.starts or [leaves])[-1].days
        # A route that ends just as a period opens has not spent the night, unless it works then.
        first_day = min((day for _, day in last_day), default=0)
        evenings = [(0.0, closes + NIGHT, day) for day, (_, closes) in enumerate(self.periods)][first_day:]
        if self.kept:
            evenings = [slot for slot in evenings if slot[1] + TOLERANCE >= self._times[-1]][:1]
        ends = self._within(self.ends, evenings, None)
        program.at_least([*ends.days, *((option, -day) for option, day in last_day)], 0)
        for sign, moment in ((-1, leaves), (1, ends)):
            for option, day in moment.days:
                program.costs[option] += sign * day * self.vehicle["per_night"] * (option != ONE)
