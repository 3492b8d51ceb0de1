"""The plan: timed routes, the jobs left out, and the cost."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from fieldmodel import costs
from fieldmodel.job_update import Update

MOST_REVISIONS = 2**31 - 1
"""The largest SEQUENCE that a calendar holds."""


class Part(BaseModel):
    # Unknown keys pass, so that a plan may carry the notes of the programs it went through.
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Stop(Part):
    kind: Literal["start", "job", "break", "night", "end"]
    job: str | None = None
    place: str | None = None
    start: float
    """Minutes after midnight of day one."""
    end: float


class RouteTotals(Part):
    cost: float = 0
    km: float = 0
    paid_minutes: float = 0
    drive_minutes: float = 0


class Route(Part):
    """One shift of one worker."""

    worker: str
    crew: int = 0
    stops: list[Stop]
    totals: RouteTotals | None = None

    @property
    def jobs(self) -> list[str]:
        """The ids of its jobs, in order."""
        return [stop.job for stop in self.stops if stop.kind == "job" and stop.job is not None]


class Unassigned(Part):
    job: str
    reason: str = ""
    """A sentence for people."""
    code: str = ""
    """The kind of reason, for programs."""


class Costs(Part, costs.Costs):  # type: ignore[misc]  # the keys are inherited, but not the frozenness
    """What the cost is made of."""


COST_NAMES = {name: field.title or name for name, field in Costs.model_fields.items()}


class Change(Part):
    """How a job fares differently than in the plan that this one replaces."""

    job: str
    kind: Literal["added", "cancelled", "dropped", "moved", "retimed"]
    message: str
    old_worker: str | None = None
    new_worker: str | None = None
    old_start: float | None = None
    new_start: float | None = None


class Appointment(Part):
    """A job in a worker's calendar."""

    job: str
    worker: str
    start: float
    end: float


class Planned(Part):
    """What was planned for a job before its `actual` was known. One that was on no route has only its id."""

    job: str
    worker: str | None = None
    start: float | None = None
    end: float | None = None


class Worked(Part):
    """Paid minutes on routes of earlier days that have left the plan. They count for `max_total_duration`."""

    worker: str
    minutes: float = Field(ge=0)
    until: float | None = None
    """The `horizon` under which they were worked. They do not count for a problem that begins after it."""


STANDING = ("start_date", "horizon", "now", "off_duty", "pinned", "worked", "planned", "updates")
"""The keys that say how the day stands. The checker and the next replan read them, so files keep them."""


class Plan(Part):
    """Who does which job, in what order and when."""

    version: Literal[1] = 1
    status: Literal["optimal", "feasible", "incomplete"] = "feasible"
    cost: float = 0
    bound: float | None = None
    """A proved lower bound on the cost of serving every must-serve job."""
    breakdown: Costs | None = None
    routes: list[Route] = []
    unassigned: list[Unassigned] = []
    now: float | None = None
    """When it was replanned."""
    changes: list[Change] = []
    engine: str | None = None
    # These ten are in files, but not in comparisons: equal plans may have come about in different ways.
    start_date: datetime.date | None = Field(default=None, exclude=True)
    """That of its problem. A plan that is read against a problem with another date is shifted to match."""
    horizon: float | None = Field(default=None, exclude=True)
    """When the last shift ends, if the problem has a date and a `max_total_duration`."""
    off_duty: list[str] = Field(default=[], exclude=True)
    """The workers taken off duty so far. Later replans and suggestions give them no jobs."""
    pinned: list[str] = Field(default=[], exclude=True)
    """The jobs that were pinned for this plan. The next replan warns if it is not asked to pin them again."""
    worked: list[Worked] = Field(default=[], exclude=True)
    """The hours of earlier days whose jobs are no longer in the problem."""
    planned: list[Planned] = Field(default=[], exclude=True)
    """For each job with an `actual`, what the last plan before that had in mind."""
    updates: list[Update] = Field(default=[], exclude=True)
    """What was filled in on the rows of this plan's table, or of an earlier one's."""
    series: str | None = Field(default=None, exclude=True)
    """Names a first plan and all that were made from it. Calendar events take their ids from it."""
    revision: int = Field(default=0, ge=0, le=MOST_REVISIONS, exclude=True)
    """How many plans of the series came before this one."""
    withdrawn: list[Appointment] = Field(default=[], exclude=True)
    """Jobs that a worker had in an earlier plan of the series and has no longer."""
    # These two vary from run to run, so they stay out of files and of comparisons.
    seconds: float | None = Field(default=None, exclude=True)
    iterations: int | None = Field(default=None, exclude=True)

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most; None without a bound."""
        if self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    def __setstate__(self, state: dict[Any, Any]) -> None:
        # A pickle from an earlier release lacks the keys added since.
        added = {name: field.get_default() for name, field in Plan.model_fields.items()}
        super().__setstate__(state | {"__dict__": added | state["__dict__"]})

    def standing(self) -> dict[str, Any]:
        """The values of the `STANDING` keys that it has."""
        return {name: value for name in STANDING if (value := getattr(self, name)) not in (None, [])}

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. `Plan(**plan.to_dict())` makes the plan again."""
        data = self.model_dump(exclude_none=True)
        head = {name: data.pop(name) for name in ("version", "status", "cost")}
        if "cost" not in self.model_fields_set:
            del head["cost"]
        tail = {name: data.pop(name) for name in ("routes", "unassigned", "changes")}
        if self.start_date is not None:
            data["start_date"] = self.start_date.isoformat()
        data |= {name: value for name in ("horizon", "off_duty", "pinned") if (value := getattr(self, name))}
        if self.series is not None:
            data |= {"series": self.series, "revision": self.revision}
        for name in ("planned", "worked", "withdrawn"):
            if rows := getattr(self, name):
                tail[name] = [row.model_dump(exclude_none=True) for row in rows]
        if self.updates:
            tail["updates"] = [row.model_dump(mode="json", exclude_defaults=True) for row in self.updates]
        return head | {"bound": self.bound, "gap": self.gap} | data | tail
