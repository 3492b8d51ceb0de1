"""What a row of a table says has become of a job. Unlike a job's `actual`, it may be incomplete."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["done", "in progress", "cancelled", "not done", "open"]


class Update(BaseModel):
    """What a dispatcher has entered for a job."""

    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, use_attribute_docstrings=True)

    job: str
    status: Status | None = None
    worker: str | None = None
    start: float | None = None
    end: float | None = None
    promised_worker: str | None = None
    promised_window: tuple[float, float | None] | None = None
    copied: bool = False
    """Whether it only repeats what the problem said, so that the problem's later word counts over it."""
    where: str = Field(default="", exclude=True)

    @property
    def has_begun(self) -> bool:
        """A cancelled job has begun only if somebody was there."""
        if self.status == "cancelled":
            return self.start is not None
        is_timed = any(part is not None for part in (self.worker, self.start, self.end))
        return self.status in ("done", "in progress") or (is_timed and self.status != "not done")

    @property
    def state(self) -> Status | None:
        """The status, or else what the times imply."""
        if self.status == "cancelled" or not self.has_begun:
            return self.status
        is_running = self.status == "in progress" or (self.status != "done" and self.start is not None)
        return "in progress" if is_running and self.end is None else "done"

    @property
    def says_anything(self) -> bool:
        return bool(self.status or self.has_begun or self.promised_worker or self.promised_window)

    def shifted(self, minutes: float) -> "Update":
        def moved(minute: float | None) -> float | None:
            return None if minute is None else minute + minutes

        window = self.promised_window and tuple(map(moved, self.promised_window))
        return self.model_copy(
            update={"start": moved(self.start), "end": moved(self.end), "promised_window": window}
        )
