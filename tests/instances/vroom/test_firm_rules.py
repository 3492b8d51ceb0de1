"""Caps, profiles, set-up and the other rules that firms add, from VROOM's requests and to them."""

import json

import pytest

import fieldplan as fp
from fieldmodel.checker.facts import work_minutes
from fieldmodel.problem.firm_rules import FIRM_RULES, uses_firm_rules
from instances.vroom import read_vroom, write_request
from instances.vroom.unwritable import LOOKED_INTO, WRITTEN
from tests.instances.vroom.requests import request_of
from tests.support.lines import job, on_a_line

pytestmark = pytest.mark.filterwarnings("error::fieldmodel.errors.InputWarning")

SENIOR = {"type": "senior"}
NEXT_DOOR = {"location_index": 1}


def test_caps_are_read_in_minutes_and_kilometres_and_the_largest_number_is_none():
    caps = [{"max_travel_time": 5400, "max_distance": 2500}, {"max_distance": 0}, {"max_distance": 2**32 - 1}]
    request = request_of([{}], *caps)
    with pytest.warns(fp.InputWarning, match="max_distance is set but there is no matrix of distances"):
        workers = read_vroom(request).workers
    assert [(own.max_driving, own.max_km) for own in workers] == [(90, 2.5), (None, 0), (None, None)]


def test_each_profile_and_speed_factor_travels_its_own_way_and_the_car_is_travel_itself():
    bike = {"profile": "bike"}
    request = request_of([{}], bike, {"speed_factor": 2}, {}, bike | {"speed_factor": 0.8}, bike)
    request["matrices"]["bike"] = {"durations": [[0, 1200], [2400, 0]], "distances": [[0, 3000], [4000, 0]]}
    problem = read_vroom(request)
    assert [own.profile for own in problem.workers] == ["bike", "car at 2", None, "bike at 0.8", "bike"]
    ways = [problem.profile_of(worker) for worker in problem.workers]
    assert [way.minutes[1][0] for way in ways] == [40, 5, 10, 50, 40]
    assert ways[0].km[1][0] == ways[3].km[1][0] == 4


def test_without_matrices_each_profile_gets_its_warning_and_each_factor_its_speed():
    ways = [{}, {"speed_factor": 0.5}, {"profile": "bike"}]
    request = {"vehicles": [{"id": n, "start": [4.3, 50.8]} | own for n, own in enumerate(ways)]}
    with pytest.warns(fp.InputWarning, match="straight lines") as caught:
        problem = read_vroom(request)
    assert ["'bike'" in str(warning.message) for warning in caught] == [False, True]
    assert [problem.speed_of(problem.profile_of(worker)) for worker in problem.workers] == [40, 20, 40]


def test_an_index_must_lie_in_every_profiles_matrix():
    request = request_of([{}], {}, {"profile": "bike"})
    request["matrices"]["bike"] = {"durations": [[0]]}
    with pytest.raises(fp.InputError, match=r"jobs\[0\].location_index: is past the matrix, which has 1 row"):
        read_vroom(request)


def test_what_needs_no_firm_rule_is_read_without_one():
    van = {"speed_factor": 2, "profile": "", "max_tasks": 1}
    problem = read_vroom(request_of([{"setup": 60, "service_per_type": {"senior": 270}}], van, van | SENIOR))
    assert not uses_firm_rules(problem) and problem.jobs[0].duration == 11


def test_a_setup_is_kept_apart_only_where_it_may_be_waived():
    jobs = [{"setup": 120}, NEXT_DOOR | {"setup": 60}, {"setup": 120}, {"setup": 120, "location_index": 0}]
    problem = read_vroom(request_of(jobs, {}))
    assert [(own.setup, own.duration) for own in problem.jobs] == [(2, 10), (1, 10), (0, 12), (2, 10)]


