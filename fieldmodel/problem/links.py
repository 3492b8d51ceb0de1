"""A link between two jobs: in time, by their workers, or by a load that goes from one to the other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import create_model

from fieldmodel.errors import InputError, Mistake
from fieldmodel.problem import kinds, values
from fieldmodel.problem.conflicts import link_conflicts
from fieldmodel.problem.keys import Kind, key
from fieldmodel.problem.record import Record
from fieldmodel.problem.values import Interval

Anchor = Literal["end", "start"]
Who = Literal["any", "same", "different"]
Needs = Literal["both", "first", "none"]


def _gap(value: Any) -> Interval | Literal[False]:
    return False if value is False else values.interval(value)


_GAP_SCHEMA = kinds.PAIR | {"type": ["array", "boolean"], "not": {"const": True}}
_GAP = Kind("gap", _gap, _GAP_SCHEMA, "Such as 0 to 30, at least 24h, exactly 0, or free.")
_KEYS: dict[str, Any] = {
    "first": (kinds.Id, key("The id of one job.")),
    "second": (kinds.Id, key("The id of another. A job may be in many links.")),
    "gap": (
        Annotated[Interval | Literal[False], _GAP],
        key(
            "The least and the most minutes on the clock to the start of `second`. "
            "With `false`, their times and order are free.",
            (0, None),
            unset="any time after",
        ),
    ),
    "from": (
        Annotated[Anchor, kinds.choice("end", "start")],
        key("The gap counts from the `end` or the `start` of `first`.", "end"),
    ),
    "worker": (
        Annotated[Who, kinds.choice("any", "same", "different")],
        key("The jobs have the `same` worker, or a `different` one each, or `any`.", "any"),
    ),
    "needs": (
        Annotated[Needs, kinds.choice("both", "first", "none")],
        key(
            "With `both`, both jobs are served or neither. With `first`, `second` is only served "
            "if `first` is. With `none`, each may be served alone.",
            "both",
        ),
    ),
    "load": (
        kinds.Load | None,
        key(
            "Taken on at `first` and put down at `second`, so both are on one route, in that order.",
            None,
            unset="none",
        ),
    ),
}

if TYPE_CHECKING:
    _Keys = Record
else:
    _Keys = create_model("_Keys", __base__=Record, **_KEYS)  # a class body cannot name a field "from"


class Link(_Keys):
    """What ties two jobs together. In Python, the key `from` is spelt `from_`."""

    if TYPE_CHECKING:
        first: str
        second: str
        gap: Interval | Literal[False]
        worker: Who
        needs: Needs
        load: float | dict[str, float] | None

        def __init__(
            self, *, first: str, second: str, gap: Sequence[float | None] | Literal[False] | None = None,
            from_: Anchor = "end", worker: Who = "any", needs: Needs = "both",
            load: float | Mapping[str, float] | None = None,
        ) -> None: ...  # fmt: skip

    @property
    def from_(self) -> Anchor:
        anchor: Anchor = self.__dict__["from"]
        return anchor

    @classmethod
    def _given(cls, data: dict[str, Any]) -> dict[str, Any]:
        if data.keys() >= {"from", "from_"}:
            raise InputError([Mistake("is given twice, also as from_", ("from",))])
        return super()._given(_respelt(data))

    @classmethod
    def _conflicts(cls, given: dict[str, Any]) -> Iterator[Mistake]:
        return link_conflicts(given)

    def replace(self, **changes: Any) -> "Link":
        return super().replace(**_respelt(changes))


def _respelt(data: dict[str, Any]) -> dict[str, Any]:
    return {"from" if name == "from_" else name: value for name, value in data.items()}
