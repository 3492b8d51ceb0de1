"""The cheapest timing of one sequence of jobs, found by extending labels leg by leg."""

import math

from fieldmodel.arrays import OPEN, Array, Arrays, Record
from fieldmodel.arrays.clock import NEVER, TOLERANCE
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.driving import drive_minutes, larger, leg_cost, smaller
from fieldmodel.timing.endings import offer_ending, within_caps
from fieldmodel.timing.labels import END, REST, START, WORK, keep_undominated
from fieldmodel.timing.lateness import note_lateness
from fieldmodel.timing.nights import add_nights, driving_counts
from fieldmodel.timing.work import own_work, setup_after


@inline
def _break_closes(arrays: Arrays, vehicle: Record, label: Record) -> float:
    """When the route must be over, or the next break begun."""
    return arrays.breaks[label.next_break].close if label.next_break < vehicle.end_break else 2 * NEVER


@inline
def _set_out(vehicle: Record, label: Record) -> None:
    label.cost, label.leave_from, label.on_time_by = -vehicle.per_night * label.day, label.ready, 2 * NEVER
    label.km = label.driven = label.worst = label.knee = label.slope = 0.0
    label.previous = label.knot = -1


@inline
def _add_departures(arrays: Arrays, vehicle: Record, labels: Array, deadline: float) -> int:
    """One label for each number of breaks waived by leaving late, and where nights matter for each day."""
    count, by_day = 0, arrays.nights_at_places
    if arrays.firm:
        by_day |= vehicle.per_night > 0
    leave = vehicle.earliest
    leave_by = smaller(vehicle.leave_by, deadline + TOLERANCE)
    for next_break in range(vehicle.first_break, vehicle.end_break + 1):
        has_break = next_break < vehicle.end_break
        for day in range(len(arrays.periods)):
            period = arrays.periods[day]
            ready = larger(leave, period.open)
            if ready > leave_by or (has_break and ready > arrays.breaks[next_break].close + TOLERANCE):
                break
            if ready <= period.close and count < len(labels) // 4:
                label = labels[count]
                label.busy = label.cost = 0.0
                label.ready = label.drive_from = label.opens = ready
                label.leave_by = smaller(vehicle.leave_by, period.close if by_day else NEVER)
                label.next_break, label.day, label.place = next_break, day, vehicle.start
                label.parent, label.activity, label.alive = -1, START, True
                if arrays.firm:
                    _set_out(vehicle, label)
                count += 1
                if not by_day:
                    break
        if has_break:
            leave = larger(leave, arrays.breaks[next_break].waived_from)
    return count


@inline
def _add_breaks(arrays: Arrays, labels: Array, parent: int, count: int, deadline: float) -> int:
    """Extend a label by its next break, in each period that has room for it."""
    label = labels[parent]
    rest = arrays.breaks[label.next_break]
    for day in range(label.day, label.day + 1 if arrays.nights_at_places else len(arrays.periods)):
        opens = larger(rest.open, arrays.periods[day].open)
        closes = smaller(rest.close, arrays.periods[day].close - rest.duration)
        begins = larger(label.ready, opens)
        if begins > smaller(rest.close, deadline - rest.duration) + TOLERANCE or count >= len(labels) - 1:
            break
        if begins <= closes + TOLERANCE:
            labels[count] = label
            new = labels[count]
            new.leave_by = smaller(label.leave_by, closes - label.busy)
            new.ready = begins + rest.duration
            new.busy += rest.duration
            new.drive_from += rest.duration
            new.next_break += 1
            new.opens, new.day, new.parent, new.activity = opens, day, parent, REST
            count += 1
    return count


