"""A problem's way through the service: in, planned, edited, and out in every format."""

import io
import json
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import fieldplan as fp
from tests.support.commands import MONDAY, ROOT
from tests.support.server import EXPORT, QUICK
from tests.test_manual import BLOCK

POLISH = [
    ("zlecenia.csv", b"Nr;Szer;Dlug;Czas\nA;52.1;5.1;1.5\nB;52.0;5.2;0.5\n"),
    ("workers.csv", b"id,lat,lon,shifts\nw,52.05,5.1,08:00-17:00\n"),
]
COLUMNS = [
    ["zlecenia", "", "jobs"],
    *(["jobs", *pair] for pair in (("Nr", "id"), ("Szer", "lat"), ("Dlug", "lon"), ("Czas", "duration (h)"))),
]


@pytest.fixture
def day(server):
    path = server.add(fp.read(MONDAY))
    assert server.solved(path)["version"] == 2
    return path


def plan_of(server, path):
    response = server.file(path, "plan.json")
    assert response.is_success, response.text
    return fp.Plan(**response.json())


def visits(plan):
    return {stop.job: (route.worker, stop.start) for route in plan.routes for stop in route.stops if stop.job}


def passes(server, path):
    return server.get(f"{path}/versions/{server.get(path)['version']}/check")["ok"]


def test_the_plan_is_the_librarys(server, day):
    assert plan_of(server, day) == fp.solve(fp.read(MONDAY), threads=1, **QUICK)


def test_exports_are_read_as_the_command_reads_them(server):
    reading = server.upload(EXPORT, "/api/readings")
    assert reading["summary"].startswith("Read 14 jobs and 3 workers")
    jobs = next(table for table in reading["tables"] if table["kind"] == "jobs")
    assert jobs["where"] == "work-orders.csv" and ["WO #", "id"] in jobs["columns"]
    assert reading["warnings"] == ["work-orders.csv, row 9: job 'WO-206' is cancelled, and so not planned"]
    path = f"/api/problems/{server.upload(EXPORT)['problem']}"
    with pytest.warns(fp.InputWarning):
        problem = fp.read(*EXPORT)
    assert server.file(path, "problem.json").text == problem.to_json()


def test_a_mapping_is_kept_for_the_next_export(server):
    refused = server.upload(POLISH, "/api/readings")
    assert refused["mistakes"] and ("zlecenia", ["Nr", "Szer", "Dlug", "Czas"]) in [
        (table["name"], [header for header, _ in table["columns"]]) for table in refused["tables"]
    ]
    assert server.upload(POLISH, status=422)["mistakes"] == refused["mistakes"]
    assert not server.upload(POLISH, "/api/readings", options=json.dumps({"columns": COLUMNS}))["mistakes"]
    server.call("PUT", "/api/mappings/Kraków", json={"columns": COLUMNS})
    path = f"/api/problems/{server.upload(POLISH, mapping='Kraków')['problem']}"
    assert [job["duration"] for job in server.file(path, "problem.json").json()["jobs"]] == [90, 30]
    server.call("DELETE", "/api/mappings/Kraków")
    server.upload(POLISH, mapping="Kraków", status=404)


def test_a_mistake_names_its_cell_and_no_folder(server):
    jobs = ("jobs.csv", b"id,lat,lon,duration\nA,52.1,5.1,-90\n")
    [mistake] = server.upload([jobs, POLISH[1]], status=422)["mistakes"]
    assert mistake.startswith("jobs.csv, row 2, column duration: -90 is negative")


def test_every_format(server, day, tmp_path):
    problem, plan = fp.read(MONDAY), plan_of(server, day)
    for name in ("plan.csv", "plan.xlsx"):
        (tmp_path / name).write_bytes(server.file(day, name).content)
        assert visits(fp.read_plan(tmp_path / name, problem)).keys() == visits(plan).keys()
    (tmp_path / "problem.xlsx").write_bytes(server.file(day, "problem.xlsx").content)
    assert fp.read(tmp_path / "problem.xlsx") == problem
    assert server.file(day, "plan.geojson").json()["type"] == "FeatureCollection"
    assert server.file(day, "plan.ics").text.count("BEGIN:VEVENT") == len(visits(plan))
    report = server.file(day, "plan.html")
    assert "J101" in report.text and report.headers["content-security-policy"].startswith("sandbox")
    assert "van-1.ics" in zipfile.ZipFile(io.BytesIO(server.file(day, "sheets.zip").content)).namelist()
    assert "outsource_cost" in server.file(day, "plan.vroom.json").json()["error"]
    again = server.upload([tmp_path / "plan.xlsx"])
    assert again["cost"] == pytest.approx(plan.cost, abs=0.01)


