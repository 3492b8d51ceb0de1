import json
import math
import pickle

import numpy as np
import pytest

from fieldmodel import limits
from fieldmodel.errors import InputError
from fieldmodel.problem import Balance, Break, Job, Place, Problem, Profile, Travel, Worker
from tests.support.tables import refused
from tests.support.tiny import tiny_problem
from tests.support.tiny_firm import tiny_firm_problem

PLACES = [{"id": "depot", "x": 0, "y": 0}, {"id": "mill", "x": 3, "y": 4}]


def problem(job=None, worker=None, **keys):
    workers = [{"id": "w", "start": "depot"} | (worker or {})]
    jobs = [{"id": "j", "place": "mill"} | (job or {})]
    return Problem(**{"places": PLACES, "workers": workers, "jobs": jobs} | keys)


def rest(start, end):
    return {"duration": 30, "window": [start, end]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"job": {"place": "mil"}}, "jobs[0].place: unknown place 'mil'; did you mean 'mill'?"),
        ({"job": {"workers": ["x"]}}, "jobs[0].workers: unknown worker 'x'"),
        ({"job": {"windows": [[600, 480]]}}, "jobs[0].windows[0]: is backwards"),
        ({"job": {"windows": [480, 600]}}, "jobs[0].windows: must be a list of pairs"),
        (
            {"job": {"windows": [["08:00", 600]]}},
            "jobs[0].windows[0][0]: must be a number, not '08:00'; times",
        ),
        ({"job": {"duration": math.nan}}, "jobs[0].duration: must be a finite number, not NaN"),
        ({"job": {"duration": True}}, "jobs[0].duration: must be a number, not true"),
        ({"job": {"duration": -1}}, "jobs[0].duration: -1 is negative"),
        ({"job": {"duration": 10**400}}, "jobs[0].duration: a number of over 30 digits is too large"),
        ({"job": {"crew": 1.5}}, "jobs[0].crew: must be a whole number"),
        ({"job": {"skils": None}}, "jobs[0]: unknown key 'skils'; did you mean 'skills'?"),
        ({"job": {"skills": "gas"}}, "jobs[0].skills: must be like"),
        ({"job": {"skills": {"Gas": 1, "gas": 2}}}, "jobs[0].skills.gas: is given twice"),
        ({"job": {"id": " "}}, "jobs[0].id: must not be empty"),
        ({"job": {"id": "\ud800"}}, "jobs[0].id: '\\ud800' is not valid Unicode"),
        ({"jobs": [{"id": "j", "plcae": "mill"}]}, "jobs[0]: unknown key 'plcae'; did you mean 'place'?"),
        (
            {"jobs": [{"id": 1, "place": "mill"}, {"id": "1", "place": "mill"}]},
            "jobs[1].id: duplicate id '1'",
        ),
        ({"jobs": ["j"]}, "jobs[0]: must be an object"),
        ({"jobs": {"j": {}}}, "jobs: must be a list of jobs"),
        ({"worker": {"start": "moon"}}, "workers[0].start: unknown place 'moon'"),
        ({"worker": {"start": True}}, "workers[0].start: must be text"),
        ({"worker": {"efficiency": 0}}, "workers[0].efficiency: 0 is too small"),
        (
            {"worker": {"shifts": [[500, 900], [0, 600]]}},
            "workers[0].shifts[0]: starts at 500 (08:20) and so",
        ),
        ({"worker": {"breaks": [rest(0, 60), rest(30, 90)]}}, "workers[0].breaks[1]: starts at 30"),
        (
            {"worker": {"capacity": 5}, "job": {"load": {"kg": 1}}},
            "workers[0].capacity: loads and capacities mix",
        ),
        ({"periods": [[1440, 2000], [0, 600]]}, "periods[1]: is out of order"),
        ({"periods": [[0, None], [600, 900]]}, "periods[1]: starts at 600"),
        ({"overnight": "place"}, "overnight: must be 'anywhere' or 'places'"),
        ({"start_date": "1/3/2027"}, "start_date: must be a date"),
        ({"travel": {"km": [[0, 1], [1]]}}, "travel.km[1]: has 1 entries"),
        ({"travel": {"km": [[0, 1, 2], [1, 0, 2]]}}, "travel.km: must be a square matrix"),
        ({"travel": {"km": [[0]]}}, "travel.km: has 1 rows and columns, but there are 2 places"),
        ({"travel": {"km": [[0, -1], [1, 0]]}}, "travel.km[0][1]: -1 is negative"),
        ({"travel": {"km": [[0, True], [1, 0]]}}, "travel.km[0][1]: must be a number, not true"),
        ({"travel": {"km": np.array([[0, np.nan], [1, 0]])}}, "travel.km[0][1]: must be a finite number"),
        ({"places": [PLACES[0], {"id": "mill"}]}, "places[1]: place 'mill' has no coordinates"),
        ({"places": [PLACES[0], {"id": "mill", "x": 1}]}, "places[1].y: is missing"),
        ({"places": [PLACES[0], {"id": "mill", "lat": 1, "lon": 1}]}, "places[0].x: coordinates are mixed"),
        ({"job": {"priority": 0.5}}, "jobs[0].priority: must be a whole number"),
        ({"job": {"priority": "high"}}, "jobs[0].priority: must be a number"),
        ({"job": {"due": -1}}, "jobs[0].due: -1 is negative"),
        ({"job": {"finish_in_window": 1}}, "jobs[0].finish_in_window: must be true or false"),
        ({"job": {"durations": [45]}}, "jobs[0].durations: must be like"),
        ({"job": {"durations": {"w": -1}}}, "jobs[0].durations.w: -1 is negative"),
        ({"job": {"durations": {"x": 45}}}, "jobs[0].durations: unknown worker 'x'"),
        ({"job": {"setups": {"x": 5}}}, "jobs[0].setups: unknown worker 'x'"),
        ({"job": {"preferred_workers": ["x"]}}, "jobs[0].preferred_workers: unknown worker 'x'"),
        ({"worker": {"max_jobs": 2.5}}, "workers[0].max_jobs: must be a whole number"),
        ({"worker": {"absences": [[600, 480]]}}, "workers[0].absences[0]: is backwards"),
        (
            {"worker": {"max_total_duration": 2280, "count": 2}},
            "workers[0].max_total_duration: needs a count of at most 1, not 2",
        ),
        (
            {"worker": {"profile": "bikes"}, "travel": {"profiles": {"bike": {"speed_kmh": 15}}}},
            "workers[0].profile: unknown travel profile 'bikes'; did you mean 'bike'?",
        ),
        (
            {"travel": {"profiles": {"bike": {"km": [[0]]}}}},
            "travel.profiles.bike.km: has 1 rows and columns",
        ),
        (
            {"travel": {"profiles": {"bike": {"profiles": {}}}}},
            "travel.profiles.bike: unknown key 'profiles'",
        ),
        (
            {
                "worker": {"profile": "bike"},
                "travel": {"km": [[0, 1], [1, 0]], "profiles": {"bike": {"speed_kmh": 15}}},
                "places": [PLACES[0], {"id": "mill"}],
            },
            "places[1]: place 'mill' has no coordinates: give lat and lon, or x and y, or a travel matrix",
        ),
        ({"balance": {"by": "hours", "cost": 1}}, "balance.by: must be 'minutes' or 'jobs'"),
        ({"balance": {"by": "jobs"}}, "balance.cost: is missing"),
        ({"places": None, "plcaes": PLACES}, "unknown key 'plcaes'; did you mean 'places'?"),
        (
            {"version": 2, "teams": []},
            "version: must be 1, the version that this fieldplan reads, not 2; upgrade",
        ),
    ],
)
def test_one_mistake_gets_one_message(changes, message):
    (found,) = refused(problem, **changes)
    assert found.startswith(message)