def test_times_per_type_are_durations_for_the_fewer_workers():
    jobs = [{"service_per_type": {"senior": 300}}, {"setup_per_type": {"senior": 300}}, {}]
    problem = read_vroom(request_of(jobs, {}, SENIOR, SENIOR))
    expected = [(5, {"1": 10}), (15, {"1": 10}), (10, {})]
    assert [(own.duration, own.durations) for own in problem.jobs] == expected


QUICKER = {"setup": 300, "setup_per_type": {"senior": 60}}


@pytest.mark.parametrize(
    ("jobs", "vans", "minutes"),
    [
        ([QUICKER | {"location_index": 0}], [{}, SENIOR | {"start_index": 1}], [15, 10, 11]),
        ([QUICKER, NEXT_DOOR | {"skills": [1]}], [{"skills": [1]}, SENIOR], [15, 10, 11]),
        ([QUICKER | {"skills": [1]}, NEXT_DOOR], [SENIOR | {"skills": [1]}, {}], [11, 10, 15]),
    ],
    ids=["one type starts there", "one type can do the neighbour", "one type can do the job"],
)
def test_setups_per_type_may_differ_where_only_one_type_can_be_spared_its_own(jobs, vans, minutes):
    problem = read_vroom(request_of(jobs, *vans))
    (first, second), own = problem.workers, problem.jobs[0]
    stops = [(first, None), (first, own.place), (second, None)]
    assert [work_minutes(worker, own, last) for worker, last in stops] == pytest.approx(minutes)


@pytest.mark.parametrize(
    ("jobs", "vans", "service"),
    [
        ([QUICKER, NEXT_DOOR], [{}, SENIOR], 10),
        ([QUICKER | {"location_index": 0, "service": 0}], [{}, SENIOR | {"start_index": 1}], 0),
    ],
)
def test_other_setups_per_type_at_a_shared_location_are_the_workers_own(jobs, vans, service):
    own = read_vroom(request_of(jobs, *vans)).jobs[0]
    assert (own.setup, own.setups, own.duration, own.durations) == (5, {"2": 1}, service, {})


def written(*parts, **rest):
    return json.loads(write_request(on_a_line(*parts, **rest)))


def test_own_setups_are_written_per_type_and_read_back():
    request = written([job(1, 10, setup=5, setups={"w2": 0, "w3": 0}), job(1, 10)], [{}, {}, {}])
    assert [own.get("type") for own in request["vehicles"]] == [None, "like w2", "like w2"]
    assert (request["jobs"][0]["setup"], request["jobs"][0]["setup_per_type"]) == (300, {"like w2": 0})
    problem = read_vroom(request)
    assert [work_minutes(worker, problem.jobs[0], None) for worker in problem.workers] == [15, 10, 10]


def test_caps_are_written_outward_and_distances_down():
    request = written([job(1.0006)], [{"max_km": 2.0012, "max_driving": 2.0012, "max_jobs": 0}])
    assert [request["vehicles"][0][f"max_{key}"] for key in ("distance", "travel_time", "tasks")] == [
        2002,
        121,
        0,
    ]
    assert request["matrices"]["car"]["distances"][0][1] == 1000


def test_only_the_profiles_in_use_are_written_under_names_of_their_own():
    travel = {"profiles": {"car": {"speed_kmh": 30}, "boat": {"minutes": [[0, None], [None, 0]]}}}
    request = written([job(10)], [{}, {"profile": "car"}], travel=travel)
    seconds = [
        request["matrices"][own.get("profile", "car")]["durations"][0][1] for own in request["vehicles"]
    ]
    assert seconds == [600, 1200] and len(request["matrices"]) == 2
    with pytest.raises(fp.InputError, match=r"travel.profiles.boat.minutes: .* a missing road"):
        written([job(10)], [{"profile": "boat"}], travel=travel)


def test_workers_with_the_same_durations_share_a_type():
    jobs = [job(10, 30, setup=2, durations={"w1": 5, "w2": 5, "w3": 5}), job(10, 30)]
    request = written(jobs, [{}, {}, {"efficiency": 2}, {}])
    types = [own.get("type") for own in request["vehicles"]]
    assert types == ["like w1", "like w1", "like w3", None]
    seconds = [
        [own["service_per_type"].get(name, own["service"]) for name in types] for own in request["jobs"]
    ]
    assert seconds == [[300, 300, 300, 1800], [1800, 1800, 900, 1800]]
    assert [own.get("setup") for own in request["jobs"]] == [120, None]


