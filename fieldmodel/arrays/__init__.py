"""The problem as the arrays that engines read.

Times are working time (see `clock`), rates are per minute, and no limit is `NEVER`. A vehicle is one possible
route: one shift of one copy of a worker.

A problem with any of the firms' rules has `Arrays.firm`, and records with more fields. The plain fields then
describe an easier problem, in which no leg or job takes longer and nothing costs more. So a bound or a quick
test that reads only those stays valid.

A problem with links or pickups has `Arrays.links` as well as `Arrays.firm`, and more fields again.
"""

from typing import Any, NamedTuple

import numpy as np

from fieldmodel.problem.firm_rules import Variant
from fieldmodel.problem.rounding import rounded

Array = np.ndarray[Any, Any]
Record = Any
"""One row of a record array. Kernels read its fields as attributes, and Python by name."""

NO_ROAD = 1e13
"""Minutes and kilometres of a leg that cannot be driven."""
UNLIMITED = 1e300
"""A capacity or a number of seats with no limit."""
OPEN = -1
"""The end of a route that stops at its last job."""
EARTH_RADIUS_KM = 6371.0088


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def extended(plain: np.dtype[Any], **fields: str) -> np.dtype[Any]:
    return record(**{name: plain[name].str for name in plain.names or ()}, **fields)


def widened(plain: Array, kind: np.dtype[Any]) -> Array:
    """A copy of these records with further fields, which are zero."""
    wide = np.zeros(len(plain), kind)
    for name in plain.dtype.names:
        wide[name] = plain[name]
    return wide


JOB = record(
    place="u4",
    crew="i4",
    work="f8",  # duration × difficulty; a vehicle takes work × pace
    earliest="f8",  # its first possible start; above `latest` if no window lies within the periods
    latest="f8",
    load="f8",  # the first column of `Arrays.loads`
    seats="f8",
    price="f8",  # of leaving it out; 0 for a must-serve job
    move_cost="f8",  # in replanning, the price of giving it to a vehicle with another `assignee`
    assignee="i4",  # a number for the worker who has it in the earlier plan, or -1
    first_window="u4",  # its rows of `Arrays.windows`, sorted and disjoint
    end_window="u4",
    must="?",
)
VEHICLE = record(
    worker="i4",  # row of `Problem.workers`
    shift="i4",
    assignee="i4",  # the same number for its worker, or -2 if that worker has no job to keep
    kind="u4",  # vehicles of one kind are interchangeable
    start="u4",
    end="i4",  # a place, or OPEN
    min_crew="i4",
    first_break="u4",  # its rows of `Arrays.breaks`
    end_break="u4",
    earliest="f8",  # departure
    leave_by="f8",
    latest="f8",  # end of the route
    max_paid="f8",
    pace="f8",  # 1 / efficiency
    capacity="f8",  # the first column of `Arrays.capacities`
    seats="f8",
    fixed="f8",
    per_paid_minute="f8",
    per_drive_minute="f8",
    per_km="f8",
    per_crew="f8",
    underway="?",  # has left already: it leaves at `earliest`, and drives and costs even with no jobs
    timed="?",  # paid time has a price or a cap
    exact_timing="?",  # has breaks, or other rules that only the exact timing settles
)
WINDOW = record(open="f8", close="f8")
BREAK = record(
    open="f8",  # the window for its start; a route that is over by `close` need not take it
    close="f8",
    duration="f8",
    waived_from="f8",  # a route that leaves at this time or later need not take it
)

FIRM_JOB = extended(
    JOB,
    usual_work="f8",  # duration × difficulty; `work` is less where a worker's own duration is shorter
    setup="f8",  # of the workers who have none of their own
    finish_by="f8",  # that of its last window
    due="f8",  # on the wall clock
    per_late_minute="f8",
    preference="f8",  # the price of a worker who is not preferred
    weight="f8",  # towards a fair share
    rank="i4",  # of a must-serve job's priority, from 0 up
    first_term="u4",  # its rows of `Firm.terms`, sorted by group
    end_term="u4",
)
FIRM_VEHICLE = extended(
    VEHICLE,
    group="i4",  # of the workers who have the same terms for every job, or -1 for those who have none
    account="i4",  # vehicles of one account have one `share` and one `max_total`; -1 if it has its own
    last_place="i4",  # a first job at this place needs no set-up
    layer="u4",  # of its minutes in `Arrays.legs`
    km_layer="u4",  # added to that, gives its kilometres; 0 where they are minutes × its `km_per_minute`
    slowness="f8",  # a factor on those minutes
    km_per_minute="f8",
    max_km="f8",
    max_driving="f8",
    max_jobs="f8",
    max_total="f8",  # paid minutes
    share="f8",
    overtime_from="f8",  # the end of the shift; `latest` is that of the overtime
    per_overtime_minute="f8",
    per_night="f8",
    late_level="f8",  # the route pays for as much of its worst lateness as lies above this,
    per_minute_above="f8",  # at this price, which is 0 except in the arrays of `timing.coupling`
)
FIRM_WINDOW = extended(WINDOW, finish_by="f8")
"""Windows with a `finish_by` may overlap, but are sorted by both ends."""
FIRM_BREAK = extended(BREAK, work_by="f8", absence="?")
"""An absence is a break at a fixed time, for each period that it touches. Work before any of those is done by
`work_by`, the absence's own start, which keeps a job of no length from slipping in between them."""
TERM = record(minutes="f8", setup="f8", group="i4", preferred="?")
"""How a job is special to a group of workers. The minutes and the set-up are negative unless their own."""

