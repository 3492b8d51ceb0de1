"""What routes cost, apart from what is priced on the dimensions of time, crews and fair shares."""

import numpy as np

from fieldmodel.arrays import Array
from fieldmodel.arrays.terms import preference_costs
from routing.model.model import Model
from routing.model.network import Legs, Network


def add_costs(model: Model) -> None:
    for vehicle, fixed in enumerate(model.money.whole(model.network.vehicles["fixed"]).tolist()):
        model.routing.SetFixedCostOfVehicle(fixed, vehicle)
    for_anyone = _price_moves(model) + _price_preferences(model)
    # Half a group must cost something, so that local moves take it out.
    for_anyone[list(model.network.needed)] += 10 / model.money.scale
    _price_travel(model, model.network.per_node(for_anyone))


def _price_travel(model: Model, visits: Array) -> None:
    """Each leg also carries the price of visiting the node that it leaves."""
    network, money = model.network, model.money
    fleet = network.vehicles
    rates = np.column_stack([fleet["per_km"], fleet["per_drive_minute"] + money.driving_penalty])
    tariffs, tariff_of = np.unique(np.column_stack([rates, network.profile_of]), axis=0, return_inverse=True)
    if len(tariffs) > max(model.most_matrices, len(network.profiles)):
        # Too many tariffs for a matrix each: arcs carry what all pay, and a dimension each worker's extra.
        least = rates.min(axis=0)
        km, minutes, _ = zip(*network.profiles, strict=True)
        for name, legs, extra in zip(("km", "driving"), (km, minutes), (rates - least).T, strict=True):
            _price_extra(model, name, legs, extra)
        tariffs, tariff_of = np.array([[*least, own] for own in range(len(km))]), network.profile_of
    costs = (_arc_costs(network, network.profiles[int(own)], km, minute) for km, minute, own in tariffs)
    arcs = [model.matrix(money.whole(legs + visits[:, None])) for legs in costs]
    for vehicle, tariff in enumerate(tariff_of):
        model.routing.SetArcCostEvaluatorOfVehicle(arcs[tariff], vehicle)


def _arc_costs(network: Network, legs: Legs, per_km: float, per_minute: float) -> Array:
    costs = per_km * legs.km + per_minute * legs.minutes
    if network.surcharges is not None and legs.minutes.any():
        costs += costs.sum() / legs.minutes.sum() * network.surcharges
    return costs


def _price_extra(model: Model, name: str, legs: tuple[Array, ...], rates: Array) -> None:
    """`legs` has a matrix for each profile."""
    if not rates.any() or not (usual := max(own.mean() for own in legs)):
        return
    unit = model.money.unit(usual, rates.max())
    transits = [model.transits(np.rint(own / unit).astype(np.int64)) for own in legs]
    dimension = model.dimension(name, transits, model.network.profile_of)
    for vehicle, rate in enumerate(model.money.whole(rates * unit).tolist()):
        dimension.SetSpanCostCoefficientForVehicle(rate, vehicle)


def _price_moves(model: Model) -> Array:
    """In replanning, the price of giving a job to another worker than the one who has it."""
    jobs = model.network.jobs
    if not jobs["move_cost"].any():
        return np.zeros(len(jobs))
    assignees, assignee_of = np.unique(model.network.vehicles["assignee"], return_inverse=True)
    prices = jobs["move_cost"] * (jobs["assignee"] != assignees[:, None])
    return _price_jobs(model, "moves", prices, assignee_of)


def _price_preferences(model: Model) -> Array:
    arrays, jobs, fleet = model.network.arrays, model.network.jobs, model.network.vehicles
    if not (arrays.firm and jobs["preference"].any()):
        return np.zeros(len(jobs))
    _, firsts, group_of = np.unique(fleet["group"], return_index=True, return_inverse=True)
    prices = np.array([preference_costs(arrays, own, jobs) for own in fleet[firsts]])
    return _price_jobs(model, "preferences", prices, group_of)


def _price_jobs(model: Model, name: str, prices: Array, row_of: Array) -> Array:
    """Have each vehicle pay its row of prices for the jobs that it does, less the part that all would pay.

    That part is returned. OR-Tools cannot leave out a job that adds something in each of several rows.
    """
    least = prices.min(axis=0)
    transits = [model.vector(own) for own in model.money.whole(prices - least)]
    model.dimension(name, transits, row_of).SetSpanCostCoefficientForAllVehicles(1)
    return least
