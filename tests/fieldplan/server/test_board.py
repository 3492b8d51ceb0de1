"""A dispatcher's day on the board, in a real browser. With BOARD_PICTURES, a folder gets the screenshots."""

import os
import re
import zipfile

import pytest

import fieldplan as fp
from tests.support.commands import MONDAY, ROOT
from tests.support.server import EXPORT, serving

expect = pytest.importorskip("playwright.sync_api").expect
PATIENCE = 240_000
MARKUP = '<img src=x onerror="document.title=1"><b>&amp;'
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  document.querySelector("#drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def visit(browser):
    """Opens the board. A script error fails the test, and so does a request to anywhere else."""
    contexts, trouble = [], []
    expect.set_options(timeout=PATIENCE)

    def open_board(server, path="", tiles=None):
        own_sites = tuple(filter(None, [server.url, f"blob:{server.url}", "data:", tiles]))
        context = browser.new_context(viewport={"width": 1440, "height": 900})
        context.set_default_timeout(PATIENCE)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("console", lambda said: re.search("status of 4", said.text) or trouble.append(said.text))
        page.on("request", lambda own: own.url.startswith(own_sites) or trouble.append(own.url))
        page.goto(f"{server.url}/#{path.rpartition('/')[2]}")
        return page

    yield open_board
    for context in contexts:
        context.close()
    assert not trouble


def picture(page, name):
    if folder := os.environ.get("BOARD_PICTURES"):
        page.screenshot(path=f"{folder}/{name}.png")


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()


def at_version(page, number):
    expect(page.locator("#subtitle")).to_contain_text(re.compile(f"version {number}$"))


def bar(page, job):
    return page.locator(f'#timeline [data-job="{job}"]')


def hold(page, job, target, aside=0):
    """Drags the job over the target's line, and so many pixels to the right."""
    own, line = bar(page, job).bounding_box(), target.bounding_box()
    page.mouse.move(own["x"] + 6, own["y"] + 6)
    page.mouse.down()
    page.mouse.move(own["x"] + 6 + aside, line["y"] + line["height"] / 2, steps=3)


def row(page, name):
    return page.locator("#timeline .row", has=page.get_by_role("button", name=name, exact=True))


def planned(server, problem):
    server.solved(path := server.add(problem))
    return path


def test_a_whole_day(server, visit, tmp_path):
    page = visit(server)
    expect(page.locator("#drop-title")).to_have_text("Start a day")
    page.evaluate(DROP, [(path.name, path.read_text("utf-8")) for path in EXPORT])
    expect(page.locator("#summary")).to_contain_text("Read 14 jobs and 3 workers")
    expect(page.locator("#doubts")).to_contain_text("'WO-206' is cancelled")
    picture(page, "reading")
    press(page, "Continue")
    expect(page.locator("#state")).to_have_text("no plan yet")
    path = f"/api/problems/{page.url.rpartition('#')[2]}"

    press(page, "Plan")
    page.get_by_label("Search for").select_option("300")
    press(page, "Start")
    expect(page.locator("#progress p")).to_contain_text(re.compile("After [1-9].* the best plan costs"))
    picture(page, "progress")
    press(page, "Stop, and take the best so far")
    at_version(page, 2)

    hold(page, "WO-201", row(page, "van-3"))
    expect(page.locator("#tip.refused")).to_contain_text("WO-201 needs gas")
    picture(page, "refused")
    page.mouse.up()
    expect(page.locator("#trouble")).to_contain_text("gas")
    press(page, "Close", "#trouble")
    hold(page, "WO-202", page.locator("#tray"))
    expect(page.locator("#tip")).to_contain_text("Leaving WO-202 out saves")
    page.mouse.up()
    at_version(page, 3)
    expect(page.locator("#state")).to_have_text("incomplete")
    press(page, "Undo")
    at_version(page, 4)
    expect(page.locator("#tray [data-job='WO-202']")).to_have_count(0)

    page.get_by_label("Time now").fill("08:10")
    press(page, "Book a job")
    page.locator("#booking").get_by_label("Id", exact=True).fill("WO-215")
    page.locator("#map .canvas").click(position={"x": 430, "y": 200})
    page.get_by_label("Skills", exact=True).fill("plumbing")
    page.get_by_label("Offer the customer").select_option("2h")
    press(page, "Suggest")
    expect(page.locator("#offers button").first).to_be_focused()
    picture(page, "booking")
    page.keyboard.press("Enter")
    at_version(page, 5)
    expect(bar(page, "WO-215")).to_have_attribute("title", re.compile("Promised"))

    page.get_by_label("Time now").fill("10:15")
    bar(page, "WO-202").click()
    picture(page, "job")
    press(page, "Mark")
    expect(bar(page, "WO-202")).to_have_class(re.compile("done"))
    bar(page, "WO-201").click()
    page.locator("#mark").get_by_label("The job").select_option("overrun")
    page.get_by_label("Minutes more").fill("75")
    press(page, "Mark")
    at_version(page, 7)
    press(page, "van-2")
    press(page, "Take off duty")
    at_version(page, 8)
    expect(page.locator("#state")).to_have_text("needs a replan")
    picture(page, "behind")

    for verdict in ("Discard", "Accept"):
        press(page, "Replan")
        page.get_by_label("Search for").select_option("")
        press(page, "Start")
        expect(page.locator("#changes")).to_contain_text("van-2 at")
        picture(page, "review")
        assert server.get(path)["version"] == 8
        press(page, verdict)
    at_version(page, 9)
    assert server.get(f"{path}/versions/9/check")["ok"]

    page.get_by_text("Files", exact=True).click()
    with page.expect_download() as download:
        page.get_by_text("Day sheets and calendars").click()
    download.value.save_as(tmp_path / "sheets.zip")
    assert "van-1_2027-03-15.html" in zipfile.ZipFile(tmp_path / "sheets.zip").namelist()
    page.context.add_init_script("window.print = () => (document.title = 'printed')")
    with page.context.expect_page() as opened:
        page.get_by_text("Print sheets").click()
    expect(opened.value).to_have_title("printed")
    expect(opened.value.locator("#sheets")).to_contain_text("WO-201")
    page.reload()
    at_version(page, 9)
    expect(page.get_by_label("Time now")).to_have_value("10:15")


def test_a_correction_is_kept_for_tomorrows_export(server, visit):
    def export(day):
        workers = ("workers.csv", "id,lat,lon,shifts\nw,52.05,5.1,08:00-17:00\n")
        return [(f"zlecenia {day}.csv", "Nr;Szer;Dlug;Czas\nA;52.1;5.1;1.5\nB;52.0;5.2;0.5\n"), workers]

    page = visit(server)
    expect(page.locator("#drop-title")).to_have_text("Start a day")
    page.evaluate(DROP, export(1))
    expect(page.get_by_role("button", name="Continue")).to_be_disabled()
    picture(page, "misread")
    press(page, "Try those")
    expect(page.locator("#tables .corrected")).to_have_count(2)
    table = page.get_by_role("group", name="zlecenia 1.csv")
    for label, key in (
        ("Szer", "lat"),
        ("Dlug", "lon"),
        ("Czas", "duration (h)"),
    ):
        table.locator("label", has_text=re.compile(f"^{label}")).locator("select").select_option(key)
    expect(page.locator("#summary")).to_contain_text("2 h 00 of work")
    picture(page, "corrected")
    press(page, "Continue")
    expect(page.locator("#state")).to_have_text("no plan yet")
    page.get_by_text("All days").click()
    expect(page.locator("#days")).to_be_visible()
    page.evaluate(DROP, export(2))
    expect(page.locator("#summary")).to_contain_text(re.compile(r"2 h 00 of work[\s\S]*Our exports"))


def spacious():
    """Every job fits with every worker, at any time."""
    places = [{"id": f"p{number}", "x": number, "y": number % 2} for number in range(5)]
    jobs = [{"id": f"j{number}", "place": f"p{number}", "duration": 45} for number in range(1, 5)]
    workers = [{"id": name, "start": "p0", "shifts": [[480, 1020]], "cost_per_hour": 30} for name in "ab"]
    return fp.Problem(places=places, jobs=jobs, workers=[workers[0], workers[1] | {"fixed_cost": 50}])


def test_a_drag_gives_a_job_its_worker_and_time(server, visit):
    page = visit(server, planned(server, spacious()))
    at_version(page, 2)
    hour = row(page, "b").locator(".lane").bounding_box()["width"] / 9
    start = re.search(r"(\d\d):(\d\d)-", bar(page, "j2").get_attribute("title"))
    hold(page, "j2", row(page, "b"), 3 * hour)
    expect(page.locator("#tip")).to_contain_text(re.compile(r"j2 with b at \d\d:\d\d costs \d+\.\d\d more"))
    page.mouse.up()
    at_version(page, 3)
    now = re.search(r"(\d\d):(\d\d)-", row(page, "b").locator("[data-job=j2]").get_attribute("title"))
    assert 60 * (int(now[1]) - int(start[1])) + int(now[2]) - int(start[2]) == pytest.approx(180, abs=4)
    expect(page.locator("#job")).to_be_hidden()


def test_a_job_that_is_left_out_gets_suggestions(server, visit):
    server.edit(path := planned(server, spacious()), "moves", job="j1", worker=None)
    page = visit(server, path)
    bar(page, "j1").click()
    press(page, "Suggest places for it")
    page.locator("#offers").get_by_role("button", name=re.compile("^b at")).click()
    expect(row(page, "b").locator("[data-job=j1]")).to_be_focused()


def test_everything_by_keyboard(server, visit):
    page = visit(server, server.add(spacious()))

    def keys(*names):
        for name in names:
            page.keyboard.press(name)

    def tab_to(selector):
        for _ in range(80):
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
            keys("Tab")
        raise AssertionError(f"Tab does not reach {selector}")

    expect(page.locator("#open-solve")).to_be_focused()
    keys("Enter", "Enter")
    at_version(page, 2)
    tab_to("#timeline .work")
    keys("ArrowRight")
    job = page.evaluate("document.activeElement.dataset.job")
    keys("Space", "ArrowDown", "ArrowRight")
    expect(page.locator("#tip")).to_contain_text(f"{job} with b at")
    keys("Escape", "Space", "ArrowDown", "Space")
    expect(row(page, "b").locator(f"[data-job={job}]")).to_be_focused()
    keys("Control+z")
    expect(row(page, "a").locator(f"[data-job={job}]")).to_be_focused()
    keys("Enter")
    tab_to("#move [name=time]")
    page.keyboard.type("15:00")
    expect(page.locator("#move p")).to_contain_text("at 15:00")
    keys("Enter")
    at_version(page, 5)
    expect(bar(page, job)).to_be_focused()
    keys("Enter")
    tab_to("#mark button")
    keys("Enter")
    at_version(page, 6)
    expect(bar(page, job)).to_be_focused()
    keys("ArrowDown", "Enter", "Tab", "Enter")
    expect(page.locator(".row.off")).to_contain_text("b")
    for selector in ("#open-booking", "#undo", "#print", "#files summary", "#map .canvas", "#history button"):
        tab_to(selector)


def test_a_second_dispatcher_is_not_overwritten(server, visit):
    page = visit(server, path := planned(server, spacious()))
    bar(page, "j1").click()
    server.edit(path, "moves", job="j2", worker="b")
    press(page, "Mark")
    expect(page.locator("#trouble")).to_contain_text("your change was not made. j2 went to b")
    at_version(page, 3)
    server.edit(path, "undo")
    at_version(page, 4)


def test_users_text_stays_text(server, visit):
    problem = fp.Problem(
        name=MARKUP,
        places=[{"id": MARKUP, "lat": 52, "lon": 5}, {"id": "__proto__", "lat": 52.1, "lon": 5}],
        jobs=[
            {"id": MARKUP, "place": MARKUP, "duration": 60, "details": {"Customer": MARKUP, MARKUP: MARKUP}},
            {"id": f"out {MARKUP}", "place": "__proto__", "skills": [MARKUP]},
        ],
        workers=[{"id": MARKUP, "start": MARKUP, "shifts": [[480, 1020]]}],
    )
    page = visit(server, planned(server, problem))
    page.locator("#timeline .work[data-job]").click()
    expect(page.locator("#job h2")).to_contain_text(MARKUP)
    press(page, "Mark")
    expect(page.locator("#history")).to_contain_text(MARKUP)
    box = page.locator("#map .canvas").bounding_box()
    for y in range(int(box["height"]) - 5, 0, -6):
        page.locator("#map .canvas").hover(position={"x": box["width"] / 2, "y": y})
        if page.locator(".leaflet-tooltip").count():
            break
    expect(page.locator(".leaflet-tooltip")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0 and page.title() == f"{MARKUP} · fieldplan"
    page.get_by_text("All days").click()
    expect(page.locator("#days")).to_contain_text(MARKUP)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fp.read(MONDAY),
        lambda: fp.read(ROOT / "examples" / "vroom-request.json"),
        lambda: fp.generate("company", jobs=60, days=3, seed=1),
        lambda: fp.generate("technicians", jobs=20, seed=1),
        fp.Problem,
    ],
    ids=["monday", "matrix", "days", "plane", "empty"],
)
def test_every_job_is_on_the_board(server, visit, make, request):
    page = visit(server, planned(server, problem := make()))
    at_version(page, 2)
    expect(page.locator("#timeline [data-job]")).to_have_count(len(problem.jobs))
    picture(page, request.node.callspec.id)
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 420


def test_signing_in_and_tiles(visit, tmp_path, server):
    tiles = f"{server.url}/static/{{z}}-{{x}}-{{y}}.png"
    with serving(
        tmp_path, "--token", token := "a-token-for-the-tests", "--tiles", tiles, "--tiles-attribution", MARKUP
    ) as locked:
        page = visit(locked, tiles=server.url)
        page.route(f"{server.url}/**", lambda route: route.fulfill(path=ROOT / "docs" / "report.png"))
        page.get_by_label("Token").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#trouble")).to_contain_text("not this server's token")
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        expect(page.locator("#drop-title")).to_have_text("Start a day")
        page.get_by_label("Or choose the files").set_input_files(sorted(MONDAY.iterdir()))
        press(page, "Continue")
        expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        expect(page.locator(".leaflet-control-attribution")).to_have_text(MARKUP)
