"""What the outputs say of facts, promises and a replan's changes."""

import pytest

import fieldplan as fp
from fieldmodel.plan import Planned
from fieldplan.dispatch.replanning.changes import list_changes
from fieldplan.outputs.promises import standings
from tests.fieldplan.outputs.firm_day import by_hand, route
from tests.fieldplan.outputs.pages import words

pytestmark = pytest.mark.filterwarnings("ignore:the problem has no start_date")


def visit(job, km, start, minutes=30):
    return job, f"p{km}", start, start + minutes


def day_of(worker, *visits):
    """Each place is as many minutes from the start as it is kilometres."""
    leaves, back = visits[0][2] - int(visits[0][1][1:]), visits[-1][3] + int(visits[-1][1][1:])
    return route(worker, ("start", "p0", leaves, leaves), *visits, ("end", "p0", back, back))


def replanned():
    """It is 09:20. The first job ran late, `c` is cancelled, and the bike is off duty."""
    places = [{"id": f"p{km}", "x": km, "y": 0} for km in (0, 10, 20)]
    workers = [{"id": name, "start": "p0", "shifts": [[480, 1020]]} for name in ("van", "car", "bike")]
    jobs = {name: {"id": name, "place": "p10", "duration": 30} for name in "abcdefg"}
    jobs["d"] |= {"details": {"Customer": "Corner Bakery", "Phone": "020 7946 0001"}}
    old = by_hand(
        fp.Problem(places=places, workers=workers, jobs=jobs.values()),
        day_of("van", visit("a", 10, 490), visit("b", 10, 520), visit("c", 10, 550), visit("d", 10, 580)),
        day_of("car", visit("e", 10, 600)),
        day_of("bike", visit("f", 10, 630), visit("g", 10, 660)),
    )
    del jobs["c"]
    jobs["a"] |= {"actual": {"worker": "van", "start": 500, "end": 530}, "promised": {"window": [480, 495]}}
    jobs["b"] |= {"actual": {"worker": "van", "start": 530}}
    jobs["d"] |= {"promised": {"window": [540, 570]}}
    jobs["e"] |= {"promised": {"window": [600, 720], "worker": "car"}}
    jobs["f"] |= {"promised": {"worker": "bike"}}
    problem = fp.Problem(places=places, workers=workers, jobs=jobs.values())
    plan = by_hand(
        problem,
        day_of("van", visit("a", 10, 500), visit("b", 10, 530), visit("d", 10, 560)),
        day_of("car", visit("e", 10, 600), visit("f", 10, 630)),
    )
    plan.now, plan.changes = 560, list(list_changes(problem, old, plan))
    plan.off_duty = ["bike"]
    plan.planned = [Planned(job="a", worker="van", start=490, end=510), Planned(job="b")]
    return plan


def states(plan):
    return [(each.job.id, each.state) for each in standings(plan, plan.problem, fp.check(plan.problem, plan))]


def test_promises_that_can_still_be_helped_come_first():
    plan = replanned()
    assert states(plan) == [("f", "cannot be kept"), ("d", "at risk"), ("a", "broken"), ("e", "kept")]
    assert "A delay of over 10 min would make d late" in str(plan)
    assert "done, promised 08:00-08:15" in str(plan)


def test_a_wait_before_a_promised_job_takes_up_a_delay():
    problem = replanned().problem
    jobs = [
        fp.Job(id="x", place="p10", duration=30),
        fp.Job(id="y", place="p20", promised={"window": [0, 600]}),
    ]
    for start, state in ((560, "at risk"), (540, "kept")):
        plan = by_hand(
            problem.replace(jobs=jobs), day_of("van", visit("x", 10, start), visit("y", 20, 600, 0))
        )
        assert states(plan) == [("y", state)]


def test_a_day_sheet_has_only_its_own_workers_changes(tmp_path):
    replanned().save_sheets(tmp_path)
    van, car, bike = (words(tmp_path / f"{name}_day-1.html") for name in ("van", "car", "bike"))
    assert "Changed for you Off 09:10 c, cancelled New time 09:20 d (Corner Bakery), was 09:40 08:10" in van
    assert "done Promised 08:00–08:15" in van and "under way" in van
    assert "Changed for you New 10:30 f 09:50 Start" in car
    assert "Off 10:30 f, goes to car Off 11:00 g, no longer planned No jobs on this day" in bike
    assert "Promised: 10:00-12:00 with car" in (tmp_path / "car.ics").read_text().replace("\n ", "")


def test_a_job_that_moves_to_another_day_is_on_both_sheets(tmp_path):
    worker = {"id": "van", "start": "p0", "shifts": [[480, 1020], [1920, 2460]]}
    problem = replanned().problem.replace(workers=[worker], jobs=[fp.Job(id="x", place="p10", duration=30)])
    old, plan = (by_hand(problem, day_of("van", visit("x", 10, start))) for start in (500, 1950))
    old.save_sheets(tmp_path)
    plan.changes = list(list_changes(problem, old, plan))
    plan.save_sheets(tmp_path)
    assert "Off 08:20 x, moved to Day 2 08:30" in words(tmp_path / "van_day-1.html")
    assert "New 08:30 x, was Day 1 08:20" in words(tmp_path / "van_day-2.html")


def test_the_report_shows_planned_against_actual_promises_and_whom_to_tell(show):
    page = show(replanned())

    def text(selector):
        return " ".join(page.inner_text(selector).split())

    assert "a van 08:10–08:30 08:20–08:50 10 min late 10 min longer" in text("#actual")
    assert "b van not planned from 08:50 under way" in text("#actual")
    assert text("#progress") == "Jobs done 1 of 5 1 under way"
    assert "2 of 4" in text("#promised") and "020 7946 0001 at risk" in text("#promises")
    assert page.locator("#news .name").all_inner_texts() == ["van", "car", "bike"]
    assert [page.locator(f"#timeline .track {kind}").count() for kind in (".done", ".planned", ".now")] == [
        1
    ] * 3
    assert text("tr.idle") == "bike off duty"
    page.select_option("#worker", label="car")
    assert page.locator("#news .name:visible").all_inner_texts() == ["car"]
