"""The cheapest starts of linked jobs on routes that wait for each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from fieldmodel.arrays import Arrays, own_travel
from fieldmodel.arrays.clock import NEVER
from fieldmodel.arrays.terms import by_account, stop_minutes
from fieldmodel.timing.links.program import Program
from fieldmodel.timing.links.route_model import RouteModel
from fieldmodel.timing.one_route import Timetable

Routes = Mapping[int, Sequence[int]]


def cheapest_starts(arrays: Arrays, routes: Routes, kept: Mapping[int, Timetable]) -> dict[int, float] | None:
    """By linked job, or None if no times were found. The `kept` routes keep their timetables' choices."""
    assert arrays.firm and arrays.links
    program, horizon = Program(), _horizon(arrays, routes) if len(kept) < len(routes) else NEVER
    models = [RouteModel(program, arrays, route, horizon, kept.get(route[0])) for route in routes.items()]
    places = {
        job: (model, position)
        for model, jobs in zip(models, routes.values(), strict=True)
        for position, job in enumerate(jobs)
    }
    linked = set()
    gaps = arrays.links.rows[arrays.links.rows["timed"]][["first", "second", "least", "most", "from_end"]]
    for first, second, least, most, from_end in gaps.tolist():
        if first in places and second in places:
            (one, here), (other, there) = places[first], places[second]
            stop = one.stops[here] * from_end
            program.at_least([*other.wall_clock(there, 1), *one.wall_clock(here, -1)], stop + least)
            if most < NEVER:
                program.at_least([*other.wall_clock(there, -1), *one.wall_clock(here, 1)], -stop - most)
            linked |= {first, second}
    if arrays.firm.has_lateness:
        worst = program.variable(arrays.firm.late_floor, np.inf, arrays.firm.per_worst_minute)
        for model in models:
            _price_lateness(program, model, worst)
    for rows in by_account(model.vehicle["account"] for model in models):
        if (most := models[rows[0]].vehicle["max_total"]) < NEVER:
            paid = [term for row in rows for term in ((models[row].leaves, 1), (models[row].ends, -1))]
            program.at_least(paid, -most)
    if (values := program.solve()) is None:
        return None
    return {job: float(values[places[job][0].starts[places[job][1]].instant]) for job in linked}


def _price_lateness(program: Program, model: RouteModel, worst: int) -> None:
    own = model.vehicle
    levels = [worst] * bool(program.costs[worst])
    if own["per_minute_above"] > 0:
        levels.append(program.variable(own["late_level"], np.inf, own["per_minute_above"]))
    for position, (due, price) in enumerate(model.jobs[["due", "per_late_minute"]].tolist()):
        if due < NEVER:
            for late in [*levels, program.variable(0, np.inf, price)] if price else levels:
                program.at_least([(late, 1), *model.wall_clock(position, -1)], -due)


def _horizon(arrays: Arrays, routes: Routes) -> float:
    """A time by which some cheapest timing is over: the last thing to wait for, and then all in a row."""
    assert arrays.links
    served = [job for jobs in routes.values() for job in jobs]
    jobs, links = arrays.jobs[served], arrays.links.rows
    waits = [jobs["held_from"], arrays.periods["open"], arrays.vehicles["earliest"][list(routes)]]
    waits.append(arrays.windows["open"][jobs["end_window"] - 1])
    busy = links["least"][np.isin(links["first"], served)].sum()
    for vehicle, sequence in routes.items():
        own, visits = arrays.vehicles[vehicle], arrays.jobs[list(sequence)]
        breaks = arrays.breaks[own["first_break"] : own["end_break"]]
        places = np.array([own["start"], *visits["place"], max(0, own["end"])], int)
        minutes = own_travel(arrays, own, places[:-1], places[1:])[0]
        busy += minutes[minutes < NEVER].sum() + stop_minutes(arrays, own, visits).sum()
        busy += breaks["duration"].sum()
        waits.append(breaks["open"] + breaks["duration"])
    return float(max(times.max(initial=0) for times in waits) + busy + 1)