def test_mistakes_in_values_and_between_them_come_together():
    job = {"place": "moon", "duration": -1, "windows": [[9, 1]], "colour": "red"}
    found = refused(problem, job, {"count": "2"}, places=[*PLACES, PLACES[0]])
    assert sorted(message.split(":")[0] for message in found) == [
        *("jobs[0]", "jobs[0].duration", "jobs[0].place", "jobs[0].windows[0]"),
        *("places[2].id", "workers[0].count"),
    ]


@pytest.mark.parametrize("record", [Place, Balance, Break, Job, Worker, Profile, Travel, Problem])
def test_every_class_raises_our_own_error(record):
    with pytest.raises(InputError, match="unknown key 'nonsense'"):
        record(nonsense=1)


def test_null_and_empty_take_the_default_but_for_end_and_workers():
    assert problem({"windows": [], "skills": None, "load": []}, {"shifts": [], "count": None}) == problem()
    assert problem().workers[0].end == "depot"
    assert problem(worker={"end": None}).workers[0].end is None
    assert problem({"workers": None}).jobs[0].workers is None
    assert problem({"workers": []}).jobs[0].workers == ()


def test_python_and_numpy_values_are_normalised():
    job = Job(
        id=np.int64(7), place="a", duration=np.float32(1.5), skills={" GAS"}, windows=np.array([[1, 2]])
    )
    assert (job.id, job.duration, job.skills, job.windows) == ("7", 1.5, {"gas": 1}, ((1, 2),))
    assert Worker(id="w", start="a", shifts=((n, n + 1) for n in (5, 1))).shifts == ((1, 2), (5, 6))


