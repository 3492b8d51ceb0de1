"""Lateness, overtime, absences and fair shares in the report."""

import pytest

from tests.fieldplan.cases import line
from tests.fieldplan.outputs.firm_day import by_hand, firm_day, route, tour


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def minutes(page, selector):
    """Where the bars lie, on the axis from 08:00 to 13:00."""
    edges = "all => all.map(({style}) => [parseFloat(style.left), parseFloat(style.width)])"
    bars = page.locator(selector).evaluate_all(edges)
    return [(round(480 + 3 * left), round(480 + 3 * (left + width))) for left, width in bars]


def test_totals_and_lists(show):
    page = show(firm_day())
    assert texts(page, "#lateness, #overtime") == [
        "Late jobs 1 by 40 min",
        "Overtime 20 min on 1 route",
    ]
    assert texts(page, "#late [data-worker]") == ["j2 van 09:40 10:20 40 min"]
    assert texts(page, "#figures .scroll tbody tr") == [
        "van 20 min overtime 2 100 4 h 20 150.00",
        "bike 1 20 1 h 50 27.00",
        "away absent",
    ]
    assert texts(page, "#missing tr") == ["urgent p10 Priority 2 No room.", "minor p10 Priority -1 No room."]
    assert texts(page, ".costs tr")[1:-1] == [
        "Lateness 40.00",
        "Overtime 10.00",
        "Preferences 7.00",
        "Balance 4.00",
    ]
    assert texts(show(tour()), ".costs tr")[-2] == "Nights 80.00"


def test_the_timeline_has_each_in_its_place(show):
    page = show(firm_day())
    van, bike = '.row[data-worker="0"]', '.row[data-worker="1"]'
    assert minutes(page, f"{van} .drive") == [(480, 510), (540, 550), (610, 620), (690, 740)]
    assert minutes(page, f"{van} .absence") == [(550, 610)] and not minutes(page, f"{van} .wait")
    assert minutes(page, f"{van} .delay") == [(580, 620)]
    assert minutes(page, f"{van} .work.late") == [(620, 690)]
    assert minutes(page, f"{van} .overtime") == [(720, 740)]
    assert minutes(page, f"{bike} .absence") == [(480, 540)]
    assert minutes(page, f"{bike} .drive") == [(540, 580), (610, 650)]


def test_overtime_does_not_hide_an_absence(show):
    page = show(tour())
    page.locator("#timeline").scroll_into_view_if_needed()
    box = page.locator(".lane .absence").first.bounding_box()
    on_top = "([x, y]) => document.elementFromPoint(x, y).className"
    assert [page.evaluate(on_top, [box["x"] + 5, box["y"] + down]) for down in (5, 30)] == [
        "absence",
        "overtime",
    ]


@pytest.mark.parametrize(
    ("by", "rows"),
    [
        ("minutes", ["van 1 h 30 50 min 40 min", "bike 30 min 50 min", "away 0 min 50 min"]),
        ("jobs", ["van 2 1.7 0.3", "bike 1 1.7", "away 0 1.7"]),
    ],
)
def test_work_is_set_against_fair_shares(show, by, rows):
    page = show(firm_day(balance={"by": by, "cost": 0}))
    assert texts(page, "#shares tbody tr") == rows
    page.click('#shares [data-worker="1"]')
    assert texts(page, ".row.chosen .name") == ["bike"]


def test_copies_have_a_share_for_each_route_and_a_day_off_is_not_idleness(show):
    problem = line(2, {"count": 2, "shifts": [[480, 1020], [1920, 2460]]}, balance={"by": "jobs", "cost": 1})
    off = problem.workers[0].replace(id="off", count=1, absences=[[1440, 2880]])
    page = show(
        by_hand(
            problem.replace(workers=[*problem.workers, off]),
            route("w", ("start", "p0", 1920, 1920), ("j2", "p2", 1940, 1970), ("end", "p0", 1990, 1990)),
            route("w", ("start", "p0", 480, 480), ("j1", "p1", 490, 520), ("end", "p0", 530, 530)),
        )
    )
    assert texts(page, "#shares tbody tr") == ["w #1 Day 1 1 0.3 0.7", "w #1 Day 2 1 0.3 0.7", "off 0 0.7"]
    assert texts(page, "#days td:last-child") == ["w, off", "w, off (absent)"]


def test_a_late_job_is_found_once_and_a_phone_needs_no_scrolling_sideways(show):
    page = show(firm_day(), width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.fill("#search", "j2")
    page.wait_for_selector("#found button")
    assert texts(page, "#found h2") == ["1 found"]
