"""What the dues say about day one. An export also holds jobs that are overdue, whose days are over."""

import datetime
from itertools import pairwise

from instances.tables.cells.times import NOON, Moment

WEEK = 7


def likely_day_one(dues: list[datetime.date], logged: list[Moment]) -> datetime.date:
    """The day of the earliest due that does not seem to be past."""
    dated = [(day, NOON if at is None else at) for day, at in logged if isinstance(day, datetime.date)]
    if dated:
        # No export is older than its newest job, and after noon it is more likely for a later day.
        newest, minute = max(dated)
        return newest if minute < NOON else min((due for due in dues if due >= newest), default=newest)
    earlier = sorted(dues)[: len(dues) // 2 + 1]
    after_gaps = [due for before, due in pairwise(earlier) if (due - before).days > WEEK]
    return max(after_gaps, default=earlier[0])


def earlier_day_one(
    first: datetime.date, dues: list[datetime.date], logged: list[Moment], weekdays: set[int]
) -> datetime.date:
    """A due earlier in the week of the `first` date moves day one, if a shift names its weekday."""
    monday = first - datetime.timedelta(first.weekday())
    since = max([monday, *(day for day, _ in logged if isinstance(day, datetime.date))])
    return min([first, *(due for due in dues if due >= since and due.weekday() in weekdays)])
