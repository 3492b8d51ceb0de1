"""Whatever request we write, we and VROOM can read."""

import json
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fieldplan as fp
from fieldmodel.checker.facts import work_minutes
from instances.vroom import read_vroom, write_request
from tests.instances.vroom.requests import answer_to, request_of

MINUTES = st.floats(0, 600) | st.integers(0, 600)
AMOUNTS = st.integers(0, 9) | st.sampled_from([0.1, 2.5, 0.0001])
PRICES = st.sampled_from([0, 1, 0.3, 1 / 3, 35.17, 2000])
SKILLS = st.dictionaries(st.sampled_from("ab"), st.integers(0, 2))
DETAILS = st.dictionaries(st.sampled_from(["name", "description", "Phone"]), st.text(max_size=5))
LOADS = st.dictionaries(st.sampled_from(["kg", "m3"]), AMOUNTS)
PLACES = st.sampled_from("pqr")


@st.composite
def spans(draw, most):
    """In order, and often touching."""
    times = sorted(draw(st.lists(MINUTES, max_size=most + 1)))
    return [span for span in pairwise(times) if draw(st.booleans())]


@st.composite
def problems(draw):
    def some(**keys):
        return draw(st.fixed_dictionaries({}, optional=keys))

    def ids(most):
        return draw(st.lists(st.sampled_from(["1", "01", "2", "x"]), min_size=1, max_size=most, unique=True))

    rests = spans(3).map(lambda own: [{"duration": 0.3, "window": window} for window in own])
    workers = [
        {"id": name, "start": draw(PLACES)}
        | some(end=PLACES | st.none(), shifts=spans(2), breaks=rests, count=st.integers(0, 2), skills=SKILLS)
        | some(efficiency=st.sampled_from([1.1, 0.9, 1e-5, 1e6]) | st.floats(0.1, 10), details=DETAILS)
        | some(capacity=LOADS, seats=AMOUNTS, fixed_cost=PRICES, cost_per_km=PRICES)
        | some(cost_per_driving_hour=PRICES, max_km=MINUTES, max_driving=MINUTES, max_jobs=st.integers(0, 3))
        | some(overtime=MINUTES, absences=spans(2), profile=st.sampled_from(["car", "bike"]))
        for name in ids(3)
    ]
    allowed = st.lists(st.sampled_from([worker["id"] for worker in workers]), unique=True)
    own_times = st.dictionaries(st.sampled_from([worker["id"] for worker in workers]), MINUTES)
    jobs = [
        {"id": name, "place": draw(PLACES), "duration": draw(MINUTES)}
        | some(difficulty=st.floats(0, 2), windows=spans(3), skills=SKILLS, workers=allowed)
        | some(
            load=LOADS,
            seats=AMOUNTS,
            details=DETAILS,
            setup=MINUTES,
            durations=own_times,
            priority=st.integers(-1, 1),
        )
        for name in ids(4)
    ]
    axes = draw(st.sampled_from([("x", "y"), ("lat", "lon")]))
    places = [{"id": name} | {axis: draw(st.floats(0, 1)) for axis in axes} for name in "pqr"]
    travel = {"profiles": {"car": {}, "bike": {"speed_kmh": 15}}}
    return fp.Problem(places=places, workers=workers, jobs=jobs, travel=travel)


def written(problem):
    try:
        return write_request(problem)
    except fp.InputError:
        assume(False)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(problems())
@pytest.mark.filterwarnings("error::fieldmodel.errors.InputWarning")
def test_we_read_it_with_the_same_times_of_work(problem):
    request = json.loads(written(problem))
    again = read_vroom(request)
    for vehicle, worker in zip(request["vehicles"], again.workers, strict=True):
        for theirs, job in zip(request["jobs"], again.jobs, strict=True):
            seconds = theirs.get("service_per_type", {}).get(vehicle.get("type"), theirs["service"])
            seconds += theirs.get("setup", 0)
            assert seconds - 0.001 <= 60 * work_minutes(worker, job, None) <= seconds + 3.001


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(problems())
def test_vroom_solves_it(tmp_path_factory, problem):
    vroom = pytest.importorskip("vroom")
    path = tmp_path_factory.getbasetemp() / "written.json"
    path.write_text(written(problem), encoding="utf-8")
    answer = vroom.Input.from_json(path).solve(exploration_level=0, nb_threads=1).to_dict()
    served = sum(step["type"] == "job" for route in answer["routes"] for step in route["steps"])
    assert served + len(answer["unassigned"]) == len(problem.jobs)


