"""The checker on the firms' rules. `there_and_back` drives 20 minutes, works 30 and is home at 70."""

import pytest

from fieldmodel.checker import check
from fieldmodel.plan import Plan
from tests.support.lines import job, on_a_line
from tests.support.stops import faults, route, there_and_back

DAYS = [[0, 100], [1000, 1100]]
OVERNIGHT = ("start", 90, 90), ("night", 100, 1000), ("a", 1010, 1040), ("end", 1060, 1060)
TWO_SHIFTS = {"shifts": [[0, 100], [100, 400]]}


def judged(problem, *routes, **plan):
    verdict = check(problem, Plan(routes=routes, **plan))
    assert verdict.ok, str(verdict)
    return verdict


@pytest.mark.parametrize(
    ("needs", "has", "expected"),
    [
        ({"windows": [[0, 50]], "finish_in_window": True}, {}, []),
        ({"windows": [[0, 45], [46, 99]], "finish_in_window": True}, {}, [("finish_in_window", 5)]),
        (
            {"windows": [[0, 45]], "finish_in_window": True, "duration": 20, "setup": 10},
            {},
            [("finish_in_window", 5)],
        ),
        ({"windows": [[0, 15]], "finish_in_window": True}, {}, [("windows", 5)]),
        ({"setup": 10}, {}, [("duration", 10)]),
        ({"setup": 10, "duration": 40}, {"efficiency": 2}, []),
        ({"durations": {"w1": 22}}, {}, [("duration", 8)]),
        ({"durations": {"w1": 25}, "setup": 5, "difficulty": 3}, {"efficiency": 2}, []),
        ({"durations": {"w2": 22}}, {}, []),
        ({}, {"max_km": 40, "max_driving": 40, "max_jobs": 1}, []),
        ({}, {"max_km": 37.5}, [("max_km", 2.5)]),
        ({}, {"max_driving": 36}, [("max_driving", 4)]),
        ({}, {"max_jobs": 0}, [("max_jobs", 1)]),
        ({}, {"shifts": [[0, 50]], "overtime": 20}, []),
        ({}, {"shifts": [[0, 50]], "overtime": 15}, [("shifts", 5)]),
        ({}, {"shifts": [[0, 50], [62, 200]], "overtime": 20}, [("shifts", 8)]),
        ({}, {"max_total_duration": 64}, [("max_total_duration", 6)]),
        ({}, {"absences": [[25, 35], [30, 40]]}, [("absences", 15)]),
        ({}, {"absences": [[55, 62]]}, [("travel", 7)]),
        ({}, {"absences": [[70, 90]]}, []),
    ],
)
def test_a_broken_rule_is_named_with_its_size(needs, has, expected):
    assert faults(on_a_line([job(20, 30) | needs], [has, {}]), there_and_back()) == expected


def test_a_plan_may_leave_out_a_job_of_any_priority_if_it_says_so():
    problem = on_a_line([job(20, 30), job(20, 30, priority=9)])
    assert judged(problem, there_and_back(), status="incomplete", unassigned=[{"job": "b"}]).missing == ("b",)


def test_each_lateness_has_its_own_price_and_the_worst_another():
    jobs = [
        job(20, 30, due=5, late_cost_per_hour=120),
        job(20, 30, due=10),
        job(20, 30, due=21, late_cost_per_hour=99),
    ]
    problem = on_a_line(jobs, [{"count": 3}], worst_late_cost_per_hour=30)
    verdict = judged(problem, there_and_back(), there_and_back(30, "b"), there_and_back(0, "c"))
    assert [own.late[1] for own in verdict.routes] == [15, 40, 0]
    assert (verdict.breakdown.lateness, verdict.cost) == (30 + 20, 120 + 50)


def test_lateness_runs_through_the_night_and_each_night_has_its_price():
    problem = on_a_line([job(20, 30, due=50, late_cost_per_hour=1)], [{"night_cost": 25}], periods=DAYS)
    costs = judged(problem, route(*OVERNIGHT)).breakdown
    assert (costs.lateness, costs.nights, costs.total) == (16, 25, 81)
    assert judged(problem, there_and_back()).cost == 40


def test_set_up_is_waived_at_the_place_of_the_start_or_the_last_job_even_after_a_night_elsewhere():
    jobs = [job(place, 10, setup=5) for place in (0, 20, 20)]
    problem = on_a_line(jobs, periods=DAYS, overnight="places")
    first_day = ("start", 0, 0), ("a", 0, 10), ("b", 30, 45), ("night", 100, 1000, "0")
    verdict = judged(problem, route(*first_day, ("c", 1020, 1030), ("end", 1050, 1050)))
    assert verdict.routes[0].work == 35


@pytest.mark.parametrize(("preferred", "price"), [(["w2"], 12), (["w2", "w1"], 0), ([], 0)])
def test_anyone_but_a_preferred_worker_has_a_price(preferred, price):
    problem = on_a_line([job(20, 30, preferred_workers=preferred, preference_cost=12)], [{}, {}])
    verdict = judged(problem, there_and_back())
    assert (verdict.breakdown.preferences, verdict.cost) == (price, 40 + price)


def test_the_way_to_a_bed_counts_towards_the_caps():
    problem = on_a_line([job(20, 30)], [{"max_km": 45}], places=["25"], periods=DAYS, overnight="places")
    stops = ("start", 75, 75), ("night", 100, 1000, "25"), ("a", 1005, 1035), ("end", 1055, 1055)
    assert faults(problem, route(*stops)) == [("max_km", 5)]


