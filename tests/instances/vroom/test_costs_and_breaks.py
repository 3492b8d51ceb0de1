"""The parts of a request that the model holds by a detour. VROOM is always given its matrices."""

import random

import pytest

import fieldplan as fp
from instances.vroom import read_vroom
from tests.instances.vroom.judging import assert_same_answer, assert_vroom_accepts, random_request
from tests.instances.vroom.requests import HOUR, answer_to, hours, request_of


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.filterwarnings("ignore:.*per_task_hour is paid")
def test_the_answer_prices_tasks_as_vroom_does(seed, tmp_path):
    request = random_request(seed)
    for number, vehicle in enumerate(request["vehicles"]):
        vehicle["costs"] = vehicle.get("costs", {}) | {"per_task_hour": 900 * (1 + number)}
    assert_same_answer(request, tmp_path, cost_within=2)


def test_the_cheaper_hand_gets_the_work():
    vans = [{"costs": {"per_task_hour": rate}} for rate in (3000, 600, 1200)]
    [route] = answer_to(request_of([{}, {}], *vans))["routes"]
    assert (route["vehicle"], route["cost"]) == (2, 1800 + 200)


def test_only_a_price_for_tasks_that_steers_the_plan_inexactly_gets_a_warning():
    jobs, van = [{"time_windows": [hours(8, 9)]}], {"costs": {"per_task_hour": 600}}
    assert read_vroom(request_of(jobs, van, van)).workers[0].cost_per_hour == 0
    with pytest.warns(fp.InputWarning, match="per_task_hour is paid for waiting too"):
        read_vroom(request_of(jobs, van, {}))


@pytest.mark.parametrize("seed", range(15))
def test_a_costs_matrix_sets_the_cost_and_leaves_the_distances(seed, tmp_path):
    request, rng = random_request(seed), random.Random(seed)
    matrices = request["matrices"]["car"]
    matrices["costs"] = [[leg and rng.randint(1, 999) for leg in row] for row in matrices["durations"]]
    for vehicle in request["vehicles"]:
        vehicle["costs"] = {"fixed": 70, "per_km": 5}
    with pytest.warns(fp.InputWarning, match="kilometres are thousands of the costs matrix"):
        answer = assert_same_answer(request, tmp_path)
    assert all(route["distance"] == 12 * route["duration"] for route in answer["routes"])


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:.*may miss a better one")
def test_vroom_accepts_our_choice_among_the_windows_of_breaks(seed, tmp_path):
    request, rng = random_request(seed), random.Random(seed)
    for vehicle in request["vehicles"]:
        start = vehicle["time_window"][0]
        choices = [[hours(1, 5, after=start)], [hours(2, 2.2, after=start), hours(4, 6, after=start)], None]
        vehicle["breaks"] = [
            {"id": number, "service": 900 + number} | ({"time_windows": windows} if windows else {})
            for number, windows in enumerate(rng.choices(choices, k=rng.randint(1, 3)))
        ]
    assert_vroom_accepts(request, answer_to(request), tmp_path)


def test_breaks_at_any_time_share_the_shift():
    van = {"time_window": hours(8, 17), "breaks": [{"id": n, "service": HOUR // 2} for n in range(3)]}
    with pytest.warns(fp.InputWarning, match="vehicle 1 has breaks whose time_windows overlap"):
        [worker] = read_vroom(request_of([{}], van)).workers
    assert [rest.window[0] for rest in worker.breaks] == [480, 650, 820]


def test_a_max_load_that_cannot_be_passed_is_no_rule():
    van = {"capacity": [9], "breaks": [{"id": 1, "service": 60, "max_load": [2]}]}
    assert len(read_vroom(request_of([{"delivery": [2]}], van)).workers[0].breaks) == 1


@pytest.mark.filterwarnings("ignore:.*straight lines")
def test_without_matrices_a_vehicle_with_no_start_begins_at_its_first_job():
    jobs = [{"id": 1, "location": [4, 50.1]}, {"id": 2, "location": [4, 50.2]}]
    [route] = answer_to({"vehicles": [{"id": 1, "end": [4, 50]}], "jobs": jobs})["routes"]
    assert [step["location"][1] for step in route["steps"]] == [50.2, 50.2, 50.1, 50]
    assert (route["distance"], route["duration"]) == (22239, 2001)


@pytest.mark.filterwarnings("ignore:.*may miss a better one")
def test_without_any_hours_two_breaks_cause_no_waiting(tmp_path):
    request = request_of([{}], {"breaks": [{"id": n, "service": 900} for n in range(2)]})
    answer = answer_to(request)
    assert answer["routes"][0]["steps"][-1]["arrival"] == HOUR
    assert_vroom_accepts(request, answer, tmp_path)
