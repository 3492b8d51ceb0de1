"""Reasons for the jobs that a plan with links or pickups leaves out."""

import itertools
import math
import re
from collections import Counter

import pytest

import fieldplan as fp
from fieldmodel.insertion.linked import plan as linked_plan
from fieldplan.dispatch.linked import trial
from tests.support import firm_oracle
from tests.support.insertions import group_extra_costs, needed
from tests.support.lines import job, link, on_a_line
from tests.support.random_insertion import Given, RandomGroups
from tests.support.tiny_linked import tiny_linked_problem

TOGETHER = {"from": "start", "gap": [0, 0], "worker": "different"}
TWO = [{}, {}]


@pytest.fixture(params=["every way", "the likely ways"])
def is_exact(request, monkeypatch):
    if request.param != "every way":
        monkeypatch.setattr(linked_plan, "MOST_GAPS", 0)
    return request.param == "every way"


def reasons(jobs, workers, links, *routes):
    plan = fp.solve(on_a_line(jobs, workers, links=links), Given(*routes))
    return {row.job: f"{row.code}: {row.reason}" for row in plan.unassigned}


@pytest.mark.parametrize(
    ("jobs", "workers", "links", "words"),
    [
        ([job(5, 10)] * 3, TWO, [link(), link("b", "c"), link("c", "a")], "a, b and c form a circle"),
        ([job(5, 10)] * 2, TWO, [link(needs="first"), link("b", "a", needs="first")], "form a circle"),
        ([job(5)] * 2, TWO, [link(load=0), link("b", "a", load=0)], "form a circle"),
        (
            [job(5, 10)] * 2,
            TWO,
            [link(gap=[30, 40]), link(gap=[0, 20])],
            "contradict each other, by at least 10",
        ),
        ([job(5, at=10), job(5, at=(40, 60))], TWO, [link(**TOGETHER)], "too far apart for the gap between"),
        (
            [job(5, 30, at=10), job(5, at=(0, 25))],
            TWO,
            [link()],
            "too little time for the gap between them, by",
        ),
        ([job(5)] * 2, TWO, [link(worker="same"), link(worker="different")], "same worker and different"),
        ([job(5)] * 2, TWO, [link(load=1, worker="different")], "same worker and different workers at once"),
        ([job(5, workers=["w1"]), job(5, workers=["w2"])], TWO, [link(worker="same")], "nobody may do all"),
        ([job(5, skills=["gas"])] * 2, [{"skills": ["gas"]}, {}], [link(**TOGETHER)], "only w1 can do them"),
        ([job(5)] * 2, [{"shifts": [[0, 50], [60, 99]]}], [link(worker="different")], "only w1 can"),
        ([job(5, 9)] * 3, [{"count": 2}], [link(**TOGETHER), link("a", "c", **TOGETHER)], "only 2 of w1"),
    ],
)
def test_links_that_no_plan_could_meet_are_named(jobs, workers, links, words):
    found = reasons(jobs, workers, links)
    assert len(found) == len(jobs)
    assert all(reason.startswith("links: ") and words in reason for reason in found.values()), found


def test_a_job_names_the_partner_that_has_nobody_and_its_reason():
    jobs = [job(5, skills=["gas"]), job(5), job(5), job(5)]
    found = reasons(jobs, TWO, [link(), link("b", "c", needs="first"), link("d", "a", needs="first")], "d")
    assert found["a"] == "skill: Nobody has the skill gas."
    assert found["b"] == found["c"] == "partner: Its partner a has nobody. a: Nobody has the skill gas."


def test_a_long_circle_is_found_and_a_long_chain_is_not_tried():
    names = [*"abcdefghij", *(f"job-{row}" for row in range(10, 300))]
    chain = [link(*pair, needs="first") for pair in itertools.pairwise(names)]
    found = reasons([job(5, 1)] * 300, TWO, [*chain, link(names[-1], "a", needs="first")])
    assert all("a, b, c, d and 296 more form a circle" in reason for reason in found.values())
    found = reasons([job(5, 1)] * 300, TWO, chain)
    assert found["c"].startswith("overlooked") and found["job-299"].startswith("untried: It needs 20 or more")


