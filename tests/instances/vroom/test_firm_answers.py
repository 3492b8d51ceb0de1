"""Our answers with caps, profiles, set-up and times per type, beside VROOM's own and before its check."""

import json
import random
from itertools import pairwise

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.plan import Plan, Route, Stop, Unassigned
from fieldmodel.timing import route_cost, time_route
from instances.generators.company import company
from instances.vroom import read_vroom, write_answer, write_request
from tests.instances.vroom.judging import assert_vroom_accepts, begins, load, random_request
from tests.instances.vroom.requests import answer_to
from tests.support.lines import job, on_a_line

pytest.importorskip("vroom")


def firm_request(seed, factors):
    request, rng = random_request(seed), random.Random(seed)
    car = request["matrices"]["car"]
    request["matrices"]["bike"] = {
        "durations": [[leg * rng.randint(10, 20) // 10 for leg in row] for row in car["durations"]],
        "distances": [[leg * rng.randint(7, 10) // 10 for leg in row] for row in car["distances"]],
    }
    for vehicle in request["vehicles"]:
        caps = {"max_travel_time": rng.randint(6000, 12_000), "max_distance": rng.randint(60_000, 120_000)}
        vehicle |= {key: cap for key, cap in caps.items() if rng.random() < 0.5}
        vehicle |= {"profile": rng.choice(["car", "bike"]), "speed_factor": rng.choice(factors)}
        vehicle["type"] = rng.choice(["junior", "senior"])
    for own in request["jobs"]:
        if rng.random() < 0.3:
            own["setup_per_type"] = {"junior": rng.randint(0, 900)}
        else:
            own |= {"location_index": rng.randrange(4), "setup": rng.randint(0, 900)}
        if rng.random() < 0.5:
            own["service_per_type"] = {"senior": rng.randint(0, 1800)}
    for own in request["jobs"][::3]:
        own["setup_per_type"] = {"junior": rng.choice([0, rng.randint(0, 900)])}
    return request


def as_route(route, origin):
    """VROOM's route, at its own times."""
    stops = []
    for step in route["steps"]:
        start = (begins(step) - origin) / 60
        end = start + (step["setup"] + step["service"]) / 60
        own = str(step["id"]) if step["type"] == "job" else None
        stops.append(Stop(kind=step["type"], start=start, end=end, job=own))
    return Route(worker=str(route["vehicle"]), stops=stops)


@pytest.mark.parametrize("seed", range(60))
def test_vrooms_own_plan_passes_our_checker_and_gets_the_same_figures(seed, tmp_path):
    # These factors give whole seconds, so VROOM's times are exact.
    request = firm_request(seed, [1, 1, 0.5])
    for vehicle in request["vehicles"]:
        del vehicle["breaks"]
    problem = read_vroom(request)
    theirs = load(request, tmp_path).solve(exploration_level=1, nb_threads=1).to_dict()
    origin = request["vehicles"][0]["time_window"][0] // 86_400 * 86_400
    left_out = [Unassigned(job=own["id"]) for own in theirs["unassigned"]]
    plan = Plan(routes=[as_route(route, origin) for route in theirs["routes"]], unassigned=left_out)
    # The plan does not say whether it is complete.
    assert {violation.rule for violation in fp.check(problem, plan).violations} <= {"status"}
    answer = json.loads(write_answer(problem, plan))
    for ours, route in zip(answer["routes"], theirs["routes"], strict=True):
        assert ours["cost"] == pytest.approx(route["cost"], abs=1)
        for key in ("arrival", "setup", "service", "duration", "waiting_time"):
            assert [step[key] for step in ours["steps"]] == [step[key] for step in route["steps"]], key
        vehicle = request["vehicles"][route["vehicle"] - 50]
        spots = [step["location_index"] for step in ours["steps"]]
        metres = request["matrices"][vehicle["profile"]]["distances"]
        assert ours["distance"] == sum(metres[a][b] for a, b in pairwise(spots))
    if plan.routes:
        assert_vroom_accepts(request, answer, tmp_path)


@pytest.mark.parametrize(("leaves", "starts", "ends"), [(0, 10, 130), (40, 70, 130), (200, 210, 270)])
def test_an_absence_is_a_break_in_the_answer(leaves, starts, ends, tmp_path):
    worker = {"shifts": [(0, 300)], "absences": [(30, 60), (100, 120)]}
    problem = on_a_line([job(10, 15, setup=5, at=starts)], [worker])
    times = [("start", leaves, leaves, None), ("job", starts, starts + 20, "a"), ("end", ends, ends, None)]
    stops = [Stop(kind=kind, start=start, end=end, job=name) for kind, start, end, name in times]
    plan = Plan(routes=[Route(worker="w1", stops=stops)])
    assert fp.check(problem, plan).ok
    answer = json.loads(write_answer(problem, plan))
    assert [begins(step) for step in answer["routes"][0]["steps"] if step["type"] == "break"] == [1800, 6000]
    assert_vroom_accepts(json.loads(write_request(problem)), answer, tmp_path)


FACTORS = [1, 1, 0.5, 0.7, 1.3]


@pytest.mark.parametrize("seed", range(40))
def test_vrooms_own_routes_cost_the_same_here_and_it_accepts_our_times_for_them(seed, tmp_path):
    request = firm_request(seed, FACTORS)
    problem = read_vroom(request)
    arrays = build_arrays(problem)
    routes = []
    for route in load(request, tmp_path).solve(exploration_level=1, nb_threads=1).to_dict()["routes"]:
        [vehicle] = (arrays.vehicles["worker"] == route["vehicle"] - 50).nonzero()[0]
        jobs = [step["id"] - 100 for step in route["steps"] if step["type"] == "job"]
        # VROOM drops the fractions of seconds at each step.
        assert route_cost(arrays, vehicle, jobs) == pytest.approx(route["cost"], abs=len(route["steps"]))
        routes.append(time_route(problem, arrays, vehicle, jobs))
    if routes:
        assert_vroom_accepts(request, json.loads(write_answer(problem, Plan(routes=routes))), tmp_path)


@pytest.mark.parametrize("seed", range(40))
def test_vroom_accepts_the_answer_of_search(seed, tmp_path):
    request = firm_request(seed, FACTORS)
    request["jobs"].append({"id": 1, "location_index": 1, "setup": 60})
    assert_vroom_accepts(request, answer_to(request), tmp_path)


def firm_company(seed):
    """With every one of the firms' rules that a request can hold."""
    plain, rng = company(30, seed=seed, rules="plain"), random.Random(seed)
    workers = [
        worker.replace(
            max_km=rng.uniform(20, 60),
            max_driving=rng.uniform(40, 120),
            max_jobs=rng.randint(4, 8),
            overtime=rng.choice([0, 45.5]),
            absences=[(away := rng.uniform(400, 1000), away + rng.uniform(10, 90))][: rng.randint(0, 3)],
            profile=rng.choice([None, "bike"]),
        )
        for worker in plain.workers
    ]
    jobs = [
        own.replace(finish_in_window=True, priority=row % 2)
        if row < 5
        else own.replace(
            place=rng.choice(plain.jobs[5:15]).place,
            setup=rng.uniform(0, 10),
            setups={rng.choice(workers).id: rng.choice([0, rng.uniform(0, 20)])},
            durations={rng.choice(workers).id: rng.uniform(5, 40)},
        )
        for row, own in enumerate(plain.jobs)
    ]
    return plain.replace(workers=workers, jobs=jobs, travel={"profiles": {"bike": {"speed_kmh": 17}}})


@pytest.mark.parametrize("seed", range(10))
def test_vroom_accepts_a_plan_of_search_for_the_written_request(seed, tmp_path):
    problem = firm_company(seed)
    assert_vroom_accepts(json.loads(write_request(problem)), answer_to(problem), tmp_path)
