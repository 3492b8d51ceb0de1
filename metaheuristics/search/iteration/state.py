"""What one thread of the search keeps beside its routes."""

from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, record
from fieldmodel.timing.joint import Joint, new_joint
from metaheuristics.kernels.routes import Routes, rings
from metaheuristics.search.iteration.proximity import Proximity
from metaheuristics.search.tuning import MOST_CAREFUL, MOST_TIMED_JOINTLY, SLICE

ELSEWHERE = -2
"""The route of a job that this thread must leave alone."""

CONTROL = record(
    temperature="f8",
    excess="f8",  # the plan's cost above the best plan's
    missing="i8",  # how many more must-serve jobs it leaves out than the best plan
    infeasible="i8",  # its routes that are late or overloaded
    penalty_cap="f8",
    iteration="i8",
    stamp="i8",  # marks the routes seen in one scan
    cursor="i8",  # into `seeds`
    stale="i8",  # the routes have been replaced, and need a refresh
    building="i8",  # 0, or one of the constants below
    seeds="i8",  # this and the next five count the used entries of the arrays of the same names
    absent="i8",
    pool="i8",
    touched="i8",
    changed="i8",
    saved_visits="i8",
    mean_removed="f8",
    longest_string="f8",
    near="i8",  # the neighbours whose routes are tried for a job
    sparing="?",  # on a long route, only the positions beside a job's neighbours are tried
    by_worth_rate="f8",  # the share of iterations that first insert the jobs that earn most in a minute
    leg_minutes="f8",  # of the mean leg
    multiple_insertion_rate="f8",  # the share of iterations that insert several jobs at once
    high_blink_rate="f8",  # the share of iterations that overlook many positions
    blink="f8",  # this iteration's chance of overlooking a position
    coupling="f8",  # what the plan costs beyond the sum of its routes
    worst="f8",  # the plan's worst lateness
    retime_from="f8",  # the routes that are at least this late need a refresh, since its price has changed
    jointly="i8",  # each accepted plan gets the cheapest times for all its routes together
)
FILLING, SERVING_ALL = 1, 2
"""Building places each job left out in turn: where that pays, or wherever it fits."""

JOB_NOTE = record(
    penalty="f8",  # what the search charges for leaving it out
    depot_minutes="f8",  # minutes from its cheapest vehicle's start
    wages="f8",  # the least that its work is paid
    choices="f8",  # the number of vehicles that may do it
    heat="f8",  # a factor on the temperature where it is the seed
    pooled="i8",  # the last iteration that had it in the pool
    absent_at="i8",  # its index in `absent`, or -1
)
ROUTE_NOTE = record(
    seen="i8",
    saved_at="i4",  # where this iteration saved its visits, or -1
    cut_after="i4",  # the job before the last string that was removed, if that is not negative
    own="?",
    changed="?",  # since the best plan
)
POOLED = record(job="i8", key="f8")


class FirmState(NamedTuple):
    missing: Array
    """[rank]: how many more must-serve jobs the plan leaves out than the best plan."""
    tally: Array
    """[rank]: scratch space, which is left at zero."""
    by_account: Array
    """The routes, with those of one account next to each other."""
    joint: Joint


LINK_CONTROL = record(
    logged="i8",  # this and the next three count the used entries of the arrays of `LinkState`
    queued="i8",
    passed="i8",
    found="i8",
    round="i8",  # marks the jobs and routes seen in one settling
    most_delays="i8",  # a job that is delayed more often in one settling is taken to be in a circle
    careful="?",  # nothing is ruled out on an estimate, since the problem is tiny
    has_limits="?",  # some route may be cheaper, or only feasible, at other times than its earliest
    loose="?",  # jobs are not held to their limits, so the cost is too low and plans are only candidates
    hired="?",  # the spare vehicles have changed within this iteration
    missing="f8",  # a candidate must beat this weight of jobs left out, or match it and beat this cost
    cost="f8",
)
LINK_NOTE = record(
    opens="f8",  # the job's `earliest` without its links
    cause="i8",  # the job that its `held_from` is due to, or -1
    round="i8",  # the last that released or delayed it,
    delays="i8",  # and how often
    turn="i8",  # the last iteration in which it had its turn
    grouped="i8",  # a stamp
    weight="f8",  # of leaving it out; 0 unless it must be served
)
CHANGE = record(job="i8", cause="i8", held_from="f8", limit="f8")
"""What a job's hold was before."""
STALE = record(first="i4", last="i4", passed="i8", queued="?", fresh="?")
"""The positions of a route whose holds have changed, and whether it has been refreshed since."""
DROP = record(cost="f8", least_on="f8", there="f8", onward="f8", onward_cost="f8", full="?")
"""A shipment's delivery after one position, and whether the leg from there has no room for its load."""