def test_a_stored_vroom_request_is_answered_in_its_own_terms(server, tmp_path):
    request = ROOT / "examples" / "vroom-request.json"
    path = f"/api/problems/{server.call('POST', '/api/problems', content=request.read_bytes())['problem']}"
    server.solved(path)
    fp.solve(fp.read(request), threads=1, **QUICK).save(tmp_path / "answer.vroom.json")
    assert server.file(path, "plan.vroom.json").json() == json.loads(
        (tmp_path / "answer.vroom.json").read_text()
    )


def test_a_plan_of_ones_own_is_checked(server, day):
    plan = server.file(day, "plan.json").json()
    assert server.post(f"{day}/versions/2/check", **plan)["ok"]
    plan["routes"][0]["stops"][1]["start"] -= 200
    verdict = server.post(f"{day}/versions/2/check", **plan)
    assert not verdict["ok"] and verdict["violations"][0]["rule"]
    assert server.post(f"{day}/versions/2/check", 422, routes=3)["error"].startswith("the plan: ")


def test_a_move_is_tried_made_and_undone(server, day):
    before = plan_of(server, day)
    refused = server.edit(day, "moves", job="J101", worker="van-3", trial=True)
    assert not refused["ok"] and "skills" in [fault["rule"] for fault in refused["violations"]]
    server.edit(day, "moves", 422, job="J101", worker="van-3")
    trial = server.edit(day, "moves", job="J101", worker=None, trial=True)
    assert trial["warnings"] == ["J101 must be served, and is left out."] and server.get(day)["version"] == 2
    assert server.edit(day, "moves", job="J101", worker=None)["version"] == 3
    assert plan_of(server, day).cost == pytest.approx(before.cost + trial["extra_cost"])
    worker, start = visits(before)["J101"]
    server.edit(day, "moves", job="J101", worker=worker, time=start, promise=True)
    assert server.file(day, "problem.json").json()["jobs"][0]["promised"]["worker"] == worker
    for _ in range(2):
        server.edit(day, "undo")
    after = plan_of(server, day)
    assert after.routes == before.routes and after.revision == before.revision + 4
    assert server.edit(day, "undo")["cost"] is None
    server.edit(day, "undo", 409)
    server.edit(day, "undo", version=3)
    assert "J101" not in visits(plan_of(server, day))


def test_of_many_edits_to_one_version_only_one_is_made(server, day):
    jobs = list(visits(plan_of(server, day)))[:8]

    def leave_out(job):
        return server.client.post(f"{day}/moves", json={"base": 2, "job": job, "worker": None}).status_code

    with ThreadPoolExecutor(len(jobs)) as threads:
        statuses = list(threads.map(leave_out, jobs))
    assert sorted(statuses) == [200] + [409] * 7
    assert [job for job in jobs if job not in visits(plan_of(server, day))] == [jobs[statuses.index(200)]]
    for route, body in (("solves", {}), ("undo", {}), ("duty", {"worker": "van-1"})):
        assert "the latest is 3" in server.post(f"{day}/{route}", 409, base=2, **body)["error"]
    server.call("DELETE", day, 409, params={"base": 2})


def test_news_a_sick_worker_and_a_reviewed_replan(server, day):
    route = plan_of(server, day).routes[0]
    first = route.stops[1]
    server.edit(day, "marks", job=first.job, status="done", end=first.end + 3, now=first.end + 5)
    assert visits(plan_of(server, day))[first.job] == (route.worker, first.start) and passes(server, day)
    server.edit(day, "duty", worker=route.worker)
    proposal = server.solved(day, review=True)
    assert (proposal["state"], server.get(day)["version"]) == ("proposed", 4)
    assert [solve["id"] for solve in server.get(day)["solves"]] == [proposal["id"]]
    changes = server.get(f"/api/solves/{proposal['id']}/files/plan.json")["changes"]
    assert set(route.jobs[2:]) <= {change["job"] for change in changes}
    assert server.post(f"/api/solves/{proposal['id']}/accept")["version"] == 5
    server.post(f"/api/solves/{proposal['id']}/accept", 409)
    plan = plan_of(server, day)
    assert plan.now == pytest.approx(first.end + 5) and passes(server, day)
    assert {job for job, (worker, _) in visits(plan).items() if worker == route.worker} <= set(route.jobs[:2])


def test_a_job_that_overruns_holds_up_its_worker_until_the_replan(server, day):
    route = plan_of(server, day).routes[0]
    first = route.stops[1]
    server.edit(day, "marks", job=first.job, status="in progress", overrun=240, now=first.start + 10)
    assert not passes(server, day) and server.file(day, "sheets.zip").status_code == 409
    assert "replan" in server.edit(day, "moves", 422, job=route.jobs[-1], worker=None)["error"]
    server.solved(day, now=first.start + 10)
    stop = next(stop for own in plan_of(server, day).routes for stop in own.stops if stop.job == first.job)
    assert stop.end == pytest.approx(first.end + 240) and passes(server, day)


