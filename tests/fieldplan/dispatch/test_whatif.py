import threading
from xml.etree import ElementTree

import pytest

import fieldplan as fp
from tests.support.lines import job, link, on_a_line, served_by, starts
from tests.support.tiny import tiny_problem
from tests.support.tiny_firm import tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

QUICK = {"engine": "search", "iterations": 200, "threads": 1}
BUSY = [job(10, 60, at=10, outsource_cost=100)] * 3


def test_each_worker_added_saves_an_outsourced_job_until_none_is_left():
    table = fp.whatif(on_a_line(BUSY, [{"count": 2}]), range(5), **QUICK).table
    assert table["cost"].tolist() == [300, 220, 140, 60, 60]
    assert table["outsourced"].tolist() == [3, 2, 1, 0, 0] and table["used"].tolist() == [0, 1, 2, 3, 3]
    assert table["change"].tolist() == ["-2 w1", "-1 w1", "", "+1 w1", "+2 w1"]


def test_the_most_useful_worker_is_added_and_the_least_useful_dropped():
    jobs = [job(10, 60, at=10, skills=["gas"])] * 2 + [job(10, skills=["oil"], outsource_cost=30)] * 2
    problem = on_a_line(jobs, [{"skills": ["oil"]}, {"skills": ["gas"]}])
    table = fp.whatif(problem, [1, 3], **QUICK).table
    assert table["change"].tolist() == ["-1 w1", "", "+1 w2"] and table["missing"].tolist() == [1, 1, 0]
    assert fp.whatif(problem, [1, 3], worker="w1", **QUICK).table["change"].tolist() == ["-1 w1", "", "+1 w1"]


def test_more_workers_never_do_worse_and_every_plan_is_checked():
    for seed in range(10):
        result = fp.whatif(tiny_problem(seed), **QUICK | {"iterations": 5})
        scores = list(zip(result.table["missing"], result.table["cost"], strict=True))
        assert len(scores) >= 2 and scores == sorted(scores, reverse=True)
        assert all(fp.check(plan.problem, plan).ok for plan in result.plans.values())


def test_the_mix_to_hire_combines_skills_only_where_that_pays():
    jobs = [job(10, 60, at=10, skills=["gas"]), job(10, 60, at=100, skills=["oil"])]
    problem = on_a_line([*jobs, job(10, 60, at=10, skills={"gas": 2})], [{"count": 0, "fixed_cost": 50}])
    result = fp.whatif(problem, [], skill_cost=100, **QUICK | {"iterations": 2000})
    hired = result.mix[result.mix["hired"] > 0]
    assert hired["hired"].sum() == 2 and sum("oil" in skills for skills in hired["skills"]) == 1
    assert result.hiring_plan.cost == 2 * (50 + 20) + 3 * 100


def test_a_pool_of_types_shows_how_many_of_each_are_used():
    types = [
        {"skills": skills, "count": 9, "fixed_cost": 100 * len(skills)} for skills in (["a"], ["a", "b"])
    ]
    result = fp.whatif(on_a_line([job(10, 60, at=10, skills=["a"])] * 2, types), **QUICK)
    assert result.mix[["skills", "used"]].values.tolist() == [["a", 2], ["a; b", 0]]
    assert result.table["workers"].tolist() == [1, 2, 3, 4, 18]


def test_files_hold_the_chart_and_keep_text_as_text(tmp_path):
    result = fp.whatif(on_a_line(BUSY, [{"id": "<b>"}], name="<i>"), [2], **QUICK)
    for suffix in ("html", "svg", "csv"):
        result.save(tmp_path / f"out.{suffix}")
    page = (tmp_path / "out.html").read_text()
    assert "<svg" in page and "+1 &lt;b&gt;" in page and "<b>" not in page and "<i>" not in page
    assert "Outsourcing: 200" in "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert "'+1 <b>" in (tmp_path / "out.csv").read_text()


