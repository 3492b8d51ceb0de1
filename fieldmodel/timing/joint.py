"""The cheapest times for routes that share a cap on their hours, or the price of the worst lateness.

Each route has a few endings (see `endings`), and one of those and a departure are chosen for it. With the
worst lateness held to a level, only the routes of one account bear on each other. The best level is found by
branch and bound, since a higher one never makes the routes dearer.
"""

import math
from typing import NamedTuple

import numpy as np

from fieldmodel.arrays import Array, Arrays, Firm, record
from fieldmodel.arrays.clock import TOLERANCE
from fieldmodel.compiler import inline, inner, kernel
from fieldmodel.timing.costs import has_room, preferences_and_weight, standing_cost
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.endings import ending_cost, worst_lateness
from fieldmodel.timing.labels import POOL_SIZE, label_pool
from fieldmodel.timing.lateness import cheapest_departure, slope_after
from fieldmodel.timing.schedule import schedule_cost

MOST_LEVELS = 200
"""Levels of lateness that are tried. Far fewer settle it, unless a range of them cost much the same."""
MOST_CHOICES = 20_000
"""Steps in choosing the endings of one account. A choice that keeps the cap is found at once."""
PRECISION = 1e-5
"""Of the cost."""

MEMBER = record(
    vehicle="i8",  # input, like the next two; the routes of one account are next to each other
    first_job="i8",
    size="i8",
    paid="f8",  # output, like the next
    worst="f8",
    first_label="i8",
    first_option="i8",
    end_option="i8",
    choice="i8",
    departure="f8",
    cost_on="f8",  # the least that it and the later routes of its account can cost
    paid_on="f8",  # and be paid for
    cost_before="f8",  # the same for the earlier routes, with the options chosen
    paid_before="f8",
)
OPTION = record(label="i8", leave_by="f8", departure="f8", cost="f8")
"""An ending at the level in hand, with its cheapest departure. Its cost is infinite if it is too late."""
LEVELS = record(low="f8", high="f8", cost="f8")
"""A range of levels still open, with the routes' cost at its top."""


class Joint(NamedTuple):
    members: Array
    jobs: Array
    ready: Array
    labels: Array
    options: Array
    levels: Array


def new_joint(arrays: Arrays, routes: int, jobs: int, longest: int) -> Joint:
    """Space for so many routes and jobs. Most of it is never touched, and so takes no memory."""
    labels = POOL_SIZE * (longest + 2) + 128 * (jobs + routes)
    return Joint(
        np.zeros(routes, MEMBER),
        np.zeros(jobs, np.int64),
        np.zeros(longest),
        label_pool(arrays, labels),
        np.zeros(labels, OPTION),
        np.zeros(MOST_LEVELS + 2, LEVELS),
    )


@inline
def _list_options(arrays: Arrays, joint: Joint, count: int) -> float:
    """Time each route. Returns the least that the worst lateness can be, or infinity."""
    used, options, level = 0, 0, 0.0
    for row in range(count):
        member, labels = joint.members[row], joint.labels[used:]
        jobs = joint.jobs[member.first_job : member.first_job + member.size]
        if (
            schedule_cost(arrays, arrays.vehicles[member.vehicle], jobs, labels, joint.ready, True)
            == math.inf
        ):
            return math.inf
        index, least = int(labels[len(labels) - 1].previous), math.inf
        member.first_label, member.first_option = used, options
        used += index + 1
        while index >= 0:
            joint.options[options].label = index
            least = smaller(least, worst_lateness(labels[index], labels[index].leave_from))
            options, index = options + 1, int(labels[index].previous)
        member.end_option, level = options, larger(level, least)
    return level


@inline
def _price_options(arrays: Arrays, joint: Joint, row: int, level: float) -> None:
    """Give the route its cheapest option at this level."""
    member = joint.members[row]
    vehicle, labels = arrays.vehicles[member.vehicle], joint.labels[member.first_label :]
    member.cost_on = member.paid_on = member.paid = math.inf
    for index in range(member.first_option, member.end_option):
        option = joint.options[index]
        ending, option.cost = labels[option.label], math.inf
        if worst_lateness(ending, ending.leave_from) > level + 1e-9:
            continue
        first = ending.leave_from
        option.leave_by = larger(first, smaller(ending.leave_by, ending.on_time_by + level))
        option.departure = cheapest_departure(
            labels, ending.knot, first, option.leave_by, vehicle.per_paid_minute
        )
        option.cost, paid = (
            ending_cost(vehicle, labels, ending, option.departure),
            ending.ready - option.departure,
        )
        member.paid_on = smaller(member.paid_on, ending.ready - option.leave_by)
        if option.cost < member.cost_on - 1e-9 or (
            option.cost <= member.cost_on + 1e-9 and paid < member.paid
        ):
            member.cost_on, member.paid = option.cost, paid
            member.worst = worst_lateness(ending, option.departure)


@inline
def _squeeze(arrays: Arrays, joint: Joint, first: int, end: int, most: float) -> float:
    """The cost of the options chosen, once routes leave later to keep the cap where that costs least."""
    cost, over = 0.0, -most
    for row in range(first, end):
        member = joint.members[row]
        option = joint.options[member.choice]
        member.departure = option.departure
        cost += option.cost
        over += joint.labels[member.first_label + option.label].ready - option.departure
    while over > TOLERANCE:
        cheapest, least, latest = -1, math.inf, 0.0
        for row in range(first, end):
            member = joint.members[row]
            option, labels = joint.options[member.choice], joint.labels[member.first_label :]
            slope, until = slope_after(labels, labels[option.label].knot, member.departure)
            slope -= arrays.vehicles[member.vehicle].per_paid_minute
            if member.departure < option.leave_by and slope < least:
                cheapest, least, latest = row, slope, smaller(until, option.leave_by)
        if cheapest < 0:
            return math.inf
        member = joint.members[cheapest]
        step = smaller(over, latest - member.departure)
        member.departure = member.departure + step if step == over else latest
        cost, over = cost + least * step, over - step
    return cost


