"""The times of facts and promises. Each holds once, so one without a date is on its job's day."""

import datetime
import math
from typing import NamedTuple

from fieldmodel.problem import Interval
from instances.tables.cells.times import DAY, NOON, Moment, ShortHour, Span

_LONGEST_NIGHT = 12 * 60


class JobDay(NamedTuple):
    day_one: datetime.date | None
    opens: float
    closes: float
    """The hours of work on the job's day."""

    def distance(self, minute: float) -> float:
        return max(self.opens - minute, minute - self.closes, 0)

    def minute(self, moment: Moment) -> float:
        """If work goes on then, 01:00 may be in the night after, and 1:00 in the afternoon."""
        time = moment.minute or 0
        if moment.day is not None:
            return self._midnight(moment) + time
        time += self.opens // DAY * DAY
        choices = [time, *[time + NOON] * (isinstance(moment, ShortHour) and time % DAY < NOON)]
        choices += [time + DAY] * (self.opens // DAY < self.closes // DAY < math.inf)
        return min(choices, key=self.distance)

    def after(self, start: float, moment: Moment) -> float:
        """The end that goes with a start. It lies before that only if nothing else makes sense."""
        if moment.day is not None:
            return self._midnight(moment) + (DAY if moment.minute is None else moment.minute)
        end = start // DAY * DAY + (moment.minute or 0)
        if end < start:
            # A few minutes the wrong way round are a slip.
            if isinstance(moment, ShortHour) and start <= end + NOON < start + NOON * 3 / 4:
                return end + NOON
            if end + DAY - start <= _LONGEST_NIGHT:
                return end + DAY
        return end

    def window(self, span: Span) -> Interval:
        first, last = span
        start = self.minute(first or Moment(last.day if last else None, 0))
        start = start if first or (last and last.day is not None) else self.opens // DAY * DAY
        end = (
            start
            if first is last and first and first.minute is not None
            else last and self.after(start, last)
        )
        if end is not None and end < start:
            raise ValueError("is backwards: it ends before it starts")
        return start, end

    def _midnight(self, moment: Moment) -> float:
        if not isinstance(moment.day, datetime.date):
            return (moment.day or 0) * DAY
        if self.day_one is None:
            raise ValueError("has a date, but the problem has no start_date")
        return (moment.day - self.day_one).days * DAY