def test_once_cancelled_it_returns_what_it_has():
    cancel = threading.Event()
    cancel.set()
    assert list(fp.whatif(on_a_line(BUSY), [1, 2, 3], cancel=cancel, **QUICK).plans) == [1]


@pytest.mark.parametrize("wrong", [{"sizes": [-1]}, {"sizes": 3}, {"worker": "w9"}, {"skill_cost": -1}])
def test_wrong_arguments_are_refused(wrong):
    with pytest.raises(fp.InputError):
        fp.whatif(on_a_line(BUSY), **wrong)


def bar_lengths(result, folder):
    """For each size, the percent of the chart's width that its bar covers, and its words."""
    result.save(folder / "chart.svg")
    rows = ElementTree.parse(folder / "chart.svg").getroot().findall("{*}g")
    lengths = [sum(float(bar.get("width")[:-1]) for bar in row.findall("{*}rect")) for row in rows]
    return lengths, [" ".join(row.itertext()) for row in rows]


def test_a_workforce_that_leaves_must_serve_jobs_out_never_looks_cheap(tmp_path):
    result = fp.whatif(on_a_line([job(10, 60, at=10)] * 3, [{"count": 2}]), [1, 3, 4], **QUICK)
    assert result.table["cost"].tolist() == [20, 40, 60, 60]
    assert result.table["complete"].tolist() == [False, False, True, True]
    lengths, words = bar_lengths(result, tmp_path)
    assert lengths == [100] * 4 and ["Cheapest" in row for row in words] == [False, False, True, False]
    assert "2 must-serve jobs left out" in words[0] and "20" not in words[0]
    lines = str(result).splitlines()
    assert "20.00 + 2 unserved" in lines[1] and "#" not in lines[1] and "#" * 24 in lines[3]
    assert "serves every must-serve job is 3 workers, at 60.00" in str(result)


def test_where_no_size_serves_every_job_none_is_called_cheapest(tmp_path):
    jobs = [job(10, 60, at=10), job(10, 60, at=10), job(10, skills=["gas"])]
    result = fp.whatif(on_a_line(jobs), [2], **QUICK)
    lengths, words = bar_lengths(result, tmp_path)
    assert lengths == [100, 100] and all("incomplete" in row and "Cheapest" not in row for row in words)
    assert "No size serves every must-serve job. The best has 1 must-serve job left out." in str(result)


WEEK = {"shifts": [[0, 200], [300, 500]], "max_total_duration": 80}


def test_each_copy_of_a_worker_has_total_hours_and_the_terms_of_the_original():
    terms = {"durations": {"w1": 60}, "preferred_workers": ["w1"], "preference_cost": 7, "workers": ["w1"]}
    jobs = [job(10, 999, outsource_cost=100, **terms)] * 3
    result = fp.whatif(on_a_line(jobs, [WEEK]), range(5), **QUICK)
    assert result.table["cost"].tolist() == [300, 220, 140, 60, 60]
    assert result.table["used"].tolist() == [0, 1, 2, 3, 3]
    assert {route.worker for route in result.plans[3].routes} == {"w1", "w1 (2)", "w1 (3)"}


def test_copies_and_hires_have_the_setups_of_the_original():
    problem = on_a_line([job(10, 50, setup=999, setups={"w1": 10}, outsource_cost=100)] * 3, [WEEK])
    assert fp.whatif(problem, [1, 3], **QUICK).table["cost"].tolist() == [220, 60]
    assert fp.whatif(problem, [], hire=True, **QUICK).hiring_plan.cost == 60


def test_hires_have_the_models_hours_and_durations_but_not_their_absences():
    jobs = [job(10, 999, durations={"w1": 60}, outsource_cost=100)] * 3
    result = fp.whatif(on_a_line(jobs, [WEEK | {"absences": [[0, 500]]}]), [], hire=True, **QUICK)
    assert result.mix["hired"].sum() == 3 and result.hiring_plan.cost == 60