def at_one_place(workers, jobs, **place):
    return fp.Problem(
        places=[{"id": "p", "x": 0, "y": 0} | place],
        workers=[{"start": "p"} | worker for worker in workers],
        jobs=[{"place": "p"} | job for job in jobs],
    )


@pytest.mark.parametrize("extra", [0, 1])
def test_legs_whose_sum_overflows_in_vroom_are_refused(extra, tmp_path):
    vroom = pytest.importorskip("vroom")
    request = request_of([{}], {})
    # The bound is the longest leg of the job, and one leg each from the start and to the end.
    request["matrices"]["car"]["durations"] = [[0, 2**31 - 1], [1 + extra, 0]]
    request["matrices"]["car"]["distances"] = [[0, 1], [1, 0]]
    (tmp_path / "request.json").write_text(json.dumps(request))
    theirs = vroom.Input.from_json(tmp_path / "request.json")
    if extra:
        with pytest.raises(Exception, match="overflow"):
            theirs.solve(exploration_level=0, nb_threads=1)
        with pytest.raises(fp.InputError, match="the longest legs add up"):
            write_request(read_vroom(request))
    else:
        theirs.solve(exploration_level=0, nb_threads=1)
        assert json.loads(write_request(read_vroom(request)))["matrices"] == request["matrices"]


def test_an_efficiency_comes_back_as_it_was():
    workers = [{"id": "a", "efficiency": 1.1}, {"id": "b"}]
    problem = at_one_place(workers, [{"id": f"j{n}", "duration": n} for n in (7, 30, 45)])
    again = read_vroom(json.loads(write_request(problem)))
    assert [worker.efficiency for worker in again.workers] == [1.1, 1]
    assert [job.duration for job in again.jobs] == [7, 30, 45]


def test_other_peoples_rounded_times_are_in_one_ratio_too_but_no_others():
    jobs = [{"service": n, "service_per_type": {"senior": round(n / 1.1)}} for n in (420, 1800, 2700)]
    problem = read_vroom(request_of(jobs, {}, {"type": "senior"}))
    assert problem.workers[1].efficiency == pytest.approx(1.1, abs=0.001)
    jobs[0]["service_per_type"]["senior"] += 10
    problem = read_vroom(request_of(jobs, {}, {"type": "senior"}))
    assert problem.workers[1].efficiency == 1 and problem.jobs[0].durations == {"2": 392 / 60}


def test_details_go_into_descriptions_but_of_a_worker_only_the_name():
    workers = [{"id": "w", "details": {"Name": "Night van", "Home phone": "555 0100"}}]
    jobs = [{"id": "j", "details": {"Customer": "Corner Bakery"}}, {"id": "k"}]
    problem = at_one_place(workers, jobs, details={"Gate": "0071"})
    expected = {"j\nCustomer: Corner Bakery\nGate: 0071", "k\nGate: 0071"}
    request, [route] = json.loads(write_request(problem)), answer_to(problem)["routes"]
    assert {job["description"] for job in request["jobs"]} == expected
    assert {step["description"] for step in route["steps"][1:-1]} == expected
    assert request["vehicles"][0]["description"] == route["description"] == "w\nNight van"


def test_descriptions_become_details_and_go_back_unchanged():
    problem = read_vroom(
        request_of([{"description": "Boiler, 0071"}, {"description": ""}], {"description": "van-1"})
    )
    assert [job.details for job in problem.jobs] == [{"description": "Boiler, 0071"}, {}]
    assert problem.workers[0].details == {"name": "van-1"}
    request = json.loads(write_request(problem))
    assert [one["description"] for one in request["jobs"] + request["vehicles"]] == [
        "Boiler, 0071",
        "2",
        "van-1",
    ]


def test_a_description_too_long_for_a_detail_is_still_echoed_whole():
    [route] = answer_to(request_of([{"description": "x" * 300_000}], {}))["routes"]
    assert len(route["steps"][1]["description"]) == 300_000
