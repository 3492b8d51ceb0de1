"""The one cheapest insertion into finished routes, against trying every position."""

import math
from functools import partial

import pytest

from fieldmodel.arrays import one_of_each_kind
from fieldmodel.arrays.build import build_arrays
from fieldmodel.insertion import find_insertions, plan_gaps, replace_route
from fieldmodel.problem import Problem
from fieldmodel.timing import alone, route_cost
from tests.support.lines import job, on_a_line
from tests.support.tiny import tiny_data
from tests.support.tiny_firm import tiny_firm_data


def least_extra(arrays, routes, new):
    extras = (
        route_cost(arrays, vehicle, [*jobs[:at], new, *jobs[at:]]) - route_cost(arrays, vehicle, jobs)
        for vehicle, jobs in routes.items()
        for at in range(len(jobs) + 1)
    )
    return min(extras, default=math.inf)


@pytest.mark.parametrize("draw", [partial(tiny_data, jobs=16, workers=3), partial(tiny_firm_data, jobs=24)])
def test_routes_that_grow_and_shrink_in_place_still_give_the_cheapest_insertion(draw):
    inserted = 0
    for seed in range(200):
        arrays = alone(build_arrays(Problem.model_validate(draw(seed))), {})
        routes = {vehicle: [] for vehicle in range(len(arrays.vehicles))}
        gaps = plan_gaps(arrays, routes)
        for new in range(len(arrays.jobs)):
            [found] = find_insertions(arrays, gaps, [new])
            assert found["extra"] == pytest.approx(least_extra(arrays, routes, new), abs=1e-4), seed
            if (vehicle := found["route"]) >= 0:
                inserted += 1
                jobs = routes[vehicle]
                jobs.insert(found["position"], new)
                if new % 4 == 0 and route_cost(arrays, vehicle, jobs[1:]) < math.inf:
                    del jobs[0]
                gaps = replace_route(arrays, gaps, vehicle, jobs)
    assert inserted > 500


def test_a_route_can_outgrow_its_room_again_and_again():
    arrays = build_arrays(on_a_line([job(x) for x in range(1, 41)]))
    gaps = plan_gaps(arrays, {0: []})
    for size in range(40):
        gaps = replace_route(arrays, gaps, 0, list(range(size)))
        assert find_insertions(arrays, gaps, [size])["extra"] == pytest.approx([2])


def test_an_insertion_must_cost_less_than_the_extra_given():
    arrays = build_arrays(on_a_line([job(10)]))
    gaps = plan_gaps(arrays, {0: []})
    assert [find_insertions(arrays, gaps, [0], extra=limit)["route"][0] for limit in (20, 20.1)] == [-1, 0]


def test_where_driving_is_free_the_tie_break_picks_the_shortest_detour():
    arrays = build_arrays(on_a_line([job(10), job(30), job(20)], [{"cost_per_km": 0}]))
    gaps = plan_gaps(arrays, {0: [0, 1]})
    assert find_insertions(arrays, gaps, [2])["position"] == [0]
    assert find_insertions(arrays, gaps, [2], tie_break=1e-7)["position"] == [1]


def test_one_of_each_kind_names_the_first_of_interchangeable_vehicles():
    arrays = build_arrays(on_a_line([job(1), job(2)], [{"count": 2}, {"fixed_cost": 5}, {}]))
    assert one_of_each_kind(arrays.vehicles).tolist() == [0, 2]
