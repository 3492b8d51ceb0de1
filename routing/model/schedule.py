"""The time dimension: how long legs and jobs take, shifts, paid time and overtime."""

import functools
from typing import Any

import numpy as np

from fieldmodel.arrays import Array, Record
from routing.model.breaks import add_breaks
from routing.model.model import Model
from routing.model.network import Network
from routing.model.units import down
from routing.model.windows import add_windows


def add_time(model: Model, night_breaks: bool) -> list[int]:
    """Returns the transits that each vehicle has."""
    network, clock = model.network, model.clock
    transits, works, homes = dict[int, int](), dict[int, Array](), dict[int, int]()
    setups = clock.lasting(network.setups()) if network.waivable.any() else 0
    for vehicles in _equally_fast(network, model.most_matrices):
        profiles = (network.profiles[own].minutes for own in set(network.profile_of[vehicles].tolist()))
        work, minutes = network.work[:, vehicles].max(axis=1), functools.reduce(np.maximum, profiles)
        ticks = clock.lasting(network.per_node(work)[:, None] + minutes) + setups
        transits |= dict.fromkeys(vehicles, model.transits(ticks))
        works |= dict.fromkeys(vehicles, work)
        homes |= {own: int(ticks[network.starts[own], network.ends[own]]) for own in vehicles}
    by_vehicle = [transits[vehicle] for vehicle in sorted(transits)]
    model.routing.AddDimensionWithVehicleTransits(by_vehicle, clock.horizon, clock.horizon, False, "time")
    for node in range(len(network.jobs)):
        add_windows(model, node, night_breaks)
    # The gaps in the windows already keep the fastest workers' jobs clear of the nights.
    slow = (network.work > network.work.min(axis=1, keepdims=True)).any(axis=0)
    for vehicle, row in enumerate(network.vehicles):
        _add_shift(model, model.time, vehicle, row, homes[vehicle])
        add_breaks(model, vehicle, works[vehicle], night_breaks and slow[vehicle])
    # The constraints on a set-up are only sure to hold once its time is fixed.
    for node in np.flatnonzero(network.waivable).tolist():
        model.routing.AddVariableMinimizedByFinalizer(model.time.CumulVar(node))
    return by_vehicle


def settle_times(model: Model) -> None:
    """Have each solution fix its times: back early, out late, and each job as soon as it can start."""
    routing, time, overtime = model.routing, model.time, None
    for vehicle in range(routing.vehicles()):
        start, end = routing.Start(vehicle), routing.End(vehicle)
        if rate := time.GetSpanCostCoefficientForVehicle(vehicle):
            # To shorten a span that the user's constraint holds apart, OR-Tools would try every departure,
            # tick by tick. So wages from the shift's start steer it, and the exact timing prices the plans.
            time.SetSpanCostCoefficientForVehicle(0, vehicle)
            if time.HasCumulVarSoftUpperBound(end):
                # A variable has only one soft bound, so that of the overtime moves to a copy.
                overtime = overtime or model.rising("overtime", model.clock.horizon)
                model.solver.Add(overtime.CumulVar(end) >= time.CumulVar(end))
                bound = time.GetCumulVarSoftUpperBound(end), time.GetCumulVarSoftUpperBoundCoefficient(end)
                overtime.SetCumulVarSoftUpperBound(end, *bound)
            time.SetCumulVarSoftUpperBound(end, time.CumulVar(start).Min(), rate)
        routing.AddVariableMinimizedByFinalizer(time.CumulVar(end))
        routing.AddVariableMaximizedByFinalizer(time.CumulVar(start))
    for node in range(len(model.network.jobs)):
        routing.AddVariableMinimizedByFinalizer(time.CumulVar(node))


def time_matters(model: Model) -> bool:
    arrays, jobs, fleet = model.network.arrays, model.network.jobs, model.network.vehicles
    if arrays.calendar or fleet["timed"].any() or fleet["exact_timing"].any():
        return True
    if arrays.links and (model.network.links["timed"].any() or jobs["held_by"].min() <= model.clock.end):
        return True
    return bool(min(jobs["latest"].min(), fleet["latest"].min()) <= model.clock.end)


def _equally_fast(network: Network, most: int) -> list[list[int]]:
    """The vehicles that share each matrix. With too many, some workers count as slower than they are."""
    alike: dict[tuple[int, float, bytes], list[int]] = {}
    for vehicle, (profile, work) in enumerate(zip(network.profile_of.tolist(), network.work.T, strict=True)):
        alike.setdefault((profile, work.sum(), work.tobytes()), []).append(vehicle)
    groups = [alike[key] for key in sorted(alike)]
    most = min(len(groups), max(most, len(network.profiles)))
    return [[own for row in rows for own in groups[row]] for rows in np.array_split(range(len(groups)), most)]


def _add_shift(model: Model, time: Any, vehicle: int, row: Record, home: int) -> None:
    clock, start, end = model.clock, model.routing.Start(vehicle), model.routing.End(vehicle)
    last = int(clock.until(row["latest"]))
    first = min(last, int(clock.since(row["earliest"])))
    longest = int(down(min(row["max_paid"], clock.end) * clock.scale))
    leave_by = max(first, int(clock.until(row["leave_by"])))
    if row["underway"]:
        # Its way home is known to be possible. Were rounding to deny that, the model would have no solution.
        first = leave_by = max(0, min(first, last - home))
        longest = max(longest, home)
    time.CumulVar(start).SetRange(first, leave_by)
    time.CumulVar(end).SetRange(first, last)
    if longest < last - first:
        time.SetSpanUpperBoundForVehicle(longest, vehicle)
    if row["per_paid_minute"]:
        time.SetSpanCostCoefficientForVehicle(model.per_tick(row["per_paid_minute"]), vehicle)
    if model.network.arrays.firm and row["per_overtime_minute"]:
        shift_ends = int(clock.until(row["overtime_from"]))
        time.SetCumulVarSoftUpperBound(end, shift_ends, model.per_tick(row["per_overtime_minute"]))
