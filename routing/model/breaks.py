"""Breaks, absences and nights as break intervals."""

from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Record
from routing.model.model import Model
from routing.model.units import down, up

Rest = tuple[int, int, int]
"""The earliest start, the latest start and the length, in ticks."""


def add_breaks(model: Model, vehicle: int, work: Array, with_nights: bool) -> None:
    """OR-Tools may put a break before or after the route, which is just when a route need not take it."""
    arrays, row = model.network.arrays, model.network.vehicles[vehicle]
    own = arrays.breaks[row["first_break"] : row["end_break"]]
    own = own[own["close"] < model.clock.end]
    fixed = _nights(model, row) if with_nights else []
    if arrays.firm:
        fixed = _with_absences(model, vehicle, own[own["absence"]], fixed)
        own = own[~own["absence"]]
    if rests := sorted([_break(model, row, rest) for rest in own] + fixed):
        intervals = [model.solver.FixedDurationIntervalVar(*rest, False, "break") for rest in rests]
        model.break_ticks += sum(last - first + length for first, last, length in rests)
        visits = model.clock.lasting(model.network.per_node(work)[model.nodes])
        model.time.SetBreakIntervalsOfVehicle(intervals, vehicle, visits.tolist())
        for node in np.flatnonzero(model.network.waivable * model.network.allowed[:, vehicle]).tolist():
            _keep_out_of_setup(model, vehicle, node, intervals)


def _keep_out_of_setup(model: Model, vehicle: int, node: int, intervals: list[Any]) -> None:
    """A set-up that counts with the leg could otherwise be interrupted, as a drive may."""
    solver, begins, works = model.solver, model.stop_begins(node), model.time.CumulVar(node)
    for rest in intervals:
        if rest.EndMax() > begins.Min() and rest.StartMin() < works.Max():
            before = solver.IsLessOrEqualVar(rest.EndExpr(), begins)
            after = solver.IsGreaterOrEqualVar(rest.StartExpr(), works)
            solver.Add(before + after >= solver.IsEqualCstVar(model.routing.VehicleVar(node), vehicle))


def _break(model: Model, row: Record, rest: Record) -> Rest:
    clock = model.clock
    opens = max(rest["open"], row["earliest"]) if row["underway"] else rest["open"]
    closes = int(down((rest["close"] - clock.origin) * clock.scale))
    opens = min(closes, int(up((opens - clock.origin) * clock.scale)))
    return opens, closes, int(clock.lasting(rest["duration"]))


def _nights(model: Model, row: Record) -> list[Rest]:
    """Working time has the nights cut out, so each is a break of one tick: OR-Tools ignores one of none."""
    closes = model.network.arrays.periods["close"][:-1]
    inside = (row["earliest"] < closes) & (closes < min(row["latest"], model.clock.end))
    return [(tick, tick, 1) for tick in model.clock.until(closes[inside]).tolist()]


def _with_absences(model: Model, vehicle: int, absences: Array, nights: list[Rest]) -> list[Rest]:
    """Those that touch are joined, since rounding could make them overlap."""
    clock, leaves = model.clock, model.time.CumulVar(model.routing.Start(vehicle)).Min()
    begins = clock.until(absences["open"]).clip(min=leaves).tolist()
    ends = clock.since(absences["open"] + absences["duration"]).tolist()
    joined: list[list[int]] = []
    for first, last in sorted(
        [*zip(begins, ends, strict=True), *((tick, tick + 1) for tick, _, _ in nights)]
    ):
        if joined and first <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], last)
        elif first < last:
            joined.append([first, last])
    return [(first, first, last - first) for first, last in joined]
