"""The table of rules, and the refusal and the listing that follow from it."""

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.rules import RULES, rule_set
from metaheuristics.papers.han.tabu import Tabu
from tests.support.commands import fieldplan
from tests.support.lines import job, link, on_a_line

DAYS = [[0, 100], [1000, 1100]]
USES = {
    "windows": on_a_line([job(1, at=5)]),
    "several windows": on_a_line([job(1, windows=[[0, 5], [10, 15]])]),
    "skills": on_a_line([job(1, skills=["gas"])], [{"skills": ["gas"]}]),
    "workers": on_a_line([job(1, workers=["w1"])]),
    "outsource_cost": on_a_line([job(1, outsource_cost=0)]),
    "capacity": on_a_line([job(1, load=1)], [{"capacity": 2}]),
    "seats": on_a_line([job(1, seats=1)], [{"seats": 2}]),
    "crew": on_a_line([job(1, crew=1)]),
    "shifts": on_a_line([job(1)], [{"shifts": [[0, 100]]}]),
    "open routes": on_a_line([job(1)], [{"end": None}]),
    "efficiency": on_a_line([job(1, 5)], [{"efficiency": 2}]),
    "max_duration": on_a_line([job(1)], [{"max_duration": 50}]),
    "breaks": on_a_line([job(1)], [{"breaks": [{"duration": 5, "window": [10, 20]}]}]),
    "fixed_cost": on_a_line([job(1)], [{"fixed_cost": 5}]),
    "cost_per_hour": on_a_line([job(1)], [{"cost_per_hour": 5}]),
    "missing roads": on_a_line([job(1), job(2)], travel={"minutes": [[0, 1, 1], [1, 0, None], [1, 1, 0]]}),
    "periods": on_a_line([job(1)], periods=DAYS),
    "periods with efficiency": on_a_line([job(1, 5)], [{}, {"efficiency": 2}], periods=DAYS),
    "nights at places": on_a_line([job(1)], periods=DAYS, overnight="places"),
    "priority": on_a_line([job(1, priority=1), job(1)]),
    "due": on_a_line([job(1, due=0, late_cost_per_hour=5)]),
    "worst_late_cost_per_hour": on_a_line([job(1, due=0)], worst_late_cost_per_hour=5),
    "finish_in_window": on_a_line([job(1, 5, at=(0, 10), finish_in_window=True)]),
    "setup": on_a_line([job(1, setup=5)]),
    "durations": on_a_line([job(1, durations={"w1": 5})]),
    "preferred_workers": on_a_line([job(1, preferred_workers=["w2"], preference_cost=5)], [{}, {}]),
    "max_km": on_a_line([job(1)], [{"max_km": 5}]),
    "max_driving": on_a_line([job(1)], [{"max_driving": 5}]),
    "max_jobs": on_a_line([job(1)], [{"max_jobs": 5}]),
    "overtime": on_a_line([job(1)], [{"shifts": [[0, 1]], "overtime": 5}]),
    "max_total_duration": on_a_line([job(1)], [{"max_total_duration": 5}]),
    "absences": on_a_line([job(1)], [{"absences": [[0, 5]]}]),
    "profile": on_a_line([job(1)], [{"profile": "bike"}], travel={"profiles": {"bike": {"speed_kmh": 15}}}),
    "night_cost": on_a_line([job(1)], [{"night_cost": 5}], periods=DAYS),
    "balance": on_a_line([job(1)], balance={"by": "jobs", "cost": 5}),
    "links": on_a_line([job(1), job(2)], links=[link()]),
    "pickup": on_a_line([job(1, pickup=1)], [{"capacity": 2}]),
}


def used(problem, commitments=None):
    task = fp.Task(problem, build_arrays(problem, commitments))
    return [name for name, rule in RULES.items() if rule.is_used(task)]


def test_a_plain_problem_uses_no_rule():
    assert used(on_a_line([job(1, 5), job(2)])) == []


def test_keys_that_can_change_nothing_use_no_rule():
    jobs = [
        job(1, due=0, finish_in_window=True, preferred_workers=["w2"], priority=3),
        job(1, late_cost_per_hour=5, preference_cost=5, outsource_cost=9, pickup=1),
    ]
    workers = [{"night_cost": 5, "overtime_cost_per_hour": 5}, {"count": 0, "max_jobs": 1}]
    assert used(on_a_line(jobs, workers, balance={"by": "jobs", "cost": 0})) == ["outsource_cost"]


def test_a_worker_on_the_road_is_replanning():
    assert used(on_a_line([job(1)]), Commitments(underway={"w1": 0})) == ["replanning"]


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "replanning"])
def test_an_engine_refuses_by_name_the_rule_that_it_does_not_declare(rule, monkeypatch):
    monkeypatch.setattr(Tabu, "supported_rules", frozenset(RULES) - {rule})
    with pytest.raises(fp.RefusedError, match=f"^engine 'tabu' cannot express: {rule}$"):
        fp.solve(USES[rule], "tabu", iterations=1)
    assert fp.solve(on_a_line([job(1)]), "tabu", iterations=1).cost == 2


def test_the_listing_follows_the_declaration(monkeypatch):
    monkeypatch.setattr(Tabu, "supported_rules", frozenset(RULES) - {"crew"})
    monkeypatch.setattr("metaheuristics.search.Search.supported_rules", frozenset(RULES))
    groups = fieldplan("engines").stdout.rstrip().split("\n\n")[1:]
    assert "search" in groups[0] and groups[0].endswith(" every rule.")
    assert "tabu takes every rule but:\n  crew" in groups
    assert max(len(line) for group in groups for line in group.splitlines()) <= 80


def test_a_misspelt_rule_cannot_be_declared():
    with pytest.raises(KeyError, match="crews"):
        rule_set("crews")