def test_a_matrix_is_a_frozen_copy_with_zeros_on_its_diagonal():
    given = np.array([[9e99, 1], [2, -1]])
    matrix = Travel(km=given).km
    assert matrix.tolist() == [[0, 1], [2, 0]]
    assert given[0, 0] == 9e99
    assert not matrix.flags.writeable


def test_problems_compare_by_value():
    def with_leg(leg):
        return problem(travel={"minutes": [[0, leg], [1, 0]]})

    assert with_leg(None) == with_leg(None) != with_leg(2) != problem()
    assert len({with_leg(None), with_leg(None)}) == 1


def test_json_and_pickle_give_the_same_problem_back():
    odd = problem(
        {"workers": []}, {"end": None}, travel={"km": [[0, None], [0.1, 0]]}, start_date="2027-03-01"
    )
    for original in [odd, Problem(), *map(tiny_problem, range(60)), *map(tiny_firm_problem, range(60))]:
        assert Problem(**json.loads(original.to_json())) == original
        assert pickle.loads(pickle.dumps(original)) == original


def test_replace_checks_the_copy():
    assert problem().replace(name="tuesday").name == "tuesday"
    assert refused(problem().replace, places=PLACES[:1]) == ["jobs[0].place: unknown place 'mill'"]


def test_assigning_points_to_replace():
    with pytest.raises(AttributeError, match="use replace"):
        problem().name = "tuesday"


def test_epoch_like_times_are_accepted():
    assert problem({"windows": [[1.8e9, 1e10]]}).jobs[0].windows == ((1.8e9, 1e10),)


def test_sizes_past_the_limits_are_refused():
    assert "limit of 50,000" in refused(problem, jobs=[{}] * (limits.MOST_JOBS + 1))[0]
    assert "limit of 5,000" in refused(Travel, km=[[]] * (limits.MOST_MATRIX_PLACES + 1))[0]
    jobs = [{"id": n, "place": "mill"} for n in range(300)]
    assert problem(worker={"count": 10**9}, jobs=jobs).workers[0].count == 10**9
    shifts = [[n, n + 1] for n in range(1000)]
    assert "300,000 possible routes" in refused(problem, None, {"count": 300, "shifts": shifts}, jobs=jobs)[0]


def test_checking_stops_after_a_flood_of_mistakes():
    found = refused(problem, jobs=[{"id": n, "place": "mill", "duration": -1} for n in range(3000)])
    assert len(found) == limits.MOST_MISTAKES + 1
    assert "checking stopped" in found[-1]
