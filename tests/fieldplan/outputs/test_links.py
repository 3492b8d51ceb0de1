import json

import icalendar
import pytest

import fieldplan as fp
from fieldplan.outputs.link_notes import LinkNotes
from fieldplan.wording import clock
from tests.fieldplan.outputs.firm_day import firm_day
from tests.fieldplan.outputs.linked_day import linked_day
from tests.fieldplan.outputs.pages import words


def line_of(text, job):
    return next(line for line in text.splitlines() if f"  {job}  " in line)


def test_the_text_says_with_whom_after_what_and_what_is_on_board():
    text = str(linked_day())
    assert line_of(text, "start").endswith("50 kg on board")
    assert line_of(text, "lift#2").endswith("with North team (lift), with crew (lift#3), same worker as tile")
    assert "at least 1 h 00 after pour (North team, ends 10:00)" in line_of(text, "tile")
    assert line_of(text, "collect").endswith("for deliver, then 70 kg and 2 crates on board")
    assert line_of(text, "pour").endswith(
        "before tile (crew, starts 11:00), put down 50 kg, pick up 5 kg, then 25 kg and 2 crates on board"
    )
    assert line_of(text, "deliver").endswith("put down 20 kg and 2 crates from collect, then 5 kg on board")


def test_loads_are_not_told_of_where_nothing_is_picked_up():
    jobs = [job.replace(load=3) for job in firm_day().problem.jobs]
    assert "on board" not in str(firm_day(jobs=jobs))


@pytest.mark.parametrize(
    ("link", "note"),
    [
        ({}, "after pour (North team, ends 10:00)"),
        ({"gap": [0, 0]}, "straight after pour (North team, ends 10:00)"),
        ({"gap": [15, 15]}, "15 min after pour (North team, ends 10:00)"),
        ({"gap": [0, 30], "from": "start"}, "at most 30 min after pour (North team, starts 09:30)"),
        ({"gap": [10, 90]}, "10 min to 1 h 30 after pour (North team, ends 10:00)"),
        ({"gap": False, "worker": "different"}, "not the worker of pour"),
        ({"gap": False}, None),
    ],
)
def test_each_kind_of_gap_has_its_words(link, note):
    plan = linked_day()
    problem = plan.problem.replace(links=[{"first": "pour", "second": "tile", **link}])
    assert LinkNotes(plan, problem).of_job("tile", clock) == [note] * bool(note)


def test_a_link_to_a_job_that_is_left_out_binds_nobody():
    plan = linked_day()
    links = [{"first": "pour", "second": "spare", "needs": "first"}]
    problem = plan.problem.replace(jobs=[*plan.problem.jobs, fp.Job(id="spare", place="p0")], links=links)
    assert LinkNotes(plan, problem).of_job("pour", clock) == []


def test_day_sheets_and_their_calendars_name_the_very_colleague(tmp_path):
    linked_day().save_sheets(tmp_path)
    sheet = words(tmp_path / "van_2027-03-01.html")
    assert "Start at p0, with 50 kg on board" in sheet
    assert "With crew #1 (lift#2) With crew #2 (lift#3)" in sheet
    assert "Pick up 20 kg and 2 crates for deliver, then 70 kg and 2 crates on board" in sheet
    events = icalendar.Calendar.from_ical((tmp_path / "van.ics").read_text()).walk("VEVENT")
    assert "With crew #1 (lift#2)" in events[0]["DESCRIPTION"]
    assert "Put down 50 kg, pick up 5 kg" in events[2]["DESCRIPTION"]


def test_geojson_has_the_links_and_the_cargo(tmp_path):
    with pytest.warns(fp.InputWarning):
        linked_day().save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    pour = next(each["properties"] for each in features if each["properties"].get("job") == "pour")
    assert pour["links"].startswith("before tile") and pour["cargo"].startswith("put down 50 kg; pick up")


def test_the_timeline_ties_a_job_to_its_partners(show):
    page = show(linked_day())

    def partners():
        return sorted(page.locator(".partner").evaluate_all("all => all.map(e => e.dataset.job)"))

    lift = page.locator('.lane [data-job="lift"]')
    assert "With crew #1 (lift#2)" in lift.get_attribute("title")
    lift.hover()
    assert partners() == ["lift#2", "lift#3"] and page.locator(".ties line").count() == 2
    page.hover("h1")
    assert partners() == []
    page.select_option("#worker", label="crew #1")
    assert {"pour", "lift"} < set(partners())
