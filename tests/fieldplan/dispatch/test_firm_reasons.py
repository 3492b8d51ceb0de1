"""Reasons that name one of the firms' rules."""

import math
import re
from collections import Counter

import pytest

import fieldplan as fp
from fieldmodel.insertion import whole_plan
from tests.fieldplan.dispatch.test_reasons import DAY, FirstJobOnly
from tests.support.insertions import whole_extra_costs
from tests.support.lines import job, on_a_line
from tests.support.random_insertion import RandomInsertion
from tests.support.tiny_firm import tiny_firm_problem

WEEK = {"shifts": [[0, 100], [200, 300]]}


@pytest.mark.parametrize(
    ("needs", "worker", "words"),
    [
        (job(30), {"max_km": 48}, "w1, who would be 12 km over max_km."),
        (job(30), {"max_driving": 55}, "5 min over max_driving"),
        (job(30), {"max_km": 48, "max_driving": 55}, "12 km over max_km and 5 min over max_driving"),
        (job(30, 9), WEEK | {"max_total_duration": 60}, "miss is w1, who would be 9 min over max_total"),
        (
            job(5, 40, at=(0, 30), setup=5, finish_in_window=True),
            {},
            "at least 45 min, and the window has 30",
        ),
        (job(20, 20, at=(0, 30), finish_in_window=True), {}, "do all of it within its window"),
        (job(5, at=50), DAY | {"absences": [[40, 60], [80, 90]]}, "w1 is absent from 00:40 to 01:00."),
        (job(5), DAY | {"absences": [[0, 200]]}, "No qualified worker is on duty. w1 is absent"),
    ],
)
def test_a_rule_that_no_route_could_keep_is_named(needs, worker, words):
    [row] = fp.solve(on_a_line([needs], [worker]), RandomInsertion()).unassigned
    assert row.code == "unreachable" and words in row.reason


def test_a_profile_without_a_road_is_named():
    travel = {"profiles": {"lorry": {"minutes": [[0, None], [5, 0]]}}}
    problem = on_a_line([job(5, workers=["w1"])], [{"profile": "lorry"}, {}], travel=travel)
    assert "with the profile lorry" in fp.solve(problem, RandomInsertion()).unassigned[0].reason


@pytest.mark.parametrize(
    ("second", "worker", "code", "words"),
    [
        (job(-10), {"max_km": 33}, "full", "7 km over max_km"),
        (job(10), {"max_jobs": 1}, "full", "1 job over max_jobs"),
        (job(10, at=250), WEEK | {"max_total_duration": 66}, "full", "4 min over max_total_duration"),
        (job(10, 60, priority=-1), DAY, "full", "without the jobs of a higher priority"),
        (job(10, due=0, late_cost_per_hour=60, outsource_cost=9), {}, "outsourced", "10.00 at best"),
        (job(10, 60, outsource_cost=9), DAY | {"overtime": 30, "overtime_cost_per_hour": 60}, "outsourced",
         "That counts overtime."),
    ],
)  # fmt: skip
def test_a_rule_that_keeps_a_job_out_of_the_plan_is_named(second, worker, code, words):
    [row] = fp.solve(on_a_line([job(10, 30), second], [worker]), FirstJobOnly()).unassigned
    assert row.code == code and words in row.reason


@pytest.mark.parametrize("budget", [0, whole_plan.MOST_JOBS_TIMED])
def test_a_job_fits_if_another_route_can_free_the_hours_by_leaving_later(budget, monkeypatch):
    monkeypatch.setattr(whole_plan, "MOST_JOBS_TIMED", budget)

    class FirstDay:
        def solve(self, task):
            return fp.Outcome({0: [0, 1]})

    jobs = [job(10, due=10, late_cost_per_hour=60), job(10, at=60), job(10, at=250, outsource_cost=5)]
    [row] = fp.solve(on_a_line(jobs, [WEEK | {"max_total_duration": 75}]), FirstDay()).unassigned
    assert row.code == "outsourced" and "against 35.00" in row.reason


def test_every_reason_is_true_by_brute_force():
    seen = Counter()
    for seed in range(80):
        problem = tiny_firm_problem(seed)
        plan = fp.solve(problem, RandomInsertion(forgets=0.2), seed=seed)
        for row in plan.unassigned:
            least = min(whole_extra_costs(problem, plan, row.job).values(), default=math.inf)
            assert (least < math.inf) == (row.code in ("outsourced", "overlooked")), seed
            if least < math.inf:
                prices = [float(text) for text in re.findall(r"-?\d+\.\d\d", row.reason)]
                assert prices[row.code == "outsourced"] >= least - 0.006, seed
                assert row.code == "overlooked" or prices[0] <= prices[1] <= least + 0.006, seed
            if row.code in ("full", "unreachable"):
                assert bool(whole_extra_costs(problem, fp.Plan(), row.job)) == (row.code == "full"), seed
            seen[row.code] += 1
    assert min(seen[code] for code in ("full", "unreachable", "outsourced", "overlooked")) > 0
