import pytest

import fieldplan as fp
from tests.support.insertions import extra_costs, whole_extra_costs
from tests.support.lines import job, on_a_line, starts
from tests.support.random_insertion import RandomInsertion
from tests.support.tiny import tiny_data
from tests.support.tiny_firm import tiny_firm_problem

WORKERS = [{"skills": ["gas"]}, {"start": "100", "skills": ["gas"]}, {"start": "100", "skills": ["gas"]}, {}]


@pytest.fixture
def day():
    problem = on_a_line([job(20, 30, at=(20, 60), workers=["w1"])], WORKERS, places=["30"])
    return problem, fp.solve(problem, RandomInsertion())


def test_suggestions_come_cheapest_first_and_include_idle_workers(day):
    found = fp.suggest(*day, {"id": "new", **job(30, 10, at=(0, 100), skills=["gas"])}, count=9)
    assert [(each.worker, each.extra_cost) for each in found] == [("w1", 20), ("w2", 140), ("w3", 140)]
    assert (found[0].start, found[0].end, found[0].before, found[0].shifted) == (30, 40, "a", {"a": 30})


def test_a_pinned_time_and_the_past_do_not_shift(day):
    new = fp.Job(id="new", **job(30, 10))
    for terms in ({"pin_time": True}, {"now": 25}):
        [best] = fp.suggest(*day, new, count=1, **terms)
        assert (best.start, best.after, best.shifted) == (60, "a", {})
        assert starts(best.apply()) == {"a": 20, "new": 60}


def test_a_new_job_may_bring_its_place(day):
    [best] = fp.suggest(*day, {"id": "new", "place": "far"}, count=1, place={"id": "far", "x": 90, "y": 0})
    plan = best.apply()
    assert best.extra_cost == 20 and fp.check(plan.problem, plan).ok
    assert [(change.job, change.kind) for change in plan.changes] == [("new", "added")]


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ("a", "in the plan already"),
        ("z", "there is no job 'z'"),
        ({"id": "a", "place": "30"}, "another job with the id"),
        ({"id": "new", "place": "nowhere"}, "unknown place"),
        ({"id": "new", "place": "30", "skils": ["gas"]}, "did you mean"),
    ],
)
def test_a_wrong_job_is_refused(day, wanted, words):
    with pytest.raises(fp.InputError, match=words):
        fp.suggest(*day, wanted)


def test_a_plan_that_no_longer_fits_is_refused(day):
    changed = on_a_line([job(20, 30, at=5), job(30)], WORKERS)
    with pytest.raises(fp.InputError, match="no room for a"):
        fp.suggest(changed, day[1], "b")


def test_suggestions_equal_brute_force_and_their_plans_cost_what_they_say():
    offered = 0
    for seed in range(100):
        data = tiny_data(seed)
        new = data["jobs"].pop()
        plan = fp.solve(problem := fp.Problem(**data), RandomInsertion(), seed=seed)
        found = fp.suggest(problem, plan, new, count=99)
        expected = extra_costs(problem.replace(jobs=[*problem.jobs, new]), plan, new["id"])
        assert [each.extra_cost for each in found] == pytest.approx(sorted(expected.values()), abs=1e-3), seed
        for each in found[:2]:
            assert each.apply().cost == pytest.approx(plan.cost + each.extra_cost, abs=1e-3)
            offered += 1
    assert offered > 50


def test_a_suggestion_shows_and_prices_the_lateness_and_overtime_that_it_causes():
    worker = {"shifts": [[0, 60]], "overtime": 60, "overtime_cost_per_hour": 60}
    problem = on_a_line([job(20, 10, due=20)], [worker], places=["10"], worst_late_cost_per_hour=120)
    new = {"id": "new", **job(10, 25, at=10, due=5, late_cost_per_hour=60, preferred_workers=["w1"])}
    [found] = fp.suggest(problem, fp.solve(problem, RandomInsertion()), new)
    assert (found.late, found.overtime, found.extra_cost) == ({"new": 5, "a": 25}, 15, 5 + 15 + 2 * 25)


def test_under_the_firms_rules_suggestions_equal_brute_force_for_the_whole_plan():
    offered = 0
    for seed in range(80):
        whole = tiny_firm_problem(seed)
        problem, new = whole.replace(jobs=whole.jobs[:-1]), whole.jobs[-1]
        plan = fp.solve(problem, RandomInsertion(), seed=seed)
        found = fp.suggest(problem, plan, new, count=99)
        expected = whole_extra_costs(whole, plan, new.id)
        assert [each.extra_cost for each in found] == pytest.approx(sorted(expected.values()), abs=1e-3), seed
        without = fp.check(whole, plan).cost - (new.outsource_cost or 0)
        for each in found:
            assert each.apply().cost == pytest.approx(without + each.extra_cost, abs=1e-3), seed
            offered += 1
    assert offered > 40
