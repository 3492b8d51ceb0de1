import random

import pytest

from fieldmodel.checker import check
from fieldmodel.plan import Plan, Route, Stop, Unassigned
from fieldmodel.problem import Problem
from tests.support.lines import job, on_a_line
from tests.support.stops import faults, route, there_and_back

DAYS = [[0, 100], [1000, 1100]]


def test_the_cost_is_worked_out_part_by_part():
    rates = {
        "fixed_cost": 7,
        "cost_per_hour": 60,
        "cost_per_driving_hour": 30,
        "cost_per_km": 2,
        "cost_per_crew": 5,
    }
    problem = on_a_line([job(20, 30, crew=2), job(5, outsource_cost=11)], [rates])
    stops = ("start", 0, 0), ("break", 5, 15), ("a", 35, 65), ("end", 85, 85)
    verdict = check(problem, Plan(routes=[route(*stops)], unassigned=[Unassigned(job="b")], cost=213))
    assert verdict and verdict.cost == 213
    assert list(vars(verdict.breakdown).values()) == [7, 85, 20, 80, 10, 11, 0, 0, 0, 0, 0]
    totals = verdict.routes[0]
    assert (totals.km, totals.driving, totals.work, totals.breaks, totals.waiting) == (40, 40, 30, 10, 5)


def test_great_circle_legs_at_the_default_speed():
    places = [{"id": "0", "lat": 50.85, "lon": 4.35}, {"id": "1", "lat": 50.88, "lon": 4.70}]
    problem = Problem(places=places, workers=[{"id": "w1", "start": "0"}], jobs=[{"id": "a", **job(1)}])
    assert not faults(problem, route(("start", 0, 0), ("a", 37.183, 37.183), ("end", 74.366, 74.366)))
    assert faults(problem, route(("start", 0, 0), ("a", 37.173, 37.173), ("end", 75, 75))) == [
        ("travel", 0.01)
    ]


@pytest.mark.parametrize(
    ("needs", "has", "rule", "size"),
    [
        ({"skills": {"gas": 3}}, {"skills": {"Gas": 1}}, "skills", 2),
        ({"skills": ["gas"]}, {}, "skills", 1),
        ({"workers": []}, {}, "workers", None),
        ({"windows": [[0, 15], [40, 50]]}, {}, "windows", 5),
        ({"windows": [[23, None]]}, {}, "windows", 3),
        ({"difficulty": 2}, {"efficiency": 1.5}, "duration", 10),
        ({"load": 5}, {"capacity": 3}, "capacity", 2),
        ({"load": {"kg": 5, "litres": 99}}, {"capacity": {"kg": 4}}, "capacity", 1),
        ({"seats": 2, "crew": 2}, {"seats": 3}, "seats", 1),
        ({}, {"max_duration": 60}, "max_duration", 10),
        ({}, {"shifts": [[0, 65], [65, 200]]}, "shifts", 5),
        ({}, {"count": 0}, "count", 1),
        ({}, {"end": "50"}, "travel", 10),
        ({}, {"end": None}, "stops", 20),
        ({}, {"breaks": [{"duration": 15, "window": [10, 60]}]}, "breaks", 15),
    ],
)
def test_a_broken_rule_is_named_with_its_worker_and_size(needs, has, rule, size):
    verdict = check(on_a_line([job(20, 30) | needs], [has]), Plan(routes=[there_and_back()]))
    assert not verdict
    assert [(v.rule, v.worker, v.size) for v in verdict.violations] == [(rule, "w1", size)]
    assert "w1" in str(verdict)


@pytest.mark.parametrize(("leaves", "required"), [(50, False), (50.01, True), (129.99, True), (130, False)])
def test_a_break_is_required_unless_the_route_is_over_or_leaves_late(leaves, required):
    problem = on_a_line([job(20, 30)], [{"breaks": [{"duration": 30, "window": [100, 120]}]}])
    assert faults(problem, there_and_back(leaves)) == [("breaks", 30)] * required


@pytest.mark.parametrize(
    ("rest", "work", "expected"),
    [
        ((5, 15), 30, []),
        ((5, 15), 26, [("travel", 4)]),
        ((5, 12), 30, [("breaks", 3)]),
        ((12, 22), 30, [("breaks", 2)]),
        ((10, 40), 30, [("order", 10), ("travel", 20)]),
    ],
)
def test_a_break_may_interrupt_a_drive_but_the_wheels_stop(rest, work, expected):
    problem = on_a_line([job(20, 30)], [{"breaks": [{"duration": 10, "window": [5, 10]}]}])
    stops = ("start", 0, 0), ("break", *rest), ("a", work, work + 30), ("end", 80, 80)
    assert faults(problem, route(*stops)) == expected


def test_a_drive_pauses_for_an_unpaid_night():
    problem = on_a_line([job(20, 30)], [{"cost_per_hour": 60, "cost_per_km": 0}], periods=DAYS)
    stops = [("start", 90, 90), ("night", 100, 1000), ("a", 1010, 1040), ("end", 1060, 1060)]
    assert not faults(problem, route(*stops), cost=70)
    assert faults(problem, route(stops[0], *stops[2:])) == [("night", None)]
    assert faults(problem, route(("start", 95, 95), *stops[1:])) == [("travel", 5)]
    assert ("night", None) in faults(problem, route(stops[0], ("night", 100, 900), *stops[2:]))


