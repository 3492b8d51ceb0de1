"""Our answers, judged by VROOM's own plan check. Every request has matrices, so it contacts no server."""

import json
import random

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.timing import route_cost
from instances.generators.company import company
from instances.vroom import read_vroom, write_answer, write_request
from tests.instances.vroom.judging import assert_same_answer, assert_vroom_accepts, load, random_request
from tests.instances.vroom.requests import QUICK

pytest.importorskip("vroom")


@pytest.mark.parametrize("seed", range(40))
def test_vroom_accepts_our_answer(seed, tmp_path):
    request = random_request(seed)
    problem = read_vroom(request)
    answer = json.loads(write_answer(problem, fp.solve(problem, **QUICK)))
    assert_vroom_accepts(request, answer, tmp_path)


@pytest.mark.parametrize("seed", range(40))
def test_vrooms_own_routes_are_allowed_here_at_the_same_cost(seed, tmp_path):
    request = random_request(seed)
    problem = read_vroom(request)
    arrays = build_arrays(problem)
    vehicles = {problem.workers[worker].id: row for row, worker in enumerate(arrays.vehicles["worker"])}
    for route in load(request, tmp_path).solve(exploration_level=1, nb_threads=1).to_dict()["routes"]:
        jobs = [step["id"] - 100 for step in route["steps"] if step["type"] == "job"]
        assert route_cost(arrays, vehicles[str(route["vehicle"])], jobs) == pytest.approx(
            route["cost"], abs=1
        )


def varied_request(seed):
    """With short routes, vehicles without hours, breaks without windows, descriptions and a speed_factor."""
    request, rng = random_request(seed), random.Random(seed)
    request["jobs"] = request["jobs"][: rng.choice([1, 2, 12])]
    factor = rng.choice([1, 1, 1, 0.7, 1.3])
    for vehicle in request["vehicles"]:
        vehicle |= {"speed_factor": factor, "description": f"van {vehicle['id']}"}
        if rng.random() < 0.2:
            del vehicle["time_window"]
        if rng.random() < 0.2:
            vehicle["breaks"] = [{"id": 3, "service": 900, "description": "rest"}]
    for job in request["jobs"][::2]:
        job["description"] = f"call {job['id']}"
    return request


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.filterwarnings("ignore:.*may leave as early as")
def test_for_vrooms_own_routes_our_answer_is_the_same_but_never_waits_longer(seed, tmp_path):
    assert_same_answer(varied_request(seed), tmp_path)


@pytest.mark.parametrize("days", [1, 2])
def test_vroom_accepts_a_plan_of_ours_for_the_written_request(days, tmp_path):
    rich = company(40, days=days, seed=days)
    problem = rich.replace(
        workers=[
            worker.replace(cost_per_hour=0, max_duration=None, count=1 + row % 2)
            for row, worker in enumerate(rich.workers)
        ],
        jobs=[job.replace(outsource_cost=None, crew=0) for job in rich.jobs],
    )
    answer = json.loads(write_answer(problem, fp.solve(problem, **QUICK)))
    assert_vroom_accepts(json.loads(write_request(problem)), answer, tmp_path)
