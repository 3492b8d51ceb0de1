"""What replanning adds to a problem."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Commitments:
    underway: Mapping[str, int] = field(default_factory=dict)
    """Worker id to the crew on board, for workers (of one shift, count 1) who are on the road already.

    Such a worker is paid from the start of the shift, takes each listed break unless done by the close of its
    window, and drives to the end place even with no jobs. That empty route must be feasible.
    """
    assignees: Mapping[str, tuple[tuple[str, ...], float]] = field(default_factory=dict)
    """Job id to the ids that stand for its present worker, and the price of giving it to anyone else.

    The groups of ids of different jobs are equal or disjoint.
    """
    persons: Mapping[str, str] = field(default_factory=dict)
    """Worker id to a name for the person, where several ids (each of count 1) stand for one.

    They have one fair share, the sum of theirs, and each carries the `max_total_duration` of all together.
    """
    pooled: Collection[str] = ()
    """Ids of count 1 that stand for a worker of a larger count, so that to a link each route is another."""
    shares: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Worker id to what is left of the fair share of each shift, in place of what the problem implies."""
    last_places: Mapping[str, str | None] = field(default_factory=dict)
    """Worker id to the place at which a first job needs no set-up, where that is not the start."""
    start_by: Mapping[str, float] = field(default_factory=dict)
    """Job id to the minute by which it starts, for a job whose one window says by when it is finished."""
    worst_late: float = 0.0
    """The minutes of the worst lateness so far, up to which no lateness adds to that price."""