@inline
def _share_hours(arrays: Arrays, joint: Joint, first: int, end: int, most: float) -> float:
    """The least cost of one account's routes within its cap, by a depth-first search of their options."""
    members, best, row = joint.members, math.inf, first
    for later in range(end - 1, first, -1):
        members[later - 1].cost_on += members[later].cost_on
        members[later - 1].paid_on += members[later].paid_on
    members[first].choice = members[first].first_option - 1
    members[first].cost_before = members[first].paid_before = 0.0
    steps = 0
    while row >= first and (steps < MOST_CHOICES or best == math.inf):
        member, steps = members[row], steps + 1
        member.choice += 1
        if member.choice == member.end_option or member.paid_before + member.paid_on > most + TOLERANCE:
            row -= 1
            continue
        option = joint.options[member.choice]
        cost = member.cost_before + option.cost
        if row + 1 < end and cost + members[row + 1].cost_on < best - 1e-9:
            row += 1
            paid = joint.labels[member.first_label + option.label].ready - option.leave_by
            members[row].choice = members[row].first_option - 1
            members[row].cost_before, members[row].paid_before = cost, member.paid_before + paid
        elif row + 1 == end and cost < best - 1e-9:
            cost = _squeeze(arrays, joint, first, end, most)
            for other in range(first, end if cost < best - 1e-9 else first):
                own = members[other]
                ending = joint.labels[own.first_label + joint.options[own.choice].label]
                own.paid, own.worst = ending.ready - own.departure, worst_lateness(ending, own.departure)
            best = cost if cost < best - 1e-9 else best
    return best


@inner
def _cost_at(arrays: Arrays, joint: Joint, count: int, level: float) -> tuple[float, float]:
    """The routes' least cost with no job later than the level, and the worst lateness that they then have."""
    total, worst, end = 0.0, 0.0, 0
    while end < count and total < math.inf:
        first, vehicle = end, arrays.vehicles[joint.members[end].vehicle]
        cost = paid = 0.0
        while end == first or (
            end < count and 0 <= vehicle.account == arrays.vehicles[joint.members[end].vehicle].account
        ):
            _price_options(arrays, joint, end, level)
            cost, paid, end = cost + joint.members[end].cost_on, paid + joint.members[end].paid, end + 1
        if cost < math.inf and paid > vehicle.max_total + TOLERANCE:
            cost = _share_hours(arrays, joint, first, end, vehicle.max_total)
        total += cost
        for row in range(first, end):
            worst = larger(worst, joint.members[row].worst)
    return total, worst


@inline
def _best_level(arrays: Arrays, firm: Firm, joint: Joint, count: int, lowest: float) -> float:
    price, levels = firm.per_worst_minute, joint.levels
    cost, level = _cost_at(arrays, joint, count, math.inf)
    best, size = cost + price * larger(level, lowest), 1
    levels[0].low, levels[0].high, levels[0].cost = lowest, level, cost
    for turn in range(MOST_LEVELS if level > lowest else 0):
        open_range = levels[0]
        for row in range(1, size):
            if levels[row].cost + price * levels[row].low < open_range.cost + price * open_range.low:
                open_range = levels[row]
        low, high = open_range.low, open_range.high
        if open_range.cost + price * low >= best - PRECISION:
            break
        # Whole minutes come first, so that a problem in whole minutes gets times in whole minutes.
        middle = math.floor(low + (high - low) / 2) if high - low >= 2 else low + (high - low) / 2
        if high - low < 2 and math.floor(low) + 1 < high:
            middle = math.floor(low) + 1
        middle = middle if turn else low
        cost, worst = _cost_at(arrays, joint, count, middle)
        open_range.low, worst = middle, larger(worst, lowest)
        if cost + price * worst < best - 1e-9:
            best, level = cost + price * worst, middle
        if cost < math.inf and worst > low:
            levels[size].low, levels[size].high, levels[size].cost = low, worst, cost
            size += 1
    return level


@kernel
def joint_cost(arrays: Arrays, joint: Joint, count: int) -> float:
    """The least cost of so many members together, with the worst lateness but not balance; or infinity."""
    if not arrays.firm:
        return math.inf
    firm, standing, level = arrays.firm, 0.0, math.inf
    for row in range(count):
        member = joint.members[row]
        jobs = joint.jobs[member.first_job : member.first_job + member.size]
        standing += standing_cost(arrays, member.vehicle, jobs)
        standing += preferences_and_weight(arrays, firm, arrays.vehicles[member.vehicle], jobs)[0]
        if arrays.links:
            standing = standing if has_room(arrays, arrays.links, member.vehicle, jobs) else math.inf
    lowest = _list_options(arrays, joint, count)
    if standing + lowest == math.inf:
        return math.inf
    if firm.per_worst_minute > 0:
        level = _best_level(arrays, firm, joint, count, larger(lowest, firm.late_floor))
    cost, worst = _cost_at(arrays, joint, count, level)
    return standing + cost + firm.per_worst_minute * larger(0.0, worst - firm.late_floor)
