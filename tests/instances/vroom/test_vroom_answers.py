"""Our answers, judged by VROOM's own plan check. Every request has matrices, so it contacts no server."""

import json
import random

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.plan import Plan
from fieldmodel.timing import route_cost, time_route
from instances.generators.company import company
from instances.vroom import read_vroom, write_answer, write_request
from tests.instances.vroom.judging import assert_vroom_accepts, load, random_request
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
    request = varied_request(seed)
    problem = read_vroom(request)
    arrays = build_arrays(problem)
    theirs = load(request, tmp_path).solve(exploration_level=1, nb_threads=1).to_dict()
    routes = []
    for route in theirs["routes"]:
        [vehicle] = (arrays.vehicles["worker"] == route["vehicle"] - 50).nonzero()[0]
        jobs = [step["id"] - 100 for step in route["steps"] if step["type"] == "job"]
        routes.append(time_route(problem, arrays, vehicle, jobs))
    answer = json.loads(write_answer(problem, Plan(routes=routes)))
    assert answer["summary"].keys() - {"distance"} == theirs["summary"].keys()
    assert answer["unassigned"] == sorted(theirs["unassigned"], key=lambda job: job["id"])

    def untimed(part):
        timed = ("arrival", "waiting_time", "duration", "distance", "cost", "steps")
        return {key: value for key, value in part.items() if key not in timed}

    # A speed_factor gives fractions of seconds, which are dropped at each step.
    exact = request["vehicles"][0]["speed_factor"] == 1
    for ours, route in zip(answer["routes"], theirs["routes"], strict=True):
        assert ours["waiting_time"] <= route["waiting_time"]
        for key in ("cost", "duration"):
            assert ours[key] == pytest.approx(route[key], abs=0 if exact else 2)
        assert untimed(ours) == untimed(route)
        stops = [[untimed(step) for step in own["steps"] if step["type"] != "break"] for own in (ours, route)]
        assert stops[0] == stops[1]
    # At Unix times, VROOM's check can reject even its own route for a vehicle that has no time_window.
    if exact and routes and all("time_window" in vehicle for vehicle in request["vehicles"]):
        assert_vroom_accepts(request, answer, tmp_path)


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
