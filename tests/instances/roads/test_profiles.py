"""A mock of OSRM for each travel profile."""

import json
import re

import pytest

import fieldplan as fp
from fieldplan.cli.options import parse_servers
from instances.vroom import read_vroom
from tests.fieldplan.outputs.firm_day import by_hand, route
from tests.support.commands import fieldplan

pytestmark = pytest.mark.filterwarnings("error")


def town(**profiles):
    """By the mock's roads, the way out takes 10 minutes and the way back 15."""
    return fp.Problem(
        places=[{"id": "a", "lon": 4, "lat": 50}, {"id": "b", "lon": 4.1, "lat": 50.1}],
        travel={"profiles": {"bike": {"speed_kmh": 15}} | profiles},
        workers=[{"id": "van", "start": "a"}, {"id": "rider", "start": "a", "profile": "bike"}],
        jobs=[{"id": name, "place": "b", "duration": 10} for name in ("j1", "j2")],
    )


def slow_table():
    return 200, {"code": "Ok", "durations": [[0, 1800], [1800, 0]], "distances": [[0, 9000], [9000, 0]]}


def ways_out(problem):
    return [problem.profile_of(worker).minutes[0][1] for worker in problem.workers]


def test_each_profile_has_its_own_server_and_its_own_cache(server, other_server):
    other_server.script = [slow_table()]
    for _ in range(2):
        assert ways_out(fp.road_times(town(), {None: server.url, "bike": other_server.url})) == [10, 30]
    assert ways_out(fp.road_times(town(), {"bike": server.url, None: other_server.url})) == [30, 10]
    assert len(server.asked) == len(other_server.asked) == 1


def test_a_server_that_profiles_share_is_asked_once(server):
    assert ways_out(fp.road_times(town(), {None: server.url, "bike": server.url}, cache=False)) == [10, 10]
    assert len(server.asked) == 1


def test_a_profile_without_a_server_keeps_its_travel(server):
    with pytest.warns(
        fp.InputWarning, match="profile 'bike'.* straight lines at 15 km/h; add --osrm bike=URL"
    ):
        problem = fp.road_times(town(), server.url)
    assert problem.travel.profiles == town().travel.profiles
    with pytest.warns(fp.InputWarning, match="workers without a profile.* 40 km/h; add --osrm URL"):
        assert not fp.road_times(town(), {"bike": server.url}).travel.has_matrix


def test_own_matrices_stay_without_a_server_and_go_with_one(server):
    problem = town(bike={"minutes": [[0, 7], [7, 0]]}, unused={"speed_kmh": 5})
    assert ways_out(fp.road_times(problem, server.url)) == [10, 7]
    with pytest.warns(fp.InputWarning, match="^profile 'bike': its own travel matrices are replaced"):
        assert ways_out(fp.road_times(problem, {None: server.url, "bike": server.url})) == [10, 10]


@pytest.mark.parametrize(
    ("option", "complaint"),
    [
        ("bkie={}", "'bkie', but the problem has no such travel profile; did you mean 'bike'?"),
        ("car={}", "its profiles are 'bike', and a URL alone serves the workers without one"),
        ("bike=", "must be a URL such as"),
        ("bike=ftp://me:secret@127.0.0.1", "must be a URL such as"),
    ],
)
def test_a_wrong_option_is_refused_before_any_request(server, tmp_path, option, complaint):
    (tmp_path / "town.json").write_text(town().to_json())
    result = fieldplan(
        "convert", tmp_path / "town.json", "--osrm", server.url, "--osrm", option.format(server.url)
    )
    assert result.exit_code == 2 and complaint in result.stderr
    assert "secret" not in result.stderr and not server.asked


def test_the_command_stores_the_times_of_every_profile(server, other_server, tmp_path):
    other_server.script = [slow_table()]
    (tmp_path / "town.json").write_text(town().to_json())
    options = "--osrm", f"{server.url}?key=a=b", "--osrm", f"bike={other_server.url}?key=c"
    result = fieldplan("convert", tmp_path / "town.json", *options, "--strict")
    assert not result.stderr
    assert ways_out(fp.Problem(**json.loads(result.stdout))) == [10, 30]
    assert server.asked[0].endswith("key=a=b") and other_server.asked[0].endswith("key=c")
    assert fieldplan("convert", tmp_path / "town.json", *options[:2], "--strict").exit_code == 2


@pytest.mark.parametrize("first", ["car", "truck"])
def test_every_profile_of_a_vroom_request_goes_by_its_name(server, other_server, first):
    other_server.script = [slow_table()]
    fleet = [{"id": n, "start": [4, 50], "profile": name} for n, name in enumerate((first, "bike"))]
    request = {"vehicles": fleet, "jobs": [{"id": 1, "location": [4.1, 50]}]}
    problem, urls = read_vroom(request, road_times_follow=True), {first: server.url, "bike": other_server.url}
    assert ways_out(fp.road_times(problem, urls)) == [10, 30]
    with pytest.raises(fp.InputError, match=f"'{first}' has two OSRM servers"):
        fp.road_times(problem, urls | {None: server.url})


def test_of_two_urls_for_one_profile_the_last_counts():
    first, last = "http://127.0.0.1/first?via=http://127.0.0.1", "http://127.0.0.1/last"
    assert parse_servers([first, f"e=bike = {last}"]) == {None: first, "e=bike": last}
    with pytest.warns(fp.InputWarning, match="more than once without a profile"):
        assert parse_servers([first, last]) == {None: last}


def both_ways():
    def there_and_back(worker, job):
        return route(worker, ("start", "a", 0, 0), (job, "b", 100, 110), ("end", "a", 200, 200))

    return by_hand(town(), there_and_back("van", "j1"), there_and_back("rider", "j2"))


def corners(path):
    lines = [points.split() for points in re.findall(r'<polyline points="([^"]*)"', path.read_text("utf-8"))]
    return [len(set(zip(line[::2], line[1::2], strict=True))) for line in lines]


def test_the_same_places_are_joined_by_each_profiles_own_roads(server, other_server, tmp_path):
    path, urls = tmp_path / "plan.html", {None: server.url, "bike": other_server.url}
    both_ways().save(path, osrm=urls)
    assert corners(path) == [4, 4] and len(server.asked) == len(other_server.asked) == 1
    both_ways().save(path, osrm=server.url)
    assert corners(path) == [4, 2]
    other_server.script = [(200, "down")]
    with pytest.warns(fp.InputWarning, match="straight lines for the profile 'bike'"):
        both_ways().save(path, osrm=urls)
    assert corners(path) == [4, 2]
    with pytest.raises(fp.InputError, match="no such travel profile"):
        both_ways().save(path, osrm={"lorry": server.url})


def test_road_times_keep_a_requests_speed_factors_and_its_free_start(server):
    ways = [{"start": [4, 50]}, {"start": [4, 50], "speed_factor": 0.5}, {"end": [4, 50]}]
    request = {"vehicles": [{"id": n} | own for n, own in enumerate(ways)]}
    request["jobs"] = [{"id": 1, "location": [4.1, 50.1]}]
    problem = fp.road_times(read_vroom(request, road_times_follow=True), server.url)
    assert ways_out(problem) == [10, 20, 10] and len(server.asked) == 1
    assert problem.places[2].id == problem.workers[2].start and not problem.travel.minutes[2].any()
