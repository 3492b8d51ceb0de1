"""What a replan changes for each worker. What has already begun is no news to them."""

from collections import defaultdict
from typing import Literal, NamedTuple

from fieldmodel.plan import Change, Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.sheets.days import Person, day_of


class Item(NamedTuple):
    minute: float
    day: int
    """Of the sheet that it belongs on."""
    kind: Literal["new", "new time", "off"]
    change: Change


class News:
    def __init__(self, plan: Plan, problem: Problem, team: list[Person]) -> None:
        begun = {job.id for job in problem.jobs if job.actual}
        self.gained: dict[tuple[str, int], list[Item]] = defaultdict(list)
        """By worker and copy."""
        self.lost: dict[str, list[Item]] = defaultdict(list)
        """By worker. A plan does not say which of the copies had a job."""
        sheets = [(who, sheet) for who in team for sheet in who.sheets] if plan.changes else []
        holders = {visit.stop.job: (who, sheet.day) for who, sheet in sheets for visit in sheet.visits}
        ends = {(who.id, sheet.day): sheet.ends for who, sheet in sheets}
        for change in plan.changes:
            (who, day), old_day = holders.get(change.job, (None, None)), None
            stays = who is not None and who.id == change.old_worker
            if change.old_worker is not None and change.old_start is not None:
                old_day = day_of(change.old_start)
                # The small hours of a night shift are on the sheet of the day before.
                old_day -= change.old_start <= ends.get((change.old_worker, old_day - 1), 0) > 0
                if not stays or (old_day != day and change.job not in begun):
                    self.lost[change.old_worker].append(Item(change.old_start, old_day, "off", change))
            if who is not None and day is not None and change.new_start is not None:
                is_past = change.job in begun or change.new_start < (plan.now or 0)
                if not is_past:
                    kind: Literal["new", "new time"] = "new time" if stays and old_day == day else "new"
                    self.gained[who.id, who.copy].append(Item(change.new_start, day, kind, change))
        self.marks = {item.change.job: item.kind for items in self.gained.values() for item in items}
        """By job."""

    def of(self, worker: str, copy: int = 1, day: int | None = None) -> list[Item]:
        items = *self.gained.get((worker, copy), ()), *self.lost.get(worker, ())
        return sorted((item for item in items if day in (None, item.day)), key=lambda item: item.minute)