@inline
def _add_work(
    arrays: Arrays,
    vehicle: Record,
    labels: Array,
    span: tuple[int, int, int],
    leg: tuple[Record, float, float],
    timed: bool,
) -> tuple[int, float]:
    """Extend a label by the drive to a job and its work, in each window and period worth trying.

    Returns the number of labels and, if every departure that the label stands for gets the job done, the
    time by which it is.
    """
    first, parent, count = span
    label = labels[parent]
    job, minutes, work = leg
    arrival = larger(label.ready, label.drive_from + minutes)
    for window in range(job.first_window, job.end_window):
        for day in range(label.day, label.day + 1 if arrays.nights_at_places else len(arrays.periods)):
            opens = larger(arrays.windows[window].open, arrays.periods[day].open)
            day_ends = smaller(arrays.periods[day].close, vehicle.latest)
            closes = smaller(arrays.windows[window].close, day_ends - work)
            if arrays.firm:
                closes = smaller(closes, arrays.windows[window].finish_by - work)
            if arrays.links:
                opens = larger(opens, job.held_from)
                closes = closes if vehicle.loose else smaller(closes, job.held_by)
            begins = larger(arrival, opens)
            if begins > arrays.windows[window].close + TOLERANCE or count >= len(labels) - 1:
                break
            break_by = _break_closes(arrays, vehicle, label)
            if arrays.firm and label.next_break < vehicle.end_break:
                break_by = arrays.breaks[label.next_break].work_by
            if begins > closes + TOLERANCE or begins + work > break_by + TOLERANCE:
                continue
            new = labels[count]
            new.ready = new.drive_from = begins + work
            in_time = closes - label.busy - minutes
            # Work that ran past the next break's window would leave no way to take it.
            in_time = smaller(in_time, break_by - label.busy - minutes - work)
            new.leave_by = smaller(label.leave_by, in_time)
            new.busy = larger(label.busy + minutes + work, new.ready - new.leave_by)
            if new.busy > vehicle.max_paid + TOLERANCE:
                continue
            new.cost = label.cost + leg_cost(arrays, 0, vehicle, label.place, job.place, minutes)
            new.opens, new.next_break, new.day, new.place = opens, label.next_break, day, job.place
            new.parent, new.activity, new.alive = parent, WORK, True
            if arrays.firm:
                if not within_caps(arrays, vehicle, label, new, job.place, minutes):
                    return count, math.inf
                new.leave_from = label.leave_from
                note_lateness(label, new, job, job.due - arrays.firm.offsets[day] + work, timed)
            done = new.leave_by + new.busy if timed else new.ready
            if keep_undominated(arrays, vehicle, labels, first, count, timed):
                count += 1
            if not timed or in_time >= label.leave_by:
                return count, done
    return count, math.inf


@inline
def _try_end(
    arrays: Arrays, vehicle: Record, labels: Array, parent: int, count: int, timed: bool
) -> tuple[int, float]:
    """Drive a label home, and keep the best ending in the last label. Returns as `_add_work` does."""
    label, best = labels[parent], labels[len(labels) - 1]
    place = int(label.place) if vehicle.end == OPEN else int(vehicle.end)
    minutes = drive_minutes(arrays, 0, vehicle, label.place, place)
    arrival = larger(label.ready, label.drive_from + minutes)
    closes = smaller(vehicle.latest, _break_closes(arrays, vehicle, label))
    if arrays.nights_at_places:
        closes = smaller(closes, arrays.periods[label.day].close)
    in_time = closes - label.busy - minutes
    leave_by = smaller(label.leave_by, in_time)
    paid = larger(label.busy + minutes, arrival - leave_by)
    if arrival > closes + TOLERANCE or paid > vehicle.max_paid + TOLERANCE:
        return count, math.inf
    cost = label.cost + leg_cost(arrays, 0, vehicle, label.place, place, minutes)
    done = -math.inf if not timed or in_time >= label.leave_by else math.inf
    if arrays.firm:
        if count >= len(labels) - 1:
            return count, math.inf
        labels[count] = label
        ending = labels[count]
        if not within_caps(arrays, vehicle, label, ending, place, minutes):
            return count, math.inf
        ending.busy, ending.ready, ending.cost, ending.place, ending.parent = (
            paid,
            arrival,
            cost,
            place,
            parent,
        )
        offer_ending(arrays, vehicle, labels, count, timed)
        return count + 1, done
    cost += vehicle.per_paid_minute * paid
    if cost < best.cost - 1e-9 or (cost <= best.cost + 1e-9 and paid < best.busy - TOLERANCE):
        best.busy, best.ready, best.leave_by, best.cost = paid, arrival, leave_by, cost
        best.opens, best.day, best.place, best.parent, best.activity = 0.0, label.day, place, parent, END
    return count, done


