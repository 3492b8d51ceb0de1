"""Generated requests, and VROOM's own plan check. Each request has its matrices, so it contacts no server."""

import json
import random
from itertools import pairwise

import pytest

from fieldmodel.arrays.build import build_arrays
from fieldmodel.plan import Plan
from fieldmodel.timing import time_route
from instances.vroom import read_vroom, write_answer
from tests.instances.vroom.requests import HOUR

TASKS = ("job", "pickup", "delivery")


def random_request(seed):
    rng = random.Random(seed)
    day = rng.choice([0, 1_803_859_200])
    spots = [(rng.uniform(0, 2500), rng.uniform(0, 2500)) for _ in range(16)]
    seconds = [
        [0 if a == b else round(abs(a[0] - b[0]) + abs(a[1] - b[1]) + rng.uniform(0, 300)) for b in spots]
        for a in spots
    ]

    def window(earliest, latest, length):
        opens = day + rng.randint(earliest * HOUR, latest * HOUR)
        return [opens, opens + length]

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.6}

    vehicles = [
        {
            "id": 50 + number,
            "capacity": [rng.randint(4, 9), rng.randint(2, 6)],
            "time_window": window(7, 9, 9 * HOUR),
            "skills": rng.sample([1, 2, 3], 2),
            "breaks": [
                {"id": 31, "service": 601, "time_windows": [window(9, 10, 1500)]},
                {"id": 17, "service": 1800, "time_windows": [window(12, 15, 2 * HOUR)]},
            ][rng.randint(0, 2) :],
            **rng.choice([{"start_index": 0, "end_index": 1}] * 2 + [{"start_index": 1}, {"end_index": 0}]),
            **some(max_tasks=4, costs={"fixed": 500, "per_hour": 1800, "per_km": 20}),
        }
        for number in range(3)
    ]
    ranked = rng.random() < 0.3
    jobs = [
        {
            "id": 100 + number,
            "location_index": 15 - number,
            "service": rng.randint(0, 2400),
            "priority": rng.randint(0, 3) * ranked,
            **some(
                setup=77,
                skills=[rng.randint(1, 3)],
                delivery=[rng.randint(0, 3), 0],
                pickup=[0, 1],
                time_windows=[window(8, 11, 1000), window(12, 16, HOUR)][rng.randint(0, 1) :],
            ),
        }
        for number in range(rng.randint(1, 12))
    ]
    matrices = {"durations": seconds, "distances": [[12 * leg for leg in row] for row in seconds]}
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": matrices}, "time_zone": "UTC"}


def load(request, tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(request))
    return pytest.importorskip("vroom").Input.from_json(tmp_path / "request.json")


def begins(step):
    return step["arrival"] + step["waiting_time"]


def pinned(step, vehicle):
    """A speed_factor gives fractions of seconds, which an answer drops."""
    if vehicle.get("speed_factor", 1) == 1:
        return {"service_at": begins(step)}
    return {"service_after": begins(step), "service_before": begins(step) + 1}


def assert_vroom_accepts(request, answer, tmp_path):
    """Pin the starts and jobs to our times, and have VROOM look for violations and add up the totals.

    With breaks pinned too its check rejects even its own answers, so their times are looked at here.
    """
    assert answer["routes"]
    vehicles = {vehicle["id"]: dict(vehicle) for vehicle in request["vehicles"]}
    for route in answer["routes"]:
        vehicles[route["vehicle"]]["steps"] = [
            {key: step[key] for key in ("type", "id") if key in step}
            | (pinned(step, vehicles[route["vehicle"]]) if step["type"] in ("start", *TASKS) else {})
            for step in route["steps"]
        ]
        breaks = vehicles[route["vehicle"]].get("breaks", [])
        windows = {one["id"]: one.get("time_windows", [[0, 2**32]]) for one in breaks}
        for last, step in pairwise(route["steps"]):
            drive = step["duration"] - last["duration"]
            assert drive >= 0 and step["arrival"] == begins(last) + last["setup"] + last["service"] + drive
            if step["type"] == "break":
                assert any(opens <= begins(step) <= closes for opens, closes in windows[step["id"]])
    theirs = load(request | {"vehicles": list(vehicles.values())}, tmp_path).check().to_dict()
    assert theirs["summary"]["violations"] == []
    for key in (
        "routes",
        "unassigned",
        "setup",
        "service",
        "priority",
        "delivery",
        "pickup",
        "amount",
    ):
        assert answer["summary"].get(key) == theirs["summary"].get(key), key
    # Where a speed_factor gives fractions of seconds, a route's last one may be dropped or not.
    scaled = sum(vehicles[route["vehicle"]].get("speed_factor", 1) != 1 for route in answer["routes"])
    assert abs(answer["summary"]["duration"] - theirs["summary"]["duration"]) <= scaled
    assert answer["summary"]["cost"] == pytest.approx(theirs["summary"]["cost"], abs=len(answer["routes"]))
    by_vehicle = {route["vehicle"]: route["steps"] for route in theirs["routes"]}
    for route in answer["routes"]:
        for ours, step in zip(route["steps"], by_vehicle[route["vehicle"]], strict=True):
            assert [ours.get(key) for key in ("load", "location_index")] == [
                step.get(key) for key in ("load", "location_index")
            ]


def _name(task):
    return str(task["id"]) if task["type"] == "job" else f"{task['type']}-{task['id']}"


def assert_same_answer(request, tmp_path, cost_within=0):
    """For VROOM's own routes, our answer is the same but never waits longer."""
    problem = read_vroom(request)
    arrays = build_arrays(problem)
    theirs = load(request, tmp_path).solve(exploration_level=1, nb_threads=1).to_dict()
    routes, rows = [], {job.id: row for row, job in enumerate(problem.jobs)}
    for route in theirs["routes"]:
        [vehicle] = (arrays.vehicles["worker"] == route["vehicle"] - 50).nonzero()[0]
        jobs = [rows[_name(step)] for step in route["steps"] if step["type"] in TASKS]
        routes.append(time_route(problem, arrays, vehicle, jobs))
    answer = json.loads(write_answer(problem, Plan(routes=routes)))
    assert answer["summary"].keys() - {"distance"} == theirs["summary"].keys()
    assert sorted(answer["unassigned"], key=_name) == sorted(theirs["unassigned"], key=_name)

    def untimed(part):
        timed = ("arrival", "waiting_time", "duration", "distance", "cost", "steps")
        return {key: value for key, value in part.items() if key not in timed}

    # A speed_factor gives fractions of seconds, which are dropped at each step.
    exact = request["vehicles"][0].get("speed_factor", 1) == 1
    for ours, route in zip(answer["routes"], theirs["routes"], strict=True):
        assert ours["waiting_time"] <= route["waiting_time"]
        for key, within in (("cost", cost_within), ("duration", 0)):
            assert ours[key] == pytest.approx(route[key], abs=within if exact else 2)
        assert untimed(ours) == untimed(route)
        stops = [[untimed(step) for step in own["steps"] if step["type"] != "break"] for own in (ours, route)]
        assert stops[0] == stops[1]
    # At Unix times, VROOM's check can reject even its own route for a vehicle that has no time_window.
    if exact and routes and all("time_window" in vehicle for vehicle in request["vehicles"]):
        assert_vroom_accepts(request, answer, tmp_path)
    return answer
