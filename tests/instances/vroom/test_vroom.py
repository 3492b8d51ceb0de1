"""VROOM's requests as problems, and problems as requests."""

import copy
import datetime
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldplan as fp
from instances.vroom import read_vroom, recognise, write_request
from tests.support.shared import SHARED, needs_shared

REQUEST = {
    "vehicles": [
        {
            "id": 7,
            "start_index": 3,
            "capacity": [4],
            "skills": [1],
            "max_tasks": 5,
            "time_window": [28800, 61200],
            "costs": {"fixed": 100, "per_hour": 36, "per_km": 2},
            "breaks": [{"id": 9, "service": 1800, "time_windows": [[43200, 61200]]}],
        }
    ],
    "jobs": [
        {"id": 10, "location_index": 0, "setup": 120, "service": 600, "skills": [1], "delivery": [3]},
        {"id": 11, "location_index": 2, "delivery": [2], "time_windows": [[50400, 54000], [32400, 36000]]},
    ],
    "matrices": {
        "car": {
            "durations": [[0, 1, 60, 120], [1, 0, 1, 1], [180, 1, 0, 240], [300, 1, 360, 0]],
            "distances": [[0, 1, 1000, 2000], [1, 0, 1, 1], [3000, 1, 0, 4000], [5000, 1, 6000, 0]],
        }
    },
}


def changed(path, value, request=REQUEST):
    request = part = copy.deepcopy(request)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        part = part[key]
    part[last] = value
    return request


def test_a_request_is_read_in_minutes_and_kilometres():
    problem = read_vroom(REQUEST)
    assert [place.id for place in problem.places] == ["3", "0", "2"]
    assert problem.travel.minutes.tolist() == [[0, 5, 6], [2, 0, 1], [4, 3, 0]]
    assert problem.travel.km.tolist() == problem.travel.minutes.tolist()
    assert problem.workers[0] == fp.Worker(
        id="7",
        start="3",
        end=None,
        shifts=[(480, 1020)],
        skills=["1"],
        breaks=[{"duration": 30, "window": (720, 990)}],
        capacity={"load-0": 4, "tasks": 5},
        fixed_cost=100,
        cost_per_driving_hour=36,
        cost_per_km=2,
    )
    assert [(job.duration, job.windows, job.outsource_cost) for job in problem.jobs] == [
        (12, (), None),
        (0, ((540, 600), (840, 900)), None),
    ]


def test_a_priority_outweighs_any_cost_and_any_number_of_other_jobs():
    first, second = read_vroom(changed("jobs.1.priority", 1)).jobs
    assert first.outsource_cost > 1000 and second.outsource_cost > 2 * first.outsource_cost


def test_unix_times_give_a_start_date_and_repeated_ids_are_told_apart():
    van = {"id": 1, "start": [4.3, 50.8], "time_window": [1803891600, 1803895200]}
    with pytest.warns(fp.InputWarning, match="straight lines"):
        problem = read_vroom(
            {"vehicles": [van, van], "jobs": [{"id": 1, "location": [4.4, 50.9]}], "time_zone": "UTC"}
        )
    assert problem.start_date == datetime.date(2027, 3, 1)
    assert [(w.id, w.shifts) for w in problem.workers] == [("1", ((540, 600),)), ("1#2", ((540, 600),))]
    assert (problem.places[0].lat, problem.places[0].lon) == (50.8, 4.3)


def test_times_per_type_in_one_ratio_are_an_efficiency():
    request = changed("jobs.0.service_per_type", {"senior": 240})
    request["vehicles"].append({"id": 8, "type": "senior", "end_index": 0, "capacity": [1]})
    assert [(w.efficiency, w.start) for w in read_vroom(request).workers] == [(1, "3"), (2, "anywhere")]


def test_unknown_keys_get_a_warning():
    with pytest.warns(fp.InputWarning, match="not used: time_window$"):
        read_vroom(changed("jobs.0.time_window", [0, 1]))


@pytest.mark.filterwarnings("error")
def test_a_bike_is_not_silently_driven_as_a_car():
    bike, matrices = changed("vehicles.0.profile", "bike"), REQUEST["matrices"]["car"]
    assert read_vroom(bike | {"matrices": {"bike": matrices}}) == read_vroom(REQUEST)
    with pytest.raises(fp.InputError, match=r"matrices\.bike\.durations: is missing.* profile 'bike'"):
        read_vroom(bike)
    bike = changed("vehicles.0.costs", {}, bike)
    with pytest.warns(fp.InputWarning, match=r"a car's times.* 'bike'; give matrices\.bike\.durations"):
        read_vroom(bike | {"matrices": {}, "matrix": matrices["durations"]})
    with pytest.warns(fp.InputWarning, match=r"'bike'.* a car's 40 km/h; give matrices\.bike\.durations"):
        read_vroom({"vehicles": [{"id": 1, "start": [4.3, 50.8], "profile": "bike"}]})


def test_an_empty_profile_is_a_car():
    assert read_vroom(changed("vehicles.0.profile", "")) == read_vroom(REQUEST)


def test_travel_from_a_job_to_an_end_at_the_same_location_is_not_dropped():
    with pytest.raises(fp.InputError, match=r"durations\[2\]\[2\]: travel from a location to itself"):
        read_vroom(changed("matrices.car.durations.2.2", 60, changed("vehicles.0.end_index", 2)))


