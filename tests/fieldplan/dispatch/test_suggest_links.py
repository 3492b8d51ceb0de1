"""Suggestions for linked groups, and for plans that have links."""

import pytest

import fieldplan as fp
from tests.fieldplan.dispatch.test_linked_reasons import TOGETHER, TWO, is_exact  # noqa: F401
from tests.support.insertions import group_extra_costs, needed
from tests.support.lines import job, link, on_a_line, served_by, starts
from tests.support.random_insertion import Given, RandomGroups
from tests.support.tiny_linked import tiny_linked_problem

pytestmark = pytest.mark.usefixtures("is_exact")


def planned(jobs, workers, links, *routes, places=("10", "20", "30")):
    problem = on_a_line(jobs, workers, places, links=links)
    return problem, fp.solve(problem, Given(*routes))


def new(name, *arguments, **keys):
    return {"id": name, **job(*arguments, **keys)}


def test_two_workers_are_found_at_once_and_each_pair_is_offered_once():
    day = planned([job(10, 60, at=10)], [{}, {"start": "20"}, {"start": "100"}], [], "a")
    found = fp.suggest(*day, [new("x", 10, 30), new("y", 10, 30)], 9, links=[link("x", "y", **TOGETHER)])
    pairs = [(sorted([each.worker, each.others[0].worker]), each.extra_cost) for each in found]
    assert pairs == [(["w1", "w2"], 20), (["w1", "w3"], 180), (["w2", "w3"], 200)]
    plan = found[0].apply()
    assert starts(plan) == {"a": 10, "x": 70, "y": 70} and len(plan.problem.links) == 1


def test_a_row_may_ask_for_two_workers_or_to_follow_a_job_of_the_plan():
    day = planned([job(10, 60, at=10)], TWO, [], "a")
    [pair] = fp.suggest(*day, {"id": "V1", "place": "20", "duration": "30 min", "workers needed": 2})
    assert (pair.others[0].job, pair.others[0].start) == ("V1#2", pair.start)
    found = fp.suggest(*day, {"place": "20", "after": "a"})
    assert [(each.worker, each.start) for each in found] == [("w1", 80), ("w2", 70)]


def test_a_new_job_may_come_before_one_of_the_plan_which_then_waits():
    day = planned([job(10, 10), job(20, 10)], TWO, [link(gap=[5, None])], "a", "b")
    [found] = fp.suggest(*day, new("x", 10, 30, workers=["w2"]), links=link("x", "a"))
    assert (found.start, found.before, found.shifted) == (10, "b", {"a": 30, "b": 30})
    assert fp.check((plan := found.apply()).problem, plan).ok


def test_a_shipment_goes_on_one_route_with_room_for_it():
    day = planned([job(20, at=20, pickup=3)], [{"capacity": 4}, {"capacity": 4}], [], "a")
    jobs = [new("from", 10, at=10), new("to", 30)]
    for load, workers in ((1, ["w1", "w2"]), (2, ["w2"]), (5, [])):
        found = fp.suggest(*day, jobs, links=[link("from", "to", load=load)])
        assert [each.worker for each in found] == [each.others[0].worker for each in found] == workers


def test_a_job_that_is_left_out_brings_those_that_it_needs():
    day = planned([job(10), job(20), job(30)], TWO, [link(needs="first"), link("b", "c", needs="first")])
    [found] = fp.suggest(*day, "b", 1)
    assert served_by(found.apply()).keys() == {"a", "b"}


def test_jobs_without_links_may_be_asked_about_together():
    day = planned([], TWO, [])
    [found] = fp.suggest(*day, [new("x", 10, 30, at=10), new("y", 10, 30, at=10)])
    assert {found.worker, found.others[0].worker} == {"w1", "w2"} and not found.apply().problem.links


def test_an_ordinary_job_pushes_linked_ones_only_where_that_is_allowed():
    jobs, urgent = [job(10, 30), job(10, 30, at=(0, 60))], new("x", 10, 30, at=10, workers=["w1"])
    day = planned(jobs, TWO, [link(**TOGETHER)], "a", "b")
    [found] = fp.suggest(*day, urgent)
    assert found.shifted == {"a": 30, "b": 30} and starts(found.apply()) == {"x": 10, "a": 40, "b": 40}
    assert fp.suggest(*day, urgent, pin_time=["b"]) == []


def test_windows_are_offered_for_a_group():
    day = planned([job(10, 60, at=60)], [{"shifts": [[0, 180]]}] * 2, [], "a")
    jobs = [new("x", 10, 60), new("y", 10, 60)]
    [found] = fp.suggest(
        *planned([], [{"shifts": [[0, 110]]}] * 2, []), jobs, window=60, links=link("x", "y", **TOGETHER)
    )
    assert found.window == (0, 60) and found.apply().problem.jobs[0].promised.window == (0, 60)
    assert fp.suggest(*day, jobs, window=60, links=link("x", "y", **TOGETHER)) == []


@pytest.mark.parametrize(
    ("links", "words"),
    [([link("x", "aa")], "unknown job"), ([link("x", "x")], "itself"), ("a", "a list of links")],
)
def test_a_wrong_link_is_refused(links, words):
    with pytest.raises(fp.InputError, match=words):
        fp.suggest(*planned([job(10)], TWO, [], "a"), new("x", 10), links=links)


def test_a_plan_that_breaks_a_link_is_refused():
    problem, plan = planned([job(10), job(10)], TWO, [], "ab")
    with pytest.raises(fp.InputError, match="no room for"):
        fp.suggest(problem.replace(links=[link(worker="different")]), plan, new("x", 10))


def test_suggestions_agree_with_brute_force(is_exact, seeds=range(40)):  # noqa: F811
    possible = best = 0
    for seed in seeds:
        whole = tiny_linked_problem(seed, beds=False)
        jobs = whole.jobs[-1 - seed % 2 :]
        names = [own.id for own in jobs]
        links = [own for own in whole.links if own.first in names or own.second in names]
        problem = whole.replace(
            jobs=whole.jobs[: -len(jobs)], links=[own for own in whole.links if own not in links]
        )
        plan = fp.solve(problem, RandomGroups(), seed=seed)
        if len(group := list(dict.fromkeys(own for name in names for own in needed(whole, plan, name)))) > 3:
            continue
        # The fair shares grow with the new jobs.
        expected = sorted(group_extra_costs(problem.replace(jobs=whole.jobs), whole, plan, group).values())
        found = fp.suggest(problem, plan, jobs, 99, links=links)
        extras = [each.extra_cost for each in found]
        if is_exact:
            assert extras == pytest.approx(expected, abs=2e-3), seed
        assert len(extras) <= len(expected) and all(
            a >= b - 2e-3 for a, b in zip(extras, expected, strict=False)
        ), seed
        without = fp.check(problem.replace(jobs=whole.jobs), plan).cost
        without -= sum(own.outsource_cost or 0 for own in whole.jobs if own.id in group)
        for each in found[:2]:
            assert each.apply().cost == pytest.approx(without + each.extra_cost, abs=2e-3), seed
        possible, best = possible + bool(expected), best + bool(found and extras[0] < expected[0] + 2e-3)
    assert possible > 10 and best >= 0.8 * possible