LINKED_JOB = extended(
    FIRM_JOB,
    first_tie="u4",  # its rows of `Links.ties`
    end_tie="u4",
    held_from="f8",  # in a copy of the arrays, the times within which it starts for its links' sake
    held_by="f8",
)
LINKED_VEHICLE = extended(
    FIRM_VEHICLE,
    person="i4",  # vehicles of one person are the same worker to a link; -1 is the same only as itself
    loose="?",  # in a scratch copy: its jobs may start after their `held_by`
)
ANY, SAME, DIFFERENT = range(3)
LINK = record(
    first="i4",
    second="i4",
    least="f8",  # wall-clock minutes to the start of the second job
    most="f8",
    worker="u1",  # ANY, SAME or DIFFERENT
    timed="?",  # the gap says more than `carries` does
    from_end="?",
    needs_first="?",  # the second job is only served if the first is
    needs_second="?",
    carries="?",  # both are on one route, in this order
)
TIE = record(link="i4", other="i4", is_first="?")
"""A link as one of its jobs sees it."""


class Links(NamedTuple):
    rows: Array
    """LINK records, in the order of `Problem.links`."""
    ties: Array
    loads: Array
    """[link, dimension]."""
    pickups: Array
    """[job, dimension]."""
    has_gaps: bool
    """Some link is `timed`."""
    has_cargo: bool
    """Something is taken on along the way, and counts against a capacity."""


class Firm(NamedTuple):
    terms: Array
    offsets: Array
    """[period]: the wall clock less working time."""
    rank_sizes: Array
    """[rank]: the number of must-serve jobs."""
    per_excess: float
    """The price of each unit of weight above a fair share."""
    per_worst_minute: float
    """The price of the plan's worst lateness, as far as that exceeds `late_floor`."""
    late_floor: float
    has_lateness: bool
    """Some lateness has a price."""


class Arrays(NamedTuple):
    jobs: Array
    vehicles: Array
    windows: Array
    breaks: Array
    periods: Array
    """WINDOW records, at least one. Each job and break lies within one."""
    allowed: Array
    """[job, vehicle kind]: skills and `workers` permit it, and its load, seats and crew alone fit."""
    loads: Array
    """[job, dimension], with at least one dimension."""
    capacities: Array
    """[vehicle, dimension]."""
    legs: Array
    """[layer, from, to]; layer 0 is minutes. Empty where legs are worked out from `points`."""
    points: Array
    """[place, 3] in km: on the plane, or on the globe about its centre. Zeros without coordinates."""
    km_layer: int
    """0 where kilometres are minutes × `km_per_minute`."""
    quick_layer: int
    """Added to a layer, gives the least that a leg can take through waypoints."""
    km_per_minute: float
    on_globe: bool
    steps_per_km: float
    """Kilometres that are worked out from `points` are rounded down to these, unless that is 0,"""
    rounding_shift: float
    """after this part of a step has been added."""
    symmetric: bool
    metric: bool
    """Legs come from coordinates and are not rounded, so the triangle inequality holds."""
    calendar: bool
    """There are several periods, or some job has several windows."""
    nights_at_places: bool
    """There are several periods, and each drive lies within one."""
    firm: Firm | None = None
    """Kernels are compiled apart for the two cases, so `if arrays.firm:` costs them nothing."""
    links: Links | None = None

    @property
    def variant(self) -> Variant:
        return Variant(bool(self.firm) + bool(self.links))


def one_of_each_kind(vehicles: Array) -> Array:
    """The row of the first vehicle of each kind among these, in the order of the kinds."""
    return np.unique(vehicles["kind"], return_index=True)[1]


def travel(arrays: Arrays, origins: Array, destinations: Array, quick: bool = False) -> tuple[Array, Array]:
    """Minutes and kilometres between places, broadcast like NumPy indices. NO_ROAD marks a missing leg."""
    if arrays.legs.size:
        layer = arrays.quick_layer if quick else 0
        minutes = arrays.legs[layer][origins, destinations]
        if arrays.km_layer:
            return minutes, arrays.legs[layer + arrays.km_layer][origins, destinations]
        return minutes, np.where(minutes < NO_ROAD, minutes * arrays.km_per_minute, NO_ROAD)
    km = distances(arrays.points, origins, destinations, arrays.on_globe)
    km = rounded(km, arrays.steps_per_km, arrays.rounding_shift)
    return km / arrays.km_per_minute, km


def own_travel(
    arrays: Arrays, vehicle: Record, origins: Array, destinations: Array, quick: bool = False
) -> tuple[Array, Array]:
    """`travel` by this vehicle's profile."""
    if not arrays.firm:
        return travel(arrays, origins, destinations, quick)
    own = arrays._replace(legs=arrays.legs[vehicle["layer"] :], km_layer=int(vehicle["km_layer"]))
    minutes, km = travel(own, origins, destinations, quick)
    minutes = minutes * vehicle["slowness"]
    if not vehicle["km_layer"]:
        km = np.where(minutes < NO_ROAD, minutes * vehicle["km_per_minute"], NO_ROAD)
    return minutes, km


def distances(points: Array, origins: Array, destinations: Array, on_globe: bool) -> Array:
    axes = points.T[: 3 if on_globe else 2]
    chord = np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in axes))
    if on_globe:
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1.0, chord / (2 * EARTH_RADIUS_KM)))
    return chord
