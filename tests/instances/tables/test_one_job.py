import pytest

from fieldmodel.problem import Job, Link, Promise
from instances.tables.one_job import with_row
from tests.instances.tables.test_links import problem_of
from tests.support.tables import heard, point, refused


@pytest.fixture
def problem(tmp_path):
    return problem_of(tmp_path)


def test_a_job_with_its_own_place_and_clock_times(problem):
    words = {
        "Lat": "52,3",
        "Lng": 5.2,
        "Duration": "1h",
        "Window": "2-4pm",
        "Phone": "0301",
        "promised": "van-1",
    }
    (larger, ids), warnings = heard(with_row, problem, words)
    assert ids == ["new"] and point(larger, "new") == (52.3, 5.2) and not warnings
    assert larger.jobs[:-1] == problem.jobs
    assert larger.jobs[-1] == Job(
        id="new",
        place="new",
        duration=60,
        windows=[(840, 960)],
        details={"Phone": "0301"},
        promised=Promise(worker="van-1"),
    )


def test_a_linked_group(problem):
    larger, ids = with_row(
        problem, {"id": "V", "place": "j2", "workers needed": 2, "after": "J1", "due": "12:00"}
    )
    assert ids == ["V", "V#2"] and larger.places == problem.places and larger.jobs[-2].due == 720
    assert larger.links[1:] == (Link(first="J1", second="V", needs="first"),)


def test_a_time_without_a_date_holds_on_each_day(tmp_path):
    week = problem_of(tmp_path, workers="id,lat,lon,shifts\nvan,52,5,2027-03-01 8-17; 2027-03-02 8-17\n")
    for words, windows in (({}, ((600, 660), (2040, 2100))), ({"date": "2 March 2027"}, ((2040, 2100),))):
        assert with_row(week, {"place": "J1", "windows": "10-11"} | words)[0].jobs[-1].windows == windows


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ({"place": "J1", "duration": "long"}, "the job, column duration: 'long' is not a duration"),
        ({"place": "nowhere"}, "the job, column place: unknown place 'nowhere'"),
        ({"place": "J1", "id": "J2"}, "the job, column id: duplicate id 'J2'"),
        ({"place": "J1", "after": "J9"}, "the job, column after: unknown job 'J9'"),
        ({"lat": 152, "lon": 5}, "the job, column lat: "),
        ({"place": "J1", "date": "2027-03-01"}, "the job, column date: has a date, but"),
        ({"duration": 30}, "the job: needs a column place, or lat and lon"),
    ],
)
def test_mistakes_name_their_header(problem, words, message):
    [mistake] = refused(with_row, problem, words)
    assert mistake.startswith(message)
