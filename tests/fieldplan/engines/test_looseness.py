"""A wide gap comes with a sentence where the bound is known to be weak."""

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldplan.engines.looseness import why_loose
from instances.generators.company import company


def test_a_quick_bound_on_a_large_problem_is_called_weak_wherever_the_gap_is_shown(tmp_path):
    plan = fp.solve(company(400, rules="plain"), "search", iterations=2000, bound=True)
    assert plan.gap > 0.05
    assert "no time for a close bound" in plan.bound_note
    assert plan.bound_note in str(plan)
    plan.save(tmp_path / "plan.html")
    assert plan.bound_note in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_the_rules_that_the_bound_leaves_out_are_named():
    note = why_loose(build_arrays(company(20, rules="firm", linked=0.3)), 0.2, is_rough=False)
    assert "links" in note
    assert "fair shares" in note


def test_nothing_is_said_of_a_narrow_gap_or_against_a_bound_that_knows_every_rule():
    arrays = build_arrays(company(20))
    assert why_loose(arrays, 0.02, is_rough=True) is None
    assert why_loose(arrays, 0.2, is_rough=False) is None
    assert why_loose(arrays, None, is_rough=True) is None
