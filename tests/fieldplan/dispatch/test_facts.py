"""Replanning from what really happened."""

import warnings

import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_replanning import DAY, solve
from tests.support.lines import job, on_a_line, served_by, starts

LUNCH = DAY | {"breaks": [{"duration": 30, "window": [100, 120]}]}
THREE = [job(10, 30, at=(10, 300)), job(20, 30, at=(50, 300)), job(30, 30, at=(90, 300))]


def did(start, end, worker="w1"):
    return {"actual": {"worker": worker, "start": start, "end": end}}


def with_news(problem, **news):
    return problem.replace(jobs=[own.replace(**news.get(own.id, {})) for own in problem.jobs])


def heard(problem, **terms):
    """The plan, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan = solve(problem, **terms)
    return plan, "\n".join(str(each.message) for each in caught)


def in_order(problem, *names, worker="w1"):
    """A plan of one route, with each job at its earliest time."""
    stops, here, minute = [fp.Stop(kind="start", place="0", start=0, end=0)], 0, 0
    for own in (own for name in names for own in problem.jobs if own.id == name):
        start = max([minute + abs(float(own.place) - here), *(opens for opens, _ in own.windows[:1])])
        here, minute = float(own.place), start + own.duration
        stops.append(fp.Stop(kind="job", job=own.id, place=own.place, start=start, end=minute))
    stops.append(fp.Stop(kind="end", place="0", start=minute + here, end=minute + here))
    left_out = [fp.Unassigned(job=own.id) for own in problem.jobs if own.id not in names]
    return fp.Plan(routes=[fp.Route(worker=worker, stops=stops)], unassigned=left_out)


def after(news, now, workers=(DAY,), jobs=THREE, **terms):
    problem = on_a_line(jobs, workers)
    changed = with_news(problem, **news)
    plan, said = heard(changed, start=in_order(problem, "a", "b", "c"), now=now, **terms)
    return plan, said, fp.check(changed, plan)


def rules(faults):
    return [fault.rule for fault in faults]


def test_an_overrun_through_lunch_is_forced_and_the_rest_follows():
    plan, said, verdict = after({"a": did(10, 150)}, 150, [LUNCH])
    assert min(starts(plan)["b"], starts(plan)["c"]) >= 160 and not plan.unassigned
    assert rules(verdict.forced) == ["breaks"] and "forced by the facts: w1 owes a break" in said


def test_a_lunch_that_can_still_be_had_is_planned():
    plan, _, verdict = after({"a": did(10, 110)}, 110, [LUNCH])
    assert not verdict.forced and "break" in [stop.kind for stop in plan.routes[0].stops]


def test_after_an_overrun_past_the_shift_the_worker_goes_home_and_others_take_over():
    jobs = [job(10, 30), job(20, 30), job(30, 30)]
    plan, _, verdict = after({"a": did(10, 620)}, 620, [DAY, {}], jobs)
    assert served_by(plan) == {"a": "w1", "b": "w2", "c": "w2"} and plan.routes[0].stops[-1].start == 630
    assert [(fault.rule, fault.size) for fault in verdict.forced] == [("shifts", 30)]


def test_a_start_after_the_window_is_forced():
    plan, said, verdict = after({"a": did(310, 340)}, 340)
    assert rules(verdict.forced) == ["windows"] and "10 min after its window closes" in said
    assert plan.routes[0].stops[0].end == 300 and {row.job for row in plan.unassigned} == {"b", "c"}


def test_a_job_done_out_of_order_is_not_planned_again_and_those_passed_over_are():
    plan, said, _ = after({"c": did(30, 60)}, 60)
    assert starts(plan)["c"] == 30 and min(starts(plan)["a"], starts(plan)["b"]) >= 70
    assert "planned again: a, b" in said


def test_a_job_done_by_someone_unskilled_stays_theirs():
    jobs = [THREE[0], THREE[1] | {"skills": ["gas"]}, THREE[2]]
    plan, _, verdict = after({"b": did(50, 80, "w2")}, 80, [DAY | {"skills": ["gas"]}, DAY], jobs)
    assert served_by(plan)["b"] == "w2" and starts(plan)["a"] == 10 and rules(verdict.forced) == ["skills"]


def test_jobs_of_which_nothing_is_said_went_as_planned_unless_they_are_named():
    plan, said, _ = after({"a": did(10, 40.4)}, 85)
    assert starts(plan)["b"] == 50 and "as planned, unless they are named with --not-done: b" in said
    for named in (["b"], True):
        assert starts(after({"a": did(10, 40)}, 85, not_done=named)[0])["b"] >= 95


@pytest.mark.parametrize(("now", "end"), [(20, 40), (75, 75), (None, 40)])
def test_a_running_job_ends_as_expected_or_else_now(now, end):
    plan, _, _ = after({"a": did(10, None)}, now)
    assert plan.routes[0].stops[1].end == end and starts(plan)["b"] >= end + 10


@pytest.mark.parametrize("now", [None, 200])
def test_facts_need_no_earlier_plan(now):
    problem = with_news(on_a_line(THREE, [DAY | {"cost_per_hour": 60}]), b=did(100, 160))
    plan, _ = heard(problem, now=now)
    assert plan.routes[0].jobs[0] == "b" and sorted(starts(plan).values())[:2] == [100, (now or 160) + 10]


def test_a_worker_with_nothing_left_to_do_went_home_after_the_last_job():
    problem = on_a_line([job(10, 30) | did(10, 50)], [DAY | {"cost_per_hour": 60}])
    assert solve(problem, now=400).cost == 20 + 60


def test_work_on_a_day_off_is_a_route_of_its_own():
    problem = on_a_line([job(10, 30) | did(100, 130), job(10)], [{"shifts": [[1440, 2000]]}])
    plan, _ = heard(problem, now=200)
    assert [route.jobs for route in plan.routes] == [["a"], ["b"]]
    assert rules(fp.check(problem, plan).forced) == ["shifts"]


def test_identical_workers_may_be_at_two_jobs_at_once():
    jobs = [job(10, 30) | did(10, 40), job(20, 30) | did(20, 50)]
    plan, said = heard(on_a_line(jobs, [DAY | {"count": 2}]), now=60)
    assert len(plan.routes) == 2 and not said


@pytest.mark.parametrize(("end", "words"), [(60, "at a for 30 min more"), (None, "a from 00:10 has no end")])
def test_facts_that_contradict_each_other_name_both_jobs(end, words):
    plan, said, _ = after({"a": did(10, end), "b": did(30, 50)}, 70)
    assert "contradict each other: w1 began b at 00:30" in said and words in said
    assert starts(plan) == {"a": 10, "b": 30, "c": 90}


@pytest.mark.parametrize(
    "other", [did(11, 41), did(10, 45), did(10, 40, "w2")], ids=["start", "end", "worker"]
)
def test_a_plan_that_alters_a_fact_is_wrong(other):
    problem = on_a_line(THREE, [DAY, DAY])
    plan = in_order(problem, "a", "b", "c")
    assert fp.check(with_news(problem, a=did(10, 40)), plan).ok
    assert rules(fp.check(with_news(problem, a=other), plan).violations) == ["actual"]


def test_a_plan_that_leaves_out_a_fact_is_wrong():
    problem = on_a_line([job(10), job(20, outsource_cost=1) | did(20, 20)], [DAY])
    assert rules(fp.check(problem, in_order(problem, "a")).violations) == ["actual"]


@pytest.mark.parametrize(
    ("limit", "rule"),
    [({"shifts": [[0, 45]]}, "shifts"), ({"max_km": 15}, "max_km"), ({"capacity": 1}, "capacity")],
)
def test_facts_excuse_no_more_than_they_force(limit, rule):
    problem = on_a_line([job(10, 30, load=2) | did(10, 40), job(20, load=1, outsource_cost=1)], [limit])
    alone, more = (fp.check(problem, in_order(problem, *names)) for names in ("a", "ab"))
    assert alone.ok and rules(alone.forced) == [rule]
    assert rules(more.violations) == [rule] and not more.forced


def test_the_plan_remembers_what_was_planned_through_later_replans():
    problem = on_a_line([*THREE, job(5)], [DAY])
    changed = with_news(problem, a=did(25, 60), d=did(5, 5))
    first, _ = heard(changed, start=in_order(problem, "a", "b", "c"), now=60)
    second, _ = heard(changed, start=fp.Plan(**first.to_dict()), now=65)
    assert [(own.job, own.worker, own.start) for own in second.planned] == [
        ("a", "w1", 10),
        ("d", None, None),
    ]


def test_off_duty_lasts_until_a_recall_by_name():
    problem = on_a_line([job(10, at=300)], [DAY, DAY | {"start": "90"}])
    first = solve(problem, start=solve(problem), now=20, off_duty=["w1"])
    later = solve(problem, start=fp.Plan(**first.to_dict()), now=40, recall=True)
    assert later.off_duty == ["w1"] and served_by(later) == {"a": "w2"}
    assert [offer.worker for offer in fp.suggest(problem, later, job(0, id="b"), now=50)] == ["w2"]
    back = solve(problem, start=later, now=60, recall=["w1"])
    assert not back.off_duty and served_by(back) == {"a": "w1"}


def test_a_pin_that_is_not_given_again_points_to_promised():
    problem = on_a_line([job(10, at=(300, 400))], [DAY])
    pinned = solve(problem, start=solve(problem), now=20, pin_time=["a"])
    assert "'promised'. These were pinned" in heard(problem, start=fp.Plan(**pinned.to_dict()), now=30)[1]
    assert not heard(problem, start=pinned, now=30, pin_time=["a"])[1]
    assert not heard(with_news(problem, a={"promised": {"worker": "w1"}}), start=pinned, now=30)[1]