def test_a_shipment_may_be_too_large_for_any_vehicle():
    found = reasons([job(5), job(9)], [{"capacity": 4}], [link(load=5)])
    assert found["a"].startswith("too_large") and "load of 5 with the shipment that goes to b" in found["a"]
    assert "the shipment that comes from a, and the largest takes 4" in found["b"]
    assert "load of 5 for its pickup" in reasons([job(5, pickup=5)], [{"capacity": 4}], [])["a"]


def test_a_running_load_over_capacity_is_the_nearest_miss(is_exact):
    van = [{"capacity": 4}]
    assert "w1, who would be 2 over capacity" in reasons([job(5, pickup=3)] * 2, van, [], "a")["b"]
    found = reasons([job(5, at=20), job(5, at=30), job(5, at=10, pickup=3)], van, [link(load=2)], "c")
    assert (
        found["a"]
        == "full: There is time for a and b, but no room for the load: w1 would be 1 over capacity."
    )


def test_there_may_be_no_time_at_which_both_fit(is_exact):
    pair, early, late = [job(5, 10)] * 2, {"shifts": [[0, 100]]}, {"shifts": [[200, 300]]}
    assert "both fit, even with no other job" in reasons(pair, [early, late], [link(**TOGETHER)])["a"]
    busy = [job(5, 50, at=5), job(5, 50, at=45)]
    found = reasons(pair + busy, [early, early], [link(**TOGETHER)], "c", "d")
    assert found["b"] == "full: a and b each have a place, but there is no time at which both fit."


def test_a_job_does_not_fit_where_a_link_forbids_it(is_exact):
    jobs = [job(5, 10, at=90), job(5, 20, at=(0, 200))]
    found = reasons(jobs, [{"shifts": [[0, 110]]}], [link(needs="first")], "a")
    assert found["b"] == "full: It has a place by itself, but none that keeps its link to a."
    for closes, words in (
        (20, "full: Wherever it has room"),
        (60, "overlooked: It would fit with w1 before a"),
    ):
        jobs = [job(5, 30, workers=["w1"]), job(5, 30, at=(0, closes)), job(5, 30, at=5, workers=["w1"])]
        assert reasons(jobs, TWO, [link(**TOGETHER)], "a", "b")["c"].startswith(words)


def test_a_group_is_priced_as_one(is_exact):
    found = reasons([job(10, outsource_cost=25), job(10, outsource_cost=5)], TWO, [link(**TOGETHER)])
    assert found["a"].startswith(
        "outsourced: Outsourcing both is cheaper: 30.00, against 40.00 at best, with w"
    )
    found = reasons([job(10, outsource_cost=25), job(10)], TWO, [link(**TOGETHER)])
    assert re.match(
        r"overlooked: It would fit with w., and b with w., at an extra cost of 40.00, but", found["a"]
    )


def test_only_so_many_linked_jobs_are_tried(monkeypatch):
    monkeypatch.setattr(trial, "MOST_TRIED", 2)
    found = reasons([job(5)] * 4, TWO, [link(), link("c", "d")])
    assert Counter(reason.partition(":")[0] for reason in found.values()) == {"overlooked": 2, "untried": 2}


def test_reasons_agree_with_brute_force(is_exact, seeds=range(40)):
    codes = Counter()
    for seed in seeds:
        problem = tiny_linked_problem(seed, beds=False)
        plan = fp.solve(problem, RandomGroups(forgets=0.3), seed=seed)
        for row in plan.unassigned:
            if len(group := needed(problem, plan, row.job)) > 3:
                continue
            least = min(group_extra_costs(problem, problem, plan, group).values(), default=math.inf)
            prices = [own.outsource_cost for own in problem.jobs if own.id in group]
            price = math.inf if None in prices else sum(prices)
            if row.code in ("overlooked", "outsourced"):
                stated = float(
                    re.search(r"(?:extra cost of|, against(?= \S+ at best)) (-?[\d.]+\d)", row.reason)[1]
                )
                assert stated >= least - 0.011, (seed, row)
            if is_exact:
                expected = {"overlooked"} if least < price - 0.005 else {"outsourced"}
                assert row.code in expected if least < math.inf else row.code not in trial.PLACED, (seed, row)
            if row.code == "links":
                jobs = [own.replace(outsource_cost=None if own.id == row.job else 0) for own in problem.jobs]
                assert any(firm_oracle.best(problem.replace(jobs=jobs))[0]), (seed, row)
            codes[row.code] += 1
    assert {"overlooked", "full", "partner", "links"} <= codes.keys()
