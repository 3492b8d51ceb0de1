"""Who may call the server, and what a request can make it do."""

import json
import sys

import pytest

from tests.support.commands import MONDAY, fieldplan
from tests.support.server import serving

TOKEN = "a-token-for-the-tests"
OTHER_SITE = "https://other.example"


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    options = "--token", TOKEN, "--allow-origin", "https://app.example"
    with serving(tmp_path_factory.mktemp("locked"), *options) as server:
        yield server
    assert TOKEN not in server.log.read_text()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "other.example@localhost"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": OTHER_SITE},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_other_sites_pages_are_refused(server, headers):
    server.call("GET", "/api/problems", 403, headers=headers)
    assert server.call("POST", "/", 403, headers=headers, json={})["code"] == 2


def test_its_own_page_and_links_to_it_are_not(server):
    server.call("GET", "/api/problems", headers={"Origin": server.url, "Sec-Fetch-Site": "same-origin"})
    for host in ("localhost:3000", "[::1]:3000"):
        server.call("GET", "/api/problems", headers={"Host": host})
    page = server.client.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert page.is_success and "frame-ancestors 'none'" in page.headers["content-security-policy"]
    assert "access-control-allow-origin" not in page.headers


def test_a_token_is_needed_for_all_data(locked):
    for headers in (
        {},
        {"Authorization": "Bearer wrong"},
        {"Authorization": "Basic %%"},
        {"Cookie": f"fieldplan={TOKEN}"},
    ):
        for method, path in (("GET", "/api/problems"), ("POST", "/"), ("POST", "/api/session")):
            locked.call(method, path, 401, headers=headers)
    for path in ("/", "/health", "/static/main.js", "/openapi.json"):
        assert locked.client.get(path).is_success
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    for proof in (
        {"headers": bearer | {"Host": "plans.example"}},
        {"auth": ("", TOKEN)},
        {"params": {"token": TOKEN}},
    ):
        assert locked.call("GET", "/api/problems", **proof) == []
    locked.call("GET", "/api/problems", 403, headers=bearer | {"Origin": OTHER_SITE})


def test_a_site_that_is_named_may_call(locked):
    asking = {"Origin": "https://app.example", "Access-Control-Request-Method": "POST"}
    assert locked.client.options("/", headers=asking).is_success
    assert not locked.client.options("/", headers=asking | {"Origin": OTHER_SITE}).is_success
    answer = locked.client.get("/api/problems", headers={"Origin": "https://app.example"}, auth=("", TOKEN))
    assert answer.headers["access-control-allow-origin"] == "https://app.example"


def test_a_request_names_no_path_and_no_url(server, tmp_path):
    files = sorted(MONDAY.iterdir())
    (own := tmp_path / "columns.csv").write_text("table,header,key\njobs,phone,ignore\n")
    for options in (
        {"columns": str(own)},
        {"postcodes": str(own)},
        {"geocoder": server.url},
        {"osrm": server.url},
    ):
        server.upload(files, options=json.dumps(options), status=422)
    named = [(f"../../{tmp_path}/{path.name}", path.read_bytes()) for path in files]
    assert {table["where"] for table in server.upload(named, "/api/readings")["tables"]} == {
        own.name for own in files
    }
    assert list(tmp_path.iterdir()) == [own]
    for path in ("/static/..%2fapp.py", "/static/app.py", "/docs"):
        server.get(path, 404)


def test_sizes_are_capped(server):
    chunks = (b" " * 100_000 for _ in range(11))
    assert "1 MB" in server.call("POST", "/api/problems", 413, content=chunks)["error"]
    jobs = [{"id": str(number), "place": "p"} for number in range(201)]
    assert (
        "at most 200"
        in server.post("/api/problems", 413, places=[{"id": "p", "x": 0, "y": 0}], jobs=jobs)["error"]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--host", "plans.invalid"], "other machines could reach the server"),
        (["--token", "short"], "at least 16"),
        (["--allow-origin", "*"], "write it like"),
        (["--workers", "0"], "--workers: must be from 1"),
        (["--max-megabytes", "nan"], "--max-megabytes"),
        (["--tiles", "streets"], "the tiles' address"),
    ],
)
def test_wrong_options_are_refused_before_it_listens(options, words, tmp_path, monkeypatch):
    monkeypatch.delenv("FIELDPLAN_TOKEN", raising=False)
    result = fieldplan("serve", "--database", tmp_path / "plans.sqlite", "--port", 0, *options)
    assert result.exit_code == 2 and words in result.stderr and not list(tmp_path.iterdir())


def test_a_port_that_is_taken(server, tmp_path):
    result = fieldplan(
        "serve", "--database", tmp_path / "plans.sqlite", "--port", server.url.rpartition(":")[2]
    )
    assert result.exit_code == 2 and "cannot listen on 127.0.0.1" in result.stderr


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    result = fieldplan("serve")
    assert result.exit_code == 2 and 'pip install ".[serve]"' in result.stderr