def test_a_priority_gets_more_points_than_all_lower_ones_together():
    request = written([job(10, priority=level) for level in (-5, -5, 0, 0, 0, 7, 7, 900)])
    assert [own.get("priority", 0) for own in request["jobs"]] == [0, 0, 1, 1, 1, 4, 4, 12]


def test_to_finish_in_a_window_is_to_start_earlier():
    windows = [(0, 20), (100, 160), (200, None)]
    [own] = written([job(10, 30, setup=5, windows=windows, finish_in_window=True)])["jobs"]
    assert own["time_windows"] == [[6000, 7500], [12000, 2**32 - 1]]


def test_free_overtime_lengthens_the_shift_and_absences_are_fixed_breaks():
    worker = {"shifts": [(0, 100), (120, 300), (900, 950)], "overtime": 30}
    worker |= {
        "absences": [(110, 130), (200, 210), (320, None)],
        "breaks": [{"duration": 5, "window": (190, 205)}],
    }
    vans = written([job(10)], [worker])["vehicles"]
    assert [own["time_window"] for own in vans] == [[0, 7200], [7200, 19200]]
    assert [[(one["service"], *one["time_windows"]) for one in own["breaks"]] for own in vans] == [
        [(600, [6600, 6600])],
        [(600, [7200, 7200]), (600, [12000, 12000])],
    ]


FINISH = {"at": (0, 100), "finish_in_window": True}
REFUSED = [
    ("priority", [job(10, priority=level) for level in range(9)], {}, {}),
    ("due", [job(10, due=5, late_cost_per_hour=1)], {}, {}),
    ("worst_late_cost_per_hour", [job(10, due=5)], {}, {"worst_late_cost_per_hour": 1}),
    ("finish_in_window", [job(10, 30, setup=5, **FINISH), job(10)], {}, {}),
    ("finish_in_window", [job(10, 101, **FINISH)], {}, {}),
    ("preferred_workers", [job(10, preferred_workers=["w1"], preference_cost=1)], {}, {}),
    ("overtime", [job(10)], {"shifts": [(0, 60)], "overtime": 5, "overtime_cost_per_hour": 1}, {}),
    ("max_duration", [job(10)], {"shifts": [(0, 60)], "overtime": 5, "max_duration": 60}, {}),
    ("max_total_duration", [job(10)], {"shifts": [(0, 60), (100, 160)], "max_total_duration": 119}, {}),
    ("breaks", [job(10)], {"absences": [(50, 60)], "breaks": [{"duration": 20, "window": (0, 40)}]}, {}),
    ("night_cost", [job(10)], {"night_cost": 1}, {"periods": [(0, 60), (100, 160)]}),
    ("balance", [job(10)], {}, {"balance": {"by": "jobs", "cost": 1}}),
]


@pytest.mark.parametrize(("name", "jobs", "worker", "rest"), REFUSED)
def test_a_rule_that_vroom_cannot_hold_is_refused_by_name(name, jobs, worker, rest):
    with pytest.raises(fp.InputError, match=name):
        written(jobs, [worker], **rest)


def test_every_rule_is_written_or_refused():
    refused = {name for name, *_ in REFUSED}
    assert refused >= LOOKED_INTO and FIRM_RULES.keys() <= WRITTEN | refused


def test_a_rule_that_changes_no_plan_is_no_cause_to_refuse():
    worker = {"shifts": [(0, 60)]}
    harmless = worker | {"max_total_duration": 60, "overtime_cost_per_hour": 9, "night_cost": 9}
    jobs = [job(10, due=5, preferred_workers=["w1"], priority=3, finish_in_window=True)]
    assert written(jobs, [harmless]) == written([job(10)], [worker])