def test_overtime_is_paid_on_top_of_wages_and_no_route_leaves_in_it():
    worker = {"shifts": [[0, 50]], "overtime": 200, "overtime_cost_per_hour": 30, "cost_per_hour": 60}
    problem = on_a_line([job(20, 30)], [worker])
    verdict = judged(problem, there_and_back(10))
    assert (verdict.routes[0].overtime, verdict.breakdown.overtime, verdict.breakdown.wages) == (30, 15, 70)
    assert faults(problem, there_and_back(53)) == [("shifts", 3)]


def test_overtime_is_limited_on_the_clock_and_priced_by_working_minutes():
    worker = {"shifts": [[0, 95]], "overtime_cost_per_hour": 60}
    enough, short = (
        on_a_line([job(20, 30)], [worker | {"overtime": own}], periods=DAYS) for own in (965, 100)
    )
    assert judged(enough, route(*OVERNIGHT)).breakdown.overtime == 65
    assert faults(short, route(*OVERNIGHT)) == [("shifts", 865)]


@pytest.mark.parametrize(("cap", "expected"), [(140, []), (130, [("max_total_duration", 10)])])
def test_the_total_adds_up_the_paid_time_of_a_workers_routes(cap, expected):
    problem = on_a_line([job(20, 30)] * 2, [TWO_SHIFTS | {"max_total_duration": cap}])
    assert faults(problem, there_and_back(), there_and_back(200, "b")) == expected


def test_a_drive_pauses_for_an_absence_which_is_paid():
    problem = on_a_line([job(20, 30)], [{"absences": [[10, 40]], "cost_per_hour": 60}])
    totals = judged(problem, route(("start", 0, 0), ("a", 50, 80), ("end", 100, 100))).routes[0]
    assert (totals.driving, totals.paid, totals.breakdown.wages) == (40, 100, 100)


@pytest.mark.parametrize(("minute", "expected"), [(30, []), (35, [("absences", 25)]), (60, [])])
def test_a_job_that_takes_no_time_cannot_be_done_during_an_absence(minute, expected):
    problem = on_a_line([job(20)], [{"absences": [[30, 60]]}])
    assert faults(problem, route(("start", 0, 0), ("a", minute, minute), ("end", 80, 80))) == expected


@pytest.mark.parametrize(
    ("absence", "owed"), [([0, 100], True), ([0, 101], False), ([119, 125], False), ([120, 125], True)]
)
def test_a_break_is_not_owed_if_an_absence_overlaps_its_window(absence, owed):
    worker = {"breaks": [{"duration": 15, "window": [100, 120]}], "absences": [absence]}
    stops = ("start", 0, 0), ("a", 150, 180), ("end", 200, 200)
    assert faults(on_a_line([job(20, 30)], [worker]), route(*stops)) == [("breaks", 15)] * owed


def test_no_break_is_taken_during_an_absence():
    worker = {"breaks": [{"duration": 15, "window": [100, 120]}], "absences": [[125, 140]]}
    stops = ("start", 0, 0), ("break", 120, 135), ("a", 150, 180), ("end", 200, 200)
    assert faults(on_a_line([job(20, 30)], [worker]), route(*stops)) == [("absences", 10)]


@pytest.mark.parametrize(
    ("bike", "minutes", "km"),
    [({}, 40, 40), ({"speed_kmh": 80}, 30, 40), ({"minutes": [[0, 12], [18, 0]], "speed_kmh": 20}, 30, 10)],
)
def test_a_profile_inherits_neither_speed_nor_matrices(bike, minutes, km):
    travel = {"speed_kmh": 30, "km": [[0, 1], [1, 0]], "profiles": {"bike": bike}}
    problem = on_a_line([job(20, 30)] * 2, [{"profile": "bike"}, {}], travel=travel)
    verdict = judged(problem, there_and_back(), there_and_back(0, "b", worker="w2"))
    assert [(own.driving, own.km) for own in verdict.routes] == [(minutes, km), (4, 2)]


@pytest.mark.parametrize(
    ("workers", "by", "loads", "price"),
    [
        # The three jobs weigh 180 minutes, with the one left out. w1 does the two of 60 at twice the pace.
        ([TWO_SHIFTS, {"shifts": [[0, 400]]}], "minutes", [(120, 90), (0, 90)], 6),
        ([TWO_SHIFTS, {"shifts": [[0, 400]]}], "jobs", [(2, 1.5), (0, 1.5)], 6),
        ([TWO_SHIFTS, {"shifts": [[0, 400]], "count": 2}], "minutes", [(120, 60)], 12),
        ([TWO_SHIFTS, {"count": 0}], "minutes", [(120, 180)], 0),
        ([TWO_SHIFTS, {"count": 4}], "jobs", [(2, 1)], 12),
        ([TWO_SHIFTS | {"count": 2}], "minutes", [(60, 22.5), (60, 67.5)], 7.5),
    ],
)
def test_work_above_a_fair_share_has_a_price(workers, by, loads, price):
    jobs = [job(20, 60), job(20, 30, difficulty=2), job(20, 60, outsource_cost=0)]
    problem = on_a_line(jobs, [own | {"efficiency": 2} for own in workers], balance={"by": by, "cost": 12})
    verdict = judged(problem, there_and_back(), there_and_back(200, "b"), unassigned=[{"job": "c"}])
    assert [(own.weight, own.share) for own in verdict.workloads] == [pytest.approx(own) for own in loads]
    assert (verdict.breakdown.balance, verdict.cost) == pytest.approx((price, 80 + price))