@pytest.mark.parametrize(
    ("bed", "expected", "km"), [("10", [], 40), ("-10", [("travel", 20)], 60), (None, [("night", None)], 40)]
)
def test_nights_at_places_split_the_drive_and_count_the_legs_driven(bed, expected, km):
    problem = on_a_line([job(20, 30)], places=["10", "-10"], periods=DAYS, overnight="places")
    stops = ("start", 90, 90), ("night", 100, 1000, bed), ("a", 1010, 1040), ("end", 1060, 1060)
    assert faults(problem, route(*stops), cost=km) == expected


def test_periods_that_touch_have_a_night_and_no_job_spans_it():
    problem = on_a_line([job(20, 30)], periods=[[0, 100], [100, 200]])
    assert not faults(problem, there_and_back(30)) and not faults(problem, there_and_back(100))
    assert faults(problem, there_and_back(90)) == [("night", None)]
    assert not faults(
        problem, route(("start", 90, 90), ("night", 100, 100), ("a", 110, 140), ("end", 160, 160))
    )
    assert ("periods", 10) in faults(problem, there_and_back(60))


def test_a_missing_road_is_missing_in_one_direction():
    problem = on_a_line([job(20, 30)], travel={"minutes": [[9, 20], [None, 9]]})
    assert faults(problem, there_and_back()) == [("travel", None)]
    assert not faults(problem.replace(travel={"minutes": [[9, 20], [5, 9]]}), there_and_back(), cost=25)


@pytest.mark.parametrize(("count", "second", "expected"), [(1, 100, []), (1, 0, [("count", 1)]), (2, 0, [])])
def test_each_shift_allows_count_routes(count, second, expected):
    problem = on_a_line([job(20, 30)] * 2, [{"shifts": [[0, 100], [100, 200]], "count": count}])
    assert faults(problem, there_and_back(), there_and_back(second, "b")) == expected


def test_every_job_appears_exactly_once():
    problem = on_a_line([job(20, 30, outsource_cost=5)], [{"count": 2}])
    assert faults(problem) == [("forgotten", None)]
    assert faults(problem, there_and_back(), there_and_back()) == [("duplicate", 1)]
    assert faults(problem, there_and_back(), unassigned=[{"job": "a"}]) == [("duplicate", 1)]
    assert faults(problem, there_and_back(), unassigned=[{"job": "z"}]) == [("unknown_job", None)]
    assert faults(problem, there_and_back(worker="nobody")) == [("unknown_worker", None)]


@pytest.mark.parametrize(
    ("claims", "expected"),
    [
        ({"cost": 40.009}, []),
        ({"cost": 40.02}, [("cost", 0.02)]),
        ({"status": "optimal", "bound": 39.995}, []),
        ({"status": "optimal", "bound": 39}, [("status", 1)]),
        ({"status": "optimal"}, [("status", None)]),
        ({"status": "incomplete"}, [("status", None)]),
        ({"bound": 41}, [("bound", 1)]),
    ],
)
def test_what_the_plan_says_of_itself_must_be_true(claims, expected):
    assert faults(on_a_line([job(20, 30)]), there_and_back(), **claims) == expected


def test_a_stated_crew_is_the_largest_that_a_job_needs():
    assert faults(on_a_line([job(20, 30, crew=2)]), there_and_back(crew=1)) == [("crew", 1)]


def test_a_must_serve_job_may_only_be_left_out_of_an_incomplete_plan():
    problem = on_a_line([job(20)])
    assert faults(problem, unassigned=[{"job": "a"}]) == [("status", None)]
    verdict = check(problem, Plan(status="incomplete", unassigned=[{"job": "a"}]))
    assert verdict.ok and verdict.missing == ("a",)


def test_any_edit_is_judged_and_none_crashes():
    draw = random.Random(0)
    rest = {"breaks": [{"duration": 10, "window": [5, 10]}], "cost_per_hour": 9}
    problem = on_a_line([job(20, 30)], [rest, {"end": None}], periods=DAYS, overnight="places")
    times = [-5, 0, 20, 100, 500, 1000, 1e17, 1e308, float("nan"), float("inf")]

    def stop(kind):
        names = {"job": draw.choice(["a", "z", None]), "place": draw.choice(["0", "20", "nowhere", None])}
        return Stop.model_construct(kind=kind, start=draw.choice(times), end=draw.choice(times), **names)

    for _ in range(2000):
        middle = draw.choices(["job", "job", "break", "night", "night", "end"], k=draw.randint(0, 3))
        kinds = ["start", *middle, "end"][draw.random() < 0.1 :]
        edited = Route(worker=draw.choice(["w1", "w2"]), stops=list(map(stop, kinds)))
        verdict = check(problem, Plan(routes=[edited], cost=-1))
        assert not verdict.ok and all(violation.message.endswith(".") for violation in verdict.violations)
