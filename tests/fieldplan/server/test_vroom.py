"""`POST /` and `/health`, as a client of vroom-express sees them."""

import json

import pytest

from fieldplan.server.work.vroom import polyline
from instances.roads import fetching
from tests.instances.roads.conftest import mock_osrm
from tests.support.commands import ROOT
from tests.support.server import serving

REQUEST = json.loads((ROOT / "examples" / "vroom-request.json").read_text())
ON_THE_MAP = {
    "vehicles": [{"id": 1, "start": [5.1, 52.1], "end": [5.1, 52.1]}],
    "jobs": [{"id": 7, "location": [5.2, 52.0]}],
}


def test_a_request_without_a_limit_gets_its_answer(server):
    answer = server.post("/", **REQUEST)
    assert (answer["code"], answer["unassigned"]) == (0, []) and "warnings" not in answer
    done = [step["id"] for route in answer["routes"] for step in route["steps"] if step["type"] == "job"]
    assert sorted(done) == [11, 12, 13, 14]
    assert answer["summary"]["computing_times"].keys() == {"loading", "solving", "routing"}
    health = server.client.get("/health")
    assert (health.status_code, health.content) == (200, b"")


def test_the_options_of_vroom_express(server):
    answer = server.post("/", **ON_THE_MAP, options={"g": True, "l": 0.2, "t": 64, "x": 5})
    assert answer["routes"][0]["geometry"] == polyline([(52.1, 5.1), (52.0, 5.2), (52.1, 5.1)])
    assert answer["routes"][0]["distance"] > 20_000 and "straight lines" in answer["warnings"][0]


def test_the_encoding_of_a_geometry():
    assert polyline([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)]) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"{", 400, 2, "not valid JSON"),
        (b"[]", 400, 2, "vehicles"),
        ({"vehicles": []}, 400, 2, "jobs or shipments"),
        (REQUEST | {"jobs": [{"id": 1, "location_index": 99}]}, 400, 2, "jobs[0]"),
        (REQUEST | {"options": {"c": True}}, 400, 2, "plan mode"),
        (REQUEST | {"options": {"g": True}}, 400, 2, "coordinates"),
        (REQUEST | {"options": {"l": 1e6}}, 400, 2, "at most 600 s"),
        (REQUEST | {"options": {"t": "four"}}, 400, 2, "options.t"),
        (REQUEST | {"jobs": REQUEST["jobs"] * 51}, 413, 4, "at most 200"),
        (b" " * 1_000_001, 413, 4, "1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_have_vrooms_codes(server, body, status, code, words):
    error = server.call("POST", "/", status, content=body if isinstance(body, bytes) else json.dumps(body))
    assert error.keys() == {"code", "error"} and error["code"] == code and words in error["error"]


def test_the_operators_road_server_gives_times_and_geometry(tmp_path, monkeypatch):
    monkeypatch.setenv(fetching.CACHE_VARIABLE, str(tmp_path / "cache"))
    with mock_osrm() as osrm, serving(tmp_path, "--osrm", osrm.url) as server:
        answer = server.post("/", **ON_THE_MAP, options={"g": True})
        assert answer["summary"]["duration"] == 1500 and "warnings" not in answer
        assert answer["routes"][0]["geometry"].startswith(polyline([(52.1, 5.1), (52.1, 5.2), (52.0, 5.2)]))
        asked = len(osrm.asked)
        assert server.post("/", **REQUEST)["code"] == 0 and len(osrm.asked) == asked
        osrm.script.append((400, {"code": "InvalidQuery"}))
        assert (
            server.post("/", 500, **ON_THE_MAP | {"jobs": [{"id": 7, "location": [5.3, 52.0]}]})["code"] == 3
        )