def test_a_cancelled_job_leaves_its_route_and_can_come_back(server, day):
    server.edit(day, "marks", job="J101", status="cancelled")
    assert "J101" not in visits(plan_of(server, day)) and passes(server, day)
    server.edit(day, "marks", job="J101", status=None)
    server.solved(day)
    assert "J101" in visits(plan_of(server, day))


def test_a_proposal_does_not_overwrite_a_later_edit(server, day):
    solve = server.searching(server.edit(day, "solves", engine="search", time_limit=500))
    server.edit(day, "moves", job="J101", worker=None)
    server.post(f"/api/solves/{solve['id']}/cancel")
    solve = server.ended(solve)
    assert solve["state"] == "proposed" and "newer version" in solve["message"]
    server.post(f"/api/solves/{solve['id']}/accept", 409)
    assert server.post(f"/api/solves/{solve['id']}/discard")["state"] == "discarded"
    assert "J101" not in visits(plan_of(server, day))


def test_a_job_is_booked_from_the_suggestions(server, day):
    wanted = {"job": {"id": "call", "lat": 52.08, "lon": 5.03, "duration": "10 min"}, "window": "2h"}
    offers = server.edit(day, "suggestions", **wanted)["suggestions"]
    server.edit(day, "bookings", take=2, **wanted)
    assert visits(plan_of(server, day))["call"] == (offers[1]["worker"], pytest.approx(offers[1]["start"]))
    assert server.file(day, "problem.json").json()["jobs"][-1]["promised"]["window"] == offers[1]["window"]
    nowhere = server.edit(day, "suggestions", job={"id": "roof", "place": "depot", "skills": "thatch"})
    assert not nowhere["suggestions"] and "thatch" in nowhere["reason"]


def test_a_newer_export_keeps_the_plan_for_a_replan(server, day):
    problem = fp.read(MONDAY)
    shorter = problem.replace(jobs=problem.jobs[1:])
    version = server.call("PUT", day, params={"base": 2}, content=shorter.to_json())
    assert version["warnings"] == ["these jobs are no longer in the problem: J101"]
    assert server.get(f"{day}/versions/3/board")["violations"]
    server.solved(day)
    assert ("J101", "cancelled") in [(change.job, change.kind) for change in plan_of(server, day).changes]
    server.call("DELETE", day, 204, params={"base": 4})
    server.get(f"{day}/versions/2/board", 404)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"engine": "serch"}, "Did you mean 'search'?"),
        ({"engine": "os.system"}, "there is no engine"),
        ({"time_limit": 601}, "at most 600 s"),
        ({"engine": "cpsat", "params": {"customize": "print"}}, "not taken over HTTP"),
        ({"now": "teatime"}, "now: "),
        ({"off_duty": ["nobody"]}, "is not a worker"),
        ({"osrm": "http://localhost"}, "body.osrm"),
    ],
)
def test_a_wrong_solve_is_refused_at_once(server, day, body, words):
    assert words in server.edit(day, "solves", 422, **body)["error"]


def test_an_engine_that_refuses_fails_its_solve_with_the_rule(server):
    solve = server.solved(server.add(fp.read(ROOT / "examples" / "home-care")), engine="tabu")
    assert solve["state"] == "failed" and "links" in solve["message"]


def test_the_manuals_example(server, tmp_path, monkeypatch):
    [source] = [
        own
        for mark, _, own in BLOCK.findall((ROOT / "docs" / "server.md").read_text("utf-8"))
        if "server" in mark
    ]
    shutil.copytree(MONDAY, tmp_path / "examples" / "monday")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    exec(source.replace("http://127.0.0.1:3000", server.url), names := {})
    names["api"].close()
    assert names["trial"]["violations"] and fp.check(fp.read(MONDAY), fp.read_plan("plan.xlsx")).ok


def test_a_bound_does_not_outlive_its_problem(server):
    problem = fp.generate("technicians", jobs=8, seed=1)
    server.solved(path := server.add(problem), engine="cpsat", iterations=None)
    assert plan_of(server, path).status == "optimal"
    server.edit(path, "marks", job=problem.jobs[0].id, status="cancelled")
    assert plan_of(server, path).bound is None
    server.edit(path, "undo")
    assert plan_of(server, path).status == "optimal"
    server.call("PUT", path, params={"base": 4}, content=problem.replace(name="again").to_json())
    assert plan_of(server, path).bound is None