@inner
def schedule_cost(
    arrays: Arrays, vehicle: Record, jobs: Array, labels: Array, ready: Array, trace: bool
) -> float:
    """The least cost of all that depends on the times and the legs of these jobs in this order, or infinity.

    `ready` receives the earliest time at which each job can be done. With `trace`, the last label is the end
    of the cheapest timing with the least paid time, and its parents lead back to the start.
    """
    timed = trace or vehicle.timed
    best = labels[len(labels) - 1]
    best.cost = math.inf
    # A detour through a waypoint can only be cheaper where the triangle inequality fails.
    shortcuts = arrays.nights_at_places and not arrays.metric and driving_counts(arrays, vehicle)
    first, keep, work = 0, trace, 0.0
    if arrays.firm:
        best.previous, best.drive_from = -1, math.inf
        keep |= timed and arrays.firm.has_lateness
    count = _add_departures(arrays, vehicle, labels, arrays.jobs[jobs[0]].latest if len(jobs) else NEVER)
    for position in range(len(jobs) + 1):
        last = position == len(jobs)
        destination, deadline = int(vehicle.end), vehicle.latest
        if not last:
            job = arrays.jobs[jobs[position]]
            destination, deadline = int(job.place), smaller(job.latest, deadline)
            work = job.work * vehicle.pace
            if arrays.firm:
                last_place = (
                    int(arrays.jobs[jobs[position - 1]].place) if position else int(vehicle.last_place)
                )
                work = own_work(arrays.firm.terms, vehicle, job)
                work += setup_after(arrays.firm.terms, vehicle, job, last_place)
        arrivals, origin, minutes = count, -1, 0.0
        index = first
        while index < count:
            label = labels[index]
            if label.alive and (index < arrivals or label.activity != WORK):
                if last:
                    count, done = _try_end(arrays, vehicle, labels, index, count, timed)
                else:
                    if label.place != origin:
                        origin = int(label.place)
                        minutes = drive_minutes(arrays, 0, vehicle, origin, destination)
                    leg = (arrays.jobs[jobs[position]], minutes, work)
                    count, done = _add_work(arrays, vehicle, labels, (arrivals, index, count), leg, timed)
                has_break = label.next_break < vehicle.end_break
                next_break = arrays.breaks[label.next_break].open if has_break else 2 * NEVER
                # A break or a night is better taken after a job that can be done before it.
                if has_break and destination != OPEN and (done > next_break or shortcuts):
                    count = _add_breaks(arrays, labels, index, count, deadline)
                if arrays.nights_at_places and destination != OPEN and label.day + 1 < len(arrays.periods):
                    morning = arrays.periods[label.day + 1].open
                    useful = shortcuts or done == math.inf or (next_break <= morning and not last)
                    due = smaller(deadline, _break_closes(arrays, vehicle, label))
                    if useful and morning <= due + TOLERANCE:
                        goal = (destination, deadline, timed)
                        count = add_nights(arrays, vehicle, labels, (arrivals, index, count), goal)
            index += 1
        if last:
            break
        # The job's own labels start the next leg. Without a trace the others can be overwritten.
        first = kept = arrivals if keep else 0
        earliest = math.inf
        for index in range(arrivals, count):
            label = labels[index]
            label.alive = label.alive and label.activity == WORK
            if label.alive:
                earliest = smaller(earliest, label.ready)
                if arrays.firm:
                    label.knot = (index if trace else kept) if label.slope > 0 else label.previous
                if not trace:
                    labels[kept] = label
                    kept += 1
        if earliest == math.inf:
            return math.inf
        ready[position] = earliest
        count = count if trace else kept
    return best.cost