SECOND_VAN = {"id": 8, "start_index": 3, "capacity": [4]}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("vehicles.0.breaks.0.max_load", [0], "max_load cannot"),
        ("vehicles.0.breaks.0.time_windows", [[0, 5]], "do not fit"),
        ("vehicles", [SECOND_VAN, SECOND_VAN | {"profile": "bike"}], "bike.durations: is missing"),
        ("vehicles", [SECOND_VAN | {"speed_factor": 1 / n} for n in range(1, 102)], "more than 100 pairs"),
        ("matrices.car.costs", [[0]], "per_hour: does not go with a costs matrix"),
        ("jobs.1.location_index", 4, r"jobs\[1\].location_index: is past the matrix"),
        ("jobs.1.delivery", [1, 1], "has 2 entries"),
        ("jobs.1.id", 10, "duplicate id"),
        ("jobs.1.service", -1, r"jobs\[1\].service: must be greater than or equal to 0"),
        ("jobs.1.time_windows", [[9, 1]], "ends before it starts"),
        ("matrices.car.durations.1", [0], r"matrices.car.durations\[1\]"),
    ],
)
def test_what_is_wrong_or_cannot_be_expressed_is_named(path, value, message):
    with pytest.raises(fp.InputError, match=f"^r.json, .*{message}"):
        read_vroom(changed(path, value), "r.json")


def test_our_own_problems_are_not_taken_for_requests():
    assert recognise(REQUEST)
    assert not recognise({"places": [], "vehicles": [], "jobs": []}) and not recognise({"jobs": []})


def test_a_written_request_reads_back_with_the_same_rules():
    problem = read_vroom(REQUEST)
    again = read_vroom(json.loads(write_request(problem)))
    assert again.travel == problem.travel
    assert again.workers[0].breaks == problem.workers[0].breaks
    assert [(job.id, job.duration, job.windows) for job in again.jobs] == [
        (job.id, job.duration, job.windows) for job in problem.jobs
    ]


@pytest.mark.parametrize(
    ("worker", "job", "named"),
    [
        ({"cost_per_hour": 1}, {}, "cost_per_hour"),
        ({"max_duration": 60}, {}, "max_duration"),
        ({"seats": 3}, {"crew": 2}, "crew"),
        ({"shifts": [(0, 100)], "breaks": [{"duration": 30, "window": (50, 90)}]}, {}, "breaks"),
        ({}, {"outsource_cost": 5}, "outsource_cost"),
        ({}, {"windows": [(0, 1e9)]}, "too large"),
    ],
)
def test_rules_that_vroom_lacks_are_refused_by_name(worker, job, named):
    problem = fp.Problem(
        places=[{"id": "p", "x": 0, "y": 0}],
        workers=[{"id": "w", "start": "p"} | worker],
        jobs=[{"id": "j", "place": "p"} | job],
    )
    with pytest.raises(fp.InputError, match=named):
        write_request(problem)


@needs_shared
@pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")
def test_vrooms_own_examples():
    folder = SHARED / "data" / "vroom"
    assert len(fp.read(folder / "example_1.json").links) == 1
    assert len(fp.read(folder / "example_3.json").jobs) == 6
    theirs = json.loads((folder / "example_2_sol.json").read_text())
    for name in ("example_2.json", "vroom_custom_matrix.json"):
        plan = fp.solve(fp.read(folder / name), engine="search", iterations=20, threads=1)
        assert plan.cost == pytest.approx(theirs["summary"]["cost"])


def paths_in(value, prefix=""):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield f"{prefix}{key}"
        if isinstance(item, dict | list):
            yield from paths_in(item, f"{prefix}{key}.")


EXTRA = ["matrix", "vehicles.0.end", "vehicles.0.speed_factor", "jobs.0.priority", "jobs.0.service_per_type"]
EXTRA += [
    "vehicles.0.max_distance",
    "vehicles.0.max_travel_time",
    "vehicles.0.profile",
    "jobs.0.setup_per_type",
]
JUNK = [None, 0, -1, 3, 0.5, 2**32 - 1, 10**400, float("nan"), True, "", "x", [], [[]], [1, 2], {}, {"": 0}]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([*paths_in(REQUEST), *EXTRA]), st.sampled_from(JUNK))
@pytest.mark.filterwarnings("error", "ignore::fieldmodel.errors.InputWarning")
def test_a_damaged_request_gives_a_problem_or_our_own_error(path, value):
    try:
        problem = read_vroom(changed(path, value), "r.json")
    except fp.InputError as error:
        assert all(mistake.where.startswith("r.json") for mistake in error.mistakes)
    else:
        assert len(problem.jobs) in (0, 2)


def test_a_saved_answer_echoes_the_request_until_the_problem_is_changed(tmp_path):
    def steps(problem):
        fp.solve(problem, engine="search", iterations=20, threads=1).save(tmp_path / "a.vroom.json")
        (route,) = json.loads((tmp_path / "a.vroom.json").read_text())["routes"]
        return {(step["type"], step.get("id"), step.get("location_index")) for step in route["steps"]}

    problem = read_vroom(changed("jobs.0.delivery", [1]))
    assert steps(problem) >= {("start", None, 3), ("break", 9, None), ("job", 10, 0)}
    assert steps(problem.replace(name="other")) >= {("start", None, 0), ("break", 1, None), ("job", 10, 1)}
