"""Links between a part of a plan and the rest."""

import math

import numpy as np

from fieldmodel.arrays.build import build_arrays
from fieldmodel.borders import bordered
from fieldmodel.subproblems import Part, PartSize, part_around
from fieldmodel.timing import plan_cost
from tests.support.lines import job, link, on_a_line

DAYS = [[0, 100], [1000, 1100]]


def inside(problem, routes, part):
    return part.arrays(bordered(build_arrays(problem), routes, part))


def test_a_part_keeps_its_own_links_under_its_own_numbers():
    problem = on_a_line(
        [job(10), job(10), job(10, pickup=2)], [{"capacity": 3}], links=[link(), link("b", "c", load=1)]
    )
    links = Part([2, 1], [0]).arrays(build_arrays(problem)).links
    assert links.rows[["first", "second"]].tolist() == [(1, 0)]
    assert (links.loads.tolist(), links.pickups.tolist()) == ([[1]], [[2], [0]])


def test_a_job_keeps_the_gap_to_a_partner_outside_through_the_night():
    problem = on_a_line(
        [job(10, 20, at=50), job(10, 5)], [{}, {}], periods=DAYS, links=[link(gap=[950, 960])]
    )
    routes = {0: [0], 1: [1]}
    second = inside(problem, routes, Part([1], [1])).jobs[0]
    first = inside(problem, routes, Part([0], [0])).jobs[0]
    times = [second["held_from"], second["held_by"], first["held_from"], first["held_by"]]
    assert np.round(times, 3).tolist() == [120, 130, 40, 50]


def test_a_job_that_a_partner_outside_needs_must_stay():
    problem = on_a_line([job(10, outsource_cost=1)] * 2, [{}, {}], links=[link(needs="first")])
    assert plan_cost(inside(problem, {0: [0], 1: [1]}, Part([0], [0])), {})[0] == 1
    assert plan_cost(inside(problem, {0: [0], 1: [1]}, Part([1], [1])), {})[0] == 0


def test_a_job_stays_out_while_the_partner_that_it_needs_does():
    problem = on_a_line([job(10)] * 2, links=[link(needs="first")])
    assert plan_cost(inside(problem, {}, Part([1], [0])), {0: [0]})[1] == math.inf
    assert plan_cost(inside(problem, {}, Part([0], [0])), {0: [0]})[1] == 20


def test_another_shift_of_the_partners_worker_is_the_same_worker():
    workers = [{"shifts": [[0, 100], [100, 200]]}, {}]
    for who, able in (("same", [True, False]), ("different", [False, True])):
        problem = on_a_line([job(10)] * 2, workers, links=[link(worker=who, needs="none")])
        own = inside(problem, {0: [0]}, Part([1], [1, 2]))
        assert [plan_cost(own, {row: [0]})[1] < math.inf for row in (0, 1)] == able


def test_a_job_that_is_left_out_brings_its_partners_into_the_part():
    arrays = build_arrays(
        on_a_line([job(10), job(11), job(90), job(95)], links=[link("a", "c"), link("c", "d")])
    )
    part = part_around(
        arrays, {}, 0, PartSize(jobs=1, routes=1, left_out=1, idle=1), np.random.default_rng(0)
    )
    assert sorted(part.jobs) == [0, 2, 3]
