"""What is known of a job once its day has begun: what happened, and what the customer was told."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from fieldmodel.errors import Mistake
from fieldmodel.problem import kinds, values
from fieldmodel.problem.conflicts import actual_conflicts
from fieldmodel.problem.keys import Kind, key
from fieldmodel.problem.record import Record
from fieldmodel.problem.values import Interval

_WINDOW = Kind("interval", values.interval, kinds.PAIR)


class Actual(Record):
    """Who really did a job, and when."""

    worker: kinds.Id = key("The id of the worker who did it.")
    start: kinds.Moment = key("When the work began.")
    end: kinds.Moment | None = key("When it ended.", None, unset="still at it")

    if TYPE_CHECKING:

        def __init__(self, *, worker: str, start: float, end: float | None = None) -> None: ...

    @classmethod
    def _conflicts(cls, given: dict[str, Any]) -> Iterator[Mistake]:
        return actual_conflicts(given)


class Promise(Record):
    """What the customer was told."""

    worker: kinds.Id | None = key("The id of the worker who will come.", None, unset="anybody")
    window: Annotated[Interval, _WINDOW] | None = key(
        "The work will start within this.", None, unset="any time"
    )

    if TYPE_CHECKING:

        def __init__(
            self, *, worker: str | None = None, window: Sequence[float | None] | None = None
        ) -> None: ...
