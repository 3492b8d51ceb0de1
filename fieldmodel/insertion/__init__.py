"""Cheapest insertion into finished routes: where one more job would fit, or by how much it misses.

Reasons, `suggest` and the routing engine's repair all use it. The compiled searches have a test of their own
in `metaheuristics.kernels`, on routes that they change in place; its sums could not measure a near miss.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fieldmodel import timing
from fieldmodel.arrays import Array, Arrays
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Sequences
from fieldmodel.insertion.gaps import Gaps, plan_gaps, replace_route
from fieldmodel.insertion.probe import FINDING, MISS, OPENING, Scratch, probe_jobs
from fieldmodel.problem.firm_rules import Variant

__all__ = ["Gaps", "find_insertions", "find_openings", "plan_gaps", "prepare", "replace_route", "with_spares"]


def with_spares(arrays: Arrays, sequences: Sequences, copies: int = 1) -> Sequences:
    """The routes, and so many empty ones for each kind of vehicle that has them unused."""
    used = {vehicle: jobs for vehicle, jobs in sequences.items() if len(jobs)}
    spares: dict[int, list[int]] = {}
    for vehicle, kind in enumerate(arrays.vehicles["kind"].tolist()):
        if vehicle not in used:
            spares.setdefault(kind, []).append(vehicle)
    return used | {vehicle: [] for own in spares.values() for vehicle in own[:copies]}


def find_insertions(
    arrays: Arrays, plan: Gaps, jobs: Sequence[int] | Array, misses: int = 0, **fields: Array | float
) -> Array:
    """A FINDING for each job, with its cheapest insertion. `fields` set the inputs that FINDING lists.

    For a job that fits nowhere, the `misses` most promising gaps are timed to see which comes closest.
    """
    return _probe(arrays, plan, jobs, misses, fields, np.zeros(0, OPENING))


def find_openings(arrays: Arrays, plan: Gaps, job: int) -> Array:
    """In a problem with links, an OPENING for each gap in which the job fits, the cheapest first."""
    openings = np.zeros(len(plan.gaps), OPENING)
    openings["extra"] = math.inf
    _probe(arrays, plan, [job], 0, {}, openings)
    openings = openings[openings["extra"] < math.inf]
    return openings[openings["extra"].argsort(kind="stable")]


def _probe(
    arrays: Arrays,
    plan: Gaps,
    jobs: Sequence[int] | Array,
    misses: int,
    fields: dict[str, Any],
    openings: Array,
) -> Array:
    findings = np.zeros(len(jobs), FINDING)
    findings["job"], findings["route"] = jobs, -1
    unset = {"enough": -math.inf, "extra": math.inf, "late": math.inf, "overload": math.inf}
    for name, value in (unset | fields).items():
        findings[name] = value
    limits = ("jobs", "windows", "vehicles", "breaks", "periods")
    relaxed = arrays._replace(**{name: getattr(arrays, name).copy() for name in limits}) if misses else arrays
    longest = int(plan.routes["size"].max(initial=0)) + 1
    scratch = Scratch(
        timing.scratch_labels(arrays, longest),
        np.zeros(longest, np.int64),
        np.zeros(longest),
        np.zeros(misses, MISS),
        openings,
    )
    probe_jobs(arrays, relaxed, plan, findings, scratch)
    return findings


@functools.cache
def prepare(variant: Variant = Variant.PLAIN) -> None:
    """Compile the kernel, or load it from the cache."""
    timing.prepare(variant)
    arrays = build_arrays(timing.sample_problem(variant))
    find_insertions(arrays, plan_gaps(arrays, {0: []}), [0])