class LinkState(NamedTuple):
    control: Array
    notes: Array
    log: Array
    stale: Array
    """[route]."""
    queue: Array
    """The routes whose delays have yet to be passed on."""
    passed: Array
    """Those for which that has been done in this settling."""
    same_person: Array
    """The routes of one person form a ring."""
    group: Array
    """Scratch space for jobs, like the next two."""
    stack: Array
    drops: Array
    found: Array
    """[candidate, job]: route × jobs + position, or -1."""
    scores: Array
    """[candidate]: the weight left out, and the cost."""


class State(NamedTuple):
    control: Array
    rng: Array
    near: Array
    near_kinds: Array
    job_notes: Array
    route_notes: Array
    """One for each route, and a last one that stands for none."""
    seeds: Array
    """This thread's jobs."""
    absent: Array
    """Those that the accepted plan leaves out."""
    pool: Array
    """Those that this iteration has to place."""
    spare: Array
    """For each kind, a vehicle of this thread, idle if there is one; or -1."""
    touched: Array
    """The routes that this iteration has changed, and next how they were."""
    saved_totals: Array
    saved_visits: Array
    candidates: Array
    """The routes to try for one job."""
    changed: Array
    best: Array
    """[route]: the number of jobs, then the jobs, in the best plan."""
    firm: FirmState | None
    links: LinkState | None


def _firm_state(arrays: Arrays, ranks: int) -> FirmState:
    jobs = min(len(arrays.jobs), MOST_TIMED_JOINTLY)
    joint = new_joint(arrays, jobs + int(arrays.vehicles["underway"].sum()), jobs, jobs)
    by_account = np.argsort(arrays.vehicles["account"], kind="stable")
    return FirmState(np.zeros(ranks, np.int64), np.zeros(ranks, np.int64), by_account, joint)


def _link_state(arrays: Arrays, routes: Routes, ties: int) -> LinkState:
    jobs, vehicles = len(arrays.jobs), len(arrays.vehicles)
    notes, candidates = np.zeros(jobs, LINK_NOTE), SLICE if jobs <= MOST_CAREFUL else 0
    notes["opens"] = arrays.jobs["earliest"]
    if candidates:
        notes["weight"] = arrays.jobs["must"] * (jobs + 1.0) ** arrays.jobs["rank"]
    return LinkState(
        control=np.zeros(1, LINK_CONTROL),
        notes=notes,
        log=np.zeros(16 * ties + 4096, CHANGE),
        stale=np.zeros(vehicles, STALE),
        queue=np.zeros(vehicles, np.int32),
        passed=np.zeros(vehicles, np.int32),
        same_person=rings(arrays.vehicles["person"]),
        group=np.zeros(jobs, np.int32),
        stack=np.zeros(jobs, np.int32),
        drops=np.zeros(routes.visits.shape[1], DROP),
        found=np.zeros((candidates, jobs), np.int64),
        scores=np.zeros((candidates, 2)),
    )


def new_state(arrays: Arrays, routes: Routes, proximity: Proximity, rng: Array) -> State:
    jobs, vehicles = len(arrays.jobs), len(arrays.vehicles)
    return State(
        control=np.zeros(1, CONTROL),
        rng=rng,
        near=proximity.jobs,
        near_kinds=proximity.near_kinds,
        job_notes=np.zeros(jobs, JOB_NOTE),
        route_notes=np.zeros(vehicles + 1, ROUTE_NOTE),
        seeds=np.zeros(jobs, np.int32),
        absent=np.zeros(jobs, np.int32),
        pool=np.zeros(jobs, POOLED),
        spare=np.zeros(arrays.allowed.shape[1], np.int32),
        touched=np.zeros(vehicles, np.int32),
        saved_totals=np.zeros(vehicles, routes.totals.dtype),
        saved_visits=np.zeros(jobs + 2 * vehicles, routes.visits.dtype),
        candidates=np.zeros(vehicles + 1, np.int32),
        changed=np.zeros(vehicles, np.int32),
        best=np.zeros(routes.visits.shape, np.int32),
        firm=_firm_state(arrays, len(arrays.firm.rank_sizes)) if arrays.firm else None,
        links=_link_state(arrays, routes, len(arrays.links.ties)) if arrays.links else None,
    )
