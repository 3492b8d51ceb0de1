"""The generated service company."""

from collections import Counter, defaultdict

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.problem.firm_rules import FIRM_RULES
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from instances.generators.linked_jobs import Linker


def test_the_seed_decides_the_company():
    assert company(60, seed=3) == company(60, seed=3)
    assert company(60, seed=3).jobs != company(60, seed=4).jobs


def test_a_day_uses_every_rule_of_a_day():
    problem = company(500)
    workers, jobs = problem.workers, problem.jobs
    assert len({worker.start for worker in workers}) == len(workers) == 70
    for key in ("breaks", "skills", "cost_per_hour", "max_duration", "capacity", "seats", "cost_per_crew"):
        assert any(getattr(worker, key) for worker in workers), key
    for key in ("load", "crew", "workers", "outsource_cost"):
        assert any(getattr(job, key) for job in jobs), key
    assert {len(job.windows) for job in jobs} == {0, 1, 2}
    assert any(worker.end is None for worker in workers) and any(worker.efficiency != 1 for worker in workers)


def test_the_plain_company_is_the_same_one_with_fewer_rules():
    rich, plain = company(200, seed=1), company(200, seed=1, rules="plain")
    assert plain.places == rich.places
    worker_keys = {key for worker in plain.workers for key in worker.to_dict()}
    assert worker_keys - {"end"} == {"id", "start", "shifts", "skills", "cost_per_km"}
    assert {key for job in plain.jobs for key in job.to_dict()} == {
        "id",
        "place",
        "duration",
        "windows",
        "skills",
    }
    for simple, full in zip(plain.jobs, rich.jobs, strict=True):
        assert len(simple.windows) <= 1 and set(simple.windows) <= set(full.windows)


@pytest.mark.parametrize(
    "options", [{"jobs": 20}, {"jobs": 300, "days": 3}, {"jobs": 60, "days": 2, "tours": True}], ids=str
)
def test_the_firm_uses_all_the_rules_of_the_firms_and_no_matrix(options):
    problem = company(**options, rules="firm")
    unused = [rule for rule, (_, is_used) in FIRM_RULES.items() if not is_used(problem)]
    assert unused == ([] if "tours" in options else ["night_cost"])
    assert not any(way.has_matrix for way in (problem.travel, *problem.travel.profiles.values()))


def test_jobs_lie_as_densely_at_every_size():
    def mean_gap(jobs):
        points = np.array([(place.lat, place.lon * np.cos(np.radians(50))) for place in company(jobs).places])
        return np.mean([np.partition(np.hypot(*(points - point).T), 5)[5] for point in points[-300:]])

    assert mean_gap(3000) == pytest.approx(mean_gap(600), rel=0.15)


@pytest.mark.parametrize(
    "options",
    [
        *({"rules": rules, "days": days} for rules in ("all", "plain", "firm") for days in (1, 3)),
        *({"rules": rules, "days": 3, "tours": True} for rules in ("all", "firm")),
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_every_must_serve_job_can_be_served(options, seed):
    plan = fp.solve(company(70, seed=seed, **options), engine="search", iterations=1500, threads=1)
    assert plan.status != "incomplete"


@pytest.mark.parametrize(("jobs", "workers"), [(0, None), (1, None), (5, 0), (300, 2), (3, 40)])
@pytest.mark.parametrize("rules", ["all", "firm"])
def test_any_numbers_of_jobs_and_workers_go_together(jobs, workers, rules):
    problem = company(jobs, workers, rules=rules)
    assert (len(problem.jobs), len(problem.workers)) == (jobs, 1 if workers is None else workers)


@pytest.mark.parametrize(
    "options", [{"jobs": -1}, {"days": 0}, {"seed": 0.5}, {"rules": "some"}, {"linked": 20}], ids=str
)
def test_bad_arguments_are_named(options):
    with pytest.raises(fp.InputError, match=next(iter(options))):
        company(**{"jobs": 10} | options)


@pytest.mark.parametrize("rules", ["all", "plain", "firm"])
def test_a_fifth_of_the_jobs_are_linked_in_four_ways(rules):
    problem = company(400, rules=rules, linked=0.2)
    assert len(problem.jobs) == 400
    assert len({job for link in problem.links for job in (link.first, link.second)}) == 80
    kinds = Counter((link.worker, link.needs) for link in problem.links)
    assert kinds == dict.fromkeys(
        [("different", "both"), ("any", "first"), ("same", "none"), ("any", "both")], 10
    )
    jobs = {job.id: job for job in problem.jobs}
    for link in problem.links:
        if link.worker == "different":
            one, other = jobs[link.first], jobs[link.second]
            assert (one.place, one.windows, one.duration) == (other.place, other.windows, other.duration)
    assert problem.workers == company(400, rules=rules).workers


@pytest.mark.parametrize(("jobs", "workers"), [(0, None), (1, None), (5, 0), (300, 2), (3, 40)])
def test_as_many_links_are_made_as_can_be(jobs, workers):
    ends = [job for link in company(jobs, workers, linked=1).links for job in (link.first, link.second)]
    assert len(set(ends)) == len(ends) <= jobs


@pytest.mark.parametrize(
    "options",
    [
        *({"rules": rules, "days": days} for rules in ("all", "plain", "firm") for days in (1, 3)),
        {"rules": "firm", "days": 3, "tours": True},
    ],
    ids=str,
)
def test_the_pencilled_days_obey_the_links(options, monkeypatch):
    diaries, make_links = [], Linker.links
    monkeypatch.setattr(
        Linker, "links", lambda own, days, count: diaries.extend(days) or make_links(own, days, count)
    )
    problem = company(300, linked=0.6, **options)
    arrays, rows = build_arrays(problem), {job.id: row for row, job in enumerate(problem.jobs)}
    vehicles = {
        (problem.workers[worker].id, shift): row
        for row, (worker, shift) in enumerate(arrays.vehicles[["worker", "shift"]].tolist())
    }
    routes = defaultdict(list)
    for day in sorted((day for days in diaries for day in days), key=lambda day: day.number):
        vehicle = vehicles[day.worker["id"], 0 if "tours" in options else day.number]
        routes[vehicle] += [rows[one.job["id"]] for one in day.bookings if "id" in one.job]
    assert len(problem.links) == 90
    assert np.isfinite(plan_cost(arrays, dict(routes))).all()
