"""Whether a request's times are Unix times, and which second is then midnight of day one."""

import datetime
import zoneinfo
from collections.abc import Iterator

from fieldmodel.problem import Problem
from fieldmodel.wording import shown
from instances.vroom.request import LARGEST, Request

DAY = 86_400
EARLIEST_UNIX_TIME = 100_000_000
"""In 1973. Smaller times count from a start of the user's own."""
ZONE_KEY = "time_zone"
"""A key of our own in the request, which VROOM passes over."""


class Clock:
    def __init__(self, request: Request) -> None:
        self.request = request
        shifts = [vehicle.time_window for vehicle in request.vehicles]
        visits = [window for job in request.tasks for window in job.time_windows]
        rests = [window for v in request.vehicles for one in v.breaks for window in one.time_windows]
        self.windows = shifts + visits + rests
        # A large end says nothing, since people write one for "no end".
        self.has_unix_times = any(EARLIEST_UNIX_TIME <= opens < LARGEST for opens, _ in self.windows)
        self.starts_open = any(opens < EARLIEST_UNIX_TIME for opens, _ in shifts)
        """Whether some vehicle may leave before any Unix time."""
        self.has_small_times = any(closes < EARLIEST_UNIX_TIME for _, closes in self.windows)
        times = [opens for opens, _ in shifts] + [closes for _, closes in visits]
        if self.starts_open:
            times = [time for window in self.windows for time in window]
        self.is_unix = self.has_unix_times and not (self.starts_open and self.has_small_times)
        self.first = min((time for time in times if time >= EARLIEST_UNIX_TIME), default=0)
        self.zone_name = (request.model_extra or {}).get(ZONE_KEY)
        self.zone = _zone(self.zone_name)

    def day_one(self, longest_leg: float) -> datetime.date | None:
        """The date of the first time. A vehicle that may leave before it gets all the time it could use."""
        if not self.is_unix:
            return None
        begins = self.first - (self._head_start(longest_leg) if self.starts_open else 0)
        return datetime.datetime.fromtimestamp(max(0, begins + self.offset(self.first)), datetime.UTC).date()

    def origin(self, day_one: datetime.date | None) -> float:
        """The request's number for midnight of that day."""
        if day_one is None:
            return 0
        midnight = datetime.datetime.combine(day_one, datetime.time(), datetime.UTC)
        return midnight.timestamp() - self.offset(self.first)

    def doubts(self, day_one: datetime.date | None) -> Iterator[str]:
        if self.has_unix_times and self.has_small_times:
            outcome = "a job that has only such windows is left out" if day_one else "plans show no dates"
            yield f"some windows are Unix times and others count from 0, so {outcome}"
        if day_one is None:
            return
        if self.zone is None:
            unknown = "" if self.zone_name is None else f"{shown(self.zone_name)} is no known time zone, so "
            yield (
                f"{unknown}the Unix times are shown in UTC in plans, tables and calendars; for local times, "
                f'add a key such as "{ZONE_KEY}": "Europe/Brussels" to the request'
            )
        elif any(self.offset(opens) != self.offset(self.first) for opens, _ in self._dated()):
            yield f"the clocks change in {self.zone} during the plan, and times are shown as if they did not"
        if self.starts_open:
            yield f"a vehicle with no time_window, or with one from 0, may leave as early as {day_one}"

    def _dated(self) -> list[tuple[float, float]]:
        return [window for window in self.windows if self.first <= window[0] < LARGEST]

    def offset(self, time: float) -> float:
        """Seconds by which local time is then ahead of UTC."""
        offset = datetime.datetime.fromtimestamp(time, self.zone or datetime.UTC).utcoffset()
        return offset.total_seconds() if offset else 0

    def _head_start(self, longest_leg: float) -> float:
        """Seconds enough for all that may be done before the first time, and for one more drive."""
        vehicles = self.request.vehicles
        types = {vehicle.type for vehicle in vehicles}
        work = sum(
            longest_leg + max(sum(job.seconds(name)) for name in types)
            for job in self.request.tasks
            if min(job.time_windows, default=(0,))[0] < self.first
        )
        return work + longest_leg + max(sum(one.service for one in v.breaks) for v in vehicles)


def time_zone_of(problem: Problem) -> datetime.tzinfo | None:
    """The offset of the problem's clock from UTC, if it was read from Unix times. Others have no zone."""
    if not isinstance(problem._source, Request) or problem.start_date is None:
        return None
    clock = Clock(problem._source)
    return datetime.timezone(datetime.timedelta(seconds=clock.offset(clock.first)))


def _zone(name: object) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(name) if isinstance(name, str) else None
    except (KeyError, ValueError, OSError):
        return None
