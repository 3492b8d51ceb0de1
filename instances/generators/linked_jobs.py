"""Links for the generated company. The pencilled days obey each one, so every job can still be served."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from instances.generators.firm_terms import Record
from instances.generators.region import ample_km

OF_THE_VISIT = ("windows", "due", "late_cost_per_hour", "priority")
"""What two workers who come together have in common."""


@dataclass(eq=False)
class Day:
    """A worker's pencilled day, on a clock that stands still during lunch."""

    worker: Record
    number: int
    hours: tuple[float, float]
    speed_kmh: float
    bookings: list["Booking"]


@dataclass(eq=False)
class Booking:
    job: Record
    day: Day
    start: float
    minutes: float
    is_linked: bool = False


class Linker:
    def __init__(self, rng: np.random.Generator, places: Record) -> None:
        self.rng, self.places = rng, places

    def links(self, districts: Sequence[Sequence[Day]], count: int) -> list[Record]:
        """So many pairs, or as many as can be made. The kinds take turns, and no job is in two pairs."""
        # An entry without an id only keeps room for an absence.
        teams = [[one for day in days for one in day.bookings if "id" in one.job] for days in districts]
        firsts = [(one, team) for team in teams for one in team]
        kinds = [self._at_once, self._after, self._same_worker, self._shipment]
        queues = {kind: self.rng.permutation(len(firsts)).tolist() for kind in kinds}
        links: list[Record] = []
        for kind in cycle(kinds):
            if len(links) == count or not any(queues.values()):
                break
            while queues[kind]:
                if link := self._pair(kind, *firsts[queues[kind].pop()]):
                    links.append(link)
                    break
        return links

    def _pair(
        self, kind: Callable[[Booking, Booking], Record | None], first: Booking, team: list[Booking]
    ) -> Record | None:
        for row in () if first.is_linked else self.rng.permutation(len(team)).tolist():
            second = team[row]
            if second is not first and not second.is_linked and (terms := kind(first, second)):
                first.is_linked = second.is_linked = True
                if "needs" not in terms and None in (
                    first.job["outsource_cost"],
                    second.job["outsource_cost"],
                ):
                    first.job["outsource_cost"] = second.job["outsource_cost"] = None
                return {"first": first.job["id"], "second": second.job["id"], **terms}
        return None

    def _at_once(self, first: Booking, second: Booking) -> Record | None:
        """The second job becomes another pair of hands at the first."""
        if first.day.number != second.day.number or first.day is second.day:
            return None
        if second.job["duration"] < first.job["duration"] or not self._moved(second, first, first.start):
            return None
        for key in (*OF_THE_VISIT, "finish_in_window", "durations"):
            second.job.pop(key, None)
        second.job |= {key: first.job[key] for key in (*OF_THE_VISIT, "duration") if key in first.job}
        return {"from": "start", "gap": (0, 0), "worker": "different"}

    def _after(self, first: Booking, second: Booking) -> Record | None:
        """A second visit to the site, once something has dried or arrived."""
        days, pause = second.day.number - first.day.number, second.start - first.start - first.minutes
        if (days, pause) < (0, 0) or not self._moved(second, first, second.start):
            return None
        least = 720 if days else 60 if pause >= 120 else 0
        return {"gap": (least, 240 if not days and pause <= 120 else None), "needs": "first"}

    def _same_worker(self, first: Booking, second: Booking) -> Record | None:
        """Two sites of a customer who wants to see one face."""
        is_own = first.day.worker is second.day.worker
        return {"gap": False, "worker": "same", "needs": "none"} if is_own else None

    def _shipment(self, first: Booking, second: Booking) -> Record | None:
        """It takes the room that the two jobs' own loads had."""
        load = first.job["load"] + second.job["load"]
        if first.day is not second.day or second.start < first.start or not load:
            return None
        first.job["load"] = second.job["load"] = 0
        return {"load": load}

    def _moved(self, booking: Booking, to: Booking, start: float) -> bool:
        """Move a job to another's site and to this time, if its day allows that."""
        day, site = booking.day, self.places[to.job["place"]]
        if day.worker.keys() & {"max_km", "max_driving"}:
            return False

        def drive(other: Booking | None) -> float:
            place = self.places[other.job["place"] if other else day.worker["start"]]
            return ample_km(site, place) / day.speed_kmh * 60

        turn = day.bookings.index(booking)
        before, _, after = [None, *day.bookings, None][turn : turn + 3]
        earliest = (before.start + before.minutes if before else day.hours[0]) + drive(before)
        latest = (after.start if after else day.hours[1]) - drive(after) - booking.minutes
        if earliest <= start <= latest:
            booking.job["place"], booking.start = to.job["place"], start
        return earliest <= start <= latest