def test_fair_shares_move_with_the_size_and_leave_out_applicants_who_are_not_hired():
    problem = on_a_line([job(10)] * 4, [{"fixed_cost": 100}], balance={"by": "jobs", "cost": 10})
    result = fp.whatif(problem, [2, 4], hire=True, **QUICK)
    assert result.table["cost"].tolist() == [120, 140, 150] and result.hiring_plan.cost == 120


def test_sizes_are_compared_by_priority_before_the_number_left_out():
    jobs = [job(10, skills=["gas"], priority=1), job(10, skills=["oil"]), job(10, skills=["oil"])]
    result = fp.whatif(on_a_line(jobs, [{"skills": ["gas"]}, {"skills": ["oil"]}]), [0, 1], **QUICK)
    assert result.table["change"][1] == "-1 w2" and result.table["missing_priority"][:2].tolist() == [1, 0]
    assert "2, up to priority 0" in str(result)


def test_every_size_gets_a_valid_plan_under_the_firms_rules():
    for seed in range(12):
        result = fp.whatif(tiny_firm_problem(seed), hire=True, **QUICK | {"iterations": 5})
        assert all(fp.check(plan.problem, plan).ok for plan in (*result.plans.values(), result.hiring_plan))


def test_a_second_worker_makes_a_job_for_two_possible():
    pair = link(gap=[0, 0], worker="different", from_="start")
    result = fp.whatif(on_a_line([job(10, 60)] * 2, links=[pair]), [2], hire=True, **QUICK)
    assert result.table["missing"].tolist() == [2, 0] and result.hiring_plan.status != "incomplete"


def test_a_copy_is_one_person_for_a_link_across_shifts():
    jobs = [job(10, 60, at=10), job(10, 60, at=210)] * 2
    links = [link(worker="same"), link("c", "d", worker="same")]
    result = fp.whatif(on_a_line(jobs, [{"shifts": [[0, 100], [200, 300]]}], links=links), [2], **QUICK)
    assert result.table["missing"].tolist() == [2, 0]
    assert set(served_by(result.plans[2]).values()) == {"w1", "w1 (2)"}


def test_with_links_more_workers_never_do_worse():
    for seed in range(10):
        result = fp.whatif(problem := tiny_linked_problem(seed), hire=True, **QUICK | {"iterations": 20})
        assert all(fp.check(plan.problem, plan).ok for plan in (*result.plans.values(), result.hiring_plan))
        if not problem.balance and len({own.priority for own in problem.jobs}) == 1:
            scores = list(zip(result.table["missing"], result.table["cost"], strict=True))
            assert scores == sorted(scores, reverse=True), seed


def test_each_size_counts_the_promises_that_it_breaks():
    jobs = [job(10, 60, promised={"window": [10, 20]})] * 2 + [job(10, promised={"worker": "w1"})]
    with pytest.warns(fp.InputWarning) as warned:
        result = fp.whatif(on_a_line(jobs), [0, 2], **QUICK)
    assert len(warned) == 1 and result.table["broken_promises"].tolist() == [3, 1, 0]
    assert "not kept: 3 with 0 workers and 1 with 1 worker." in str(result)


def test_facts_stay_and_so_do_their_workers():
    done = job(10, 60, actual={"worker": "w2", "start": 100, "end": 170})
    problem = on_a_line([done, job(10, 60, at=(0, 200)), job(10, 60, at=(0, 200))], [{}, {}])
    result = fp.whatif(problem, [1, 3], **QUICK)
    assert result.table["change"].tolist()[0] == "-1 w1" and result.table["missing"].tolist() == [1, 0, 0]
    for plan in result.plans.values():
        assert served_by(plan)["a"] == "w2" and sorted(starts(plan).values())[:2] >= [100, 170]
    with pytest.raises(fp.InputError, match="actual"):
        fp.whatif(problem, [0], **QUICK)
